//! The inputs that reach a point of the program, as a stack of assumptions.
//!
//! This is the paper's uncovered set. It is never split into a list of cases, which is what
//! doubles with each clause: what narrows one expression becomes a fact, and a real disjunction is
//! postponed until a question needs it. Nothing is forgotten.

use airtight_logic::{Expr, Formula, Range, View};
use airtight_runtime::small::Stack;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::facts::{Facts, Narrowing};
use crate::groups::{Groups, Item};
use crate::model::Model;
use crate::search::{Manner, Search, Trail, Verdict};
use crate::smt::Problem;
use crate::theory::{Theory, tick};
use crate::trie::Trie;
use crate::twins::Twins;
use crate::{Answer, Decision, Purpose, Resort, Solver};

/// A stack of assumptions, which can be asked about and undone.
pub struct Path {
    solver: Solver,
    facts: Facts,
    trie: Trie,
    groups: Groups,
    twins: Twins,
    assumed: Vec<Formula>,
    seen: IndexSet<Formula, FxBuildHasher>,
    /// The groups that each assumption changed. Those before `verified` are known to be possible.
    touched: Vec<usize>,
    verified: usize,
    contradictory: bool,
    /// Whether the theory's optional laws are assumed.
    lawful: bool,
}

/// A state of a [`Path`], to which it can return.
#[derive(Clone, Copy)]
pub struct Mark {
    facts: usize,
    trie: usize,
    groups: usize,
    twins: [usize; 3],
    assumed: usize,
    seen: usize,
    touched: usize,
    contradictory: bool,
}

impl Mark {
    /// How many formulas had been assumed.
    pub fn assumed(self) -> usize {
        self.assumed
    }
}

impl Path {
    /// With nothing assumed but, if `lawful`, the theory's optional laws.
    pub fn new(solver: &Solver, lawful: bool) -> Self {
        let (facts, trie, groups, twins, assumed, seen, touched) = Default::default();
        Self {
            solver: solver.clone(),
            facts,
            trie,
            groups,
            twins,
            assumed,
            seen,
            touched,
            verified: 0,
            contradictory: false,
            lawful,
        }
    }

    /// The solver that it asks.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// Whether the theory's optional laws are assumed.
    pub fn is_lawful(&self) -> bool {
        self.lawful
    }

    /// The assumptions, oldest first.
    pub fn assumed(&self) -> &[Formula] {
        &self.assumed
    }

    /// The present state, for [`undo`](Self::undo).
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

    /// Forgets all that was assumed since the mark. Later marks are then void.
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

    /// Adds a formula. Its atoms are learnt at once, and its disjunctions wait for a question.
    pub fn assume(&mut self, theory: &mut impl Theory, formula: Formula) {
        if formula == Formula::TRUE {
            return;
        }
        self.assumed.push(formula);
        let mut pending = Stack::from_slice(&[formula]);
        while let Some(formula) = pending.pop().filter(|_| !self.contradictory) {
            tick(theory);
            match theory.logic().view(formula) {
                View::Constant(truth) => self.contradictory = !truth,
                view @ (View::Inside(expr, range) | View::Outside(expr, range)) => {
                    self.learn(theory, expr, range, matches!(view, View::Inside(..)));
                    self.twins.note(theory, expr, &mut pending);
                }
                _ if !self.seen.insert(formula) => {}
                View::And(left, right) => pending.extend([right, left]),
                View::Or(left, right) => {
                    match [left, right].map(|side| self.facts.glance(theory.logic(), side)) {
                        [Some(true), _] | [_, Some(true)] => {}
                        [Some(false), _] => pending.push(right),
                        [_, Some(false)] => pending.push(left),
                        _ => self.postpone(theory, formula, &mut pending),
                    }
                }
            }
        }
    }

