//! Invariants of closed recursive functions, for the audit.
//!
//! Each place that can throw suggests one: "the parameters are not such that it throws". Those
//! that hold at the outer call are assumed, the body is walked, and any that a recursive call does
//! not keep is dropped, until none is. The places are then judged under what is left.

use super::audit::Callable;
use super::{Checker, Task};
use crate::eval::Substitution;
use crate::logic::{Aspect, Formula, Range};
use crate::term::{Levity, Term};
use crate::world::World;

const MAX_CANDIDATES: usize = 16;

#[derive(Clone, Default)]
pub struct Invariant {
    /// Formulas over `parameters`.
    candidates: Vec<Formula>,
    parameters: Vec<Term>,
    collecting: bool,
    /// The walk only tests the candidates, so what it proves safe is not yet proved.
    pub trial: bool,
    /// The parameters stand for those of any iteration, so a failing input may not be a real one.
    pub general: bool,
}

impl Invariant {
    pub fn give_up(&mut self) {
        self.candidates.clear();
    }
}

impl Checker<'_, '_> {
    pub(super) fn follow_recursion(&mut self, callable: Callable, arguments: &[Term]) {
        // The first iteration, with the real arguments, is the one that can show a crash.
        let first = Invariant { trial: true, ..Invariant::default() };
        self.activate(callable, arguments.to_vec(), Some(first));
        let collecting =
            Invariant { collecting: true, trial: true, general: true, ..Invariant::default() };
        let mut invariant =
            Invariant { collecting: false, ..self.walk_under(callable, collecting) };
        self.keep_what_holds(&mut invariant, arguments);
        while !invariant.candidates.is_empty() {
            let before = invariant.candidates.len();
            invariant = self.walk_under(callable, invariant);
            if invariant.candidates.len() == before {
                break;
            }
        }
        self.walk_under(callable, Invariant { trial: false, ..invariant });
    }

    fn walk_under(&mut self, callable: Callable, invariant: Invariant) -> Invariant {
        self.activate(callable, Vec::new(), Some(invariant)).invariant.expect("given above")
    }

    /// The candidates about other values. Where one is missing, it is unknown.
    fn restate(&mut self, invariant: &Invariant, values: &[Term]) -> Vec<Formula> {
        let unknown = std::iter::repeat_with(|| self.world.terms.fresh(Levity::Lifted));
        let pairs: Vec<_> = invariant
            .parameters
            .iter()
            .copied()
            .zip(values.iter().copied().chain(unknown))
            .collect();
        let mut substitution = Substitution::new(pairs);
        self.world.evaluator.refuel();
        invariant
            .candidates
            .iter()
            .map(|&candidate| substitution.formula(&mut self.world, candidate))
            .collect()
    }

    fn keep_what_holds(&mut self, invariant: &mut Invariant, arguments: &[Term]) {
        let mut claims = self.restate(invariant, arguments).into_iter();
        invariant.candidates.retain(|_| {
            claims.next().is_some_and(|claim| !self.path.allows(&mut self.world, !claim).may())
        });
    }

    /// On entry to the function at the top of the stack.
    pub(super) fn assume_invariant(&mut self, parameters: &[Term]) {
        let level = self.audit().stack.len() - 1;
        let Some(mut invariant) = self.audit().stack[level].invariant.clone() else { return };
        if invariant.collecting {
            invariant.parameters = parameters.to_vec();
        }
        for fact in self.restate(&invariant, parameters) {
            self.path.assume(&mut self.world, fact);
        }
        self.audit().stack[level].invariant = Some(invariant);
    }

    /// At a recursive call of the function at this level of the stack.
    pub(super) fn check_invariant(&mut self, level: usize, arguments: &[Term]) {
        if let Some(mut invariant) =
            self.audit().stack[level].invariant.clone().filter(|it| !it.collecting)
        {
            self.keep_what_holds(&mut invariant, arguments);
            self.audit().stack[level].invariant = Some(invariant);
        }
    }

    pub(super) fn suggest_invariants(&mut self, throws: Formula) {
        let Task::Audit(audit) = &mut self.task else { return };
        for activation in &mut audit.stack {
            let Some(invariant) = activation.invariant.as_mut().filter(|it| it.collecting) else {
                continue;
            };
            let world = &mut self.world;
            let over_parameters = |world: &mut World, formula: Formula| {
                let unknowns = world.logic.unknowns_in(&[formula]);
                let inputs: Vec<_> =
                    unknowns.into_iter().flat_map(|it| world.inputs_of(it.1)).collect();
                inputs
                    .into_iter()
                    .all(|input| invariant.parameters.contains(&world.terms.root(input)))
            };
            let mut facts = self.path.assumed.get(activation.entry..).unwrap_or_default().to_vec();
            facts.retain(|&fact| over_parameters(world, fact));
            facts.extend(over_parameters(world, throws).then_some(throws));
            let mut suggestions = vec![!throws, !world.logic.all(&facts)];
            // A counter that must not be zero is usually one that stays positive.
            for (unknown, leaf, aspect) in world.logic.unknowns_in(&[throws]) {
                if matches!(aspect, Aspect::Value(sort) if sort.is_integral()) {
                    let defined = world.defined(leaf);
                    let signs =
                        [0, 1].map(|least| world.logic.within(unknown, Range::at_least(least)));
                    suggestions.extend(signs.map(|sign| world.logic.or(!defined, sign)));
                }
            }
            suggestions.retain(|&it| {
                it != Formula::FALSE && it != Formula::TRUE && over_parameters(world, it)
            });
            for suggestion in suggestions {
                if invariant.candidates.len() < MAX_CANDIDATES
                    && !invariant.candidates.contains(&suggestion)
                {
                    invariant.candidates.push(suggestion);
                }
            }
        }
    }
}
