//! The set of numbers around one value of a domain, as a formula and in words.

use airtight_logic::{Expr, Formula, Logic, Range, Sort, float};
use airtight_solver::Domain;
use num_bigint::BigInt;

use crate::syntax::number;

/// Excluded values that are listed before an ellipsis.
const MAX_LISTED: usize = 8;

/// An interval less some single values.
pub struct Bounds {
    pub range: Range,
    holes: Vec<Range>,
    sort: Sort,
}

impl Bounds {
    /// The part of the domain that holds the value and is cut by nothing wider than one number.
    pub fn around(value: i128, domain: &Domain, sort: Sort) -> Self {
        let mut bounds = Self { range: domain.hull, holes: Vec::new(), sort };
        for hole in domain.holes() {
            match hole {
                _ if bounds.is_one_number(hole) => bounds.holes.push(hole),
                Range { high, .. } if high < value => bounds.range.low = high + 1,
                Range { low, .. } => bounds.range.high = bounds.range.high.min(low - 1),
            }
        }
        // NaN is beyond every bound, so it can share a row only with the whole line.
        if let Some(precision) = sort.precision().filter(|it| bounds.range != it.range()) {
            let side =
                if value == precision.nan() { Range::point(value) } else { precision.numbers() };
            bounds.range = bounds.range.meet(side);
        }
        bounds.holes.retain(|&hole| bounds.range.covers(hole));
        bounds
    }

    /// One of the literals if the value is, and otherwise all but them.
    pub fn by_literals(value: i128, literals: &[i128], whole: Range, sort: Sort) -> Self {
        let widen = |it| {
            if sort.precision().is_some() && float::ZEROS.holds(it) {
                float::ZEROS
            } else {
                Range::point(it)
            }
        };
        let mut holes: Vec<_> = literals.iter().map(|&it| widen(it)).collect();
        holes.sort_by_key(|hole| hole.low);
        holes.dedup();
        let inside = holes.iter().filter(|hole| whole.covers(**hole)).count() as i128;
        if holes.iter().any(|hole| hole.holds(value))
            || whole.high - whole.low < inside + MAX_LISTED as i128
        {
            return Self { range: widen(value), holes: Vec::new(), sort };
        }
        Self { range: sort.range(), holes, sort }
    }

    fn is_one_number(&self, range: Range) -> bool {
        range.single().is_some() || (self.sort.precision().is_some() && range == float::ZEROS)
    }

    /// The number, if there is just one and a literal can match it.
    pub fn literal(&self) -> Option<i128> {
        let finite = self.sort.precision().is_none_or(|it| it.value(self.range.high).is_finite());
        (self.is_one_number(self.range) && finite).then_some(self.range.high)
    }

    pub fn formula(&self, logic: &mut Logic, expr: Expr) -> Formula {
        let mut parts = vec![logic.within(expr, self.range)];
        parts.extend(self.holes.iter().map(|&hole| !logic.within(expr, hole)));
        logic.all(&parts)
    }

    /// Conditions on the subject. Bounds that `whole` has anyway are left out.
    pub fn conditions(&self, subject: &str, whole: Range) -> Vec<String> {
        let show = |value: i128| number(&BigInt::from(value), self.sort).0;
        let (Range { low, high }, precision) = (self.range, self.sort.precision());
        if precision.is_some_and(|it| self.range == Range::point(it.nan())) {
            return vec![format!(
                "isNaN {}",
                if subject.contains(' ') { format!("({subject})") } else { subject.to_owned() }
            )];
        }
        if self.is_one_number(self.range) {
            return vec![format!("{subject} == {}", show(high))];
        }
        // Of `> 0` and `>= 1`, the one with the plainer number is the likelier to be in the source.
        let bound = |operator: &str, inclusive: i128, exclusive: i128| {
            let [inclusive, exclusive] = [inclusive, exclusive]
                .map(|it| if precision.is_some() && it == -1 { 0 } else { it });
            let plainness =
                |it: i128| (show(it).trim_end_matches('0').len(), it % 10 != 0, it.abs());
            match plainness(exclusive) < plainness(inclusive) {
                true => format!("{subject} {operator} {}", show(exclusive)),
                false => format!("{subject} {operator}= {}", show(inclusive)),
            }
        };
        let whole = precision.map_or(whole, float::Precision::numbers);
        let mut conditions = Vec::new();
        conditions.extend((low > whole.low).then(|| bound(">", low, low - 1)));
        conditions.extend((high < whole.high).then(|| bound("<", high, high + 1)));
        if !self.holes.is_empty() {
            conditions.push(none_of(subject, self.holes.iter().map(|hole| show(hole.high))));
        }
        conditions
    }
}

pub fn none_of(subject: &str, excluded: impl ExactSizeIterator<Item = String>) -> String {
    let more = if excluded.len() > MAX_LISTED { ", ..." } else { "" };
    format!(
        "{subject} is not one of {{{}{more}}}",
        excluded.take(MAX_LISTED).collect::<Vec<_>>().join(", ")
    )
}
