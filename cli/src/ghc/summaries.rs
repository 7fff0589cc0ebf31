//! Keeps each unit's summaries up to date, with as little compiling as is sure to be enough.
//!
//! GHC's own recompilation check decides which importers an edit affects. It is not enough by
//! itself: it takes a while to find that nothing changed, may go by a file's date, and overlooks
//! some flags, a package's new code, and `COMPLETE` pragmas. So:
//!
//! | What changed | What happens |
//! |---|---|
//! | Nothing | GHC is not run |
//! | A module's [condition](super::condition) | Its interface is deleted, and GHC is run |
//! | The compiler, a flag, the [packages](super::packages), a module with a `COMPLETE` pragma | All is compiled |
//!
//! A run that fails is also repeated from nothing, since GHC does not say what it left unchecked.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use airtight_wire::summary::Summary;
use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::compiler::Compiler;
use super::condition::{Condition, Inputs, Inspector, Moment, is_untracked};
use super::messages::{self, Step};
use super::packages::{Packages, stamp};
use super::plugin;
use super::record::digest;
use super::unit::Unit;
use super::workspace::Workspace;
use crate::files::{self, same_file};

/// Those that change what GHC or the C preprocessor finds.
const VARIABLES: [&str; 4] = ["GHC_PACKAGE_PATH", "GHC_ENVIRONMENT", "CPATH", "C_INCLUDE_PATH"];
const PRODUCTS: [&str; 4] = ["hi", "o", "dyn_hi", "dyn_o"];
const STATE: &str = "state.json";
const CONCLUSION: &str = "conclusion.json";

pub enum Store {
    Kept(Workspace),
    Passing(TempDir),
}

/// What must be known of a module without reading its summary.
#[derive(Clone, Serialize, Deserialize)]
pub struct Module {
    pub name: String,
    /// The source file, as GHC names it.
    pub file: String,
    pub unit: String,
    pub has_main: bool,
    pub summary: PathBuf,
    /// Of the summary's text.
    pub checksum: String,
    imports: Vec<String>,
    dependent_files: Vec<String>,
    condition: Option<u64>,
    has_complete_pragma: bool,
}

#[derive(Serialize, Deserialize)]
struct State {
    settings: u64,
    packages: Option<Packages>,
    /// In order of their files' names, so that verdicts repeat.
    modules: Vec<Module>,
    /// Why some are missing.
    shortfall: Option<String>,
}

impl Store {
    /// The one in the cache that has this name in the current folder. An audit can do without.
    pub fn open(ghc: &Compiler, name: Option<&[String]>) -> Result<Self> {
        match name.and_then(|it| Workspace::open(ghc, it).ok()) {
            Some(workspace) => Ok(Self::Kept(workspace)),
            None => {
                Ok(Self::Passing(tempfile::tempdir().context("cannot make a temporary folder")?))
            }
        }
    }

    fn folder(&self) -> &Path {
        match self {
            Self::Kept(workspace) => &workspace.folder,
            Self::Passing(folder) => folder.path(),
        }
    }

    /// The modules of the unit at this position in the project, and why some are missing.
    pub fn update(
        &self,
        position: usize,
        unit: &Unit,
        ghc: &Compiler,
        [before, after]: [&[String]; 2],
    ) -> Result<(Vec<Module>, Option<String>)> {
        let home = self.folder().join(format!("unit-{position}"));
        let flags = [before, &unit.flags, after].concat();
        let lasts = matches!(self, Self::Kept(_)) && !is_untracked(flags.iter().map(|it| &**it));
        let run = Run { home: &home, unit, ghc, before, after, flags, lasts };
        let state = run.update().with_context(|| format!("cannot work in {}", home.display()))?;
        Ok((state.modules, state.shortfall))
    }

    /// What `conclude` gave when it last had the same grounds, or else what it gives now.
    pub fn remembering<T: Serialize + DeserializeOwned>(
        &self,
        grounds: impl std::hash::Hash,
        conclude: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let (file, key) = (self.folder().join(CONCLUSION), digest((grounds, own_stamp())));
        if let Some((_, conclusion)) = read::<(u64, T)>(&file).filter(|it| it.0 == key) {
            return Ok(conclusion);
        }
        let conclusion = conclude()?;
        files::replace(&file, &serde_json::to_vec(&(key, &conclusion))?)?;
        Ok(conclusion)
    }
}

