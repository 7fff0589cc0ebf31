//! `airtight trace`: the paper's three sets after each clause, and the warnings they lead to.

use airtight_wire::report::{Rows, TraceStep, Warning, WarningKind};
use anyhow::Result;
use serde_json::json;

use super::inspect::{self, Function, View};
use crate::args::Subject;
use crate::output::terminal::{bold, faint, paint, table};
use crate::output::{Tone, constraints, labelled_example};
use crate::source::contains;
use crate::status::Status;

const VIEW: View = View {
    legend: "Each clause divides the inputs that reach it in three:\n  \
             covered    it matches them, and its right-hand side runs\n  \
             divergent  it forces a part that is ⊥ (undefined or endless), so matching goes no further\n  \
             uncovered  they go on to the next clause, or after the last one to an error",
    text,
    json: |it| json!({"trace": it.inspection.trace, "warnings": it.warnings}),
};

pub fn run(subject: &Subject) -> Result<Status> {
    inspect::run(subject, &VIEW)
}

fn text(function: &Function) -> String {
    let start = function.call(&function.inspection.arguments);
    let steps = function.inspection.trace.iter().map(|it| step(function, it));
    format!(
        "  At first every input is uncovered: {start}\n\n{}{}",
        steps.collect::<String>(),
        ending(function)
    )
}

fn step(function: &Function, step: &TraceStep) -> String {
    let sets = [
        (paint(Tone::Good, "covered"), &step.covered),
        (paint(Tone::Doubtful, "divergent"), &step.divergent),
        (paint(Tone::Notable, "uncovered"), &step.uncovered),
    ];
    let rows: Vec<_> =
        sets.into_iter().flat_map(|(name, rows)| set(function, name, rows)).collect();
    let clause = step.clause.split_whitespace().collect::<Vec<_>>().join(" ");
    let own = function
        .warnings
        .iter()
        .filter(|it| contains(&step.span, &it.span) || contains(&it.span, &step.span));
    let consequences: String = own.filter_map(|it| consequence(it)).collect();
    let line = faint(format!("line {}:", step.span.line));
    format!("  {line} {}\n{}{consequences}\n", bold(clause), table("    ", &rows))
}

fn set(function: &Function, name: String, set: &Rows) -> Vec<Vec<String>> {
    let mut rows: Vec<_> = set
        .rows
        .iter()
        .map(|it| vec![String::new(), function.call(&it.patterns), constraints(it)])
        .collect();
    if set.cut || rows.is_empty() {
        let rest = if set.cut { "... (too many to list)" } else { "nothing" };
        rows.push(vec![String::new(), faint(rest)]);
    }
    rows[0][0] = name;
    rows
}

fn consequence(warning: &Warning) -> Option<String> {
    let (verdict, reason) = match warning.kind {
        WarningKind::Redundant => {
            ("Redundant:", "it covers nothing, and deleting it changes nothing.")
        }
        WarningKind::Inaccessible => {
            ("Inaccessible:", "it covers nothing, but deleting it could change what is evaluated.")
        }
        _ => return None,
    };
    Some(format!("    {} {reason}\n", paint(Tone::Bad, verdict)))
}

fn ending(function: &Function) -> String {
    let of_kind = |kind| function.warnings.iter().find(|it| it.kind == kind);
    if let Some(warning) = of_kind(WarningKind::Unchecked) {
        return format!("  {}\n", warning.message.replace('\n', "\n  "));
    }
    let gap = of_kind(WarningKind::Incomplete);
    let left = function.inspection.trace.last().map(|it| &it.uncovered);
    if gap.is_none() && left.is_none_or(|it| it.rows.is_empty() && !it.cut) {
        return format!("  {} nothing is left uncovered.\n", paint(Tone::Good, "Exhaustive:"));
    }
    let verdict = match gap {
        Some(it) if it.undecided => {
            paint(Tone::Doubtful, "Undecided:") + " inputs may be left uncovered."
        }
        Some(_) => paint(Tone::Bad, "Incomplete:") + " what is still uncovered matches no clause.",
        None => "No warning is given for what is still uncovered.".to_owned(),
    };
    let example = gap.and_then(|it| it.counterexample.as_ref());
    let example = example.map(|it| format!("  {}\n", labelled_example(it)));
    format!("  {verdict}\n{}", example.unwrap_or_default())
}
