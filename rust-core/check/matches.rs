//! One match: its clauses in order, and a verdict on each right-hand side.

use std::rc::Rc;

use airtight_wire::report::{MatchReport, Warning, WarningKind};

use super::{Checker, Frame, Task, Test};
use crate::abi::Question;
use crate::fault::{self, Fault, MAX_NESTING};
use crate::logic::Formula;
use crate::message;
use crate::options::{Drill, Oracle};
use crate::oracle::{Answer, Mark};
use crate::term::{Levity, Term};
use crate::wire::{Clause, Handle, Key, Match, MatchKind, Source, Step, Subject};
use crate::witness::Look;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Liveness {
    Live,
    /// It never runs, but deleting it would change what diverges.
    Inaccessible,
    Redundant,
}

/// A right-hand side, with all that leads to it.
pub struct Case {
    pub place: Handle,
    pub patterns: Rc<[Test]>,
    pub guards: Vec<Test>,
    pub liveness: Liveness,
}

/// A match that has been walked. The path holds its uncovered set.
pub struct Walked<'m> {
    pub group: &'m Match,
    pub subjects: Vec<Term>,
    pub cases: Vec<Case>,
    pub frame: Frame,
    /// The path as it was before the first clause.
    pub entry: Mark,
}

impl Case {
    pub fn shares_clause(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.patterns, &other.patterns)
    }

    pub fn tests(&self) -> Vec<Test> {
        [&self.patterns[..], &self.guards].concat()
    }
}

impl MatchKind {
    pub fn exhaustiveness_flag(self) -> &'static str {
        match self {
            Self::Lambda | Self::Binding | Self::LazyPattern | Self::Proc | Self::ArrowBinding => {
                "incomplete-uni-patterns"
            }
            Self::RecordUpdate => "incomplete-record-updates",
            _ => "incomplete-patterns",
        }
    }
}

impl Checker<'_, '_> {
    /// Checks a match. A fault costs this match its verdict, and the matches inside it their facts.
    pub(super) fn guarded_match(&mut self, group: &Match, outer: &Frame) {
        if matches!(self.task, Task::Warn(_)) && self.finished.contains(&group.place) {
            return;
        }
        let (saved, members) = (self.save(), self.complete.mark());
        let outcome = fault::catch(|| self.check_match(group, outer));
        self.restore(saved);
        self.complete.undo(members);
        match outcome {
            Ok(()) => _ = self.finished.insert(group.place),
            Err(Fault::Cancelled) => Fault::Cancelled.raise(),
            Err(fault) => self.abandon(group, &fault),
        }
    }

    fn abandon(&mut self, group: &Match, fault: &Fault) {
        self.finished.insert(group.place);
        self.unchecked(group, fault);
        if self.nesting < MAX_NESTING {
            let mut blocks = Vec::new();
            group.each_block(&mut |block| blocks.push(block));
            self.salvage(&blocks);
        }
    }

    /// After a fault in a block's own steps, checks the code that they led to.
    pub(super) fn recover(&mut self, steps: &[Step], fault: &Fault) {
        for step in steps {
            match step {
                Step::Match(group) => self.abandon(group, fault),
                Step::Site(site) => self.unchecked_site(site, fault),
                _ => {
                    let mut blocks = Vec::new();
                    step.each_block(&mut |block| blocks.push(block));
                    self.salvage(&blocks);
                }
            }
        }
    }

    fn salvage(&mut self, blocks: &[usize]) {
        for &block in blocks {
            let unknown = self.world.terms.fresh(Levity::Lifted);
            self.block(block, &[unknown]);
        }
    }

    fn unchecked(&mut self, group: &Match, fault: &Fault) {
        match &mut self.task {
            Task::Survey(survey) => _ = survey.incomplete.insert(group.place),
            Task::Audit(_) => self.unaudited_match(group, fault),
            Task::Warn(_) => {
                let flags = [group.kind.exhaustiveness_flag(), "overlapping-patterns"];
                let Some(flag) = flags.into_iter().find(|flag| self.is_on(flag)) else { return };
                let warning = self.warning(
                    WarningKind::Unchecked,
                    group.place,
                    flag,
                    message::unchecked(fault),
                );
                self.publish(group, vec![(group.place, warning)]);
            }
        }
    }

