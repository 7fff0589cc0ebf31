//! The wording of every warning. First lines are GHC's, since editors and scripts look for them.

use airtight_runtime::fault::Fault;
use airtight_wire::MatchKind;
use airtight_wire::report::{Call, Counterexample, Obligation, Row, Stats, WarningKind};

/// Where a line of GHC's own would be broken.
const WIDTH: usize = 76;

/// All that the warning about an incomplete match says.
pub struct Gap {
    /// From [`context`].
    pub context: String,
    /// The type of each argument.
    pub types: Vec<String>,
    /// The missing patterns that are shown.
    pub rows: Vec<Row>,
    /// Others are missing too.
    pub more: bool,
    /// The lines at which patterns match but every guard can fail.
    pub guards: Vec<u32>,
    /// An input that no clause takes.
    pub counterexample: Option<Counterexample>,
    /// The match is exhaustive if `Eq` and `Ord` obey their laws.
    pub lawless: bool,
    /// A budget ran out, so there may be no gap.
    pub undecided: bool,
}

/// Why a clause never runs.
pub enum Reason {
    /// The clauses at these lines take all of its inputs.
    Covered(Vec<u32>),
    /// Its guards never hold.
    Guards,
    /// No value of the types fits it.
    Types,
    /// What these lines establish, which leaves only these values.
    Context {
        /// Outside the match.
        lines: Vec<u32>,
        /// What its subjects can still be.
        possible: Vec<Row>,
    },
    /// No single reason was found.
    Unexplained,
}

fn quote(text: &str, unicode: bool) -> String {
    if unicode { format!("‘{text}’") } else { format!("`{text}'") }
}

/// "a", "a and b", "a, b and c".
fn series(items: &[String], conjunction: &str) -> String {
    match items {
        [front @ .., last] if !front.is_empty() => {
            format!("{} {conjunction} {last}", front.join(", "))
        }
        _ => items.concat(),
    }
}

/// "line 4", or "lines 4, 7 and 9-20".
fn lines(numbers: &[u32]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{first}-{last}")],
        short => short.iter().map(u32::to_string).collect(),
    });
    format!(
        "line{} {}",
        if numbers.len() > 1 { "s" } else { "" },
        series(&runs.collect::<Vec<_>>(), "and")
    )
}

/// GHC's words for a kind of match, such as "a case alternative".
pub fn context(kind: MatchKind, name: &str, unicode: bool) -> String {
    match kind {
        MatchKind::Equation => return format!("an equation for {}", quote(name, unicode)),
        MatchKind::Case => "a case alternative",
        MatchKind::LambdaCase => "a \\case alternative",
        MatchKind::LambdaCases => "a \\cases alternative",
        MatchKind::Lambda => "a lambda abstraction",
        MatchKind::MultiIf => "a multi-way if alternative",
        MatchKind::Binding => "a pattern binding",
        MatchKind::BindingGuards => "a pattern binding's guards",
        MatchKind::LazyPattern => "an irrefutable pattern",
        MatchKind::RecordUpdate => "a record update",
        MatchKind::ArrowBinding => "a statement of an arrow command",
        MatchKind::Proc => "an arrow abstraction",
    }
    .to_owned()
}

fn row(row: &Row) -> String {
    let patterns = row.patterns.join(" ");
    if row.terms.is_empty() {
        patterns
    } else {
        format!("{patterns} where {}", row.terms.join(", "))
    }
}

/// The line that gives an input, and says whether it is sure to fail.
pub fn counterexample(example: &Counterexample) -> String {
    match &example.conditions[..] {
        _ if example.confirmed => format!("Counterexample: {}", example.input),
        [] => format!("Possible counterexample: {}", example.input),
        conditions => {
            format!("Possible counterexample: {}, if {}", example.input, series(conditions, "and"))
        }
    }
}

/// The warning about an incomplete match.
pub fn gap(gap: &Gap, unicode: bool) -> String {
    let mut text = format!("Pattern match(es) are non-exhaustive\nIn {}:", gap.context);
    if !gap.types.is_empty() {
        let types: Vec<_> = gap.types.iter().map(|ty| quote(ty, unicode)).collect();
        let heading = format!("    Patterns of type {} not matched:", types.join(", "));
        let rows: Vec<_> =
            gap.rows.iter().map(row).chain(gap.more.then(|| "...".to_owned())).collect();
        text += &match &rows[..] {
            [only] if heading.chars().count() + only.len() < WIDTH => format!("\n{heading} {only}"),
            rows => format!("\n{heading}\n        {}", rows.join("\n        ")),
        };
    }
    if !gap.guards.is_empty() {
        text += &format!("\n    The guards from {} can all fail", lines(&gap.guards));
    }
    if let Some(example) = &gap.counterexample {
        text += &format!("\n{}", counterexample(example));
    }
    if gap.lawless {
        text += "\nThe match is exhaustive if its Eq and Ord instances obey their laws;\nto assume so, use -fplugin-opt=Airtight:assume=lawful";
    }
    if gap.undecided {
        text += "\nThis was not decided within Airtight's budget, so the match may be exhaustive";
    }
    text
}

