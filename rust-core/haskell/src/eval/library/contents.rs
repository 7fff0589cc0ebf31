//! The contents of a library's value, and the ways to them. See Note [Models].

use airtight_logic::{Formula, Term};
use airtight_wire::options::Oracle;
use airtight_wire::{Provenance, Shape};

use super::Face;
use crate::eval::{Call, Evaluator};
use crate::model::{Model, Part};
use crate::term::{Entries, Node, Operation, Primitive};

impl Call<'_> {
    /// The interface to which a library's function belongs.
    pub(super) fn face(&self) -> Option<Face> {
        Face::of(self.symbol.origin.as_ref()?)
    }

    pub(super) fn model(&self) -> Option<Model> {
        self.face().map(|it| it.model)
    }
}

impl Evaluator<'_> {
    /// The list inside a value, assuming that the value is defined.
    pub fn contents(&mut self, model: Model, value: Term) -> Term {
        self.field(value, model.con(), 0)
    }

    /// The value with these contents.
    pub fn holding(&mut self, model: Model, contents: Term) -> Term {
        self.terms.con(model.con(), &[contents])
    }

    /// Where an unknown value lies in the contents of another, if it does.
    pub fn part(&self, value: Term) -> Option<Part> {
        self.memo.parts.get(&value).copied()
    }

    /// The model of a list that is a finite piece of an unknown value's contents.
    pub(in crate::eval) fn finite_model(&self, list: Term) -> Option<Model> {
        match self.part(list)? {
            Part::Cell(model, _) if !model.is_lazy() => Some(model),
            _ => None,
        }
    }

    /// The value of a call, of which it is known only when it is not empty.
    pub(super) fn opaque_value(&mut self, model: Model, call: Term, nonempty: Formula) -> Term {
        let opaque = self.terms.seal(call);
        self.stuck(opaque);
        let contents = self.contents(model, opaque);
        let [first, rest] = [0, 1].map(|index| self.field(contents, self.cons(), index));
        let (cons, nil) = (self.list(&[first], rest), self.empty_list());
        let contents = self.choose(nonempty, cons, nil);
        let value = self.holding(model, contents);
        self.after(&[opaque], value)
    }

    /// Whether the dictionary is that of an instance which one of the libraries declares.
    pub(super) fn is_librarys(&mut self, dictionary: Term) -> bool {
        let Node::Global(key) = self.terms[self.terms.spine(dictionary).0] else { return false };
        self.catalog.symbol(key).wire.origin.as_ref().and_then(Face::of).is_some()
    }

    /// The model at which a method of `IsList` or `IsString` has the library's own instance.
    pub(in crate::eval) fn converted_model(&mut self, call: &Call) -> Option<Model> {
        const MAX_NEWTYPES: usize = 8;
        (self.oracle == Oracle::Smt).then_some(())?;
        let (class, mut ty) = (call.symbol.classes.first()?.1, self.dispatch(call, 0, 0)?);
        for _ in 0..MAX_NEWTYPES {
            let (key, arguments) = self.terms.as_family(ty)?;
            let family = self.catalog.family(key);
            match family.model {
                // With no parameter there is no room for an overlapping instance.
                Some(model) if arguments.is_empty() => return Some(model),
                Some(model) => return self.is_librarys(call.dictionaries[0]).then_some(model),
                None if family.shape == Shape::Newtype
                    && self.types().provenance(class, ty) == Provenance::Newtype =>
                {
                    ty = self.types().representation(key, &arguments);
                }
                None => break,
            }
        }
        None
    }

    /// What `Foldable` visits in a call's last argument, if that is a list or has a model.
    pub(in crate::eval) fn elements(&mut self, call: &Call) -> Option<Term> {
        if let Some(list) = self.folded(call) {
            return Some(list);
        }
        let (family, _) = self.terms.as_family(call.types[0])?;
        let value = *call.values.last()?;
        let Some(model) = self.catalog.family(family).model else {
            return self.is_nonempty(family).then(|| self.spread(call, family, value));
        };
        let mut list = self.contents(model, value);
        if model.entries() == Some(Entries::Pairs) {
            let second = self.operation(Operation::Component(1), &[]);
            list = self.terms.primitive(Primitive::Map, &[second, list]);
        }
        let (defined, bottom) = (self.defined(value), self.terms.bottom());
        Some(self.choose_lazily(defined, list, bottom))
    }

    /// `Foldable`'s `length`, which for a model is the same term as the library's own.
    pub(in crate::eval) fn count(&mut self, call: &Call) -> Option<Term> {
        if let Some(list) = self.folded(call) {
            return Some(self.through(Primitive::Length, &[list]));
        }
        let (family, _) = self.terms.as_family(call.types[0])?;
        match self.catalog.family(family).model {
            Some(model) => self.size(model, call.values[0]),
            None => self.is_nonempty(family).then(|| self.nonempty_length(family, call.values[0])),
        }
    }
}
