//! `any` and its kin, and the other operations on lists that the evaluator itself introduces.

use std::rc::Rc;

use airtight_logic::{Formula, Operator, Term};
use airtight_wire::Con;
use rustc_hash::FxHashMap;

use super::lists::MAX_DETOURS;
use super::{Call, Evaluator};
use crate::model::{Model, Part};
use crate::term::{Levity, Node, Operation, Primitive};

/// Cells that one search walks through. A cyclic list has no last one.
const MAX_CELLS: u32 = 1_000;
/// Cells of an unknown value's contents at which a lemma is always added. With two, a set of size
/// 1 cannot have two members.
const EAGER_CELLS: u32 = 2;

/// One term for all predicates that do the same, so that `all even` is the opposite of `any odd`.
#[derive(Default)]
pub struct Predicates {
    /// When it returns and when it holds, of an element about which nothing is known.
    by_behaviour: FxHashMap<[Formula; 2], Term>,
    /// That element, for each depth of predicates inside predicates.
    elements: Vec<Term>,
    pub depth: usize,
}

impl Evaluator<'_> {
    /// Unevaluated.
    pub fn operation(&mut self, operation: Operation, arguments: &[Term]) -> Term {
        self.terms.primitive(Primitive::Operation(operation), arguments)
    }

    /// The operation that a term applies, and its arguments.
    pub fn as_operation(&self, term: Term) -> Option<(Operation, Rc<[Term]>)> {
        let Node::App(head, arguments) = &self.terms[term] else { return None };
        let Node::Primitive(Primitive::Operation(operation)) = self.terms[*head] else {
            return None;
        };
        Some((operation, arguments.clone()))
    }

    /// `any` if `wanted`, else `all`. With no predicate, `or` and `and`.
    pub(super) fn quantify(&mut self, call: &Call, wanted: bool) -> Option<Term> {
        let (list, mut body) = (self.folded(call)?, self.terms.make(Node::Bound(0)));
        if let &[predicate, _] = &call.values[..] {
            body = self.terms.apply(predicate, &[body]);
        }
        if !wanted {
            body = self.operation(Operation::Not, &[body]);
        }
        let found = self.exists(body, list);
        Some(if wanted { found } else { self.not(found) })
    }

    /// Whether a test, which is under a binder for the element, holds of some element.
    pub(super) fn exists(&mut self, test: Term, list: Term) -> Term {
        let (predicate, depth) = (self.terms.make(Node::Lambda(test)), self.memo.predicates.depth);
        if self.memo.predicates.elements.len() == depth {
            self.memo.predicates.elements.push(self.terms.fresh(Levity::Lifted));
        }
        let outcome = self.terms.apply(predicate, &[self.memo.predicates.elements[depth]]);
        self.memo.predicates.depth += 1;
        let behaviour =
            [self.defined(outcome), self.is_true(outcome)].map(|it| self.logic.normalise(it));
        self.memo.predicates.depth -= 1;
        let predicate = *self.memo.predicates.by_behaviour.entry(behaviour).or_insert(predicate);
        self.through(Primitive::Operation(Operation::Any), &[predicate, list])
    }

    /// The elements of a list whose cells are all in plain sight. A cyclic list has no end.
    pub(super) fn spine(&mut self, mut list: Term) -> Option<Vec<Term>> {
        const MAX_ELEMENTS: usize = 10_000;
        let mut elements = Vec::new();
        while self.is_surely(list, self.nil()) != Formula::TRUE {
            if self.is_surely(list, self.cons()) != Formula::TRUE || elements.len() > MAX_ELEMENTS {
                return None;
            }
            elements.push(self.field(list, self.cons(), 0));
            list = self.field(list, self.cons(), 1);
        }
        Some(elements)
    }

    pub(super) fn reduce_operation(&mut self, operation: Operation, term: Term) -> Option<Term> {
        let (head, arguments) = self.terms.spine(term);
        let arity = match operation {
            Operation::Member(_) | Operation::ValueAt | Operation::Insert(_) => 4,
            Operation::Any | Operation::Index => 2,
            _ => 1,
        };
        let (own, rest) = arguments.split_at_checked(arity)?;
        if !rest.is_empty() {
            let function = self.terms.apply(head, own);
            let value = self.whnf(function);
            return (value != function).then(|| self.call(value, rest));
        }
        Some(match operation {
            Operation::Not => self.not(own[0]),
            Operation::Force => {
                let no = self.boolean(Formula::FALSE);
                self.after(own, no)
            }
            Operation::Component(index) => {
                self.project(own[0], Con { family: self.builtins.pair, index: 0 }, index)
            }
            Operation::Recode(recoding) => self.recode(recoding, own[0]),
            Operation::NonEmpty(family) => self.nonempty(family, own[0]),
            Operation::Init => self.init(own[0]),
            Operation::Last => self.last(own[0]),
            Operation::Index => self.element_at(own[0], own[1])?,
            Operation::Insert(_) => self.insertion_step(term)?,
            Operation::Any | Operation::Member(_) | Operation::ValueAt => {
                self.reduce_search(operation, term)?
            }
        })
    }

    /// Goes on while the list is in plain sight. See Note [Recursive leaves].
    fn reduce_search(&mut self, operation: Operation, term: Term) -> Option<Term> {
        let (head, arguments) = self.terms.spine(term);
        if let Ok(arguments) = (*arguments).try_into()
            && let Some(found) = self.search_insertion(operation, arguments)
        {
            return Some(found);
        }
        let (&list, others) = arguments.split_last()?;
        let value = self.whnf(list);
        let detour = match self.terms[value] {
            Node::Con(..) | Node::Bottom => 0,
            Node::If(..) if self.budget.detours < MAX_DETOURS => 1,
            _ => return (value != list).then(|| self.call(head, &[others, &[value]].concat())),
        };
        if self.budget.cells >= MAX_CELLS {
            return Some(self.terms.seal(term));
        }
        self.budget.detours += detour;
        self.budget.cells += 1;
        let step = self.step_of(operation, &arguments);
        self.budget.cells -= 1;
        self.budget.detours -= detour;
        step
    }

    /// One step of the definition of a search.
    pub(super) fn step_of(&mut self, operation: Operation, arguments: &[Term]) -> Option<Term> {
        let &[predicate, list] = arguments else {
            return Some(self.search_step(operation, arguments.try_into().ok()?));
        };
        let [no, yes] = [Formula::FALSE, Formula::TRUE].map(|truth| self.boolean(truth));
        Some(self.by_shape(
            list,
            |_| no,
            |it, first, rest| {
                let (test, later) =
                    (it.call(predicate, &[first]), it.operation(operation, &[predicate, rest]));
                if it.terms[test] == Node::Bottom {
                    return test;
                }
                let holds = it.is_true(test);
                let result = it.branch(holds, |_| yes, |it| it.whnf(later));
                it.after(&[test], result)
            },
        ))
    }

    /// When a recursive leaf returns, if it only walks contents that are finite and free of ⊥.
    pub(super) fn leaf_returns(&mut self, leaf: Term) -> Option<Formula> {
        let Node::App(head, arguments) = self.terms[leaf].clone() else { return None };
        let Node::Primitive(primitive) = self.terms[head] else { return None };
        let is_string = |list| self.finite_model(list).is_some_and(Model::is_string);
        match (primitive, &*arguments) {
            (Primitive::Length, &[list]) => self.finite_model(list).is_some(),
            (Primitive::Equal | Primitive::Compare, &[_, _, left, right]) => {
                is_string(left) && is_string(right)
            }
            (Primitive::Operation(Operation::Member(_)), _) => {
                return self.search_returns(&arguments);
            }
            _ => false,
        }
        .then_some(Formula::TRUE)
    }

    /// Whether a leaf's lemma is worth adding though nothing is known of its list. The contents of
    /// a value are never ⊥, so no fact would otherwise bring `size` and `member` together.
    pub(crate) fn is_eager(&self, leaf: Term, list: Term) -> bool {
        matches!(self.part(list), Some(Part::Cell(_, depth)) if depth < EAGER_CELLS)
            && !self.is_primitive(leaf, Primitive::Compare)
    }

    /// That a search's list, or its rest, is empty: what makes an example short, in order of preference.
    pub(crate) fn early_ends(&mut self, leaf: Term) -> Vec<Formula> {
        let mut lists: Vec<_> = self.awaited(leaf).into_iter().map(|it| it.0).collect();
        lists.retain(|&it| self.as_operation(leaf).is_some() || self.part(it).is_some());
        let rests: Vec<_> = lists.iter().map(|&it| self.field(it, self.cons(), 1)).collect();
        let mut ends: Vec<_> = lists.iter().map(|&it| self.is(it, self.nil())).collect();
        for (rest, empty) in rests.into_iter().zip(ends.clone()) {
            let single = self.is_surely(rest, self.nil());
            ends.push(self.logic.or(empty, single));
        }
        ends
    }

    fn init(&mut self, list: Term) -> Term {
        let [first, rest] = [0, 1].map(|index| self.field(list, self.cons(), index));
        let (is_last, later) =
            (self.is(rest, self.nil()), self.operation(Operation::Init, &[rest]));
        let (nil, cons) = (self.empty_list(), self.list(&[first], later));
        self.choose(is_last, nil, cons)
    }

    /// The length of a list without its last element.
    pub(super) fn init_length(&mut self, list: Term) -> Option<Term> {
        let (Operation::Init, arguments) = self.as_operation(list)? else { return None };
        let length = self.through(Primitive::Length, &arguments);
        let count = self.number(length, self.int());
        let fewer = self.logic.offset(Operator::Subtract, count, 1);
        Some(self.terms.make(Node::Scalar(fewer, Some(self.int()))))
    }

    /// Known for a list of one, and for one whose cells are in plain sight.
    fn last(&mut self, list: Term) -> Term {
        let [first, rest] = [0, 1].map(|index| self.field(list, self.cons(), index));
        let (is_last, later) =
            (self.is(rest, self.nil()), self.operation(Operation::Last, &[rest]));
        let later = if is_last == Formula::FALSE { later } else { self.terms.seal(later) };
        self.branch(is_last, |it| it.whnf(first), |it| it.whnf(later))
    }

    /// Known for a small constant index.
    fn element_at(&mut self, list: Term, index: Term) -> Option<Term> {
        let index = self.number(index, self.int());
        let index = self.logic.as_small(index).filter(|it| (0..MAX_CELLS.into()).contains(it))?;
        let cell = (0..index).fold(list, |cell, _| self.field(cell, self.cons(), 1));
        let element = self.field(cell, self.cons(), 0);
        Some(self.whnf(element))
    }
}
