//! Carries intervals up through arithmetic, which refutes the likes of `n ≥ 8 ∧ n ≡ 0` without Z3.

use airtight_logic::{Expr, Logic, Range, Scalar};
use airtight_runtime::stack::deep;
use rustc_hash::FxHashMap;

use crate::facts::Facts;

struct Bounds<'a> {
    logic: &'a Logic,
    facts: &'a Facts,
    found: FxHashMap<Expr, Range>,
}

/// Whether the operands of some expression keep it out of its own interval.
pub fn refute(logic: &Logic, facts: &Facts, constraints: &[Expr]) -> bool {
    let mut bounds = Bounds { logic, facts, found: FxHashMap::default() };
    constraints.iter().any(|&constraint| bounds.of(constraint).is_none())
}

impl Bounds<'_> {
    /// An interval that holds every value which the facts allow. None if they allow none.
    fn of(&mut self, expr: Expr) -> Option<Range> {
        if let Some(&range) = self.found.get(&expr) {
            return Some(range);
        }
        let range = deep(|| self.by_operands(expr))?.meet(self.facts.hull(self.logic, expr));
        self.found.insert(expr, range);
        (!range.is_empty()).then_some(range)
    }

    fn by_operands(&mut self, expr: Expr) -> Option<Range> {
        Some(match self.logic[expr] {
            Scalar::If(condition, yes, no) => match self.facts.glance(self.logic, condition) {
                Some(truth) => self.of(if truth { yes } else { no })?,
                None => self.of(yes)?.join(self.of(no)?),
            },
            Scalar::Binary(operator, left, right) => {
                operator.range(self.of(left)?, self.of(right)?)
            }
            Scalar::Wrap(width, inner) => {
                Some(self.of(inner)?).filter(|&it| width.range().covers(it)).unwrap_or(Range::ALL)
            }
            Scalar::Order(left, right) if self.logic.precision(left).is_none() => {
                self.of(left)?.order(self.of(right)?)
            }
            _ => Range::ALL,
        })
    }
}
