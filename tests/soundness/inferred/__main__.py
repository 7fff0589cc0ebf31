"""Runs generated functions that are safe for a reason one step away, and near misses that fail.

Prints for each kind how many fail, how many never do and are silent, and how many never do and draw
a warning. The exit status is 1 if a match fails and has no warning.
"""

import argparse
import json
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
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    ghc = shutil.which(options.ghc) or parser.error(f"cannot run {options.ghc}; try `make build`")

    ghc = os.path.abspath(ghc)
    counts, unsound = run_everything(ghc, options.seed, options.functions, options.jobs)
    kinds = {kind: {it: counts[kind, it] for it in OUTCOMES} for kind, _ in sorted(counts)}
    if options.json:
        print(json.dumps({"functions": counts.total(), "unsound": unsound, **kinds}))
    else:
        for description in unsound:
            print(description, end="\n\n")
        for kind, outcomes in kinds.items():
            print(f"{kind}:", ", ".join(f"{count} {it}" for it, count in outcomes.items()))
        print(f"functions: {counts.total()}\nunsound: {len(unsound)}")
    return int(bool(unsound))


if __name__ == "__main__":
    sys.exit(main())
