//! From nodes to sets of values, and back.

use rustc_hash::FxHashMap;

use super::facts::{Fact, Facts};
use super::nodes::{Node, NodeId};
use super::{CHEAP, Machine};
use crate::domain::ranges::Ranges;
use crate::domain::{List, Shape, Value};
use crate::program::CodeId;

const MAX_RUNS: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Thunks {
    Evaluate,
    /// And leave their places latent.
    Defer,
    GiveUp,
}

impl Machine<'_, '_> {
    /// See Note [Summing up evaluates].
    pub(super) fn sum_up(&mut self, node: NodeId, facts: &mut Facts) -> Value {
        self.speculate(node, facts, Thunks::Evaluate)
    }

    pub(super) fn sum_up_lazily(&mut self, node: NodeId, facts: &mut Facts) -> Value {
        self.speculate(node, facts, Thunks::Defer)
    }

    pub(super) fn sum_up_argument(
        &mut self,
        code: CodeId,
        node: NodeId,
        facts: &mut Facts,
    ) -> Value {
        self.speculate(node, facts, self.thunks_of(code))
    }

    pub(super) fn sum_up_result(&mut self, code: CodeId, node: NodeId, facts: &mut Facts) -> Value {
        self.describe_whole(node, facts, self.thunks_of(code))
    }

    /// A library's function may force more than its contract does.
    fn thunks_of(&self, code: CodeId) -> Thunks {
        if self.program.is_own(code) { Thunks::Defer } else { Thunks::Evaluate }
    }

    fn speculate(&mut self, node: NodeId, facts: &mut Facts, thunks: Thunks) -> Value {
        let outer = std::mem::replace(&mut self.is_speculating, true);
        let value = self.describe_whole(node, facts, thunks);
        self.is_speculating = outer;
        value
    }

    fn describe_whole(&mut self, node: NodeId, facts: &mut Facts, thunks: Thunks) -> Value {
        let is_outermost = self.summing.is_none();
        if is_outermost {
            self.summing = Some((facts.clone(), FxHashMap::default()));
        }
        let value = self.describe(node, facts, thunks).unwrap_or(Value::NOTHING);
        for (thunk, value) in self.summing.take_if(|_| is_outermost).into_iter().flat_map(|it| it.1)
        {
            if facts.get(thunk).is_none() {
                facts.set(thunk, Fact::Within(value));
            }
        }
        if thunks == Thunks::Evaluate {
            self.values().detonate(value);
        }
        value
    }

    /// What summing up finds is thrown away, so a costly thunk that many others share would be evaluated
    /// for each. After a few times it is summed up under the facts that they all have.
    pub(super) fn once_for_all(&mut self, thunk: NodeId) -> Option<Value> {
        let notes = self.nodes.notes(thunk);
        let (shared, known) = self.summing.as_ref().filter(|_| notes.cost > CHEAP)?;
        if known.contains_key(&thunk) || notes.runs < MAX_RUNS {
            return known.get(&thunk).copied();
        }
        let mut facts = shared.clone();
        notes.runs = 0;
        let value = self.sum_up_lazily(thunk, &mut facts);
        self.summing.as_mut()?.1.insert(thunk, value);
        Some(value)
    }

    /// None if that would take evaluation.
    pub(super) fn peek(&mut self, node: NodeId, facts: &mut Facts) -> Option<Value> {
        self.describe(node, facts, Thunks::GiveUp)
    }

    fn describe(&mut self, node: NodeId, facts: &mut Facts, thunks: Thunks) -> Option<Value> {
        let node = facts.resolve(node);
        self.deeper(|it| match (it.nodes[node].clone(), facts.get(node)) {
            (_, Some(Fact::Within(value))) | (Node::Unknown(value, ..), _) => Some(value),
            (Node::Thunk(..) | Node::Call(..), _) if thunks == Thunks::GiveUp => None,
            (Node::Thunk(..) | Node::Call(..), _) => {
                let (mut all, start) = (Value::NOTHING, it.steps);
                let outer =
                    (thunks == Thunks::Defer).then(|| it.values().swap_triggered(Vec::new()));
                for mut outcome in it.force(node, facts.clone()) {
                    let value = it.describe(outcome.node, &mut outcome.facts, thunks);
                    all = it.values().join(all, value.unwrap_or(Value::NOTHING));
                }
                if let Some(outer) = outer {
                    let places = it.values().swap_triggered(outer);
                    all = it.values().arm(all, &places);
                }
                let notes = it.nodes.notes(node);
                notes.cost = notes.cost.max(it.steps - start);
                facts.set(node, Fact::Within(all));
                Some(all)
            }
            (Node::Term(code, _), _) if code == it.basics.nil => {
                Some(it.values().list(List::EMPTY))
            }
            (Node::Term(..), _) if it.cell(node).is_some() => it.describe_list(node, facts, thunks),
            (Node::Term(code, arguments), _) => {
                let arguments = arguments.iter().map(|&part| it.describe(part, facts, thunks));
                let arguments = arguments.collect::<Option<_>>()?;
                Some(it.values().term(code, arguments))
            }
            (Node::Text(expr, from), _) => {
                let text = &it.text(expr)[from..];
                let [head, rest] = [text.get(..1), text.get(1..)].map(|characters| {
                    let points =
                        characters.unwrap_or_default().iter().map(|&it| (it.into(), it.into()));
                    it.values().number(points.collect::<Ranges>())
                });
                let length = text.len() as u32;
                let literal = (from == 0).then_some(expr);
                Some(it.values().list(List {
                    shortest: length,
                    longest: length,
                    head,
                    rest,
                    literal,
                }))
            }
            (Node::Part(..), _) => Some(it.value_of(node, facts)),
            (Node::Jump(_), _) => unreachable!("a jump is caught"),
            (Node::Number(_) | Node::Length(_) | Node::Tag(..) | Node::Shifted(..), _) => {
                let range = it.range(node, facts);
                Some(it.values().number(range))
            }
        })
    }

