"""Audits many programs as one, runs them, and compares."""

import json
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cli.command import AIRTIGHT, FINDINGS
from compilers import run

from .generator import Program, generate

BATCH_SIZE = 250
MODULES = ["Low", "Middle", "Top"]
UNSOUND, UNLISTED, WRONG_EXAMPLE = "unsound", "not listed", "wrong counterexample"
DIVERGES = -1
RUN = ["-v0", "-w", "-O0", "-fpedantic-bottoms", "-ignore-dot-ghci"]
IMPORTS = """\
import Control.Applicative
import Control.Monad
import Control.Monad.ST (runST)
import Control.Monad.Trans.Class (lift)
import Control.Monad.Trans.Except (runExcept, throwE)
import Control.Monad.Trans.Reader (ask, runReader)
import qualified Control.Monad.Trans.State.Lazy as Lazy
import qualified Control.Monad.Trans.State.Strict as Strict
import Control.Monad.Trans.Writer.Lazy (runWriter, tell)
import qualified Data.Array as Array
import Data.Bits
import Data.Char
import Data.Functor.Identity
import Data.Int
import Data.List
import qualified Data.List.NonEmpty as NonEmpty
import qualified Data.Map as Map
import Data.Maybe
import Data.Ratio
import Data.STRef
import qualified Data.Sequence as Seq
import qualified Data.Set as Set
import qualified Data.Text as Text
import Data.Word
import Shared
"""
EXTENSIONS = "{-# LANGUAGE BangPatterns, ExtendedDefaultRules, MonoLocalBinds #-}\n"
DEFAULTS = "default (Int, [])\n"

Obligation = dict[str, Any]


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    # Each has a kind, the program's name, a detail and the source.
    disagreements: list[dict[str, str]] = field(default_factory=list)


def signed(declaration: str, first_place: int) -> str:
    """The declaration with each `@(call)` as `(at PLACE (call))`."""
    pieces, is_place, place = [], [], first_place
    for piece in re.split(r"((?<!\w)@\(|[()])", declaration):
        if piece == "@(":
            pieces.append(f"(at {place} (")
            place += 1
        else:
            pieces.append("))" if piece == ")" and is_place[-1] else piece)
        if piece in ("(", "@("):
            is_place.append(piece == "@(")
        elif piece == ")":
            is_place.pop()
    return "".join(pieces)


def laid_out(declaration: str) -> list[str]:
    """Its lines. Each but the first opens with a place, so a line's number names that."""
    first, *others = re.split(r"(?<!\w)@\(", declaration)
    return [first, *(f"  ({it}" for it in others)]


