//! What a possible counterexample asks of the calls that cannot be looked into.

use airtight_haskell::{Evaluator, Node, Primitive, Substitution};
use airtight_logic::{Aspect, Expr, Term};
use airtight_runtime::fault::{self, Fault};
use airtight_wire::{Con, Key};
use indexmap::IndexSet;

use crate::callee::Callee;
use crate::calls::is_internal;
use crate::syntax::{HOLE, Level, Printer, prefix};
use crate::values::Builder;

const MAX_CONDITIONS: usize = 4;

pub type Unknown = (Expr, Term, Aspect);

/// The opaque calls that still matter after the substitution, as the user wrote them.
pub fn open_calls(
    eval: &mut Evaluator,
    opaque: &[Unknown],
    left: &[Unknown],
    substitution: &mut Substitution,
) -> IndexSet<Term> {
    let mut calls = IndexSet::new();
    for &(_, leaf, _) in opaque {
        let (root, now) = (eval.terms.root(leaf), substitution.term(eval, leaf));
        let now = eval.whnf(now);
        if left.iter().any(|it| it.1 == now) {
            calls.insert(written_call(eval, root).unwrap_or(root));
        }
    }
    calls
}

/// For a leaf met inside a definition, the call of that definition, unless GHC made the call.
pub fn written_call(eval: &mut Evaluator, leaf: Term) -> Option<Term> {
    let call = eval.origin(leaf)?;
    match eval.terms[eval.terms.spine(call).0].clone() {
        Node::Global(key) if is_internal(&eval.catalog.symbol(key).wire.name) => None,
        _ => Some(call),
    }
}

/// What the model has each call return. `written` gives the inputs' values, and `names` the
/// variables in scope.
pub fn conditions(
    builder: &mut Builder,
    calls: &IndexSet<Term>,
    written: &[(Term, Term)],
    names: &[(Term, Key)],
    callee: &Callee,
) -> Vec<String> {
    let incomplete = builder.incomplete;
    let results = survive(|| named_results(builder, calls, names)).unwrap_or_default();
    let mut shown = Substitution::new(written.iter().copied().chain(results));
    let worded =
        calls.iter().map(|&call| survive(|| condition(builder, call, &mut shown, callee))?);
    let worded: Vec<_> = worded.collect();
    builder.incomplete = incomplete;

    let unworded = worded.iter().filter(|it| it.is_none()).count();
    let found: IndexSet<_> = worded.into_iter().flatten().collect();
    let only_returns = found.iter().all(|it| it.ends_with(" returns"));
    let mut found: Vec<_> =
        found.into_iter().filter(|it| only_returns || !it.ends_with(" returns")).collect();
    let more = unworded + found.len().saturating_sub(MAX_CONDITIONS);
    found.truncate(MAX_CONDITIONS);
    if let Some(last) = found.last_mut().filter(|_| more > 0) {
        *last += &format!(" (and {more} more)");
    }
    found
}

/// A condition that cannot be worded, as when an old dump lacks a name, must not cost the verdict.
fn survive<R>(work: impl FnOnce() -> R) -> Option<R> {
    match fault::catch(work) {
        Err(Fault::Cancelled) => Fault::Cancelled.raise(),
        outcome => outcome.ok(),
    }
}

/// The parts of one call's result that a pattern names and another call is given, with their values.
fn named_results(
    builder: &mut Builder,
    calls: &IndexSet<Term>,
    names: &[(Term, Key)],
) -> Vec<(Term, Term)> {
    let mut results = Vec::new();
    for &(part, variable) in names {
        let terms = &builder.eval.terms;
        if matches!(terms[part], Node::Field(..))
            && !terms.is_input(part)
            && calls.iter().any(|&call| terms.any(call, |it| it == part))
        {
            let name = builder.eval.catalog.symbol(variable).wire.name.clone();
            if !is_internal(&name) && !builder.names.values().any(|it| *it == name) {
                builder.names.insert(part, name);
            }
            builder.passed.insert(part);
            results.push((part, builder.value(part, None).written));
        }
    }
    results
}

/// None if the source has no way to write the call.
fn condition(
    builder: &mut Builder,
    call: Term,
    shown: &mut Substitution,
    callee: &Callee,
) -> Option<String> {
    let ty = callee.type_of(builder.eval, call);
    // Of a call that is known in part, such as `reverse`, the leaf holds only the rest.
    let whole = match builder.eval.terms[call] {
        Node::Sealed(inner) if !builder.eval.is_leaf(builder.eval.evaluated(inner)) => inner,
        _ => call,
    };
    let names = builder.names.clone();
    let (outcome, written) = (builder.value(whole, ty).written, shown.term(builder.eval, call));
    let eval = &mut *builder.eval;
    let view = match eval.terms[eval.terms.spine(call).0] {
        Node::Primitive(Primitive::View(family)) => {
            eval.terms.spine(written).1.last().map(|&it| (family, it))
        }
        _ => None,
    };
    let mut printer = Printer { eval, names: &names };
    let subject = printer.show(view.map_or(written, |it| it.1), Level::Operator);
    let claim = match (view, printer.eval.terms[outcome].clone()) {
        (Some((family, _)), Node::Con(Con { index: 1, .. }, _)) => {
            let name = printer.eval.catalog.constructor_name(Con { family, index: 0 });
            format!("does not match {}", prefix(&name))
        }
        (Some(_), Node::Con(..)) => format!("matches {}", printer.show(outcome, Level::Operator)),
        (_, Node::Con(..) | Node::Scalar(..)) => {
            format!("is {}", printer.show(outcome, Level::Operator))
        }
        _ => "returns".to_owned(),
    };
    (subject != HOLE).then(|| format!("{subject} {claim}"))
}
