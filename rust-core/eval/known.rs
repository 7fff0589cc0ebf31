//! The table of known functions: what each means, and for the partial ones when each throws.
//!
//! A function is known by the last word of its defining module and its own name, and only if it
//! comes from one of GHC's standard packages. A meaning that gives `None` leaves the call opaque.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::bits::Indexed;
use super::library::{self, Fraction};
use crate::logic::FloatOperator::{Abs, Negate};
use crate::logic::Operator::{Add, And, Div, Mod, Multiply, Or, Quot, Rem, Subtract, Xor};
use crate::logic::{Formula, Relation, Sort};
use crate::options::Oracle;
use crate::term::{Node, Primitive, Term};
use crate::wire::{self, Con};
use crate::world::World;

type Meaning = fn(&mut World, &Call) -> Option<Term>;
type Failure = fn(&mut World, &Call) -> Option<Formula>;

pub struct Known {
    /// Separated by spaces. A `%` stands for each of [`UNBOXED`].
    names: &'static str,
    /// How many value arguments it takes.
    pub arity: usize,
    meaning: Meaning,
    /// When it throws, for the audit. `None` if that cannot be said at this instance.
    pub failure: Option<Failure>,
    /// Its standard instances do not evaluate their argument.
    pub wants_type_only: bool,
    /// GHC's own checker knows it too.
    structural: bool,
    /// A message shows the call, and not the leaves that it is made of.
    named: bool,
}

/// A saturated call, its arguments sorted by kind.
#[derive(Clone)]
pub struct Call<'s> {
    pub term: Term,
    pub symbol: &'s wire::Symbol,
    pub types: Vec<Term>,
    pub dictionaries: Vec<Term>,
    pub values: Vec<Term>,
}

const UNBOXED: &[&str] = &[
    "Int", "Int8", "Int16", "Int32", "Int64", "Word", "Word8", "Word16", "Word32", "Word64",
    "Char", "Float", "Double",
];

pub(super) const fn known(names: &'static str, arity: usize, meaning: Meaning) -> Known {
    Known {
        names,
        arity,
        meaning,
        failure: None,
        wants_type_only: false,
        structural: false,
        named: false,
    }
}

const OPAQUE: Meaning = |_, _| None;
const BOTTOM: Meaning = |w, _| Some(w.terms.bottom());
const FIRST: Meaning = |w, c| Some(w.whnf(c.values[0]));
const FLIP: Meaning = |w, c| Some(w.call(c.values[0], &[c.values[2], c.values[1]]));
const SAME_EMPTINESS: Meaning = |w, c| Some(w.same_emptiness(c));
const EMPTY: Failure = |w, c| w.folded(c).map(|list| w.is_surely(list, w.nil()));

