"""The rest of the pattern and binding language: synonyms, views, records, n+k and lazy patterns,
pattern bindings, and rebound sugar. Prelude.inc defines the names that these use."""

from .small import AGE, BOOL, COLOUR, INT, INT8, MARK, READING
from .syntax import Binding, Clause, Match, Rhs

# Each is a template with a {} for each inner pattern, and their types. None is the type itself.
NUMBERS = [
    ("Zero", ()),
    ("(Positive {})", (None,)),
    ("(Halves {} {})", (None, BOOL)),
    ("((> 3) -> {})", (BOOL,)),
    ("(even -> {})", (BOOL,)),
    ("(fromIntegral -> ({} :: Int))", (INT,)),
]
BY_TYPE = {
    BOOL: [("(Flipped {})", (None,)), ("(not -> {})", (None,)), ("(Coerced {})", (None,))],
    COLOUR: [
        ("(initial -> 'r')", ()),
        ('(label -> "green")', ()),
        ("(label -> 'g' : _)", ()),
        ("(weight -> 0.5)", ()),
        ("(weight -> -1)", ()),
    ],
    MARK: [
        ("Flag {{}}", ()),
        ("Flag {{tint = {}, raised = {}}}", (COLOUR, BOOL)),
        ("Dot {{tint = {}}}", (COLOUR,)),
        ("Signal {{hue = {}}}", (COLOUR,)),
    ],
    READING: [("Level {{level = {}}}", (INT8,)), ("Stuck {{}}", ())],
    AGE: [("Age {{years = {}}}", AGE.constructors[0][1])],
}
# Synonyms of another module, of which only a COMPLETE pragma is known.
IMPORTED = [("Warm", ()), ("(Cool {})", (BOOL,))]

# Bindings that give the sugar another meaning.
REBINDINGS = [
    ["(==) :: Ord a => a -> a -> Bool", "(==) = (<=)"],
    ["(==) :: Eq a => a -> a -> Bool", "(==) = (/=)"],
    ["negate :: Num a => a -> a", "negate = abs"],
    ["fromInteger :: Num a => Integer -> a", "fromInteger = skewed"],
    ["(>=) :: Ord a => a -> a -> Bool", "(>=) = (>)"],
    ["(-) :: Num a => a -> a -> a", "(-) = (+)"],
    ["ifThenElse :: Bool -> a -> a -> a", "ifThenElse test no yes = bool no yes test"],
]


def sugar_for(ty):
    forms = [*(NUMBERS if ty.edges else BY_TYPE.get(ty, []))]
    if ty.name.startswith("(Maybe"):
        forms += [("Absent", ()), ("(Present {})", ty.constructors[1][1]), ("Just {{}}", ())]
    if ty.is_list:
        forms += [("({} :> {})", (ty.element, None)), ("(null -> {})", (BOOL,))]
    return forms


class Language:
    """A part of the generator."""

    def sugared(self, ty, position, plan, bound):
        """A pattern other than a plain constructor or literal, if the type has one."""
        if ty.edges and self.chance(0.2):
            name = self.variable()
            bound.append((name, ty))
            return f"({name} + {self.random.randint(1, 5)})"
        if ty.selectors and ty.selectors[0][0] == "fst":
            parts = self.fields(*ty.constructors[0], ty, position, plan, bound, tests=0)
            return f"(~{parts})" if "!" not in parts else parts
        forms = sugar_for(ty)
        if ty == COLOUR and self.chance(0.4):
            forms, self.is_exact = IMPORTED, False
        if not forms:
            return None
        text = self.fields(*self.pick(forms), ty, position, plan, bound)
        return f"({text} :: {ty.name})" if self.chance(0.15) else f"({text})"

    def rebindings(self):
        chosen = {it[0].split()[0]: it for it in self.random.sample(REBINDINGS, 3)}
        return [line for lines in chosen.values() for line in lines]

    def pattern_binding(self, scope, plan):
        """A binding or lazy pattern. If it is not forced at once, more code lies under it."""
        ty, bound, whole = self.pick(scope.terms)[1], [], self.variable()
        inner = self.pattern(ty, (next(self.numbers),), plan, bound, 0.9)
        pattern = f"{whole}@(({inner}) :: {ty.name})"
        form = self.pick(["let", "let", "let", "let !", "~"])
        is_forced = form == "let !" or self.chance(0.6)
        value = self.value(scope, ty, self.pick([0, 1]))
        if form != "~" and self.chance(0.6):
            value = self.guarded_value(scope, ty, plan, is_forced)
        if is_forced:
            mark = next(self.marks)
            rhs = Rhs(mark, [], "", str(mark % 1000))
        else:
            rhs = self.rhs([], scope.plus((whole, ty), *bound), plan)
        is_swept = plan.is_swept and is_forced
        # The counterexample of a lazy pattern is an argument, which the driver cannot watch for.
        is_watched = is_forced and form != "~"
        shared = next(self.marks), form, [Clause([pattern], [rhs])], False, is_swept, scope
        return Binding(*shared, is_watched, value=value, forced=whole if is_forced else None)

    def guarded_value(self, scope, ty, plan, is_forced):
        rhss, count = [], self.pick([1, 2, 2, 3])
        for index in range(count):
            guards, inner = self.guards(scope, plan, closing=index == count - 1)
            result = self.pick([self.value(inner, ty, 1), f"({self.literal(ty)} :: {ty.name})"])
            rhss.append(Rhs(next(self.marks), guards, "", result))
        is_swept = plan.is_swept and is_forced
        return Match(next(self.marks), "", [Clause([], rhss)], False, is_swept, scope, is_forced)
