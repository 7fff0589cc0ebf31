//! The `airtight` command. It checks nothing itself:
//!
//! 1. [`project`] turns the command line into runs of GHC, asking cabal for them if need be.
//! 2. [`analysis`] makes those runs with the plugin loaded, and gathers its reports.
//! 3. A module for each subcommand presents the reports, through the formats in [`output`].

mod analysis;
mod args;
mod audit;
mod check;
mod compare;
mod evaluatedness;
mod ghc;
mod inspect;
mod output;
mod project;
mod replay;
mod source;
mod trace;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::args::{Cli, Command, Destination};
use crate::ghc::recorder;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean = 0,
    Findings = 1,
    CouldNotCheck = 2,
}

fn main() -> ExitCode {
    let status = run().unwrap_or_else(|error| {
        output::terminal::complain(&format!("{error:#}"));
        Status::CouldNotCheck
    });
    ExitCode::from(status as u8)
}

fn run() -> Result<Status> {
    // This is no subcommand, or completions would offer it.
    if std::env::args_os().nth(1).is_some_and(|it| it == recorder::MODE) {
        match recorder::StandIn::parse_from(std::env::args_os().skip(1)).run()? {}
    }
    let cli = Cli::parse();
    output::terminal::choose_colour(cli.color);
    match cli.command {
        Command::Check { format, inputs } => check::run(&inputs, format),
        Command::Audit { format, inputs } => audit::run(&inputs, format),
        Command::Compare { against, format, inputs } => compare::run(&inputs, &against, format),
        Command::Evaluatedness(subject) => inspect::run(&subject, &evaluatedness::VIEW),
        Command::Trace(subject) => inspect::run(&subject, &trace::VIEW),
        Command::Replay { dump, format, destination } => replay::run(&dump, format, &destination),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "airtight", &mut script);
            output::deliver(&Destination { output: None }, &String::from_utf8(script)?)?;
            Ok(Status::Clean)
        }
    }
}
