//! The `airtight` command: it runs GHC with the plugin loaded, and presents the plugin's reports.
//!
//! It must never judge a match itself, and never write beside the user's sources.
//!
//! Each module uses only those below it:
//!
//! | Module | Its job |
//! |---|---|
//! | [`commands`] | One module for each subcommand |
//! | [`output`] | The formats that they share: text, JSON, SARIF, HTML and GitHub's annotations |
//! | [`run`] | Builds a project with a driver, and calls its entry points |
//! | [`program`] | Links the summaries of a project for the prover, and stores them |
//! | [`analysis`] | Runs the plugin over a project, and gathers its reports |
//! | [`project`] | Turns the command line into runs of GHC |
//! | [`ghc`] | Runs GHC and the build tool, and reads what they print |
//! | [`config`], [`args`] | `airtight.toml`, and the command line |
//! | [`tokens`], [`source`], [`files`] | Source text, and files |
//! | [`status`], [`stderr`] | The exit status, and notes |

mod analysis;
mod args;
mod commands;
mod config;
mod files;
mod ghc;
mod output;
mod program;
mod project;
mod run;
mod source;
mod status;
mod stderr;
mod tokens;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::args::Cli;
use crate::ghc::recorder;
use crate::status::Status;

/// The prover makes many small values, and takes about a quarter longer with the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let status = run().unwrap_or_else(|error| {
        stderr::complain(&format!("{error:#}"));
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
    commands::run(cli.command)
}
