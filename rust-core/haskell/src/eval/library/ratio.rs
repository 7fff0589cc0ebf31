//! `Data.Ratio`, over the standard integer types, whose instances cannot be replaced.
//!
//! A `Rational` from outside is taken to be in lowest terms with a positive denominator, so that
//! one comparison of cross products decides both `Eq` and `Ord`. Over a bounded type the products
//! wrap, and nothing of the kind holds; there only literals and comparisons are modelled.

use airtight_logic::{Expr, Formula, Logic, Operator, Range, Relation, Sort, Term};
use airtight_runtime::stack::deep;
use airtight_wire::{Con, Key, Provenance};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use crate::eval::call::known;
use crate::eval::{Call, Evaluator, Known};
use crate::term::Node;

#[rustfmt::skip]
pub(super) static TABLE: &[Known] = &[
    known("Real.%", 2, |e, c| e.ratio_of(c)),
    known("Real.numerator", 1, |e, c| Some(e.project(c.values[0], c.con(0)?, 0))),
    known("Real.denominator", 1, |e, c| e.denominator(c)),
    known("Real.recip", 1, |e, c| e.rational(c, "Fractional", |l, [it]| Fraction::new(l, it.bottom, it.top))),
];

/// Not always in lowest terms. The bottom is positive, or 0 for a division that throws.
#[derive(Clone, Copy)]
pub struct Fraction {
    top: Expr,
    bottom: Expr,
}

fn product(logic: &mut Logic, left: Expr, right: Expr) -> Expr {
    let zero = [left, right].into_iter().find(|&it| logic.as_small(it) == Some(0));
    zero.unwrap_or_else(|| logic.binary(Operator::Multiply, left, right))
}

/// The value, negated if the sign is negative.
fn signed_as(logic: &mut Logic, sign: Expr, value: Expr) -> Expr {
    let (negative, negated) = (logic.within(sign, Range::at_most(-1)), logic.negate(value));
    logic.choose(negative, negated, value)
}

impl Fraction {
    fn new(logic: &mut Logic, top: Expr, bottom: Expr) -> Self {
        Self { top: signed_as(logic, bottom, top), bottom: signed_as(logic, bottom, bottom) }
    }

    fn whole(logic: &mut Logic, top: Expr) -> Self {
        Self { top, bottom: logic.constant(1) }
    }

    fn cross(self, logic: &mut Logic, other: Self) -> [Expr; 2] {
        [product(logic, self.top, other.bottom), product(logic, other.top, self.bottom)]
    }

    pub fn combine(logic: &mut Logic, operator: Operator, [left, right]: [Self; 2]) -> Self {
        let [first, second] = left.cross(logic, right);
        let top = match operator {
            Operator::Div => return Self::new(logic, first, second),
            Operator::Multiply => product(logic, left.top, right.top),
            _ => logic.binary(operator, first, second),
        };
        Self { top, bottom: product(logic, left.bottom, right.bottom) }
    }

    fn negate(logic: &mut Logic, [it]: [Self; 1]) -> Self {
        Self { top: logic.negate(it.top), ..it }
    }

    pub fn abs(logic: &mut Logic, [it]: [Self; 1]) -> Self {
        Self { top: signed_as(logic, it.top, it.top), ..it }
    }

    pub fn signum(logic: &mut Logic, [it]: [Self; 1]) -> Self {
        let is_zero = logic.equals(it.top, 0);
        let magnitude = logic.indicator(!is_zero);
        let sign = signed_as(logic, it.top, magnitude);
        Self::whole(logic, sign)
    }
}

