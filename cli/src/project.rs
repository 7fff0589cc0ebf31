//! What to compile: the files on the command line, or the project in the current folder.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;

use crate::args::Settings;
use crate::files::same_file;
use crate::ghc::build::Build;
use crate::ghc::compiler::Compiler;
use crate::ghc::unit::{MATCH_WARNINGS, Unit};
use crate::ghc::{cabal, plugin, stack};
use crate::source::{Source, misreading};
use crate::stderr;

static MODULE_HEADER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?m)^>?\s*module\s+([A-Z][^\s(]*)").expect("valid"));

pub struct Project {
    pub units: Vec<Unit>,
    /// The user's own flags for GHC, which go after all others.
    pub flags: Vec<String>,
    pub build: Option<Build>,
    here: PathBuf,
    /// The name under which each file was first shown, by its canonical path.
    names: RefCell<HashMap<PathBuf, String>>,
}

enum Tool {
    Cabal,
    Stack,
}

impl Tool {
    /// None is needed for loose files.
    fn choose(files: &[PathBuf], settings: &Settings) -> Option<Self> {
        let here = Path::new(".");
        let targets = Unit::new(here.to_owned(), settings.ghc_flags.clone()).targets;
        if !settings.through_project() && (!files.is_empty() || !targets.is_empty()) {
            return None;
        }
        let stack_suits = || {
            !here.join("cabal.project").exists()
                && settings.ghc.is_none()
                && stack::compiler().is_ok()
        };
        let wants_cabal = settings.cabal || !settings.cabal_arg.is_empty();
        let wants_stack = settings.stack || !settings.stack_arg.is_empty();
        let found_stack = || stack::is_project(here) && (!cabal::is_project(here) || stack_suits());
        Some(if wants_stack || !wants_cabal && found_stack() { Self::Stack } else { Self::Cabal })
    }
}

/// The compiler that is to load the plugin.
pub fn compiler(files: &[PathBuf], settings: &Settings) -> Result<Compiler> {
    match (&settings.ghc, Tool::choose(files, settings)) {
        (Some(named), _) => Compiler::find(named),
        (None, Some(Tool::Stack)) if stack::is_project(Path::new(".")) => {
            Compiler::find(&stack::compiler()?)
        }
        (None, _) => Compiler::find(Path::new("ghc")),
    }
}

impl Project {
    /// `loading` holds the flags that load the plugin, if it is wanted.
    pub fn open(
        files: &[PathBuf],
        settings: &Settings,
        ghc: &Compiler,
        loading: &[String],
    ) -> Result<Self> {
        files.iter().try_for_each(|it| require_source(it, settings))?;
        let here = std::env::current_dir().context("cannot find the current folder")?;
        let Unit { flags, targets, .. } = Unit::new(here.clone(), settings.ghc_flags.clone());
        let mut build = match Tool::choose(files, settings) {
            None => {
                ensure!(settings.cabal_arg.is_empty(), "with files, --cabal-arg needs --cabal");
                ensure!(settings.stack_arg.is_empty(), "with files, --stack-arg needs --stack");
                let units = loose_units(&here, files, targets);
                return Ok(Self { units, flags, build: None, here, names: RefCell::default() });
            }
            Some(Tool::Stack) => stack::build(ghc, loading, &settings.stack_arg)?,
            Some(Tool::Cabal) if cabal::is_project(&here) => {
                cabal::build(ghc, loading, &settings.cabal_arg)?
            }
            Some(Tool::Cabal) => bail!(
                "there is no .cabal file or cabal.project in {}.\n\
                 Name the files to check, or run this in the folder of a cabal or Stack project.",
                here.display()
            ),
        };
        let units = std::mem::take(&mut build.units);
        Ok(Self { units, flags, build: Some(build), here, names: RefCell::default() })
    }

    /// The pattern-match warnings and no others, whatever the project says; then the user's flags.
    pub fn warning_flags(&self) -> Vec<String> {
        let wanted = MATCH_WARNINGS.iter().map(|it| format!("-W{it}"));
        std::iter::once("-w".to_owned()).chain(wanted).chain(self.flags.iter().cloned()).collect()
    }

    /// Those, and the plugin's options that the command line asks for.
    pub fn plugin_flags(&self, settings: &Settings) -> Result<Vec<String>> {
        let dump = settings.dump.as_ref().map(std::path::absolute).transpose()?;
        if let Some(folder) = &dump {
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot create {}", folder.display()))?;
        }
        let options = [
            settings.oracle.as_ref().map(|it| format!("oracle={it}")),
            settings.assume.as_ref().map(|it| format!("assume={it}")),
            settings.keep_catch_alls.then(|| "keep-catch-alls".to_owned()),
            settings.ignore_callers.then(|| "ignore-callers".to_owned()),
            dump.map(|it| format!("dump={}", it.display())),
        ];
        let options = options.iter().flatten().map(|it| plugin::option(it));
        Ok(self.warning_flags().into_iter().chain(options).collect())
    }

    /// Adds to GHC's errors what the build tool said, or hints at a tool that was not used.
    pub fn explain_failure(&self, errors: &mut Vec<String>) {
        if let Some(build) = &self.build {
            // If a module is to blame, the build tool has nothing to add to GHC's message.
            errors.extend(build.failure.clone().filter(|_| errors.is_empty()));
        } else if !errors.is_empty() && self.flags.is_empty() {
            if cabal::is_project(Path::new(".")) {
                stderr::note("to compile with this cabal project's flags, add --cabal");
            }
            if stack::is_project(Path::new(".")) {
                stderr::note("to compile with this Stack project's flags, add --stack");
            }
        }
    }

    /// How to show a path that GHC printed: from the current folder, if it is below that.
    ///
    /// A file has one name, however many ways lead to it through `..` and links.
    pub fn path(&self, unit: &Unit, file: &str) -> String {
        let whole = unit.folder.join(file);
        let short = |path: &Path| -> PathBuf {
            let parts = path.strip_prefix(&self.here).unwrap_or(path).components();
            parts.filter(|it| *it != Component::CurDir).collect()
        };
        let shown = |path: PathBuf| path.to_string_lossy().into_owned();
        let Ok(identity) = whole.canonicalize() else { return shown(short(&whole)) };
        let mut names = self.names.borrow_mut();
        let name = names.entry(identity).or_insert_with(|| {
            let direct = short(&without_detours(&short(&whole)));
            // After a link, `..` does not lead back.
            shown(if same_file(&direct, &whole) { direct } else { short(&whole) })
        });
        name.clone()
    }

    /// Whether the build wrote this file, as it does for `Paths_pkg` and for a grammar.
    pub fn is_generated(&self, path: &str) -> bool {
        let mut folders = self.build.iter().flat_map(|it| &it.generated);
        folders.any(|it| self.here.join(path).starts_with(it))
    }

    /// Whether a span's file is the user's, not generated code or a generator's template.
    pub fn owns(&self, path: &str) -> bool {
        self.build.is_none() || !self.is_generated(path) && Path::new(path).is_file()
    }
}

/// `a/c` for `a/b/../c`.
fn without_detours(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir && direct.file_name().is_some() {
            direct.pop();
        } else {
            direct.push(part);
        }
    }
    direct
}