fn read<T: DeserializeOwned>(file: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(file).ok()?).ok()
}

fn own_stamp() -> impl std::hash::Hash {
    env::current_exe().ok().and_then(stamp)
}

struct Run<'r> {
    home: &'r Path,
    unit: &'r Unit,
    ghc: &'r Compiler,
    before: &'r [String],
    after: &'r [String],
    /// All of them.
    flags: Vec<String>,
    /// Whether a later run may use what this one leaves.
    lasts: bool,
}

impl Run<'_> {
    fn update(&self) -> Result<State> {
        let Unit { folder, targets, environment, .. } = self.unit;
        let programs = (stamp(&self.ghc.path), own_stamp());
        let settings = digest((
            folder,
            targets,
            environment,
            &self.flags,
            VARIABLES.map(env::var_os),
            programs,
        ));
        let file = self.home.join(STATE);
        let earlier = read::<State>(&file).filter(|it| self.lasts && it.settings == settings);
        let (packages, earlier) = match earlier {
            Some(mut it) if it.packages.as_ref().is_some_and(Packages::are_untouched) => {
                (it.packages.take(), Some(it))
            }
            earlier => {
                let survey = || Packages::survey(self.ghc, self.unit, &self.flags);
                let now = self.lasts.then(survey).flatten();
                let is_same = |it: &State| {
                    it.packages
                        .as_ref()
                        .zip(now.as_ref())
                        .is_some_and(|(a, b)| a.digest == b.digest)
                };
                let earlier = earlier.filter(is_same);
                (now, earlier)
            }
        };
        // Whatever stops this run leaves nothing that a later one would trust.
        _ = fs::remove_file(&file);
        let (modules, shortfall) = match earlier.map(|it| self.amend(it)).transpose()?.flatten() {
            Some(modules) => (modules, None),
            None => {
                if self.home.exists() {
                    fs::remove_dir_all(self.home)?;
                }
                self.compile(Vec::new())?
            }
        };
        let state = State { settings, packages, modules, shortfall };
        files::replace(&file, &serde_json::to_vec(&state)?)?;
        Ok(state)
    }

    /// All modules as they are now, unless that takes a fresh start.
    fn amend(&self, earlier: State) -> Result<Option<Vec<Module>>> {
        let mut inspector = Inspector::new(&self.unit.folder, &self.flags, None);
        let mut changed = HashSet::new();
        for module in &earlier.modules {
            if module.condition.is_none()
                || module.inspect(&mut inspector).digest != module.condition
            {
                changed.insert(&module.name);
            }
        }
        if changed.is_empty() && earlier.shortfall.is_none() {
            return Ok(Some(earlier.modules));
        }
        changed.iter().for_each(|it| self.delete_products(it));
        let unchanged = earlier.modules.iter().filter(|it| !changed.contains(&it.name));
        let (modules, shortfall) = self.compile(unchanged.cloned().collect())?;
        if shortfall.is_some() {
            return Ok(None);
        }
        let with_pragmas = |all: &[Module]| -> Vec<_> {
            all.iter().filter(|it| it.has_complete_pragma).map(|it| it.condition).collect()
        };
        let is_sure = |now: &Vec<Module>| {
            let pragmas = with_pragmas(now);
            pragmas == with_pragmas(&earlier.modules) && !pragmas.contains(&None)
        };
        Ok(self.in_use(modules).filter(is_sure))
    }

    /// Runs GHC, and puts the modules that it compiled among those that it may skip.
    fn compile(&self, mut modules: Vec<Module>) -> Result<(Vec<Module>, Option<String>)> {
        let [arrivals, reports, summaries] =
            ["arrivals", "reports", "summaries"].map(|it| self.home.join(it));
        [&arrivals, &reports, &summaries].into_iter().try_for_each(fs::create_dir_all)?;
        let start = Moment::of(&arrivals);
        let wanted = [plugin::option(&format!("summary={}", arrivals.display()))];
        let after = [self.after, &plugin::reporting(&reports), &wanted].concat();
        let finished = match self.lasts {
            true => self.unit.update_interfaces(self.ghc, self.before, &after, &self.objects())?,
            false => self.unit.type_check(self.ghc, self.before, &after)?,
        };
        let steps: Vec<_> = finished.output.lines().filter_map(Step::parse).collect();
        modules.retain(|known| steps.iter().all(|it| it.file != known.file));

        let mut inspector = Inspector::new(&self.unit.folder, &self.flags, start);
        for entry in fs::read_dir(&arrivals)? {
            let entry = entry?;
            if entry.path().extension().is_some_and(|it| it == "json") {
                let summary = summaries.join(entry.file_name());
                fs::rename(entry.path(), &summary)?;
                let module = Module::new(summary, &mut inspector)?;
                modules.retain(|it| it.summary != module.summary);
                modules.push(module);
            }
        }
        [&arrivals, &reports].into_iter().try_for_each(fs::remove_dir_all)?;
        modules.sort_by(|a, b| a.file.cmp(&b.file));

        let holding_code = modules.iter().filter(|it| messages::holds_code(&it.file));
        let summarised: HashSet<_> = holding_code.map(|it| &*it.name).collect();
        let missing = steps.iter().filter(|it| !summarised.contains(&*it.module));
        missing.for_each(|it| self.delete_products(&it.module));
        let shortfall = finished.shortfall(|it| summarised.contains(it));
        Ok((modules, shortfall))
    }

    /// Those that the targets still lead to, if each target is among them.
    fn in_use(&self, modules: Vec<Module>) -> Option<Vec<Module>> {
        let mut waiting = Vec::new();
        for target in &self.unit.targets {
            waiting.push(&modules.iter().find(|it| it.is_target(self.unit, target))?.name);
        }
        let mut reached = HashSet::new();
        while let Some(name) = waiting.pop() {
            if reached.insert(name.clone()) {
                waiting.extend(
                    modules.iter().filter(|it| it.name == *name).flat_map(|it| &it.imports),
                );
            }
        }
        let (used, unused): (Vec<_>, _) =
            modules.into_iter().partition(|it| reached.contains(&it.name));
        for module in unused {
            // Or GHC would skip it when it is imported again.
            self.delete_products(&module.name);
            _ = fs::remove_file(module.summary);
        }
        Some(used)
    }

    fn objects(&self) -> PathBuf {
        self.home.join("objects")
    }

    fn delete_products(&self, module: &str) {
        let stem = self.objects().join(module.replace('.', "/"));
        for ending in PRODUCTS.iter().flat_map(|it| [it.to_string(), format!("{it}-boot")]) {
            _ = fs::remove_file(stem.with_extension(ending));
        }
    }
}

