//! What the walk has found of one match.

use std::rc::Rc;

use airtight_logic::{Formula, Term};
use airtight_solver::Mark;
use airtight_wire::{Handle, Key, Match};

use crate::frame::{Frame, Look};
use crate::outcomes::Test;

/// The verdict on a right-hand side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Liveness {
    /// Nothing proves that it never runs.
    Live,
    /// It never runs, but deleting it would change what diverges.
    Inaccessible,
    /// It never runs, and can be deleted.
    Redundant,
}

/// A right-hand side, with all that leads to it.
pub struct Case {
    /// Where it is in the source.
    pub place: Handle,
    /// The tests of its clause, which the clause's other right-hand sides share.
    pub patterns: Rc<[Test]>,
    /// The tests that are its own.
    pub guards: Vec<Test>,
    /// `Live` unless the observer has an interest in dead clauses.
    pub liveness: Liveness,
}

/// A match that has been walked. The path holds its uncovered set.
pub struct Walked<'m> {
    /// The match as the plugin sent it.
    pub group: &'m Match,
    /// The values that it examines.
    pub subjects: Vec<Term>,
    /// Its right-hand sides, in source order.
    pub cases: Vec<Case>,
    pub(crate) frame: Frame,
    /// The path as it was before the first clause.
    pub(crate) entry: Mark,
    /// The calls of Z3 that were made before the match, or by its right-hand sides.
    pub(crate) others_z3_calls: u64,
}

impl Case {
    pub(crate) fn shares_clause(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.patterns, &other.patterns)
    }

    /// Its patterns and then its guards.
    pub fn tests(&self) -> Vec<Test> {
        [&self.patterns[..], &self.guards].concat()
    }
}

impl Walked<'_> {
    /// What the patterns did with each value.
    pub fn looks(&self) -> &[(Term, Look)] {
        &self.frame.looks
    }

    /// The variables that the clauses bind, each after its value.
    pub fn names(&self) -> &[(Term, Key)] {
        &self.frame.names
    }

    /// The bangs that force nothing new, if the observer asked for them.
    pub fn redundant_bangs(&self) -> &[Handle] {
        &self.frame.redundant_bangs
    }

    /// Whether the case is the last `otherwise` of a clause, or a last clause of wildcards.
    pub fn is_catch_all(&self, index: usize) -> bool {
        let (case, next) = (&self.cases[index], self.cases.get(index + 1));
        let after_guards = index > 0 && case.shares_clause(&self.cases[index - 1]);
        let last = match next {
            Some(next) => after_guards && !case.shares_clause(next),
            None => after_guards || case.patterns.iter().all(|test| test.passes == Formula::TRUE),
        };
        last && case.guards.is_empty()
    }

    /// All that the match tests.
    pub fn formulas(&self) -> Vec<Formula> {
        let clauses = self.cases.chunk_by(Case::shares_clause);
        let tests = clauses.flat_map(|cases| {
            cases[0].patterns.iter().chain(cases.iter().flat_map(|case| &case.guards))
        });
        tests
            .chain(&self.frame.tests)
            .flat_map(|test| [test.defined, test.typed, test.passes])
            .collect()
    }
}
