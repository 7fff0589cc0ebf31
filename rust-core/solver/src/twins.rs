//! Finds the calls on a path that could be one call, because the path compares their arguments.
//!
//! Relating every two calls of a function would make most questions need a search. A path with no
//! two calls of one function, or with nothing compared, pays for two short lists.

use airtight_logic::{Aspect, Expr, Formula, Scalar, Term};

use crate::theory::Theory;

/// How far back a call looks for its twins, and for what has been compared.
const RECENT: usize = 24;

#[derive(Default)]
pub struct Twins {
    /// Unknowns about the results of calls, each with the function.
    calls: Vec<(Term, Expr)>,
    /// Numbers that the path tests, against each other or a constant.
    compared: Vec<Expr>,
    related: Vec<[Expr; 2]>,
}

fn recent<T>(items: &[T]) -> &[T] {
    &items[items.len().saturating_sub(RECENT)..]
}

impl Twins {
    pub fn mark(&self) -> [usize; 3] {
        [self.calls.len(), self.compared.len(), self.related.len()]
    }

    pub fn undo(&mut self, [calls, compared, related]: [usize; 3]) {
        self.calls.truncate(calls);
        self.compared.truncate(compared);
        self.related.truncate(related);
    }

    /// Notes that the path tests an expression, and adds the lemmas that this makes worth having.
    pub fn note(
        &mut self,
        theory: &mut impl Theory,
        expr: Expr,
        lemmas: &mut impl Extend<Formula>,
    ) {
        let (before, mut operands) = (self.mark(), [None; 2]);
        match theory.logic()[expr] {
            Scalar::Order(left, right) => operands = [Some(left), Some(right)],
            Scalar::Unknown(_, Aspect::Value(_) | Aspect::Tag(_)) => operands[0] = Some(expr),
            _ => {}
        }
        for operand in operands.into_iter().flatten() {
            if !recent(&self.compared).contains(&operand) {
                self.compared.push(operand);
            }
        }
        for part in operands.into_iter().flatten().chain([expr]) {
            if let Scalar::Unknown(leaf, Aspect::Value(_) | Aspect::Tag(_) | Aspect::Defined) =
                theory.logic()[part]
                && let Some(function) = theory.callee(leaf)
                && !recent(&self.calls).contains(&(function, part))
            {
                self.calls.push((function, part));
            }
        }
        if self.mark() == before {
            return;
        }
        // A new call is tried against the earlier ones; a new comparison reopens every pair.
        let start = self.calls.len().saturating_sub(RECENT);
        let fresh =
            if self.calls.len() > before[0] && operands[1].is_none() { before[0] } else { start };
        for index in fresh..self.calls.len() {
            let (function, later) = self.calls[index];
            for &(_, earlier) in self.calls[start..index].iter().filter(|it| it.0 == function) {
                let pair = [earlier, later];
                if !self.related.contains(&pair)
                    && let Some(lemma) = theory.congruence(pair, recent(&self.compared))
                {
                    self.related.push(pair);
                    lemmas.extend([lemma]);
                }
            }
        }
    }
}
