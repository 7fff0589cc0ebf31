//! Runs the plugin over a project and gathers its reports.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use airtight_wire::report::{ModuleReport, Span};
use anyhow::{Context, Result, ensure};

use crate::args::Settings;
use crate::ghc::messages::{self, Message};
use crate::ghc::unit::{MATCH_WARNINGS, Unit};
use crate::ghc::{Finished, cabal, plugin, stack};
use crate::program::Program;
use crate::project::{self, Project, same_file};
use crate::status::Status;
use crate::stderr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose<'p> {
    Warnings,
    /// From these entry points, or from all if there are none.
    Audit(&'p [String]),
    Inspect,
}

#[derive(Default)]
pub struct Analysis {
    /// The version of the GHC that ran the plugin.
    pub compiler: String,
    /// One for each source file, in order of their names.
    pub modules: Vec<ModuleReport>,
    /// Why some modules are missing, in the compiler's own words.
    pub errors: Vec<String>,
    /// Which modules switch warnings off, so that silence on them is not taken for a proof.
    pub notes: Vec<String>,
}

impl Analysis {
    pub fn run(files: &[PathBuf], settings: &Settings, purpose: Purpose) -> Result<Self> {
        let ghc = project::compiler(files, settings)?;
        let loading = plugin::loading_flags(&ghc)?;
        let project = Project::open(files, settings, &ghc, &loading)?;
        let mut flags = warning_flags(&project);
        flags.extend(plugin_options(settings, purpose)?.iter().map(|it| plugin::option(it)));

        let mut analysis = Self { compiler: ghc.version.clone(), ..Self::default() };
        let (mut program, mut reports) = (Program::default(), Vec::new());
        for (position, unit) in project.units.iter().enumerate() {
            let [folder, summaries] =
                [(); 2].map(|()| tempfile::tempdir().context("cannot make a temporary folder"));
            let (folder, summaries) = (folder?, summaries?);
            let mut after = [&flags[..], &plugin::reporting(folder.path())].concat();
            if let Purpose::Audit(_) = purpose {
                after.push(plugin::option(&format!("summary={}", summaries.path().display())));
            }
            let before = plugin::unless_loaded(&loading, &unit.flags);
            let finished = unit.type_check(&ghc, before, &after)?;
            let mut own = read_reports(folder.path())?;
            if let Purpose::Audit(_) = purpose {
                let known = program.summaries.len();
                program.add(position, unit, project.build.is_some(), summaries.path())?;
                own.retain(|report| {
                    program.summaries[known..].iter().any(|it| it.file == report.file)
                });
            }
            analysis.errors.extend(shortfall(&finished, &own));
            reports.extend(own.into_iter().map(|it| (position, it)));
        }
        if let Purpose::Audit(named) = purpose {
            let incomplete = !analysis.errors.is_empty()
                || project.build.as_ref().is_some_and(|it| it.failure.is_some());
            program.judge(named, incomplete, &mut reports)?;
        }
        let mut by_file = BTreeMap::new();
        for (position, report) in reports {
            localise(report, &project, &project.units[position])
                .into_iter()
                .for_each(|it| merge(&mut by_file, it));
        }
        analysis.modules = by_file.into_values().collect();
        analysis.explain_failure(&project);
        if settings.through_project() && !files.is_empty() {
            analysis.narrow_to(files)?;
        }
        if purpose == Purpose::Warnings {
            analysis.notes =
                analysis.modules.iter().filter_map(|it| silenced(it, &project)).collect();
        }
        ensure!(
            !analysis.modules.is_empty() || !analysis.errors.is_empty(),
            "there is no Haskell module to check"
        );
        Ok(analysis)
    }

    fn explain_failure(&mut self, project: &Project) {
        if let Some(build) = &project.build {
            // If a module is to blame, the build tool has nothing to add to GHC's message.
            self.errors.extend(build.failure.clone().filter(|_| self.errors.is_empty()));
        } else if !self.errors.is_empty() && project.flags.is_empty() {
            if cabal::is_project(Path::new(".")) {
                stderr::note("to compile with this cabal project's flags, add --cabal");
            }
            if stack::is_project(Path::new(".")) {
                stderr::note("to compile with this Stack project's flags, add --stack");
            }
        }
    }

    /// Keeps the modules of these files alone.
    pub fn narrow_to(&mut self, files: &[PathBuf]) -> Result<()> {
        self.modules.retain(|module| files.iter().any(|it| same_file(it, &module.file)));
        for file in files {
            let found = self.modules.iter().any(|it| same_file(file, &it.file));
            ensure!(found || !self.errors.is_empty(), "{} is not in the build", file.display());
        }
        Ok(())
    }

    /// Tells of whatever was not checked, which outranks any finding.
    pub fn conclude(&self, status: Status) -> Status {
        self.notes.iter().for_each(|it| stderr::note(it));
        if self.errors.is_empty() {
            return status;
        }
        eprintln!("\n{}\n", self.errors.join("\n\n"));
        stderr::complain(match self.modules.len() {
            0 => "nothing was checked, because of the above",
            _ => "not every module was checked, because of the above",
        });
        Status::CouldNotCheck
    }
}

/// The pattern-match warnings and no others, whatever the project says; then the user's flags.
pub fn warning_flags(project: &Project) -> Vec<String> {
    let wanted = MATCH_WARNINGS.iter().map(|it| format!("-W{it}"));
    std::iter::once("-w".to_owned()).chain(wanted).chain(project.flags.iter().cloned()).collect()
}

