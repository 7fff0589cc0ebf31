//! What to say of a match that can fail.

use airtight_wire::report::{Counterexample, Warning, WarningKind};

use super::Checker;
use super::matches::{Case, Walked};
use crate::logic::Formula;
use crate::message::{self, Gap};
use crate::options::Oracle;
use crate::oracle::{Answer, Path};
use crate::term::Term;
use crate::wire::MatchKind;
use crate::witness::{Callee, Detail, Fill, Lens, Shape};

/// Missing patterns in a report. Twenty clauses can leave a million.
const MAX_ROWS: usize = 10_000;
const MAX_ROW_STEPS: u64 = 30_000_000;
/// Gaps tried in the hope of a counterexample that hangs on nothing opaque.
const ATTEMPTS: usize = 4;

impl Checker<'_, '_> {
    pub(super) fn gap(&mut self, walked: &mut Walked) -> Option<Warning> {
        let flag = walked.group.kind.exhaustiveness_flag();
        let answer =
            self.is_on(flag).then(|| self.path.reachable(&mut self.world)).filter(|it| it.may())?;
        let lawless = self.only_laws_missing(walked);
        let mut counterexample = self.counterexample(walked);
        self.prefer_members(&mut walked.frame.looks);
        let (lens, shown) = (self.lens(walked, Detail::Patterns), self.request.max_uncovered);
        let (shapes, cut) = self.shapes(
            &lens,
            if self.options.report.is_some() { MAX_ROWS } else { shown.max(ATTEMPTS) },
        );
        for shape in shapes.iter().take(ATTEMPTS) {
            if counterexample.as_ref().is_none_or(|it| !it.confirmed) {
                let other = self.scoped(|it| {
                    it.path.assume(&mut it.world, shape.formula);
                    it.counterexample(walked)
                });
                counterexample =
                    other.filter(|it| it.confirmed || counterexample.is_none()).or(counterexample);
            }
        }
        let mut listed: Vec<_> = shapes.iter().take(shown).collect();
        listed.sort_by_key(|shape| &shape.order);
        let confirmed = counterexample.as_ref().is_some_and(|it| it.confirmed);
        let gap = Gap {
            context: self.context(walked.group),
            types: walked.group.subjects.iter().map(|it| self.world.describe(it.ty).text).collect(),
            rows: listed.iter().map(|shape| shape.written()).collect(),
            more: cut || shapes.len() > shown,
            guards: self.failing_guards(walked, &listed),
            counterexample,
            lawless,
            undecided: !confirmed && (answer == Answer::Undecided || self.world.evaluator.spent),
        };
        let text = message::gap(&gap, self.request.unicode);
        let mut shapes = shapes;
        shapes.sort_by(|a, b| a.order.cmp(&b.order));
        Some(Warning {
            missing: shapes
                .into_iter()
                .map(|shape| shape.row)
                .filter(|row| !row.patterns.is_empty())
                .collect(),
            missing_cut: cut,
            counterexample: gap.counterexample,
            undecided: gap.undecided,
            ..self.warning(WarningKind::Incomplete, walked.group.place, flag, text)
        })
    }

    pub(super) fn formulas(&self, walked: &Walked) -> Vec<Formula> {
        let clauses = walked.cases.chunk_by(Case::shares_clause);
        let tests = clauses.flat_map(|cases| {
            cases[0].patterns.iter().chain(cases.iter().flat_map(|case| &case.guards))
        });
        tests
            .chain(&walked.frame.tests)
            .flat_map(|test| [test.defined, test.typed, test.passes])
            .collect()
    }

    pub(super) fn typed_subjects(&mut self, walked: &Walked) -> Vec<(Term, Term)> {
        let types = walked.group.subjects.iter().map(|it| self.world.import(it.ty));
        walked.subjects.iter().copied().zip(types).collect()
    }

