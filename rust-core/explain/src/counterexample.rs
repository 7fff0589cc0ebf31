//! One failing input, run through the evaluator before it is believed.

use airtight_haskell::{Evaluator, Node, Primitive, Solution, Substitution};
use airtight_logic::{Aspect, Formula, Relation, Term, View};
use airtight_runtime::stack::deep;
use airtight_solver::{Path, Solver};
use airtight_wire::Key;
use airtight_wire::report::Counterexample;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::callee::Callee;
use crate::calls::is_internal;
use crate::conditions::{Unknown, conditions, open_calls, written_call};
use crate::syntax::{HOLE, Level, Printer, prefix};
use crate::values::{Builder, Fill, Value};

/// An input that may reach a failure.
pub struct Found {
    /// It, in words.
    pub counterexample: Counterexample,
    /// What keeps the arguments alone from being sure to fail.
    pub obstacle: Option<String>,
}

/// None if the evaluator finds that the model's input does not fail after all.
pub fn counterexample(
    eval: &mut Evaluator,
    solver: &Solver,
    model: &Solution,
    callee: &Callee,
    names: &[(Term, Key)],
    fill: Fill,
) -> Option<Found> {
    let whole = eval.logic.all(&model.formulas);
    counterexample_once_reached(eval, solver, model, whole, callee, names, fill)
}

