"""Measures Airtight beside stock GHC, and prints the figures as Markdown."""

import argparse
import os
import platform
import re
import sys
from pathlib import Path

from bench import audit, cases, growth, incremental, markdown, packages, scale, soundness, wording
from bench.corpus import PACKAGES
from bench.families import FAMILIES
from bench.measure import Failure
from bench.settings import Settings

SECTIONS = {
    "packages": ("Real packages", packages.section),
    "families": ("Generated families", growth.section),
    "cases": ("Precision beside GHC", cases.section),
    "audit": ("Crash audit", audit.section),
    "scale": ("The audit of a large program", scale.section),
    "incremental": ("A second audit", incremental.section),
    "soundness": ("Soundness", soundness.section),
    "wording": ("Wording", wording.section),
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> tuple[list[str], Settings]:
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all")
    add("--runs", type=positive, default=3, help="take the least of this many (default 3)")
    for flag, choices in (("--package", list(PACKAGES)), ("--family", list(FAMILIES))):
        text = f"only this one; repeatable: {', '.join(choices)}"
        add(flag, action="append", choices=choices, metavar="NAME", help=text)
    add("--instructions", action="store_true", help="also count the packages' instructions (slow)")
    add("--functions", type=positive, default=5000, help="for each soundness run (default 5000)")
    add("--programs", type=positive, default=5000, help="to audit and run (default 5000)")
    add("--calls", type=positive, default=10, help="to try of each contract (default 10)")
    add("--lines", type=positive, default=200_000, help="of the larger program (default 200000)")
    given = parser.parse_args()
    for name in given.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")
    return given.sections or list(SECTIONS), Settings(
        runs=given.runs,
        packages=[PACKAGES[name] for name in given.package or PACKAGES],
        families=[FAMILIES[name] for name in given.family or FAMILIES],
        instructions=given.instructions,
        functions=given.functions,
        programs=given.programs,
        calls=given.calls,
        lines=given.lines,
    )


def hardware() -> str:
    description = Path("/proc/cpuinfo")
    model = description.exists() and re.search(r"model name\s*: (.*)", description.read_text())
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def main() -> int:
    names, settings = parse_arguments()
    markdown.paragraph(f"Measured on {hardware()}. Times are the least of {settings.runs} run(s).")
    failed = False
    for name in names:
        title, section = SECTIONS[name]
        markdown.paragraph(f"## {title}")
        try:
            section(settings)
        except Failure as failure:
            print(f"bench: {name}: {failure}", file=sys.stderr)
            failed = True
        except FileNotFoundError as missing:
            print(f"bench: {missing.filename} is missing; `make bench` gets it", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
