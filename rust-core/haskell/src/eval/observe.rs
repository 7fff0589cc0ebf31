//! What a match can see of a value: whether it is defined, its constructor, its fields, its number.
//!
//! Only [`Evaluator::defined`] speaks of ⊥. The other observations assume a defined value, which lets
//! them drop the ⊥ branches and keeps formulas small.

use airtight_logic::{Aspect, Expr, Formula, Range, Sort, Term};
use airtight_runtime::stack::deep;
use airtight_wire::{Con, Key};

use super::Evaluator;
use crate::model::{Model, Part};
use crate::term::{Levity, Node, Primitive};

impl Evaluator<'_> {
    /// That the term is not ⊥.
    pub fn defined(&mut self, term: Term) -> Formula {
        let value = self.whnf(term);
        match self.terms[value] {
            Node::Bottom => Formula::FALSE,
            Node::Con(..)
            | Node::Scalar(..)
            | Node::Lambda(_)
            | Node::Bytes(_)
            | Node::Erased
            | Node::Variable(_, Levity::Unlifted)
            | Node::Fresh(_, Levity::Unlifted) => Formula::TRUE,
            Node::Field(_, con, index) => {
                let strict = self.catalog.family(con.family).constructors[con.index as usize]
                    .strict[index as usize];
                if strict || self.part(value).is_some_and(Part::is_defined) {
                    Formula::TRUE
                } else {
                    self.logic.proposition(value, Aspect::Defined)
                }
            }
            Node::If(condition, yes, no) => {
                if let Some(&formula) = self.memo.defined.get(&value) {
                    return formula;
                }
                let (yes, no) = deep(|| {
                    (self.defined_beside(yes, no, value), self.defined_beside(no, yes, value))
                });
                let formula = self.logic.either(condition, yes, no);
                self.memo.defined.insert(value, formula);
                formula
            }
            _ => self
                .leaf_returns(value)
                .unwrap_or_else(|| self.logic.proposition(value, Aspect::Defined)),
        }
    }

    /// GHC may move a lambda out over a choice, so a ⊥ whose other branch is a function may not be one.
    fn defined_beside(&mut self, branch: Term, mut other: Term, choice: Term) -> Formula {
        const MAX_DEPTH: usize = 4;
        for _ in (0..MAX_DEPTH).filter(|_| self.terms[branch] == Node::Bottom) {
            match self.terms[other] {
                Node::If(_, yes, no) => {
                    other = if self.terms[yes] == Node::Bottom { no } else { yes }
                }
                _ => break,
            }
        }
        if self.terms[branch] == Node::Bottom && matches!(self.terms[other], Node::Lambda(_)) {
            let unsure = self.terms.seal(choice);
            return self.logic.proposition(unsure, Aspect::Defined);
        }
        self.defined(branch)
    }

    /// That this constructor built the term, assuming that it is defined.
    pub fn is(&mut self, term: Term, con: Con) -> Formula {
        if self.catalog.family(con.family).constructors.len() == 1 {
            return Formula::TRUE;
        }
        let tag = self.tag(term, con.family);
        self.logic.equals(tag, con.index.into())
    }

    /// That a `Bool` is `True`, assuming that it is defined.
    pub fn is_true(&mut self, term: Term) -> Formula {
        self.is(term, Con { family: self.builtins.bool, index: 1 })
    }

    /// The index of the term's constructor, assuming that it is defined.
    pub fn tag(&mut self, term: Term, family: Key) -> Expr {
        self.observe(term, Aspect::Tag(family))
    }

    /// The term's value, assuming that it is defined.
    pub fn number(&mut self, term: Term, sort: Sort) -> Expr {
        self.observe(term, Aspect::Value(sort))
    }

    pub(crate) fn observe(&mut self, term: Term, aspect: Aspect) -> Expr {
        self.scalar(term, aspect).unwrap_or_else(|| match aspect {
            Aspect::Value(Sort::Float(precision)) => self.logic.float(precision, 0),
            _ => self.logic.constant(0),
        })
    }

    /// None for ⊥.
    fn scalar(&mut self, term: Term, aspect: Aspect) -> Option<Expr> {
        let value = self.whnf(term);
        let range = match (self.terms[value].clone(), aspect) {
            (Node::Bottom, _) => return None,
            (Node::If(condition, yes, no), _) => {
                if let Some(&expr) = self.memo.scalars.get(&(value, aspect)) {
                    return expr;
                }
                let expr = match deep(|| (self.scalar(yes, aspect), self.scalar(no, aspect))) {
                    (Some(yes), Some(no)) => Some(self.logic.choose(condition, yes, no)),
                    (yes, no) => yes.or(no),
                };
                self.memo.scalars.insert((value, aspect), expr);
                return expr;
            }
            (Node::Con(con, _), Aspect::Tag(family)) if con.family == family => {
                return Some(self.logic.constant(con.index));
            }
            (Node::Scalar(tag, None), Aspect::Tag(_)) => return Some(tag),
            (Node::Scalar(number, Some(own)), Aspect::Value(sort))
                if own.precision() == sort.precision() =>
            {
                return Some(number);
            }
            (_, Aspect::Tag(family)) => {
                Range::new(0, (self.catalog.family(family).constructors.len() as i128 - 1).max(0))
            }
            (_, Aspect::Value(sort)) if self.is_primitive(value, Primitive::Length) => {
                sort.range().meet(Range::at_least(0))
            }
            (_, Aspect::Value(sort)) => {
                sort.range().meet(self.part(value).map_or(Range::ALL, Part::range))
            }
            _ => Range::ALL,
        };
        Some(self.logic.unknown(value, aspect, range))
    }

    /// The field, unevaluated, assuming that this constructor built the value.
    pub fn field(&mut self, term: Term, con: Con, index: u32) -> Term {
        let family = self.catalog.family(con.family);
        let value = self.whnf(term);
        if let (true, Some(sort)) = (family.is_box(), family.sort) {
            let number = self.number(value, sort);
            return self.terms.make(Node::Scalar(number, Some(sort)));
        }
        match self.terms[value].clone() {
            Node::Con(own, arguments) if own == con => {
                arguments[arguments.len() - family.arity(con) + index as usize]
            }
            Node::Con(own, _) if own.family == con.family => self.terms.bottom(),
            Node::Bottom => value,
            Node::If(condition, yes, no) => {
                if let Some(&field) = self.memo.fields.get(&(value, con, index)) {
                    return field;
                }
                let field = deep(|| match (self.is(yes, con), self.is(no, con)) {
                    _ if self.terms[no] == Node::Bottom => self.field(yes, con, index),
                    _ if self.terms[yes] == Node::Bottom => self.field(no, con, index),
                    (_, Formula::FALSE) => self.field(yes, con, index),
                    (Formula::FALSE, _) => self.field(no, con, index),
                    _ => {
                        let (yes, no) = (self.field(yes, con, index), self.field(no, con, index));
                        self.choose_lazily(condition, yes, no)
                    }
                });
                self.memo.fields.insert((value, con, index), field);
                field
            }
            _ => {
                let field = self.terms.make(Node::Field(value, con, index));
                let part = match Model::of(con.family) {
                    Some(model) => Some(Part::Cell(model, 0)),
                    None => self.part(value).and_then(|it| it.field(index)),
                };
                self.memo.parts.extend(part.map(|it| (field, it)));
                field
            }
        }
    }

    /// A box around an unboxed value.
    pub(super) fn rebox(&mut self, inner: Term, sort: Sort) -> Term {
        let number = self.number(inner, sort);
        let value = self.terms.make(Node::Scalar(number, Some(sort)));
        self.after(&[inner], value)
    }

    /// `yes` where the condition holds, and `no` elsewhere. Both must be evaluated.
    pub fn choose(&mut self, condition: Formula, yes: Term, no: Term) -> Term {
        match condition {
            _ if yes == no => yes,
            Formula::TRUE => yes,
            Formula::FALSE => no,
            _ => self.terms.make(Node::If(condition, yes, no)),
        }
    }

    /// [`Evaluator::choose`] between terms that need not be evaluated yet.
    pub fn choose_lazily(&mut self, condition: Formula, yes: Term, no: Term) -> Term {
        if yes == no {
            return yes;
        }
        let [yes, no] = [yes, no].map(|branch| self.terms.make(Node::Lambda(branch)));
        let (thunk, unit) = (self.choose(condition, yes, no), self.terms.make(Node::Erased));
        self.terms.apply(thunk, &[unit])
    }

    /// The value if the condition holds, and otherwise ⊥.
    pub(crate) fn only_if(&mut self, condition: Formula, value: Term) -> Term {
        let bottom = self.terms.bottom();
        self.choose(condition, value, bottom)
    }

    /// The value, once the terms have been forced.
    pub fn after(&mut self, forced: &[Term], value: Term) -> Term {
        let defined = self.all_defined(forced);
        self.only_if(defined, value)
    }

    /// That none of the terms is ⊥.
    pub fn all_defined(&mut self, terms: &[Term]) -> Formula {
        let defined: Vec<_> = terms.iter().map(|&term| self.defined(term)).collect();
        self.logic.all(&defined)
    }

    /// The `Bool` that is `True` where the formula holds.
    pub fn boolean(&mut self, truth: Formula) -> Term {
        let family = self.builtins.bool;
        let [no, yes] = [0, 1].map(|index| self.terms.con(Con { family, index }, &[]));
        self.choose(truth, yes, no)
    }

    /// `if`, which evaluates only the branches that it can take.
    pub fn branch(
        &mut self,
        condition: Formula,
        yes: impl FnOnce(&mut Self) -> Term,
        no: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        match condition {
            Formula::TRUE => yes(self),
            Formula::FALSE => no(self),
            _ => {
                let (yes, no) = (yes(self), no(self));
                self.choose(condition, yes, no)
            }
        }
    }

    /// Whether the term is an application of this primitive.
    pub fn is_primitive(&self, term: Term, primitive: Primitive) -> bool {
        matches!(self.terms[term], Node::App(head, _) if self.terms[head] == Node::Primitive(primitive))
    }

    /// The inputs that a leaf is, or is computed from. A definition that is not looked into counts as one.
    pub fn inputs_of(&mut self, leaf: Term) -> Vec<Term> {
        let (mut inputs, mut pending) = (Vec::new(), vec![leaf]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = pending.pop() {
            match self.terms[term].clone() {
                _ if !seen.insert(term) => {}
                _ if self.terms.is_input(term) => inputs.push(term),
                Node::Deferred(_) => match self.body(term) {
                    Some(body) => pending.push(body),
                    None => inputs.push(term),
                },
                Node::Scalar(expr, _) => {
                    pending.extend(self.logic.unknowns(&[expr]).iter().map(|it| it.1))
                }
                Node::If(condition, yes, no) => {
                    pending.extend([no, yes]);
                    pending.extend(self.logic.unknowns_in(&[condition]).iter().map(|it| it.1));
                }
                node => {
                    let start = pending.len();
                    node.each_child(|child, _| pending.push(child));
                    pending[start..].reverse();
                }
            }
        }
        inputs
    }
}
