//! A project's folder in the cache, and the pruning of those that are of no more use.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use rustix::fs::{FlockOperation, flock};

use super::compiler::Compiler;
use super::{cache_folder, record};
use crate::stderr::Progress;

/// Its time of change is that of the folder's last use.
const LOCK: &str = "lock";
/// Holds the project's path.
const ORIGIN: &str = "origin";
const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// No other run enters or prunes the folder until this is dropped.
pub struct Workspace {
    pub folder: PathBuf,
    /// The same for every run with this project, compiler and settings.
    pub name: String,
    _lock: File,
}

impl Workspace {
    /// For the project in the current folder.
    pub fn open(ghc: &Compiler, settings: &[String]) -> Result<Self> {
        let project = std::env::current_dir()?;
        let versions = (&ghc.version, env!("CARGO_PKG_VERSION"), record::VERSION);
        let name = format!("{:016x}", record::digest((&project, &ghc.path, settings, versions)));
        let all = cache_folder()?.join("projects");
        let folder = all.join(&name);
        let lock = lock(&folder).with_context(|| format!("cannot use {}", folder.display()))?;
        lock.set_modified(SystemTime::now())?;
        fs::write(folder.join(ORIGIN), project.as_os_str().as_bytes())?;
        for other in fs::read_dir(all)?.flatten() {
            // What cannot be pruned now is no reason to stop, and the next run tries again.
            _ = prune(&other.path());
        }
        Ok(Self { folder: folder.canonicalize()?, name, _lock: lock })
    }
}

fn lock(folder: &Path) -> Result<File> {
    let _progress = Progress::start("Waiting for another airtight in this project");
    loop {
        fs::create_dir_all(folder)?;
        let file = File::create(folder.join(LOCK))?;
        flock(&file, FlockOperation::LockExclusive)?;
        // The folder may have been pruned during the wait.
        let held = file.metadata()?.ino();
        if fs::metadata(folder.join(LOCK)).is_ok_and(|it| it.ino() == held) {
            return Ok(file);
        }
    }
}

/// Deletes a folder that is not in use, if it has lain idle or its project is gone.
fn prune(folder: &Path) -> Result<()> {
    let lock = File::open(folder.join(LOCK))?;
    flock(&lock, FlockOperation::NonBlockingLockExclusive)?;
    let idle = lock.metadata()?.modified()?.elapsed().is_ok_and(|it| it > KEPT_FOR);
    let orphaned = fs::read(folder.join(ORIGIN)).is_ok_and(|project| {
        fs::metadata(OsStr::from_bytes(&project)).is_err_and(|it| it.kind() == ErrorKind::NotFound)
    });
    if idle || orphaned {
        // It leaves in one step, so a run that starts now finds either all of it or none.
        let bin = tempfile::tempdir_in(folder.join("..").canonicalize()?)?;
        fs::rename(folder, bin.path().join("pruned"))?;
    }
    Ok(())
}
