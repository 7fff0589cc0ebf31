//! A place with all that the command adds to the prover's verdict, and the words that all forms share.

use airtight_wire::report::{Obligation, Verdict};
use serde::Serialize;

use crate::args::FailOn;
use crate::output::{self, Tone};

/// How places are counted, in the order in which they are shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Fails,
    Unknown,
    Accepted,
    Safe,
    Unreachable,
}

impl Class {
    pub const ALL: [Self; 5] =
        [Self::Fails, Self::Unknown, Self::Accepted, Self::Safe, Self::Unreachable];

    pub fn of(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Fails => Self::Fails,
            Verdict::Unknown => Self::Unknown,
            Verdict::Safe => Self::Safe,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Fails => "fails",
            Self::Unknown => "unknown",
            Self::Accepted => "accepted",
            Self::Safe => "safe",
            Self::Unreachable => "unreachable",
        }
    }

    pub fn tone(self) -> Tone {
        match self {
            Self::Fails => Tone::Bad,
            Self::Unknown => Tone::Doubtful,
            Self::Accepted => Tone::Notable,
            Self::Safe => Tone::Good,
            Self::Unreachable => Tone::Plain,
        }
    }
}

/// How a place that may throw compares with the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    New,
    /// It was unknown, and now fails.
    Worsened,
    Known,
}

#[derive(Serialize)]
pub struct Place<'a> {
    #[serde(flatten)]
    pub obligation: &'a Obligation,
    /// The reason in the comment that accepts it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accepted: Option<String>,
    #[serde(rename = "baseline", skip_serializing_if = "Option::is_none")]
    pub standing: Option<Standing>,
    /// A word of its code, which tells it from its like in the same declaration. It may be empty.
    #[serde(skip)]
    pub near: String,
}

impl<'a> Place<'a> {
    pub fn new(obligation: &'a Obligation) -> Self {
        Self { obligation, accepted: None, standing: None, near: String::new() }
    }

    pub fn class(&self) -> Class {
        match self.obligation.verdict {
            Verdict::Safe if self.obligation.explanation.unreachable => Class::Unreachable,
            _ if self.accepted.is_some() => Class::Accepted,
            verdict => Class::of(verdict),
        }
    }

    /// It may throw, and no comment accepts that.
    pub fn is_open(&self) -> bool {
        self.class() <= Class::Unknown
    }

    /// It is open, and no baseline excuses it.
    pub fn is_news(&self) -> bool {
        self.is_open() && self.standing != Some(Standing::Known)
    }

    /// Whether it sets the exit status.
    pub fn offends(&self, fail_on: FailOn) -> bool {
        self.is_news() && (self.class() == Class::Fails || fail_on == FailOn::Unknown)
    }

    /// "new" or "worsened"
    pub fn novelty(&self) -> Option<&'static str> {
        match self.standing? {
            Standing::New => Some("new"),
            Standing::Worsened => Some("worsened"),
            Standing::Known => None,
        }
    }

    /// "Can fail" or "Not proved safe"
    pub fn headline(&self) -> &'static str {
        if self.obligation.verdict == Verdict::Fails { "Can fail" } else { "Not proved safe" }
    }

    /// "‘head’ in ‘first’. Counterexample: first []"
    pub fn description(&self) -> String {
        let Obligation { subject, declaration, counterexample, .. } = self.obligation;
        let name = name(subject, declaration);
        match (counterexample, self.remark()) {
            (Some(example), _) => format!("{name}. {}", output::labelled_example(example)),
            (None, Some(remark)) => format!("{name} ({remark})"),
            (None, None) => name,
        }
    }

    /// Why it is safe, or what is missing for that.
    pub fn remark(&self) -> Option<&'a str> {
        self.obligation.explanation.reason.as_deref().or(self.obligation.obstacle.as_deref())
    }

    /// What the counterexample threw when it was run, on one line that a terminal takes as text.
    pub fn exception(&self) -> Option<String> {
        let text = self.obligation.explanation.exception.as_ref()?.replace(char::is_control, " ");
        Some(format!("It was run, and threw: {}", text.trim()))
    }

    /// For a place that fails, what would prevent it.
    pub fn precondition(&self) -> Option<String> {
        let needs = self.obligation.explanation.needs.as_ref();
        needs
            .filter(|_| self.obligation.verdict == Verdict::Fails)
            .map(|it| format!("It needs {it}."))
    }

    /// "Reached from ‘main’ through ‘load’ (Main.hs:5) and ‘first’ (Table.hs:9)."
    pub fn route(&self) -> Option<String> {
        let explanation = &self.obligation.explanation;
        let calls = explanation.chain.iter();
        let calls: Vec<_> = calls
            .map(|it| format!("‘{}’ ({}:{})", it.callee, it.span.file, it.span.line))
            .collect();
        let through = match &calls[..] {
            [] => String::new(),
            [only] => format!(" through {only}"),
            [first @ .., last] => format!(" through {} and {last}", first.join(", ")),
        };
        let entry = &explanation.entry.as_ref()?.name;
        let is_plain =
            calls.is_empty() && entry == self.obligation.declaration.trim_matches(['(', ')']);
        let lead =
            if self.obligation.verdict == Verdict::Fails { "Reached" } else { "May be reached" };
        (!is_plain).then(|| format!("{lead} from ‘{entry}’{through}."))
    }

    /// The sentences that follow the description.
    pub fn details(&self) -> impl Iterator<Item = String> {
        self.exception().into_iter().chain(self.precondition()).chain(self.route())
    }
}

/// "‘head’ in ‘first’"
pub fn name(subject: &str, declaration: &str) -> String {
    let subject =
        if subject.contains(' ') { subject.to_owned() } else { format!("‘{subject}’") };
    if declaration.is_empty() { subject } else { format!("{subject} in ‘{declaration}’") }
}
