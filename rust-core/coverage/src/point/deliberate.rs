//! Guards that are written so as never to hold, and so draw no warning.

use airtight_haskell::{Evaluator, Node};
use airtight_logic::Term;
use airtight_wire::Con;

pub fn is_literal_false(eval: &Evaluator, term: Term) -> bool {
    eval.terms[term] == Node::Constructor(Con { family: eval.builtins().bool, index: 0 }, 0)
}

/// Whether a guard is marked, or does something on its way to a literal `False`:
/// ``x `seq` False``, `const False $! x`, `debugging && False`.
pub fn is_deliberate(eval: &mut Evaluator, guard: Term) -> bool {
    let mut pending = vec![guard];
    while let Some(term) = pending.pop() {
        if term != guard && is_literal_false(eval, term) {
            return true;
        }
        let (head, arguments) = eval.terms.spine(term);
        match eval.terms[head].clone() {
            Node::Case(_, alternatives) if alternatives.len() == 1 => {
                let unused = eval.terms.make(Node::Erased);
                let bound = vec![unused; alternatives[0].binders as usize + 1];
                let body = eval.terms.instantiate(alternatives[0].body, &bound);
                pending.push(eval.terms.apply(body, &arguments));
            }
            Node::Lambda(body) if !arguments.is_empty() => {
                let body = eval.terms.instantiate(body, &arguments[..1]);
                pending.push(eval.terms.apply(body, &arguments[1..]));
            }
            Node::Global(key) => {
                let symbol = eval.catalog.symbol(key);
                let implicit = symbol.wire.parameters.find('v').unwrap_or(0);
                let values = arguments.get(implicit..).unwrap_or_default();
                match (symbol.wire.name.as_str(), symbol.wire.standard.is_some()) {
                    ("considerAccessible", true) => return true,
                    ("&&", true) => pending.extend(values),
                    // The packages deepseq and parallel have their own.
                    (name @ ("deepseq" | "pseq" | "$!!"), _) | (name, true) => {
                        pending.extend(result(eval, name, values));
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
fn result(eval: &mut Evaluator, name: &str, values: &[Term]) -> Option<Term> {
    let (function, arguments) = match (name, values) {
        ("$" | "$!" | "$!!" | "id" | "leftSection", [function, rest @ ..])
        | ("seq" | "deepseq" | "pseq", [_, function, rest @ ..])
        | ("const", [function, _, rest @ ..]) => (function, rest.to_vec()),
        ("&", [argument, function, rest @ ..]) => (function, [&[*argument], rest].concat()),
        ("flip" | "rightSection", [function, second, first, rest @ ..]) => {
            (function, [&[*first, *second], rest].concat())
        }
        (".", [outer, inner, argument, rest @ ..]) => {
            (outer, [&[eval.terms.apply(*inner, &[*argument])], rest].concat())
        }
        _ => return None,
    };
    Some(eval.terms.apply(*function, &arguments))
}
