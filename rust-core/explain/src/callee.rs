//! What a counterexample is an input to.

use airtight_haskell::Evaluator;
use airtight_logic::Term;

/// What is being given the input: arguments, each with its type.
pub enum Callee {
    /// A function of this name, so the input is a call.
    Named(String, Vec<(Term, Term)>),
    /// A function with no name, such as a lambda.
    Anonymous(Vec<(Term, Term)>),
    /// These are computed, so the input is the variables that they are computed from.
    Inner(Vec<(Term, Term)>),
}

impl Callee {
    pub(crate) fn type_of(&self, eval: &Evaluator, call: Term) -> Option<Term> {
        let Self::Inner(subjects) = self else { return None };
        subjects.iter().find(|it| eval.evaluated(it.0) == eval.evaluated(call)).map(|it| it.1)
    }

    pub(crate) fn arguments(&self) -> &[(Term, Term)] {
        match self {
            Self::Named(_, arguments) | Self::Anonymous(arguments) => arguments,
            Self::Inner(_) => &[],
        }
    }
}
