"""A whole run: batches in parallel, and the figures that come of them."""

import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .batch import Batch, prepare
from .generator import generate
from .judge import IMPRECISE, UNCHECKED, UNSOUND, WRONG_EXAMPLE, AuditJudge, Tally, WarningJudge

BATCH_SIZE = 250


def batches(functions):
    """RebindableSyntax holds for a whole module, so the functions that need it stay together."""
    for is_rebound in (False, True):
        alike = [it for it in functions if it.is_rebound == is_rebound]
        yield from (alike[at : at + BATCH_SIZE] for at in range(0, len(alike), BATCH_SIZE))


def run_everything(ghc, seed, indices, audit, jobs=1):
    """Judges the functions with these numbers."""
    tally = Tally()
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(jobs) as pool:
        shared = Path(temporary, "shared")
        prepare(ghc, shared)

        def judge(functions):
            folder = shutil.copytree(shared, Path(temporary, functions[0].name))
            return (AuditJudge if audit else WarningJudge)(Batch(ghc, folder, functions)).run()

        for part in pool.map(judge, batches([generate(seed, it, audit) for it in indices])):
            tally.add(part)
    return tally


def percent(part, whole):
    return round(100 * part / whole, 2) if whole else None


def figures(tally, audit):
    """The counts, and the shares that matter. `unsound` and `exact` count functions."""
    counts = tally.counts
    headline = {
        "functions": counts["functions"],
        "unsound": tally.functions_with(UNSOUND),
        "not_checked": tally.functions_with(UNCHECKED),
        "wrong_counterexamples": sum(it["kind"] == WRONG_EXAMPLE for it in tally.disagreements),
    }
    if audit:
        headline["proved_safe_percent"] = percent(counts["safe"], counts["never_crash"])
    else:
        transparent = counts["functions"] - counts["functions_opaque_on_purpose"]
        exact = transparent - tally.functions_with(UNSOUND, IMPRECISE, UNCHECKED)
        headline["exact"] = exact
        headline["exact_percent"] = percent(exact, transparent)
        headline["partial_with_counterexample_percent"] = percent(
            counts["partial_with_counterexample"], counts["partial"]
        )
    return {**headline, **dict(sorted(counts.items()))}
