//! Finds out which matches are run at all.
//!
//! Note [A proof needs a run]. To the prover a match is safe if its function is never called, if its
//! binding is never demanded, or if it is only given `undefined`. That is true today, and the gap is
//! still there for the first use that someone writes. So each match gets a probe, a place that throws
//! once its first test has an outcome, and a gap is closed only if that place is reached.

use airtight_wire::report::Span;
use airtight_wire::summary::{Alternative, Core, Key, Node, NodeId};
use rustc_hash::FxHashSet;

use super::tidied;
use crate::link::{desugared, parse_span};
use crate::program::Listing;

/// The functions that the desugarer calls when a match has no clause left.
pub fn last_resorts(core: &Core) -> FxHashSet<Key> {
    const MODULE: &str = "Control.Exception.Base";
    let names = core.names.iter().filter(|it| {
        it.module.ends_with(MODULE)
            && desugared((MODULE, &it.text)).is_some_and(|it| it.2 == Listing::Match)
    });
    names.map(|it| it.key).collect()
}

pub fn push(core: &mut Core, node: Node) -> NodeId {
    core.nodes.push(node);
    core.nodes.len() - 1
}

/// A variable that no summary uses.
pub fn fresh(core: &Core) -> Key {
    -(core.nodes.len() as Key) - 1
}

/// Gives a value to code that the prover cannot see, and then goes on with another.
pub fn after_releasing(core: &mut Core, value: Node, body: NodeId) -> NodeId {
    let (unseen, value) = (push(core, Node::Unknown), push(core, value));
    let call = push(core, Node::Apply(unseen, vec![(value, false)]));
    let only = Alternative { test: None, fields: Vec::new(), body };
    push(core, Node::Case(call, fresh(core), vec![only]))
}

/// The span of each match that can fail. Its probe lies in no file, with its position for a column.
pub struct Probes(Vec<Span>);

impl Probes {
    pub fn plant(core: &mut Core) -> Self {
        let (resorts, file, mut spans) = (last_resorts(core), core.files.len() as u32, Vec::new());
        core.files.push(String::new());
        for id in 0..core.nodes.len() {
            // A match starts by binding its last resort.
            if let Node::Let(false, bindings, _) = &core.nodes[id]
                && let [(_, handler)] = bindings[..]
                && let Node::Lambda(_, body) = core.nodes[handler]
                && let Some((function, span)) = failure(core, &resorts, body)
            {
                let probe = Node::Global(function, Some([file, 0, spans.len() as u32, 0, 0]));
                put_after_first_test(core, id, &probe);
                spans.push(tidied(&span));
            }
        }
        Self(spans)
    }

    pub fn of_matches_at(&self, span: &Span) -> impl Iterator<Item = Span> {
        let found = (0..).zip(&self.0).filter(move |it| it.1 == span);
        found.map(|(column, _)| Span { column, ..Span::default() })
    }
}

/// The calls of a last resort, each with the span in its message.
pub fn failures(core: &Core) -> impl Iterator<Item = (NodeId, Span)> {
    let resorts = last_resorts(core);
    (0..core.nodes.len()).filter_map(move |id| Some((id, failure(core, &resorts, id)?.1)))
}

/// If the node calls a last resort: which, and the span in its message.
fn failure(core: &Core, resorts: &FxHashSet<Key>, node: NodeId) -> Option<(Key, Span)> {
    match &core.nodes[node] {
        Node::Case(subject, _, alternatives) if alternatives.is_empty() => {
            failure(core, resorts, *subject)
        }
        Node::Apply(function, arguments) => {
            let (&Node::Global(key, _), Node::Bytes(bytes)) =
                (&core.nodes[*function], &core.nodes[arguments.first()?.0])
            else {
                return None;
            };
            let text = String::from_utf8_lossy(resorts.contains(&key).then_some(bytes)?);
            Some((key, text.match_indices('|').find_map(|(end, _)| parse_span(&text[..end]))?))
        }
        _ => None,
    }
}

fn put_after_first_test(core: &mut Core, mut id: NodeId, probe: &Node) {
    while let Node::Let(_, _, body) = core.nodes[id]
        && matches!(core.nodes[body], Node::Let(..) | Node::Case(..))
    {
        id = body;
    }
    let mut node = std::mem::replace(&mut core.nodes[id], Node::Unknown);
    let mut put = |body: &mut NodeId| *body = after_releasing(core, probe.clone(), *body);
    match &mut node {
        Node::Case(_, _, alternatives) => alternatives.iter_mut().for_each(|it| put(&mut it.body)),
        // A synonym's matcher makes the test.
        Node::Let(_, _, body) => put(body),
        _ => {}
    }
    core.nodes[id] = node;
}
