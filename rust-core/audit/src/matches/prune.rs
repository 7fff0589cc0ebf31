//! Cuts out the code that has no bearing on the gaps, which is most of it.
//!
//! Code is *hot* if it holds a gap or mentions a variable that does. It is kept, with all that decides
//! whether it runs and on what. Anything else becomes a call of an unknown function on the local
//! variables that it mentions. That covers whatever it did, so a wrong guess here loses only a proof.

use airtight_wire::summary::{Core, Key, Name, Node, NodeId, Type};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::probes::push;

/// Library functions that never show what one call of their argument gave to another.
const MAPPERS: [&str; 10] =
    ["map", "fmap", "<$>", "concatMap", "mapM", "mapM_", "forM", "forM_", "for_", "traverse_"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// It lies in what is cut out, or is an application that was judged with its further arguments.
    None,
    /// Only the gaps in it matter.
    Gaps,
    /// Its value matters too, so it is kept whole.
    Value,
}

struct Marker<'c> {
    core: &'c Core,
    names: FxHashMap<Key, &'c Name>,
    types: FxHashMap<Key, &'c Type>,
    /// Core reuses names, so a variable may have several.
    values: FxHashMap<Key, Vec<NodeId>>,
    hot: Vec<bool>,
    needs: Vec<Need>,
    pending: Vec<NodeId>,
}

/// The gaps are the nodes that fail in them.
pub fn prune(core: &mut Core, gaps: Vec<NodeId>) {
    let mut marker = Marker::new(core);
    marker.heat(gaps);
    core.bindings.iter().for_each(|it| marker.need(it.1, Need::Gaps));
    while let Some(node) = marker.pending.pop() {
        marker.visit(node);
    }
    let Marker { hot, needs, .. } = marker;
    let is_kept = |id: NodeId| needs[id] == Need::Value || hot[id];
    let mut bound = FxHashSet::default();
    (0..hot.len())
        .filter(|&it| is_kept(it))
        .for_each(|it| add_binders(&mut bound, &core.nodes[it]));
    for id in (0..hot.len()).filter(|&it| needs[it] == Need::Gaps && !hot[it]) {
        if matches!(
            core.nodes[id],
            Node::Apply(..) | Node::Lambda(..) | Node::Let(..) | Node::Case(..)
        ) {
            let given = mentioned(core, id).into_iter().filter(|it| bound.contains(it));
            let given: Vec<_> = given.map(|it| (push(core, Node::Local(it)), false)).collect();
            core.nodes[id] = Node::Apply(push(core, Node::Unknown), given);
        }
    }
}

fn add_binders(bound: &mut FxHashSet<Key>, node: &Node) {
    match node {
        Node::Lambda(keys, _) => bound.extend(keys),
        Node::Let(_, bindings, _) => bound.extend(bindings.iter().map(|it| it.0)),
        Node::Case(_, binder, alternatives) => {
            bound.extend(alternatives.iter().flat_map(|it| &it.fields).chain([binder]));
        }
        _ => {}
    }
}

/// Its local variables, free or not.
fn mentioned(core: &Core, root: NodeId) -> IndexSet<Key> {
    let (mut found, mut pending) = (IndexSet::new(), vec![root]);
    while let Some(id) = pending.pop() {
        if let Node::Local(key) = core.nodes[id] {
            found.insert(key);
        }
        core.nodes[id].each_part(|it| pending.push(it));
    }
    found
}

impl<'c> Marker<'c> {
    fn new(core: &'c Core) -> Self {
        let local =
            |node: &'c Node| if let Node::Let(_, bindings, _) = node { &bindings[..] } else { &[] };
        let mut values = FxHashMap::<_, Vec<_>>::default();
        for &(key, value) in core.bindings.iter().chain(core.nodes.iter().flat_map(local)) {
            values.entry(key).or_default().push(value);
        }
        Self {
            core,
            names: core.names.iter().map(|it| (it.key, it)).collect(),
            types: core.symbols.iter().filter_map(|it| Some((it.key, it.ty.as_ref()?))).collect(),
            values,
            hot: vec![false; core.nodes.len()],
            needs: vec![Need::None; core.nodes.len()],
            pending: Vec::new(),
        }
    }

