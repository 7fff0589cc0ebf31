"""The cost on real packages beside stock GHC, and the warnings that differ."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat

from bench import markdown, measure
from bench.corpus import Package
from bench.measure import AIRTIGHT, STOCK, Report, Run, total
from bench.settings import Settings
from tests.compilers import warnings

STAGES = ["lower", "decode", "check", "callback", "z3", "prover"]


@dataclass(frozen=True)
class Result:
    title: str
    stock: Run
    ours: Run
    # CPU seconds of the same two when they share a core.
    shared: list[float]
    reports: list[Report]


def measured(package: Package, runs: int) -> Result:
    folder = package.fetch()
    commands = [[*compiler, *package.arguments] for compiler in (STOCK, AIRTIGHT)]
    stock, ours = measure.in_turn(commands, folder, runs)
    shared = measure.sharing_a_core(commands, folder, runs)
    return Result(package.title, stock, ours, shared, measure.reported(commands[1], folder)[1])


def summed(results: list[Result]) -> Result:
    def together(runs: list[Run]) -> Run:
        return Run(sum(it.seconds for it in runs), max(it.megabytes for it in runs), "")

    stock, ours = together([it.stock for it in results]), together([it.ours for it in results])
    shared = [sum(own) for own in zip(*(it.shared for it in results))]
    return Result("**All**", stock, ours, shared, [one for it in results for one in it.reports])


def cost(result: Result) -> list[object]:
    stock, ours = result.stock, result.ours
    time = [*markdown.beside(stock.seconds, ours.seconds), markdown.ratio(*result.shared)]
    return [result.title, *time, round(stock.megabytes), f"{ours.megabytes - stock.megabytes:+.0f}"]


def work(result: Result) -> list[object]:
    reports = result.reports
    matches = total(reports, "matches")
    without_z3 = markdown.share(matches - total(reports, "matches_reaching_z3"), matches)
    counts = [total(reports, name) for name in ("z3_contexts", "undecided")]
    times = [round(total(reports, f"{stage}_micros") / 1000) for stage in STAGES]
    return [result.title, len(reports), matches, without_z3, *counts, *times]


def found(run: Run) -> set[tuple[str, int, str]]:
    return {(it.file, it.line, it.kind) for it in warnings(run.messages)}


def print_differences(results: list[Result]) -> None:
    changes = [
        (result.title, f"{file}:{line}", kind, change)
        for result in results
        for change, one, other in (
            ("gone", result.stock, result.ours),
            ("new", result.ours, result.stock),
        )
        for file, line, kind in sorted(found(one) - found(other))
    ]
    before = sum(len(found(result.stock)) for result in results)
    gone = sum(change[-1] == "gone" for change in changes)
    markdown.paragraph(
        f"Stock GHC gives {before} warnings. With Airtight {gone} are gone "
        f"and {len(changes) - gone} are new."
    )
    if changes:
        markdown.table(["Package", "Place", "Warning", "Change"], changes)


def instruction_rows(packages: list[Package]) -> Iterator[list[object]]:
    all_ours = all_stock = 0.0
    for package in packages:
        commands = [[*compiler, *package.arguments] for compiler in (AIRTIGHT, STOCK)]
        # Unlike times, counts do not disturb each other.
        with ThreadPoolExecutor() as pool:
            counts = pool.map(measure.instructions, commands, repeat(package.fetch()))
        ours, stock = (count / 1e9 for count in counts)
        all_ours, all_stock = all_ours + ours, all_stock + stock
        yield [package.title, *markdown.beside(stock, ours)]
    yield ["**All**", *markdown.beside(all_stock, all_ours)]


def section(settings: Settings) -> None:
    results: list[Result] = []

    def costs() -> Iterator[list[object]]:
        for package in settings.packages:
            results.append(measured(package, settings.runs))
            yield cost(results[-1])
        yield cost(summed(results))

    markdown.paragraph("CPU time and peak memory of `ghc -fno-code`, with pattern warnings on.")
    markdown.table(["Package", *markdown.TIMES, "GHC (MB)", "Airtight (MB more)"], costs())

    markdown.paragraph("The plugin's own counts and wall times, from one further run.")
    headings = ["Package", "Modules", "Matches", "Without Z3", "Z3 contexts", "Undecided"]
    stages = [f"{stage} (ms)" for stage in STAGES]
    markdown.table(headings + stages, map(work, [*results, summed(results)]))

    print_differences(results)
    if settings.instructions:
        markdown.paragraph("Billions of instructions, counted by valgrind.")
        markdown.table(["Package", "GHC", "Airtight", "Ratio"], instruction_rows(settings.packages))
