"""Types, source text for their values, and views that make a result plain data."""

import re
from dataclasses import dataclass
from random import Random
from typing import Any

# A constructor's or a variable's name, then its arguments.
Type = tuple[Any, ...]
INT: Type = ("Int",)
# The module behind each qualifier below.
QUALIFIERS = {
    "Array": "Data.Array",
    "Bytes": "Data.ByteString",
    "Except": "Control.Monad.Trans.Except",
    "HashMap": "Data.HashMap.Lazy",
    "IOArray": "Data.Array.IO",
    "IntMap": "Data.IntMap",
    "IntSet": "Data.IntSet",
    "Lazy": "Control.Monad.Trans.State.Lazy",
    "LazyBytes": "Data.ByteString.Lazy",
    "LazyText": "Data.Text.Lazy",
    "Map": "Data.Map",
    "MaybeT": "Control.Monad.Trans.Maybe",
    "NonEmpty": "Data.List.NonEmpty",
    "Primitive": "Data.Vector.Primitive",
    "Reader": "Control.Monad.Trans.Reader",
    "Seq": "Data.Sequence",
    "Set": "Data.Set",
    "Storable": "Data.Vector.Storable",
    "Strict": "Control.Monad.Trans.State.Strict",
    "Text": "Data.Text",
    "UArray": "Data.Array.Unboxed",
    "Unboxed": "Data.Vector.Unboxed",
    "Vector": "Data.Vector",
}


@dataclass(frozen=True)
class Sort:
    """In these texts a, b and c are the type's parameters, and <T> is a value of the type T."""

    # Ways to write a value, between bars.
    forms: str
    # A function to a plainer type, and that type. Observe.hs can read a type that has none.
    view: tuple[str, str] | None = None
    # What to try for the parameters, where a contract is for the type's instance; between bars.
    arguments: str = ""


def listed(module: str, element: str, make: str = "fromList", undo: str = "toList") -> Sort:
    forms = f"{module}.empty | " + " | ".join([f"{module}.{make} <[{element}]>"] * 3)
    arguments = " ".join("Int" for it in "ab" if re.search(rf"\b{it}\b", element))
    return Sort(forms, (f"{module}.{undo}", f"[{element}]"), arguments)


def own(name: str, contents: str) -> Sort:
    return Sort(
        f"{name} <{contents}>", (rf"\({name} it) -> it", contents), "Int" * (contents != "Int")
    )


def state(module: str) -> Sort:
    forms = f"{module}.StateT <a -> b (c, a)> | {module}.StateT <a -> b (c, a)> | pure <c>"
    view = rf"\it -> {module}.runStateT it 1", "b (c, a)"
    return Sort(forms, view, " | ".join(f"Int {it} Int" for it in INNER_MONADS))