/// A module's `OPTIONS_GHC` pragma has the last word on its warnings.
fn silenced(module: &ModuleReport, project: &Project) -> Option<String> {
    let declined = |name: &str| {
        ["-Wno-", "-fno-warn-"].iter().any(|no| project.flags.contains(&format!("{no}{name}")))
    };
    let off = MATCH_WARNINGS
        .iter()
        .filter(|name| !module.flags.iter().any(|it| it == *name) && !declined(name));
    let off: Vec<_> = off.map(|it| format!("-W{it}")).collect();
    (!off.is_empty()).then(|| format!("{} is checked without {}", module.file, off.join(", ")))
}

fn plugin_options(settings: &Settings, purpose: Purpose) -> Result<Vec<String>> {
    let dump = settings.dump.as_ref().map(std::path::absolute).transpose()?;
    if let Some(folder) = &dump {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }
    let options = [
        settings.oracle.as_ref().map(|it| format!("oracle={it}")),
        settings.assume.as_ref().map(|it| format!("assume={it}")),
        settings.keep_catch_alls.then(|| "keep-catch-alls".to_owned()),
        dump.map(|it| format!("dump={}", it.display())),
        // So that a dump replays with verdicts.
        (matches!(purpose, Purpose::Audit(_)) && settings.dump.is_some())
            .then(|| "audit".to_owned()),
        (purpose == Purpose::Inspect).then(|| "inspect".to_owned()),
    ];
    Ok(options.into_iter().flatten().collect())
}

fn read_reports(folder: &Path) -> Result<Vec<ModuleReport>> {
    let mut reports = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|it| it == "json") {
            let report = serde_json::from_slice::<ModuleReport>(&fs::read(&path)?).ok();
            reports.push(
                report.filter(|it| it.version == airtight_wire::report::VERSION).context(
                    "the plugin's report is not of this command's version; install both again",
                )?,
            );
        }
    }
    Ok(reports)
}

/// What went wrong in a run, if it did not leave a report for every module.
fn shortfall(finished: &Finished, reports: &[ModuleReport]) -> Option<String> {
    let messages = messages::parse(&finished.output);
    if !finished.status.success() {
        let errors = messages::errors(&messages);
        let silent = errors.is_empty() || finished.status.code().is_none();
        let ending =
            if silent { format!("\nGHC stopped ({})", finished.status) } else { "".into() };
        return Some((errors + &ending).trim().to_owned());
    }
    let unreported = messages.iter().filter_map(|it| match it {
        Message::Compiling(step) if messages::holds_code(&step.file) => {
            reports.iter().all(|it| it.module != step.module).then_some(&*step.file)
        }
        _ => None,
    });
    let files = unreported.collect::<Vec<_>>().join(", ");
    let output = finished.output.trim();
    (!files.is_empty()).then(|| format!("{output}\nThe plugin wrote no report for {files}"))
}

/// Makes a report's paths good from the current folder, and drops what the user did not write.
fn localise(mut report: ModuleReport, project: &Project, unit: &Unit) -> Option<ModuleReport> {
    report.file = project.path(unit, &report.file);
    let generated = project.is_generated(&report.file);
    // A generator's LINE pragmas lead back to the user's file, or to a template of its own.
    let adopt = |span: &mut Span| {
        span.file = project.path(unit, &span.file);
        !generated || project.owns(&span.file)
    };
    report.matches.retain_mut(|it| {
        it.warnings.iter_mut().for_each(|warning| _ = adopt(&mut warning.span));
        adopt(&mut it.span)
    });
    report.obligations.retain_mut(|it| {
        let calls = it.explanation.chain.iter_mut().map(|call| &mut call.span);
        calls.chain(&mut it.explanation.lost_at).for_each(|span| _ = adopt(span));
        adopt(&mut it.span)
    });
    report.functions.retain_mut(|it| {
        it.trace.iter_mut().for_each(|step| _ = adopt(&mut step.span));
        adopt(&mut it.span)
    });
    if generated {
        let matches = report.matches.iter().map(|it| &it.span);
        let mut spans = matches.chain(report.obligations.iter().map(|it| &it.span));
        report.file = spans.next()?.file.clone();
    }
    messages::holds_code(&report.file).then_some(report)
}

/// Components can share a file, and with other CPP flags each may see other code in it.
fn merge(by_file: &mut BTreeMap<String, ModuleReport>, report: ModuleReport) {
    fn unite<T: PartialEq>(known: &mut Vec<T>, more: Vec<T>, span: fn(&T) -> &Span) {
        let new: Vec<T> = more.into_iter().filter(|it| !known.contains(it)).collect();
        known.extend(new);
        known.sort_by(|a, b| span(a).cmp(span(b)));
    }
    let Some(known) = by_file.get_mut(&report.file) else {
        by_file.insert(report.file.clone(), report);
        return;
    };
    unite(&mut known.matches, report.matches, |it| &it.span);
    // Each program that shares a module judges its places, and the worst verdict counts.
    known.obligations.extend(report.obligations);
    known.obligations.sort_by_cached_key(|it| {
        (it.span.clone(), it.subject.clone(), it.verdict, it.explanation.unreachable)
    });
    known.obligations.dedup_by(|a, b| (&a.span, &a.subject) == (&b.span, &b.subject));
    unite(&mut known.functions, report.functions, |it| &it.span);
}
