//! Puts paths together again, so that a sequence of branches does not multiply them.

use smallvec::smallvec;

use super::facts::{Fact, Facts};
use super::nodes::{Node, NodeId, Origin};
use super::{Machine, Outcome, Outcomes};
use crate::domain::Value;

impl Machine<'_, '_> {
    /// Paths that are about to run the same code, when `forks` ran the code before their branch.
    pub(super) fn thin(&mut self, mut outcomes: Outcomes, forks: usize) -> Outcomes {
        let together = forks * outcomes.len();
        if together <= self.effort.forks || outcomes.len() <= 1 {
            outcomes.iter_mut().for_each(|it| it.facts.forks = together);
            return outcomes;
        }
        let (nodes, mut paths): (Vec<_>, Vec<_>) =
            outcomes.into_iter().map(|it| (it.node, it.facts)).unzip();
        let node = self.merge_nodes(&nodes, &mut paths);
        let mut facts =
            paths.into_iter().reduce(|a, b| self.merge_facts(a, b)).expect("there are several");
        facts.forks = forks;
        smallvec![Outcome { node, facts }]
    }

    /// One node that is each of these, on its own path.
    fn merge_nodes(&mut self, nodes: &[NodeId], paths: &mut [Facts]) -> NodeId {
        if nodes.iter().all(|&it| it == nodes[0]) {
            return nodes[0];
        }
        if let Node::Term(code, fields) = self.nodes[nodes[0]].clone()
            && let Some(rows) = nodes
                .iter()
                .map(|&it| match &self.nodes[it] {
                    Node::Term(other, row) if (*other, row.len()) == (code, fields.len()) => {
                        Some(row.clone())
                    }
                    _ => None,
                })
                .collect::<Option<Vec<_>>>()
        {
            let column = |index: usize| rows.iter().map(|it| it[index]).collect::<Vec<_>>();
            let merged: Vec<_> =
                (0..fields.len()).map(|it| self.merge_nodes(&column(it), paths)).collect();
            return self.nodes.term(code, &merged);
        }
        let (mut value, mut origin) = (Value::NOTHING, Origin::Nowhere);
        for (&node, facts) in nodes.iter().zip(paths) {
            let own = self.sum_up_lazily(node, facts);
            value = self.values().join(value, own);
            origin = origin.or(self.origin_of(node, facts));
        }
        self.nodes.unknown(value, origin)
    }

    fn merge_facts(&mut self, mut first: Facts, mut second: Facts) -> Facts {
        let mut merged = first.clone();
        merged.keep_shared_relations(&second);
        for node in first.differences(&second) {
            self.steps += 1;
            let both = second
                .get(node)
                .and_then(|_| self.peek(node, &mut first).zip(self.peek(node, &mut second)));
            match both {
                Some((a, b)) => merged.set(node, Fact::Within(self.values().join(a, b))),
                None => merged.forget(node),
            }
        }
        merged
    }
}
