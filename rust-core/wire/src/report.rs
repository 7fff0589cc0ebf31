//! What the engine found in one module: the stored format behind `report=DIR`.
//!
//! Users keep these files, so a field is only ever added, with a default. Anything else needs a
//! new [`VERSION`] and a migration.

use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModuleReport {
    pub version: u32,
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
    pub stats: Stats,
}

/// A range of source text. Lines and columns count from 1 as GHC's do, so a tab advances to the
/// next multiple of eight; `end_column` is one past the last character.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MatchReport {
    /// The whole match, which is also where GHC puts a non-exhaustive warning.
    pub span: Span,
    /// Such as "an equation for ‘f’" or "a case alternative".
    pub context: String,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WarningKind {
    Incomplete,
    Redundant,
    Inaccessible,
    RedundantBang,
    /// A record selector applied to a constructor that may lack the field.
    RecordSelector,
    /// A fault or a size limit stopped the check.
    Unchecked,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Warning {
    pub kind: WarningKind,
    pub span: Span,
    /// GHC's flag without its `-W`, such as "incomplete-patterns".
    pub flag: String,
    /// The text that GHC prints under the location line, not indented.
    pub message: String,
    /// Every missing pattern, whatever `-fmax-uncovered-patterns` says.
    pub missing: Vec<Row>,
    /// There were too many missing patterns to list.
    pub missing_cut: bool,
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
    Fails,
    Unknown,
    Safe,
}

/// A place that raises an error unless a condition holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Obligation {
    pub span: Span,
    /// The partial function, such as "head" or "div", or "incomplete match".
    pub subject: String,
    /// The top-level declaration that holds it.
    pub declaration: String,
    pub verdict: Verdict,
    /// For `Fails`.
    pub counterexample: Option<Counterexample>,
    /// For `Unknown`: what stands in the way, such as "opaque call: lookup".
    pub obstacle: Option<String>,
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EntryPoint {
    /// The module to import in order to call it, or else the one that defines it.
    pub module: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Call {
    pub span: Span,
    pub callee: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inspection {
    pub name: String,
    pub span: Span,
    /// A name for each argument, as the rows below use them.
    pub arguments: Vec<String>,
    /// One step for each right-hand side.
    pub trace: Vec<TraceStep>,
    /// All that matching can force, in the order it first does. What is not here is never forced.
    pub evaluatedness: Vec<Forcing>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TraceStep {
    pub span: Span,
    /// The clause up to its `=`.
    pub clause: String,
    pub covered: Rows,
    pub uncovered: Rows,
    pub divergent: Rows,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rows {
    pub rows: Vec<Row>,
    /// There are more than these.
    pub cut: bool,
}

/// On inputs of one shape, matching forces one argument or part of it to its first constructor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forcing {
    /// The forced part appears in it as the variable `forced`.
    pub shape: Row,
    pub forced: String,
    /// The argument that is or holds the forced part, from 0.
    pub argument: usize,
    /// False when it also hangs on an opaque call or on something that the shape does not show.
    pub certain: bool,
    /// It is given to a call that may also force anything inside it.
    pub deep: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    pub matches: u64,
    pub matches_reaching_z3: u64,
    /// Questions of satisfiability, by the dearest tier that each needed.
    pub settled_by_facts: u64,
    pub settled_by_values: u64,
    pub settled_by_z3: u64,
    pub undecided: u64,
    pub z3_contexts: u64,
    /// Calls back into GHC, and those of them that ran its type solver.
    pub callbacks: u64,
    pub type_solver_calls: u64,
    /// The work done, in units that do not depend on the machine.
    pub steps: u64,
    /// Gaps that were taken to the prover, those that it closed, and its own steps.
    #[serde(default)]
    pub gaps_tried: u64,
    #[serde(default)]
    pub gaps_closed: u64,
    #[serde(default)]
    pub prover_steps: u64,
    /// Wall time of each stage. They do not overlap, so their sum is the plugin's own time.
    pub lower_micros: u64,
    pub decode_micros: u64,
    pub check_micros: u64,
    pub callback_micros: u64,
    pub z3_micros: u64,
    /// With the desugaring that it asked for.
    #[serde(default)]
    pub prover_micros: u64,
}
