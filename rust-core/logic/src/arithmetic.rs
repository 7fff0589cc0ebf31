//! Building expressions and comparisons, folding whatever constants and ranges decide.

use airtight_runtime::stack::deep;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::{Expr, FloatOperator, Formula, Logic, Precision, Range, Scalar, Width, float};

/// An operation on integers of any size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// Division that rounds down.
    Div,
    /// Its remainder, with the divisor's sign.
    Mod,
    /// Division that rounds towards zero.
    Quot,
    /// Its remainder, with the dividend's sign.
    Rem,
    /// Bitwise, in two's complement.
    And,
    /// Bitwise, in two's complement.
    Or,
    /// Bitwise, in two's complement.
    Xor,
    /// Both shifts take the count modulo 64.
    ShiftLeft,
    /// Keeps the sign.
    ShiftRight,
}

const SHIFT_COUNTS: Range = Range::new(0, 63);

/// A set of outcomes of [`Scalar::Order`]. None of them holds of NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation(pub Range);

impl Relation {
    /// `<`
    pub const LESS: Self = Self(Range::point(0));
    /// `<=`
    pub const AT_MOST: Self = Self(Range::new(0, 1));
    /// `==`
    pub const EQUAL: Self = Self(Range::point(1));
    /// `>=`
    pub const AT_LEAST: Self = Self(Range::new(1, 2));
    /// `>`
    pub const GREATER: Self = Self(Range::point(2));

    /// The same relation with its operands swapped.
    pub fn flip(self) -> Self {
        Self(Range::new(2 - self.0.high, 2 - self.0.low))
    }
}

impl Operator {
    /// The exact result. Dividing by zero gives zero.
    pub fn apply(self, left: &BigInt, right: &BigInt) -> BigInt {
        match self {
            Self::Div | Self::Mod | Self::Quot | Self::Rem if right.is_zero() => BigInt::ZERO,
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Div => left.div_floor(right),
            Self::Mod => left.mod_floor(right),
            Self::Quot => left / right,
            Self::Rem => left % right,
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left << shift_count(right),
            Self::ShiftRight => left >> shift_count(right),
        }
    }

    /// `And`, `Or` or `Xor`.
    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }

    /// In either direction.
    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    /// The shift as an operation with a power of two.
    pub fn unshifted(self) -> Self {
        if self == Self::ShiftLeft { Self::Multiply } else { Self::Div }
    }

    fn commutes(self) -> bool {
        self.is_bitwise() || matches!(self, Self::Add | Self::Multiply)
    }

    /// Holds every result for operands in these ranges.
    pub fn range(self, left: Range, right: Range) -> Range {
        let unsigned = left.low >= 0 && right.low >= 0;
        match self {
            Self::Add => Range::around(left.low + right.low, left.high + right.high),
            Self::Subtract => Self::Add.range(left, right.negate()),
            Self::Multiply => {
                let corners = [left.low, left.high]
                    .map(|a| [right.low, right.high].map(|b| Range::point(a.saturating_mul(b))));
                let hull = corners.as_flattened().iter().fold(corners[0][0], |a, b| a.join(*b));
                Range::around(hull.low, hull.high)
            }
            Self::Div | Self::Quot if left.is_finite() && right.low > 0 => {
                let low = left.low.min(0).div_euclid(right.low);
                Range::new(low, left.high.max(0) / right.low)
            }
            Self::Div | Self::Quot if unsigned => Range::new(0, left.high),
            Self::Div | Self::Quot => Range::around(-left.magnitude(), left.magnitude()),
            Self::Mod => Range::around((right.low + 1).min(0), (right.high - 1).max(0)),
            Self::Rem => {
                let most = (right.magnitude() - 1).max(0);
                Range::around(-most, most).meet(left.join(Range::point(0)))
            }
            Self::And if unsigned => Range::new(0, left.high.min(right.high)),
            Self::And if left.low >= 0 => Range::new(0, left.high),
            Self::And if right.low >= 0 => Range::new(0, right.high),
            Self::And | Self::Or | Self::Xor => {
                let both = left.join(right);
                let span = (both.high.max(!both.low) as u128 + 1).next_power_of_two() as i128;
                Range::around(if unsigned { 0 } else { -span }, span - 1)
            }
            Self::ShiftLeft | Self::ShiftRight => {
                let counts = if SHIFT_COUNTS.covers(right) { right } else { SHIFT_COUNTS };
                self.unshifted().range(left, Range::new(1 << counts.low, 1 << counts.high))
            }
        }
    }
}

fn shift_count(count: &BigInt) -> u8 {
    (count & BigInt::from(SHIFT_COUNTS.high)).to_u8().expect("six bits")
}

impl Logic {
    /// An integer.
    pub fn constant(&mut self, value: impl Into<BigInt>) -> Expr {
        let value = value.into();
        let bound = Range::bound(&value);
        self.scalar(Scalar::Constant(value, None), Range::around(bound, bound), None)
    }

