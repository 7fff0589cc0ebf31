//! The state of the files from which one module is compiled.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::record::digest;

const SOURCE_ENDINGS: [&str; 4] = ["hs", "lhs", "hsig", "lhsig"];
/// Under the first, a preprocessor may read anything. With the second, a module says that it does.
const UNTRACKED: [&str; 2] = ["-F", "-fforce-recomp"];

/// When a file last changed, by the file system's own clock. It cannot be set back.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Moment(i64, i64);

impl Moment {
    pub fn of(file: &Path) -> Option<Self> {
        fs::metadata(file).ok().map(|it| Self(it.ctime(), it.ctime_nsec()))
    }
}

/// Whether these flags make GHC's result hang on more than the files that it names.
pub fn is_untracked<'f>(mut flags: impl Iterator<Item = &'f str>) -> bool {
    flags.any(|it| UNTRACKED.contains(&it))
}

/// What a module is made from, by the names that GHC gave.
pub struct Inputs<'m> {
    pub module: &'m String,
    pub file: &'m String,
    pub imports: &'m [String],
    pub dependent_files: &'m [String],
}

pub struct Condition {
    /// None if it cannot be told whether the module has changed.
    pub digest: Option<u64>,
    pub has_complete_pragma: bool,
}

pub struct Inspector {
    folder: PathBuf,
    search: Vec<PathBuf>,
    includes: Vec<PathBuf>,
    /// A file that changed after this may not be what GHC read.
    compiled: Option<Moment>,
    /// For a module's name, the files on the search path that could hold it.
    homes: HashMap<String, Vec<(PathBuf, Moment)>>,
}

impl Inspector {
    pub fn new(folder: &Path, flags: &[String], compiled: Option<Moment>) -> Self {
        let folders = |flag: &str| -> Vec<PathBuf> {
            let given = flags.iter().filter_map(|it| it.strip_prefix(flag));
            given.flat_map(|it| it.split(':')).chain([""]).map(|it| folder.join(it)).collect()
        };
        let (search, includes) = (folders("-i"), folders("-I"));
        Self { folder: folder.to_owned(), search, includes, compiled, homes: HashMap::new() }
    }

    pub fn condition(&mut self, inputs: &Inputs) -> Condition {
        let files = std::iter::once(inputs.file).chain(inputs.dependent_files);
        let files: Vec<_> = files.map(|it| self.folder.join(it)).collect();
        let contents: Vec<_> = files.iter().map(|it| fs::read(it).ok()).collect();
        let (mut has_complete_pragma, mut is_known) = (false, true);
        for text in contents.iter().flatten().map(|it| String::from_utf8_lossy(it)) {
            for pragma in text.split("{-#").skip(1).filter_map(|it| it.split("#-}").next()) {
                let mut words = pragma.split_whitespace();
                let kind = words.next().unwrap_or_default().to_ascii_uppercase();
                has_complete_pragma |= kind == "COMPLETE";
                is_known &= !(kind.starts_with("OPTIONS") && is_untracked(words));
            }
        }

        // A new file can take the place of an import or of an include.
        let mut rivals = self.headers_named_like(&files);
        for name in inputs.imports.iter().chain([inputs.module]) {
            rivals.extend_from_slice(self.homes(name));
        }
        let mut moments =
            files.iter().filter_map(|it| Moment::of(it)).chain(rivals.iter().map(|it| it.1));
        is_known &= self.compiled.is_none_or(|start| moments.all(|it| it <= start));
        let rivals: Vec<_> = rivals.iter().map(|it| &it.0).collect();
        Condition { digest: is_known.then(|| digest((contents, rivals))), has_complete_pragma }
    }

    fn homes(&mut self, module: &str) -> &[(PathBuf, Moment)] {
        self.homes.entry(module.to_owned()).or_insert_with(|| {
            let stems = self.search.iter().map(|it| it.join(module.replace('.', "/")));
            existing(stems.flat_map(|stem| SOURCE_ENDINGS.map(|it| stem.with_extension(it))))
        })
    }

    /// All that an `#include` of one of these files could find, beside any of them or under `-I`.
    fn headers_named_like(&self, files: &[PathBuf]) -> Vec<(PathBuf, Moment)> {
        let beside = files.iter().filter_map(|it| it.parent());
        let mut folders: Vec<_> = self.includes.iter().map(|it| &**it).chain(beside).collect();
        folders.sort();
        folders.dedup();
        let names = files[1..]
            .iter()
            .flat_map(|file| folders.iter().filter_map(move |it| file.strip_prefix(it).ok()));
        existing(names.flat_map(|name| folders.iter().map(move |it| it.join(name))))
    }
}

fn existing(files: impl Iterator<Item = PathBuf>) -> Vec<(PathBuf, Moment)> {
    files.filter_map(|it| Moment::of(&it).map(|moment| (it, moment))).collect()
}
