//! What a compiler says of a project without the plugin.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use airtight_wire::report::{Span, WarningKind};
use anyhow::Result;

use crate::args::Settings;
use crate::ghc::compiler::Compiler;
use crate::ghc::messages::{self, Message};
use crate::ghc::unit::Unit;
use crate::ghc::{Finished, plugin};
use crate::project::Project;

/// How each message begins, in GHC 8 and 9.
const HEADLINES: [(&str, Claim); 8] = [
    ("Pattern match(es) are non-exhaustive", Claim::Warns(WarningKind::Incomplete)),
    ("Pattern match is redundant", Claim::Warns(WarningKind::Redundant)),
    ("Pattern match has inaccessible", Claim::Warns(WarningKind::Inaccessible)),
    ("Pattern match has redundant bang", Claim::Warns(WarningKind::RedundantBang)),
    ("Pattern match(es) has redundant bang", Claim::Warns(WarningKind::RedundantBang)),
    ("The application of the record field", Claim::Warns(WarningKind::RecordSelector)),
    ("Pattern match checker exceeded", Claim::GaveUp),
    ("Pattern match checker ran into", Claim::GaveUp),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    Warns(WarningKind),
    GaveUp,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    pub claim: Claim,
    pub span: Span,
    pub text: String,
}

#[derive(Default)]
pub struct Baseline {
    /// By source file: its remarks, or the errors for which the compiler rejects it.
    files: HashMap<String, Result<Vec<Remark>, String>>,
    /// The errors that kept it from each target.
    obstacles: HashMap<String, String>,
    /// For a module of which nothing else is known.
    general_failure: Option<String>,
}

impl Baseline {
    pub fn run(ghc: &Compiler, files: &[PathBuf], settings: &Settings) -> Result<Self> {
        let project = Project::open(files, settings, ghc, &[])?;
        // One module at a time, so that each message follows the name of its module.
        let mut after =
            [project.warning_flags(), vec!["-ferror-spans".into(), "-j1".into()]].concat();
        after.extend(ghc.at_least(8, 2).then(|| "-fno-diagnostics-show-caret".to_owned()));
        after.retain(|it| !concerns_plugin(it));
        let before = Vec::from_iter(ghc.at_least(8, 8).then(|| "-fclear-plugins".to_owned()));

        let general_failure = project.build.as_ref().and_then(|it| it.failure.clone());
        let mut baseline = Self { general_failure, ..Self::default() };
        for unit in &project.units {
            let mut unit = unit.clone();
            unit.flags.retain(|it| !concerns_plugin(it));
            let mut reached = HashSet::new();
            let whole = unit.type_check(ghc, &before, &after)?;
            let Some(errors) = baseline.absorb(&whole, &project, &unit, &mut reached) else {
                continue;
            };
            baseline.general_failure.get_or_insert(errors);
            // GHC 8 stops at the first bad module, and any GHC at the first bad header.
            for target in &unit.targets {
                let name = project.path(&unit, target);
                if unit.targets.len() > 1 && !reached.contains(target) && !reached.contains(&name) {
                    let alone = unit.only(target).type_check(ghc, &before, &after)?;
                    let errors = baseline.absorb(&alone, &project, &unit, &mut reached);
                    let key = if target.ends_with("hs") { name } else { target.clone() };
                    baseline.obstacles.extend(errors.map(|it| (key, it)));
                }
            }
        }
        Ok(baseline)
    }

    /// Takes in one run, adds its modules and files to `reached`, and gives back its errors.
    fn absorb(
        &mut self,
        run: &Finished,
        project: &Project,
        unit: &Unit,
        reached: &mut HashSet<String>,
    ) -> Option<String> {
        let all = messages::parse(&run.output);
        let sections: Vec<_> =
            all.chunk_by(|_, next| !matches!(next, Message::Compiling(_))).collect();
        let failed = !run.status.success();
        let errors = match messages::errors(&all) {
            none if none.is_empty() => format!("GHC stopped ({})", run.status),
            errors => errors,
        };
        // A compiler that is killed or panics blames no module, but it was at work on the last.
        let blameless = !errors.contains(": error:");
        for (index, section) in sections.iter().enumerate() {
            let Message::Compiling(step) = &section[0] else { continue };
            let own_errors = messages::errors(section);
            let outcome = if failed && own_errors.contains(": error:") {
                Err(own_errors)
            } else if failed
                && index + 1 == sections.len()
                && (blameless || run.status.code() != Some(1))
            {
                Err(errors.clone())
            } else {
                Ok(section.iter().filter_map(|it| remark(it, project, unit)).collect())
            };
            let file = project.path(unit, &step.file);
            reached.extend([step.module.clone(), file.clone()]);
            // What cabal generates is known by the module's name, since its path is not the user's.
            self.record(
                if project.is_generated(&file) { step.module.clone() } else { file },
                outcome,
            );
        }
        failed.then_some(errors)
    }

    fn record(&mut self, file: String, outcome: Result<Vec<Remark>, String>) {
        match (self.files.entry(file).or_insert(Ok(Vec::new())), outcome) {
            (Ok(known), Ok(more)) => {
                let new: Vec<_> = more.into_iter().filter(|it| !known.contains(it)).collect();
                known.extend(new);
            }
            (known, Err(errors)) => *known = Err(errors),
            (Err(_), Ok(_)) => {}
        }
    }

    /// The remarks on a module, or why the compiler did not get through it.
    pub fn of(&self, module: &str, file: &str) -> Result<&[Remark], &str> {
        match self.files.get(file).or(self.files.get(module)) {
            Some(outcome) => outcome.as_deref().map_err(String::as_str),
            None => {
                let obstacle = self.obstacles.get(file).or(self.obstacles.get(module));
                let obstacle = obstacle.or(self.general_failure.as_ref());
                Err(obstacle.map_or("This module is not in that compiler's build.", String::as_str))
            }
        }
    }
}

fn concerns_plugin(flag: &str) -> bool {
    flag == plugin::LOAD || flag.starts_with(&plugin::option(""))
}

fn remark(message: &Message, project: &Project, unit: &Unit) -> Option<Remark> {
    let Message::Warning { span: Some(span), text } = message else { return None };
    let headline = text.trim_start_matches(['•', ' ']);
    let &(_, claim) = HEADLINES.iter().find(|it| headline.starts_with(it.0))?;
    let span = Span { file: project.path(unit, &span.file), ..span.clone() };
    project.owns(&span.file).then(|| Remark { claim, span, text: text.clone() })
}