/// It is confirmed only if the values that it shows make `own` true all by themselves. The rest
/// of the model says that the place is reached, and may hang on inputs that have no name there.
pub fn counterexample_once_reached(
    eval: &mut Evaluator,
    solver: &Solver,
    model: &Solution,
    own: Formula,
    callee: &Callee,
    scope: &[(Term, Key)],
    fill: Fill,
) -> Option<Found> {
    let scope: Vec<_> = scope.iter().map(|it| (eval.evaluated(it.0), it.1)).collect();
    let failure = model.decided.then(|| eval.logic.all(&model.formulas))?;
    let mut unknowns = eval.logic.unknowns(&model.domains.keys().copied().collect::<Vec<_>>());
    unknowns.retain(|it| !matches!(it.2, Aspect::Holds));
    let opaque: Vec<Unknown> =
        unknowns.iter().copied().filter(|it| !is_transparent(eval, it.1)).collect();
    let passed = opaque.iter().flat_map(|it| eval.inputs_of(it.1)).collect::<IndexSet<_>>();
    let names =
        variable_names(eval, &scope, unknowns.iter().map(|it| it.1).chain(passed.iter().copied()));

    let mut builder = Builder::new(eval, model, &unknowns, fill);
    builder.passed = passed.iter().copied().collect();
    for &(term, variable) in names.iter().filter(|it| passed.contains(&it.0)) {
        let name = builder.eval.catalog.symbol(variable).wire.name.clone();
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
    let by_arguments = run(builder.eval, &values, failure).0;

    let mut variables = Vec::new();
    for &(term, variable) in names.iter().filter(|_| by_arguments != Formula::TRUE) {
        if builder.knows(term)
            && !ancestors(builder.eval, term).any(|it| values.iter().any(|value| value.0 == it))
            && let Some((name, value)) = named_value(&mut builder, term, variable)
        {
            values.push((term, value.plain));
            variables.extend((value.plain != term).then_some((name, value.written)));
        }
    }
    let (residue, mut substitution) = run(builder.eval, &values, failure);
    let left = builder.eval.logic.unknowns_in(&[residue]);
    if residue == Formula::FALSE {
        return None;
    }
    let written = [
        &arguments.iter().map(|it| (it.0, it.1.written)).collect::<Vec<_>>()[..],
        &values[arguments.len()..],
    ]
    .concat();
    let calls = open_calls(builder.eval, &opaque, &left, &mut substitution);
    let mut conditions = conditions(&mut builder, &calls, &written, &scope, callee);
    let unproved = unproved_constraints(builder.eval, model);
    builder.incomplete |= !unproved.is_empty();
    conditions.extend(unproved);
    let reached = left.iter().all(|it| builder.eval.terms.is_input(it.1))
        && model.satisfies(&builder.eval.logic, residue);
    let mut undecided = substitution.formula(builder.eval, own);
    if reached && undecided != Formula::TRUE {
        let mut shown = Formula::TRUE;
        for (name, term, value) in computed_variables(&mut builder, &scope, callee, undecided) {
            let fits = fits(builder.eval, term, value.plain);
            shown = builder.eval.logic.and(shown, fits);
            variables.push((name, value.written));
        }
        let shown = substitution.formula(builder.eval, shown);
        if model.satisfies(&builder.eval.logic, shown)
            && implies(builder.eval, solver, shown, undecided)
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
        .then(|| obstacle(builder.eval, by_arguments, &names));
    let arguments: Vec<_> = arguments.iter().map(|it| it.1.written).collect();
    let input = input(eval, callee, &arguments, &variables);
    Some(Found { counterexample: Counterexample { input, conditions, confirmed }, obstacle })
}

/// The constraints of the input's constructors that hang on how a type family is defined.
fn unproved_constraints(eval: &mut Evaluator, model: &Solution) -> Vec<String> {
    let mut unproved = Vec::new();
    for &constraint in &model.typing.constraints {
        let is_given =
            eval.logic.find(constraint, Aspect::Holds).is_some_and(|it| model.mentions(it));
        let (resolved, terms) =
            (model.typing.unifier.apply(&mut eval.terms, constraint), &eval.terms);
        let is_open =
            |ty| terms.any(ty, |it| matches!(terms[it], Node::TypeVariable(_) | Node::Skolem(..)));
        let is_trivial =
            matches!(terms[resolved], Node::Equality([.., left, right]) if left == right);
        if !is_given
            && !is_trivial
            && terms.any(resolved, |it| matches!(terms[it], Node::Family(..)) && is_open(it))
        {
            unproved.push(
                Printer { eval, names: &FxHashMap::default() }.show(resolved, Level::Operator),
            );
        }
    }
    unproved
}

fn run(eval: &mut Evaluator, values: &[(Term, Term)], formula: Formula) -> (Formula, Substitution) {
    let mut substitution = Substitution::new(values.iter().copied());
    eval.refuel();
    (substitution.formula(eval, formula), substitution)
}

/// Whether the evaluator can finish the leaf once it has values for the inputs.
fn is_transparent(eval: &mut Evaluator, leaf: Term) -> bool {
    let awaited = eval.awaited(eval.terms.root(leaf));
    eval.terms.is_input(leaf)
        || (!awaited.is_empty() && awaited.iter().all(|it| eval.terms.is_input(it.0)))
}

fn ancestors(eval: &Evaluator, term: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(term), |&it| {
        if let Node::Field(parent, ..) = eval.terms[it] { Some(parent) } else { None }
    })
}

/// The inputs that have a name in scope, outermost first.
fn variable_names(
    eval: &Evaluator,
    named: &[(Term, Key)],
    leaves: impl Iterator<Item = Term>,
) -> Vec<(Term, Key)> {
    let roots = leaves
        .flat_map(|leaf| [leaf].into_iter().chain(eval.terms.spine(leaf).1.to_vec()))
        .map(|it| eval.terms.root(it));
    let free = roots.filter_map(|root| {
        if let Node::Variable(key, _) = eval.terms[root] { Some((root, key)) } else { None }
    });
    let innermost: FxHashMap<_, _> = named.iter().copied().collect();
    let named =
        named.iter().filter(|it| eval.terms.is_input(it.0)).map(|it| (it.0, innermost[&it.0]));
    free.chain(named).collect::<IndexSet<_>>().into_iter().collect()
}

fn input(
    eval: &mut Evaluator,
    callee: &Callee,
    arguments: &[Term],
    variables: &[(String, Term)],
) -> String {
    let mut printer = Printer { eval, names: &FxHashMap::default() };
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
fn obstacle(eval: &mut Evaluator, residue: Formula, names: &[(Term, Key)]) -> String {
    let leaves: Vec<_> = eval.logic.unknowns_in(&[residue]).into_iter().map(|it| it.1).collect();
    // The place's own condition comes last, and says the most.
    let Some(&leaf) = leaves.last() else {
        return "no value could be made for an argument".to_owned();
    };
    let (mut head, mut arguments) = (eval.terms.root(leaf), Vec::new());
    loop {
        if let Some(call) = written_call(eval, head).filter(|it| !arguments.contains(it)) {
            arguments.push(call);
            head = call;
            continue;
        }
        head = match eval.terms[head].clone() {
            Node::App(..) if eval.is_primitive(head, Primitive::Length) => {
                eval.terms.root(eval.terms.spine(head).1[0])
            }
            Node::App(inner, _) | Node::Sealed(inner) => eval.terms.root(inner),
            _ => break,
        };
    }
    let name = names
        .iter()
        .find(|it| ancestors(eval, leaf).any(|ancestor| ancestor == it.0))
        .map(|it| it.1);
    let name =
        name.map(|it| eval.catalog.symbol(it).wire.name.clone()).filter(|it| !is_internal(it));
    let call = Printer { eval, names: &FxHashMap::default() }.show(head, Level::Operator);
    match (name, eval.terms.is_input(head)) {
        (Some(name), _) => format!("unknown value: {name}"),
        (None, true) if call == HOLE => {
            "unknown value: a result or an argument of an inner function".to_owned()
        }
        _ if call == HOLE => "opaque call: an expression that is not looked into".to_owned(),
        _ => format!("opaque call: {call}"),
    }
}

/// A formula that implies the given ones and mentions only the callee's arguments.
pub fn without_opaque_calls(
    eval: &mut Evaluator,
    formulas: &[Formula],
    callee: &Callee,
) -> Formula {
    let all = eval.logic.all(formulas);
    strengthen(eval, all, callee, &mut FxHashMap::default())
}

fn strengthen(
    eval: &mut Evaluator,
    formula: Formula,
    callee: &Callee,
    done: &mut FxHashMap<Formula, Formula>,
) -> Formula {
    if let Some(&stronger) = done.get(&formula) {
        return stronger;
    }
    let stronger = deep(|| match eval.logic.view(formula) {
        View::Constant(_) => formula,
        View::Inside(expr, _) | View::Outside(expr, _) => {
            let visible = eval.logic.unknowns(&[expr]).into_iter().all(|(_, leaf, aspect)| {
                let is_argument = |eval: &Evaluator, it| {
                    callee.arguments().iter().any(|argument| argument.0 == eval.terms.root(it))
                };
                aspect == Aspect::Holds
                    || (is_transparent(eval, leaf)
                        && eval.inputs_of(leaf).into_iter().all(|it| is_argument(eval, it)))
            });
            if visible { formula } else { Formula::FALSE }
        }
        view @ (View::And(left, right) | View::Or(left, right)) => {
            let both = [left, right].map(|side| strengthen(eval, side, callee, done));
            if matches!(view, View::And(..)) {
                eval.logic.all(&both)
            } else {
                eval.logic.any(&both)
            }
        }
    });
    done.insert(formula, stronger);
    stronger
}

/// A variable's name and its value in the model. None if the source cannot name it.
fn named_value(builder: &mut Builder, term: Term, variable: Key) -> Option<(String, Value)> {
    let symbol = builder.eval.catalog.symbol(variable);
    let name = Some(symbol.wire.name.clone()).filter(|it| !is_internal(it))?;
    let mut ty = builder.eval.import(symbol.wire.ty);
    // The type of an implicit parameter is its class, applied to its name and to its value's type.
    if name.starts_with('?') {
        ty = *builder.eval.terms.spine(ty).1.last()?;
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
        builder.eval.logic.unknowns_in(&[formula]).iter().map(|it| it.1).collect();
    hidden
        .retain(|&leaf| callee.arguments().iter().all(|it| it.0 != builder.eval.terms.root(leaf)));
    let mut variables = Vec::new();
    for &(term, variable) in scope.iter().filter(|_| !hidden.is_empty()) {
        if !builder.eval.terms.is_input(term)
            && builder.eval.inputs_of(term).iter().any(|it| hidden.contains(it))
        {
            let named = named_value(builder, term, variable);
            variables.extend(named.map(|(name, value)| (name, term, value)));
        }
    }
    variables
}

/// That the term has this value, as far as the value says anything.
fn fits(eval: &mut Evaluator, term: Term, value: Term) -> Formula {
    let mut parts = vec![eval.defined(term)];
    match eval.terms[value].clone() {
        Node::Con(con, fields) => {
            parts.push(eval.is(term, con));
            for (index, &field) in (0..).zip(&*fields) {
                let part = eval.field(term, con, index);
                parts.push(deep(|| fits(eval, part, field)));
            }
        }
        Node::Scalar(constant, Some(sort)) => {
            let number = eval.number(term, sort);
            parts.push(eval.logic.compare(number, Relation::EQUAL, constant));
        }
        _ => return Formula::TRUE,
    }
    eval.logic.all(&parts)
}

fn implies(eval: &mut Evaluator, solver: &Solver, premise: Formula, conclusion: Formula) -> bool {
    let exception = eval.logic.and(premise, !conclusion);
    !Path::new(solver, false).allows(eval, exception).may()
}
