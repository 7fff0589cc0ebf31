//! Pairs a compiler's warnings with Airtight's, and names each pair's outcome.

use std::collections::BTreeMap;

use airtight_wire::report::{MatchReport, ModuleReport, Span, Warning, WarningKind};
use serde::Serialize;

use super::baseline::{Claim, Remark};
use crate::source::{contains, start};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// GHC calls a match incomplete that Airtight proves exhaustive.
    FalseAlarmRemoved,
    /// GHC is silent on something that Airtight proves.
    MissedByGhc,
    Agreed,
    GhcGaveUp,
    /// They disagree, and Airtight has no proof that it is right.
    Differs,
    /// The compiler does not compile the module.
    Rejected,
}

/// Something that Airtight or at least one compiler warns of.
pub struct Finding<'a> {
    pub span: &'a Span,
    pub within: Option<&'a MatchReport>,
    pub ours: Option<&'a Warning>,
    /// One for each compiler.
    pub theirs: Vec<Opinion<'a>>,
}

#[derive(Clone, Copy)]
pub struct Opinion<'a> {
    /// Absent when neither this compiler nor Airtight has anything to say here.
    pub outcome: Option<Outcome>,
    pub remark: Option<&'a Remark>,
}

/// What a compiler says of a module, or why it does not compile it.
pub type Remarks<'a> = Result<&'a [Remark], &'a str>;

pub fn align<'a>(module: &'a ModuleReport, compilers: &[Remarks<'a>]) -> Vec<Finding<'a>> {
    let silence = vec![Opinion { outcome: None, remark: None }; compilers.len()];
    // By the index of the match.
    let mut groups: BTreeMap<Option<usize>, Vec<Finding>> = BTreeMap::new();
    for (index, within) in module.matches.iter().enumerate() {
        let own = within.warnings.iter().map(|it| Finding {
            span: &it.span,
            within: Some(within),
            ours: Some(it),
            theirs: silence.clone(),
        });
        groups.insert(Some(index), own.collect());
    }
    let mut surrenders = Vec::new();
    for (column, remarks) in compilers.iter().enumerate() {
        for remark in remarks.unwrap_or_default() {
            let index = home(&module.matches, remark);
            let within = index.map(|it| &module.matches[it]);
            if remark.claim == Claim::GaveUp {
                surrenders.push((index, column, remark));
                continue;
            }
            let group = groups.entry(index).or_default();
            if !attach(group, column, remark) {
                let mut theirs = silence.clone();
                theirs[column].remark = Some(remark);
                group.push(Finding { span: &remark.span, within, ours: None, theirs });
            }
        }
    }
    for finding in groups.values_mut().flatten() {
        for (column, remarks) in compilers.iter().enumerate() {
            finding.theirs[column].outcome =
                if remarks.is_ok() { judge(finding, column) } else { Some(Outcome::Rejected) };
        }
    }
    for (index, column, remark) in surrenders {
        let group = groups.entry(index).or_default();
        if group.is_empty() || index.is_none() {
            let rejection = |it: &Remarks| it.is_err().then_some(Outcome::Rejected);
            let theirs =
                compilers.iter().map(|it| Opinion { outcome: rejection(it), remark: None });
            let within = index.map(|it| &module.matches[it]);
            group.push(Finding {
                span: &remark.span,
                within,
                ours: None,
                theirs: theirs.collect(),
            });
        }
        let affected = group.iter_mut().filter(|it| index.is_some() || it.span == &remark.span);
        for opinion in affected.map(|it| &mut it.theirs[column]) {
            if opinion.outcome != Some(Outcome::Agreed) {
                *opinion = Opinion { outcome: Some(Outcome::GhcGaveUp), remark: Some(remark) };
            }
        }
    }
    let mut findings: Vec<_> = groups.into_values().flatten().collect();
    findings.sort_by_key(|it| (&it.span.file, start(it.span)));
    findings
}

fn is_about_a_clause(claim: Claim) -> bool {
    use WarningKind::{Inaccessible, Redundant, RedundantBang};
    matches!(claim, Claim::Warns(Redundant | Inaccessible | RedundantBang))
}

/// The match that a remark is about.
fn home(matches: &[MatchReport], remark: &Remark) -> Option<usize> {
    let span = &remark.span;
    let all = || matches.iter().enumerate();
    if is_about_a_clause(remark.claim) {
        let around = all().filter(|(_, it)| contains(&it.span, span));
        return around.max_by_key(|(_, it)| start(&it.span)).map(|it| it.0);
    }
    // Versions of GHC differ on whether a match includes its keyword or its `where`.
    let end = |it: &Span| (it.end_line, it.end_column);
    let near = all().filter(|(_, it)| {
        it.span.file == span.file && (start(&it.span) == start(span) || end(&it.span) == end(span))
    });
    let fitting = near.filter(|(_, it)| remark.text.contains(&it.context) || it.span == *span);
    let distance =
        |it: &Span| (it.line.abs_diff(span.line), it.column.abs_diff(span.column), it != span);
    let (index, own) = fitting.min_by_key(|(_, it)| distance(&it.span))?;
    // For `xs@(~[x]) = ...` GHC blames the binding, and Airtight the lazy pattern in it.
    let lazy_part = all().find(|(_, it)| {
        it.context == "an irrefutable pattern"
            && !it.warnings.is_empty()
            && contains(span, &it.span)
    });
    let is_clean_binding = own.context == "a pattern binding" && own.warnings.is_empty();
    Some(lazy_part.filter(|_| is_clean_binding).map_or(index, |it| it.0))
}

/// Puts a remark beside the findings of its match that are about the same thing, if there are any.
///
/// GHC 8 speaks of a whole clause where later versions speak of each of its guards.
fn attach<'a>(group: &mut [Finding<'a>], column: usize, remark: &'a Remark) -> bool {
    let mut attached = false;
    for finding in group.iter_mut().filter(|it| it.theirs[column].remark.is_none()) {
        let claim = finding.claim();
        let overlaps = contains(&remark.span, finding.span) || contains(finding.span, &remark.span);
        let is_bang = |it| it == Claim::Warns(WarningKind::RedundantBang);
        let same = if is_about_a_clause(remark.claim) {
            overlaps && is_about_a_clause(claim) && is_bang(claim) == is_bang(remark.claim)
        } else {
            let unchecked = claim == Claim::Warns(WarningKind::Unchecked);
            (claim == remark.claim || unchecked) && (overlaps || finding.within.is_some())
        };
        if same {
            finding.theirs[column].remark = Some(remark);
            attached = true;
        }
    }
    attached
}

