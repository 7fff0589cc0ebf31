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
    let to_read = audit.baseline.as_ref().filter(|_| audit.write_baseline.is_none());
    let mut known = to_read.map(|file| baseline::read(file).map(|it| (file, it))).transpose()?;

    let mut analysis = analyse(audit)?;
    let sources = Sources::default();
    let (places, notes) = outcome::read_places(&analysis.modules, &sources);
    analysis.notes.extend(notes);
    let fail_on = audit.fail_on.unwrap_or_default();
    let mut outcome = Outcome { analysis: &analysis, places, baseline: None, fail_on, sources };
    if let Some(file) = &audit.write_baseline {
        known = write_baseline(&outcome, file)?.map(|it| (file, it));
    }
    if let Some((file, entries)) = known {
        outcome.compare(
            file,
            entries,
            !audit.inputs.files.is_empty() || !analysis.errors.is_empty(),
        );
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

/// An audit that missed a module would leave its places out.
fn write_baseline(outcome: &Outcome, file: &Path) -> Result<Option<Vec<Entry>>> {
    let shown = file.display();
    if !outcome.analysis.errors.is_empty() {
        stderr::note(&format!("{shown} is not written, since not every module was audited"));
        return Ok(None);
    }
    let entries: Vec<_> = outcome.places.iter().filter(|it| it.is_open()).map(Entry::of).collect();
    baseline::write(file, &entries)?;
    stderr::note(&format!("wrote {} to {shown}", count(entries.len(), "place")));
    Ok(Some(entries))
}
