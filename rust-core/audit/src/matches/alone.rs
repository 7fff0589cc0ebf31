//! Makes each function stand alone, by giving it to code that may call it with anything.

use airtight_wire::summary::{Core, Key, Node, NodeId};
use rustc_hash::FxHashMap;

use super::probes::{after_releasing, fresh, last_resorts, push};

/// Does so for each local function and each lambda that holds a match which can fail.
pub fn release_functions(core: &mut Core) {
    let names: FxHashMap<_, _> = core.names.iter().map(|it| (it.key, it.text.clone())).collect();
    let partial = partial_functions(core);
    for id in 0..partial.len() {
        let mut node = std::mem::replace(&mut core.nodes[id], Node::Unknown);
        match &mut node {
            // One with no name is the desugarer's way to the next clause or element.
            Node::Let(_, bindings, body) => {
                for binding in
                    bindings.iter().filter(|it| partial[it.1] && names.contains_key(&it.0))
                {
                    *body = after_releasing(core, Node::Local(binding.0), *body);
                }
            }
            Node::Apply(function, arguments) if !takes_continuations(core, &names, *function) => {
                for (argument, _) in arguments.iter_mut().filter(|it| partial[it.0]) {
                    let name = fresh(core);
                    let result = push(core, Node::Local(name));
                    let body = after_releasing(core, Node::Local(name), result);
                    *argument = push(core, Node::Let(false, vec![(name, *argument)], body));
                }
            }
            _ => {}
        }
        core.nodes[id] = node;
    }
}

/// The desugarer makes lambdas of the rest of a `do` block, a comprehension, and a synonym's clause.
fn takes_continuations(core: &Core, names: &FxHashMap<Key, String>, function: NodeId) -> bool {
    let Node::Global(key, _) = core.nodes[function] else { return false };
    names.get(&key).is_some_and(|it| it == ">>=" || it == "build" || it.starts_with("$m"))
}

/// For each node, whether it is a function with such a match somewhere in it.
fn partial_functions(core: &Core) -> Vec<bool> {
    let resorts = last_resorts(core);
    let (mut holds_match, mut is_function) = (Vec::<bool>::new(), Vec::<bool>::new());
    for node in &core.nodes {
        let holds = |it: NodeId| holds_match[it];
        let (holds, function) = match node {
            Node::Global(key, _) => (resorts.contains(key), false),
            Node::Apply(function, arguments) => {
                (holds(*function) || arguments.iter().any(|it| holds(it.0)), false)
            }
            Node::Lambda(_, body) => (holds(*body), true),
            Node::Let(_, bindings, body) => {
                // How GHC binds a function that has no signature.
                let is_result = |key| matches!(core.nodes[*body], Node::Local(it) if it == key);
                let result = bindings.iter().find(|it| is_result(it.0)).map_or(*body, |it| it.1);
                (holds(*body) || bindings.iter().any(|it| holds(it.1)), is_function[result])
            }
            Node::Case(subject, _, alternatives) => (
                holds(*subject) || alternatives.iter().any(|it| holds(it.body)),
                alternatives.iter().any(|it| is_function[it.body]),
            ),
            _ => (false, false),
        };
        holds_match.push(holds);
        is_function.push(function);
    }
    holds_match.into_iter().zip(is_function).map(|it| it.0 && it.1).collect()
}
