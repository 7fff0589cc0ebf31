"""Runs a compiler, and reads what it cost and what it said."""

import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

from tests.compilers import BUILD, CHECK

Command = Sequence[str | Path]
Report = dict[str, Any]

STOCK: Command = ["ghc", *CHECK]
AIRTIGHT: Command = [BUILD / "ghc", *CHECK]


class Failure(Exception):
    """A benchmark could not be run. The message says why."""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    messages: str


def option(word: str) -> str:
    return f"-fplugin-opt=Airtight:{word}"


@contextmanager
def started(command: Command, folder: Path) -> Iterator[Callable[[], Run]]:
    """Gives a function that waits for the command. Its cost includes that of its children."""
    with TemporaryDirectory() as scratch, TemporaryFile() as log:
        process = subprocess.Popen(
            [*command, "-outputdir", scratch],
            cwd=folder,
            env={**os.environ, "LC_ALL": "C.UTF-8"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )

        def wait() -> Run:
            _, status, usage = os.wait4(process.pid, 0)
            code = process.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            messages = log.read().decode(errors="replace")
            if code:
                raise Failure(f"{command[0]} exited with {code} in {folder}:\n{messages}")
            return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, messages)

        with process:
            yield wait


def once(command: Command, folder: Path) -> Run:
    with started(command, folder) as wait:
        return wait()


def in_turn(commands: Sequence[Command], folder: Path, runs: int) -> list[Run]:
    """Each command's least time and memory. They alternate, so a busy spell slows them all."""
    rounds = [[once(command, folder) for command in commands] for _ in range(runs)]
    return [
        Run(min(it.seconds for it in own), min(it.megabytes for it in own), own[0].messages)
        for own in zip(*rounds)
    ]


def sharing_a_core(commands: Sequence[Command], folder: Path, runs: int) -> list[float]:
    """Each command's mean CPU time when all run at once on one core.

    A shared machine changes speed from second to second. This way they all see the same changes.
    """
    pinned = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]

    def together() -> list[float]:
        with ExitStack() as stack:
            waits = [stack.enter_context(started([*pinned, *it], folder)) for it in commands]
            seconds = [wait().seconds for wait in waits]
        return seconds

    return [fmean(own) for own in zip(*(together() for _ in range(runs)))]


def instructions(command: Command, folder: Path) -> int:
    """Instructions executed, counted by valgrind, in the process and its children."""
    with TemporaryDirectory() as scratch:
        valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--trace-children=yes"]
        # Without its timer the runtime switches threads at the same places in every run.
        steady = ["+RTS", "-V0", "-RTS"]
        once([*valgrind, f"--cachegrind-out-file={scratch}/%p", *command, *steady], folder)
        counts = "".join(path.read_text(errors="replace") for path in Path(scratch).iterdir())
    return sum(map(int, re.findall(r"(?m)^summary: (\d+)", counts)))


def reported(command: Command, folder: Path) -> tuple[Run, list[Report]]:
    """A run that writes each module's report. That costs time, so it is never the timed one."""
    with TemporaryDirectory() as scratch:
        run = once([*command, option(f"report={scratch}")], folder)
        reports = [json.loads(path.read_bytes()) for path in sorted(Path(scratch).iterdir())]
    if not reports:
        raise Failure(f"the plugin wrote no report in {folder}:\n{run.messages}")
    return run, reports


def total(reports: Sequence[Report], statistic: str) -> int:
    return sum(report["stats"][statistic] for report in reports)
