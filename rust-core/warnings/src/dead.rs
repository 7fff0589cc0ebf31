//! What to say of a clause that never runs, and of a bang that forces nothing.

use airtight_coverage::{Cause, Liveness, Point, Survey, Walked};
use airtight_explain::Detail;
use airtight_explain::message::{self, Reason};
use airtight_wire::report::{Row, Warning, WarningKind};
use airtight_wire::{Handle, MatchKind};

use crate::blank::{context, warning};
use crate::rows::{lens, shapes};

/// Finding a cause visits every earlier clause, so a match with thousands dead explains only some.
const MAX_EXPLAINED: usize = 50;

/// The point holds what was known before the first clause. With a survey, a catch-all that it finds
/// live draws no warning.
pub fn dead_clauses(
    at: &mut Point,
    walked: &Walked,
    keeping: Option<&Survey>,
) -> Vec<(Handle, Warning)> {
    let is_kept = |index, place| {
        keeping.is_some_and(|it| walked.is_catch_all(index) && !it.dead.contains(&place))
    };
    let mut warnings = Vec::new();
    for &bang in walked.redundant_bangs() {
        let text =
            clause_message(at, WarningKind::RedundantBang, walked, bang, &Reason::Unexplained);
        warnings.push((
            bang,
            warning(at, WarningKind::RedundantBang, bang, "redundant-bang-patterns", text),
        ));
    }
    for (index, case) in walked.cases.iter().enumerate() {
        let kind = match case.liveness {
            Liveness::Live => continue,
            _ if !at.request().is_on("overlapping-patterns") || is_kept(index, case.place) => {
                continue;
            }
            Liveness::Inaccessible => WarningKind::Inaccessible,
            Liveness::Redundant => WarningKind::Redundant,
        };
        let cause = if warnings.len() < MAX_EXPLAINED {
            reason(at, walked, index)
        } else {
            Reason::Unexplained
        };
        let text = clause_message(at, kind, walked, case.place, &cause);
        let mut warning = warning(at, kind, case.place, "overlapping-patterns", text);
        if let Reason::Covered(lines) = cause {
            warning.covered_by = lines;
        }
        warnings.push((case.place, warning));
    }
    warnings
}

fn clause_message(
    at: &mut Point,
    kind: WarningKind,
    walked: &Walked,
    place: Handle,
    cause: &Reason,
) -> String {
    let mut clause = at.eval.catalog.describe(place).text;
    let separator = match walked.group.kind {
        MatchKind::Equation
        | MatchKind::Binding
        | MatchKind::BindingGuards
        | MatchKind::LazyPattern => "=",
        MatchKind::ArrowBinding => "<-",
        _ => "->",
    };
    if kind != WarningKind::RedundantBang {
        clause = format!("{clause} {separator} ...");
    }
    message::dead(kind, &context(at, walked.group), &clause, cause)
}

/// What the subjects can be before the first clause, if that is a short list that says something.
fn possibilities(at: &mut Point, walked: &Walked) -> Vec<Row> {
    let lens = lens(at, walked, Detail::Patterns);
    let (mut shapes, cut) = shapes(at, &lens, at.request().max_uncovered);
    shapes.sort_by(|a, b| a.order.cmp(&b.order));
    shapes
        .into_iter()
        .filter(|shape| !cut && shape.row.patterns.iter().any(|it| it != "_"))
        .map(|shape| shape.written())
        .collect()
}

fn lines(at: &mut Point, places: impl IntoIterator<Item = Handle>) -> Vec<u32> {
    let mut lines: Vec<_> =
        places.into_iter().map(|place| at.eval.catalog.describe(place).span.line).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

fn reason(at: &mut Point, walked: &Walked, index: usize) -> Reason {
    match at.cause(walked, index) {
        Cause::Covered(clauses) => Reason::Covered(lines(at, clauses)),
        Cause::Guards => Reason::Guards,
        Cause::Types => Reason::Types,
        Cause::Context(places) => {
            Reason::Context { lines: lines(at, places), possible: possibilities(at, walked) }
        }
        Cause::Unexplained => Reason::Unexplained,
    }
}
