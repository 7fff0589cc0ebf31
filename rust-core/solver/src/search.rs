//! Depth-first case splitting over postponed goals, with backjumping.
//!
//! Each fact remembers the choice that led to it. After a contradiction the search returns to the
//! latest choice that had a part in it, so twenty unrelated splits do not become 2²⁰ attempts.

use std::collections::BTreeSet;

use airtight_logic::{Expr, Formula, Logic, Range, Scalar, Term, View};
use airtight_runtime::small::SmallSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::climb::Climb;
use crate::facts::{Facts, Narrowing};
use crate::model::Model;
use crate::probe::probe;
use crate::smt::Problem;
use crate::theory::{Occasion, Theory, tick};
use crate::trie::{Goal, Trie};
use crate::{Assignment, Decision, Purpose, Resort, Solver};

/// About 50 ms. Past it, or past this many refutations by Z3, Z3 is the better searcher.
const MAX_STEPS: u64 = 1_000_000;
const MAX_Z3_CALLS: u64 = 6;
/// Leaves that a search without Z3 passes over, in the hope of an easier one.
const MAX_SKIPPED: u32 = 8;
/// Steps of recursion that a witness takes on its own, to show two lists that differ.
const WITNESS_LEMMAS: usize = 6;

/// What a search is for, and what it may use.
#[derive(Clone, Copy)]
pub struct Manner {
    pub purpose: Purpose,
    pub resort: Resort,
    pub lawful: bool,
}

pub enum Verdict<Typing> {
    Refuted,
    Found(Box<Model<Typing>>),
    TooHard,
    /// Some leaves were passed over, so nothing is known.
    NeedsZ3,
}

/// A choice, counted from 1. What was assumed before the search is owned by 0.
type Owner = usize;
type Blame = BTreeSet<Owner>;
/// The head of a list of goals. Lists share their tails, so that a choice can keep its own.
type Agenda = Option<usize>;

struct Task {
    goal: Goal,
    owner: Owner,
    rest: Agenda,
}

enum Remaining {
    Second(Formula, Formula),
    /// The cases of a switch from this value up.
    Cases(usize, i128),
    Nothing,
}

struct Choice {
    remaining: Remaining,
    owner: Owner,
    blame: Blame,
    agenda: Agenda,
    facts: usize,
    trail: [usize; 4],
}

struct Narrowed {
    expr: Expr,
    owner: Owner,
    /// The previous narrowing that its domain still depends on.
    depends: Option<usize>,
    previous: Option<usize>,
}

/// What a search has done so far. It starts empty.
#[derive(Default)]
pub struct Trail {
    skipped: u32,
    tasks: Vec<Task>,
    agenda: Agenda,
    choices: Vec<Choice>,
    log: Vec<Narrowed>,
    latest: FxHashMap<Expr, usize>,
    asserted: IndexMap<Formula, Owner, FxBuildHasher>,
    unfolded: IndexSet<Term, FxBuildHasher>,
}

impl Trail {
    fn mark(&self) -> [usize; 4] {
        [self.tasks.len(), self.log.len(), self.asserted.len(), self.unfolded.len()]
    }

    fn undo(&mut self, [tasks, log, asserted, unfolded]: [usize; 4]) {
        self.tasks.truncate(tasks);
        for entry in self.log.drain(log..).rev() {
            match entry.previous {
                Some(previous) => self.latest.insert(entry.expr, previous),
                None => self.latest.remove(&entry.expr),
            };
        }
        while self.asserted.len() > asserted {
            self.asserted.pop();
        }
        self.unfolded.truncate(unfolded);
    }

    /// The choices that gave these expressions their domains.
    fn blame(&self, exprs: &[Expr]) -> Blame {
        let history = |expr| {
            std::iter::successors(self.latest.get(expr).copied(), |&it| self.log[it].depends)
        };
        exprs.iter().flat_map(history).map(|entry| self.log[entry].owner).collect()
    }
}

