"""`airtight check` and `replay` on loose files, and what every subcommand shares."""

import json
import os
import pty
import re
import shutil
import subprocess

import pytest
from cli.command import (
    AIRTIGHT,
    CLEAN,
    COULD_NOT_CHECK,
    FINDINGS,
    PAPER,
    airtight,
    contents,
    document,
    found,
    write,
)
from compilers import BUILD, SYSTEM, TESTS, markers, verdicts

SEMANTIC = PAPER / "Semantic.hs"
GAP = "f :: Bool -> ()\nf True = ()"


def test_text_is_what_the_plugin_prints(system_ghc):
    text = airtight("check", SEMANTIC.name, cwd=PAPER, status=FINDINGS).stdout
    assert verdicts(text) == markers(SEMANTIC)
    assert set(system_ghc.check(SEMANTIC).splitlines()) <= set(text.splitlines())
    assert "20 |   | otherwise = '?' -- expect: redundant\n   |     ^^^^^^^^^\n" in text
    assert text.endswith("in 1 module: 3 findings (2 incomplete, 1 redundant).\n")


def test_each_compiler_with_and_without_the_plugin_loaded(ghc):
    plain = "ghc" if ghc == SYSTEM else BUILD / f"stock-ghc-{ghc.version}"
    for compiler in plain, ghc.plugged:
        report = document("check", "--ghc", compiler, SEMANTIC, status=FINDINGS)
        assert report["compiler"].startswith(ghc.version + ".")
        assert [it[1:] for it in found(report)] == markers(SEMANTIC)


def test_code_that_runs_at_compile_time_is_reported(ghc):
    module = TESTS / "cases/language/CompileTime.hs"
    report = document("check", "--ghc", ghc.plugged, module, status=FINDINGS)
    assert [it[1:] for it in found(report)] == markers(module)


def test_json_lists_every_missing_pattern(tmp_path):
    names = [f"K{number}" for number in range(30)]
    write(tmp_path, A=f"data T = {' | '.join(names)}\nf :: T -> ()\nf K0 = ()")
    (warning,) = document("check", "A.hs", cwd=tmp_path, status=FINDINGS)["warnings"]
    assert [row["patterns"] for row in warning["missing"]] == [[name] for name in names[1:]]


def test_sarif_counts_a_tab_as_one_character_and_escapes_the_path(tmp_path):
    (tmp_path / "a #1.hs").write_text(f"module A where\n{GAP}\nf b\t| b = ()\nf _ = ()\n")
    result = airtight("check", "--format=sarif", "a #1.hs", cwd=tmp_path, status=FINDINGS)
    log = json.loads(result.stdout)
    (run,) = log["runs"]
    (entry,) = run["results"]
    assert log["version"] == "2.1.0"
    assert [entry["ruleId"]] == [it["id"] for it in run["tool"]["driver"]["rules"]] == ["redundant"]
    assert entry["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "a%20%231.hs"},
        "region": {"startLine": 4, "startColumn": 7, "endLine": 4, "endColumn": 8},
    }


def test_sarif_doubles_the_braces_of_every_message(tmp_path):
    write(tmp_path, Gap="f :: Int -> ()\nf 0 = ()", Broken="data R = R {a :: ()}\nx = R {b = ()}")
    arguments = ["Gap.hs", "Broken.hs"]
    options = {"cwd": tmp_path, "status": COULD_NOT_CHECK}
    plain = document("check", *arguments, **options)
    (run,) = json.loads(airtight("check", "--format=sarif", *arguments, **options).stdout)["runs"]
    entries = run["results"] + run["invocations"][0]["toolExecutionNotifications"]
    texts = [plain["warnings"][0]["message"], *plain["errors"]]
    assert all("{" in it for it in texts)
    # Python's placeholders are SARIF's.
    assert [it["message"]["text"].format() for it in entries] == texts


