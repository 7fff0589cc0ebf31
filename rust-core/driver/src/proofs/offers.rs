//! The small functions and synonyms that an excerpt uses from other modules of its package.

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
    let (mut wanted, mut offers) = (Wanted::new(), BTreeMap::new());
    add_imports(&mut wanted, excerpt, home, &excerpt.symbols.iter().map(|it| it.key).collect());
    for _ in 0..MAX_DEPTH {
        for (module, names) in wanted.clone().into_iter().filter(|it| it.0 != home) {
            // A signature, say, has no interface to read. Its functions are then known by their types.
            let fetch = || {
                let name = module.chars().map(|it| it as i64);
                Some((ask::<Option<Core>>(host, Question::Offer, name).ok()??, IndexSet::new()))
            };
            if let Some((offer, used)) = offers.entry(module.clone()).or_insert_with(fetch) {
                *used = reached(offer, &module, &names);
                add_imports(&mut wanted, offer, &module, used);
            }
        }
    }
    let cut_down = |(module, offer): (_, Option<(Core, IndexSet<Key>)>)| {
        let (mut offer, used) = offer?;
        offer.bindings.retain(|it| used.contains(&it.0));
        Some((module, offer))
    };
    offers.into_iter().filter_map(cut_down).collect()
}

fn add_imports(wanted: &mut Wanted, core: &Core, home: &str, used: &IndexSet<Key>) {
    let functions = core.symbols.iter().filter(|it| matches!(it.role, Role::Value));
    let functions: IndexSet<_> =
        functions.map(|it| it.key).filter(|it| used.contains(it)).collect();
    for name in core.names.iter().filter(|it| functions.contains(&it.key)) {
        if name.unit == core.unit && name.module != home {
            wanted.entry(name.module.clone()).or_default().insert(name.text.clone());
        }
    }
}

/// These names, and the variables that they lead to.
fn reached(offer: &Core, module: &str, names: &BTreeSet<String>) -> IndexSet<Key> {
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
    used
}
