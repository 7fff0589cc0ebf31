"""`airtight audit --run`. The fixtures' `-- run:` and `-- audit:` comments are model-labelled."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from cli.command import AIRTIGHT, COULD_NOT_CHECK, FINDINGS, airtight, contents, document, write
from compilers import ROOT, SYSTEM, TESTS

FIXTURES = TESTS / "run"


def ran(*arguments, cwd, status=FINDINGS, **options):
    return document("audit", "--run", *arguments, cwd=cwd, status=status, **options)


def failures(report):
    return [it for it in report["obligations"] if it["verdict"] == "fails"]


def inputs(report):
    return [it["counterexample"]["input"] for it in failures(report)]


def pasted(ghc, folder, module, lines):
    """What a stock GHCi writes to its standard error for each line, with one module imported."""
    script = "".join(f'{it}\nSystem.IO.hPutStrLn System.IO.stderr "---"\n' for it in lines)
    session = "--interactive", "-v0", "-w", "-ignore-dot-ghci", f"{module}.hs"
    said = ghc.stock(*session, cwd=folder, input=f":m {module}\n{script}").stderr
    return said.split("---\n")[:-1]


def assert_reproduced(ghc, folder, module, report):
    said = pasted(ghc, folder, module, inputs(report))
    for place, thrown in zip(failures(report), said, strict=True):
        assert place["ran"] and f"Exception: {place['exception'].splitlines()[0]}" in thrown


def marked(file, marker):
    lines = enumerate(file.read_text(encoding="utf-8").splitlines(), 1)
    return {number: line.split(marker)[1] for number, line in lines if marker in line}


def processes_in(folder):
    def is_inside(process):
        try:
            return Path(os.readlink(process / "cwd")).is_relative_to(folder)
        except OSError:
            return False

    return [it for it in Path("/proc").glob("[0-9]*") if is_inside(it)]


def test_each_kind_of_argument_and_result(ghc):
    report = ran("--ghc", ghc.plugged, "--calls=5000", "Arguments.hs", cwd=FIXTURES)
    found = {it["span"]["line"]: it["exception"] for it in failures(report)}
    wanted = marked(FIXTURES / "Arguments.hs", "-- run: ")
    assert found.keys() == wanted.keys()
    assert not [line for line in wanted if not re.search(wanted[line], found[line])]
    assert_reproduced(ghc, FIXTURES, "Arguments", report)
    assert {"second (push 0 empty)", "Arguments.lookup 0", "formatted 41"} <= set(inputs(report))
    assert {it["name"]: it["reason"] for it in report["run"]["skipped"]} == {
        "action": "it is an IO action",
        "pointer": "nothing exported builds argument 1, of type ‘Ptr’",
    }


@pytest.mark.parametrize(
    "case", ["FlatChart", "NumericEntity", "SugarSurvives", "VersionArgument", "ZeroPrice"]
)
def test_crashes_from_bug_reports(case):
    folder = TESTS / "crashes" / case / "bug"
    report = ran("Top.hs", cwd=folder)
    wanted = {(it.name, line) for it in folder.glob("*.hs") for line in marked(it, "-- audit: ")}
    assert wanted <= {(it["span"]["file"], it["span"]["line"]) for it in failures(report)}
    assert_reproduced(SYSTEM, folder, "Top", report)


def test_the_readme_shows_what_the_example_gives():
    folder = ROOT / "examples" / "report"
    output = airtight("audit", "--run", "Report.hs", cwd=folder, status=FINDINGS).stdout
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    code, shown = re.findall(r"(?s)```\w*\n(.*?)```", readme)[:2]
    assert code in (folder / "Report.hs").read_text(encoding="utf-8")
    assert output.startswith(shown.removeprefix("$ airtight audit --run Report.hs\n"))
    assert "fails ‘read’" in shown and "safe ‘head’" in shown


def test_results_do_not_depend_on_the_cores():
    arguments = "audit", "--run", "--calls=3000", "--format=json", "Top.hs"
    folder = TESTS / "crashes" / "JustifyOneWord" / "bug"
    core = str(min(os.sched_getaffinity(0)))
    alone = airtight("-c", core, AIRTIGHT, *arguments, command="taskset", cwd=folder, status=1)
    assert json.loads(alone.stdout) == ran(*arguments[2:3], "Top.hs", cwd=folder)


def test_a_cabal_library_is_left_as_it_was(ghc, tmp_path):
    project = shutil.copytree(FIXTURES / "library", tmp_path / "meter")
    before = contents(project)
    env = {"AIRTIGHT_CACHE": str(tmp_path / "cache")}
    report = ran("--ghc", ghc.plugged, cwd=project, env=env)
    assert inputs(report) == ["scale Unit.Foot 3"]
    assert failures(report)[0]["span"]["file"] == "src/Hidden.hs"
    assert contents(project) == before


def test_unruly_code_costs_its_call_and_leaves_nothing(tmp_path):
    before = contents(FIXTURES)
    report = ran("--calls=30", "Unruly.hs", cwd=FIXTURES, env={"TMPDIR": str(tmp_path)})
    assert {it["input"]: it["cause"] for it in report["run"]["stopped"]} == {
        "spin True": "reached the limit on time",
        "hoard True": "reached the limit on allocation",
        "deep True": "overflowed the stack",
        "signal True": "died with signal 11",
    }
    assert inputs(report) == ["plain 0"]
    assert contents(FIXTURES) == before
    assert not list(tmp_path.iterdir()) and not processes_in(tmp_path)


def test_an_interrupt_leaves_nothing(tmp_path):
    command = [AIRTIGHT, "audit", "--run", "--calls=1000000000", "Unruly.hs"]
    with subprocess.Popen(command, cwd=FIXTURES, env={**os.environ, "TMPDIR": tmp_path}) as audit:
        while not processes_in(tmp_path):
            assert audit.poll() is None
            time.sleep(0.05)
        audit.send_signal(signal.SIGINT)
    assert audit.returncode == -signal.SIGINT
    assert not list(tmp_path.iterdir()) and not processes_in(tmp_path)


def test_a_counterexample_that_does_not_crash_is_withdrawn(tmp_path):
    write(tmp_path, Lazy='f :: Int -> Int\nf n = if n > 0 then g (error "no") else 0 where g _ = 1')
    report = ran("--calls=50", "Lazy.hs", cwd=tmp_path, status=0)
    assert not failures(report) and report["run"]["called"] == 1


def test_a_value_that_comes_in_a_pair_with_one_that_cannot_be_built(tmp_path):
    body = "import Foreign\nnewtype Count = Count Int\nstart :: Int -> (Count, Ptr ())\n"
    body += "start n = (Count n, nullPtr)\nshare (Count n) = 1 `div` (n - 5)"
    (tmp_path / "Paired.hs").write_text(f"module Paired (Count, start, share) where\n{body}\n")
    assert inputs(ran("--calls=2000", "Paired.hs", cwd=tmp_path)) == ["share (fst (start 5))"]


def test_a_derived_method_may_throw_as_its_class_says(tmp_path):
    write(tmp_path, Derived="data Side = Port | Starboard deriving (Show, Enum)")
    report = ran("--calls=200", "Derived.hs", cwd=tmp_path, status=0)
    assert report["run"]["called"] > 3 and not report["obligations"]


def test_a_crash_at_a_proved_place_is_a_fault(tmp_path):
    # The prover assumes that a function gives the same result each time.
    body = "import Data.IORef\nimport System.IO.Unsafe\n"
    body += "forged n = if null (fickle n) then 0 else head (fickle n)\n"
    body += "flag = unsafePerformIO (newIORef True)\nfickle :: Int -> [Int]\n"
    body += "fickle n = unsafePerformIO (atomicModifyIORef flag (\\on -> (not on, [n | on])))"
    (tmp_path / "Forged.hs").write_text(f"module Forged (forged) where\n{body}\n")
    result = airtight("audit", "--run", "Forged.hs", cwd=tmp_path, status=COULD_NOT_CHECK)
    assert "A FAULT IN AIRTIGHT: Forged.hs:4:43" in result.stderr


def test_counterexamples_force_their_results_without_running():
    report = document("audit", "Results.hs", cwd=FIXTURES, status=FINDINGS)
    assert [(it["declaration"], it["ran"]) for it in failures(report)] == [
        (name, False) for name in ("boxed", "shown", "mute", "filter")
    ]
    assert "shown []" in inputs(report)
    assert all("empty list" in it for it in pasted(SYSTEM, FIXTURES, "Results", inputs(report)))
