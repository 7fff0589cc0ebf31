//! IEEE numbers as ordinals: integers in the same order, so that intervals describe them too.
//!
//! +0 is 0 and −0 is −1. NaN is the one ordinal above +∞, so no interval of numbers holds it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Range;

/// An IEEE binary format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    /// 32 bits: `Float`.
    Single,
    /// 64 bits: `Double`.
    Double,
}

/// The unary ones ignore their second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOperator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// Flips the sign, of zero too.
    Negate,
    /// Clears the sign.
    Abs,
}

/// The ordinals of −0 and +0, which compare equal.
pub const ZEROS: Range = Range::new(-1, 0);

impl Precision {
    /// The bits of the exponent and of the stored fraction.
    pub fn layout(self) -> (u32, u32) {
        match self {
            Self::Single => (8, 23),
            Self::Double => (11, 52),
        }
    }

    /// The ordinal of +∞. That of −∞ is its complement.
    pub fn infinity(self) -> i128 {
        let (exponent, fraction) = self.layout();
        ((1 << exponent) - 1) << fraction
    }

    /// The one ordinal that stands for every NaN.
    pub fn nan(self) -> i128 {
        self.infinity() + 1
    }

    /// Everything but NaN.
    pub fn numbers(self) -> Range {
        Range::new(!self.infinity(), self.infinity())
    }

    /// Every ordinal, NaN included.
    pub fn range(self) -> Range {
        Range::new(!self.infinity(), self.nan())
    }

    /// Rounds to this precision first.
    pub fn ordinal(self, value: f64) -> i128 {
        let magnitude = match self {
            _ if value.is_nan() => return self.nan(),
            Self::Single => (value.abs() as f32).to_bits().into(),
            Self::Double => i128::from(value.abs().to_bits()),
        };
        if value.is_sign_negative() { !magnitude } else { magnitude }
    }

    /// The number that has this ordinal.
    pub fn value(self, ordinal: i128) -> f64 {
        match self {
            _ if ordinal < 0 => -self.value(!ordinal),
            Self::Single => f32::from_bits(ordinal as u32).into(),
            Self::Double => f64::from_bits(ordinal as u64),
        }
    }

    /// The number nearest to a fraction with a positive denominator, ties to even.
    pub fn round(self, numerator: &BigInt, denominator: &BigInt) -> i128 {
        if numerator.is_zero() {
            return 0;
        }
        if numerator.is_negative() {
            return !self.round(&-numerator, denominator);
        }
        let (exponent_bits, fraction_bits) = self.layout();
        let scaled = |power: i64| match power {
            0.. => (numerator.clone(), denominator << power),
            _ => (numerator << -power, denominator.clone()),
        };
        let estimate = numerator.bits() as i64 - denominator.bits() as i64;
        let (top, bottom) = scaled(estimate);
        let least = 2 - (1 << (exponent_bits - 1));
        let exponent = (estimate - i64::from(top < bottom)).max(least);
        let (top, bottom) = scaled(exponent - i64::from(fraction_bits));
        let (digits, rest) = top.div_rem(&bottom);
        let twice = rest * 2;
        let up = twice > bottom || (twice == bottom && digits.is_odd());
        // The hidden bit, and a carry out of the fraction, add themselves to the exponent.
        let digits = digits.to_i128().expect("at most 54 bits") + i128::from(up);
        ((i128::from(exponent - least) << fraction_bits) + digits).min(self.infinity())
    }

    /// A double has more than twice a float's digits, so rounding through it changes nothing.
    pub fn apply(self, operator: FloatOperator, left: i128, right: i128) -> i128 {
        let (left, right) = (self.value(left), self.value(right));
        self.ordinal(match operator {
            FloatOperator::Add => left + right,
            FloatOperator::Subtract => left - right,
            FloatOperator::Multiply => left * right,
            FloatOperator::Divide => left / right,
            FloatOperator::Negate => -left,
            FloatOperator::Abs => left.abs(),
        })
    }

    /// As [`super::Scalar::Order`] numbers it.
    pub fn order(self, left: i128, right: i128) -> i128 {
        self.value(left).partial_cmp(&self.value(right)).map_or(3, |order| order as i128 + 1)
    }
}
