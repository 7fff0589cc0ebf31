"""The prover's part in the ordinary warnings. Most of its cases are in cases/inferred."""

import json
import subprocess

import pytest
from compilers import BUILD, CHECK, TESTS, markers, option, run, verdicts
from manners.support import WARN, compiled, reports
from soundness.inferred import judge
from soundness.inferred.generator import generate

CASES = TESTS / "cases" / "inferred"
LIBRARY = """{{-# LANGUAGE PatternSynonyms, ViewPatterns #-}}
module Library (pattern First, padded, size) where
import Padding
pattern First :: Int -> [Int]
pattern First x <- (view -> x : _)
view, padded :: [Int] -> [Int]
view xs = {view}
padded xs = xs ++ padding
size :: [Int] -> Int
size = length
"""
USER = """module User where
import Library
bySynonym, byFunction :: [Int] -> Int
bySynonym (First x) = x
byFunction xs = case padded xs of x : _ -> x
"""
BYSTANDER = "module Bystander where\nimport Library\nboth = (padded [], size [])\n"
ALL = ["Padding.hs", "Library.hs", "User.hs", "Bystander.hs"]
SYNONYM, FUNCTION = (4, "incomplete"), (5, "incomplete")


def write_library(folder, view="0 : xs"):
    (folder / "Library.hs").write_text(LIBRARY.format(view=view))


def write_padding(folder, padding="[0]"):
    text = f"module Padding where\npadding :: [Int]\npadding = {padding}\n"
    (folder / "Padding.hs").write_text(text)


@pytest.fixture
def package(tmp_path):
    write_padding(tmp_path)
    write_library(tmp_path)
    (tmp_path / "User.hs").write_text(USER)
    (tmp_path / "Bystander.hs").write_text(BYSTANDER)
    return tmp_path


@pytest.mark.parametrize("mode", ["--make", "-c", "-fno-code -fwrite-interface"])
def test_a_changed_fact_rechecks_the_modules_that_used_it(ghc, package, mode):
    def build():
        result = ghc.run(*mode.split(), *WARN, *ALL, cwd=package)
        return verdicts(result.stderr), compiled(result.stdout)

    assert build()[0] == []
    assert build() == ([], [])
    write_library(package, view="xs")
    found, rebuilt = build()
    assert found == [SYNONYM] and "Bystander" not in rebuilt
    # The user does not import this one.
    write_padding(package, "[]")
    found, rebuilt = build()
    assert found == [SYNONYM, FUNCTION] and "Bystander" not in rebuilt


@pytest.mark.parametrize("mode", [[], ["-fno-code"]], ids=["bytecode", "no code"])
def test_reloading_rechecks_them_too(ghc, package, mode):
    (package / "new").mkdir()
    write_padding(package / "new", "[]")
    # GHC 9.0 goes by the file's time.
    edit = ":! cp new/Padding.hs . && touch -d '1 minute' Padding.hs"
    script = "\n".join([":! echo edited", edit, ":reload"])
    command = [ghc.plugged, "--interactive", "-ignore-dot-ghci", *mode, *WARN, "User.hs"]
    output = subprocess.check_output(
        command, cwd=package, input=script, text=True, stderr=subprocess.STDOUT
    )
    before, after = output.split("edited")
    assert (verdicts(before), verdicts(after)) == ([], [FUNCTION])


def test_facts_come_from_the_interface_of_an_earlier_run(ghc, package):
    ghc.run("-O", *WARN, "Library.hs", cwd=package)
    result = ghc.run("-O", *WARN, "User.hs", cwd=package)
    assert (compiled(result.stdout), verdicts(result.stderr)) == (["User"], [])


def test_the_same_source_gives_the_same_interface(system_ghc, package):
    def interface(*flags):
        system_ghc.run("-fforce-recomp", *flags, *WARN, "Library.hs", cwd=package)
        return (package / "Library.hi").read_bytes()

    assert interface() == interface("-dinitial-unique=9000000", "-dunique-increment=-1")


