//! Whole numbers: a range for each, and the order between some.

use smallvec::smallvec;

use super::facts::{Fact, Facts, Order, Relation};
use super::nodes::{Node, NodeId};
use super::{Machine, Outcome, Outcomes};
use crate::domain::ranges::{Ranges, UNBOUNDED, wrapped};
use crate::domain::{ENDLESS, List, Shape, Term, Value};
use crate::program::Operator;

/// No list is walked this far, which would take two years at a cell a nanosecond. So a sum of a few
/// lengths does not overflow.
pub(super) const LONGEST_WALK: i128 = 1 << 56;
/// Bounds on a length above this are not kept.
pub(super) const LONG: i128 = 1 << 20;
/// How many of the latest comparisons are searched, and how many are chained.
const RECENT: usize = 24;
const MAX_CHAIN: u32 = 3;

impl Machine<'_, '_> {
    /// Of an evaluated node.
    pub(super) fn range(&mut self, node: NodeId, facts: &Facts) -> Ranges {
        let (base, offset) = self.measure(node, facts);
        let Some(base) = base else { return Ranges::point(offset) };
        let range = match self.nodes[base] {
            // A container that the program has opened with its library's own constructors.
            Node::Length(list) if !self.is_unknown(list) => Ranges::between(0, LONGEST_WALK),
            Node::Length(list) => {
                let value = self.value_of(list, facts);
                let List { shortest, longest, .. } = self.values().as_list(value);
                let limit = |it: u32, endless| if it == ENDLESS { endless } else { it.into() };
                Ranges::between(limit(shortest, UNBOUNDED), limit(longest, LONGEST_WALK))
            }
            Node::Tag(data, family) => {
                let terms = self.constructors(data, family, facts);
                terms.iter().map(|it| self.index_of(it)).map(|it| (it, it)).collect()
            }
            Node::Unknown(..) | Node::Part(..) => {
                let value = self.value_of(base, facts);
                self.values().as_number(value)
            }
            _ => Ranges::all(),
        };
        range.shifted(offset)
    }

    fn index_of(&self, term: &Term) -> i128 {
        self.program.constructor(term.code).map_or(0, |it| it.index as i128)
    }

    /// The number as a constant, plus perhaps a node that cannot be taken apart.
    fn measure(&mut self, node: NodeId, facts: &Facts) -> (Option<NodeId>, i128) {
        let node = facts.resolve(node);
        match self.nodes[node] {
            Node::Number(number) => (None, number),
            Node::Shifted(inner, by) => {
                let (base, offset) = self.measure(inner, facts);
                (base, offset + by)
            }
            Node::Length(list) => {
                let (mut rest, mut cells) = (facts.resolve(list), 0);
                while let Some((_, tail)) = self.cell(rest) {
                    (rest, cells) = (facts.resolve(tail), cells + 1);
                }
                let is_nil =
                    matches!(self.nodes[rest], Node::Term(code, _) if code == self.basics.nil);
                ((!is_nil).then(|| self.nodes.make(Node::Length(rest))), cells)
            }
            Node::Tag(data, family) => match self.nodes[facts.resolve(data)] {
                Node::Term(code, _) => (None, self.index_of(&Term { code, arguments: [].into() })),
                _ => (Some(self.nodes.make(Node::Tag(facts.resolve(data), family))), 0),
            },
            _ => (Some(node), 0),
        }
    }

    /// Takes note that an evaluated number lies in a range. False if it cannot.
    pub(super) fn narrow(&mut self, node: NodeId, to: &Ranges, facts: &mut Facts) -> bool {
        let before = self.range(node, facts);
        let after = before.intersect(to);
        if after.is_empty() || after == before {
            return !after.is_empty();
        }
        let (Some(base), offset) = self.measure(node, facts) else { return true };
        let range = after.shifted(-offset);
        let (subject, value) = match self.nodes[base] {
            Node::Length(list) => {
                let longest = if range.high() < LONG { range.high() as u32 } else { ENDLESS };
                let bounds = List::of(range.low().min(LONG) as u32, longest, Value::ANYTHING);
                let bounds = self.values().list(bounds);
                return self.learn(list, bounds, facts);
            }
            Node::Tag(data, family) => {
                let mut terms = self.constructors(data, family, facts);
                terms.retain(|it| range.contains(self.index_of(it)));
                (data, self.values().make(Shape::Terms(terms.into())))
            }
            Node::Unknown(..) | Node::Part(..) => {
                // Only a crowded cell mixes numbers with other things, and those are not this value.
                (base, self.values().number(range))
            }
            _ => return true,
        };
        facts.set(subject, Fact::Within(value));
        true
    }

