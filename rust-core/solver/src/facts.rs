//! What is known of each expression on its own: an interval with holes, which can be undone.
//!
//! "Is not `K`" is a hole, so a type's other constructors are never listed.

use std::collections::BTreeMap;

use airtight_logic::{Expr, Formula, Logic, Range, View};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// Never empty, and neither end of the hull is in a hole.
#[derive(Clone, Debug)]
pub struct Domain {
    /// No value lies outside this.
    pub hull: Range,
    /// From low to high bound. No two touch. They may lie outside the hull.
    holes: BTreeMap<i128, i128>,
}

impl Domain {
    /// The whole interval, with no holes.
    pub fn new(hull: Range) -> Self {
        Self { hull, holes: BTreeMap::new() }
    }

    /// Whether the value is inside the hull and in no hole.
    pub fn holds(&self, value: i128) -> bool {
        self.hull.holds(value) && self.hole_at(value).is_none()
    }

    /// The holes within the hull, in rising order.
    pub fn holes(&self) -> impl Iterator<Item = Range> {
        self.holes.range(self.hull.low..=self.hull.high).map(|(&low, &high)| Range::new(low, high))
    }

    /// The intervals between the holes, in order.
    pub fn pieces(&self) -> impl Iterator<Item = Range> {
        let lows = std::iter::once(self.hull.low).chain(self.holes().map(|hole| hole.high + 1));
        let highs = self.holes().map(|hole| hole.low - 1).chain([self.hull.high]);
        lows.zip(highs).map(|(low, high)| Range::new(low, high))
    }

    /// The members nearest to a value, from below and from above.
    pub fn neighbours(&self, value: i128) -> [i128; 2] {
        let value = value.clamp(self.hull.low, self.hull.high);
        self.hole_at(value).map_or([value; 2], |hole| [hole.low - 1, hole.high + 1])
    }

    fn hole_at(&self, value: i128) -> Option<Range> {
        let (&low, &high) = self.holes.range(..=value).next_back()?;
        (value <= high).then_some(Range::new(low, high))
    }

    /// Whether the value must lie in the range, or cannot.
    fn decides(&self, range: Range) -> Option<bool> {
        let common = self.hull.meet(range);
        let excluded =
            common.is_empty() || self.hole_at(common.low).is_some_and(|it| it.covers(common));
        if excluded { Some(false) } else { (common == self.hull).then_some(true) }
    }
}

enum Change {
    Created,
    Hull(usize, Range),
    HoleAdded(usize, i128),
    HoleRemoved(usize, Range),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Narrowing {
    Redundant,
    Narrowed,
    /// Nothing was changed.
    Contradictory,
}

/// The domain of each expression that has been narrowed, with a record for undoing that.
#[derive(Default)]
pub struct Facts {
    pub(crate) domains: IndexMap<Expr, Domain, FxBuildHasher>,
    trail: Vec<Change>,
}

impl Facts {
    /// The present state, for [`undo`](Self::undo).
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back every narrowing since the mark.
    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Created => _ = self.domains.pop(),
                Change::Hull(index, hull) => self.domains[index].hull = hull,
                Change::HoleAdded(index, low) => _ = self.domains[index].holes.remove(&low),
                Change::HoleRemoved(index, hole) => {
                    _ = self.domains[index].holes.insert(hole.low, hole.high)
                }
            }
        }
    }

    /// What is known of the expression, if anything has been learned of it.
    pub fn learned(&self, expr: Expr) -> Option<&Domain> {
        self.domains.get(&expr)
    }

    /// An interval that holds every value left to the expression.
    #[inline]
    pub fn hull(&self, logic: &Logic, expr: Expr) -> Range {
        self.domains.get(&expr).map_or(logic.range(expr), |domain| domain.hull)
    }

    /// The values left to the expression: its whole range, if it was never narrowed.
    pub fn domain(&self, logic: &Logic, expr: Expr) -> std::borrow::Cow<'_, Domain> {
        use std::borrow::Cow;
        self.domains
            .get(&expr)
            .map_or_else(|| Cow::Owned(Domain::new(logic.range(expr))), Cow::Borrowed)
    }

    /// The formula's truth, if the facts decide it within a few levels of its top.
    pub fn glance(&self, logic: &Logic, formula: Formula) -> Option<bool> {
        self.truth(logic, formula, 3)
    }

    fn truth(&self, logic: &Logic, formula: Formula, depth: u8) -> Option<bool> {
        let (left, right, decisive) = match logic.view(formula) {
            View::Constant(truth) => return Some(truth),
            View::Inside(expr, range) => return self.domains.get(&expr)?.decides(range),
            View::Outside(expr, range) => {
                return self.domains.get(&expr)?.decides(range).map(|it| !it);
            }
            View::And(left, right) => (left, right, false),
            View::Or(left, right) => (left, right, true),
        };
        let depth = depth.checked_sub(1)?;
        match self.truth(logic, left, depth) {
            Some(truth) if truth == decisive => Some(decisive),
            Some(_) => self.truth(logic, right, depth),
            None => self.truth(logic, right, depth).filter(|&truth| truth == decisive),
        }
    }

    /// Learns that the expression lies in the range, or if not `inside` that it does not.
    pub fn narrow(&mut self, logic: &Logic, expr: Expr, range: Range, inside: bool) -> Narrowing {
        match self.domain(logic, expr).decides(range) {
            Some(truth) if truth == inside => return Narrowing::Redundant,
            Some(_) => return Narrowing::Contradictory,
            None => {}
        }
        let entry = self.domains.entry(expr);
        let index = entry.index();
        let domain = entry.or_insert_with(|| {
            self.trail.push(Change::Created);
            Domain::new(logic.range(expr))
        });
        let old = domain.hull;
        let hull = match inside {
            true => old.meet(range),
            false if range.low <= old.low => Range::new(range.high + 1, old.high),
            false if range.high >= old.high => Range::new(old.low, range.low - 1),
            false => {
                let mut hole = range;
                while let Some((&low, &high)) = domain.holes.range(..=hole.high + 1).next_back()
                    && high + 1 >= hole.low
                {
                    domain.holes.remove(&low);
                    self.trail.push(Change::HoleRemoved(index, Range::new(low, high)));
                    hole = hole.join(Range::new(low, high));
                }
                domain.holes.insert(hole.low, hole.high);
                self.trail.push(Change::HoleAdded(index, hole.low));
                return Narrowing::Narrowed;
            }
        };
        self.trail.push(Change::Hull(index, old));
        domain.hull = Range::new(domain.neighbours(hull.low)[1], domain.neighbours(hull.high)[0]);
        Narrowing::Narrowed
    }
}
