//! Thunks that lead to no place and no closed constructor, such as most of a program's messages.
//!
//! Unseen code could have made such a value, so nothing is lost if it is given to such code unevaluated.

use super::Machine;
use super::nodes::{Node, NodeId};
use crate::program::{Expr, Test};

impl Machine<'_, '_> {
    pub(super) fn is_inert(&mut self, node: NodeId) -> bool {
        let known = self.nodes.notes(node).is_inert;
        let is_inert = known.unwrap_or_else(|| self.deeper(|it| it.has_inert_parts(node)));
        *self.nodes.notes(node).is_inert.insert(is_inert)
    }

    fn has_inert_parts(&mut self, node: NodeId) -> bool {
        let program = self.program;
        let (mut size, mut parts, mut is_live) = (1, Vec::new(), false);
        match &self.nodes[node] {
            &Node::Thunk(expr, scope) => program.walk(expr, |expr| {
                size += 1;
                match expr {
                    &Expr::Var(variable) => parts.extend(self.nodes.look_up(scope, variable)),
                    &Expr::Code(code) => is_live |= program[code].is_live,
                    Expr::Case(case) => {
                        let mut tests = case.alternatives.iter().map(|it| it.test);
                        is_live |= tests
                            .any(|it| matches!(it, Test::Constructor(it) if program[it].is_live));
                    }
                    _ => {}
                }
            }),
            Node::Call(function, arguments, _) => parts.extend(arguments.iter().chain([function])),
            Node::Term(code, arguments) => {
                is_live = program[*code].is_live;
                parts.extend(arguments.iter());
            }
            &Node::Unknown(value, ..) => is_live = self.values().is_live(value),
            // The answer is kept for every path, so it must not rest on the facts of one.
            &Node::Part(whole, code, _) => {
                is_live = program[code].is_live || !self.is_inert(whole);
            }
            _ => {}
        }
        self.steps += size / 8;
        !is_live && parts.into_iter().all(|it| self.is_inert(it))
    }
}
