//! The JSON that the plugin sends: one request for each module, and answers to questions.
//!
//! Everything is a flat table whose entries refer to earlier ones, so depth in the user's code
//! never becomes depth in the JSON. Dumps store these types: see `docs/formats.md`.

use std::rc::Rc;

use airtight_wire::report::Span;
use anyhow::{Result, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::abi::AIRTIGHT_ABI_VERSION;

/// GHC's identity for a variable, type constructor or class. Only its equality means anything.
pub type Key = i64;
/// A term, type or piece of source that the plugin keeps and hands over when asked.
pub type Handle = u32;
/// A value under scrutiny, numbered within its match or block.
pub type Slot = u32;
pub type BlockId = usize;
pub type NodeId = usize;

#[derive(Debug, Deserialize)]
pub struct Request {
    pub version: u32,
    pub options: Vec<String>,
    pub module: String,
    pub file: String,
    pub compiler: String,
    /// The pattern-match warnings that are on, without their `-W`.
    pub flags: Vec<String>,
    pub max_uncovered: usize,
    pub unicode: bool,
    pub word_bits: u8,
    pub lower_micros: u64,
    pub builtins: Builtins,
    pub blocks: Vec<Vec<Step>>,
    pub declarations: Vec<BlockId>,
    /// Answers to questions that are sure to be asked.
    #[serde(default)]
    pub fragments: Vec<(Handle, Rc<Fragment>)>,
    /// Of its JSON, in bytes.
    #[serde(skip)]
    pub size: usize,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Builtins {
    pub bool: Key,
    pub list: Key,
    pub pair: Key,
    pub char: Key,
    pub maybe: Key,
    pub ordering: Key,
    pub eq: Key,
    pub ord: Key,
}

/// A constructor or pattern synonym. A synonym is a family of its own: 0 matched, 1 did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Con {
    pub family: Key,
    pub index: u32,
}

/// In a clause a step may fail or diverge; in a block it is known to have succeeded.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    Force {
        slot: Slot,
        ty: Handle,
        /// The bang, if the user wrote one.
        bang: Option<Handle>,
    },
    Con(ConStep),
    Literal(LiteralStep),
    /// The term evaluates to `True`.
    Guard(Handle),
    /// May diverge, but cannot fail: a strict binding.
    Diverge,
    /// May match, fail or diverge.
    Unknown,
    /// Puts a term in a slot; with none, an unknown value.
    Bind {
        slot: Slot,
        term: Option<Handle>,
    },
    Apply {
        slot: Slot,
        function: Handle,
        argument: Slot,
    },
    Name {
        variable: Key,
        slot: Slot,
    },
    /// A local definition, desugared only if something looks at it.
    Define {
        variable: Key,
        definition: Definition,
    },
    /// A type constraint that holds from here on.
    Given(Handle),
    /// Nested code whose own facts end with it.
    Scope {
        block: BlockId,
        /// Where those facts come from.
        place: Option<Handle>,
    },
    /// Nested code that may run whether or not the facts around it hold.
    Detached(BlockId),
    /// The code of a splice or an annotation. It has run already, so the audit passes it over.
    CompileTime(BlockId),
    /// A lazy pattern. The block holds its match, and finds the value in slot 0.
    Lazy {
        slot: Slot,
        block: BlockId,
    },
    Match(Box<Match>),
    /// A use of a function that may be partial or ignore its argument. The arguments' code follows.
    Site(Site),
    /// For the audit: a binding, whose parameters a counterexample gives values to.
    Function(Function),
    /// A use of a variable that the module binds. Dumps hold these, and nothing reads them.
    Call(IgnoredAny),
}

#[derive(Debug, Deserialize)]
pub struct ConStep {
    pub slot: Slot,
    pub con: Con,
    /// The family applied to its type arguments.
    pub ty: Handle,
    /// The fields go in consecutive slots from here.
    pub fields: Slot,
    /// The existential types and then the dictionaries that the pattern binds.
    pub types: Vec<Key>,
    pub dictionaries: Vec<Key>,
    /// For a synonym, its matcher applied to all that precedes the value.
    pub matcher: Option<Handle>,
}

