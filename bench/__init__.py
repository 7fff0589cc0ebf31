"""Every figure in the docs. Run `python3 -m bench --help` from the checkout's root."""
