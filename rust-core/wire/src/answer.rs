//! The plugin's answers to the engine's questions.

use serde::Deserialize;

use crate::fragment::{Con, Definition, Handle, Key, Node, NodeId};
use crate::report::Span;
use crate::summary::{self, Core};

/// A top-level variable.
#[derive(Debug, Deserialize)]
pub struct Symbol {
    /// Without its module.
    pub name: String,
    /// Its module, if that belongs to one of GHC's standard packages.
    pub standard: Option<String>,
    /// A letter for each parameter: `t` a type, `d` a dictionary, `v` a value.
    pub parameters: String,
    /// The classes of its constraints, superclasses included.
    pub classes: Vec<(String, Key)>,
    /// The family of its first value parameter.
    pub subject: Option<Key>,
    /// For a record selector, the field's position in each constructor of `subject`.
    pub selects: Option<Vec<Option<u32>>>,
    /// For a synonym's matcher, the number of arguments that it passes on success, fields last.
    pub continuation: u32,
    /// Its type.
    pub ty: Handle,
    /// It is or makes a dictionary.
    pub evidence: bool,
    /// Present if this module defines it.
    pub definition: Option<Definition>,
    /// Present if it comes from a package that is not a standard one.
    #[serde(default)]
    pub origin: Option<Origin>,
    /// If it is imported: the family of its result, and that of the result's first argument.
    #[serde(default)]
    pub results: Vec<Key>,
    /// What the module must write before the name and a dot, if anything.
    #[serde(default)]
    pub qualifier: Option<String>,
}

/// A type constructor or a pattern synonym.
#[derive(Debug, Deserialize)]
pub struct Family {
    /// Without its module.
    pub name: String,
    /// Its module, if that belongs to one of GHC's standard packages.
    pub standard: Option<String>,
    /// How it was declared.
    pub shape: Shape,
    /// In the order of their declaration.
    pub constructors: Vec<Constructor>,
    /// Present if it comes from a package that is not a standard one.
    #[serde(default)]
    pub origin: Option<Origin>,
}

/// Where a name is defined, if that is in another package and not a standard one.
#[derive(Debug, Deserialize)]
pub struct Origin {
    /// GHC's identifier for the package, which starts with its name and version.
    pub unit: String,
    /// The module that defines it.
    pub module: String,
}

/// The imported things of one name that the module can use.
#[derive(Debug, Deserialize)]
pub struct Scope {
    /// Each unambiguous way to write one. With no origin it is from a standard package.
    pub names: Vec<(String, Option<Origin>)>,
    /// Whether the module has `OverloadedStrings`.
    pub overloaded_strings: bool,
}

/// The kind of declaration behind a [`Family`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// `data`
    Data,
    /// `newtype`
    Newtype,
    /// A pattern synonym.
    Synonym,
    /// `data family`
    DataFamily,
    /// The arrow.
    Function,
    /// Primitive, or with constructors that are not known.
    Abstract,
}

/// What can be said of a constructor without its type.
#[derive(Debug, Deserialize)]
pub struct Constructor {
    /// For each field, whether it cannot be ⊥.
    pub strict: Vec<bool>,
    /// It brings constraints that could contradict others.
    pub constrained: bool,
    /// Some `COMPLETE` pragma names it.
    pub completable: bool,
}

/// The types of a family's constructors.
#[derive(Debug, Deserialize)]
pub struct Signatures {
    /// The table to which they refer.
    pub nodes: Vec<Node>,
    /// In the order of their declaration.
    pub constructors: Vec<Signature>,
}

/// The type of one constructor.
#[derive(Debug, Deserialize)]
pub struct Signature {
    /// The variables that the family's arguments replace.
    pub universals: Vec<Key>,
    /// Each with its kind, and its position among the arguments when the constructor is applied.
    pub existentials: Vec<(Key, NodeId, Option<usize>)>,
    /// What a match on it brings into scope.
    pub constraints: Vec<NodeId>,
    /// The type of each field.
    pub fields: Vec<NodeId>,
}

/// Who wrote an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Provenance {
    /// Declared in one of GHC's standard packages.
    Standard,
    /// Derived by GHC's own rules.
    Stock,
    /// Derived from the type inside a newtype.
    Newtype,
    /// Anything else, which may do what it likes.
    Other,
}

/// One entry of a `COMPLETE` pragma, at the type asked about.
#[derive(Clone, Debug, Deserialize)]
pub struct Member {
    /// The constructor or synonym.
    pub con: Con,
    /// Its family applied to its type arguments.
    pub ty: Handle,
    /// Using it needs constraints that may not hold here.
    pub requires: bool,
}

/// A type or a piece of source, as a message shows it.
#[derive(Clone, Debug, Deserialize)]
pub struct Description {
    /// Where it is.
    pub span: Span,
    /// How it is written.
    pub text: String,
}

/// A top-level binding of the module, or several that GHC inferred together.
#[derive(Clone, Debug, Deserialize)]
pub struct Declaration {
    /// Stands for it in questions.
    pub index: usize,
    /// As the source has it; empty if there is none.
    pub name: String,
    /// One for each binding.
    pub spans: Vec<Span>,
    /// Something other than the module's declarations can use it.
    pub open: bool,
}

/// Some declarations of the module.
#[derive(Debug, Deserialize)]
pub struct Excerpt {
    /// It exports and declares nothing.
    pub core: Core,
    /// The variables of each declaration, in the order of the question.
    pub binders: Vec<Vec<summary::Key>>,
    /// For [`Core::local_uses`].
    pub local_uses: Vec<(summary::NodeId, summary::Location)>,
}
