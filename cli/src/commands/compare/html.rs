//! The comparison as one page.

use maud::{Markup, html};

use super::align::{Finding, Outcome};
use super::{Compared, Comparison};
use crate::commands::check::extent;
use crate::output::{Tone, count, page};
use crate::source::Sources;

pub fn render(comparison: &Comparison) -> String {
    let sources = Sources::default();
    let names: Vec<_> = comparison.compilers.iter().map(|it| it.name()).collect();
    let is_quiet = |it: &&Compared| it.findings.is_empty() && it.remarks.iter().all(Result::is_ok);
    let (quiet, eventful): (Vec<_>, Vec<_>) = comparison.modules.iter().partition(is_quiet);
    let body = html! {
        @for (column, name) in names.iter().enumerate() {
            div.tallies {
                strong { (name) }
                @for (outcome, number) in comparison.totals(column) {
                    (page::tally(number, &outcome.after(number), outcome.tone()))
                }
            }
        }
        @for it in eventful { (module(comparison, it, &sources)) }
        @if !quiet.is_empty() {
            h2 { "No warnings from anyone " small { (count(quiet.len(), "module")) } }
            p.aside { (quiet.iter().map(|it| &*it.report.file).collect::<Vec<_>>().join(", ")) }
        }
    };
    let title = format!("Airtight beside {}", names.join(", "));
    let summary =
        format!("{}. Each row is a warning from either side.", extent(comparison.analysis));
    page::page(&title, &summary, comparison.analysis, body)
}

fn module(comparison: &Comparison, module: &Compared, sources: &Sources) -> Markup {
    let file = &module.report.file;
    let marks: Vec<_> = module.findings.iter().map(|it| (it.span, tone(it))).collect();
    html! {
        h2 { (module.report.module) " " small { (file) } }
        @for (heading, cause) in comparison.rejections(module) { (page::failure(&heading, &cause)) }
        div.card {
            @if module.findings.is_empty() {
                p { "Airtight has no warnings here." }
            } @else {
                table {
                    tr {
                        th { "Source" } th { "Airtight" }
                        @for it in comparison.compilers { th { (it.name()) } }
                    }
                    @for it in &module.findings { (row(it, sources)) }
                }
            }
            (page::whole_source(file, &sources.get(file), &marks))
        }
    }
}

fn row(finding: &Finding, sources: &Sources) -> Markup {
    let source = sources.get(&finding.span.file);
    let around = finding.within.map_or(finding.span, |it| &it.span);
    html! {
        tr {
            td { (page::excerpt(&source, around, finding.span, tone(finding))) }
            td {
                p { strong { (finding.verdict()) } }
                @if let Some(warning) = finding.ours {
                    @if let Some(it) = &warning.counterexample { (page::counterexample(it)) }
                    (message(&warning.message))
                }
            }
            @for it in &finding.theirs {
                td {
                    p { strong { (it.verdict()) } }
                    @if let Some(it) = it.outcome { (page::badge(it.label(), it.tone())) }
                    @if let Some(remark) = it.remark { (message(&remark.text)) }
                }
            }
        }
    }
}

fn message(text: &str) -> Markup {
    html! { details { summary { "Message" } pre.message { (text) } } }
}

/// The colour of a finding's source: a real gap is bad news whoever finds it.
fn tone(finding: &Finding) -> Tone {
    let first = finding.theirs.iter().find_map(|it| it.outcome);
    match finding.ours {
        Some(it) if it.counterexample.is_some() => Tone::Bad,
        Some(_) => Tone::Notable,
        None => first.map_or(Tone::Plain, Outcome::tone),
    }
}
