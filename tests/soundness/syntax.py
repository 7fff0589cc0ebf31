"""Generated functions as trees, and their text: as the plugin sees it, or marked for the driver.

Expressions are strings. In them ⟦…⟧ encloses a partial call whose function stands after the •, and
§ ends a top-level name, where a variant of the function puts its suffix.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

HEADER = """\
{{-# LANGUAGE BangPatterns, FlexibleContexts, GADTs, LambdaCase, MultiWayIf, NPlusKPatterns #-}}
{{-# LANGUAGE PatternSynonyms, ScopedTypeVariables, TypeOperators, UnboxedTuples, ViewPatterns #-}}
module {name} ({exports}) where
import Data.Bits
import Data.Bool
import Data.Coerce
import Data.Either
import Data.Int
import Data.Maybe
import Data.Word
import Prelude
import Small"""
PRELUDE = Path(__file__).with_name("Prelude.inc").read_text(encoding="utf-8")
# The driver's tests stand among a function's rebindings, and need the standard meanings.
STANDARD = (
    "let {a == b = a Prelude.== b; negate a = Prelude.negate a;"
    " fromInteger a = Prelude.fromInteger a} in "
)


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
    # The driver can tell whether its counterexample fails.
    is_watched: bool = True
    # A function of one argument, written with `\case`.
    is_lambda: bool = False


@dataclass
class Binding(Match):
    """Its head is `let`, `let !`, or `~` for a lazy pattern, and its one clause has the pattern."""

    # An expression, or a Match of guards alone.
    value: object = None
    # The variable by which it is forced before its body runs, if it is.
    forced: str = None


@dataclass
class Definition:
    signature: str
    match: Match


@dataclass
class Function:
    name: str
    # Its top-level helpers, and then itself.
    definitions: list
    # It needs RebindableSyntax.
    is_rebound: bool = False
    # Nothing in it is opaque on purpose, so every verdict can be expected to be exact.
    is_exact: bool = True
    # Lines that its module needs.
    imports: tuple = ()


class Listing:
    """The text of a module, and where each match, right-hand side and partial call is in it."""

    def __init__(self, name, exports, is_rebound, imports=()):
        self.is_rebound = is_rebound
        self.lines = ["{-# LANGUAGE RebindableSyntax #-}"] * is_rebound
        self.lines += HEADER.format(name=name, exports=", ".join(exports)).splitlines()
        self.lines += [*imports, *PRELUDE.splitlines()]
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

    def binding(self, binding, depth):
        (clause,), value = binding.clauses, binding.value
        (pattern,), (rhs,) = clause.patterns, clause.rhss
        before = self.before_match(binding)
        if binding.head != "~":
            guards = self.before_match(value) if isinstance(value, Match) else ""
            self.emit(depth, f"{before}{guards}let")
        self.matches[len(self.lines) + 1] = (self.function, binding)
        self.rhss[len(self.lines) + 1] = (self.function, binding, rhs)
        bang = "!" if binding.head == "let !" else ""
        if binding.head == "~":
            self.emit(depth, f"{before}case {value} of {{ ~({pattern}) ->")
        elif isinstance(value, Match):
            self.emit(depth + 1, f"{bang}({pattern})")
            self.matches[len(self.lines) + 1] = (self.function, value)
            self.clauses(value, depth + 1)
        else:
            self.emit(depth + 1, f"{bang}({pattern}) = {value}")
        start = "" if binding.head == "~" else "in "
        if binding.forced:
            start += "" if bang else f"{binding.forced} `seq` "
            self.body(f"{start}({self.before_rhs(rhs)}{rhs.body})", "", depth)
        else:
            self.body(start + rhs.prefix, rhs.body, depth)
        if binding.head == "~":
            self.emit(depth, "}")

    def match(self, match, depth):
        if isinstance(match, Binding):
            return self.binding(match, depth)
        self.matches[len(self.lines) + 1 + self.offset(match)] = (self.function, match)
        if not match.is_equation:
            self.emit(depth, self.before_match(match) + match.head)
        elif match.is_lambda:
            self.emit(depth, f"{match.head} = \\case")
        self.clauses(match, depth + (match.is_lambda or not match.is_equation))

    def clauses(self, match, depth):
        clauses = [
            Clause(it.patterns, [r for r in it.rhss if r.mark not in self.deleted], it.bindings)
            for it in match.clauses
        ]
        nothing = Clause(["_"] * len(clauses[0].patterns), [Rhs(0, ["False"], "", "undefined")])
        for clause in [it for it in clauses if it.rhss] or [nothing]:
            self.clause(match, clause, depth)

    def clause(self, match, clause, depth):
        is_named = match.is_equation and not match.is_lambda
        left = " ".join([match.head] * is_named + clause.patterns)
        if left and clause.rhss[0].guards:
            self.emit(depth, left)
        for rhs in clause.rhss:
            self.rhss[len(self.lines) + 1] = (self.function, match, rhs)
            start = "  | " + ", ".join(rhs.guards) if rhs.guards else left
            start += " = " if is_named or not match.head else " -> "
            self.body(start + self.before_rhs(rhs) + rhs.prefix, rhs.body, depth)
        if clause.bindings:
            self.emit(depth + 1, "where")
        for binding in clause.bindings:
            if isinstance(binding, Definition):
                self.definition(binding, depth + 2)
            else:
                self.emit(depth + 2, binding)

    def body(self, start, body, depth):
        if isinstance(body, Match):
            self.emit(depth, start.rstrip())
            self.match(body, depth + 3)
        else:
            self.emit(depth, start + body)


class MarkedListing(Listing):
    """Tells the driver of each place that is evaluated."""

    def __init__(self, witnesses, is_rebound, imports):
        super().__init__("Main", ["main"], is_rebound, ["import Driver", *imports])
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
        test = test and STANDARD * self.is_rebound + test
        return f"hit {match.mark} $ " + (f"witness {match.mark} ({test}) $ " if test else "")

    def before_site(self, mark):
        return f"site ({mark}) $ "
