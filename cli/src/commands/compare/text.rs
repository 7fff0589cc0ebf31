//! The comparison as a table for a terminal.

use super::align::{Finding, Opinion};
use super::{Compared, Comparison};
use crate::commands::check::extent;
use crate::output::terminal::{bold, faint, paint, table};
use crate::output::{Tone, example};

pub fn render(comparison: &Comparison) -> String {
    let modules = comparison.modules.iter().map(|it| module(comparison, it));
    let totals = comparison.compilers.iter().enumerate().map(|(column, compiler)| {
        let totals = comparison.totals(column).map(|(outcome, number)| {
            let tone = if number == 0 { Tone::Plain } else { outcome.tone() };
            paint(tone, format!("{number} {}", outcome.after(number)))
        });
        vec![bold(compiler.name() + ":"), totals.collect::<Vec<_>>().join(", ")]
    });
    format!(
        "{}Compared {}.\n{}",
        modules.collect::<String>(),
        extent(comparison.analysis),
        table("  ", &totals.collect::<Vec<_>>())
    )
}

fn module(comparison: &Comparison, module: &Compared) -> String {
    let mut text = String::new();
    if !module.findings.is_empty() {
        let mut heading = ["line", "in", "Airtight"].map(String::from).to_vec();
        heading.extend(comparison.compilers.iter().flat_map(|it| [it.name(), String::new()]));
        let has_example = |it: &Finding| it.ours.is_some_and(|it| it.counterexample.is_some());
        heading
            .extend(module.findings.iter().any(has_example).then(|| "counterexample".to_owned()));
        let rows = module.findings.iter().map(|it| row(it, &module.report.file));
        let rows: Vec<_> =
            std::iter::once(heading.iter().map(faint).collect()).chain(rows).collect();
        text += &table("  ", &rows);
    }
    for (heading, cause) in comparison.rejections(module) {
        let heading = paint(Tone::Bad, heading + ":");
        text += &format!("  {heading}\n    {}\n", cause.replace('\n', "\n    "));
    }
    if text.is_empty() { text } else { format!("{}\n{text}\n", bold(&module.report.file)) }
}

fn row(finding: &Finding, file: &str) -> Vec<String> {
    let span = finding.span;
    let elsewhere = if span.file == file { String::new() } else { format!("{}:", span.file) };
    let context = finding.within.map_or("", |it| &it.context);
    let name = context.strip_prefix("an equation for ").map(|it| it.trim_matches(['‘', '’']));
    let without_article = context.split_once(' ').map_or(context, |it| it.1);
    let mut row = vec![
        format!("{elsewhere}{}:{}", span.line, span.column),
        name.unwrap_or(without_article).to_owned(),
        finding.verdict().to_owned(),
    ];
    row.extend(finding.theirs.iter().flat_map(cells));
    row.extend(finding.ours.and_then(|it| it.counterexample.as_ref()).map(|it| {
        let unsure = !it.confirmed && it.conditions.is_empty();
        example(it) + if unsure { ", possibly" } else { "" }
    }));
    row
}

fn cells(opinion: &Opinion) -> [String; 2] {
    let outcome = opinion.outcome.map(|it| paint(it.tone(), it.label()));
    [opinion.verdict().to_owned(), outcome.unwrap_or_default()]
}