    pub(super) fn shifted(&mut self, node: NodeId, by: i128, facts: &Facts) -> NodeId {
        match self.measure(node, facts) {
            (None, number) => self.constant(number + by),
            (Some(base), offset) if offset + by == 0 => base,
            (Some(base), offset) if (offset + by).abs() < UNBOUNDED / 4 => {
                self.nodes.make(Node::Shifted(base, offset + by))
            }
            _ => self.in_range(Ranges::all(), Some(node)),
        }
    }

    fn constant(&mut self, number: i128) -> NodeId {
        self.in_range(Ranges::point(number), None)
    }

    fn in_range(&mut self, range: Ranges, like: Option<NodeId>) -> NodeId {
        if let Some(number) = range.only() {
            return self.nodes.make(Node::Number(number));
        }
        let origin = like.map_or(super::Origin::Nowhere, |it| self.nodes.origin(it));
        let value = self.values().number(range);
        self.nodes.unknown(value, origin)
    }

    /// The most by which the first can exceed the second, as far as comparisons show.
    fn excess(&mut self, a: NodeId, b: NodeId, facts: &Facts) -> Option<i128> {
        let ((Some(from), ahead), (Some(to), behind)) =
            (self.measure(a, facts), self.measure(b, facts))
        else {
            return None;
        };
        let edge = |relation| {
            let Relation::Order(it) = relation else { return None };
            let ((lesser, less), (greater, more)) =
                (self.measure(it.lesser, facts), self.measure(it.greater, facts));
            Some(Order { lesser: lesser?, greater: greater?, slack: it.slack + more - less })
        };
        let edges: Vec<_> = facts.relations().take(RECENT).filter_map(edge).collect();
        Some(shortest_path(&edges, from, to, MAX_CHAIN)? + ahead - behind)
    }

    /// Takes note that `a <= b + slack`. False if that cannot be.
    fn order(&mut self, a: NodeId, b: NodeId, slack: i128, facts: &mut Facts) -> bool {
        if self.excess(b, a, facts).is_some_and(|most| most + slack < 0) {
            return false;
        }
        let (left, right) = (self.range(a, facts), self.range(b, facts));
        if left.only().is_none() && right.only().is_none() {
            facts.add(Relation::Order(Order { lesser: a, greater: b, slack }));
        }
        self.narrow(a, &Ranges::between(-UNBOUNDED, right.high()).shifted(slack), facts)
            && self.narrow(b, &Ranges::between(left.low(), UNBOUNDED).shifted(-slack), facts)
    }

    pub(super) fn at_most(&mut self, a: NodeId, b: NodeId, facts: Facts) -> Outcomes {
        self.decide([a, b], facts, |it, holds, facts| match holds {
            true => it.order(a, b, 0, facts),
            false => it.order(b, a, -1, facts),
        })
    }

    pub(super) fn equal(&mut self, a: NodeId, b: NodeId, facts: Facts) -> Outcomes {
        self.decide([a, b], facts, |it, holds, facts| {
            [(a, b), (b, a)].into_iter().all(|(one, other)| {
                let range = it.range(other, facts);
                match range.only() {
                    _ if holds => it.narrow(one, &range, facts) && it.order(one, other, 0, facts),
                    Some(number) => it.narrow(one, &Ranges::all().without(number), facts),
                    None if it.excess(one, other, facts) == Some(0) => {
                        it.order(one, other, -1, facts)
                    }
                    None => true,
                }
            })
        })
    }

