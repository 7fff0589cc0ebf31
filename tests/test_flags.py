"""The plugin obeys GHC's own flags, wherever they are given, and checks its own options."""

import json
import re

import pytest
from compilers import PLAIN, option, verdicts
from manners.support import FIXTURES, WARN, diagnostics, reports, write_guards

SOURCE = (FIXTURES / "Flags.hs").read_text()
GAP, DEAD, LAMBDA, UPDATE = FLAGS = [
    "incomplete-patterns",
    "overlapping-patterns",
    "incomplete-uni-patterns",
    "incomplete-record-updates",
]
# The pragma takes the first line.
LINES = {
    line.split("-- flag: ")[1]: number
    for number, line in enumerate(SOURCE.splitlines(), 2)
    if "-- flag: " in line
}
# Flags, then the warnings and the errors that they ask for.
SETTINGS = [
    ("", [DEAD], []),
    ("-w", [], []),
    ("-W", [GAP, DEAD], []),
    ("-Wall -w", [], []),
    ("-Wall -Wincomplete-uni-patterns -Wincomplete-record-updates", FLAGS, []),
    ("-W -Wno-incomplete-patterns", [DEAD], []),
    *((f"-w -W{flag}", [flag], []) for flag in FLAGS),
    ("-W -Werror", [], [GAP, DEAD]),
    ("-Werror=incomplete-patterns", [DEAD], [GAP]),
    ("-W -Werror -Wwarn=incomplete-patterns", [GAP], [DEAD]),
    ("-W -Werror -Wwarn", [GAP, DEAD], []),
]


def assert_reported(ghc, folder, command_line, pragma, warned, failed):
    (folder / "Flags.hs").write_text(f"{{-# OPTIONS_GHC {pragma} #-}}\n{SOURCE}")
    arguments = ["-fno-code", *PLAIN, *command_line.split(), "Flags.hs"]
    result = ghc.run(*arguments, cwd=folder, check=False)
    heading = r"(?m)^Flags.hs:(\d+):\d+: (\w+):(?: \[GHC-\d+\])? \[-W([\w-]+)"
    expected = [(str(LINES[flag]), "warning", flag) for flag in warned]
    expected += [(str(LINES[flag]), "error", flag) for flag in failed]
    assert sorted(re.findall(heading, result.stderr)) == sorted(expected), result.stderr
    assert len(diagnostics(result.stderr)) == len(expected), result.stderr
    assert result.returncode == bool(failed)


@pytest.mark.parametrize("flags, warned, failed", SETTINGS, ids=[it[0] for it in SETTINGS])
@pytest.mark.parametrize("place", ["command line", "pragma"])
def test_each_warning_comes_once_if_asked_for(ghc, tmp_path, place, flags, warned, failed):
    command_line, pragma = ("", flags) if place == "pragma" else (flags, "")
    assert_reported(ghc, tmp_path, command_line, pragma, warned, failed)


@pytest.mark.parametrize(
    "command_line, pragma, warned, failed",
    [
        ("-w", "-Wincomplete-patterns", [GAP], []),
        ("-W -Werror", "-w", [], []),
        ("-W", "-Wno-overlapping-patterns", [GAP], []),
        ("-W -Werror", "-Wwarn=overlapping-patterns", [DEAD], [GAP]),
    ],
)
def test_a_pragma_overrides_the_command_line(ghc, tmp_path, command_line, pragma, warned, failed):
    assert_reported(ghc, tmp_path, command_line, pragma, warned, failed)


def test_wall_means_what_it_means_to_this_compiler(ghc, tmp_path):
    assert_reported(ghc, tmp_path, "-Wall", "", FLAGS if ghc.release >= (9, 2) else [GAP, DEAD], [])


def test_a_pragma_stays_in_its_module(ghc, tmp_path):
    write_guards(tmp_path, "Quiet", "{-# OPTIONS_GHC -w #-}\n")
    expected = write_guards(tmp_path, "Loud", "module Loud where\nimport Quiet ()\n")
    assert verdicts(ghc.run("-fno-code", *WARN, "Loud", cwd=tmp_path).stderr) == expected


def test_werror_passes_a_match_that_only_ghc_doubts(ghc, tmp_path):
    (tmp_path / "M.hs").write_text(
        "module M where\nf :: Int -> Int\nf n | n < 0 = 0 | n >= 0 = 1\n"
    )
    arguments = ["-Wall", "-Werror", "M.hs"]
    assert ghc.stock(*arguments, cwd=tmp_path, check=False).returncode == 1
    assert ghc.run(*arguments, cwd=tmp_path).stderr == ""


@pytest.mark.parametrize("flags, works", [(["-w"], False), (["-w", f"-W{DEAD}"], True)])
def test_the_engine_runs_only_if_a_warning_is_on(ghc, flags, works):
    result = ghc.run("-fno-code", *flags, *option("stats"), FIXTURES / "Flags.hs")
    assert ("Airtight: Flags\n  matches: " in result.stderr) == works


@pytest.mark.parametrize("word", ["orcale=smt", "oracle=psychic", "report=", "audit=yes"])
def test_an_unknown_option_is_an_error_that_lists_the_valid_ones(ghc, word):
    result = ghc.run("-fno-code", "-w", *option(word), FIXTURES / "Flags.hs", check=False)
    assert result.returncode == 1
    assert result.stderr.count(f'unknown option "{word}"') == 1, result.stderr
    assert "oracle=structural" in result.stderr and "report=DIR" in result.stderr
    assert "panic!" not in result.stderr


def test_an_option_in_a_pragma_holds_for_its_module_alone(ghc, tmp_path):
    write_guards(tmp_path, "A", "{-# OPTIONS_GHC -fplugin-opt=Airtight:report=out #-}\n")
    write_guards(tmp_path, "B", "module B where\nimport A ()\n")
    ghc.run("-fno-code", *WARN, "B", cwd=tmp_path)
    assert [report["module"] for report in reports(tmp_path / "out")] == ["A"]


def test_headings_are_ghcs_own(ghc):
    """Editors and scripts read the span, the code, the flag and the first line."""

    def headings(result):
        return {tuple(block.splitlines()[:2]) for block in diagnostics(result.stderr)}

    arguments = ["-fno-code", "-ferror-spans", *PLAIN, *(f"-W{it}" for it in FLAGS), "Flags.hs"]
    ours = headings(ghc.run(*arguments, cwd=FIXTURES))
    assert len(ours) == len(FLAGS)
    extra = ours - headings(ghc.stock(*arguments, cwd=FIXTURES))
    # GHC 9.6 itself says nothing of record updates.
    assert [UPDATE in heading for heading, _ in extra] == [True] * (ghc.version == "9.6")


def test_diagnostics_as_json_differ_from_ghcs_only_in_their_messages(ghc):
    if ghc.release < (9, 10):
        pytest.skip("the flag came with GHC 9.10")

    def by_line(result):
        objects = map(json.loads, result.stderr.splitlines())
        return {it["span"]["start"]["line"] + 1: it for it in objects}

    arguments = ["-v0", "-fno-code", "-Wall", "-fdiagnostics-as-json", FIXTURES / "Flags.hs"]
    ours, stock = by_line(ghc.run(*arguments)), by_line(ghc.stock(*arguments))
    assert sorted(ours) == sorted(LINES.values())
    assert "Counterexample: holed 0" in "".join(ours[LINES[GAP]]["message"])
    for line, diagnostic in ours.items():
        assert diagnostic | {"message": None} == stock[line] | {"message": None}
