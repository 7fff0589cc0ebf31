"""Matches of any size that are hard for a checker, each marked with the warnings it should get."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

TWO_VALUES = "data T = A | B"


def marked(line: str, kind: str) -> str:
    return f"{line} -- expect: {kind}"


def function(argument_types: list[str], rows: Iterable[Iterable[str]]) -> list[str]:
    """A signature, then a clause for each row of patterns."""
    clauses = [f"f {' '.join(row)} = {number}" for number, row in enumerate(rows)]
    return [f"f :: {' -> '.join(argument_types)} -> Int", *clauses]


def incomplete(lines: list[str]) -> list[str]:
    signature, first, *rest = lines
    return [signature, marked(first, "incomplete"), *rest]


def redundant_before_last(lines: list[str]) -> list[str]:
    *front, dead, last = lines
    return [*front, marked(dead, "redundant"), last]


def column_pairs(size: int) -> list[list[str]]:
    """Each row tests two columns of its own, which doubles the uncovered set."""
    return [["A" if at // 2 == row else "_" for at in range(2 * size)] for row in range(size)]


def pairs(size: int) -> list[str]:
    """Maranget's series S, which leaves exponentially many gaps."""
    rows = column_pairs(size) + [["A", "B"] * size]
    return [TWO_VALUES, *incomplete(function(["T"] * 2 * size, rows))]


def triangle(size: int) -> list[str]:
    """Maranget's series T, which only its last two clauses complete."""
    rows = (
        ["_" if at < start else value for at in range(size)]
        for start in range(size)
        for value in ("A", "B")
    )
    return [TWO_VALUES, *function(["T"] * size, rows)]


def buried(size: int) -> list[str]:
    """A repeated clause, after the uncovered set has doubled many times."""
    rows = column_pairs(size)
    rows += [rows[-1], ["_"] * 2 * size]
    return [TWO_VALUES, *redundant_before_last(function(["T"] * 2 * size, rows))]


def diagonal(size: int) -> list[str]:
    """Two arguments of a large enumeration, matched only where they are equal."""
    names = [f"C{number}" for number in range(size)]
    return [f"data T = {' | '.join(names)}", *incomplete(function(["T"] * 2, zip(names, names)))]


def gadt(size: int) -> list[str]:
    """The diagonal again, where type indices rule out all the rest."""
    names = [f"C{number}" for number in range(size)]
    indices = [f"data Of{name}" for name in names]
    constructors = [f"  {name} :: T Of{name}" for name in names]
    return [*indices, "data T a where", *constructors, *function(["T a"] * 2, zip(names, names))]


def strings(size: int) -> list[str]:
    """A table of strings with a long common prefix, of which one comes twice."""
    rows = [[f'"keyword{number}"'] for number in [*range(size), size // 2]]
    return redundant_before_last(function(["String"], [*rows, ["_"]]))


def ladder(size: int) -> list[str]:
    """Guards on ranges that meet end to end."""
    top = 10 * size
    ranges = [f"x >= {low} && x < {low + 10}" for low in range(0, top, 10)]
    guards = [f"  | {it} = {number}" for number, it in enumerate(["x < 0", *ranges, f"x >= {top}"])]
    return ["f :: Int -> Int", "f x", *guards]


def views(size: int) -> list[str]:
    """Two pattern guards a clause on an opaque function, with the first clause repeated."""
    guards = [
        f"  | Just a <- g {first}, Just b <- g {first + 1} = a + b"
        for first in [*range(0, 2 * size, 2), 0]
    ]
    lines = ["f :: (Int -> Maybe Int) -> Int", "f g", *guards, "  | otherwise = 0"]
    return redundant_before_last(lines)


def many(size: int) -> list[str]:
    """Many small functions, each of which compares two terms in all three ways."""
    lines = []
    for number in range(size):
        guards = (f"| x + {number} {it} y = {at}" for at, it in enumerate(["<", "==", ">"]))
        lines += [f"f{number} :: Int -> Int -> Int", f"f{number} x y {' '.join(guards)}"]
    return lines


@dataclass(frozen=True)
class Family:
    lines: Callable[[int], list[str]]
    # The benchmark's smaller size.
    size: int

    @property
    def name(self) -> str:
        return self.lines.__name__

    def write(self, size: int, folder: Path) -> Path:
        path = folder / f"{self.name}{size}.hs"
        header = ["{-# LANGUAGE GADTs #-}", "module Family where"]
        path.write_text("\n".join([*header, *self.lines(size), ""]))
        return path


FAMILIES = {
    family.name: family
    for family in [
        Family(pairs, 20),
        Family(triangle, 20),
        Family(buried, 20),
        Family(diagonal, 1000),
        Family(gadt, 200),
        Family(strings, 2000),
        Family(ladder, 500),
        Family(views, 100),
        Family(many, 500),
    ]
}
