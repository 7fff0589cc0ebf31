//! The engine's only view of the compiler: numbered questions, answered in JSON.

use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use crate::abi::Question;
use crate::fault::{self, Fault};

/// GHC through the C ABI, a dump being replayed, or a test's toy compiler.
pub trait Host {
    /// The first word is a [`Question`]; the others are its arguments.
    fn ask(&mut self, question: &[i64]) -> Result<String, String>;

    /// Whether the user has asked to stop.
    fn cancelled(&self) -> bool {
        false
    }
}

/// A [`Host`] with typed answers, which counts what asking costs.
pub struct Line<'h> {
    host: &'h mut dyn Host,
    pub calls: u64,
    pub time: Duration,
}

impl<'h> Line<'h> {
    pub fn new(host: &'h mut dyn Host) -> Self {
        Self { host, calls: 0, time: Duration::ZERO }
    }

    /// See Note [Faults unwind].
    pub fn ask<A: DeserializeOwned>(&mut self, question: Question, arguments: &[i64]) -> A {
        let words = [&[question as i64], arguments].concat();
        let start = Instant::now();
        let answer = self.host.ask(&words);
        self.time += start.elapsed();
        self.calls += 1;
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

    pub fn poll(&self) {
        if self.cancelled() {
            Fault::Cancelled.raise();
        }
    }
}
