//! Stands in for GHC while cabal or Stack builds, to learn how each component is compiled.
//!
//! Giving the tool the plugin's flags instead would rebuild every dependency with them, and would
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
    ghc: PathBuf,
    /// The project's build folders. What is compiled into any other is a dependency.
    #[arg(long)]
    own: Vec<PathBuf>,
    /// With the plugin loaded, a library's interfaces tell its users which instances are derived.
    #[arg(long = "plugin-flag")]
    loading: Vec<String>,
    #[arg(last = true)]
    given: Vec<String>,
}

impl StandIn {
    /// Notes the compilation, and becomes the real compiler.
    pub fn run(self) -> Result<Infallible> {
        let Self { ghc, own, loading, given } = self;
        let arguments = expand_response_files(&given)?;
        let has = |flag: &str| arguments.iter().any(|it| it == flag);
        let here = std::env::current_dir()?;
        let objects = arguments.windows(2).find(|it| it[0] == "-odir").map(|it| here.join(&it[1]));
        let is_component = |objects: &PathBuf| {
            let is_setup_program = has("-o") && objects.ends_with("setup");
            has("--make") && !is_setup_program && own.iter().any(|it| objects.starts_with(it))
        };
        let mut command = Command::new(&ghc);
        if let Some(objects) = objects.filter(is_component) {
            command.args(plugin::unless_loaded(&loading, &arguments)).args(given);
            // This build only serves the components that depend on this one.
            command.args(["-O0", "-w", "-Wwarn"]).args(plugin::reporting(&own[0].join("reports")));
            if arguments.iter().any(|it| it.starts_with("-hiedir")) {
                command.arg("-hiedir").arg(&objects);
            }
            // With -o it links a program that was compiled before.
            if !has("-o") {
                record::write(&objects, Unit::new(here, arguments))?;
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
