//! What to say of a clause that never runs, and of a bang that forces nothing.

use airtight_wire::report::{Row, Warning, WarningKind};

use super::Checker;
use super::matches::{Case, Liveness, Walked};
use crate::logic::Formula;
use crate::message::{self, Cause};
use crate::oracle::Path;
use crate::wire::{Handle, MatchKind};
use crate::witness::Detail;
use crate::world::World;

/// Finding a cause visits every earlier clause, so a match with thousands dead explains only some.
const MAX_EXPLAINED: usize = 50;
/// Suspects that are dropped one at a time to leave those that matter.
const MAX_SUSPECTS: usize = 100;

impl Checker<'_, '_> {
    /// The path holds what was known before the first clause.
    pub(super) fn dead_clauses(&mut self, walked: &Walked) -> Vec<(Handle, Warning)> {
        let mut warnings = Vec::new();
        for &bang in &walked.frame.redundant_bangs {
            let text =
                self.clause_message(WarningKind::RedundantBang, walked, bang, &Cause::Unexplained);
            warnings.push((
                bang,
                self.warning(WarningKind::RedundantBang, bang, "redundant-bang-patterns", text),
            ));
        }
        for (index, case) in walked.cases.iter().enumerate() {
            let kind = match case.liveness {
                Liveness::Live => continue,
                _ if !self.is_on("overlapping-patterns")
                    || self.is_kept_catch_all(walked, index) =>
                {
                    continue;
                }
                Liveness::Inaccessible => WarningKind::Inaccessible,
                Liveness::Redundant => WarningKind::Redundant,
            };
            let cause = if warnings.len() < MAX_EXPLAINED {
                self.scoped(|it| it.cause(walked, index))
            } else {
                Cause::Unexplained
            };
            let text = self.clause_message(kind, walked, case.place, &cause);
            let mut warning = self.warning(kind, case.place, "overlapping-patterns", text);
            if let Cause::Covered(lines) = cause {
                warning.covered_by = lines;
            }
            warnings.push((case.place, warning));
        }
        warnings
    }

    fn clause_message(
        &mut self,
        kind: WarningKind,
        walked: &Walked,
        place: Handle,
        cause: &Cause,
    ) -> String {
        let mut clause = self.world.describe(place).text;
        let separator = match walked.group.kind {
            MatchKind::Equation
            | MatchKind::Binding
            | MatchKind::BindingGuards
            | MatchKind::LazyPattern => "=",
            MatchKind::ArrowBinding => "<-",
            _ => "->",
        };
        if kind != WarningKind::RedundantBang {
            clause = format!("{clause} {separator} ...");
        }
        message::dead(kind, &self.context(walked.group), &clause, cause)
    }

    /// The last `otherwise` of a clause, or a last clause of wildcards, that GHC would want kept.
    fn is_kept_catch_all(&self, walked: &Walked, index: usize) -> bool {
        let (case, next) = (&walked.cases[index], walked.cases.get(index + 1));
        let same_clause = |other: &Case| case.shares_clause(other);
        let after_guards = index > 0 && same_clause(&walked.cases[index - 1]);
        let last = match next {
            Some(next) => after_guards && !same_clause(next),
            None => after_guards || case.patterns.iter().all(|test| test.passes == Formula::TRUE),
        };
        self.options.keep_catch_alls
            && last
            && case.guards.is_empty()
            && !self.baseline.dead.contains(&case.place)
    }

