//! Formulas over integers: the language in which the solver is asked.
//!
//! There is one kind of atom, "this expression lies in this interval". Whether a value is defined,
//! which constructor built it, and how two numbers are ordered are all small integers, so one set
//! of intervals serves them all. Constructors fold what they can, and with constants for inputs
//! they compute the result.
//!
//! It must never know Haskell, nor search: what does not fold is left to the solver.
//!
//! ```
//! use airtight_logic::{Aspect, Formula, Logic, Range, Sort, Term};
//!
//! let mut logic = Logic::default();
//! let n = logic.unknown(Term(0), Aspect::Value(Sort::Integer), Range::ALL);
//! let [negative, large] = [Range::at_most(-1), Range::at_least(9)].map(|it| logic.within(n, it));
//! assert_eq!(logic.and(negative, large), Formula::FALSE);
//! ```

mod arithmetic;
mod concrete;
pub mod float;
mod range;
mod sort;

use airtight_runtime::small::{SmallSet, Stack};
use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use arithmetic::{Operator, Relation};
pub use concrete::Valuation;
pub use float::{FloatOperator, Precision};
pub use range::Range;
pub use sort::{Sort, Width};

/// Something that unknowns are about. Only whoever numbered it knows what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

/// From the lowest bit: whether it is negated, whether it is an atom, and its index among its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

/// An integer expression. Equal expressions of one [`Logic`] have the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(u32);

/// A formula with its negation pushed one level down.
#[derive(Clone, Copy)]
pub enum View {
    /// Always, or never.
    Constant(bool),
    /// The expression lies in the interval.
    Inside(Expr, Range),
    /// It does not.
    Outside(Expr, Range),
    /// Both hold.
    And(Formula, Formula),
    /// At least one holds.
    Or(Formula, Formula),
}

/// What an unknown integer says about a term. All but `Defined` mean nothing if the term is ⊥.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// 1 unless the term is ⊥.
    Defined,
    /// The index of its constructor in a family.
    Tag(i64),
    /// The number or character that it is.
    Value(Sort),
    /// 1 if the term has been evaluated at this type.
    HasType(Term),
    /// 1 if the term, a type constraint, holds.
    Holds,
    /// Its place in the order of a lawful instance at this type.
    Rank(Term),
}

/// The outermost operation of an [`Expr`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// An integer; with a precision, the ordinal of a float.
    Constant(BigInt, Option<Precision>),
    /// One aspect of a term, whose value the solver may choose.
    Unknown(Term, Aspect),
    /// 0, 1 or 2 for less, equal or greater; 3 if either is NaN.
    Order(Expr, Expr),
    /// The first expression where the formula holds, and the second elsewhere.
    If(Formula, Expr, Expr),
    /// On mathematical integers. Dividing by zero gives zero.
    Binary(Operator, Expr, Expr),
    /// The value reduced to a machine integer.
    Wrap(Width, Expr),
    /// IEEE arithmetic, on ordinals.
    Float(FloatOperator, Expr, Expr),
}

#[derive(Clone, Copy)]
struct Info {
    range: Range,
    precision: Option<Precision>,
}

/// Holds each formula and expression once, and makes new ones.
pub struct Logic {
    /// The first is a placeholder, whose formula is `TRUE`.
    conjunctions: IndexSet<(Formula, Formula), FxBuildHasher>,
    atoms: IndexSet<(Expr, Range), FxBuildHasher>,
    scalars: IndexSet<Scalar, FxBuildHasher>,
    info: Vec<Info>,
    split: FxHashMap<(Expr, Range), Formula>,
}

impl Formula {
    /// Holds everywhere.
    pub const TRUE: Self = Self(0);
    /// Holds nowhere.
    pub const FALSE: Self = Self(1);

    /// Of a formula and its negation, true of exactly one: a disjunction, an `Outside`, or `FALSE`.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl std::ops::Index<Expr> for Logic {
    type Output = Scalar;

    #[inline]
    fn index(&self, expr: Expr) -> &Scalar {
        &self.scalars[expr.0 as usize]
    }
}