    fn check_match(&mut self, group: &Match, outer: &Frame) {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            let cause =
                format!("it lies inside more than {MAX_NESTING} matches, as do those inside it");
            Fault::TooLarge(cause).raise();
        }
        self.drill();
        let z3_calls = self.world.theories.z3_calls;
        let auditing = matches!(self.task, Task::Audit(_));
        // In dead code every clause is dead. Saying so would be noise, and its gaps are still worth knowing.
        if !auditing && !self.path.reachable(&mut self.world).may() {
            let like_ghc = self.world.oracle == Oracle::Structural;
            self.restart(&if like_ghc { Vec::new() } else { self.path.assumed.clone() });
        }
        let spent_outside = std::mem::take(&mut self.world.evaluator.spent);
        let subjects = self.subjects(group, outer);
        let frame = Frame { slots: subjects.clone(), ..Frame::default() };
        let mut walked =
            Walked { group, subjects, cases: Vec::new(), frame, entry: self.path.mark() };
        let mut nested_z3_calls = 0;
        if group.clauses.is_empty() {
            self.empty_case(&mut walked);
        }
        let mut clauses = &group.clauses[..];
        let is_flat = clauses.iter().flat_map(|it| &it.rhss).all(|rhs| rhs.body.is_none());
        while !clauses.is_empty() {
            let run = clauses.split_off(..self.table_length(clauses).max(1)).unwrap_or_default();
            if !(is_flat && self.pass_table(run, &mut walked)) {
                nested_z3_calls += run.iter().map(|it| self.clause(it, &mut walked)).sum::<u64>();
            }
        }
        if matches!(group.kind, MatchKind::LazyPattern | MatchKind::Binding) {
            self.bind_lazily(&walked);
        }
        match self.task {
            _ if group.generated => {}
            Task::Survey(_) => self.survey(&walked),
            Task::Audit(_) => self.audit_match(&walked),
            Task::Warn(_) => {
                self.report(&mut walked);
                self.world.stats.matches += 1;
                self.world.stats.matches_reaching_z3 +=
                    u64::from(self.world.theories.z3_calls > z3_calls + nested_z3_calls);
            }
        }
        self.world.evaluator.spent |= spent_outside;
    }

    fn drill(&mut self) {
        let first = matches!(self.task, Task::Warn(_)) && self.finished.is_empty();
        match self.options.drill.filter(|_| first) {
            None => {}
            Some(Drill::Panic) => panic!("as the fault option asked"),
            Some(Drill::Z3) => self.world.provoke_z3(),
            Some(Drill::Callback) => self.world.line.ask(Question::Fragment, &[-1]),
        }
    }

    fn subjects(&mut self, group: &Match, outer: &Frame) -> Vec<Term> {
        self.world.evaluator.refuel();
        let any_value_will_do = self.is_total_update(group);
        let subject = |it: &Subject| match it.source {
            Source::Argument => self.world.terms.fresh(Levity::Lifted),
            Source::UnliftedArgument => self.world.terms.fresh(Levity::Unlifted),
            Source::Term(_) if any_value_will_do => self.world.terms.fresh(Levity::Lifted),
            Source::Term(term) => self.scrutinee(term),
            Source::Slot(slot) => outer.get(slot),
        };
        let subjects: Vec<_> = group.subjects.iter().map(subject).collect();
        self.enter_function(group, &subjects);
        subjects
    }

    /// An update of fields that every constructor has, as most updates are.
    fn is_total_update(&mut self, group: &Match) -> bool {
        let first = group.clauses.first().and_then(|clause| clause.patterns.first());
        let (MatchKind::RecordUpdate, Some(Step::Con(step))) = (group.kind, first) else {
            return false;
        };
        self.world.family(step.con.family).constructors.len() == group.clauses.len()
    }

    /// A match with no clause forces its subject, and fails on whatever that gives.
    fn empty_case(&mut self, walked: &mut Walked) {
        for (&subject, declared) in walked.subjects.iter().zip(&walked.group.subjects) {
            self.force(subject, declared.ty, None, &mut walked.frame);
            let value = self.world.whnf(subject);
            walked.frame.looks.push((value, Look::Everything));
            self.exhaust_sets(value, declared.ty);
        }
    }

    /// Gives the number of calls of Z3 that the right-hand sides made.
    fn clause(&mut self, clause: &Clause, walked: &mut Walked) -> u64 {
        let (first, bangs, axioms) =
            (walked.cases.len(), walked.frame.redundant_bangs.len(), self.complete.mark());
        let mut nested_z3_calls = 0;
        let (patterns, guards_fail) = self.scoped(|it| {
            clause.rhss.first().into_iter().for_each(|rhs| it.cite(rhs.place));
            let patterns: Rc<[Test]> = it.steps(&clause.patterns, &mut walked.frame).into();
            let mut failures = Vec::new();
            for rhs in &clause.rhss {
                let (guards, runs) = it.scoped(|it| {
                    it.cite(rhs.place);
                    let guards = it.steps(&rhs.guards, &mut walked.frame);
                    let runs = std::mem::take(&mut walked.frame.deliberate)
                        || !it.judges(walked.group)
                        || it.path.reachable(&mut it.world).may();
                    let before = it.world.theories.z3_calls;
                    rhs.body.into_iter().for_each(|body| it.block(body, &[]));
                    nested_z3_calls += it.world.theories.z3_calls - before;
                    (guards, runs)
                });
                let liveness = if runs { Liveness::Live } else { it.deadness(&guards) };
                let fails = it.world.logic.falls_through(&guards, Formula::FALSE);
                it.pass_over(rhs.place, fails, axioms);
                failures.push(fails);
                walked.cases.push(Case {
                    place: rhs.place,
                    patterns: patterns.clone(),
                    guards,
                    liveness,
                });
            }
            (patterns, it.world.logic.all(&failures))
        });
        let cases = &mut walked.cases[first..];
        if !cases.is_empty() && cases.iter().all(|case| case.liveness == Liveness::Redundant) {
            // Deleting every right-hand side deletes the patterns, so one stays if they force something.
            cases[0].liveness = self.deadness(&patterns);
            if cases[0].liveness == Liveness::Redundant {
                walked.frame.redundant_bangs.truncate(bangs);
            }
        }
        let fails = self.world.logic.falls_through(&patterns, guards_fail);
        self.pass_over(
            clause.rhss.first().map_or(walked.group.place, |rhs| rhs.place),
            fails,
            axioms,
        );
        nested_z3_calls
    }

    /// Whether anyone will ask which of the match's clauses are dead.
    fn judges(&self, group: &Match) -> bool {
        let wanted = match self.task {
            Task::Survey(_) => true,
            Task::Warn(_) => {
                self.is_on("overlapping-patterns") || self.is_on("redundant-bang-patterns")
            }
            Task::Audit(_) => false,
        };
        wanted && !group.generated && group.kind != MatchKind::RecordUpdate
    }

    fn deadness(&mut self, tests: &[Test]) -> Liveness {
        let forced = self
            .path
            .implied_prefix(&self.world, tests.iter().map(|test| (test.defined, test.passes)));
        let (known, rest) = tests.split_at(forced);
        let diverges = [self.world.logic.succeeds(known), self.world.logic.diverges(rest)];
        let diverges = self.world.logic.all(&diverges);
        match self.path.allows(&mut self.world, diverges) {
            Answer::Impossible => Liveness::Redundant,
            _ => Liveness::Inaccessible,
        }
    }

    fn pass_over(&mut self, place: Handle, fails: Formula, axioms: super::complete::Mark) {
        self.cite(place);
        self.path.assume(&mut self.world, fails);
        self.assume_axioms(axioms);
    }

    /// A variable of a lazy pattern is ⊥ unless the whole pattern matches.
    fn bind_lazily(&mut self, walked: &Walked) {
        let Some(case) = walked.cases.first() else { return };
        let matches = self.world.logic.succeeds(&case.patterns);
        let bottom = self.world.terms.bottom();
        for variable in self.bound_variables(&walked.group.clauses[0].patterns) {
            let Some(&value) = self.world.environment.values.get(&variable) else { continue };
            let lazy = self.world.choose_lazily(matches, value, bottom);
            self.world.environment.values.insert(variable, lazy);
        }
    }

    /// The variables that the patterns bind, those of lazy patterns inside them too.
    pub(super) fn bound_variables(&self, patterns: &[Step]) -> Vec<Key> {
        let (mut variables, mut pending) = (Vec::new(), vec![patterns]);
        while let Some(steps) = pending.pop() {
            for step in steps {
                match step {
                    Step::Name { variable, .. } => variables.push(*variable),
                    Step::Lazy { block, .. } => pending.push(&self.request.blocks[*block]),
                    Step::Match(inner) => {
                        pending.extend(inner.clauses.first().map(|it| &it.patterns[..]))
                    }
                    _ => {}
                }
            }
        }
        variables
    }

    fn survey(&mut self, walked: &Walked) {
        let incomplete = self.path.reachable(&mut self.world).may();
        let Task::Survey(survey) = &mut self.task else { return };
        survey.incomplete.extend(incomplete.then_some(walked.group.place));
        survey.dead.extend(
            walked.cases.iter().filter(|it| it.liveness != Liveness::Live).map(|it| it.place),
        );
    }

    fn report(&mut self, walked: &mut Walked) {
        let mut warnings =
            Vec::from_iter(self.gap(walked).map(|warning| (walked.group.place, warning)));
        self.path.undo(walked.entry);
        self.sources.retain(|source| source.0 < walked.entry.assumed);
        warnings.extend(self.dead_clauses(walked));
        if self.options.inspect && self.is_function(walked.group) {
            let inspection = self.inspect(walked);
            if let Task::Warn(findings) = &mut self.task {
                findings.functions.push(inspection);
            }
        }
        self.publish(walked.group, warnings);
    }

    /// Equations, or a lambda that is the whole of a definition and so has a name.
    pub(super) fn is_function(&mut self, group: &Match) -> bool {
        match group.kind {
            MatchKind::Equation => true,
            MatchKind::Lambda | MatchKind::LambdaCase | MatchKind::LambdaCases => {
                !self.world.describe(group.place).text.is_empty()
            }
            _ => false,
        }
    }

    pub(super) fn warning(
        &mut self,
        kind: WarningKind,
        place: Handle,
        flag: &str,
        message: String,
    ) -> Warning {
        Warning {
            kind,
            span: self.world.describe(place).span,
            flag: flag.to_owned(),
            message,
            missing: Vec::new(),
            missing_cut: false,
            counterexample: None,
            covered_by: Vec::new(),
            undecided: false,
        }
    }

    /// Such as "an equation for ‘f’".
    pub(super) fn context(&mut self, group: &Match) -> String {
        message::context(group.kind, &self.world.describe(group.place).text, self.request.unicode)
    }

    fn publish(&mut self, group: &Match, warnings: Vec<(Handle, Warning)>) {
        let context = self.options.wants_output().then(|| self.context(group));
        self.record(group.place, context, warnings);
    }

    /// With a context, the warnings also go into the report.
    pub(super) fn record(
        &mut self,
        place: Handle,
        context: Option<String>,
        warnings: Vec<(Handle, Warning)>,
    ) {
        let report = context.map(|context| MatchReport {
            span: self.world.describe(place).span,
            context,
            warnings: warnings.iter().map(|it| it.1.clone()).collect(),
        });
        if let Task::Warn(findings) = &mut self.task {
            findings.matches.extend(report);
            findings.warnings.extend(warnings);
        }
    }
}
