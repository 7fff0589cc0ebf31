//! What the engine found in one module: the stored format behind `report=DIR`.
//!
//! Users keep these files, so a field is only ever added, with a default. Anything else needs a
//! new [`VERSION`] and a migration.

use serde::{Deserialize, Serialize};

/// The newest version of a report.
pub const VERSION: u32 = 1;

/// All that was found in one module.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModuleReport {
    /// At most [`VERSION`].
    pub version: u32,
    /// The module's name.
    pub module: String,
    /// The source file, as GHC was given it.
    pub file: String,
    /// GHC's version.
    pub compiler: String,
    /// The pattern-match warnings that were on, without their `-W`.
    pub flags: Vec<String>,
    /// Every match that was checked, clean ones too, in source order. A function or lambda whose
    /// only clause has plain variables and no guard is not a match.
    pub matches: Vec<MatchReport>,
    /// Filled under the `audit` option, in source order.
    pub obligations: Vec<Obligation>,
    /// Filled under the `inspect` option: one entry for each named function.
    pub functions: Vec<Inspection>,
    /// What the check cost.
    pub stats: Stats,
}

/// A range of source text. Lines and columns count from 1 as GHC's do, so a tab advances to the
/// next multiple of eight; `end_column` is one past the last character.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    /// As GHC was given it.
    pub file: String,
    /// Of the first character.
    pub line: u32,
    /// Of the first character.
    pub column: u32,
    /// Of the last character.
    pub end_line: u32,
    /// One past the last character.
    pub end_column: u32,
}

/// One match that was checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MatchReport {
    /// The whole match, which is also where GHC puts a non-exhaustive warning.
    pub span: Span,
    /// Such as "an equation for ‘f’" or "a case alternative".
    pub context: String,
    /// Empty if it is clean.
    pub warnings: Vec<Warning>,
}

/// What a [`Warning`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WarningKind {
    /// Some input gets past every clause.
    Incomplete,
    /// A clause never runs, and can be deleted.
    Redundant,
    /// A clause never runs, but deleting it would change what diverges.
    Inaccessible,
    /// A bang forces what cannot be ⊥ there.
    RedundantBang,
    /// A record selector applied to a constructor that may lack the field.
    RecordSelector,
    /// A fault or a size limit stopped the check.
    Unchecked,
}

/// One message about a match.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    /// What it says.
    pub kind: WarningKind,
    /// Where GHC shows it.
    pub span: Span,
    /// GHC's flag without its `-W`, such as "incomplete-patterns".
    pub flag: String,
    /// The text that GHC prints under the location line, not indented.
    pub message: String,
    /// Every missing pattern, whatever `-fmax-uncovered-patterns` says.
    pub missing: Vec<Row>,
    /// There were too many missing patterns to list.
    pub missing_cut: bool,
    /// For an incomplete match, if an input could be written.
    pub counterexample: Option<Counterexample>,
    /// For a dead clause, the lines of the earlier clauses that cover it.
    pub covered_by: Vec<u32>,
    /// A budget ran out, so the match may be exhaustive after all.
    pub undecided: bool,
    /// For a gap in a helper: the call that may reach it, or else all the helper's uses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reached_by: Vec<Call>,
}

/// A set of inputs: a pattern for each argument, and what else must hold of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Row {
    /// Source syntax, parenthesised so that they can stand side by side.
    pub patterns: Vec<String>,
    /// Such as "n == 0", "prime n is True" or "b is ⊥".
    pub terms: Vec<String>,
    /// Such as "a ~ Int".
    pub types: Vec<String>,
}

/// An input that leads to a failure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counterexample {
    /// A call such as "f 0 _", or for an inner match the variables' values, "n = 2, m = Nothing".
    pub input: String,
    /// What must hold of opaque calls, such as "prime 10 is True".
    pub conditions: Vec<String>,
    /// The evaluator ran the input to the failure, so it hangs on nothing opaque.
    pub confirmed: bool,
}

/// Ordered worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// An input was run to the failure.
    Fails,
    /// Neither a proof nor such an input was found.
    Unknown,
    /// Proved not to throw.
    Safe,
}