impl Default for Logic {
    fn default() -> Self {
        Self {
            conjunctions: IndexSet::from_iter([(Formula::TRUE, Formula::TRUE)]),
            atoms: IndexSet::default(),
            scalars: IndexSet::default(),
            info: Vec::new(),
            split: FxHashMap::default(),
        }
    }
}

impl Logic {
    /// The formula's outermost connective.
    pub fn view(&self, formula: Formula) -> View {
        let index = formula.0 as usize / 4;
        match formula.0 % 4 {
            _ if formula.0 < 2 => View::Constant(formula == Formula::TRUE),
            0 => View::And(self.conjunctions[index].0, self.conjunctions[index].1),
            1 => View::Or(!self.conjunctions[index].0, !self.conjunctions[index].1),
            2 => View::Inside(self.atoms[index].0, self.atoms[index].1),
            _ => View::Outside(self.atoms[index].0, self.atoms[index].1),
        }
    }

    /// Every value that the expression can take lies in here.
    pub fn range(&self, expr: Expr) -> Range {
        self.info[expr.0 as usize].range
    }

    /// Present if the expression is a floating-point number.
    pub fn precision(&self, expr: Expr) -> Option<Precision> {
        self.info[expr.0 as usize].precision
    }

    /// An aspect of a term, of which nothing is known but its range.
    pub fn unknown(&mut self, term: Term, aspect: Aspect, range: Range) -> Expr {
        let precision = match aspect {
            Aspect::Value(sort) => sort.precision(),
            _ => None,
        };
        self.scalar(Scalar::Unknown(term, aspect), range, precision)
    }

    /// The unknown, if any formula has mentioned it.
    pub fn find(&self, term: Term, aspect: Aspect) -> Option<Expr> {
        self.scalars.get_index_of(&Scalar::Unknown(term, aspect)).map(|index| Expr(index as u32))
    }

    /// That an unknown which is 0 or 1 is 1.
    pub fn proposition(&mut self, term: Term, aspect: Aspect) -> Formula {
        let unknown = self.unknown(term, aspect, Range::new(0, 1));
        self.within(unknown, Range::point(1))
    }

    /// Conjunction. Two intervals on one expression become one.
    pub fn and(&mut self, left: Formula, right: Formula) -> Formula {
        if left == Formula::FALSE || right == Formula::FALSE || left == !right {
            return Formula::FALSE;
        }
        if left == Formula::TRUE || left == right {
            return right;
        }
        if right == Formula::TRUE {
            return left;
        }
        if let (Some((expr, first)), Some((other, second))) =
            (self.as_interval(left), self.as_interval(right))
            && expr == other
        {
            return self.within(expr, first.meet(second));
        }
        Formula(self.conjunctions.insert_full((left, right)).0 as u32 * 4)
    }

    /// Disjunction.
    pub fn or(&mut self, left: Formula, right: Formula) -> Formula {
        !self.and(!left, !right)
    }

    /// `TRUE` if there are none.
    pub fn all(&mut self, formulas: &[Formula]) -> Formula {
        formulas.iter().rfold(Formula::TRUE, |rest, &formula| self.and(formula, rest))
    }

    /// `FALSE` if there are none.
    pub fn any(&mut self, formulas: &[Formula]) -> Formula {
        formulas.iter().rfold(Formula::FALSE, |rest, &formula| self.or(formula, rest))
    }

    /// `yes` where the condition holds, and `no` elsewhere.
    pub fn either(&mut self, condition: Formula, yes: Formula, no: Formula) -> Formula {
        match (yes, no) {
            _ if yes == no => yes,
            (Formula::TRUE, _) => self.or(condition, no),
            (_, Formula::TRUE) => self.or(!condition, yes),
            _ => {
                let (yes, no) = (self.and(condition, yes), self.and(!condition, no));
                self.or(yes, no)
            }
        }
    }

    /// Both hold, or neither.
    pub fn iff(&mut self, left: Formula, right: Formula) -> Formula {
        self.either(left, right, !right)
    }

