//! The whole-program prover: which places no use of the entry points can make throw.
//!
//! It reads [`Summary`]s and nothing else. It must never ask a compiler anything, run the user's
//! code, or call a place safe because a search found no crash.
//!
//! `link` joins the summaries and the libraries' `contracts` into one `program`. `solve` finds, as a
//! least fixpoint over the sets of values in `domain`, what each function can be given and return; the
//! `machine` runs one function for it. `search` looks for a real crash at each place that is left, and
//! `verdicts` words the outcome.
//!
//! ```
//! let entries = airtight_audit::Entries { named: vec!["main".into()], ..Default::default() };
//! let refusal = airtight_audit::audit(&[], &entries).err().unwrap();
//! assert_eq!(refusal.to_string(), "no module defines the entry point \"main\"");
//! ```

mod contracts;
mod domain;
mod link;
mod machine;
pub mod matches;
mod program;
mod search;
mod solve;
mod verdicts;

use std::collections::BTreeMap;

use airtight_wire::report::Obligation;
use airtight_wire::summary::Summary;
use anyhow::{Context, Result, anyhow};

use link::Linked;
pub use link::{Entries, encloses, parse_span};
pub use search::{in_prelude, quoted};
use solve::Solution;
use verdicts::{Crashes, Judge};

/// Core is as deep as the longest list or `do` block in the source. Only what is used is ever mapped.
const STACK_BYTES: usize = 2 << 30;

/// The outcome of an audit.
pub struct Audited {
    /// For each summary, its places in source order.
    pub modules: Vec<Vec<Obligation>>,
    /// The prover's work, in units that do not depend on the machine.
    pub steps: u64,
}

/// Judges every place of a program.
pub fn audit(summaries: &[Summary], entries: &Entries) -> Result<Audited> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || run(summaries, entries));
        worker.context("cannot start the prover")?.join().map_err(|fault| {
            let cause = fault
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(fault.downcast_ref::<&str>().copied());
            anyhow!("a fault in the prover: {}", cause.unwrap_or("no cause given"))
        })?
    })
}

fn run(summaries: &[Summary], entries: &Entries) -> Result<Audited> {
    let linked = link::link(summaries, entries)?;
    let roots: Vec<_> = linked.roots.iter().map(|it| it.code).collect();
    let solution = solve::solve(&linked.program, linked.contracts.basics(), &roots, None);
    let crashes = find_crashes(summaries, &linked, &solution);
    let judge = Judge::new(summaries, &linked, &solution, &crashes);
    Ok(Audited {
        modules: (0..summaries.len()).map(|it| judge.module(it)).collect(),
        steps: solution.steps,
    })
}

/// Tries each place's own declaration if that is an entry point, and the one by which it was reached.
fn find_crashes(summaries: &[Summary], linked: &Linked, solution: &Solution) -> Crashes {
    let program = &linked.program;
    let by_name: BTreeMap<_, _> = linked
        .roots
        .iter()
        .enumerate()
        .map(|(index, it)| ((it.home, &program[it.code].name), index))
        .collect();
    let mut wanted = BTreeMap::<_, Vec<_>>::new();
    for (module, place) in linked
        .places
        .iter()
        .enumerate()
        .flat_map(|(module, all)| all.iter().map(move |&it| (module, it)))
    {
        if let Some(blame) = solution.throws.get(&place) {
            let own = by_name.get(&(module, &program[program[place].owner].name));
            own.into_iter().for_each(|&root| wanted.entry((0, root)).or_default().push(place));
            (own != Some(&blame.root))
                .then(|| wanted.entry((1, blame.root)).or_default().push(place));
        }
    }
    let names: Vec<_> = summaries.iter().map(|it| &*it.module).collect();
    let mut crashes = Crashes::default();
    for ((_, root), mut places) in wanted {
        places.retain(|it| !crashes.contains_key(it));
        if !places.is_empty() {
            for (place, input) in search::crashes(linked, &linked.roots[root], &places, &names) {
                crashes.entry(place).or_insert((root, input));
            }
        }
    }
    crashes
}