    /// The float with this ordinal.
    pub fn float(&mut self, precision: Precision, ordinal: i128) -> Expr {
        let precision = Some(precision);
        self.scalar(Scalar::Constant(ordinal.into(), precision), Range::point(ordinal), precision)
    }

    /// The value, if the expression has folded to one.
    pub fn as_constant(&self, expr: Expr) -> Option<&BigInt> {
        match &self[expr] {
            Scalar::Constant(value, _) => Some(value),
            _ => None,
        }
    }

    /// The value, if it is a constant that can be the bound of a [`Range`].
    pub fn as_small(&self, expr: Expr) -> Option<i128> {
        self.as_constant(expr)?.to_i128().filter(|it| it.unsigned_abs() < Range::LIMIT as u128)
    }

    /// `yes` where the condition holds, and `no` elsewhere.
    pub fn choose(&mut self, condition: Formula, yes: Expr, no: Expr) -> Expr {
        match condition {
            _ if yes == no => yes,
            Formula::TRUE => yes,
            Formula::FALSE => no,
            _ => {
                let range = self.range(yes).join(self.range(no));
                self.scalar(Scalar::If(condition, yes, no), range, self.precision(yes))
            }
        }
    }

    /// 1 if the formula holds, else 0.
    pub fn indicator(&mut self, formula: Formula) -> Expr {
        let (one, zero) = (self.constant(1), self.constant(0));
        self.choose(formula, one, zero)
    }

    /// The exact result, which never wraps around.
    pub fn binary(&mut self, operator: Operator, left: Expr, right: Expr) -> Expr {
        // An `Integer` squared in a loop would otherwise fill the memory.
        const MAX_FOLDED_BITS: u64 = 1 << 16;
        match (self.as_constant(left), self.as_constant(right)) {
            (Some(a), Some(b)) if a.bits() + b.bits() < MAX_FOLDED_BITS => {
                return self.constant(operator.apply(a, b));
            }
            (Some(_), None) if operator.commutes() => return self.binary(operator, right, left),
            (None, None) if operator.commutes() && right < left => {
                return self.binary(operator, right, left);
            }
            _ => {}
        }
        let unsigned = self.range(left).low >= 0 && self.range(right).low >= 0;
        match (operator, self.as_small(right)) {
            (Operator::Add | Operator::Or | Operator::Xor, Some(0))
            | (Operator::Multiply | Operator::Div | Operator::Quot, Some(1)) => left,
            (Operator::Subtract, Some(value)) => self.offset(Operator::Add, left, -value),
            (Operator::And, Some(mask)) if mask >= 0 && mask & (mask + 1) == 0 => {
                self.offset(Operator::Mod, left, mask + 1)
            }
            (Operator::Mod, Some(modulus))
                if Range::new(0, modulus - 1).covers(self.range(left)) =>
            {
                left
            }
            _ if operator.is_shift() && !SHIFT_COUNTS.covers(self.range(right)) => {
                let count = self.offset(Operator::And, right, SHIFT_COUNTS.high);
                self.binary(operator, left, count)
            }
            (_, Some(count)) if operator.is_shift() => {
                self.offset(operator.unshifted(), left, 1_i128 << count)
            }
            (Operator::Quot, _) if unsigned => self.binary(Operator::Div, left, right),
            (Operator::Rem, _) if unsigned => self.binary(Operator::Mod, left, right),
            _ => {
                let range = operator.range(self.range(left), self.range(right));
                self.scalar(Scalar::Binary(operator, left, right), range, None)
            }
        }
    }

    /// [`Logic::binary`] with a constant on the right.
    pub fn offset(&mut self, operator: Operator, left: Expr, right: impl Into<BigInt>) -> Expr {
        let right = self.constant(right);
        self.binary(operator, left, right)
    }

    /// Zero less the expression.
    pub fn negate(&mut self, expr: Expr) -> Expr {
        let zero = self.constant(0);
        self.binary(Operator::Subtract, zero, expr)
    }

    /// The expression as a machine integer of this width would hold it.
    pub fn wrap(&mut self, width: Width, expr: Expr) -> Expr {
        match self[expr] {
            _ if width.range().covers(self.range(expr)) => expr,
            Scalar::Constant(ref value, _) => self.constant(width.wrap(value)),
            Scalar::Wrap(wider, inner) if wider.bits >= width.bits => self.wrap(width, inner),
            _ => self.scalar(Scalar::Wrap(width, expr), width.range(), None),
        }
    }

    /// IEEE arithmetic at the precision of `left`, which must be a float.
    pub fn float_operation(&mut self, operator: FloatOperator, left: Expr, right: Expr) -> Expr {
        let precision = self.precision(left).expect("a floating-point operand");
        match (self.as_small(left), self.as_small(right)) {
            (Some(a), Some(b)) => self.float(precision, precision.apply(operator, a, b)),
            _ => self.scalar(
                Scalar::Float(operator, left, right),
                precision.range(),
                Some(precision),
            ),
        }
    }

