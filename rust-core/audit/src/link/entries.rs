//! What code outside the program can call and construct.

use airtight_wire::summary::{Key, Space};
use anyhow::{Result, ensure};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::modules::{Home, Module, Modules, Qualified, qualified};

/// GHC's prefixes for instances, default methods, and the two directions of a pattern synonym.
const IMPLICIT: [&str; 4] = ["$f", "$dm", "$m", "$b"];

/// Where an audit starts.
#[derive(Clone, Debug, Default)]
pub struct Entries {
    /// The positions of the summaries whose exports anyone may use. Of a `Main`, only `main` counts.
    pub modules: Vec<usize>,
    /// If there are any, these functions are called in place of those exports: "f" or "Module.f".
    pub named: Vec<String>,
    /// Some module is missing, and it may use whatever any other exports.
    pub incomplete: bool,
}

#[derive(Default)]
pub struct Exposure<'s> {
    /// With the module to import in order to call it by name, if there is one.
    pub roots: IndexMap<Home, Option<usize>, FxBuildHasher>,
    /// Constructors and record fields, with the modules that export them.
    pub exported: FxHashMap<Qualified<'s>, Vec<usize>>,
}

impl<'s> Exposure<'s> {
    pub fn new(modules: &Modules<'s>, entries: &Entries, module_names: &[&str]) -> Result<Self> {
        let mut exposure = Self::default();
        let mut is_library = entries.incomplete;
        for module in entries.modules.iter().map(|&it| &modules.all[it]) {
            is_library |= module.core.main.is_none();
            let exports =
                module.core.main.as_ref().map_or(&module.core.exports[..], std::slice::from_ref);
            for &key in exports.iter().filter(|&&it| module.name(it).space != Space::Type) {
                exposure
                    .exported
                    .entry(qualified(module.name(key)))
                    .or_default()
                    .push(module.index);
                if entries.named.is_empty() {
                    exposure.call(modules, module, key, Some(module.index));
                }
            }
        }
        for wanted in &entries.named {
            exposure.call_named(modules, module_names, wanted)?;
        }
        for module in &modules.all {
            let exports = module.core.exports.iter().filter(|_| entries.incomplete);
            let used = module.core.used_unseen.iter().chain(exports);
            for &key in used.filter(|&&it| module.name(it).space != Space::Type) {
                exposure.exported.entry(qualified(module.name(key))).or_default();
                exposure.call(modules, module, key, None);
            }
            let is_implicit =
                |key: Key| IMPLICIT.iter().any(|it| module.name(key).text.starts_with(it));
            for &(key, _) in
                module.core.bindings.iter().filter(|it| is_library && is_implicit(it.0))
            {
                if !module.name(key).module.is_empty() {
                    exposure.call(modules, module, key, None);
                }
            }
            // A use of an ambiguous name is not followed.
            for symbol in
                module.core.symbols.iter().filter(|it| modules.homes(module, it.key).len() > 1)
            {
                exposure.call(modules, module, symbol.key, None);
            }
        }
        Ok(exposure)
    }

    fn call(&mut self, modules: &Modules, module: &Module, key: Key, importing: Option<usize>) {
        if module.name(key).space == Space::Value {
            for home in modules.homes(module, key) {
                let known = self.roots.entry(home).or_default();
                *known = known.or(importing);
            }
        }
    }

    fn call_named(&mut self, modules: &Modules, module_names: &[&str], wanted: &str) -> Result<()> {
        let mut found = false;
        for (module, module_name) in modules.all.iter().zip(module_names) {
            let unqualified = wanted.strip_prefix(module_name).and_then(|it| it.strip_prefix('.'));
            for &(key, _) in &module.core.bindings {
                let name = module.name(key);
                if !name.module.is_empty()
                    && (name.text == wanted || Some(&*name.text) == unqualified)
                {
                    self.call(modules, module, key, Some(module.index));
                    found = true;
                }
            }
        }
        ensure!(found, "no module defines the entry point {wanted:?}");
        Ok(())
    }
}
