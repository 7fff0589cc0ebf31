//! A long run of clauses that each match one string, walked as a trie.
//!
//! Different strings neither cover nor diverge on each other's input, so their order does not
//! matter, and what they begin with in common need be assumed only once. Clause by clause, a table
//! of 2,000 keywords takes seven times the instructions.

use std::rc::Rc;

use airtight_logic::{Formula, Term};
use airtight_wire::{Clause, Literal, Slot, Step};
use rustc_hash::FxHashSet;

use super::Walker;
use crate::frame::Frame;
use crate::outcomes::{Outcomes, Test};
use crate::walked::{Case, Liveness, Walked};

/// Below this, sorting saves nothing.
const MIN_ROWS: usize = 8;
/// The walk recurses on each character.
const MAX_LENGTH: usize = 200;

/// A clause's place in its run, and its string.
type Row<'c> = (usize, &'c [u32]);

/// For each row that some input reaches, its tests.
type Reached = Vec<Option<Rc<[Test]>>>;

impl Walker<'_, '_, '_> {
    /// How many clauses, from the first, match different strings on one value and do nothing else.
    pub(super) fn table_length(&self, clauses: &[Clause]) -> usize {
        let slot = clauses.first().and_then(|it| self.lone_string(it)).map(|it| it.0);
        let mut seen = FxHashSet::default();
        let is_new = |it: &(Slot, _)| Some(it.0) == slot && seen.insert(it.1);
        clauses.iter().map_while(|it| self.lone_string(it)).take_while(is_new).count()
    }

    fn lone_string<'c>(&self, clause: &'c Clause) -> Option<(Slot, &'c [u32])> {
        let ([Step::Literal(step)], [rhs]) = (&clause.patterns[..], &clause.rhss[..]) else {
            return None;
        };
        let Some(Literal::Text(codes)) = &step.literal else { return None };
        let is_string =
            step.family == Some(self.at.eval.builtins().list) && codes.len() <= MAX_LENGTH;
        (is_string && rhs.guards.is_empty()).then_some((step.slot, codes))
    }

    /// Passes over such a run, unless it is short or one of its clauses is dead. The match must
    /// hold no inner one, whose warnings would want to name the very clause that rules a case out.
    pub(super) fn pass_table(&mut self, run: &[Clause], walked: &mut Walked) -> bool {
        if run.len() < MIN_ROWS {
            return false;
        }
        let (slots, strings): (Vec<_>, Vec<_>) =
            run.iter().filter_map(|it| self.lone_string(it)).unzip();
        let mut rows: Vec<Row> = strings.into_iter().enumerate().collect();
        rows.sort_unstable_by_key(|row| row.1);
        let (subject, mut reached) = (walked.frame.get(slots[0]), vec![None; run.len()]);
        let fails = self.pass_rows(subject, &rows, 0, &mut walked.frame, &mut reached);
        let Some(reached) = reached.into_iter().collect::<Option<Vec<_>>>() else { return false };
        walked.cases.extend(run.iter().zip(reached).map(|(clause, patterns)| Case {
            place: clause.rhss[0].place,
            patterns,
            guards: Vec::new(),
            liveness: Liveness::Live,
        }));
        self.at.assume(fails);
        true
    }

    /// That all the rows fall through. They are sorted, and agree up to `depth`, where `list` starts.
    fn pass_rows(
        &mut self,
        list: Term,
        rows: &[Row],
        depth: usize,
        frame: &mut Frame,
        reached: &mut Reached,
    ) -> Formula {
        self.at.begin_step();
        let mut failures = Vec::new();
        for alike in rows.chunk_by(|one, other| one.1.get(depth) == other.1.get(depth)) {
            let (index, string) = alike[0];
            let before = frame.tests.len();
            let afterwards =
                self.scoped(|it| match it.at.character(list, string.get(depth), frame) {
                    Some(rest) => it.pass_rows(rest, alike, depth + 1, frame, reached),
                    None => {
                        let runs = it.at.reachable().may();
                        reached[index] = runs.then(|| frame.tests[..].into());
                        Formula::FALSE
                    }
                });
            failures.push(self.at.eval.logic.falls_through(&frame.tests[before..], afterwards));
            frame.tests.truncate(before);
        }
        self.at.eval.logic.all(&failures)
    }
}
