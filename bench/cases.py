"""Each compiler's warnings on tests/cases, against the truth that the modules are marked with."""

import subprocess
from collections import Counter
from pathlib import Path

from bench import markdown, measure
from bench.measure import Failure
from bench.settings import Settings
from tests.compilers import BUILD, CHECK, TESTS, markers, verdicts

STOCK_COMPILERS: list[str | Path] = [BUILD / "stock-ghc-8.8", "ghc", BUILD / "stock-ghc-9.10"]
# How much each verdict on a clause claims: that it runs, that it does not, that it can be deleted.
CLAIMS = {"inaccessible": 1, "redundant": 2}


def judge(truth: list[tuple[int, str]], said: list[tuple[int, str]]) -> Counter[str]:
    """Claiming more than is true is unsound, and claiming less is imprecise."""

    def claims(found: list[tuple[int, str]], line: int) -> tuple[int, int]:
        kinds = {kind for at, kind in found if at == line}
        exhaustive = not kinds & {"incomplete", "unchecked"}
        return exhaustive, max((CLAIMS.get(kind, 0) for kind in kinds), default=0)

    return Counter(
        "unsound" if claimed > true else "imprecise"
        for line in {line for line, _ in truth + said}
        for claimed, true in zip(claims(said, line), claims(truth, line))
        if claimed != true
    )


def is_comparable(module: Path) -> bool:
    """Not if it needs a newer compiler, or if its marks follow one of the plugin's options."""
    source = module.read_text(encoding="utf-8")
    return not source.startswith("-- requires:") and "-fplugin-opt=" not in source


def score(compiler: str | Path, modules: list[Path]) -> list[int]:
    counts: Counter[str] = Counter()
    for module in modules:
        try:
            run = measure.once([compiler, *CHECK, module.name], module.parent)
        except Failure:
            counts["rejected"] += 1
            continue
        errors = judge(markers(module), verdicts(run.messages))
        counts += errors or Counter(["exact"])
    return [counts[name] for name in ("exact", "unsound", "imprecise", "rejected")]


def section(_: Settings) -> None:
    modules = [it for it in sorted((TESTS / "cases").rglob("*.hs")) if is_comparable(it)]
    compilers: dict[str, str | Path] = {
        f"GHC {subprocess.check_output([it, '--numeric-version'], text=True).strip()}": it
        for it in STOCK_COMPILERS
    }
    compilers["Airtight"] = BUILD / "ghc"
    markdown.paragraph(
        f"{len(modules)} modules, with model-labelled truth. Unsound counts gaps passed over and "
        "clauses wrongly called dead; imprecise counts false alarms and dead clauses missed."
    )
    markdown.table(
        ["Checker", "Exact modules", "Unsound", "Imprecise", "Modules that do not compile"],
        ([name, *score(compiler, modules)] for name, compiler in compilers.items()),
    )
