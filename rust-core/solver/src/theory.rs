//! What the solver asks of whoever knows the terms.

use airtight_logic::{Expr, Formula, Logic, Term};
use airtight_runtime::fault::{Fault, STEPS_PER_POLL};

use crate::facts::Facts;

/// The meaning of the terms that unknowns are about, and the keeper of the formulas and the steps.
///
/// Whatever a theory says must be true. It may always say less, as the defaults do, and then more
/// seems possible.
pub trait Theory {
    /// What it adds to a model.
    type Typing: Typing;

    /// Where the formulas are kept.
    fn logic(&self) -> &Logic;

    /// The same, for making more.
    fn logic_mut(&mut self) -> &mut Logic;

    /// The count of work, by which budgets are measured.
    fn steps(&mut self) -> &mut u64;

    /// Whether the user has asked to stop.
    fn cancelled(&self) -> bool {
        false
    }

    /// The value that this one is a part of. Facts about one whole are searched together.
    fn whole(&self, term: Term) -> Term {
        term
    }

    /// None if the term never has a lemma, and otherwise the other terms that it may mention.
    fn lemma_subjects(&mut self, _term: Term) -> Option<Vec<Term>> {
        None
    }

    /// Something true of the term, if the facts now make that worth adding.
    fn lemma(&mut self, _term: Term, _facts: &Facts, _occasion: Occasion) -> Option<Formula> {
        None
    }

    /// What would make an example short once the term's lemma is added, in order of preference.
    fn wishes(&mut self, _term: Term) -> Vec<Formula> {
        Vec::new()
    }

    /// The function, if the term is or lies in the result of a call.
    fn callee(&self, _term: Term) -> Option<Term> {
        None
    }

    /// That two unknowns about calls agree if the arguments do. None unless the calls differ only
    /// in values that are each a constant or among the `compared`.
    fn congruence(&mut self, _unknowns: [Expr; 2], _compared: &[Expr]) -> Option<Formula> {
        None
    }

    /// Finds values for the types that the places speak of. If there are none, it gives the
    /// expressions whose domains had a part in that.
    fn inhabit(&mut self, _facts: &Facts, _places: &[Expr]) -> Result<Self::Typing, Vec<Expr>> {
        Ok(Self::Typing::default())
    }
}

/// A theory's part of a model.
pub trait Typing: Default {
    /// The index of the constructor that was chosen, if the unknown is a value's tag.
    fn tag(&self, logic: &Logic, unknown: Expr) -> Option<u32>;
}

/// The kind of search that asks for a lemma.
#[derive(Clone, Copy)]
pub struct Occasion {
    /// The theory's optional laws are assumed.
    pub lawful: bool,
    /// An example is being made, which can use a lemma that no fact calls for.
    pub for_show: bool,
}

/// The theory in which terms mean nothing, so that formulas stand alone.
#[derive(Default)]
pub struct Uninterpreted {
    logic: Logic,
    steps: u64,
}

impl Theory for Uninterpreted {
    type Typing = ();

    fn logic(&self) -> &Logic {
        &self.logic
    }

    fn logic_mut(&mut self) -> &mut Logic {
        &mut self.logic
    }

    fn steps(&mut self) -> &mut u64 {
        &mut self.steps
    }
}

impl Typing for () {
    fn tag(&self, _: &Logic, _: Expr) -> Option<u32> {
        None
    }
}

/// Counts one unit of work, and now and then looks for Ctrl-C.
pub fn tick(theory: &mut impl Theory) {
    *theory.steps() += 1;
    if theory.steps().is_multiple_of(STEPS_PER_POLL) {
        poll(theory);
    }
}

pub fn poll(theory: &impl Theory) {
    if theory.cancelled() {
        Fault::Cancelled.raise();
    }
}
