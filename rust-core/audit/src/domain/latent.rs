//! Places that throw only if some part of a value is evaluated, as in `(False, error "none")`.
//!
//! Such a place rides in the value. To look at the value's shape *triggers* it, so whatever does not
//! know of them errs on the safe side.

use super::cells::Cell;
use super::{Entry, Shape, Value, Values};
use crate::program::PlaceId;

impl Values<'_> {
    /// Takes note that the work in hand throws here.
    pub fn trigger(&mut self, place: PlaceId) {
        self.triggered.push(place);
    }

    /// Starts a new list of triggered places, and gives back the last.
    pub fn swap_triggered(&mut self, next: Vec<PlaceId>) -> Vec<PlaceId> {
        std::mem::replace(&mut self.triggered, next)
    }

    /// The places that throw whatever is evaluated.
    pub fn take_released(&mut self) -> Vec<PlaceId> {
        std::mem::take(&mut self.released)
    }

    /// A value whose evaluation may throw at these places.
    pub fn arm(&mut self, value: Value, places: &[PlaceId]) -> Value {
        if value == Value::ANYTHING || places.is_empty() {
            self.triggered.extend(places);
            return value;
        }
        let Entry { shape, cells } = self.entry(value).clone();
        let more = places.iter().map(|&it| Cell::Throws(it));
        self.with_cells(shape, cells.iter().copied().chain(more).collect())
    }

    pub(super) fn latent(&self, value: Value) -> Vec<PlaceId> {
        let place = |cell: &Cell| if let Cell::Throws(it) = cell { Some(*it) } else { None };
        self.entry(value).cells.iter().filter_map(place).collect()
    }

    /// Triggers the places at every depth.
    pub fn detonate(&mut self, value: Value) {
        if !self.traits(value).is_armed {
            return;
        }
        self.steps += 1;
        self.triggered.extend(self.latent(value));
        let mut parts: Vec<_> = self.outline(value).parts().collect();
        parts.dedup();
        parts.into_iter().for_each(|it| self.detonate(it));
    }

    /// The same, for a value that goes where its places would be lost sight of.
    pub(super) fn release(&mut self, value: Value) {
        let outer = self.swap_triggered(Vec::new());
        self.detonate(value);
        let places = self.swap_triggered(outer);
        self.released.extend(places);
    }

    /// With all that its cells hold at present.
    pub fn shape(&mut self, value: Value) -> Shape {
        if self.traits(value).is_armed {
            self.triggered.extend(self.latent(value));
        }
        self.shape_if_defined(value)
    }
}
