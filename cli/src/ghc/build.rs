//! What a build by cabal and one by Stack have in common.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::compiler::Compiler;
use super::messages::Step;
use super::unit::Unit;
use super::workspace::Workspace;
use super::{record, watch};

pub struct Build {
    pub units: Vec<Unit>,
    /// What the build tool said, if it did not finish.
    pub failure: Option<String>,
    /// The folders that hold generated sources.
    pub generated: Vec<PathBuf>,
    /// Keeps other runs out while the units are in use.
    pub(super) _workspace: Workspace,
}

/// Runs a build tool, and gives back what it said if it did not finish.
pub fn run(mut command: Command, tool: &str, ghc: &Compiler) -> Result<Option<String>> {
    record::mark_inherited(&mut command);
    let finished = watch(command, &format!("Building with {tool} and {}", ghc.name()))?;
    Ok((!finished.status.success()).then(|| {
        let told = finished.output.lines().filter(|line| Step::parse(line).is_none());
        told.collect::<Vec<_>>().join("\n").trim().to_owned()
    }))
}