class Batch:
    def __init__(self, ghc: Path, folder: Path, programs: Sequence[Program]) -> None:
        self.ghc, self.folder, self.programs = ghc, folder, programs
        # The file, line and program of each place. Their numbers start at 1.
        self.places: list[tuple[str, int, Program]] = []
        self.running: list[str] = []
        (folder / "audited").mkdir()
        for name in ("Shared.hs", "Diverging.hs"):
            shutil.copy(Path(__file__).with_name(name), folder / "audited")
        for layer in range(len(MODULES)):
            self.write_module(layer)

    def write_module(self, layer: int) -> None:
        name = MODULES[layer]
        exported = ", ".join(it for program in self.programs for it in program.exports)
        header = f"module {name} {f'({exported})' if name == MODULES[-1] else ''} where\n"
        imports = "".join(f"import {it}\n" for it in ["Diverging", *MODULES[:layer]])
        lines = (EXTENSIONS + header + IMPORTS + imports + DEFAULTS).splitlines()
        for program in self.programs:
            for declaration in program.modules[layer]:
                self.running.append(signed(declaration, len(self.places) + 1))
                first, *others = laid_out(declaration)
                lines.append(first)
                for line in others:
                    lines.append(line)
                    self.places.append((f"{name}.hs", len(lines), program))
        (self.folder / "audited" / f"{name}.hs").write_text("\n".join(lines) + "\n")

    def audit(self) -> list[Obligation]:
        command = [AIRTIGHT, "audit", "--no-cache", "--format=json", "--ghc", self.ghc, "Top.hs"]
        # Z3 would take most of the time, and the generated functions test what it proves.
        result = run(*command, "--oracle=structural", cwd=self.folder / "audited", check=False)
        assert result.returncode in range(FINDINGS + 1), result.stderr
        obligations: list[Obligation] = json.loads(result.stdout)["obligations"]
        return obligations

    def execute(self, examples: dict[int, str]) -> list[list[str]]:
        """The words of each line that Driver.hs prints."""
        actions = [f"sweep ({it})" for program in self.programs for it in program.uses]
        for place, call in examples.items():
            call = re.sub(r"\b(_|undefined)\b", "stuck", call)
            actions.append(f"example {place} ({call})")
        main = "main = sequence_\n  [ " + "\n  , ".join(actions) + "\n  ]\n"
        body = "\n".join([*self.running, main])
        (self.folder / "Main.hs").write_text(
            f"{EXTENSIONS}{IMPORTS}import Driver\n{DEFAULTS}{body}"
        )
        output: str = run(self.ghc, *RUN, "-e", "main", "Main.hs", cwd=self.folder).stdout
        return [line.split() for line in output.splitlines()]

    def judge(self) -> Tally:
        tally, listed = Tally(), self.verdicts()
        examples = {
            place: it["counterexample"]["input"]
            for place, it in listed.items()
            # The driver cannot look into the abstract values that the other exports return.
            if it["verdict"] == "fails" and it["counterexample"]["input"].startswith("entry")
        }

        def disagree(kind: str, place: int, detail: str) -> None:
            file, line, program = self.places[place - 1]
            source = [it for module in program.modules for each in module for it in laid_out(each)]
            text = (self.folder / "audited" / file).read_text().splitlines()[line - 1].strip()
            found = {"kind": kind, "function": f"program {program.number}"}
            tally.disagreements.append(
                {**found, "detail": f"{detail}, at {text}", "source": "\n".join(source)}
            )

        threw = {}
        for event, number, *words in self.execute(examples):
            place = int(number)
            if event == "threw":
                threw[place] = "it throws on " + " ".join(words)
            elif number in words:
                threw[place] = "it throws on " + examples[place]
                tally.counts["counterexamples_that_throw_there"] += 1
            elif not words:
                disagree(WRONG_EXAMPLE, place, f"{examples[place]} returns")
            else:
                # Of several exceptions, a program may raise any.
                ending = "diverge" if set(words) == {str(DIVERGES)} else "throw_elsewhere"
                tally.counts[f"counterexamples_that_{ending}"] += 1
        for place, detail in threw.items():
            if place not in listed or listed[place]["verdict"] == "safe":
                disagree(UNSOUND if place in listed else UNLISTED, place, detail)
        tally.counts.update(programs=len(self.programs), places=len(listed), threw=len(threw))
        for it in listed.values():
            tally.counts["unreachable" if it.get("unreachable") else it["verdict"]] += 1
        return tally

    def verdicts(self) -> dict[int, Obligation]:
        """For each listed place: the first obligation on its line."""
        first: dict[tuple[str, int], Obligation] = {}
        for it in sorted(self.audit(), key=lambda it: it["span"]["column"]):
            first.setdefault((it["span"]["file"], it["span"]["line"]), it)
        numbered = enumerate(self.places, 1)
        return {place: first[it[:2]] for place, it in numbered if it[:2] in first}


def run_programs(
    ghc: Path,
    seed: object,
    numbers: Iterable[int],
    jobs: int = 1,
    batch: Callable[[Path, Path, Sequence[Program]], Batch] = Batch,
) -> Tally:
    tally, programs = Tally(), [generate(seed, it) for it in numbers]
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(jobs) as pool:
        shared = Path(temporary, "shared")
        shared.mkdir()
        for name in ("Shared.hs", "Driver.hs"):
            shutil.copy(Path(__file__).with_name(name), shared)
        # GHCi then finds object code for these, and interprets the programs alone.
        run(ghc, *RUN, "-fobject-code", "-e", "return ()", "Driver.hs", cwd=shared)

        def judge(start: int) -> Tally:
            folder = shutil.copytree(shared, Path(temporary, str(start)))
            return batch(ghc, folder, programs[start : start + BATCH_SIZE]).judge()

        for part in pool.map(judge, range(0, len(programs), BATCH_SIZE)):
            tally.counts += part.counts
            tally.disagreements += part.disagreements
    return tally


def figures(tally: Tally) -> dict[str, int]:
    """`safe` leaves out the places that nothing reaches."""
    kinds = Counter(it["kind"] for it in tally.disagreements)
    faults = {kind.replace(" ", "_"): kinds[kind] for kind in (UNSOUND, UNLISTED, WRONG_EXAMPLE)}
    return {"programs": tally.counts["programs"], **faults, **dict(sorted(tally.counts.items()))}
