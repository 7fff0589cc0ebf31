"""Runs generated functions on every input, and compares the plugin's verdicts with what happens.

The exit status is 1 if a verdict is unsound, a counterexample is wrong or a match is not checked.
"""

import argparse
import json
import os
import shutil
import sys
import textwrap

from compilers import SYSTEM

from .judge import FAULTS
from .runner import figures, run_everything


def positive(text):
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def describe(disagreement):
    source = textwrap.indent(disagreement["source"], "    ")
    return "{kind}: {function}: {detail}\n".format(**disagreement) + source + "\n"


def main():
    parser = argparse.ArgumentParser(prog="python3 -m soundness", description=__doc__)
    parser.add_argument("--functions", type=positive, default=5000, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--only", type=int, metavar="N", help="judge the function fN alone")
    parser.add_argument("--audit", action="store_true", help="judge the crash audit instead")
    parser.add_argument("--ghc", default=SYSTEM.plugged, help="a GHC with the plugin loaded")
    parser.add_argument("--jobs", type=positive, default=os.cpu_count(), metavar="N")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    ghc = shutil.which(options.ghc) or parser.error(f"cannot run {options.ghc}; try `make build`")
    indices = range(options.functions) if options.only is None else [options.only]

    tally = run_everything(os.path.abspath(ghc), options.seed, indices, options.audit, options.jobs)
    results = figures(tally, options.audit)
    disagreements = sorted(tally.disagreements, key=lambda it: it["kind"] in FAULTS)
    if options.json:
        print(json.dumps({**results, "seed": options.seed, "disagreements": disagreements}))
    else:
        print(*map(describe, disagreements), sep="\n")
        for name, value in results.items():
            print(f"{name.replace('_', ' ')}: {value}")
    return int(tally.functions_with(*FAULTS) > 0)


if __name__ == "__main__":
    sys.exit(main())
