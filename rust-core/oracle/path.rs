//! The inputs that reach a point of the program, as a stack of assumptions.
//!
//! This is the paper's uncovered set. It is never split into a list of cases, which is what
//! doubles with each clause: what narrows one expression becomes a fact, and a real disjunction is
//! postponed until a question needs it. Nothing is forgotten.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::facts::{Facts, Narrowing};
use super::groups::{Groups, Item};
use super::search::{Purpose, Resort, Search, Verdict};
use super::smt::Decision;
use super::trie::Trie;
use super::twins::Twins;
use super::{Answer, Model};
use crate::logic::{Expr, Formula, Range, View};
use crate::small::Stack;
use crate::world::World;

#[derive(Default)]
pub struct Path {
    facts: Facts,
    trie: Trie,
    groups: Groups,
    twins: Twins,
    pub assumed: Vec<Formula>,
    seen: IndexSet<Formula, FxBuildHasher>,
    /// The groups that each assumption changed. Those before `verified` are known to be possible.
    touched: Vec<usize>,
    verified: usize,
    contradictory: bool,
    /// Whether opaque `Eq` and `Ord` instances are taken to obey their laws.
    pub lawful: bool,
}

#[derive(Clone, Copy)]
pub struct Mark {
    facts: usize,
    trie: usize,
    groups: usize,
    twins: [usize; 3],
    pub assumed: usize,
    seen: usize,
    touched: usize,
    contradictory: bool,
}

impl Path {
    pub fn new(lawful: bool) -> Self {
        Self { lawful, ..Self::default() }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            facts: self.facts.mark(),
            trie: self.trie.mark(),
            groups: self.groups.mark(),
            twins: self.twins.mark(),
            assumed: self.assumed.len(),
            seen: self.seen.len(),
            touched: self.touched.len(),
            contradictory: self.contradictory,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.facts.undo(mark.facts);
        self.trie.undo(mark.trie);
        self.groups.undo(mark.groups);
        self.twins.undo(mark.twins);
        self.assumed.truncate(mark.assumed);
        while self.seen.len() > mark.seen {
            self.seen.pop();
        }
        self.touched.truncate(mark.touched);
        self.verified = self.verified.min(mark.touched);
        self.contradictory = mark.contradictory;
    }

    pub fn assume(&mut self, world: &mut World, formula: Formula) {
        if formula == Formula::TRUE {
            return;
        }
        self.assumed.push(formula);
        let mut pending = Stack::from_slice(&[formula]);
        while let Some(formula) = pending.pop().filter(|_| !self.contradictory) {
            world.tick();
            match world.logic.view(formula) {
                View::Constant(truth) => self.contradictory = !truth,
                view @ (View::Inside(expr, range) | View::Outside(expr, range)) => {
                    self.learn(world, expr, range, matches!(view, View::Inside(..)));
                    self.twins.note(world, expr, &mut pending);
                }
                _ if !self.seen.insert(formula) => {}
                View::And(left, right) => pending.extend([right, left]),
                View::Or(left, right) => {
                    match [left, right].map(|side| self.facts.glance(&world.logic, side)) {
                        [Some(true), _] | [_, Some(true)] => {}
                        [Some(false), _] => pending.push(right),
                        [_, Some(false)] => pending.push(left),
                        _ => self.postpone(world, formula, &mut pending),
                    }
                }
            }
        }
    }

    fn learn(&mut self, world: &mut World, expr: Expr, range: Range, inside: bool) {
        let known = self.facts.domains.len();
        match self.facts.narrow(&world.logic, expr, range, inside) {
            Narrowing::Redundant => {}
            Narrowing::Contradictory => self.contradictory = true,
            Narrowing::Narrowed => {
                let footprint = world.footprint(expr);
                let Some(group) = self.groups.join(None, &footprint.links) else { return };
                if footprint.needs_theory && self.facts.domains.len() > known {
                    self.groups.add(group, Item::Place(expr));
                }
                self.touched.push(group);
            }
        }
    }

    fn postpone(&mut self, world: &mut World, formula: Formula, lemmas: &mut Stack<Formula>) {
        let mut group = None;
        for expr in world.logic.tested(&[formula]) {
            group = self.groups.join(group, &world.footprint(expr).links);
            self.twins.note(world, expr, lemmas);
        }
        let Some(group) = group else { return };
        for &goal in self.trie.insert(&mut world.logic, formula) {
            self.groups.add(group, Item::Goal(goal));
        }
        self.groups.add(group, Item::Postponed(formula));
        self.touched.push(group);
    }

    /// The formula's truth, if that takes no search to see.
    pub fn glance(&self, world: &World, formula: Formula) -> Option<bool> {
        self.facts.glance(&world.logic, formula)
    }

    /// For a run of steps, each a claim and then a condition, how many of the claims plainly follow
    /// from the conditions before them. This is linear where searching for each would not be.
    pub fn implied_prefix(
        &self,
        world: &World,
        steps: impl Iterator<Item = (Formula, Formula)>,
    ) -> usize {
        let mut branch = 0;
        let implied = |&(claim, condition): &(Formula, Formula)| {
            let holds =
                self.trie.requires(branch, claim) || self.glance(world, claim) == Some(true);
            branch = self.trie.follow(&world.logic, branch, condition).unwrap_or(branch);
            holds
        };
        steps.take_while(implied).count()
    }

    /// Whether any input gets here.
    pub fn reachable(&mut self, world: &mut World) -> Answer {
        let groups = self.unverified();
        let answer = if !self.contradictory && self.groups.need_no_search(&groups) {
            world.stats.settled_by_facts += 1;
            Answer::Possible
        } else {
            match self.solve(world, &groups, Purpose::Decide) {
                None => Answer::Impossible,
                Some(model) if model.decided => Answer::Possible,
                Some(_) => Answer::Undecided,
            }
        };
        if answer == Answer::Possible {
            self.verified = self.touched.len();
        }
        answer
    }

