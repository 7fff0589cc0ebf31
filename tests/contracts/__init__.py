"""Tests the audit's contracts against the real libraries.

`tables` reads what the contracts speak of. `subjects` asks GHC for each one's type, and fixes its
variables. `samples` writes arguments by type, with ⊥ and endless lists among them. `traps` runs
each call, and plants an `error` behind a pattern for just what it saw, which must not be safe.

A new contract needs no work here, unless it has a new type or class (one line in `samples` or
`subjects`) or cannot be called by its name (one line in `subjects`).
"""