fn judge(finding: &Finding, column: usize) -> Option<Outcome> {
    let theirs = finding.theirs[column].remark.map(|it| it.claim);
    Some(match (finding.ours, theirs) {
        (None, None) => return None,
        (Some(ours), Some(theirs)) if theirs == Claim::Warns(ours.kind) => Outcome::Agreed,
        (Some(ours), None) if is_proved(ours) => Outcome::MissedByGhc,
        (None, Some(Claim::Warns(WarningKind::Incomplete))) if finding.within.is_some() => {
            Outcome::FalseAlarmRemoved
        }
        _ => Outcome::Differs,
    })
}

/// A dead clause is always proved. A gap is proved only by an input that reaches it.
fn is_proved(warning: &Warning) -> bool {
    is_about_a_clause(Claim::Warns(warning.kind))
        || warning.counterexample.as_ref().is_some_and(|it| it.confirmed)
}

impl Finding<'_> {
    /// What the first to speak of it said.
    fn claim(&self) -> Claim {
        let theirs = self.theirs.iter().find_map(|it| Some(it.remark?.claim));
        self.ours.map(|it| Claim::Warns(it.kind)).or(theirs).unwrap_or(Claim::GaveUp)
    }

    /// Airtight's verdict in a word or two.
    pub fn verdict(&self) -> &'static str {
        match (self.ours, self.within) {
            (Some(warning), _) if warning.undecided => "undecided",
            (Some(warning), _) => crate::commands::check::label(warning.kind),
            (None, Some(_)) if !is_about_a_clause(self.claim()) => "exhaustive",
            (None, _) => "no warning",
        }
    }
}
