//! `airtight check`: the plugin's warnings.

use airtight_wire::report::{MatchReport, ModuleReport, Warning, WarningKind};
use anyhow::Result;
use serde_json::{Value, json};

use crate::analysis::{Analysis, Purpose};
use crate::args::{CheckFormat, Destination, Inputs};
use crate::output::github::{self, Level};
use crate::output::terminal::{bold, paint, quotation};
use crate::output::{self, Tone, count, sarif};
use crate::source::{Sources, location};
use crate::status::Status;

struct Finding<'a> {
    module: &'a ModuleReport,
    within: &'a MatchReport,
    warning: &'a Warning,
}

pub fn run(inputs: &Inputs, format: CheckFormat) -> Result<Status> {
    let analysis = Analysis::run(&inputs.files, &inputs.settings, Purpose::Warnings)?;
    present(&analysis, format, Some(&Sources::default()), &inputs.settings.destination)
}

/// Quotes the source if `sources` is given.
pub fn present(
    analysis: &Analysis,
    format: CheckFormat,
    sources: Option<&Sources>,
    destination: &Destination,
) -> Result<Status> {
    let findings = findings(analysis);
    let result = match format {
        CheckFormat::Text => {
            let warnings = findings.iter().map(|it| warning_text(it.warning, sources));
            warnings.chain(summary(analysis, &findings)).collect::<Vec<_>>().join("\n")
        }
        CheckFormat::Json => json(analysis, &findings),
        CheckFormat::Sarif => {
            sarif::log(analysis, &findings.iter().map(sarif_entry).collect::<Vec<_>>(), &[])
        }
        CheckFormat::Github => {
            let sources = Sources::default();
            let warnings = findings.iter().map(|Finding { warning: it, .. }| {
                github::at(Level::Warning, &it.span, label(it.kind), &it.message, &sources)
            });
            warnings
                .chain([github::troubles(analysis)])
                .chain(summary(analysis, &findings))
                .collect()
        }
    };
    output::deliver(destination, &result)?;
    let statuses = findings.iter().map(|it| match it.warning.kind {
        WarningKind::Unchecked => Status::CouldNotCheck,
        _ => Status::Findings,
    });
    Ok(analysis.conclude(statuses.max().unwrap_or(Status::Clean)))
}

fn findings(analysis: &Analysis) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    for module in &analysis.modules {
        for within in &module.matches {
            findings.extend(within.warnings.iter().map(|warning| Finding {
                module,
                within,
                warning,
            }));
        }
    }
    findings.sort_by_key(|it| &it.warning.span);
    findings
}

/// A kind of warning in a word or two.
pub fn label(kind: WarningKind) -> &'static str {
    match kind {
        WarningKind::Incomplete => "incomplete",
        WarningKind::Redundant => "redundant",
        WarningKind::Inaccessible => "inaccessible",
        WarningKind::RedundantBang => "redundant bang",
        WarningKind::RecordSelector => "partial selector",
        WarningKind::Unchecked => "not checked",
    }
}

/// In GHC's own layout, which editors can read.
fn warning_text(warning: &Warning, sources: Option<&Sources>) -> String {
    let flag =
        if warning.flag.is_empty() { String::new() } else { format!(" [-W{}]", warning.flag) };
    let place = bold(location(&warning.span) + ":");
    let mut text = format!("{place} {}{flag}\n", paint(Tone::Notable, "warning:"));
    for (index, line) in warning.message.lines().enumerate() {
        let line = match line.split_once("ounterexample: ") {
            Some((label, input)) => format!("{label}ounterexample: {}", paint(Tone::Bad, input)),
            None if index == 0 => bold(line),
            None => line.to_owned(),
        };
        text += &format!("    {line}\n");
    }
    if let Some(sources) = sources {
        text += &quotation(&sources.get(&warning.span.file), &warning.span, Tone::Notable);
    }
    text
}

pub fn match_count(analysis: &Analysis) -> usize {
    analysis.modules.iter().map(|it| it.matches.len()).sum()
}

/// "9 matches in 2 modules"
pub fn extent(analysis: &Analysis) -> String {
    let modules = count(analysis.modules.len(), "module");
    format!("{} in {modules}", count(match_count(analysis), "match"))
}

fn summary(analysis: &Analysis, findings: &[Finding]) -> Option<String> {
    if analysis.modules.is_empty() {
        return None;
    }
    let mut kinds: Vec<_> = findings.iter().map(|it| it.warning.kind).collect();
    kinds.sort();
    let tallies: Vec<_> =
        kinds.chunk_by(|a, b| a == b).map(|it| format!("{} {}", it.len(), label(it[0]))).collect();
    let outcome = match findings.len() {
        0 if analysis.errors.is_empty() => paint(Tone::Good, "no findings"),
        0 => "no findings there".to_owned(),
        number => {
            format!("{} ({})", paint(Tone::Bad, count(number, "finding")), tallies.join(", "))
        }
    };
    Some(format!("Checked {}: {outcome}.\n", extent(analysis)))
}

fn json(analysis: &Analysis, findings: &[Finding]) -> String {
    let warnings = findings.iter().map(|it| {
        let Finding { module, within, .. } = it;
        let place =
            json!({"module": module.module, "context": within.context, "match": within.span});
        output::joined(place, json!(it.warning))
    });
    let own = json!({"matches": match_count(analysis), "warnings": Value::from_iter(warnings)});
    output::document(analysis, own)
}

fn sarif_entry<'a>(finding: &Finding<'a>) -> sarif::Entry<'a> {
    let Warning { kind, span, message, .. } = finding.warning;
    let (id, description) = match kind {
        WarningKind::Incomplete => ("incomplete", "Some input matches no clause."),
        WarningKind::Redundant => ("redundant", "A clause can be deleted."),
        WarningKind::Inaccessible => ("inaccessible", "A right-hand side never runs."),
        WarningKind::RedundantBang => ("redundant-bang", "A bang forces nothing new."),
        WarningKind::RecordSelector => ("record-selector", "A record may lack this field."),
        WarningKind::Unchecked => ("unchecked", "A match could not be checked."),
    };
    let identity = [&span.file, id, &finding.within.context].join("\n");
    sarif::Entry::new(
        sarif::Rule { id, description, level: "warning" },
        span,
        message.clone(),
        identity,
    )
}
