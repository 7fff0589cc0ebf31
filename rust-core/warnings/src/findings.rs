//! What a walk for warnings gives.

use airtight_coverage::Survey;
use airtight_wire::report::{Inspection, MatchReport, Span, Warning, WarningKind};
use airtight_wire::{Handle, MatchKind};
use rustc_hash::FxHashMap;

/// What one walk of a module gave.
#[derive(Default)]
pub struct Findings {
    /// Each with the place where GHC is to show it.
    pub warnings: Vec<(Handle, Warning)>,
    /// The matches among them that may be incomplete.
    pub gaps: Vec<Gap>,
    /// Filled only if a report is wanted.
    pub matches: Vec<MatchReport>,
    /// Filled under the `inspect` option.
    pub functions: Vec<Inspection>,
    /// How many matches were checked.
    pub checked: u64,
    /// How many of those needed Z3.
    pub reaching_z3: u64,
}

/// A match that draws the warning of a gap.
pub struct Gap {
    /// The place of that warning.
    pub place: Handle,
    /// The whole match.
    pub span: Span,
    /// What sort of match it is.
    pub kind: MatchKind,
    /// The name of the function whose arguments it matches.
    pub function: Option<String>,
    /// Some values of its variables were seen to make it fail.
    pub confirmed: bool,
}

fn is_dead_clause(warning: &Warning) -> bool {
    matches!(warning.kind, WarningKind::Redundant | WarningKind::Inaccessible)
}

impl Findings {
    /// Lets each gap's warning be changed, or withdrawn by giving false.
    pub fn revise_gaps(&mut self, mut revise: impl FnMut(Handle, &mut Warning) -> bool) {
        // The matches that a splice makes share a span, but both lists have them in one order.
        let mut revised = FxHashMap::<Span, Vec<Option<Warning>>>::default();
        let is_gap = |it: &Warning| it.kind == WarningKind::Incomplete;
        self.warnings.retain_mut(|(place, warning)| {
            let stays = !is_gap(warning) || revise(*place, warning);
            if is_gap(warning) && !self.matches.is_empty() {
                revised
                    .entry(warning.span.clone())
                    .or_default()
                    .push(stays.then(|| warning.clone()));
            }
            stays
        });
        for report in self.matches.iter_mut().rev() {
            report.warnings.retain_mut(|warning| {
                let same = revised.get_mut(&warning.span).filter(|_| is_gap(warning));
                same.and_then(Vec::pop).is_none_or(|new| new.map(|it| *warning = it).is_some())
            });
        }
    }

    /// Whether any warning calls a clause dead.
    pub fn has_dead_clause(&self) -> bool {
        self.warnings.iter().any(|it| is_dead_clause(&it.1))
    }

    /// Withdraws the warnings of dead clauses that the survey finds live.
    pub fn keep_dead_in(&mut self, survey: &Survey) {
        let is_live =
            |it: &mut (Handle, Warning)| is_dead_clause(&it.1) && !survey.dead.contains(&it.0);
        let live: Vec<_> = self.warnings.extract_if(.., is_live).map(|it| it.1.span).collect();
        for report in &mut self.matches {
            report.warnings.retain(|it| !(is_dead_clause(it) && live.contains(&it.span)));
        }
    }
}
