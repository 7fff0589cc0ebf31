//! Processes and files that do not outlast the command, however it ends.

use std::io::{BufRead, BufReader, PipeReader, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::TempDir;

/// The process groups that are running. Once a signal has come, this stays locked.
static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn groups() -> MutexGuard<'static, Vec<Pid>> {
    GROUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The folder for all temporary files from here on. A signal removes it too.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
        let folder = tempfile::Builder::new()
            .prefix("airtight-")
            .tempdir()
            .context("cannot make a temporary folder")?;
        let path = folder.path().to_owned();
        _ = tempfile::env::override_temp_dir(&path);
        std::thread::spawn(move || {
            let Some(signal) = signals.forever().next() else { return };
            let groups = groups();
            groups.iter().for_each(|&it| _ = kill_process_group(it, Signal::KILL));
            // A process that is dying may still add a file.
            for _ in 0..3 {
                std::thread::sleep(Duration::from_millis(50));
                _ = std::fs::remove_dir_all(&path);
            }
            _ = signal_hook::low_level::emulate_default_handler(signal);
        });
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    /// After a signal, whatever error it caused is not to be shown.
    fn drop(&mut self) {
        drop(groups());
    }
}

/// A process that is talked to in lines. It and all that it started are killed when this is dropped.
pub struct Process {
    child: Child,
    output: BufReader<PipeReader>,
}

impl Process {
    /// With `hear_errors`, its standard error is read with its output.
    pub fn start(mut command: Command, hear_errors: bool) -> Result<Self> {
        let (reader, writer) = std::io::pipe()?;
        command.stderr(if hear_errors { writer.try_clone()?.into() } else { Stdio::null() });
        command.env("LC_ALL", "C.UTF-8").stdin(Stdio::piped()).stdout(writer).process_group(0);
        let mut groups = groups();
        let child = command
            .spawn()
            .with_context(|| format!("cannot run {}", command.get_program().display()))?;
        groups.push(Pid::from_child(&child));
        Ok(Self { child, output: BufReader::new(reader) })
    }

    /// If it has died, the next reading says so.
    pub fn send(&mut self, line: &str) {
        if let Some(input) = &mut self.child.stdin {
            _ = input.write_all(format!("{line}\n").as_bytes());
        }
    }

    /// None once it has ended.
    pub fn line(&mut self) -> Option<String> {
        let mut line = Vec::new();
        self.output.read_until(b'\n', &mut line).ok().filter(|&it| it > 0)?;
        Some(String::from_utf8_lossy(&line).trim_end_matches('\n').to_owned())
    }

    /// The same, and also if it stays silent.
    pub fn line_within(&mut self, seconds: i64) -> Option<String> {
        let mut pipe = [PollFd::new(self.output.get_ref(), PollFlags::IN)];
        let limit = Timespec { tv_sec: seconds, tv_nsec: 0 };
        let is_silent = self.output.buffer().is_empty() && poll(&mut pipe, Some(&limit)) == Ok(0);
        if is_silent { None } else { self.line() }
    }

    pub fn succeeds(mut self) -> Result<bool> {
        Ok(self.child.wait()?.success())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let (mut groups, own) = (groups(), Pid::from_child(&self.child));
        _ = kill_process_group(own, Signal::KILL);
        _ = self.child.wait();
        groups.retain(|&it| it != own);
    }
}
