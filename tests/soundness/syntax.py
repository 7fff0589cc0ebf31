"""Generated functions as trees, and their text: as the plugin sees it, or marked for the driver.

Expressions are strings. In them ⟦…⟧ encloses a partial call whose function stands after the •, and
§ ends a top-level name, where a variant of the function puts its suffix.
"""

import re
from dataclasses import dataclass, field

HEADER = """\
{{-# LANGUAGE BangPatterns, MultiWayIf, ViewPatterns #-}}
module {name} ({exports}) where
import Data.Bits
import Data.Either
import Data.Int
import Data.Maybe
import Data.Word
import Small"""


@dataclass
class Rhs:
    mark: int
    guards: list
    # Text such as `let v = x in` or `if c then 1 else`.
    prefix: str
    # An expression or a Match.
    body: object


@dataclass
class Clause:
    patterns: list
    rhss: list
    # Lines and Definitions under `where`.
    bindings: list = field(default_factory=list)


@dataclass
class Match:
    mark: int
    # A function's name, or text that ends in `of`, or `if`.
    head: str
    clauses: list
    is_equation: bool
    # The driver gives it every value that the plugin has to allow for. A helper gets fewer.
    is_swept: bool
    # What is in scope around it.
    scope: object


@dataclass
class Definition:
    signature: str
    match: Match


@dataclass
class Function:
    name: str
    # Its top-level helpers, and then itself.
    definitions: list


class Listing:
    """The text of a module, and where each match, right-hand side and partial call is in it."""

    def __init__(self, name, exports):
        self.lines = HEADER.format(name=name, exports=", ".join(exports)).splitlines()
        # By line, but sites by line and column. Each value starts with the function's name.
        self.matches, self.rhss, self.sites = {}, {}, {}
        self.sources = {}
        self.site_mark = 0

    def add(self, function, suffix="", deleted=frozenset()):
        self.function, self.suffix, self.deleted = function.name, suffix, deleted
        start = len(self.lines)
        for definition in function.definitions:
            self.definition(definition, 0)
        self.sources[function.name + suffix] = "\n".join(self.lines[start:])

    def text(self):
        return "\n".join(self.lines) + "\n"

    def offset(self, match):
        """A warning puts a multi-way if at its first guard."""
        return int(match.head == "if")

    def before_rhs(self, rhs):
        return ""

    def before_match(self, match):
        return ""

    def before_site(self, mark):
        return ""

    def emit(self, depth, text):
        line, open_sites = "  " * depth, []
        for piece in re.split("([⟦•⟧])", text.replace("§", self.suffix)):
            if piece == "⟦":
                # Negative, to stay apart from the generator's marks.
                self.site_mark -= 1
                open_sites.append(self.site_mark)
                line += "(" + self.before_site(open_sites[-1])
            elif piece == "•":
                self.sites[len(self.lines) + 1, len(line) + 1] = (self.function, open_sites[-1])
            elif piece == "⟧":
                line += ")"
                open_sites.pop()
            else:
                line += piece
        self.lines.append(line)

    def definition(self, definition, depth):
        self.emit(depth, f"{definition.match.head} :: {definition.signature}")
        self.match(definition.match, depth)

    def match(self, match, depth):
        self.matches[len(self.lines) + 1 + self.offset(match)] = (self.function, match)
        if not match.is_equation:
            self.emit(depth, self.before_match(match) + match.head)
            depth += 1
        clauses = [
            Clause(it.patterns, [r for r in it.rhss if r.mark not in self.deleted], it.bindings)
            for it in match.clauses
        ]
        nothing = Clause(["_"] * len(clauses[0].patterns), [Rhs(0, ["False"], "", "undefined")])
        for clause in [it for it in clauses if it.rhss] or [nothing]:
            self.clause(match, clause, depth)

    def clause(self, match, clause, depth):
        left = " ".join([match.head] * match.is_equation + clause.patterns)
        if left and clause.rhss[0].guards:
            self.emit(depth, left)
        for rhs in clause.rhss:
            self.rhss[len(self.lines) + 1] = (self.function, match, rhs)
            start = "  | " + ", ".join(rhs.guards) if rhs.guards else left
            start += f" {'=' if match.is_equation else '->'} {self.before_rhs(rhs)}{rhs.prefix}"
            if isinstance(rhs.body, Match):
                self.emit(depth, start.rstrip())
                self.match(rhs.body, depth + 3)
            else:
                self.emit(depth, start + rhs.body)
        if clause.bindings:
            self.emit(depth + 1, "where")
        for binding in clause.bindings:
            if isinstance(binding, Definition):
                self.definition(binding, depth + 2)
            else:
                self.emit(depth + 2, binding)


class MarkedListing(Listing):
    """Tells the driver of each place that is evaluated."""

    def __init__(self, witnesses):
        super().__init__("Main", ["main"])
        self.lines.append("import Driver")
        # For an inner match's mark, a test that the variables have its counterexample's values.
        self.witnesses = witnesses

    def offset(self, match):
        """An exception puts it at the `if`."""
        return 0

    def before_rhs(self, rhs):
        return "" if self.suffix else f"hit {rhs.mark} $ "

    def before_match(self, match):
        if self.suffix:
            return ""
        test = self.witnesses.get(match.mark)
        return f"hit {match.mark} $ " + (f"witness {match.mark} ({test}) $ " if test else "")

    def before_site(self, mark):
        return f"site ({mark}) $ "
