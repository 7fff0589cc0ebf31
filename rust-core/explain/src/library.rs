//! Builds values of the libraries' types that agree with a model. See Note [Models].
//!
//! A model says little of order, so keys are sorted and made distinct here. That can spoil the
//! value, which the evaluator finds out when it runs it.

use airtight_haskell::{Entries, Levity, Model, Node, Operation, Recoding};
use airtight_logic::{Aspect, Formula, Operator, Sort, Term};
use airtight_wire::Con;
use indexmap::IndexSet;
use num_traits::Signed;

use crate::syntax::placeholder;
use crate::types::{Bare, dress, strip, typed_fields};
use crate::values::{Builder, MAX_LENGTH, Value};

/// An element, and for a map the key's value.
#[derive(Clone, Copy)]
struct Entry {
    /// What the model knows of it, if anything.
    source: Option<Term>,
    key: Value,
}

impl Builder<'_, '_> {
    pub(crate) fn library_value(
        &mut self,
        value: Term,
        model: Model,
        bare: &Bare,
    ) -> Option<Value> {
        let types = bare.family.as_ref().map_or(&[][..], |it| &it.1);
        let contents = self.eval.contents(model, value);
        let (cells, elements) = self.walk(contents)?;
        let last = cells[cells.len() - 1];
        let more = self.length_of(last).unwrap_or(0);
        let count = elements.len() + usize::try_from(more).ok().filter(|_| more <= MAX_LENGTH)?;
        let elements = match model.entries() {
            Some(entries) => self.entries((model, entries), types, (&cells, &elements), count)?,
            None => (0..count)
                .map(|index| {
                    self.element(model, elements.get(index).copied(), types.first().copied())
                })
                .collect(),
        };
        let end = self.eval.empty_list();
        let (plain, written): (Vec<_>, Vec<_>) =
            elements.iter().map(|it| (it.plain, it.written)).unzip();
        let [plain, written] = [plain, written].map(|elements| {
            let list = self.eval.list(&elements, end);
            self.eval.holding(model, list)
        });
        Some(Value { plain, written })
    }

    /// The cells whose constructor the model has chosen and the one after them, and their elements.
    /// None if they form a ring.
    fn walk(&mut self, mut cell: Term) -> Option<(Vec<Term>, Vec<Term>)> {
        let (cons, mut cells, mut elements) = (self.eval.cons(), IndexSet::new(), Vec::new());
        loop {
            cell = self.taken(cell);
            cells.insert(cell).then_some(())?;
            if self.constructor_of(cell) != Some(cons) {
                return Some((cells.into_iter().collect(), elements));
            }
            elements.push(self.eval.field(cell, cons, 0));
            cell = self.eval.field(cell, cons, 1);
        }
    }

    fn element(&mut self, model: Model, known: Option<Term>, ty: Option<Term>) -> Value {
        let element = known.unwrap_or_else(|| self.eval.terms.fresh(Levity::Lifted));
        if !model.is_string() {
            return self.value(element, ty);
        }
        let code = self.eval.number(element, Sort::Char);
        let character = self.number(Sort::Char, code).plain;
        let recoding = if model.is_bytes() { Recoding::LowByte } else { Recoding::Unicode };
        let character = self.eval.recode(recoding, character);
        Value { plain: character, written: character }
    }

    fn entries(
        &mut self,
        (model, kind): (Model, Entries),
        types: &[Term],
        (cells, elements): (&[Term], &[Term]),
        count: usize,
    ) -> Option<Vec<Value>> {
        let pair = Con { family: self.eval.builtins().pair, index: 0 };
        let order = match types.first() {
            Some(&ty) if !model.has_int_keys() => Some(ty),
            _ => model.has_int_keys().then(|| self.eval.terms.make(Node::Erased)),
        };
        let (mut entries, mut absent) = (Vec::new(), Vec::new());
        for &element in elements {
            let key =
                if kind == Entries::Pairs { self.eval.field(element, pair, 0) } else { element };
            entries.push(Entry { source: Some(element), key: self.key(key, order) });
        }
        for (leaf, key) in self.searches(Operation::Member(kind), cells) {
            let key = self.key(key, order);
            match self.constructor_of(leaf).map(|con| con.index) {
                Some(1) => entries.push(Entry { source: None, key }),
                Some(_) => absent.push(key),
                None => {}
            }
        }
        let mut sorted = Vec::new();
        for entry in entries {
            // A search stops at the first greater key, and so lets the model put its own after that.
            if entry.source.is_none() || !self.is_among(order, entry.key, &absent) {
                self.place(&mut sorted, entry, order)?;
            }
        }
        let greatest = sorted.last().map(|it| it.key.plain);
        for step in 0..(count + absent.len() + sorted.len()) as u32 {
            let Some(key) =
                (sorted.len() < count).then(|| self.other_key(order, greatest, step)).flatten()
            else {
                break;
            };
            if !self.is_among(order, key, &absent) {
                self.place(&mut sorted, Entry { source: None, key }, order)?;
            }
        }
        if kind == Entries::Keys {
            return Some(sorted.into_iter().map(|it| it.key).collect());
        }
        let looked_up = self.searches(Operation::ValueAt, cells);
        let with_value = |Entry { source, key }| {
            let named = looked_up.iter().find(|it| {
                let other = self.key(it.1, order);
                other.plain == key.plain || self.order_of(order, key, other) == Some(1)
            });
            let value = match (named, source) {
                (Some(&(leaf, _)), _) => leaf,
                (None, Some(entry)) => self.eval.field(entry, pair, 1),
                (None, None) => self.eval.terms.fresh(Levity::Lifted),
            };
            let value = self.whole_value(value, types.last().copied());
            Value {
                plain: self.eval.terms.con(pair, &[key.plain, value.plain]),
                written: self.eval.terms.con(pair, &[key.written, value.written]),
            }
        };
        Some(sorted.into_iter().map(with_value).collect())
    }

