//! The program that the command line names: its summaries, and its entry points.

use std::path::PathBuf;

use airtight_wire::report::ModuleReport;
use airtight_wire::summary::Summary;
use anyhow::Result;

use super::{Member, Program};
use crate::args::Settings;
use crate::ghc::compiler::Compiler;
use crate::ghc::packages::registered;
use crate::ghc::plugin;
use crate::ghc::summaries::{Module, Store};
use crate::ghc::unit::Unit;
use crate::project::{self, Project};

pub struct Compiled {
    pub project: Project,
    /// Without its `paths`, which only [`Self::load`] can fill in.
    pub program: Program,
    /// Holds the summaries.
    store: Store,
}

impl Compiled {
    /// With `reuse`, only what has changed since the last time is compiled.
    pub fn new(files: &[PathBuf], settings: &Settings, reuse: bool) -> Result<Self> {
        let ghc = project::compiler(files, settings)?;
        let loading = plugin::loading_flags(&ghc)?;
        let project = Project::open(files, settings, &ghc, &loading)?;
        let mut after = project.plugin_flags(settings)?;
        // So that a dump replays with verdicts.
        after.extend(settings.dump.is_some().then(|| plugin::option("audit")));
        let store = open_store(&ghc, &project, settings, reuse && settings.dump.is_none())?;

        let mut program = Program { compiler: ghc.version.clone(), ..Program::default() };
        for (component, unit) in project.units.iter().enumerate() {
            let before = plugin::unless_loaded(&loading, &unit.flags);
            let (modules, shortfall) = store.update(component, unit, &ghc, [before, &after])?;
            let entries = entry_points(unit, project.build.is_some(), &modules);
            program.errors.extend(shortfall);
            program.modules.extend(modules.into_iter().zip(entries).map(|(it, entry)| Member {
                summary: it.summary,
                checksum: it.checksum,
                component,
                entry,
                ..Member::default()
            }));
        }
        project.explain_failure(&mut program.errors);
        Ok(Self { project, program, store })
    }

    /// The whole program, and the summary of each of its modules.
    pub fn load(&self) -> Result<(Program, Vec<Summary>)> {
        let (mut program, summaries) = (self.program.clone(), self.program.summaries()?);
        for (member, summary) in program.modules.iter_mut().zip(&summaries) {
            let path = |file| self.project.path(&self.project.units[member.component], file);
            let is_generated = self.project.is_generated(&path(&summary.file));
            let of_places = summary.places.iter().map(|it| &it.obligation.span.file);
            for file in std::iter::once(&summary.file).chain(&summary.core.files).chain(of_places) {
                if !member.paths.contains_key(file) {
                    let shown = path(file);
                    if is_generated && !self.project.owns(&shown) {
                        member.generated.insert(file.clone());
                    }
                    member.paths.insert(file.clone(), shown);
                }
            }
        }
        Ok((program, summaries))
    }

    /// The prover runs only if something has changed since it last did.
    pub fn judge(&self, named: &[String]) -> Result<Vec<ModuleReport>> {
        let folders: Vec<_> = self.project.units.iter().map(|it| &it.folder).collect();
        self.store.remembering((&self.program, named, folders), || {
            let (program, summaries) = self.load()?;
            program.judge(&summaries, named)
        })
    }
}

/// Each set of loose files has a store of its own, and so has each way to build a project.
fn open_store(
    ghc: &Compiler,
    project: &Project,
    settings: &Settings,
    reuse: bool,
) -> Result<Store> {
    let mut name = [&["audit".to_owned()][..], &settings.cabal_arg, &settings.stack_arg].concat();
    if project.build.is_none() {
        name.extend(project.units.iter().flat_map(|it| it.targets.clone()));
    }
    Store::open(ghc, reuse.then_some(&name[..]))
}

/// For each module, whether outside code can call it. Of loose files, only those that were named.
fn entry_points(unit: &Unit, is_component: bool, modules: &[Module]) -> Vec<bool> {
    let is_executable = modules.iter().any(|it| it.has_main);
    let exposed = modules.first().and_then(|it| registered(unit, &it.unit, "exposed-modules"));
    let is_entry = |module: &Module| match &exposed {
        _ if !is_component => unit.targets.iter().any(|it| module.is_target(unit, it)),
        // A module that is exposed under another name reads "New from unit:Old".
        Some(exposed) => exposed.iter().flat_map(|it| it.split(':')).any(|it| it == module.name),
        None => module.has_main || !is_executable,
    };
    modules.iter().map(is_entry).collect()
}
