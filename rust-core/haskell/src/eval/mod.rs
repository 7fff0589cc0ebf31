//! Symbolic evaluation of Core, lazily and to weak head normal form.
//!
//! Evaluation never gets stuck on an unknown value: it branches, and gives a [`Node::If`] over the
//! outcomes, ⊥ among them. What cannot be looked into is a *leaf*, about which formulas speak.
//! When the inputs are constants every branch folds, and this is the concrete evaluator.

mod bits;
mod call;
mod compare;
mod congruence;
mod folds;
mod hazard;
mod inputs;
mod instances;
mod known;
mod library;
mod lists;
mod numbers;
mod observe;
mod rewrites;
mod substitute;
mod theory;

use airtight_logic::{Aspect, Expr, Formula, Logic, Relation, Sort, Term};
use airtight_runtime::stack::deep;
use airtight_wire::options::Oracle;
use airtight_wire::{self as wire, Builtins, Con, Definition, Handle, Host, Key, Request};
use rustc_hash::FxHashMap;

use call::{Call, Known};
use compare::Law;
pub use hazard::{Hazard, Lacking};
pub use library::{Elements, Face};
pub use substitute::Substitution;

use crate::catalog::{Catalog, Tables};
use crate::import::{self, Context, Environment, Refinement};
use crate::line::Cost;
use crate::model::Part;
use crate::term::{Alternative, Node, Primitive, Terms};
use crate::types::{self, Types};

/// Reductions for one step of a match. A chain of 10,000 `||` takes about 60,000.
const FUEL: u32 = 400_000;
/// Reductions for one call of a definition; helpers that call helpers can multiply.
const UNFOLDING_FUEL: u32 = 3_000;
/// What counts as a small definition.
const MAX_LINES: u32 = 30;
const MAX_NODES: usize = 600;
/// Enough for `twice (twice x)`; more would only unroll recursion.
const MAX_REENTRY: usize = 3;

/// Typical of real modules. Growing the table step by step took a twentieth of the time.
const BYTES_PER_TERM: usize = 24;

struct Deferred {
    variable: Key,
    definition: Definition,
    refinement: Refinement,
}

/// Gives the terms of one module their meaning, as formulas.
///
/// The public fields only grow or keep their own invariants, so no use of them can spoil what the
/// evaluator remembers.
pub struct Evaluator<'h> {
    /// Every term and type.
    pub terms: Terms,
    /// Every formula.
    pub logic: Logic,
    /// What the host says of names.
    pub catalog: Catalog<'h>,
    /// What the variables in scope stand for.
    pub environment: Environment,
    builtins: Builtins,
    word_bits: u8,
    oracle: Oracle,
    types: types::Memo,
    memo: Memo,
    budget: Budget,
}

#[derive(Default)]
struct Memo {
    known: FxHashMap<Key, Option<&'static Known>>,
    values: FxHashMap<Term, Term>,
    defined: FxHashMap<Term, Formula>,
    scalars: FxHashMap<(Term, Aspect), Option<Expr>>,
    fields: FxHashMap<(Term, Con, u32), Term>,
    bodies: FxHashMap<Term, Option<Term>>,
    deferred: Vec<Deferred>,
    /// For a leaf met inside a definition, the call that the user wrote.
    origins: FxHashMap<Term, Term>,
    /// Comparisons by opaque instances.
    laws: FxHashMap<Term, Law>,
    /// What each `[a .. b]` has evaluated to, with its sort and its bounds.
    ranges: FxHashMap<Term, (Sort, [Term; 2])>,
    /// The value of each `Rational`, where its fields do not show it.
    fractions: FxHashMap<Term, library::Fraction>,
    /// The unknown values that lie in the contents of another. See Note [Models].
    parts: FxHashMap<Term, Part>,
    predicates: folds::Predicates,
    structures: instances::Cache,
    argument_types: FxHashMap<Term, Handle>,
}

/// How far the evaluation under way has gone.
#[derive(Default)]
struct Budget {
    fuel: u32,
    /// The definitions being unfolded, each with its call, outermost first.
    unfolding: Vec<(Term, Term)>,
    /// How far a recursion over lists has followed branches rather than constructors.
    detours: u32,
    /// How many cells of lists the searches under way have passed.
    cells: u32,
}