    /// The formula as one interval, if it is an atom or the negation of a half-line.
    pub fn as_interval(&self, formula: Formula) -> Option<(Expr, Range)> {
        match self.view(formula) {
            View::Inside(expr, range) => Some((expr, range)),
            View::Outside(expr, hole) => {
                let whole = self.range(expr);
                if hole.low == whole.low {
                    Some((expr, Range::new(hole.high + 1, whole.high)))
                } else {
                    (hole.high == whole.high).then(|| (expr, Range::new(whole.low, hole.low - 1)))
                }
            }
            _ => None,
        }
    }

    /// The same formula in a form that depends less on how it was written. Only its top is changed.
    pub fn normalise(&mut self, formula: Formula) -> Formula {
        self.normalise_within(formula, &mut 64)
    }

    fn normalise_within(&mut self, formula: Formula, budget: &mut u32) -> Formula {
        match self.view(formula) {
            View::And(..) => {}
            View::Or(..) => return !self.normalise_within(!formula, budget),
            // A half-line can be written from either end.
            _ => {
                return match [formula, !formula].map(|it| self.as_interval(it)) {
                    [Some((expr, own)), Some((_, other))] if own.low < other.low => {
                        self.within(expr, own)
                    }
                    [Some(_), Some((expr, other))] => !self.within(expr, other),
                    _ => formula,
                };
            }
        }
        let (mut pending, mut parts) = (vec![formula], Vec::new());
        while let Some(part) = pending.pop() {
            *budget = budget.saturating_sub(1);
            match self.view(part) {
                _ if *budget == 0 => parts.push(part),
                View::And(left, right) => pending.extend([left, right]),
                _ => parts.push(self.normalise_within(part, budget)),
            }
        }
        parts.sort_unstable();
        parts.dedup();
        self.all(&parts)
    }

    /// The expressions that the formulas' atoms test, each once, from the left.
    pub fn tested(&self, formulas: &[Formula]) -> Stack<Expr> {
        let (mut found, mut seen) = (SmallSet::default(), SmallSet::default());
        let mut pending: Stack<_> = formulas.iter().rev().copied().collect();
        while let Some(formula) = pending.pop() {
            match self.view(formula) {
                View::Constant(_) => {}
                View::Inside(expr, _) | View::Outside(expr, _) => _ = found.insert(expr),
                View::And(left, right) | View::Or(left, right) => {
                    if seen.insert(formula.0 / 2) {
                        pending.extend([right, left]);
                    }
                }
            }
        }
        found.into_items()
    }

    /// The expressions and all their parts, each once, from the left.
    pub fn parts(&self, exprs: &[Expr]) -> Stack<Expr> {
        let mut found = SmallSet::default();
        let mut pending: Stack<_> = exprs.iter().rev().copied().collect();
        while let Some(expr) = pending.pop() {
            if !found.insert(expr) {
                continue;
            }
            match self[expr] {
                Scalar::Constant(..) | Scalar::Unknown(..) => {}
                Scalar::Wrap(_, inner) => pending.push(inner),
                Scalar::Order(left, right)
                | Scalar::Binary(_, left, right)
                | Scalar::Float(_, left, right) => pending.extend([right, left]),
                Scalar::If(condition, yes, no) => {
                    pending.extend([no, yes]);
                    pending.extend(self.tested(&[condition]).into_iter().rev());
                }
            }
        }
        found.into_items()
    }

    /// The unknowns in the expressions, with what they are about.
    pub fn unknowns(&self, exprs: &[Expr]) -> Vec<(Expr, Term, Aspect)> {
        let about = |expr| match self[expr] {
            Scalar::Unknown(term, aspect) => Some((expr, term, aspect)),
            _ => None,
        };
        self.parts(exprs).into_iter().filter_map(about).collect()
    }

    /// The unknowns on which the formulas depend.
    pub fn unknowns_in(&self, formulas: &[Formula]) -> Vec<(Expr, Term, Aspect)> {
        self.unknowns(&self.tested(formulas))
    }

    fn atom(&mut self, expr: Expr, range: Range) -> Formula {
        Formula(self.atoms.insert_full((expr, range)).0 as u32 * 4 + 2)
    }

    fn scalar(&mut self, scalar: Scalar, range: Range, precision: Option<Precision>) -> Expr {
        let (index, new) = self.scalars.insert_full(scalar);
        if new {
            self.info.push(Info { range, precision });
        }
        Expr(index as u32)
    }
}