    /// How the two compare, as [`Scalar::Order`] numbers it.
    pub fn order(&mut self, left: Expr, right: Expr) -> Expr {
        let (a, b) = (self.range(left), self.range(right));
        let range = match self.precision(left) {
            Some(precision) => match (self.as_small(left), self.as_small(right)) {
                (Some(a), Some(b)) => return self.constant(precision.order(a, b)),
                _ => Range::new(0, 3),
            },
            None => match (self.as_constant(left), self.as_constant(right)) {
                (Some(a), Some(b)) => return self.constant(a.cmp(b) as i8 + 1),
                _ => a.order(b),
            },
        };
        self.scalar(Scalar::Order(left, right), range, None)
    }

    /// That `left` stands in the relation to `right`. Nothing does to NaN, and the two zeros are equal.
    pub fn compare(&mut self, left: Expr, relation: Relation, right: Expr) -> Formula {
        let precision = self.precision(left);
        let ordered = precision.map_or(Range::ALL, Precision::numbers);
        if let Some(value) = self.as_small(right) {
            let equal = match precision {
                Some(_) if !ordered.holds(value) => return Formula::FALSE,
                Some(_) if float::ZEROS.holds(value) => float::ZEROS,
                _ => Range::point(value),
            };
            let low = [ordered.low, equal.low, equal.high + 1][relation.0.low as usize];
            let high = [equal.low - 1, equal.high, ordered.high][relation.0.high as usize];
            self.within(left, Range::new(low, high))
        } else if left == right {
            if relation.0.holds(1) { self.within(left, ordered) } else { Formula::FALSE }
        } else if self.as_small(left).is_some() || right < left {
            self.compare_flipped(left, relation, right)
        } else {
            let order = self.order(left, right);
            self.within(order, relation.0)
        }
    }

    fn compare_flipped(&mut self, left: Expr, relation: Relation, right: Expr) -> Formula {
        if self.as_small(left).is_some() {
            return self.compare(right, relation.flip(), left);
        }
        let order = self.order(right, left);
        self.within(order, relation.flip().0)
    }

    /// That the expression has this value; for a float, this ordinal.
    pub fn equals(&mut self, expr: Expr, value: i128) -> Formula {
        self.within(expr, Range::point(value))
    }

    /// That the expression lies in the range, said of its operands where that is exact.
    pub fn within(&mut self, expr: Expr, range: Range) -> Formula {
        let whole = self.range(expr);
        let range = range.meet(whole);
        if range.is_empty() || range == whole {
            return (range == whole).into();
        }
        match self[expr] {
            Scalar::Constant(ref value, _) => return range.holds(Range::bound(value)).into(),
            Scalar::Unknown(..) | Scalar::Order(..) => return self.atom(expr, range),
            _ => {}
        }
        if let Some(&formula) = self.split.get(&(expr, range)) {
            return formula;
        }
        let formula = deep(|| self.invert(expr, range)).unwrap_or_else(|| self.atom(expr, range));
        self.split.insert((expr, range), formula);
        formula
    }

    /// Restates an interval on an expression as intervals on its operands, where that is exact.
    fn invert(&mut self, expr: Expr, range: Range) -> Option<Formula> {
        let (operand, range) = match self[expr] {
            Scalar::If(condition, yes, no) => {
                let (yes, no) = (self.within(yes, range), self.within(no, range));
                return Some(self.either(condition, yes, no));
            }
            Scalar::Binary(Operator::Add, left, right) => {
                (left, range.shift(-self.as_small(right)?)?)
            }
            Scalar::Binary(Operator::Subtract, left, right) => {
                (right, range.negate().shift(self.as_small(left)?)?)
            }
            Scalar::Binary(Operator::Div, left, right) => {
                let divisor = self.as_small(right).filter(|&it| it > 0)?;
                let last = |high: i128| high.checked_mul(divisor)?.checked_add(divisor - 1);
                (left, range.map(|low| low.checked_mul(divisor), last)?)
            }
            Scalar::Wrap(width, inner) if self.is_one_to_one(inner) => {
                let period = width.period();
                let reach = width.range().shift(-period)?.join(width.range().shift(period)?);
                if !reach.covers(self.range(inner)) {
                    return None;
                }
                let turns = [range, range.shift(period)?, range.shift(-period)?];
                let turns = turns.map(|turn| self.within(inner, turn));
                return Some(self.any(&turns));
            }
            _ => return None,
        };
        Some(self.within(operand, range))
    }

    fn is_one_to_one(&self, expr: Expr) -> bool {
        let unknown = |expr| matches!(self[expr], Scalar::Unknown(..));
        match self[expr] {
            Scalar::Binary(Operator::Add, left, right) => {
                unknown(left) && self.as_small(right).is_some()
            }
            Scalar::Binary(Operator::Subtract, left, right) => {
                unknown(right) && self.as_small(left).is_some()
            }
            _ => unknown(expr),
        }
    }
}