/// The unqualified names of the functions whose uses have a [`Hazard`], or hide one.
pub fn partial_names() -> impl Iterator<Item = &'static str> {
    Known::partial_names()
}

impl<'h> Evaluator<'h> {
    /// For the module of this request. The host is asked nothing yet.
    pub fn new(host: &'h mut dyn Host, request: &Request, oracle: Oracle) -> Self {
        let tables = Tables { has_function: |it| Known::of(it).is_some(), model: library::model };
        let (logic, environment, types, memo, budget) = Default::default();
        Self {
            terms: Terms::with_capacity(request.size / BYTES_PER_TERM),
            logic,
            catalog: Catalog::new(host, request, tables),
            environment,
            builtins: request.builtins,
            word_bits: request.word_bits,
            oracle,
            types,
            memo,
            budget,
        }
    }

    /// For questions about types.
    pub fn types(&mut self) -> Types<'_, 'h> {
        Types::new(&mut self.terms, &mut self.catalog, &mut self.types)
    }

    /// The keys of the standard types.
    pub fn builtins(&self) -> Builtins {
        self.builtins
    }

    /// How much it looks into.
    pub fn oracle(&self) -> Oracle {
        self.oracle
    }

    /// The work so far, the solver's steps included.
    pub fn cost(&self) -> Cost {
        self.catalog.line.cost
    }

    /// Counts one unit of work, and now and then looks for Ctrl-C.
    pub fn tick(&mut self) {
        self.catalog.line.tick();
    }

    /// Whether something was left opaque because a budget ran out.
    pub fn gave_up(&self) -> bool {
        self.catalog.line.gave_up
    }

    /// Sets that, and gives what it was.
    pub fn replace_gave_up(&mut self, gave_up: bool) -> bool {
        std::mem::replace(&mut self.catalog.line.gave_up, gave_up)
    }

    /// Starts a new budget, and forgets any evaluation that a fault cut short.
    pub fn refuel(&mut self) {
        self.budget.fuel = FUEL;
        (self.budget.detours, self.budget.cells, self.memo.predicates.depth) = (0, 0, 0);
        self.budget.unfolding.clear();
    }

    /// The term or type under a handle, with what is bound in scope filled in.
    pub fn import(&mut self, handle: Handle) -> Term {
        self.import_under(handle, self.environment.refinement())
    }

    fn import_under(&mut self, handle: Handle, refinement: Refinement) -> Term {
        let context =
            Context { logic: &mut self.logic, environment: &mut self.environment, refinement };
        import::import(&mut self.terms, &mut self.catalog, context, handle)
    }

    /// The variable that a [`Node::Deferred`] defines.
    pub fn deferred_variable(&self, index: u32) -> Key {
        self.memo.deferred[index as usize].variable
    }

    /// For a leaf met inside a definition, the call of that definition.
    pub fn origin(&self, leaf: Term) -> Option<Term> {
        self.memo.origins.get(&leaf).copied()
    }

    /// Whether the leaf is a comparison of which more is known if instances are lawful.
    pub fn has_law(&self, leaf: Term) -> bool {
        self.memo.laws.contains_key(&leaf)
    }

    /// A term for a local definition, whose code is fetched only if it is evaluated.
    pub fn defer(&mut self, variable: Key, definition: Definition) -> Term {
        let refinement = self.environment.refinement();
        self.memo.deferred.push(Deferred { variable, definition, refinement });
        self.terms.make(Node::Deferred(self.memo.deferred.len() as u32 - 1))
    }

    /// Evaluates to weak head normal form. What is stuck, or runs out of fuel, becomes a leaf.
    pub fn whnf(&mut self, term: Term) -> Term {
        use Node::*;
        if !matches!(
            self.terms[term],
            Global(_) | Deferred(_) | Constructor(..) | App(..) | Case(..)
        ) {
            return term;
        }
        if let Some(&value) = self.memo.values.get(&term) {
            return value;
        }
        if !self.burn() {
            return self.terms.seal(term);
        }
        let value = deep(|| self.reduce(term)).unwrap_or_else(|| self.stuck(term));
        self.memo.values.insert(term, value);
        self.memo.values.entry(value).or_insert(value);
        value
    }

