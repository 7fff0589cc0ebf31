//! Arithmetic, conversions and enumerations, as they behave when run.

use airtight_logic::{
    Expr, FloatOperator, Formula, Operator, Range, Relation, Sort, Term, Width, float,
};
use airtight_wire::{Con, Key};
use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::instances::Instance;
use super::library::Fraction;
use super::rewrites::{self, Folding};
use super::{Call, Evaluator};
use crate::catalog::sort_named;
use crate::term::{Node, Primitive};

/// A type whose values are consecutive integers.
#[derive(Clone, Copy)]
enum Countable {
    Scalar(Sort),
    Enumeration(Key),
}

impl Evaluator<'_> {
    /// The sort of `Int` on the target.
    pub fn int(&self) -> Sort {
        Sort::Machine(Width { bits: self.word_bits, signed: true })
    }

    /// A value of this sort, in whose range it must lie.
    pub fn constant(&mut self, value: impl Into<BigInt>, sort: Sort) -> Term {
        let value = self.logic.constant(value);
        self.terms.make(Node::Scalar(value, Some(sort)))
    }

    /// A mathematical result at a sort: wrapped, or for a negative `Natural` thrown.
    pub(super) fn fit(&mut self, value: Expr, sort: Sort) -> Term {
        let value = match sort {
            Sort::Machine(width) => self.logic.wrap(width, value),
            _ => value,
        };
        let fits = match sort {
            Sort::Natural => self.logic.within(value, sort.range()),
            _ => Formula::TRUE,
        };
        let result = self.terms.make(Node::Scalar(value, Some(sort)));
        self.only_if(fits, result)
    }

    /// The operands of a call as numbers, and the result once they have all been forced.
    pub(super) fn strictly<const N: usize>(
        &mut self,
        call: &Call,
        sort: Sort,
        compute: impl FnOnce(&mut Self, [Expr; N]) -> Option<Term>,
    ) -> Option<Term> {
        let operands = std::array::from_fn(|index| self.number(call.values[index], sort));
        let result = compute(self, operands)?;
        Some(self.after(&call.values, result))
    }

    /// An operation on whole numbers.
    pub(super) fn operate(&mut self, call: &Call, sort: Sort, operator: Operator) -> Term {
        let [left, right] = [0, 1].map(|index| self.number(call.values[index], sort));
        let result = self.logic.binary(operator, left, right);
        let result = self.fit(result, sort);
        // `Integer` and `Natural` may skip the second operand when the first decides the result.
        let decisive = match (sort, operator) {
            (Sort::Integer | Sort::Natural, Operator::Multiply | Operator::And) => {
                self.logic.equals(left, 0)
            }
            (Sort::Integer, Operator::Or) => self.logic.equals(left, -1),
            _ => Formula::FALSE,
        };
        let returns =
            [self.defined(call.values[0]), self.defined_unless_skipped(call, 1, decisive)];
        let returns = self.logic.all(&returns);
        self.only_if(returns, result)
    }

    /// That an operand is defined, or that the call is one which might not evaluate it and does not.
    fn defined_unless_skipped(&mut self, call: &Call, operand: usize, might: Formula) -> Formula {
        let (defined, unsure) = (self.defined(call.values[operand]), self.terms.seal(call.term));
        let skipped = self.defined(unsure);
        let skipped = self.logic.and(might, skipped);
        self.logic.or(defined, skipped)
    }

    /// The sort at which a call is made: by its instances, or for a primop by its operand's type.
    pub(super) fn sort_of(&mut self, call: &Call, classes: &[&str]) -> Option<Sort> {
        match call.types.first() {
            Some(&ty) => self
                .sort(classes, ty)
                .filter(|_| call.dictionaries.is_empty() || self.dispatch(call, 0, 0).is_some()),
            None => self.catalog.family(call.symbol.subject?).sort,
        }
    }

    pub(super) fn arithmetic(&mut self, call: &Call, operator: Operator) -> Option<Term> {
        let Some(sort) = self.sort_of(call, &["Num"]) else {
            return self.rational(call, "Num", |logic, it| Fraction::combine(logic, operator, it));
        };
        let float_operator = match operator {
            _ if sort.precision().is_none() => return Some(self.operate(call, sort, operator)),
            Operator::Add => FloatOperator::Add,
            Operator::Subtract => FloatOperator::Subtract,
            _ => FloatOperator::Multiply,
        };
        self.strictly(call, sort, |it, operands| {
            Some(it.float_result(call, sort, float_operator, operands))
        })
    }

    /// The IEEE result, or what the optimiser may make of it.
    fn float_result(
        &mut self,
        call: &Call,
        sort: Sort,
        operator: FloatOperator,
        operands: [Expr; 2],
    ) -> Term {
        let exact = self.logic.float_operation(operator, operands[0], operands[1]);
        let result = match rewrites::folding(&mut self.logic, operator, operands) {
            Folding::Exact => exact,
            Folding::EitherZero => {
                let unknown = self.terms.seal(call.term);
                let unknown = self.number(unknown, sort);
                let negative = self.logic.equals(unknown, -1);
                let other = self.logic.float_operation(FloatOperator::Negate, exact, exact);
                let [minus, plus] = if self.logic.as_small(exact) == Some(-1) {
                    [exact, other]
                } else {
                    [other, exact]
                };
                self.logic.choose(negative, minus, plus)
            }
            Folding::Anything => {
                let unknown = self.terms.seal(call.term);
                self.number(unknown, sort)
            }
        };
        self.fit(result, sort)
    }

    pub(super) fn is_negative_zero(&mut self, call: &Call) -> Option<Term> {
        let sort = self.sort_of(call, &["RealFloat"]).filter(|it| it.precision().is_some())?;
        self.strictly(call, sort, |it, [value]| {
            let (doubt, unknown) =
                (rewrites::doubtful_zero(&mut it.logic, value), it.terms.seal(call.term));
            let (either, exact) = (it.is_true(unknown), it.logic.equals(value, -1));
            let truth = it.logic.either(doubt, either, exact);
            Some(it.boolean(truth))
        })
    }

    pub(super) fn divide_floats(&mut self, call: &Call) -> Option<Term> {
        let sort = self.sort_of(call, &["Fractional"]).filter(|it| it.precision().is_some())?;
        self.strictly(call, sort, |it, [left, right]| {
            let doubt = rewrites::doubtful_zero(&mut it.logic, right);
            let either_sign = |it: &mut Self| {
                let (unknown, quotient) = (
                    it.terms.seal(call.term),
                    it.logic.float_operation(FloatOperator::Divide, left, right),
                );
                let (unknown, other) = (
                    it.number(unknown, sort),
                    it.logic.float_operation(FloatOperator::Negate, quotient, quotient),
                );
                let flipped = it.logic.within(unknown, Range::at_most(-1));
                let result = it.logic.choose(flipped, other, quotient);
                it.fit(result, sort)
            };
            Some(it.branch(doubt, either_sign, |it| {
                it.float_result(call, sort, FloatOperator::Divide, [left, right])
            }))
        })
    }

    /// `negate` or `abs`.
    pub(super) fn change_sign(&mut self, call: &Call, operator: FloatOperator) -> Option<Term> {
        let sort = self.sort_of(call, &["Num"])?;
        self.strictly(call, sort, |it, [value]| {
            let result = if sort.precision().is_some() {
                it.logic.float_operation(operator, value, value)
            } else if operator == FloatOperator::Negate {
                it.logic.negate(value)
            } else {
                let (negative, negated) =
                    (it.logic.within(value, Range::at_most(-1)), it.logic.negate(value));
                let [negated, value] = [negated, value].map(|result| it.fit(result, sort));
                return Some(it.choose(negative, negated, value));
            };
            Some(it.fit(result, sort))
        })
    }

    pub(super) fn signum(&mut self, call: &Call) -> Option<Term> {
        let sort = self.sort_of(call, &["Num"])?;
        self.strictly(call, sort, |it, [value]| {
            let [minus, zero, plus] = [-1, 0, 1].map(|unit: i8| match sort.precision() {
                Some(precision) => it.logic.float(precision, precision.ordinal(unit.into())),
                None => it.logic.constant(unit),
            });
            let [below, above] =
                [Relation::LESS, Relation::GREATER].map(|side| it.logic.compare(value, side, zero));
            let neither = if sort.precision().is_some() { value } else { zero };
            let rest = it.logic.choose(below, minus, neither);
            let sign = it.logic.choose(above, plus, rest);
            Some(it.fit(sign, sort))
        })
    }

    /// `base ^ n` for a literal `n`.
    pub(super) fn power(&mut self, call: &Call) -> Option<Term> {
        let sort = self.sort(&["Num"], call.types[0]).filter(|it| it.is_integral())?;
        let exponent_sort = self.sort(&["Integral", "Num", "Ord", "Eq"], call.types[1])?;
        let (base, exponent) =
            (self.number(call.values[0], sort), self.number(call.values[1], exponent_sort));
        let most = if self.logic.as_constant(base).is_some() { 256 } else { 4 };
        let exponent = self.logic.as_small(exponent).filter(|it| (1..=most).contains(it))?;
        let product = (1..exponent)
            .fold(base, |product, _| self.logic.binary(Operator::Multiply, product, base));
        let result = self.fit(product, sort);
        Some(self.after(&call.values, result))
    }

    fn integral(&mut self, call: &Call) -> Option<Sort> {
        self.sort_of(call, &["Integral"]).filter(|it| it.is_integral())
    }

    /// That the division throws: by zero, or with a quotient that does not fit.
    pub(super) fn division_fails(&mut self, call: &Call, operator: Operator) -> Option<Formula> {
        let sort = self.integral(call)?;
        let [dividend, divisor] = [0, 1].map(|index| self.number(call.values[index], sort));
        let mut cases = vec![self.logic.equals(divisor, 0)];
        if let (Sort::Machine(Width { signed: true, .. }), Operator::Div | Operator::Quot) =
            (sort, operator)
        {
            let overflow = [
                self.logic.equals(divisor, -1),
                self.defined(call.values[0]),
                self.logic.equals(dividend, sort.range().low),
            ];
            cases.push(self.logic.all(&overflow));
        }
        let both = [self.defined(call.values[1]), self.logic.any(&cases)];
        Some(self.logic.all(&both))
    }

    pub(super) fn divide(&mut self, call: &Call, operator: Operator) -> Option<Term> {
        let (sort, fails) = (self.integral(call)?, self.division_fails(call, operator)?);
        let [dividend, divisor] = [0, 1].map(|index| self.number(call.values[index], sort));
        let exact = self.logic.binary(operator, dividend, divisor);
        let result = self.fit(exact, sort);
        // Whether a remainder by -1 forces its dividend differs between types and releases.
        let trivial = match operator {
            Operator::Mod | Operator::Rem => self.logic.equals(divisor, -1),
            _ => Formula::FALSE,
        };
        let returns =
            [self.defined(call.values[1]), !fails, self.defined_unless_skipped(call, 0, trivial)];
        let returns = self.logic.all(&returns);
        Some(self.only_if(returns, result))
    }

    /// A division primop, which is unspecified wherever `quot` would throw.
    pub(super) fn divide_unchecked(&mut self, call: &Call, operator: Operator) -> Option<Term> {
        let (traps, result) =
            (self.division_fails(call, Operator::Quot)?, self.divide(call, operator)?);
        let unknown = self.terms.seal(call.term);
        Some(self.choose(traps, unknown, result))
    }

    /// That `divMod` or `quotRem` throws. An overflow does so only if the quotient is ever used.
    pub(super) fn either_part_fails(
        &mut self,
        call: &Call,
        operators: [Operator; 2],
    ) -> Option<Formula> {
        let (quotient, remainder) =
            (self.division_fails(call, operators[0])?, self.division_fails(call, operators[1])?);
        let unknown = self.terms.unknown_result();
        let used = self.is_true(unknown);
        let overflows = self.logic.and(quotient, used);
        Some(self.logic.or(remainder, overflows))
    }

    /// `divMod` or `quotRem`. An overflow waits in the first component.
    pub(super) fn divide_both(&mut self, call: &Call, operators: [Operator; 2]) -> Option<Term> {
        let by_zero = self.division_fails(call, operators[1])?;
        let parts = [self.divide(call, operators[0])?, self.divide(call, operators[1])?];
        let pair = self.terms.con(Con { family: self.builtins.pair, index: 0 }, &parts);
        let result = self.only_if(!by_zero, pair);
        Some(self.after(&call.values, result))
    }

    /// `odd` is `not . even` whatever the instances do.
    pub(super) fn parity(&mut self, call: &Call, even: bool) -> Option<Term> {
        let sort =
            self.sort(&["Integral", "Num", "Eq"], call.types[0]).filter(|it| it.is_integral());
        let is_even = match sort {
            Some(sort) => self.strictly(call, sort, |it, [value]| {
                let remainder = it.logic.offset(Operator::Mod, value, 2);
                let is_even = it.logic.equals(remainder, 0);
                Some(it.boolean(is_even))
            })?,
            None => {
                let arguments = self.terms.spine(call.term).1;
                let leaf = self.terms.primitive(Primitive::Even, &arguments);
                self.whnf(leaf)
            }
        };
        Some(if even { is_even } else { self.not(is_even) })
    }

    /// A call's operand as a number of a type, by that type's `fromInteger`.
    pub(super) fn convert_to(&mut self, call: &Call, from: Sort, ty: Term) -> Option<Term> {
        match self.sort(&["Num"], ty) {
            None if from.is_integral() => self.whole_ratio(call, from, ty),
            to => self.convert(call, Some(from), to),
        }
    }

    /// A call's operand, of one sort, as a number of another.
    pub(super) fn convert(
        &mut self,
        call: &Call,
        from: Option<Sort>,
        to: Option<Sort>,
    ) -> Option<Term> {
        let (from, to) = (from.filter(|it| it.precision().is_none())?, to?);
        self.strictly(call, from, |it, [value]| {
            let Some(precision) = to.precision() else { return Some(it.fit(value, to)) };
            // Releases differ in how they round an integer that does not fit.
            let exact = it
                .logic
                .as_small(value)
                .filter(|it| it.abs() <= 1 << (precision.layout().1 + 1))?;
            let result = it.logic.float(precision, precision.round(&exact.into(), &BigInt::one()));
            Some(it.fit(result, to))
        })
    }

    /// A `Rational` that is a constant, with the constructor that built it.
    fn fraction(&mut self, term: Term) -> Option<(Con, BigInt, BigInt)> {
        let ratio = self.whnf(term);
        let Node::Con(con, _) = self.terms[ratio] else { return None };
        let [numerator, denominator] = [0, 1].map(|index| {
            let part = self.field(ratio, con, index);
            let (defined, part) = (self.defined(part), self.number(part, Sort::Integer));
            self.logic.as_constant(part).filter(|_| defined == Formula::TRUE).cloned()
        });
        Some((con, numerator?, denominator.filter(Signed::is_positive)?))
    }

    pub(super) fn rational_literal(&mut self, call: &Call) -> Option<Term> {
        let (con, numerator, denominator) = self.fraction(call.values[0])?;
        if self.terms.as_family(call.types[0]).is_some_and(|it| it.0 == con.family) {
            return self.ratio_literal(call.types[0], [&numerator, &denominator]);
        }
        let sort = self.sort_of(call, &["Fractional"])?;
        let result =
            self.logic.float(sort.precision()?, sort.precision()?.round(&numerator, &denominator));
        Some(self.fit(result, sort))
    }

    /// How newer compilers spell a literal with a large exponent.
    pub(super) fn scaled_literal(&mut self, call: &Call, base: u8) -> Option<Term> {
        const MAX_EXPONENT: i128 = 5_000;
        let (con, numerator, denominator) = self.fraction(call.values[0])?;
        let exponent = self.number(call.values[1], Sort::Integer);
        let exponent = self.logic.as_small(exponent).filter(|it| it.abs() <= MAX_EXPONENT)?;
        let [up, down] =
            [exponent, -exponent].map(|power| BigInt::from(base).pow(power.max(0) as u32));
        let scaled =
            self.lowest_terms(con, &(numerator * up), &(denominator * down), Sort::Integer);
        Some(self.after(&call.values[1..], scaled))
    }

    /// Whether a floating-point operand has one of the given ordinals.
    pub(super) fn float_class(
        &mut self,
        call: &Call,
        ordinals: fn(float::Precision) -> Vec<i128>,
    ) -> Option<Term> {
        let sort = self.sort_of(call, &["RealFloat"])?;
        let ranges: Vec<_> = ordinals(sort.precision()?).into_iter().map(Range::point).collect();
        self.strictly(call, sort, |it, [value]| {
            let member = it.member(value, &ranges);
            Some(it.boolean(member))
        })
    }

    fn member(&mut self, value: Expr, ranges: &[Range]) -> Formula {
        let cases: Vec<_> = ranges.iter().map(|&range| self.logic.within(value, range)).collect();
        self.logic.any(&cases)
    }

    /// A class of characters, as pairs of bounds. If it reaches beyond ASCII, that part is unknown.
    pub(super) fn char_class(
        &mut self,
        call: &Call,
        bounds: &str,
        beyond_ascii: bool,
    ) -> Option<Term> {
        let bounds: Vec<_> = bounds.chars().map(|bound| i128::from(u32::from(bound))).collect();
        let ranges: Vec<_> = bounds.chunks(2).map(|pair| Range::new(pair[0], pair[1])).collect();
        self.strictly(call, Sort::Char, |it, [code]| {
            let mut member = it.member(code, &ranges);
            if beyond_ascii {
                let unknown = it.terms.seal(call.term);
                let beyond = [it.logic.within(code, Range::at_least(128)), it.is_true(unknown)];
                let beyond = it.logic.all(&beyond);
                member = it.logic.or(member, beyond);
            }
            Some(it.boolean(member))
        })
    }

    /// A comparison primop: 1 if the relation's truth is `affirm`, else 0.
    pub(super) fn compare_unboxed(
        &mut self,
        call: &Call,
        relation: Relation,
        affirm: bool,
    ) -> Option<Term> {
        let sort = self.sort_of(call, &[])?;
        self.strictly(call, sort, |it, [left, right]| {
            let holds = it.logic.compare(left, relation, right);
            let bit = it.logic.indicator(if affirm { holds } else { !holds });
            Some(it.fit(bit, it.int()))
        })
    }

    /// A conversion primop, whose name says what it converts to, such as `int2Word#`.
    pub(super) fn convert_unboxed(&mut self, call: &Call) -> Option<Term> {
        let name = call.symbol.name.as_str();
        let target = match name.strip_prefix("narrow") {
            Some(rest) => {
                let (bits, kind) = rest.split_at(rest.find(['I', 'W'])?);
                format!("{}{bits}", kind.trim_end_matches('#'))
            }
            None => name.split_once("To").or_else(|| name.split_once('2'))?.1.to_owned(),
        };
        let from = self.sort_of(call, &[]);
        self.convert(call, from, sort_named(&target, self.word_bits))
    }

    pub(super) fn is_true_unboxed(&mut self, call: &Call) -> Option<Term> {
        self.strictly(call, self.int(), |it, [bit]| {
            let (valid, truth) = (it.logic.within(bit, Range::new(0, 1)), it.logic.equals(bit, 1));
            let (result, unknown) = (it.boolean(truth), it.terms.seal(call.term));
            Some(it.choose(valid, result, unknown))
        })
    }

    pub(super) fn tag_to_enum(&mut self, call: &Call) -> Option<Term> {
        let Node::TypeConstructor(family) = self.terms[*call.types.last()?] else { return None };
        let (from, to) = (Countable::Scalar(self.int()), Countable::Enumeration(family));
        Some(self.count_to(call.values[0], from, to, 0))
    }

    fn countable(&mut self, class: &str, ty: Term) -> Option<Countable> {
        match self.instance(class, ty) {
            Instance::Scalar(sort) if sort.precision().is_none() => Some(Countable::Scalar(sort)),
            Instance::Stock(family, _) if self.catalog.family(family).enumeration => {
                Some(Countable::Enumeration(family))
            }
            _ => None,
        }
    }

    fn extent(&mut self, countable: Countable) -> Range {
        match countable {
            Countable::Scalar(sort) => sort.range(),
            Countable::Enumeration(family) => {
                Range::new(0, self.catalog.family(family).constructors.len() as i128 - 1)
            }
        }
    }

    fn position(&mut self, value: Term, countable: Countable) -> Expr {
        match countable {
            Countable::Scalar(sort) => self.number(value, sort),
            Countable::Enumeration(family) => self.tag(value, family),
        }
    }

    /// The value at a position, or ⊥ if there is none.
    fn at_position(&mut self, position: Expr, countable: Countable) -> Term {
        let value = match (countable, self.logic.as_small(position)) {
            (Countable::Scalar(sort), _) => Node::Scalar(position, Some(sort)),
            (Countable::Enumeration(family), Some(index)) => {
                Node::Con(Con { family, index: index as u32 }, [].into())
            }
            (Countable::Enumeration(_), None) => Node::Scalar(position, None),
        };
        let extent = self.extent(countable);
        let exists = self.logic.within(position, extent);
        self.branch(exists, |it| it.terms.make(value), |it| it.terms.bottom())
    }

    /// The value that lies `by` after the operand's position.
    fn count_to(&mut self, operand: Term, from: Countable, to: Countable, by: i8) -> Term {
        let position = self.position(operand, from);
        let position = self.logic.offset(Operator::Add, position, by);
        let result = self.at_position(position, to);
        self.after(&[operand], result)
    }

    pub(super) fn position_of(&mut self, call: &Call) -> Option<Term> {
        let from = self.countable("Enum", call.types[0])?;
        // Beyond the range of Int some instances throw and others wrap.
        let fits = self.int().range().covers(self.extent(from));
        fits.then(|| self.count_to(call.values[0], from, Countable::Scalar(self.int()), 0))
    }

    /// `toEnum`, or with no type `chr`.
    pub(super) fn value_at(&mut self, call: &Call) -> Option<Term> {
        let to = match call.types.first() {
            Some(&ty) => self.countable("Enum", ty)?,
            None => Countable::Scalar(Sort::Char),
        };
        Some(self.count_to(call.values[0], Countable::Scalar(self.int()), to, 0))
    }

    pub(super) fn neighbour(&mut self, call: &Call, by: i8) -> Option<Term> {
        let countable = self.countable("Enum", call.types[0])?;
        Some(self.count_to(call.values[0], countable, countable, by))
    }

    pub(super) fn bound(&mut self, ty: Term, pick: fn(Range) -> i128, depth: u8) -> Option<Term> {
        if let Some(countable) = self.countable("Bounded", ty) {
            let extent = Some(self.extent(countable)).filter(|it| it.is_finite())?;
            let position = self.logic.constant(pick(extent));
            return Some(self.at_position(position, countable));
        }
        let Instance::Stock(family, arguments) = self.instance("Bounded", ty) else { return None };
        let types = self.types().field_types(family, 0, &arguments);
        let fields: Option<Vec<_>> =
            types.into_iter().map(|ty| self.bound(ty, pick, depth.checked_sub(1)?)).collect();
        Some(self.terms.con(Con { family, index: 0 }, &fields?))
    }
}
