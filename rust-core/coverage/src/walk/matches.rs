//! One match: its clauses in order, and a verdict on each right-hand side.

use std::rc::Rc;

use airtight_logic::Formula;
use airtight_runtime::fault::{self, Fault};
use airtight_wire::options::Oracle;
use airtight_wire::{Clause, Match, MatchKind};

use super::Walker;
use crate::MAX_NESTING;
use crate::frame::Frame;
use crate::outcomes::{Outcomes, Test};
use crate::walked::{Case, Liveness, Walked};

impl Walker<'_, '_, '_> {
    /// Checks a match. A fault costs this match its verdict, and the matches inside it their facts.
    pub(super) fn guarded_match(&mut self, group: &Match, outer: &Frame) {
        if self.observer.skips(group) {
            return;
        }
        let (saved, members, nesting) = (self.at.save(), self.at.complete.mark(), self.nesting);
        let outcome = fault::catch(|| self.check_match(group, outer));
        self.at.restore(saved);
        self.nesting = nesting;
        self.at.complete.undo(members);
        match outcome {
            Ok(()) => self.observer.leave_match(group),
            Err(Fault::Cancelled) => Fault::Cancelled.raise(),
            Err(fault) => self.abandon(group, &fault),
        }
    }

    pub(super) fn abandon(&mut self, group: &Match, fault: &Fault) {
        self.observer.unchecked(&mut self.at, group, fault);
        if self.nesting < MAX_NESTING {
            let mut blocks = Vec::new();
            group.each_block(&mut |block| blocks.push(block));
            self.salvage(&blocks);
        }
        self.observer.leave_match(group);
    }

    fn check_match(&mut self, group: &Match, outer: &Frame) {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let cause =
                format!("it lies inside more than {MAX_NESTING} matches, as do those inside it");
            Fault::TooLarge(cause).raise();
        }
        let others_z3_calls = self.z3_calls();
        // In dead code every clause is dead. Saying so would be noise, and its gaps are still worth knowing.
        if self.interest.idle_code && !self.at.reachable().may() {
            let like_ghc = self.at.eval.oracle() == Oracle::Structural;
            self.at.restart(&if like_ghc { Vec::new() } else { self.at.assumed().to_vec() });
        }
        let spent_outside = self.at.eval.replace_gave_up(false);
        let subjects = self.at.subjects(group, outer);
        self.observer.enter_match(&mut self.at, group, &subjects);
        let frame = Frame::new(&subjects);
        let mut walked = Walked {
            group,
            subjects,
            cases: Vec::new(),
            frame,
            entry: self.at.mark(),
            others_z3_calls,
        };
        if group.clauses.is_empty() {
            self.at.empty_case(&mut walked);
        }
        let mut clauses = &group.clauses[..];
        let is_flat = clauses.iter().flat_map(|it| &it.rhss).all(|rhs| rhs.body.is_none());
        while !clauses.is_empty() {
            let run = clauses.split_off(..self.table_length(clauses).max(1)).unwrap_or_default();
            if !(is_flat && self.pass_table(run, &mut walked)) {
                run.iter().for_each(|it| self.clause(it, &mut walked));
            }
        }
        if matches!(group.kind, MatchKind::LazyPattern | MatchKind::Binding) {
            self.at.bind_lazily(&walked);
        }
        if !group.generated {
            self.observer.checked(&mut self.at, &mut walked);
        }
        if spent_outside {
            self.at.eval.replace_gave_up(true);
        }
    }

    fn z3_calls(&self) -> u64 {
        self.at.solver().tally().z3_calls
    }

    /// Whether anyone will ask which of the match's clauses are dead.
    fn judges(&self, group: &Match) -> bool {
        self.interest.dead_clauses && !group.generated && group.kind != MatchKind::RecordUpdate
    }

    fn clause(&mut self, clause: &Clause, walked: &mut Walked) {
        let (first, bangs, axioms) =
            (walked.cases.len(), walked.frame.redundant_bangs.len(), self.at.complete.mark());

        let (patterns, guards_fail) = self.scoped(|it| {
            clause.rhss.first().into_iter().for_each(|rhs| it.at.cite(rhs.place));
            let patterns: Rc<[Test]> = it.steps(&clause.patterns, &mut walked.frame).into();
            let mut failures = Vec::new();
            for rhs in &clause.rhss {
                let (guards, runs) = it.scoped(|it| {
                    it.at.cite(rhs.place);
                    let guards = it.steps(&rhs.guards, &mut walked.frame);
                    let runs = std::mem::take(&mut walked.frame.deliberate)
                        || !it.judges(walked.group)
                        || it.at.reachable().may();
                    let before = it.z3_calls();
                    rhs.body.into_iter().for_each(|body| it.block(body, &[]));
                    walked.others_z3_calls += it.z3_calls() - before;
                    (guards, runs)
                });
                let liveness = if runs { Liveness::Live } else { it.at.deadness(&guards) };
                let fails = it.at.eval.logic.falls_through(&guards, Formula::FALSE);
                it.at.pass_over(rhs.place, fails, axioms);
                failures.push(fails);
                walked.cases.push(Case {
                    place: rhs.place,
                    patterns: patterns.clone(),
                    guards,
                    liveness,
                });
            }
            (patterns, it.at.eval.logic.all(&failures))
        });
        let cases = &mut walked.cases[first..];
        if !cases.is_empty() && cases.iter().all(|case| case.liveness == Liveness::Redundant) {
            // Deleting every right-hand side deletes the patterns, so one stays if they force something.
            cases[0].liveness = self.at.deadness(&patterns);
            if cases[0].liveness == Liveness::Redundant {
                walked.frame.redundant_bangs.truncate(bangs);
            }
        }
        let fails = self.at.eval.logic.falls_through(&patterns, guards_fail);
        self.at.pass_over(
            clause.rhss.first().map_or(walked.group.place, |rhs| rhs.place),
            fails,
            axioms,
        );
    }
}
