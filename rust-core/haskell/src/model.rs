//! What a value of a library's type is, to the evaluator.
//!
//! Note [Models]
//! Such a type is given one constructor that GHC does not know of, around the list of its
//! *contents*: the characters of a text, or the entries of a map in the order of their keys. Its
//! functions become functions on lists, so `null`, `length` and `==` need no theory of their own,
//! and a counterexample is built from the list. What sets these lists apart is how little of them
//! can be ⊥, which [`Part`] records. The real constructors stay unrelated to the model's.

use airtight_logic::Range;
use airtight_wire::{self as wire, Con, Key, Shape};

use crate::term::Entries;

/// A library's type that is understood through the list of its contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Model {
    /// `Data.Text`
    Text,
    /// `Data.Text.Lazy`
    LazyText,
    /// Its contents are characters below 256.
    Bytes,
    /// The same for `Data.ByteString.Lazy`.
    LazyBytes,
    /// `Data.Sequence`
    Seq,
    /// `Data.Set`
    Set,
    /// `Data.IntSet`
    IntSet,
    /// `Data.Map`, lazy or strict.
    Map,
    /// `Data.IntMap`, lazy or strict.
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

    /// The model whose made-up constructor belongs to this family.
    pub fn of(family: Key) -> Option<Self> {
        (family % 256 == 0).then(|| Self::ALL.into_iter().find(|it| it.con().family == family))?
    }

    /// That family, as the host would describe a real one.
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

    pub(crate) fn type_name(self) -> &'static str {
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

    /// Whether its contents are characters or bytes.
    pub fn is_string(self) -> bool {
        matches!(self, Self::Text | Self::LazyText) || self.is_bytes()
    }

    /// Whether it is a `ByteString`, strict or lazy.
    pub fn is_bytes(self) -> bool {
        matches!(self, Self::Bytes | Self::LazyBytes)
    }

    /// Whether its contents may be endless, or end in ⊥.
    pub(crate) fn is_lazy(self) -> bool {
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

    /// Whether its keys are `Int`s, so that its functions take no dictionary.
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

    pub(crate) fn is_defined(self) -> bool {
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
