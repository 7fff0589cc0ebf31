//! Joins the summaries of all modules, and the contracts of the libraries, into one [`Program`].

mod entries;
mod families;
mod lower;
mod modules;
mod places;
mod signature;
mod symbols;
mod types;
mod wrappers;

use std::rc::Rc;

use airtight_wire::summary::{Key, Summary};
use anyhow::Result;

use crate::contracts::Contracts;
use crate::program::{CodeId, PlaceId, Program};
pub use entries::Entries;
use entries::Exposure;
use lower::Lowering;
use modules::Modules;
use places::Places;
pub use places::{desugared, encloses, parse_span};
use symbols::Symbols;
pub use types::{Form, Forms, Ty};

pub struct Linked {
    pub program: Program,
    pub contracts: Rc<Contracts>,
    pub roots: Vec<Root>,
    /// For each summary.
    pub places: Vec<Vec<PlaceId>>,
    pub forms: Forms,
}

/// An entry point.
pub struct Root {
    pub code: CodeId,
    /// The position of the summary that defines it.
    pub home: usize,
    pub key: Key,
    /// If it can be called by name: the position of the module to import, and its type.
    pub callable: Option<(usize, Ty)>,
}

pub fn link(summaries: &[Summary], entries: &Entries) -> Result<Linked> {
    let modules = Modules::new(summaries);
    let names: Vec<_> = summaries.iter().map(|it| &*it.module).collect();
    let exposure = Exposure::new(&modules, entries, &names)?;
    let (mut builder, contracts) =
        Contracts::cached(summaries.first().map_or(64, |it| it.word_bits));
    families::declare(&mut builder, &contracts, &modules, &exposure);
    let mut symbols = Symbols::declare(&mut builder, &contracts, &modules);
    let lower = |module| {
        let mut places = Places::new(module);
        Lowering {
            builder: &mut builder,
            symbols: &mut symbols,
            places: &mut places,
            contracts: &contracts,
            modules: &modules,
            module,
        }
        .define_all();
        places.all
    };
    let places = modules.all.iter().map(lower).collect();
    let root = |(&(home, key), importing): (&(usize, _), &Option<usize>)| {
        let module = &modules.all[home];
        let ty =
            module.symbol(key).ty.as_ref().map(|it| Ty::new(&mut builder, &modules, module, it));
        Root {
            code: symbols.definitions[&(home, key)].code,
            home,
            key,
            callable: importing.zip(ty),
        }
    };
    let roots = exposure.roots.iter().map(root).collect();
    let forms = types::forms(&mut builder, &modules, &exposure);
    Ok(Linked { program: builder.finish(), contracts, roots, places, forms })
}
