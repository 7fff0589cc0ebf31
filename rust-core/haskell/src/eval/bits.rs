//! `Data.Bits`, on two's complement integers.

use airtight_logic::{Expr, Formula, Operator, Range, Sort, Term};
use num_bigint::BigInt;

use super::{Call, Evaluator};

/// The largest literal shift that is modelled.
const MAX_SHIFT: i128 = 1024;

/// What is done with a value and a bit's index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Indexed {
    Left,
    Right,
    /// Left, or right for a negative count.
    Signed,
    /// Right, filling with zeros.
    Logical,
    Test,
    Set,
    Clear,
    Flip,
}

impl Evaluator<'_> {
    fn bits_sort(&mut self, call: &Call) -> Option<Sort> {
        self.sort_of(call, &["Bits"]).filter(|it| it.is_integral())
    }

    pub(super) fn bitwise(&mut self, call: &Call, operator: Operator) -> Option<Term> {
        let sort = self.bits_sort(call)?;
        Some(self.operate(call, sort, operator))
    }

    pub(super) fn complement(&mut self, call: &Call) -> Option<Term> {
        let sort = self.bits_sort(call)?;
        self.strictly(call, sort, |it, [value]| {
            let result = it.inverted(value);
            Some(it.fit(result, sort))
        })
    }

    pub(super) fn zero_bits(&mut self, call: &Call) -> Option<Term> {
        let sort = self.bits_sort(call)?;
        Some(self.constant(0, sort))
    }

    pub(super) fn bit_size(&mut self, call: &Call) -> Option<Term> {
        let Sort::Machine(width) = self.sort_of(call, &["FiniteBits"])? else { return None };
        // Code that asks for the size of a word means to work at either size.
        (width.bits != self.word_bits).then(|| self.constant(width.bits, self.int()))
    }

    pub(super) fn pop_count(&mut self, call: &Call) -> Option<Term> {
        let sort @ Sort::Machine(width) = self.bits_sort(call)? else { return None };
        self.strictly(call, sort, |it, [value]| {
            let zero = it.logic.constant(0);
            let count = (0..width.bits).fold(zero, |count, index| {
                let index = it.logic.constant(index);
                let bit = it.bit_of(value, index);
                it.logic.binary(Operator::Add, count, bit)
            });
            Some(it.fit(count, it.int()))
        })
    }

    pub(super) fn bit(&mut self, call: &Call) -> Option<Term> {
        let sort = self.bits_sort(call)?;
        let zero = self.constant(0, sort);
        self.indexed(&Call { values: vec![zero, call.values[0]], ..call.clone() }, Indexed::Set)
    }

    /// Modelled for the indices at which all types and releases agree, and opaque at the others.
    pub(super) fn indexed(&mut self, call: &Call, operation: Indexed) -> Option<Term> {
        let sort = self.bits_sort(call)?;
        let (value, index) =
            (self.number(call.values[0], sort), self.number(call.values[1], self.int()));
        let unchecked = call.symbol.name.starts_with("un");
        let last = match (sort, self.logic.as_small(index)) {
            (Sort::Machine(width), None) => i128::from(width.bits) - 1,
            (Sort::Machine(width), _) if unchecked => i128::from(width.bits) - 1,
            (Sort::Machine(_), Some(_)) => MAX_SHIFT,
            // An unbounded type may not even evaluate the index.
            (_, Some(_)) if self.defined(call.values[1]) == Formula::TRUE => MAX_SHIFT,
            _ => return None,
        };
        let first = if operation == Indexed::Signed { -last } else { 0 };
        let outcome = self.at_index(value, sort, operation, index);
        let outcome = self.after(&[call.values[0]], outcome);
        let modelled = self.logic.within(index, Range::new(first, last));
        let opaque = self.terms.seal(call.term);
        let result = self.choose(modelled, outcome, opaque);
        Some(self.after(&[call.values[1]], result))
    }

    fn at_index(&mut self, value: Expr, sort: Sort, operation: Indexed, index: Expr) -> Term {
        let one = self.logic.constant(1);
        let weight = self.shift(Operator::ShiftLeft, one, index);
        let result = match (operation, sort) {
            (Indexed::Logical, Sort::Machine(width)) => {
                let unsigned = self.logic.offset(Operator::Mod, value, width.period());
                self.shift(Operator::ShiftRight, unsigned, index)
            }
            (Indexed::Signed, _) => {
                let (leftwards, negated) =
                    (self.logic.within(index, Range::at_least(0)), self.logic.negate(index));
                let left = self.shift(Operator::ShiftLeft, value, index);
                let right = self.shift(Operator::ShiftRight, value, negated);
                self.logic.choose(leftwards, left, right)
            }
            (Indexed::Left, _) => self.shift(Operator::ShiftLeft, value, index),
            (Indexed::Right | Indexed::Logical, _) => {
                self.shift(Operator::ShiftRight, value, index)
            }
            (Indexed::Test, Sort::Machine(width))
                if self.logic.as_small(index) >= Some(width.bits.into()) =>
            {
                return self.boolean(Formula::FALSE);
            }
            (Indexed::Test, _) => {
                let bit = self.bit_of(value, index);
                let set = self.logic.equals(bit, 1);
                return self.boolean(set);
            }
            (Indexed::Set, _) => self.logic.binary(Operator::Or, value, weight),
            (Indexed::Clear, _) => {
                let mask = self.inverted(weight);
                self.logic.binary(Operator::And, value, mask)
            }
            (Indexed::Flip, _) => self.logic.binary(Operator::Xor, value, weight),
        };
        self.fit(result, sort)
    }

    /// Unlike the operator, this takes a literal count above 63 as it stands.
    fn shift(&mut self, operator: Operator, value: Expr, count: Expr) -> Expr {
        match self.logic.as_small(count) {
            Some(count @ 0..=MAX_SHIFT) => {
                self.logic.offset(operator.unshifted(), value, BigInt::from(1) << count)
            }
            _ => self.logic.binary(operator, value, count),
        }
    }

    fn inverted(&mut self, value: Expr) -> Expr {
        let minus_one = self.logic.constant(-1);
        self.logic.binary(Operator::Subtract, minus_one, value)
    }

    fn bit_of(&mut self, value: Expr, index: Expr) -> Expr {
        let shifted = self.shift(Operator::ShiftRight, value, index);
        self.logic.offset(Operator::Mod, shifted, 2)
    }
}