fn require_source(file: &Path, settings: &Settings) -> Result<()> {
    let shown = file.display();
    if file.is_dir() {
        bail!("{shown} is a folder. Name its files, or if it is a project, run this inside it.");
    }
    File::open(file).with_context(|| format!("cannot read {shown}"))?;
    ensure!(file.to_str().is_some(), "the name of {shown} is not UTF-8");
    ensure!(
        file.extension().is_some_and(|it| it == "hs" || it == "lhs") || settings.through_project(),
        "{shown} is not a .hs or .lhs file. For one that cabal preprocesses, add --cabal or --stack."
    );
    match misreading(file) {
        Some(cause) => bail!("{shown} {cause}. Save it as plain UTF-8 with LF or CRLF."),
        None => Ok(()),
    }
}

/// One run for all the files, unless several define the same module, as scripts do `Main`.
fn loose_units(here: &Path, files: &[PathBuf], more_targets: Vec<String>) -> Vec<Unit> {
    let empty = Unit::new(here.to_owned(), Vec::new());
    let mut groups = vec![(Unit { targets: more_targets, ..empty.clone() }, Vec::new())];
    for file in files {
        let module = module_name(file);
        let free = groups.iter().position(|(_, modules)| !modules.contains(&module));
        let index = free.unwrap_or_else(|| {
            groups.push((empty.clone(), Vec::new()));
            groups.len() - 1
        });
        let (unit, modules) = &mut groups[index];
        let search = source_root(file, &module).map(|it| format!("-i{}", it.display()));
        unit.flags.extend(search.filter(|it| !unit.flags.contains(it)));
        let name = file.to_string_lossy();
        unit.targets.push(if name.starts_with('-') { format!("./{name}") } else { name.into() });
        modules.push(module);
    }
    groups.into_iter().map(|(unit, _)| unit).collect()
}

fn module_name(file: &Path) -> String {
    let text = Source::read(file).text();
    MODULE_HEADER.captures(&text).map_or("Main".to_owned(), |it| it[1].to_owned())
}

/// Where a file's neighbours are: `src` for the module `A.B` in `src/A/B.hs`.
fn source_root<'a>(file: &'a Path, module: &str) -> Option<&'a Path> {
    let own = PathBuf::from(module.replace('.', "/"));
    let depth = if file.with_extension("").ends_with(&own) { own.components().count() } else { 1 };
    // A bare -i would empty the search path, which holds the current folder already.
    file.ancestors().nth(depth).filter(|it| !it.as_os_str().is_empty())
}
