//! The primitive types, and the interval that each one's values fill.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::{Precision, Range};

/// A machine integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    /// Its size, the sign included.
    pub bits: u8,
    /// In two's complement, if so.
    pub signed: bool,
}

impl Width {
    /// How many values it has.
    pub fn period(self) -> i128 {
        1 << self.bits
    }

    /// From `minBound` to `maxBound`.
    pub fn range(self) -> Range {
        let low = if self.signed { -self.period() / 2 } else { 0 };
        Range::new(low, low + self.period() - 1)
    }

    /// What is left of a value after overflow.
    pub fn wrap(self, value: &BigInt) -> BigInt {
        if value.to_i128().is_some_and(|it| self.range().holds(it)) {
            return value.clone();
        }
        let low = self.range().low;
        (value - low).mod_floor(&self.period().into()) + low
    }
}

/// A primitive type. A boxed type and the unboxed one inside it have the same sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// Wraps around.
    Machine(Width),
    /// Has no bounds.
    Integer,
    /// Has no upper bound.
    Natural,
    /// A code point.
    Char,
    /// Held as its ordinal: see [`crate::float`].
    Float(Precision),
}

impl Sort {
    /// All of its values.
    pub fn range(self) -> Range {
        match self {
            Self::Machine(width) => width.range(),
            Self::Integer => Range::ALL,
            Self::Natural => Range::at_least(0),
            Self::Char => Range::new(0, 0x10_FFFF),
            Self::Float(precision) => precision.range(),
        }
    }

    /// None unless it is a float.
    pub fn precision(self) -> Option<Precision> {
        match self {
            Self::Float(precision) => Some(precision),
            _ => None,
        }
    }

    /// Whether it is a whole number, which a character is not.
    pub fn is_integral(self) -> bool {
        matches!(self, Self::Machine(_) | Self::Integer | Self::Natural)
    }
}
