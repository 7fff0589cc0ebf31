//! What every warning starts from.

use airtight_coverage::Point;
use airtight_explain::message;
use airtight_wire::report::{Warning, WarningKind};
use airtight_wire::{Handle, Match};

pub fn warning(
    at: &mut Point,
    kind: WarningKind,
    place: Handle,
    flag: &str,
    message: String,
) -> Warning {
    Warning {
        kind,
        span: at.eval.catalog.describe(place).span,
        flag: flag.to_owned(),
        message,
        missing: Vec::new(),
        missing_cut: false,
        counterexample: None,
        covered_by: Vec::new(),
        undecided: false,
        reached_by: Vec::new(),
    }
}

/// Such as "an equation for ‘f’".
pub fn context(at: &mut Point, group: &Match) -> String {
    message::context(group.kind, &at.eval.catalog.describe(group.place).text, at.request().unicode)
}
