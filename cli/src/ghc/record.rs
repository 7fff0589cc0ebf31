//! The note of how a component was compiled, kept beside its object files.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::unit::Unit;

/// Part of a build folder's name, so no record of another version is ever read.
pub const VERSION: u32 = 3;
const FILE: &str = "airtight-unit.json";
/// Holds a digest of each variable that the build tool was started with.
const INHERITED: &str = "AIRTIGHT_INHERITED";

#[derive(Serialize, Deserialize)]
struct Record {
    unit: Unit,
    configuration: Option<u64>,
    description: Option<u64>,
}

/// The file after whose change a tool builds a package anew. A record that is older than the
/// change is then of a component that was renamed, removed or switched off.
#[derive(Clone, Copy)]
pub enum Basis {
    /// What Cabal's configure step wrote.
    Configuration,
    /// The `.cabal` file.
    Description,
}

pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Lets records tell the build tool's variables from the user's, which must not reach the disk.
pub fn mark_inherited(build_tool: &mut Command) {
    let digests: Vec<_> = env::vars_os().map(|it| digest(it).to_string()).collect();
    build_tool.env(INHERITED, digests.join(" "));
}

fn added_variables() -> BTreeMap<String, String> {
    let Ok(digests) = env::var(INHERITED) else { return BTreeMap::new() };
    let inherited: Vec<u64> = digests.split(' ').filter_map(|it| it.parse().ok()).collect();
    env::vars_os()
        .filter(|it| it.0 != INHERITED && !inherited.contains(&digest(it)))
        .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()))
        .collect()
}

fn configuration(objects: &Path) -> Option<u64> {
    objects.ancestors().find_map(|it| fs::read(it.join("setup-config")).ok()).map(digest)
}

fn description(package: &Path) -> Option<u64> {
    let mut files = fs::read_dir(package).ok()?.flatten().map(|it| it.path());
    let file = files.find(|it| it.extension().is_some_and(|it| it == "cabal") && it.is_file())?;
    fs::read(file).ok().map(digest)
}

pub fn write(objects: &Path, unit: Unit) -> Result<()> {
    let unit = Unit { environment: added_variables(), ..unit };
    let description = description(&unit.folder);
    let record = Record { unit, configuration: configuration(objects), description };
    fs::create_dir_all(objects)?;
    Ok(fs::write(objects.join(FILE), serde_json::to_vec(&record)?)?)
}

/// The components below these folders that are still part of their packages.
pub fn current_units(
    folders: impl IntoIterator<Item = PathBuf>,
    basis: Basis,
) -> Result<Vec<Unit>> {
    let mut recorded: Vec<_> = folders.into_iter().flat_map(|it| recorded_below(&it)).collect();
    recorded.sort();
    recorded.dedup();
    let mut units = Vec::new();
    for objects in recorded {
        let file = objects.join(FILE);
        let record: Record = serde_json::from_slice(&fs::read(&file)?).with_context(|| {
            format!("{} is damaged; delete its project's folder in the cache", file.display())
        })?;
        let is_current = match basis {
            Basis::Configuration => record.configuration == configuration(&objects),
            Basis::Description => record.description == description(&record.unit.folder),
        };
        if is_current {
            units.push(record.unit);
        }
    }
    Ok(units)
}

fn recorded_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let found = entries.flat_map(|entry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => recorded_below(&entry.path()),
        _ if entry.file_name() == FILE => vec![folder.to_owned()],
        _ => Vec::new(),
    });
    found.collect()
}