def test_how_a_file_was_saved_makes_no_difference(tmp_path):
    lines = ["f :: Int -> ()", "f n", "        | n < 0 = ()", "        | n < -1 = ()"]
    text = "\n".join(["module {} where", *lines]) + "\n"
    saved = {
        "Clean.hs": text,
        "Bom.hs": "\ufeff" + text,
        "Crlf.hs": text.replace("\n", "\r\n"),
        "Tabs.hs": text.replace(" " * 8, "\t"),
        "Bird.lhs": "".join("> " + line for line in text.splitlines(True)),
        "Latex.lhs": "\\begin{{code}}\n" + text + "\\end{{code}}\n",
    }
    for name, source in saved.items():
        (tmp_path / name).write_bytes(source.format(name.split(".")[0]).encode())
    report = document("check", *saved, cwd=tmp_path, status=FINDINGS)
    shifts = {"Bird.lhs": (0, 2), "Latex.lhs": (1, 0)}
    for name in saved:
        down, right = shifts.get(name, (0, 0))
        own = [it for it in report["warnings"] if it["span"]["file"] == name]
        places = [
            (it["kind"], it["span"]["line"] - down, it["span"]["column"] - right) for it in own
        ]
        assert places == [("incomplete", 3, 1), ("redundant", 5, 11)], name


@pytest.mark.parametrize(
    "name, saved, cause",
    [
        ("A.hs", "module A where\n".encode("utf-16"), "is UTF-16"),
        ("A.hs", b"module A where\r-- Hides the rest.\rf True = ()\r", "bare CR"),
        ("A.lhs", "> module A where\n".encode("utf-8-sig"), "byte-order mark"),
        ("A.y", b"%%\n", "not a .hs or .lhs file"),
    ],
)
def test_a_file_that_ghc_would_misread_is_refused(tmp_path, name, saved, cause):
    (tmp_path / name).write_bytes(saved)
    assert cause in airtight("check", name, cwd=tmp_path, status=COULD_NOT_CHECK).stderr


def test_imports_are_found_and_nothing_is_left_behind(tmp_path):
    folder = tmp_path / "src" / "Deep"
    folder.mkdir(parents=True)
    (folder / "A.hs").write_text(
        "{-# LANGUAGE TemplateHaskell #-}\nmodule Deep.A where\nimport Deep.B\nx = $(one ())\n"
    )
    (folder / "B.hs").write_text(
        "{-# LANGUAGE TemplateHaskell #-}\nmodule Deep.B where\none () = [|'1'|]\n"
    )
    before = contents(tmp_path)
    report = document("check", "src/Deep/A.hs", cwd=tmp_path, status=CLEAN)
    assert report["files"] == ["src/Deep/A.hs", "src/Deep/B.hs"]
    assert contents(tmp_path) == before


def test_several_programs_at_once(tmp_path):
    for name in "one.hs", "two.hs":
        (tmp_path / name).write_text(f"main = pure () :: IO ()\n{GAP}\n")
    report = document("check", "one.hs", "two.hs", "./one.hs", cwd=tmp_path, status=FINDINGS)
    assert found(report) == [("one.hs", 3, "incomplete"), ("two.hs", 3, "incomplete")]


def test_blanket_flags_neither_hide_findings_nor_stop_the_check(tmp_path):
    write(
        tmp_path,
        A="{-# OPTIONS_GHC -Werror #-}\n" + GAP,
        B="import A ()\n" + GAP + "\nf True = ()",
        Quiet="{-# OPTIONS_GHC -Wno-incomplete-patterns #-}\n" + GAP,
    )
    flags = ["-w", "-Werror", "-Wunused-imports", "-Wno-overlapping-patterns"]
    report = document("check", "B.hs", "Quiet.hs", "--", *flags, cwd=tmp_path, status=FINDINGS)
    assert found(report) == [("A.hs", 4, "incomplete"), ("B.hs", 4, "incomplete")]
    assert report["notes"] == ["Quiet.hs is checked without -Wincomplete-patterns"]


def test_options_reach_the_plugin(tmp_path):
    write(
        tmp_path,
        A="f :: Ord a => a -> a -> ()\nf a b | a < b = () | a >= b = ()\n"
        'g :: Int -> ()\ng n | n < 0 = () | n >= 0 = () | otherwise = error "no"',
    )
    gap, catch_all = ("A.hs", 3, "incomplete"), ("A.hs", 5, "redundant")
    for option, expected in [
        ("--oracle=smt", [gap, catch_all]),
        ("--oracle=structural", [gap]),
        ("--assume=lawful", [catch_all]),
        ("--keep-catch-alls", [gap]),
    ]:
        assert found(document("check", option, "A.hs", cwd=tmp_path, status=FINDINGS)) == expected


