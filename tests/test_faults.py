"""A fault never kills GHC, and never passes for "exhaustive"."""

import json
import signal
import subprocess
import time
from pathlib import Path

import pytest
from compilers import BUILD, option, run, verdicts, warnings
from manners.support import WARN, MovedPlugin, reports, write_guards


@pytest.mark.parametrize(
    "fault, cause", [("panic", "panicked"), ("z3", "Z3"), ("callback", "there is no handle")]
)
def test_a_fault_costs_one_match_and_says_so(ghc, tmp_path, fault, cause):
    (tmp_path / "M.hs").write_text("module M where\nf True = ()\ng True = ()\nh True = ()\n")
    output = ghc.run(*WARN, *option(f"fault={fault}", "report=out"), "M", cwd=tmp_path).stderr
    kinds = ["incomplete", "incomplete", "unchecked"]
    assert sorted(it.kind for it in warnings(output)) == kinds
    (unchecked,) = (it.text for it in warnings(output) if it.kind == "unchecked")
    assert cause in unchecked and "-fplugin-opt=Airtight:dump=DIR" in unchecked
    assert output.strip().startswith("M.hs:") and "backtrace" not in output
    assert (tmp_path / "M.o").exists()
    (report,) = reports(tmp_path / "out")
    assert sorted(match["warnings"][0]["kind"] for match in report["matches"]) == kinds


def test_an_unchecked_match_does_not_pass_werror(ghc, tmp_path):
    (tmp_path / "M.hs").write_text("module M where\nf True = 'y'\nf False = 'n'\n")
    arguments = ["-fno-code", "-Werror=incomplete-patterns", "M"]
    ghc.run(*arguments, cwd=tmp_path)
    result = ghc.run(*option("fault=panic"), *arguments, cwd=tmp_path, check=False)
    assert (result.returncode, verdicts(result.stderr)) == (1, [(2, "unchecked")])


@pytest.mark.parametrize("fault", ["panic", "z3", "callback"])
def test_a_fault_leaves_nothing_behind_for_the_next_module(ghc, tmp_path, fault):
    write_guards(tmp_path, "A", f"{{-# OPTIONS_GHC {option(f'fault={fault}')[0]} #-}}\n")
    needs_z3 = "f :: Int -> Int\nf n | n `mod` 15 /= 0 = 0 | n `mod` 3 == 0 = 1\n"
    (tmp_path / "B.hs").write_text(f"module B where\nimport A ()\n{needs_z3}")
    output = ghc.run("-fno-code", *WARN, *option("report=out"), "B", cwd=tmp_path).stderr
    assert {it.file for it in warnings(output)} == {"A.hs"}
    assert reports(tmp_path / "out")[1]["stats"]["settled_by_z3"] > 0


@pytest.mark.parametrize("name", ["report", "dump"])
def test_a_folder_that_cannot_be_written_is_named_and_costs_no_warning(ghc, tmp_path, name):
    expected = write_guards(tmp_path, "M")
    output = ghc.check(tmp_path / "M.hs", *option(f"{name}=M.hs/out"))
    assert verdicts(output) == expected
    assert "Airtight: cannot write M.hs/out/" in output


@pytest.mark.parametrize("options", [[], ["fault=callback"]], ids=["clean", "faulty"])
def test_a_dump_replays_without_ghc_or_the_source(ghc, tmp_path, options):
    write_guards(tmp_path, "M")
    printed = ghc.check(tmp_path / "M.hs", *option("dump=out", *options))
    (tmp_path / "M.hs").unlink()
    (dump,) = (tmp_path / "out").iterdir()
    assert json.loads(dump.read_bytes())["version"] == 1
    replayed = run(BUILD / "airtight", "replay", dump, env={"PATH": ""}, check=False)
    assert verdicts(replayed.stdout) == verdicts(printed), replayed.stderr
    assert warnings(replayed.stdout)[-1].text.strip().partition("\n")[2] in printed


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda plugin: None, "it is not at"),
        (lambda plugin: plugin.engine.write_text("not a library"), "engine.so"),
        (
            lambda plugin: plugin.compile_engine("int airtight_abi_version(void) { return 999; }"),
            "has interface version 999",
        ),
    ],
    ids=["missing", "corrupt", "mismatched"],
)
def test_an_unusable_engine_is_one_clear_error(ghc, tmp_path, damage, cause):
    write_guards(tmp_path, "A")
    write_guards(tmp_path, "B", "module B where\nimport A ()\n")
    plugin = MovedPlugin(ghc, tmp_path)
    damage(plugin)
    result = plugin.run(*WARN, "A", "B", check=False)
    assert result.returncode == 1
    assert result.stderr.count("Airtight cannot load its engine") == 1, result.stderr
    assert cause in result.stderr and "reinstall the airtight package" in result.stderr
    assert "panic" not in result.stderr


def write_hard_questions(folder, count):
    """Whether a number is a sum of three cubes, which no budget is enough for."""
    functions = (
        f"f{n} :: Integer -> Integer -> Integer -> ()\n"
        f"f{n} x y z | x * x * x + y * y * y + z * z * z /= {114 + 9000 * n} = ()\n"
        for n in range(count)
    )
    (folder / "M.hs").write_text("module M where\n" + "".join(functions))


def test_a_question_too_hard_for_z3_ends_undecided(ghc, tmp_path):
    write_hard_questions(tmp_path, 1)
    output = ghc.check(tmp_path / "M.hs", timeout=60)
    assert verdicts(output) == [(3, "incomplete")]
    assert "not decided within Airtight's budget" in output


@pytest.mark.parametrize("jobs", ["-j1", "-j2"])
def test_ctrl_c_stops_a_long_check(ghc, tmp_path, jobs):
    write_hard_questions(tmp_path, 1000)
    command = [ghc.plugged, "-fno-code", jobs, *WARN, "M"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            # The wrappers exec, so this is GHC, and it loads Z3 only once the check is under way.
            while (
                process.poll() is None
                and "libz3" not in Path(f"/proc/{process.pid}/maps").read_text()
            ):
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            output = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == -signal.SIGINT
    assert warnings(output) == []
