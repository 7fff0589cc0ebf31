"""The generated families at two sizes: whether the answer is exact, and how its cost grows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import markdown, measure
from bench.families import Family
from bench.measure import AIRTIGHT, STOCK, Failure, Run
from bench.settings import Settings
from tests.compilers import markers, verdicts

SCALE = 10


@dataclass(frozen=True)
class Work:
    """The plugin's own share of one module."""

    length: int
    exact: bool
    steps: int
    seconds: float


def figures(run: Run, label: str) -> list[float]:
    """The numbers on one line of what the `stats` option prints."""
    line = re.search(rf"(?m)^  {re.escape(label)}:(.*)", run.messages)
    if not line:
        raise Failure(f"the plugin printed no {label!r} line:\n{run.messages}")
    return [float(number) for number in re.findall(r" ([\d.]+)", line[1])]


def work(module: Path, runs: int = 1) -> Work:
    """Not read from a report: that lists every missing pattern, which a build does not."""
    command = [*AIRTIGHT, measure.option("stats"), module.name]
    results = [measure.once(command, module.parent) for _ in range(runs)]
    messages = results[0].messages
    return Work(
        length=module.stat().st_size,
        # A warning that was only given for want of budget is not exact, even where it is right.
        exact=verdicts(messages) == markers(module) and "not decided" not in messages,
        steps=int(figures(results[0], "work")[0]),
        seconds=min(sum(figures(run, "time (ms)")) for run in results) / 1000,
    )


def exactness(work: Work) -> str:
    return "yes" if work.exact else "**no**"


def growth(family: Family, small: Work, large: Work) -> list[object]:
    length = large.length / small.length
    time, steps = large.seconds / small.seconds, large.steps / small.steps
    factors = [f"×{it:.1f}" for it in (length, time, steps)]
    return [
        family.name,
        exactness(large),
        *factors,
        f"{time / length:.2f}",
        f"{steps / length:.2f}",
    ]


def section(settings: Settings) -> None:
    growths: list[list[object]] = []

    def rows(folder: Path) -> Iterator[list[object]]:
        for family in settings.families:
            module = family.write(family.size, folder)
            commands = [[*STOCK, "-w", module.name], [*AIRTIGHT, module.name]]
            # These runs are so short that the least of a few is still noise.
            stock, ours = measure.in_turn(commands, folder, 5 * settings.runs)
            shared = markdown.ratio(*measure.sharing_a_core(commands, folder, 5 * settings.runs))
            small = work(module, settings.runs)
            large = work(family.write(SCALE * family.size, folder), settings.runs)
            growths.append(growth(family, small, large))
            cpu = markdown.beside(stock.seconds, ours.seconds)
            own = f"{1000 * small.seconds:,.1f}"
            yield [family.name, family.size, exactness(small), *cpu, shared, own, small.steps]

    markdown.paragraph("CPU time beside `ghc -fno-code -w`, which checks no patterns at all.")
    headings = ["Family", "Size", "Exact", *markdown.TIMES, "Own (ms)", "Steps"]
    with TemporaryDirectory() as folder:
        markdown.table(headings, rows(Path(folder)))
    markdown.paragraph(f"Growth from that size to {SCALE} times it.")
    headings = ["Family", "Exact", "Length", "Own time", "Steps", "Time / length", "Steps / length"]
    markdown.table(headings, growths)
