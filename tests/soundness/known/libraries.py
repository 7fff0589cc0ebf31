"""How each name in the libraries' tables is called.

A face, such as StrictMap, is also the qualifier under which its module is imported. Results are
turned into lists, since a claim is a pattern.
"""

import re

from .cases import Case, always, never, table
from .values import BOTTOM, STRINGS

TYPES = {
    **STRINGS,
    "Bytes": "Bytes.ByteString",
    "LazyBytes": "LazyBytes.ByteString",
    "Map": "(Map.Map Int Int)",
    "StrictMap": "(Map.Map Int Int)",
    "IntMap": "(IntMap.IntMap Int)",
    "StrictIntMap": "(IntMap.IntMap Int)",
    "Set": "(Set.Set Int)",
    "IntSet": "IntSet.IntSet",
    "Seq": "(Seq.Seq Int)",
    "NonEmpty": "(NonEmpty Int)",
}
# For each function, calls and their parameters. F is the function and L lists a value. T is the
# type, E is an element, and S is a list of elements.
COMMON = {
    "empty": [("L (F :: T)", "")],
    "null length size head last": [("F a", "T")],
    "singleton": [("L (F a)", "E"), ("F a `seq` ()", "E")],
}
STRING = {
    **COMMON,
    "pack": [("L (F a)", "S"), ("F a `seq` ()", "S")],
    "unpack": [("F a", "T")],
    "cons": [("L (F a b)", "ET"), ("F a b `seq` ()", "ET")],
    "snoc": [("L (F a b)", "TE"), ("F a b `seq` ()", "TE")],
    "tail": [("L (F a)", "T")],
    "uncons": [("maybe [] (\\(x, r) -> x : L r) (F a)", "T")],
    "unsnoc": [("maybe [] (\\(r, x) -> x : L r) (F a)", "T")],
    "isPrefixOf": [("F a b", "TT")],
    "stripPrefix": [("maybe Nothing (Just . L) (F a b)", "TT")],
}
SET = {
    **COMMON,
    "insert": [("L (F a b)", "ET"), ("N (F a b)", "ET")],
    "fromList": [("L (F a)", "S"), ("F a `seq` ()", "S")],
    "member notMember lookup": [("F a b", "ET")],
    "toList toAscList assocs elems keys lookupMin lookupMax": [("F a", "T"), ("F a `seq` ()", "T")],
    "minView maxView minViewWithKey maxViewWithKey": [
        ("maybe Nothing (\\(x, r) -> Just (x, L r, N r)) (F a)", "T"),
        ("F a `seq` ()", "T"),
    ],
}
MAP = {
    **SET,
    "singleton": [("L (F a b)", "EE"), ("F a b `seq` ()", "EE")],
    "insert": [("L (F a 9 b)", "ET"), ("N (F 1 a b)", "ET"), ("N (F a 9 b)", "ET")],
    "! !?": [("F a b", "TE")],
    "findWithDefault": [("F 9 a b", "ET"), ("F a 1 b", "ET")],
}
SEQ = {
    **COMMON,
    "fromList": SET["fromList"],
    "<|": [("L (F a b)", "ET"), ("F a b `seq` ()", "ET")],
    "|>": [("L (F a b)", "TE"), ("F a b `seq` ()", "TE")],
    "viewl": [("case F a of { x Seq.:< r -> x : L r; _ -> [] }", "T")],
    "viewr": [("case F a of { r Seq.:> x -> x : L r; _ -> [] }", "T")],
    "$mEmpty": [("case a of { Seq.Empty -> 0; _ -> 1 :: Int }", "T")],
    "$m:<|": [("case a of { x Seq.:<| r -> x : L r; _ -> [] }", "T")],
    "$m:|>": [("case a of { r Seq.:|> x -> x : L r; _ -> [] }", "T")],
    "lookup": [("F a b", "ET")],
    "!?": [("F a b", "TE")],
}
NONEMPTY = {
    **COMMON,
    "tail toList": [("F a", "T")],
    "nonEmpty": [("maybe [] L (F a)", "S")],
    "uncons": [("case F a of (x, r) -> (x, maybe [] L r)", "T")],
}


def is_whole(*arguments):
    return not any(BOTTOM in str(it) for it in arguments)


