//! Postponed disjunctions, merged where they start with the same test.
//!
//! A clause that was passed over leaves "the first test fails, or else …". A table of 20,000
//! strings leaves 20,000 of these. Merged into a trie, a question visits only the few that agree
//! with what it already knows.

use std::collections::BTreeMap;

use airtight_logic::{Expr, Formula, Logic, View};
use airtight_runtime::small::Stack;
use rustc_hash::{FxHashMap, FxHashSet};

/// Shared parts of a formula are copied into each branch, so past this many they stay whole.
const MAX_SPLITS: usize = 200_000;

#[derive(Clone, Copy)]
pub enum Goal {
    Formula(Formula),
    /// Tried first, and given up if it cannot be had.
    Wish(Formula),
    Switch(usize),
}

/// If the expression has one of these values, the goals of that branch must hold.
pub struct Switch {
    pub expr: Expr,
    pub cases: BTreeMap<i128, usize>,
    branch: usize,
}

enum Change {
    Seen(usize, Formula),
    Goal(usize),
    Switch,
    Case(usize, i128),
}

/// Branch 0 is the root.
pub struct Trie {
    pub branches: Vec<Vec<Goal>>,
    pub switches: Vec<Switch>,
    switch_on: FxHashMap<(usize, Expr), usize>,
    seen: FxHashSet<(usize, Formula)>,
    trail: Vec<Change>,
}

impl Default for Trie {
    fn default() -> Self {
        let (switches, switch_on, seen, trail) = Default::default();
        Self { branches: vec![Vec::new()], switches, switch_on, seen, trail }
    }
}

impl Trie {
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Seen(branch, formula) => _ = self.seen.remove(&(branch, formula)),
                Change::Goal(branch) => _ = self.branches[branch].pop(),
                Change::Switch => {
                    let switch = self.switches.pop().expect("made by this change");
                    self.switch_on.remove(&(switch.branch, switch.expr));
                }
                Change::Case(switch, value) => {
                    self.switches[switch].cases.remove(&value);
                    self.branches.pop();
                }
            }
        }
    }

    /// Gives the goals that this adds to the root.
    pub fn insert(&mut self, logic: &mut Logic, formula: Formula) -> &[Goal] {
        let before = self.branches[0].len();
        let mut pending = Stack::from_slice(&[(0, formula)]);
        let mut splits = 0;
        while let Some((branch, formula)) = pending.pop() {
            if !self.seen.insert((branch, formula)) {
                continue;
            }
            self.trail.push(Change::Seen(branch, formula));
            splits += 1;
            match logic.view(formula) {
                View::Constant(true) => {}
                View::And(left, right) if splits < MAX_SPLITS => {
                    pending.extend([(branch, right), (branch, left)])
                }
                _ => match implication(logic, formula).filter(|_| splits < MAX_SPLITS) {
                    Some((expr, value, rest)) => {
                        pending.push((self.case(branch, expr, value), rest))
                    }
                    None => self.add(branch, Goal::Formula(formula)),
                },
            }
        }
        &self.branches[0][before..]
    }

    /// Whether the formula is among what must hold in a branch.
    pub fn requires(&self, branch: usize, formula: Formula) -> bool {
        self.seen.contains(&(branch, formula))
    }

    /// The branch that is taken from this one if the formula holds.
    pub fn follow(&self, logic: &Logic, branch: usize, formula: Formula) -> Option<usize> {
        let (expr, range) = logic.as_interval(formula)?;
        self.switches[*self.switch_on.get(&(branch, expr))?].cases.get(&range.single()?).copied()
    }

    fn add(&mut self, branch: usize, goal: Goal) {
        self.branches[branch].push(goal);
        self.trail.push(Change::Goal(branch));
    }

    fn case(&mut self, branch: usize, expr: Expr, value: i128) -> usize {
        let switch = *self.switch_on.entry((branch, expr)).or_insert(self.switches.len());
        if switch == self.switches.len() {
            self.switches.push(Switch { expr, cases: BTreeMap::new(), branch });
            self.trail.push(Change::Switch);
            self.add(branch, Goal::Switch(switch));
        }
        *self.switches[switch].cases.entry(value).or_insert_with(|| {
            self.trail.push(Change::Case(switch, value));
            self.branches.push(Vec::new());
            self.branches.len() - 1
        })
    }
}

/// The formula as "if this expression has this value, then the rest".
fn implication(logic: &mut Logic, formula: Formula) -> Option<(Expr, i128, Formula)> {
    let test = |logic: &Logic, unless: Formula| {
        let (expr, range) = logic.as_interval(!unless)?;
        Some((expr, range.single()?))
    };
    let ((expr, value), rest) = match logic.view(formula) {
        View::Outside(..) => (test(logic, formula)?, Formula::FALSE),
        View::Or(first, rest) => match logic.view(first) {
            View::Or(first, second) => (test(logic, first)?, logic.or(second, rest)),
            _ => (test(logic, first)?, rest),
        },
        _ => return None,
    };
    Some((expr, value, rest))
}
