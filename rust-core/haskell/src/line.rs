//! The line to the host, and the count of what a check costs.

use std::time::{Duration, Instant};

use airtight_runtime::fault::{self, Fault, STEPS_PER_POLL};
use airtight_wire::{Host, Question};
use serde::de::DeserializeOwned;

/// The work that has been done.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// In units that do not depend on the machine.
    pub steps: u64,
    /// Questions to the host.
    pub questions: u64,
    /// Those of them that ran its type solver.
    pub type_solver_calls: u64,
    /// The wall time that the host took.
    pub host_time: Duration,
}

/// A [`Host`] with typed answers.
pub struct Line<'h> {
    host: &'h mut dyn Host,
    pub cost: Cost,
    /// Something was left opaque because a budget ran out.
    pub gave_up: bool,
}

impl<'h> Line<'h> {
    pub fn new(host: &'h mut dyn Host) -> Self {
        Self { host, cost: Cost::default(), gave_up: false }
    }

    /// See Note [Faults unwind].
    pub fn ask<A: DeserializeOwned>(&mut self, question: Question, arguments: &[i64]) -> A {
        let words = [&[question as i64], arguments].concat();
        let start = Instant::now();
        let answer = self.host.ask(&words);
        self.cost.host_time += start.elapsed();
        self.cost.questions += 1;
        self.poll();
        answer
            .and_then(|json| serde_json::from_str(&json).map_err(|error| error.to_string()))
            .unwrap_or_else(|cause| {
                fault::internal(format!("GHC did not answer a {question:?} question: {cause}"))
            })
    }

    pub fn cancelled(&self) -> bool {
        self.host.cancelled()
    }

    /// Counts one unit of work, and now and then looks for Ctrl-C.
    pub fn tick(&mut self) {
        self.cost.steps += 1;
        if self.cost.steps.is_multiple_of(STEPS_PER_POLL) {
            self.poll();
        }
    }

    fn poll(&self) {
        if self.cancelled() {
            Fault::Cancelled.raise();
        }
    }
}
