//! Stands in for GHC while cabal builds, to learn how each component is compiled.
//!
//! Giving cabal the plugin's flags instead would rebuild every dependency with them, and would
//! leave out the modules that it finds up to date.

use std::convert::Infallible;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::unit::Unit;

pub const SUBCOMMAND: &str = "stand-in-for-ghc";
const RECORD: &str = "airtight-unit.json";

/// Notes a compilation into `work`, and becomes the real compiler.
pub fn stand_in(work: &Path, ghc: &Path, arguments: Vec<String>) -> Result<Infallible> {
    let mut command = Command::new(ghc);
    command.args(&arguments);
    let arguments = expand_response_files(arguments)?;
    let has = |flag: &str| arguments.iter().any(|it| it == flag);
    let objects = arguments.windows(2).find(|it| it[0] == "-odir").map(|it| PathBuf::from(&it[1]));
    if let Some(objects) = objects.filter(|it| has("--make") && it.starts_with(work)) {
        // This build only serves the components that depend on this one.
        command.args(["-O0", "-w", "-Wwarn"]);
        if arguments.iter().any(|it| it.starts_with("-hiedir")) {
            command.arg("-hiedir").arg(&objects);
        }
        // With -o it links a program that was compiled before, or builds a Setup.hs.
        if !has("-o") {
            let unit = Unit::new(std::env::current_dir()?, arguments);
            fs::create_dir_all(&objects)?;
            fs::write(objects.join(RECORD), serde_json::to_vec(&unit)?)?;
        }
    }
    Err(command.exec()).with_context(|| format!("cannot run {}", ghc.display()))
}

fn expand_response_files(arguments: Vec<String>) -> Result<Vec<String>> {
    let mut expanded = Vec::new();
    for argument in arguments {
        match argument.strip_prefix('@') {
            None => expanded.push(argument),
            Some(file) => {
                let words = shlex::split(&fs::read_to_string(file)?);
                expanded.extend(words.with_context(|| format!("cannot read the flags in {file}"))?);
            }
        }
    }
    Ok(expanded)
}

/// The files in which compilations below a folder were noted.
pub fn records(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let found = entries.flat_map(|entry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => records(&entry.path()),
        _ if entry.file_name() == RECORD => vec![entry.path()],
        _ => Vec::new(),
    });
    found.collect()
}

pub fn read(record: &Path) -> Result<Unit> {
    serde_json::from_slice(&fs::read(record)?)
        .with_context(|| format!("{} is damaged; delete it", record.display()))
}
