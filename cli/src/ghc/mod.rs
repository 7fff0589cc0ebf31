//! Running GHC, cabal and Stack, and reading what they print.

pub mod build;
pub mod cabal;
pub mod compiler;
mod condition;
pub mod messages;
pub mod packages;
pub mod plugin;
mod record;
pub mod recorder;
mod scripts;
pub mod stack;
pub mod summaries;
pub mod unit;
mod workspace;

use std::env;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};

use anyhow::{Context, Result};

use crate::stderr::Progress;

pub struct Finished {
    pub status: ExitStatus,
    /// Standard output and standard error, interleaved as they were written.
    pub output: String,
}

impl Finished {
    /// What went wrong in a run of GHC, if the plugin did not report on every module.
    pub fn shortfall(&self, is_reported: impl Fn(&str) -> bool) -> Option<String> {
        if !self.status.success() {
            let errors = messages::errors(&messages::parse(&self.output));
            let silent = errors.is_empty() || self.status.code().is_none();
            let ending =
                if silent { format!("\nGHC stopped ({})", self.status) } else { "".into() };
            return Some((errors + &ending).trim().to_owned());
        }
        let steps = self.output.lines().filter_map(messages::Step::parse);
        let unreported =
            steps.filter(|it| messages::holds_code(&it.file) && !is_reported(&it.module));
        let files = unreported.map(|it| it.file).collect::<Vec<_>>().join(", ");
        let output = self.output.trim();
        (!files.is_empty()).then(|| format!("{output}\nThe plugin wrote no report for {files}"))
    }
}

/// Runs a compiler or a build tool to its end, showing which module it has reached.
fn watch(mut command: Command, activity: &str) -> Result<Finished> {
    let program = command.get_program().display().to_string();
    let (reader, writer) = std::io::pipe()?;
    // GHC's quotes, and whether it can name a file at all, hang on the locale.
    command
        .env("LC_ALL", "C.UTF-8")
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer);
    let mut child = command.spawn().with_context(|| format!("cannot run {program}"))?;
    // It holds the pipe open.
    drop(command);
    let progress = Progress::start(activity);
    let mut output = String::new();
    for line in BufReader::new(reader).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned();
        if let Some(step) = messages::Step::parse(&line) {
            progress.reach(&format!("[{}] {}", step.count, step.module));
        }
        output += &line;
        output.push('\n');
    }
    Ok(Finished { status: child.wait()?, output })
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from)
}

/// One of the XDG base folders.
fn user_folder(name: &str, default: &str) -> Option<PathBuf> {
    variable(name).or_else(|| Some(env::home_dir()?.join(default)))
}

/// The same folder that `scripts/common.sh` names.
pub fn cache_folder() -> Result<PathBuf> {
    let folder = variable("AIRTIGHT_CACHE")
        .or_else(|| Some(user_folder("XDG_CACHE_HOME", ".cache")?.join("airtight")))
        .context("there is no home folder to keep a cache in; set AIRTIGHT_CACHE")?;
    Ok(std::path::absolute(folder)?)
}
