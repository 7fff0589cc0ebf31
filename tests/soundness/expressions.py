"""Random expressions and conditions over the variables in scope."""

import re
from dataclasses import dataclass, replace

from .small import BOOL, COLOUR, INT8, WIDE, WORD8

OPPOSITE = {"<": ">=", "<=": ">", "==": "/=", ">=": "<", ">": "<=", "/=": "=="}
RELATIONS = list(OPPOSITE)
DIVISIONS = ["div", "mod", "quot", "rem"]


@dataclass(frozen=True)
class Scope:
    # Expressions with their types: the variables, and partial calls that a guard has made safe.
    terms: tuple = ()
    # Each is a name, the parameters' types and the result's type.
    helpers: tuple = ()

    def plus(self, *terms):
        return replace(self, terms=self.terms + terms)

    def of(self, wanted):
        return [text for text, ty in self.terms if ty == wanted]

    def covers(self, text):
        """Whether every variable and local helper in the text is in scope."""
        names = {it[0] for it in self.terms + self.helpers}
        return names.issuperset(re.findall(r"\b[vg]\d+\b", text))


@dataclass(frozen=True)
class Condition:
    text: str
    opposite: str

    def negated(self):
        return Condition(self.opposite, self.text)


def comparison(left, relation, right):
    return Condition(f"{left} {relation} {right}", f"{left} {OPPOSITE[relation]} {right}")


def plain(text):
    return Condition(text, f"not ({text})")


def numeral(number):
    return f"({number})" if number < 0 else str(number)


