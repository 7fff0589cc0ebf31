"""Random functions on the libraries' types. Driver.hs has the inputs that they are run on.

Those inputs are only a sample, so running shows an unsound verdict or a wrong counterexample, but
not an imprecise one.
"""

import re
from dataclasses import dataclass
from random import Random

from .expressions import RELATIONS, comparison, numeral, plain
from .syntax import Clause, Definition, Function, Match, Rhs

IMPORTS = [
    f"import qualified Data.{module} as {name}"
    for module, name in [
        ("ByteString", "B"),
        ("ByteString.Char8", "C"),
        ("ByteString.Lazy", "LB"),
        ("ByteString.Lazy.Char8", "LC"),
        ("IntMap", "IntMap"),
        ("IntSet", "IntSet"),
        ("List.NonEmpty", "NonEmpty"),
        ("Map", "Map"),
        ("Ratio", "Ratio"),
        ("Sequence", "Seq"),
        ("Set", "Set"),
        ("Text", "T"),
        ("Text.Lazy", "L"),
    ]
]


@dataclass(frozen=True)
class Kind:
    """A type, and templates in which `{}` is a value of it, `Q` its qualifier, `{e}` an element,
    `{r}` a relation, `{n}` a small number, `{o}` another value, `{c}` a constant, and `{x}`
    and `{y}` are fresh."""

    name: str
    qualifier: str
    # The type of an element or a key, and some literals of it.
    element: str
    elements: list
    constants: list
    # Those that make a value of the same type.
    changes: list
    tests: list
    # Pattern guards, which bind `{x}` to an element and `{y}` to a value.
    views: list = ()
    patterns: list = ()


def string(name, qualifier, is_lazy):
    bytewise = qualifier.endswith("B")
    words = ["[]", "[97]", "[97, 98]", "[98]"] if bytewise else ['""', '"a"', '"ab"', '"b"']
    elements = ["97", "98", "255"] if bytewise else ["'a'", "'b'", "'\\353'"]
    changes = ["Q.tail {}", "Q.pack (Q.unpack {})"]
    tests = ["Q.null {}", "Q.length {} {r} {n}", "{} {r} {o}", "{} {r} {o}", "Q.head {} {r} {e}"]
    tests += ["Q.isPrefixOf {c} {}", "isJust (Q.uncons {})", "elem {e} (Q.unpack {})"]
    views = ["Just ({x}, {y}) <- Q.uncons {}", "Nothing <- Q.uncons {}", "[{x}] <- Q.unpack {}"]
    if not is_lazy:
        changes += ["Q.cons {e} {}", "Q.snoc {} {e}"]
        tests += ["Q.last {} {r} {e}"]
        views += ["Just ({y}, {x}) <- Q.unsnoc {}", "Just {y} <- Q.stripPrefix {c} {}"]
    constants = [f"Q.pack {it}" for it in words] + ["Q.empty", "Q.singleton " + elements[0]]
    element = "Word8" if bytewise else "Char"
    return Kind(name, qualifier, element, elements, constants, changes, tests, views)


def keyed(name, qualifier, key, keys):
    tests = ["Q.null {}", "null (Q.toList {})", "Q.size {} {r} {n}", "{} == Q.empty"]
    tests += ["Q.member {e} {}", "Q.notMember {e} {}"] * 2
    if "Set" in qualifier:
        constants = ["Q.empty", "Q.singleton {e}", "Q.fromList [{e}, {e}]"]
        views = ["Just ({x}, {y}) <- Q.minView {}", "Just ({x}, {y}) <- Q.maxView {}"]
        return Kind(name, qualifier, key, keys, constants, ["Q.insert {e} {}"], tests, views)
    constants = ["Q.empty", "Q.singleton {e} True", "Q.fromList [({e}, True), ({e}, False)]"]
    changes = ["Q.insert {e} True {}", "Q.insert {e} False {}"]
    tests += ["isNothing (Q.lookup {e} {})", "Q.findWithDefault False {e} {}", "{} Q.! {e}"]
    tests += ["length {} {r} {n}", "or (Q.elems {})"]
    views = [f"{it} <- Q.lookup {{e}} {{}}" for it in ("Nothing", "Just _", "Just True")]
    views += ["Just (({x}, _), {y}) <- Q.minViewWithKey {}", "Just ({x}, True) <- Q.lookupMax {}"]
    return Kind(name, qualifier, key, keys, constants, changes, tests, views)