    fn cause(&mut self, walked: &Walked, index: usize) -> Cause {
        let tests = walked.cases[index].tests();
        let runs = self.world.logic.succeeds(&tests);
        if !self.path.allows(&mut self.world, runs).may() {
            return self.cause_outside(walked, index, runs);
        }
        let axioms = self.all_axioms();
        self.path.assume(&mut self.world, runs);
        let mut suspects = Vec::new();
        for case in &walked.cases[..index] {
            if self.plainly_falls_through(case) {
                continue;
            }
            let fails = self.world.logic.falls_through(&case.tests(), Formula::FALSE);
            if !self.path.allows(&mut self.world, fails).may() {
                return Cause::Covered(self.lines([case.place]));
            }
            if self.path.allows(&mut self.world, !fails).may() {
                suspects.push((fails, case));
            }
        }
        // A clause that only forces something covers nothing, so look among the others first.
        let mut overlapping = suspects.clone();
        overlapping.retain(|it| {
            let succeeds = self.world.logic.succeeds(&it.1.tests());
            self.path.allows(&mut self.world, succeeds).may()
        });
        self.path.assume(&mut self.world, axioms);
        match [overlapping, suspects]
            .into_iter()
            .find_map(|it| core(&mut self.world, &mut self.path, it))
        {
            Some(core) if !core.is_empty() => {
                Cause::Covered(self.lines(core.iter().map(|case| case.place)))
            }
            _ => Cause::Unexplained,
        }
    }

    fn plainly_falls_through(&self, case: &Case) -> bool {
        let holds = |formula| self.path.glance(&self.world, formula) == Some(true);
        let mut tests =
            case.patterns.iter().chain(&case.guards).take_while(|test| holds(test.defined));
        tests.find(|test| !holds(test.passes)).is_some_and(|test| holds(!test.passes))
    }

    /// For a clause that could not run even if it came first.
    fn cause_outside(&mut self, walked: &Walked, index: usize, runs: Formula) -> Cause {
        let mut alone = Path::new(self.options.lawful);
        alone.assume(&mut self.world, runs);
        if !alone.reachable(&mut self.world).may() {
            let case = &walked.cases[index];
            let possible = |it: &mut Self, tests: &[super::Test]| {
                let untyped: Vec<_> =
                    tests.iter().flat_map(|test| [test.defined, test.passes]).collect();
                let untyped = it.world.logic.all(&untyped);
                Path::new(it.options.lawful).allows(&mut it.world, untyped).may()
            };
            return if possible(self, &case.tests()) {
                Cause::Types
            } else if possible(self, &case.patterns) {
                Cause::Guards
            } else {
                Cause::Context { lines: Vec::new(), possible: self.possibilities(walked) }
            };
        }
        let source =
            |index| self.sources.iter().rfind(|source| source.0 <= index).map(|source| source.1);
        let facts =
            self.path.assumed.iter().enumerate().map(|(index, &fact)| (fact, source(index)));
        let recent = self.path.assumed.len().saturating_sub(MAX_SUSPECTS);
        let facts: Vec<_> =
            facts.skip(recent).filter(|fact| !self.givens.contains(&fact.0)).collect();
        self.givens.iter().for_each(|&given| alone.assume(&mut self.world, given));
        match core(&mut self.world, &mut alone, facts) {
            Some(core) if core.is_empty() => Cause::Types,
            core => Cause::Context {
                lines: self.lines(core.into_iter().flatten().flatten()),
                possible: self.possibilities(walked),
            },
        }
    }

    /// What the subjects can be before the first clause, if that is a short list that says something.
    fn possibilities(&mut self, walked: &Walked) -> Vec<Row> {
        let lens = self.lens(walked, Detail::Patterns);
        let (mut shapes, cut) = self.shapes(&lens, self.request.max_uncovered);
        shapes.sort_by(|a, b| a.order.cmp(&b.order));
        shapes
            .into_iter()
            .filter(|shape| !cut && shape.row.patterns.iter().any(|it| it != "_"))
            .map(|shape| shape.written())
            .collect()
    }

    fn lines(&mut self, places: impl IntoIterator<Item = Handle>) -> Vec<u32> {
        let mut lines: Vec<_> =
            places.into_iter().map(|place| self.world.describe(place).span.line).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }
}

/// Suspects that together contradict the path, each needed if there are few. None if all do not.
fn core<T>(world: &mut World, path: &mut Path, mut suspects: Vec<(Formula, T)>) -> Option<Vec<T>> {
    let mut refute = |suspects: &[(Formula, T)], without: Option<usize>| {
        let kept: Vec<_> = suspects
            .iter()
            .enumerate()
            .filter(|it| Some(it.0) != without)
            .map(|it| it.1.0)
            .collect();
        let all = world.logic.all(&kept);
        !path.allows(world, all).may()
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
