//! The paper's trace and evaluatedness of one function.

use airtight_coverage::{Outcomes, Point, Test, Walked};
use airtight_explain::{Detail, Lens};
use airtight_haskell::Node;
use airtight_logic::{Aspect, Formula, Term};
use airtight_wire::report::{Forcing, Inspection, Rows, TraceStep};
use indexmap::IndexSet;

use crate::rows::{lens, shapes};

/// Rows of one set. More would not be read.
const MAX_ROWS: usize = 24;
/// The trace shows every set after every clause, which is quadratic.
const MAX_STEPS: usize = 300;

/// The path holds what was known before the first clause.
pub fn inspect(at: &mut Point, walked: &Walked) -> Inspection {
    let description = at.eval.catalog.describe(walked.group.place);
    let lens = lens(at, walked, Detail::Constraints);
    let axioms = at.all_axioms();
    let mut trace = Vec::new();
    let mut divergences = Vec::new();
    at.scoped(|it| {
        it.assume(axioms);
        for (index, case) in walked.cases.iter().enumerate() {
            let (tests, logic) = (case.tests(), &mut it.eval.logic);
            let (runs, diverges, fails) = (
                logic.succeeds(&tests),
                logic.diverges(&tests),
                logic.falls_through(&tests, Formula::FALSE),
            );
            // Whether a shape is sure to diverge must not hang on claims about types, which are true.
            let untyped: Vec<_> =
                tests.iter().map(|test| Test::new(test.defined, test.passes)).collect();
            divergences.push([
                (diverges, fails),
                (logic.diverges(&untyped), logic.falls_through(&untyped, Formula::FALSE)),
            ]);
            let [covered, divergent, uncovered] = [runs, diverges, fails].map(|set| match index {
                0..MAX_STEPS => rows(it, &lens, set),
                _ => Rows { rows: Vec::new(), cut: true },
            });
            let clause = it.eval.catalog.describe(case.place);
            trace.push(TraceStep {
                span: clause.span,
                clause: clause.text,
                covered,
                uncovered,
                divergent,
            });
            it.assume(fails);
        }
    });
    let [diverges, surely] = [0, 1].map(|kind| {
        divergences.iter().map(|it| it[kind]).rfold(Formula::FALSE, |later, (diverges, fails)| {
            let later = at.eval.logic.and(fails, later);
            at.eval.logic.or(diverges, later)
        })
    });
    let evaluatedness = evaluatedness(at, walked, diverges, surely);
    let arguments = lens.argument_names();
    Inspection { name: description.text, span: description.span, arguments, trace, evaluatedness }
}

fn rows(at: &mut Point, lens: &Lens, set: Formula) -> Rows {
    let (mut shapes, cut) = at.scoped(|it| {
        it.assume(set);
        shapes(it, lens, MAX_ROWS)
    });
    shapes.sort_by(|a, b| a.order.cmp(&b.order));
    Rows { rows: shapes.into_iter().map(|shape| shape.row).collect(), cut }
}

/// A part of an argument is forced on the inputs for which ⊥ there, and only there, diverges.
fn evaluatedness(
    at: &mut Point,
    walked: &Walked,
    diverges: Formula,
    surely: Formula,
) -> Vec<Forcing> {
    let unknowns = at.eval.logic.unknowns_in(&[diverges]);
    let leaves: IndexSet<Term> =
        unknowns.iter().filter(|it| it.2 == Aspect::Defined).map(|it| it.1).collect();
    let (inputs, calls): (Vec<Term>, Vec<Term>) =
        leaves.iter().partition(|&&it| at.eval.terms.is_input(it));
    // An opaque call may force any part of what it is given.
    let mut passed = Vec::new();
    for &call in &calls {
        passed.extend(at.eval.inputs_of(call).into_iter().map(|input| (input, call)));
    }
    let parts: IndexSet<Term> =
        inputs.iter().copied().chain(passed.iter().map(|it| it.0)).collect();
    let mut forcings = Vec::new();
    for part in parts {
        let root = at.eval.terms.root(part);
        let Some(argument) = walked.subjects.iter().position(|&subject| subject == root) else {
            continue;
        };
        let suspects: Vec<_> = passed.iter().filter(|it| it.0 == part).map(|it| it.1).collect();
        let others: Vec<_> =
            leaves.iter().copied().filter(|&it| it != part && !suspects.contains(&it)).collect();
        let (missing, rest, there) =
            (!at.eval.defined(part), at.eval.all_defined(&others), holds_part(at, part));
        let lens = lens(at, walked, Detail::Forced(part));
        let premise = at.eval.logic.all(&[there, missing, rest]);
        let (mut found, cut) = at.scoped(|it| {
            it.assume(premise);
            it.assume(diverges);
            shapes(it, &lens, MAX_ROWS)
        });
        if cut {
            // Too many to list, and leaving some out would claim that they are not forced.
            found = at.scoped(|it| {
                it.assume(premise);
                shapes(it, &lens, 1).0
            });
        }
        found.sort_by(|a, b| a.order.cmp(&b.order));
        for shape in found {
            let escapes = at.eval.logic.all(&[premise, shape.formula, !surely]);
            let certain = !at.allows(escapes).may();
            forcings.push(Forcing {
                forced: shape.forced.unwrap_or_default(),
                shape: shape.row,
                argument,
                certain,
                deep: !suspects.is_empty(),
            });
        }
    }
    forcings
}

/// That the argument has the constructors which lead to this part.
fn holds_part(at: &mut Point, mut part: Term) -> Formula {
    let mut steps = Vec::new();
    while let Node::Field(parent, con, _) = at.eval.terms[part] {
        steps.push(at.eval.is_surely(parent, con));
        part = parent;
    }
    at.eval.logic.all(&steps)
}
