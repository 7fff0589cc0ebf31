//! The audit as one page: each place in its source, under the calls that lead to it.

use airtight_wire::report::{Call, Span};
use maud::{Markup, html};

use super::outcome::{Outcome, closing_line};
use super::place::Place;
use crate::output::{Tone, page};
use crate::source::{Sources, location};

/// So that the guard or the clause before a call is in sight.
const LINES_BEFORE: u32 = 2;

pub fn page(outcome: &Outcome) -> String {
    let sources = &outcome.sources;
    let mut files: Vec<Vec<_>> = outcome
        .places
        .chunk_by(|a, b| a.obligation.span.file == b.obligation.span.file)
        .map(Vec::from_iter)
        .collect();
    let rank = |it: &&Place| (!it.is_news(), it.class());
    files.iter_mut().for_each(|it| it.sort_by_key(rank));
    files.sort_by_key(|it| rank(&it[0]));
    let body = html! {
        div.tallies {
            @for (class, number) in outcome.counts() { (page::tally(number, class.label(), class.tone())) }
        }
        @if let Some(comparison) = outcome.comparison() { p { (comparison) } }
        @for (file, text) in outcome.stale() { p.aside { (file) ": " (text) } }
        @for places in &files {
            @let file = &places[0].obligation.span.file;
            @let module = outcome.analysis.modules.iter().find(|it| it.file == *file);
            h2 { @if let Some(it) = module { (it.module) " " } small { (file) } }
            div.card {
                table {
                    tr { th.wide { "Source" } th { "Verdict" } }
                    @for it in places { (row(it, sources)) }
                }
                @let marks: Vec<_> = places.iter().map(|it| (&it.obligation.span, it.class().tone())).collect();
                (page::whole_source(file, &sources.get(file), &marks))
            }
        }
        @for sentence in outcome.running() { p.aside { (sentence) } }
        p.outside { (closing_line()) }
    };
    let summary = format!("Audited {}. The worst come first.", outcome.extent());
    page::page("Airtight crash audit", &summary, outcome.analysis, body)
}

fn row(place: &Place, sources: &Sources) -> Markup {
    let (it, class) = (place.obligation, place.class());
    let explanation = &it.explanation;
    let lost_at = explanation.lost_at.as_ref();
    let lost_aside = lost_at
        .filter(|&lost| *lost != it.span && explanation.chain.iter().all(|it| it.span != *lost));
    html! {
        tr {
            td {
                @if explanation.chain.is_empty() {
                    (excerpt(&it.span, class.tone(), sources))
                } @else {
                    ol.chain {
                        @for call in &explanation.chain { (step(call, lost_at, sources)) }
                        li { p.aside { (location(&it.span)) } (excerpt(&it.span, class.tone(), sources)) }
                    }
                }
                @if let Some(lost) = lost_aside {
                    p.aside { "Not shown at " (location(lost)) }
                    (excerpt(lost, Tone::Doubtful, sources))
                }
            }
            td {
                (page::badge(class.label(), class.tone())) " "
                @if let Some(novelty) = place.novelty() { (page::badge(novelty, Tone::Notable)) " " }
                code { (it.subject) }
                @if !it.declaration.is_empty() { " in " code { (it.declaration) } }
                @if let Some(example) = &it.counterexample { (page::counterexample(example)) }
                @if let Some(remark) = place.remark() { p.aside { (remark) } }
                @for detail in place.details() { p.aside { (detail) } }
                @if let Some(reason) = &place.accepted { p { "Accepted: " (reason) } }
            }
        }
    }
}

fn step(call: &Call, lost_at: Option<&Span>, sources: &Sources) -> Markup {
    let is_lost = lost_at == Some(&call.span);
    html! {
        li {
            p.aside {
                (location(&call.span)) " calls " code { (call.callee) }
                @if is_lost { ", and what it needs is not shown here" }
            }
            (excerpt(&call.span, if is_lost { Tone::Doubtful } else { Tone::Plain }, sources))
        }
    }
}

fn excerpt(span: &Span, tone: Tone, sources: &Sources) -> Markup {
    let source = sources.get(&span.file);
    let filled = |number: &u32| source.line(*number).is_some_and(|line| !line.is_empty());
    let before = (span.line.saturating_sub(LINES_BEFORE)..span.line).rev().take_while(filled);
    let around = Span { line: before.last().unwrap_or(span.line), ..span.clone() };
    page::excerpt(&source, &around, span, tone)
}
