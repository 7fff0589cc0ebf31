//! Symbolic evaluation of Core, lazily and to weak head normal form.
//!
//! Evaluation never gets stuck on an unknown value: it branches, and gives a [`Node::If`] over the
//! outcomes, ⊥ among them. What cannot be looked into is a *leaf*, about which formulas speak.
//! When the inputs are constants every branch folds, and this is the concrete evaluator.

mod bits;
mod compare;
mod congruence;
mod folds;
mod instances;
mod known;
pub mod library;
mod lists;
mod numbers;
mod observe;
mod rewrites;
mod substitute;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use compare::Law;
pub use known::{Call, Known};
pub use library::{Elements, Face, Model};
pub use substitute::Substitution;

use crate::logic::{Aspect, Expr, Formula, Relation, Sort};
use crate::options::Oracle;
use crate::oracle::Unifier;
use crate::stack::deep;
use crate::term::{Alternative, Levity, Node, Primitive, Term};
use crate::wire::{self, Con, Definition, Key};
use crate::world::World;

/// Reductions for one step of a match. A chain of 10,000 `||` takes about 60,000.
const FUEL: u32 = 400_000;
/// Reductions for one call of a definition; helpers that call helpers can multiply.
const UNFOLDING_FUEL: u32 = 3_000;
/// What counts as a small definition.
const MAX_LINES: u32 = 30;
const MAX_NODES: usize = 600;
/// Enough for `twice (twice x)`; more would only unroll recursion.
const MAX_REENTRY: usize = 3;

pub struct Deferred {
    pub variable: Key,
    definition: Definition,
    refinement: Rc<Unifier>,
}

#[derive(Default)]
pub struct Evaluator {
    values: FxHashMap<Term, Term>,
    defined: FxHashMap<Term, Formula>,
    scalars: FxHashMap<(Term, Aspect), Option<Expr>>,
    fields: FxHashMap<(Term, Con, u32), Term>,
    bodies: FxHashMap<Term, Option<Term>>,
    pub deferred: Vec<Deferred>,
    /// The definitions being unfolded, each with its call, outermost first.
    unfolding: Vec<(Term, Term)>,
    /// For a leaf met inside a definition, the call that the user wrote.
    pub origins: FxHashMap<Term, Term>,
    /// Comparisons by opaque instances.
    pub laws: FxHashMap<Term, Law>,
    /// What each `[a .. b]` has evaluated to, with its sort and its bounds.
    ranges: FxHashMap<Term, (Sort, [Term; 2])>,
    /// The value of each `Rational`, where its fields do not show it.
    fractions: FxHashMap<Term, library::Fraction>,
    /// The unknown values that lie in the contents of another. See Note [Models].
    parts: FxHashMap<Term, library::Part>,
    predicates: folds::Predicates,
    structures: instances::Cache,
    fuel: u32,
    /// How far a recursion over lists has followed branches rather than constructors.
    detours: u32,
    /// How many cells of lists the searches under way have passed.
    cells: u32,
    /// Something was left opaque because a budget ran out.
    pub spent: bool,
}

impl Evaluator {
    /// Starts a new budget, and forgets any evaluation that a fault cut short.
    pub fn refuel(&mut self) {
        self.fuel = FUEL;
        (self.detours, self.cells, self.predicates.depth) = (0, 0, 0);
        self.unfolding.clear();
    }
}

