//! Terms and types, and the names and literals in them.

use serde::Deserialize;

/// GHC's identity for a variable, type constructor or class. Only its equality means anything.
pub type Key = i64;

/// A term, type or piece of source that the plugin keeps and hands over when asked.
pub type Handle = u32;

/// A position in a table of [`Node`]s.
pub type NodeId = usize;

/// A constructor or pattern synonym. A synonym is a family of its own: 0 matched, 1 did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Con {
    /// The type constructor, or the synonym.
    pub family: Key,
    /// Its position in the declaration, from 0.
    pub index: u32,
}

/// A constant of the source.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Literal {
    /// In decimal, since they can be of any size.
    Number {
        /// With the sign.
        numerator: String,
        /// 1 for an integer.
        denominator: String,
    },
    /// Code points; for an `Addr#`, bytes.
    Text(Vec<u32>),
}

/// The code of a variable, not yet sent.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Definition {
    /// Its right-hand side.
    pub term: Handle,
    /// Its length in source lines, which tells that it is large before any work is done on it.
    /// 0 for a local value, which is as much a part of a scrutinee as if written there.
    pub lines: u32,
    /// It is a function that calls itself. If this is false, it may still be one.
    #[serde(default)]
    pub recursive: bool,
}

/// A term or type: the last of its nodes.
#[derive(Debug, Deserialize)]
pub struct Fragment {
    /// Each refers to earlier ones alone.
    pub nodes: Vec<Node>,
}

/// One node of Core, or of a type.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    /// A variable that may be ⊥.
    Local(Key),
    /// A variable that cannot be ⊥.
    Unlifted(Key),
    /// A top-level variable.
    Global(Key),
    /// Takes this many arguments, types and dictionaries included.
    Constructor(Con, u32),
    /// A newtype's constructor, which takes this many arguments.
    Newtype(u32),
    /// A literal, and its type.
    Literal(Literal, Key),
    /// A function and its arguments.
    App(NodeId, Vec<NodeId>),
    /// A variable and the body.
    Lambda(Key, NodeId),
    /// A variable, its value and the body.
    Let(Key, NodeId, NodeId),
    /// The scrutinee, the variable that names its value, and the alternatives.
    Case(NodeId, Key, Vec<Alternative>),
    /// Evidence from outside the term, which may be used many times.
    Shared(NodeId),
    /// A whole term that another platform or compiler may have otherwise, as when a macro chose it.
    Configured(NodeId),
    /// Something that does not cross, as a function of its free variables.
    Opaque(Handle, Vec<NodeId>),
    /// A term above the plugin's size limit.
    TooLarge,
    /// Evidence that is never looked into, such as a coercion.
    Erased,
    /// Bound outside the fragment, or by a lambda in it.
    TypeVariable(Key),
    /// A variable that the question made up.
    Skolem(usize),
    /// Not yet applied.
    TypeConstructor(Key),
    /// A saturated type family.
    Family(Key, Vec<NodeId>),
    /// A number, a symbol or a character at the level of types.
    TypeLiteral(String, Handle),
    /// Any other type, as a function of its free variables.
    OpaqueType(Handle, Vec<NodeId>),
    /// The kinds and then the types of a nominal equality.
    Equality([NodeId; 4]),
}

/// One branch of a `Case`.
#[derive(Debug, Deserialize)]
pub struct Alternative {
    /// A `Constructor` or `Literal`; none for the default.
    pub test: Option<NodeId>,
    /// The variables of its pattern.
    pub binders: Vec<Key>,
    /// Its result.
    pub body: NodeId,
}