#[derive(Debug, Deserialize)]
pub struct LiteralStep {
    pub slot: Slot,
    /// None if the syntax is rebound.
    pub literal: Option<Literal>,
    /// The pattern's type, if that is a type constructor alone.
    pub family: Option<Key>,
    /// For an overloaded literal, the test as a function of the value.
    pub test: Option<Handle>,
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

#[derive(Debug, Deserialize)]
pub struct Site {
    pub place: Handle,
    pub function: Key,
    pub application: Handle,
    /// The type of its first value parameter there.
    pub subject: Handle,
    /// Whether the application is an operator section, which lacks one operand.
    pub section: bool,
}

#[derive(Debug, Deserialize)]
pub struct Function {
    pub variables: Vec<Key>,
    /// It can be evaluated by code that the module does not show.
    pub open: bool,
    /// The whole binding; its text is the name.
    pub place: Handle,
    pub block: BlockId,
}

#[derive(Debug, Deserialize)]
pub struct Match {
    pub kind: MatchKind,
    /// The whole match; its text is the function's name.
    pub place: Handle,
    /// Generated code gives facts but draws no warning.
    pub generated: bool,
    /// They fill the first slots.
    pub subjects: Vec<Subject>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MatchKind {
    Equation,
    Case,
    LambdaCase,
    LambdaCases,
    Lambda,
    MultiIf,
    Binding,
    BindingGuards,
    LazyPattern,
    RecordUpdate,
    Proc,
    /// `pattern <- command` in arrow notation, which has no `fail` to call.
    ArrowBinding,
}

#[derive(Debug, Deserialize)]
pub struct Subject {
    pub source: Source,
    pub ty: Handle,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Argument,
    /// An argument that cannot be ⊥.
    UnliftedArgument,
    Term(Handle),
    /// A slot of the enclosing block.
    Slot(Slot),
}

#[derive(Debug, Deserialize)]
pub struct Clause {
    /// The patterns, then the `where` bindings.
    pub patterns: Vec<Step>,
    pub rhss: Vec<Rhs>,
}

#[derive(Debug, Deserialize)]
pub struct Rhs {
    pub place: Handle,
    pub guards: Vec<Step>,
    pub body: Option<BlockId>,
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

#[derive(Debug, Deserialize)]
pub struct Symbol {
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
    pub ty: Handle,
    /// It is or makes a dictionary.
    pub evidence: bool,
    /// Present if this module defines it.
    pub definition: Option<Definition>,
    #[serde(default)]
    pub origin: Option<Origin>,
    /// If it is imported: the family of its result, and that of the result's first argument.
    #[serde(default)]
    pub results: Vec<Key>,
}

#[derive(Debug, Deserialize)]
pub struct Family {
    pub name: String,
    pub standard: Option<String>,
    pub shape: Shape,
    pub constructors: Vec<Constructor>,
    #[serde(default)]
    pub origin: Option<Origin>,
}

/// Where a name is defined, if that is in another package and not a standard one.
#[derive(Debug, Deserialize)]
pub struct Origin {
    /// GHC's identifier for the package, which starts with its name and version.
    pub unit: String,
    pub module: String,
}

/// The imported things of one name that the module can use.
#[derive(Debug, Deserialize)]
pub struct Scope {
    /// Each unambiguous way to write one. With no origin it is from a standard package.
    pub names: Vec<(String, Option<Origin>)>,
    pub overloaded_strings: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Data,
    Newtype,
    Synonym,
    DataFamily,
    Function,
    /// Primitive, or with constructors that are not known.
    Abstract,
}

#[derive(Debug, Deserialize)]
pub struct Constructor {
    /// For each field, whether it cannot be ⊥.
    pub strict: Vec<bool>,
    /// It brings constraints that could contradict others.
    pub constrained: bool,
    /// Some `COMPLETE` pragma names it.
    pub completable: bool,
}

#[derive(Debug, Deserialize)]
pub struct Signatures {
    pub nodes: Vec<Node>,
    pub constructors: Vec<Signature>,
}

#[derive(Debug, Deserialize)]
pub struct Signature {
    pub universals: Vec<Key>,
    /// Each with its kind, and its position among the arguments when the constructor is applied.
    pub existentials: Vec<(Key, NodeId, Option<usize>)>,
    pub constraints: Vec<NodeId>,
    pub fields: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Provenance {
    /// Declared in one of GHC's standard packages.
    Standard,
    Stock,
    Newtype,
    Other,
}

/// One entry of a `COMPLETE` pragma, at the type asked about.
#[derive(Clone, Debug, Deserialize)]
pub struct Member {
    pub con: Con,
    pub ty: Handle,
    /// Using it needs constraints that may not hold here.
    pub requires: bool,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Description {
    pub span: Span,
    pub text: String,
}

impl Step {
    /// The blocks directly under this step.
    pub fn each_block(&self, visit: &mut impl FnMut(BlockId)) {
        match self {
            Step::Scope { block, .. }
            | Step::Detached(block)
            | Step::CompileTime(block)
            | Step::Lazy { block, .. } => {
                visit(*block);
            }
            Step::Function(function) => visit(function.block),
            Step::Match(group) => group.each_block(visit),
            _ => {}
        }
    }
}

impl Match {
    pub fn each_block(&self, visit: &mut impl FnMut(BlockId)) {
        for clause in &self.clauses {
            for step in &clause.patterns {
                step.each_block(visit);
            }
            for rhs in &clause.rhss {
                for step in &rhs.guards {
                    step.each_block(visit);
                }
                rhs.body.into_iter().for_each(&mut *visit);
            }
        }
    }
}

impl Request {
    /// Parses a request and makes sure that its blocks form a forest.
    pub fn parse(json: &str) -> Result<Self> {
        let request = Self { size: json.len(), ..serde_json::from_str(json)? };
        ensure!(
            (1..=AIRTIGHT_ABI_VERSION).contains(&request.version),
            "the request has version {}, and this engine reads up to {AIRTIGHT_ABI_VERSION}",
            request.version
        );
        ensure!(
            matches!(request.word_bits, 32 | 64),
            "a word cannot have {} bits",
            request.word_bits
        );
        let mut used = vec![false; request.blocks.len()];
        let mut sound = true;
        let mut claim = |block: BlockId, before: usize| {
            sound &= block < before && !std::mem::replace(&mut used[block], true);
        };
        for (index, steps) in request.blocks.iter().enumerate() {
            for step in steps {
                step.each_block(&mut |block| claim(block, index));
            }
        }
        for &block in &request.declarations {
            claim(block, request.blocks.len());
        }
        ensure!(sound, "a block is missing, used twice or inside itself");
        Ok(request)
    }
}
