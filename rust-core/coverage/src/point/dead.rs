//! Why a clause never runs.

use airtight_haskell::Evaluator;
use airtight_logic::Formula;
use airtight_solver::Path;
use airtight_wire::Handle;

use super::Point;
use crate::outcomes::{Outcomes, Test};
use crate::walked::{Case, Walked};

/// Suspects that are dropped one at a time to leave those that matter.
const MAX_SUSPECTS: usize = 100;

/// Why a clause never runs.
pub enum Cause {
    /// These earlier clauses take all that it would.
    Covered(Vec<Handle>),
    /// Its guards never hold.
    Guards,
    /// No value of the types fits it.
    Types,
    /// What these places establish rules it out; with none, the value that is matched does.
    Context(Vec<Handle>),
    /// No cause was found.
    Unexplained,
}

impl Point<'_, '_> {
    /// For the dead case at this index, once the point has been [rewound](Self::rewind).
    pub fn cause(&mut self, walked: &Walked, index: usize) -> Cause {
        self.scoped(|it| it.find_cause(walked, index))
    }

    fn find_cause(&mut self, walked: &Walked, index: usize) -> Cause {
        let tests = walked.cases[index].tests();
        let runs = self.eval.logic.succeeds(&tests);
        if !self.allows(runs).may() {
            return self.cause_outside(walked, index, runs);
        }
        let axioms = self.all_axioms();
        self.assume(runs);
        let mut suspects = Vec::new();
        for case in &walked.cases[..index] {
            if self.plainly_falls_through(case) {
                continue;
            }
            let fails = self.eval.logic.falls_through(&case.tests(), Formula::FALSE);
            if !self.allows(fails).may() {
                return Cause::Covered(vec![case.place]);
            }
            if self.allows(!fails).may() {
                suspects.push((fails, case));
            }
        }
        // A clause that only forces something covers nothing, so look among the others first.
        let mut overlapping = suspects.clone();
        overlapping.retain(|it| {
            let succeeds = self.eval.logic.succeeds(&it.1.tests());
            self.allows(succeeds).may()
        });
        self.assume(axioms);
        match [overlapping, suspects].into_iter().find_map(|it| core(self.eval, &mut self.path, it))
        {
            Some(core) if !core.is_empty() => {
                Cause::Covered(core.iter().map(|case| case.place).collect())
            }
            _ => Cause::Unexplained,
        }
    }

    fn plainly_falls_through(&self, case: &Case) -> bool {
        let holds = |formula| self.path.glance(self.eval, formula) == Some(true);
        let mut tests =
            case.patterns.iter().chain(&case.guards).take_while(|test| holds(test.defined));
        tests.find(|test| !holds(test.passes)).is_some_and(|test| holds(!test.passes))
    }

    /// For a clause that could not run even if it came first.
    fn cause_outside(&mut self, walked: &Walked, index: usize, runs: Formula) -> Cause {
        let mut alone = self.blank_path();
        alone.assume(self.eval, runs);
        if !alone.reachable(self.eval).may() {
            let case = &walked.cases[index];
            let possible = |it: &mut Self, tests: &[Test]| {
                let untyped: Vec<_> =
                    tests.iter().flat_map(|test| [test.defined, test.passes]).collect();
                let untyped = it.eval.logic.all(&untyped);
                it.blank_path().allows(it.eval, untyped).may()
            };
            return if possible(self, &case.tests()) {
                Cause::Types
            } else if possible(self, &case.patterns) {
                Cause::Guards
            } else {
                Cause::Context(Vec::new())
            };
        }
        let source =
            |index| self.sources.iter().rfind(|source| source.0 <= index).map(|source| source.1);
        let facts = self.assumed().iter().enumerate().map(|(index, &fact)| (fact, source(index)));
        let recent = self.assumed().len().saturating_sub(MAX_SUSPECTS);
        let facts: Vec<_> =
            facts.skip(recent).filter(|fact| !self.givens.contains(&fact.0)).collect();
        self.givens.iter().for_each(|&given| alone.assume(self.eval, given));
        match core(self.eval, &mut alone, facts) {
            Some(core) if core.is_empty() => Cause::Types,
            core => Cause::Context(core.into_iter().flatten().flatten().collect()),
        }
    }
}

/// Suspects that together contradict the path, each needed if there are few. None if all do not.
fn core<T>(
    eval: &mut Evaluator,
    path: &mut Path,
    mut suspects: Vec<(Formula, T)>,
) -> Option<Vec<T>> {
    let mut refute = |suspects: &[(Formula, T)], without: Option<usize>| {
        let kept: Vec<_> = suspects
            .iter()
            .enumerate()
            .filter(|it| Some(it.0) != without)
            .map(|it| it.1.0)
            .collect();
        let all = eval.logic.all(&kept);
        !path.allows(eval, all).may()
    };
    if !refute(&suspects, None) {
        return None;
    }
    let count = if suspects.len() <= MAX_SUSPECTS { suspects.len() } else { 0 };
    for index in (0..count).rev() {
        if refute(&suspects, Some(index)) {
            suspects.remove(index);
        }
    }
    Some(suspects.into_iter().map(|suspect| suspect.1).collect())
}
