//! Turns the plugin's fragments of Core into [`Term`]s, with what is bound in scope filled in.

use std::rc::Rc;

use airtight_logic::{Expr, Logic, Sort, Term};
use airtight_runtime::fault;
use airtight_runtime::stack::deep;
use airtight_wire::{self as wire, Handle, Key, Literal, NodeId};
use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use crate::catalog::Catalog;
use crate::term::{Alternative, Levity, Node, Terms};
use crate::unify::Unifier;

/// What the source's variables stand for at the point being checked.
///
/// GHC gives every binder its own key, so nothing needs to be unbound. A variable that is not here
/// is an unknown value.
#[derive(Default)]
pub struct Environment {
    values: FxHashMap<Key, Term>,

    refinement: Refinement,
    /// Leaves opaque the terms that another platform or compiler may have otherwise.
    any_platform: bool,
    /// Some such term has been met.
    configured: bool,
}

/// The type equalities in scope. They decide which instance a call uses.
#[derive(Clone, Default)]
pub struct Refinement(Rc<Unifier>);

impl Environment {
    /// From here on, the variable stands for the value.
    pub fn bind(&mut self, variable: Key, value: Term) {
        self.values.insert(variable, value);
    }

    /// What the variable stands for.
    pub fn get(&self, variable: Key) -> Option<Term> {
        self.values.get(&variable).copied()
    }

    /// Brings a type constraint into scope.
    pub fn refine(&mut self, terms: &mut Terms, constraint: Term) {
        Rc::make_mut(&mut self.refinement.0).assume(terms, constraint);
    }

    /// The equalities now in scope.
    pub fn refinement(&self) -> Refinement {
        self.refinement.clone()
    }

    /// Goes back to the equalities of an outer scope.
    pub fn restore(&mut self, refinement: Refinement) {
        self.refinement = refinement;
    }

    /// From here on, a term that another platform or compiler may have otherwise is opaque.
    pub fn forget_platform(&mut self) {
        self.any_platform = true;
    }

    /// Whether a term has been met that another platform or compiler may have otherwise.
    pub fn depends_on_platform(&self) -> bool {
        self.configured
    }
}

/// What a term of the code being checked needs, and a type in an answer does not.
pub struct Context<'a> {
    pub logic: &'a mut Logic,
    pub environment: &'a mut Environment,
    pub refinement: Refinement,
}

#[derive(Clone, Copy)]
enum Binding {
    /// Under this many other binders.
    Level(u32),
    Value(Term),
}

struct Importer<'a, 'c, 'h> {
    terms: &'a mut Terms,
    catalog: &'a mut Catalog<'h>,
    nodes: &'a [wire::Node],
    skolems: &'a [Term],
    /// None for a fragment that does not come from the scope being checked.
    context: Option<Context<'c>>,
    scope: FxHashMap<Key, Binding>,
    depth: u32,
    shared: FxHashMap<NodeId, Term>,
}

/// The term or type under a handle.
pub fn import(terms: &mut Terms, catalog: &mut Catalog, context: Context, handle: Handle) -> Term {
    let (fragment, (scope, shared)) = (catalog.fragment(handle), Default::default());
    let (nodes, context) = (&fragment.nodes, Some(context));
    Importer { terms, catalog, nodes, skolems: &[], context, scope, depth: 0, shared }
        .child(nodes.len().wrapping_sub(1), usize::MAX)
}

/// A type in an answer, which owes nothing to the scope being checked.
pub fn import_type(
    terms: &mut Terms,
    catalog: &mut Catalog,
    nodes: &[wire::Node],
    root: NodeId,
    skolems: &[Term],
) -> Term {
    let (scope, shared) = Default::default();
    Importer { terms, catalog, nodes, skolems, context: None, scope, depth: 0, shared }
        .child(root, usize::MAX)
}

/// A number as a constant of a sort, unless making it would throw.
pub fn constant_of(logic: &mut Logic, literal: &Literal, sort: Sort) -> Option<Expr> {
    let Literal::Number { numerator, denominator } = literal else { return None };
    let parse = |digits: &str| {
        digits.parse::<BigInt>().unwrap_or_else(|_| fault::internal("a malformed number"))
    };
    let (numerator, denominator) = (parse(numerator), parse(denominator));
    match sort {
        _ if !denominator.is_positive() => None,
        Sort::Float(precision) => {
            Some(logic.float(precision, precision.round(&numerator, &denominator)))
        }
        _ if !denominator.is_one() => None,
        Sort::Machine(width) => Some(logic.constant(width.wrap(&numerator))),
        Sort::Natural if numerator.is_negative() => None,
        _ => Some(logic.constant(numerator)),
    }
}

impl<'c> Importer<'_, 'c, '_> {
    fn context(&mut self) -> &mut Context<'c> {
        self.context
            .as_mut()
            .unwrap_or_else(|| fault::internal("a term stands where a type should"))
    }

    fn child(&mut self, id: NodeId, parent: NodeId) -> Term {
        if id >= parent.min(self.nodes.len()) {
            fault::internal("a node refers to one that does not precede it");
        }
        self.catalog.line.tick();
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
                let sort = self.catalog.family(*family).sort;
                match sort.and_then(|sort| constant_of(self.context().logic, number, sort)) {
                    Some(constant) => Node::Scalar(constant, sort),
                    None => return self.terms.unknown_result(),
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
                Node::App(self.terms.make(Node::Lambda(body)), [value].into())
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
                self.context().environment.configured = true;
                let term = self.child(*inner, id);
                return if self.context().environment.any_platform {
                    self.terms.seal(term)
                } else {
                    term
                };
            }
            Wire::Opaque(handle, free) => Node::Opaque(*handle, self.children(free, id)),
            Wire::TooLarge => {
                self.catalog.line.gave_up = true;
                return self.terms.unknown_result();
            }
            Wire::Erased => Node::Erased,
            Wire::Skolem(index) => return self.skolems[*index],
            Wire::TypeConstructor(key) => Node::TypeConstructor(*key),
            Wire::Family(key, arguments) => Node::Family(*key, self.children(arguments, id)),
            Wire::TypeLiteral(text, handle) => {
                Node::TypeLiteral(self.catalog.type_literal(text, *handle))
            }
            Wire::OpaqueType(handle, free) => Node::OpaqueType(*handle, self.children(free, id)),
            Wire::Equality(parts) => Node::Equality(parts.map(|part| self.child(part, id))),
        };
        self.terms.make(node)
    }

    fn variable(&mut self, key: Key, unbound: Node) -> Term {
        let outer = self.context.as_ref().and_then(|it| it.environment.values.get(&key));
        match (self.scope.get(&key), outer) {
            (Some(Binding::Level(level)), _) => {
                self.terms.make(Node::Bound(self.depth - level - 1))
            }
            (Some(Binding::Value(value)), _) | (None, Some(value)) => *value,
            (None, None) => self.terms.make(unbound),
        }
    }

    /// Applies the equalities in scope to the type arguments of a call that may be looked into.
    /// Other calls stay as written, so that they remain equal to their twins outside this scope.
    fn refine(&mut self, head: Term, arguments: Rc<[Term]>) -> Rc<[Term]> {
        let Some(refinement) =
            self.context.as_ref().map(|it| &it.refinement.0).filter(|it| !it.is_empty())
        else {
            return arguments;
        };
        let transparent = match self.terms[head] {
            Node::Global(key) => {
                let symbol = self.catalog.symbol(key);
                symbol.known || symbol.wire.definition.is_some()
            }
            ref head => matches!(head, Node::Deferred(_)),
        };
        let terms = &mut *self.terms;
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
