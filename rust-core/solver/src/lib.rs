//! The solver: can these formulas all hold at once?
//!
//! It must never answer "no" unless that is proved, so every failure to decide errs towards
//! "possible". It must never know Haskell or matches: what the terms mean is left to a [`Theory`].
//!
//! The tiers, cheapest first:
//!
//! 1. `facts`: an interval with holes for each expression. This settles constructors, literals,
//!    bounds, the order of two terms, and equal calls.
//! 2. `search`: case splits over the disjunctions that a [`Path`] has postponed.
//! 3. At each leaf of the search, the theory for lemmas and types. For whatever arithmetic is
//!    left, `bounds` may refute it, `probe` tries likely values, and `climb` random ones.
//! 4. `smt`: Z3, on the connected constraints alone.
//!
//! ```
//! use airtight_logic::{Aspect, Operator, Range, Sort, Term};
//! use airtight_solver::{Answer, Path, Solver, Theory, Uninterpreted};
//!
//! let mut theory = Uninterpreted::default();
//! let logic = theory.logic_mut();
//! let n = logic.unknown(Term(0), Aspect::Value(Sort::Integer), Range::ALL);
//! let square = logic.binary(Operator::Multiply, n, n);
//! let [is_nine, is_small] = [logic.equals(square, 9), logic.within(n, Range::new(-2, 2))];
//!
//! let mut path = Path::new(&Solver::default(), false);
//! path.assume(&mut theory, is_nine);
//! assert_eq!(path.reachable(&mut theory), Answer::Possible);
//! assert_eq!(path.allows(&mut theory, is_small), Answer::Impossible);
//! ```

mod bounds;
mod climb;
mod facts;
mod groups;
mod model;
mod path;
mod probe;
mod search;
mod smt;
mod smtlib;
mod theory;
mod trie;
mod twins;
mod z3;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use airtight_logic::Expr;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

pub use facts::{Domain, Facts};
pub use model::Model;
pub use path::{Mark, Path};
pub use theory::{Occasion, Theory, Typing, Uninterpreted};

/// Whether formulas can all hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Proved: no values satisfy them.
    Impossible,
    /// Nothing that the solver knows stands against them.
    Possible,
    /// A budget ran out. To be treated as possible.
    Undecided,
}

impl Answer {
    /// False only on a proof.
    pub fn may(self) -> bool {
        self != Self::Impossible
    }
}

type Assignment = FxHashMap<Expr, BigInt>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Decide,
    /// Also find small values, and keep them.
    Witness,
}

/// What is done at a leaf whose arithmetic no likely value satisfies.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Resort {
    /// Try random values, and then another leaf.
    Chance,
    Z3,
}

enum Decision {
    Refuted,
    Found(Assignment),
    Unknown,
}

/// What is remembered from one question to the next. Its clones, and so all its paths, share that.
///
/// It serves one theory alone. Each module has its own, so that no answer hangs on build order.
#[derive(Clone, Default)]
pub struct Solver(Rc<Memory>);

#[derive(Default)]
struct Memory {
    footprints: RefCell<groups::Footprints>,
    smt: RefCell<smt::Smt>,
    tally: RefCell<Tally>,
}

/// The work that a solver has done.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// Questions that needed no arithmetic.
    pub settled_by_facts: u64,
    /// Questions that needed values to be tried.
    pub settled_by_values: u64,
    /// Questions that needed Z3.
    pub settled_by_z3: u64,
    /// Questions on which a budget ran out.
    pub undecided: u64,
    /// Scripts written for Z3, even if their answer was remembered.
    pub z3_calls: u64,
    /// Contexts of Z3 that were made.
    pub z3_contexts: u64,
    /// The wall time spent in Z3.
    pub z3_time: Duration,
    probes: u64,
}

impl Solver {
    /// The work so far.
    #[inline]
    pub fn tally(&self) -> Tally {
        *self.0.tally.borrow()
    }

    /// Lets Z3 be asked again, however often it has spent its budget.
    pub fn renew_budget(&self) {
        self.0.smt.borrow_mut().forget_failures();
    }

    /// Asks Z3 something that it must reject, which is a fault.
    pub fn provoke_z3(&self, theory: &impl Theory) {
        self.0.smt.borrow_mut().provoke(theory, &mut self.0.tally.borrow_mut());
    }

    fn footprint(&self, theory: &mut impl Theory, expr: Expr) -> Rc<groups::Footprint> {
        self.0.footprints.borrow_mut().of(theory, expr)
    }

    fn ask_z3(&self, theory: &impl Theory, problem: &smt::Problem, purpose: Purpose) -> Decision {
        self.0.smt.borrow_mut().ask(theory, &mut self.0.tally.borrow_mut(), problem, purpose)
    }
}