def ratio(name, changes):
    constants = ["0", "1", "0.5", "-1", "2 Ratio.% 3"]
    tests = ["{} {r} {o}"] * 4 + ["compare {} {o} {r} EQ"]
    tests += ["Ratio.numerator {} {r} {n}", "Ratio.denominator {} {r} {n}"]
    return Kind(name, "", "", [], constants, changes, tests, patterns=["0", "0.5", "(-1)"])


INTS, BOOLS = ["0", "1", "(-1)", "2"], ["False", "True"]
KINDS = [
    string("T.Text", "T", False),
    string("L.Text", "L", True),
    string("B.ByteString", "B", False),
    string("B.ByteString", "C", False),
    string("LB.ByteString", "LB", True),
    string("LB.ByteString", "LC", True),
    keyed("(Set.Set Int)", "Set", "Int", INTS),
    keyed("(Set.Set Double)", "Set", "Double", ["0", "1", "(0 / 0)"]),
    keyed("(Set.Set [Bool])", "Set", "[Bool]", ["[]", "[True]", "[True, False]"]),
    keyed("IntSet.IntSet", "IntSet", "Int", INTS),
    keyed("(Map.Map Int Bool)", "Map", "Int", INTS),
    keyed("(IntMap.IntMap Bool)", "IntMap", "Int", INTS),
    Kind(
        "(Seq.Seq Bool)",
        "Seq",
        "Bool",
        BOOLS,
        ["Q.empty", "Q.singleton {e}", "Q.fromList [{e}, {e}]"],
        ["{e} Q.<| {}", "{} Q.|> {e}"],
        ["Q.null {}", "null {}", "length {} {r} {n}", "Q.length {} {r} {n}", "{} == Q.empty"],
        ["{x} Q.:< {y} <- Q.viewl {}", "{y} Q.:> {x} <- Q.viewr {}", "Q.EmptyL <- Q.viewl {}"]
        + ["{x} Q.:<| {y} <- {}", "{y} Q.:|> {x} <- {}", "Just {x} <- Q.lookup {n} {}"],
        ["Q.Empty", "(True Q.:<| _)", "(_ Q.:|> False)", "(_ Q.:<| Q.Empty)", "(_ Q.:|> _)"],
    ),
    Kind(
        "(NonEmpty.NonEmpty Bool)",
        "NonEmpty",
        "Bool",
        BOOLS,
        ["{e} Q.:| []", "{e} Q.:| [{e}]"],
        [],
        ["Q.head {}", "null {}", "length {} {r} {n}", "and (Q.toList {})", "null (Q.tail {})"],
        ["({x}, Just {y}) <- Q.uncons {}", "Just {y} <- Q.nonEmpty (Q.tail {})"],
        ["(_ Q.:| [])", "(True Q.:| _)"],
    ),
    Kind(
        "[Int8]",
        "",
        "Int8",
        INTS,
        ["[]", "[{e}, {e}]"],
        ["{e} : {}", "map negate {}", "{} ++ {o}"],
        ["all ({r} {e}) {}", "any ({r} {e}) {}", "elem {e} {}", "notElem {e} {}", "null {}"]
        + ["all even {}", "any odd {}", "or (map ({r} {e}) {})", "length {} {r} {n}"],
        ["{x} : {y} <- {}"],
        ["[]", "[_]", "(0 : _)"],
    ),
    ratio("Rational", ["negate {}", "abs {}", "signum {}", "{} + {c}", "{} * {c}", "recip {}"]),
    ratio("(Ratio.Ratio Int8)", []),
]
# The types of elements that can also be arguments.
ARGUMENTS = {"Int", "Char", "Bool", "Double", "[Bool]", "Int8"}


