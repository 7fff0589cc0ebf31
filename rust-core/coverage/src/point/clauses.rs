//! How the start of a match, and each clause that is passed over, change a point.

use airtight_haskell::Levity;
use airtight_logic::{Formula, Term};
use airtight_solver::Answer;
use airtight_wire::{Handle, Key, Match, MatchKind, Source, Step, Subject};

use super::Point;
use crate::frame::{Frame, Look};
use crate::outcomes::{Outcomes, Test};
use crate::walked::{Liveness, Walked};

impl Point<'_, '_> {
    /// Equations, or a lambda that is the whole of a definition and so has a name.
    pub fn is_function(&mut self, group: &Match) -> bool {
        match group.kind {
            MatchKind::Equation => true,
            MatchKind::Lambda | MatchKind::LambdaCase | MatchKind::LambdaCases => {
                !self.eval.catalog.describe(group.place).text.is_empty()
            }
            _ => false,
        }
    }

    /// The values that the match is on, each with its type.
    pub fn typed_subjects(&mut self, walked: &Walked) -> Vec<(Term, Term)> {
        let types = walked.group.subjects.iter().map(|it| self.eval.import(it.ty));
        walked.subjects.iter().copied().zip(types).collect()
    }

    /// Goes back to what was known before the match's first clause.
    pub fn rewind(&mut self, walked: &Walked) {
        self.path.undo(walked.entry);
        self.sources.retain(|source| source.0 < walked.entry.assumed());
    }

    /// Whether Z3 has been asked about the match itself, as against those inside it.
    pub fn has_asked_z3(&self, walked: &Walked) -> bool {
        self.solver().tally().z3_calls > walked.others_z3_calls
    }

    /// Brings the variables of a lazy pattern into scope.
    pub(crate) fn name_lazily(&mut self, pattern: &Step) {
        for variable in self.bound_variables(std::slice::from_ref(pattern)) {
            self.names.extend(self.eval.environment.get(variable).map(|value| (value, variable)));
        }
    }

    /// A variable of a lazy pattern is ⊥ unless the whole pattern matches.
    pub(crate) fn bind_lazily(&mut self, walked: &Walked) {
        let Some(case) = walked.cases.first() else { return };
        let matches = self.eval.logic.succeeds(&case.patterns);
        let bottom = self.eval.terms.bottom();
        for variable in self.bound_variables(&walked.group.clauses[0].patterns) {
            let Some(value) = self.eval.environment.get(variable) else { continue };
            let lazy = self.eval.choose_lazily(matches, value, bottom);
            self.eval.environment.bind(variable, lazy);
        }
    }

    /// The variables that the patterns bind, those of lazy patterns inside them too.
    fn bound_variables(&self, patterns: &[Step]) -> Vec<Key> {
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

    pub(crate) fn pass_over(
        &mut self,
        place: Handle,
        fails: Formula,
        axioms: super::complete::Mark,
    ) {
        self.cite(place);
        self.assume(fails);
        self.assume_axioms(axioms);
    }

    pub(crate) fn deadness(&mut self, tests: &[Test]) -> Liveness {
        let forced = self
            .path
            .implied_prefix(self.eval, tests.iter().map(|test| (test.defined, test.passes)));
        let (known, rest) = tests.split_at(forced);
        let diverges = [self.eval.logic.succeeds(known), self.eval.logic.diverges(rest)];
        let diverges = self.eval.logic.all(&diverges);
        match self.allows(diverges) {
            Answer::Impossible => Liveness::Redundant,
            _ => Liveness::Inaccessible,
        }
    }

    /// A match with no clause forces its subject, and fails on whatever that gives.
    pub(crate) fn empty_case(&mut self, walked: &mut Walked) {
        for (&subject, declared) in walked.subjects.iter().zip(&walked.group.subjects) {
            self.force(subject, declared.ty, None, &mut walked.frame);
            let value = self.eval.whnf(subject);
            walked.frame.looks.push((value, Look::Everything));
            self.exhaust_sets(value, declared.ty);
        }
    }

    pub(crate) fn subjects(&mut self, group: &Match, outer: &Frame) -> Vec<Term> {
        self.eval.refuel();
        let any_value_will_do = self.is_total_update(group);
        let subject = |it: &Subject| match it.source {
            Source::Argument => self.eval.argument(Levity::Lifted, it.ty),
            Source::UnliftedArgument => self.eval.argument(Levity::Unlifted, it.ty),
            Source::Term(_) if any_value_will_do => self.eval.terms.fresh(Levity::Lifted),
            Source::Term(term) => self.scrutinee(term),
            Source::Slot(slot) => outer.get(slot),
        };
        group.subjects.iter().map(subject).collect()
    }

    /// An update of fields that every constructor has, as most updates are.
    fn is_total_update(&mut self, group: &Match) -> bool {
        let first = group.clauses.first().and_then(|clause| clause.patterns.first());
        let (MatchKind::RecordUpdate, Some(Step::Con(step))) = (group.kind, first) else {
            return false;
        };
        self.eval.catalog.family(step.con.family).constructors.len() == group.clauses.len()
    }
}
