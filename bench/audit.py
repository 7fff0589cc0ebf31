"""The whole-program audit on real packages: its cost, its verdicts, and why some stay unknown."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import markdown, measure
from bench.corpus import Package
from bench.measure import STOCK, Report, Run
from bench.settings import Settings
from tests.compilers import BUILD

VERDICTS = ["safe", "fails", "unknown"]
SHARES = ["Places", "Safe", "Fails", "Unknown", "Safe as unreachable"]
COSTS = ["GHC (s)", "Audit (s)", "Ratio", "GHC (MB)", "Audit (MB)"]
MOST_LISTED = 15
# Exit status 1 says only that some place fails.
AUDIT: measure.Command = ["sh", "-c", '"$@" || test $? = 1', "sh", BUILD / "airtight", "audit"]


@dataclass(frozen=True)
class Audit:
    stock: Run
    ours: Run
    places: list[Report]

    @property
    def costs(self) -> list[object]:
        memory = round(self.stock.megabytes), round(self.ours.megabytes)
        return [*markdown.beside(self.stock.seconds, self.ours.seconds), *memory]


def audited(arguments: Sequence[str], folder: Path, runs: int) -> Audit:
    """With GHC's arguments, whose modules are the entry points. Nothing comes from the cache."""
    with TemporaryDirectory() as scratch:
        report = Path(scratch, "audit.json")
        options = ["--no-cache", "--format=json", f"--output={report}"]
        ours: measure.Command = [*AUDIT, *options, "--", *arguments]
        stock, own = measure.in_turn([[*STOCK, *arguments], ours], folder, runs)
        return Audit(stock, own, json.loads(report.read_bytes())["obligations"])


def entry_modules(package: Package, folder: Path) -> list[str]:
    """What a library exposes, less the modules that these flags leave out; or else `Main`."""
    if package.modules == ["Main"]:
        return package.modules
    description = re.sub(r"--.*", "", (folder / f"{package.name}.cabal").read_text())
    # A field goes on for as long as its lines are indented further than its name.
    fields = re.findall(r"(?im)^( *)exposed-modules:(.*(?:\n(?:\1 .*| *$))*)", description)
    exposed = {it for _, field in fields for it in re.findall(r"[\w.]+", field)}
    with TemporaryDirectory() as scratch:
        rules = Path(scratch, "rules")
        listing = ["-M", "-dep-suffix", "", "-dep-makefile", str(rules)]
        measure.once(["ghc", *listing, *package.arguments[1:]], folder)
        objects = re.findall(r"(?m)^(\S+)\.o :", rules.read_text())
    built = {it.replace("/", ".") for it in objects}
    return sorted(name for name in exposed if any(it.endswith(f".{name}") for it in built))


def shares(places: list[Report]) -> list[object]:
    counts = Counter(it["verdict"] for it in places)
    unreachable = sum(it.get("unreachable", False) for it in places)
    parts = [*(counts[it] for it in VERDICTS), unreachable]
    return [len(places), *(markdown.share(it, len(places)) for it in parts)]


def cause(place: Report) -> str:
    """Where an unknown place's fact was lost, without the names and lines of that one case."""
    lost: str = place["obstacle"].rpartition("; ")[2].partition(": ")[0]
    return re.sub(r"‘[^’]*’|`[^`]*`|\S+:\d+", "…", lost)


def section(settings: Settings) -> None:
    audits: list[Audit] = []

    def whole(runs: list[Run]) -> Run:
        return Run(sum(it.seconds for it in runs), max(it.megabytes for it in runs), "")

    def rows() -> Iterator[list[object]]:
        for package in settings.packages:
            folder = package.fetch()
            entered = replace(package, modules=entry_modules(package, folder))
            audits.append(audited(entered.arguments, folder, settings.runs))
            yield [package.title, *audits[-1].costs, *shares(audits[-1].places)]
        stock, ours = whole([it.stock for it in audits]), whole([it.ours for it in audits])
        places = [it for each in audits for it in each.places]
        yield ["**All**", *Audit(stock, ours, places).costs, *shares(places)]

    markdown.paragraph(
        "CPU time, and the peak memory of the largest process, beside `ghc -fno-code`. "
        "The entry points are a library's exposed modules, or `main`."
    )
    markdown.table(["Package", *COSTS, *SHARES], rows())

    places = [it for each in audits for it in each.places]
    subjects = Counter(it["subject"] for it in places).most_common(MOST_LISTED)
    markdown.table(
        ["Commonest subjects", *SHARES],
        (
            [markdown.code(subject), *shares([it for it in places if it["subject"] == subject])]
            for subject, _ in subjects
        ),
    )

    unknown = [it for it in places if it["verdict"] == "unknown"]
    causes = Counter(map(cause, unknown))
    pairs = Counter(f"{markdown.code(it['subject'])}: {cause(it)}" for it in unknown)
    for heading, counts in (("Cause", causes), ("Subject and cause", pairs)):
        markdown.table(
            [heading, "Unknown", "Share"],
            (
                [name, count, markdown.share(count, len(unknown))]
                for name, count in counts.most_common(MOST_LISTED)
            ),
        )