    fn heat(&mut self, mut pending: Vec<NodeId>) {
        let mut users = vec![SmallVec::<[NodeId; 2]>::new(); self.hot.len()];
        for (id, node) in self.core.nodes.iter().enumerate() {
            node.each_part(|part| users[part].push(id));
            self.definitions(id).iter().for_each(|&value| users[value].push(id));
        }
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut self.hot[id], true) {
                pending.extend(&users[id]);
            }
        }
    }

    /// What the node stands for, if it is a variable.
    fn definitions(&self, id: NodeId) -> &[NodeId] {
        let (Node::Local(key) | Node::Global(key, _)) = &self.core.nodes[id] else { return &[] };
        self.values.get(key).map_or(&[], |it| it)
    }

    fn need(&mut self, id: NodeId, need: Need) {
        if self.needs[id] < need {
            self.needs[id] = need;
            self.pending.push(id);
        }
    }

    fn need_value_if(&mut self, id: NodeId, matters: bool) {
        self.need(id, if matters { Need::Value } else { Need::Gaps });
    }

    fn visit(&mut self, id: NodeId) {
        let node = &self.core.nodes[id];
        match node {
            _ if self.needs[id] == Need::Value => {
                node.each_part(|it| self.need(it, Need::Value));
                self.definitions(id).to_vec().into_iter().for_each(|it| self.need(it, Need::Value));
            }
            _ if !self.hot[id] => {}
            Node::Case(subject, _, alternatives) => {
                self.need_value_if(*subject, alternatives.iter().any(|it| self.hot[it.body]));
                alternatives.iter().for_each(|it| self.need(it.body, Need::Gaps));
            }
            Node::Apply(function, arguments) => {
                self.call(*function, &arguments.iter().map(|it| it.0).collect::<Vec<_>>());
            }
            _ => node.each_part(|it| self.need(it, Need::Gaps)),
        }
    }

    /// A hot call whose own value does not matter.
    fn call(&mut self, function: NodeId, arguments: &[NodeId]) {
        let key =
            if let Node::Global(key, _) = self.core.nodes[function] { Some(key) } else { None };
        let name = key.and_then(|it| self.names.get(&it)).filter(|it| !it.unit.is_empty());
        let import = name.copied().filter(|it| it.unit != self.core.unit);
        let standard =
            import.filter(|it| it.unit.starts_with("base") || it.unit.starts_with("ghc-"));
        match (&self.core.nodes[function], standard.map(|it| &*it.text), arguments) {
            (Node::Apply(inner, first), ..) => {
                let first = first.iter().map(|it| it.0);
                self.call(*inner, &first.chain(arguments.iter().copied()).collect::<Vec<_>>());
            }
            (_, Some("$"), [inner, rest @ ..]) => self.call(*inner, rest),
            (_, Some("."), [outer, inner, rest @ ..]) => {
                self.need(*outer, Need::Gaps);
                self.need_value_if(*inner, self.hot[*outer]);
                rest.iter().for_each(|&it| self.need(it, Need::Value));
            }
            (_, Some(">>=" | ">>"), &[monad, first, next]) => {
                self.need(monad, Need::Value);
                self.need_value_if(first, self.hot[next]);
                self.need(next, Need::Gaps);
            }
            (head, text, _) => {
                let parameters = match key.and_then(|it| self.types.get(&it)) {
                    Some(Type::Function(parameters, _)) => &parameters[..],
                    _ => &[],
                };
                let is_called = |at: usize| matches!(parameters.get(at), Some(Type::Function(..)));
                let hot: Vec<_> =
                    (0..arguments.len()).filter(|&it| self.hot[arguments[it]]).collect();
                let calls_hot = hot.iter().any(|&it| is_called(it));
                let is_plain =
                    matches!(head, Node::Constructor(..) | Node::Identity | Node::Unknown)
                        || matches!(text, Some("++" | "<>"))
                        || (import.is_some() && standard.is_none() && !calls_hot);
                let feeds_back = calls_hot && !text.is_some_and(|it| MAPPERS.contains(&it));
                let is_alone = import.is_some() && hot.len() == 1 && !feeds_back;
                self.need_value_if(function, !is_plain && !hot.is_empty());
                for &argument in arguments {
                    self.need_value_if(argument, !(is_plain || is_alone && self.hot[argument]));
                }
            }
        }
    }
}
