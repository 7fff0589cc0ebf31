//! The three ways in which a run of tests can end.

use airtight_logic::{Formula, Logic};

/// Forces something, and then passes or fails.
#[derive(Clone, Copy)]
pub struct Test {
    /// What it forces is not ⊥.
    pub defined: Formula,
    /// What follows about types once it has been forced, pass or fail.
    pub typed: Formula,
    /// It lets the input through, given that it does not diverge.
    pub passes: Formula,
}

impl Test {
    /// A test that says nothing of types.
    pub fn new(defined: Formula, passes: Formula) -> Self {
        Self { defined, typed: Formula::TRUE, passes }
    }

    /// Whether it forces nothing and passes everything.
    pub fn is_trivial(&self) -> bool {
        [self.defined, self.typed, self.passes] == [Formula::TRUE; 3]
    }
}

/// The inputs on which a run of tests ends in each way.
pub trait Outcomes {
    /// Every test passes.
    fn succeeds(&mut self, tests: &[Test]) -> Formula;

    /// Some test fails, or all pass and what comes after them falls through.
    fn falls_through(&mut self, tests: &[Test], afterwards: Formula) -> Formula;

    /// Some test forces ⊥ before any fails.
    fn diverges(&mut self, tests: &[Test]) -> Formula;
}

impl Outcomes for Logic {
    fn succeeds(&mut self, tests: &[Test]) -> Formula {
        tests.iter().rfold(Formula::TRUE, |rest, test| {
            self.all(&[test.defined, test.typed, test.passes, rest])
        })
    }

    fn falls_through(&mut self, tests: &[Test], afterwards: Formula) -> Formula {
        tests.iter().rfold(afterwards, |rest, test| {
            let onwards = self.or(!test.passes, rest);
            self.all(&[test.defined, test.typed, onwards])
        })
    }

    fn diverges(&mut self, tests: &[Test]) -> Formula {
        tests.iter().rfold(Formula::FALSE, |rest, test| {
            let later = self.all(&[test.typed, test.passes, rest]);
            self.or(!test.defined, later)
        })
    }
}
