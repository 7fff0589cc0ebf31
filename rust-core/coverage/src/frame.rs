//! The values under scrutiny, and what patterns have done with them.

use airtight_logic::{Expr, Formula, Sort, Term};
use airtight_runtime::fault;
use airtight_wire::{Handle, Key, Literal, Slot};

use crate::MAX_STEPS;
use crate::outcomes::Test;

/// What a pattern did with a value.
#[derive(Clone)]
pub enum Look {
    /// Tested it for a constructor of this family.
    Family(Key),
    /// Compared it with this number or character.
    Literal(Sort, Expr),
    /// An overloaded literal, and when it matches.
    Overloaded(Literal, Formula),
    /// A synonym, and its outcome.
    Synonym(Key, Term),
    /// An empty case, for which every constructor is missing.
    Everything,
}

/// The values under scrutiny in one match or block, and what its steps did with them.
#[derive(Default)]
pub struct Frame {
    slots: Vec<Term>,
    pub tests: Vec<Test>,
    pub looks: Vec<(Term, Look)>,
    pub names: Vec<(Term, Key)>,
    pub redundant_bangs: Vec<Handle>,
    /// A guard said that its clause is dead on purpose.
    pub deliberate: bool,
}

impl Frame {
    /// With these values in its first slots.
    pub fn new(slots: &[Term]) -> Self {
        Self { slots: slots.to_vec(), ..Self::default() }
    }

    pub fn get(&self, slot: Slot) -> Term {
        *self
            .slots
            .get(slot as usize)
            .unwrap_or_else(|| fault::internal("a slot is read before it is filled"))
    }

    pub fn set(&mut self, slot: Slot, value: Term) {
        if slot as usize > 4 * MAX_STEPS {
            fault::internal("a slot is out of range");
        }
        self.slots.resize(self.slots.len().max(slot as usize + 1), value);
        self.slots[slot as usize] = value;
    }
}
