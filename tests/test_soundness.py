"""A short run of the harness that runs generated functions on every input."""

import json
import sys

import pytest
from compilers import SYSTEM, TESTS, run
from soundness.batch import Batch, as_call, prepare
from soundness.generator import generate
from soundness.judge import FAULTS, IMPRECISE, UNSOUND, WRONG_EXAMPLE, AuditJudge, WarningJudge
from soundness.runner import figures, run_everything

FUNCTIONS = 80


def require_no_fault(ghc, audit):
    # Each compiler gets other functions.
    tally = run_everything(ghc.plugged, ghc.version, range(FUNCTIONS), audit)
    faults = [it for it in tally.disagreements if it["kind"] in FAULTS]
    assert not faults, "\n\n".join("{kind}: {detail}\n{source}".format(**it) for it in faults)
    return figures(tally, audit)


def test_warnings_agree_with_running_every_input(ghc):
    found = require_no_fault(ghc, audit=False)
    assert found["exact_percent"] >= 99
    assert found["partial_with_counterexample_percent"] >= 95
    # About 28% of all that the generator makes are partial; this allows for so small a sample.
    assert 0.12 < found["partial"] / FUNCTIONS < 0.5
    assert 0.1 < found["redundant"] / found["clauses"] < 0.5
    assert found["changed_by_deleting_inaccessible"] > 5


def test_nothing_called_safe_crashes(ghc):
    found = require_no_fault(ghc, audit=True)
    assert found["proved_safe_percent"] > 80
    assert found["counterexamples_that_crash"] > 0.85 * found["fails"] > FUNCTIONS / 2


def test_the_generator_writes_the_whole_language(tmp_path):
    functions = [generate(1, it, audit=False) for it in range(1000)]
    text = "\n".join(Batch(None, tmp_path, functions).plain.sources.values())
    patterns = ["Some IsByte", "Vacant", "Flipped", "Cool", "Signal {", "(#", "(~(", "\\case"]
    bindings = ["!(v", "of { ~(", "(==) =", "negate =", "fromInteger =", "ifThenElse test"]
    assert [it for it in patterns + bindings if it not in text] == []


def test_an_underscore_in_a_literal_is_no_hole():
    literals = r"""f' '"' '_' "\"_" '\''"""
    assert as_call(f"{literals} (_, x_1)") == f"{literals} (undefined, x_1)"


def test_the_command_prints_its_figures():
    arguments = ["--functions", 3, "--seed", 7, "--ghc", SYSTEM.plugged, "--json"]
    found = json.loads(run(sys.executable, "-m", "soundness", *arguments, cwd=TESTS).stdout)
    assert (found["functions"], found["unsound"], found["seed"]) == (3, 0, 7)


def warnings_of(report):
    return [it for match in report["matches"] for it in match["warnings"]]


def stay_silent(report):
    for match in report["matches"]:
        match["warnings"] = []


def call_inaccessible_redundant(report):
    for warning in warnings_of(report):
        warning["kind"] = warning["kind"].replace("inaccessible", "redundant")


def give_harmless_examples(report):
    for example in filter(None, (it["counterexample"] for it in warnings_of(report))):
        if example["input"].startswith("f"):
            example["input"] = "()"


def call_everything_safe(report):
    for obligation in report["obligations"]:
        obligation["verdict"] = "safe"


@pytest.mark.parametrize(
    "judge, lie, caught",
    [
        (WarningJudge, stay_silent, {UNSOUND, IMPRECISE}),
        (WarningJudge, call_inaccessible_redundant, {UNSOUND}),
        (WarningJudge, give_harmless_examples, {WRONG_EXAMPLE}),
        (AuditJudge, call_everything_safe, {UNSOUND}),
    ],
)
def test_the_harness_catches_a_false_report(judge, lie, caught, tmp_path):
    class Lying(Batch):
        def check(self, *options):
            report = super().check(*options)
            lie(report)
            return report

    prepare(SYSTEM.plugged, tmp_path / "batch")
    functions = [generate(1, it, audit=judge is AuditJudge) for it in range(15)]
    tally = judge(Lying(SYSTEM.plugged, tmp_path / "batch", functions)).run()
    assert {it["kind"] for it in tally.disagreements} >= caught
