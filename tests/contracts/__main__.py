"""Tests each contract of the audit on calls of the real library.

The exit status is 1 if a contract is wrong, or if none of its calls could be written.
"""

import argparse
import json
import re
import sys
import tempfile
from pathlib import Path

from compilers import compiler

from . import tables
from .traps import Trial


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m contracts", description=__doc__)
    parser.add_argument("--calls", type=int, default=10, metavar="N", help="for each contract")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    parser.add_argument("--only", default="", metavar="REGEX", help="of a name or a section")
    parser.add_argument("--compiler", default="9.0", choices=["9.0", "9.6", "9.10"])
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()
    chosen = [it for it in tables.read() if re.search(options.only, str(it))]
    if not chosen or options.calls < 1:
        parser.error("that leaves no call to try")
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(compiler(options.compiler), Path(folder), chosen, options.seed)
        outcome = trial.run(options.calls)
    figures = {**outcome.counts, "untested": outcome.untested, "faults": outcome.faults}
    if options.json:
        print(json.dumps(figures))
    else:
        print(*(f"{it}: no call could be written" for it in outcome.untested), sep="\n")
        print(*outcome.faults, sep="\n")
        for name, value in outcome.counts.items():
            print(f"{name.replace('_', ' ')}: {value}")
    return int(bool(outcome.untested or outcome.faults))


if __name__ == "__main__":
    sys.exit(main())
