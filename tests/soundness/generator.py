"""Random functions. Guards often repeat or negate earlier ones, which is what makes matches total
and clauses dead for reasons that take arithmetic to see."""

import itertools
import math
import re
from dataclasses import dataclass, field, replace
from random import Random

from .expressions import Condition, Expressions, Scope
from .language import Language
from .libraries import LibraryGenerator
from .small import ARGUMENTS, AUDIT_ARGUMENTS, BOOL, INT, INT8, WORD8, pair, unboxed_pair
from .syntax import Clause, Definition, Function, Match, Rhs

# Inputs to one function. The larger allows two bytes, which is what it takes to reach Z3.
USUAL_INPUTS, MOST_INPUTS = 4_000, 70_000
# One function in this many is on the libraries' types.
LIBRARY_PERIOD = 5


@dataclass
class Plan:
    """What the clauses of one match share."""

    result: object
    nesting: int
    is_swept: bool
    # A variable's name follows from its position, so that a guard can recur in a later clause.
    names: dict = field(default_factory=dict)
    conditions: list = field(default_factory=list)
    # The helper being defined, if it may call itself.
    recursion: tuple = None


class Generator(Expressions, Language):
    def __init__(self, seed, index, audit):
        super().__init__(Random(f"{seed}/{index}"), audit)
        self.name = f"f{index}"
        self.numbers = itertools.count(1)
        # Marks are distinct across a batch, and above the literals that are rebound.
        self.marks = itertools.count((index + 1) * 1000 + 1)
        self.is_rebound = not audit and self.chance(0.12)
        self.is_exact = not self.is_rebound

    def function(self):
        most = MOST_INPUTS if self.chance(0.25) and not self.audit else USUAL_INPUTS
        while True:
            choices = AUDIT_ARGUMENTS if self.audit else ARGUMENTS
            types = self.random.choices(choices, k=self.pick([1, 1, 2, 2, 2, 3]))
            if math.prod(ty.size for ty in types) <= most:
                break
        scope, definitions = Scope(), []
        while len(definitions) < 2 and self.chance(0.25 if self.audit else 0.12):
            name = f"{self.name}h{next(self.numbers)}§"
            definition, scope = self.helper(name, scope, types, must_be_total=False)
            definitions.append(definition)
        match = self.match(f"{self.name}§", True, scope, types, Plan(INT, 2, True))
        match.is_lambda = len(types) == 1 and self.chance(0.2)
        definitions.append(Definition(signature(types, INT), match))
        return Function(self.name, definitions, self.is_rebound, self.is_exact)

    def helper(self, name, scope, types, must_be_total):
        """A definition, and the scope with it added."""
        types = [it for it in types if it.is_comparable]
        parameters = self.random.choices(types + [INT8], k=self.pick([1, 1, 2]))
        result = self.pick([INT, INT, INT8, BOOL] if self.audit else [BOOL, BOOL, INT8, WORD8])
        helper = (name, tuple(parameters), result)
        plan = Plan(result, 0, False, recursion=helper if self.audit and self.chance(0.5) else None)
        match = self.match(name, True, scope, parameters, plan)
        if must_be_total or (plan.recursion and self.chance(0.5)):
            rhs = Rhs(next(self.marks), [], "", self.literal(result))
            match.clauses.append(Clause(["_"] * len(parameters), [rhs]))
        definition = Definition(signature(parameters, result), match)
        return definition, replace(scope, helpers=scope.helpers + (helper,))

    def match(self, head, is_equation, scope, types, plan):
        count = self.pick([1, 1, 2, 2, 3, 4] if plan.nesting == 2 else [1, 2, 2]) if types else 1
        clauses = []
        for index in range(count):
            bound = []
            # Tests in the patterns of a sole or last clause would make most matches partial.
            tests = 0.15 if index == count - 1 else 0.65
            patterns = [self.pattern(ty, (at,), plan, bound, tests) for at, ty in enumerate(types)]
            # Patterns that cannot fail mostly end the match, or most clauses would be dead.
            is_open = all(re.fullmatch(r"!?(_|v\d+)", it) for it in patterns)
            is_last = index == count - 1 or (is_open and self.chance(0.75))
            clauses.append(self.clause(patterns, scope.plus(*bound), plan, is_last))
            if is_last:
                break
        return Match(next(self.marks), head, clauses, is_equation, plan.is_swept, scope)

    def variable(self):
        return f"v{next(self.numbers)}"

    def pattern(self, ty, position, plan, bound, tests):
        """Adds the variables that it binds to `bound`."""
        name = plan.names.setdefault(position, self.variable())
        if not self.chance(tests) or (ty.is_list and len(position) > 3):
            if self.chance(0.1) or not ty.is_comparable:
                return self.pick(["_", "_", "_", "!_"])
            bound.append((name, ty))
            return f"!{name}" if self.chance(0.05) else name
        text = self.chance(0.25) and self.sugared(ty, position, plan, bound)
        text = text or self.plain_pattern(ty, position, plan, bound)
        if self.chance(0.1) and ty.is_comparable:
            bound.append((name, ty))
            return f"{name}@{text}"
        return text

    def plain_pattern(self, ty, position, plan, bound):
        if ty.edges and self.chance(0.1):
            view = self.pick(["abs", "signum", "(.&. 3)", "(+ 1)"])
            return f"({view} -> {self.literal(ty)})"
        if ty.edges:
            return self.literal(ty)
        return self.fields(*self.pick(ty.constructors), ty, position, plan, bound)

    def fields(self, template, types, whole, position, plan, bound, tests=0.3):
        parts = [
            self.pattern(it or whole, (*position, template, at), plan, bound, tests)
            for at, it in enumerate(types)
        ]
        return template.format(*parts)

    def clause(self, patterns, scope, plan, is_last):
        bindings = []
        if patterns and scope.terms and plan.nesting > 0:
            scope = self.bind(scope, bindings)
        if patterns and (not scope.terms or self.chance(0.12 if is_last else 0.4)):
            return Clause(patterns, [self.rhs([], scope, plan)], bindings)
        rhss, count = [], self.pick([1, 2, 2, 3, 3, 4] if plan.nesting == 2 else [1, 2, 2, 3])
        # A few constructors are soon covered.
        count = count if any(ty.edges for _, ty in scope.terms) else min(count, 2)
        for index in range(count):
            closing = is_last and index == count - 1
            if closing and index > 0 and self.chance(0.2):
                guards, inner = ["otherwise"], scope
            else:
                guards, inner = self.guards(scope, plan, closing)
            rhss.append(self.rhs(guards, inner, plan))
        return Clause(patterns, rhss, bindings)

    def bind(self, scope, bindings):
        """Adds `where` bindings, and gives the scope under them."""
        if self.is_rebound and self.chance(0.7):
            bindings += self.rebindings()
        if self.chance(0.2):
            name, ty = self.variable(), self.pick([self.pick(scope.terms)[1], BOOL])
            bindings.append(f"{name} = {self.value(scope, ty, 2)}")
            scope = scope.plus((name, ty))
        if self.chance(0.2 if self.audit else 0.08):
            name, types = f"g{next(self.numbers)}", [ty for _, ty in scope.terms]
            # A local function's counterexample cannot be run from outside. The audit's can.
            definition, scope = self.helper(name, scope, types, must_be_total=not self.audit)
            bindings.append(definition)
        return scope

    def guards(self, scope, plan, closing):
        """The guards of one right-hand side, and the scope after them."""
        earlier = [it for it in plan.conditions if scope.covers(it.text)]
        if earlier and self.chance(0.65 if closing else 0.1):
            condition = self.variation(earlier, scope)
            plan.conditions.append(condition)
            return [condition.text], scope
        guards = []
        for _ in range(self.pick([1, 1, 1, 2])):
            guard, scope = self.guard(scope, plan)
            guards.append(guard)
        return guards, scope

    def variation(self, earlier, scope):
        first, second = self.pick(earlier), self.pick(earlier)
        form = self.random.randrange(10)
        if form < 5:
            return first.negated()
        if form < 7:
            return self.junction(first.negated(), second.negated(), both=True)
        if form == 7:
            return self.junction(first, self.condition(scope, 1), self.chance(0.5))
        # The slip that leaves out one value.
        return Condition(first.opposite.replace("<=", "<").replace(">=", ">"), first.text)

    def guard(self, scope, plan):
        if self.audit and self.chance(0.5) and (hazard := self.hazard(scope)):
            test, call = hazard
            plan.conditions.append(test)
            if self.chance(0.75):
                return test.text, scope.plus(call)
            use = self.condition(Scope((call,)), 0)
            both = self.chance(0.5)
            return self.junction(test if both else test.negated(), use, both).text, scope
        if scope.terms and self.chance(0.18):
            ty, bound = self.pick(scope.terms)[1], []
            value = self.value(scope, ty, self.pick([0, 1]))
            if self.chance(0.25):
                name = self.variable()
                return f"let {name} = {value}", scope.plus((name, ty))
            pattern = self.pattern(ty, (next(self.numbers),), plan, bound, 0.9)
            return f"{pattern} <- {value}", scope.plus(*bound)
        plan.conditions.append(self.condition(scope, self.pick([0, 1, 1, 2])))
        return plan.conditions[-1].text, scope

    def rhs(self, guards, scope, plan):
        mark = next(self.marks)
        if not (scope.terms and self.chance((0.25 if self.is_rebound else 0.08) * plan.nesting)):
            return Rhs(mark, guards, "", self.leaf(scope, plan, mark))
        prefix = ""
        # A rebound `if` is a call, which tells the code under it nothing.
        if self.chance(0.25) and not self.is_rebound:
            test = self.condition(scope, 1)
            plan.conditions.append(test)
            prefix = f"if {test.text} then 0 else "
        inner = Plan(plan.result, plan.nesting - 1, plan.is_swept, conditions=plan.conditions[:])
        if self.chance(0.3) and not self.audit:
            return Rhs(mark, guards, prefix, self.pattern_binding(scope, inner))
        if self.chance(0.25):
            return Rhs(mark, guards, prefix, self.match("if", False, scope, [], inner))
        types = [self.pick(scope.terms)[1] for _ in range(self.pick([1, 1, 1, 2]))]
        subject = ", ".join(self.value(scope, ty, self.pick([0, 0, 1])) for ty in types)
        if len(types) == 2 and self.chance(0.3):
            subject, types = f"(# {subject} #)", [unboxed_pair(*types)]
        elif len(types) == 2:
            subject, types = f"({subject})", [pair(*types)]
        return Rhs(
            mark, guards, prefix, self.match(f"case {subject} of", False, scope, types, inner)
        )

    def leaf(self, scope, plan, mark):
        if not self.audit:
            return str(mark % 1000) if plan.is_swept else self.operand(scope, plan.result, 1)
        if self.chance(0.12):
            return self.partial(self.pick(['•error "impossible"', "•undefined"]))
        if plan.recursion and self.chance(0.45):
            name, parameters, _ = plan.recursion
            return " ".join([name, *(self.smaller(scope, ty) for ty in parameters)])
        if scope.helpers and self.chance(0.6):
            ty = scope.helpers[-1][2]
            text = self.call(scope, ty, 1)
        elif scope.terms and self.chance(0.8):
            text, ty = scope.terms[-1]
        else:
            return self.operand(scope, plan.result, 1)
        return text if ty == plan.result else f"{text} `seq` {self.literal(plan.result)}"

    def smaller(self, scope, ty):
        """An argument for a recursive call. The driver stops the calls that do not end."""
        text = (scope.of(ty) or [self.literal(ty)])[-1]
        if ty.edges:
            halved = self.partial(f"{text} •`quot` 2")
            return self.pick([f"({text} - 1)"] * 3 + [f"({text} - 2)", f"({text} + 1)", halved])
        if ty.is_list:
            return self.pick([self.partial(f"•tail {text}"), f"(drop 1 {text})", text])
        return self.literal(ty)


def signature(parameters, result):
    return " -> ".join(ty.name for ty in [*parameters, result])


def generate(seed, index, audit):
    """The same function for the same arguments, whatever else is in the run."""
    if not audit and index % LIBRARY_PERIOD == 0:
        return LibraryGenerator(seed, index).function()
    return Generator(seed, index, audit).function()
