//! Uses of partial functions: when each one throws.

use airtight_logic::{Aspect, Formula, Term};
use airtight_wire::{Con, Provenance, Site};

use super::Evaluator;
use crate::term::{Levity, Node};

/// The constructors that lack a field, each with when it built the record.
pub type Lacking = Vec<(Con, Formula)>;

/// When a use of a partial function throws.
pub enum Hazard {
    /// Where this holds.
    Throws(Formula),
    /// It lacks the arguments that would tell.
    Unapplied,
    /// It depends on an instance that is not understood.
    Opaque,
}

impl Evaluator<'_> {
    /// None if the function is not a partial one after all.
    pub fn hazard(&mut self, site: &Site) -> Option<Hazard> {
        let symbol = self.catalog.symbol(site.function);
        if symbol.wire.selects.is_some() {
            let (record, lacking) = self.selection(site)?;
            let cases: Vec<_> = lacking.into_iter().map(|it| it.1).collect();
            return Some(
                record.map_or(Hazard::Unapplied, |_| Hazard::Throws(self.logic.any(&cases))),
            );
        }
        let (known, application) = (self.known(site.function)?, self.application(site));
        let failure = known.failure?;
        Some(match application.and_then(|it| self.saturate(&symbol.wire, known.arity, it)) {
            Some((call, _)) => failure(self, &call).map_or(Hazard::Opaque, Hazard::Throws),
            None => Hazard::Unapplied,
        })
    }

    /// When the function evaluates its argument, if it is one like `sizeOf` that only wants its type.
    pub fn demands_argument(&mut self, site: &Site) -> Formula {
        let symbol = self.catalog.symbol(site.function);
        let application = self
            .known(site.function)
            .filter(|it| it.wants_type_only)
            .and_then(|_| self.application(site));
        let Some((call, _)) = application.and_then(|it| self.saturate(&symbol.wire, 1, it)) else {
            return Formula::TRUE;
        };
        let sorted = self
            .terms
            .as_family(call.types[0])
            .is_some_and(|it| self.catalog.family(it.0).sort.is_some());
        if sorted
            && self.types().provenance(symbol.wire.classes[0].1, call.types[0])
                == Provenance::Standard
        {
            return Formula::FALSE;
        }
        let instance = self.terms.seal(call.term);
        self.logic.proposition(instance, Aspect::Defined)
    }

    /// The function with its arguments, out of the `$`, sections and lambdas that Core puts around it.
    fn application(&mut self, site: &Site) -> Option<Term> {
        let mut term = self.import(site.application);
        if site.section {
            let operand = self.terms.fresh(Levity::Lifted);
            term = self.terms.apply(term, &[operand]);
        }
        loop {
            let (head, arguments) = self.terms.spine(term);
            term = match self.terms[head] {
                Node::Global(key) if key == site.function => return Some(term),
                Node::Lambda(body) => {
                    let (first, rest) = arguments.split_first()?;
                    let body = self.terms.instantiate(body, &[*first]);
                    self.terms.apply(body, rest)
                }
                Node::Global(key) => {
                    let symbol = self.catalog.symbol(key);
                    let known = self
                        .known(key)
                        .filter(|it| it.is("Base.$") || it.is("Prim.rightSection"))?;
                    let (call, rest) = self.saturate(&symbol.wire, known.arity, term)?;
                    let flipped = call.values[1..].iter().rev().copied();
                    self.terms.apply(call.values[0], &flipped.chain(rest).collect::<Vec<_>>())
                }
                _ => return None,
            };
        }
    }

    /// The record, if the selector is applied to one, and when it is each constructor without the field.
    pub fn selection(&mut self, site: &Site) -> Option<(Option<Term>, Lacking)> {
        let symbol = self.catalog.symbol(site.function);
        let (family, positions) = (symbol.wire.subject?, symbol.wire.selects.as_ref()?);
        let record = self
            .application(site)
            .and_then(|it| self.saturate(&symbol.wire, 1, it))
            .map(|it| it.0.values[0]);
        let value = record.unwrap_or_else(|| self.terms.fresh(Levity::Lifted));
        let (value, ty) = (self.whnf(value), self.import(site.subject));
        let typed = if self.is_leaf(value) && self.types().types_matter(family) {
            self.logic.proposition(value, Aspect::HasType(ty))
        } else {
            Formula::TRUE
        };
        let lacking = (0..).zip(positions).filter(|it| it.1.is_none()).map(|(index, _)| {
            let con = Con { family, index };
            let built = self.is_surely(value, con);
            (con, self.logic.and(typed, built))
        });
        Some((record, lacking.collect())).filter(|it: &(_, Lacking)| !it.1.is_empty())
    }
}
