//! Telling files apart, and writing them whole.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

pub fn same_file(a: impl AsRef<Path>, b: impl AsRef<Path>) -> bool {
    a.as_ref().canonicalize().is_ok_and(|a| b.as_ref().canonicalize().is_ok_and(|b| a == b))
}

/// The same in every release, so it may be stored.
pub fn checksum(text: &str) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
}

/// Without the byte-order mark that an editor may have added.
pub fn read_text(file: &Path) -> Result<String> {
    let text =
        fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    Ok(text.strip_prefix('\u{FEFF}').map(String::from).unwrap_or(text))
}

/// If this fails, the file is as it was.
pub fn replace(file: &Path, contents: &[u8]) -> Result<()> {
    let real = file.canonicalize().unwrap_or_else(|_| file.to_owned());
    let partial = real.with_extension(format!("{}.part", std::process::id()));
    let outcome = match real.exists() && !real.is_file() {
        // Such as /dev/stdout, which must stay what it is.
        true => fs::write(file, contents),
        false => fs::write(&partial, contents).and_then(|()| fs::rename(&partial, &real)),
    };
    outcome
        .inspect_err(|_| _ = fs::remove_file(&partial))
        .with_context(|| format!("cannot write {}", file.display()))
}
