"""Checks the gaps that the prover closes, by running generated functions on many inputs.

`generator` writes functions whose match is safe for a reason one step away, and near misses.
`judge` has the plugin check them and GHC run them. `python3 -m soundness.inferred --help` lists the
options.
"""
