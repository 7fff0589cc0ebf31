//! Asking Z3: which encoding to try, and whether to believe the model that comes back.

use std::time::Instant;

use airtight_logic::{Aspect, Expr, Formula, Logic, Range, Scalar, Sort, Valuation};
use airtight_runtime::fault;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::facts::Facts;
use crate::smtlib::{Encoding, Script};
use crate::theory::{Theory, poll};
use crate::z3::{Context, Outcome, Strategy};
use crate::{Decision, Purpose, Tally, probe};

/// Bounds that a counterexample's numbers are asked to keep to, in turn.
const READABLE: [i128; 3] = [16, 1_000, 1_000_000];

/// Spent budgets in one top-level declaration, after which Z3 is not asked about it again.
const MAX_FAILURES: u32 = 4;

/// Z3's limit on work does not cover reading a script.
const MAX_EXPRESSIONS: usize = 5_000;

/// Values are wanted that satisfy the formulas, and put the places and their parts in their domains.
pub struct Problem<'a> {
    pub facts: &'a Facts,
    pub places: &'a [Expr],
    pub formulas: &'a [Formula],
}

#[derive(Default)]
pub struct Smt {
    /// Made when first needed.
    context: Option<Context>,
    scripts: FxHashMap<String, Outcome>,
    failures: u32,
}

impl Smt {
    pub fn forget_failures(&mut self) {
        self.failures = 0;
    }

    pub fn provoke(&mut self, theory: &impl Theory, tally: &mut Tally) {
        self.run(theory, tally, "(assert nonsense)".to_owned(), Strategy::Arithmetic);
    }

    pub fn ask(
        &mut self,
        theory: &impl Theory,
        tally: &mut Tally,
        problem: &Problem,
        purpose: Purpose,
    ) -> Decision {
        let decision = self.ask_within(theory, tally, problem, Range::ALL);
        let (Decision::Found(values), Purpose::Witness) = (&decision, purpose) else {
            return decision;
        };
        let largest = values
            .iter()
            .filter(|it| is_integer(theory.logic(), *it.0))
            .map(|it| Range::bound(it.1).abs())
            .max();
        for bound in READABLE.into_iter().filter(|&bound| Some(bound) < largest) {
            if let smaller @ Decision::Found(_) =
                self.ask_within(theory, tally, problem, Range::new(-bound, bound))
            {
                return smaller;
            }
        }
        decision
    }

    fn ask_within(
        &mut self,
        theory: &impl Theory,
        tally: &mut Tally,
        problem: &Problem,
        bound: Range,
    ) -> Decision {
        let (logic, &Problem { facts, places, formulas }) = (theory.logic(), problem);
        let parts = logic.parts(&[places, &logic.tested(formulas)].concat());
        if parts.len() > MAX_EXPRESSIONS {
            return Decision::Unknown;
        }
        for encoding in Encoding::suitable(logic, &parts, places, formulas) {
            let mut script = Script::new(logic, encoding);
            for &part in &parts {
                facts
                    .domains
                    .get(&part)
                    .into_iter()
                    .for_each(|domain| script.assert_domain(part, domain));
                if bound != Range::ALL && is_integer(logic, part) {
                    script.assert_range(part, bound.meet(logic.range(part)));
                }
            }
            formulas.iter().for_each(|&formula| script.assert(formula));
            let (text, unknowns) = script.finish();
            let model = match self.run(theory, tally, text, encoding.strategy()) {
                Outcome::Unsatisfiable => return Decision::Refuted,
                Outcome::Unknown => continue,
                Outcome::Satisfiable(model) => model,
            };
            let mut values = encoding.read_model(logic, &unknowns, &model);
            for &part in parts.iter().filter(|&&it| matches!(logic[it], Scalar::Unknown(..))) {
                values
                    .entry(part)
                    .or_insert_with(|| probe::simplest(logic, part, &facts.domain(logic, part)));
            }
            // An encoding may leave an operation uninterpreted, so its model has to be run.
            let mut valuation = Valuation::new(logic, |it| -> BigInt { values[&it].clone() });
            let in_domains = parts.iter().all(|it| {
                facts.domains.get(it).is_none_or(|domain| domain.holds(valuation.bound(*it)))
            });
            if in_domains && formulas.iter().all(|&formula| valuation.holds(formula)) {
                return Decision::Found(values);
            }
        }
        Decision::Unknown
    }

    fn run(
        &mut self,
        theory: &impl Theory,
        tally: &mut Tally,
        script: String,
        strategy: Strategy,
    ) -> Outcome {
        tally.z3_calls += 1;
        if let Some(outcome) = self.scripts.get(&script) {
            return outcome.clone();
        }
        if self.failures >= MAX_FAILURES {
            return Outcome::Unknown;
        }
        let start = Instant::now();
        let outcome = match self.context.take() {
            Some(context) => Ok(context),
            None => Context::new().inspect(|_| tally.z3_contexts += 1),
        }
        .and_then(|context| {
            let outcome = context.check(&script, strategy, || theory.cancelled())?;
            self.context = Some(context);
            Ok(outcome)
        });
        tally.z3_time += start.elapsed();
        poll(theory);
        let outcome =
            outcome.unwrap_or_else(|error| fault::internal(format!("Z3 failed: {error}")));
        self.failures += u32::from(matches!(outcome, Outcome::Unknown));
        self.scripts.insert(script, outcome.clone());
        outcome
    }
}

fn is_integer(logic: &Logic, expr: Expr) -> bool {
    matches!(logic[expr], Scalar::Unknown(_, Aspect::Value(sort)) if Sort::is_integral(sort))
}
