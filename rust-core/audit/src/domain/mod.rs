//! Sets of values: all that is known of an argument or a result.
//!
//! Note [If it is defined]. Every set holds ⊥, at every depth, and says only what a value is *if* it
//! is evaluated to the end. So a field with no value does not make its constructor impossible, and
//! a list has two bounds that are not a range: it has no `[]` before `shortest`, and no cell after
//! `longest`. An endless list and one that ends in ⊥ both satisfy every lower bound.
//!
//! Note [Anything has escaped]. [`Value::ANYTHING`] is whatever code that the audit cannot see could
//! make or has been given. So each value that is lost in it *escapes*: its functions are then called
//! with anything, and its closed constructors are recorded, to be found again by a match on anything.

mod cells;
mod coarse;
mod latent;
mod lattice;
pub mod ranges;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::program::{CodeId, ExprId, FamilyId, PlaceId, Program};
use cells::{Cell, Cells};
pub use cells::{Cut, Reader, Store};
use ranges::Ranges;

pub const ENDLESS: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

impl Value {
    /// Only ⊥.
    pub const NOTHING: Self = Self(0);
    pub const ANYTHING: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Nothing,
    Anything,
    Number(Ranges),
    List(List),
    /// Sorted, with one entry for each code and count of arguments.
    Terms(Rc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List {
    pub shortest: u32,
    pub longest: u32,
    pub head: Value,
    /// Every element but the first.
    pub rest: Value,
    /// The string literal that it is.
    pub literal: Option<ExprId>,
}

/// A constructor, function or instance, with the arguments that it has so far.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub code: CodeId,
    pub arguments: Rc<[Value]>,
}

impl Shape {
    pub fn parts(&self) -> impl Iterator<Item = Value> {
        let (list, terms) = match self {
            Self::List(list) => (Some([list.head, list.rest]), &[][..]),
            Self::Terms(terms) => (None, &terms[..]),
            _ => (None, &[][..]),
        };
        list.into_iter().flatten().chain(terms.iter().flat_map(|it| it.arguments.iter().copied()))
    }
}

impl Term {
    pub fn key(&self) -> (CodeId, usize) {
        (self.code, self.arguments.len())
    }
}

impl List {
    pub const EMPTY: Self = Self::of(0, 0, Value::NOTHING);
    const UNDEFINED: Self = Self::of(ENDLESS, 0, Value::NOTHING);

    pub const fn of(shortest: u32, longest: u32, element: Value) -> Self {
        Self { shortest, longest, head: element, rest: element, literal: None }
    }

    /// Of those that have one.
    pub fn tail(self) -> Self {
        let less = |it: u32| if it == ENDLESS { it } else { it.saturating_sub(1) };
        Self::of(less(self.shortest), less(self.longest), self.rest)
    }
}

/// A value is its shape or what any of its cells holds.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Entry {
    shape: Shape,
    cells: Rc<[Cell]>,
}

#[derive(Clone, Copy)]
struct Traits {
    height: u32,
    /// It has a latent place somewhere.
    is_armed: bool,
    /// It holds something that unseen code could not make, so that it matters if it escapes.
    is_live: bool,
}

pub struct Values<'p> {
    program: &'p Program,
    entries: IndexSet<Entry, FxBuildHasher>,
    traits: Vec<Traits>,
    joins: FxHashMap<(Value, Value), Value>,
    cells: Cells,
    escaped: Vec<Value>,
    flows: Vec<(Value, Store)>,
    triggered: Vec<PlaceId>,
    released: Vec<PlaceId>,
    /// The work done so far.
    pub steps: u64,
}

