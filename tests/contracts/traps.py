"""Runs calls of the real libraries, and has the audit judge a trap on what each one gave."""

import json
import re
import shutil
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

from cli.command import AIRTIGHT, FINDINGS
from compilers import PLAIN, Compiler, run

from .samples import SORTS, Sampler, arrows, parts, spell, view
from .subjects import MADE_UP, Library, Subject
from .tables import Contract

# These throw for a reason that the audit says it leaves out, such as a conversion's range.
OUTSIDE = {"fail", "throwIO", "fromEnum", "fromInteger", "fromIntegral", "fromRational"}
OUTSIDE |= {"shiftL", "shiftR", "genericLength"}
# How often a contract is tried again, in case a type was guessed that lacks an instance.
ROUNDS = 6
EXTENSIONS = "{-# LANGUAGE BangPatterns, MagicHash, ScopedTypeVariables #-}\n"
FAILURES = r"\b(planted|outside|thrown)\b"

Obligation = dict[str, Any]


@dataclass(frozen=True)
class Call:
    contract: Contract
    expression: str
    # What the audit does not get to see, as a pattern with its type, and its value in the run.
    parameter: str = "()"
    argument: str = "()"


@dataclass
class Outcome:
    counts: Counter[str] = field(default_factory=Counter)
    untested: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def write_call(contract: Contract, subject: Subject, random: Random) -> Call:
    sampler, (parameters, result) = Sampler(random, subject.type), arrows(subject.type)
    arguments = [sampler.value(it) for it in parameters]

    def viewed() -> str:
        call = " ".join([f"({subject.expression} :: {spell(subject.type)})", *arguments])
        return call if view(result) == "id" else f"({view(result)}) ({call})"

    if len(parameters) > 1 and sampler.may_be_partial and random.random() < 0.15:
        # Which of the two does it force first?
        first, second = random.sample(range(len(parameters)), 2)
        arguments[first], arguments[second] = "undefined", "diverging"
        return Call(contract, viewed())
    if not parameters or random.random() < 0.5:
        return Call(contract, viewed())
    position = random.randrange(len(parameters))
    ty, real = parameters[position], arguments[position]
    if random.random() < 0.5:
        # The prover gets a set of values, where a literal would give it one.
        sampler.may_be_partial = False
        arguments[position] = f"(if flag then {real} else {sampler.value(ty)})"
        return Call(contract, viewed(), "flag", "True")
    # The trap then tests what the result is taken to tell of the argument, or the reverse.
    arguments[position] = "given"
    both = random.sample([viewed(), f"({view(ty)}) given"], 2)
    return Call(contract, f"({', '.join(both)})", f"(given :: {spell(ty)})", real)


