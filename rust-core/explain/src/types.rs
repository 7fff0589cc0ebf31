//! What a value's type adds to the way that it is written.

use airtight_haskell::{Evaluator, Node, Typing};
use airtight_logic::Term;
use airtight_wire::{self as wire, Con, Key};

use crate::syntax::{self, placeholder};

/// A type with the newtypes taken off, which the checker looks through but the source must spell.
pub struct Bare {
    pub newtypes: Vec<Key>,
    pub family: Option<(Key, std::rc::Rc<[Term]>)>,
}

pub fn strip(eval: &mut Evaluator, typing: &Typing, ty: Option<Term>) -> Bare {
    const MAX_NEWTYPES: usize = 20;
    let mut bare = Bare { newtypes: Vec::new(), family: None };
    let Some(mut ty) = ty else { return bare };
    while bare.newtypes.len() < MAX_NEWTYPES {
        ty = eval.types().resolve(typing, false, ty);
        bare.family = eval.terms.as_family(ty);
        match &bare.family {
            Some((key, arguments)) if eval.catalog.family(*key).shape == wire::Shape::Newtype => {
                bare.newtypes.push(*key);
                ty = eval.types().representation(*key, arguments);
            }
            _ => return bare,
        }
    }
    Bare { newtypes: Vec::new(), family: None }
}

pub fn dress(eval: &mut Evaluator, bare: &Bare, mut value: Term) -> Term {
    if let (Node::Scalar(constant, Some(sort)), Some((family, _))) =
        (eval.terms[value].clone(), &bare.family)
        && let Some(number) = eval.logic.as_constant(constant).cloned()
        && eval.catalog.family(*family).name.ends_with('#')
    {
        value = placeholder(eval, &syntax::unboxed(&number, sort));
    }
    bare.newtypes.iter().rfold(value, |inner, &family| {
        // The C types hide their constructors from most modules, and take literals.
        let is_c_type = eval
            .catalog
            .family(family)
            .standard
            .as_deref()
            .is_some_and(|it| it.ends_with("C.Types"));
        if is_c_type { inner } else { eval.terms.con(Con { family, index: 0 }, &[inner]) }
    })
}

/// The fields of a value, each with its type if that is known.
pub fn typed_fields(
    eval: &mut Evaluator,
    value: Term,
    con: Con,
    bare: &Bare,
) -> Vec<(Term, Option<Term>)> {
    let arguments = bare.family.as_ref().filter(|it| it.0 == con.family);
    let types =
        arguments.map(|it| eval.types().instantiate(value, con, &it.1).fields).unwrap_or_default();
    let arity = eval.catalog.family(con.family).arity(con);
    (0..arity)
        .map(|index| (eval.field(value, con, index as u32), types.get(index).copied()))
        .collect()
}
