//! Plain type equalities. Whatever involves a family or a `forall` is left to GHC.

use airtight_logic::Term;
use airtight_runtime::stack::deep;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::term::{Node, Terms};

/// Ordered so that the outcome for several equalities is the greatest of theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unification {
    Solved,
    Stuck,
    Apart,
}

/// Constraints are given, not wanted, so every type variable can be bound.
#[derive(Clone, Default)]
pub struct Unifier {
    pub bindings: IndexMap<Term, Term, FxBuildHasher>,
}

impl Unifier {
    pub fn is_empty(&self) -> bool {
        self.bindings.is_empty()
    }

    pub fn assume(&mut self, terms: &mut Terms, constraint: Term) -> Unification {
        let Node::Equality([left_kind, right_kind, left, right]) = terms[constraint] else {
            return Unification::Stuck;
        };
        self.unify(terms, left_kind, right_kind).max(self.unify(terms, left, right))
    }

    /// The type with its head resolved.
    pub fn head(&self, terms: &mut Terms, mut ty: Term) -> Term {
        loop {
            let (head, arguments) = terms.spine(ty);
            let Some(&bound) = self.bindings.get(&head) else { return ty };
            ty = terms.apply(bound, &arguments);
        }
    }

    pub fn apply(&self, terms: &mut Terms, ty: Term) -> Term {
        if self.is_empty() {
            return ty;
        }
        let ty = self.head(terms, ty);
        let node = deep(|| terms[ty].clone().map(|child, _| self.apply(terms, child)));
        terms.make(node)
    }

    fn unify(&mut self, terms: &mut Terms, left: Term, right: Term) -> Unification {
        let (left, right) = (self.head(terms, left), self.head(terms, right));
        match (&terms[left], &terms[right]) {
            _ if left == right => Unification::Solved,
            // Keep the user's own variables where there is a choice, since they have names.
            (_, Node::Skolem(..)) => self.bind(terms, right, left),
            (Node::TypeVariable(_) | Node::Skolem(..), _) => self.bind(terms, left, right),
            (_, Node::TypeVariable(_)) => self.bind(terms, right, left),
            (Node::App(..), Node::App(..)) => {
                let [(f, a), (g, b)] = [left, right].map(|ty| {
                    let (head, arguments) = terms.spine(ty);
                    let (last, front) =
                        arguments.split_last().expect("an application has arguments");
                    (terms.apply(head, front), *last)
                });
                match deep(|| self.unify(terms, f, g)) {
                    Unification::Apart => Unification::Apart,
                    outcome => outcome.max(deep(|| self.unify(terms, a, b))),
                }
            }
            (
                Node::App(..) | Node::TypeConstructor(_) | Node::TypeLiteral(_),
                Node::App(..) | Node::TypeConstructor(_) | Node::TypeLiteral(_),
            ) => Unification::Apart,
            _ => Unification::Stuck,
        }
    }

    fn bind(&mut self, terms: &mut Terms, variable: Term, ty: Term) -> Unification {
        let resolved = self.apply(terms, ty);
        if terms.any(resolved, |part| part == variable) {
            return Unification::Stuck;
        }
        self.bindings.insert(variable, ty);
        Unification::Solved
    }
}

/// Replaces variables all at once, as when a signature is instantiated.
pub fn replace(terms: &mut Terms, ty: Term, pairs: &[(Term, Term)]) -> Term {
    if let Some(pair) = pairs.iter().find(|pair| pair.0 == ty) {
        return pair.1;
    }
    if matches!(terms[ty], Node::TypeConstructor(_) | Node::TypeVariable(_)) {
        return ty;
    }
    let node = deep(|| terms[ty].clone().map(|child, _| replace(terms, child, pairs)));
    terms.make(node)
}
