"""A short run of the harness that tests each contract of the audit against the real library."""

import pytest
from compilers import SYSTEM
from contracts import tables
from contracts.traps import Trial

CONTRACTS = tables.read()


def test_each_contract_is_tested_and_holds(tmp_path):
    outcome = Trial(SYSTEM, tmp_path, CONTRACTS, seed=1).run(calls_each=1)
    assert outcome.untested == []
    assert not outcome.faults, "\n".join(outcome.faults)
    # A prover that knew nothing would spring no trap either.
    assert outcome.counts["results_that_the_prover_foresaw"] > outcome.counts["calls"] / 3


@pytest.mark.parametrize(
    "lie, fault",
    [("'x'", "the real result is ruled out"), ("thrown", "it throws, and is not listed")],
)
def test_the_harness_catches_a_false_contract(lie, fault, tmp_path):
    class Lying(Trial):
        """To the prover, a library that does something else is as a contract that says so."""

        def observe(self, calls):
            return [(call, lie) for call, _ in super().observe(calls) if call.parameter == "()"]

    (chosen,) = [it for it in CONTRACTS if str(it).startswith("maxBound")]
    character = tables.Contract(
        chosen.section, chosen.name, chosen.modules, "Bounded", ("Types.Char",)
    )
    missing = tables.Contract("module Base", "absent", ("Base",))
    outcome = Lying(SYSTEM, tmp_path, [character, missing], seed=1).run(calls_each=1)
    assert outcome.untested == ["absent in `module Base`"]
    assert [fault in it for it in outcome.faults] == [True]