    fn learn(&mut self, theory: &mut impl Theory, expr: Expr, range: Range, inside: bool) {
        let known = self.facts.domains.len();
        match self.facts.narrow(theory.logic(), expr, range, inside) {
            Narrowing::Redundant => {}
            Narrowing::Contradictory => self.contradictory = true,
            Narrowing::Narrowed => {
                let footprint = self.solver.footprint(theory, expr);
                let Some(group) = self.groups.join(None, &footprint.links) else { return };
                if footprint.needs_theory && self.facts.domains.len() > known {
                    self.groups.add(group, Item::Place(expr));
                }
                self.touched.push(group);
            }
        }
    }

    fn postpone(
        &mut self,
        theory: &mut impl Theory,
        formula: Formula,
        lemmas: &mut Stack<Formula>,
    ) {
        let mut group = None;
        for expr in theory.logic().tested(&[formula]) {
            group = self.groups.join(group, &self.solver.footprint(theory, expr).links);
            self.twins.note(theory, expr, lemmas);
        }
        let Some(group) = group else { return };
        for &goal in self.trie.insert(theory.logic_mut(), formula) {
            self.groups.add(group, Item::Goal(goal));
        }
        self.groups.add(group, Item::Postponed(formula));
        self.touched.push(group);
    }

    /// The formula's truth, if that takes no search to see.
    pub fn glance(&self, theory: &impl Theory, formula: Formula) -> Option<bool> {
        self.facts.glance(theory.logic(), formula)
    }

    /// For a run of steps, each a claim and then a condition, how many of the claims plainly follow
    /// from the conditions before them. This is linear where searching for each would not be.
    pub fn implied_prefix(
        &self,
        theory: &impl Theory,
        steps: impl Iterator<Item = (Formula, Formula)>,
    ) -> usize {
        let mut branch = 0;
        let implied = |&(claim, condition): &(Formula, Formula)| {
            let holds =
                self.trie.requires(branch, claim) || self.glance(theory, claim) == Some(true);
            branch = self.trie.follow(theory.logic(), branch, condition).unwrap_or(branch);
            holds
        };
        steps.take_while(implied).count()
    }

