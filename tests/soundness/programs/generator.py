"""Writes one program: functions in two inner modules, and entry points in a third.

Each function promises a sort for its arguments and result, so most places are safe for a reason
that lies in another function. A near miss somewhere breaks a promise now and then.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from random import Random

# Each type, and the sorts that promise something of it.
TYPES = {
    "Int": ["Int", "Nat", "Pos"],
    "Bool": ["Bool"],
    "[Int]": ["List", "Full", "Long", "Endless", "Poss"],
    "[[Int]]": ["Grid", "Rows"],
    "Maybe Int": ["Maybe", "Just"],
    "Map.Map Int Int": ["Map", "Keyed"],
    "Tree": ["Tree", "Plain"],
    "([Int] -> [Int])": ["Step"],
    "Box": ["Box"],
}
TYPE_OF = {sort: name for name, sorts in TYPES.items() for sort in sorts}
# The sorts that keep a sort's promise, besides itself.
STRONGER = {
    **{sorts[0]: sorts[1:] for sorts in TYPES.values()},
    "Nat": ["Pos"],
    "Full": ["Long", "Endless"],
    "Long": ["Endless"],
}
COMMON = ["Int", "Int", "Nat", "Pos", "List", "Full", "Full", "Long", "Poss", "Rows", "Just"]
PASSED = [*COMMON, "Bool", "Endless", "Keyed", "Plain", "Step"]
RETURNED = ["Int", "Int", "Int", "List"]
NEAR_MISS = 0.2
PLACE = 0.3
HOLE = re.compile(r"\$(\w+)(?:<([\w: ]+)>)?")
# The names that each program has its own of.
BOX_NAMES = r"\b(Box|make|change|boxed|contents)\b"
OWN_NAMES = r"\b(Own)\b"

Scope = list[tuple[str, str]]


def read_grammar() -> dict[tuple[str, str], list[str]]:
    """The rules for each sort and sign."""
    rules = defaultdict(list)
    for line in Path(__file__).with_name("grammar.txt").read_text(encoding="utf-8").splitlines():
        if rule := re.fullmatch(r"([\w* ]+) ([=?]) (.*)", line):
            for sort in rule[1].split():
                rules[sort, rule[2]].append(rule[3])
    return rules


RULES = read_grammar()


@cache
def rules_without(names: tuple[str, ...], sort: str, sign: str) -> list[str]:
    return [it for it in RULES[sort, sign] if not any(re.search(name, it) for name in names)]


@dataclass(frozen=True)
class Program:
    """The declarations of each module, innermost first, in which `@(` opens a place."""

    number: int
    modules: tuple[list[str], list[str], list[str]]
    exports: list[str]
    # Functions of an Int and a list that use the exports as outside code could.
    uses: list[str]


class Writer:
    def __init__(self, seed: object, number: int) -> None:
        self.random, self.number, self.serial = Random(f"{seed} {number}"), number, count()
        self.functions: list[tuple[str, list[str], str]] = []
        self.forbidden = [BOX_NAMES, OWN_NAMES]

    def usable(self, sorts: list[str], sign: str) -> list[str]:
        return [it for sort in sorts for it in rules_without(tuple(self.forbidden), sort, sign)]

    def expression(self, sort: str, scope: Scope, size: int) -> str:
        random, fitting = self.random, [sort, *STRONGER.get(sort, [])]
        misses = random.random() < NEAR_MISS
        variables = [name for name, it in scope if it in fitting]
        if size <= 1:
            if misses:
                variables = [name for name, it in scope if TYPE_OF[it] == TYPE_OF[sort]]
            if variables and random.random() < 0.9:
                # The latest are those that a test or a pattern has just told something about.
                return random.choice(variables + 2 * variables[-1:])
            rules = self.usable(fitting, "=") + (self.usable([sort], "?") if misses else [])
            return random.choice([it for it in rules if "$" not in it])
        if (callees := [it for it in self.functions if it[2] in fitting]) and random.random() < 0.4:
            name, parameters, _ = random.choice(callees)
            return self.fill(f"({name} ${' $'.join(parameters)})", sort, scope, size)
        sorts = ["*"] if random.random() < 0.3 else random.choice([[sort], fitting])
        rules = (misses and self.usable(sorts, "?")) or self.usable(sorts, "=")
        rules = [it for it in rules if "$" in it] or rules
        if random.random() < PLACE:
            rules = [it for it in rules if "@(" in it] or rules
        return self.fill(random.choice(rules), sort, scope, size)

    def fill(self, rule: str, sort: str, scope: Scope, size: int) -> str:
        """A rule, with expressions of about this size in all in its holes."""
        suffix, meant = next(self.serial), {"a": sort, "b": self.random.choice(COMMON)}
        holes = HOLE.findall(rule)
        shares = [self.random.random() + (0.5 if bound else 0) for _, bound in holes]
        sizes = iter([round((size - 1) * it / sum(shares)) for it in shares])

        def hole(found: re.Match[str]) -> str:
            pairs = (it.split(":") for it in (found[2] or "").split())
            bound = [(f"{name}{suffix}", meant.get(it, it)) for name, it in pairs]
            return self.expression(meant.get(found[1], found[1]), scope + bound, next(sizes))

        return HOLE.sub(hole, re.sub(r"#(\w+)", rf"\g<1>{suffix}", rule))

    def box(self) -> list[str]:
        """An abstract type whose constructor only these functions apply."""
        bodies = [
            "make #n #xs = Box $Pos<n:Int xs:List> $Full<n:Int xs:List>",
            "change (Box #n #xs) = Box $Pos<n:Pos xs:Full> $Full<n:Pos xs:Full>",
        ]
        declarations = [
            f"data Box = Box {self.random.choice(['Int', '!Int'])} [Int]",
            *(self.fill(it, "Box", [], 6) for it in bodies),
            "boxed (Box n _) = n",
            "contents (Box _ xs) = xs",
        ]
        self.forbidden.remove(BOX_NAMES)
        return declarations

    def instances(self) -> list[str]:
        both = "<xs:Full ys:Full>"
        bodies = [
            f"instance Eq Own where {{ Own #xs == Own #ys = $Bool{both} }}",
            f"instance Ord Own where {{ Own #xs <= Own #ys = $Bool{both}"
            + self.random.choice([" }", f"; max (Own #xs) (Own #ys) = Own $Full{both} }}"]),
            "instance Listed Own where { listed (Own #xs) = $Full<xs:Full> }",
        ]
        keyword = self.random.choice(["data", "newtype"])
        declarations = [
            f"{keyword} Own = Own [Int]",
            *(self.fill(it, "Full", [], 4) for it in bodies),
        ]
        self.forbidden.remove(OWN_NAMES)
        return declarations

    def function(self, name: str, parameters: list[str], result: str, size: int) -> list[str]:
        names = [f"p{position}" for position in range(len(parameters))]
        scope, head = list(zip(names, parameters)), " ".join([name, *names])
        signature = f"{name} :: {' -> '.join(TYPE_OF[it] for it in [*parameters, result])}"
        if parameters[0] != "List" or self.random.random() < 0.4:
            return [signature, f"{head} = {self.expression(result, scope, size)}"]
        # Recursion on the list, which may be endless.
        rest = [self.expression(it, [*scope, ("x", "Int")], 2) for it in parameters[1:]]
        inner = [*scope, ("p0", "Full"), ("x", "Int"), ("xs", "List"), ("again", result)]
        return [
            signature,
            f"{head} = case p0 of {{ [] -> {self.expression(result, scope, size // 3)};"
            f" x : xs -> let {{ again = {' '.join([name, 'xs', *rest])} }}"
            f" in {self.expression(result, inner, size)} }}",
        ]

    def helper(self, name: str) -> list[str]:
        parameters = self.random.choices(PASSED, k=self.random.randint(1, 2))
        if self.random.random() < 0.4:
            parameters[0] = "List"
        result = self.random.choice(COMMON + ["Int", "Int", "Plain"])
        declarations = self.function(name, parameters, result, self.random.randint(4, 7))
        self.functions.append((name, parameters, result))
        return declarations

    def entry(self, name: str, parameters: list[str]) -> list[str]:
        """It calls each function and returns what it gets, so that little goes unevaluated."""
        scope, bindings = list(zip("nl", parameters)), []
        for callee, taken, given in self.functions:
            bindings.append(
                self.fill(f"of_{callee} = {callee} ${' $'.join(taken)}", given, scope, 4)
            )
            scope = [*scope, (f"of_{callee}", given)]
        result = self.random.choice(RETURNED)
        (low, low_sort), (middle, middle_sort) = scope[-2:]
        return [
            f"{name} :: {' -> '.join(TYPE_OF[it] for it in parameters)}"
            f" -> ({TYPE_OF[result]}, ({TYPE_OF[low_sort]}, {TYPE_OF[middle_sort]}))",
            f"{name} n l = let {{ {'; '.join(bindings)} }}"
            f" in ({self.expression(result, scope, 6)}, ({low}, {middle}))",
        ]

    def program(self) -> Program:
        number, has_box = self.number, self.random.random() < 0.25
        low = self.box() if has_box else []
        low += self.instances() if self.random.random() < 0.15 else []
        low += self.helper(f"low{number}")
        middle = self.helper(f"middle{number}")
        entry = f"entry{number}"
        top = self.entry(entry, ["Int", "Box" if has_box else "List"])
        exports, uses = [entry], [entry]
        if has_box:
            exports += ["Box", "make", "change"]
            uses = [f"\\n l -> {entry} n ({it}make n l)" for it in ("", "change $ change $ ")]

        def own(texts: list[str]) -> list[str]:
            return [re.sub(f"{BOX_NAMES}|{OWN_NAMES}", rf"\g<0>{number}", it) for it in texts]

        return Program(number, (own(low), own(middle), own(top)), own(exports), own(uses))


def generate(seed: object, number: int) -> Program:
    return Writer(seed, number).program()
