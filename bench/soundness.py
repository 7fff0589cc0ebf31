"""The long runs of the harnesses in tests/, which put each verdict to the test by running."""

import json
import subprocess
import sys
from collections.abc import Iterator

from bench import markdown
from bench.measure import Failure
from bench.settings import Settings
from tests.compilers import TESTS

SEED = 1


def figures(name: str, value: object) -> Iterator[list[object]]:
    """A row for each number in the harness's summary. A list is given by its length."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from figures(f"{name}: {key}" if name else key, inner)
    else:
        yield [name.replace("_", " "), len(value) if isinstance(value, list) else value]


def section(settings: Settings) -> None:
    for harness in (
        f"soundness --functions {settings.functions}",
        f"soundness --functions {settings.functions} --audit",
        f"soundness.inferred --functions {settings.functions}",
        f"soundness --programs {settings.programs}",
        f"contracts --calls {settings.calls}",
    ):
        command = ["-m", *harness.split(), "--seed", str(SEED)]
        run = subprocess.run(
            [sys.executable, *command, "--json"], cwd=TESTS, stdout=subprocess.PIPE
        )
        shown = f"`python3 {' '.join(command)}`, in `tests/`"
        if run.stdout:
            markdown.paragraph(f"{shown}:")
            markdown.table(["Figure", "Value"], figures("", json.loads(run.stdout)))
        if run.returncode:
            raise Failure(f"{shown}, exited with {run.returncode}")
