//! `COMPLETE` pragmas, which are taken to be true.
//!
//! A set becomes an axiom, "these do not all fall through", once the match has tried each member
//! that types cannot rule out. Until then it says nothing: a pragma that leaves a constructor out
//! should not make the first clause for that constructor dead.

use std::rc::Rc;

use airtight_haskell::Primitive;
use airtight_logic::{Formula, Term};
use airtight_wire::{Con, Handle, Member, Shape};

use super::Point;
use crate::frame::Look;
use crate::outcomes::{Outcomes, Test};
use crate::walked::Walked;

#[derive(Clone)]
struct Tried {
    subject: Term,
    con: Con,
    fails: Formula,
    sets: Rc<[Vec<Member>]>,
}

/// What the matches around this point have tried.
#[derive(Default)]
pub struct Progress {
    tried: Vec<Tried>,
    axioms: Vec<Formula>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl Progress {
    pub fn mark(&self) -> Mark {
        Mark(self.tried.len(), self.axioms.len())
    }

    pub fn undo(&mut self, mark: Mark) {
        self.tried.truncate(mark.0);
        self.axioms.truncate(mark.1);
    }

    fn failure(&self, subject: Term, con: Con) -> Option<Formula> {
        self.tried.iter().rfind(|it| it.subject == subject && it.con == con).map(|it| it.fails)
    }
}

impl Point<'_, '_> {
    pub(super) fn note_member(&mut self, subject: Term, con: Con, ty: Handle, test: Test) {
        let fails = self.eval.logic.and(test.defined, !test.passes);
        if self.complete.failure(subject, con) == Some(fails) {
            return;
        }
        let sets: Rc<[_]> = self
            .eval
            .catalog
            .complete_sets(ty)
            .into_iter()
            .filter(|set| set.iter().any(|it| it.con == con))
            .collect();
        self.complete.tried.push(Tried { subject, con, fails, sets: sets.clone() });
        self.add_axioms(subject, &sets);
    }

    /// For an empty case, which tries no member.
    pub(super) fn exhaust_sets(&mut self, subject: Term, ty: Handle) {
        let (sets, mark) = (self.eval.catalog.complete_sets(ty), self.complete.mark());
        self.add_axioms(subject, &sets);
        self.assume_axioms(mark);
    }

    pub(super) fn assume_axioms(&mut self, since: Mark) {
        for &axiom in &self.complete.axioms[since.1..] {
            self.path.assume(self.eval, axiom);
        }
    }

    /// What the `COMPLETE` pragmas say of the matches so far.
    pub fn all_axioms(&mut self) -> Formula {
        self.eval.logic.all(&self.complete.axioms)
    }

    fn add_axioms(&mut self, subject: Term, sets: &[Vec<Member>]) {
        for set in sets {
            let settled = set.iter().all(|member| {
                self.complete.failure(subject, member.con).is_some()
                    || (!member.requires && self.may_be_impossible(member.con))
            });
            if settled {
                let axiom = self.axiom(subject, set, &mut Vec::new());
                self.complete.axioms.push(axiom);
            }
        }
    }

    fn may_be_impossible(&mut self, con: Con) -> bool {
        let family = self.eval.catalog.family(con.family);
        let constructor = &family.constructors[con.index as usize];
        (constructor.constrained || constructor.strict.contains(&true))
            && self.eval.types().types_matter(con.family)
    }

    /// A member that was tried does not fail, or one that was not matches.
    fn axiom(&mut self, subject: Term, set: &[Member], looks: &mut Vec<(Term, Look)>) -> Formula {
        let mut escapes = Vec::new();
        for member in set {
            escapes.push(match self.complete.failure(subject, member.con) {
                Some(fails) => !fails,
                None => {
                    let (value, look) =
                        if self.eval.catalog.family(member.con.family).shape == Shape::Synonym {
                            let view = self
                                .eval
                                .terms
                                .primitive(Primitive::View(member.con.family), &[subject]);
                            (view, Look::Synonym(member.con.family, view))
                        } else {
                            (subject, Look::Family(member.con.family))
                        };
                    looks.push((subject, look));
                    let test = self.constructor_test(value, member.con, member.ty);
                    self.eval.logic.succeeds(&[test])
                }
            });
        }
        self.eval.logic.any(&escapes)
    }

    /// Makes the gaps read as the missing members of a set, where the match uses opaque synonyms.
    pub fn prefer_members(&mut self, walked: &mut Walked) {
        let looks = &mut walked.frame.looks;
        let opaque =
            |it: &(Term, Look)| matches!(it.1, Look::Synonym(_, view) if self.eval.is_leaf(view));
        let subjects: indexmap::IndexSet<_> =
            looks.iter().filter(|it| opaque(it)).map(|it| it.0).collect();
        for subject in subjects {
            let tried = self.complete.tried.iter().filter(|it| it.subject == subject);
            let untried = |set: &&Vec<Member>| {
                set.iter().filter(|it| self.complete.failure(subject, it.con).is_none()).count()
            };
            let Some(set) = tried.flat_map(|it| &*it.sets).min_by_key(untried).cloned() else {
                continue;
            };
            let axiom = self.axiom(subject, &set, looks);
            if self.allows(axiom).may() {
                self.assume(axiom);
            }
        }
    }
}
