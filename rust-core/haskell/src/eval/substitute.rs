//! Putting values for inputs, and evaluating again.
//!
//! With constants for every input this runs the match, and what is left of a formula is exactly
//! what hangs on opaque calls.

use airtight_logic::{Aspect, Expr, Formula, Relation, Scalar, Term, View};
use airtight_runtime::stack::deep;
use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::term::Node;

/// Puts values in the place of unknown ones, and remembers what it has rewritten.
#[derive(Default)]
pub struct Substitution {
    terms: FxHashMap<Term, Term>,
    formulas: FxHashMap<Formula, Formula>,
    exprs: FxHashMap<Expr, Expr>,
}

impl Substitution {
    /// Each pair is a term and what replaces it.
    pub fn new(values: impl IntoIterator<Item = (Term, Term)>) -> Self {
        Self { terms: values.into_iter().collect(), ..Self::default() }
    }

    /// The term with the values put in.
    pub fn term(&mut self, eval: &mut Evaluator, term: Term) -> Term {
        if let Some(&done) = self.terms.get(&term) {
            return done;
        }
        // Ends the recursion through a definition that mentions itself.
        self.terms.insert(term, term);
        let done = deep(|| match eval.terms[term].clone() {
            Node::Field(parent, con, index) => {
                let parent = self.term(eval, parent);
                eval.field(parent, con, index)
            }
            Node::Sealed(inner) => match self.term(eval, inner) {
                same if same == inner => term,
                changed => changed,
            },
            Node::Deferred(_) => match eval.body(term).map(|body| (body, self.term(eval, body))) {
                Some((body, changed)) if changed != body => changed,
                _ => term,
            },
            Node::Scalar(expr, sort) => {
                let expr = self.expr(eval, expr);
                eval.terms.make(Node::Scalar(expr, sort))
            }
            Node::If(condition, yes, no) => {
                let condition = self.formula(eval, condition);
                let (yes, no) = (self.term(eval, yes), self.term(eval, no));
                eval.choose_lazily(condition, yes, no)
            }
            node => {
                let node = node.map(|child, _| self.term(eval, child));
                eval.terms.make(node)
            }
        });
        self.terms.insert(term, done);
        done
    }

    /// The formula with the values put in, folded as far as they allow.
    pub fn formula(&mut self, eval: &mut Evaluator, formula: Formula) -> Formula {
        if formula.is_negated() {
            return !self.formula(eval, !formula);
        }
        if let Some(&done) = self.formulas.get(&formula) {
            return done;
        }
        eval.tick();
        let done = deep(|| match eval.logic.view(formula) {
            View::Inside(expr, range) => match eval.logic[expr] {
                Scalar::Order(left, right) if range.high <= 2 => {
                    let (left, right) = (self.expr(eval, left), self.expr(eval, right));
                    eval.logic.compare(left, Relation(range), right)
                }
                _ => {
                    let expr = self.expr(eval, expr);
                    eval.logic.within(expr, range)
                }
            },
            View::And(left, right) => match self.formula(eval, left) {
                Formula::FALSE => Formula::FALSE,
                left => {
                    let right = self.formula(eval, right);
                    eval.logic.and(left, right)
                }
            },
            _ => formula,
        });
        self.formulas.insert(formula, done);
        done
    }

    fn expr(&mut self, eval: &mut Evaluator, expr: Expr) -> Expr {
        if let Some(&done) = self.exprs.get(&expr) {
            return done;
        }
        let done = deep(|| match eval.logic[expr].clone() {
            Scalar::Constant(..) => expr,
            Scalar::Unknown(_, Aspect::HasType(_) | Aspect::Holds) => eval.logic.constant(1),
            Scalar::Unknown(leaf, Aspect::Defined) => {
                let value = self.term(eval, leaf);
                let defined = eval.defined(value);
                eval.logic.indicator(defined)
            }
            Scalar::Unknown(leaf, aspect) => {
                let value = self.term(eval, leaf);
                eval.observe(value, aspect)
            }
            Scalar::If(condition, yes, no) => {
                let condition = self.formula(eval, condition);
                let (yes, no) = (self.expr(eval, yes), self.expr(eval, no));
                eval.logic.choose(condition, yes, no)
            }
            Scalar::Wrap(width, inner) => {
                let inner = self.expr(eval, inner);
                eval.logic.wrap(width, inner)
            }
            Scalar::Order(left, right) => {
                let (left, right) = (self.expr(eval, left), self.expr(eval, right));
                eval.logic.order(left, right)
            }
            Scalar::Binary(operator, left, right) => {
                let (left, right) = (self.expr(eval, left), self.expr(eval, right));
                eval.logic.binary(operator, left, right)
            }
            Scalar::Float(operator, left, right) => {
                let (left, right) = (self.expr(eval, left), self.expr(eval, right));
                eval.logic.float_operation(operator, left, right)
            }
        });
        self.exprs.insert(expr, done);
        done
    }
}