#[rustfmt::skip]
static TABLE: &[Known] = &[
    // Control.
    known("Base.otherwise Exts.considerAccessible", 0, |w, _| Some(w.boolean(Formula::TRUE))).structural(),
    // With one argument each is a lambda in some release, whatever that argument is.
    known("Base.$ Prim.leftSection", 2, |w, c| Some(w.call(c.values[0], &c.values[1..]))).structural(),
    known("Base.id Magic.inline Magic.lazy Magic.noinline Prim.coerce", 1, FIRST),
    known("Base.const Base.asTypeOf", 2, FIRST),
    known("Base.flip", 3, FLIP),
    known("Prim.rightSection", 3, FLIP).structural(),
    known("Function.&", 2, |w, c| Some(w.call(c.values[1], &[c.values[0]]))),
    known("Base..", 3, |w, c| { let inner = w.terms.apply(c.values[1], &[c.values[2]]); Some(w.call(c.values[0], &[inner])) }),
    known("Prim.seq", 2, |w, c| { let second = w.whnf(c.values[1]); Some(w.after(&c.values[..1], second)) }),
    known("Base.$!", 2, |w, c| { let result = w.call(c.values[0], &c.values[1..]); Some(w.after(&c.values[1..], result)) }),
    known("Err.error Err.errorWithoutStackTrace", 1, BOTTOM).fails(|_, _| Some(Formula::TRUE)),
    known("Err.undefined", 0, BOTTOM).fails(|_, _| Some(Formula::TRUE)),
    known("Base.patError Base.nonExhaustiveGuardsError Base.recSelError", 1, BOTTOM),
    // Opaque, because -O turns it off.
    known("Base.assert Exception.assertError", 1, OPAQUE).fails(|w, c| Some(w.is_surely(c.values[0], Con { family: w.builtins.bool, index: 0 }))),

    // Bool, Eq and Ord.
    known("Classes.&&", 2, |w, c| Some(w.short_circuit(c, false))),
    known("Classes.||", 2, |w, c| Some(w.short_circuit(c, true))),
    known("Classes.not", 1, |w, c| Some(w.not(c.values[0]))),
    known("Classes.==", 2, |w, c| w.equality(c, true)),
    known("Classes./=", 2, |w, c| w.equality(c, false)),
    known("Base.eqString", 2, |w, c| Some(w.equal_strings(c))),
    known("Classes.<", 2, |w, c| w.ordering(c, Some(Relation::LESS))),
    known("Classes.<=", 2, |w, c| w.ordering(c, Some(Relation::AT_MOST))),
    known("Classes.>", 2, |w, c| w.ordering(c, Some(Relation::GREATER))),
    known("Classes.>=", 2, |w, c| w.ordering(c, Some(Relation::AT_LEAST))),
    known("Classes.compare", 2, |w, c| w.ordering(c, None)),
    known("Classes.min", 2, |w, c| w.extreme(c, false)),
    known("Classes.max", 2, |w, c| w.extreme(c, true)),

    // Numbers.
    known("Num.+ Prim.+# Prim.+## Prim.plus%#", 2, |w, c| w.arithmetic(c, Add)),
    known("Num.- Prim.-# Prim.-## Prim.minus%# Prim.sub%#", 2, |w, c| w.arithmetic(c, Subtract)),
    known("Num.* Prim.*# Prim.*## Prim.times%#", 2, |w, c| w.arithmetic(c, Multiply)),
    known("Num.subtract", 2, |w, c| w.arithmetic(&Call { values: vec![c.values[1], c.values[0]], ..c.clone() }, Subtract)),
    known("Num.negate Prim.negate%#", 1, |w, c| w.change_sign(c, Negate).or_else(|| w.negate_ratio(c))),
    known("Num.abs", 1, |w, c| w.change_sign(c, Abs).or_else(|| w.rational(c, "Num", Fraction::abs))),
    known("Num.signum", 1, |w, c| w.signum(c).or_else(|| w.rational(c, "Num", Fraction::signum))),
    known("Real.^", 2, |w, c| w.power(c)),
    known("Real./ Prim./## Prim.divideFloat#", 2, |w, c| w.divide_floats(c).or_else(|| w.rational(c, "Fractional", |l, it| Fraction::combine(l, Div, it)))),
    known("Real.div", 2, |w, c| w.divide(c, Div)).fails(|w, c| w.division_fails(c, Div)),
    known("Real.mod", 2, |w, c| w.divide(c, Mod)).fails(|w, c| w.division_fails(c, Mod)),
    known("Real.quot", 2, |w, c| w.divide(c, Quot)).fails(|w, c| w.division_fails(c, Quot)),
    known("Real.rem", 2, |w, c| w.divide(c, Rem)).fails(|w, c| w.division_fails(c, Rem)),
    known("Real.divMod", 2, |w, c| w.divide_both(c, [Div, Mod])).fails(|w, c| w.either_part_fails(c, [Div, Mod])),
    known("Real.quotRem", 2, |w, c| w.divide_both(c, [Quot, Rem])).fails(|w, c| w.either_part_fails(c, [Quot, Rem])),
    known("Real.even", 1, |w, c| w.parity(c, true)),
    known("Real.odd", 1, |w, c| w.parity(c, false)),
    known("Num.fromInteger", 1, |w, c| w.convert_to(c, Sort::Integer, c.types[0])),
    known("Real.toInteger", 1, |w, c| { let from = w.sort_of(c, &["Integral"]); w.convert(c, from, Some(Sort::Integer)) }),
    known("Real.fromIntegral", 1, |w, c| { let from = w.sort_of(c, &["Integral"])?; w.convert_to(c, from, c.types[1]) }),
    known("Real.fromRational", 1, |w, c| w.rational_literal(c)),
    known("Real.mkRationalBase10", 2, |w, c| w.scaled_literal(c, 10)),
    known("Real.mkRationalBase2", 2, |w, c| w.scaled_literal(c, 2)),
    known("Float.isNaN", 1, |w, c| w.float_class(c, |p| vec![p.nan()])),
    known("Float.isInfinite", 1, |w, c| w.float_class(c, |p| vec![p.infinity(), !p.infinity()])),
    known("Float.isNegativeZero", 1, |w, c| w.is_negative_zero(c)),

    // Enum and Bounded.
    known("Enum.fromEnum", 1, |w, c| w.position_of(c)),
    known("Enum.toEnum Char.chr", 1, |w, c| w.value_at(c)),
    known("Enum.succ", 1, |w, c| w.neighbour(c, 1)),
    known("Enum.pred", 1, |w, c| w.neighbour(c, -1)),
    known("Enum.minBound", 0, |w, c| w.bound(c.types[0], |range| range.low, 4)),
    known("Enum.maxBound", 0, |w, c| w.bound(c.types[0], |range| range.high, 4)),

    // Bits.
    known("Bits..&. Prim.and# Prim.andI# Prim.and%#", 2, |w, c| w.bitwise(c, And)),
    known("Bits..|. Prim.or# Prim.orI# Prim.or%#", 2, |w, c| w.bitwise(c, Or)),
    known("Bits.xor Prim.xor# Prim.xorI# Prim.xor%#", 2, |w, c| w.bitwise(c, Xor)),
    known("Bits.complement Prim.not# Prim.notI# Prim.not%#", 1, |w, c| w.complement(c)),
    known("Bits.shiftL Bits.unsafeShiftL Prim.uncheckedIShiftL# Prim.uncheckedShiftL#", 2, |w, c| w.indexed(c, Indexed::Left)),
    known("Bits.shiftR Bits.unsafeShiftR Prim.uncheckedIShiftRA# Prim.uncheckedShiftRL#", 2, |w, c| w.indexed(c, Indexed::Right)),
    known("Prim.uncheckedIShiftRL#", 2, |w, c| w.indexed(c, Indexed::Logical)),
    known("Bits.shift", 2, |w, c| w.indexed(c, Indexed::Signed)),
    known("Bits.testBit", 2, |w, c| w.indexed(c, Indexed::Test)),
    known("Bits.setBit", 2, |w, c| w.indexed(c, Indexed::Set)),
    known("Bits.clearBit", 2, |w, c| w.indexed(c, Indexed::Clear)),
    known("Bits.complementBit", 2, |w, c| w.indexed(c, Indexed::Flip)),
    known("Bits.bit", 1, |w, c| w.bit(c)),
    known("Bits.zeroBits", 0, |w, c| w.zero_bits(c)),
    known("Bits.popCount", 1, |w, c| w.pop_count(c)),
    known("Bits.finiteBitSize", 1, |w, c| w.bit_size(c)).type_only(),
    known("Bits.isSigned Storable.sizeOf Storable.alignment Float.floatDigits Float.floatRadix Float.floatRange", 1, OPAQUE).type_only(),

    // Primops that have no boxed twin above.
    known("Prim.==# Prim.==## Prim.eq%#", 2, |w, c| w.compare_unboxed(c, Relation::EQUAL, true)),
    known("Prim./=# Prim./=## Prim.ne%#", 2, |w, c| w.compare_unboxed(c, Relation::EQUAL, false)),
    known("Prim.<# Prim.<## Prim.lt%#", 2, |w, c| w.compare_unboxed(c, Relation::LESS, true)),
    known("Prim.<=# Prim.<=## Prim.le%#", 2, |w, c| w.compare_unboxed(c, Relation::AT_MOST, true)),
    known("Prim.># Prim.>## Prim.gt%#", 2, |w, c| w.compare_unboxed(c, Relation::GREATER, true)),
    known("Prim.>=# Prim.>=## Prim.ge%#", 2, |w, c| w.compare_unboxed(c, Relation::AT_LEAST, true)),
    known("Prim.quot%#", 2, |w, c| w.divide_unchecked(c, Quot)),
    known("Prim.rem%#", 2, |w, c| w.divide_unchecked(c, Rem)),
    known("Prim.int2Word# Prim.word2Int# Prim.narrow8%# Prim.narrow16%# Prim.narrow32%# Prim.intTo%# Prim.wordTo%#", 1, |w, c| w.convert_unboxed(c)),
    known("Prim.int8To%# Prim.int16To%# Prim.int32To%# Prim.int64To%# Prim.word8To%# Prim.word16To%# Prim.word32To%# Prim.word64To%#", 1, |w, c| w.convert_unboxed(c)),
    known("Prim.tagToEnum#", 1, |w, c| w.tag_to_enum(c)),
    known("Types.isTrue#", 1, |w, c| w.is_true_unboxed(c)),

    // Characters.
    known("Base.ord Prim.ord#", 1, |w, c| w.convert(c, Some(Sort::Char), Some(w.int()))),
    known("Unicode.isDigit", 1, |w, c| w.char_class(c, "09", false)),
    known("Unicode.isOctDigit", 1, |w, c| w.char_class(c, "07", false)),
    known("Unicode.isHexDigit", 1, |w, c| w.char_class(c, "09AFaf", false)),
    known("Unicode.isAscii", 1, |w, c| w.char_class(c, "\0\x7F", false)),
    known("Unicode.isLatin1", 1, |w, c| w.char_class(c, "\0\u{FF}", false)),
    known("Unicode.isAsciiUpper", 1, |w, c| w.char_class(c, "AZ", false)),
    known("Unicode.isAsciiLower", 1, |w, c| w.char_class(c, "az", false)),
    known("Unicode.isControl", 1, |w, c| w.char_class(c, "\0\x1F\x7F\u{9F}", false)),
    known("Unicode.isUpper", 1, |w, c| w.char_class(c, "AZ", true)),
    known("Unicode.isLower", 1, |w, c| w.char_class(c, "az", true)),
    known("Unicode.isAlpha Char.isLetter", 1, |w, c| w.char_class(c, "AZaz", true)),
    known("Unicode.isAlphaNum", 1, |w, c| w.char_class(c, "09AZaz", true)),
    known("Unicode.isSpace", 1, |w, c| w.char_class(c, "\t\r  ", true)),
    known("Unicode.isPrint", 1, |w, c| w.char_class(c, " ~", true)),

    // Lists.
    known("CString.unpackCString#", 1, |w, c| w.unpack(c.values[0], false)).structural(),
    known("CString.unpackCStringUtf8#", 1, |w, c| w.unpack(c.values[0], true)).structural(),
    known("Exts.toList IsList.toList", 1, |w, c| w.list_itself(c).or_else(|| w.overloaded_list(c))).structural(),
    known("Exts.fromList IsList.fromList String.fromString", 1, |w, c| w.list_itself(c).or_else(|| w.overloaded_value(c))).structural(),
    known("Exts.fromListN IsList.fromListN", 2, |w, c| w.list_itself(c).or_else(|| w.overloaded_value(c))).structural(),
    known("Base.build", 1, |w, c| Some(w.build(c))).structural(),
    known("Foldable.null List.null", 1, |w, c| w.elements(c).map(|list| w.test(list, w.nil()))),
    known("Foldable.length List.length", 1, |w, c| w.count(c)),
    known("Foldable.toList", 1, |w, c| w.elements(c).map(|list| w.whnf(list))),
    known("Foldable.or List.or", 1, |w, c| w.quantify(c, true)).named(),
    known("Foldable.and List.and", 1, |w, c| w.quantify(c, false)).named(),
    known("Foldable.any List.any", 2, |w, c| w.quantify(c, true)).named(),
    known("Foldable.all List.all", 2, |w, c| w.quantify(c, false)).named(),
    known("Foldable.elem List.elem", 2, |w, c| w.elem(c)).named(),
    known("Foldable.notElem List.notElem", 2, |w, c| w.not_elem(c)).named(),
    known("Base.map", 2, |w, c| Some(w.through(Primitive::Map, &c.values))),
    known("Base.++", 2, |w, c| Some(w.through(Primitive::Append, &c.values))),
    // Of these, only whether the result is empty is known.
    known("List.reverse OldList.sort OldList.nub OldList.group OldList.lines OldList.unlines", 1, SAME_EMPTINESS),
    known("OldList.sortBy OldList.sortOn OldList.nubBy OldList.groupBy OldList.intersperse", 2, SAME_EMPTINESS),
    known("List.repeat OldList.inits OldList.tails", 1, |w, c| Some(w.opaque_list(c, Formula::TRUE))),
    known("List.iterate", 2, |w, c| Some(w.opaque_list(c, Formula::TRUE))),
    known("List.replicate", 2, |w, c| Some(w.replicate(c))),
    known("Enum.enumFromTo", 2, |w, c| w.enum_from_to(c)),
    known("List.head", 1, |w, c| Some(w.project(c.values[0], w.cons(), 0))).fails(EMPTY),
    known("List.tail", 1, |w, c| Some(w.project(c.values[0], w.cons(), 1))).fails(EMPTY),
    known("List.init List.last List.cycle", 1, OPAQUE).fails(EMPTY),
    known("Foldable.maximum Foldable.minimum List.maximum List.minimum", 1, OPAQUE).fails(|w, c| w.fold_fails(c)),
    known("Foldable.foldr1 Foldable.foldl1 List.foldr1 List.foldl1 List.foldl1' Foldable.maximumBy Foldable.minimumBy", 2, OPAQUE).fails(|w, c| w.fold_fails(c)),
    known("List.!!", 2, OPAQUE).fails(|w, c| Some(w.out_of_range(c.values[0], c.values[1]))),

    // Maybe, Either, records and pairs.
    known("Maybe.isNothing Either.isLeft", 1, |w, c| Some(w.test(c.values[0], c.con(0)?))),
    known("Maybe.isJust Either.isRight", 1, |w, c| Some(w.test(c.values[0], c.con(1)?))),
    known("Maybe.maybe", 3, |w, c| Some(w.maybe(c.values[0], Some(c.values[1]), c.values[2]))),
    known("Maybe.fromMaybe", 2, |w, c| Some(w.maybe(c.values[0], None, c.values[1]))),
    known("Maybe.fromJust", 1, |w, c| Some(w.project(c.values[0], c.con(1)?, 0))).fails(|w, c| Some(w.is_surely(c.values[0], c.con(0)?))),
    // The dictionary of this class is the selector itself.
    known("Records.getField", 1, |w, c| Some(w.call(c.dictionaries[0], &c.values))),
    known("Tuple.fst", 1, |w, c| Some(w.project(c.values[0], c.con(0)?, 0))),
    known("Tuple.snd", 1, |w, c| Some(w.project(c.values[0], c.con(0)?, 1))),
];

