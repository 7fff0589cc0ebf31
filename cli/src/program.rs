//! Gathers the summaries of all components into one program, and finds its entry points.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use airtight_audit::Entries;
use airtight_wire::report::ModuleReport;
use airtight_wire::summary::Summary;
use anyhow::{Context, Result};

use crate::ghc::unit::Unit;
use crate::project::same_file;

/// What GHC calls every unit that is given no name.
const NAMELESS: &str = "main";

#[derive(Default)]
pub struct Program {
    pub summaries: Vec<Summary>,
    /// For each summary, the position of its unit in the project.
    units: Vec<usize>,
    entry_modules: Vec<usize>,
}

impl Program {
    /// `is_component` is false for loose files, of which only those that were named are entry points.
    pub fn add(
        &mut self,
        position: usize,
        unit: &Unit,
        is_component: bool,
        folder: &Path,
    ) -> Result<()> {
        let mut summaries = read_summaries(folder)?;
        for core in summaries.iter_mut().map(|it| &mut it.core) {
            let units = core.names.iter_mut().map(|it| &mut it.unit).chain([&mut core.unit]);
            units
                .filter(|it| *it == NAMELESS)
                .for_each(|it| *it = format!("{NAMELESS} {position}"));
        }
        let is_executable = is_component && summaries.iter().any(|it| it.core.main.is_some());
        let exposed = summaries.first().and_then(|it| exposed_modules(unit, &it.core.unit));
        let is_named = |it: &Summary, target: &String| {
            *target == it.module || same_file(unit.folder.join(target), unit.folder.join(&it.file))
        };
        for summary in summaries {
            let is_entry = match &exposed {
                _ if is_executable => summary.core.main.is_some(),
                _ if !is_component => unit.targets.iter().any(|it| is_named(&summary, it)),
                Some(exposed) => exposed.contains(&summary.module),
                None => true,
            };
            self.entry_modules.extend(is_entry.then_some(self.summaries.len()));
            self.summaries.push(summary);
            self.units.push(position);
        }
        Ok(())
    }

    /// Gives each report, which comes with the position of its unit, the verdicts on its places.
    pub fn judge(
        self,
        named: &[String],
        incomplete: bool,
        reports: &mut [(usize, ModuleReport)],
    ) -> Result<()> {
        // The missing module may be the one that defines them.
        let named = if incomplete { Vec::new() } else { named.to_vec() };
        let audited = airtight_audit::audit(
            &self.summaries,
            &Entries { modules: self.entry_modules, named, incomplete },
        )?;
        let files = self.units.into_iter().zip(self.summaries.into_iter().map(|it| it.file));
        let mut verdicts: HashMap<_, _> = files.zip(audited.modules).collect();
        for (position, report) in reports {
            report.obligations =
                verdicts.remove(&(*position, report.file.clone())).unwrap_or_default();
        }
        Ok(())
    }
}

/// In order of their files' names, so that verdicts repeat.
fn read_summaries(folder: &Path) -> Result<Vec<Summary>> {
    let mut summaries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let read = Summary::parse(&fs::read_to_string(&path)?);
        summaries
            .push(read.with_context(|| format!("cannot read the summary {}", path.display()))?);
    }
    summaries.sort_by(|a, b| a.file.cmp(&b.file));
    Ok(summaries)
}

/// From the library's registration, which the build leaves in one of the unit's package databases.
fn exposed_modules(unit: &Unit, id: &str) -> Option<Vec<String>> {
    let database = |pair: &[String]| match pair[1].strip_prefix("-package-db=") {
        Some(path) => Some(path.to_owned()),
        None => (pair[0] == "-package-db").then(|| pair[1].clone()),
    };
    let mut databases = unit.flags.windows(2).filter_map(database);
    let registration = databases
        .find_map(|it| fs::read_to_string(unit.folder.join(it).join(format!("{id}.conf"))).ok())?;
    let mut lines = registration.split_once("\nexposed-modules:")?.1.lines();
    let field = lines.next().into_iter().chain(lines.take_while(|it| it.starts_with(' ')));
    // A module that is exposed under another name reads "New from unit:Old".
    Some(field.flat_map(|it| it.split([' ', ',', ':'])).map(String::from).collect())
}
