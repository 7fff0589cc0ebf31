//! One way for some formulas to hold.

use airtight_logic::{Expr, Formula, Logic, Range, Valuation};
use indexmap::IndexMap;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use crate::facts::Domain;
use crate::theory::Typing;
use crate::{Assignment, probe};

/// One way for the facts to hold.
#[derive(Default)]
pub struct Model<T> {
    /// What was needed of each expression. One that is not here can be anything.
    pub domains: IndexMap<Expr, Domain, FxBuildHasher>,
    /// Values for the unknowns in arithmetic, which cannot be chosen one at a time.
    pub(crate) values: Assignment,
    /// What the theory chose.
    pub typing: T,
    /// The assumptions that it was searched for.
    pub formulas: Vec<Formula>,
    /// False if the arithmetic was beyond the budget, so that the values may be wrong.
    pub decided: bool,
}

impl<T: Typing> Model<T> {
    /// Whether the model constrains this unknown. If not, any value would do.
    pub fn mentions(&self, unknown: Expr) -> bool {
        self.domains.contains_key(&unknown) || self.values.contains_key(&unknown)
    }

    /// The simplest value that the model allows an unknown.
    pub fn value(&self, logic: &Logic, unknown: Expr) -> BigInt {
        let chosen = || self.typing.tag(logic, unknown).map(BigInt::from);
        self.values.get(&unknown).cloned().or_else(chosen).unwrap_or_else(|| {
            let whole = Domain::new(logic.range(unknown));
            probe::simplest(logic, unknown, self.domains.get(&unknown).unwrap_or(&whole))
        })
    }

    /// The expression's value, clamped to ±[`Range::INFINITY`].
    pub fn bound(&self, logic: &Logic, expr: Expr) -> i128 {
        Range::bound(&self.evaluate(logic, expr))
    }

    /// The expression's exact value.
    pub fn evaluate(&self, logic: &Logic, expr: Expr) -> BigInt {
        Valuation::new(logic, |unknown| self.value(logic, unknown)).value(expr)
    }

    /// Whether the formula is true of the model's values.
    pub fn satisfies(&self, logic: &Logic, formula: Formula) -> bool {
        Valuation::new(logic, |unknown| self.value(logic, unknown)).holds(formula)
    }
}