    /// Whether any input gets here.
    pub fn reachable(&mut self, theory: &mut impl Theory) -> Answer {
        let groups = self.unverified();
        let answer = if !self.contradictory && self.groups.need_no_search(&groups) {
            self.solver.0.tally.borrow_mut().settled_by_facts += 1;
            Answer::Possible
        } else {
            match self.solve(theory, &groups, Purpose::Decide) {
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
    pub fn allows(&mut self, theory: &mut impl Theory, formula: Formula) -> Answer {
        let mark = self.mark();
        self.assume(theory, formula);
        let answer = self.reachable(theory);
        self.undo(mark);
        answer
    }

    /// An input that gets here. With `about`, only the part connected to those expressions.
    pub fn witness<T: Theory>(
        &mut self,
        theory: &mut T,
        about: Option<&[Expr]>,
    ) -> Option<Model<T::Typing>> {
        let groups = match about {
            None => self.groups.leaders(),
            Some(exprs) => {
                let mut groups = self.unverified();
                groups.extend(exprs.iter().filter_map(|&expr| self.group_of(theory, expr)));
                groups.sort_unstable();
                groups.dedup();
                groups
            }
        };
        let mut model = self.solve(theory, &groups, Purpose::Witness)?;
        if about.is_none() {
            model.formulas = self.assumed.clone();
            return Some(model);
        }
        let belongs = |theory: &mut T, expr| {
            self.group_of(theory, expr).map(|it| groups.binary_search(&it).is_ok())
        };
        model.domains.retain(|&expr, _| belongs(theory, expr) != Some(false));
        let mut pending: Vec<_> = self.assumed.iter().rev().copied().collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(formula) = pending.pop() {
            match theory.logic().view(formula) {
                _ if !seen.insert(formula) => {}
                View::And(left, right) => pending.extend([right, left]),
                _ if theory
                    .logic()
                    .tested(&[formula])
                    .into_iter()
                    .all(|it| belongs(theory, it) != Some(false)) =>
                {
                    model.formulas.push(formula);
                }
                _ => {}
            }
        }
        Some(model)
    }

    fn group_of(&self, theory: &mut impl Theory, expr: Expr) -> Option<usize> {
        self.groups.find(*self.solver.footprint(theory, expr).links.first()?)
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

    fn solve<T: Theory>(
        &mut self,
        theory: &mut T,
        groups: &[usize],
        purpose: Purpose,
    ) -> Option<Model<T::Typing>> {
        let before = self.solver.tally();
        // For a witness Z3 goes first, because its values are smaller.
        let first = if purpose == Purpose::Witness { Resort::Z3 } else { Resort::Chance };
        let mut model = self.settle(theory, groups, purpose, first);
        if first == Resort::Z3
            && model.as_ref().is_some_and(|it| !it.decided)
            && let Verdict::Found(found) = self.search(theory, groups, purpose, Resort::Chance)
        {
            model = Some(*found);
        }
        let tally = &mut *self.solver.0.tally.borrow_mut();
        *match model {
            _ if purpose == Purpose::Witness => return model,
            Some(Model { decided: false, .. }) => &mut tally.undecided,
            _ if tally.z3_calls > before.z3_calls => &mut tally.settled_by_z3,
            _ if tally.probes > before.probes => &mut tally.settled_by_values,
            _ => &mut tally.settled_by_facts,
        } += 1;
        model
    }

    fn settle<T: Theory>(
        &mut self,
        theory: &mut T,
        groups: &[usize],
        purpose: Purpose,
        resort: Resort,
    ) -> Option<Model<T::Typing>> {
        match self.search(theory, groups, purpose, resort) {
            Verdict::Refuted => None,
            Verdict::Found(model) => Some(*model),
            Verdict::NeedsZ3 => self.settle(theory, groups, purpose, Resort::Z3),
            Verdict::TooHard => self.hand_over(theory, groups, purpose),
        }
    }

    fn search<T: Theory>(
        &mut self,
        theory: &mut T,
        groups: &[usize],
        purpose: Purpose,
        resort: Resort,
    ) -> Verdict<T::Typing> {
        if self.contradictory {
            return Verdict::Refuted;
        }
        let (mark, places) = (self.facts.mark(), self.groups.places(groups));
        let verdict = Search {
            solver: &self.solver,
            theory,
            facts: &mut self.facts,
            trie: &self.trie,
            places,
            manner: Manner { purpose, resort, lawful: self.lawful },
            trail: Trail::default(),
        }
        .run(&self.groups.goals(groups));
        self.facts.undo(mark);
        verdict
    }

    /// Lets Z3 do the case splits too. It knows nothing of types, so its model is checked after.
    fn hand_over<T: Theory>(
        &mut self,
        theory: &mut T,
        groups: &[usize],
        purpose: Purpose,
    ) -> Option<Model<T::Typing>> {
        let (places, formulas) = (self.groups.places(groups), self.groups.postponed(groups));
        let problem = Problem { facts: &self.facts, places: &places, formulas: &formulas };
        let values = match self.solver.ask_z3(theory, &problem, purpose) {
            Decision::Refuted => return None,
            Decision::Unknown => return Some(Model::default()),
            Decision::Found(values) => values,
        };
        let mark = self.facts.mark();
        for (unknown, ..) in theory.logic().unknowns_in(&formulas) {
            if let Some(value) =
                values.get(&unknown).map(Range::bound).filter(|it| it.abs() < Range::LIMIT)
            {
                self.facts.narrow(theory.logic(), unknown, Range::point(value), true);
            }
        }
        let verdict = self.search(theory, groups, purpose, Resort::Z3);
        self.facts.undo(mark);
        Some(if let Verdict::Found(model) = verdict { *model } else { Model::default() })
    }
}
