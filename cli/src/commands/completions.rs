//! `airtight completions`: a shell's completion script.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::args::{Cli, Destination};
use crate::output;
use crate::status::Status;

pub fn run(shell: Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "airtight", &mut script);
    output::deliver(&Destination { output: None }, &String::from_utf8(script)?)?;
    Ok(Status::Clean)
}
