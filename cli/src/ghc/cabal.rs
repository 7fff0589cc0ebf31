//! Has cabal build a project in Airtight's cache, and gives back the runs of GHC that it took.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::build::{self, Build};
use super::compiler::Compiler;
use super::unit::Unit;
use super::workspace::Workspace;
use super::{cache_folder, record, scripts, user_folder, variable};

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
    let work = Workspace::open(ghc, &[loading, arguments].concat())?;
    let dist = work.folder.join("dist");
    let plan = dist.join("cache/plan.json");
    let stand_in = work.folder.join("ghc");
    scripts::stand_in(&stand_in, ghc, loading, std::slice::from_ref(&dist))?;
    let neighbour = scripts::neighbouring_ghc_pkg(ghc);
    let private = work.folder.join("ghc-pkg");
    if neighbour.is_none() {
        scripts::private_ghc_pkg(&private, ghc)?;
    }
    let ghc_pkg = neighbour.as_ref().unwrap_or(&private);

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
    let failure = build::run(command, "cabal", ghc)?;
    let units = if plan.exists() { units(&plan)? } else { Vec::new() };
    Ok(Build { units, failure, generated: vec![dist], _workspace: work })
}

/// The components of the project's own packages, as it is now.
fn units(plan: &Path) -> Result<Vec<Unit>> {
    let plan: Plan =
        serde_json::from_slice(&fs::read(plan)?).context("cannot read cabal's plan")?;
    let local = plan.install_plan.into_iter().filter(|it| it.style.as_deref() == Some("local"));
    let folders = local.filter_map(|it| Some(it.dist_dir?.join("build")));
    record::current_units(folders, record::Basis::Configuration)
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