/// The last line of a gap in a helper. The caller is the declaration that holds the first call.
pub fn reached_by(calls: &[Call], caller: Option<&str>, unicode: bool) -> Option<String> {
    let callee = quote(&calls.first()?.callee, unicode);
    let [Call { span, .. }] = calls else {
        let mut numbers: Vec<_> = calls.iter().map(|it| it.span.line).collect();
        numbers.dedup();
        return Some(format!("May be reached by a use of {callee} on {}", lines(&numbers)));
    };
    let caller = caller.map(|it| format!(" in {},", quote(it, unicode))).unwrap_or_default();
    let position = format!("{}:{}:{}", span.file, span.line, span.column);
    Some(format!("May be reached by the call of {callee}{caller} at {position}"))
}

/// The warning about a redundant or inaccessible clause, or a redundant bang.
pub fn dead(kind: WarningKind, context: &str, clause: &str, cause: &Reason) -> String {
    let headline = match kind {
        WarningKind::Inaccessible => "has inaccessible right hand side",
        WarningKind::RedundantBang => "has redundant bang",
        _ => "is redundant",
    };
    let clause = clause.trim_start();
    let gap = if context.len() + clause.len() < WIDTH { " " } else { "\n    " };
    let mut text = format!("Pattern match {headline}\nIn {context}:{gap}{clause}");
    match cause {
        Reason::Covered(numbers) => text += &format!("\nCovered by {}", lines(numbers)),
        Reason::Guards => text += "\nIts guards never hold",
        Reason::Types => text += "\nRuled out by the types: no value fits it",
        Reason::Context { lines: numbers, possible } => {
            text += &match &numbers[..] {
                [] => "\nRuled out by the value that is matched".to_owned(),
                numbers => format!("\nRuled out by {}", lines(numbers)),
            };
            if !possible.is_empty() {
                text += &format!(
                    ": here it can only be {}",
                    series(&possible.iter().map(row).collect::<Vec<_>>(), "or")
                );
            }
        }
        Reason::Unexplained => {}
    }
    if kind == WarningKind::Inaccessible {
        text += "\nDeleting it could change what is evaluated";
    }
    text
}

/// The warning about a partial field, which lists at most `most` constructors.
pub fn selector(field: &str, constructors: &[String], most: usize, unicode: bool) -> String {
    let more = if constructors.len() > most { ", ..." } else { "" };
    let listed = constructors[..most.min(constructors.len())].join(", ");
    format!(
        "The application of the record field {} may fail for the following constructors: {listed}{more}",
        quote(field, unicode)
    )
}

/// The warning about a match that a fault left without a verdict.
pub fn unchecked(fault: &Fault) -> String {
    let advice = match fault {
        Fault::TooLarge(_) => {
            "That is above Airtight's limits; split the match to have it checked."
        }
        _ => {
            "To report this, build again with -fplugin-opt=Airtight:dump=DIR\nand attach the module's file from DIR to an Airtight bug report."
        }
    };
    format!(
        "Pattern match was not checked, and may be non-exhaustive\nCause: {}\n{advice}",
        fault.cause()
    )
}

/// The audit's warning about a place that fails.
pub fn crash(obligation: &Obligation, unicode: bool) -> String {
    let subject = if obligation.subject.contains(' ') {
        format!("This {}", obligation.subject)
    } else {
        quote(&obligation.subject, unicode)
    };
    let example = obligation.counterexample.as_ref().map(|it| format!("\n{}", counterexample(it)));
    format!("{subject} can fail here{}", example.unwrap_or_default())
}

/// What the `stats` option prints for a module.
pub fn stats(module: &str, stats: &Stats) -> String {
    let milliseconds = |micros: u64| micros as f64 / 1000.0;
    format!(
        "Airtight: {module}\n  matches: {} ({} reached Z3; {} Z3 contexts)\n  \
         questions: {} settled by facts, {} by trying values, {} by Z3, {} undecided\n  \
         work: {} steps, {} callbacks ({} to the type solver)\n  \
         prover: {} of {} gaps closed, in {} steps\n  \
         time (ms): lower {:.2}, decode {:.2}, check {:.2}, callbacks {:.2}, Z3 {:.2}, prover {:.2}",
        stats.matches,
        stats.matches_reaching_z3,
        stats.z3_contexts,
        stats.settled_by_facts,
        stats.settled_by_values,
        stats.settled_by_z3,
        stats.undecided,
        stats.steps,
        stats.callbacks,
        stats.type_solver_calls,
        stats.gaps_closed,
        stats.gaps_tried,
        stats.prover_steps,
        milliseconds(stats.lower_micros),
        milliseconds(stats.decode_micros),
        milliseconds(stats.check_micros),
        milliseconds(stats.callback_micros),
        milliseconds(stats.z3_micros),
        milliseconds(stats.prover_micros),
    )
}
