//! What the walk tells whoever asked for it.

use airtight_logic::Term;
use airtight_runtime::fault::Fault;
use airtight_wire::{Function, Match, Site};

use crate::point::Point;
use crate::walked::Walked;

/// The work that an observer wants beyond the uncovered sets.
#[derive(Clone, Copy, Default)]
pub struct Interest {
    /// Without this, every right-hand side is called live.
    pub dead_clauses: bool,
    /// Which bangs force nothing new.
    pub redundant_bangs: bool,
    /// Code that the program never runs is checked as if it did: splices, and unreachable matches.
    pub idle_code: bool,
}

/// Is shown each match and each use of a partial function, at the point where it stands.
///
/// What it assumes at a match ends with the match, and at a site with the block.
pub trait Observer {
    /// Asked once, before the walk.
    fn interest(&self) -> Interest;

    /// Whether to pass over a match and all inside it. After a fault, code can be met twice.
    fn skips(&self, _group: &Match) -> bool {
        false
    }

    /// Before a match's first clause.
    fn enter_match(&mut self, _at: &mut Point, _group: &Match, _subjects: &[Term]) {}

    /// After the last clause of a match that the user wrote. The point holds its uncovered set.
    fn checked(&mut self, at: &mut Point, walked: &mut Walked);

    /// A fault has cost the match its verdict.
    fn unchecked(&mut self, at: &mut Point, group: &Match, fault: &Fault);

    /// The match is over, however it ended and even if it was never entered.
    fn leave_match(&mut self, _group: &Match) {}

    /// A use of a function that may be partial. The arguments' code follows.
    fn site(&mut self, _at: &mut Point, _site: &Site) {}

    /// A fault has cost the site its verdict.
    fn unchecked_site(&mut self, _at: &mut Point, _site: &Site, _fault: &Fault) {}

    /// Before the code of a binding.
    fn enter_function(&mut self, _function: &Function) {}

    /// After it.
    fn leave_function(&mut self) {}
}