impl Module {
    fn new(summary: PathBuf, inspector: &mut Inspector) -> Result<Self> {
        let text = fs::read_to_string(&summary)?;
        let Summary { module: name, file, core, .. } = Summary::parse(&text)
            .context("the plugin's summary is not of this command's version; install both again")?;
        let mut module = Self {
            name,
            file,
            unit: core.unit,
            has_main: core.main.is_some(),
            summary,
            checksum: files::checksum(&text),
            imports: core.imports,
            dependent_files: core.dependent_files,
            condition: None,
            has_complete_pragma: false,
        };
        Condition { digest: module.condition, has_complete_pragma: module.has_complete_pragma } =
            module.inspect(inspector);
        Ok(module)
    }

    /// It counts as changed too if its summary was tampered with.
    fn inspect(&self, inspector: &mut Inspector) -> Condition {
        let Self { name, file, imports, dependent_files, .. } = self;
        let sources = inspector.condition(&Inputs { module: name, file, imports, dependent_files });
        Condition { digest: sources.digest.map(|it| digest((it, stamp(&self.summary)))), ..sources }
    }

    pub fn is_target(&self, unit: &Unit, target: &str) -> bool {
        target == self.name
            || target.ends_with("hs")
                && same_file(unit.folder.join(target), unit.folder.join(&self.file))
    }
}
