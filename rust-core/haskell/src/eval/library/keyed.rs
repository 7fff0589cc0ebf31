//! Sets and maps, whose contents are in the order of their keys. See Note [Models].
//!
//! Note [Lawless keys]
//! A search by an `Ord` that is not known to be a total order, such as that of `Double`, goes
//! wherever the tree's shape leads it. It finds nothing in an empty tree, and `member` and `lookup`
//! go the same way. Nothing else is known: not even that a key is found after it has been inserted.

use airtight_logic::{Formula, Operator, Term};
use airtight_wire::Con;

use super::{Elements, Model};
use crate::eval::instances::Instance;
use crate::eval::{Call, Evaluator};
use crate::term::{Entries, Node, Operation, Primitive};

/// The longest list that `fromList` looks through. Each search then tests every key.
const MAX_LISTED: usize = 32;

/// How keys are compared. These are the first two arguments of each keyed [`Operation`].
#[derive(Clone, Copy)]
struct Keys {
    /// Erased if the order is understood.
    dictionary: Term,
    /// Erased for the `Int`s of an `IntMap`.
    ty: Term,
}

impl Evaluator<'_> {
    fn keys(&mut self, call: &Call) -> Option<Keys> {
        let erased = self.terms.make(Node::Erased);
        if call.model()?.has_int_keys() {
            return Some(Keys { dictionary: erased, ty: erased });
        }
        let lawful = self.dispatch(call, 0, 0).is_some_and(|ty| self.structure(ty).ordered);
        Some(Keys {
            dictionary: if lawful { erased } else { call.dictionaries[0] },
            ty: call.types[0],
        })
    }

    fn is_lawful(&self, keys: Keys) -> bool {
        self.terms[keys.dictionary] == Node::Erased
    }

    /// Whether comparing two keys that are defined always returns.
    fn is_flat(&mut self, keys: Keys) -> bool {
        self.is_lawful(keys)
            && (self.terms[keys.ty] == Node::Erased
                || match self.instance("Ord", keys.ty) {
                    Instance::Scalar(_) => true,
                    Instance::Stock(family, _) => self.catalog.family(family).enumeration,
                    Instance::String(model) => !model.is_lazy(),
                    _ => false,
                })
    }

    /// `compare` at a type whose order is understood, or with no type at `Int`.
    pub fn compare_keys(&mut self, ty: Term, left: Term, right: Term) -> Term {
        if self.terms[ty] != Node::Erased {
            return self.compare(ty, left, right);
        }
        let [a, b] = [left, right].map(|it| self.number(it, self.int()));
        let order = self.compare_numbers(a, b);
        self.after(&[left, right], order)
    }

    /// Whether sorting keys of this type as the engine does gives the library's order.
    pub fn has_total_order(&mut self, ty: Term) -> bool {
        self.terms[ty] == Node::Erased || self.structure(ty).ordered
    }

    fn keyed(&mut self, operation: Operation, keys: Keys, operand: Term, list: Term) -> Term {
        self.operation(operation, &[keys.dictionary, keys.ty, operand, list])
    }

    fn key_of(&mut self, entries: Entries, entry: Term) -> Term {
        match entries {
            Entries::Keys => entry,
            Entries::Pairs => self.field(entry, Con { family: self.builtins.pair, index: 0 }, 0),
        }
    }

    /// One of three outcomes, as the key is less than, equal to or greater than the entry's.
    fn by_order(
        &mut self,
        (keys, entries): (Keys, Entries),
        [key, entry]: [Term; 2],
        [less, equal, greater]: [Term; 3],
    ) -> Term {
        let other = self.key_of(entries, entry);
        let order = self.compare_keys(keys.ty, key, other);
        let [is_less, is_equal] =
            [0, 1].map(|index| self.is(order, Con { family: self.builtins.ordering, index }));
        let unequal = |it: &mut Self| it.branch(is_less, |it| it.whnf(less), |it| it.whnf(greater));
        let result = self.branch(is_equal, |it| it.whnf(equal), unequal);
        self.after(&[order], result)
    }

    pub(super) fn is_member(&mut self, call: &Call, key: Term, value: Term) -> Option<Term> {
        let (model, keys) = (call.model()?, self.keys(call)?);
        let (key, contents) = (self.whnf(key), self.contents(model, value));
        let found = self.keyed(Operation::Member(model.entries()?), keys, key, contents);
        let found = self.whnf(found);
        Some(self.after(&[key, value], found))
    }

    /// Whether a map has the key, and its unevaluated value there.
    fn search(&mut self, call: &Call, key: Term, map: Term) -> Option<(Term, Term)> {
        let (found, keys) = (self.is_member(call, key, map)?, self.keys(call)?);
        let (key, contents) = (self.whnf(key), self.contents(call.model()?, map));
        Some((found, self.keyed(Operation::ValueAt, keys, key, contents)))
    }

    pub(super) fn lookup(&mut self, call: &Call, key: Term, map: Term) -> Option<Term> {
        let (found, value) = self.search(call, key, map)?;
        Some(self.just_if(found, value))
    }

    /// The value at a key, or else the fallback.
    pub(super) fn find_or(&mut self, call: &Call, [fallback, key, map]: [Term; 3]) -> Option<Term> {
        let (found, value) = self.search(call, key, map)?;
        let holds = self.is_true(found);
        let result = self.branch(holds, |it| it.whnf(value), |it| it.whnf(fallback));
        Some(self.after(&[found], result))
    }

    /// The entry that a key, or a key and a value, make; and those of them that are evaluated.
    fn entry<'t>(&mut self, call: &Call, parts: &'t [Term]) -> Option<(Term, &'t [Term])> {
        let forced = if call.face()?.elements == Elements::Forced { parts } else { &parts[..1] };
        Some((if let &[key, value] = parts { self.pair(key, value) } else { parts[0] }, forced))
    }

    pub(super) fn single_entry(&mut self, call: &Call) -> Option<Term> {
        let ((entry, forced), nil) = (self.entry(call, &call.values)?, self.empty_list());
        let contents = self.list(&[entry], nil);
        let value = self.holding(call.model()?, contents);
        Some(self.after(forced, value))
    }

    pub(super) fn insert(&mut self, call: &Call) -> Option<Term> {
        let (model, keys, (&old, parts)) =
            (call.model()?, self.keys(call)?, call.values.split_last()?);
        let (entry, forced) = self.entry(call, parts)?;
        let new = if self.is_lawful(keys) {
            let contents = self.contents(model, old);
            let contents = self.keyed(Operation::Insert(model.entries()?), keys, entry, contents);
            let (found, new) =
                (self.is_member(call, parts[0], old)?, self.holding(model, contents));
            self.after(&[found], new)
        } else {
            self.opaque_value(model, call.term, Formula::TRUE)
        };
        Some(self.after(&[forced, &[old]].concat(), new))
    }

    /// `fromList`. Unless the list is short and plain, only whether the result is empty is known.
    pub(super) fn collect(&mut self, call: &Call) -> Option<Term> {
        self.collect_listed(call).or_else(|| {
            let nonempty = self.is(call.values[0], self.cons());
            let value = self.opaque_value(call.model()?, call.term, nonempty);
            let empty = self.empty(call.model()?);
            let value = self.choose(nonempty, value, empty);
            Some(self.after(&call.values, value))
        })
    }

    fn collect_listed(&mut self, call: &Call) -> Option<Term> {
        let (face, keys) = (call.face()?, self.keys(call).filter(|&it| self.is_lawful(it))?);
        let listed = self.spine(call.values[0]).filter(|it| it.len() <= MAX_LISTED)?;
        let (entries, mut contents, mut forced) =
            (face.model.entries()?, self.empty_list(), vec![]);
        for entry in listed {
            let key = self.key_of(entries, entry);
            // Which partial keys meet each other depends on the algorithm.
            if !self.is_flat(keys) && !self.is_whole(key) {
                return None;
            }
            forced.extend([entry, key]);
            if face.elements == Elements::Forced {
                // Whether a value that a later one replaces is evaluated differs between releases.
                let value = self.operation(Operation::Component(1), &[entry]);
                (self.defined(value) == Formula::TRUE).then_some(())?;
            }
            contents = self.keyed(Operation::Insert(entries), keys, entry, contents);
        }
        let value = self.holding(face.model, contents);
        Some(self.after(&forced, value))
    }

    /// Whether the term is plainly a small value with no ⊥ in it.
    fn is_whole(&mut self, term: Term) -> bool {
        const MAX_PARTS: usize = 200;
        let mut pending = vec![term];
        for _ in 0..MAX_PARTS {
            let Some(part) = pending.pop() else { return true };
            let value = self.whnf(part);
            match self.terms[value].clone() {
                Node::Scalar(..) => {}
                Node::Con(con, fields) => {
                    pending.extend(
                        fields.iter().rev().take(self.catalog.family(con.family).arity(con)),
                    );
                }
                _ => break,
            }
        }
        false
    }

    /// The keys, the entry and the older contents, if the list is an insertion.
    fn insertion(&self, list: Term) -> Option<(Keys, Entries, Term, Term)> {
        let (Operation::Insert(entries), arguments) = self.as_operation(list)? else { return None };
        let &[dictionary, ty, entry, older] = &*arguments else { return None };
        Some((Keys { dictionary, ty }, entries, entry, older))
    }

    /// A search of an insertion, which needs no look at the older contents. None for another list.
    pub(in crate::eval) fn search_insertion(
        &mut self,
        operation: Operation,
        &[dictionary, ty, key, list]: &[Term; 4],
    ) -> Option<Term> {
        let keys = Keys { dictionary, ty };
        let (_, entries, entry, older) = self.insertion(list).filter(|_| self.is_lawful(keys))?;
        let (here, older) = (self.found(operation, entry), self.keyed(operation, keys, key, older));
        Some(self.by_order((keys, entries), [key, entry], [older, here, older]))
    }

    fn found(&mut self, operation: Operation, entry: Term) -> Term {
        match operation {
            Operation::ValueAt => self.operation(Operation::Component(1), &[entry]),
            _ => self.boolean(Formula::TRUE),
        }
    }

    /// One step of `Member` or `ValueAt`.
    pub(in crate::eval) fn search_step(
        &mut self,
        operation: Operation,
        &[dictionary, ty, key, list]: &[Term; 4],
    ) -> Term {
        let keys = Keys { dictionary, ty };
        let (entries, absent) = match operation {
            Operation::Member(entries) => (entries, self.boolean(Formula::FALSE)),
            _ => (Entries::Pairs, self.terms.bottom()),
        };
        let result = self.by_shape(
            list,
            |_| absent,
            |it, entry, rest| {
                // See Note [Lawless keys].
                if !it.is_lawful(keys) {
                    let whole = it.keyed(operation, keys, key, list);
                    let unknown = it.terms.seal(whole);
                    let origin = it.memo.origins.get(&whole).copied();
                    it.memo.origins.extend(origin.map(|call| (unknown, call)));
                    return it.stuck(unknown);
                }
                let (here, later) =
                    (it.found(operation, entry), it.keyed(operation, keys, key, rest));
                it.by_order((keys, entries), [key, entry], [absent, here, later])
            },
        );
        self.after(&[key], result)
    }

    /// When a `Member` that is a leaf returns, if that does not depend on the contents.
    pub(in crate::eval) fn search_returns(&mut self, arguments: &[Term]) -> Option<Formula> {
        let &[dictionary, ty, key, list] = arguments else { return None };
        self.finite_model(list)?;
        self.is_flat(Keys { dictionary, ty }).then(|| self.defined(key))
    }

    pub(in crate::eval) fn insertion_step(&mut self, term: Term) -> Option<Term> {
        let (keys, entries, new, list) = self.insertion(term)?;
        let key = self.key_of(entries, new);
        let alone = |it: &mut Self| {
            let nil = it.empty_list();
            it.list(&[new], nil)
        };
        Some(self.by_shape(list, alone, |it, first, rest| {
            let later = it.keyed(Operation::Insert(entries), keys, new, rest);
            let outcomes = [(new, list), (new, rest), (first, later)]
                .map(|(first, rest)| it.list(&[first], rest));
            it.by_order((keys, entries), [key, first], outcomes)
        }))
    }

    /// The length of an insertion, from that of the older contents.
    pub(in crate::eval) fn insertion_length(&mut self, list: Term) -> Option<Term> {
        let (keys, entries, entry, older) = self.insertion(list)?;
        let key = self.key_of(entries, entry);
        let key = self.whnf(key);
        let found = self.keyed(Operation::Member(entries), keys, key, older);
        let (length, int) = (self.through(Primitive::Length, &[older]), self.int());
        let (is_old, count) = (self.is_true(found), self.number(length, int));
        let more = self.logic.offset(Operator::Add, count, 1);
        let count = self.logic.choose(is_old, count, more);
        let result = self.terms.make(Node::Scalar(count, Some(int)));
        Some(self.after(&[length, found], result))
    }

    /// `==` on two containers of which one is plainly empty. No instance then looks at an element.
    pub(in crate::eval) fn equals_empty(&mut self, call: &Call, ty: Term) -> Option<Term> {
        let (family, _) = self.terms.as_family(ty)?;
        let model = self.catalog.family(family).model?;
        self.is_librarys(call.dictionaries[0]).then_some(())?;
        let nulls = [0, 1].map(|index| self.null(model, call.values[index]));
        let empty = nulls.iter().position(|&it| self.is_true(it) == Formula::TRUE)?;
        Some(self.after(&nulls, nulls[1 - empty]))
    }

    /// The keys or the values of a map, in order.
    pub(super) fn column(&mut self, model: Model, index: u32, map: Term) -> Term {
        let (component, contents) =
            (self.operation(Operation::Component(index), &[]), self.contents(model, map));
        let list = self.through(Primitive::Map, &[component, contents]);
        self.after(&[map], list)
    }
}
