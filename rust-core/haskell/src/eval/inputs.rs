//! The types of inputs that only Core takes apart, in a helper function or a synonym's matcher.
//!
//! A pattern says the type of what it matches, and a `case` of Core does not. Without it a GADT
//! would seem to have all its constructors, and a counterexample might not type-check.

use airtight_logic::{Aspect, Formula, Term};
use airtight_wire::Handle;

use super::Evaluator;
use crate::term::{Levity, Node};

impl Evaluator<'_> {
    /// Any value of the type.
    pub fn argument(&mut self, levity: Levity, ty: Handle) -> Term {
        let argument = self.terms.fresh(levity);
        self.memo.argument_types.insert(argument, ty);
        argument
    }

    /// That each input whose constructor the formulas test has its type, unless they say so already.
    pub fn well_typed(&mut self, formulas: &[Formula]) -> Formula {
        let (unknowns, mut facts) = (self.logic.unknowns_in(formulas), Vec::new());
        let is_typed =
            |input| unknowns.iter().any(|it| it.1 == input && matches!(it.2, Aspect::HasType(_)));
        for &(_, input, aspect) in &unknowns {
            if let Aspect::Tag(family) = aspect
                && self.terms.is_input(input)
                && self.types().types_matter(family)
                && !is_typed(input)
                && let Some((ty, exists)) = self.type_of_input(input)
            {
                let typed = self.logic.proposition(input, Aspect::HasType(ty));
                facts.push(self.logic.or(!exists, typed));
            }
        }
        self.logic.all(&facts)
    }

    /// The type, and that the input is there and is defined.
    fn type_of_input(&mut self, mut input: Term) -> Option<(Term, Formula)> {
        let (mut fields, mut exists) = (Vec::new(), vec![self.defined(input)]);
        while let Node::Field(parent, con, index) = self.terms[input] {
            fields.push((parent, con, index));
            exists.extend([self.defined(parent), self.is(parent, con)]);
            input = parent;
        }
        let root = match self.terms[input] {
            Node::Variable(key, _) => self.catalog.symbol(key).wire.ty,
            _ => *self.memo.argument_types.get(&input)?,
        };
        let mut ty = self.import(root);
        for (parent, con, index) in fields.into_iter().rev() {
            let bare = self.types().unwrap_newtypes(ty);
            let (_, arguments) = self.terms.as_family(bare).filter(|it| it.0 == con.family)?;
            ty = *self.types().instantiate(parent, con, &arguments).fields.get(index as usize)?;
        }
        Some((ty, self.logic.all(&exists)))
    }
}
