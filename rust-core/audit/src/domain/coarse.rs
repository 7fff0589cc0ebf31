//! Rougher ways to keep a value than [`Values::cut`], which leave it fewer ways to grow.

use super::cells::{Cell, Cut, Sort, Store};
use super::{Entry, List, Shape, Term, Value, Values};
use crate::program::{CodeId, Kind};

/// How deep lists and tuples are kept in one field, and how deep a dictionary.
const STANDARD_DEPTH: u32 = 4;
const DICTIONARY_DEPTH: u32 = 4;

impl Values<'_> {
    /// A value that covers this one, in which each field of the program's own constructors and functions
    /// is a cell of the cut. The parts get there by [`Self::pour`].
    pub fn flatten(&mut self, value: Value, cut: Cut) -> Value {
        self.flatten_at(value, cut, 0)
    }

    /// Those that wait to be poured.
    pub fn take_flows(&mut self) -> Vec<(Value, Store)> {
        std::mem::take(&mut self.flows)
    }

    /// To a cell, or else to unseen code.
    pub fn send(&mut self, value: Value, target: Option<Store>) {
        match target {
            Some(store)
                if self.entry(value).cells[..] == [Cell::Holds(store)]
                    && *self.outline(value) == Shape::Nothing => {}
            Some(store) => self.flows.push((value, store)),
            None => self.escape(value),
        }
    }

    /// Its shape and each of its cells, as values.
    pub fn pieces(&mut self, value: Value) -> Vec<Value> {
        let Entry { shape, cells } = self.entry(value).clone();
        let own = (shape != Shape::Nothing).then(|| self.make(shape));
        own.into_iter()
            .chain(cells.iter().map(|&it| self.with_cells(Shape::Nothing, vec![it])))
            .collect()
    }

    pub fn pour(&mut self, shape: Shape, store: Store) {
        let value = self.make(shape);
        let flat = self.flatten(value, self.cut_of(store));
        self.grow(store, flat);
    }

    fn flatten_at(&mut self, value: Value, cut: Cut, depth: u32) -> Value {
        if self.is_leaf(value) {
            return value;
        }
        if depth >= STANDARD_DEPTH {
            return self.deposit(value, cut, Sort::List);
        }
        let shape = match self.shape(value) {
            Shape::List(list) => {
                let [head, rest] =
                    [list.head, list.rest].map(|it| self.flatten_at(it, cut, depth + 1));
                Shape::List(List { head, rest, ..list })
            }
            Shape::Terms(terms) => {
                let is_alone = terms.len() == 1;
                Shape::Terms(
                    terms.iter().map(|it| self.flatten_term(it, cut, depth, is_alone)).collect(),
                )
            }
            other => other,
        };
        self.make(shape)
    }

    fn flatten_term(&mut self, term: &Term, cut: Cut, depth: u32, is_alone: bool) -> Term {
        self.steps += 1 + term.arguments.len() as u64;
        let is_standard =
            self.sort(term).1 || (is_alone && self.program.instance(term.code).is_some());
        let field = |(index, &value)| match is_standard || self.is_leaf(value) {
            true => self.flatten_at(value, cut, depth + 1),
            false => self.deposit(value, cut, Sort::Field(term.code, index)),
        };
        Term { code: term.code, arguments: term.arguments.iter().enumerate().map(field).collect() }
    }

    fn is_leaf(&self, value: Value) -> bool {
        self.traits(value).height == 0 && self.entry(value).cells.is_empty()
    }

    fn deposit(&mut self, value: Value, cut: Cut, sort: Sort) -> Value {
        let store = self.store_for(cut, sort);
        self.send(value, Some(store));
        self.with_cells(Shape::Nothing, vec![Cell::Holds(store)])
    }

    /// Records that unseen code holds a value with a closed constructor.
    pub fn hand_over(&mut self, term: &Term) {
        let Term { code, arguments } = self.flatten_term(term, Cut::Escaped, 0, true);
        let (store, value) =
            (self.store_for(Cut::Escaped, Sort::Code(code)), self.term(code, arguments));
        self.grow(store, value);
    }

    pub(super) fn escaped_with(&mut self, constructor: CodeId) -> Value {
        let store = self.store_for(Cut::Escaped, Sort::Code(constructor));
        self.with_cells(Shape::Nothing, vec![Cell::Holds(store)])
    }

    /// A value that covers this one, and knows only so many of its levels. The rest escapes.
    /// Dictionaries and places are few, and are kept.
    pub fn truncate(&mut self, value: Value, levels: u32) -> Value {
        let (program, deeper) = (self.program, levels.saturating_sub(1));
        let is_small = self.traits(value).height <= DICTIONARY_DEPTH;
        let is_kept = |term: &Term| match program[term.code].kind {
            Kind::Instance(_) | Kind::Throw(_) => is_small && self.entry(value).cells.is_empty(),
            Kind::Constructor(_) => levels > 0,
            _ => levels > 0 && term.arguments.is_empty(),
        };
        let is_known = match self.outline(value) {
            Shape::Terms(terms) => terms.iter().all(is_kept),
            _ => levels > 0,
        };
        let shape = match if is_known { self.shape(value) } else { Shape::Anything } {
            Shape::List(list) => {
                let [head, rest] = [list.head, list.rest].map(|it| self.truncate(it, deeper));
                Shape::List(List { head, rest, ..list })
            }
            Shape::Terms(terms) => {
                let term = |it: &Term| {
                    let arguments = it.arguments.iter().map(|&it| self.truncate(it, deeper));
                    Term { code: it.code, arguments: arguments.collect() }
                };
                Shape::Terms(terms.iter().map(term).collect())
            }
            Shape::Anything => {
                self.escape(value);
                Shape::Anything
            }
            other => other,
        };
        self.make(shape)
    }
}
