//! The table of known functions: what each means, and for the partial ones when each throws.
//!
//! A function is known by the last word of its defining module and its own name, and only if it
//! comes from one of GHC's standard packages. A meaning that gives `None` leaves the call opaque.

use std::sync::LazyLock;

use airtight_logic::FloatOperator::{Abs, Negate};
use airtight_logic::Operator::{Add, And, Div, Mod, Multiply, Or, Quot, Rem, Subtract, Xor};
use airtight_logic::{Formula, Relation, Sort, Term};
use airtight_wire::{self as wire, Con, Key};
use rustc_hash::FxHashMap;

use super::Evaluator;
use super::bits::Indexed;
use super::call::{Call, Failure, Known, Meaning, known};
use super::library::{self, Fraction};
use crate::term::Primitive;

const UNBOXED: &[&str] = &[
    "Int", "Int8", "Int16", "Int32", "Int64", "Word", "Word8", "Word16", "Word32", "Word64",
    "Char", "Float", "Double",
];

const OPAQUE: Meaning = |_, _| None;
const BOTTOM: Meaning = |e, _| Some(e.terms.bottom());
const FIRST: Meaning = |e, c| Some(e.whnf(c.values[0]));
const FLIP: Meaning = |e, c| Some(e.call(c.values[0], &[c.values[2], c.values[1]]));
const SAME_EMPTINESS: Meaning = |e, c| Some(e.same_emptiness(c));
const EMPTY: Failure = |e, c| e.folded(c).map(|list| e.is_surely(list, e.nil()));

