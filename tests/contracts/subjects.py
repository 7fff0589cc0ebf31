"""For each contract, real functions at types without variables."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

from compilers import Compiler, run

from .samples import INT, QUALIFIERS, SORTS, Type, parse, parts, substitute
from .tables import Contract

PREAMBLE = """\
import Control.Exception (ArithException (Overflow), IOException, evaluate)
import Control.Monad (forever)
import Control.Monad.ST (runST)
import Data.Foldable (toList)
import Data.Functor.Identity
import Data.Int
import Data.Ratio
import Data.String (fromString)
import Data.Word
import Foreign.C.Types (CInt)
import GHC.Exts hiding (toList)
import Numeric.Natural
import Own
import System.Exit
import System.IO.Unsafe (unsafePerformIO)
"""
# Modules that their package hides, and one that has their functions.
HIDDEN = {"Data.OldList": "GHC.OldList", "Data.Text.Show": "Data.Text"}
# They are written as a library's, and only other contracts use them.
MADE_UP = {"probe", "readsDigits"}
# What cannot be called by its name on arguments that `samples` can write.
STAND_INS = {
    **{
        f"{it}#": f"\\(I# a) (I# b) -> I# (a {it}# b) :: Int -> Int -> Int"
        for it in "== /= < <= > >= + - *".split()
    },
    "fromString in `instance IsString for List`": "fromString :: [Char] -> [Char]",
    "ord#": r"\(C# c) -> I# (ord# c) :: Char -> Int",
    "isTrue#": r"\(I# a) (I# b) -> isTrue# (a <# b) :: Int -> Int -> Bool",
    "unpackCString#": r'\n -> drop n (unpackCString# "ab"#) :: Int -> [Char]',
    "runRW#": r"\x -> runRW# (\_ -> x) :: [Int] -> [Int]",
    "runST": r"\x -> runST (pure x >>= \y -> pure $! y) :: [Int] -> [Int]",
    "build": r"\x -> build (\cons nil -> foldr cons nil x) :: [Int] -> [Int]",
    "augment": r"\x -> augment (\cons nil -> foldr cons nil x) :: [Int] -> [Int] -> [Int]",
    "leftSection": r"\f x -> (x `f`) :: (Int -> Int -> Int) -> Int -> Int -> Int",
    "rightSection": r"\f x -> (`f` x) :: (Int -> Int -> Int) -> Int -> Int -> Int",
    "forever": r"\n -> forever (Lazy.StateT (\s -> if s > n then Left s else Right ((), s + 1)))"
    " :: Int -> Lazy.StateT Int (Either Int) Int",
}
MONADS = "Maybe | [] | IO | Identity | OneOf | Lazy.StateT Int Identity | Strict.StateT Int Maybe"
# What to try for a class's parameters, between bars. Without an entry it is Int, or Maybe.
INSTANCES = {
    "Eq": "Int | Int | Char | Odd",
    "Ord": "Int | Int | Char | Odd",
    "Num": "Int | Int8 | Integer | Natural | Odd",
    "Integral": "Int | Int8 | Word8 | Integer | One",
    "Ix": "Int | Int | Int8 | (Int, Int)",
    "Read": "Int | Word8 | Natural | Double | Bool",
    "Exception": "ArithException",
    "Foldable": "[] | [] | Maybe | Map.Map Int | Set.Set | Either Int",
    "Traversable": "[] | [] | Maybe",
    **dict.fromkeys(["Functor", "Applicative", "Monad"], MONADS),
    **dict.fromkeys(["Alternative", "MonadPlus"], "Maybe | [] | OneOf"),
    "MonadState": "Int ; Lazy.StateT Int Identity | Int ; Strict.StateT Int Maybe",
    "MonadReader": "Int ; Reader.ReaderT Int Identity | Int ; Reader.ReaderT Int Maybe",
    "MonadError": "Int ; Either Int | Int ; Except.ExceptT Int Identity",
    "IArray": "Array.Array ; Int | UArray.UArray ; Int",
    "MArray": "IOArray.IOArray ; Int ; IO",
    "Vector": "Vector.Vector ; Int | Unboxed.Vector ; Int",
}
# For a class's own lines, which hold of the libraries' instances that have no others.
UNDESCRIBED = ["Ordering", "CInt", "Double", "Either", "Identity", "MaybeT.MaybeT"]
# Their instances are as small as can be, so the classes' default methods do the rest.
MINIMAL = ["One", "Other", "OneOf", "OtherOf"]


@dataclass(frozen=True)
class Subject:
    expression: str
    type: Type


class Library:
    """The types of all that the contracts name, as one compiler has them."""

    def __init__(self, ghc: Compiler, folder: Path, contracts: list[Contract]) -> None:
        exposed = run(*ghc.enter, "ghc-pkg", "field", "*", "exposed-modules").stdout
        # The compiler's own package is hidden.
        self.exposed = {it for it in re.split(r"[\s,]+", exposed) if not it.startswith("GHC.Data.")}
        qualifiers = {name: it for name, it in QUALIFIERS.items() if it in self.exposed}
        modules = sorted({it for contract in contracts for it in self.modules(contract)})
        self.imports = PREAMBLE + "".join(
            [f"import qualified {it} as {name}\n" for name, it in qualifiers.items()]
            + [f"import qualified {it}\n" for it in modules]
        )
        values = sorted({it for contract in contracts for it in self.spellings(contract)})
        (folder / "Asking.hs").write_text(
            "{-# LANGUAGE TemplateHaskell #-}\nmodule Asking where\nimport Describe\n"
            f"{self.imports}describe {json.dumps([it for it in SORTS if it[0].isalpha()])}"
            f" {json.dumps(values)}\n"
        )
        said = ghc.stock("-v0", "-w", "-e", "return ()", "Asking.hs", cwd=folder).stdout
        types, values = map(json.loads, said.splitlines())
        self.spelling = {original: spelt for spelt, original in types}
        self.described = {spelt: rest for spelt, *rest in values}

    def modules(self, contract: Contract) -> list[str]:
        guesses = [
            HIDDEN.get(it, prefix + it)
            for it in contract.modules
            for prefix in ("", "GHC.", "Data.")
            # Data.List and Data.Foldable have the same names for other functions.
            if prefix != "Data." or contract.owner
        ]
        return sorted(self.exposed.intersection(guesses))

    def spellings(self, contract: Contract) -> list[str]:
        return [f"{it}.{contract.name.removeprefix('$dm')}" for it in self.modules(contract)]

    def known(self, written: list[object]) -> Type:
        """A type from Describe.hs, in the spelling of `samples`."""
        head, *arguments = written
        inner = (self.known(it) for it in arguments if isinstance(it, list))
        return (self.spelling.get(head, head), *inner)

    def sort(self, head: str) -> str | None:
        """The type constructor that the contracts call so."""
        *modules, name = head.split(".")
        if built_in := {"List": "[]", "Tuple2": "(,)", "Tuple3": "(,,)"}.get(name):
            return built_in
        same = [it for it in self.spelling if it.endswith(f".{name}")]
        nearest = min(same, key=lambda it: len({*it.split(".")} ^ {*modules}), default=None)
        return self.spelling.get(nearest)

    def subject(self, contract: Contract, random: Random) -> Subject | None:
        """It need not have the instances that it asks for. GHC is left to say."""
        if stand_in := STAND_INS.get(contract.name) or STAND_INS.get(str(contract)):
            expression, _, ty = stand_in.partition(" :: ")
            return Subject(f"({expression})", parse(ty))
        # By their original names, so that one that many modules export counts once.
        found = {
            self.described[it][0]: it for it in self.spellings(contract) if it in self.described
        }
        if not found:
            return None
        spelt = random.choice(sorted(found.values()))
        _, context, written = self.described[spelt]
        ty, constraints = self.known(written), [self.known(it) for it in context]
        arities = {it[0]: len(it) - 1 for it in parts(ty) if it[0][0].islower()}
        meanings: dict[str, Type] = {}
        if contract.owner or contract.name.startswith("$dm"):
            variable = constraints[0][-1][0]
            heads = [it for it in map(self.sort, contract.heads) if it]
            others = UNDESCRIBED if contract.owner else MINIMAL
            is_higher = arities.get(variable, 0) > 0
            head = random.choice(
                heads or [it for it in others if bool(SORTS[it].arguments) == is_higher]
            )
            whole = parse("T " + random.choice(SORTS[head].arguments.split(" | ")))
            meanings[variable] = (head, *whole[1 : max(1, len(whole) - arities.get(variable, 0))])
            constraints = constraints[1:]
        for name, *arguments in constraints:
            tried = random.choice(INSTANCES.get(name.rpartition(".")[2], "").split(" | "))
            for argument, meaning in zip(arguments, filter(None, tried.split(" ; "))):
                meanings.setdefault(argument[0], parse(meaning))
        defaults = {name: ("Maybe",) if arity else INT for name, arity in arities.items()}
        meanings = {**defaults, **{name: it for name, it in meanings.items() if name in arities}}
        return Subject(f"({spelt})", substitute(ty, meanings))
