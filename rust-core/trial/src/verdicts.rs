//! Has GHCi run each reproducer, and rewrites the verdicts by what it does.

use airtight_wire::report::{Counterexample, EntryPoint, Explanation, Obligation, Span, Verdict};
use anyhow::Result;
use serde::Serialize;

use crate::blame::{self, Site};
use crate::catalogue::Export;
use crate::library::LIBRARY;
use crate::protocol::{Outcome, Reply, Stop};
use crate::search::{Crash, Finds};
use crate::spell;
use crate::universe::Universe;

/// A GHCi that has the marked modules loaded.
pub trait Prompt {
    /// Enters one line, with only this module imported. None if GHCi did not come to print it.
    fn enter(&mut self, module: &str, line: &str) -> Result<Option<Reply>>;
}

/// An entry point that was not called.
#[derive(Serialize)]
pub struct Skipped {
    /// The module that exports it.
    pub module: String,
    /// A function, or an instance.
    pub name: String,
    /// Such as "it is an IO action".
    pub reason: String,
}

/// A call that neither ended nor threw.
#[derive(Serialize)]
pub struct Stopped {
    /// The module that exports the entry point.
    pub module: String,
    /// The entry point.
    pub name: String,
    /// The call.
    pub input: String,
    /// Such as "overflowed the stack".
    pub cause: String,
}

/// A crash at no listed place.
pub struct Unlisted {
    /// The module and the name of the entry point's definition, which is where it is to be shown.
    pub home: (String, String),
    /// Without its span.
    pub place: Obligation,
}

/// What running a component came to.
#[derive(Default)]
pub struct Conclusion {
    /// In the order in which they were given.
    pub places: Vec<Obligation>,
    /// The positions of those that crashed although they were called safe.
    pub contradicted: Vec<usize>,
    /// Crashes in functions that the audit does not know to be partial.
    pub unlisted: Vec<Unlisted>,
    /// At most one for each entry point.
    pub stopped: Vec<Stopped>,
    /// The entry points that could not be called.
    pub skipped: Vec<Skipped>,
    /// How many could.
    pub called: usize,
    /// The calls that the search made, less those for shrinking.
    pub calls: u64,
}

/// The first of these lines that throws at the site, and the text of its exception.
fn first_to_throw(
    prompt: &mut impl Prompt,
    module: &str,
    lines: &[String],
    places: &[Obligation],
    site: &Site,
) -> Result<Option<(String, String)>> {
    for line in lines {
        let thrown = prompt.enter(module, line)?.and_then(|it| Outcome::read(&it).thrown.pop());
        if let Some(thrown) = thrown.filter(|it| blame::sites(places, it).contains(site)) {
            let message = ["\nCallStack (from", "\nHasCallStack backtrace"]
                .iter()
                .fold(&*thrown.text, |text, end| text.split(end).next().unwrap_or(text));
            return Ok(Some((line.clone(), message.trim_end().to_owned())));
        }
    }
    Ok(None)
}

fn fail(place: &mut Obligation, entry: EntryPoint, (input, exception): (String, String)) {
    let Explanation { needs, chain, entry: reached_from, .. } =
        std::mem::take(&mut place.explanation);
    let chain = if reached_from.as_ref() == Some(&entry) { chain } else { Vec::new() };
    place.explanation = Explanation {
        needs,
        chain,
        entry: Some(entry),
        ran: Some(true),
        exception: Some(exception),
        ..Explanation::default()
    };
    place.counterexample = Some(Counterexample { input, conditions: Vec::new(), confirmed: true });
    (place.verdict, place.obstacle) = (Verdict::Fails, None);
}

pub fn conclude(
    universe: &Universe,
    before: Vec<Obligation>,
    replayable: &[bool],
    finds: &Finds,
    prompt: &mut impl Prompt,
) -> Result<Conclusion> {
    let mut all =
        Conclusion { places: before.clone(), calls: finds.calls, ..Conclusion::default() };
    for ((site, _), Crash { call, thrown, export }) in &finds.crashes {
        let Export { module, name, home, function, .. } = &universe.catalogue.exports[*export];
        // A derived `pred minBound` is as the class says, and no code of the program's is at fault.
        if matches!(site, Site::Unlisted(_)) && LIBRARY.partial_methods.contains(&&*function.code) {
            continue;
        }
        let (lines, entry) = (
            spell::reproducers(universe, module, call, &thrown.path),
            EntryPoint { module: module.clone(), name: name.clone() },
        );
        match (site, first_to_throw(prompt, module, &lines, &before, site)?) {
            (&Site::Place(index), Some(shown)) => {
                all.contradicted.extend((before[index].verdict == Verdict::Safe).then_some(index));
                fail(&mut all.places[index], entry, shown);
            }
            (&Site::Place(index), None) => {
                if let Some(obstacle) = &mut all.places[index].obstacle {
                    *obstacle += &format!("; {} crashed here, but not in GHCi", lines[0]);
                }
            }
            (Site::Unlisted(_), Some(shown)) => {
                let mut place = Obligation {
                    span: Span::default(),
                    subject: "unlisted exception".to_owned(),
                    declaration: name.clone(),
                    verdict: Verdict::Fails,
                    counterexample: None,
                    obstacle: None,
                    explanation: Explanation::default(),
                };
                fail(&mut place, entry, shown);
                all.unlisted.push(Unlisted { home: home.clone(), place });
            }
            (Site::Unlisted(_), None) => {}
        }
    }
    for (index, place) in all
        .places
        .iter_mut()
        .enumerate()
        .filter(|it| replayable[it.0] && it.1.explanation.ran != Some(true))
    {
        let (Some(example), Some(entry)) =
            (place.counterexample.take(), place.explanation.entry.clone())
        else {
            continue;
        };
        let call = spell::without_holes(&example.input);
        let lines = [call.clone(), format!("({call}) `Prelude.seq` ()")];
        match first_to_throw(prompt, &entry.module, &lines, &before, &Site::Place(index))? {
            Some(shown) => fail(place, entry, shown),
            None => {
                let needs = place.explanation.needs.as_deref().unwrap_or("not to be reached");
                place.obstacle = Some(format!(
                    "needs {needs}; {} was run, and did not crash here",
                    example.input
                ));
                (place.verdict, place.explanation.ran) = (Verdict::Unknown, None);
            }
        }
    }
    for (&export, (call, stop)) in &finds.stops {
        let Export { module, name, .. } = &universe.catalogue.exports[export];
        let cause = match stop {
            Stop::Allocation => "reached the limit on allocation".to_owned(),
            Stop::Time => "reached the limit on time".to_owned(),
            Stop::Loop => "waited for its own result".to_owned(),
            Stop::Stack => "overflowed the stack".to_owned(),
            Stop::Memory => "ran out of memory".to_owned(),
            Stop::Signal(number) => format!("died with signal {number}"),
            Stop::Exit(status) => format!("ended the process with status {status}"),
        };
        let input = spell::reproducers(universe, module, call, &[]).remove(0);
        all.stopped.push(Stopped { module: module.clone(), name: name.clone(), input, cause });
    }
    Ok(all)
}
