//! The program's data types and classes, each declared once however many modules mention it.

use airtight_wire::summary::{self, Key};
use rustc_hash::FxHashSet;

use super::entries::Exposure;
use super::modules::{Module, Modules, qualified};
use crate::contracts::Contracts;
use crate::program::{Builder, CodeId, Constructor, FamilyId, Kind, Method};

pub fn family<'s>(
    builder: &mut Builder,
    modules: &Modules<'s>,
    module: &Module<'s>,
    key: Key,
) -> FamilyId {
    let (name, standard) = modules.family_name(module.name(key));
    builder.family(&name, standard)
}

pub fn declare(
    builder: &mut Builder,
    contracts: &Contracts,
    modules: &Modules,
    exposure: &Exposure,
) {
    let declared = modules
        .all
        .iter()
        .flat_map(|module| module.core.declared.iter().map(|&it| qualified(module.name(it))));
    let declared: FxHashSet<_> = declared.collect();
    let mut done = FxHashSet::default();
    for module in &modules.all {
        for written in &module.core.families {
            let id = family(builder, modules, module, written.key);
            if !done.insert(id) {
                continue;
            }
            let is_own = declared.contains(&qualified(module.name(written.key)))
                && written.members.is_none();
            let is_hidden =
                |key: Key| is_own && !exposure.exported.contains_key(&qualified(module.name(key)));
            if builder[id].constructors.is_empty() {
                let constructor = |(index, it): (usize, &summary::Constructor)| {
                    let constructor = Constructor {
                        family: id,
                        index,
                        strict: it.strict.clone(),
                        // An exported field lets a record be updated.
                        closed: it.plain
                            && it.selectors.iter().chain([&it.key]).all(|&it| is_hidden(it)),
                        hidden: is_own
                            && exposure
                                .exported
                                .get(&qualified(module.name(it.key)))
                                .is_none_or(Vec::is_empty),
                    };
                    builder.code(
                        &module.name(it.key).text,
                        it.strict.len(),
                        Kind::Constructor(constructor),
                    )
                };
                let constructors =
                    written.constructors.iter().enumerate().map(constructor).collect();
                builder.family_mut(id).constructors = constructors;
            }
            let member = |(selector, above): &(Key, Vec<Key>)| {
                let above = above.iter().map(|&it| family(builder, modules, module, it)).collect();
                (method(builder, contracts, id, &module.name(*selector).text), above)
            };
            let members = written.members.iter().flatten().map(member).collect();
            let entry = builder.family_mut(id);
            (entry.members, entry.newtype) = (members, written.newtype);
        }
    }
}

fn method(builder: &mut Builder, contracts: &Contracts, class: FamilyId, name: &str) -> CodeId {
    let unlisted =
        Method { class, partial: false, is_superclass: name.starts_with("$p"), fallback: None };
    contracts
        .method(class, name)
        .map_or_else(|| builder.code(name, 1, Kind::Method(unlisted)), |it| it.code)
}
