//! `Data.List.NonEmpty`.

use airtight_logic::Term;
use airtight_wire::{Con, Key};

use crate::eval::call::known;
use crate::eval::{Call, Evaluator, Known};
use crate::term::{Operation, Primitive};

#[rustfmt::skip]
pub(super) static TABLE: &[Known] = &[
    known("NonEmpty.head", 1, |e, c| Some(e.project(c.values[0], c.con(0)?, 0))),
    known("NonEmpty.tail", 1, |e, c| Some(e.project(c.values[0], c.con(0)?, 1))),
    known("NonEmpty.toList", 1, |e, c| Some(e.spread(c, c.symbol.subject?, c.values[0]))),
    known("NonEmpty.length", 1, |e, c| Some(e.nonempty_length(c.symbol.subject?, c.values[0]))),
    known("NonEmpty.nonEmpty", 1, |e, c| Some(e.nonempty(*c.symbol.results.get(1)?, c.values[0]))),
    known("NonEmpty.singleton", 1, |e, c| { let nil = e.empty_list(); Some(e.terms.con(Con { family: *c.symbol.results.first()?, index: 0 }, &[c.values[0], nil])) }),
    known("NonEmpty.uncons", 1, |e, c| e.nonempty_uncons(c)),
];

impl Evaluator<'_> {
    pub(super) fn is_nonempty(&mut self, family: Key) -> bool {
        let family = self.catalog.family(family);
        family.standard.is_some() && family.name == "NonEmpty"
    }

    /// A result made of the two fields. Whether the match on them is lazy differs between releases.
    fn lazily_matched(
        &mut self,
        call: &Call,
        (family, value): (Key, Term),
        build: impl FnOnce(&mut Self, [Term; 2]) -> Term,
    ) -> Term {
        let (defined, bottom) = (self.defined(value), self.terms.bottom());
        let fields = [0, 1].map(|index| self.field(value, Con { family, index: 0 }, index));
        let unevaluated = fields.map(|field| self.choose_lazily(defined, field, bottom));
        let (result, unsure) = (build(self, unevaluated), self.terms.seal(call.term));
        let lazy = self.defined(unsure);
        let returns = self.logic.or(defined, lazy);
        self.only_if(returns, result)
    }

    /// The same elements as a list.
    pub(super) fn spread(&mut self, call: &Call, family: Key, value: Term) -> Term {
        self.lazily_matched(call, (family, value), |it, [first, rest]| it.list(&[first], rest))
    }

    pub(super) fn nonempty_length(&mut self, family: Key, value: Term) -> Term {
        let [first, rest] = [0, 1].map(|index| self.field(value, Con { family, index: 0 }, index));
        let list = self.list(&[first], rest);
        let length = self.through(Primitive::Length, &[list]);
        self.after(&[value], length)
    }

    pub(in crate::eval) fn nonempty(&mut self, family: Key, list: Term) -> Term {
        let fields = [0, 1].map(|index| self.field(list, self.cons(), index));
        let value = self.terms.con(Con { family, index: 0 }, &fields);
        let is_cons = self.test(list, self.cons());
        self.just_if(is_cons, value)
    }

    fn nonempty_uncons(&mut self, call: &Call) -> Option<Term> {
        let subject = (call.symbol.subject?, call.values[0]);
        Some(self.lazily_matched(call, subject, |it, [first, rest]| {
            let rest = it.operation(Operation::NonEmpty(subject.0), &[rest]);
            it.pair(first, rest)
        }))
    }
}
