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
/// A position in [`Request::blocks`].
pub type BlockId = usize;

/// One module, as the plugin sends it.
#[derive(Debug, Deserialize)]
pub struct Request {
    /// At most [`REQUEST_VERSION`].
    pub version: u32,
    /// The words after `-fplugin-opt=Airtight:`.
    pub options: Vec<String>,
    /// The module's name.
    pub module: String,
    /// The source file, as GHC was given it.
    pub file: String,
    /// GHC's version.
    pub compiler: String,
    /// The pattern-match warnings that are on, without their `-W`.
    pub flags: Vec<String>,
    /// `-fmax-uncovered-patterns`
    pub max_uncovered: usize,
    /// Whether messages may use more than ASCII.
    pub unicode: bool,
    /// The size of `Int` on the target.
    pub word_bits: u8,
    /// The time that it took to make this request.
    pub lower_micros: u64,
    /// The keys that the engine cannot ask for by name.
    pub builtins: Builtins,
    /// Sequences of steps. Each refers to earlier ones alone.
    pub blocks: Vec<Vec<Step>>,
    /// The block of each top-level declaration.
    pub declarations: Vec<BlockId>,
    /// Answers to questions that are sure to be asked.
    #[serde(default)]
    pub fragments: Vec<(Handle, Rc<Fragment>)>,
    /// Of its JSON, in bytes.
    #[serde(skip)]
    pub size: usize,
}

/// The keys of the types and classes that the engine itself builds on.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Builtins {
    /// `Bool`
    pub bool: Key,
    /// `[]`
    pub list: Key,
    /// `(,)`
    pub pair: Key,
    /// `Char`
    pub char: Key,
    /// `Maybe`
    pub maybe: Key,
    /// `Ordering`
    pub ordering: Key,
    /// `Eq`
    pub eq: Key,
    /// `Ord`
    pub ord: Key,
}

/// In a clause a step may fail or diverge; in a block it is known to have succeeded.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Evaluates a value, which diverges if it is ⊥.
    Force {
        /// The value.
        slot: Slot,
        /// Its type.
        ty: Handle,
        /// The bang, if the user wrote one.
        bang: Option<Handle>,
    },
    /// Matches a constructor or a synonym.
    Con(ConStep),
    /// Matches a literal.
    Literal(LiteralStep),
    /// The term evaluates to `True`.
    Guard(Handle),
    /// May diverge, but cannot fail: a strict binding.
    Diverge,
    /// May match, fail or diverge.
    Unknown,
    /// Puts a term in a slot; with none, an unknown value.
    Bind {
        /// The slot to fill.
        slot: Slot,
        /// What it then holds.
        term: Option<Handle>,
    },
    /// Puts the result of a call in a slot, as a view pattern does.
    Apply {
        /// The slot to fill.
        slot: Slot,
        /// What is called.
        function: Handle,
        /// What it is given.
        argument: Slot,
    },
    /// Gives a value a name in the source.
    Name {
        /// The name.
        variable: Key,
        /// The value.
        slot: Slot,
    },
    /// A local definition, desugared only if something looks at it.
    Define {
        /// Its name.
        variable: Key,
        /// Its code.
        definition: Definition,
    },
    /// A type constraint that holds from here on.
    Given(Handle),
    /// Nested code whose own facts end with it.
    Scope {
        /// The code.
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
        /// The value, which is not forced.
        slot: Slot,
        /// The match.
        block: BlockId,
    },
    /// An inner match.
    Match(Box<Match>),
    /// A use of a function that may be partial or ignore its argument. The arguments' code follows.
    Site(Site),
    /// For the audit: a binding, whose parameters a counterexample gives values to.
    Function(Function),
    /// A use of a variable that the module binds. Dumps hold these, and nothing reads them.
    Call(IgnoredAny),
}

