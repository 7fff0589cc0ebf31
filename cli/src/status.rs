//! The exit status.

/// In order of rank: of several, the last is the command's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Clean = 0,
    Findings = 1,
    CouldNotCheck = 2,
}
