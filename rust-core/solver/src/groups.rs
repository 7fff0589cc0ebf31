//! Splits what is assumed into groups that share no unknown, so that a question visits only its own.
//!
//! Leaving a constraint out can only make more seem possible, so a missed link is never unsound.

use std::rc::Rc;

use airtight_logic::{Aspect, Expr, Formula, Scalar, Term};
use airtight_runtime::small::Stack;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::theory::Theory;
use crate::trie::Goal;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Link {
    /// A value and all its fields.
    Value(Term),
    /// Any type constraint can bear on any other.
    Types,
}

pub struct Footprint {
    pub links: SmallVec<[Link; 2]>,
    /// The leaves in it that have lemmas or laws.
    pub leaves: Vec<Term>,
    /// Whether an interval for it can be wrong for reasons that intervals do not show.
    pub needs_theory: bool,
}

#[derive(Default)]
pub struct Footprints(FxHashMap<Expr, Rc<Footprint>>);

impl Footprints {
    pub fn of(&mut self, theory: &mut impl Theory, expr: Expr) -> Rc<Footprint> {
        self.0.entry(expr).or_insert_with(|| Rc::new(Footprint::new(theory, expr))).clone()
    }
}

impl Footprint {
    fn new(theory: &mut impl Theory, expr: Expr) -> Self {
        let (mut links, mut leaves, mut typed) = (SmallVec::new(), Vec::new(), false);
        for part in theory.logic().parts(&[expr]) {
            let Scalar::Unknown(leaf, aspect) = theory.logic()[part] else { continue };
            links.push(Link::Value(theory.whole(leaf)));
            typed |= matches!(aspect, Aspect::HasType(_) | Aspect::Holds);
            if let Some(subjects) = theory.lemma_subjects(leaf) {
                links.extend(subjects.into_iter().map(|it| Link::Value(theory.whole(it))));
                leaves.push(leaf);
            }
        }
        links.extend(typed.then_some(Link::Types));
        let needs_theory =
            typed || !leaves.is_empty() || !matches!(theory.logic()[expr], Scalar::Unknown(..));
        Self { links, leaves, needs_theory }
    }
}

#[derive(Clone, Copy)]
pub enum Item {
    Goal(Goal),
    /// What the goals came from.
    Postponed(Formula),
    /// An expression that has a domain and needs a theory.
    Place(Expr),
}

#[derive(Default)]
struct Group {
    parent: Option<usize>,
    size: usize,
    goals: Vec<Goal>,
    postponed: Vec<Formula>,
    places: Vec<Expr>,
}

enum Change {
    Created,
    Added(usize, Item),
    Merged { small: usize, large: usize },
}

/// Union-find that can be undone.
#[derive(Default)]
pub struct Groups {
    links: IndexSet<Link, FxBuildHasher>,
    groups: Vec<Group>,
    trail: Vec<Change>,
}

impl Groups {
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Created => {
                    self.links.pop();
                    self.groups.pop();
                }
                Change::Added(group, Item::Goal(_)) => _ = self.groups[group].goals.pop(),
                Change::Added(group, Item::Postponed(_)) => _ = self.groups[group].postponed.pop(),
                Change::Added(group, Item::Place(_)) => _ = self.groups[group].places.pop(),
                Change::Merged { small, large } => {
                    let [small, large] =
                        self.groups.get_disjoint_mut([small, large]).expect("two groups");
                    small.parent = None;
                    large.size -= small.size;
                    large.goals.truncate(large.goals.len() - small.goals.len());
                    large.postponed.truncate(large.postponed.len() - small.postponed.len());
                    large.places.truncate(large.places.len() - small.places.len());
                }
            }
        }
    }

    pub fn leader(&self, mut group: usize) -> usize {
        while let Some(parent) = self.groups[group].parent {
            group = parent;
        }
        group
    }

    pub fn find(&self, link: Link) -> Option<usize> {
        self.links.get_index_of(&link).map(|group| self.leader(group))
    }

    pub fn leaders(&self) -> Stack<usize> {
        (0..self.groups.len()).filter(|&group| self.groups[group].parent.is_none()).collect()
    }

    /// Puts the links in one group, with `so_far` if there is one.
    pub fn join(&mut self, so_far: Option<usize>, links: &[Link]) -> Option<usize> {
        links.iter().fold(so_far, |so_far, &link| {
            let (index, new) = self.links.insert_full(link);
            if new {
                self.groups.push(Group { size: 1, ..Group::default() });
                self.trail.push(Change::Created);
            }
            let group = self.leader(index);
            Some(so_far.map_or(group, |other| self.merge(other, group)))
        })
    }

    fn merge(&mut self, first: usize, second: usize) -> usize {
        let (small, large) = match self.groups[first].size < self.groups[second].size {
            true => (first, second),
            false => (second, first),
        };
        if let Ok([from, into]) = self.groups.get_disjoint_mut([small, large]) {
            from.parent = Some(large);
            into.size += from.size;
            into.goals.extend(&from.goals);
            into.postponed.extend(&from.postponed);
            into.places.extend(&from.places);
            self.trail.push(Change::Merged { small, large });
        }
        large
    }

    pub fn add(&mut self, group: usize, item: Item) {
        match item {
            Item::Goal(goal) => self.groups[group].goals.push(goal),
            Item::Postponed(formula) => self.groups[group].postponed.push(formula),
            Item::Place(expr) => self.groups[group].places.push(expr),
        }
        self.trail.push(Change::Added(group, item));
    }

    /// Whether intervals say all that is known of these groups.
    pub fn need_no_search(&self, leaders: &[usize]) -> bool {
        leaders
            .iter()
            .map(|&it| &self.groups[it])
            .all(|it| it.goals.is_empty() && it.places.is_empty())
    }

    pub fn goals(&self, leaders: &[usize]) -> Vec<Goal> {
        leaders.iter().flat_map(|&it| &self.groups[it].goals).copied().collect()
    }

    pub fn postponed(&self, leaders: &[usize]) -> Vec<Formula> {
        leaders.iter().flat_map(|&it| &self.groups[it].postponed).copied().collect()
    }

    pub fn places(&self, leaders: &[usize]) -> Vec<Expr> {
        leaders.iter().flat_map(|&it| &self.groups[it].places).copied().collect()
    }
}
