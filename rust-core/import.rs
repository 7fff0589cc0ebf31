//! Turns the plugin's fragments of Core into [`Term`]s, with what is bound in scope filled in.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use crate::fault;
use crate::logic::{Expr, Sort};
use crate::oracle::Unifier;
use crate::stack::deep;
use crate::term::{Alternative, Levity, Node, Term};
use crate::wire::{self, Handle, Key, Literal, NodeId};
use crate::world::World;

/// What the source's variables stand for at the point being checked.
///
/// GHC gives every binder its own key, so nothing needs to be unbound. A variable that is not here
/// is an unknown value.
#[derive(Default)]
pub struct Environment {
    pub values: FxHashMap<Key, Term>,
    /// The type equalities in scope. They decide which instance a call uses.
    pub refinement: Rc<Unifier>,
    /// Leaves opaque the terms that another platform or compiler may have otherwise.
    pub any_platform: bool,
    /// Some such term has been met.
    pub configured: bool,
}

#[derive(Clone, Copy)]
enum Binding {
    /// Under this many other binders.
    Level(u32),
    Value(Term),
}

struct Importer<'a, 'h> {
    world: &'a mut World<'h>,
    nodes: &'a [wire::Node],
    skolems: &'a [Term],
    /// None for a fragment that does not come from the scope being checked.
    refinement: Option<Rc<Unifier>>,
    scope: FxHashMap<Key, Binding>,
    depth: u32,
    shared: FxHashMap<NodeId, Term>,
}

impl World<'_> {
    pub fn import(&mut self, handle: Handle) -> Term {
        self.import_under(handle, self.environment.refinement.clone())
    }

    pub fn import_under(&mut self, handle: Handle, refinement: Rc<Unifier>) -> Term {
        let fragment = self.fragment(handle);
        let root = fragment.nodes.len().wrapping_sub(1);
        Importer::new(self, &fragment.nodes, &[], Some(refinement)).child(root, usize::MAX)
    }

    pub fn import_closed(&mut self, nodes: &[wire::Node], root: NodeId, skolems: &[Term]) -> Term {
        Importer::new(self, nodes, skolems, None).child(root, usize::MAX)
    }

    /// A number as a constant of a sort, unless making it would throw.
    pub fn literal(&mut self, literal: &Literal, sort: Sort) -> Option<Expr> {
        let Literal::Number { numerator, denominator } = literal else { return None };
        let parse = |digits: &str| {
            digits.parse::<BigInt>().unwrap_or_else(|_| fault::internal("a malformed number"))
        };
        let (numerator, denominator) = (parse(numerator), parse(denominator));
        match sort {
            _ if !denominator.is_positive() => None,
            Sort::Float(precision) => {
                Some(self.logic.float(precision, precision.round(&numerator, &denominator)))
            }
            _ if !denominator.is_one() => None,
            Sort::Machine(width) => Some(self.logic.constant(width.wrap(&numerator))),
            Sort::Natural if numerator.is_negative() => None,
            _ => Some(self.logic.constant(numerator)),
        }
    }
}

impl<'a, 'h> Importer<'a, 'h> {
    fn new(
        world: &'a mut World<'h>,
        nodes: &'a [wire::Node],
        skolems: &'a [Term],
        refinement: Option<Rc<Unifier>>,
    ) -> Self {
        let (scope, shared) = Default::default();
        Self { world, nodes, skolems, refinement, scope, depth: 0, shared }
    }

    fn child(&mut self, id: NodeId, parent: NodeId) -> Term {
        if id >= parent.min(self.nodes.len()) {
            fault::internal("a node refers to one that does not precede it");
        }
        self.world.tick();
        deep(|| self.node(id))
    }

    fn children(&mut self, ids: &[NodeId], parent: NodeId) -> Rc<[Term]> {
        ids.iter().map(|&id| self.child(id, parent)).collect()
    }

