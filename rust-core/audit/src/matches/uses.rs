//! Which call of a helper to name beside its gap.

use airtight_wire::report::{Call, Span};
use airtight_wire::summary::{Core, Key, Location, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Gap;
use crate::link::encloses;

/// Each use of one of the excerpt's own functions, local or not, in source order.
pub struct Uses {
    all: Vec<Call>,
    names: FxHashMap<Key, String>,
}

impl Uses {
    pub fn of(core: &Core) -> Self {
        let own: FxHashSet<_> = core.bindings.iter().map(|it| it.0).collect();
        let global = |node: &Node| match *node {
            Node::Global(key, Some(location)) if own.contains(&key) => Some((key, location)),
            _ => None,
        };
        let local = |&(node, location): &(usize, Location)| match core.nodes[node] {
            Node::Local(key) => Some((key, location)),
            _ => None,
        };
        // GHC's own names start with a dollar and a letter.
        let is_written = |name: &str| {
            !name.strip_prefix('$').is_some_and(|it| it.starts_with(char::is_alphabetic))
        };
        let written = core.names.iter().filter(|it| is_written(&it.text));
        let names: FxHashMap<_, _> = written.map(|it| (it.key, it.text.clone())).collect();
        let call = |(key, [file, line, column, end_line, end_column]): (Key, Location)| {
            let file = core.files[file as usize].clone();
            let span = Span { file, line, column, end_line, end_column };
            Some(Call { span, callee: names.get(&key)?.clone() })
        };
        let found = core.nodes.iter().filter_map(global);
        let mut all: Vec<_> =
            found.chain(core.local_uses.iter().filter_map(local)).filter_map(call).collect();
        all.sort_by(|a, b| a.span.cmp(&b.span));
        all.dedup();
        Self { all, names }
    }

    /// The sites are those by which the prover came to the gap, outermost first.
    pub fn reaching(&self, gap: &Gap, sites: &[&Span], roots: &[Key]) -> Vec<Call> {
        let mut calls =
            sites.iter().rev().filter_map(|&site| self.all.iter().find(|it| it.span == *site));
        let Some(helper) = &gap.helper else {
            let is_root = |name| roots.iter().any(|it| self.names.get(it) == Some(name));
            return calls.next().filter(|it| !is_root(&it.callee)).cloned().into_iter().collect();
        };
        if let Some(call) = calls.next().filter(|it| it.callee == *helper) {
            return vec![call.clone()];
        }
        // It was passed to another function. Local functions of other declarations may share its name.
        let is_in_scope = |span| gap.scope.iter().any(|it| encloses(it, span));
        let uses = self.all.iter().filter(|it| it.callee == *helper && is_in_scope(&it.span));
        uses.filter(|it| !encloses(&gap.span, &it.span)).cloned().collect()
    }
}
