//! A function gives the same results for the same numbers, characters and enumerations.
//!
//! Equal is not always the same: `0.0 == -0.0`, and any other `==` may equate what it likes.

use airtight_logic::{Aspect, Expr, Formula, Range, Relation, Scalar, Term};

use super::Evaluator;
use crate::term::Node;

/// Pairs of subterms that are looked at to tell how two calls differ.
const MAX_PAIRS: usize = 64;

impl Evaluator<'_> {
    /// That two unknowns about calls agree if the calls' arguments do. None unless the calls differ
    /// only in values that are each a constant or among the `compared`.
    pub(crate) fn same_results(
        &mut self,
        unknowns: [Expr; 2],
        compared: &[Expr],
    ) -> Option<Formula> {
        let [Scalar::Unknown(left, aspect), Scalar::Unknown(right, other)] =
            unknowns.map(|it| self.logic[it].clone())
        else {
            return None;
        };
        (aspect == other).then_some(())?;
        let (mut pending, mut premises) = (vec![(left, right)], Vec::new());
        for _ in 0..MAX_PAIRS {
            let Some((a, b)) = pending.pop() else {
                let (same, premises) = (self.identical(unknowns), self.logic.all(&premises));
                return Some(self.logic.or(same, !premises));
            };
            if a == b || self.evaluated(a) == self.evaluated(b) {
                continue;
            }
            match self.as_numbers([a, b], compared).filter(|_| a != left) {
                Some([x, y]) => {
                    premises.extend([self.same_number(x, y), self.all_defined(&[a, b])])
                }
                None => pending.extend(self.corresponding(a, b)?),
            }
        }
        None
    }

    fn same_number(&mut self, left: Expr, right: Expr) -> Formula {
        let equal = self.logic.compare(left, Relation::EQUAL, right);
        if self.logic.precision(left).is_none() {
            return equal;
        }
        let [a, b] = [left, right].map(|it| self.logic.within(it, Range::at_most(-1)));
        let same_sign = self.logic.iff(a, b);
        self.logic.and(equal, same_sign)
    }

    fn identical(&mut self, [left, right]: [Expr; 2]) -> Formula {
        /// Up to here, cases are cheaper than arithmetic.
        const FEW: i128 = 8;
        let range = self.logic.range(left);
        if self.logic.precision(left).is_some() {
            // NaN is the same as itself, but not equal to it.
            let nan = [left, right].map(|it| self.logic.equals(it, range.high));
            let (nan, equal) =
                (self.logic.all(&nan), self.logic.compare(left, Relation::EQUAL, right));
            return self.logic.or(equal, nan);
        }
        if range.high - range.low >= FEW {
            return self.logic.compare(left, Relation::EQUAL, right);
        }
        let case = |value| {
            let both = [left, right].map(|it| self.logic.equals(it, value));
            self.logic.all(&both)
        };
        let cases: Vec<_> = (range.low..=range.high).rev().map(case).collect();
        self.logic.any(&cases)
    }

    /// The children of two terms that are the same apart from them.
    fn corresponding(&self, left: Term, right: Term) -> Option<Vec<(Term, Term)>> {
        match (&self.terms[left], &self.terms[right]) {
            (Node::App(f, xs), Node::App(g, ys)) if xs.len() == ys.len() => {
                Some(xs.iter().copied().zip(ys.iter().copied()).chain([(*f, *g)]).collect())
            }
            (Node::Field(a, con, index), Node::Field(b, other, position))
                if (con, index) == (other, position) =>
            {
                Some(vec![(*a, *b)])
            }
            (Node::Sealed(a), Node::Sealed(b)) => Some(vec![(*a, *b)]),
            _ => None,
        }
    }

    /// The two values as numbers that identify them, if one is compared and the other is too or is constant.
    fn as_numbers(&mut self, terms: [Term; 2], compared: &[Expr]) -> Option<[Expr; 2]> {
        let found =
            terms.map(|term| compared.iter().copied().find(|&it| self.is_number_of(it, term)));
        let (number, other) = match found {
            [Some(left), Some(right)] => return Some([left, right]),
            [Some(number), None] => (number, terms[1]),
            [None, Some(number)] => (number, terms[0]),
            [None, None] => return None,
        };
        // Evaluating more than a literal could cost questions to GHC.
        let Scalar::Unknown(_, aspect) = self.logic[number] else { return None };
        let (Node::Constructor(..) | Node::Scalar(..) | Node::Con(..)) =
            self.terms[self.terms.spine(self.evaluated(other)).0]
        else {
            return None;
        };
        let constant = self.observe(other, aspect);
        self.logic.as_constant(constant).map(|_| [number, constant])
    }

    fn is_number_of(&mut self, number: Expr, term: Term) -> bool {
        let mut value = self.evaluated(term);
        while let Node::If(_, yes, no) = self.terms[value]
            && self.terms[no] == Node::Bottom
        {
            value = yes;
        }
        match (&self.terms[value], &self.logic[number]) {
            // The sign of a computed zero can depend on the optimiser.
            (Node::Scalar(own, _), _) => *own == number && self.logic.precision(number).is_none(),
            (_, Scalar::Unknown(leaf, Aspect::Value(_))) => *leaf == value,
            (_, &Scalar::Unknown(leaf, Aspect::Tag(family))) => {
                leaf == value && self.catalog.family(family).enumeration
            }
            _ => false,
        }
    }
}
