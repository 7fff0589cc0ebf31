//! Asking Z3: which encoding to try, and whether to believe the model that comes back.

use std::time::Instant;

use num_bigint::BigInt;

use super::facts::Facts;
use super::search::Purpose;
use super::smtlib::{Encoding, Script};
use super::z3::{Context, Outcome, Strategy};
use super::{Assignment, probe};
use crate::fault;
use crate::logic::{Aspect, Expr, Formula, Range, Scalar, Sort, Valuation};
use crate::world::World;

/// Bounds that a counterexample's numbers are asked to keep to, in turn.
const READABLE: [i128; 3] = [16, 1_000, 1_000_000];

/// Spent budgets in one top-level declaration, after which Z3 is not asked about it again.
const MAX_FAILURES: u32 = 4;

/// Z3's limit on work does not cover reading a script.
const MAX_EXPRESSIONS: usize = 5_000;

pub enum Decision {
    Refuted,
    Found(Assignment),
    Unknown,
}

impl World<'_> {
    /// Values that satisfy the formulas and put the places, and all their parts, in their domains.
    pub(super) fn ask_z3(
        &mut self,
        facts: &Facts,
        places: &[Expr],
        formulas: &[Formula],
        purpose: Purpose,
    ) -> Decision {
        let decision = self.ask_within(facts, places, formulas, Range::ALL);
        let (Decision::Found(values), Purpose::Witness) = (&decision, purpose) else {
            return decision;
        };
        let largest = values
            .iter()
            .filter(|it| self.is_integer(*it.0))
            .map(|it| Range::bound(it.1).abs())
            .max();
        for bound in READABLE.into_iter().filter(|&bound| Some(bound) < largest) {
            if let smaller @ Decision::Found(_) =
                self.ask_within(facts, places, formulas, Range::new(-bound, bound))
            {
                return smaller;
            }
        }
        decision
    }

    fn is_integer(&self, expr: Expr) -> bool {
        matches!(self.logic[expr], Scalar::Unknown(_, Aspect::Value(sort)) if Sort::is_integral(sort))
    }

    fn ask_within(
        &mut self,
        facts: &Facts,
        places: &[Expr],
        formulas: &[Formula],
        bound: Range,
    ) -> Decision {
        let parts = self.logic.parts(&[places, &self.logic.tested(formulas)].concat());
        if parts.len() > MAX_EXPRESSIONS {
            return Decision::Unknown;
        }
        for encoding in Encoding::suitable(&self.logic, &parts, places, formulas) {
            let mut script = Script::new(&self.logic, encoding);
            for &part in &parts {
                facts
                    .domains
                    .get(&part)
                    .into_iter()
                    .for_each(|domain| script.assert_domain(part, domain));
                if bound != Range::ALL && self.is_integer(part) {
                    script.assert_range(part, bound.meet(self.logic.range(part)));
                }
            }
            formulas.iter().for_each(|&formula| script.assert(formula));
            let (text, unknowns) = script.finish();
            let model = match self.run_z3(text, encoding.strategy()) {
                Outcome::Unsatisfiable => return Decision::Refuted,
                Outcome::Unknown => continue,
                Outcome::Satisfiable(model) => model,
            };
            let mut values = encoding.read_model(&self.logic, &unknowns, &model);
            for &part in parts.iter().filter(|&&it| matches!(self.logic[it], Scalar::Unknown(..))) {
                values.entry(part).or_insert_with(|| {
                    probe::simplest(&self.logic, part, &facts.domain(&self.logic, part))
                });
            }
            // An encoding may leave an operation uninterpreted, so its model has to be run.
            let mut valuation = Valuation::new(&self.logic, |it| -> BigInt { values[&it].clone() });
            let in_domains = parts.iter().all(|it| {
                facts.domains.get(it).is_none_or(|domain| domain.holds(valuation.bound(*it)))
            });
            if in_domains && formulas.iter().all(|&formula| valuation.holds(formula)) {
                return Decision::Found(values);
            }
        }
        Decision::Unknown
    }

    /// Asks Z3 something that it must reject.
    pub fn provoke_z3(&mut self) {
        self.run_z3("(assert nonsense)".to_owned(), Strategy::Arithmetic);
    }

    fn run_z3(&mut self, script: String, strategy: Strategy) -> Outcome {
        self.theories.z3_calls += 1;
        if let Some(outcome) = self.theories.scripts.get(&script) {
            return outcome.clone();
        }
        if self.theories.z3_failures >= MAX_FAILURES {
            return Outcome::Unknown;
        }
        let start = Instant::now();
        let outcome = match self.theories.z3.take() {
            Some(context) => Ok(context),
            None => Context::new().inspect(|_| self.stats.z3_contexts += 1),
        }
        .and_then(|context| {
            let outcome = context.check(&script, strategy, || self.line.cancelled())?;
            self.theories.z3 = Some(context);
            Ok(outcome)
        });
        self.theories.z3_time += start.elapsed();
        self.line.poll();
        let outcome =
            outcome.unwrap_or_else(|error| fault::internal(format!("Z3 failed: {error}")));
        self.theories.z3_failures += u32::from(matches!(outcome, Outcome::Unknown));
        self.theories.scripts.insert(script, outcome.clone());
        outcome
    }
}
