"""Finds the compiler's internals in messages, where a user must see only what they could type."""

import re

INTERNALS = [
    # Matchers, builders, dictionaries and workers.
    r"(?<![\w$])\$[a-zA-Z]",
    # What stands for a term that was not printed.
    r"\(\.\.\.\)|\\\.\.\.|\(if \.\.\.\)|field \d+ of",
    r"\bGHC\.[A-Z][\w.]*:%",
    r"\b(unpack\w*CString\w*#|(left|right)Section|mkRationalBase\d+|eqString|patError|void#)",
    r"\b(pushCallStack|emptyCallStack|SrcLoc|fromListN|assertError)\b",
    # The desugarer's variables, with their uniques.
    r"\b(ds|wild|scrut|cont|fail|ipv|eta)_[a-zA-Z]\w+",
]
# The user's own text, which may hold anything.
QUOTED = r"""^\s*In [^:]*: .*|"(\\.|[^"\\])*"|'(\\.[^']*|[^'\\])'"""


def internals(message: str) -> list[str]:
    """The lines that show some."""
    pattern = "|".join(INTERNALS)
    return [it.strip() for it in message.splitlines() if re.search(pattern, re.sub(QUOTED, "", it))]