class Expressions:
    def __init__(self, random, audit):
        self.random, self.audit = random, audit
        self.pick = random.choice

    def chance(self, probability):
        return self.random.random() < probability

    def partial(self, text):
        """Marks a call for the audit. Its function follows the •."""
        return f"⟦{text}⟧" if self.audit else f"({text.replace('•', '')})"

    def literal(self, ty):
        if ty.edges:
            low = -4 if ty.edges[0] < 0 else 0
            if self.chance(0.02):
                return numeral(self.pick([-1, 128, 200, 256, 300]))
            if self.chance(0.3):
                return numeral(self.pick(ty.edges))
            return numeral(self.random.randint(low, self.pick([2, 5, 12, 100])))
        # A list stays shorter than those that the driver tries.
        template, fields = self.pick([it for it in ty.constructors if None not in it[1]])
        return template.format(*map(self.literal, fields))

    def value(self, scope, ty, depth):
        """An atom of the type, whose context need not settle that type."""
        if self.chance(0.35 if self.audit else 0.15) and (call := self.call(scope, ty, depth)):
            return call
        if depth > 0 and ty.edges and self.chance(0.75):
            return self.arithmetic(scope, ty, depth - 1)
        if depth > 0 and ty == BOOL:
            return f"({self.condition(scope, depth - 1).text})"
        if depth > 0 and ty == COLOUR and not self.audit and self.chance(0.3):
            return f"({self.pick(['succ', 'pred', 'max Green'])} {self.value(scope, ty, 0)})"
        if terms := scope.of(ty):
            return self.pick(terms + terms[-2:])
        return self.converted(scope, ty) or f"({self.literal(ty)} :: {ty.name})"

    def operand(self, scope, ty, depth):
        """An atom whose context settles its type."""
        if self.chance(0.15 if len(scope.of(ty)) < 2 else 0.6):
            return self.value(scope, ty, depth)
        if ty in (INT8, WORD8, COLOUR) and self.chance(0.06):
            return self.pick(["minBound", "maxBound"])
        return self.literal(ty)

    def converted(self, scope, wanted):
        """A value of the type, made from a term of another."""
        options = []
        for text, ty in scope.terms:
            if wanted.edges and ty.edges:
                options += [f"(fromIntegral {text} :: {wanted.name})"] * 2
            if wanted.edges and ty in (BOOL, COLOUR):
                options.append(f"(fromIntegral (fromEnum {text}) :: {wanted.name})")
            for name, result, test in ty.selectors:
                if result == wanted and not test:
                    options += [f"({name} {text})"] * 4
                elif result == wanted and (self.audit or name != "last"):
                    options.append(self.partial(f"•{name} {text}"))
        return self.pick(options) if options else None

    def call(self, scope, wanted, depth):
        helpers = [it for it in scope.helpers if it[2] == wanted]
        if not helpers or depth < 0:
            return None
        name, parameters, _ = self.pick(helpers)
        arguments = [self.value(scope, ty, min(depth, 1) - 1) for ty in parameters]
        if self.audit and self.chance(0.1):
            unapplied = " ".join([name, *arguments[:-1]])
            return f"(maybe {self.literal(wanted)} ({unapplied}) (Just {arguments[-1]}))"
        return f"({name} {' '.join(arguments)})"

    def arithmetic(self, scope, ty, depth):
        left, right = self.value(scope, ty, depth), self.operand(scope, ty, 0)
        form = self.random.randrange(13)
        if form < 4:
            return f"({left} {self.pick('++--*')} {right})"
        if form < 6:
            return self.partial(f"{left} •`{self.pick(DIVISIONS)}` {right}")
        if form < 8:
            return f"({left} {self.pick(['.&.', '.&.', '.|.', '`xor`'])} {right})"
        if form == 8:
            name = self.pick(["shiftL", "shiftR", "shiftR", "setBit", "clearBit", "complementBit"])
            return f"({name} {left} {self.random.randrange(10)})"
        if form == 9:
            return f"({self.pick(['negate', 'abs', 'abs', 'signum', 'complement'])} {left})"
        if form == 10:
            return f"({self.pick(['min', 'max', 'subtract'])} {left} {right})"
        if form == 11:
            return f"(if {self.condition(scope, 0).text} then {left} else {right})"
        return self.converted(scope, ty) or left

    def condition(self, scope, depth):
        if depth > 0 and self.chance(0.25):
            left, right = self.condition(scope, depth - 1), self.condition(scope, depth - 1)
            return self.junction(left, right, self.chance(0.5))
        if self.chance(0.2) and (call := self.call(scope, BOOL, depth)):
            return plain(call)
        text, ty = self.pick(scope.terms + scope.terms[-2:]) if scope.terms else ("True", BOOL)
        if ty.edges:
            return self.about_number(scope, self.pick(WIDE) if self.chance(0.1) else ty, depth)
        if ty == BOOL and self.chance(0.8):
            return self.pick([plain(text), plain(text).negated()])
        if self.chance(0.7) and (test := self.about_shape(text, ty)):
            return test if self.chance(0.5) else test.negated()
        if ty.selectors and self.chance(0.5):
            ty = self.pick(ty.selectors)[1]
        relation = self.pick(["==", "/="] if ty.is_list else RELATIONS)
        right = self.literal(ty) if ty.is_list else self.operand(scope, ty, 0)
        return comparison(self.value(scope, ty, depth), relation, right)

    def junction(self, left, right, both):
        one, other = ("&&", "||") if both else ("||", "&&")
        return Condition(
            f"({left.text} {one} {right.text})", f"({left.opposite} {other} {right.opposite})"
        )

    def about_number(self, scope, ty, depth):
        left = self.value(scope, ty, self.random.randint(0, depth))
        form = self.random.randrange(14)
        if form == 0:
            return Condition(f"even {left}", f"odd {left}")
        if form == 1:
            return plain(f"testBit {left} {self.random.randrange(9)}")
        if form == 2:
            items = ", ".join(self.literal(ty) for _ in range(self.random.randint(1, 4)))
            return Condition(f"{left} `elem` [{items}]", f"{left} `notElem` [{items}]")
        right = self.operand(scope, ty, self.random.randint(0, depth) // 2)
        if form == 3:
            order = self.pick(["LT", "EQ", "GT"])
            return comparison(f"compare {left} {right}", self.pick(RELATIONS), order)
        return comparison(left, self.pick(RELATIONS), right)

    def about_shape(self, text, ty):
        if ty.name.startswith("(Maybe"):
            return Condition(f"isJust {text}", f"isNothing {text}")
        if ty.name.startswith("(Either"):
            return Condition(f"isLeft {text}", f"isRight {text}")
        if ty.is_list and self.chance(0.5):
            return plain(f"null {text}")
        if ty.is_list:
            return comparison(f"length {text}", self.pick(RELATIONS), self.random.randrange(3))
        return None

    def hazard(self, scope):
        """A partial call with its type, and a condition that makes it safe or just fails to."""
        options = []
        for text, ty in scope.terms:
            for name, result, test in ty.selectors:
                if test:
                    options += [(plain(test.format(text)), f"•{name} {text}", result)] * 2
            if ty.edges:
                test = comparison(text, self.pick(["/=", "/=", ">", ">", ">="]), 0)
                division = f"{self.operand(scope, ty, 0)} •`{self.pick(DIVISIONS)}` {text}"
                options.append((test, division, ty))
            if ty.is_list:
                options += self.list_hazards(scope, text, ty)
        if not options:
            return None
        test, call, ty = self.pick(options)
        return test, (self.partial(call), ty)

    def list_hazards(self, scope, text, ty):
        index = self.random.randrange(3)
        longer = comparison(f"length {text}", self.pick([">", ">", ">=", "=="]), index)
        fold = self.pick(["maximum", "minimum", "foldr1 max", "foldl1 min"])
        place = self.value(scope, WIDE[0], 0)
        low = comparison(place, self.pick([">=", ">=", "/="]), 0)
        within = self.junction(
            low, comparison(place, self.pick(["<", "<="]), f"length {text}"), True
        )
        return [
            (longer, f"{text} •!! {index}", ty.element),
            (within, f"{text} •!! {place}", ty.element),
            (longer, f"•{fold} {text}", ty.element),
            (longer, f"•{self.pick(['tail', 'init'])} {text}", ty),
            (longer, f"•head {self.partial(f'•tail {text}')}", ty.element),
        ]