    /// The leaves that search one of these cells, each with its key.
    fn searches(&self, operation: Operation, cells: &[Term]) -> Vec<(Term, Term)> {
        let search = |leaf| {
            let (own, arguments) = self.eval.as_operation(leaf)?;
            let &[_, _, key, list] = &*arguments else { return None };
            (own == operation && cells.contains(&list)).then_some((leaf, key))
        };
        let mut found: Vec<_> = self.leaves().filter_map(search).collect();
        found.sort_unstable();
        found
    }

    fn key(&mut self, key: Term, order: Option<Term>) -> Value {
        if order.is_none_or(|ty| self.eval.terms[ty] != Node::Erased) {
            return self.whole_value(key, order);
        }
        let number = self.eval.number(key, self.eval.int());
        self.number(self.eval.int(), number)
    }

    /// The index of `LT`, `EQ` or `GT`, if the order is understood.
    fn order_of(&mut self, order: Option<Term>, left: Value, right: Value) -> Option<i128> {
        let ty = order.filter(|&ty| self.eval.has_total_order(ty))?;
        self.eval.refuel();
        let outcome = self.eval.compare_keys(ty, left.plain, right.plain);
        let tag = self.eval.tag(outcome, self.eval.builtins().ordering);
        self.eval.logic.as_small(tag).filter(|_| self.eval.defined(outcome) == Formula::TRUE)
    }

    fn is_among(&mut self, order: Option<Term>, key: Value, keys: &[Value]) -> bool {
        keys.iter().any(|&it| self.order_of(order, key, it) == Some(1))
    }

    /// Adds an entry in its place, unless its key is there. None if the place cannot be told.
    fn place(&mut self, sorted: &mut Vec<Entry>, entry: Entry, order: Option<Term>) -> Option<()> {
        let mut position = sorted.len();
        while let Some(before) = position.checked_sub(1).map(|it| sorted[it].key) {
            match if before.plain == entry.key.plain {
                1
            } else {
                self.order_of(order, entry.key, before)?
            } {
                0 => position -= 1,
                1 => return Some(()),
                _ => break,
            }
        }
        sorted.insert(position, entry);
        Some(())
    }

    /// One of a series of distinct keys, which for numbers starts at the greatest so far.
    fn other_key(
        &mut self,
        order: Option<Term>,
        greatest: Option<Term>,
        step: u32,
    ) -> Option<Value> {
        let fresh = self.eval.terms.fresh(Levity::Lifted);
        let (first, bare) = (self.key(fresh, order), strip(self.eval, &self.model.typing, order));
        let letters = |it: &mut Self| {
            let (letter, end) = (it.eval.constant(b'a', Sort::Char), it.eval.empty_list());
            it.eval.list(&vec![letter; step as usize], end)
        };
        let plain = match self.eval.terms[greatest.unwrap_or(first.plain)].clone() {
            Node::Scalar(number, Some(sort)) if sort.precision().is_none() => {
                let next = self.eval.logic.offset(Operator::Add, number, step);
                sort.range().covers(self.eval.logic.range(next)).then_some(())?;
                self.eval.terms.make(Node::Scalar(next, Some(sort)))
            }
            Node::Con(Con { family, .. }, _) if self.eval.catalog.family(family).enumeration => {
                self.eval.catalog.family(family).constructors.get(step as usize)?;
                self.eval.terms.con(Con { family, index: step }, &[])
            }
            Node::Con(con, _) if Model::of(con.family).is_some_and(Model::is_string) => {
                let letters = letters(self);
                self.eval.terms.con(con, &[letters])
            }
            _ if self.is_string(&bare) => letters(self),
            _ => return (step == 0).then_some(first),
        };
        Some(Value { plain, written: dress(self.eval, &bare, plain) })
    }

    fn is_string(&self, bare: &Bare) -> bool {
        let character = Node::TypeConstructor(self.eval.builtins().char);
        bare.family.as_ref().is_some_and(|(family, arguments)| {
            *family == self.eval.builtins().list && self.eval.terms[arguments[0]] == character
        })
    }

    /// A ratio in lowest terms, written as a division.
    pub(crate) fn ratio(&mut self, value: Term, con: Con, bare: &Bare) -> Option<Value> {
        let fields = typed_fields(self.eval, value, con, bare);
        let component = fields[0].1.and_then(|ty| self.eval.terms.as_family(ty));
        let sort = match component {
            Some((family, _)) => self.eval.catalog.family(family).sort,
            None => self
                .eval
                .logic
                .find(fields[0].0, Aspect::Value(Sort::Integer))
                .map(|_| Sort::Integer),
        };
        let sort = sort.filter(|it| it.is_integral())?;
        let [top, bottom] = [0, 1].map(|index| {
            let number = self.eval.number(fields[index].0, sort);
            self.model.evaluate(&self.eval.logic, number)
        });
        let bottom = if bottom.is_positive() { bottom } else { 1.into() };
        let plain = self.eval.lowest_terms(con, &top, &bottom, sort);
        let [top, bottom] = [0, 1].map(|index| self.eval.field(plain, con, index));
        let written = if bottom == self.eval.constant(1, sort) {
            top
        } else {
            let divide = placeholder(self.eval, "/");
            self.eval.terms.apply(divide, &[top, bottom])
        };
        Some(Value { plain, written })
    }
}
