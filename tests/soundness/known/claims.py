"""Runs the cases in GHC, and reads the engine's view of each result from its warnings."""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from compilers import CHECK, option

from .cases import HEADER, Case, unboxers
from .values import BOTTOM, FLOATING, NUMBERS, VALUES, WIDTHS, haskell_type, source, values

THROWS, PARTLY_DEFINED = "throws", "_"
PRINTER = f"""
say :: Show a => a -> IO ()
say x = putStrLn =<< attempt "{THROWS}" (evaluate x >> attempt "{PARTLY_DEFINED}" shown)
  where
    shown = let text = showsPrec 11 x "" in text <$ evaluate (length text)
    attempt other action = action `catch` \\(SomeException _) -> pure other

each1 :: [a] -> (a -> IO ()) -> String -> IO ()
each1 xs action = mapM_ (action . (xs !!) . ord)

each2 :: [a] -> [b] -> (a -> b -> IO ()) -> String -> IO ()
each2 xs ys action (x : y : rest) = action (xs !! ord x) (ys !! ord y) >> each2 xs ys action rest
each2 _ _ _ _ = pure ()
"""
FLOAT_TESTS = {
    "NaN": "isNaN {0}",
    "Infinity": "{0} > 0 && isInfinite {0}",
    "(-Infinity)": "{0} < 0 && isInfinite {0}",
    "0.0": "{0} == 0 && not (isNegativeZero {0})",
    "(-0.0)": "isNegativeZero {0}",
}
# What each special value is after `negate`.
NEGATED = {"0 / 0": "NaN", "1 / 0": "(-Infinity)", "-1 / 0": "Infinity"}
NEGATED |= {"0.0": "(-0.0)", "-0.0": "0.0"}


@dataclass(frozen=True)
class Claim:
    case: Case
    arguments: tuple
    # As `show` gives it, or THROWS or PARTLY_DEFINED.
    result: str

    def __str__(self):
        return f"{self.case.name}: {self.call()} is {self.result}"

    def call(self, variables=""):
        """The expression with its arguments written in, but for these."""
        texts = dict(zip("ab", map(source, self.arguments, self.case.parameters)))
        texts.update(zip(variables, variables))
        return re.sub(r'(?<!")\b[ab]\b', lambda it: texts[it[0]], self.case.expression)

    def test(self):
        """A guard that holds just if `r` is the result."""
        if self.result in FLOAT_TESTS:
            return FLOAT_TESTS[self.result].format("r")
        if self.result == THROWS:
            return "_ <- r"
        # Inside a structure these cannot be told apart by a pattern.
        return re.sub(r"\bNaN\b|-?\b0\.0\b", "_", self.result) + " <- r"

    def variables(self):
        """The arguments that can be left to Z3, each as a name, a type and a value."""
        name, width = self.case.name, WIDTHS.get(self.case.subject, 0)
        variables = [
            (variable, haskell_type(ty), value)
            for variable, ty, value in zip("ab", self.case.parameters, self.arguments)
            if value != BOTTOM and haskell_type(ty) in [*NUMBERS, "Char"]
            # Any other shift or power is modelled only as a literal.
            if ty != "Index" or (0 <= value < width and name != "Real.^")
        ]
        if "Rational" in name or not self.case.is_arithmetic:
            return []
        # Between two unknowns these take seconds on wide types, and are opaque on unbounded ones.
        is_costly = re.search(r"(?i)[*&|^]|times|div|mod|quot|rem|xor|shift|bit$", name)
        return variables[:1] if is_costly and width != 8 else variables


class IndexClaim(Claim):
    """A claim in which only the index of a shift or a bit is left to the oracle."""

    def variables(self):
        if self.case.parameters[-1:] != ("Index",) or self.case.name == "Real.^":
            return []
        name, value = list(zip("ab", self.arguments))[-1]
        width = WIDTHS.get(self.case.subject, 0)
        least = 1 - width if self.case.name == "Bits.shift" else 0
        return [(name, "Int", value)] if least <= value < width else []


def pin(variable, ty, value):
    """A condition that leaves one value, in a way that only Z3 sees through. `k` is an Int."""
    if ty == "Char":
        return f"ord {variable} + k == ord {value} && k + k == k"
    if value in NEGATED:
        return FLOAT_TESTS[NEGATED[value]].format(f"(negate {variable})")
    if ty in FLOATING:
        return f"negate {variable} == negate ({value})"
    slack = source("fromIntegral k", ty)
    return f"{variable} + {slack} == {source(value, ty)} && {slack} + {slack} == {slack}"


