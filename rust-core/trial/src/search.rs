//! Spends the budget: in rounds of jobs, which share nothing while they run.
//!
//! A job has its own seed and its own process, and rounds are merged in order. So the result does
//! not depend on the number of cores, or on which of them took a job.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use airtight_runtime::fault;
use airtight_wire::report::Obligation;
use anyhow::{Result, anyhow};
use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::blame::{self, Site};
use crate::generate::{Generator, MAX_SIZE};
use crate::map::{BRANCH_BITS, Literals};
use crate::protocol::{self, Outcome, Runner, Stop, Thrown};
use crate::term::Term;
use crate::universe::{Root, Universe};

/// What a call may allocate. One that needs more is tried once with the second limit.
const MEGABYTES: [u32; 2] = [8, 200];
/// A call with numbers that add up to more is expected to need more than the first, as `replicate` is.
const MODEST: u128 = 10_000;
const BATCH: usize = 25;
const FIRST_JOB: u64 = 250;
const JOB: u64 = 1000;
const MAX_JOBS: u64 = 8;
/// The share of the budget for an entry point that leads to no undecided place.
const IDLE_SHARE: u64 = 10;
/// A call that is stopped takes the time of a hundred others, and of thousands if a timer ends it.
/// After so many, a job avoids large numbers, a job ends, and an entry point is left.
const STOPS: [u32; 3] = [3, 20, 200];
const TIMER_STOPS: u32 = 100;
/// How often a call is made anew because it has been tried. Some functions have few inputs.
const MAX_REPEATS: u32 = 8;
const SHRINKING_CALLS: usize = 1500;

/// One entry point at one type, and what leads on from it.
pub struct Target {
    pub root: Root,
    pub literals: Literals,
    /// The undecided places that it may reach.
    pub places: Vec<usize>,
}

#[derive(Clone)]
pub struct Crash {
    pub call: Term,
    pub thrown: Thrown,
    /// The position of the entry point among the exports.
    pub export: usize,
}

/// A crash at no listed place is kept for each entry point.
pub type Crashes = BTreeMap<(Site, Option<usize>), Crash>;

#[derive(Default)]
pub struct Finds {
    pub crashes: Crashes,
    /// By export.
    pub stops: BTreeMap<usize, (Term, Stop)>,
    pub calls: u64,
}

impl Finds {
    /// Keeps the gravest stop of each entry point, and of those the one with the smallest numbers.
    fn stop(&mut self, export: usize, call: &Term, stop: Stop) {
        let rank =
            |call: &Term, stop| (std::cmp::Reverse(stop), call.weight().1 > MODEST, call.weight());
        if self.stops.get(&export).is_none_or(|it| rank(call, stop) < rank(&it.0, it.1)) {
            self.stops.insert(export, (call.clone(), stop));
        }
    }
}

/// What the calls of one target have come to.
#[derive(Clone, Default)]
struct Progress {
    /// The calls that took new branches, with those.
    kept: Vec<(Term, Vec<i64>)>,
    branches: FxHashSet<i64>,
    calls: u64,
    stops: u32,
}

impl Progress {
    fn keep(&mut self, call: &Term, mut branches: Vec<i64>) {
        branches.retain(|&it| self.branches.insert(it));
        if !branches.is_empty() {
            self.kept.push((call.clone(), branches));
        }
    }
}

pub struct Search<'s> {
    pub universe: &'s Universe,
    pub places: &'s [Obligation],
    pub targets: &'s [Target],
    /// For each declaration, given the places that are still undecided.
    pub distances: &'s (dyn Fn(&[usize]) -> Vec<u32> + Sync),
    /// Whether a crash of this call may be held against this place.
    pub counts: &'s (dyn Fn(&Term, usize) -> bool + Sync),
}

struct Job {
    target: usize,
    seed: u64,
    calls: u64,
}

