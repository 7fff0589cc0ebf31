"""The compilers under test, and how to read what they print."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
TESTS = ROOT / "tests"

PLAIN = ["-fdiagnostics-color=never", "-fno-diagnostics-show-caret"]
CHECK = ["-v0", "-fno-code", "-fforce-recomp", "-w", *PLAIN] + [
    "-Wincomplete-patterns",
    "-Wincomplete-uni-patterns",
    "-Wincomplete-record-updates",
    "-Woverlapping-patterns",
]
HEADLINES = {
    "Pattern match(es) are non-exhaustive": "incomplete",
    "Pattern match is redundant": "redundant",
    "Pattern match has inaccessible right hand side": "inaccessible",
    "Pattern match has redundant bang": "bang",
    "The application of the record field": "selector",
    "Pattern match was not checked": "unchecked",
}


def run(*command, check=True, env=None, **options):
    """Runs a command to its end, and unless told otherwise requires that it succeed."""
    options.setdefault("timeout", 600)
    result = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, "LC_ALL": "C.UTF-8", **(env or {})},
        **options,
    )
    assert result.returncode == 0 or not check, result.stdout + result.stderr
    return result


def option(*words):
    return [f"-fplugin-opt=Airtight:{word}" for word in words]


@dataclass(frozen=True)
class Compiler:
    version: str
    # GHC with the plugin loaded.
    plugged: Path
    # What to put before `ghc`, `cabal` or a compiled program to run it in this compiler's system.
    enter: tuple

    @property
    def release(self):
        return tuple(int(part) for part in self.version.split("."))

    def run(self, *arguments, **options):
        return run(self.plugged, *arguments, **options)

    def stock(self, *arguments, **options):
        return run(*self.enter, "ghc", *arguments, **options)

    def check(self, path, *flags, **options):
        """The warnings for a module, as text, with its bare file name in them."""
        return self.run(*CHECK, *flags, path.name, cwd=path.parent, **options).stderr


def compiler(version):
    if version == "9.0":
        return Compiler(version, BUILD / "ghc", ())
    return Compiler(version, BUILD / f"ghc-{version}", (BUILD / f"enter-{version}",))


SYSTEM = compiler("9.0")
# CI names the compilers, so that a missing one fails instead of being left out.
COMPILERS = [compiler(version) for version in os.environ.get("AIRTIGHT_COMPILERS", "").split()] or [
    it for it in map(compiler, ["9.0", "9.6", "9.10"]) if it.plugged.exists()
]


@dataclass(frozen=True)
class Warning:
    file: str
    line: int
    kind: str
    text: str


def warnings(output):
    """The pattern-match warnings in a compiler's output."""
    found = []
    for block in re.split(r"\n(?=\S)", output):
        place = re.match(r"(.+?):\(?(\d+)", block)
        for headline, kind in HEADLINES.items():
            if place and headline in block:
                found.append(Warning(place[1], int(place[2]), kind, block))
    return found


def verdicts(output):
    return sorted((warning.line, warning.kind) for warning in warnings(output))


def markers(path):
    """The verdicts that a module's `-- expect: KIND` comments ask for."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return sorted(
        (number, kind)
        for number, line in enumerate(lines, 1)
        for kind in re.findall(r"-- expect: (\w+)", line)
    )


def supports(ghc, module):
    """Whether the compiler is as new as a module's `-- requires: X.Y` comment asks."""
    needed = re.match(r"-- requires: (\d+)\.(\d+)", module.read_text(encoding="utf-8"))
    return not needed or ghc.release >= (int(needed[1]), int(needed[2]))