class Bench:
    """A folder in which one compiler runs cases and checks claims."""

    def __init__(self, ghc, folder):
        self.ghc, self.folder = ghc, folder
        self.preamble = HEADER + unboxers(ghc.release) + "main :: IO ()\n"
        shutil.copy(Path(__file__).parents[1] / "Small.hs", folder)

    def compute(self, cases):
        """A claim for each input, from pairs of a case and its inputs."""
        lists = {name: f"values{number}" for number, name in enumerate(VALUES)}
        actions = []
        for case, inputs in cases:
            # Positions in a string cost GHC far less than the values themselves would.
            pairs = (pair for it in inputs for pair in zip(it, case.parameters))
            positions = "".join(f"\\{values(ty).index(value)}" for value, ty in pairs)
            variables = "ab"[: len(case.parameters)]
            action = f"say ({case.expression})"
            if variables:
                sources = " ".join(lists[it] for it in case.parameters)
                action = f'(\\{" ".join(variables)} -> {action})'
                action = f'each{len(variables)} {sources} {action} "{positions}"'
            actions.append(action)
        text = self.preamble + "main = sequence_\n  [ " + "\n  , ".join(actions) + "\n  ]\n"
        text += PRINTER
        for ty, name in lists.items():
            text += f"{name} = [{', '.join(source(it, ty) for it in values(ty))}]\n"
        (self.folder / "Compute.hs").write_text(text)
        flags = ["-v0", "-w", "-ignore-dot-ghci", "-e", "main", "Compute.hs"]
        results = self.ghc.stock(*flags, cwd=self.folder).stdout.splitlines()
        calls = [(case, it) for case, inputs in cases for it in inputs]
        return [Claim(*call, result) for call, result in zip(calls, results, strict=True)]

    def check(self, definitions, *options):
        """The report, and the first line of each definition."""
        # As exports the definitions are entry points, which they would not be in a `Main`.
        library = self.preamble.replace("\nimport", "\nmodule Claims where\nimport", 1)
        lines, starts = (library + "main = pure ()").splitlines(), []
        for number, definition in enumerate(definitions):
            starts.append(len(lines) + 1)
            lines += f"claim{number} {definition}".splitlines()
        (self.folder / "Claims.hs").write_text("\n".join(lines) + "\n")
        flags = option("report=report", *options)
        self.ghc.run(*CHECK, *flags, "Claims.hs", cwd=self.folder)
        (path,) = (self.folder / "report").glob("Claims-*.json")
        return json.loads(path.read_text(encoding="utf-8")), starts

    def judge(self, claims, pinned):
        """The claims that the engine contradicts, those it leaves open, and its statistics."""
        report, starts = self.check(definition(it, pinned) for it in claims)
        warnings = (it for match in report["matches"] for it in match["warnings"])
        kinds = {it["span"]["line"]: it["kind"] for it in warnings}
        wrong, undecided = [], []
        for claim, start in zip(claims, starts):
            forcing, expected, other = (kinds.get(start + it) for it in (1, 2, 3))
            if claim.result == THROWS:
                is_sound, is_exact = forcing == "inaccessible", bool(expected)
            else:
                returns = forcing == "redundant" or not claim.case.is_total()
                is_sound, is_exact = not expected, returns and bool(other)
            if not is_sound or kinds.get(start) == "unchecked":
                wrong.append(claim)
            elif not is_exact and claim.case.is_modelled(*claim.arguments):
                undecided.append(claim)
        return wrong, undecided, report["stats"]

    def audit(self, claims):
        """For each claim, the verdicts on the partial calls in it."""
        report, starts = self.check((f"() = {it.call()}" for it in claims), "audit")
        verdicts = {start: set() for start in starts}
        for obligation in report["obligations"]:
            verdicts[obligation["span"]["line"]].add(obligation["verdict"])
        return list(verdicts.values())


def definition(claim, pinned):
    """The second line is inaccessible if the call may throw. The third is dead if it cannot give
    the result, and the fourth if it can give no other."""
    head, call = "()", claim.call()
    if pinned:
        variables = claim.variables()
        patterns = " ".join(f"({name} :: {ty})" for name, ty, _ in variables)
        pins = " && ".join(pin(*it) for it in variables)
        head = f"{patterns} (k :: Int) | not ({pins}) = ()"
        call = claim.call([it[0] for it in variables])
    guards = ["!_ <- r, LT <- GT", claim.test(), "otherwise"]
    return head + "".join(f"\n  | {it} = ()" for it in guards) + f"\n  where r = {call}"
