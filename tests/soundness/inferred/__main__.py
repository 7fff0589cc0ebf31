"""Runs generated functions that are safe for a reason one step away, and near misses that fail.

Prints for each kind how many fail, how many never do and are silent, and how many never do and draw a
warning. The exit status is 1 if a match fails and has no warning.
"""

import argparse
import os
import shutil
import sys

from compilers import SYSTEM

from .judge import run_everything

OUTCOMES = ["fail", "silent", "false alarms"]


def positive(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main():
    parser = argparse.ArgumentParser(prog="python3 -m soundness.inferred", description=__doc__)
    parser.add_argument("--functions", type=positive, default=5000, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--ghc", default=SYSTEM.plugged, help="a GHC with the plugin loaded")
    parser.add_argument("--jobs", type=positive, default=os.cpu_count(), metavar="N")
    options = parser.parse_args()
    ghc = shutil.which(options.ghc) or parser.error(f"cannot run {options.ghc}; try `make build`")

    ghc = os.path.abspath(ghc)
    counts, unsound = run_everything(ghc, options.seed, options.functions, options.jobs)
    for description in unsound:
        print(description, end="\n\n")
    for kind in sorted({kind for kind, _ in counts}):
        print(f"{kind}:", ", ".join(f"{counts[kind, it]} {it}" for it in OUTCOMES))
    print(f"functions: {counts.total()}\nunsound: {len(unsound)}")
    return int(bool(unsound))


if __name__ == "__main__":
    sys.exit(main())