INNER_MONADS = ["Identity", "Maybe", "IO", "OneOf"]
FIXED = [f"{sign}{width}" for sign in ("Int", "Word") for width in ("", 8, 16, 32, 64)]
SMALL = "0 | 0 | 1 | 1 | 2 | 3 | 100"
SORTS = {
    **{name: Sort(f"{SMALL} | -1 | -2 | minBound | maxBound") for name in FIXED[1:5]},
    **{name: Sort(f"{SMALL} | maxBound") for name in FIXED[5:]},
    "Int": Sort(f"{SMALL} | -1 | -2 | 300"),
    "Integer": Sort(f"{SMALL} | -1 | -2 | 256 | 9223372036854775808 | -9223372036854775809"),
    "Natural": Sort(f"{SMALL} | 18446744073709551616"),
    "CInt": Sort(f"{SMALL} | -1", ("toInteger", "Integer")),
    "Double": Sort("0 | 1 | -1.5 | 0 / 0"),
    "Float": Sort("0 | 1 | -1.5 | 0 / 0"),
    "Char": Sort(r"'a' | 'z' | 'F' | '0' | '7' | ' ' | '\n' | '\0' | '\160' | '\55296' | maxBound"),
    "Bool": Sort("False | True"),
    "Ordering": Sort("LT | EQ | GT"),
    "()": Sort("()"),
    "(,)": Sort("(<a>, <b>)", None, "Int Int | Int Int | Odd Int"),
    "(,,)": Sort("(<a>, <b>, <c>)", None, "Int Int Int"),
    "[]": Sort(
        "[] | [] | [<a>] | [<a>] | [<a>, <a>] | [<a>, <a>] | [<a>, <a>, <a>] | <a> : <[a]>"
        " | endless (repeat <a>)",
        None,
        "Int | Char | Odd",
    ),
    "Maybe": Sort("Nothing | Just <a> | Just <a>", None, "Int | Odd"),
    "Either": Sort("Left <a> | Right <b> | Right <b>", None, "Int Int"),
    "NonEmpty.NonEmpty": Sort(
        "<a> NonEmpty.:| <[a]>", (r"\((NonEmpty.:|) x y) -> x : y", "[a]"), "Int"
    ),
    "Ratio": Sort(
        "fromIntegral <a> | fromIntegral <a> / 16 | 0",
        (r"\it -> (numerator it, denominator it)", "(a, a)"),
        "Integer | Int8",
    ),
    "ArithException": Sort("Overflow"),
    "IOException": Sort('userError ""'),
    "ExitCode": Sort("ExitSuccess | ExitFailure 1"),
    "Identity": Sort("Identity <a>", ("runIdentity", "a"), "Int"),
    "IO": Sort("pure <a> | pure <a> | evaluate <a> | exitFailure", ("unsafePerformIO", "a"), "Int"),
    "Lazy.StateT": state("Lazy"),
    "Strict.StateT": state("Strict"),
    "Reader.ReaderT": Sort(
        "Reader.ReaderT <a -> b c>",
        (r"\it -> Reader.runReaderT it 1", "b c"),
        " | ".join(f"Int {it} Int" for it in INNER_MONADS),
    ),
    "Except.ExceptT": Sort(
        "Except.ExceptT <b (Either a c)>",
        ("Except.runExceptT", "b (Either a c)"),
        " | ".join(f"Int {it} Int" for it in INNER_MONADS),
    ),
    "MaybeT.MaybeT": Sort(
        "MaybeT.MaybeT <a (Maybe b)>",
        ("MaybeT.runMaybeT", "a (Maybe b)"),
        " | ".join(f"{it} Int" for it in INNER_MONADS),
    ),
    "Map.Map": listed("Map", "(a, b)"),
    "IntMap.IntMap": listed("IntMap", "(Int, a)"),
    "HashMap.HashMap": listed("HashMap", "(a, b)"),
    "Set.Set": listed("Set", "a"),
    "IntSet.IntSet": listed("IntSet", "Int"),
    "Seq.Seq": Sort(
        "Seq.empty | Seq.fromList <[a]> | Seq.fromList <[a]>", ("toList", "[a]"), "Int"
    ),
    **{f"{it}.Vector": listed(it, "a") for it in ("Vector", "Unboxed", "Storable", "Primitive")},
    **{f"{it}.Text": listed(it, "Char", "pack", "unpack") for it in ("Text", "LazyText")},
    **{f"{it}.ByteString": listed(it, "Word8", "pack", "unpack") for it in ("Bytes", "LazyBytes")},
    "Array.Array": Sort(
        "Array.listArray (0, 1) [<b>, <b>] | Array.listArray (1, 0) []"
        " | Array.listArray (1, 1) [<b>]",
        (r"\it -> (Array.bounds it, Array.elems it)", "((a, a), [b])"),
        "Int Int",
    ),
    "UArray.UArray": Sort("UArray.listArray (0, 1) [<b>, <b>]", ("UArray.assocs", "[(a, b)]")),
    "IOArray.IOArray": Sort("unsafePerformIO (IOArray.newArray (0, 1) <b>)", ("const ()", "()")),
    **{it: own(it, "Int") for it in ("One", "Other", "Odd")},
    **{it: own(it, "Maybe a") for it in ("OneOf", "OtherOf")},
}
STRINGS = ['"12"', '"a b"', r'" a\nb\n"', '"-1"', '"aab"']
# A view of each parameter, put inside a type that is plain but for those.
INSIDE = {
    "[]": "map ({0})",
    "Maybe": "fmap ({0})",
    "Either": "either (Left . ({0})) (Right . ({1}))",
    "(,)": r"\(x, y) -> (({0}) x, ({1}) y)",
    "(,,)": r"\(x, y, z) -> (({0}) x, ({1}) y, ({2}) z)",
}
# A function of these types alone cannot be made to allocate by a huge Int.
SCALARS = {*FIXED, "Char", "Bool", "Ordering", "[]", "(,)", "->"}
BOTTOM = 0.06


