//! Guards that are written so as never to hold, and so draw no warning.

use crate::term::{Node, Term};
use crate::wire::Con;
use crate::world::World;

pub fn is_literal_false(world: &World, term: Term) -> bool {
    world.terms[term] == Node::Constructor(Con { family: world.builtins.bool, index: 0 }, 0)
}

/// Whether a guard is marked, or does something on its way to a literal `False`:
/// ``x `seq` False``, `const False $! x`, `debugging && False`.
pub fn is_deliberate(world: &mut World, guard: Term) -> bool {
    let mut pending = vec![guard];
    while let Some(term) = pending.pop() {
        if term != guard && is_literal_false(world, term) {
            return true;
        }
        let (head, arguments) = world.terms.spine(term);
        match world.terms[head].clone() {
            Node::Case(_, alternatives) if alternatives.len() == 1 => {
                let unused = world.terms.make(Node::Erased);
                let bound = vec![unused; alternatives[0].binders as usize + 1];
                let body = world.terms.instantiate(alternatives[0].body, &bound);
                pending.push(world.terms.apply(body, &arguments));
            }
            Node::Lambda(body) if !arguments.is_empty() => {
                let body = world.terms.instantiate(body, &arguments[..1]);
                pending.push(world.terms.apply(body, &arguments[1..]));
            }
            Node::Global(key) => {
                let symbol = world.symbol(key);
                let implicit = symbol.wire.parameters.find('v').unwrap_or(0);
                let values = arguments.get(implicit..).unwrap_or_default();
                match (symbol.wire.name.as_str(), symbol.wire.standard.is_some()) {
                    ("considerAccessible", true) => return true,
                    ("&&", true) => pending.extend(values),
                    // The packages deepseq and parallel have their own.
                    (name @ ("deepseq" | "pseq" | "$!!"), _) | (name, true) => {
                        pending.extend(result(world, name, values));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    false
}

/// What a call gives, for the functions that only force or pass on their arguments.
fn result(world: &mut World, name: &str, values: &[Term]) -> Option<Term> {
    let (function, arguments) = match (name, values) {
        ("$" | "$!" | "$!!" | "id" | "leftSection", [function, rest @ ..])
        | ("seq" | "deepseq" | "pseq", [_, function, rest @ ..])
        | ("const", [function, _, rest @ ..]) => (function, rest.to_vec()),
        ("&", [argument, function, rest @ ..]) => (function, [&[*argument], rest].concat()),
        ("flip" | "rightSection", [function, second, first, rest @ ..]) => {
            (function, [&[*first, *second], rest].concat())
        }
        (".", [outer, inner, argument, rest @ ..]) => {
            (outer, [&[world.terms.apply(*inner, &[*argument])], rest].concat())
        }
        _ => return None,
    };
    Some(world.terms.apply(*function, &arguments))
}
