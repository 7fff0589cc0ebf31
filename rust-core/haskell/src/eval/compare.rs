//! `Eq` and `Ord`.
//!
//! Note [Recursive leaves]
//! `xs == ys` on two unknown lists, like `length xs`, cannot be unfolded to the end. It stays a
//! leaf, and has a *lemma* that equates it with one more step of its definition. The search adds
//! the lemma when it learns the constructor of an argument, so the recursion goes exactly as deep
//! as the patterns around it.

use airtight_logic::{Aspect, Expr, Formula, Relation, Term};
use airtight_wire::{Con, Key};

use super::instances::Instance;
use super::{Call, Evaluator};
use crate::term::{Node, Operation, Primitive};

/// What a call of an opaque instance would mean if the instance were lawful.
#[derive(Clone, Copy)]
pub struct Law {
    ty: Term,
    operands: [Term; 2],
    /// None for `compare`. Otherwise the relation, and whether the call affirms it.
    relation: Option<(Relation, bool)>,
}

impl Evaluator<'_> {
    /// `==` if `affirm`, else `/=`.
    pub(super) fn equality(&mut self, call: &Call, affirm: bool) -> Option<Term> {
        let ty = self.dispatch(call, 0, 0);
        let equal = match ty {
            Some(ty) if !matches!(self.instance("Eq", ty), Instance::Opaque) => {
                Some(self.equal(call.dictionaries[0], ty, call.values[0], call.values[1]))
            }
            _ => ty.and_then(|ty| self.equals_empty(call, ty)),
        };
        let Some(equal) = equal else {
            return self.note_law(call, Some((Relation::EQUAL, affirm)));
        };
        Some(if affirm { equal } else { self.not(equal) })
    }

    /// `<` and its kin, or with no relation `compare`.
    pub(super) fn ordering(&mut self, call: &Call, relation: Option<Relation>) -> Option<Term> {
        let Some((order, forced)) = self.understood_order(call) else {
            let ratios = self.order_bounded_ratios(call, relation);
            return ratios.or_else(|| self.note_law(call, relation.map(|it| (it, true))));
        };
        let result = match (order, relation) {
            (Order::Numbers(left, right), Some(relation)) => {
                let holds = self.logic.compare(left, relation, right);
                self.boolean(holds)
            }
            (Order::Numbers(left, right), None) => self.compare_numbers(left, right),
            (Order::Structural(ordering), Some(relation)) => {
                let tag = self.tag(ordering, self.builtins.ordering);
                let holds = self.logic.within(tag, relation.0);
                self.boolean(holds)
            }
            (Order::Structural(ordering), None) => ordering,
        };
        Some(self.after(&forced, result))
    }

    /// `max` if `greater`, else `min`. Both are `if a <= b then … else …`.
    pub(super) fn extreme(&mut self, call: &Call, greater: bool) -> Option<Term> {
        self.understood_order(call)?;
        let at_most = self.ordering(call, Some(Relation::AT_MOST))?;
        let (first, second) = (self.whnf(call.values[0]), self.whnf(call.values[1]));
        let (yes, no) = if greater { (second, first) } else { (first, second) };
        let condition = self.is_true(at_most);
        let result = self.choose(condition, yes, no);
        Some(self.after(&[at_most], result))
    }

    pub(super) fn not(&mut self, term: Term) -> Term {
        let truth = self.is_true(term);
        let result = self.boolean(!truth);
        self.after(&[term], result)
    }

    pub(super) fn equal(&mut self, dictionary: Term, ty: Term, left: Term, right: Term) -> Term {
        let equal = self.terms.primitive(Primitive::Equal, &[dictionary, ty, left, right]);
        self.whnf(equal)
    }

    pub(super) fn compare(&mut self, ty: Term, left: Term, right: Term) -> Term {
        let understood = self.terms.make(Node::Erased);
        let compare = self.terms.primitive(Primitive::Compare, &[understood, ty, left, right]);
        let order = self.whnf(compare);
        // A value of any length ties with itself, which no number of lemmas would show.
        if self.whnf(left) == self.whnf(right) && self.structure(ty).ordered {
            let equal = self.ordering_value(1);
            return self.after(&[order], equal);
        }
        order
    }

    /// The order of the two operands, and the terms that it forces.
    fn understood_order(&mut self, call: &Call) -> Option<(Order, Vec<Term>)> {
        let (ty, left, right) = (self.dispatch(call, 0, 0)?, call.values[0], call.values[1]);
        let (a, b) = match self.instance("Ord", ty) {
            Instance::Scalar(sort) => (self.number(left, sort), self.number(right, sort)),
            Instance::Stock(family, _) if self.catalog.family(family).enumeration => {
                (self.tag(left, family), self.tag(right, family))
            }
            Instance::Rational(family) => self.cross_products(family, [left, right])?.into(),
            Instance::Stock(..) | Instance::String(_) if self.structure(ty).ordered => {
                let ordering = self.compare(ty, left, right);
                return Some((Order::Structural(ordering), vec![ordering]));
            }
            _ => return None,
        };
        Some((Order::Numbers(a, b), vec![left, right]))
    }

    /// `LT` if less, `EQ` if equal, and otherwise `GT`, which takes in NaN.
    pub(super) fn compare_numbers(&mut self, left: Expr, right: Expr) -> Term {
        let [less, equal, greater] = [0, 1, 2].map(|index| self.ordering_value(index));
        let is_equal = self.logic.compare(left, Relation::EQUAL, right);
        let is_less = self.logic.compare(left, Relation::LESS, right);
        let otherwise = self.choose(is_equal, equal, greater);
        self.choose(is_less, less, otherwise)
    }

    fn ordering_value(&mut self, index: u32) -> Term {
        self.terms.con(Con { family: self.builtins.ordering, index }, &[])
    }

    fn note_law(&mut self, call: &Call, relation: Option<(Relation, bool)>) -> Option<Term> {
        let law = Law { ty: call.types[0], operands: [call.values[0], call.values[1]], relation };
        self.memo.laws.insert(call.term, law);
        None
    }

    pub(super) fn reduce_comparison(&mut self, term: Term) -> Option<Term> {
        let (head, arguments) = self.terms.spine(term);
        let &[dictionary, ty, left, right] = &*arguments else { return None };
        let is_equal = self.is_primitive(term, Primitive::Equal);
        let family = match self.instance(if is_equal { "Eq" } else { "Ord" }, ty) {
            Instance::Stock(family, _) => family,
            Instance::Scalar(sort) => {
                let (a, b) = (self.number(left, sort), self.number(right, sort));
                let result = self.compare_scalars(is_equal, a, b);
                return Some(self.after(&[left, right], result));
            }
            Instance::Rational(family) => {
                let [a, b] = self.cross_products(family, [left, right])?;
                let result = self.compare_scalars(is_equal, a, b);
                return Some(self.after(&[left, right], result));
            }
            Instance::String(model) => {
                let [a, b] = [left, right].map(|it| self.contents(model, it));
                let (standard, string) = (self.terms.make(Node::Erased), self.string_type());
                let result = self.call(head, &[standard, string, a, b]);
                return Some(self.after(&[left, right], result));
            }
            Instance::Opaque => {
                let relation = is_equal.then_some((Relation::EQUAL, true));
                self.memo.laws.insert(term, Law { ty, operands: [left, right], relation });
                return None;
            }
        };
        let (a, b) = (self.whnf(left), self.whnf(right));
        let visible =
            [a, b].iter().any(|&it| matches!(self.terms[it], Node::Con(..) | Node::Bottom));
        if visible || self.catalog.family(family).enumeration || !self.structure(ty).recursive {
            return self.comparison_step(term);
        }
        // One leaf serves every way of writing the comparison.
        if is_equal && self.structure(ty).ordered {
            let ordering = self.compare(ty, a, b);
            let equal = self.is(ordering, Con { family: self.builtins.ordering, index: 1 });
            let result = self.boolean(equal);
            Some(self.after(&[ordering], result))
        } else if !is_equal && b < a {
            let flipped = self.compare(ty, b, a);
            let (tag, equal) = (self.tag(flipped, self.builtins.ordering), self.logic.constant(1));
            let result = self.compare_numbers(equal, tag);
            Some(self.after(&[flipped], result))
        } else {
            ((a, b) != (left, right)).then(|| self.call(head, &[dictionary, ty, a, b]))
        }
    }

    fn compare_scalars(&mut self, is_equal: bool, left: Expr, right: Expr) -> Term {
        if !is_equal {
            return self.compare_numbers(left, right);
        }
        let equal = self.logic.compare(left, Relation::EQUAL, right);
        self.boolean(equal)
    }

    /// The derived definition: by constructor, and then field by field.
    fn comparison_step(&mut self, term: Term) -> Option<Term> {
        let (head, arguments) = self.terms.spine(term);
        let &[dictionary, ty, left, right] = &*arguments else { return None };
        let is_equal = self.is_primitive(term, Primitive::Equal);
        let Instance::Stock(family, types) = self.instance(if is_equal { "Eq" } else { "Ord" }, ty)
        else {
            return None;
        };
        let defined = self.all_defined(&[left, right]);
        if defined == Formula::FALSE {
            return Some(self.terms.bottom());
        }
        let (a, b) = (self.tag(left, family), self.tag(right, family));
        let mut result = self.compare_scalars(is_equal, a, b);
        let outcomes: Key = if is_equal { self.builtins.bool } else { self.builtins.ordering };
        // `True` and `EQ` both have index 1.
        let tie = Con { family: outcomes, index: 1 };
        let constructors = self.catalog.family(family);
        for (index, _) in (0..).zip(&constructors.constructors).filter(|it| !it.1.strict.is_empty())
        {
            let con = Con { family, index };
            let both = [self.is(left, con), self.is(right, con)];
            let both = self.logic.all(&both);
            if both == Formula::FALSE {
                continue;
            }
            let mut fields = Vec::new();
            for (position, ty) in
                (0..).zip(self.types().field_types(family, index as usize, &types))
            {
                let (a, b) = (self.field(left, con, position), self.field(right, con, position));
                let outcome = self.call(head, &[dictionary, ty, a, b]);
                fields.push(outcome);
                if self.is(outcome, tie) == Formula::FALSE {
                    break;
                }
            }
            let by_fields = fields.into_iter().rev().reduce(|rest, outcome| {
                let tied = self.is(outcome, tie);
                let next = self.choose(tied, rest, outcome);
                self.after(&[outcome], next)
            })?;
            result = self.choose(both, by_fields, result);
        }
        Some(self.only_if(defined, result))
    }

    /// The arguments whose constructors a recursive leaf waits for. See Note [Recursive leaves].
    pub fn awaited(&mut self, leaf: Term) -> Vec<(Term, Key)> {
        let Node::App(head, arguments) = &self.terms[leaf] else { return Vec::new() };
        let (class, ty, left, right) = match (&self.terms[*head], &**arguments) {
            (Node::Primitive(Primitive::Length), &[list]) => {
                return vec![(list, self.builtins.list)];
            }
            (Node::Primitive(Primitive::Equal), &[_, ty, left, right]) => ("Eq", ty, left, right),
            (Node::Primitive(Primitive::Compare), &[_, ty, left, right]) => {
                ("Ord", ty, left, right)
            }
            (
                Node::Primitive(Primitive::Operation(
                    Operation::Any | Operation::Member(_) | Operation::ValueAt,
                )),
                &[.., list],
            ) => {
                return vec![(list, self.builtins.list)];
            }
            _ => return Vec::new(),
        };
        match self.instance(class, ty) {
            Instance::Stock(family, _) => vec![(left, family), (right, family)],
            _ => Vec::new(),
        }
    }

    /// The values that a recursive leaf looks for in its list.
    pub(crate) fn sought(&mut self, leaf: Term) -> Vec<Term> {
        match self.as_operation(leaf) {
            Some((_, arguments)) if arguments.len() >= 2 => {
                self.inputs_of(arguments[arguments.len() - 2])
            }
            _ => Vec::new(),
        }
    }

    /// That a recursive leaf equals one step of its definition.
    pub(crate) fn one_more_step(&mut self, leaf: Term) -> Formula {
        let (step, aspect) = if self.is_primitive(leaf, Primitive::Length) {
            (Some(self.length_step(self.terms.spine(leaf).1[0])), Aspect::Value(self.int()))
        } else if let Some((operation, arguments)) = self.as_operation(leaf) {
            // A map's value can be of any type, so nothing can be said to equal it.
            let step =
                (operation != Operation::ValueAt).then(|| self.step_of(operation, &arguments));
            (step.flatten(), Aspect::Tag(self.builtins.bool))
        } else if self.is_primitive(leaf, Primitive::Equal) {
            (self.comparison_step(leaf), Aspect::Tag(self.builtins.bool))
        } else {
            (self.comparison_step(leaf), Aspect::Tag(self.builtins.ordering))
        };
        let Some(step) = step else { return Formula::TRUE };
        let (own, unfolded) = (self.observe(leaf, aspect), self.observe(step, aspect));
        let same = match aspect {
            Aspect::Tag(_) => self.same_outcome(own, unfolded),
            _ => self.logic.compare(own, Relation::EQUAL, unfolded),
        };
        let (leaf_defined, step_defined) = (self.defined(leaf), self.defined(step));
        let agree = self.logic.and(step_defined, same);
        self.logic.either(leaf_defined, agree, !step_defined)
    }

    /// That a comparison by an opaque instance agrees with one total order on its type.
    pub fn lawful(&mut self, leaf: Term, law: Law) -> Formula {
        if self.holds_floats(law.ty) {
            return Formula::TRUE;
        }
        let [left, right] = law.operands.map(|it| self.observe(it, Aspect::Rank(law.ty)));
        let Some((relation, affirm)) = law.relation else {
            let expected = self.compare_numbers(left, right);
            let [own, expected] = [leaf, expected].map(|it| self.tag(it, self.builtins.ordering));
            return self.same_outcome(own, expected);
        };
        let (holds, truth) = (self.logic.compare(left, relation, right), self.is_true(leaf));
        self.logic.iff(truth, if affirm { holds } else { !holds })
    }

    /// Equality of two tags below 3, case by case so that it needs no arithmetic.
    fn same_outcome(&mut self, left: Expr, right: Expr) -> Formula {
        let cases = [0, 1, 2].map(|tag| {
            let both = [self.logic.equals(left, tag), self.logic.equals(right, tag)];
            self.logic.all(&both)
        });
        self.logic.any(&cases)
    }
}

enum Order {
    Numbers(Expr, Expr),
    /// A term of type `Ordering`.
    Structural(Term),
}
