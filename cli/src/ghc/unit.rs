//! One run of `ghc --make`: a set of loose files, or a component of a cabal package.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex_lite::Regex;
use serde::{Deserialize, Serialize};

use super::compiler::Compiler;
use super::{Finished, messages, watch};

static TARGET: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^([A-Z][\w']*(\.[A-Z][\w']*)*|[^-].*\.l?hs)$").expect("valid"));
/// Flags whose value is the next word, and could be mistaken for a module's name.
static TAKES_A_NAME: LazyLock<Regex> = LazyLock::new(|| {
    let flags =
        r"^-(main-is|fplugin|framework|pgm.|opt.|\w+dir|(.*-)?package(-\w+)?|this-.*|trust)$";
    Regex::new(flags).expect("valid")
});

/// Flags that would hide warnings, or move them from where they are looked for.
const UNWANTED: [&str; 6] =
    ["-w", "-Wnot", "-fdefer-diagnostics", "-ddump-json", "-fdiagnostics-as-json", "-dynamic-too"];

pub const MATCH_WARNINGS: [&str; 4] = [
    "incomplete-patterns",
    "incomplete-uni-patterns",
    "incomplete-record-updates",
    "overlapping-patterns",
];

#[derive(Clone, Serialize, Deserialize)]
pub struct Unit {
    /// Where GHC runs. Relative paths in its messages start here.
    pub folder: PathBuf,
    pub flags: Vec<String>,
    /// Source files and module names.
    pub targets: Vec<String>,
    /// The variables that the build tool set, which preprocessors and splices may need.
    pub environment: BTreeMap<String, String>,
}

impl Unit {
    /// Sorts GHC's arguments into flags and targets.
    pub fn new(folder: PathBuf, arguments: Vec<String>) -> Self {
        let (mut flags, mut targets) = (Vec::new(), Vec::new());
        let mut is_value = false;
        for argument in arguments {
            let is_target = !is_value && TARGET.is_match(&argument);
            is_value = !is_value && TAKES_A_NAME.is_match(&argument);
            if is_target {
                targets.push(argument);
            } else if !UNWANTED.contains(&&*argument) {
                flags.push(argument);
            }
        }
        Self { folder, flags, targets, environment: BTreeMap::new() }
    }

    pub fn only(&self, target: &str) -> Self {
        Self { targets: vec![target.to_owned()], ..self.clone() }
    }

    /// Type-checks every module afresh in one process, and writes nothing that lasts.
    ///
    /// The unit's own flags go between `before` and `after`.
    pub fn type_check(
        &self,
        ghc: &Compiler,
        before: &[String],
        after: &[String],
    ) -> Result<Finished> {
        let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
        self.analyse(ghc, before, &[after, &["-fforce-recomp".into()]].concat(), scratch.path())
    }

    /// The same for the modules whose interfaces in `kept` GHC finds missing or out of date.
    pub fn update_interfaces(
        &self,
        ghc: &Compiler,
        before: &[String],
        after: &[String],
        kept: &Path,
    ) -> Result<Finished> {
        // GHC does not track an included file that lies under its temporary folder.
        let temporary = kept.join("tmp");
        std::fs::create_dir_all(&temporary)?;
        let own = ["-fwrite-interface".into(), "-tmpdir".into(), temporary.display().to_string()];
        self.analyse(ghc, before, &[after, &own].concat(), kept)
    }

    /// GHC, in the unit's surroundings.
    pub fn command(&self, ghc: &Compiler) -> Command {
        let mut command = Command::new(&ghc.path);
        command.current_dir(&self.folder).envs(&self.environment).env("PATH", self.search_path());
        command
    }

    fn analyse(
        &self,
        ghc: &Compiler,
        before: &[String],
        after: &[String],
        output: &Path,
    ) -> Result<Finished> {
        let flags = [before, &self.flags, after].concat();
        let finished = self.compile(ghc, &flags, &["-fno-code"], output)?;
        if finished.status.success() || !messages::lacks_object_code(&finished.output) {
            return Ok(finished);
        }
        // GHC foresees that a splice needs the code of its imports, but not that an ANN does.
        // It can load only code that was made the way it was itself.
        let way = if ghc.is_dynamic()? { "-dynamic" } else { "-static" };
        let backend = ["-fobject-code", "-O0", "-no-link", "-fforce-recomp", way];
        self.compile(ghc, &flags, &backend, output)
    }

    fn compile(
        &self,
        ghc: &Compiler,
        flags: &[String],
        backend: &[&str],
        output: &Path,
    ) -> Result<Finished> {
        let mut command = self.command(ghc);
        command
            .args(flags)
            .args(backend)
            .args(["--make", "-Wwarn", "-v1", "-outputdir"])
            .arg(output);
        if ghc.at_least(8, 2) {
            command.args(["-fdiagnostics-color=never", "-fno-hide-source-paths"]);
        }
        if ghc.at_least(8, 10) {
            command.arg("-fkeep-going");
        }
        command.args(&self.targets);
        watch(command, &format!("Checking with {}", ghc.name()))
    }

    /// The build tool's `PATH` may date from an earlier run, so today's follows it.
    fn search_path(&self) -> OsString {
        let recorded = self.environment.get("PATH").map(OsString::from);
        Vec::from_iter(recorded.into_iter().chain(std::env::var_os("PATH"))).join(OsStr::new(":"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flags_value_is_not_a_target() {
        let words = "-package QuickCheck -main-is App -w -isrc Data.Map -odir Out app/Main.hs -O";
        let unit = Unit::new(PathBuf::new(), words.split(' ').map(String::from).collect());
        assert_eq!(unit.targets, ["Data.Map", "app/Main.hs"]);
        assert_eq!(unit.flags.join(" "), "-package QuickCheck -main-is App -isrc -odir Out -O");
    }
}
