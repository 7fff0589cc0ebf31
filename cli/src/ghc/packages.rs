//! The installed packages that a unit is compiled against, the plugin among them.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::env::consts::{ARCH, DLL_EXTENSION, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::compiler::{Compiler, ask};
use super::record::digest;
use super::unit::Unit;
use super::user_folder;

const PLUGIN: &str = "airtight";
const ENGINE: &str = "airtight_engine";
/// Is written again whenever a package of its database is registered.
const INDEX: &str = "package.cache";

#[derive(Serialize, Deserialize)]
pub struct Packages {
    /// Changes when one that the unit can use is replaced or rebuilt.
    pub digest: u64,
    /// The files on which that hangs, so that GHC need not be asked while they stay as they are.
    watched: Vec<PathBuf>,
    stamps: u64,
}

/// A file's size and time of change, if it exists.
pub fn stamp(file: impl AsRef<Path>) -> Option<(u64, SystemTime)> {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

fn stamps(files: &[PathBuf]) -> u64 {
    digest(Vec::from_iter(files.iter().map(stamp)))
}

impl Packages {
    /// Asks GHC, since a wrapper or an environment file may add packages that no flag shows.
    pub fn survey(ghc: &Compiler, unit: &Unit, flags: &[String]) -> Option<Self> {
        let mut command = unit.command(ghc);
        command.args(flags.iter().filter(|it| *it != "--make")).args(["-v1", "--show-packages"]);
        let answer = command.output().ok().filter(|it| it.status.success())?;
        let text = [&answer.stderr[..], &answer.stdout].map(String::from_utf8_lossy).join("\n");
        let all: Vec<_> = text.split("\nname: ").skip(1).map(Package).collect();
        if all.is_empty() {
            return None;
        }
        let usable = usable(&all, flags);
        let code: Vec<_> = usable.iter().flat_map(|it| it.code(ghc, &unit.folder)).collect();
        let descriptions: Vec<_> = usable.iter().map(|it| it.description()).collect();

        let loaded =
            text.lines().filter_map(|it| it.strip_prefix("Loaded package environment from "));
        let environments: Vec<_> = loaded.map(|it| unit.folder.join(it)).collect();
        let settings: Vec<_> =
            environments.iter().map(|it| fs::read_to_string(it).unwrap_or_default()).collect();
        let mut databases = databases(ghc, unit, flags)?;
        for (file, text) in environments.iter().zip(&settings) {
            let named = text.lines().filter_map(|it| it.strip_prefix("package-db "));
            databases.extend(named.map(|it| file.parent().unwrap_or(file).join(it.trim())));
        }
        let indexes = databases.iter().map(|it| it.join(INDEX)).collect();

        let digest = digest((descriptions, settings, stamps(&code)));
        let watched = [indexes, environments, unbidden(ghc, &unit.folder), code].concat();
        Some(Self { digest, stamps: stamps(&watched), watched })
    }

    pub fn are_untouched(&self) -> bool {
        stamps(&self.watched) == self.stamps
    }
}

/// What GHC prints of one package, from its name on.
#[derive(Clone, Copy)]
struct Package<'t>(&'t str);

impl<'t> Package<'t> {
    fn description(self) -> &'t str {
        self.0.split("\n---").next().unwrap_or_default().trim_end()
    }

    fn name(self) -> &'t str {
        self.0.lines().next().unwrap_or_default()
    }

    fn field(self, name: &str) -> impl Iterator<Item = &'t str> {
        let mut lines = self.0.split_once(&format!("\n{name}:")).map_or("", |it| it.1).lines();
        lines.next().into_iter().chain(lines.take_while(|it| it.starts_with(' ')))
    }

    fn words(self, name: &str) -> impl Iterator<Item = &'t str> {
        self.field(name).flat_map(str::split_whitespace)
    }

    /// GHC does not quote the spaces in them, so this gives each way to read the field.
    fn folders(self, name: &str, from: &Path) -> BTreeSet<PathBuf> {
        let readings = self.field(name).flat_map(|line| {
            let absolute = line.split(" /").skip(1).map(|it| Path::new("/").join(it));
            line.split_whitespace().chain([line.trim()]).map(|it| from.join(it)).chain(absolute)
        });
        readings.filter(|it| it != from && it.is_dir()).collect()
    }

    /// Its libraries, or if it has none its interfaces. A rebuild need not change its registration.
    fn code(self, ghc: &Compiler, from: &Path) -> Vec<PathBuf> {
        let mut names = vec![format!("lib{ENGINE}.{DLL_EXTENSION}")];
        for library in self.words("hs-libraries") {
            names.push(format!("lib{library}.a"));
            names.push(format!("lib{library}-ghc{}.{DLL_EXTENSION}", ghc.version));
        }
        let folders = ["library-dirs", "dynamic-library-dirs"]
            .into_iter()
            .flat_map(|it| self.folders(it, from));
        let mut files: Vec<_> =
            folders.flat_map(|folder| names.iter().map(move |it| folder.join(it))).collect();
        files.retain(|it| it.exists());
        if files.is_empty() {
            files.extend(
                self.folders("import-dirs", from).iter().flat_map(|it| interfaces_below(it)),
            );
        }
        files
    }
}