/// A pattern of a constructor or a synonym.
#[derive(Debug, Deserialize)]
pub struct ConStep {
    /// The value that it examines.
    pub slot: Slot,
    /// What has to have built it.
    pub con: Con,
    /// The family applied to its type arguments.
    pub ty: Handle,
    /// The fields go in consecutive slots from here.
    pub fields: Slot,
    /// The existential types and then the dictionaries that the pattern binds.
    pub types: Vec<Key>,
    /// Those dictionaries.
    pub dictionaries: Vec<Key>,
    /// For a synonym, its matcher applied to all that precedes the value.
    pub matcher: Option<Handle>,
}

/// A pattern that is a literal.
#[derive(Debug, Deserialize)]
pub struct LiteralStep {
    /// The value that it examines.
    pub slot: Slot,
    /// None if the syntax is rebound.
    pub literal: Option<Literal>,
    /// The pattern's type, if that is a type constructor alone.
    pub family: Option<Key>,
    /// For an overloaded literal, the test as a function of the value.
    pub test: Option<Handle>,
}

/// One use of a function.
#[derive(Debug, Deserialize)]
pub struct Site {
    /// Where it is.
    pub place: Handle,
    /// The function.
    pub function: Key,
    /// The function with all the arguments that it is given there.
    pub application: Handle,
    /// The type of its first value parameter there.
    pub subject: Handle,
    /// Whether the application is an operator section, which lacks one operand.
    pub section: bool,
}

/// A binding, with its code.
#[derive(Debug, Deserialize)]
pub struct Function {
    /// What it binds.
    pub variables: Vec<Key>,
    /// It can be evaluated by code that the module does not show.
    pub open: bool,
    /// The whole binding; its text is the name.
    pub place: Handle,
    /// Its code.
    pub block: BlockId,
}

/// Clauses that are tried in order on the same values.
#[derive(Debug, Deserialize)]
pub struct Match {
    /// The syntax that it came from.
    pub kind: MatchKind,
    /// The whole match; its text is the function's name.
    pub place: Handle,
    /// Generated code gives facts but draws no warning.
    pub generated: bool,
    /// They fill the first slots.
    pub subjects: Vec<Subject>,
    /// In source order.
    pub clauses: Vec<Clause>,
}

/// The syntax of a match, which picks its flag and its wording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MatchKind {
    /// The equations of a function.
    Equation,
    /// `case`
    Case,
    /// `\case`
    LambdaCase,
    /// `\cases`
    LambdaCases,
    /// `\pattern -> ...`
    Lambda,
    /// `if | ...`
    MultiIf,
    /// The pattern of a pattern binding.
    Binding,
    /// The guards of one.
    BindingGuards,
    /// `~pattern`
    LazyPattern,
    /// `record { field = ... }`
    RecordUpdate,
    /// `proc pattern -> ...`
    Proc,
    /// `pattern <- command` in arrow notation, which has no `fail` to call.
    ArrowBinding,
}

/// A value that a match examines.
#[derive(Debug, Deserialize)]
pub struct Subject {
    /// Where it comes from.
    pub source: Source,
    /// Its type.
    pub ty: Handle,
}

/// Where a [`Subject`] comes from.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// An argument, of which nothing is known.
    Argument,
    /// An argument that cannot be ⊥.
    UnliftedArgument,
    /// A scrutinee.
    Term(Handle),
    /// A slot of the enclosing block.
    Slot(Slot),
}

/// One equation or alternative.
#[derive(Debug, Deserialize)]
pub struct Clause {
    /// The patterns, then the `where` bindings.
    pub patterns: Vec<Step>,
    /// Tried in order, once the patterns have matched.
    pub rhss: Vec<Rhs>,
}

/// A right-hand side.
#[derive(Debug, Deserialize)]
pub struct Rhs {
    /// Where it is.
    pub place: Handle,
    /// All must succeed for it to run.
    pub guards: Vec<Step>,
    /// The code under it, if any of that is to be checked.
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
    /// The blocks directly under its clauses.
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
    /// The flag, without its `-W`, under which a gap in such a match is reported.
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