    /// The term's value if something has asked for it, and otherwise the term.
    pub fn evaluated(&self, term: Term) -> Term {
        self.memo.values.get(&term).copied().unwrap_or(term)
    }

    /// Whether nothing is known of the outermost form of an evaluated term.
    pub fn is_leaf(&self, value: Term) -> bool {
        !matches!(self.terms[value], Node::Con(..) | Node::Scalar(..) | Node::If(..) | Node::Bottom)
    }

    fn burn(&mut self) -> bool {
        self.tick();
        self.catalog.line.gave_up |= self.budget.fuel == 0 && self.budget.unfolding.is_empty();
        self.budget.fuel = self.budget.fuel.saturating_sub(1);
        self.budget.fuel > 0
    }

    fn stuck(&mut self, term: Term) -> Term {
        let is_call = |it: &&(Term, Term)| it.0 != it.1;
        if let Some(&(_, call)) = self.budget.unfolding.iter().find(is_call) {
            self.memo.origins.insert(term, call);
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
                let symbol = self.catalog.symbol(key);
                if let Some(known) = self.known(key) {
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

    /// Applies a function, and evaluates the result.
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
        let unfolding = &self.budget.unfolding;
        if unfolding.iter().filter(|it| it.0 == name).count() >= MAX_REENTRY {
            return Some(self.terms.seal(call));
        }
        let (_, arguments) = self.terms.spine(call);
        let allowance = self.budget.fuel.min(UNFOLDING_FUEL);
        let held_back = std::mem::replace(&mut self.budget.fuel, allowance) - allowance;
        self.budget.unfolding.push((name, call));
        let value = self.call(body, &arguments);
        self.budget.unfolding.pop();
        let finished = self.budget.fuel > 0;
        self.budget.fuel += held_back;
        self.catalog.line.gave_up |= !finished;
        // A stub such as `valid = undefined` is a promise of code, not a proof that guards are dead.
        let is_stub = self.terms[value] == Node::Bottom && self.is_stub(body);
        Some(if finished && !is_stub { value } else { self.terms.seal(call) })
    }

    /// Whether the term is `undefined` or a call of `error`, and nothing more.
    pub fn is_stub(&mut self, mut body: Term) -> bool {
        loop {
            body = match self.terms[body] {
                Node::Lambda(inner) | Node::App(inner, _) => inner,
                Node::Global(key) => {
                    return self.known(key).is_some_and(Known::always_fails);
                }
                _ => return false,
            }
        }
    }

    /// The definition of a name, if it is one that is looked into.
    pub fn body(&mut self, name: Term) -> Option<Term> {
        if let Some(&body) = self.memo.bodies.get(&name) {
            return body;
        }
        let (definition, refinement, local) = match self.terms[name] {
            Node::Deferred(index) => {
                let deferred = &self.memo.deferred[index as usize];
                (deferred.definition, deferred.refinement.clone(), true)
            }
            Node::Global(key) => {
                (self.catalog.symbol(key).wire.definition?, Refinement::default(), false)
            }
            _ => return None,
        };
        let body = (definition.lines <= MAX_LINES && !definition.recursive)
            .then(|| self.import_under(definition.term, refinement))
            .filter(|&body| {
                let is_value = !matches!(self.terms[body], Node::Lambda(_));
                let small = self.catalog.fragment(definition.term).nodes.len() <= MAX_NODES;
                (small || (is_value && local))
                    && (is_value || !self.terms.any(body, |it| it == name))
            });
        self.memo.bodies.insert(name, body);
        body
    }

    fn construct(&mut self, con: Con, arguments: &[Term]) -> Term {
        let family = self.catalog.family(con.family);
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
                    return self.terms.seal(case);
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
            let arity = self.catalog.family(con.family).arity(con) as u32;
            if alternative.binders > arity {
                bound.extend(self.types().existentials(value, con));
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
        if self.catalog.family(family).shape == wire::Shape::Newtype {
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
        if self.body(name).is_none() && !self.catalog.symbol(key).known {
            return None;
        }
        let [matched, unmatched] = [0, 1].map(|index| Con { family, index });
        let (arity, given) = (
            self.catalog.family(family).arity(matched),
            self.catalog.symbol(key).wire.continuation,
        );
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
