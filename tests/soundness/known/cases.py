"""How each name in the table of known functions is called."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Callable

from compilers import ROOT

from .values import BOTTOM, FIXED, FLOATING, INTEGRAL, NUMBERS, SIGNED, WIDTHS, values

HEADER = """\
{-# LANGUAGE BangPatterns, DataKinds, MagicHash, ScopedTypeVariables, TypeApplications #-}
import Control.Exception
import Control.Exception.Base (nonExhaustiveGuardsError, patError, recSelError)
import Data.Bits
import qualified Data.ByteString as Bytes
import qualified Data.ByteString.Char8 as Char8
import qualified Data.ByteString.Lazy as LazyBytes
import qualified Data.ByteString.Lazy.Char8 as LazyChar8
import Data.Char
import Data.Either
import Data.Foldable (maximumBy, minimumBy)
import qualified Data.Foldable as Foldable
import Data.Function
import qualified Data.IntMap as IntMap
import qualified Data.IntMap.Strict as StrictIntMap
import qualified Data.IntSet as IntSet
import Data.List (group, groupBy, inits, intersperse, nub, nubBy, sort, sortBy, sortOn, tails)
import Data.List.NonEmpty (NonEmpty (..))
import qualified Data.List.NonEmpty as NonEmpty
import qualified Data.Map as Map
import qualified Data.Map.Strict as StrictMap
import Data.Maybe
import qualified Data.Sequence as Seq
import qualified Data.Set as Set
import qualified Data.Text as Text
import qualified Data.Text.Lazy as LazyText
import Foreign.Storable
import GHC.Base (eqString)
import GHC.CString
import GHC.Exts
import GHC.IO.Exception (assertError)
import GHC.Int
import qualified GHC.List as List
import GHC.Real
import GHC.Records
import GHC.Word
import Numeric.Natural
import Small
"""


def table():
    """The names in the engine's tables, each with whether it says when the function throws."""
    text = "".join(it.read_text(encoding="utf-8") for it in (ROOT / "rust-core").rglob("*.rs"))
    entries = re.findall(r'^ +known\("([^"]+)"(.*)', text, re.MULTILINE)
    return {name: ".fails(" in rest for names, rest in entries for name in names.split()}


def always(*_):
    return True


def never(*_):
    return False


def is_defined(ty, *arguments):
    return not any(BOTTOM in str(it) for it in arguments)


def may_stop_early(case, arguments):
    """Integer and Natural may skip a bit's index, and a second operand after a 0 or a -1."""
    skips_index = case.parameters[-1:] == ("Index",) and arguments[-1] == BOTTOM
    skips = skips_index or arguments in [(0, BOTTOM), (-1, BOTTOM)]
    return case.subject in ("Integer", "Natural") and skips


@dataclass(frozen=True)
class Case:
    name: str
    # Over the variables a and b.
    expression: str
    parameters: tuple
    # The type that picks the instance.
    subject: str
    # Whether the engine must know the result for these arguments. It must never be wrong.
    is_modelled: Callable = always
    # Whether it must also know that the call returns.
    is_total: Callable = always
    # Whether GHC's result is specified, and safe to compute.
    is_specified: Callable = always
    # Whether its numbers can be left to Z3.
    is_arithmetic: bool = True

    def inputs(self):
        return [it for it in product(*map(values, self.parameters)) if self.is_specified(*it)]


def cases(names, template, parameters, types=("Int",), **tests):
    """A case for each name and type. In the template F is the function, and T is the type."""
    for name, ty in product(names.split(), types):
        module, function = name.split(".", 1)
        function = f"List.{function}" if module == "List" else function
        text = re.sub(r"\bF\b(?!#)", lambda _: f"({function})", re.sub(r"\bT\b", ty, template))
        chosen = tuple(ty if it == "T" else it for it in parameters)
        yield Case(name, text, chosen, ty, **{key: partial(it, ty) for key, it in tests.items()})


def unary(names, types, **options):
    return cases(names, "F a", ["T"], types, **options)


def binary(names, types, **options):
    return cases(names, "F a b", ["T", "T"], types, **options)


def control(release):
    yield from cases("Base.otherwise", "F", [])
    if release >= (9, 2):
        yield from cases("Exts.considerAccessible", "F", [])
    yield from cases("Base.$ Base.$!", "F (const a) b", ["Bool", "Bool"])
    yield from cases("Function.&", "F b (const a)", ["Bool", "Bool"])
    yield from unary("Base.id Magic.inline Magic.lazy Magic.noinline", ["Bool"])
    yield from cases("Prim.coerce", "F a :: Word8", ["Age"])
    yield from binary("Base.const Base.asTypeOf Prim.seq Classes.&& Classes.||", ["Bool"])
    yield from cases("Base.flip", "F (&&) a b", ["Bool", "Bool"])
    yield from cases("Base..", "F (a &&) not b", ["Bool", "Bool"])
    yield from cases("Prim.leftSection", "(a &&) b", ["Bool", "Bool"])
    yield from cases("Prim.rightSection", "(&& b) a", ["Bool", "Bool"])
    yield from unary("Classes.not", ["Bool"])
    # A partial application may be a value though its arguments are not.
    partly = {"is_modelled": never}
    for name, template in [
        ("Base.$ Base.$! Base.flip Base..", "F (if a then const else const) `seq` ()"),
        ("Base.const Base.asTypeOf Prim.seq Classes.&& Classes.||", "F a `seq` ()"),
        ("Prim.leftSection", "(a &&) `seq` ()"),
        ("Prim.rightSection", "(&& a) `seq` ()"),
    ]:
        yield from cases(name, template, ["Bool"], **partly)
    # Alone in a guard, these would count as code not yet written.
    yield from cases("Err.error Err.errorWithoutStackTrace", 'F "text" + (1 :: Int)', [])
    yield from cases("Err.undefined", "F + (1 :: Int)", [])
    failures = "Base.patError Base.nonExhaustiveGuardsError Base.recSelError"
    yield from cases(failures, 'F "place|text"# :: Int', [])
    yield from binary("Base.assert Exception.assertError", ["Bool"], is_modelled=never)


def comparisons():
    compound = ["Bool", "Ordering", "Colour", "Age", "Reading", "String", "[Int]"]
    compound += ["(Maybe Int)", "(Either Int Bool)", "(Int, Bool)"]
    with_floats = ["[Double]", "(Maybe Double)", "(Double, Int)"]
    orders = " ".join(f"Classes.{it}" for it in "< <= > >= compare min max".split())
    yield from binary("Classes.== Classes./=", [*NUMBERS, "Char", *compound, *with_floats])
    yield from binary(orders, [*NUMBERS, "Char", *compound])
    # With NaN inside, the result hangs on which methods an instance defines.
    yield from binary(orders, with_floats, is_modelled=never)
    yield from binary("Base.eqString", ["String"])


def is_exact_float(ty, value):
    return ty not in FLOATING or value == BOTTOM or abs(value) <= 2 ** (24 if ty == "Float" else 53)


def is_small_power(ty, base, exponent):
    return ty in INTEGRAL and exponent != BOTTOM and 1 <= exponent <= 4


def has_plain_remainder(ty, dividend, divisor):
    """Whether a remainder by -1 forces its dividend differs between types and releases."""
    return (dividend, divisor) != (BOTTOM, -1)


def is_never_rewritten(ty, *arguments):
    """With these operands, or an underflow, the optimiser may depart from IEEE 754."""
    special = {"1 / 0", "-1 / 0", "0.0", "-0.0", "1.0e-45", "5.0e-324"}
    return ty not in FLOATING or not special & set(arguments)


def numbers(release):
    yield from binary("Num.+ Num.- Num.* Num.subtract", NUMBERS, is_modelled=is_never_rewritten)
    yield from unary("Num.negate Num.abs Num.signum", NUMBERS)
    yield from cases("Real.^", "F a b", ["T", "Index"], NUMBERS, is_modelled=is_small_power)
    yield from binary("Real./", FLOATING, is_modelled=is_never_rewritten)
    yield from binary("Real.div Real.quot", INTEGRAL)
    yield from binary("Real.mod Real.rem", INTEGRAL, is_modelled=has_plain_remainder)
    for part in ("fst (F a b)", "snd (F a b)", "F a b `seq` ()"):
        yield from cases("Real.divMod Real.quotRem", part, "TT", INTEGRAL)
    yield from unary("Real.even Real.odd Real.toInteger", INTEGRAL)
    for name, source in [("Num.fromInteger", "Integer")] + [
        ("Real.fromIntegral", it) for it in INTEGRAL
    ]:
        yield from cases(name, "F a :: T", [source], NUMBERS, is_modelled=is_exact_float)
    ratio = ["Integer", "Denominator"]
    yield from cases(
        "Real.fromRational", "F (a :% b) :: T", ratio, FLOATING, is_modelled=is_defined
    )
    if release >= (9, 2):
        scaled, text = (
            "Real.mkRationalBase10 Real.mkRationalBase2",
            "fromRational (F (5 :% 2) a) :: T",
        )
        yield from cases(scaled, text, ["Exponent"], FLOATING, is_modelled=is_defined)
    yield from unary("Float.isNaN Float.isInfinite Float.isNegativeZero", FLOATING)


def enumerations():
    finite = [*FIXED, "Char", "Bool", "Ordering", "Colour"]
    countable = [*finite, "Integer", "Natural"]
    wider_than_int = ["Word", "Word64", "Integer", "Natural", *FLOATING]
    yield from unary(
        "Enum.fromEnum", countable + FLOATING, is_modelled=lambda ty, _: ty not in wider_than_int
    )
    yield from cases("Enum.toEnum", "F a :: T", ["Position"], countable)
    yield from unary("Char.chr", ["Position"])
    yield from unary("Enum.succ Enum.pred", countable)
    yield from unary("Enum.succ Enum.pred", FLOATING, is_modelled=never)
    yield from cases("Enum.minBound Enum.maxBound", "F :: T", [], [*finite, "(Int, Bool)"])


def is_natural(ty, *arguments):
    return arguments[-1] == BOTTOM or arguments[-1] >= 0


def is_safe_index(ty, *arguments):
    """An unbounded type takes a negative index for a huge one."""
    return ty in FIXED or is_natural(ty, *arguments)


def is_inside(ty, *arguments):
    return arguments[-1] == BOTTOM or 0 <= arguments[-1] < WIDTHS.get(ty, 100)


def bits():
    yield from binary("Bits..&. Bits..|. Bits.xor", INTEGRAL)
    yield from unary("Bits.complement", INTEGRAL)
    indexed = {"is_modelled": is_natural, "is_specified": is_safe_index}
    names = "Bits.shiftL Bits.shiftR Bits.testBit Bits.setBit Bits.clearBit Bits.complementBit"
    yield from cases(names, "F a b", ["T", "Index"], INTEGRAL, **indexed)
    unsafe = "Bits.unsafeShiftL Bits.unsafeShiftR"
    yield from cases(unsafe, "F a b", ["T", "Index"], INTEGRAL, is_specified=is_inside)
    yield from cases("Bits.shift", "F a b", ["T", "Index"], INTEGRAL)
    yield from cases("Bits.bit", "F a :: T", ["Index"], INTEGRAL, **indexed)
    yield from cases("Bits.zeroBits", "F :: T", [], INTEGRAL)
    yield from unary("Bits.popCount", INTEGRAL, is_modelled=lambda ty, _: ty in FIXED)
    yield from unary("Bits.finiteBitSize", FIXED, is_modelled=lambda ty, _: WIDTHS[ty] < 64)
    yield from binary("Bits..&. Bits..|. Bits.xor", ["Bool"], is_modelled=never)
    yield from unary("Bits.isSigned Storable.sizeOf Storable.alignment", FIXED, is_modelled=never)
    layout = "Float.floatDigits Float.floatRadix Float.floatRange"
    yield from unary(layout, FLOATING, is_modelled=never)


def is_ascii(ty, char):
    return char == BOTTOM or int(char[2:-1]) < 128


def characters():
    whole = "isDigit isOctDigit isHexDigit isAscii isLatin1 isAsciiUpper isAsciiLower isControl"
    partly = "isUpper isLower isAlpha isAlphaNum isSpace isPrint"
    whole, partly = (" ".join(f"Unicode.{it}" for it in names.split()) for names in (whole, partly))
    yield from unary(f"Base.ord {whole}", ["Char"])
    yield from unary(f"Char.isLetter {partly}", ["Char"], is_modelled=is_ascii)


def structures():
    yield from cases("CString.unpackCString#", r'F "a\255\0b"#', [])
    yield from cases("CString.unpackCStringUtf8#", r'F "a\195\169\192\128\240\159\152\128"#', [])
    yield from cases("Exts.toList IsList.toList", "F a", ["[Int]"])
    yield from cases("Exts.fromList IsList.fromList", "F a :: [Int]", ["[Int]"])
    yield from cases("Exts.fromListN IsList.fromListN", "F a b :: [Int]", ["Bit", "[Int]"])
    yield from cases("String.fromString", "F a :: String", ["String"])
    yield from cases("Base.build", r"F (\cons nil -> cons a nil)", ["Bool"])
    yield from unary("Foldable.null List.null Foldable.length List.length", ["[Int]", "String"])
    yield from unary("Foldable.null Foldable.length", ["(Int, Bool)"], is_modelled=never)
    members = "Foldable.elem List.elem Foldable.notElem List.notElem"
    yield from cases(members, "F a b", ["Bit", "[Int]"])
    yield from cases(members, "F a b", ["Double", "[Double]"])
    yield from cases(members, "F a [b .. 5]", "TT", ["Int8", "Word8"])
    yield from unary("Foldable.and Foldable.or List.and List.or", ["[Bool]"])
    yield from cases("Foldable.any Foldable.all List.any List.all", "F (> a) b", ["Bit", "[Int]"])
    yield from cases("Base.map", "F negate a", ["[Int]"])
    yield from binary("Base.++", ["[Int]"])
    yield from unary("List.head List.tail", ["[Int]"])
    yield from unary("Maybe.isNothing Maybe.isJust Maybe.fromJust", ["(Maybe Int)"])
    yield from cases("Maybe.maybe", "F a negate b", ["Bit", "(Maybe Int)"])
    yield from cases("Maybe.fromMaybe", "F a b", ["Bit", "(Maybe Int)"])
    yield from unary("Either.isLeft Either.isRight", ["(Either Int Bool)"])
    yield from unary("Tuple.fst Tuple.snd", ["(Int, Bool)"])
    yield from cases("Records.getField", 'getField @"level" a', ["Reading"])


def emptiness():
    """Of these the engine knows only whether a result that is defined is empty."""
    partly = {"is_modelled": is_defined, "is_total": never}
    for names, arguments, parameters in [
        ("List.reverse OldList.sort OldList.nub OldList.group", "a", ["[Int]"]),
        ("OldList.inits OldList.tails", "a", ["[Int]"]),
        ("OldList.lines", "a", ["String"]),
        ("OldList.unlines", "(map pure a)", ["String"]),
        ("OldList.sortBy", "compare a", ["[Int]"]),
        ("OldList.sortOn", "negate a", ["[Int]"]),
        ("OldList.nubBy OldList.groupBy", "(==) a", ["[Int]"]),
        ("OldList.intersperse", "a b", ["Bit", "[Int]"]),
        ("List.repeat", "a", ["Bit"]),
        ("List.iterate", "negate a", ["Bit"]),
        ("List.replicate", "a b", ["Int", "Bool"]),
    ]:
        yield from cases(names, f"null (F {arguments})", parameters, **partly)
    yield from cases("Enum.enumFromTo", "null (F a b)", "TT", [*INTEGRAL, "Char"], **partly)
    yield from cases(
        "Enum.enumFromTo", "null (F a b)", "TT", [*FLOATING, "Colour"], is_modelled=never
    )


def partial_but_opaque():
    lists, foldables = ["[Int]"], ["[Int]", "(Maybe Int)"]
    for names, template, types in [
        ("List.init List.last List.maximum List.minimum", "F a", lists),
        ("List.cycle", "F a `seq` ()", lists),
        ("List.foldr1 List.foldl1 List.foldl1'", "F (+) a", lists),
        ("Foldable.maximum Foldable.minimum", "F a", foldables),
        ("Foldable.foldr1 Foldable.foldl1", "F (+) a", foldables),
        ("Foldable.maximumBy Foldable.minimumBy", "F compare a", foldables),
    ]:
        yield from cases(names, template, ["T"], types, is_modelled=never)
    yield from cases("List.!!", "F a b", ["[Int]", "Position"], is_modelled=never)


BOXES = {"Int": "I#", "Word": "W#", "Char": "C#", "Float": "F#", "Double": "D#"}
SIZED_BOXES = {name: f"{name[0]}{WIDTHS[name]}#" for name in FIXED if name not in BOXES}


def boxes(release):
    """Before GHC 9.4 the sized types do not all hold the primitive of their name."""
    return {**BOXES, **SIZED_BOXES} if release >= (9, 4) else BOXES


def unboxers(release):
    return "".join(f"un{ty} ({box} x) = x\n" for ty, box in boxes(release).items())


def does_not_trap(ty, dividend, divisor):
    return divisor != 0 and not (ty in SIGNED and (dividend, divisor) == (values(ty)[0], -1))


def primops(release, signatures):
    """A case for each primop that the table names and this compiler has, made from its type."""
    box = boxes(release)
    for name in (it for it in table() if it.startswith("Prim.") and it.endswith("#")):
        for function in sorted({name[5:].replace("%", ty) for ty in box}):
            *parameters, result = [it[:-1] for it in signatures.get(function, "").split(" -> ")]
            if not parameters or not box.keys() >= {*parameters, result}:
                continue
            operands = " ".join(f"(un{ty} {it})" for ty, it in zip(parameters, "ab"))
            ty, tests = parameters[0], {}
            if "Shift" in function:
                parameters[1], tests = "Index", {"is_specified": is_inside}
            elif function.startswith(("quot", "rem")):
                tests = {"is_specified": does_not_trap, "is_modelled": has_plain_remainder}
            elif ty in FLOATING and result == ty and len(parameters) == 2:
                tests = {"is_modelled": is_never_rewritten}
            text = f"{box[result]} (({function} ) {operands})"
            yield from cases(name, text, parameters, [ty], **tests)
    yield from cases("Prim.tagToEnum#", "tagToEnum# (unInt a) :: T", ["Bit"], ["Bool", "Colour"])
    yield from cases("Types.isTrue#", "isTrue# (unInt a)", ["Bit"])


def every_case(ghc):
    listing = ghc.stock(
        "-ignore-dot-ghci", "-e", "import GHC.Exts", "-e", ":browse GHC.Exts"
    ).stdout
    declarations = re.sub(r"\s*\n\s+", " ", listing).splitlines()
    pairs = (it.split(" :: ", 1) for it in declarations if " :: " in it)
    signatures = {name.strip("()"): ty for name, ty in pairs}
    groups = [
        control(ghc.release),
        comparisons(),
        numbers(ghc.release),
        enumerations(),
        bits(),
        characters(),
    ]
    groups += [structures(), emptiness(), partial_but_opaque(), primops(ghc.release, signatures)]
    return [case for group in groups for case in group]