class LibraryGenerator:
    def __init__(self, seed, index):
        self.random = Random(f"{seed}/{index}/libraries")
        self.pick = self.random.choice
        self.name, self.mark = f"f{index}", (index + 1) * 1000
        self.kind, self.fresh = self.pick(KINDS), 3

    def chance(self, probability):
        return self.random.random() < probability

    def next_mark(self):
        self.mark += 1
        return self.mark

    def function(self):
        kind, self.conditions = self.kind, []
        types, values, elements = [kind.name], ["v1"], []
        if self.chance(0.3):
            types, values = types + [kind.name], ["v1", "v2"]
        elif kind.element in ARGUMENTS and self.chance(0.6):
            types, elements = types + [kind.element], ["v2"]
        clauses = []
        for _ in range(self.pick([0, 0, 1, 2]) if kind.patterns else 0):
            patterns = [self.fill(self.pick(kind.patterns), [], []), "_"][: len(types)]
            clauses.append(Clause(patterns, [self.rhs([])]))
        count = self.pick([2, 2, 3, 3, 4])
        rhss = [self.rhs(self.guards(values, elements, it == count - 1)) for it in range(count)]
        clauses.append(Clause(values + elements, rhss))
        match = Match(self.next_mark(), f"{self.name}§", clauses, True, False, None)
        definition = Definition(" -> ".join([*types, "Int"]), match)
        return Function(self.name, [definition], is_exact=False, imports=IMPORTS)

    def rhs(self, guards):
        mark = self.next_mark()
        return Rhs(mark, guards, "", str(mark % 1000))

    def guards(self, values, elements, closing):
        if self.conditions and self.chance(0.5 if closing else 0.15):
            earlier = self.pick(self.conditions)
            return [earlier.opposite] + [self.condition(values, elements).text] * self.chance(0.3)
        if self.kind.views and self.chance(0.3):
            view, self.fresh = self.pick(self.kind.views), self.fresh + 2
            names = {"x": f"v{self.fresh}", "y": f"v{self.fresh + 1}"}
            guards = [self.fill(view, values, elements, **names)]
            if "{x}" in view and self.chance(0.5):
                element = self.pick(elements + self.kind.elements)
                guards.append(f"{names['x']} {self.pick(RELATIONS)} {element}")
            if "{y}" in view and self.chance(0.5):
                guards.append(self.condition([names["y"]], elements).text)
            return guards
        tests = [self.condition(values, elements) for _ in range(self.pick([1, 1, 2]))]
        self.conditions += tests
        return [it.text for it in tests]

    def condition(self, values, elements):
        template = self.pick(self.kind.tests)
        if " {r} " in template and "({r}" not in template:
            left, right = (self.fill(it, values, elements) for it in template.split(" {r} "))
            return comparison(left, self.pick(RELATIONS), right)
        test = plain(self.fill(template, values, elements))
        return test if self.chance(0.6) else test.negated()

    def fill(self, template, values, elements, **names):
        kind = self.kind

        def constant():
            return f"({self.fill(self.pick(kind.constants), values, elements)} :: {kind.name})"

        def value():
            if kind.changes and self.chance(0.2):
                return f"({self.fill(self.pick(kind.changes), values, elements)})"
            return self.pick(values)

        holes = {
            "": value,
            "c": constant,
            "o": lambda: value() if len(values) > 1 and self.chance(0.7) else constant(),
            "e": lambda: self.pick(elements * 3 + kind.elements),
            "r": lambda: self.pick(RELATIONS),
            "n": lambda: numeral(self.random.randint(-1, 3)),
        }
        template = template.replace("Q.", f"{kind.qualifier}.")
        return re.sub(r"\{(\w?)\}", lambda it: names.get(it[1]) or holes[it[1]](), template)