impl Known {
    const fn fails(self, failure: Failure) -> Self {
        Self { failure: Some(failure), ..self }
    }

    const fn type_only(self) -> Self {
        Self { wants_type_only: true, ..self }
    }

    const fn structural(self) -> Self {
        Self { structural: true, ..self }
    }

    const fn named(self) -> Self {
        Self { named: true, ..self }
    }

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

    pub fn is(&self, name: &str) -> bool {
        self.names.split(' ').any(|it| it == name)
    }

    pub fn always_fails(&self) -> bool {
        self.names.starts_with("Err.")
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

impl Call<'_> {
    /// A constructor of the first value parameter's type.
    pub(super) fn con(&self, index: u32) -> Option<Con> {
        Some(Con { family: self.symbol.subject?, index })
    }
}

impl World<'_> {
    /// Sorts a call's arguments, and gives back those beyond its arity. None if some are missing.
    pub fn saturate<'s>(
        &mut self,
        symbol: &'s wire::Symbol,
        arity: usize,
        term: Term,
    ) -> Option<(Call<'s>, Vec<Term>)> {
        let (head, arguments) = self.terms.spine(term);
        let mut call =
            Call { term, symbol, types: Vec::new(), dictionaries: Vec::new(), values: Vec::new() };
        let mut taken = 0;
        for kind in symbol.parameters.chars() {
            let sorted = match kind {
                _ if call.values.len() == arity && (arity > 0 || kind == 'v') => break,
                't' => &mut call.types,
                'd' => &mut call.dictionaries,
                _ => &mut call.values,
            };
            sorted.push(*arguments.get(taken)?);
            taken += 1;
        }
        call.term = self.terms.apply(head, &arguments[..taken]);
        (call.values.len() == arity).then(|| (call, arguments[taken..].to_vec()))
    }

    pub(super) fn call_known(
        &mut self,
        known: &Known,
        symbol: &wire::Symbol,
        term: Term,
    ) -> Option<Term> {
        if self.oracle == Oracle::Structural && !known.structural {
            return None;
        }
        let (call, rest) = self.saturate(symbol, known.arity, term)?;
        let outer = self.evaluator.unfolding.len();
        if known.named || symbol.origin.is_some() {
            self.evaluator.unfolding.push((self.terms.spine(term).0, call.term));
        }
        let result = (known.meaning)(self, &call);
        self.evaluator.unfolding.truncate(outer);
        Some(self.call(result?, &rest))
    }

    /// The type argument that picks a call's instance, unless a caller could have picked another.
    ///
    /// With a constraint `Eq [a]` in scope the caller chooses, and may have an overlapping instance.
    pub(super) fn dispatch(&mut self, call: &Call, ty: usize, dictionary: usize) -> Option<Term> {
        let (ty, dictionary) = (call.types[ty], call.dictionaries[dictionary]);
        let open = self
            .terms
            .any(ty, |it| matches!(self.terms[it], Node::TypeVariable(_) | Node::Skolem(..)));
        let chosen_here = match self.terms[self.terms.spine(dictionary).0] {
            Node::Global(key) if open => self.symbol(key).wire.name.starts_with("$f"),
            _ => !open,
        };
        chosen_here.then_some(ty)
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