def test_a_compile_error_is_passed_on_whole_and_other_findings_are_kept(tmp_path, system_ghc):
    write(tmp_path, Bad="x :: Int\nx = True", Good=GAP)
    result = airtight("check", "Bad.hs", "Good.hs", cwd=tmp_path, status=COULD_NOT_CHECK)
    stock = system_ghc.stock("-v0", "-fno-code", "Bad.hs", cwd=tmp_path, check=False)
    assert "Couldn't match" in stock.stderr and stock.stderr.strip() in result.stderr
    assert verdicts(result.stdout) == [(3, "incomplete")]


def test_a_match_that_was_not_checked_is_not_a_mere_finding():
    fault = "-fplugin-opt=Airtight:fault=panic"
    report = document("check", SEMANTIC, "--", fault, status=COULD_NOT_CHECK)
    assert "unchecked" in [it["kind"] for it in report["warnings"]]


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        (["check", "Absent.hs"], "cannot read Absent.hs"),
        (["check", "."], ". is a folder"),
        (["check"], "no .cabal file or cabal.project"),
        (["check", "--ghc=ghc-absent", SEMANTIC], "cannot find the compiler ghc-absent"),
        (["check", "--ghc=echo", SEMANTIC], "echo is not GHC"),
        (["check", SEMANTIC, "--", "-fno-such-flag"], "-fno-such-flag"),
        (["check", SEMANTIC, "-o", "absent/out"], "cannot write absent/out"),
        (["compare", "--against=./absent", SEMANTIC], "cannot find the compiler ./absent"),
        (["compare", SEMANTIC], "make matrix"),
        (["replay", SEMANTIC], "not an Airtight dump"),
        (["trace", SEMANTIC, "absent"], "are: byte, magnitude, magnitudeBad, prime,"),
    ],
)
def test_a_mistake_is_named(tmp_path, arguments, complaint):
    cache = {"AIRTIGHT_CACHE": str(tmp_path)}
    result = airtight(*arguments, cwd=tmp_path, env=cache, status=COULD_NOT_CHECK)
    assert complaint in result.stderr


def test_without_a_built_plugin_only_a_wrapper_that_brings_one_will_do(tmp_path, system_ghc):
    alone = shutil.copy(AIRTIGHT, tmp_path)
    result = airtight("check", SEMANTIC, command=alone, status=COULD_NOT_CHECK)
    assert "not built for GHC 9.0.2" in result.stderr
    assert f"scripts/build-plugin {tmp_path}" in result.stderr
    airtight("check", "--ghc", system_ghc.plugged, SEMANTIC, command=alone, status=FINDINGS)


def test_replay_needs_neither_the_source_nor_ghc(tmp_path):
    source = shutil.copy(SEMANTIC, tmp_path)
    checked = document("check", "--dump=dumps", SEMANTIC.name, cwd=tmp_path, status=FINDINGS)
    os.remove(source)
    (dump,) = (tmp_path / "dumps").iterdir()
    assert document("replay", dump, env={"PATH": ""}, status=FINDINGS) == checked
    assert airtight("replay", dump, status=FINDINGS).stderr == ""

    recorded = json.loads(dump.read_text(encoding="utf-8"))
    recorded["report"]["matches"].pop()
    dump.write_text(json.dumps(recorded))
    assert "differs" in airtight("replay", dump, status=FINDINGS).stderr


def test_colour_only_on_a_terminal():
    def on_terminal(**variables):
        screen, terminal = pty.openpty()
        environment = {"PATH": os.environ["PATH"], "TERM": "xterm", **variables}
        subprocess.run([AIRTIGHT, "check", SEMANTIC], stdout=terminal, env=environment)
        os.close(terminal)
        with open(screen, "rb", buffering=0) as reader:
            return reader.read(4096)

    assert b"\x1b[" in on_terminal()
    assert b"\x1b[" not in on_terminal(NO_COLOR="1")
    assert "\x1b[" not in airtight("check", SEMANTIC, status=FINDINGS).stdout


def test_help_version_and_completions():
    script = airtight("completions", "bash", status=CLEAN).stdout
    for subcommand in "check", "audit", "compare", "evaluatedness", "trace", "replay":
        assert f"  airtight {subcommand} " in airtight(subcommand, "--help", status=CLEAN).stdout
        assert subcommand in script
    assert re.fullmatch(r"airtight \d+\.\d+\.\d+\n", airtight("--version", status=CLEAN).stdout)