pub struct Search<'a, T> {
    pub solver: &'a Solver,
    pub theory: &'a mut T,
    pub facts: &'a mut Facts,
    pub trie: &'a Trie,
    pub places: Vec<Expr>,
    pub manner: Manner,
    pub trail: Trail,
}

impl<T: Theory> Search<'_, T> {
    pub fn run(mut self, goals: &[Goal]) -> Verdict<T::Typing> {
        goals.iter().rev().for_each(|&goal| self.push(goal, 0));
        let (steps, z3_calls) = (*self.theory.steps(), self.solver.tally().z3_calls);
        loop {
            tick(self.theory);
            let outcome = match self.trail.agenda {
                Some(task) => {
                    let Task { goal, owner, rest } = self.trail.tasks[task];
                    self.trail.agenda = rest;
                    self.pursue(goal, owner)
                }
                None => match self.consult_theories() {
                    Ok(Some(model)) => return Verdict::Found(Box::new(model)),
                    outcome => outcome.map(drop),
                },
            };
            if let Err(blame) = outcome {
                if self.trail.skipped >= MAX_SKIPPED || !self.backjump(blame) {
                    return if self.trail.skipped == 0 {
                        Verdict::Refuted
                    } else {
                        Verdict::NeedsZ3
                    };
                }
                if *self.theory.steps() - steps > MAX_STEPS
                    || self.solver.tally().z3_calls - z3_calls > MAX_Z3_CALLS
                {
                    return Verdict::TooHard;
                }
            }
        }
    }

    fn push(&mut self, goal: Goal, owner: Owner) {
        self.trail.tasks.push(Task { goal, owner, rest: self.trail.agenda });
        self.trail.agenda = Some(self.trail.tasks.len() - 1);
    }

    fn pursue(&mut self, goal: Goal, owner: Owner) -> Result<(), Blame> {
        let formula = match goal {
            Goal::Formula(formula) => formula,
            Goal::Switch(switch) => return self.avoid_cases(switch, owner),
            Goal::Wish(formula) => {
                let choice = self.choose(Remaining::Second(formula, Formula::TRUE), owner);
                self.push(Goal::Formula(formula), choice);
                return Ok(());
            }
        };
        match self.theory.logic().view(formula) {
            View::Constant(true) => {}
            View::Constant(false) => return Err([owner].into()),
            View::Inside(expr, range) => self.narrow(expr, range, true, owner)?,
            View::Outside(expr, range) => self.narrow(expr, range, false, owner)?,
            _ if self.trail.asserted.contains_key(&formula) => {}
            _ if self.trail.asserted.contains_key(&!formula) => {
                return Err([owner, self.trail.asserted[&!formula]].into());
            }
            View::And(left, right) => {
                self.trail.asserted.insert(formula, owner);
                self.push(Goal::Formula(right), owner);
                self.push(Goal::Formula(left), owner);
            }
            View::Or(left, right) => {
                self.trail.asserted.insert(formula, owner);
                if self.facts.glance(self.theory.logic(), formula) != Some(true) {
                    let choice = self.choose(Remaining::Second(left, right), owner);
                    self.push(Goal::Formula(left), choice);
                }
            }
        }
        Ok(())
    }

    /// The first thing to try at a switch is a value that it does not mention.
    fn avoid_cases(&mut self, index: usize, owner: Owner) -> Result<(), Blame> {
        let switch = &self.trie.switches[index];
        let hull = self.facts.hull(self.theory.logic(), switch.expr);
        let mut cases = switch.cases.range(hull.low..=hull.high).peekable();
        if cases.peek().is_none() {
            return Ok(());
        }
        let choice = self.choose(Remaining::Cases(index, hull.low), owner);
        cases.try_for_each(|(&value, _)| {
            self.narrow(switch.expr, Range::point(value), false, choice)
        })
    }

    fn choose(&mut self, remaining: Remaining, owner: Owner) -> Owner {
        self.trail.choices.push(Choice {
            remaining,
            owner,
            blame: Blame::new(),
            agenda: self.trail.agenda,
            facts: self.facts.mark(),
            trail: self.trail.mark(),
        });
        self.trail.choices.len()
    }

    fn narrow(
        &mut self,
        expr: Expr,
        range: Range,
        inside: bool,
        owner: Owner,
    ) -> Result<(), Blame> {
        tick(self.theory);
        match self.facts.narrow(self.theory.logic(), expr, range, inside) {
            Narrowing::Redundant => Ok(()),
            Narrowing::Narrowed => {
                let previous = self.trail.latest.insert(expr, self.trail.log.len());
                let depends = match previous {
                    _ if inside && range.single().is_some() => None,
                    Some(previous) if self.trail.log[previous].owner == owner => {
                        self.trail.log[previous].depends
                    }
                    _ => previous,
                };
                self.trail.log.push(Narrowed { expr, owner, depends, previous });
                Ok(())
            }
            Narrowing::Contradictory => {
                let mut blame = self.trail.blame(&[expr]);
                blame.insert(owner);
                Err(blame)
            }
        }
    }

    /// Takes the next alternative of the latest choice to blame. False if there is none.
    fn backjump(&mut self, mut blame: Blame) -> bool {
        while let Some(latest) = blame.pop_last().filter(|&owner| owner > 0) {
            self.trail.choices.truncate(latest);
            let mut choice = self.trail.choices.pop().expect("a blamed choice is open");
            self.restore(&choice);
            if blame.len() > choice.blame.len() {
                std::mem::swap(&mut blame, &mut choice.blame);
            }
            choice.blame.extend(blame);
            if self.advance(&mut choice, latest) {
                self.trail.choices.push(choice);
                return true;
            }
            blame = choice.blame;
            blame.insert(choice.owner);
        }
        false
    }

    fn restore(&mut self, choice: &Choice) {
        self.facts.undo(choice.facts);
        self.trail.undo(choice.trail);
        self.trail.agenda = choice.agenda;
    }

    fn advance(&mut self, choice: &mut Choice, own: Owner) -> bool {
        match std::mem::replace(&mut choice.remaining, Remaining::Nothing) {
            Remaining::Nothing => false,
            Remaining::Second(left, right) => {
                self.push(Goal::Formula(right), own);
                self.push(Goal::Formula(!left), own);
                true
            }
            Remaining::Cases(index, from) => {
                let switch = &self.trie.switches[index];
                let domain = self.facts.domain(self.theory.logic(), switch.expr);
                let mut cases =
                    switch.cases.range(from..).take_while(|case| *case.0 <= domain.hull.high);
                let Some((&value, &branch)) = cases.find(|case| domain.holds(*case.0)) else {
                    choice.blame.extend(self.trail.blame(&[switch.expr]));
                    return false;
                };
                choice.remaining = Remaining::Cases(index, value + 1);
                self.trie.branches[branch].iter().rev().for_each(|&goal| self.push(goal, own));
                self.narrow(switch.expr, Range::point(value), true, own).is_ok()
            }
        }
    }

    /// With every goal met: a model, or none yet because lemmas were added, or a contradiction.
    fn consult_theories(&mut self) -> Result<Option<Model<T::Typing>>, Blame> {
        let mut places = SmallSet::default();
        let narrowed = self
            .trail
            .log
            .iter()
            .map(|it| it.expr)
            .filter(|&it| self.solver.footprint(self.theory, it).needs_theory);
        self.places.iter().copied().chain(narrowed).for_each(|place| _ = places.insert(place));
        let places = places.into_items();
        if self.add_lemmas(&places) {
            return Ok(None);
        }
        let typing =
            self.theory.inhabit(self.facts, &places).map_err(|it| self.trail.blame(&it))?;
        let (mut values, mut decided) = (Assignment::default(), true);
        for constraints in arithmetic_problems(self.theory.logic(), &places) {
            match self.solve_arithmetic(&constraints)? {
                Decision::Found(found) => values.extend(found),
                Decision::Unknown => decided = false,
                Decision::Refuted => {
                    return Err(self.trail.blame(&self.theory.logic().parts(&constraints)));
                }
            }
        }
        let domains = match self.manner.purpose {
            Purpose::Decide => IndexMap::default(),
            Purpose::Witness => self.facts.domains.clone(),
        };
        Ok(Some(Model { domains, values, typing, formulas: Vec::new(), decided }))
    }

    fn solve_arithmetic(&mut self, constraints: &[Expr]) -> Result<Decision, Blame> {
        let Manner { purpose, resort, .. } = self.manner;
        self.solver.0.tally.borrow_mut().probes += 1;
        let (likely, steps) = probe(self.theory.logic(), self.facts, constraints, purpose, resort);
        *self.theory.steps() += steps;
        Ok(match (likely, resort) {
            (Decision::Unknown, Resort::Chance) => Decision::Found(self.climb(constraints)?),
            (Decision::Unknown, Resort::Z3) => {
                let problem = Problem { facts: self.facts, places: constraints, formulas: &[] };
                self.solver.ask_z3(self.theory, &problem, purpose)
            }
            (settled, _) => settled,
        })
    }

    /// On failure the leaf is skipped. The blame is only a guess at which choice to take back.
    fn climb(&mut self, constraints: &[Expr]) -> Result<Assignment, Blame> {
        let mut climb = Climb::new(self.theory.logic(), self.facts, constraints);
        let outcome = climb.run();
        *self.theory.steps() += climb.moves;
        outcome.map_err(|failing| {
            self.trail.skipped += 1;
            Some(self.trail.blame(&failing))
                .filter(|direct| direct.last() > Some(&0))
                .unwrap_or_else(|| self.trail.blame(&self.theory.logic().parts(constraints)))
        })
    }

    /// A lemma is always true, so no choice owns it.
    fn add_lemmas(&mut self, places: &[Expr]) -> bool {
        let before = self.trail.unfolded.len();
        for &place in places {
            for &leaf in &self.solver.footprint(self.theory, place).leaves {
                if self.trail.unfolded.contains(&leaf) {
                    continue;
                }
                let occasion =
                    Occasion { lawful: self.manner.lawful, for_show: self.is_for_show() };
                let Some(lemma) = self.theory.lemma(leaf, self.facts, occasion) else { continue };
                self.trail.unfolded.insert(leaf);
                self.push(Goal::Formula(lemma), 0);
                if self.is_for_show() {
                    let wishes = self.theory.wishes(leaf);
                    wishes.into_iter().rev().for_each(|wish| self.push(Goal::Wish(wish), 0));
                }
            }
        }
        self.trail.unfolded.len() > before
    }

    fn is_for_show(&self) -> bool {
        self.manner.purpose == Purpose::Witness && self.trail.unfolded.len() < WITNESS_LEMMAS
    }
}

/// The compound expressions among the places, in sets that share no unknown.
fn arithmetic_problems(logic: &Logic, places: &[Expr]) -> Vec<Vec<Expr>> {
    let mut problems: Vec<(Vec<Expr>, Vec<Expr>)> = Vec::new();
    for &place in places.iter().filter(|&&it| !matches!(logic[it], Scalar::Unknown(..))) {
        let mut unknowns: Vec<_> = logic.unknowns(&[place]).into_iter().map(|it| it.0).collect();
        let linked: Vec<_> =
            problems.extract_if(.., |it| it.1.iter().any(|u| unknowns.contains(u))).collect();
        let mut constraints = Vec::new();
        for (more_constraints, more_unknowns) in linked {
            constraints.extend(more_constraints);
            unknowns.extend(more_unknowns);
        }
        constraints.push(place);
        unknowns.sort_unstable();
        unknowns.dedup();
        problems.push((constraints, unknowns));
    }
    problems.into_iter().map(|it| it.0).collect()
}
