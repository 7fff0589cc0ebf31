"""Runs generated functions or programs, and compares the verdicts on them with what happens.

The exit status is 1 if a verdict is unsound or missing, or a counterexample is wrong.
"""

import argparse
import json
import os
import shutil
import sys
import textwrap
from pathlib import Path

from compilers import SYSTEM

from .judge import FAULTS
from .programs import batch as programs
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
    parser.add_argument(
        "--programs", type=positive, metavar="N", help="judge the audit of whole programs instead"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--only", type=int, metavar="N", help="judge function or program N alone")
    parser.add_argument("--audit", action="store_true", help="judge the crash audit instead")
    parser.add_argument("--ghc", default=SYSTEM.plugged, help="a GHC with the plugin loaded")
    parser.add_argument("--jobs", type=positive, default=os.cpu_count(), metavar="N")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    ghc = shutil.which(options.ghc) or parser.error(f"cannot run {options.ghc}; try `make build`")
    count = options.programs or options.functions
    indices = range(count) if options.only is None else [options.only]

    ghc = os.path.abspath(ghc)
    if options.programs:
        tally = programs.run_programs(Path(ghc), options.seed, indices, options.jobs)
        results, is_faulty = programs.figures(tally), bool(tally.disagreements)
    else:
        tally = run_everything(ghc, options.seed, indices, options.audit, options.jobs)
        results, is_faulty = figures(tally, options.audit), tally.functions_with(*FAULTS) > 0
    disagreements = sorted(tally.disagreements, key=lambda it: it["kind"] in FAULTS)
    if options.json:
        print(json.dumps({**results, "seed": options.seed, "disagreements": disagreements}))
    else:
        print(*map(describe, disagreements), sep="\n")
        for name, value in results.items():
            print(f"{name.replace('_', ' ')}: {value}")
    return int(is_faulty)


if __name__ == "__main__":
    sys.exit(main())
