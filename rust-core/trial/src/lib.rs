//! `airtight audit --run`: finds real crashes, by calling the pure entry points of one component.
//!
//! It decides which calls to make and what their exceptions mean. It must never start a process or
//! touch a file: the command does that, as a [`Runner`] and a [`Prompt`]. Nor may it call a place safe.
//!
//! 1. `catalogue` reads what outside code can name, and `universe` finds how to build each type that
//!    the entry points take, and how to look inside each that they give. `library.txt` has the rest.
//! 2. `source` writes the program that holds those functions, and GHC strikes out what it refuses.
//! 3. `search` spends the budget on `generate`d calls, steered by the `map`, and shrinks each crash
//!    that `blame` traces to a place.
//! 4. `verdicts` has `spell` write each as a line, and believes only what GHCi then does with it.
//!
//! ```
//! let trial = airtight_trial::Trial::new(&[], Vec::new(), &[]);
//! assert!(!trial.has_work());
//! ```

mod blame;
mod catalogue;
mod generate;
mod library;
mod map;
mod protocol;
mod search;
mod source;
mod spell;
mod term;
mod types;
mod universe;
mod verdicts;

use std::collections::BTreeMap;

use airtight_audit::encloses;
use airtight_wire::report::{Obligation, Verdict};
use airtight_wire::summary::Summary;
use anyhow::Result;

use catalogue::{Catalogue, Export, Reader};
use map::{Found, Map};
pub use protocol::{Reply, Runner};
use search::{Finds, Search, Target};
pub use source::DRIVER;
use source::Source;
use term::Term;
use universe::{Root, Universe};
pub use verdicts::{Conclusion, Prompt, Skipped, Stopped, Unlisted};

/// The declarations near an entry point whose literals are tried.
const NEARBY: usize = 200;

/// The running of one component.
pub struct Trial<'t> {
    summaries: Vec<&'t Summary>,
    places: Vec<Obligation>,
    /// For each place: the position of its module, and the declarations that may hold it.
    homes: Vec<(usize, Vec<usize>)>,
    map: Map,
    universe: Universe,
    /// For each export that is an entry point, the ways to call it or why there is none.
    roots: BTreeMap<usize, Result<Vec<Root>, String>>,
    /// Only some exports are entry points, and the prover knew of no others.
    is_narrowed: bool,
    /// The named entry points that are not exported.
    hidden: Vec<Skipped>,
    source: Source,
    finds: Finds,
}

