"""Each known function means what GHC computes, to the evaluator and to Z3.

The suite tries a fixed sample of each case's inputs. AIRTIGHT_SAMPLES=N tries N times as many.
"""

import os
import re
from collections import defaultdict
from random import Random

import pytest
from compilers import COMPILERS
from soundness.known.cases import cases, every_case, is_defined, may_stop_early, table
from soundness.known import libraries
from soundness.known.claims import THROWS, Bench, Claim, IndexClaim
from soundness.known.values import BOTTOM, SIGNED, WIDTHS, values

SAMPLES = int(os.environ.get("AIRTIGHT_SAMPLES", "1"))


def sample_each(claims, count):
    by_name = defaultdict(list)
    for claim in claims:
        by_name[claim.case.name].append(claim)
    random = Random(1)
    return [it for own in by_name.values() for it in random.sample(own, min(count, len(own)))]


def inputs(case, random):
    """Some defined inputs, and ⊥ in each position."""
    groups, early = defaultdict(list), []
    for arguments in case.inputs():
        if may_stop_early(case, arguments):
            early.append(arguments)
        else:
            groups[tuple(it == BOTTOM for it in arguments)].append(arguments)
    count = {False: 12 * SAMPLES, True: SAMPLES}
    return early + [
        it
        for bottoms, group in groups.items()
        for it in random.sample(group, min(count[any(bottoms)], len(group)))
    ]


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(it, marks=pytest.mark.xdist_group(f"known-{it.version}")) for it in COMPILERS
    ],
    ids=lambda compiler: compiler.version,
)
def bench(request, tmp_path_factory):
    return Bench(request.param, tmp_path_factory.mktemp("known"))


@pytest.fixture(scope="module")
def claims(bench):
    random = Random(1)
    known = [*every_case(bench.ghc), *libraries.every_case()]
    return bench.compute([(case, inputs(case, random)) for case in known])


def require_exact(bench, claims, pinned):
    wrong, left_open, stats = bench.judge(claims, pinned)
    assert not wrong, "the engine contradicts GHC:\n" + "\n".join(map(str, wrong))
    assert not left_open, "the engine does not know:\n" + "\n".join(map(str, left_open))
    return stats


def test_every_name_in_the_table_has_a_case(bench, claims):
    missing = set(table()) - {claim.case.name for claim in claims}
    if bench.ghc.release < (9, 4):
        # These are younger than the compiler, or work on sized primitives that it cannot box.
        missing = {it for it in missing if not re.search(r"%#|considerAccessible|mkRational", it)}
    assert len(table()) > 200 and not missing


def test_the_evaluator_folds_constants_as_ghc_does(bench, claims):
    # What the engine says of defined arguments is tried as often as what it says of ⊥.
    strict = [it for it in claims if BOTTOM in it.arguments]
    strict = [it for it in strict if not may_stop_early(it.case, it.arguments)]
    defined = [it for it in claims if BOTTOM not in it.arguments]
    chosen = sample_each(defined, 7 * SAMPLES) + sample_each(strict, 3 * SAMPLES)
    assert require_exact(bench, chosen, pinned=False)["matches_reaching_z3"] == 0


def test_an_unbounded_operand_may_be_left_unevaluated(bench, claims):
    chosen = [it for it in claims if may_stop_early(it.case, it.arguments)]
    wrong, _, _ = bench.judge(chosen, pinned=False)
    assert any(it.result != THROWS for it in chosen)
    assert list(map(str, wrong)) == []


def is_slow_for_z3(case):
    """These take seconds each, and have the same encoding at a narrower type."""
    if case.name == "Bits.popCount":
        return WIDTHS.get(case.subject, 0) > 16
    return case.subject == "Double" and case.name in ("Num.*", "Real./", "Prim.*##", "Prim./##")


def test_z3_computes_as_ghc_does(bench, claims):
    modelled = [it for it in claims if it.variables() and it.case.is_modelled(*it.arguments)]
    quick = [it for it in modelled if BOTTOM not in it.arguments and not is_slow_for_z3(it.case)]
    chosen = sample_each(quick, SAMPLES)
    stats = require_exact(bench, chosen, pinned=True)
    # Some claims are settled before the solver is asked.
    assert stats["matches_reaching_z3"] > 0.75 * len(chosen)


def test_an_index_need_not_be_a_literal(bench, claims):
    defined = (IndexClaim(**vars(it)) for it in claims if BOTTOM not in it.arguments)
    chosen = [it for it in defined if it.variables() and it.case.is_modelled(*it.arguments)]
    assert any(it.arguments[-1] < 0 for it in chosen)
    require_exact(bench, sample_each(chosen, 4 * SAMPLES), pinned=True)


def may_overflow_unseen(claim):
    """The overflow of these waits in the first half of their pair, which may never be used."""
    case = claim.case
    is_pair = case.name in ("Real.divMod", "Real.quotRem") and case.subject in SIGNED
    return is_pair and claim.arguments == (values(case.subject)[0], -1)


def test_an_overflow_counts_only_if_its_half_of_the_pair_is_used(bench):
    halves = [next(cases("Real.divMod", f"{it} (F a b)", "TT")) for it in ("snd", "fst")]
    unused, used = bench.audit([Claim(it, (-(2**63), -1), "0") for it in halves])
    assert unused == {"safe"} and used in ({"fails"}, {"unknown"})


def test_the_audit_knows_when_a_partial_function_throws(bench, claims):
    partial = {name for name, throws in table().items() if throws}
    chosen = [
        it
        for it in claims
        if it.case.name in partial and is_defined(it.case.subject, *it.arguments)
        if not may_overflow_unseen(it)
    ]
    throwing = sample_each([it for it in chosen if it.result == THROWS], 8 * SAMPLES)
    returning = sample_each([it for it in chosen if it.result != THROWS], 8 * SAMPLES)
    assert {it.case.name for it in throwing} == partial
    expected = [{"fails"}] * len(throwing) + [{"safe"}] * len(returning)
    chosen = throwing + returning
    assert [
        f"{it}: {actual}"
        for it, actual, wanted in zip(chosen, bench.audit(chosen), expected)
        if actual != wanted
    ] == []