    fn decide(
        &mut self,
        operands: [NodeId; 2],
        facts: Facts,
        mut assume: impl FnMut(&mut Self, bool, &mut Facts) -> bool,
    ) -> Outcomes {
        let mut outcomes = Outcomes::new();
        for holds in [false, true] {
            let mut facts = facts.clone();
            if assume(self, holds, &mut facts) {
                let node = self.nodes.term(self.basics.truth[usize::from(holds)], &[]);
                outcomes.push(Outcome { node, facts });
            }
        }
        if outcomes.len() > 1 {
            let cause = self.nodes.origin(operands[0]).or(self.nodes.origin(operands[1]));
            outcomes.iter_mut().for_each(|it| it.facts.cause = cause.or(it.facts.cause));
        }
        outcomes
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        a: NodeId,
        b: NodeId,
        mut facts: Facts,
    ) -> Outcomes {
        let (left, right) = (self.range(a, &facts), self.range(b, &facts));
        let node = match (operator, left.only(), right.only()) {
            (Operator::Add, _, Some(by)) => self.shifted(a, by, &facts),
            (Operator::Add, Some(by), _) => self.shifted(b, by, &facts),
            (Operator::Subtract, _, Some(by)) => self.shifted(a, -by, &facts),
            _ => {
                let mut range = left.operate(operator, &right);
                if operator == Operator::Subtract {
                    let least = self.excess(b, a, &facts).map_or(-UNBOUNDED, |it| -it);
                    range = range.intersect(&Ranges::between(
                        least,
                        self.excess(a, b, &facts).unwrap_or(UNBOUNDED),
                    ));
                }
                let node = self.in_range(range, Some(if left.only().is_some() { b } else { a }));
                let below = match operator {
                    Operator::Mod | Operator::Rem if right.low() > 0 => Some((b, -1)),
                    Operator::Div | Operator::Quot if left.low() >= 0 && right.low() > 0 => {
                        Some((a, -i128::from(left.low() > 0 && right.low() > 1)))
                    }
                    Operator::Subtract if right.low() > -UNBOUNDED => Some((a, -right.low())),
                    _ => None,
                };
                if let Some((greater, slack)) = below {
                    facts.add(Relation::Order(Order { lesser: node, greater, slack }));
                }
                node
            }
        };
        self.force(node, facts)
    }

    /// The number as a type with these bounds holds it.
    pub(super) fn wrap(
        &mut self,
        node: NodeId,
        (low, high): (i128, i128),
        facts: Facts,
    ) -> Outcomes {
        let range = self.range(node, &facts);
        let node = match range.only() {
            _ if low <= range.low() && range.high() <= high => node,
            Some(number) => self.constant(wrapped(number, (low, high))),
            None => self.in_range(Ranges::between(low, high), Some(node)),
        };
        smallvec![Outcome { node, facts }]
    }

    /// Walks the spine.
    pub(super) fn length(&mut self, list: NodeId, facts: Facts) -> Outcomes {
        let (mut pending, mut lengths) = (vec![(list, 0, facts)], Outcomes::new());
        while let Some((list, cells, facts)) = pending.pop() {
            let forks = facts.forks;
            let outcomes = self.deeper(|it| it.force(list, facts));
            for outcome in self.thin(outcomes, forks) {
                if let Some((_, tail)) = self.cell(outcome.node) {
                    pending.push((tail, cells + 1, outcome.facts));
                    continue;
                }
                let Outcome { node, facts } = self.as_unknown(outcome);
                let rest = self.nodes.make(Node::Length(node));
                if !self.range(rest, &facts).is_empty() {
                    lengths.push(Outcome { node: self.shifted(rest, cells, &facts), facts });
                }
            }
        }
        lengths
    }
}

fn shortest_path(edges: &[Order], from: NodeId, to: NodeId, steps: u32) -> Option<i128> {
    if from == to {
        return Some(0);
    }
    let onwards = edges.iter().filter(|it| it.lesser == from && steps > 0);
    onwards.filter_map(|it| Some(it.slack + shortest_path(edges, it.greater, to, steps - 1)?)).min()
}