impl<'t> Trial<'t> {
    /// Takes each module with whether outside code can import it, each place with the position of its
    /// module, and the entry points if they were named. Files go by the names that GHC has for them.
    pub fn new(
        modules: &[(&'t Summary, bool)],
        places: Vec<(usize, Obligation)>,
        named: &[String],
    ) -> Self {
        let readers: Vec<_> = modules.iter().map(|it| Reader::new(it.0)).collect();
        let public: Vec<_> =
            readers.iter().zip(modules).filter(|it| it.1.1).map(|it| it.0).collect();
        let (map, mut universe) =
            (Map::new(&readers), Universe::new(Catalogue::new(&readers, &public)));
        let is_program = |module: &str| {
            modules.iter().any(|it| it.0.module == module && it.0.core.main.is_some())
        };
        let is_library = modules.iter().any(|it| it.1 && it.0.core.main.is_none());
        let is_entry = |it: &Export| match named {
            _ if it.is_method => is_library,
            // What else a `Main` exports has no other caller.
            [] => !is_program(&it.module) || it.name == "main",
            _ => named.iter().any(|name| it.is_called(name)),
        };
        let exports = universe.catalogue.exports.iter().enumerate();
        let entries: Vec<_> = exports.filter(|it| is_entry(it.1)).map(|it| it.0).collect();
        let defines = |name: &str, module: &str| {
            let bare =
                name.strip_prefix(module).and_then(|it| it.strip_prefix('.')).unwrap_or(name);
            map.0.contains_key(&(module.to_owned(), bare.to_owned()))
        };
        let hidden = named
            .iter()
            .filter(|name| !universe.catalogue.exports.iter().any(|it| it.is_called(name)));
        let hidden = hidden.filter_map(|name| {
            let module = modules.iter().find(|it| defines(name, &it.0.module))?.0.module.clone();
            Some(Skipped {
                module,
                name: name.clone(),
                reason: "outside code cannot import it".to_owned(),
            })
        });
        let hidden = hidden.collect();
        let roots = entries.into_iter().map(|it| (it, universe.roots(it))).collect();
        universe.settle();
        let home = |(module, place): &(usize, Obligation)| {
            let reader = &readers[*module];
            let holds = |&index: &usize| {
                let ((_, name), declaration) = map.0.get_index(index).expect("a declaration");
                name == place.declaration.trim_matches(['(', ')'])
                    || declaration.positions.iter().any(|it| encloses(&place.span, it))
            };
            let own = reader
                .summary
                .core
                .bindings
                .iter()
                .filter_map(|it| map.0.get_index_of(&reader.home(it.0)));
            (*module, own.filter(holds).collect())
        };
        Self {
            summaries: modules.iter().map(|it| it.0).collect(),
            homes: places.iter().map(home).collect(),
            places: places.into_iter().map(|it| it.1).collect(),
            map,
            universe,
            roots,
            is_narrowed: !named.is_empty()
                || public.iter().any(|it| it.summary.core.main.is_some()),
            hidden,
            source: Source::default(),
            finds: Finds::default(),
        }
    }

    fn callable(&self) -> impl Iterator<Item = &Root> {
        self.roots
            .values()
            .flatten()
            .flatten()
            .filter(|it| self.universe.obstacle(it.maker).is_none())
    }

    /// Whether there is anything to build the component for.
    pub fn has_work(&self) -> bool {
        self.callable().next().is_some() || self.places.iter().any(|it| self.can_replay(it))
    }

    /// Whether the prover's counterexample is a call of something pure that GHCi can name.
    fn can_replay(&self, place: &Obligation) -> bool {
        let Some(entry) =
            place.explanation.entry.as_ref().filter(|_| place.verdict == Verdict::Fails)
        else {
            return false;
        };
        self.universe.catalogue.exports.iter().any(|it| {
            it.name == entry.name
                && self.universe.catalogue.scopes.contains_key(&entry.module)
                && !universe::is_action(&it.function.signature)
        })
    }

    /// For each module, the file that tells the plugin what to mark.
    pub fn plans(&self) -> Vec<(&'t str, String)> {
        let plan = |(index, summary): (usize, &&'t Summary)| {
            let places = self.places.iter().enumerate().filter(|it| self.homes[it.0].0 == index);
            (&*summary.module, source::plan(&summary.module, places, &self.map))
        };
        self.summaries
            .iter()
            .enumerate()
            .map(plan)
            .chain([(DRIVER, source::plan(DRIVER, [], &self.map))])
            .collect()
    }

    /// The module [`DRIVER`], less what has been refused.
    pub fn source(&mut self) -> String {
        self.source.write(&self.universe)
    }

    /// Strikes out the lines of the last source that GHC complained of. False if there were none.
    pub fn refuse(&mut self, complaints: &[(usize, String)]) -> bool {
        let before = self.universe.refused.len();
        complaints
            .iter()
            .for_each(|(line, text)| self.source.refuse(*line, text, &mut self.universe));
        self.universe.settle();
        self.universe.refused.len() > before
    }

    /// The first line for each driver.
    pub fn greeting(&self) -> String {
        protocol::views(&self.universe)
    }

    /// Makes at most `budget` calls of each entry point at each type, and tells `report` of them.
    pub fn search<R: Runner + Send>(
        &mut self,
        runners: &mut [R],
        budget: u64,
        report: &(dyn Fn(u64) + Sync),
    ) -> Result<()> {
        let targets: Vec<_> = self.callable().map(|it| self.target(it)).collect();
        let (map, homes, universe) = (&self.map, &self.homes, &self.universe);
        let distances = |places: &[usize]| {
            map.distances(&Vec::from_iter(
                places.iter().flat_map(|&it| homes[it].1.iter().copied()),
            ))
        };
        let counts = |call: &Term, place: usize| {
            let is_foreseen =
                |it: &&Term| it.export(universe).is_none_or(|it| self.roots.contains_key(&it));
            !self.is_narrowed
                || self.places[place].verdict != Verdict::Safe
                || call.all().iter().all(is_foreseen)
        };
        let search = Search {
            universe,
            places: &self.places,
            targets: &targets,
            distances: &distances,
            counts: &counts,
        };
        self.finds = search.run(runners, budget, report)?;
        Ok(())
    }

    /// The prover steers: the values in its models and its missing facts come before the program's own.
    fn target(&self, root: &Root) -> Target {
        let start = self.map.0.get_index_of(&self.universe.catalogue.exports[root.export].home);
        let reach = self.map.reach(start.as_slice());
        let mut is_reached = vec![false; self.map.0.len()];
        reach.iter().for_each(|&it| is_reached[it] = true);
        let is_open = |&it: &usize| {
            self.places[it].verdict != Verdict::Safe
                && self.homes[it].1.iter().any(|&it| is_reached[it])
        };
        let places: Vec<_> = (0..self.places.len()).filter(is_open).collect();
        let mut found = Found::default();
        for &index in &places {
            let place = &self.places[index];
            let alone = self.summaries[self.homes[index].0].places.iter().map(|it| &it.obligation);
            let models = alone
                .filter(|it| it.span == place.span)
                .chain([place])
                .filter_map(|it| it.counterexample.as_ref());
            models
                .map(|it| &it.input)
                .chain(&place.explanation.needs)
                .for_each(|it| found.read(it));
        }
        reach.iter().take(NEARBY).for_each(|&it| found.add(&self.map.0[it].literals));
        let mut root = root.clone();
        root.users.retain(|it| self.universe.obstacle(it.0).is_none());
        Target { root, literals: found.literals(), places }
    }

    /// Runs each reproducer and each of the prover's counterexamples in GHCi, and gives the verdicts.
    pub fn conclude(self, prompt: &mut impl Prompt) -> Result<Conclusion> {
        let replayable: Vec<_> = self.places.iter().map(|it| self.can_replay(it)).collect();
        let mut conclusion = verdicts::conclude(
            &self.universe,
            self.places.clone(),
            &replayable,
            &self.finds,
            prompt,
        )?;
        conclusion.skipped = self.hidden;
        for (&export, roots) in &self.roots {
            let Export { module, name, is_method, .. } = &self.universe.catalogue.exports[export];
            let obstacles: Option<Vec<_>> = match roots {
                Ok(roots) => roots.iter().map(|it| self.universe.obstacle(it.maker)).collect(),
                Err(reason) => Some(vec![reason.clone()]),
            };
            let Some(reason) = obstacles.and_then(|it| it.into_iter().next()) else {
                conclusion.called += 1;
                continue;
            };
            let skipped = Skipped { module: module.clone(), name: name.clone(), reason };
            if !(*is_method && conclusion.skipped.last().is_some_and(|it| it.name == *name)) {
                conclusion.skipped.push(skipped);
            }
        }
        Ok(conclusion)
    }
}
