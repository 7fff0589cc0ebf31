//! What GHC is given: the module that holds the atoms, and a plan of marks for each other module.

use std::collections::BTreeSet;

use airtight_audit::quoted;
use airtight_wire::report::Obligation;

use crate::blame::is_call;
use crate::map::{BRANCH_BITS, Map};
use crate::spell::qualified_names;
use crate::universe::{AtomId, Universe};

/// The name of the generated module.
pub const DRIVER: &str = "AirtightCalls";

/// It undoes the project's extensions that would change what an atom means. A type error is only a
/// warning, so that one build finds them all.
const PRAGMAS: &str = "\
{-# LANGUAGE FlexibleContexts, GADTs, MagicHash, PartialTypeSignatures, NoCPP, NoOverloadedLists, NoRebindableSyntax, NoStrict #-}
{-# OPTIONS_GHC -w -fdefer-type-errors -Wdeferred-type-errors -Wdeferred-out-of-scope-variables -fno-show-valid-hole-fits #-}";

/// For each line of the module as it was last written, the atoms that need it.
#[derive(Default)]
pub struct Source(Vec<Vec<AtomId>>);

fn modules(code: &str) -> impl Iterator<Item = &str> {
    qualified_names(code).into_iter().map(|(_, name, qualifier)| &name[..qualifier - 1])
}

impl Source {
    pub fn write(&mut self, universe: &Universe) -> String {
        let atoms = universe.atoms_in_use();
        let used = atoms.iter().flat_map(|&it| modules(&universe.atoms[it]));
        let imports: BTreeSet<_> = used.chain(["Airtight.Run.Driver", "Prelude"]).collect();
        let plain = |text: &str| (text.to_owned(), Vec::new());
        let mut lines: Vec<_> = PRAGMAS.lines().map(plain).collect();
        lines.push(plain(&format!("module {DRIVER} (main) where")));
        for module in imports {
            let users = atoms.iter().copied().filter(|&it| {
                universe.atoms[it].contains(module)
                    && modules(&universe.atoms[it]).any(|it| it == module)
            });
            lines.push((format!("import qualified {module}"), users.collect()));
        }
        for &it in &atoms {
            let code = &universe.atoms[it];
            lines.push((
                format!(
                    "a{it} :: Airtight.Run.Driver.Any; a{it} = Airtight.Run.Driver.atom {code}"
                ),
                vec![it],
            ));
        }
        let table: Vec<_> = atoms.iter().map(|it| format!("({it}, a{it})")).collect();
        lines.push(plain(&format!("main = Airtight.Run.Driver.serve [{}]", table.join(", "))));
        let text: Vec<String>;
        (text, self.0) = lines.into_iter().unzip();
        text.join("\n") + "\n"
    }

    pub fn refuse(&self, line: usize, complaint: &str, universe: &mut Universe) {
        for &atom in self.0.get(line.wrapping_sub(1)).into_iter().flatten() {
            universe.refused.entry(atom).or_insert_with(|| complaint.to_owned());
        }
    }
}

/// As `Airtight.Run.Mark` reads it: the places by their positions, and the declarations by name.
pub fn plan<'p>(
    module: &str,
    places: impl IntoIterator<Item = (usize, &'p Obligation)>,
    map: &Map,
) -> String {
    let text = |it: &str| quoted(&it.chars().map(u32::from).collect::<Vec<_>>(), '"');
    let places = places.into_iter().filter(|it| is_call(it.1));
    let places = places.map(|(index, it)| {
        format!("(({},{},{}),{index})", text(&it.span.file), it.span.line, it.span.column)
    });
    // A derived method is large, and says nothing of the way to a place.
    let is_written = |name: &str, it: &crate::map::Declaration| {
        !name.starts_with('$') || !it.positions.is_empty()
    };
    let own = map
        .0
        .iter()
        .enumerate()
        .filter(|(_, (home, it))| home.0 == module && is_written(&home.1, it));
    let declarations =
        own.map(|(index, (home, _))| format!("({},{})", text(&home.1), index << BRANCH_BITS));
    format!("([{}],[{}])", Vec::from_iter(places).join(","), Vec::from_iter(declarations).join(","))
}
