//! The scripts that a build tool is given in place of GHC and its tools.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::compiler::{Compiler, ask};
use super::recorder;

/// A script that runs the [`recorder`], which notes what is compiled into the `own` folders.
pub fn stand_in(script: &Path, ghc: &Compiler, loading: &[String], own: &[PathBuf]) -> Result<()> {
    let mut words = vec![std::env::current_exe()?, recorder::MODE.into(), ghc.path.clone()];
    words.extend(own.iter().flat_map(|it| ["--own".into(), it.clone()]));
    words.extend(loading.iter().map(|it| format!("--plugin-flag={it}").into()));
    words.push("--".into());
    forward(script, &words)
}

/// A script that runs these words, followed by its own arguments.
pub fn forward(script: &Path, words: &[PathBuf]) -> Result<()> {
    write_script(script, &format!("exec {} \"$@\"", quoted(words)?))
}

/// The programs of this name that are installed beside the compiler.
pub fn neighbours(ghc: &Compiler, tool: &str) -> Vec<PathBuf> {
    let names = [format!("{tool}-{}", ghc.version), tool.to_owned()];
    let homes = [Some(ghc.path.clone()), ghc.path.canonicalize().ok()];
    let all =
        homes.iter().flatten().flat_map(|it| names.iter().map(|name| it.with_file_name(name)));
    all.filter(|it| it.is_file()).collect()
}

/// The `ghc-pkg` of the same version that is installed beside the compiler.
pub fn neighbouring_ghc_pkg(ghc: &Compiler) -> Option<PathBuf> {
    neighbours(ghc, "ghc-pkg")
        .into_iter()
        .find(|it| ask(it, "--version").is_ok_and(|answer| answer.ends_with(&ghc.version)))
}

/// A script that runs the `ghc-pkg` among the compiler's own files, whose place moved in GHC 9.4.
pub fn private_ghc_pkg(script: &Path, ghc: &Compiler) -> Result<()> {
    let library = quoted(&[ask(&ghc.path, "--print-libdir")?.into()])?;
    let database = quoted(&[ask(&ghc.path, "--print-global-package-db")?.into()])?;
    let body = format!(
        "tool={library}/bin/ghc-pkg\n[ -x \"$tool\" ] || tool={library}/../bin/ghc-pkg\n\
         exec \"$tool\" --global-package-db {database} \"$@\""
    );
    write_script(script, &body)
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
