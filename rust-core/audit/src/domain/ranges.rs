//! Sets of whole numbers, as a few intervals. Every operation may give too many, never too few.

use smallvec::{SmallVec, smallvec};

use crate::program::Operator;

/// As an end of an interval this means "no bound". No single number is this large.
pub const UNBOUNDED: i128 = 1 << 100;
/// Enough for a hole at zero, or for the characters of a small class.
const MAX_INTERVALS: usize = 8;

type Interval = (i128, i128);

/// Sorted, with a gap between neighbours.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ranges(SmallVec<[Interval; 1]>);

fn is_finite(end: i128) -> bool {
    end.abs() < UNBOUNDED
}

/// An end without a bound stays so.
fn sum(end: i128, other: i128) -> i128 {
    [end, other].into_iter().find(|&it| !is_finite(it)).unwrap_or(end + other)
}

fn hull(ends: [i128; 4]) -> Interval {
    ends.into_iter().fold((i128::MAX, i128::MIN), |(low, high), it| (low.min(it), high.max(it)))
}

impl FromIterator<Interval> for Ranges {
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Self {
        let clamp = |(low, high): Interval| {
            (low.clamp(-UNBOUNDED, UNBOUNDED - 1), high.clamp(1 - UNBOUNDED, UNBOUNDED))
        };
        let mut given: SmallVec<[Interval; 4]> =
            intervals.into_iter().filter(|it| it.0 <= it.1).map(clamp).collect();
        given.sort_unstable();
        let mut kept: SmallVec<[Interval; 1]> = SmallVec::new();
        for (low, high) in given {
            match kept.last_mut() {
                Some(last) if low <= last.1 + 1 => last.1 = last.1.max(high),
                _ => kept.push((low, high)),
            }
        }
        while kept.len() > MAX_INTERVALS {
            let holds_zero = |at: usize| kept[at - 1].1 < 0 && kept[at].0 > 0;
            let cost = |&at: &usize| (holds_zero(at), kept[at].0 - kept[at - 1].1);
            let narrowest = (1..kept.len()).min_by_key(cost).expect("there are several");
            kept[narrowest - 1].1 = kept.remove(narrowest).1;
        }
        Self(kept)
    }
}

impl Ranges {
    pub fn all() -> Self {
        Self(smallvec![(-UNBOUNDED, UNBOUNDED)])
    }

    pub fn between(low: i128, high: i128) -> Self {
        [(low, high)].into_iter().collect()
    }

    pub fn point(number: i128) -> Self {
        Self::between(number, number)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Of an empty set, more than any number.
    pub fn low(&self) -> i128 {
        self.0.first().map_or(UNBOUNDED, |it| it.0)
    }

    pub fn high(&self) -> i128 {
        self.0.last().map_or(-UNBOUNDED, |it| it.1)
    }

    pub fn only(&self) -> Option<i128> {
        Some(self.low()).filter(|&it| it == self.high())
    }

    pub fn contains(&self, number: i128) -> bool {
        self.0.iter().any(|it| it.0 <= number && number <= it.1)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).copied().collect()
    }

    pub fn intersect(&self, other: &Self) -> Self {
        self.pairwise(other, |a, b| (a.0.max(b.0), a.1.min(b.1)))
    }

    pub fn without(&self, number: i128) -> Self {
        self.intersect(&[(-UNBOUNDED, number - 1), (number + 1, UNBOUNDED)].into_iter().collect())
    }

    pub fn shifted(&self, by: i128) -> Self {
        self.0.iter().map(|it| (sum(it.0, by), sum(it.1, by))).collect()
    }

    /// Covers both, and jumps so far that it cannot go on growing: to a threshold, or to no bound.
    pub fn widen(&self, new: &Self, thresholds: &[i128]) -> Self {
        let both = self.union(new);
        if both == *self {
            return both;
        }
        let below = thresholds.iter().rev().copied().find(|&it| it <= both.low());
        let above = thresholds.iter().copied().find(|&it| it >= both.high());
        let low = if both.low() < self.low() { below.unwrap_or(-UNBOUNDED) } else { both.low() };
        let high = if both.high() > self.high() { above.unwrap_or(UNBOUNDED) } else { both.high() };
        let whole = Self::between(low, high);
        if both.contains(0) { whole } else { whole.without(0) }
    }

    fn pairwise(&self, other: &Self, combine: impl Fn(Interval, Interval) -> Interval) -> Self {
        let combine = &combine;
        self.0.iter().flat_map(|&a| other.0.iter().map(move |&b| combine(a, b))).collect()
    }

