"""Checks the whole-program audit by running generated programs on many inputs.

`generator` writes programs of three modules by the rules of grammar.txt. `batch` audits many at
once, runs a copy in which each place signs its exceptions, and compares the two.
"""
