//! What a walk for warnings gives.

use airtight_coverage::Survey;
use airtight_wire::Handle;
use airtight_wire::report::{Inspection, MatchReport, Warning, WarningKind};

/// What one walk of a module gave.
#[derive(Default)]
pub struct Findings {
    /// Each with the place where GHC is to show it.
    pub warnings: Vec<(Handle, Warning)>,
    /// Filled only if a report is wanted.
    pub matches: Vec<MatchReport>,
    /// Filled under the `inspect` option.
    pub functions: Vec<Inspection>,
    /// How many matches were checked.
    pub checked: u64,
    /// How many of those needed Z3.
    pub reaching_z3: u64,
}

fn is_dead_clause(warning: &Warning) -> bool {
    matches!(warning.kind, WarningKind::Redundant | WarningKind::Inaccessible)
}

impl Findings {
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
