"""What `airtight audit` costs on real packages when nothing has changed since the last one."""

import os
import resource
import subprocess
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from bench import markdown
from bench.corpus import Package
from bench.measure import Failure
from bench.settings import Settings
from tests.compilers import BUILD


def spent() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def twice(package: Package) -> list[float]:
    """The CPU time of an audit with an empty cache, and of the next."""
    folder, seconds, results = package.fetch(), [], set()
    with TemporaryDirectory() as cache:
        for _ in range(2):
            start = spent()
            audit = subprocess.run(
                [str(BUILD / "airtight"), "audit", "--format=json", "--", *package.arguments],
                cwd=folder,
                env={**os.environ, "AIRTIGHT_CACHE": cache},
                capture_output=True,
                encoding="utf-8",
            )
            seconds.append(spent() - start)
            results.add(audit.stdout)
            if audit.returncode not in (0, 1):
                raise Failure(f"cannot audit {package.title}:\n{audit.stderr}")
    if len(results) > 1:
        raise Failure(f"the second audit of {package.title} differs from the first")
    return seconds


def section(settings: Settings) -> None:
    def rows() -> Iterator[list[object]]:
        for package in settings.packages:
            rounds = [twice(package) for _ in range(settings.runs)]
            first, second = min(it[0] for it in rounds), min(it[1] for it in rounds)
            yield [package.title, f"{first:.2f}", f"{second:.3f}", f"{second / first:.1%}"]

    markdown.table(["Package", "First (s)", "Second (s)", "Share"], rows())
