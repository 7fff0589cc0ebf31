//! The small functions and synonyms that an excerpt uses from other modules of its package.
//!
//! GHC answers with all that a module offers, or with only what was asked for. Both are cut down to
//! the same bindings here, so that every kind of build gives the same warnings.

use std::collections::{BTreeMap, BTreeSet};

use airtight_wire::summary::{Core, Key, Node, Role, Space};
use airtight_wire::{Host, Question};
use indexmap::{IndexMap, IndexSet};

use super::ask;

/// How many modules a chain of calls is followed through.
const MAX_DEPTH: usize = 3;

/// The names that are wanted of each module.
type Wanted = BTreeMap<String, BTreeSet<String>>;

/// By the names of their modules.
pub fn gather(host: &mut dyn Host, home: &str, excerpt: &Core) -> BTreeMap<String, Core> {
    let (mut asked, mut wanted, mut offers) = (Wanted::new(), Wanted::new(), BTreeMap::new());
    add_imports(&mut wanted, excerpt, home, excerpt.symbols.iter().map(|it| it.key).collect());
    for _ in 0..MAX_DEPTH {
        for (module, names) in wanted.clone() {
            if module == home || asked.get(&module) == Some(&names) {
                continue;
            }
            let words = names.iter().fold(module.clone(), |all, it| all + " " + it);
            // A signature, say, has no interface to read. Its functions are then known by their types.
            let offer =
                ask::<Option<Core>>(host, Question::Offer, words.chars().map(|it| it as i64));
            if let Ok(Some(mut offer)) = offer {
                let used = keep_only(&mut offer, &module, &names);
                add_imports(&mut wanted, &offer, &module, used);
                offers.insert(module.clone(), offer);
            }
            asked.insert(module, names);
        }
    }
    offers
}

fn add_imports(wanted: &mut Wanted, core: &Core, home: &str, used: IndexSet<Key>) {
    let functions = core.symbols.iter().filter(|it| matches!(it.role, Role::Value));
    let functions: IndexSet<_> =
        functions.map(|it| it.key).filter(|it| used.contains(it)).collect();
    for name in core.names.iter().filter(|it| functions.contains(&it.key)) {
        if name.unit == core.unit && name.module != home {
            wanted.entry(name.module.clone()).or_default().insert(name.text.clone());
        }
    }
}

/// Drops the bindings that these names do not lead to, and gives the variables that the rest use.
fn keep_only(offer: &mut Core, module: &str, names: &BTreeSet<String>) -> IndexSet<Key> {
    let values: IndexMap<_, _> = offer.bindings.iter().copied().collect();
    let named = offer.names.iter().filter(|it| it.module == module && it.space == Space::Value);
    let mut used: IndexSet<_> =
        named.filter(|it| names.contains(&it.text)).map(|it| it.key).collect();
    let mut next = 0;
    while let Some(key) = used.get_index(next) {
        let mut pending = Vec::from_iter(values.get(key).copied());
        while let Some(node) = pending.pop() {
            if let Node::Global(key, _) = offer.nodes[node] {
                used.insert(key);
            }
            offer.nodes[node].each_part(|it| pending.push(it));
        }
        next += 1;
    }
    offer.bindings.retain(|it| used.contains(&it.0));
    used
}
