//! The verdicts, once the project's comments and its baseline have been applied to them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use airtight_wire::report::{ModuleReport, Verdict};

use super::acceptance;
use super::baseline::{self, Entry};
use super::place::{Class, Place, Standing};
use crate::analysis::Analysis;
use crate::args::FailOn;
use crate::output::count;
use crate::run::Ran;
use crate::source::Sources;
use crate::tokens::tokens;

/// Ways to stop that are no place, so that no verdict speaks of them.
pub const OUTSIDE: [&str; 5] = [
    "I/O errors",
    "an explicit ‘fail’",
    "other packages' partial functions",
    "non-termination",
    "resource exhaustion",
];

/// The sentence that ends every form.
pub fn closing_line() -> String {
    let [first @ .., last] = OUTSIDE;
    format!("Outside the audit: {} and {last}.", first.join(", "))
}

pub struct Outcome<'a> {
    pub analysis: &'a Analysis,
    /// In source order.
    pub places: Vec<Place<'a>>,
    /// Files were named, or some module is missing.
    pub is_partial: bool,
    pub baseline: Option<Comparison>,
    pub fail_on: FailOn,
    pub sources: Sources,
    /// Under `--run`.
    pub ran: Option<Ran>,
}

pub struct Comparison {
    pub file: PathBuf,
    /// The entries whose places are gone, safe or accepted.
    pub stale: Vec<Entry>,
}

/// The places of these modules with what their source says of them, and notes on comments that do nothing.
pub fn read_places<'a>(
    modules: &'a [ModuleReport],
    sources: &Sources,
) -> (Vec<Place<'a>>, Vec<String>) {
    let mut by_file: BTreeMap<_, _> = modules.iter().map(|it| (&it.file, Vec::new())).collect();
    for obligation in modules.iter().flat_map(|it| &it.obligations) {
        by_file.entry(&obligation.span.file).or_default().push(Place::new(obligation));
    }
    let mut notes = Vec::new();
    for (file, places) in &mut by_file {
        places.sort_by_key(|it| &it.obligation.span);
        let source = sources.get(file);
        if places.iter().any(Place::is_open) || acceptance::is_mentioned(&source.text()) {
            let tokens = tokens(&source, file.ends_with(".lhs"));
            places.iter_mut().for_each(|it| it.near = baseline::near(it.obligation, &tokens));
            notes.extend(acceptance::apply(file, &tokens, places));
        }
    }
    (by_file.into_values().flatten().collect(), notes)
}

impl<'a> Outcome<'a> {
    /// Whether the entry's file still exists, but was left out on the command line or by an error.
    pub fn overlooks(&self, entry: &Entry) -> bool {
        self.is_partial
            && self.analysis.modules.iter().all(|it| it.file != entry.file)
            && self.places.iter().all(|it| it.obligation.span.file != entry.file)
            && Path::new(&entry.file).exists()
    }

    pub fn compare(&mut self, file: &Path, entries: Vec<Entry>) {
        let mut stale = baseline::compare(entries, &mut self.places);
        stale.retain(|it| !self.overlooks(it));
        self.baseline = Some(Comparison { file: file.to_owned(), stale });
    }

    pub fn worst_first(&self) -> Vec<&Place<'a>> {
        let mut places: Vec<_> = self.places.iter().collect();
        places.sort_by_key(|it| it.class());
        places
    }

    /// As the prover alone has it: an unreachable place is safe, and an accepted one is not.
    pub fn total(&self, verdict: Verdict) -> usize {
        self.places.iter().filter(|it| it.obligation.verdict == verdict).count()
    }

    pub fn count(&self, class: Class) -> usize {
        self.places.iter().filter(|it| it.class() == class).count()
    }

    /// Those to show: the three verdicts, and what is counted apart if there is any.
    pub fn counts(&self) -> impl Iterator<Item = (Class, usize)> {
        let is_apart = |it| matches!(it, Class::Accepted | Class::Unreachable);
        Class::ALL
            .map(|it| (it, self.count(it)))
            .into_iter()
            .filter(move |it| it.1 > 0 || !is_apart(it.0))
    }

    pub fn standing(&self, standing: Standing) -> usize {
        self.places.iter().filter(|it| it.standing == Some(standing)).count()
    }

    /// "12 places in 2 modules"
    pub fn extent(&self) -> String {
        format!(
            "{} in {}",
            count(self.places.len(), "place"),
            count(self.analysis.modules.len(), "module")
        )
    }

    /// "Against known.json: 1 new, 0 worsened, 7 known, 2 stale."
    pub fn comparison(&self) -> Option<String> {
        let Comparison { file, stale } = self.baseline.as_ref()?;
        let [new, worsened, known] =
            [Standing::New, Standing::Worsened, Standing::Known].map(|it| self.standing(it));
        let (file, stale) = (file.display(), stale.len());
        Some(format!(
            "Against {file}: {new} new, {worsened} worsened, {known} known, {stale} stale."
        ))
    }

    /// A sentence for each entry point that was not called, for each call that was stopped, and for the rest.
    pub fn running(&self) -> Vec<String> {
        let Some(ran) = &self.ran else { return Vec::new() };
        let skipped = ran
            .skipped
            .iter()
            .map(|it| format!("Not called: ‘{}’ of {}, since {}.", it.name, it.module, it.reason));
        let stopped = ran
            .stopped
            .iter()
            .map(|it| format!("Stopped: {} in {} {}.", it.input, it.module, it.cause));
        let total = format!(
            "Made {} of {}.",
            count(ran.calls as usize, "call"),
            count(ran.called, "entry point")
        );
        skipped.chain(stopped).chain([total]).collect()
    }

    /// A sentence for each stale entry, with its file.
    pub fn stale(&self) -> impl Iterator<Item = (&str, String)> {
        let entries = self.baseline.iter().flat_map(|it| &it.stale);
        entries.map(|it| (&*it.file, format!("{}. The baseline can drop it.", it.description())))
    }
}
