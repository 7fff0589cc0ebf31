//! Intervals of integers.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// Inclusive. A bound of `±INFINITY` is no bound; any other lies within `±(LIMIT + 1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    /// The least member.
    pub low: i128,
    /// The greatest member.
    pub high: i128,
}

impl Range {
    /// Stands for the lack of a bound.
    pub const INFINITY: i128 = 1 << 120;
    /// Far above any machine word, and far enough below infinity that sums do not reach it.
    pub const LIMIT: i128 = 1 << 100;
    /// Every integer.
    pub const ALL: Self = Self::new(-Self::INFINITY, Self::INFINITY);

    /// Empty if `low` is above `high`.
    pub const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    /// This value alone.
    pub const fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    /// With no upper bound.
    pub const fn at_least(low: i128) -> Self {
        Self::new(low, Self::INFINITY)
    }

    /// With no lower bound.
    pub const fn at_most(high: i128) -> Self {
        Self::new(-Self::INFINITY, high)
    }

    /// A range that holds the given one and keeps to the limit.
    #[inline]
    pub fn around(low: i128, high: i128) -> Self {
        Self {
            low: if low < -Self::LIMIT { -Self::INFINITY } else { low.min(Self::LIMIT) },
            high: if high > Self::LIMIT { Self::INFINITY } else { high.max(-Self::LIMIT) },
        }
    }

    /// A number as a bound: itself, or an infinity if it is beyond every finite bound.
    #[inline]
    pub fn bound(value: &BigInt) -> i128 {
        let beyond = if value.is_negative() { -Self::INFINITY } else { Self::INFINITY };
        value.to_i128().unwrap_or(beyond).clamp(-Self::INFINITY, Self::INFINITY)
    }

    /// Whether it has no member.
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether it has both bounds.
    pub fn is_finite(self) -> bool {
        self.low > -Self::INFINITY && self.high < Self::INFINITY
    }

    /// Its member, if it has just one.
    pub fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether the value is a member.
    pub fn holds(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }

    /// Whether the other's bounds lie within its own.
    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The intersection.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The least interval that holds both.
    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The negation of each member.
    pub fn negate(self) -> Self {
        Self::new(-self.high, -self.low)
    }

    /// The greatest absolute value of a member.
    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// How a member can compare with one of the other: 0, 1 or 2 for less, equal or greater.
    pub fn order(self, other: Self) -> Self {
        Self::new(
            i128::from(self.low >= other.high) + i128::from(self.low > other.high),
            2 - i128::from(self.high <= other.low) - i128::from(self.high < other.low),
        )
    }

    /// The image under an increasing map of bounds, unless that would pass the limit.
    pub fn map(
        self,
        low: impl FnOnce(i128) -> Option<i128>,
        high: impl FnOnce(i128) -> Option<i128>,
    ) -> Option<Self> {
        let finite =
            |bound: Option<i128>| bound.filter(|it| it.unsigned_abs() < Self::LIMIT as u128);
        Some(Self {
            low: if self.low == -Self::INFINITY { self.low } else { finite(low(self.low))? },
            high: if self.high == Self::INFINITY { self.high } else { finite(high(self.high))? },
        })
    }

    /// Each member plus a constant, unless that would pass the limit.
    pub fn shift(self, by: i128) -> Option<Self> {
        self.map(|low| low.checked_add(by), |high| high.checked_add(by))
    }
}
