//! Types as the words of a question.

use airtight_logic::Term;
use airtight_runtime::fault;
use airtight_runtime::stack::deep;
use airtight_wire::TypeWord;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::term::{Node, Terms};

/// Types in postfix, three words to a node: a [`TypeWord`], its name, and its number of operands.
#[derive(Default)]
pub struct Spelling {
    pub words: Vec<i64>,
    pub skolems: IndexSet<Term, FxBuildHasher>,
}

impl Spelling {
    pub fn of(terms: &Terms, kinds: &FxHashMap<Term, Term>, types: &[Term]) -> Self {
        let mut spelling = Self::default();
        types.iter().for_each(|&ty| spelling.add(terms, kinds, ty));
        spelling
    }

    fn add(&mut self, terms: &Terms, kinds: &FxHashMap<Term, Term>, ty: Term) {
        let (word, name, operands) = match &terms[ty] {
            Node::TypeVariable(key) => (TypeWord::Variable, *key, vec![]),
            Node::Skolem(..) => {
                (TypeWord::Skolem, self.skolems.insert_full(ty).0 as i64, vec![kinds[&ty]])
            }
            Node::TypeConstructor(key) => (TypeWord::Constructor, *key, vec![]),
            Node::Family(key, arguments) => (TypeWord::Constructor, *key, arguments.to_vec()),
            Node::App(head, arguments) => (TypeWord::Apply, 0, [&[*head], &**arguments].concat()),
            Node::TypeLiteral(handle) => (TypeWord::Opaque, (*handle).into(), vec![]),
            Node::OpaqueType(handle, free) => (TypeWord::Opaque, (*handle).into(), free.to_vec()),
            Node::Equality([.., left, right]) => (TypeWord::Equality, 0, vec![*left, *right]),
            node => fault::internal(format!("{node:?} stands where a type should")),
        };
        operands.iter().for_each(|&operand| deep(|| self.add(terms, kinds, operand)));
        self.words.extend([word as i64, name, operands.len() as i64]);
    }
}