#[rustfmt::skip]
static TABLE: &[Known] = &[
    // Control.
    known("Base.otherwise Exts.considerAccessible", 0, |e, _| Some(e.boolean(Formula::TRUE))).structural(),
    // With one argument each is a lambda in some release, whatever that argument is.
    known("Base.$ Prim.leftSection", 2, |e, c| Some(e.call(c.values[0], &c.values[1..]))).structural(),
    known("Base.id Magic.inline Magic.lazy Magic.noinline Prim.coerce", 1, FIRST),
    known("Base.const Base.asTypeOf", 2, FIRST),
    known("Base.flip", 3, FLIP),
    known("Prim.rightSection", 3, FLIP).structural(),
    known("Function.&", 2, |e, c| Some(e.call(c.values[1], &[c.values[0]]))),
    known("Base..", 3, |e, c| { let inner = e.terms.apply(c.values[1], &[c.values[2]]); Some(e.call(c.values[0], &[inner])) }),
    known("Prim.seq", 2, |e, c| { let second = e.whnf(c.values[1]); Some(e.after(&c.values[..1], second)) }),
    known("Base.$!", 2, |e, c| { let result = e.call(c.values[0], &c.values[1..]); Some(e.after(&c.values[1..], result)) }),
    known("Err.error Err.errorWithoutStackTrace", 1, BOTTOM).fails(|_, _| Some(Formula::TRUE)),
    known("Err.undefined", 0, BOTTOM).fails(|_, _| Some(Formula::TRUE)),
    known("Base.patError Base.nonExhaustiveGuardsError Base.recSelError", 1, BOTTOM),
    // Opaque, because -O turns it off.
    known("Base.assert Exception.assertError", 1, OPAQUE).fails(|e, c| Some(e.is_surely(c.values[0], Con { family: e.builtins.bool, index: 0 }))),

    // Bool, Eq and Ord.
    known("Classes.&&", 2, |e, c| Some(e.short_circuit(c, false))),
    known("Classes.||", 2, |e, c| Some(e.short_circuit(c, true))),
    known("Classes.not", 1, |e, c| Some(e.not(c.values[0]))),
    known("Classes.==", 2, |e, c| e.equality(c, true)),
    known("Classes./=", 2, |e, c| e.equality(c, false)),
    known("Base.eqString", 2, |e, c| Some(e.equal_strings(c))),
    known("Classes.<", 2, |e, c| e.ordering(c, Some(Relation::LESS))),
    known("Classes.<=", 2, |e, c| e.ordering(c, Some(Relation::AT_MOST))),
    known("Classes.>", 2, |e, c| e.ordering(c, Some(Relation::GREATER))),
    known("Classes.>=", 2, |e, c| e.ordering(c, Some(Relation::AT_LEAST))),
    known("Classes.compare", 2, |e, c| e.ordering(c, None)),
    known("Classes.min", 2, |e, c| e.extreme(c, false)),
    known("Classes.max", 2, |e, c| e.extreme(c, true)),

    // Numbers.
    known("Num.+ Prim.+# Prim.+## Prim.plus%#", 2, |e, c| e.arithmetic(c, Add)),
    known("Num.- Prim.-# Prim.-## Prim.minus%# Prim.sub%#", 2, |e, c| e.arithmetic(c, Subtract)),
    known("Num.* Prim.*# Prim.*## Prim.times%#", 2, |e, c| e.arithmetic(c, Multiply)),
    known("Num.subtract", 2, |e, c| e.arithmetic(&Call { values: vec![c.values[1], c.values[0]], ..c.clone() }, Subtract)),
    known("Num.negate Prim.negate%#", 1, |e, c| e.change_sign(c, Negate).or_else(|| e.negate_ratio(c))),
    known("Num.abs", 1, |e, c| e.change_sign(c, Abs).or_else(|| e.rational(c, "Num", Fraction::abs))),
    known("Num.signum", 1, |e, c| e.signum(c).or_else(|| e.rational(c, "Num", Fraction::signum))),
    known("Real.^", 2, |e, c| e.power(c)),
    known("Real./ Prim./## Prim.divideFloat#", 2, |e, c| e.divide_floats(c).or_else(|| e.rational(c, "Fractional", |l, it| Fraction::combine(l, Div, it)))),
    known("Real.div", 2, |e, c| e.divide(c, Div)).fails(|e, c| e.division_fails(c, Div)),
    known("Real.mod", 2, |e, c| e.divide(c, Mod)).fails(|e, c| e.division_fails(c, Mod)),
    known("Real.quot", 2, |e, c| e.divide(c, Quot)).fails(|e, c| e.division_fails(c, Quot)),
    known("Real.rem", 2, |e, c| e.divide(c, Rem)).fails(|e, c| e.division_fails(c, Rem)),
    known("Real.divMod", 2, |e, c| e.divide_both(c, [Div, Mod])).fails(|e, c| e.either_part_fails(c, [Div, Mod])),
    known("Real.quotRem", 2, |e, c| e.divide_both(c, [Quot, Rem])).fails(|e, c| e.either_part_fails(c, [Quot, Rem])),
    known("Real.even", 1, |e, c| e.parity(c, true)),
    known("Real.odd", 1, |e, c| e.parity(c, false)),
    known("Num.fromInteger", 1, |e, c| e.convert_to(c, Sort::Integer, c.types[0])),
    known("Real.toInteger", 1, |e, c| { let from = e.sort_of(c, &["Integral"]); e.convert(c, from, Some(Sort::Integer)) }),
    known("Real.fromIntegral", 1, |e, c| { let from = e.sort_of(c, &["Integral"])?; e.convert_to(c, from, c.types[1]) }),
    known("Real.fromRational", 1, |e, c| e.rational_literal(c)),
    known("Real.mkRationalBase10", 2, |e, c| e.scaled_literal(c, 10)),
    known("Real.mkRationalBase2", 2, |e, c| e.scaled_literal(c, 2)),
    known("Float.isNaN", 1, |e, c| e.float_class(c, |p| vec![p.nan()])),
    known("Float.isInfinite", 1, |e, c| e.float_class(c, |p| vec![p.infinity(), !p.infinity()])),
    known("Float.isNegativeZero", 1, |e, c| e.is_negative_zero(c)),

    // Enum and Bounded.
    known("Enum.fromEnum", 1, |e, c| e.position_of(c)),
    known("Enum.toEnum Char.chr", 1, |e, c| e.value_at(c)),
    known("Enum.succ", 1, |e, c| e.neighbour(c, 1)),
    known("Enum.pred", 1, |e, c| e.neighbour(c, -1)),
    known("Enum.minBound", 0, |e, c| e.bound(c.types[0], |range| range.low, 4)),
    known("Enum.maxBound", 0, |e, c| e.bound(c.types[0], |range| range.high, 4)),

    // Bits.
    known("Bits..&. Prim.and# Prim.andI# Prim.and%#", 2, |e, c| e.bitwise(c, And)),
    known("Bits..|. Prim.or# Prim.orI# Prim.or%#", 2, |e, c| e.bitwise(c, Or)),
    known("Bits.xor Prim.xor# Prim.xorI# Prim.xor%#", 2, |e, c| e.bitwise(c, Xor)),
    known("Bits.complement Prim.not# Prim.notI# Prim.not%#", 1, |e, c| e.complement(c)),
    known("Bits.shiftL Bits.unsafeShiftL Prim.uncheckedIShiftL# Prim.uncheckedShiftL#", 2, |e, c| e.indexed(c, Indexed::Left)),
    known("Bits.shiftR Bits.unsafeShiftR Prim.uncheckedIShiftRA# Prim.uncheckedShiftRL#", 2, |e, c| e.indexed(c, Indexed::Right)),
    known("Prim.uncheckedIShiftRL#", 2, |e, c| e.indexed(c, Indexed::Logical)),
    known("Bits.shift", 2, |e, c| e.indexed(c, Indexed::Signed)),
    known("Bits.testBit", 2, |e, c| e.indexed(c, Indexed::Test)),
    known("Bits.setBit", 2, |e, c| e.indexed(c, Indexed::Set)),
    known("Bits.clearBit", 2, |e, c| e.indexed(c, Indexed::Clear)),
    known("Bits.complementBit", 2, |e, c| e.indexed(c, Indexed::Flip)),
    known("Bits.bit", 1, |e, c| e.bit(c)),
    known("Bits.zeroBits", 0, |e, c| e.zero_bits(c)),
    known("Bits.popCount", 1, |e, c| e.pop_count(c)),
    known("Bits.finiteBitSize", 1, |e, c| e.bit_size(c)).type_only(),
    known("Bits.isSigned Storable.sizeOf Storable.alignment Float.floatDigits Float.floatRadix Float.floatRange", 1, OPAQUE).type_only(),

    // Primops that have no boxed twin above.
    known("Prim.==# Prim.==## Prim.eq%#", 2, |e, c| e.compare_unboxed(c, Relation::EQUAL, true)),
    known("Prim./=# Prim./=## Prim.ne%#", 2, |e, c| e.compare_unboxed(c, Relation::EQUAL, false)),
    known("Prim.<# Prim.<## Prim.lt%#", 2, |e, c| e.compare_unboxed(c, Relation::LESS, true)),
    known("Prim.<=# Prim.<=## Prim.le%#", 2, |e, c| e.compare_unboxed(c, Relation::AT_MOST, true)),
    known("Prim.># Prim.>## Prim.gt%#", 2, |e, c| e.compare_unboxed(c, Relation::GREATER, true)),
    known("Prim.>=# Prim.>=## Prim.ge%#", 2, |e, c| e.compare_unboxed(c, Relation::AT_LEAST, true)),
    known("Prim.quot%#", 2, |e, c| e.divide_unchecked(c, Quot)),
    known("Prim.rem%#", 2, |e, c| e.divide_unchecked(c, Rem)),
    known("Prim.int2Word# Prim.word2Int# Prim.narrow8%# Prim.narrow16%# Prim.narrow32%# Prim.intTo%# Prim.wordTo%#", 1, |e, c| e.convert_unboxed(c)),
    known("Prim.int8To%# Prim.int16To%# Prim.int32To%# Prim.int64To%# Prim.word8To%# Prim.word16To%# Prim.word32To%# Prim.word64To%#", 1, |e, c| e.convert_unboxed(c)),
    known("Prim.tagToEnum#", 1, |e, c| e.tag_to_enum(c)),
    known("Types.isTrue#", 1, |e, c| e.is_true_unboxed(c)),

    // Characters.
    known("Base.ord Prim.ord#", 1, |e, c| e.convert(c, Some(Sort::Char), Some(e.int()))),
    known("Unicode.isDigit", 1, |e, c| e.char_class(c, "09", false)),
    known("Unicode.isOctDigit", 1, |e, c| e.char_class(c, "07", false)),
    known("Unicode.isHexDigit", 1, |e, c| e.char_class(c, "09AFaf", false)),
    known("Unicode.isAscii", 1, |e, c| e.char_class(c, "\0\x7F", false)),
    known("Unicode.isLatin1", 1, |e, c| e.char_class(c, "\0\u{FF}", false)),
    known("Unicode.isAsciiUpper", 1, |e, c| e.char_class(c, "AZ", false)),
    known("Unicode.isAsciiLower", 1, |e, c| e.char_class(c, "az", false)),
    known("Unicode.isControl", 1, |e, c| e.char_class(c, "\0\x1F\x7F\u{9F}", false)),
    known("Unicode.isUpper", 1, |e, c| e.char_class(c, "AZ", true)),
    known("Unicode.isLower", 1, |e, c| e.char_class(c, "az", true)),
    known("Unicode.isAlpha Char.isLetter", 1, |e, c| e.char_class(c, "AZaz", true)),
    known("Unicode.isAlphaNum", 1, |e, c| e.char_class(c, "09AZaz", true)),
    known("Unicode.isSpace", 1, |e, c| e.char_class(c, "\t\r  ", true)),
    known("Unicode.isPrint", 1, |e, c| e.char_class(c, " ~", true)),

    // Lists.
    known("CString.unpackCString#", 1, |e, c| e.unpack(c.values[0], false)).structural(),
    known("CString.unpackCStringUtf8#", 1, |e, c| e.unpack(c.values[0], true)).structural(),
    known("Exts.toList IsList.toList", 1, |e, c| e.list_itself(c).or_else(|| e.overloaded_list(c))).structural(),
    known("Exts.fromList IsList.fromList String.fromString", 1, |e, c| e.list_itself(c).or_else(|| e.overloaded_value(c))).structural(),
    known("Exts.fromListN IsList.fromListN", 2, |e, c| e.list_itself(c).or_else(|| e.overloaded_value(c))).structural(),
    known("Base.build", 1, |e, c| Some(e.build(c))).structural(),
    known("Foldable.null List.null", 1, |e, c| e.elements(c).map(|list| e.test(list, e.nil()))),
    known("Foldable.length List.length", 1, |e, c| e.count(c)),
    known("Foldable.toList", 1, |e, c| e.elements(c).map(|list| e.whnf(list))),
    known("Foldable.or List.or", 1, |e, c| e.quantify(c, true)).named(),
    known("Foldable.and List.and", 1, |e, c| e.quantify(c, false)).named(),
    known("Foldable.any List.any", 2, |e, c| e.quantify(c, true)).named(),
    known("Foldable.all List.all", 2, |e, c| e.quantify(c, false)).named(),
    known("Foldable.elem List.elem", 2, |e, c| e.elem(c)).named(),
    known("Foldable.notElem List.notElem", 2, |e, c| e.not_elem(c)).named(),
    known("Base.map", 2, |e, c| Some(e.through(Primitive::Map, &c.values))),
    known("Base.++", 2, |e, c| Some(e.through(Primitive::Append, &c.values))),
    // Of these, only whether the result is empty is known.
    known("List.reverse OldList.sort OldList.nub OldList.group OldList.lines OldList.unlines", 1, SAME_EMPTINESS),
    known("OldList.sortBy OldList.sortOn OldList.nubBy OldList.groupBy OldList.intersperse", 2, SAME_EMPTINESS),
    known("List.repeat OldList.inits OldList.tails", 1, |e, c| Some(e.opaque_list(c, Formula::TRUE))),
    known("List.iterate", 2, |e, c| Some(e.opaque_list(c, Formula::TRUE))),
    known("List.replicate", 2, |e, c| Some(e.replicate(c))),
    known("Enum.enumFromTo", 2, |e, c| e.enum_from_to(c)),
    known("List.head", 1, |e, c| Some(e.project(c.values[0], e.cons(), 0))).fails(EMPTY),
    known("List.tail", 1, |e, c| Some(e.project(c.values[0], e.cons(), 1))).fails(EMPTY),
    known("List.init List.last List.cycle", 1, OPAQUE).fails(EMPTY),
    known("Foldable.maximum Foldable.minimum List.maximum List.minimum", 1, OPAQUE).fails(|e, c| e.fold_fails(c)),
    known("Foldable.foldr1 Foldable.foldl1 List.foldr1 List.foldl1 List.foldl1' Foldable.maximumBy Foldable.minimumBy", 2, OPAQUE).fails(|e, c| e.fold_fails(c)),
    known("List.!!", 2, OPAQUE).fails(|e, c| Some(e.out_of_range(c.values[0], c.values[1]))),

    // Maybe, Either, records and pairs.
    known("Maybe.isNothing Either.isLeft", 1, |e, c| Some(e.test(c.values[0], c.con(0)?))),
    known("Maybe.isJust Either.isRight", 1, |e, c| Some(e.test(c.values[0], c.con(1)?))),
    known("Maybe.maybe", 3, |e, c| Some(e.maybe(c.values[0], Some(c.values[1]), c.values[2]))),
    known("Maybe.fromMaybe", 2, |e, c| Some(e.maybe(c.values[0], None, c.values[1]))),
    known("Maybe.fromJust", 1, |e, c| Some(e.project(c.values[0], c.con(1)?, 0))).fails(|e, c| Some(e.is_surely(c.values[0], c.con(0)?))),
    // The dictionary of this class is the selector itself.
    known("Records.getField", 1, |e, c| Some(e.call(c.dictionaries[0], &c.values))),
    known("Tuple.fst", 1, |e, c| Some(e.project(c.values[0], c.con(0)?, 0))),
    known("Tuple.snd", 1, |e, c| Some(e.project(c.values[0], c.con(0)?, 1))),
];