/// Gives each item to whichever runner is free, and the results in order.
fn share<R: Runner + Send, T: Sync, U: Send>(
    runners: &mut [R],
    items: &[T],
    work: impl Fn(&mut R, &T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let (next, done) = (AtomicUsize::new(0), Mutex::new(BTreeMap::new()));
    std::thread::scope(|scope| {
        for runner in runners.iter_mut().take(items.len()) {
            scope.spawn(|| {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for index in indices.take_while(|&it| it < items.len()) {
                    let result = fault::catch(|| {
                        runner.restart().and_then(|()| work(runner, &items[index]))
                    })
                    .unwrap_or_else(|fault| {
                        Err(anyhow!("a fault in the search for crashes: {}", fault.cause()))
                    });
                    next.fetch_add(
                        if result.is_err() { items.len() } else { 0 },
                        Ordering::Relaxed,
                    );
                    done.lock().expect("no thread panics with it").insert(index, result);
                }
            });
        }
    });
    done.into_inner().expect("no thread panics with it").into_values().collect()
}

fn keep_smaller(crashes: &mut Crashes, key: (Site, Option<usize>), crash: Crash) {
    if crashes.get(&key).is_none_or(|it| crash.call.weight() < it.call.weight()) {
        crashes.insert(key, crash);
    }
}

impl Search<'_> {
    /// `budget` is the most calls for one target. `report` is told of calls as they are made.
    pub fn run<R: Runner + Send>(
        &self,
        runners: &mut [R],
        budget: u64,
        report: &(dyn Fn(u64) + Sync),
    ) -> Result<Finds> {
        let (mut finds, mut all) =
            (Finds::default(), vec![Progress::default(); self.targets.len()]);
        for round in 0.. {
            let is_open = |it: &usize| !finds.crashes.contains_key(&(Site::Place(*it), None));
            let (mut jobs, mut open) = (Vec::new(), Vec::new());
            for (index, (target, progress)) in self.targets.iter().zip(&all).enumerate() {
                let known = open.len();
                open.extend(target.places.iter().copied().filter(is_open));
                let maker = &self.universe.makers[target.root.maker];
                let allowed = match open.len() > known {
                    _ if progress.stops >= STOPS[2] => 0,
                    _ if maker.parameters.is_empty() && target.root.users.is_empty() => 1,
                    true => budget,
                    false => budget.div_ceil(IDLE_SHARE),
                };
                let mut left = allowed.saturating_sub(progress.calls);
                for lane in 0..(1 << round.min(8) >> 1).clamp(1, MAX_JOBS) {
                    let calls = left.min(if round == 0 { FIRST_JOB } else { JOB });
                    left -= calls;
                    jobs.extend((calls > 0).then_some(Job {
                        target: index,
                        seed: round * MAX_JOBS + lane,
                        calls,
                    }));
                }
            }
            if jobs.is_empty() {
                break;
            }
            let distances = (self.distances)(&open);
            let results = share(runners, &jobs, |runner, job| {
                self.explore(runner, job, &all[job.target], &distances, report)
            })?;
            for (job, (progress, found)) in jobs.iter().zip(results) {
                let whole = &mut all[job.target];
                progress.kept.into_iter().for_each(|(call, branches)| whole.keep(&call, branches));
                (whole.calls, whole.stops) =
                    (whole.calls + found.calls, whole.stops + progress.stops);
                finds.calls += found.calls;
                found
                    .crashes
                    .into_iter()
                    .for_each(|(key, it)| keep_smaller(&mut finds.crashes, key, it));
                found.stops.into_iter().for_each(|(export, it)| finds.stop(export, &it.0, it.1));
            }
        }
        self.refine(runners, finds)
    }

    fn outcomes(
        &self,
        runner: &mut impl Runner,
        calls: &[Term],
        megabytes: u32,
    ) -> Result<Vec<Outcome>> {
        let requests: Vec<_> =
            calls.iter().map(|it| protocol::request(self.universe, it, megabytes)).collect();
        Ok(runner.run(&requests)?.iter().map(Outcome::read).collect())
    }

    fn note(&self, crashes: &mut Crashes, call: &Term, outcome: &Outcome, export: usize) {
        for thrown in &outcome.thrown {
            for site in blame::sites(self.places, thrown) {
                let key = match site {
                    Site::Place(place) if !(self.counts)(call, place) => continue,
                    Site::Place(_) => (site, None),
                    Site::Unlisted(_) => (site, Some(export)),
                };
                keep_smaller(
                    crashes,
                    key,
                    Crash { call: call.clone(), thrown: thrown.clone(), export },
                );
            }
        }
    }

    /// The progress that it gives back holds only what is new.
    fn explore(
        &self,
        runner: &mut impl Runner,
        job: &Job,
        before: &Progress,
        distances: &[u32],
        report: &(dyn Fn(u64) + Sync),
    ) -> Result<(Progress, Finds)> {
        let Target { root, literals, .. } = &self.targets[job.target];
        let (mut progress, mut finds) = (Progress { stops: 0, ..before.clone() }, Finds::default());
        let random = Rng::with_seed(job.seed);
        let (universe, made) = (self.universe, Vec::new());
        let mut generator = Generator { universe, literals, random, is_wary: false, made };
        let (mut tried, mut repeats) = (FxHashSet::default(), 0);
        let distance = |branch: &i64| distances.get((branch >> 3 >> BRANCH_BITS) as usize).copied();
        while finds.calls < job.calls && progress.stops < STOPS[1] {
            generator.is_wary = progress.stops >= STOPS[0];
            // Nearest to an undecided place first, and of those the newest.
            let mut ranked: Vec<_> = progress.kept.iter().rev().collect();
            ranked.sort_by_cached_key(|it| it.1.iter().filter_map(distance).min());
            let is_first = job.seed == 0 && finds.calls == 0;
            // Until a call is known to end, or after one has not, few are risked at once.
            let most = if is_first {
                1
            } else if finds.calls < 8 || progress.stops > 0 {
                4
            } else {
                BATCH
            };
            let mut calls = Vec::new();
            while calls.len() < most.min((job.calls - finds.calls) as usize) {
                let parent = match generator.random.u32(..8) {
                    0 => None,
                    1..4 => generator.early(&ranked).copied(),
                    4..6 => progress
                        .kept
                        .len()
                        .checked_sub(1 + generator.random.usize(..4))
                        .map(|it| &progress.kept[it]),
                    _ => generator.random.choice(&progress.kept),
                };
                let size = generator
                    .random
                    .usize(1..=2 + (before.calls + finds.calls).min(500) as usize / 40);
                let call = match parent.zip(generator.random.choice(&progress.kept)) {
                    _ if is_first => Term::simplest_call(self.universe, root.maker),
                    Some((parent, other)) => generator.changed(&parent.0, &other.0, root),
                    None => generator.call(root, size),
                };
                let call = if call.size() <= MAX_SIZE { call } else { generator.call(root, 1) };
                repeats += 1;
                if tried.insert(call.clone()) || repeats > MAX_REPEATS {
                    calls.push(call);
                    repeats = 0;
                }
            }
            for (call, outcome) in calls.iter().zip(self.outcomes(runner, &calls, MEGABYTES[0])?) {
                self.note(&mut finds.crashes, call, &outcome, root.export);
                let Some(stop) = outcome.stopped else {
                    progress.keep(call, outcome.branches);
                    continue;
                };
                progress.stops += if stop == Stop::Time { TIMER_STOPS } else { 1 };
                finds.stop(root.export, call, stop);
            }
            finds.calls += calls.len() as u64;
            report(calls.len() as u64);
        }
        progress.kept.drain(..before.kept.len());
        Ok((progress, finds))
    }

    /// Gives each call that was stopped more room, and then shrinks each crash.
    fn refine<R: Runner + Send>(&self, runners: &mut [R], finds: Finds) -> Result<Finds> {
        let (mut crashes, mut refined) =
            (finds.crashes, Finds { calls: finds.calls, ..Finds::default() });
        let stops: Vec<_> = finds.stops.into_iter().collect();
        let retried = share(runners, &stops, |runner, (_, (call, stop))| {
            if *stop == Stop::Time || *stop == Stop::Allocation && call.weight().1 > MODEST {
                return Ok((call.clone(), Outcome { stopped: Some(*stop), ..Outcome::default() }));
            }
            let is_same = |_: &Term, it: &Outcome| it.stopped == Some(*stop);
            let call = if *stop == Stop::Allocation {
                call.clone()
            } else {
                self.shrink(runner, call.clone(), is_same)?.0
            };
            let outcome =
                self.outcomes(runner, std::slice::from_ref(&call), MEGABYTES[1])?.remove(0);
            Ok((call, outcome))
        })?;
        for ((export, _), (call, outcome)) in stops.into_iter().zip(retried) {
            self.note(&mut crashes, &call, &outcome, export);
            refined.stops.extend(outcome.stopped.map(|it| (export, (call, it))));
        }
        let crashes: Vec<_> = crashes.into_iter().collect();
        let shrunk = share(runners, &crashes, |runner, (key, crash)| {
            let again = |call: &Term, outcome: &Outcome| {
                let mut seen = Crashes::new();
                self.note(&mut seen, call, outcome, crash.export);
                seen.remove(key)
            };
            let (call, outcome) =
                self.shrink(runner, crash.call.clone(), |call, it| again(call, it).is_some())?;
            Ok(outcome.and_then(|it| again(&call, &it)).unwrap_or_else(|| crash.clone()))
        })?;
        for (((site, entry), _), mut crash) in crashes.into_iter().zip(shrunk) {
            // Shrinking may have left only the call of another entry point.
            if !crash.call.all().iter().any(|it| it.export(self.universe) == Some(crash.export)) {
                crash.export = crash.call.export(self.universe).unwrap_or(crash.export);
            }
            keep_smaller(&mut refined.crashes, (site, entry.and(Some(crash.export))), crash);
        }
        Ok(refined)
    }

    /// The smallest call found that passes the test, and its outcome unless it is the one given.
    fn shrink(
        &self,
        runner: &mut impl Runner,
        mut call: Term,
        test: impl Fn(&Term, &Outcome) -> bool,
    ) -> Result<(Term, Option<Outcome>)> {
        let (mut last, mut tried, mut stops) = (None, FxHashSet::default(), 0);
        'smaller: loop {
            for candidate in call.smaller(self.universe) {
                if tried.len() >= SHRINKING_CALLS || stops >= STOPS[1] {
                    break;
                }
                if !tried.insert(candidate.clone()) {
                    continue;
                }
                let outcome = self
                    .outcomes(runner, std::slice::from_ref(&candidate), MEGABYTES[0])?
                    .remove(0);
                stops +=
                    outcome.stopped.map_or(0, |it| if it == Stop::Time { TIMER_STOPS } else { 1 });
                if test(&candidate, &outcome) {
                    (call, last) = (candidate, Some(outcome));
                    continue 'smaller;
                }
            }
            return Ok((call, last));
        }
    }
}