    /// On unbounded integers. A division by zero has no result.
    pub fn operate(&self, operator: Operator, other: &Self) -> Self {
        if let (Some(left), Some(right)) = (self.only(), other.only())
            && let Some(result) = exactly(operator, left, right)
        {
            return Self::point(result);
        }
        let anything = (-UNBOUNDED, UNBOUNDED);
        match operator {
            Operator::Add => self.pairwise(other, |a, b| (sum(a.0, b.0), sum(a.1, b.1))),
            Operator::Subtract => self.pairwise(other, |a, b| (sum(a.0, -b.1), sum(a.1, -b.0))),
            Operator::Multiply => self.pairwise(other, product),
            Operator::Quot | Operator::Div => {
                self.pairwise(&other.without(0), |a, b| quotient(operator, a, b))
            }
            Operator::Mod => self.pairwise(&other.without(0), |a, b| match b.0 > 0 {
                true if a.0 >= 0 && a.1 < b.0 => a,
                true if a.0 >= 0 => (0, sum(b.1, -1).min(a.1)),
                true => (0, sum(b.1, -1)),
                false => (sum(b.0, 1), 0),
            }),
            Operator::Rem => self.pairwise(&other.without(0), |a, b| {
                let most = sum(b.1.max(-b.0), -1);
                (a.0.clamp(-most, 0), a.1.clamp(0, most))
            }),
            Operator::And => self.pairwise(other, |a, b| {
                let masks = [a, b].into_iter().filter(|it| it.0 >= 0);
                masks.map(|it| it.1).min().map_or(anything, |most| (0, most))
            }),
            Operator::ShiftLeft | Operator::ShiftRight => self.pairwise(other, |a, b| {
                let power = |count: i128| 1 << count.clamp(0, 100);
                match operator {
                    _ if b.0 < 0 => anything,
                    Operator::ShiftLeft => product(a, (power(b.0.min(99)), power(b.1))),
                    _ => quotient(Operator::Div, a, (power(b.0.min(99)), power(b.1))),
                }
            }),
        }
    }
}

fn product(a: Interval, b: Interval) -> Interval {
    hull([(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|it| it.0.saturating_mul(it.1)))
}

/// The divisor has one sign.
fn quotient(operator: Operator, a: Interval, b: Interval) -> Interval {
    hull([(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|(left, right)| {
        match is_finite(left) {
            true => exactly(operator, left, right).expect("the divisor is not zero"),
            false => left * right.signum(),
        }
    }))
}

/// None if there is no result, or if it is too large to hold.
pub fn exactly(operator: Operator, left: i128, right: i128) -> Option<i128> {
    let floored = || Some(left.checked_div(right)? - i128::from(left % right * right.signum() < 0));
    let count = u32::try_from(right).ok().filter(|&it| it < 100);
    let result = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left.checked_mul(right)?,
        Operator::Quot => left.checked_div(right)?,
        Operator::Rem => left.checked_rem(right)?,
        Operator::Div => floored()?,
        Operator::Mod => left - floored()? * right,
        Operator::And => left & right,
        Operator::ShiftLeft => left.checked_mul(1 << count?)?,
        Operator::ShiftRight => left >> count?,
    };
    Some(result).filter(|&it| is_finite(it))
}

/// What a number comes to in a type with these bounds. In an unbounded type it stays as it is.
pub fn wrapped(number: i128, (low, high): Interval) -> i128 {
    if is_finite(high) { (number - low).rem_euclid(high - low + 1) + low } else { number }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operation_covers_its_true_results() {
        use Operator::*;
        let ends = [-UNBOUNDED, -7, -2, -1, 0, 1, 2, 5, 8, UNBOUNDED];
        let intervals = || ends.iter().flat_map(|&low| ends.map(|high| Ranges::between(low, high)));
        let members = |set: &Ranges| (-12..=12).filter(|&it| set.contains(it)).collect::<Vec<_>>();
        for operator in [Add, Subtract, Multiply, Quot, Rem, Div, Mod, And, ShiftLeft, ShiftRight] {
            for (a, b) in intervals().flat_map(|a| intervals().map(move |b| (a.clone(), b))) {
                let claimed = a.operate(operator, &b);
                for (x, y) in members(&a)
                    .into_iter()
                    .flat_map(|x| members(&b).into_iter().map(move |y| (x, y)))
                {
                    let result = exactly(operator, x, y);
                    assert!(result.is_none_or(|it| claimed.contains(it)), "{x} {operator:?} {y}");
                }
            }
        }
    }

    #[test]
    fn division_rounds_as_haskell_does() {
        let results = [Operator::Div, Operator::Mod, Operator::Quot, Operator::Rem];
        assert_eq!(results.map(|it| exactly(it, -7, 2)), [-4, 1, -3, -1].map(Some));
        assert_eq!(results.map(|it| exactly(it, 7, -2)), [-4, -1, -3, 1].map(Some));
    }

    #[test]
    fn widening_keeps_the_hole_at_zero() {
        let widened = Ranges::point(-1).widen(&Ranges::point(3), &[0, 10]);
        assert_eq!(widened, Ranges::between(-1, 10).without(0));
    }
}
