//! What the solver is told of Haskell's terms: their lemmas, their laws and their types.

use airtight_logic::{Aspect, Expr, Formula, Logic, Term};
use airtight_solver::{Facts, Occasion, Theory};

use super::Evaluator;
use crate::term::{Node, Primitive};
use crate::types::{Types, Typing};

impl Theory for Evaluator<'_> {
    type Typing = Typing;

    fn logic(&self) -> &Logic {
        &self.logic
    }

    fn logic_mut(&mut self) -> &mut Logic {
        &mut self.logic
    }

    fn steps(&mut self) -> &mut u64 {
        &mut self.catalog.line.cost.steps
    }

    fn cancelled(&self) -> bool {
        self.catalog.line.cancelled()
    }

    fn whole(&self, term: Term) -> Term {
        self.terms.root(term)
    }

    fn lemma_subjects(&mut self, leaf: Term) -> Option<Vec<Term>> {
        let mut subjects: Vec<_> = self.awaited(leaf).into_iter().map(|it| it.0).collect();
        if subjects.is_empty() {
            return self.has_law(leaf).then_some(subjects);
        }
        subjects.extend(self.sought(leaf));
        Some(subjects)
    }

    /// See Note [Recursive leaves].
    fn lemma(&mut self, leaf: Term, facts: &Facts, occasion: Occasion) -> Option<Formula> {
        if let Some(&law) = self.memo.laws.get(&leaf) {
            return occasion.lawful.then(|| self.lawful(leaf, law));
        }
        let for_show = occasion.for_show && !self.is_primitive(leaf, Primitive::Length);
        (for_show || self.is_due(leaf, facts)).then(|| self.one_more_step(leaf))
    }

    fn wishes(&mut self, leaf: Term) -> Vec<Formula> {
        if self.is_primitive(leaf, Primitive::Length) { Vec::new() } else { self.early_ends(leaf) }
    }

    fn callee(&self, leaf: Term) -> Option<Term> {
        let mut call = self.terms.root(leaf);
        while let Node::Sealed(inner) = self.terms[call] {
            call = inner;
        }
        if let Node::App(head, _) = self.terms[call] { Some(head) } else { None }
    }

    fn congruence(&mut self, unknowns: [Expr; 2], compared: &[Expr]) -> Option<Formula> {
        self.same_results(unknowns, compared)
    }

    fn inhabit(&mut self, facts: &Facts, places: &[Expr]) -> Result<Typing, Vec<Expr>> {
        Types::new(&mut self.terms, &mut self.catalog, &mut self.types).inhabit(
            &self.logic,
            facts,
            places,
        )
    }
}

impl Evaluator<'_> {
    /// Whether something is known of an argument that the recursive leaf waits for.
    fn is_due(&mut self, leaf: Term, facts: &Facts) -> bool {
        self.awaited(leaf).into_iter().any(|(argument, family)| {
            let known = |aspect| {
                self.logic.find(argument, aspect).and_then(|it| facts.learned(it)).is_some()
            };
            known(Aspect::Defined) || known(Aspect::Tag(family)) || self.is_eager(leaf, argument)
        })
    }
}