def test_no_fact_crosses_from_another_package(ghc, package):
    flags = ["-this-unit-id", "library-0", "-outputdir", "library"]
    ghc.run(*flags, *WARN, "Library.hs", cwd=package)
    entry = "name: library\nversion: 0\nid: library-0\nkey: library-0\nexposed: True\n"
    entry += "exposed-modules: Library Padding\nimport-dirs: ${pkgroot}/library\n"
    run(*ghc.enter, "ghc-pkg", "init", package / "db")
    run(*ghc.enter, "ghc-pkg", "register", "--package-db", package / "db", "-", input=entry)
    output = ghc.check(package / "User.hs", "-i", "-package-db", "db")
    assert verdicts(output) == [SYNONYM, FUNCTION]


def test_an_imported_function_keeps_its_own_extensions(ghc, tmp_path):
    """Under Strict it would never return [], for it would force its argument."""
    (tmp_path / "Lazy.hs").write_text("module Lazy where\nnone :: Int -> [Int]\nnone x = []\n")
    source = "{-# LANGUAGE Strict #-}\nmodule M where\nimport Lazy\nf :: Bool -> Int\n"
    source += "f b = case if b then [1] else none undefined of x : _ -> x\n"
    (tmp_path / "M.hs").write_text(source)
    assert verdicts(ghc.check(tmp_path / "M.hs")) == [(5, "incomplete")]


HELPER = "helper :: Int -> Int\nhelper 0 = 0\nsafe = helper 0\n"
SPLICING = "{{-# LANGUAGE TemplateHaskell #-}} module M (safe, {}) where {{ "
SPLICING += "import Language.Haskell.TH (dyn, unsafeCodeCoerce)"
UNSEEN_CALLERS = {
    "none": ("module M (safe) where", "", []),
    "a foreign export": ("module M (safe) where", "foreign export ccall helper :: Int -> Int", [3]),
    "an export of Main": ("module Main (main, helper) where", "main = print safe", [3]),
    "no export of Main": ("", "main = print safe", []),
    "a typed splice": (
        SPLICING.format("f"),
        'f :: Int -> Int\nf = $$(unsafeCodeCoerce (dyn "helper"))',
        [3],
    ),
    "a spliced instance": (
        SPLICING.format("T"),
        'data T = T Int\n[d| instance Show T where show (T n) = show ($(dyn "helper") n) |]',
        [3],
    ),
}


@pytest.mark.parametrize("header, caller, lines", UNSEEN_CALLERS.values(), ids=UNSEEN_CALLERS)
def test_callers_with_no_call_to_show(ghc, tmp_path, header, caller, lines):
    source = f"{header}\n{HELPER}{caller}\n"
    if "{ import" in header:
        source = source.replace("\n", "\n;") + "}\n"
    (tmp_path / "M.hs").write_text(source)
    assert verdicts(ghc.check(tmp_path / "M.hs")) == [(it, "incomplete") for it in lines]


def test_a_boot_file_gives_no_facts_and_hides_no_caller(ghc, tmp_path):
    signature = "first :: [Int] -> Int\nones :: [Int]\n"
    for name, text in {
        "A.hs-boot": f"module A where\n{signature}",
        "A.hs": f"module A where\nimport B\n{signature}first (x : _) = x\nones = [first [1]]\n",
        "B.hs": "module B where\nimport {-# SOURCE #-} A\nb = first []\nc : _ = ones\n",
    }.items():
        (tmp_path / name).write_text(text)
    assert verdicts(ghc.check(tmp_path / "A.hs")) == [(4, "incomplete"), (5, "incomplete")]


def test_the_structural_oracle_asks_nothing(system_ghc):
    output = system_ghc.check(CASES / "HelperNeverEmpty.hs", *option("oracle=structural"))
    assert verdicts(output) == [(8, "incomplete"), (14, "incomplete")]
    assert "May be reached" not in output


