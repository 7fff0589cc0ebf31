//! One failing input, run through the evaluator before it is believed.

use airtight_wire::report::Counterexample;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::calls::is_internal;
use super::conditions::{conditions, open_calls, written_call};
use super::syntax::{HOLE, Level, Printer, prefix};
use super::values::{Builder, Value};
use crate::eval::Substitution;
use crate::logic::{Aspect, Expr, Formula, Relation, View};
use crate::oracle::{Model, Path};
use crate::stack::deep;
use crate::term::{Node, Primitive, Term};
use crate::wire::Key;
use crate::world::World;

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
    pub(super) fn type_of(&self, world: &World, call: Term) -> Option<Term> {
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

pub(super) type Unknown = (Expr, Term, Aspect);

impl World<'_> {
    /// None if the evaluator finds that the model's input does not fail after all.
    pub fn counterexample(
        &mut self,
        model: &Model,
        callee: &Callee,
        names: &[(Term, Key)],
        fill: Fill,
    ) -> Option<Found> {
        let whole = self.logic.all(&model.formulas);
        self.counterexample_once_reached(model, whole, callee, names, fill)
    }

    /// It is confirmed only if the values that it shows make `own` true all by themselves. The rest
    /// of the model says that the place is reached, and may hang on inputs that have no name there.
    pub fn counterexample_once_reached(
        &mut self,
        model: &Model,
        own: Formula,
        callee: &Callee,
        scope: &[(Term, Key)],
        fill: Fill,
    ) -> Option<Found> {
        let scope: Vec<_> = scope.iter().map(|it| (self.evaluated(it.0), it.1)).collect();
        let failure = model.decided.then(|| self.logic.all(&model.formulas))?;
        let mut unknowns = self.logic.unknowns(&model.domains.keys().copied().collect::<Vec<_>>());
        unknowns.retain(|it| !matches!(it.2, Aspect::Holds));
        let opaque: Vec<Unknown> =
            unknowns.iter().copied().filter(|it| !self.is_transparent(it.1)).collect();
        let passed = opaque.iter().flat_map(|it| self.inputs_of(it.1)).collect::<IndexSet<_>>();
        let names = self
            .variable_names(&scope, unknowns.iter().map(|it| it.1).chain(passed.iter().copied()));

        let mut builder = Builder::new(self, model, &unknowns, fill);
        builder.passed = passed.iter().copied().collect();
        for &(term, variable) in names.iter().filter(|it| passed.contains(&it.0)) {
            let name = builder.world.symbol(variable).wire.name.clone();
            if !is_internal(&name) && !builder.names.values().any(|it| *it == name) {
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
                && let Some((name, value)) = named_value(&mut builder, term, variable)
            {
                values.push((term, value.plain));
                variables.extend((value.plain != term).then_some((name, value.written)));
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
        let calls = open_calls(builder.world, &opaque, &left, &mut substitution);
        let mut conditions = conditions(&mut builder, &calls, &written, &scope, callee);
        let unproved = builder.world.unproved_constraints(model);
        builder.incomplete |= !unproved.is_empty();
        conditions.extend(unproved);
        let reached = left.iter().all(|it| builder.world.terms.is_input(it.1))
            && model.satisfies(&builder.world.logic, residue);
        let mut undecided = substitution.formula(builder.world, own);
        if reached && undecided != Formula::TRUE {
            let mut shown = Formula::TRUE;
            for (name, term, value) in computed_variables(&mut builder, &scope, callee, undecided) {
                let fits = fits(builder.world, term, value.plain);
                shown = builder.world.logic.and(shown, fits);
                variables.push((name, value.written));
            }
            let shown = substitution.formula(builder.world, shown);
            if model.satisfies(&builder.world.logic, shown)
                && implies(builder.world, shown, undecided)
            {
                undecided = Formula::TRUE;
            }
        }
        let confirmed = undecided == Formula::TRUE && reached && !builder.incomplete;
        if !confirmed
            && arguments.is_empty()
            && variables.is_empty()
            && conditions.is_empty()
            && fill == Fill::Needed
        {
            return None;
        }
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
        let awaited = self.awaited(self.terms.root(leaf));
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
        match &variables[..] {
            [] => call,
            // This much can be pasted into GHCi.
            _ if matches!(callee, Callee::Named(..))
                && variables.iter().all(|it| it.starts_with('?')) =>
            {
                format!("let {} in {call}", variables.join("; "))
            }
            _ => format!("{call} where {}", variables.join("; ")),
        }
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
            if let Some(call) = written_call(self, head).filter(|it| !arguments.contains(it)) {
                arguments.push(call);
                head = call;
                continue;
            }
            head = match self.terms[head].clone() {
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
        let name = name.map(|it| self.symbol(it).wire.name.clone()).filter(|it| !is_internal(it));
        let call =
            Printer { world: self, names: &FxHashMap::default() }.show(head, Level::Operator);
        match (name, self.terms.is_input(head)) {
            (Some(name), _) => format!("unknown value: {name}"),
            (None, true) if call == HOLE => {
                "unknown value: a result or an argument of an inner function".to_owned()
            }
            _ if call == HOLE => "opaque call: an expression that is not looked into".to_owned(),
            _ => format!("opaque call: {call}"),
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

/// A variable's name and its value in the model. None if the source cannot name it.
fn named_value(builder: &mut Builder, term: Term, variable: Key) -> Option<(String, Value)> {
    let symbol = builder.world.symbol(variable);
    let name = Some(symbol.wire.name.clone()).filter(|it| !is_internal(it))?;
    let mut ty = builder.world.import(symbol.wire.ty);
    // The type of an implicit parameter is its class, applied to its name and to its value's type.
    if name.starts_with('?') {
        ty = *builder.world.terms.spine(ty).1.last()?;
    }
    Some((name, builder.value(term, Some(ty))))
}

/// The variables through which a formula sees inputs that have no name, such as that of a view.
fn computed_variables(
    builder: &mut Builder,
    scope: &[(Term, Key)],
    callee: &Callee,
    formula: Formula,
) -> Vec<(String, Term, Value)> {
    let mut hidden: Vec<_> =
        builder.world.logic.unknowns_in(&[formula]).iter().map(|it| it.1).collect();
    hidden
        .retain(|&leaf| callee.arguments().iter().all(|it| it.0 != builder.world.terms.root(leaf)));
    let mut variables = Vec::new();
    for &(term, variable) in scope.iter().filter(|_| !hidden.is_empty()) {
        if !builder.world.terms.is_input(term)
            && builder.world.inputs_of(term).iter().any(|it| hidden.contains(it))
        {
            let named = named_value(builder, term, variable);
            variables.extend(named.map(|(name, value)| (name, term, value)));
        }
    }
    variables
}

/// That the term has this value, as far as the value says anything.
fn fits(world: &mut World, term: Term, value: Term) -> Formula {
    let mut parts = vec![world.defined(term)];
    match world.terms[value].clone() {
        Node::Con(con, fields) => {
            parts.push(world.is(term, con));
            for (index, &field) in (0..).zip(&*fields) {
                let part = world.field(term, con, index);
                parts.push(deep(|| fits(world, part, field)));
            }
        }
        Node::Scalar(constant, Some(sort)) => {
            let number = world.number(term, sort);
            parts.push(world.logic.compare(number, Relation::EQUAL, constant));
        }
        _ => return Formula::TRUE,
    }
    world.logic.all(&parts)
}

fn implies(world: &mut World, premise: Formula, conclusion: Formula) -> bool {
    let exception = world.logic.and(premise, !conclusion);
    !Path::new(false).allows(world, exception).may()
}
