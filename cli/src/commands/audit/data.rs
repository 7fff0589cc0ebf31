//! The audit for programs: JSON and SARIF.

use airtight_wire::report::Verdict;
use serde_json::{Value, json};

use super::baseline::Entry;
use super::outcome::{OUTSIDE, Outcome, closing_line};
use super::place::{Class, Place, Standing};
use crate::output::{self, sarif};

pub fn json(outcome: &Outcome) -> String {
    let totals = [Verdict::Fails, Verdict::Unknown, Verdict::Safe]
        .map(|it| (Class::of(it).label(), outcome.total(it)));
    let mut places: Vec<_> = outcome.places.iter().collect();
    places.sort_by_key(|it| it.obligation.verdict);
    let baseline = outcome.baseline.as_ref().map(|it| {
        json!({
            "file": it.file.to_string_lossy(),
            "new": outcome.standing(Standing::New),
            "worsened": outcome.standing(Standing::Worsened),
            "known": outcome.standing(Standing::Known),
            "stale": it.stale,
        })
    });
    let own = json!({
        "totals": Value::from_iter(totals),
        "counts": Value::from_iter(Class::ALL.map(|it| (it.label(), outcome.count(it)))),
        "obligations": places,
        "baseline": baseline,
        "run": outcome.ran,
        "outside": OUTSIDE,
    });
    output::document(outcome.analysis, own)
}

/// What is safe is left out, since a scanning service shows each result as an alert.
pub fn sarif(outcome: &Outcome) -> String {
    let places =
        outcome.worst_first().into_iter().filter(|it| it.obligation.verdict != Verdict::Safe);
    let stale = outcome.stale().map(|(file, text)| format!("{file}: {text}"));
    let remarks: Vec<_> = stale.chain(outcome.running()).chain([closing_line()]).collect();
    sarif::log(outcome.analysis, &Vec::from_iter(places.map(sarif_entry)), &remarks)
}

fn sarif_entry<'a>(place: &'a Place) -> sarif::Entry<'a> {
    let (span, explanation) = (&place.obligation.span, &place.obligation.explanation);
    let (rule, level, description) = match place.obligation.verdict {
        Verdict::Fails => ("audit-fails", "error", "Some input crashes here."),
        _ => ("audit-unknown", "note", "This may crash."),
    };
    let first = format!("{}: {}", place.headline(), place.description());
    let text = Vec::from_iter(std::iter::once(first).chain(place.details())).join("\n");
    let needs = explanation.needs.as_deref().unwrap_or("not to be reached");
    let lost =
        explanation.lost_at.iter().map(|it| (it, format!("Not shown here: it needs {needs}")));
    let mut flow: Vec<_> =
        explanation.chain.iter().map(|it| (&it.span, format!("Calls ‘{}’", it.callee))).collect();
    if let Some(entry) = &explanation.entry {
        flow.push((span, format!("Needs {needs}")));
        flow[0].1.insert_str(0, &format!("From the entry point ‘{}’. ", entry.name));
    }
    sarif::Entry {
        related: lost.collect(),
        flow,
        suppression: place.accepted.as_deref(),
        baseline_state: place.standing.map(|it| match it {
            Standing::New => "new",
            Standing::Worsened => "updated",
            Standing::Known => "unchanged",
        }),
        ..sarif::Entry::new(
            sarif::Rule { id: rule, description, level },
            span,
            text,
            Entry::of(place).identity(),
        )
    }
}