impl World<'_> {
    pub fn defer(&mut self, variable: Key, definition: Definition) -> Term {
        let refinement = self.environment.refinement.clone();
        self.evaluator.deferred.push(Deferred { variable, definition, refinement });
        self.terms.make(Node::Deferred(self.evaluator.deferred.len() as u32 - 1))
    }

    pub fn whnf(&mut self, term: Term) -> Term {
        use Node::*;
        if !matches!(
            self.terms[term],
            Global(_) | Deferred(_) | Constructor(..) | App(..) | Case(..)
        ) {
            return term;
        }
        if let Some(&value) = self.evaluator.values.get(&term) {
            return value;
        }
        if !self.burn() {
            return self.seal(term);
        }
        let value = deep(|| self.reduce(term)).unwrap_or_else(|| self.stuck(term));
        self.evaluator.values.insert(term, value);
        self.evaluator.values.entry(value).or_insert(value);
        value
    }

    /// The term's value if something has asked for it, and otherwise the term.
    pub fn evaluated(&self, term: Term) -> Term {
        self.evaluator.values.get(&term).copied().unwrap_or(term)
    }

    pub fn is_leaf(&self, value: Term) -> bool {
        !matches!(self.terms[value], Node::Con(..) | Node::Scalar(..) | Node::If(..) | Node::Bottom)
    }

    /// A value about which nothing is known, and which a counterexample cannot choose.
    pub fn unknown_result(&mut self) -> Term {
        let unknown = self.terms.fresh(Levity::Lifted);
        self.seal(unknown)
    }

    pub fn seal(&mut self, term: Term) -> Term {
        match self.terms[term] {
            Node::Sealed(_) => term,
            _ => self.terms.make(Node::Sealed(term)),
        }
    }

    fn burn(&mut self) -> bool {
        self.tick();
        self.evaluator.spent |= self.evaluator.fuel == 0 && self.evaluator.unfolding.is_empty();
        self.evaluator.fuel = self.evaluator.fuel.saturating_sub(1);
        self.evaluator.fuel > 0
    }

    fn stuck(&mut self, term: Term) -> Term {
        let is_call = |it: &&(Term, Term)| it.0 != it.1;
        if let Some(&(_, call)) = self.evaluator.unfolding.iter().find(is_call) {
            self.evaluator.origins.insert(term, call);
        }
        term
    }

    /// None if the term is a leaf, or a value already.
    fn reduce(&mut self, term: Term) -> Option<Term> {
        if let Node::Case(scrutinee, alternatives) = self.terms[term].clone() {
            return (self.oracle == Oracle::Smt).then(|| self.case(scrutinee, &alternatives));
        }
        let (head, arguments) = self.terms.spine(term);
        match self.terms[head].clone() {
            Node::Lambda(_) => Some(self.beta(head, &arguments)),
            Node::Constructor(con, count) => {
                (arguments.len() == count as usize).then(|| self.construct(con, &arguments))
            }
            Node::Newtype(count) => {
                let rest = arguments.get(count as usize..)?;
                Some(self.call(arguments[count as usize - 1], rest))
            }
            Node::Global(key) => {
                let symbol = self.symbol(key);
                if let Some(known) = symbol.known {
                    self.call_known(known, &symbol.wire, term)
                } else if symbol.wire.selects.is_some() {
                    self.select(&symbol.wire, &arguments)
                } else {
                    (self.oracle == Oracle::Smt).then(|| self.unfold(head, term))?
                }
            }
            Node::Deferred(_) => {
                let is_value = arguments.iter().all(|&argument| self.terms.is_type(argument));
                (is_value || self.oracle == Oracle::Smt).then(|| self.unfold(head, term))?
            }
            Node::Primitive(primitive) => self.primitive(primitive, term, &arguments),
            Node::Bottom => Some(head),
            Node::If(condition, yes, no) => {
                let (yes, no) = (self.call(yes, &arguments), self.call(no, &arguments));
                Some(self.choose(condition, yes, no))
            }
            Node::Case(..) => {
                let function = self.whnf(head);
                (function != head).then(|| self.call(function, &arguments))
            }
            _ => None,
        }
    }

    fn primitive(&mut self, primitive: Primitive, term: Term, arguments: &[Term]) -> Option<Term> {
        match (primitive, arguments) {
            (Primitive::Length, &[list]) => self.reduce_length(list),
            (Primitive::Map, &[function, list]) => Some(self.reduce_map(function, list)),
            (Primitive::Append, &[front, back]) => Some(self.reduce_append(front, back)),
            (Primitive::Equal | Primitive::Compare, _) => self.reduce_comparison(term),
            (Primitive::View(synonym), &[matcher, value]) => self.view(synonym, matcher, value),
            (Primitive::Operation(operation), _) => self.reduce_operation(operation, term),
            _ => None,
        }
    }

    pub fn call(&mut self, function: Term, arguments: &[Term]) -> Term {
        let call = self.terms.apply(function, arguments);
        self.whnf(call)
    }

    fn beta(&mut self, function: Term, arguments: &[Term]) -> Term {
        let (mut body, mut taken) = (function, 0);
        while let Node::Lambda(inner) = self.terms[body]
            && taken < arguments.len()
        {
            (body, taken) = (inner, taken + 1);
        }
        let body = self.terms.instantiate(body, &arguments[..taken]);
        self.call(body, &arguments[taken..])
    }

    fn unfold(&mut self, name: Term, call: Term) -> Option<Term> {
        let body = self.body(name)?;
        let unfolding = &self.evaluator.unfolding;
        if unfolding.iter().filter(|it| it.0 == name).count() >= MAX_REENTRY {
            return Some(self.seal(call));
        }
        let (_, arguments) = self.terms.spine(call);
        let allowance = self.evaluator.fuel.min(UNFOLDING_FUEL);
        let held_back = std::mem::replace(&mut self.evaluator.fuel, allowance) - allowance;
        self.evaluator.unfolding.push((name, call));
        let value = self.call(body, &arguments);
        self.evaluator.unfolding.pop();
        let finished = self.evaluator.fuel > 0;
        self.evaluator.fuel += held_back;
        self.evaluator.spent |= !finished;
        // A stub such as `valid = undefined` is a promise of code, not a proof that guards are dead.
        let is_stub = self.terms[value] == Node::Bottom && self.is_stub(body);
        Some(if finished && !is_stub { value } else { self.seal(call) })
    }

    /// Whether the term is `undefined` or a call of `error`, and nothing more.
    pub fn is_stub(&mut self, mut body: Term) -> bool {
        loop {
            body = match self.terms[body] {
                Node::Lambda(inner) | Node::App(inner, _) => inner,
                Node::Global(key) => {
                    return self.symbol(key).known.is_some_and(Known::always_fails);
                }
                _ => return false,
            }
        }
    }

    /// The definition of a name, if it is one that is looked into.
    pub fn body(&mut self, name: Term) -> Option<Term> {
        if let Some(&body) = self.evaluator.bodies.get(&name) {
            return body;
        }
        let (definition, refinement, local) = match self.terms[name] {
            Node::Deferred(index) => {
                let deferred = &self.evaluator.deferred[index as usize];
                (deferred.definition, deferred.refinement.clone(), true)
            }
            Node::Global(key) => (self.symbol(key).wire.definition?, Rc::default(), false),
            _ => return None,
        };
        let body = (definition.lines <= MAX_LINES && !definition.recursive)
            .then(|| self.import_under(definition.term, refinement))
            .filter(|&body| {
                let is_value = !matches!(self.terms[body], Node::Lambda(_));
                let small = self.fragment(definition.term).nodes.len() <= MAX_NODES;
                (small || (is_value && local))
                    && (is_value || !self.terms.any(body, |it| it == name))
            });
        self.evaluator.bodies.insert(name, body);
        body
    }

    fn construct(&mut self, con: Con, arguments: &[Term]) -> Term {
        let family = self.family(con.family);
        let fields = &arguments[arguments.len() - family.arity(con)..];
        if let (true, Some(sort), &[inner]) = (family.is_box(), family.sort, fields) {
            return self.rebox(inner, sort);
        }
        let strictness = &family.constructors[con.index as usize].strict;
        let forced: Vec<_> =
            fields.iter().zip(strictness).filter(|it| *it.1).map(|it| *it.0).collect();
        let value = self.terms.con(con, arguments);
        self.after(&forced, value)
    }

    fn case(&mut self, scrutinee: Term, alternatives: &[Alternative]) -> Term {
        let value = self.whnf(scrutinee);
        let (mut branches, mut default) = (Vec::new(), None);
        for alternative in alternatives {
            let condition = match alternative.test.map(|test| self.terms[test].clone()) {
                None => {
                    default = Some(alternative);
                    continue;
                }
                Some(Node::Constructor(con, _)) => self.is(value, con),
                Some(Node::Scalar(constant, Some(sort))) => {
                    let number = self.number(value, sort);
                    self.logic.compare(number, Relation::EQUAL, constant)
                }
                Some(_) => {
                    let case = self.terms.make(Node::Case(scrutinee, alternatives.into()));
                    return self.seal(case);
                }
            };
            if condition != Formula::FALSE {
                branches.push((condition, alternative));
            }
        }
        // Core's cases are exhaustive, so with no default the last branch needs no test.
        let certain = branches.iter().position(|it| it.0 == Formula::TRUE);
        branches.truncate(certain.map_or(usize::MAX, |index| index + 1));
        let last = default.filter(|_| certain.is_none()).or_else(|| Some(branches.pop()?.1));
        let Some(last) = last.filter(|_| self.terms[value] != Node::Bottom) else {
            return self.terms.bottom();
        };
        let mut result = self.enter(last, value);
        for (condition, alternative) in branches.into_iter().rev() {
            let branch = self.enter(alternative, value);
            result = self.choose(condition, branch, result);
        }
        self.after(&[value], result)
    }

    fn enter(&mut self, alternative: &Alternative, value: Term) -> Term {
        let mut bound = vec![value];
        if let Some(Node::Constructor(con, _)) =
            alternative.test.map(|test| self.terms[test].clone())
        {
            let arity = self.family(con.family).arity(con) as u32;
            if alternative.binders > arity {
                bound.extend(self.existentials(value, con));
            }
            let dictionaries = (alternative.binders + 1 - arity) - bound.len() as u32;
            bound.extend(
                (0..dictionaries).map(|it| self.terms.make(Node::Dictionary(value, con, it))),
            );
            bound.extend((0..arity).map(|index| self.field(value, con, index)));
        }
        let body = self.terms.instantiate(alternative.body, &bound);
        self.whnf(body)
    }

    fn select(&mut self, selector: &wire::Symbol, arguments: &[Term]) -> Option<Term> {
        let (family, positions) = (selector.subject?, selector.selects.as_ref()?);
        let (&record, rest) = arguments.get(selector.parameters.find('v')?..)?.split_first()?;
        if self.oracle == Oracle::Structural {
            return None;
        }
        if self.family(family).shape == wire::Shape::Newtype {
            return Some(self.call(record, rest));
        }
        let mut result = self.terms.bottom();
        for (index, position) in (0..).zip(positions) {
            let Some(position) = *position else { continue };
            let con = Con { family, index };
            let field = self.field(record, con, position);
            let (condition, value) = (self.is(record, con), self.call(field, rest));
            result = self.choose(condition, value, result);
        }
        Some(self.after(&[record], result))
    }

    /// Runs a synonym's matcher, with continuations that build its two outcomes.
    fn view(&mut self, family: Key, matcher: Term, value: Term) -> Option<Term> {
        let (name, _) = self.terms.spine(matcher);
        let (Node::Global(key), Oracle::Smt) = (&self.terms[name], self.oracle) else {
            return None;
        };
        let key = *key;
        if self.body(name).is_none() && self.symbol(key).known.is_none() {
            return None;
        }
        let [matched, unmatched] = [0, 1].map(|index| Con { family, index });
        let (arity, given) =
            (self.family(family).arity(matched), self.symbol(key).wire.continuation);
        let fields: Vec<_> =
            (0..arity as u32).rev().map(|it| self.terms.make(Node::Bound(it))).collect();
        let success = self.terms.con(matched, &fields);
        let success = (0..given).fold(success, |body, _| self.terms.make(Node::Lambda(body)));
        let failure = self.terms.con(unmatched, &[]);
        let failure = self.terms.make(Node::Lambda(failure));
        let outcome = self.call(matcher, &[value, success, failure]);
        (!matches!(self.terms[outcome], Node::Sealed(_))).then_some(outcome)
    }
}
