//! Collections for the many walks that visit only a few things, and so need not allocate.

use std::hash::Hash;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// Up to here, looking at each item is faster than hashing.
const FEW: usize = 16;

/// A vector that allocates only once it has more than a few items.
pub type Stack<T> = SmallVec<[T; FEW]>;

/// A set that keeps the order of insertion.
pub struct SmallSet<T> {
    items: Stack<T>,
    /// Empty until there are more than a few.
    index: FxHashSet<T>,
}

impl<T> Default for SmallSet<T> {
    fn default() -> Self {
        Self { items: Stack::new(), index: FxHashSet::default() }
    }
}

impl<T: Copy + Eq + Hash> SmallSet<T> {
    /// Whether it is new.
    pub fn insert(&mut self, item: T) -> bool {
        let new = if self.items.len() < FEW {
            !self.items.contains(&item)
        } else {
            if self.index.is_empty() {
                self.index.extend(&self.items);
            }
            self.index.insert(item)
        };
        if new {
            self.items.push(item);
        }
        new
    }

    /// The members, in the order in which they came.
    pub fn into_items(self) -> Stack<T> {
        self.items
    }
}
