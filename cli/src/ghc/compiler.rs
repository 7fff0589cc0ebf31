//! A GHC executable, or a wrapper around one.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// The series that the plugin is written for. `airtight.cabal` and `Setup.hs` name the same.
const SUPPORTED: [(u32, u32); 3] = [(9, 0), (9, 6), (9, 10)];

/// "GHC 9.0, 9.6 and 9.10"
pub fn supported_series() -> String {
    let [earlier @ .., last] = SUPPORTED.map(|(major, minor)| format!("{major}.{minor}"));
    format!("GHC {} and {last}", earlier.join(", "))
}

pub struct Compiler {
    /// Absolute, but with links kept, since a wrapper may go by the name it is called under.
    pub path: PathBuf,
    pub version: String,
    release: (u32, u32),
}

impl Compiler {
    /// Takes a path, or a name to look for on `PATH`.
    pub fn find(name: &Path) -> Result<Self> {
        let shown = name.display();
        let path = which::which(name).ok().with_context(|| match name.components().count() {
            1 => format!("cannot find the compiler {shown} on PATH"),
            _ => format!("cannot find the compiler {shown}: there is no such executable"),
        })?;
        let path = std::path::absolute(path)?;
        let version = ask(&path, "--numeric-version")?;
        let release = version
            .split_once('.')
            .and_then(|(major, rest)| major.parse().ok().zip(rest.split('.').next()?.parse().ok()))
            .with_context(|| format!("{shown} is not GHC: --numeric-version gave {version:?}"))?;
        Ok(Self { path, version, release })
    }

    pub fn name(&self) -> String {
        format!("GHC {}", self.version)
    }

    pub fn is_supported(&self) -> bool {
        SUPPORTED.contains(&self.release)
    }

    pub fn is_dynamic(&self) -> Result<bool> {
        Ok(ask(&self.path, "--info")?.contains(r#"("GHC Dynamic","YES")"#))
    }

    pub fn at_least(&self, major: u32, minor: u32) -> bool {
        self.release >= (major, minor)
    }
}

/// What a program prints when given one flag.
pub fn ask(program: &Path, flag: &str) -> Result<String> {
    let shown = program.display();
    let answer =
        Command::new(program).arg(flag).output().with_context(|| format!("cannot run {shown}"))?;
    let complaint = String::from_utf8_lossy(&answer.stderr);
    ensure!(answer.status.success(), "`{shown} {flag}` failed ({})\n{complaint}", answer.status);
    Ok(String::from_utf8_lossy(&answer.stdout).trim().to_owned())
}
