//! What the audit keeps of one module: the stored format behind `summary=DIR`.
//!
//! A program can be audited from its summaries alone. The code is GHC's Core, less its types, casts
//! and boxes, as a flat table whose entries refer to earlier ones.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::report::Obligation;

pub const VERSION: u32 = 1;

/// Stands for one name throughout one summary, and means nothing in another.
pub type Key = i64;
pub type NodeId = usize;

/// A file's position in [`Core::files`], then line, column, end line and end column.
pub type Location = [u32; 5];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary<Code = Core> {
    pub version: u32,
    pub module: String,
    /// The source file, as GHC was given it.
    pub file: String,
    pub word_bits: u8,
    /// The places that the match checker knows, each judged by the facts around it alone.
    pub places: Vec<LocalPlace>,
    pub core: Code,
}

impl Summary {
    /// Refuses a later version by its number, before its contents can mislead.
    pub fn parse(json: &str) -> Result<Self> {
        let unread: Summary<&RawValue> =
            serde_json::from_str(json).context("this is not an Airtight summary")?;
        ensure!(
            unread.version <= VERSION,
            "the summary has version {}, and this Airtight reads up to {VERSION}",
            unread.version
        );
        Ok(unread
            .with_core(serde_json::from_str(unread.core.get()).context("its code is malformed")?))
    }
}

impl<Code> Summary<Code> {
    /// The same, with its code read.
    pub fn with_core(&self, core: Core) -> Summary {
        let (module, file, places) = (self.module.clone(), self.file.clone(), self.places.clone());
        Summary { version: self.version, module, file, word_bits: self.word_bits, places, core }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LocalPlace {
    pub obligation: Obligation,
    /// It lies in a local binding, which the declaration may never use.
    pub enclosed: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Core {
    /// GHC's name for the package or component that holds the module.
    pub unit: String,
    pub nodes: Vec<Node>,
    /// Each top-level variable, with its value.
    pub bindings: Vec<(Key, NodeId)>,
    pub exports: Vec<Key>,
    /// What can be used with no call to show for it: by foreign code, a rule, a quote or a splice.
    pub used_unseen: Vec<Key>,
    pub instances: Vec<Key>,
    pub main: Option<Key>,
    pub has_family_instances: bool,
    /// The bindings marked "Airtight: ignore".
    pub silenced: Vec<Option<Location>>,
    /// The data types and classes that the module declares.
    pub declared: Vec<Key>,
    pub symbols: Vec<Symbol>,
    pub families: Vec<Family>,
    pub names: Vec<Name>,
    pub files: Vec<String>,
    /// The names of the modules that it imports.
    #[serde(default)]
    pub imports: Vec<String>,
    /// The files that it includes, and those that its splices say they read.
    #[serde(default)]
    pub dependent_files: Vec<String>,
    /// Where local functions are used. It is not stored, and comes only with an [`Excerpt`](crate::Excerpt).
    #[serde(skip)]
    pub local_uses: Vec<(NodeId, Location)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    Local(Key),
    /// A use of a [`Symbol`], with its position unless GHC wrote it.
    Global(Key, Option<Location>),
    Constructor(Key, usize),
    /// The constructor of a newtype or of a boxed number.
    Identity,
    ToTag(Key),
    FromTag(Key),
    /// An integer or a character, in decimal.
    Number(String),
    Bytes(Vec<u8>),
    /// A value of which nothing is said, such as a `Double`.
    Unknown,
    /// With each argument, whether it is evaluated before the call.
    Apply(NodeId, Vec<(NodeId, bool)>),
    Lambda(Vec<Key>, NodeId),
    /// Whether the bindings can see each other, the bindings, and the body.
    Let(bool, Vec<(Key, NodeId)>, NodeId),
    Case(NodeId, Key, Vec<Alternative>),
}

impl Node {
    /// The expressions directly under this one.
    pub fn each_part(&self, mut visit: impl FnMut(NodeId)) {
        match self {
            Self::Apply(function, arguments) => {
                arguments.iter().map(|it| it.0).chain([*function]).for_each(visit);
            }
            Self::Lambda(_, body) => visit(*body),
            Self::Let(_, bindings, body) => {
                bindings.iter().map(|it| it.1).chain([*body]).for_each(visit);
            }
            Self::Case(subject, _, alternatives) => {
                alternatives.iter().map(|it| it.body).chain([*subject]).for_each(visit);
            }
            _ => {}
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alternative {
    /// A constructor or a literal; none for the default.
    pub test: Option<NodeId>,
    pub fields: Vec<Key>,
    pub body: NodeId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Name {
    pub key: Key,
    /// Empty, as is the module, for a name that no other module can use.
    pub unit: String,
    pub module: String,
    pub text: String,
    pub space: Space,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Space {
    Value,
    Constructor,
    Type,
}

/// A top-level variable of this module or of another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Symbol {
    pub key: Key,
    pub role: Role,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Value,
    /// Takes a method or a superclass from this position in a dictionary of this class.
    Method(Key, usize),
    /// A record field of this family.
    Selector(Key),
    /// Makes the dictionary of this class at these types.
    Instance(Key, Vec<Type>),
}

/// A data type or a class.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Family {
    pub key: Key,
    pub newtype: bool,
    pub constructors: Vec<Constructor>,
    /// For a class, the selector of each field of a dictionary, and the superclasses that it gives.
    pub members: Option<Vec<(Key, Vec<Key>)>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constructor {
    pub key: Key,
    /// One for each field that a case binds, dictionaries first.
    pub strict: Vec<bool>,
    pub selectors: Vec<Key>,
    /// A case binds the fields that it was given. If not, only unknown functions apply it.
    pub plain: bool,
    pub ty: Type,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    Variable(Key),
    Applied(Key, Vec<Type>),
    Function(Vec<Type>, Box<Type>),
    /// A parameter that takes a dictionary.
    Constraint(Box<Type>),
    /// A variable applied to types, as in `m a`.
    Higher(Key, Vec<Type>),
    /// Any other type, as its free variables.
    Other(Vec<Key>),
}
