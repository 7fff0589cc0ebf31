//! The value of an expression or formula, once every unknown has one.

use airtight_runtime::stack::deep;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::{Expr, Formula, Logic, Range, Scalar, View};

/// Evaluates under one assignment, remembering results so that shared parts cost once.
pub struct Valuation<'l, F> {
    logic: &'l Logic,
    unknown: F,
    values: FxHashMap<Expr, BigInt>,
    truths: FxHashMap<Formula, bool>,
}

impl<'l, F: Fn(Expr) -> BigInt> Valuation<'l, F> {
    /// The function gives each unknown its value.
    pub fn new(logic: &'l Logic, unknown: F) -> Self {
        Self { logic, unknown, values: FxHashMap::default(), truths: FxHashMap::default() }
    }

    /// The expression's exact value.
    pub fn value(&mut self, expr: Expr) -> BigInt {
        match &self.logic[expr] {
            Scalar::Constant(value, _) => value.clone(),
            Scalar::Unknown(..) => (self.unknown)(expr),
            _ => self.values.get(&expr).cloned().unwrap_or_else(|| {
                let value = deep(|| self.compute(expr));
                self.values.insert(expr, value.clone());
                value
            }),
        }
    }

    /// The same, clamped to ±[`Range::INFINITY`].
    pub fn bound(&mut self, expr: Expr) -> i128 {
        Range::bound(&self.value(expr))
    }

    /// Whether the formula is true of these values.
    pub fn holds(&mut self, formula: Formula) -> bool {
        if let Some(&truth) = self.truths.get(&formula) {
            return truth;
        }
        let truth = match self.logic.view(formula) {
            View::Constant(truth) => return truth,
            View::Inside(expr, range) => return range.holds(self.bound(expr)),
            View::Outside(expr, range) => return !range.holds(self.bound(expr)),
            View::And(left, right) => deep(|| self.holds(left) && self.holds(right)),
            View::Or(left, right) => deep(|| self.holds(left) || self.holds(right)),
        };
        self.truths.insert(formula, truth);
        truth
    }

    fn compute(&mut self, expr: Expr) -> BigInt {
        match self.logic[expr] {
            Scalar::Constant(..) | Scalar::Unknown(..) => self.value(expr),
            Scalar::If(condition, yes, no) => {
                let branch = if self.holds(condition) { yes } else { no };
                self.value(branch)
            }
            Scalar::Binary(operator, left, right) => {
                operator.apply(&self.value(left), &self.value(right))
            }
            Scalar::Wrap(width, inner) => width.wrap(&self.value(inner)),
            Scalar::Order(left, right) => match self.logic.precision(left) {
                Some(precision) => precision.order(self.bound(left), self.bound(right)).into(),
                None => (self.value(left).cmp(&self.value(right)) as i8 + 1).into(),
            },
            Scalar::Float(operator, left, right) => {
                let precision = self.logic.precision(expr).expect("a floating-point result");
                precision.apply(operator, self.bound(left), self.bound(right)).into()
            }
        }
    }
}
