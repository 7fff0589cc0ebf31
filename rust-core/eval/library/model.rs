//! What a value of a library's type is, to the evaluator.
//!
//! Note [Models]
//! Such a type is given one constructor that GHC does not know of, around the list of its
//! *contents*: the characters of a text, or the entries of a map in the order of their keys. Its
//! functions become functions on lists, so `null`, `length` and `==` need no theory of their own,
//! and a counterexample is built from the list. What sets these lists apart is how little of them
//! can be ⊥, which [`Part`] records. The real constructors stay unrelated to the model's.

use crate::eval::Call;
use crate::logic::{Formula, Range};
use crate::options::Oracle;
use crate::term::{Entries, Node, Operation, Primitive, Term};
use crate::wire::{self, Con, Key, Provenance, Shape};
use crate::world::World;

use super::Face;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Model {
    Text,
    LazyText,
    /// Its contents are characters below 256.
    Bytes,
    LazyBytes,
    Seq,
    Set,
    IntSet,
    Map,
    IntMap,
}

/// Where an unknown value lies in the contents of another.
#[derive(Clone, Copy)]
pub enum Part {
    /// The list after this many elements.
    Cell(Model, u32),
    Element(Model),
    Key,
}

impl Model {
    const ALL: [Self; 9] = {
        use Model::*;
        [Text, LazyText, Bytes, LazyBytes, Seq, Set, IntSet, Map, IntMap]
    };

    /// The lowest byte of each of GHC's keys is a letter, so none is one of these.
    pub fn con(self) -> Con {
        Con { family: -256 * (self as Key + 1), index: 0 }
    }

    pub fn of(family: Key) -> Option<Self> {
        (family % 256 == 0).then(|| Self::ALL.into_iter().find(|it| it.con().family == family))?
    }

    pub fn family(self) -> wire::Family {
        let only = wire::Constructor { strict: vec![true], constrained: false, completable: false };
        wire::Family {
            name: self.type_name().to_owned(),
            standard: None,
            shape: Shape::Data,
            constructors: vec![only],
            origin: None,
        }
    }

    pub fn type_name(self) -> &'static str {
        match self {
            Self::Text | Self::LazyText => "Text",
            Self::Bytes | Self::LazyBytes => "ByteString",
            Self::Seq => "Seq",
            Self::Set => "Set",
            Self::IntSet => "IntSet",
            Self::Map => "Map",
            Self::IntMap => "IntMap",
        }
    }

    pub fn is_string(self) -> bool {
        matches!(self, Self::Text | Self::LazyText) || self.is_bytes()
    }

    pub fn is_bytes(self) -> bool {
        matches!(self, Self::Bytes | Self::LazyBytes)
    }

    /// Whether its contents may be endless, or end in ⊥.
    pub fn is_lazy(self) -> bool {
        matches!(self, Self::LazyText | Self::LazyBytes)
    }

    /// None unless it is a set or a map.
    pub fn entries(self) -> Option<Entries> {
        match self {
            Self::Set | Self::IntSet => Some(Entries::Keys),
            Self::Map | Self::IntMap => Some(Entries::Pairs),
            _ => None,
        }
    }

    pub fn has_int_keys(self) -> bool {
        matches!(self, Self::IntSet | Self::IntMap)
    }
}

impl Part {
    /// The part that a field of this one is.
    pub fn field(self, index: u32) -> Option<Self> {
        match (self, index) {
            (Self::Cell(model, _), 0) => Some(Self::Element(model)),
            (Self::Cell(model, depth), _) => Some(Self::Cell(model, depth + 1)),
            (Self::Element(Model::Map | Model::IntMap), 0) => Some(Self::Key),
            _ => None,
        }
    }

    pub fn is_defined(self) -> bool {
        match self {
            Self::Cell(model, depth) => depth == 0 || !model.is_lazy(),
            Self::Element(model) => model != Model::Seq,
            Self::Key => true,
        }
    }

    pub fn range(self) -> Range {
        match self {
            Self::Element(model) if model.is_bytes() => Range::new(0, 255),
            _ => Range::ALL,
        }
    }
}

impl Call<'_> {
    /// The interface to which a library's function belongs.
    pub(super) fn face(&self) -> Option<Face> {
        Face::of(self.symbol.origin.as_ref()?)
    }

    pub(super) fn model(&self) -> Option<Model> {
        self.face().map(|it| it.model)
    }
}

impl World<'_> {
    /// The list inside a value, assuming that the value is defined.
    pub fn contents(&mut self, model: Model, value: Term) -> Term {
        self.field(value, model.con(), 0)
    }

    /// The value with these contents.
    pub fn holding(&mut self, model: Model, contents: Term) -> Term {
        self.terms.con(model.con(), &[contents])
    }

    pub fn part(&self, value: Term) -> Option<Part> {
        self.evaluator.parts.get(&value).copied()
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
        let opaque = self.seal(call);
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
        self.symbol(key).wire.origin.as_ref().and_then(Face::of).is_some()
    }

    /// The model at which a method of `IsList` or `IsString` has the library's own instance.
    pub(in crate::eval) fn converted_model(&mut self, call: &Call) -> Option<Model> {
        const MAX_NEWTYPES: usize = 8;
        (self.oracle == Oracle::Smt).then_some(())?;
        let (class, mut ty) = (call.symbol.classes.first()?.1, self.dispatch(call, 0, 0)?);
        for _ in 0..MAX_NEWTYPES {
            let (key, arguments) = self.as_family(ty)?;
            let family = self.family(key);
            match family.model {
                // With no parameter there is no room for an overlapping instance.
                Some(model) if arguments.is_empty() => return Some(model),
                Some(model) => return self.is_librarys(call.dictionaries[0]).then_some(model),
                None if family.shape == Shape::Newtype
                    && self.provenance(class, ty) == Provenance::Newtype =>
                {
                    ty = self.representation(key, &arguments);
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
        let (family, _) = self.as_family(call.types[0])?;
        let value = *call.values.last()?;
        let Some(model) = self.family(family).model else {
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
        let (family, _) = self.as_family(call.types[0])?;
        match self.family(family).model {
            Some(model) => self.size(model, call.values[0]),
            None => self.is_nonempty(family).then(|| self.nonempty_length(family, call.values[0])),
        }
    }
}
