//! Uses of partial functions: when each one throws.

use airtight_wire::report::WarningKind;

use super::{Checker, Task};
use crate::fault::Fault;
use crate::logic::{Aspect, Formula};
use crate::message;
use crate::term::{Levity, Node, Term};
use crate::wire::{Con, Provenance, Site};

const SELECTOR_FLAG: &str = "incomplete-record-selectors";

/// The constructors that lack a field, each with when it built the record.
type Lacking = Vec<(Con, Formula)>;

pub enum Hazard {
    Throws(Formula),
    Unapplied,
    /// It depends on an instance that is not understood.
    Opaque,
}

impl Checker<'_, '_> {
    pub(super) fn site(&mut self, site: &Site) {
        match self.task {
            Task::Survey(_) => {}
            Task::Audit(_) => self.audit_site(site),
            Task::Warn(_) => self.selector_warning(site),
        }
    }

    /// None if the function is not a partial one after all.
    pub(super) fn hazard(&mut self, site: &Site) -> Option<Hazard> {
        let symbol = self.world.symbol(site.function);
        if symbol.wire.selects.is_some() {
            let (record, lacking) = self.selection(site)?;
            let cases: Vec<_> = lacking.into_iter().map(|it| it.1).collect();
            return Some(
                record.map_or(Hazard::Unapplied, |_| Hazard::Throws(self.world.logic.any(&cases))),
            );
        }
        let (known, application) = (symbol.known?, self.application(site));
        let failure = known.failure?;
        Some(match application.and_then(|it| self.world.saturate(&symbol.wire, known.arity, it)) {
            Some((call, _)) => {
                failure(&mut self.world, &call).map_or(Hazard::Opaque, Hazard::Throws)
            }
            None => Hazard::Unapplied,
        })
    }

    /// When the function evaluates its argument, if it is one like `sizeOf` that only wants its type.
    pub(super) fn demands_argument(&mut self, site: &Site) -> Formula {
        let symbol = self.world.symbol(site.function);
        let application =
            symbol.known.filter(|it| it.wants_type_only).and_then(|_| self.application(site));
        let Some((call, _)) = application.and_then(|it| self.world.saturate(&symbol.wire, 1, it))
        else {
            return Formula::TRUE;
        };
        let sorted = self
            .world
            .as_family(call.types[0])
            .is_some_and(|it| self.world.family(it.0).sort.is_some());
        if sorted
            && self.world.provenance(symbol.wire.classes[0].1, call.types[0])
                == Provenance::Standard
        {
            return Formula::FALSE;
        }
        let instance = self.world.seal(call.term);
        self.world.logic.proposition(instance, Aspect::Defined)
    }

    /// The function with its arguments, out of the `$`, sections and lambdas that Core puts around it.
    fn application(&mut self, site: &Site) -> Option<Term> {
        let mut term = self.world.import(site.application);
        if site.section {
            let operand = self.world.terms.fresh(Levity::Lifted);
            term = self.world.terms.apply(term, &[operand]);
        }
        loop {
            let (head, arguments) = self.world.terms.spine(term);
            term = match self.world.terms[head] {
                Node::Global(key) if key == site.function => return Some(term),
                Node::Lambda(body) => {
                    let (first, rest) = arguments.split_first()?;
                    let body = self.world.terms.instantiate(body, &[*first]);
                    self.world.terms.apply(body, rest)
                }
                Node::Global(key) => {
                    let symbol = self.world.symbol(key);
                    let known =
                        symbol.known.filter(|it| it.is("Base.$") || it.is("Prim.rightSection"))?;
                    let (call, rest) = self.world.saturate(&symbol.wire, known.arity, term)?;
                    let flipped = call.values[1..].iter().rev().copied();
                    self.world.terms.apply(call.values[0], &flipped.chain(rest).collect::<Vec<_>>())
                }
                _ => return None,
            };
        }
    }

    /// The record, if the selector is applied to one, and when it is each constructor without the field.
    fn selection(&mut self, site: &Site) -> Option<(Option<Term>, Lacking)> {
        let symbol = self.world.symbol(site.function);
        let (family, positions) = (symbol.wire.subject?, symbol.wire.selects.as_ref()?);
        let record = self
            .application(site)
            .and_then(|it| self.world.saturate(&symbol.wire, 1, it))
            .map(|it| it.0.values[0]);
        let value = record.unwrap_or_else(|| self.world.terms.fresh(Levity::Lifted));
        let (value, ty) = (self.world.whnf(value), self.world.import(site.subject));
        let typed = if self.world.is_leaf(value) && self.world.types_matter(family) {
            self.world.logic.proposition(value, Aspect::HasType(ty))
        } else {
            Formula::TRUE
        };
        let lacking = (0..).zip(positions).filter(|it| it.1.is_none()).map(|(index, _)| {
            let con = Con { family, index };
            let built = self.world.is_surely(value, con);
            (con, self.world.logic.and(typed, built))
        });
        Some((record, lacking.collect())).filter(|it: &(_, Lacking)| !it.1.is_empty())
    }

    fn selector_warning(&mut self, site: &Site) {
        let Some((_, mut lacking)) =
            self.is_on(SELECTOR_FLAG).then(|| self.selection(site)).flatten()
        else {
            return;
        };
        lacking.retain(|it| self.path.allows(&mut self.world, it.1).may());
        if !lacking.is_empty() {
            let names: Vec<_> =
                lacking.iter().map(|it| self.world.constructor_name(it.0)).collect();
            let field = self.world.symbol(site.function);
            let text = message::selector(
                &field.wire.name,
                &names,
                self.request.max_uncovered,
                self.request.unicode,
            );
            self.warn_at(site, WarningKind::RecordSelector, text);
        }
    }

    pub(super) fn unchecked_site(&mut self, site: &Site, fault: &Fault) {
        match self.task {
            Task::Audit(_) => self.unaudited_site(site, fault),
            Task::Warn(_) if self.is_on(SELECTOR_FLAG) => {
                self.warn_at(site, WarningKind::Unchecked, message::unchecked(fault))
            }
            _ => {}
        }
    }

    fn warn_at(&mut self, site: &Site, kind: WarningKind, text: String) {
        if self.finished.insert(site.place) {
            let warning = self.warning(kind, site.place, SELECTOR_FLAG, text);
            let context = self.options.wants_output().then(|| "a record selector".to_owned());
            self.record(site.place, context, vec![(site.place, warning)]);
        }
    }
}
