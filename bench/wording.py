"""Looks for the compiler's internals in all that Airtight says of the real packages."""

from collections.abc import Iterator

from bench import markdown, measure
from bench.corpus import Package
from bench.measure import AIRTIGHT, Failure
from bench.settings import Settings
from tests.wording import internals


def messages(package: Package) -> Iterator[str]:
    """Each warning, and each counterexample and obstacle of the audit."""
    command = [*AIRTIGHT, measure.option("audit"), *package.arguments]
    for report in measure.reported(command, package.fetch())[1]:
        yield from (it["message"] for match in report["matches"] for it in match["warnings"])
        for place in report["obligations"]:
            yield from filter(
                None, [place["obstacle"], (place["counterexample"] or {}).get("input")]
            )


def section(settings: Settings) -> None:
    read = [(it.name, message) for it in settings.packages for message in messages(it)]
    leaks = [f"{name}: {line}" for name, message in read for line in internals(message)]
    markdown.paragraph(
        f"Of {len(read)} messages, {len(leaks)} lines show the compiler's internals."
    )
    if leaks:
        raise Failure("\n".join(["a user could not have typed these:", *leaks]))
