//! Compiles one component with its places marked, together with the driver.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use airtight_trial::{DRIVER, Trial};
use airtight_wire::report::Span;
use anyhow::{Result, bail};
use regex_lite::Regex;

use super::process::Process;
use crate::ghc::compiler::Compiler;
use crate::ghc::packages::registered;
use crate::ghc::unit::Unit;
use crate::ghc::{messages, plugin};
use crate::stderr::Progress;

/// A message about the driver: its line, and its first sentence.
static COMPLAINT: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = format!(
        r"{DRIVER}\.hs:\(?(\d+)\S* (?:error|warning):(?: \[[^]\n]*\])*\s+(?:• )?(.*(?:\n {{6,}}[^ •].*)?)"
    );
    Regex::new(&pattern).expect("valid")
});
/// Limits on the stack and the heap, and no clock or handler to come between a call and its end.
const RUNTIME: &str = "-with-rtsopts=-K32m -M1g -A2m -V0 --install-signal-handlers=no";
/// What would trip over the marks or GHCi, write beside the sources, or print over the answers.
const UNWANTED: [&str; 9] = [
    "--make",
    "-this-unit-id=",
    "-dcore-lint",
    "-dlint",
    "-ddump-",
    "-keep-",
    "-fhpc",
    "-fwrite-ide-info",
    "-fplugin-opt=Airtight:",
];

pub struct Build<'b> {
    pub ghc: &'b Compiler,
    pub unit: &'b Unit,
    pub folder: PathBuf,
    /// The same for the build and for GHCi, which then compiles nothing.
    flags: Vec<String>,
}

impl<'b> Build<'b> {
    /// `id` is GHC's name for the unit, and `own_flags` are those of the command line.
    pub fn new(
        ghc: &'b Compiler,
        unit: &'b Unit,
        id: &str,
        own_flags: &[String],
        folder: PathBuf,
    ) -> Result<Self> {
        fs::create_dir_all(&folder)?;
        let (loading, is_dynamic) = (plugin::loading_flags(ghc)?, ghc.is_dynamic()?);
        let mut flags =
            [plugin::unless_loaded(&loading, &unit.flags), &unit.flags, own_flags].concat();
        // GHC 9.0 looks for `main` in the unit of that name alone.
        if let Some(at) = flags.iter().position(|it| it == "-this-unit-id") {
            flags.drain(at..flags.len().min(at + 2));
        }
        flags.retain(|flag| !UNWANTED.iter().any(|it| flag.starts_with(it)));
        if !unit.flags.iter().any(|it| it == plugin::LOAD) {
            flags.extend(["-package", "airtight"].map(String::from));
        }
        let (here, way) =
            (folder.display().to_string(), if is_dynamic { "-dynamic" } else { "-static" });
        let own = [
            "-O0",
            "-w",
            "-Wwarn",
            "-fobject-code",
            "-fno-safe-haskell",
            "-fdiagnostics-color=never",
            way,
        ];
        flags.extend(
            own.into_iter()
                .chain(["-main-is", DRIVER, "-outputdir", &here, "-tmpdir", &here])
                .map(String::from),
        );
        flags.push(plugin::option(&format!("mark={here}")));
        flags.extend(foreign_code(unit, id, is_dynamic, &folder)?);
        Ok(Self { ghc, unit, folder, flags })
    }

    pub fn command(&self) -> Command {
        let mut command = self.unit.command(self.ghc);
        command.env("TMPDIR", &self.folder).args(&self.flags).args(&self.unit.targets);
        command
    }

    /// Leaves the program `driver` in the folder. What GHC refuses of it is left out.
    pub fn compile(&self, trial: &mut Trial, cores: usize) -> Result<()> {
        let plans = trial.plans();
        for (module, plan) in &plans {
            fs::write(self.folder.join(format!("{module}.plan")), plan)?;
        }
        let (source, progress) =
            (self.folder.join(format!("{DRIVER}.hs")), Progress::start("Building the driver"));
        loop {
            fs::write(&source, trial.source())?;
            let mut command = self.command();
            command.args([
                "--make",
                "-v1",
                "-fno-hide-source-paths",
                "-rtsopts=ignoreAll",
                RUNTIME,
            ]);
            // On a few modules, more threads only cost time.
            command.arg(format!("-j{}", cores.min(plans.len().div_ceil(8))));
            command.arg(&source).arg("-o").arg(self.folder.join("driver"));
            let (mut process, mut output) = (Process::start(command, true)?, String::new());
            while let Some(line) = process.line() {
                if let Some(step) = messages::Step::parse(&line) {
                    progress.reach(&format!("[{}] {}", step.count, step.module));
                }
                output += &(line + "\n");
            }
            let complaint = |it: regex_lite::Captures| {
                Some((it[1].parse().ok()?, Vec::from_iter(it[2].split_whitespace()).join(" ")))
            };
            let is_smaller = trial
                .refuse(&Vec::from_iter(COMPLAINT.captures_iter(&output).filter_map(complaint)));
            if process.succeeds()? {
                return Ok(());
            }
            if !is_smaller {
                bail!(
                    "{}\nGHC could not build the code to run",
                    messages::errors(&messages::parse(&output))
                );
            }
        }
    }

    /// Where a module defines a name, as the plugin noted it.
    pub fn definition(&self, module: &str, name: &str) -> Option<Span> {
        let text =
            |points: &[u32]| points.iter().filter_map(|&it| char::from_u32(it)).collect::<String>();
        let lines = fs::read_to_string(self.folder.join(format!("{module}.spans"))).ok()?;
        let mut all = lines
            .lines()
            .filter_map(|it| serde_json::from_str::<([u32; 4], Vec<u32>, Vec<u32>)>(it).ok());
        let ([line, column, end_line, end_column], _, file) = all.find(|it| text(&it.1) == name)?;
        Some(Span { file: text(&file), line, column, end_line, end_column })
    }
}

/// The objects that the build tool made of a library's C sources, and the C libraries that it needs.
fn foreign_code(unit: &Unit, id: &str, is_dynamic: bool, copies: &Path) -> Result<Vec<String>> {
    fn objects(folder: &Path, [object, interface]: [&str; 2], found: &mut Vec<String>) {
        for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()) {
            if path.extension().is_some_and(|it| it == object)
                && !path.with_extension(interface).exists()
            {
                found.push(path.display().to_string());
            }
            objects(&path, [object, interface], found);
        }
    }
    let Some(libraries) = registered(unit, id, "extra-libraries") else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    if let Some(pair) = unit.flags.windows(2).find(|it| it[0] == "-odir") {
        objects(
            &unit.folder.join(&pair[1]),
            if is_dynamic { ["dyn_o", "dyn_hi"] } else { ["o", "hi"] },
            &mut found,
        );
    }
    // The package's own objects, joined into one for GHCi.
    found.retain(|it| !it.contains(&format!("HS{id}")));
    found.sort();
    // GHCi loads an object only if its name ends in `.o`.
    for (number, object) in found.iter_mut().enumerate() {
        let copy = copies.join(format!("foreign-{number}.o"));
        fs::copy(&object, &copy)?;
        *object = copy.display().to_string();
    }
    let folders = registered(unit, id, "library-dirs").unwrap_or_default();
    found.extend(
        folders
            .iter()
            .map(|it| format!("-L{it}"))
            .chain(libraries.iter().map(|it| format!("-l{it}"))),
    );
    Ok(found)
}