    pub(super) fn lens(&mut self, walked: &Walked, detail: Detail) -> Lens {
        let (subjects, formulas) = (self.typed_subjects(walked), self.formulas(walked));
        let names = [&self.names[..], &walked.frame.names].concat();
        Lens::new(&mut self.world, subjects, &walked.frame.looks, &formulas, &names, detail)
    }

    /// The inputs that get here, as disjoint shapes, and whether there are more.
    pub(super) fn shapes(&mut self, lens: &Lens, most: usize) -> (Vec<Shape>, bool) {
        let (mark, start) = (self.path.mark(), self.world.stats.steps);
        let mut shapes = Vec::<Shape>::new();
        let cut = loop {
            let Some(model) = self.path.witness(&mut self.world, Some(&lens.exprs)) else {
                break false;
            };
            if shapes.len() == most || self.world.stats.steps - start > MAX_ROW_STEPS {
                break true;
            }
            let shape = lens.shape(&mut self.world, &model);
            self.path.assume(&mut self.world, !shape.formula);
            // A model that the oracle could not finish may not lie in its own shape.
            if shapes.last().is_some_and(|last| last.formula == shape.formula) {
                break true;
            }
            shapes.push(shape);
        };
        self.path.undo(mark);
        (shapes, cut)
    }

    fn counterexample(&mut self, walked: &Walked) -> Option<Counterexample> {
        let formulas = self.formulas(walked);
        let exprs = self.world.logic.tested(&formulas);
        let model = self.path.witness(&mut self.world, Some(&exprs))?;
        let arguments = self.typed_subjects(walked);
        let callee = match walked.group.kind {
            _ if self.is_function(walked.group) => {
                Callee::Named(self.world.describe(walked.group.place).text, arguments)
            }
            MatchKind::Lambda
            | MatchKind::LambdaCase
            | MatchKind::LambdaCases
            | MatchKind::Proc
            | MatchKind::ArrowBinding
            | MatchKind::LazyPattern => Callee::Anonymous(arguments),
            _ => Callee::Inner(arguments),
        };
        // A clause's own names are not in scope at the match, but read well as names of arguments.
        let own = if matches!(callee, Callee::Named(..)) { &walked.frame.names[..] } else { &[] };
        let names = [own, &self.names].concat();
        let fails = self.world.logic.all(&self.path.assumed[walked.entry.assumed..]);
        let found =
            self.world.counterexample_once_reached(&model, fails, &callee, &names, Fill::Needed);
        found.map(|it| it.counterexample)
    }

    /// The lines of the guarded clauses whose patterns take in one of these gaps.
    fn failing_guards(&mut self, walked: &Walked, shapes: &[&Shape]) -> Vec<u32> {
        let gaps: Vec<_> = shapes.iter().map(|shape| shape.formula).collect();
        let gaps = self.world.logic.any(&gaps);
        let mut lines = Vec::new();
        for clause in walked.cases.chunk_by(Case::shares_clause) {
            if lines.len() < self.request.max_uncovered
                && clause.iter().all(|case| !case.guards.is_empty())
            {
                let matches = self.world.logic.succeeds(&clause[0].patterns);
                let both = self.world.logic.and(gaps, matches);
                if self.path.allows(&mut self.world, both).may() {
                    lines.push(self.world.describe(clause[0].place).span.line);
                }
            }
        }
        lines
    }

    /// Whether `assume=lawful` would close every gap.
    fn only_laws_missing(&mut self, walked: &Walked) -> bool {
        let unknowns = self.world.logic.unknowns_in(&self.formulas(walked));
        let has_laws = unknowns.iter().any(|it| self.world.evaluator.laws.contains_key(&it.1));
        if self.path.lawful || self.world.oracle == Oracle::Structural || !has_laws {
            return false;
        }
        let (mut lawful, facts) = (Path::new(true), self.world.logic.all(&self.path.assumed));
        !lawful.allows(&mut self.world, facts).may()
    }
}