def parse(text: str) -> Type:
    """From Haskell's notation."""
    words = ["", *reversed(re.findall(r"->|\(\)|\[\]|[\w.]+|\S", text))]

    def function() -> Type:
        head = atom()
        while words[-1] not in ("", ")", "]", ",", "->"):
            head = (*head, atom())
        return ("->", head, function()) if words[-1] == "->" and words.pop() else head

    def atom() -> Type:
        word = words.pop()
        if word not in "([":
            return (word,)
        members = [function()]
        while words.pop() == ",":
            members.append(function())
        if word == "[":
            return ("[]", members[0])
        return members[0] if len(members) == 1 else (f"({',' * (len(members) - 1)})", *members)

    return function()


def spell(ty: Type) -> str:
    if ty[0] == "->":
        return f"({spell(ty[1])} -> {spell(ty[2])})"
    return f"({' '.join([ty[0], *map(spell, ty[1:])])})" if ty[1:] else str(ty[0])


def substitute(ty: Type, meanings: dict[str, Type]) -> Type:
    return (*meanings.get(ty[0], ty[:1]), *(substitute(it, meanings) for it in ty[1:]))


def parts(ty: Type) -> list[Type]:
    return [ty, *(it for argument in ty[1:] for it in parts(argument))]


def arrows(ty: Type) -> tuple[list[Type], Type]:
    parameters = []
    while ty[0] == "->":
        _, parameter, ty = ty
        parameters.append(parameter)
    return parameters, ty


def within(ty: Type, text: str) -> Type:
    return substitute(parse(text), dict(zip("abc", ty[1:])))


def view(ty: Type) -> str:
    """A function that makes a value plain data."""
    if ty[0] == "->":
        return r"\it -> seq it ()"
    if outer := SORTS[ty[0]].view:
        inner = view(within(ty, outer[1]))
        return outer[0] if inner == "id" else f"({inner}) . ({outer[0]})"
    views = [view(it) for it in ty[1:]]
    return "id" if set(views) <= {"id"} else INSIDE[ty[0]].format(*views)


class Sampler:
    """Writes the arguments of one call. At most one part of them is `undefined`."""

    def __init__(self, random: Random, subject: Type) -> None:
        self.random, self.may_be_partial = random, True
        self.is_scalar = all(it[0] in SCALARS for it in parts(subject))

    def value(self, ty: Type, scope: tuple[tuple[str, Type], ...] = ()) -> str:
        random = self.random
        if self.may_be_partial and random.random() < BOTTOM:
            self.may_be_partial = False
            return "undefined"
        if ty[0] == "->":
            return self.function(ty, scope)
        if (names := [name for name, it in scope if it == ty]) and random.random() < 0.6:
            return random.choice(names)
        if ty == INT and self.is_scalar and random.random() < 0.15:
            return random.choice(["minBound", "maxBound"])
        if ty == ("[]", ("Char",)) and random.random() < 0.4:
            return random.choice(STRINGS)
        form = random.choice(SORTS[ty[0]].forms.split(" | "))

        def hole(found: re.Match[str]) -> str:
            inner = within(ty, found[1])
            text = self.value(inner, scope)
            return f"({text} :: {spell(inner)})" if "fromIntegral" in form else text

        return "(" + re.sub(r"<((?:->|[^<>])+)>", hole, form) + ")"

    def function(self, ty: Type, scope: tuple[tuple[str, Type], ...]) -> str:
        parameters, result = arrows(ty)
        bound = [(f"x{len(scope) + at}", it) for at, it in enumerate(parameters)]
        name, tested = self.random.choice(bound)
        body = self.value(result, (*scope, *bound))
        if tested[0] in SCALARS - {"->", "(,)", "[]"} and self.random.random() < 0.6:
            test = (
                f"{name} {self.random.choice(['<', '==', '>'])} {self.value(tested, tuple(bound))}"
            )
            body = f"if {test} then {body} else {self.value(result, (*scope, *bound))}"
        elif self.random.random() < 0.4:
            body = f"seq {name} {body}"
        return rf"(\{' '.join(it[0] for it in bound)} -> {body})"
