//! The verdicts of a module, with no reasons.

use airtight_runtime::fault::Fault;
use airtight_wire::{Handle, Match};
use rustc_hash::FxHashSet;

use crate::observer::{Interest, Observer};
use crate::point::Point;
use crate::walk::walk;
use crate::walked::{Liveness, Walked};

/// Which matches are incomplete and which right-hand sides are dead, and nothing else.
#[derive(Default)]
pub struct Survey {
    /// The place of each match that some input gets past.
    pub incomplete: FxHashSet<Handle>,
    /// The place of each right-hand side that never runs.
    pub dead: FxHashSet<Handle>,
}

impl Survey {
    /// Walks the module from its top.
    pub fn of(top: Point) -> Self {
        let mut survey = Self::default();
        walk(top, &mut survey);
        survey
    }
}

impl Observer for Survey {
    fn interest(&self) -> Interest {
        Interest { dead_clauses: true, redundant_bangs: false, idle_code: true }
    }

    fn checked(&mut self, at: &mut Point, walked: &mut Walked) {
        self.incomplete.extend(at.reachable().may().then_some(walked.group.place));
        self.dead.extend(
            walked.cases.iter().filter(|it| it.liveness != Liveness::Live).map(|it| it.place),
        );
    }

    fn unchecked(&mut self, _: &mut Point, group: &Match, _: &Fault) {
        self.incomplete.insert(group.place);
    }
}