    /// Whether any input that gets here satisfies the formula.
    pub fn allows(&mut self, world: &mut World, formula: Formula) -> Answer {
        self.supposing(world, formula, Self::reachable)
    }

    pub fn supposing<R>(
        &mut self,
        world: &mut World,
        formula: Formula,
        ask: impl FnOnce(&mut Self, &mut World) -> R,
    ) -> R {
        let mark = self.mark();
        self.assume(world, formula);
        let result = ask(self, world);
        self.undo(mark);
        result
    }

    /// An input that gets here. With `about`, only the part connected to those expressions.
    pub fn witness(&mut self, world: &mut World, about: Option<&[Expr]>) -> Option<Model> {
        let groups = match about {
            None => self.groups.leaders(),
            Some(exprs) => {
                let mut groups = self.unverified();
                groups.extend(exprs.iter().filter_map(|&expr| self.group_of(world, expr)));
                groups.sort_unstable();
                groups.dedup();
                groups
            }
        };
        let mut model = self.solve(world, &groups, Purpose::Witness)?;
        if about.is_none() {
            model.formulas = self.assumed.clone();
            return Some(model);
        }
        let belongs = |world: &mut World, expr| {
            self.group_of(world, expr).map(|it| groups.binary_search(&it).is_ok())
        };
        model.domains.retain(|&expr, _| belongs(world, expr) != Some(false));
        let mut pending: Vec<_> = self.assumed.iter().rev().copied().collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(formula) = pending.pop() {
            match world.logic.view(formula) {
                _ if !seen.insert(formula) => {}
                View::And(left, right) => pending.extend([right, left]),
                _ if world
                    .logic
                    .tested(&[formula])
                    .into_iter()
                    .all(|it| belongs(world, it) != Some(false)) =>
                {
                    model.formulas.push(formula);
                }
                _ => {}
            }
        }
        Some(model)
    }

    fn group_of(&self, world: &mut World, expr: Expr) -> Option<usize> {
        self.groups.find(*world.footprint(expr).links.first()?)
    }

    fn unverified(&self) -> Stack<usize> {
        if self.lawful {
            // Laws relate calls that share no unknown.
            return self.groups.leaders();
        }
        let mut groups: Stack<_> =
            self.touched[self.verified..].iter().map(|&it| self.groups.leader(it)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    fn solve(&mut self, world: &mut World, groups: &[usize], purpose: Purpose) -> Option<Model> {
        let before = (world.theories.z3_calls, world.theories.probes);
        // For a witness Z3 goes first, because its values are smaller.
        let first = if purpose == Purpose::Witness { Resort::Z3 } else { Resort::Chance };
        let mut model = self.settle(world, groups, purpose, first);
        if first == Resort::Z3
            && model.as_ref().is_some_and(|it| !it.decided)
            && let Verdict::Found(found) = self.search(world, groups, purpose, Resort::Chance)
        {
            model = Some(*found);
        }
        let stats = &mut world.stats;
        *match model {
            _ if purpose == Purpose::Witness => return model,
            Some(Model { decided: false, .. }) => &mut stats.undecided,
            _ if world.theories.z3_calls > before.0 => &mut stats.settled_by_z3,
            _ if world.theories.probes > before.1 => &mut stats.settled_by_values,
            _ => &mut stats.settled_by_facts,
        } += 1;
        model
    }

    fn settle(
        &mut self,
        world: &mut World,
        groups: &[usize],
        purpose: Purpose,
        resort: Resort,
    ) -> Option<Model> {
        match self.search(world, groups, purpose, resort) {
            Verdict::Refuted => None,
            Verdict::Found(model) => Some(*model),
            Verdict::NeedsZ3 => self.settle(world, groups, purpose, Resort::Z3),
            Verdict::TooHard => self.hand_over(world, groups, purpose),
        }
    }

    fn search(
        &mut self,
        world: &mut World,
        groups: &[usize],
        purpose: Purpose,
        resort: Resort,
    ) -> Verdict {
        if self.contradictory {
            return Verdict::Refuted;
        }
        let (mark, places) = (self.facts.mark(), self.groups.places(groups));
        let verdict =
            Search::new(world, &mut self.facts, &self.trie, places, purpose, resort, self.lawful)
                .run(&self.groups.goals(groups));
        self.facts.undo(mark);
        verdict
    }

    /// Lets Z3 do the case splits too. It knows nothing of types, so its model is checked after.
    fn hand_over(
        &mut self,
        world: &mut World,
        groups: &[usize],
        purpose: Purpose,
    ) -> Option<Model> {
        let (places, formulas) = (self.groups.places(groups), self.groups.postponed(groups));
        let values = match world.ask_z3(&self.facts, &places, &formulas, purpose) {
            Decision::Refuted => return None,
            Decision::Unknown => return Some(Model::default()),
            Decision::Found(values) => values,
        };
        let mark = self.facts.mark();
        for (unknown, ..) in world.logic.unknowns_in(&formulas) {
            if let Some(value) =
                values.get(&unknown).map(Range::bound).filter(|it| it.abs() < Range::LIMIT)
            {
                self.facts.narrow(&world.logic, unknown, Range::point(value), true);
            }
        }
        let verdict = self.search(world, groups, purpose, Resort::Z3);
        self.facts.undo(mark);
        Some(if let Verdict::Found(model) = verdict { *model } else { Model::default() })
    }
}
