//! Has cabal build a project in Airtight's cache, and gives back the runs of GHC that it took.

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rustix::fs::{FlockOperation, flock};
use serde::Deserialize;

use super::compiler::{Compiler, ask};
use super::messages::Step;
use super::unit::Unit;
use super::{cache_folder, record, recorder, user_folder, variable, watch};
use crate::stderr::Progress;

pub struct Build {
    pub units: Vec<Unit>,
    /// What cabal said, if it did not finish.
    pub failure: Option<String>,
    /// Holds generated sources.
    pub work: PathBuf,
    /// Keeps other runs out of `work` while the units are in use.
    _lock: File,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Plan {
    install_plan: Vec<Planned>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Planned {
    style: Option<String>,
    dist_dir: Option<PathBuf>,
}

pub fn is_project(folder: &Path) -> bool {
    let mut entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    entries
        .any(|it| it.ends_with("cabal.project") || it.extension().is_some_and(|it| it == "cabal"))
}

/// Builds the project in the current folder. The work is kept, so a second run is quick.
pub fn build(ghc: &Compiler, loading: &[String], arguments: &[String]) -> Result<Build> {
    ensure!(which::which("cabal").is_ok(), "cannot find cabal on PATH");
    let work = work_folder(ghc, &[loading, arguments].concat())?;
    let lock = lock(&work)?;
    let dist = work.join("dist");
    let plan = dist.join("cache/plan.json");

    let stand_in = work.join("ghc");
    let mut own =
        vec![std::env::current_exe()?, recorder::MODE.into(), dist.clone(), ghc.path.clone()];
    own.extend(loading.iter().map(|it| format!("--plugin-flag={it}").into()));
    write_script(&stand_in, &format!("exec {} -- \"$@\"", quoted(&own)?))?;
    let neighbour = neighbouring_ghc_pkg(ghc);
    let ghc_pkg = neighbour.clone().map_or_else(|| private_ghc_pkg(ghc, &work), Ok)?;

    let mut words = vec![
        "build".to_owned(),
        "--keep-going".to_owned(),
        "--write-ghc-environment-files=never".to_owned(),
        format!("--builddir={}", dist.display()),
        format!("--with-compiler={}", stand_in.display()),
        format!("--with-hc-pkg={}", ghc_pkg.display()),
    ];
    words.extend_from_slice(arguments);
    if arguments.iter().all(|it| it.starts_with('-')) {
        words.push("all".to_owned());
    }
    let mut command = if neighbour.is_some() { cabal(&words) } else { cabal_inside(ghc, &words) };
    if !has_packages_to_offer() {
        let home = cache_folder()?.join("cabal");
        fs::create_dir_all(&home)?;
        File::options().create(true).append(true).open(home.join("config"))?;
        command.env("CABAL_CONFIG", home.join("config")).env("CABAL_DIR", home);
    }
    record::mark_inherited(&mut command);
    let finished = watch(command, &format!("Building with cabal and {}", ghc.name()))?;

    let failure = (!finished.status.success()).then(|| {
        let told = finished.output.lines().filter(|line| Step::parse(line).is_none());
        told.collect::<Vec<_>>().join("\n").trim().to_owned()
    });
    let units = if plan.exists() { units(&plan)? } else { Vec::new() };
    Ok(Build { units, failure, work, _lock: lock })
}

fn work_folder(ghc: &Compiler, arguments: &[String]) -> Result<PathBuf> {
    let project = std::env::current_dir()?;
    let versions = (&ghc.version, env!("CARGO_PKG_VERSION"), record::VERSION);
    let name = record::digest((&project, &ghc.path, arguments, versions));
    let work = cache_folder()?.join(format!("projects/{name:016x}"));
    fs::create_dir_all(&work).with_context(|| format!("cannot create {}", work.display()))?;
    Ok(work.canonicalize()?)
}

fn lock(work: &Path) -> Result<File> {
    let file = File::create(work.join("lock"))?;
    let _progress = Progress::start("Waiting for another airtight in this project");
    flock(&file, FlockOperation::LockExclusive).context("cannot lock the build folder")?;
    Ok(file)
}

/// The components of the project's own packages, as it is now.
fn units(plan: &Path) -> Result<Vec<Unit>> {
    let plan: Plan =
        serde_json::from_slice(&fs::read(plan)?).context("cannot read cabal's plan")?;
    let local = plan.install_plan.into_iter().filter(|it| it.style.as_deref() == Some("local"));
    record::current_units(local.filter_map(|it| Some(it.dist_dir?.join("build"))))
}

fn cabal(words: &[String]) -> Command {
    let mut command = Command::new("cabal");
    command.args(words);
    command
}

/// A wrapper may enter a container, or set the paths that GHC's own tools need. Started by GHC,
/// cabal finds itself in the same surroundings.
fn cabal_inside(ghc: &Compiler, words: &[String]) -> Command {
    let literal = |word: &String| {
        let escaped: String = word.chars().map(|it| format!("\\{}", u32::from(it))).collect();
        format!("\"{escaped}\"")
    };
    let list = words.iter().map(literal).collect::<Vec<_>>().join(",");
    let mut command = Command::new(&ghc.path);
    command.args(["-v0", "-ignore-dot-ghci", "-package-env", "-", "-e"]);
    command.arg(format!("System.Process.rawSystem \"cabal\" [{list}] >>= System.Exit.exitWith"));
    command
}

/// The `ghc-pkg` of the same version that is installed beside the compiler.
fn neighbouring_ghc_pkg(ghc: &Compiler) -> Option<PathBuf> {
    let names = ["ghc-pkg".to_owned(), format!("ghc-pkg-{}", ghc.version)];
    let homes = [ghc.path.clone(), ghc.path.canonicalize().ok()?];
    let mut candidates =
        homes.iter().flat_map(|it| names.iter().map(|name| it.with_file_name(name)));
    candidates.find(|it| ask(it, "--version").is_ok_and(|answer| answer.ends_with(&ghc.version)))
}

/// A script that runs the `ghc-pkg` among the compiler's own files, whose place moved in GHC 9.4.
fn private_ghc_pkg(ghc: &Compiler, work: &Path) -> Result<PathBuf> {
    let library = quoted(&[ask(&ghc.path, "--print-libdir")?.into()])?;
    let database = quoted(&[ask(&ghc.path, "--print-global-package-db")?.into()])?;
    let script = work.join("ghc-pkg");
    let body = format!(
        "tool={library}/bin/ghc-pkg\n[ -x \"$tool\" ] || tool={library}/../bin/ghc-pkg\n\
         exec \"$tool\" --global-package-db {database} \"$@\""
    );
    write_script(&script, &body)?;
    Ok(script)
}

fn quoted(words: &[PathBuf]) -> Result<String> {
    let words: Vec<_> = words.iter().map(|it| it.to_string_lossy()).collect();
    Ok(shlex::try_join(words.iter().map(|it| &**it))?)
}

/// Leaves an unchanged script alone, since cabal starts afresh when its compiler is newer.
fn write_script(path: &Path, body: &str) -> Result<()> {
    let text = format!("#!/bin/sh\n{body}\n");
    if fs::read_to_string(path).ok().as_ref() != Some(&text) {
        fs::write(path, text)?;
    }
    Ok(fs::set_permissions(path, fs::Permissions::from_mode(0o755))?)
}

/// Whether the user's cabal is set up with a source of packages. If not, its default settings
/// would have it ask for `cabal update` even when everything is installed.
fn has_packages_to_offer() -> bool {
    if variable("CABAL_DIR").or(variable("CABAL_CONFIG")).is_some() {
        return true;
    }
    let xdg = |name, default| Some(user_folder(name, default)?.join("cabal"));
    let classic = std::env::home_dir().map(|it| it.join(".cabal"));
    let homes = [classic, xdg("XDG_CACHE_HOME", ".cache"), xdg("XDG_CONFIG_HOME", ".config")];
    homes.iter().flatten().any(|home| {
        let mut repositories = fs::read_dir(home.join("packages")).into_iter().flatten().flatten();
        repositories.any(|it| it.path().join("01-index.tar").exists())
            || fs::read_to_string(home.join("config")).is_ok_and(|it| it.contains("file+noindex"))
    })
}
