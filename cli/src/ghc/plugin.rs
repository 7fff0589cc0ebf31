//! Finds the plugin that was built for a compiler.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::compiler::{Compiler, supported_series};
use super::unit::Unit;

pub const LOAD: &str = "-fplugin=Airtight";
/// Asks for reports in place of warnings. Under a module's own `-Werror`, a warning would keep
/// its importers from being compiled.
pub fn reporting(folder: &Path) -> [String; 2] {
    [option("report-only"), option(&format!("report={}", folder.display()))]
}

/// A package that uses the plugin already brings its own.
pub fn unless_loaded<'a>(loading: &'a [String], flags: &[String]) -> &'a [String] {
    if flags.iter().any(|it| it == LOAD) { &[] } else { loading }
}

pub fn option(word: &str) -> String {
    format!("-fplugin-opt=Airtight:{word}")
}

/// The flags that make this compiler load the plugin once.
pub fn loading_flags(compiler: &Compiler) -> Result<Vec<String>> {
    ensure!(
        compiler.is_supported(),
        "{} is not supported. Airtight supports {}; choose one with --ghc.",
        compiler.name(),
        supported_series()
    );
    let command = std::env::current_exe()?.canonicalize()?;
    let beside = command.parent().context("the command is in no folder")?;
    // The command is build/airtight in a checkout, and PREFIX/bin/airtight once installed.
    let (prefix, script) = match beside.parent() {
        Some(prefix) if beside.ends_with("bin") => (prefix, "install"),
        _ => (beside, "build-plugin"),
    };
    let home = prefix.join("lib/airtight");
    let database = home.join(format!("ghc-{}/package.db", compiler.version));
    if database.is_dir() {
        // A wrapper may have loaded it already, and GHC would run it twice.
        let database = database.to_string_lossy();
        let flags =
            ["-fclear-plugins", "-package-db", &database, "-plugin-package", "airtight", LOAD];
        // GHC 9.0 recompiles every module unless the plugin could also be imported.
        let exposed = ["-package", "airtight"].into_iter().filter(|_| !compiler.at_least(9, 2));
        return Ok(flags.into_iter().chain(exposed).map(String::from).collect());
    }
    if loads_it_unasked(compiler)? {
        return Ok(Vec::new());
    }
    let built = match built_versions(&home).join(", ") {
        none if none.is_empty() => "none".to_owned(),
        versions => format!("it for GHC {versions}"),
    };
    bail!(
        "the plugin is not built for {}; {} holds {built}.\n\
         Choose another compiler with --ghc, or put this one first on PATH as `ghc` and\n\
         run this in Airtight's source folder:\n    scripts/{script} {}",
        compiler.name(),
        home.display(),
        prefix.display(),
    )
}

fn built_versions(home: &Path) -> Vec<String> {
    let names = fs::read_dir(home).into_iter().flatten().flatten().map(|it| it.file_name());
    let mut versions: Vec<String> =
        names.filter_map(|it| Some(it.to_str()?.strip_prefix("ghc-")?.to_owned())).collect();
    versions
        .sort_by_key(|it| it.split('.').map(|part| part.parse::<u32>().ok()).collect::<Vec<_>>());
    versions
}

/// Whether the compiler is a wrapper that brings a plugin of its own.
fn loads_it_unasked(compiler: &Compiler) -> Result<bool> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("Probe.hs"), "module Probe where\n")?;
    let unit = Unit::new(folder.path().to_owned(), vec!["Probe.hs".to_owned()]);
    unit.type_check(compiler, &[], &[option("report=reports")])?;
    Ok(folder.path().join("reports").exists())
}