impl Known {
    /// The meaning of a name from a standard package or a library.
    pub fn of(symbol: &wire::Symbol) -> Option<&'static Self> {
        match &symbol.standard {
            Some(module) => Self::find(module, &symbol.name),
            None => library::function(symbol.origin.as_ref()?, &symbol.name),
        }
    }

    pub fn find(module: &str, name: &str) -> Option<&'static Self> {
        static INDEX: LazyLock<FxHashMap<&str, &Known>> = LazyLock::new(|| {
            let entries = library::STANDARD.into_iter().flatten().chain(TABLE);
            entries.flat_map(|it| it.names.split(' ').map(move |name| (name, it))).collect()
        });
        let name = format!("{}.{name}", module.rsplit('.').next()?);
        let generic = |ty: &&str| {
            let stem = name.strip_suffix('#')?.strip_suffix(ty)?;
            INDEX.get(&*format!("{stem}%#"))
        };
        INDEX.get(&*name).or_else(|| UNBOXED.iter().find_map(generic)).copied()
    }

    /// The unqualified names of the functions that the audit must be shown.
    pub fn partial_names() -> impl Iterator<Item = &'static str> {
        let names = TABLE
            .iter()
            .filter(|it| it.failure.is_some() || it.wants_type_only)
            .flat_map(|it| it.names.split(' '));
        names.filter_map(|name| Some(name.split_once('.')?.1))
    }
}

impl Evaluator<'_> {
    /// The meaning of a name, if the tables have it.
    pub(super) fn known(&mut self, key: Key) -> Option<&'static Known> {
        let symbol = Some(self.catalog.symbol(key)).filter(|it| it.known)?;
        *self.memo.known.entry(key).or_insert_with(|| Known::of(&symbol.wire))
    }

    fn maybe(&mut self, fallback: Term, function: Option<Term>, value: Term) -> Term {
        let just = Con { family: self.builtins.maybe, index: 1 };
        let (is_just, contents) = (self.is(value, just), self.field(value, just, 0));
        let contents =
            function.map_or(contents, |function| self.terms.apply(function, &[contents]));
        let result = self.branch(is_just, |it| it.whnf(contents), |it| it.whnf(fallback));
        self.after(&[value], result)
    }

    /// `||` if it `stops` at `True`, else `&&`.
    fn short_circuit(&mut self, call: &Call, stops: bool) -> Term {
        let truth = self.is_true(call.values[0]);
        let result = self.branch(
            if stops { truth } else { !truth },
            |it| it.boolean(stops.into()),
            |it| it.whnf(call.values[1]),
        );
        self.after(&call.values[..1], result)
    }
}
