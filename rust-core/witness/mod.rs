//! From the oracle's models to things that a person can read.
//!
//! A [`Shape`] is a set of inputs, as patterns with wildcards wherever the match does not look. A
//! counterexample is one input, which is run before it is called one.

mod bounds;
mod calls;
mod conditions;
mod counterexample;
mod library;
mod shape;
mod spelling;
mod syntax;
mod values;

pub use counterexample::{Callee, Fill};
pub use shape::{Detail, Lens, Shape};

use crate::logic::{Expr, Formula, Sort};
use crate::oracle::Typing;
use crate::term::{Node, Term};
use crate::wire::{self, Con, Key, Literal};
use crate::world::World;

/// What a pattern did with a value.
#[derive(Clone)]
pub enum Look {
    Family(Key),
    Literal(Sort, Expr),
    /// An overloaded literal, and when it matches.
    Overloaded(Literal, Formula),
    /// A synonym, and its outcome.
    Synonym(Key, Term),
    /// An empty case, for which every constructor is missing.
    Everything,
}

/// A type with the newtypes taken off, which the checker looks through but the source must spell.
struct Bare {
    newtypes: Vec<Key>,
    family: Option<(Key, std::rc::Rc<[Term]>)>,
}

impl World<'_> {
    fn bare(&mut self, typing: &Typing, ty: Option<Term>) -> Bare {
        const MAX_NEWTYPES: usize = 20;
        let mut bare = Bare { newtypes: Vec::new(), family: None };
        let Some(mut ty) = ty else { return bare };
        while bare.newtypes.len() < MAX_NEWTYPES {
            ty = self.resolve(typing, false, ty);
            bare.family = self.as_family(ty);
            match &bare.family {
                Some((key, arguments)) if self.family(*key).shape == wire::Shape::Newtype => {
                    bare.newtypes.push(*key);
                    ty = self.representation(*key, arguments);
                }
                _ => return bare,
            }
        }
        Bare { newtypes: Vec::new(), family: None }
    }

    fn dress(&mut self, bare: &Bare, mut value: Term) -> Term {
        if let (Node::Scalar(constant, Some(sort)), Some((family, _))) =
            (self.terms[value].clone(), &bare.family)
            && let Some(number) = self.logic.as_constant(constant).cloned()
            && self.family(*family).name.ends_with('#')
        {
            value = self.placeholder(&syntax::unboxed(&number, sort));
        }
        bare.newtypes.iter().rfold(value, |inner, &family| {
            // The C types hide their constructors from most modules, and take literals.
            let is_c_type =
                self.family(family).standard.as_deref().is_some_and(|it| it.ends_with("C.Types"));
            if is_c_type { inner } else { self.terms.con(Con { family, index: 0 }, &[inner]) }
        })
    }

    /// The fields of a value, each with its type if that is known.
    fn typed_fields(&mut self, value: Term, con: Con, bare: &Bare) -> Vec<(Term, Option<Term>)> {
        let arguments = bare.family.as_ref().filter(|it| it.0 == con.family);
        let types =
            arguments.map(|it| self.instantiate(value, con, &it.1).fields).unwrap_or_default();
        let arity = self.family(con.family).arity(con);
        (0..arity)
            .map(|index| (self.field(value, con, index as u32), types.get(index).copied()))
            .collect()
    }

    fn placeholder(&mut self, name: &str) -> Term {
        self.terms.make(Node::Placeholder(name.into()))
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