    fn node(&mut self, id: NodeId) -> Term {
        use wire::Node as Wire;
        let node = match &self.nodes[id] {
            Wire::Local(key) => return self.variable(*key, Node::Variable(*key, Levity::Lifted)),
            Wire::Unlifted(key) => {
                return self.variable(*key, Node::Variable(*key, Levity::Unlifted));
            }
            Wire::TypeVariable(key) => return self.variable(*key, Node::TypeVariable(*key)),
            Wire::Global(key) => match self.scope.get(key) {
                Some(_) => return self.variable(*key, Node::Erased),
                None => Node::Global(*key),
            },
            Wire::Constructor(con, arguments) => Node::Constructor(*con, *arguments),
            Wire::Newtype(arguments) => Node::Newtype(*arguments),
            Wire::Literal(Literal::Text(bytes), _) => Node::Bytes(bytes[..].into()),
            Wire::Literal(number, family) => {
                let sort = self.world.family(*family).sort;
                match sort.and_then(|sort| self.world.literal(number, sort)) {
                    Some(constant) => Node::Scalar(constant, sort),
                    None => return self.world.unknown_result(),
                }
            }
            Wire::App(head, arguments) => {
                let (head, arguments) = (self.child(*head, id), self.children(arguments, id));
                Node::App(head, self.refine(head, arguments))
            }
            Wire::Lambda(key, body) => Node::Lambda(self.under(&[*key], *body, id)),
            Wire::Let(key, value, body) => {
                let value = self.child(*value, id);
                if self.depth == 0 {
                    return self.with(&[(*key, Binding::Value(value))], *body, id);
                }
                let body = self.under(&[*key], *body, id);
                Node::App(self.world.terms.make(Node::Lambda(body)), [value].into())
            }
            Wire::Case(scrutinee, binder, alternatives) => {
                let scrutinee = self.child(*scrutinee, id);
                let alternative = |it: &wire::Alternative| Alternative {
                    test: it.test.map(|test| self.child(test, id)),
                    binders: it.binders.len() as u32,
                    body: self.under(&[&[*binder], &it.binders[..]].concat(), it.body, id),
                };
                Node::Case(scrutinee, alternatives.iter().map(alternative).collect())
            }
            Wire::Shared(inner) => return self.shared(*inner, id),
            Wire::Configured(inner) => {
                self.world.environment.configured = true;
                let term = self.child(*inner, id);
                return if self.world.environment.any_platform {
                    self.world.seal(term)
                } else {
                    term
                };
            }
            Wire::Opaque(handle, free) => Node::Opaque(*handle, self.children(free, id)),
            Wire::TooLarge => {
                self.world.evaluator.spent = true;
                return self.world.unknown_result();
            }
            Wire::Erased => Node::Erased,
            Wire::Skolem(index) => return self.skolems[*index],
            Wire::TypeConstructor(key) => Node::TypeConstructor(*key),
            Wire::Family(key, arguments) => Node::Family(*key, self.children(arguments, id)),
            Wire::TypeLiteral(text, handle) => Node::TypeLiteral(
                *self.world.catalog.literals.entry(text.clone()).or_insert(*handle),
            ),
            Wire::OpaqueType(handle, free) => Node::OpaqueType(*handle, self.children(free, id)),
            Wire::Equality(parts) => Node::Equality(parts.map(|part| self.child(part, id))),
        };
        self.world.terms.make(node)
    }

    fn variable(&mut self, key: Key, unbound: Node) -> Term {
        let outer = self.refinement.as_ref().and_then(|_| self.world.environment.values.get(&key));
        match (self.scope.get(&key), outer) {
            (Some(Binding::Level(level)), _) => {
                self.world.terms.make(Node::Bound(self.depth - level - 1))
            }
            (Some(Binding::Value(value)), _) | (None, Some(value)) => *value,
            (None, None) => self.world.terms.make(unbound),
        }
    }

    /// Applies the equalities in scope to the type arguments of a call that may be looked into.
    /// Other calls stay as written, so that they remain equal to their twins outside this scope.
    fn refine(&mut self, head: Term, arguments: Rc<[Term]>) -> Rc<[Term]> {
        let Some(refinement) = self.refinement.clone().filter(|it| !it.is_empty()) else {
            return arguments;
        };
        let transparent = match self.world.terms[head] {
            Node::Global(key) => {
                let symbol = self.world.symbol(key);
                symbol.known.is_some() || symbol.wire.definition.is_some()
            }
            ref head => matches!(head, Node::Deferred(_)),
        };
        let terms = &mut self.world.terms;
        let refine = |&it: &Term| {
            if transparent && terms.is_type(it) { refinement.apply(terms, it) } else { it }
        };
        arguments.iter().map(refine).collect()
    }

    fn shared(&mut self, inner: NodeId, parent: NodeId) -> Term {
        if let Some(&term) = self.shared.get(&inner) {
            return term;
        }
        let outer = (std::mem::take(&mut self.scope), std::mem::take(&mut self.depth));
        let term = self.child(inner, parent);
        (self.scope, self.depth) = outer;
        self.shared.insert(inner, term);
        term
    }

    fn under(&mut self, binders: &[Key], body: NodeId, parent: NodeId) -> Term {
        let levels: Vec<_> =
            binders.iter().copied().zip((self.depth..).map(Binding::Level)).collect();
        self.depth += binders.len() as u32;
        let body = self.with(&levels, body, parent);
        self.depth -= binders.len() as u32;
        body
    }

    fn with(&mut self, bindings: &[(Key, Binding)], body: NodeId, parent: NodeId) -> Term {
        let shadowed: Vec<_> =
            bindings.iter().map(|&(key, it)| (key, self.scope.insert(key, it))).collect();
        let body = self.child(body, parent);
        for (key, binding) in shadowed.into_iter().rev() {
            match binding {
                Some(binding) => self.scope.insert(key, binding),
                None => self.scope.remove(&key),
            };
        }
        body
    }
}
