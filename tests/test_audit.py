"""The modules under audit/ carry their verdicts as comments (model-labelled), one for each place.

`-- audit: safe` and `-- audit: fails` ask for that verdict, and `-- audit: throws` for any but
safe. The last two go on with `; crashes: CALL`, which is run, as is each counterexample.
The modules at the top of a folder are its entry points, and A/B.hs is internal to A.hs.
"""

import json
import re
from functools import cache
from pathlib import Path

import pytest
from cli.command import AIRTIGHT, COULD_NOT_CHECK, FINDINGS, audit_markers, document, write
from compilers import TESTS, run
from wording import internals

LIBRARY = TESTS / "audit"
EXECUTABLE = LIBRARY / "program"
MODULES = sorted(LIBRARY.rglob("*.hs"))
ALLOWED = {"safe": {"safe"}, "fails": {"fails"}, "throws": {"fails", "unknown"}}
CRASH = re.compile(r"\*\*\* Exception: (?!Exit)")
each_module = pytest.mark.parametrize(
    "module", MODULES, ids=lambda it: str(it.relative_to(LIBRARY))
)
# One worker then audits and runs each folder once.
pytestmark = pytest.mark.xdist_group("audit")


def folder_of(module):
    return EXECUTABLE if EXECUTABLE in module.parents else LIBRARY


def entry_files(folder):
    return sorted(it.name for it in folder.glob("*.hs"))


@cache
def audited(ghc, folder):
    command = [AIRTIGHT, "audit", "--no-cache", "--format=json", "--ghc", ghc.plugged]
    command += entry_files(folder)
    result = run(*command, cwd=folder, check=False)
    assert result.returncode <= FINDINGS, result.stderr
    return json.loads(result.stdout)["obligations"]


def places(ghc, module):
    folder = folder_of(module)
    return [it for it in audited(ghc, folder) if folder / it["span"]["file"] == module]


def marked_calls(module):
    """The line of each `crashes:`, the module to import, and the call."""
    importing = Path(module.relative_to(folder_of(module)).parts[0]).stem
    lines = enumerate(module.read_text(encoding="utf-8").splitlines(), 1)
    return [(at, importing, it) for at, line in lines for it in re.findall("crashes: (.*)", line)]


def counterexamples(ghc, module):
    return [
        (it["span"]["line"], it["entry"]["module"], it["counterexample"]["input"])
        for it in places(ghc, module)
        if it["verdict"] == "fails"
    ]


@cache
def answers(ghc, folder):
    """What GHCi says to each call, with nothing in scope but its module's exports."""
    modules = [it for it in MODULES if folder_of(it) == folder]
    calls = sorted(
        {it[1:] for each in modules for it in marked_calls(each) + counterexamples(ghc, each)}
    )
    script = "".join(
        f':module {module}\nSystem.IO.hPutStr System.IO.stderr "\\0"\n'
        + re.sub(r"\b_\b(?!,)", "undefined", call)
        + "\n"
        for module, call in calls
    )
    flags = ["--interactive", "-v0", "-w", "-ignore-dot-ghci", *entry_files(folder)]
    loading, *said = ghc.stock(*flags, cwd=folder, input=script).stderr.split("\0")
    assert not loading
    return dict(zip(calls, said, strict=True))


@each_module
def test_verdicts(ghc, module):
    found = [(it["span"]["line"], it["verdict"]) for it in places(ghc, module)]
    unmet = []
    # The choosier markers go first.
    for line, marker in sorted(audit_markers(module), key=lambda it: len(ALLOWED[it[1]])):
        fitting = [it for it in found if it[0] == line and it[1] in ALLOWED[marker]]
        found.remove(fitting[0]) if fitting else unmet.append((line, marker))
    assert not unmet + found, f"no place for the markers {unmet}; no marker for {found}"


@each_module
def test_marked_calls_crash_there(ghc, module):
    calls = marked_calls(module)
    assert [it[0] for it in calls] == [at for at, it in audit_markers(module) if it != "safe"]
    for line, importing, call in calls:
        said = answers(ghc, folder_of(module))[importing, call]
        assert CRASH.search(said), f"line {line}: {call}"
        # Many of the libraries' exceptions tell no position.
        told = re.findall(rf"\b{module.stem}\.hs:\(?(\d+)(?:,\d+\)-\((\d+))?", said)
        spans = [range(int(first), int(last or first) + 1) for first, last in told]
        assert not spans or any(line in it for it in spans), f"line {line}: {call}"


@each_module
def test_counterexamples_crash(ghc, module):
    for line, importing, call in counterexamples(ghc, module):
        said = answers(ghc, folder_of(module))[importing, call]
        assert CRASH.search(said), f"line {line}: {call}"


@each_module
def test_no_obstacle_shows_the_compilers_internals(ghc, module):
    assert [line for it in places(ghc, module) for line in internals(it["obstacle"] or "")] == []


def test_a_module_that_does_not_compile_may_call_anything(ghc, tmp_path):
    write(tmp_path, Helper="first :: [Int] -> Int\nfirst = head")

    def verdicts(body, status):
        write(tmp_path, User=f"import Helper\none = {body}")
        found = document(
            "audit", "--no-cache", "--ghc", ghc.plugged, "User.hs", cwd=tmp_path, status=status
        )
        return [it["verdict"] == "safe" for it in found["obligations"]]

    assert verdicts("first [1]", 0) == [True]
    assert verdicts("first [1] + True", COULD_NOT_CHECK) == [False]
