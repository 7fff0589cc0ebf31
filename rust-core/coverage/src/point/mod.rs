//! A point of the walk: what is known there, and what can be asked of it.

mod clauses;
mod complete;
mod dead;
mod deliberate;
mod gaps;
mod steps;

use airtight_haskell::{Evaluator, Refinement, Solution};
use airtight_logic::{Expr, Formula, Term};
use airtight_solver::{Answer, Mark, Path, Solver};
use airtight_wire::{Handle, Key, Request};

pub use dead::Cause;

/// The inputs that reach one point of a module, and the names in scope there.
pub struct Point<'a, 'h> {
    /// What gives the module's terms their meaning.
    pub eval: &'a mut Evaluator<'h>,
    request: &'a Request,
    path: Path,
    /// Paths set aside for code that their facts do not cover.
    suspended: Vec<Path>,
    /// The source of the path's assumptions from each index on.
    sources: Vec<(usize, Handle)>,
    givens: Vec<Formula>,
    names: Vec<(Term, Key)>,
    pub(crate) complete: complete::Progress,
}

/// All that the end of a scope, or a fault inside it, has to put back.
pub(crate) struct Saved {
    mark: Mark,
    refinement: Refinement,
    lengths: [usize; 4],
}

impl<'a, 'h> Point<'a, 'h> {
    /// The top of a module, where nothing is known but, if `lawful`, the laws of `Eq` and `Ord`.
    pub fn top(
        eval: &'a mut Evaluator<'h>,
        solver: &Solver,
        request: &'a Request,
        lawful: bool,
    ) -> Self {
        let (suspended, sources, givens, names, complete) = Default::default();
        Self {
            eval,
            request,
            path: Path::new(solver, lawful),
            suspended,
            sources,
            givens,
            names,
            complete,
        }
    }

    /// The module.
    pub fn request(&self) -> &'a Request {
        self.request
    }

    /// The solver that is asked.
    pub fn solver(&self) -> &Solver {
        self.path.solver()
    }

    /// The variables in scope that name a value, each after that value.
    pub fn names(&self) -> &[(Term, Key)] {
        &self.names
    }

    /// What holds here, oldest first.
    pub fn assumed(&self) -> &[Formula] {
        self.path.assumed()
    }

    /// Keeps only the inputs that satisfy the formula, until the scope ends.
    pub fn assume(&mut self, formula: Formula) {
        self.path.assume(self.eval, formula);
    }

    /// Whether any input gets here.
    pub fn reachable(&mut self) -> Answer {
        self.path.reachable(self.eval)
    }

    /// Whether any input that gets here satisfies the formula.
    pub fn allows(&mut self, formula: Formula) -> Answer {
        self.path.allows(self.eval, formula)
    }

    /// An input that gets here. With `about`, only the part connected to those expressions.
    pub fn witness(&mut self, about: Option<&[Expr]>) -> Option<Solution> {
        self.path.witness(self.eval, about)
    }

    /// Does some work, and then forgets what it assumed.
    pub fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let saved = self.save();
        let result = work(self);
        self.restore(saved);
        result
    }

    pub(crate) fn mark(&self) -> Mark {
        self.path.mark()
    }

    pub(crate) fn save(&self) -> Saved {
        Saved {
            mark: self.path.mark(),
            refinement: self.eval.environment.refinement(),
            lengths: [
                self.suspended.len(),
                self.sources.len(),
                self.givens.len(),
                self.names.len(),
            ],
        }
    }

    pub(crate) fn restore(&mut self, saved: Saved) {
        let [suspended, sources, givens, names] = saved.lengths;
        if let Some(path) = self.suspended.drain(suspended..).next() {
            self.path = path;
        }
        self.path.undo(saved.mark);
        self.eval.environment.restore(saved.refinement);
        self.sources.truncate(sources);
        self.givens.truncate(givens);
        self.names.truncate(names);
    }

    /// Notes where the assumptions that follow come from.
    pub(crate) fn cite(&mut self, place: Handle) {
        self.sources.push((self.assumed().len(), place));
    }

    /// Until the scope ends, knows only the type constraints.
    pub(crate) fn detach(&mut self) {
        self.restart(&self.givens.clone());
    }

    /// Until the scope ends, works from these facts alone, or from as many as are consistent.
    pub(crate) fn restart(&mut self, facts: &[Formula]) {
        let blank = self.blank_path();
        self.suspended.push(std::mem::replace(&mut self.path, blank));
        for &fact in facts.iter().rev() {
            if self.allows(fact).may() {
                self.assume(fact);
            }
        }
    }

    fn blank_path(&self) -> Path {
        Path::new(self.solver(), self.path.is_lawful())
    }
}
