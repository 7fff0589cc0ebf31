//! One failing input, run through the evaluator before it is believed.

use airtight_report::Counterexample;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::syntax::{Level, Printer, prefix};
use super::values::Builder;
use crate::eval::Substitution;
use crate::logic::{Aspect, Expr, Formula, View};
use crate::oracle::Model;
use crate::stack::deep;
use crate::term::{Node, Primitive, Term};
use crate::wire::{Con, Key};
use crate::world::World;

const MAX_CONDITIONS: usize = 4;

/// What is being given the input: arguments, each with its type.
pub enum Callee {
    Named(String, Vec<(Term, Term)>),
    Anonymous(Vec<(Term, Term)>),
    /// These are computed, so the input is the variables that they are computed from.
    Inner(Vec<(Term, Term)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    /// `_` where the match never looks.
    Needed,
    /// A value everywhere, since code beyond the match has to run.
    Everything,
}

pub struct Found {
    pub counterexample: Counterexample,
    /// What keeps the arguments alone from being sure to fail.
    pub obstacle: Option<String>,
}

impl Callee {
    fn type_of(&self, world: &World, call: Term) -> Option<Term> {
        let Self::Inner(subjects) = self else { return None };
        subjects.iter().find(|it| world.evaluated(it.0) == world.evaluated(call)).map(|it| it.1)
    }

    fn arguments(&self) -> &[(Term, Term)] {
        match self {
            Self::Named(_, arguments) | Self::Anonymous(arguments) => arguments,
            Self::Inner(_) => &[],
        }
    }
}

type Unknown = (Expr, Term, Aspect);

impl World<'_> {
    /// None if the evaluator finds that the model's input does not fail after all.
    pub fn counterexample(
        &mut self,
        model: &Model,
        callee: &Callee,
        names: &[(Term, Key)],
        fill: Fill,
    ) -> Option<Found> {
        let failure = model.decided.then(|| self.logic.all(&model.formulas))?;
        let mut unknowns = self.logic.unknowns(&model.domains.keys().copied().collect::<Vec<_>>());
        unknowns.retain(|it| !matches!(it.2, Aspect::Holds));
        let opaque: Vec<Unknown> =
            unknowns.iter().copied().filter(|it| !self.is_transparent(it.1)).collect();
        let passed = opaque.iter().flat_map(|it| self.inputs_of(it.1)).collect::<IndexSet<_>>();
        let names = self
            .variable_names(names, unknowns.iter().map(|it| it.1).chain(passed.iter().copied()));

        let mut builder = Builder::new(self, model, &unknowns, fill);
        builder.passed = passed.iter().copied().collect();
        for &(term, variable) in names.iter().filter(|it| passed.contains(&it.0)) {
            let name = builder.world.symbol(variable).wire.name.clone();
            if !builder.names.values().any(|it| *it == name) {
                builder.names.insert(term, name);
            }
        }
        let arguments: Vec<_> = callee
            .arguments()
            .iter()
            .map(|&(term, ty)| (term, builder.value(term, Some(ty))))
            .collect();
        let mut values: Vec<_> = arguments.iter().map(|it| (it.0, it.1.plain)).collect();
        let by_arguments = builder.world.run(&values, failure).0;

        let mut variables = Vec::new();
        for &(term, variable) in names.iter().filter(|_| by_arguments != Formula::TRUE) {
            if builder.knows(term)
                && !builder.world.ancestors(term).any(|it| values.iter().any(|value| value.0 == it))
            {
                let symbol = builder.world.symbol(variable);
                let ty = builder.world.import(symbol.wire.ty);
                let value = builder.value(term, Some(ty));
                values.push((term, value.plain));
                variables.extend(
                    (value.plain != term).then(|| (symbol.wire.name.clone(), value.written)),
                );
            }
        }
        let (residue, mut substitution) = builder.world.run(&values, failure);
        let left = builder.world.logic.unknowns_in(&[residue]);
        if residue == Formula::FALSE {
            return None;
        }
        let written = [
            &arguments.iter().map(|it| (it.0, it.1.written)).collect::<Vec<_>>()[..],
            &values[arguments.len()..],
        ]
        .concat();
        let mut conditions =
            conditions(&mut builder, &opaque, &left, &mut substitution, &written, callee);
        let unproved = builder.world.unproved_constraints(model);
        builder.incomplete |= !unproved.is_empty();
        conditions.extend(unproved);
        // What is left of inputs that have no name here only says that this place is reached.
        let reached = left.iter().all(|it| builder.world.terms.is_input(it.1))
            && model.satisfies(&builder.world.logic, residue);
        let confirmed = reached && !builder.incomplete;
        let obstacle = (by_arguments != Formula::TRUE || builder.incomplete)
            .then(|| builder.world.obstacle(by_arguments, &names));
        let arguments: Vec<_> = arguments.iter().map(|it| it.1.written).collect();
        let input = self.input(callee, &arguments, &variables);
        Some(Found { counterexample: Counterexample { input, conditions, confirmed }, obstacle })
    }

