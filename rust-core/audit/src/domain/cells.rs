//! Keeps values finite. The deep parts of a value move to a cell, which stands for them from then on.
//!
//! A cell belongs to one function and one family, and the parts of what it holds refer to it in turn.
//! So "no `Guarded` anywhere in what `lower` returns" is just the contents of a cell. Cells only grow,
//! and whoever has read one is woken when it does.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Entry, List, Shape, Term, Value, Values};
use crate::program::{CodeId, FamilyId, PlaceId};

/// How deep the program's own constructors and functions are kept, and how deep lists and tuples.
const OWN_DEPTH: usize = 5;
const ANY_DEPTH: usize = 8;
/// How often a cell grows by plain union before it widens.
const PATIENCE: u32 = 6;
const THRESHOLDS: [i128; 5] = [-1, 0, 1, 255, 0x10_FFFF];

/// The solver's number for the work in hand.
pub type Reader = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Store(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Cell {
    Holds(Store),
    /// It holds no value. `latent` has the meaning.
    Throws(PlaceId),
}

/// Where a value is being kept, and so whose cells take its deep parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cut {
    Argument(CodeId),
    Result(CodeId),
    /// What a result tells of an argument.
    Learnt(CodeId),
    /// See Note [Anything has escaped].
    Escaped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    List,
    Data(FamilyId),
    Code(CodeId),
    Field(CodeId, usize),
}

struct Contents {
    value: Value,
    growths: u32,
    readers: IndexSet<Reader, FxBuildHasher>,
}

#[derive(Default)]
pub(super) struct Cells {
    all: IndexMap<(Cut, Sort), Contents, FxBuildHasher>,
    cuts: FxHashMap<(Value, Cut), Value>,
    reader: Reader,
    woken: Vec<Reader>,
}

impl Values<'_> {
    /// Says who reads from now on, and gives back who did before.
    pub fn read_as(&mut self, reader: Reader) -> Reader {
        std::mem::replace(&mut self.cells.reader, reader)
    }

    pub fn take_woken(&mut self) -> Vec<Reader> {
        std::mem::take(&mut self.cells.woken)
    }

    /// As [`Self::shape`], for one who does not evaluate it.
    pub fn shape_if_defined(&mut self, value: Value) -> Shape {
        let entry = self.entry(value).clone();
        if entry.cells.is_empty() {
            return entry.shape;
        }
        let mut whole = self.make(entry.shape);
        for cell in entry.cells.iter() {
            let Cell::Holds(store) = cell else { continue };
            let contents = &mut self.cells.all[store.0 as usize];
            contents.readers.insert(self.cells.reader);
            let held = contents.value;
            whole = self.join(whole, held);
        }
        self.outline(whole).clone()
    }

    /// A value that covers this one, and has a bounded depth.
    pub fn cut(&mut self, value: Value, cut: Cut) -> Value {
        if self.traits(value).height == 0 {
            return value;
        }
        if let Some(&known) = self.cells.cuts.get(&(value, cut)) {
            return known;
        }
        // A helper such as a rotation often relies on its caller's match one level further down.
        let repeats = if matches!(cut, Cut::Argument(_)) { 2 } else { 1 };
        let result = self.trim(value, cut, repeats, &mut Vec::new());
        self.cells.cuts.insert((value, cut), result);
        result
    }

    /// And whether it is a library's constructor.
    pub(super) fn sort(&self, term: &Term) -> (Sort, bool) {
        match self.program.constructor(term.code) {
            Some(it) if term.arguments.len() == self.program[term.code].arity => {
                (Sort::Data(it.family), self.program[it.family].standard)
            }
            _ => (Sort::Code(term.code), false),
        }
    }

    fn trim(&mut self, value: Value, cut: Cut, repeats: usize, path: &mut Vec<Sort>) -> Value {
        if self.traits(value).height == 0 {
            return value;
        }
        let Entry { shape, cells } = self.entry(value).clone();
        let mut cells = cells.to_vec();
        let shape = match shape {
            Shape::List(list) if path.len() >= ANY_DEPTH => {
                let list = self.trim_list(list, cut, 1, &mut Vec::new());
                cells.push(self.store(cut, Sort::List, Shape::List(list)));
                Shape::Nothing
            }
            Shape::List(list) => Shape::List(self.trim_list(list, cut, repeats, path)),
            Shape::Terms(terms) => {
                let mut kept = Vec::new();
                for term in terms.iter() {
                    let (sort, is_standard) = self.sort(term);
                    let repeated = path.iter().filter(|&&it| it == sort).count() >= repeats;
                    let is_deep = match is_standard {
                        true => path.len() >= ANY_DEPTH,
                        false => repeated || path.len() >= OWN_DEPTH,
                    };
                    if is_deep && !term.arguments.is_empty() {
                        let term = self.trim_term(term, cut, 1, &mut Vec::new());
                        cells.push(self.store(cut, sort, Shape::Terms(Rc::new([term]))));
                    } else {
                        kept.push(self.trim_term(term, cut, repeats, path));
                    }
                }
                if kept.is_empty() { Shape::Nothing } else { Shape::Terms(kept.into()) }
            }
            other => other,
        };
        self.with_cells(shape, cells)
    }

    fn trim_list(&mut self, list: List, cut: Cut, repeats: usize, path: &mut Vec<Sort>) -> List {
        path.push(Sort::List);
        let head = self.trim(list.head, cut, repeats, path);
        let rest =
            if list.rest == list.head { head } else { self.trim(list.rest, cut, repeats, path) };
        path.pop();
        List { head, rest, ..list }
    }

    fn trim_term(&mut self, term: &Term, cut: Cut, repeats: usize, path: &mut Vec<Sort>) -> Term {
        path.push(self.sort(term).0);
        let arguments =
            term.arguments.iter().map(|&it| self.trim(it, cut, repeats, path)).collect();
        path.pop();
        Term { code: term.code, arguments }
    }

    pub(super) fn store_for(&mut self, cut: Cut, sort: Sort) -> Store {
        let entry = self.cells.all.entry((cut, sort));
        let store = Store(entry.index() as u32);
        entry.or_insert(Contents {
            value: Value::NOTHING,
            growths: 0,
            readers: IndexSet::default(),
        });
        store
    }

    pub(super) fn cut_of(&self, store: Store) -> Cut {
        self.cells.all.get_index(store.0 as usize).expect("it was made").0.0
    }

    fn store(&mut self, cut: Cut, sort: Sort, shape: Shape) -> Cell {
        let (store, value) = (self.store_for(cut, sort), self.make(shape));
        self.grow(store, value);
        Cell::Holds(store)
    }

    pub(super) fn grow(&mut self, store: Store, more: Value) {
        self.release(more);
        let Contents { value: old, growths, .. } = self.cells.all[store.0 as usize];
        let new = match growths < PATIENCE {
            true => self.join(old, more),
            false => self.widen(old, more, &THRESHOLDS),
        };
        if new != old {
            let contents = &mut self.cells.all[store.0 as usize];
            (contents.value, contents.growths) = (new, growths + 1);
            self.cells.woken.extend(contents.readers.drain(..));
        }
    }
}
