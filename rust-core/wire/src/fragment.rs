//! Terms and types, and the names and literals in them.

use serde::Deserialize;

/// GHC's identity for a variable, type constructor or class. Only its equality means anything.
pub type Key = i64;

/// A term, type or piece of source that the plugin keeps and hands over when asked.
pub type Handle = u32;

pub type NodeId = usize;

/// A constructor or pattern synonym. A synonym is a family of its own: 0 matched, 1 did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Con {
    pub family: Key,
    pub index: u32,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Literal {
    /// In decimal, since they can be of any size.
    Number { numerator: String, denominator: String },
    /// Code points; for an `Addr#`, bytes.
    Text(Vec<u32>),
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Definition {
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
    pub nodes: Vec<Node>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    Local(Key),
    /// A variable that cannot be ⊥.
    Unlifted(Key),
    Global(Key),
    /// Takes this many arguments, types and dictionaries included.
    Constructor(Con, u32),
    Newtype(u32),
    /// A literal, and its type.
    Literal(Literal, Key),
    App(NodeId, Vec<NodeId>),
    Lambda(Key, NodeId),
    Let(Key, NodeId, NodeId),
    Case(NodeId, Key, Vec<Alternative>),
    /// Evidence from outside the term, which may be used many times.
    Shared(NodeId),
    /// A whole term that another platform or compiler may have otherwise, as when a macro chose it.
    Configured(NodeId),
    /// Something that does not cross, as a function of its free variables.
    Opaque(Handle, Vec<NodeId>),
    /// A term above the plugin's size limit.
    TooLarge,
    Erased,
    TypeVariable(Key),
    /// A variable that the question made up.
    Skolem(usize),
    TypeConstructor(Key),
    /// A saturated type family.
    Family(Key, Vec<NodeId>),
    TypeLiteral(String, Handle),
    OpaqueType(Handle, Vec<NodeId>),
    /// The kinds and then the types of a nominal equality.
    Equality([NodeId; 4]),
}

#[derive(Debug, Deserialize)]
pub struct Alternative {
    /// A `Constructor` or `Literal`; none for the default.
    pub test: Option<NodeId>,
    pub binders: Vec<Key>,
    pub body: NodeId,
}
