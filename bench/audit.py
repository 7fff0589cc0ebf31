"""The crash audit on real packages: its cost, its verdicts, and what stands in its way."""

from collections import Counter
from collections.abc import Iterator

from bench import markdown, measure
from bench.measure import AIRTIGHT, STOCK, Report
from bench.settings import Settings

VERDICTS = ["safe", "fails", "unknown"]
MOST_LISTED = 15


def shares(obligations: list[Report]) -> list[object]:
    counts = Counter(it["verdict"] for it in obligations)
    return [len(obligations), *(markdown.share(counts[it], len(obligations)) for it in VERDICTS)]


def section(settings: Settings) -> None:
    obligations: list[Report] = []

    def rows() -> Iterator[list[object]]:
        all_ours = all_stock = 0.0
        for package in settings.packages:
            folder = package.fetch()
            audit = [*AIRTIGHT, measure.option("audit"), *package.arguments]
            commands = [[*STOCK, *package.arguments], audit]
            stock, ours = (it.seconds for it in measure.in_turn(commands, folder, settings.runs))
            own = [it for each in measure.reported(audit, folder)[1] for it in each["obligations"]]
            obligations.extend(own)
            all_ours, all_stock = all_ours + ours, all_stock + stock
            yield [package.title, *markdown.beside(stock, ours), *shares(own)]
        yield ["**All**", *markdown.beside(all_stock, all_ours), *shares(obligations)]

    verdicts = ["Obligations", *map(str.capitalize, VERDICTS)]
    markdown.table(["Package", "GHC (s)", "Audit (s)", "Ratio", *verdicts], rows())

    subjects = Counter(it["subject"] for it in obligations).most_common(MOST_LISTED)
    markdown.table(
        ["Commonest subjects", *verdicts],
        (
            [
                markdown.code(subject),
                *shares([it for it in obligations if it["subject"] == subject]),
            ]
            for subject, _ in subjects
        ),
    )

    obstacles = [it["obstacle"] for it in obligations if it["verdict"] == "unknown"]
    # An obstacle reads "KIND: NAME", or is a kind alone.
    kinds = [obstacle.partition(":")[0] for obstacle in obstacles]
    for heading, names in (("Kinds of obstacle", kinds), ("Commonest obstacles", obstacles)):
        markdown.table(
            [heading, "Count", "Share of unknown"],
            (
                [markdown.code(name), count, markdown.share(count, len(names))]
                for name, count in Counter(names).most_common(MOST_LISTED)
            ),
        )
