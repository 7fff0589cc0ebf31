"""How the audit's time and memory grow with the size of one generated program."""

from collections.abc import Iterator
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory

from bench import markdown
from bench.audit import COSTS, SHARES, Audit, audited, shares
from bench.settings import Settings

STAGES_IN_A_MODULE = 10
# One stage of a pipeline. All but the last of its places are safe, each for a reason that lies in
# another function; `$before` is an earlier stage, which may be in another module.
STAGE = Template(
    """
data Term$n = Number$n Int | Plus$n Term$n Term$n | Twice$n Term$n

data Table$n = Table$n {width$n :: Int, cells$n :: Map.Map Int [Int]}

instance Sized Table$n where
  size table = Map.size (cells$n table) `div` width$n table

build$n :: [Int] -> Term$n
build$n [] = Number$n $n
build$n (x : xs)
  | even x = Twice$n (build$n xs)
  | otherwise = Plus$n (Number$n x) (build$n xs)

lower$n :: Term$n -> Term$n
lower$n (Twice$n a) = let b = lower$n a in Plus$n b b
lower$n (Plus$n a b) = Plus$n (lower$n a) (lower$n b)
lower$n number = number

value$n :: Term$n -> Int
value$n (Number$n x) = x
value$n (Plus$n a b) = value$n a + value$n b
value$n _ = error "not lowered"

tabulate$n :: [Int] -> Table$n
tabulate$n xs = Table$n (max 1 (length xs)) (Map.fromListWith (++) entries)
  where
    entries = [(x `mod` ($n + 2), [x]) | x <- xs]

leaders$n :: Table$n -> [Int]
leaders$n = map head . Map.elems . cells$n

numbered$n :: [Int] -> State Int [Int]
numbered$n xs = forM xs $$ \\x -> do
  seen <- get
  when (x > seen) (put x)
  pure (x - seen)

stage$n :: [Int] -> [Int]
stage$n xs = case leaders$n table of
  [] -> total : earlier
  leaders -> maximum leaders : evalState (numbered$n earlier) (size table)
  where
    table = tabulate$n xs
    total = value$n (lower$n (build$n xs)) + last earlier
    earlier = $before (map last (group xs))

pick$n :: [Int] -> Int
pick$n xs = stage$n xs !! length xs
"""
)
IMPORTS = """\
import Base
import Control.Monad (forM, when)
import Control.Monad.Trans.State (State, evalState, get, put)
import Data.List (group)
import qualified Data.Map as Map
"""
BASE = "module Base where\nclass Sized a where size :: a -> Int\nstart xs = 0 : xs :: [Int]\n"


def module(index: int) -> str:
    """It goes on from the module with half its number, so the modules form a tree."""
    numbers = range(index * STAGES_IN_A_MODULE, (index + 1) * STAGES_IN_A_MODULE)
    parent = f"import Part{index // 2} (stage{index // 2 * STAGES_IN_A_MODULE})\n" if index else ""
    first = f"stage{index // 2 * STAGES_IN_A_MODULE}" if index else "start"
    befores = [first, *(f"stage{it}" for it in numbers)]
    stages = "".join(STAGE.substitute(n=n, before=it) for n, it in zip(numbers, befores))
    picks = ", ".join(f"pick{it}" for it in numbers)
    run = f"\nrun{index} :: [Int] -> [Int]\nrun{index} xs = map ($ xs) [{picks}]\n"
    return f"module Part{index} where\n{IMPORTS}{parent}{stages}{run}"


def write_program(folder: Path, lines: int) -> int:
    """An executable of about this many lines. Gives the exact number."""
    indices = range(max(1, round(lines / module(1).count("\n"))))
    imports = "".join(f"import Part{it} (run{it})\n" for it in indices)
    runs = ", ".join(f"run{it}" for it in indices)
    main = f"main = interact (\\text -> show [run (map fromEnum text) | run <- [{runs}]])\n"
    sources = {"Base": BASE, "Main": imports + main, **{f"Part{it}": module(it) for it in indices}}
    for name, source in sources.items():
        (folder / f"{name}.hs").write_text(source)
    return sum(it.count("\n") for it in sources.values())


def section(settings: Settings) -> None:
    audits: list[Audit] = []

    def rows() -> Iterator[list[object]]:
        for wanted in (settings.lines // 10, settings.lines):
            with TemporaryDirectory() as folder:
                lines = write_program(Path(folder), wanted)
                audits.append(audited(["--make", "Main.hs"], Path(folder), settings.runs))
            yield [lines, *audits[-1].costs, *shares(audits[-1].places)]

    markdown.table(["Lines", *COSTS, *SHARES], rows())
    small, large = (it.ours for it in audits)
    markdown.paragraph(
        f"The larger audit takes {large.seconds / small.seconds:.1f} times the time "
        f"and {large.megabytes / small.megabytes:.1f} times the memory."
    )