def test_a_report_and_a_replay_agree_with_the_build(ghc, tmp_path):
    path = CASES / "HelperNeverEmpty.hs"
    flags = option(f"report={tmp_path}/report", f"dump={tmp_path}/dump")
    output = ghc.run(*CHECK, *flags, path.name, cwd=CASES).stderr
    assert verdicts(output) == markers(path)
    assert "call of ‘commas’ in ‘optionsBad’, at HelperNeverEmpty.hs:12:27" in output
    (report,) = reports(tmp_path / "report")
    ((call,),) = [it["reached_by"] for match in report["matches"] for it in match["warnings"]]
    assert (call["callee"], call["span"]["line"]) == ("commas", 12)
    assert (report["stats"]["gaps_tried"], report["stats"]["gaps_closed"]) == (2, 1)
    replayed = run(BUILD / "airtight", "replay", *(tmp_path / "dump").iterdir(), check=False)
    assert verdicts(replayed.stdout) == markers(path) and "differs" not in replayed.stderr


def proved(ghc, folder, source):
    """The verdicts for a module, the first word of each question, and the prover's steps."""
    (folder / "M.hs").write_text(source)
    output = ghc.check(folder / "M.hs", *option("dump=dumps"))
    (dump,) = (json.loads(it.read_bytes()) for it in (folder / "dumps").iterdir())
    asked = {question[0] for question, _ in dump["answers"]}
    return verdicts(output), asked, dump["report"]["stats"]["prover_steps"]


def test_only_a_gap_that_could_be_closed_has_code_desugared(system_ghc, tmp_path):
    holders, excerpt = 14, 17
    clean = "module M where\nf :: [Int] -> Int\nf (x : _) = x\n"
    assert not {holders, excerpt} & proved(system_ghc, tmp_path, clean + "f [] = 0\n")[1]
    assert {holders, excerpt} & proved(system_ghc, tmp_path, clean)[1] == {holders}


def test_code_with_no_bearing_on_a_gap_costs_no_steps(system_ghc, tmp_path):
    def steps(count):
        beside = "".join(f"reverse (words (show (n + {it}))), " for it in range(count))
        source = f"module M (f) where\nf :: Int -> ([[String]], Int)\nf n = ([{beside}[]], g [n])\n"
        found, _, spent = proved(system_ghc, tmp_path, source + "g (x : _) = x\n")
        assert found == []
        return spent

    assert 0 < steps(1) == steps(100)


def test_a_spent_budget_keeps_the_warning(system_ghc, tmp_path):
    def sorting(times):
        """The list is never empty, however many stages it goes through."""
        stages = "".join(f"concatMap (: seen {it}) . sort . " for it in range(times))
        source = "module M (f) where\nimport Data.List\nf :: [Int] -> Int\n"
        source += f"f xs = case ({stages}ending) xs of x : _ -> x\n"
        source += "  where { ending = foldr (:) [0]; seen n = foldr union [] (tails (n : xs)) }\n"
        return proved(system_ghc, tmp_path, source)

    assert sorting(1)[0] == []
    found, _, spent = sorting(300)
    assert found == [(4, "incomplete")] and 50_000 < spent < 500_000


def test_generated_near_misses_all_draw_a_warning(ghc):
    counts, unsound = judge.run_everything(ghc.plugged, ghc.version, 90)
    assert not unsound, "\n\n".join(unsound)
    for kind in {kind for kind, _ in counts}:
        assert counts[kind, "fail"] and counts[kind, "silent"] > counts[kind, "false alarms"], kind


def test_the_harness_catches_silence(system_ghc, tmp_path):
    owners = judge.write(tmp_path, [generate(1, it) for it in range(12)])
    assert judge.compare(owners, set(), judge.failing_lines(system_ghc.plugged, tmp_path))[1]