    /// Gives a node to unseen code.
    pub(super) fn release(&mut self, node: NodeId, facts: &mut Facts) {
        if !self.is_inert(node) {
            let value = self.sum_up(node, facts);
            self.values().escape(value);
        }
    }

    /// Judges all that a node holds, for a library's function that may force any of it.
    pub(super) fn touch(&mut self, node: NodeId, facts: &mut Facts) {
        if !self.is_inert(node) {
            self.sum_up(node, facts);
        }
    }

    /// The head and tail, if the node is a list's cell.
    pub(super) fn cell(&self, node: NodeId) -> Option<(NodeId, NodeId)> {
        match &self.nodes[node] {
            Node::Term(code, parts) if *code == self.basics.cons && parts.len() == 2 => {
                Some((parts[0], parts[1]))
            }
            _ => None,
        }
    }

    /// By a loop, since a table in the source can be of any length.
    fn describe_list(
        &mut self,
        mut node: NodeId,
        facts: &mut Facts,
        thunks: Thunks,
    ) -> Option<Value> {
        let mut heads = Vec::new();
        while let Some((head, tail)) = self.cell(node) {
            heads.push(self.describe(head, facts, thunks)?);
            node = facts.resolve(tail);
        }
        let end = self.describe(node, facts, thunks)?;
        Some(heads.into_iter().rfold(end, |tail, head| self.values().cons(head, tail)))
    }

    /// Takes note that the node lies in a set that some summing up gave. False if it has been
    /// evaluated to something else. See Note [If it is defined].
    pub(super) fn learn(&mut self, node: NodeId, value: Value, facts: &mut Facts) -> bool {
        if value == Value::ANYTHING {
            return true;
        }
        self.steps += 1;
        let node = facts.resolve(node);
        match (self.nodes[node].clone(), facts.get(node)) {
            (_, Some(Fact::Within(known))) | (Node::Unknown(known, ..), _) => {
                let both = self.values().meet(known, value);
                if both != known {
                    facts.set(node, Fact::Within(both));
                }
                true
            }
            (Node::Thunk(..) | Node::Call(..), _) => {
                facts.set(node, Fact::Within(value));
                true
            }
            (Node::Term(code, parts), _) => {
                let sets = match self.values().shape_if_defined(value) {
                    Shape::Nothing => None,
                    Shape::List(list) if code == self.basics.nil => {
                        (list.shortest == 0).then(Vec::new)
                    }
                    Shape::List(list) if self.cell(node).is_some() => {
                        (list.longest > 0).then(|| vec![list.head, self.values().list(list.tail())])
                    }
                    Shape::Terms(terms) => {
                        let same = terms
                            .iter()
                            .find(|it| (it.code, it.arguments.len()) == (code, parts.len()));
                        let family = |code| self.program.constructor(code).map(|it| it.family);
                        let is_other = family(code).is_some()
                            && terms.iter().all(|it| family(it.code) == family(code));
                        same.map(|it| it.arguments.to_vec()).or_else(|| (!is_other).then(Vec::new))
                    }
                    _ => return true,
                };
                sets.is_some_and(|sets| {
                    parts.iter().zip(sets).all(|(&part, set)| self.learn(part, set, facts))
                })
            }
            (Node::Number(_) | Node::Length(_) | Node::Tag(..) | Node::Shifted(..), _) => {
                let range = self.values().as_number(value);
                self.narrow(node, &range, facts)
            }
            _ => true,
        }
    }
}
