//! What Haskell means: its types and constructors, and its Core as formulas.
//!
//! | Part | Job | Uses |
//! |---|---|---|
//! | [`Terms`] | Holds each term and type once | |
//! | [`Catalog`] | Asks the host about names | |
//! | [`Environment`] | Says what the variables in scope stand for | terms |
//! | [`Types`] | Says which constructors a type can have | terms, the catalog |
//! | [`Evaluator`] | Runs terms symbolically, and is the solver's theory | all of these |
//!
//! It must never know clauses or wording, and never guess: what it does not understand stays a
//! *leaf*, an unknown value that may be ⊥.
//!
//! ```
//! use airtight_haskell::{Evaluator, Levity};
//! use airtight_logic::Formula;
//! use airtight_wire::options::Oracle;
//!
//! let mut host = airtight_toy::Toy::new("", &[]);
//! let request = host.parsed();
//! let mut eval = Evaluator::new(&mut host, &request, Oracle::Smt);
//!
//! // x `seq` True is true, but returns only if x does.
//! let (x, yes) = (eval.terms.fresh(Levity::Lifted), eval.boolean(Formula::TRUE));
//! let term = eval.after(&[x], yes);
//! assert_eq!(eval.is_true(term), Formula::TRUE);
//! assert_eq!(eval.defined(term), eval.defined(x));
//! ```

mod catalog;
mod eval;
mod import;
mod line;
mod model;
mod term;
mod types;
mod unify;

pub use catalog::{Catalog, Family, Symbol};
pub use eval::{Elements, Evaluator, Face, Hazard, Lacking, Substitution, partial_names};
pub use import::{Environment, Refinement, constant_of};
pub use line::Cost;
pub use model::Model;
pub use term::{Entries, Levity, Node, Operation, Primitive, Recoding, Terms};
pub use types::{Types, Typing};

/// One way for some formulas about Haskell's terms to hold.
pub type Solution = airtight_solver::Model<Typing>;
