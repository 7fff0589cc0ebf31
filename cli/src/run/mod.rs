//! `audit --run`: builds each component with a driver, and has `airtight_trial` call it.
//!
//! This is the only part of the command that runs the user's code. All that it makes lies in one
//! [`Scratch`] folder.

mod build;
mod driver;
mod process;

use std::sync::atomic::{AtomicU64, Ordering};

use airtight_runtime::fault;
use airtight_trial::{Conclusion, Skipped, Stopped, Trial};
use airtight_wire::report::{ModuleReport, Obligation};
use airtight_wire::summary::Summary;
use anyhow::Result;
use serde::Serialize;

use crate::ghc::compiler::Compiler;
use crate::program::Member;
use crate::program::compiled::Compiled;
use crate::source::location;
use crate::stderr::Progress;
use build::Build;
use driver::{Driver, Ghci};
pub use process::Scratch;

/// What running came to, beside the verdicts that it changed.
#[derive(Default, Serialize)]
pub struct Ran {
    /// The most calls for one entry point.
    pub budget: u64,
    pub calls: u64,
    /// The entry points that were called.
    pub called: usize,
    pub skipped: Vec<Skipped>,
    pub stopped: Vec<Stopped>,
    /// Components that could not be run, and places that crashed although they were called safe.
    pub faults: Vec<String>,
}

pub struct Running<'r> {
    pub compiled: &'r Compiled,
    pub ghc: &'r Compiler,
    pub scratch: &'r Scratch,
    pub named: &'r [String],
    pub budget: u64,
}

/// One module of a component.
struct Module<'m> {
    member: &'m Member,
    summary: &'m Summary,
    /// None for generated code.
    report: Option<&'m mut ModuleReport>,
}

impl Running<'_> {
    pub fn run(&self, reports: &mut [ModuleReport]) -> Result<Ran> {
        let mut ran = Ran { budget: self.budget, ..Ran::default() };
        let (program, summaries) = self.compiled.load()?;
        if !program.errors.is_empty() {
            ran.faults.push("nothing was run, since not every module compiles".to_owned());
            return Ok(ran);
        }
        // They come in the order of the modules.
        let mut reports = reports.iter_mut().peekable();
        let mut modules = Vec::new();
        for (member, summary) in program.modules.iter().zip(&summaries) {
            let report = reports.next_if(|it| {
                it.module == summary.module && member.paths.values().any(|path| *path == it.file)
            });
            modules.push(Module { member, summary, report });
        }
        for component in modules.chunk_by_mut(|a, b| a.member.component == b.member.component) {
            match fault::catch(|| self.component(component, &mut ran)) {
                Ok(Ok(())) => {}
                Ok(Err(error)) => ran.faults.push(format!("{error:#}")),
                Err(fault) => ran.faults.push(format!("a fault in --run: {}", fault.cause())),
            }
        }
        Ok(ran)
    }

    fn component(&self, modules: &mut [Module], ran: &mut Ran) -> Result<()> {
        let mut places = Vec::new();
        for (index, Module { member, report, .. }) in modules.iter().enumerate() {
            for mut place in report.iter().flat_map(|it| it.obligations.clone()) {
                let known = member.paths.iter().find(|it| *it.1 == place.span.file);
                place.span.file = known.map_or(place.span.file, |it| it.0.clone());
                places.push((index, place));
            }
        }
        let visible: Vec<_> = modules.iter().map(|it| (it.summary, it.member.entry)).collect();
        let mut trial = Trial::new(&visible, places, self.named);
        let (project, position) = (&self.compiled.project, modules[0].member.component);
        let (unit, folder) =
            (&project.units[position], self.scratch.path().join(format!("run-{position}")));
        let build =
            Build::new(self.ghc, unit, &modules[0].summary.core.unit, &project.flags, folder)?;
        if trial.has_work() {
            self.search(&build, &mut trial)?;
        }
        let progress = Progress::start("Running the reproducers in GHCi");
        let Conclusion { places, contradicted, unlisted, stopped, skipped, called, calls } =
            trial.conclude(&mut Ghci::new(&build))?;
        drop(progress);

        let known =
            modules.iter_mut().flat_map(|it| &mut it.report).flat_map(|it| &mut it.obligations);
        for (index, (known, place)) in known.zip(places).enumerate() {
            *known = Obligation { span: known.span.clone(), ..place };
            ran.faults.extend(contradicted.contains(&index).then(|| contradiction(known)));
        }
        for crash in unlisted {
            let (module, name) = &crash.home;
            let report =
                modules.iter_mut().flat_map(|it| &mut it.report).find(|it| it.module == *module);
            let Some(report) = report else { continue };
            let mut span = build.definition(module, name).unwrap_or_default();
            span.file = if span.file.is_empty() {
                report.file.clone()
            } else {
                project.path(unit, &span.file)
            };
            // Of the crashes that would be shown at one position, the first stands for all.
            if !report
                .obligations
                .iter()
                .any(|it| it.span == span && it.subject == crash.place.subject)
            {
                report.obligations.push(Obligation { span, ..crash.place });
                report.obligations.sort_by(|a, b| a.span.cmp(&b.span));
            }
        }
        (ran.calls, ran.called) = (ran.calls + calls, ran.called + called);
        ran.skipped.extend(skipped);
        ran.stopped.extend(stopped);
        Ok(())
    }

    fn search(&self, build: &Build, trial: &mut Trial) -> Result<()> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        build.compile(trial, cores)?;
        let (greeting, made) = (trial.greeting(), AtomicU64::new(0));
        let mut drivers: Vec<_> = (0..cores).map(|_| Driver::new(build, &greeting)).collect();
        let progress = Progress::start("Calling the entry points");
        trial.search(&mut drivers, self.budget, &|calls| {
            progress.reach(&format!("{} calls", made.fetch_add(calls, Ordering::Relaxed) + calls));
        })
    }
}

fn contradiction(place: &Obligation) -> String {
    let input = place.counterexample.as_ref().map_or("", |it| &it.input);
    format!(
        "A FAULT IN AIRTIGHT: {} was proved safe, but it crashes on\n    {input}\n\
         Do not trust this audit's other proofs. Please report this, with the source.",
        location(&place.span)
    )
}
