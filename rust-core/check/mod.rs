//! The walk over a module: it runs each block under the facts that hold there.
//!
//! For each clause the paper computes three sets from the inputs `U` that reach it. Here a clause
//! is a list of [`Test`]s, and the sets are formulas over them:
//!
//! | set       | formula             | if it is empty                                 |
//! |-----------|---------------------|------------------------------------------------|
//! | covered   | `U ∧ succeeds`      | the right-hand side never runs                 |
//! | divergent | `U ∧ diverges`      | and with no covered input, the clause can go   |
//! | uncovered | `U ∧ falls_through` | after the last clause, the match is exhaustive |
//!
//! The uncovered set is the next clause's `U`, and the covered set is the first `U` of every match
//! nested in the right-hand side.

mod audit;
mod complete;
mod dead;
mod deliberate;
mod gaps;
mod inspect;
mod matches;
mod outcomes;
mod sites;
mod steps;
mod table;

use std::rc::Rc;

use airtight_wire::report::{Inspection, MatchReport, Warning, WarningKind};
use rustc_hash::FxHashSet;

use audit::Audit;
pub use outcomes::Test;

use crate::fault::{self, Fault};
use crate::logic::Formula;
use crate::options::Options;
use crate::oracle::{Mark, Path, Unifier};
use crate::stack::deep;
use crate::term::Term;
use crate::wire::{BlockId, Handle, Key, Request};
use crate::witness::Look;
use crate::world::World;

/// Which matches are incomplete and which right-hand sides are dead, and nothing else.
#[derive(Default)]
pub struct Survey {
    pub incomplete: FxHashSet<Handle>,
    pub dead: FxHashSet<Handle>,
}

#[derive(Default)]
pub struct Findings {
    /// Each with the place where GHC is to show it.
    pub warnings: Vec<(Handle, Warning)>,
    /// Filled only if a report is wanted.
    pub matches: Vec<MatchReport>,
    pub functions: Vec<Inspection>,
}

fn is_dead_clause(warning: &Warning) -> bool {
    matches!(warning.kind, WarningKind::Redundant | WarningKind::Inaccessible)
}

impl Findings {
    pub fn has_dead_clause(&self) -> bool {
        self.warnings.iter().any(|it| is_dead_clause(&it.1))
    }

    /// Withdraws the warnings of dead clauses that the survey finds live.
    pub fn keep_dead_in(&mut self, survey: &Survey) {
        let is_live =
            |it: &mut (Handle, Warning)| is_dead_clause(&it.1) && !survey.dead.contains(&it.0);
        let live: Vec<_> = self.warnings.extract_if(.., is_live).map(|it| it.1.span).collect();
        for report in &mut self.matches {
            report.warnings.retain(|it| !(is_dead_clause(it) && live.contains(&it.span)));
        }
    }
}

pub enum Task {
    Survey(Survey),
    Warn(Findings),
    Audit(Box<Audit>),
}

/// The values under scrutiny in one match or block, and what its steps did with them.
#[derive(Default)]
pub struct Frame {
    slots: Vec<Term>,
    tests: Vec<Test>,
    looks: Vec<(Term, Look)>,
    names: Vec<(Term, Key)>,
    redundant_bangs: Vec<Handle>,
    /// A guard said that its clause is dead on purpose.
    deliberate: bool,
}

pub struct Checker<'r, 'h> {
    pub world: World<'h>,
    pub task: Task,
    request: &'r Request,
    options: &'r Options,
    /// What reasoning like GHC's finds, for the options that compare with it.
    baseline: &'r Survey,
    path: Path,
    /// Paths set aside for code that their facts do not cover.
    suspended: Vec<Path>,
    /// The source of the path's assumptions from each index on.
    sources: Vec<(usize, Handle)>,
    givens: Vec<Formula>,
    /// The variables in scope that name a value.
    names: Vec<(Term, Key)>,
    complete: complete::Progress,
    nesting: usize,
    finished: FxHashSet<Handle>,
}

/// All that the end of a scope, or a fault inside it, has to put back.
struct Saved {
    mark: Mark,
    refinement: Rc<Unifier>,
    lengths: [usize; 5],
}

impl<'r, 'h> Checker<'r, 'h> {
    pub fn new(
        world: World<'h>,
        request: &'r Request,
        options: &'r Options,
        baseline: &'r Survey,
        task: Task,
    ) -> Self {
        let (suspended, sources, givens, names, complete, nesting, finished) = Default::default();
        let path = Path::new(options.lawful);
        Self {
            world,
            task,
            request,
            options,
            baseline,
            path,
            suspended,
            sources,
            givens,
            names,
            complete,
            nesting,
            finished,
        }
    }

    pub fn run(&mut self) {
        for &block in &self.request.declarations {
            self.world.theories.z3_failures = 0;
            self.block(block, &[]);
        }
    }

    /// The warnings so far.
    pub fn take_findings(&mut self) -> Findings {
        match &mut self.task {
            Task::Warn(findings) => std::mem::take(findings),
            Task::Survey(_) | Task::Audit(_) => Findings::default(),
        }
    }

    /// Runs a block in a scope of its own. A fault in its facts loses those facts, and no more.
    fn block(&mut self, block: BlockId, slots: &[Term]) {
        let saved = self.save();
        let mut frame = Frame { slots: slots.to_vec(), ..Frame::default() };
        let steps = &self.request.blocks[block];
        let mut next = 0;
        let outcome = deep(|| {
            fault::catch(|| {
                while let Some(step) = steps.get(next) {
                    next += 1;
                    self.step(step, &mut frame);
                }
            })
        });
        self.restore(saved);
        match outcome {
            Ok(()) => {}
            Err(Fault::Cancelled) => Fault::Cancelled.raise(),
            Err(fault) => self.recover(&steps[next - 1..], &fault),
        }
    }

    fn save(&self) -> Saved {
        Saved {
            mark: self.path.mark(),
            refinement: self.world.environment.refinement.clone(),
            lengths: [
                self.suspended.len(),
                self.sources.len(),
                self.givens.len(),
                self.names.len(),
                self.nesting,
            ],
        }
    }

    fn restore(&mut self, saved: Saved) {
        let [suspended, sources, givens, names, nesting] = saved.lengths;
        if let Some(path) = self.suspended.drain(suspended..).next() {
            self.path = path;
        }
        self.path.undo(saved.mark);
        self.world.environment.refinement = saved.refinement;
        self.sources.truncate(sources);
        self.givens.truncate(givens);
        self.names.truncate(names);
        self.nesting = nesting;
    }

    fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let saved = self.save();
        let result = work(self);
        self.restore(saved);
        result
    }

    /// Notes where the assumptions that follow come from.
    fn cite(&mut self, place: Handle) {
        self.sources.push((self.path.assumed.len(), place));
    }

    /// Until the scope ends, works from these facts alone, or from as many as are consistent.
    fn restart(&mut self, facts: &[Formula]) {
        let outer = std::mem::replace(&mut self.path, Path::new(self.options.lawful));
        self.suspended.push(outer);
        for &fact in facts.iter().rev() {
            if self.path.allows(&mut self.world, fact).may() {
                self.path.assume(&mut self.world, fact);
            }
        }
    }

    fn is_on(&self, flag: &str) -> bool {
        self.request.flags.iter().any(|it| it == flag)
    }
}