def case(name, expression, parameters, is_modelled=always):
    return Case(name, expression, tuple(parameters), "", is_modelled, is_arithmetic=False)


def vocabulary(face):
    """The face's calls, the type of an element and of a list of them, and what lists a value."""
    if face in STRINGS:
        return STRING, "Char", "String", f"{face}.unpack"
    if "Bytes" in face:
        return STRING, "Word8", "[Word8]", f"{face}.unpack"
    if "Map" in face:
        return MAP, "Key", "[(Int, Int)]", f"{face}.toList"
    calls = {"Seq": SEQ, "NonEmpty": NONEMPTY}.get(face, SET)
    return calls, "Key", "[Int]", "Foldable.toList" if face == "Seq" else f"{face}.toList"


def is_partly_opaque(face, function):
    """Of these the engine does not know how much of a partial argument they evaluate."""
    lazy_pack = face.startswith("Lazy") and function == "pack"
    return lazy_pack or function in ("fromList", "isPrefixOf", "stripPrefix") or face == "NonEmpty"


def functions():
    for name in table():
        face, function = name.split(".", 1)
        if face not in TYPES:
            continue
        calls, element, elements, lister = vocabulary(face)
        words = {"F": f"({name})", "L": lister, "N": f"{face}.size", "T": TYPES[face]}
        types = {"T": TYPES[face], "E": element, "S": elements}
        for text, parameters in next(it for key, it in calls.items() if function in key.split()):
            text = re.sub(r"\b[FLNT]\b", lambda it: words[it[0]], text)
            is_modelled = is_whole if is_partly_opaque(face, function) else always
            yield case(name, text, map(types.get, parameters), is_modelled)


def instances():
    """Each is named for its type too, so that each is sampled."""
    for ty in [*STRINGS.values(), "Rational", "(Ratio Int8)"]:
        for method in "(==) (/=) (<) (<=) (>) (>=) compare".split():
            is_open = ty == "(Ratio Int8)" and method in ("(>=)", "compare")
            yield case(f"Eq and Ord {ty}", f"{method} a b", [ty, ty], never if is_open else always)
    for face, ty in STRINGS.items():
        text = f"{face}.unpack (fromString a :: {ty})"
        yield case(f"IsString {ty}", text, ["String"], is_whole)
    for face in ["Map", "IntMap", "Set", "Seq", "NonEmpty"]:
        for method in ["null", "length", "Foldable.toList"]:
            is_modelled = is_whole if face == "NonEmpty" else always
            yield case(f"Foldable {face}", f"{method} a", [TYPES[face]], is_modelled)
    yield case("Foldable.toList", "Foldable.toList a", ["[Int]"])
    for face in ["Map", "IntMap", "Set", "IntSet", "Seq"]:
        yield case(f"Eq {face}", f"a == {face}.empty", [TYPES[face]])
        yield case(f"IsList {face}", "toList a", [TYPES[face]])
    yield case("IsList Text", "toList a", [TYPES["Text"]])
    yield case("IsList Bytes", "toList a", [TYPES["Bytes"]])
    yield case("IsList Seq", "toList (fromList a :: Seq.Seq Int)", ["[Int]"])
    yield case("String keys", "Set.member a b", ["String", "(Set.Set String)"])
    yield case(
        "Double keys", "Set.member a (Set.insert a b)", ["Double", "(Set.Set Double)"], never
    )


def ratios():
    parts = "(\\r -> (numerator r, denominator r)) ({})".format
    yield case("Real.%", parts("a % b"), ["Integer", "Integer"])
    yield case("Real.numerator", "numerator a", ["Rational"])
    yield case("Real.denominator", "denominator a", ["Rational"])
    yield case("Real.recip", parts("recip a"), ["Rational"])
    for function in ["negate", "abs", "signum"]:
        yield case("Num Rational", parts(f"{function} a"), ["Rational"])
    for operator in "+-*/":
        yield case(f"{operator} Rational", parts(f"a {operator} b"), ["Rational", "Rational"])
    for ty in ["Rational", "Ratio Int8", "Ratio Natural"]:
        yield case("fromInteger Ratio", parts(f"fromInteger a :: {ty}"), ["Integer"])
        yield case("fromRational Ratio", parts(f"fromRational a :: {ty}"), ["Rational"], never)


def every_case():
    return [*functions(), *instances(), *ratios()]