/// A place that raises an error unless a condition holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Obligation {
    /// Where it is.
    pub span: Span,
    /// The partial function, such as "head" or "div", or "incomplete match".
    pub subject: String,
    /// The top-level declaration that holds it.
    pub declaration: String,
    /// Whether it can throw.
    pub verdict: Verdict,
    /// For `Fails`.
    pub counterexample: Option<Counterexample>,
    /// For `Unknown`: what stands in the way, such as "opaque call: lookup".
    pub obstacle: Option<String>,
    /// Why, and how it is reached.
    #[serde(flatten)]
    pub explanation: Explanation,
}

/// What the prover says of a place, beside its verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Explanation {
    /// For `Safe`: why.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// For `Safe`: no entry point leads to its declaration.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unreachable: bool,
    /// What must hold for it not to throw, such as "`rows` not empty".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<String>,
    /// For `Unknown`: the call at which that could not be shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lost_at: Option<Span>,
    /// Unless `Safe`: an entry point that may reach it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<EntryPoint>,
    /// The calls that lead from there to the place.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub chain: Vec<Call>,
    /// For `Fails`: whether the counterexample was really run, and threw there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ran: Option<bool>,
    /// What it then threw.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exception: Option<String>,
}

/// A binding that code outside the program can use.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EntryPoint {
    /// The module to import in order to call it, or else the one that defines it.
    pub module: String,
    /// Without its module.
    pub name: String,
}

/// One link of a chain of calls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Call {
    /// Where it is made.
    pub span: Span,
    /// The name of what is called.
    pub callee: String,
}

/// How one function matches its arguments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inspection {
    /// The function's.
    pub name: String,
    /// Its whole definition.
    pub span: Span,
    /// A name for each argument, as the rows below use them.
    pub arguments: Vec<String>,
    /// One step for each right-hand side.
    pub trace: Vec<TraceStep>,
    /// All that matching can force, in the order it first does. What is not here is never forced.
    pub evaluatedness: Vec<Forcing>,
}

/// The three sets of one right-hand side.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TraceStep {
    /// Where it is.
    pub span: Span,
    /// The clause up to its `=`.
    pub clause: String,
    /// The inputs that it takes.
    pub covered: Rows,
    /// Those that are left after it.
    pub uncovered: Rows,
    /// Those on which trying it diverges.
    pub divergent: Rows,
}

/// A set of inputs, as a union.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rows {
    /// Those that are shown.
    pub rows: Vec<Row>,
    /// There are more than these.
    pub cut: bool,
}

/// On inputs of one shape, matching forces one argument or part of it to its first constructor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forcing {
    /// The forced part appears in it as the variable `forced`.
    pub shape: Row,
    /// The name of that variable.
    pub forced: String,
    /// The argument that is or holds the forced part, from 0.
    pub argument: usize,
    /// False when it also hangs on an opaque call or on something that the shape does not show.
    pub certain: bool,
    /// It is given to a call that may also force anything inside it.
    pub deep: bool,
}

/// What a check cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    /// How many were checked.
    pub matches: u64,
    /// How many of those needed Z3.
    pub matches_reaching_z3: u64,
    /// Questions of satisfiability, by the dearest tier that each needed.
    pub settled_by_facts: u64,
    /// By trying likely or random values.
    pub settled_by_values: u64,
    /// By Z3.
    pub settled_by_z3: u64,
    /// By nothing, within the budget.
    pub undecided: u64,
    /// How many contexts Z3 made.
    pub z3_contexts: u64,
    /// Calls back into GHC, and those of them that ran its type solver.
    pub callbacks: u64,
    /// The part of `callbacks` that ran the type solver.
    pub type_solver_calls: u64,
    /// The work done, in units that do not depend on the machine.
    pub steps: u64,
    /// Gaps that were taken to the prover.
    #[serde(default)]
    pub gaps_tried: u64,
    /// Those of them that it showed cannot be reached.
    #[serde(default)]
    pub gaps_closed: u64,
    /// Its work on them.
    #[serde(default)]
    pub prover_steps: u64,
    /// Wall time of each stage. They do not overlap, so their sum is the plugin's own time.
    pub lower_micros: u64,
    /// Parsing the request.
    pub decode_micros: u64,
    /// The engine's own work.
    pub check_micros: u64,
    /// Waiting for GHC's answers.
    pub callback_micros: u64,
    /// Waiting for Z3.
    pub z3_micros: u64,
    /// With the desugaring that it asked for.
    #[serde(default)]
    pub prover_micros: u64,
}
