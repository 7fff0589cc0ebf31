//! A call of a known function, and an entry of the tables that give it a meaning.

use airtight_logic::{Formula, Term};
use airtight_wire::options::Oracle;
use airtight_wire::{self as wire, Con};

use super::Evaluator;
use crate::term::Node;

pub type Meaning = fn(&mut Evaluator, &Call) -> Option<Term>;

pub type Failure = fn(&mut Evaluator, &Call) -> Option<Formula>;

pub struct Known {
    /// Separated by spaces. A `%` stands for each of the unboxed types.
    pub names: &'static str,
    /// How many value arguments it takes.
    pub arity: usize,
    meaning: Meaning,
    /// When it throws, for the audit. `None` if that cannot be said at this instance.
    pub failure: Option<Failure>,
    /// Its standard instances do not evaluate their argument.
    pub wants_type_only: bool,
    /// GHC's own checker knows it too.
    structural: bool,
    /// A message shows the call, and not the leaves that it is made of.
    named: bool,
}

/// A saturated call, its arguments sorted by kind.
#[derive(Clone)]
pub struct Call<'s> {
    pub term: Term,
    pub symbol: &'s wire::Symbol,
    pub types: Vec<Term>,
    pub dictionaries: Vec<Term>,
    pub values: Vec<Term>,
}

pub const fn known(names: &'static str, arity: usize, meaning: Meaning) -> Known {
    Known {
        names,
        arity,
        meaning,
        failure: None,
        wants_type_only: false,
        structural: false,
        named: false,
    }
}

impl Known {
    pub const fn fails(self, failure: Failure) -> Self {
        Self { failure: Some(failure), ..self }
    }

    pub const fn type_only(self) -> Self {
        Self { wants_type_only: true, ..self }
    }

    pub const fn structural(self) -> Self {
        Self { structural: true, ..self }
    }

    pub const fn named(self) -> Self {
        Self { named: true, ..self }
    }

    pub fn is(&self, name: &str) -> bool {
        self.names.split(' ').any(|it| it == name)
    }

    pub(crate) fn always_fails(&self) -> bool {
        self.names.starts_with("Err.")
    }
}

impl Call<'_> {
    /// A constructor of the first value parameter's type.
    pub(super) fn con(&self, index: u32) -> Option<Con> {
        Some(Con { family: self.symbol.subject?, index })
    }
}

impl Evaluator<'_> {
    /// Sorts a call's arguments, and gives back those beyond its arity. None if some are missing.
    pub(crate) fn saturate<'s>(
        &mut self,
        symbol: &'s wire::Symbol,
        arity: usize,
        term: Term,
    ) -> Option<(Call<'s>, Vec<Term>)> {
        let (head, arguments) = self.terms.spine(term);
        let mut call =
            Call { term, symbol, types: Vec::new(), dictionaries: Vec::new(), values: Vec::new() };
        let mut taken = 0;
        for kind in symbol.parameters.chars() {
            let sorted = match kind {
                _ if call.values.len() == arity && (arity > 0 || kind == 'v') => break,
                't' => &mut call.types,
                'd' => &mut call.dictionaries,
                _ => &mut call.values,
            };
            sorted.push(*arguments.get(taken)?);
            taken += 1;
        }
        call.term = self.terms.apply(head, &arguments[..taken]);
        (call.values.len() == arity).then(|| (call, arguments[taken..].to_vec()))
    }

    pub(super) fn call_known(
        &mut self,
        known: &Known,
        symbol: &wire::Symbol,
        term: Term,
    ) -> Option<Term> {
        if self.oracle == Oracle::Structural && !known.structural {
            return None;
        }
        let (call, rest) = self.saturate(symbol, known.arity, term)?;
        let outer = self.budget.unfolding.len();
        if known.named || symbol.origin.is_some() {
            self.budget.unfolding.push((self.terms.spine(term).0, call.term));
        }
        let result = (known.meaning)(self, &call);
        self.budget.unfolding.truncate(outer);
        Some(self.call(result?, &rest))
    }

    /// The type argument that picks a call's instance, unless a caller could have picked another.
    ///
    /// With a constraint `Eq [a]` in scope the caller chooses, and may have an overlapping instance.
    pub(super) fn dispatch(&mut self, call: &Call, ty: usize, dictionary: usize) -> Option<Term> {
        let (ty, dictionary) = (call.types[ty], call.dictionaries[dictionary]);
        let open = self
            .terms
            .any(ty, |it| matches!(self.terms[it], Node::TypeVariable(_) | Node::Skolem(..)));
        let chosen_here = match self.terms[self.terms.spine(dictionary).0] {
            Node::Global(key) if open => self.catalog.symbol(key).wire.name.starts_with("$f"),
            _ => !open,
        };
        chosen_here.then_some(ty)
    }
}
