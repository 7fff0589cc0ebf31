//! What the audit keeps of one module: the stored format behind `summary=DIR`.
//!
//! A program can be audited from its summaries alone. The code is GHC's Core, less its types, casts
//! and boxes, as a flat table whose entries refer to earlier ones.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::report::Obligation;

/// The newest version of a summary.
pub const VERSION: u32 = 1;

/// Stands for one name throughout one summary, and means nothing in another.
pub type Key = i64;
/// A position in [`Core::nodes`].
pub type NodeId = usize;

/// A file's position in [`Core::files`], then line, column, end line and end column.
pub type Location = [u32; 5];

/// One module. Its code can be kept as text until it is needed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary<Code = Core> {
    /// At most [`VERSION`].
    pub version: u32,
    /// The module's name.
    pub module: String,
    /// The source file, as GHC was given it.
    pub file: String,
    /// The size of `Int` on the target.
    pub word_bits: u8,
    /// The places that the match checker knows, each judged by the facts around it alone.
    pub places: Vec<LocalPlace>,
    /// The code.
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

/// A place that can throw, as the match checker left it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LocalPlace {
    /// The place, and its verdict there.
    pub obligation: Obligation,
    /// It lies in a local binding, which the declaration may never use.
    pub enclosed: bool,
}

/// A module's code, and the tables to which it refers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Core {
    /// GHC's name for the package or component that holds the module.
    pub unit: String,
    /// Each refers to earlier ones alone.
    pub nodes: Vec<Node>,
    /// Each top-level variable, with its value.
    pub bindings: Vec<(Key, NodeId)>,
    /// The names that it exports.
    pub exports: Vec<Key>,
    /// What can be used with no call to show for it: by foreign code, a rule, a quote or a splice.
    pub used_unseen: Vec<Key>,
    /// The dictionaries of the instances that it declares.
    pub instances: Vec<Key>,
    /// The program's `main`, if it is here.
    pub main: Option<Key>,
    /// Whether it declares an instance of a type or data family.
    pub has_family_instances: bool,
    /// The bindings marked "Airtight: ignore".
    pub silenced: Vec<Option<Location>>,
    /// The data types and classes that the module declares.
    pub declared: Vec<Key>,
    /// The top-level variables that it mentions.
    pub symbols: Vec<Symbol>,
    /// The data types and classes that it mentions.
    pub families: Vec<Family>,
    /// What its keys stand for.
    pub names: Vec<Name>,
    /// The source files of its positions.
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

/// One node of untyped Core.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    /// A variable that is bound inside a top-level binding.
    Local(Key),
    /// A use of a [`Symbol`], with its position unless GHC wrote it.
    Global(Key, Option<Location>),
    /// A family, and a position among its constructors.
    Constructor(Key, usize),
    /// The constructor of a newtype or of a boxed number.
    Identity,
    /// From a value of this family to the position of its constructor.
    ToTag(Key),
    /// The reverse.
    FromTag(Key),
    /// An integer or a character, in decimal.
    Number(String),
    /// An `Addr#` literal.
    Bytes(Vec<u8>),
    /// A value of which nothing is said, such as a `Double`.
    Unknown,
    /// With each argument, whether it is evaluated before the call.
    Apply(NodeId, Vec<(NodeId, bool)>),
    /// The parameters and the body.
    Lambda(Vec<Key>, NodeId),
    /// Whether the bindings can see each other, the bindings, and the body.
    Let(bool, Vec<(Key, NodeId)>, NodeId),
    /// The scrutinee, the variable that names its value, and the alternatives.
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

/// One branch of a `Case`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alternative {
    /// A constructor or a literal; none for the default.
    pub test: Option<NodeId>,
    /// The variables of its pattern.
    pub fields: Vec<Key>,
    /// Its result.
    pub body: NodeId,
}

/// What a key stands for, in terms that all summaries share.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Name {
    /// The key.
    pub key: Key,
    /// Empty, as is the module, for a name that no other module can use.
    pub unit: String,
    /// The module that defines it.
    pub module: String,
    /// Without its module.
    pub text: String,
    /// Tells apart things that are written alike.
    pub space: Space,
}

/// A namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Space {
    /// Variables.
    Value,
    /// Data constructors.
    Constructor,
    /// Types and classes.
    Type,
}

/// A top-level variable of this module or of another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Symbol {
    /// Its name.
    pub key: Key,
    /// What GHC made it for.
    pub role: Role,
    /// Its type, where the summary keeps that.
    pub ty: Option<Type>,
}

/// What a [`Symbol`] is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// Nothing special.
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
    /// Its name.
    pub key: Key,
    /// Its values are those of its one field.
    pub newtype: bool,
    /// In the order of their declaration.
    pub constructors: Vec<Constructor>,
    /// For a class, the selector of each field of a dictionary, and the superclasses that it gives.
    pub members: Option<Vec<(Key, Vec<Key>)>>,
}

/// A constructor of a [`Family`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constructor {
    /// Its name.
    pub key: Key,
    /// One for each field that a case binds, dictionaries first.
    pub strict: Vec<bool>,
    /// The names of its fields, if it is a record.
    pub selectors: Vec<Key>,
    /// A case binds the fields that it was given. If not, only unknown functions apply it.
    pub plain: bool,
    /// Its type, as a function.
    pub ty: Type,
}

/// As much of a type as says which values can pass through it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    /// A type variable.
    Variable(Key),
    /// A type constructor and its arguments.
    Applied(Key, Vec<Type>),
    /// The parameters and the result.
    Function(Vec<Type>, Box<Type>),
    /// A parameter that takes a dictionary.
    Constraint(Box<Type>),
    /// A variable applied to types, as in `m a`.
    Higher(Key, Vec<Type>),
    /// Any other type, as its free variables.
    Other(Vec<Key>),
}