    /// The constraints of the input's constructors that hang on how a type family is defined.
    fn unproved_constraints(&mut self, model: &Model) -> Vec<String> {
        let mut unproved = Vec::new();
        for &constraint in &model.typing.constraints {
            let is_given =
                self.logic.find(constraint, Aspect::Holds).is_some_and(|it| model.mentions(it));
            let (resolved, terms) =
                (model.typing.unifier.apply(&mut self.terms, constraint), &self.terms);
            let is_open = |ty| {
                terms.any(ty, |it| matches!(terms[it], Node::TypeVariable(_) | Node::Skolem(..)))
            };
            let is_trivial =
                matches!(terms[resolved], Node::Equality([.., left, right]) if left == right);
            if !is_given
                && !is_trivial
                && terms.any(resolved, |it| matches!(terms[it], Node::Family(..)) && is_open(it))
            {
                unproved.push(
                    Printer { world: self, names: &FxHashMap::default() }
                        .show(resolved, Level::Operator),
                );
            }
        }
        unproved
    }

    fn run(&mut self, values: &[(Term, Term)], formula: Formula) -> (Formula, Substitution) {
        let mut substitution = Substitution::new(values.iter().copied());
        self.evaluator.refuel();
        (substitution.formula(self, formula), substitution)
    }

    /// Whether the evaluator can finish the leaf once it has values for the inputs.
    fn is_transparent(&mut self, leaf: Term) -> bool {
        let awaited = self.awaited(leaf);
        self.terms.is_input(leaf)
            || (!awaited.is_empty() && awaited.iter().all(|it| self.terms.is_input(it.0)))
    }

    fn ancestors(&self, term: Term) -> impl Iterator<Item = Term> {
        std::iter::successors(Some(term), |&it| {
            if let Node::Field(parent, ..) = self.terms[it] { Some(parent) } else { None }
        })
    }

    /// The inputs that have a name in scope, outermost first.
    fn variable_names(
        &self,
        named: &[(Term, Key)],
        leaves: impl Iterator<Item = Term>,
    ) -> Vec<(Term, Key)> {
        let roots = leaves
            .flat_map(|leaf| [leaf].into_iter().chain(self.terms.spine(leaf).1.to_vec()))
            .map(|it| self.terms.root(it));
        let free = roots.filter_map(|root| {
            if let Node::Variable(key, _) = self.terms[root] { Some((root, key)) } else { None }
        });
        let innermost: FxHashMap<_, _> = named.iter().copied().collect();
        let named =
            named.iter().filter(|it| self.terms.is_input(it.0)).map(|it| (it.0, innermost[&it.0]));
        free.chain(named).collect::<IndexSet<_>>().into_iter().collect()
    }

    fn input(
        &mut self,
        callee: &Callee,
        arguments: &[Term],
        variables: &[(String, Term)],
    ) -> String {
        let mut printer = Printer { world: self, names: &FxHashMap::default() };
        let variables: Vec<_> = variables
            .iter()
            .map(|(name, value)| {
                format!("{} = {}", prefix(name), printer.show(*value, Level::Operator))
            })
            .collect();
        let arguments: Vec<_> = arguments.iter().map(|&it| printer.show(it, Level::Atom)).collect();
        let call = match callee {
            Callee::Named(name, _) => [&[prefix(name)], &arguments[..]].concat().join(" "),
            _ if arguments.is_empty() && variables.is_empty() => {
                return "any input".to_owned();
            }
            _ if arguments.is_empty() => return variables.join(", "),
            _ => format!(
                "the argument{} {}",
                if arguments.len() > 1 { "s" } else { "" },
                arguments.join(" ")
            ),
        };
        if variables.is_empty() { call } else { format!("{call} where {}", variables.join("; ")) }
    }

    /// The first thing that the formula still depends on.
    fn obstacle(&mut self, residue: Formula, names: &[(Term, Key)]) -> String {
        let leaves: Vec<_> =
            self.logic.unknowns_in(&[residue]).into_iter().map(|it| it.1).collect();
        // The place's own condition comes last, and says the most.
        let Some(&leaf) = leaves.last() else {
            return "no value could be made for an argument".to_owned();
        };
        let (mut head, mut arguments) = (self.terms.root(leaf), Vec::new());
        loop {
            head = match self.terms[head].clone() {
                _ if self
                    .evaluator
                    .origins
                    .get(&head)
                    .is_some_and(|it| !arguments.contains(it)) =>
                {
                    arguments.push(self.evaluator.origins[&head]);
                    self.evaluator.origins[&head]
                }
                Node::App(..) if self.is_primitive(head, Primitive::Length) => {
                    self.terms.root(self.terms.spine(head).1[0])
                }
                Node::App(inner, _) | Node::Sealed(inner) => self.terms.root(inner),
                _ => break,
            };
        }
        let name = names
            .iter()
            .find(|it| self.ancestors(leaf).any(|ancestor| ancestor == it.0))
            .map(|it| it.1);
        match (name, self.terms.is_input(head)) {
            (Some(variable), _) => format!("unknown value: {}", self.symbol(variable).wire.name),
            (None, true) if !matches!(self.terms[head], Node::Variable(..)) => {
                "unknown value: a result or an argument of an inner function".to_owned()
            }
            _ => format!(
                "opaque call: {}",
                Printer { world: self, names: &FxHashMap::default() }.show(head, Level::Operator)
            ),
        }
    }

