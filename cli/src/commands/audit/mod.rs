//! `airtight audit`: a verdict for each place that could crash.

mod acceptance;
mod baseline;
mod data;
mod html;
mod outcome;
mod place;
mod text;

use std::path::Path;

use airtight_wire::report::Verdict;
use anyhow::{Context, Result};

use crate::analysis::Analysis;
use crate::args::{Audit, AuditFormat};
use crate::output::{self, count};
use crate::program::compiled::Compiled;
use crate::program::stored;
use crate::project;
use crate::run::{Ran, Running, Scratch};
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

    let scratch = audit.run.then(Scratch::new).transpose()?;
    let (mut analysis, ran) = analyse(audit, scratch.as_ref())?;
    say_what_was_run(&mut analysis);
    let sources = Sources::default();
    let (places, notes) = outcome::read_places(&analysis.modules, &sources);
    analysis.notes.extend(notes);
    let fail_on = audit.fail_on.unwrap_or_default();
    let is_partial = !audit.inputs.files.is_empty() || !analysis.errors.is_empty();
    let mut outcome =
        Outcome { analysis: &analysis, places, is_partial, baseline: None, fail_on, sources, ran };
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
    let status = analysis.conclude(if offends { Status::Findings } else { Status::Clean });
    let faults = outcome.ran.map_or(Vec::new(), |it| it.faults);
    faults.iter().for_each(|it| stderr::complain(it));
    Ok(if faults.is_empty() { status } else { Status::CouldNotCheck })
}

fn say_what_was_run(analysis: &mut Analysis) {
    let places = analysis.modules.iter_mut().flat_map(|it| &mut it.obligations);
    places
        .filter(|it| it.verdict == Verdict::Fails)
        .for_each(|it| _ = it.explanation.ran.get_or_insert(false));
}

/// With a scratch folder, the entry points are also run.
fn analyse(audit: &Audit, scratch: Option<&Scratch>) -> Result<(Analysis, Option<Ran>)> {
    let (files, settings) = (&audit.inputs.files, &audit.inputs.settings);
    if let Some(folder) = &audit.summaries {
        let (program, summaries) = stored::read(folder)?;
        let reports = program
            .judge(&summaries, &audit.entry)
            .with_context(|| format!("cannot audit the summaries in {}", folder.display()))?;
        return Ok((
            Analysis::of(program.compiler, reports, program.errors, files, settings)?,
            None,
        ));
    }
    let compiled = Compiled::new(files, settings, !audit.no_cache)?;
    if let Some(folder) = &audit.write_summaries {
        stored::write(&compiled.load()?.0, folder)?;
    }
    let mut reports = compiled.judge(&audit.entry)?;
    let run = |scratch| {
        let (ghc, budget) = (&project::compiler(files, settings)?, audit.calls.get());
        Running { compiled: &compiled, ghc, scratch, named: &audit.entry, budget }.run(&mut reports)
    };
    let (ran, program) = (scratch.map(run).transpose()?, compiled.program);
    Ok((Analysis::of(program.compiler, reports, program.errors, files, settings)?, ran))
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
