//! A verdict on each place that can throw, by the facts around it.
//!
//! Nothing is known of a function's callers. So a place is safe only if no arguments reach the
//! failure, and it fails only if anyone may pass the arguments that do.

use airtight_wire::report::{Counterexample, Obligation, Verdict};
use indexmap::IndexMap;

use super::matches::Walked;
use super::sites::Hazard;
use super::{Checker, Task};
use crate::fault::Fault;
use crate::logic::Formula;
use crate::message;
use crate::oracle::Answer;
use crate::term::Term;
use crate::wire::{Function, Handle, Match, MatchKind, Site};
use crate::witness::{Callee, Fill};

enum Judgement {
    Fails(Counterexample),
    Unknown(String),
    Safe,
}

struct Entry {
    subject: String,
    declaration: Handle,
    judgement: Judgement,
}

/// A function around the point of the walk.
struct Enclosing {
    place: Handle,
    /// Code that the module does not show may call it, with any arguments.
    open: bool,
    /// Each with its type, once the function's own match has been met.
    parameters: Option<Vec<(Term, Term)>>,
}

#[derive(Default)]
pub struct Audit {
    entries: IndexMap<Handle, Entry>,
    /// Outermost first.
    functions: Vec<Enclosing>,
}

impl Checker<'_, '_> {
    pub(super) fn audit(&mut self) -> &mut Audit {
        match &mut self.task {
            Task::Audit(audit) => audit,
            _ => unreachable!("only the audit gets here"),
        }
    }

    pub fn run_audit(&mut self) -> Vec<(Handle, Obligation)> {
        self.task = Task::Audit(Box::default());
        self.run();
        let entries = std::mem::take(&mut self.audit().entries);
        let obligation = |(place, entry): (Handle, Entry)| {
            let (verdict, counterexample, obstacle) = match entry.judgement {
                Judgement::Fails(counterexample) => (Verdict::Fails, Some(counterexample), None),
                Judgement::Unknown(obstacle) => (Verdict::Unknown, None, Some(obstacle)),
                Judgement::Safe => (Verdict::Safe, None, None),
            };
            let span = self.world.describe(place).span;
            let declaration = self.world.describe(entry.declaration).text;
            let subject = entry.subject;
            (place, Obligation { span, subject, declaration, verdict, counterexample, obstacle })
        };
        entries.into_iter().map(obligation).collect()
    }

    pub(super) fn function(&mut self, function: &Function) {
        let Task::Audit(audit) = &mut self.task else { return self.block(function.block, &[]) };
        let open = function.open || function.variables.is_empty();
        audit.functions.push(Enclosing { place: function.place, open, parameters: None });
        self.block(function.block, &[]);
        self.audit().functions.pop();
    }

    /// If this is the match of the function being walked, notes its parameters.
    pub(super) fn enter_function(&mut self, group: &Match, subjects: &[Term]) {
        let waiting = matches!(&self.task, Task::Audit(audit) if audit.functions.last().is_some_and(|it| it.parameters.is_none()));
        if waiting && self.is_function(group) {
            let types = group.subjects.iter().map(|it| self.world.import(it.ty));
            let parameters = subjects.iter().copied().zip(types).collect();
            if let Some(function) = self.audit().functions.last_mut() {
                function.parameters = Some(parameters);
            }
        }
    }

    pub(super) fn audit_match(&mut self, walked: &Walked) {
        if self.baseline.incomplete.contains(&walked.group.place) {
            let judgement = self.judge(Formula::TRUE);
            self.enter(walked.group.place, match_subject(walked.group), judgement);
        }
    }

    pub(super) fn audit_site(&mut self, site: &Site) {
        let demanded = self.demands_argument(site);
        self.path.assume(&mut self.world, demanded);
        let judgement = match self.hazard(site) {
            None => return,
            Some(Hazard::Throws(throws)) => self.judge(throws),
            Some(Hazard::Unapplied) => Judgement::Unknown("passed on unapplied".to_owned()),
            Some(Hazard::Opaque) if !self.path.reachable(&mut self.world).may() => Judgement::Safe,
            Some(Hazard::Opaque) => Judgement::Unknown("opaque instance".to_owned()),
        };
        let name = self.world.symbol(site.function).wire.name.replace("assertError", "assert");
        self.enter(site.place, &name, judgement);
    }

    pub(super) fn unaudited_match(&mut self, group: &Match, fault: &Fault) {
        self.unaudited(group.place, match_subject(group), fault);
    }

    pub(super) fn unaudited_site(&mut self, site: &Site, fault: &Fault) {
        let name = self.world.describe(site.place).text;
        self.unaudited(site.place, &name, fault);
    }

    fn unaudited(&mut self, place: Handle, subject: &str, fault: &Fault) {
        self.enter(
            place,
            subject,
            Judgement::Unknown(format!("not checked: {}", message::fault_cause(fault))),
        );
    }

    fn enter(&mut self, place: Handle, subject: &str, judgement: Judgement) {
        let audit = self.audit();
        let declaration = audit.functions.first().map_or(place, |it| it.place);
        audit.entries.insert(place, Entry { subject: subject.to_owned(), declaration, judgement });
    }

    fn judge(&mut self, throws: Formula) -> Judgement {
        self.scoped(|it| {
            it.path.assume(&mut it.world, throws);
            match it.path.reachable(&mut it.world) {
                Answer::Impossible => Judgement::Safe,
                Answer::Undecided => Judgement::Unknown("budget: the solver gave up".to_owned()),
                Answer::Possible => it.look_for_crash(),
            }
        })
    }

    /// The place fails only if some call of the top-level function is seen to get there.
    fn look_for_crash(&mut self) -> Judgement {
        let functions = &self.audit().functions;
        let open = functions.iter().all(|it| it.open);
        let Some((place, parameters)) =
            functions.first().map(|it| (it.place, it.parameters.clone().unwrap_or_default()))
        else {
            return Judgement::Unknown("outside any function".to_owned());
        };
        let callee = Callee::Named(self.world.describe(place).text, parameters);
        let mut obstacle = None;
        // The simplest input may lean on something opaque where another does not.
        for independent in [false, true] {
            let mark = self.path.mark();
            if independent {
                let plain = self.world.without_opaque_calls(&self.path.assumed, &callee);
                self.path.assume(&mut self.world, plain);
            }
            let model = self.path.witness(&mut self.world, None);
            self.path.undo(mark);
            match model.and_then(|model| {
                self.world.counterexample(&model, &callee, &self.names, Fill::Everything)
            }) {
                Some(found) if found.obstacle.is_none() && open => {
                    return Judgement::Fails(found.counterexample);
                }
                Some(found) if found.obstacle.is_none() => {
                    return Judgement::Unknown("depends on its callers".to_owned());
                }
                found => obstacle = obstacle.or(found.and_then(|it| it.obstacle)),
            }
        }
        Judgement::Unknown(obstacle.unwrap_or_else(|| "no input could be confirmed".to_owned()))
    }
}

fn match_subject(group: &Match) -> &'static str {
    if group.kind == MatchKind::RecordUpdate { "record update" } else { "incomplete match" }
}
