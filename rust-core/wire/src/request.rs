//! The request that the plugin sends for each module: its matches, as guard trees.

use std::rc::Rc;

use anyhow::{Result, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::fragment::{Con, Definition, Fragment, Handle, Key, Literal};

/// The newest version of a request, and of the questions and answers that follow it.
pub const REQUEST_VERSION: u32 = 1;

/// A value under scrutiny, numbered within its match or block.
pub type Slot = u32;
pub type BlockId = usize;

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
    /// Whether the warning with this flag is on.
    pub fn is_on(&self, flag: &str) -> bool {
        self.flags.iter().any(|it| it == flag)
    }

    /// Parses a request and makes sure that its blocks form a forest.
    pub fn parse(json: &str) -> Result<Self> {
        let request = Self { size: json.len(), ..serde_json::from_str(json)? };
        ensure!(
            (1..=REQUEST_VERSION).contains(&request.version),
            "the request has version {}, and this engine reads up to {REQUEST_VERSION}",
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

impl MatchKind {
    pub fn exhaustiveness_flag(self) -> &'static str {
        match self {
            Self::Lambda | Self::Binding | Self::LazyPattern | Self::Proc | Self::ArrowBinding => {
                "incomplete-uni-patterns"
            }
            Self::RecordUpdate => "incomplete-record-updates",
            _ => "incomplete-patterns",
        }
    }
}