impl<'p> Values<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (entries, traits, joins, cells, escaped, flows, triggered, released, steps) =
            Default::default();
        let mut values = Self {
            program,
            entries,
            traits,
            joins,
            cells,
            escaped,
            flows,
            triggered,
            released,
            steps,
        };
        values.make(Shape::Nothing);
        values.make(Shape::Anything);
        values
    }

    fn entry(&self, value: Value) -> &Entry {
        &self.entries[value.0 as usize]
    }

    fn traits(&self, value: Value) -> Traits {
        self.traits[value.0 as usize]
    }

    fn intern(&mut self, entry: Entry) -> Value {
        self.steps += 1;
        let (index, new) = self.entries.insert_full(entry);
        if new {
            let Entry { shape, cells } = &self.entries[index];
            let is_live = |it: &Term| self.program[it.code].is_live;
            let own = Traits {
                height: 0,
                is_armed: cells.iter().any(|it| matches!(it, Cell::Throws(_))),
                is_live: !cells.is_empty()
                    || matches!(shape, Shape::Terms(it) if it.iter().any(is_live)),
            };
            let all = shape.parts().map(|it| self.traits(it)).fold(own, |all, part| Traits {
                height: all.height.max(part.height + 1),
                is_armed: all.is_armed || part.is_armed,
                is_live: all.is_live || part.is_live,
            });
            self.traits.push(all);
        }
        Value(index as u32)
    }

    fn with_cells(&mut self, shape: Shape, mut cells: Vec<Cell>) -> Value {
        cells.sort_unstable();
        cells.dedup();
        self.intern(Entry { shape, cells: cells.into() })
    }

    pub fn make(&mut self, shape: Shape) -> Value {
        let shape = match shape {
            Shape::Number(ranges) if ranges.is_empty() => Shape::Nothing,
            Shape::Terms(terms) if terms.is_empty() => Shape::Nothing,
            Shape::List(list) if list.longest == 0 && list.shortest > 0 => Shape::Nothing,
            Shape::List(List { shortest, longest, head, rest, literal }) => Shape::List(List {
                literal,
                shortest: if shortest > longest { ENDLESS } else { shortest },
                longest,
                head: if longest > 0 { head } else { Value::NOTHING },
                rest: if longest > 1 { rest } else { Value::NOTHING },
            }),
            other => other,
        };
        self.intern(Entry { shape, cells: Rc::default() })
    }

    pub fn number(&mut self, ranges: Ranges) -> Value {
        self.make(Shape::Number(ranges))
    }

    pub fn list(&mut self, list: List) -> Value {
        self.make(Shape::List(list))
    }

    pub fn term(&mut self, code: CodeId, arguments: Rc<[Value]>) -> Value {
        self.make(Shape::Terms(Rc::new([Term { code, arguments }])))
    }

    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        let tail = self.as_list(tail);
        let rest = self.element(tail);
        let (shortest, longest) = (tail.shortest.saturating_add(1), tail.longest.saturating_add(1));
        self.list(List { shortest, longest, head, rest, literal: None })
    }

    pub fn append(&mut self, front: List, back: List) -> Value {
        let head = if front.shortest > 0 { front.head } else { self.join(front.head, back.head) };
        let later = if front.longest > 0 { self.element(back) } else { back.rest };
        let rest = self.join(front.rest, later);
        let shortest = match (front.shortest, back.shortest) {
            (ENDLESS, _) | (_, ENDLESS) => ENDLESS,
            (first, second) => first.saturating_add(second).min(ENDLESS / 2),
        };
        let longest = front.longest.saturating_add(back.longest);
        self.list(List { shortest, longest, head, rest, literal: None })
    }

    pub fn element(&mut self, list: List) -> Value {
        self.join(list.head, list.rest)
    }

    /// Its shape without what its cells hold, which costs nothing and may be too little.
    pub fn outline(&self, value: Value) -> &Shape {
        &self.entry(value).shape
    }

    /// Whether it holds something that unseen code could not make.
    pub fn is_live(&self, value: Value) -> bool {
        self.traits(value).is_live
    }

    /// See Note [Anything has escaped].
    pub fn escape(&mut self, value: Value) {
        if self.is_live(value) {
            self.escaped.push(value);
        }
    }

    pub fn take_escaped(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.escaped)
    }

    pub fn as_number(&mut self, value: Value) -> Ranges {
        match self.shape(value) {
            Shape::Nothing => Ranges::default(),
            Shape::Number(ranges) => ranges,
            _ => Ranges::all(),
        }
    }

    /// Contracts see a `Map` or a `Text` as a list, so the value may be of another shape.
    pub fn as_list(&mut self, value: Value) -> List {
        match self.shape(value) {
            Shape::Nothing => List::UNDEFINED,
            Shape::List(list) => list,
            _ => {
                self.escape(value);
                List::of(0, ENDLESS, Value::ANYTHING)
            }
        }
    }

    /// The constructors that a value of this family can have.
    pub fn as_data(&mut self, value: Value, family: FamilyId) -> Vec<Term> {
        let program = self.program;
        let is_member = |it: &Term| {
            program.constructor(it.code).is_some_and(|it| it.family == family)
                && it.arguments.len() == program[it.code].arity
        };
        match self.shape(value) {
            Shape::Nothing => Vec::new(),
            Shape::Terms(terms) if terms.iter().all(is_member) => terms.to_vec(),
            shape => {
                let unseen = program[family].constructors.iter();
                let unseen = unseen.filter_map(|&it| self.unseen(it)).collect::<Vec<_>>();
                let own = if let Shape::Terms(terms) = &shape { &terms[..] } else { &[] };
                let own: Vec<_> = own.iter().filter(|it| is_member(it)).cloned().collect();
                self.escape(value);
                self.merge_terms(&unseen, &own, None)
            }
        }
    }

    /// A constructor as unseen code could hand it over, if it could.
    pub fn unseen(&mut self, code: CodeId) -> Option<Term> {
        if !self.program.constructor(code)?.closed {
            return Some(Term {
                code,
                arguments: vec![Value::ANYTHING; self.program[code].arity].into(),
            });
        }
        let escaped = self.escaped_with(code);
        if let Shape::Terms(terms) = self.shape(escaped) { terms.first().cloned() } else { None }
    }
}
