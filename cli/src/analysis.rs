//! Runs the plugin over a project and gathers its reports.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use airtight_wire::report::{ModuleReport, Span};
use anyhow::{Context, Result, ensure};

use crate::args::Settings;
use crate::files::same_file;
use crate::ghc::unit::{MATCH_WARNINGS, Unit};
use crate::ghc::{messages, plugin};
use crate::project::{self, Project};
use crate::status::Status;
use crate::stderr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Warnings,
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
    /// What the user may have meant otherwise, such as a module that switches warnings off.
    pub notes: Vec<String>,
}

impl Analysis {
    pub fn run(files: &[PathBuf], settings: &Settings, purpose: Purpose) -> Result<Self> {
        let ghc = project::compiler(files, settings)?;
        let loading = plugin::loading_flags(&ghc)?;
        let project = Project::open(files, settings, &ghc, &loading)?;
        let mut flags = project.plugin_flags(settings)?;
        flags.extend((purpose == Purpose::Inspect).then(|| plugin::option("inspect")));

        let (mut reports, mut errors) = (Vec::new(), Vec::new());
        for unit in &project.units {
            let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
            let after = [&flags[..], &plugin::reporting(folder.path())].concat();
            let before = plugin::unless_loaded(&loading, &unit.flags);
            let finished = unit.type_check(&ghc, before, &after)?;
            let own = read_reports(folder.path())?;
            errors.extend(finished.shortfall(|module| own.iter().any(|it| it.module == module)));
            reports.extend(own.into_iter().filter_map(|it| localise(it, &project, unit)));
        }
        project.explain_failure(&mut errors);
        let mut analysis = Self::of(ghc.version, reports, errors, files, settings)?;
        if purpose == Purpose::Warnings {
            analysis.notes =
                analysis.modules.iter().filter_map(|it| silenced(it, &project)).collect();
        }
        Ok(analysis)
    }

    /// Of all the reports of a project, those that the command line asks for.
    pub fn of(
        compiler: String,
        reports: Vec<ModuleReport>,
        errors: Vec<String>,
        files: &[PathBuf],
        settings: &Settings,
    ) -> Result<Self> {
        let mut by_file = BTreeMap::new();
        reports.into_iter().for_each(|it| merge(&mut by_file, it));
        let modules = by_file.into_values().collect();
        let mut analysis = Self { compiler, modules, errors, notes: Vec::new() };
        if settings.through_project() && !files.is_empty() {
            analysis.narrow_to(files)?;
        }
        ensure!(
            !analysis.modules.is_empty() || !analysis.errors.is_empty(),
            "there is no Haskell module to check"
        );
        analysis
            .modules
            .retain(|module| !settings.exclude.iter().any(|it| it.covers(&module.file)));
        // A gate that looks at nothing must not pass.
        ensure!(
            !analysis.modules.is_empty() || !analysis.errors.is_empty(),
            "every module is excluded"
        );
        Ok(analysis)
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
    report.functions.retain_mut(|it| {
        it.trace.iter_mut().for_each(|step| _ = adopt(&mut step.span));
        adopt(&mut it.span)
    });
    if generated {
        report.file = report.matches.first()?.span.file.clone();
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
