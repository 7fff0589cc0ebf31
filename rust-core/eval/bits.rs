//! `Data.Bits`, on two's complement integers.

use num_bigint::BigInt;

use super::Call;
use crate::logic::{Expr, Formula, Operator, Range, Sort};
use crate::term::Term;
use crate::world::World;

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

impl World<'_> {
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
            let minus_one = it.logic.constant(-1);
            let result = it.logic.binary(Operator::Subtract, minus_one, value);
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
                let bit = it.bit_of(value, index.into());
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
        let cases = Range::new(first, last).meet(self.logic.range(index));
        let mut result = self.seal(call.term);
        for case in cases.low..=cases.high {
            let outcome = self.at_index(value, sort, operation, case);
            let outcome = self.after(&[call.values[0]], outcome);
            let condition = self.logic.equals(index, case);
            result = self.choose(condition, outcome, result);
        }
        Some(self.after(&[call.values[1]], result))
    }

    fn at_index(&mut self, value: Expr, sort: Sort, operation: Indexed, index: i128) -> Term {
        let weight = BigInt::from(1) << index.unsigned_abs();
        let result = match (operation, sort) {
            (Indexed::Logical, Sort::Machine(width)) => {
                let unsigned = self.logic.offset(Operator::Mod, value, width.period());
                self.logic.offset(Operator::Div, unsigned, weight)
            }
            (Indexed::Signed, _) if index < 0 => self.logic.offset(Operator::Div, value, weight),
            (Indexed::Left | Indexed::Signed, _) => {
                self.logic.offset(Operator::Multiply, value, weight)
            }
            (Indexed::Right | Indexed::Logical, _) => {
                self.logic.offset(Operator::Div, value, weight)
            }
            (Indexed::Test, Sort::Machine(width)) if index >= width.bits.into() => {
                return self.boolean(Formula::FALSE);
            }
            (Indexed::Test, _) => {
                let bit = self.bit_of(value, index);
                let set = self.logic.equals(bit, 1);
                return self.boolean(set);
            }
            (Indexed::Set, _) => self.logic.offset(Operator::Or, value, weight),
            (Indexed::Clear, _) => self.logic.offset(Operator::And, value, !weight),
            (Indexed::Flip, _) => self.logic.offset(Operator::Xor, value, weight),
        };
        self.fit(result, sort)
    }

    fn bit_of(&mut self, value: Expr, index: i128) -> Expr {
        let shifted = self.logic.offset(Operator::Div, value, BigInt::from(1) << index);
        self.logic.offset(Operator::Mod, shifted, 2)
    }
}
