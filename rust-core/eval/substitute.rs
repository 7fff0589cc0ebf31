//! Putting values for inputs, and evaluating again.
//!
//! With constants for every input this runs the match, and what is left of a formula is exactly
//! what hangs on opaque calls.

use rustc_hash::FxHashMap;

use crate::logic::{Aspect, Expr, Formula, Relation, Scalar, View};
use crate::stack::deep;
use crate::term::{Node, Term};
use crate::world::World;

#[derive(Default)]
pub struct Substitution {
    terms: FxHashMap<Term, Term>,
    formulas: FxHashMap<Formula, Formula>,
    exprs: FxHashMap<Expr, Expr>,
}

impl Substitution {
    pub fn new(values: impl IntoIterator<Item = (Term, Term)>) -> Self {
        Self { terms: values.into_iter().collect(), ..Self::default() }
    }

    pub fn term(&mut self, world: &mut World, term: Term) -> Term {
        if let Some(&done) = self.terms.get(&term) {
            return done;
        }
        // Ends the recursion through a definition that mentions itself.
        self.terms.insert(term, term);
        let done = deep(|| match world.terms[term].clone() {
            Node::Field(parent, con, index) => {
                let parent = self.term(world, parent);
                world.field(parent, con, index)
            }
            Node::Sealed(inner) => match self.term(world, inner) {
                same if same == inner => term,
                changed => changed,
            },
            Node::Deferred(_) => {
                match world.body(term).map(|body| (body, self.term(world, body))) {
                    Some((body, changed)) if changed != body => changed,
                    _ => term,
                }
            }
            Node::Scalar(expr, sort) => {
                let expr = self.expr(world, expr);
                world.terms.make(Node::Scalar(expr, sort))
            }
            Node::If(condition, yes, no) => {
                let condition = self.formula(world, condition);
                let (yes, no) = (self.term(world, yes), self.term(world, no));
                world.choose_lazily(condition, yes, no)
            }
            node => {
                let node = node.map(|child, _| self.term(world, child));
                world.terms.make(node)
            }
        });
        self.terms.insert(term, done);
        done
    }

    pub fn formula(&mut self, world: &mut World, formula: Formula) -> Formula {
        if formula.is_negated() {
            return !self.formula(world, !formula);
        }
        if let Some(&done) = self.formulas.get(&formula) {
            return done;
        }
        world.tick();
        let done = deep(|| match world.logic.view(formula) {
            View::Inside(expr, range) => match world.logic[expr] {
                Scalar::Order(left, right) if range.high <= 2 => {
                    let (left, right) = (self.expr(world, left), self.expr(world, right));
                    world.logic.compare(left, Relation(range), right)
                }
                _ => {
                    let expr = self.expr(world, expr);
                    world.logic.within(expr, range)
                }
            },
            View::And(left, right) => match self.formula(world, left) {
                Formula::FALSE => Formula::FALSE,
                left => {
                    let right = self.formula(world, right);
                    world.logic.and(left, right)
                }
            },
            _ => formula,
        });
        self.formulas.insert(formula, done);
        done
    }

    fn expr(&mut self, world: &mut World, expr: Expr) -> Expr {
        if let Some(&done) = self.exprs.get(&expr) {
            return done;
        }
        let done = deep(|| match world.logic[expr].clone() {
            Scalar::Constant(..) => expr,
            Scalar::Unknown(_, Aspect::HasType(_) | Aspect::Holds) => world.logic.constant(1),
            Scalar::Unknown(leaf, Aspect::Defined) => {
                let value = self.term(world, leaf);
                let defined = world.defined(value);
                world.logic.indicator(defined)
            }
            Scalar::Unknown(leaf, aspect) => {
                let value = self.term(world, leaf);
                world.observe(value, aspect)
            }
            Scalar::If(condition, yes, no) => {
                let condition = self.formula(world, condition);
                let (yes, no) = (self.expr(world, yes), self.expr(world, no));
                world.logic.choose(condition, yes, no)
            }
            Scalar::Wrap(width, inner) => {
                let inner = self.expr(world, inner);
                world.logic.wrap(width, inner)
            }
            Scalar::Order(left, right) => {
                let (left, right) = (self.expr(world, left), self.expr(world, right));
                world.logic.order(left, right)
            }
            Scalar::Binary(operator, left, right) => {
                let (left, right) = (self.expr(world, left), self.expr(world, right));
                world.logic.binary(operator, left, right)
            }
            Scalar::Float(operator, left, right) => {
                let (left, right) = (self.expr(world, left), self.expr(world, right));
                world.logic.float_operation(operator, left, right)
            }
        });
        self.exprs.insert(expr, done);
        done
    }
}
