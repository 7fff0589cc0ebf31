//! `airtight audit`: a verdict for each place that could crash.

mod acceptance;
mod baseline;
mod data;
mod html;
mod outcome;
mod place;
mod text;

use std::path::Path;

use anyhow::{Context, Result};

use crate::analysis::Analysis;
use crate::args::{Audit, AuditFormat};
use crate::output::{self, count};
use crate::program::compiled::Compiled;
use crate::program::stored;
use crate::source::Sources;
use crate::status::Status;
use crate::stderr;
use baseline::Entry;
use outcome::Outcome;

pub fn run(audit: &Audit) -> Result<Status> {
    // A mistake in it should not wait for a build.
    let mut known = match (&audit.write_baseline, &audit.baseline) {
        (Some(file), _) => baseline::read_earlier(file)?,
        (None, Some(file)) => baseline::read(file)?,
        (None, None) => Vec::new(),
    };

    let mut analysis = analyse(audit)?;
    let sources = Sources::default();
    let (places, notes) = outcome::read_places(&analysis.modules, &sources);
    analysis.notes.extend(notes);
    let fail_on = audit.fail_on.unwrap_or_default();
    let is_partial = !audit.inputs.files.is_empty() || !analysis.errors.is_empty();
    let mut outcome =
        Outcome { analysis: &analysis, places, is_partial, baseline: None, fail_on, sources };
    if let Some(file) = &audit.write_baseline {
        write_baseline(&outcome, file, &mut known)?;
    }
    if let Some(file) = audit.write_baseline.as_ref().or(audit.baseline.as_ref()) {
        outcome.compare(file, known);
    }

    let result = match audit.format {
        AuditFormat::Text => text::plain(&outcome),
        AuditFormat::Github => text::annotations(&outcome),
        AuditFormat::Json => data::json(&outcome),
        AuditFormat::Sarif => data::sarif(&outcome),
        AuditFormat::Html => html::page(&outcome),
    };
    output::deliver(&audit.inputs.settings.destination, &result)?;
    let offends = outcome.places.iter().any(|it| it.offends(fail_on));
    Ok(analysis.conclude(if offends { Status::Findings } else { Status::Clean }))
}

fn analyse(audit: &Audit) -> Result<Analysis> {
    let (files, settings) = (&audit.inputs.files, &audit.inputs.settings);
    if let Some(folder) = &audit.summaries {
        let (program, summaries) = stored::read(folder)?;
        let reports = program
            .judge(&summaries, &audit.entry)
            .with_context(|| format!("cannot audit the summaries in {}", folder.display()))?;
        return Analysis::of(program.compiler, reports, program.errors, files, settings);
    }
    let compiled = Compiled::new(files, settings, !audit.no_cache)?;
    if let Some(folder) = &audit.write_summaries {
        stored::write(&compiled.load()?.0, folder)?;
    }
    let reports = compiled.judge(&audit.entry)?;
    Analysis::of(compiled.program.compiler, reports, compiled.program.errors, files, settings)
}

/// Keeps the entries of the files that the command line left out.
fn write_baseline(outcome: &Outcome, file: &Path, entries: &mut Vec<Entry>) -> Result<()> {
    let shown = file.display();
    if !outcome.analysis.errors.is_empty() {
        stderr::note(&format!("{shown} is not written, since not every module was audited"));
        return Ok(());
    }
    entries.retain(|it| outcome.overlooks(it));
    entries.extend(outcome.places.iter().filter(|it| it.is_open()).map(Entry::of));
    baseline::write(file, entries)?;
    stderr::note(&format!("wrote {} to {shown}", count(entries.len(), "place")));
    Ok(())
}
