//! What is known of single lists beyond their sets: a literal's text, and elements that they hold.

use smallvec::smallvec;

use super::facts::{Facts, Relation};
use super::nodes::{Caller, NodeId};
use super::{Machine, Outcome, Outcomes};
use crate::domain::Shape;
use crate::program::ExprId;

/// How many known elements of a list are tried.
const MAX_MEMBERS: usize = 12;

impl Machine<'_, '_> {
    pub(super) fn answer(&mut self, holds: bool, facts: Facts) -> Outcomes {
        smallvec![Outcome {
            node: self.nodes.term(self.basics.truth[usize::from(holds)], &[]),
            facts
        }]
    }

    /// Whether two lists are equal, if that shows without looking inside them.
    pub(super) fn sameness(&mut self, a: NodeId, b: NodeId, facts: &mut Facts) -> Option<bool> {
        if facts.resolve(a) == facts.resolve(b) {
            return Some(true);
        }
        Some(self.literal(a, facts)? == self.literal(b, facts)?)
    }

    fn literal(&mut self, node: NodeId, facts: &mut Facts) -> Option<ExprId> {
        let value = self.sum_up(node, facts);
        if let Shape::List(list) = self.values().shape(value) { list.literal } else { None }
    }

    /// Whether the test cannot give `False` for some element that the list is known to hold.
    pub(super) fn surely(
        &mut self,
        test: NodeId,
        list: NodeId,
        caller: Caller,
        facts: &Facts,
    ) -> bool {
        let found = facts.relations().filter_map(|it| match it {
            Relation::Member { list: other, element }
                if facts.resolve(other) == facts.resolve(list) =>
            {
                Some(element)
            }
            _ => None,
        });
        let cell = |list| self.cell(facts.resolve(list));
        let written = std::iter::successors(cell(list), |it| cell(it.1)).map(|it| it.0);
        let members: Vec<_> = found.chain(written).take(MAX_MEMBERS).collect();
        let yes = self.nodes.term(self.basics.truth[1], &[]);
        members.into_iter().any(|element| {
            let call = self.delay_call(test, &[element], caller);
            self.steps < self.effort.lambda_steps
                && self.force(call, facts.clone()).iter().all(|it| it.node == yes)
        })
    }
}