impl Evaluator<'_> {
    /// The family and the components' sort, if the type is a ratio with the standard instance.
    pub(in crate::eval) fn ratio_type(&mut self, class: &str, ty: Term) -> Option<(Key, Sort)> {
        let (family, arguments) = self.terms.as_family(ty)?;
        let (component, _) = self.terms.as_family(*arguments.first()?)?;
        if !self.catalog.family(family).is_ratio() {
            return None;
        }
        let sort = self.catalog.family(component).sort.filter(|it| it.is_integral())?;
        let class = self.catalog.class(class)?;
        (self.types().provenance(class, ty) == Provenance::Standard).then_some((family, sort))
    }

    /// The two fields as numbers, just as they are.
    fn components(&mut self, value: Term, family: Key, sort: Sort) -> Fraction {
        let [top, bottom] = [0, 1].map(|index| {
            let field = self.field(value, Con { family, index: 0 }, index);
            self.number(field, sort)
        });
        Fraction { top, bottom }
    }

    /// A `Rational`'s value. None if it was built with `:%` and need not be in lowest terms.
    fn fraction_of(&mut self, term: Term, family: Key) -> Option<Fraction> {
        let value = self.whnf(term);
        if let Some(&fraction) = self.memo.fractions.get(&value) {
            return Some(fraction);
        }
        let fraction = match self.terms[value] {
            Node::If(_, inner, other) | Node::If(_, other, inner)
                if self.terms[other] == Node::Bottom =>
            {
                deep(|| self.fraction_of(inner, family))?
            }
            Node::If(condition, yes, no) => {
                let [yes, no] = [yes, no].map(|it| deep(|| self.fraction_of(it, family)));
                let (yes, no) = (yes?, no?);
                let top = self.logic.choose(condition, yes.top, no.top);
                Fraction { top, bottom: self.logic.choose(condition, yes.bottom, no.bottom) }
            }
            Node::Con(..) => {
                let it = self.components(value, family, Sort::Integer);
                let bottom = self.logic.as_constant(it.bottom).filter(|it| it.is_positive())?;
                (bottom.is_one() || self.logic.as_constant(it.top)?.gcd(bottom).is_one())
                    .then_some(it)?
            }
            _ => {
                let Fraction { top, bottom } = self.components(value, family, Sort::Integer);
                // The field itself stays free, for code that matches on `_ :% 0`.
                let (positive, one) =
                    (self.logic.within(bottom, Range::at_least(1)), self.logic.constant(1));
                Fraction { top, bottom: self.logic.choose(positive, bottom, one) }
            }
        };
        self.memo.fractions.insert(value, fraction);
        Some(fraction)
    }

    /// The `Ratio` of two constants, less their common factor.
    pub fn lowest_terms(&mut self, con: Con, top: &BigInt, bottom: &BigInt, sort: Sort) -> Term {
        let common = top.gcd(bottom);
        let parts = [top, bottom].map(|part| self.constant(part / &common, sort));
        self.terms.con(con, &parts)
    }

    /// A call's result. Unless it is constant or whole, its value is known and its fields are not.
    fn ratio(&mut self, call: &Call, family: Key, fraction: Fraction) -> Term {
        let (con, throws) = (Con { family, index: 0 }, self.logic.equals(fraction.bottom, 0));
        let constants =
            [fraction.top, fraction.bottom].map(|it| self.logic.as_constant(it).cloned());
        let value = match constants {
            _ if throws == Formula::TRUE => return self.terms.bottom(),
            [Some(top), Some(bottom)] => self.lowest_terms(con, &top, &bottom, Sort::Integer),
            [_, Some(bottom)] if bottom.is_one() => {
                let parts = [fraction.top, fraction.bottom]
                    .map(|it| self.terms.make(Node::Scalar(it, Some(Sort::Integer))));
                self.terms.con(con, &parts)
            }
            _ => {
                let opaque = self.terms.seal(call.term);
                let parts = [0, 1].map(|index| self.field(opaque, con, index));
                let value = self.terms.con(con, &parts);
                self.memo.fractions.insert(value, fraction);
                value
            }
        };
        let divides = matches!(call.symbol.name.as_str(), "/" | "%" | "recip");
        let value = self.only_if(if divides { !throws } else { Formula::TRUE }, value);
        self.after(&call.values, value)
    }

    /// A method of the class at `Rational`.
    pub(in crate::eval) fn rational<const N: usize>(
        &mut self,
        call: &Call,
        class: &str,
        compute: impl FnOnce(&mut Logic, [Fraction; N]) -> Fraction,
    ) -> Option<Term> {
        let (family, Sort::Integer) = self.ratio_type(class, *call.types.first()?)? else {
            return None;
        };
        let operands: Option<Vec<_>> =
            call.values.iter().map(|&it| self.fraction_of(it, family)).collect();
        let result = compute(&mut self.logic, operands?.try_into().ok()?);
        Some(self.ratio(call, family, result))
    }

    pub(in crate::eval) fn negate_ratio(&mut self, call: &Call) -> Option<Term> {
        let (family, sort) = self.ratio_type("Num", *call.types.first()?)?;
        if sort == Sort::Integer {
            return self.rational(call, "Num", Fraction::negate);
        }
        let Fraction { top, bottom } = self.components(call.values[0], family, sort);
        let parts = [self.logic.negate(top), bottom].map(|it| self.fit(it, sort));
        let value = self.terms.con(Con { family, index: 0 }, &parts);
        Some(self.after(&[call.values[0], parts[0]], value))
    }

    fn is_over_integers(&mut self, call: &Call) -> bool {
        let family = self.terms.as_family(call.types[0]);
        family.is_some_and(|it| self.catalog.family(it.0).sort == Some(Sort::Integer))
    }

    fn ratio_of(&mut self, call: &Call) -> Option<Term> {
        let family = *call.symbol.results.first().filter(|_| self.is_over_integers(call))?;
        let [top, bottom] = [0, 1].map(|index| self.number(call.values[index], Sort::Integer));
        let fraction = Fraction::new(&mut self.logic, top, bottom);
        Some(self.ratio(call, family, fraction))
    }

    fn denominator(&mut self, call: &Call) -> Option<Term> {
        let (con, value) = (call.con(0)?, call.values[0]);
        let field = self.project(value, con, 1);
        if !self.is_over_integers(call) || self.fraction_of(value, con.family).is_none() {
            return Some(field);
        }
        let (bottom, one) = (self.number(field, Sort::Integer), self.logic.constant(1));
        let positive = self.logic.within(bottom, Range::at_least(1));
        let bottom = self.logic.choose(positive, bottom, one);
        let result = self.fit(bottom, Sort::Integer);
        Some(self.after(&[value], result))
    }

    /// `fromInteger` or `fromIntegral`, from a sort to a ratio.
    pub(in crate::eval) fn whole_ratio(
        &mut self,
        call: &Call,
        from: Sort,
        ty: Term,
    ) -> Option<Term> {
        let (family, sort) = self.ratio_type("Num", ty)?;
        let top = self.number(call.values[0], from);
        let (top, one) = (self.fit(top, sort), self.constant(1, sort));
        let value = self.terms.con(Con { family, index: 0 }, &[top, one]);
        Some(self.after(&[call.values[0], top], value))
    }

    /// `fromRational` of a constant, at a ratio whose components it fits.
    pub(in crate::eval) fn ratio_literal(&mut self, ty: Term, parts: [&BigInt; 2]) -> Option<Term> {
        let (family, sort) = self.ratio_type("Fractional", ty)?;
        // The least number of a signed type has no absolute value.
        let fits =
            |it: &&BigInt| [*it, &it.abs()].iter().all(|it| sort.range().holds(Range::bound(it)));
        let con = Con { family, index: 0 };
        parts.iter().all(fits).then(|| self.lowest_terms(con, parts[0], parts[1], sort))
    }

    /// Two numbers that are ordered as the two `Rational`s are.
    pub(in crate::eval) fn cross_products(
        &mut self,
        family: Key,
        operands: [Term; 2],
    ) -> Option<[Expr; 2]> {
        let [left, right] = operands.map(|it| self.fraction_of(it, family));
        Some(left?.cross(&mut self.logic, right?))
    }

    /// `<` and its kin, or with no relation `compare`, where cross products can wrap around.
    pub(in crate::eval) fn order_bounded_ratios(
        &mut self,
        call: &Call,
        relation: Option<Relation>,
    ) -> Option<Term> {
        let (family, sort) =
            self.ratio_type("Ord", call.types[0]).filter(|it| it.1 != Sort::Integer)?;
        let [left, right] = [0, 1].map(|index| self.components(call.values[index], family, sort));
        let [a, b] = left.cross(&mut self.logic, right).map(|it| match sort {
            Sort::Machine(width) => self.logic.wrap(width, it),
            _ => it,
        });
        let same = [(left.top, right.top), (left.bottom, right.bottom)]
            .map(|(left, right)| self.logic.compare(left, Relation::EQUAL, right));
        let (same, tied) = (self.logic.all(&same), self.logic.compare(a, Relation::EQUAL, b));
        let result = match relation {
            Some(relation) => {
                let holds = self.logic.compare(a, relation, b);
                self.boolean(holds)
            }
            None => self.compare_numbers(a, b),
        };
        // The instance leaves these two to defaults that use `==`, and that differ between releases.
        let unsure = match relation {
            None | Some(Relation::AT_LEAST) => self.logic.and(tied, !same),
            _ => Formula::FALSE,
        };
        let unknown = self.terms.seal(call.term);
        let result = self.choose(unsure, unknown, result);
        Some(self.after(&call.values, result))
    }
}
