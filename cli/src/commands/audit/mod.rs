//! `airtight audit`: a verdict for each place that could crash.

use airtight_wire::report::{ModuleReport, Obligation, Span, Verdict};
use anyhow::Result;
use maud::{Markup, html};
use serde_json::{Value, json};

use crate::analysis::{Analysis, Purpose};
use crate::args::{AuditFormat, Inputs};
use crate::output::terminal::{bold, paint};
use crate::output::{self, Tone, count, page, sarif};
use crate::source::{Sources, location};
use crate::status::Status;

const VERDICTS: [Verdict; 3] = [Verdict::Fails, Verdict::Unknown, Verdict::Safe];
/// On the page, so that the guard or the clause before a call is in sight.
const LINES_BEFORE: u32 = 2;

pub fn run(inputs: &Inputs, entries: &[String], format: AuditFormat) -> Result<Status> {
    let analysis = Analysis::run(&inputs.files, &inputs.settings, Purpose::Audit(entries))?;
    let all = worst_first(&analysis.modules);
    let result = match format {
        AuditFormat::Text => text(&analysis, &all),
        AuditFormat::Json => {
            let totals = VERDICTS.map(|it| (label(it), total(&all, it)));
            let own = json!({"totals": Value::from_iter(totals), "obligations": all});
            output::document(&analysis, own)
        }
        AuditFormat::Sarif => {
            sarif::log(&analysis, &all.iter().copied().filter_map(sarif_entry).collect::<Vec<_>>())
        }
        AuditFormat::Html => html(&analysis, &all),
    };
    output::deliver(&inputs.settings.destination, &result)?;
    let fails = total(&all, Verdict::Fails) > 0;
    Ok(analysis.conclude(if fails { Status::Findings } else { Status::Clean }))
}

fn worst_first<'a>(modules: impl IntoIterator<Item = &'a ModuleReport>) -> Vec<&'a Obligation> {
    let mut all: Vec<_> = modules.into_iter().flat_map(|it| &it.obligations).collect();
    all.sort_by_key(|it| (it.verdict, &it.span));
    all
}

fn total(all: &[&Obligation], verdict: Verdict) -> usize {
    all.iter().filter(|it| it.verdict == verdict).count()
}

fn label(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Fails => "fails",
        Verdict::Unknown => "unknown",
        Verdict::Safe => "safe",
    }
}

fn tone(verdict: Verdict) -> Tone {
    match verdict {
        Verdict::Fails => Tone::Bad,
        Verdict::Unknown => Tone::Doubtful,
        Verdict::Safe => Tone::Good,
    }
}

/// "‘head’ in ‘first’. Counterexample: first []"
fn description(it: &Obligation) -> String {
    let subject =
        if it.subject.contains(' ') { it.subject.clone() } else { format!("‘{}’", it.subject) };
    let place = match &*it.declaration {
        "" => subject,
        declaration => format!("{subject} in ‘{declaration}’"),
    };
    match (&it.counterexample, &it.obstacle) {
        (Some(example), _) => format!("{place}. {}", output::labelled_example(example)),
        (None, Some(obstacle)) => format!("{place} ({obstacle})"),
        (None, None) => place,
    }
}

/// "12 places in 2 modules"
fn extent(analysis: &Analysis, all: &[&Obligation]) -> String {
    format!("{} in {}", count(all.len(), "place"), count(analysis.modules.len(), "module"))
}

fn text(analysis: &Analysis, all: &[&Obligation]) -> String {
    if analysis.modules.is_empty() {
        return String::new();
    }
    let lines = all.iter().map(|it| {
        let verdict = paint(tone(it.verdict), label(it.verdict));
        format!("{} {verdict} {}\n", bold(location(&it.span) + ":"), description(it))
    });
    let totals = VERDICTS.map(|it| {
        let number = total(all, it);
        let word = if it == Verdict::Fails && number != 1 { "fail" } else { label(it) };
        paint(if number == 0 { Tone::Plain } else { tone(it) }, format!("{number} {word}"))
    });
    let ending = match (100 * total(all, Verdict::Safe)).checked_div(all.len()) {
        Some(share) => {
            format!("\nAudited {}: {} ({share}%).\n", extent(analysis, all), totals.join(", "))
        }
        None => format!("Audited {}: nothing to prove.\n", count(analysis.modules.len(), "module")),
    };
    lines.collect::<String>() + &ending
}

/// What is safe is left out, since a scanning service shows each result as an alert.
fn sarif_entry(it: &Obligation) -> Option<sarif::Entry<'_>> {
    let (rule, level, about, lead) = match it.verdict {
        Verdict::Fails => ("audit-fails", "error", "Some input crashes here.", "Can fail"),
        Verdict::Unknown => ("audit-unknown", "note", "This may crash.", "Not proved safe"),
        Verdict::Safe => return None,
    };
    let text = format!("{lead}: {}", description(it));
    Some(sarif::Entry { rule, description: about, level, span: &it.span, text })
}

fn html(analysis: &Analysis, all: &[&Obligation]) -> String {
    let sources = Sources::default();
    let mut modules: Vec<_> = analysis.modules.iter().map(|it| (it, worst_first([it]))).collect();
    modules.retain(|(_, own)| !own.is_empty());
    modules.sort_by_key(|(_, own)| own[0].verdict);
    let body = html! {
        div.tallies { @for it in VERDICTS { (page::tally(total(all, it), label(it), tone(it))) } }
        @for (module, own) in &modules {
            h2 { (module.module) " " small { (module.file) } }
            div.card {
                table {
                    tr { th.wide { "Source" } th { "Verdict" } }
                    @for it in own { (row(it, &sources)) }
                }
                @let marks: Vec<_> = own.iter().map(|it| (&it.span, tone(it.verdict))).collect();
                (page::whole_source(&module.file, &sources.get(&module.file), &marks))
            }
        }
    };
    let summary = format!("Audited {}. The worst come first.", extent(analysis, all));
    page::page("Airtight crash audit", &summary, analysis, body)
}

fn row(it: &Obligation, sources: &Sources) -> Markup {
    let source = sources.get(&it.span.file);
    let filled = |number: &u32| source.line(*number).is_some_and(|line| !line.is_empty());
    let before = (it.span.line.saturating_sub(LINES_BEFORE)..it.span.line).rev().take_while(filled);
    let around = Span { line: before.last().unwrap_or(it.span.line), ..it.span.clone() };
    html! {
        tr {
            td { (page::excerpt(&source, &around, &it.span, tone(it.verdict))) }
            td {
                (page::badge(label(it.verdict), tone(it.verdict))) " " code { (it.subject) }
                @if !it.declaration.is_empty() { " in " code { (it.declaration) } }
                @if let Some(example) = &it.counterexample { (page::counterexample(example)) }
                @if let Some(obstacle) = &it.obstacle { p.aside { (obstacle) } }
            }
        }
    }
}
