//! What to say of a match that can fail.

use airtight_coverage::{Point, Walked};
use airtight_explain::message::{self, Gap};
use airtight_explain::{Callee, Detail, Fill, Shape, counterexample_once_reached};
use airtight_solver::Answer;
use airtight_wire::MatchKind;
use airtight_wire::report::{Counterexample, Warning, WarningKind};

use crate::blank::{context, warning};
use crate::rows::{lens, shapes};

/// Missing patterns in a report. Twenty clauses can leave a million.
const MAX_ROWS: usize = 10_000;
/// Gaps tried in the hope of a counterexample that hangs on nothing opaque.
const ATTEMPTS: usize = 4;

/// With `whole`, it lists more missing patterns than a message shows.
pub fn gap(at: &mut Point, walked: &mut Walked, whole: bool) -> Option<Warning> {
    let flag = walked.group.kind.exhaustiveness_flag();
    let answer = at.request().is_on(flag).then(|| at.reachable()).filter(|it| it.may())?;
    let lawless = at.only_laws_missing(walked);
    let mut counterexample = example(at, walked);
    at.prefer_members(walked);
    let (lens, shown) = (lens(at, walked, Detail::Patterns), at.request().max_uncovered);
    let (shapes, cut) = shapes(at, &lens, if whole { MAX_ROWS } else { shown.max(ATTEMPTS) });
    for shape in shapes.iter().take(ATTEMPTS) {
        if counterexample.as_ref().is_none_or(|it| !it.confirmed) {
            let other = at.scoped(|it| {
                it.assume(shape.formula);
                example(it, walked)
            });
            counterexample =
                other.filter(|it| it.confirmed || counterexample.is_none()).or(counterexample);
        }
    }
    let mut listed: Vec<_> = shapes.iter().take(shown).collect();
    listed.sort_by_key(|shape| &shape.order);
    let confirmed = counterexample.as_ref().is_some_and(|it| it.confirmed);
    let gap = Gap {
        context: context(at, walked.group),
        types: walked
            .group
            .subjects
            .iter()
            .map(|it| at.eval.catalog.describe(it.ty).text)
            .collect(),
        rows: listed.iter().map(|shape| shape.written()).collect(),
        more: cut || shapes.len() > shown,
        guards: failing_lines(at, walked, &listed),
        counterexample,
        lawless,
        undecided: !confirmed && (answer == Answer::Undecided || at.eval.gave_up()),
    };
    let text = message::gap(&gap, at.request().unicode);
    let mut shapes = shapes;
    shapes.sort_by(|a, b| a.order.cmp(&b.order));
    Some(Warning {
        missing: shapes
            .into_iter()
            .map(|shape| shape.row)
            .filter(|row| !row.patterns.is_empty())
            .collect(),
        missing_cut: cut,
        counterexample: gap.counterexample,
        undecided: gap.undecided,
        ..warning(at, WarningKind::Incomplete, walked.group.place, flag, text)
    })
}

fn example(at: &mut Point, walked: &Walked) -> Option<Counterexample> {
    let formulas = walked.formulas();
    let mut exprs = at.eval.logic.tested(&formulas).to_vec();
    let (own, around) = (at.eval.logic.unknowns(&exprs), at.eval.logic.unknowns_in(at.assumed()));
    // An opaque test further out may rule out the value that an input would be shown with.
    let inputs: Vec<_> = own.iter().flat_map(|it| at.eval.inputs_of(it.1)).collect();
    for (expr, leaf, _) in around {
        if !at.eval.terms.is_input(leaf)
            && at.eval.inputs_of(leaf).iter().any(|it| inputs.contains(it))
        {
            exprs.push(expr);
        }
    }
    let model = at.witness(Some(&exprs))?;
    let arguments = at.typed_subjects(walked);
    let callee = match walked.group.kind {
        _ if at.is_function(walked.group) => {
            Callee::Named(at.eval.catalog.describe(walked.group.place).text, arguments)
        }
        MatchKind::Lambda
        | MatchKind::LambdaCase
        | MatchKind::LambdaCases
        | MatchKind::Proc
        | MatchKind::ArrowBinding
        | MatchKind::LazyPattern => Callee::Anonymous(arguments),
        _ => Callee::Inner(arguments),
    };
    // A clause's own names are not in scope at the match, but read well as names of arguments.
    let own = if matches!(callee, Callee::Named(..)) { walked.names() } else { &[] };
    let names = [own, at.names()].concat();
    let fails = at.falls_through_all(walked);
    let solver = at.solver().clone();
    let found =
        counterexample_once_reached(at.eval, &solver, &model, fails, &callee, &names, Fill::Needed);
    found.map(|it| it.counterexample)
}

fn failing_lines(at: &mut Point, walked: &Walked, shapes: &[&Shape]) -> Vec<u32> {
    let gaps: Vec<_> = shapes.iter().map(|shape| shape.formula).collect();
    let clauses = at.failing_guards(walked, &gaps);
    clauses.into_iter().map(|place| at.eval.catalog.describe(place).span.line).collect()
}
