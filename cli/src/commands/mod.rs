//! One module for each subcommand, and [`inspect`] for what two of them share.

mod audit;
mod check;
mod compare;
mod completions;
mod evaluatedness;
mod inspect;
mod replay;
mod trace;

use anyhow::Result;

use crate::args::Command;
use crate::config::Config;
use crate::status::Status;

pub fn run(command: Command) -> Result<Status> {
    match command {
        Command::Check { format, mut inputs } => {
            Config::read()?.complete(&mut inputs.settings);
            check::run(&inputs, format)
        }
        Command::Audit(mut options) => {
            Config::read()?.complete_audit(&mut options);
            audit::run(&options)
        }
        Command::Compare { against, format, inputs } => compare::run(&inputs, &against, format),
        Command::Evaluatedness(subject) => evaluatedness::run(&subject),
        Command::Trace(subject) => trace::run(&subject),
        Command::Replay { dump, format, destination } => replay::run(&dump, format, &destination),
        Command::Completions { shell } => completions::run(shell),
    }
}
