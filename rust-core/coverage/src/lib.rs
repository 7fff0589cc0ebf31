//! Which inputs reach each clause, and which get past them all.
//!
//! This is the algorithm of *GADTs Meet Their Match* (Karachalias, Schrijvers, Vytiniotis and Peyton
//! Jones, 2015). [`walk`] runs it on a module, and shows an [`Observer`] each match as plain data.
//! It must never word anything, know why it is asked, or call a set empty without a proof.
//!
//! # Terms
//!
//! An *input* gives each argument of a match a value, any part of which may be ⊥. A clause is a list
//! of [`Test`]s. Each forces something, which may diverge, and then passes or fails. So a clause
//! splits the inputs `U` that reach it into three sets, which are the [`Outcomes`] of its tests:
//!
//! | Set | Formula | If it is empty |
//! |---|---|---|
//! | covered | `U ∧ succeeds` | The right-hand side never runs. |
//! | divergent | `U ∧ diverges` | With no covered input either, the clause can be deleted. |
//! | uncovered | `U ∧ falls_through` | After the last clause, the match is exhaustive. |
//!
//! The uncovered set is the next clause's `U`. A [`Point`] holds the current one, and the solver says
//! whether a set is empty. A clause with nothing covered is *redundant* if nothing diverges in it, and
//! otherwise *inaccessible*: deleting it would turn a divergence into a result.
//!
//! # One run
//!
//! ```haskell
//! pick :: Bool -> Bool -> Int
//! pick _    True = 1
//! pick True True = 2
//! pick _    _    = 3
//! ```
//!
//! Call the arguments `a` and `b`. At first `U` is every input. `b = False` says that `b` is not ⊥.
//!
//! | Clause | Tests | Covered | Divergent | Uncovered |
//! |---|---|---|---|---|
//! | 1 | `b` is `True` | `b = True` | `b = ⊥` | `b = False` |
//! | 2 | `a` is `True`, `b` is `True` | none | `b = False`, `a = ⊥` | `b = False`, `a ≠ ⊥` |
//! | 3 | none | `b = False`, `a ≠ ⊥` | none | none |
//!
//! Nothing is left, so the match is exhaustive. The second clause covers nothing, since the first took
//! every `b = True`. But it alone forces `a`: with it `pick undefined False` diverges, and without it
//! that gives 3. So it is inaccessible.
//!
//! ```
//! use airtight_coverage::{Point, Survey};
//! use airtight_haskell::Evaluator;
//! use airtight_solver::Solver;
//! use airtight_wire::options::Oracle;
//!
//! let mut host = airtight_toy::Toy::new("", &["Bool Bool; _ True; True True; _ _"]);
//! let request = host.parsed();
//! let mut eval = Evaluator::new(&mut host, &request, Oracle::Smt);
//! let survey = Survey::of(Point::top(&mut eval, &Solver::default(), &request, false));
//! assert_eq!((survey.incomplete.len(), survey.dead.len()), (0, 1));
//! ```
//!
//! # Where this departs from the paper
//!
//! - **A set is one formula.** The paper keeps a list of value vectors, which can double with each
//!   clause. Here patterns are made only for a message, from the solver's models.
//! - **Patterns are lowered first**, to the guard trees of *Lower Your Guards* (Graf, Peyton Jones
//!   and Scott, 2020). Views, bangs, synonyms and guards are then all tests.
//! - **Facts reach inner matches.** A clause's covered set is the first `U` of each match under it.
//! - **One solver decides types and terms together**, and knows that a strict field needs a value.
//! - **Numbers are what they are at run time.** An `Int` wraps around, and a `Double` can be NaN.
//! - **`COMPLETE` pragmas are axioms**, added once a match has tried their members.

mod frame;
mod observer;
mod outcomes;
mod point;
mod survey;
mod walk;
mod walked;

pub use frame::Look;
pub use observer::{Interest, Observer};
pub use outcomes::{Outcomes, Test};
pub use point::{Cause, Point};
pub use survey::Survey;
pub use walk::walk;
pub use walked::{Case, Liveness, Walked};

/// Matches inside matches. Each question may revisit every fact around it, so cost is quadratic.
const MAX_NESTING: usize = 2_000;

/// Tests and bindings in one clause. A list pattern takes two for each element.
const MAX_STEPS: usize = 100_000;
