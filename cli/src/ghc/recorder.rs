//! Stands in for GHC while cabal builds, to learn how each component is compiled.
//!
//! Giving cabal the plugin's flags instead would rebuild every dependency with them, and would
//! leave out the modules that it finds up to date.

use std::convert::Infallible;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::unit::Unit;
use super::{plugin, record};

/// The first argument when the command is run for this.
pub const MODE: &str = "stand-in-for-ghc";

#[derive(clap::Parser)]
pub struct StandIn {
    /// cabal's build folder. What is compiled into any other is a dependency.
    work: PathBuf,
    ghc: PathBuf,
    /// With the plugin loaded, a library's interfaces tell its users which instances are derived.
    #[arg(long = "plugin-flag")]
    loading: Vec<String>,
    #[arg(last = true)]
    given: Vec<String>,
}

impl StandIn {
    /// Notes the compilation, and becomes the real compiler.
    pub fn run(self) -> Result<Infallible> {
        let Self { work, ghc, loading, given } = self;
        let arguments = expand_response_files(&given)?;
        let has = |flag: &str| arguments.iter().any(|it| it == flag);
        let objects =
            arguments.windows(2).find(|it| it[0] == "-odir").map(|it| PathBuf::from(&it[1]));
        let mut command = Command::new(&ghc);
        if let Some(objects) = objects.filter(|it| has("--make") && it.starts_with(&work)) {
            command.args(plugin::unless_loaded(&loading, &arguments)).args(given);
            // This build only serves the components that depend on this one.
            command.args(["-O0", "-w", "-Wwarn"]).args(plugin::reporting(&work.join("reports")));
            if arguments.iter().any(|it| it.starts_with("-hiedir")) {
                command.arg("-hiedir").arg(&objects);
            }
            // With -o it links a program that was compiled before, or builds a Setup.hs.
            if !has("-o") {
                record::write(&objects, Unit::new(std::env::current_dir()?, arguments))?;
            }
        } else {
            command.args(given);
        }
        Err(command.exec()).with_context(|| format!("cannot run {}", ghc.display()))
    }
}

fn expand_response_files(arguments: &[String]) -> Result<Vec<String>> {
    let mut expanded = Vec::new();
    for argument in arguments {
        match argument.strip_prefix('@') {
            None => expanded.push(argument.clone()),
            Some(file) => {
                let words = shlex::split(&fs::read_to_string(file)?);
                expanded.extend(words.with_context(|| format!("cannot read the flags in {file}"))?);
            }
        }
    }
    Ok(expanded)
}
