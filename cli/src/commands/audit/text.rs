//! The audit for a terminal, and for the log of a GitHub workflow.

use super::outcome::{Outcome, closing_line};
use super::place::{Class, Place};
use crate::output::github::{self, Level};
use crate::output::terminal::{bold, faint, paint};
use crate::output::{Tone, count};
use crate::source::location;

/// With a baseline, only what differs from it.
pub fn plain(outcome: &Outcome) -> String {
    let places = outcome.worst_first().into_iter();
    let places = places.filter(|it| outcome.baseline.is_none() || it.is_news()).map(lines);
    let stale = outcome.stale().map(|(file, text)| {
        format!("{} {} {text}\n", bold(format!("{file}:")), paint(Tone::Notable, "stale"))
    });
    let listing: String = places.chain(stale).collect();
    let gap = if listing.is_empty() { "" } else { "\n" };
    format!("{listing}{gap}{}", ending(outcome))
}

/// An error is a place that sets the exit status.
pub fn annotations(outcome: &Outcome) -> String {
    let places = outcome.worst_first().into_iter().filter(|it| it.is_news()).map(|it| {
        let level = if it.offends(outcome.fail_on) { Level::Error } else { Level::Warning };
        let text: Vec<_> = std::iter::once(it.description()).chain(it.details()).collect();
        github::at(level, &it.obligation.span, it.headline(), &text.join("\n"), &outcome.sources)
    });
    let stale = outcome.stale().map(|(file, text)| {
        github::general(Level::Notice, "Stale baseline entry", &format!("{file}: {text}"))
    });
    places.chain(stale).collect::<String>() + &github::troubles(outcome.analysis) + &ending(outcome)
}

fn lines(place: &Place) -> String {
    let class = place.class().min(Class::Safe);
    let mut verdict = paint(class.tone(), class.label());
    if let Some(novelty) = place.novelty() {
        verdict += &format!(" ({novelty})");
    }
    let start = bold(location(&place.obligation.span) + ":");
    let details = place.details().chain(place.accepted.iter().map(|it| format!("Accepted: {it}")));
    let details: String = details.map(|it| format!("    {it}\n")).collect();
    format!("{start} {verdict} {}\n{details}", place.description())
}

fn ending(outcome: &Outcome) -> String {
    let modules = outcome.analysis.modules.len();
    if modules == 0 && !outcome.analysis.errors.is_empty() {
        return String::new();
    }
    let reachable = outcome.places.len() - outcome.count(Class::Unreachable);
    let counts = outcome.counts().map(|(class, number)| {
        let word = if class == Class::Fails && number != 1 { "fail" } else { class.label() };
        let text =
            paint(if number == 0 { Tone::Plain } else { class.tone() }, format!("{number} {word}"));
        let share = (100 * number).checked_div(reachable).filter(|_| class == Class::Safe);
        share.map_or(text.clone(), |it| format!("{text} ({it}%)"))
    });
    let totals = match outcome.places.is_empty() {
        true => format!("Audited {}: nothing to prove.", count(modules, "module")),
        false => format!("Audited {}: {}.", outcome.extent(), Vec::from_iter(counts).join(", ")),
    };
    let lines = [Some(totals), outcome.comparison(), Some(faint(closing_line()))];
    outcome.running().into_iter().chain(lines.into_iter().flatten()).map(|it| it + "\n").collect()
}
