"""A short run of the harness that runs generated programs against the audit's verdicts."""

from compilers import SYSTEM
from soundness.programs.batch import UNLISTED, UNSOUND, WRONG_EXAMPLE, Batch, figures, run_programs

PROGRAMS = 30


def test_nothing_called_safe_throws(ghc):
    # Each compiler gets other programs.
    tally = run_programs(ghc.plugged, ghc.version, range(PROGRAMS))
    faults = ("{kind}: {detail}\n{source}".format(**it) for it in tally.disagreements)
    assert not tally.disagreements, "\n\n".join(faults)
    found = figures(tally)
    assert found["safe"] > found["places"] / 2 > PROGRAMS
    assert found["threw"] > found["places"] / 20


def test_the_harness_catches_a_false_report():
    class Lying(Batch):
        def audit(self):
            honest = super().audit()
            failing = [it for it in honest if it["verdict"] == "fails"]
            silenced, dropped, harmless, *_ = [
                it for it in failing if "entry" in it["entry"]["name"]
            ]
            silenced["verdict"] = "safe"
            harmless["counterexample"]["input"] = "entry0 `seq` True"
            return [it for it in honest if it is not dropped]

    tally = run_programs(SYSTEM.plugged, 1, range(PROGRAMS), batch=Lying)
    assert {it["kind"] for it in tally.disagreements} == {UNSOUND, UNLISTED, WRONG_EXAMPLE}