    /// A formula that implies the given ones and mentions only the callee's arguments.
    pub fn without_opaque_calls(&mut self, formulas: &[Formula], callee: &Callee) -> Formula {
        let all = self.logic.all(formulas);
        self.strengthen(all, callee, &mut FxHashMap::default())
    }

    fn strengthen(
        &mut self,
        formula: Formula,
        callee: &Callee,
        done: &mut FxHashMap<Formula, Formula>,
    ) -> Formula {
        if let Some(&stronger) = done.get(&formula) {
            return stronger;
        }
        let stronger = deep(|| match self.logic.view(formula) {
            View::Constant(_) => formula,
            View::Inside(expr, _) | View::Outside(expr, _) => {
                let visible = self.logic.unknowns(&[expr]).into_iter().all(|(_, leaf, aspect)| {
                    let is_argument = |world: &Self, it| {
                        callee.arguments().iter().any(|argument| argument.0 == world.terms.root(it))
                    };
                    aspect == Aspect::Holds
                        || (self.is_transparent(leaf)
                            && self.inputs_of(leaf).into_iter().all(|it| is_argument(self, it)))
                });
                if visible { formula } else { Formula::FALSE }
            }
            view @ (View::And(left, right) | View::Or(left, right)) => {
                let both = [left, right].map(|side| self.strengthen(side, callee, done));
                if matches!(view, View::And(..)) {
                    self.logic.all(&both)
                } else {
                    self.logic.any(&both)
                }
            }
        });
        done.insert(formula, stronger);
        stronger
    }
}

/// What the model asks of the opaque calls that still matter, in terms of the calls that the user wrote.
fn conditions(
    builder: &mut Builder,
    opaque: &[Unknown],
    left: &[Unknown],
    substitution: &mut Substitution,
    written: &[(Term, Term)],
    callee: &Callee,
) -> Vec<String> {
    let mut calls = IndexSet::new();
    for &(_, leaf, _) in opaque {
        let world = &mut *builder.world;
        let (root, now) = (world.terms.root(leaf), substitution.term(world, leaf));
        let now = world.whnf(now);
        if left.iter().any(|it| it.1 == now) {
            calls.insert(world.evaluator.origins.get(&root).copied().unwrap_or(root));
        }
    }
    let mut shown = Substitution::new(written.iter().copied());
    let mut found = Vec::<String>::new();
    for call in calls {
        let incomplete = builder.incomplete;
        let ty = callee.type_of(builder.world, call);
        let (outcome, call_written) = (builder.value(call, ty), shown.term(builder.world, call));
        builder.incomplete = incomplete;
        let mut printer = Printer { world: builder.world, names: &builder.names };
        let view = match printer.world.terms[printer.world.terms.spine(call).0] {
            Node::Primitive(Primitive::View(family)) => {
                printer.world.terms.spine(call_written).1.last().map(|&it| (family, it))
            }
            _ => None,
        };
        let text = match (view, printer.world.terms[outcome.written].clone()) {
            (Some((family, subject)), Node::Con(Con { index: 1, .. }, _)) => {
                let name = printer.world.constructor_name(Con { family, index: 0 });
                format!(
                    "{} does not match {}",
                    printer.show(subject, Level::Operator),
                    prefix(&name)
                )
            }
            (Some((_, subject)), Node::Con(..)) => format!(
                "{} matches {}",
                printer.show(subject, Level::Operator),
                printer.show(outcome.written, Level::Operator)
            ),
            (_, Node::Con(..) | Node::Scalar(..)) => format!(
                "{} is {}",
                printer.show(call_written, Level::Operator),
                printer.show(outcome.written, Level::Operator)
            ),
            _ => format!("{} returns", printer.show(call_written, Level::Operator)),
        };
        found.push(text);
    }
    if found.iter().any(|it| !it.ends_with(" returns")) {
        found.retain(|it| !it.ends_with(" returns"));
    }
    let excess = found.len().saturating_sub(MAX_CONDITIONS);
    if excess > 0 {
        found.truncate(MAX_CONDITIONS);
        found[MAX_CONDITIONS - 1] += &format!(" (and {excess} more)");
    }
    found
}