fn interfaces_below(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let found = entries.flat_map(|entry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => interfaces_below(&entry.path()),
        _ => [entry.path()].into(),
    });
    found.filter(|it| it.extension().is_some_and(|it| it == "hi")).collect()
}

/// Under a build tool, those that the flags name and what they depend on. The project's database
/// also holds the unit itself and its users, which change with every edit.
fn usable<'t>(all: &[Package<'t>], flags: &[String]) -> Vec<Package<'t>> {
    if !flags.iter().any(|it| it == "-hide-all-packages") {
        return all.to_vec();
    }
    let values = flags.windows(2).filter(|it| !it[0].starts_with("-this-")).map(|it| &it[1]);
    let values = values.chain(flags.first()).filter(|it| !it.starts_with("-this-"));
    let named: HashSet<_> = values.flat_map(|it| it.split([' ', '='])).chain([PLUGIN]).collect();
    let is_named = |it: Package, id: &str| {
        let versioned = it.words("version").map(|version| format!("{}-{version}", it.name()));
        named.contains(id)
            || named.contains(it.name())
            || versioned.into_iter().any(|it| named.contains(&*it))
    };
    let by_id: HashMap<_, _> =
        all.iter().filter_map(|&it| Some((it.words("id").next()?, it))).collect();
    let mut waiting: Vec<_> =
        by_id.iter().filter(|(id, it)| is_named(**it, id)).map(|it| *it.0).collect();
    let mut reached = BTreeSet::new();
    while let Some(id) = waiting.pop() {
        if let Some(package) = by_id.get(id).filter(|_| reached.insert(id)) {
            waiting.extend(package.words("depends"));
        }
    }
    reached.into_iter().map(|it| by_id[it]).collect()
}

/// The global one, and those that a flag or a variable names.
fn databases(ghc: &Compiler, unit: &Unit, flags: &[String]) -> Option<Vec<PathBuf>> {
    let global = ask(&ghc.path, "--print-global-package-db").ok()?;
    let variable = unit.environment.get("GHC_PACKAGE_PATH").cloned();
    let variable = variable.or(std::env::var("GHC_PACKAGE_PATH").ok()).unwrap_or_default();
    let all = named_databases(flags).chain(variable.split(':')).chain([&*global]);
    Some(all.map(|it| unit.folder.join(it)).collect())
}

fn named_databases(flags: &[String]) -> impl Iterator<Item = &str> {
    flags.iter().enumerate().filter_map(|(index, flag)| match flag.strip_prefix("-package-db")? {
        "" => flags.get(index + 1).map(|it| &**it),
        attached => Some(attached.trim_start_matches(['=', ' '])),
    })
}

/// The environment files and the user's database, which GHC reads as soon as they exist.
fn unbidden(ghc: &Compiler, folder: &Path) -> Vec<PathBuf> {
    let platform = format!("{ARCH}-{OS}-{}", ghc.version);
    let homes = [
        std::env::home_dir().map(|it| it.join(".ghc")),
        user_folder("XDG_DATA_HOME", ".local/share").map(|it| it.join("ghc")),
    ];
    let own = homes.iter().flatten().flat_map(|home| {
        ["environments/default", "package.conf.d/package.cache"]
            .map(|it| home.join(&platform).join(it))
    });
    let near = folder.ancestors().map(|it| it.join(format!(".ghc.environment.{platform}")));
    near.chain(own).collect()
}

/// The words of a field in a library's registration, which the build leaves in one of the unit's
/// package databases. None if it is no library.
pub fn registered(unit: &Unit, id: &str, field: &str) -> Option<Vec<String>> {
    let read = |it| std::fs::read_to_string(unit.folder.join(it).join(format!("{id}.conf"))).ok();
    let registration = named_databases(&unit.flags).find_map(read)?;
    let mut lines = registration.split_once(&format!("\n{field}:")).map_or("", |it| it.1).lines();
    let own = lines.next().into_iter().chain(lines.take_while(|it| it.starts_with(' ')));
    Some(
        own.flat_map(|it| it.split([' ', ',']))
            .filter(|it| !it.is_empty())
            .map(String::from)
            .collect(),
    )
}