class Trial:
    def __init__(
        self, ghc: Compiler, folder: Path, contracts: list[Contract], seed: object
    ) -> None:
        self.ghc, self.folder, self.random = ghc, folder, Random(str(seed))
        self.contracts = [it for it in contracts if it.name not in MADE_UP]
        for module in Path(__file__).parent.glob("*.hs"):
            shutil.copy(module, folder)
        self.library = Library(ghc, folder, self.contracts)

    def propose(self, contract: Contract) -> Call | None:
        subject = self.library.subject(contract, self.random)
        if subject is None or any(it[0] not in ("->", *SORTS) for it in parts(subject.type)):
            return None
        return write_call(contract, subject, self.random)

    def observe(self, calls: list[Call]) -> list[tuple[Call, str]]:
        """Each call that GHC accepts, and a pattern for its result."""
        header = f"{EXTENSIONS}import Prelude hiding (undefined)\nimport Observe\n"
        header += self.library.imports
        lines = [
            f"c{at} = observe {at} ((\\{it.parameter} -> {it.expression}) {it.argument})\n"
            for at, it in enumerate(calls)
        ]
        names = ", ".join(f"c{at}" for at in range(len(calls)))
        (self.folder / "Main.hs").write_text(f"{header}{''.join(lines)}main = attempt [{names}]\n")
        flags = ["-v0", "-w", "-fpedantic-bottoms", "-ignore-dot-ghci", *PLAIN]
        flags += [
            "-fdefer-type-errors",
            "-Wdeferred-type-errors",
            "-Wdeferred-out-of-scope-variables",
        ]
        # With -e it would print no warning.
        ran = self.ghc.stock(*flags, "--interactive", "Main.hs", cwd=self.folder, input="main\n")
        assert "\x01" in ran.stdout, ran.stderr
        # Any other error is a fault in a sample, and would keep GHC from telling of these.
        for message in ran.stderr.split("\nMain.hs:")[1:]:
            assert "No instance for" in message, message
        first = header.count("\n") + 1
        refused = {int(it) - first for it in re.findall(r"(?m)^Main\.hs:(\d+):", ran.stderr)}
        seen = re.findall(r"(?m)^\x01(\d+) (.*)", ran.stdout)
        return [(calls[int(at)], pattern) for at, pattern in seen if int(at) not in refused]

    def audit(self, observed: list[tuple[Call, str]]) -> list[list[list[Obligation]]]:
        """For each call: the places in it, behind its pattern, and behind any other."""
        header = f"{EXTENSIONS}module Traps where\n{self.library.imports}diverging = diverging\n"
        lines = []
        for at, (call, pattern) in enumerate(observed):
            forced = "seq stuck ()" if re.search(FAILURES, pattern) else "()"
            pattern = re.sub(FAILURES, "_", re.sub(FAILURES, "stuck", pattern, count=1))
            lines += [
                f"t{at} {call.parameter} = case {call.expression.replace('endless ', '')} of",
                f'  {pattern} -> (error "seen" :: (), {forced})',
                '  _ -> error "not seen"',
            ]
        (self.folder / "Traps.hs").write_text(header + "\n".join(lines) + "\n")
        command = [
            AIRTIGHT,
            "audit",
            "--no-cache",
            "--format=json",
            "--ghc",
            self.ghc.plugged,
            "Traps.hs",
            # Or no caller could apply its constructors.
            "Own.hs",
        ]
        # What the match checker knows of the libraries has tests of its own.
        result = run(*command, "--oracle=structural", cwd=self.folder, check=False)
        assert result.returncode in range(FINDINGS + 1), result.stderr
        places = defaultdict(list)
        for it in json.loads(result.stdout)["obligations"]:
            if it["span"]["file"] == "Traps.hs":
                places[it["span"]["line"] - header.count("\n") - 1].append(it)
        return [[places[3 * at + it] for it in range(3)] for at in range(len(observed))]

    def run(self, calls_each: int) -> Outcome:
        outcome, observed, lacking = Outcome(), [], self.contracts
        for _ in range(ROUNDS):
            proposed = (self.propose(it) for it in lacking for _ in range(calls_each))
            if calls := [it for it in proposed if it]:
                observed += self.observe(calls)
            tested = {call.contract for call, _ in observed}
            lacking, calls_each = [it for it in lacking if it not in tested], 6
        outcome.untested = [str(it) for it in lacking]
        outcome.counts.update(contracts=len(self.contracts) - len(lacking), calls=len(observed))
        for (call, pattern), (own, seen, unseen) in zip(observed, self.audit(observed)):
            if fault := judge(call, pattern, own, seen, unseen):
                given = f" with {call.parameter} = {call.argument}" * (call.parameter != "()")
                outcome.faults.append(
                    f"{call.contract}: {fault}\n    {call.expression}{given}\n    gives {pattern}"
                )
            outcome.counts["calls_that_throw"] += bool(re.search(FAILURES, pattern))
            outcome.counts["results_that_the_prover_foresaw"] += not may_throw(unseen)
        return outcome


def may_throw(places: list[Obligation]) -> bool:
    return any(it["verdict"] != "safe" for it in places)


def judge(
    call: Call,
    pattern: str,
    own: list[Obligation],
    seen: list[Obligation],
    unseen: list[Obligation],
) -> str | None:
    failure = next(iter(re.findall(FAILURES, pattern)), None)
    planted = [it for it in own if it["subject"] == "undefined" != call.contract.name]
    others = [it for it in own if it not in planted]
    if not may_throw(seen):
        return "the real result is ruled out"
    if failure == "planted" and planted and not may_throw(planted):
        return "it forces an `undefined` that is called safe"
    if failure == "thrown" and call.contract.name not in OUTSIDE and not may_throw(others):
        return "it throws, and is " + ("called safe" if others else "not listed")
    refuted = unseen + ([] if failure else own)
    if call.parameter == "()" and any(it["verdict"] == "fails" for it in refuted):
        return "it is said to fail where it does not"
    return None
