//! The oracle: can these facts all hold at once?
//!
//! It answers "no" only when that is proved, so every failure to decide errs towards "possible".
//! The tiers, cheapest first:
//!
//! 1. [`facts`]: an interval with holes for each expression. This settles constructors, literals,
//!    bounds, the order of two terms, and equal calls.
//! 2. [`search`]: case splits over the disjunctions that [`path`] has postponed.
//! 3. At each leaf of the search, [`types`] for GADTs and empty types. For whatever arithmetic is
//!    left, [`bounds`] may refute it, [`probe`] tries likely values, and [`climb`] random ones.
//! 4. [`smt`]: Z3, on the connected constraints alone.

mod bounds;
mod climb;
mod facts;
mod groups;
mod path;
mod probe;
mod search;
mod smt;
mod smtlib;
mod trie;
mod twins;
mod types;
mod unify;
mod z3;

use std::rc::Rc;
use std::time::Duration;

use indexmap::IndexMap;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use facts::Domain;
pub use path::{Mark, Path};
pub use types::Typing;
pub use unify::Unifier;

use crate::logic::{Expr, Formula, Logic, Range, Valuation};
use crate::wire::Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Impossible,
    Possible,
    /// A budget ran out. To be treated as possible.
    Undecided,
}

impl Answer {
    pub fn may(self) -> bool {
        self != Self::Impossible
    }
}

type Assignment = FxHashMap<Expr, BigInt>;

/// One way for the facts to hold.
#[derive(Default)]
pub struct Model {
    /// What was needed of each expression. One that is not here can be anything.
    pub domains: IndexMap<Expr, Domain, FxBuildHasher>,
    /// Values for the unknowns in arithmetic, which cannot be chosen one at a time.
    values: Assignment,
    pub typing: Typing,
    /// The assumptions that it was searched for.
    pub formulas: Vec<Formula>,
    /// False if the arithmetic was beyond the budget, so that the values may be wrong.
    pub decided: bool,
}

impl Model {
    pub fn mentions(&self, unknown: Expr) -> bool {
        self.domains.contains_key(&unknown) || self.values.contains_key(&unknown)
    }

    /// The simplest value that the model allows an unknown.
    pub fn value(&self, logic: &Logic, unknown: Expr) -> BigInt {
        let chosen = || self.typing.tag(logic, unknown).map(BigInt::from);
        self.values.get(&unknown).cloned().or_else(chosen).unwrap_or_else(|| {
            let whole = Domain::new(logic.range(unknown));
            probe::simplest(logic, unknown, self.domains.get(&unknown).unwrap_or(&whole))
        })
    }

    pub fn bound(&self, logic: &Logic, expr: Expr) -> i128 {
        Range::bound(&self.evaluate(logic, expr))
    }

    pub fn evaluate(&self, logic: &Logic, expr: Expr) -> BigInt {
        Valuation::new(logic, |unknown| self.value(logic, unknown)).value(expr)
    }

    pub fn satisfies(&self, logic: &Logic, formula: Formula) -> bool {
        Valuation::new(logic, |unknown| self.value(logic, unknown)).holds(formula)
    }
}

/// What the oracle remembers from one question to the next.
#[derive(Default)]
pub struct Theories {
    footprints: FxHashMap<Expr, Rc<groups::Footprint>>,
    relevant: FxHashMap<Key, bool>,
    indices: FxHashMap<Key, Rc<types::ConstructorIndex>>,
    /// Made when first needed, and one for each module so that no answer hangs on build order.
    z3: Option<z3::Context>,
    scripts: FxHashMap<String, z3::Outcome>,
    probes: u64,
    pub z3_calls: u64,
    pub z3_failures: u32,
    pub z3_time: Duration,
}
