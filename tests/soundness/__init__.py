"""Checks the plugin's verdicts on generated functions by running them on every input.

`generator` writes functions over the types of `small`, out of the pieces in `expressions`.
`batch` has the plugin check them as they are, and has GHC run a copy that `syntax` has marked.
`judge` compares the two. `python3 -m soundness --help` lists the options.
"""
