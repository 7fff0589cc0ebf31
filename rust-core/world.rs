//! All that is shared while one module is checked.

use airtight_wire::report::Stats;

use crate::catalog::Catalog;
use crate::eval::Evaluator;
use crate::host::{Host, Line};
use crate::import::Environment;
use crate::logic::Logic;
use crate::options::Oracle;
use crate::oracle::Theories;
use crate::term::Terms;
use crate::wire::{Builtins, Request};

/// Typical of real modules. Growing the table step by step took a twentieth of the time.
const BYTES_PER_TERM: usize = 24;

pub struct World<'h> {
    pub line: Line<'h>,
    pub oracle: Oracle,
    pub builtins: Builtins,
    pub word_bits: u8,
    pub terms: Terms,
    pub logic: Logic,
    pub catalog: Catalog,
    pub environment: Environment,
    pub evaluator: Evaluator,
    pub theories: Theories,
    pub stats: Stats,
}

impl<'h> World<'h> {
    pub fn new(host: &'h mut dyn Host, request: &Request, oracle: Oracle) -> Self {
        Self {
            line: Line::new(host),
            oracle,
            builtins: request.builtins,
            word_bits: request.word_bits,
            terms: Terms::with_capacity(request.size / BYTES_PER_TERM),
            logic: Logic::default(),
            catalog: Catalog::new(request),
            environment: Environment::default(),
            evaluator: Evaluator::default(),
            theories: Theories::default(),
            stats: Stats::default(),
        }
    }

    /// Counts one unit of work, and now and then looks for Ctrl-C.
    pub fn tick(&mut self) {
        self.stats.steps += 1;
        if self.stats.steps.is_multiple_of(1024) {
            self.line.poll();
        }
    }
}
