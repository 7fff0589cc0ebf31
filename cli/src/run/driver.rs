//! Talks to the driver, and to GHCi.

use std::process::Command;

use airtight_trial::{Prompt, Reply, Runner};
use anyhow::{Context, Result, bail};

use super::build::Build;
use super::process::Process;

/// A line that GHCi has not dealt with by then is taken not to end. The first also links the program.
const PATIENCE_SECONDS: i64 = 60;
const KILLED: i32 = -9;

/// One driver, which is started when it is first needed. It forks a process for each job.
pub struct Driver<'d> {
    build: &'d Build<'d>,
    greeting: &'d str,
    process: Option<Process>,
    /// A forked process is waiting for calls.
    is_ready: bool,
}

impl<'d> Driver<'d> {
    pub fn new(build: &'d Build, greeting: &'d str) -> Self {
        Self { build, greeting, process: None, is_ready: false }
    }

    /// A compiler may be a wrapper that enters a container, and then only it can start what it built.
    fn start(&self) -> Result<Process> {
        let direct = Command::new(self.build.folder.join("driver"));
        let mut inside = Command::new(&self.build.ghc.path);
        inside.args(["-v0", "-ignore-dot-ghci", "-package-env", "-", "-fclear-plugins", "-e"]);
        inside.arg("System.Posix.Process.executeFile \"./driver\" False [] Nothing");
        for mut command in [direct, inside] {
            command
                .current_dir(&self.build.folder)
                .envs(&self.build.unit.environment)
                .env("TMPDIR", &self.build.folder);
            if let Ok(mut process) = Process::start(command, false) {
                process.send(self.greeting);
                if process.line().is_some() {
                    return Ok(process);
                }
            }
        }
        bail!(
            "the driver was built in {}, but does not start. Is running programs from there allowed?",
            self.build.folder.display()
        )
    }

    fn ready(&mut self) -> Result<&mut Process> {
        let process = self.process.take().map_or_else(|| self.start(), Ok)?;
        let process = self.process.insert(process);
        if !std::mem::replace(&mut self.is_ready, true) {
            process.send("");
            process.line().context("the driver cannot fork")?;
        }
        Ok(process)
    }
}

impl Runner for Driver<'_> {
    fn restart(&mut self) -> Result<()> {
        if let Some(process) = self.process.as_mut().filter(|_| std::mem::take(&mut self.is_ready))
        {
            process.send("");
            process.line().context("the driver has died")?;
        }
        Ok(())
    }

    fn run(&mut self, calls: &[String]) -> Result<Vec<Reply>> {
        let mut replies = Vec::new();
        while replies.len() < calls.len() {
            let process = self.ready()?;
            process.send(&calls[replies.len()..].join(";"));
            while replies.len() < calls.len() && self.is_ready {
                let line = self.process.as_mut().and_then(|it| it.line_within(PATIENCE_SECONDS));
                let reply = match line {
                    Some(line) => line
                        .split_once("ended ")
                        .and_then(|it| it.1.parse().ok())
                        .map_or(Reply::Answer(line), Reply::Ended),
                    None => {
                        self.process = None;
                        Reply::Ended(KILLED)
                    }
                };
                self.is_ready = matches!(reply, Reply::Answer(_));
                replies.push(reply);
            }
        }
        Ok(replies)
    }
}

/// GHCi, which is started when it is first needed and again if a line ends it.
pub struct Ghci<'g> {
    build: &'g Build<'g>,
    process: Option<Process>,
}

impl<'g> Ghci<'g> {
    pub fn new(build: &'g Build) -> Self {
        Self { build, process: None }
    }

    fn start(&self) -> Result<Process> {
        let mut command = self.build.command();
        command.args([
            "--interactive",
            "-v0",
            "-ignore-dot-ghci",
            "-fno-ghci-history",
            "-fimplicit-import-qualified",
        ]);
        command.args(["-fno-defer-type-errors", "-interactive-print=Airtight.Run.Driver.replay"]);
        let mut process = Process::start(command, true)?;
        // From here on the user's code may run, so not in the project's folder.
        let folder: Vec<_> = self.build.folder.to_string_lossy().chars().map(u32::from).collect();
        process.send(&format!(
            ":module\nAirtight.Run.Driver.settle {}",
            airtight_audit::quoted(&folder, '"')
        ));
        let (said, is_ready) = exchange(&mut process, PATIENCE_SECONDS * 10);
        if !is_ready || said.iter().any(|it| it.contains("error:")) {
            bail!("{}\nGHCi could not load the code to run", said.join("\n").trim());
        }
        Ok(process)
    }
}

/// What GHCi says until it has caught up, and whether it does.
fn exchange(process: &mut Process, seconds: i64) -> (Vec<String>, bool) {
    process.send("Airtight.Run.Driver.ready");
    let mut said = Vec::new();
    while let Some(line) = process.line_within(seconds) {
        if line == "airtight: ready" {
            return (said, true);
        }
        said.push(line);
    }
    (said, false)
}

impl Prompt for Ghci<'_> {
    fn enter(&mut self, module: &str, line: &str) -> Result<Option<Reply>> {
        let mut process = self.process.take().map_or_else(|| self.start(), Ok)?;
        // The parentheses keep it from being a command or a definition.
        process.send(&format!(":module {module}\n({})", line.replace('\n', " ")));
        let (said, is_ready) = exchange(&mut process, PATIENCE_SECONDS);
        self.process = is_ready.then_some(process);
        let answer = said.iter().rev().find_map(|it| it.strip_prefix("airtight: answer "));
        Ok(answer.map(|it| Reply::Answer(it.to_owned())))
    }
}
