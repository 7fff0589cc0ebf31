//! The crash audit: a verdict on each place that can throw.
//!
//! The first walk judges every place by the facts around it. The second judges again those that
//! were not proved safe and lie in a *closed* function, one that only its own module can call: it
//! starts from the open functions, and at each call walks the callee under the caller's facts. A
//! use that is not a call is a call with unknown arguments, so nothing need be known of escapes.

use airtight_wire::report::{Counterexample, Obligation, Verdict};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::invariant::Invariant;
use super::matches::Walked;
use super::sites::Hazard;
use super::{Checker, Task};
use crate::fault::Fault;
use crate::logic::Formula;
use crate::message;
use crate::oracle::Answer;
use crate::term::Term;
use crate::wire::{BlockId, Function, Handle, Key, Match, MatchKind, Request, Site, Step};
use crate::witness::{Callee, Fill};

/// Calls within calls, and calls in all, that are followed from one declaration.
const MAX_CALL_DEPTH: usize = 8;
const MAX_CALLS: u32 = 400;
/// Contexts that leave a place unknown, after which no more are tried in the hope of a crash.
const MAX_DOUBTS: u32 = 3;

#[derive(Clone)]
pub enum Judgement {
    Fails(Counterexample),
    Unknown(String),
    Safe,
}

struct Entry {
    subject: String,
    declaration: Handle,
    alone: Judgement,
    /// The worst over the contexts of the second walk.
    called: Option<Judgement>,
    doubts: u32,
    /// The block that holds it, and whether a closed function is around that.
    block: BlockId,
    enclosed: bool,
}

#[derive(Clone, Copy)]
pub struct Callable {
    pub block: BlockId,
    open: bool,
    place: Handle,
}

/// A function being walked.
pub struct Activation {
    pub callable: Callable,
    /// Known arguments, until its match takes them.
    pub arguments: Vec<Term>,
    entered: bool,
    pub parameters: Vec<(Term, Term)>,
    /// The length of the path at its start.
    pub entry: usize,
    pub invariant: Option<Invariant>,
}

#[derive(Default)]
pub struct Audit {
    entries: IndexMap<Handle, Entry>,
    callables: FxHashMap<Key, Callable>,
    /// For each block, the blocks inside it and those that it calls.
    edges: Vec<Vec<BlockId>>,
    homes: FxHashMap<Handle, BlockId>,
    /// In the second walk, the blocks that lead to a place to be judged again.
    needed: Option<FxHashSet<BlockId>>,
    pub stack: Vec<Activation>,
    calls: u32,
}

impl Judgement {
    fn verdict(&self) -> Verdict {
        match self {
            Self::Fails(_) => Verdict::Fails,
            Self::Unknown(_) => Verdict::Unknown,
            Self::Safe => Verdict::Safe,
        }
    }
}

impl Entry {
    fn is_pending(&self) -> bool {
        let settled = matches!(self.called, Some(Judgement::Fails(_))) || self.doubts >= MAX_DOUBTS;
        self.enclosed && !settled && !matches!(self.alone, Judgement::Safe)
    }

    fn judge_again(&mut self, judgement: Judgement) {
        self.doubts += u32::from(matches!(judgement, Judgement::Unknown(_)));
        if self.called.as_ref().is_none_or(|old| judgement.verdict() < old.verdict()) {
            self.called = Some(judgement);
        }
    }
}

/// The steps of a block, those in the clauses of its matches too.
fn all_steps(steps: &[Step]) -> impl Iterator<Item = &Step> {
    let inner = steps
        .iter()
        .filter_map(|step| if let Step::Match(group) = step { Some(&group.clauses) } else { None });
    let inner = inner
        .flatten()
        .flat_map(|it| it.patterns.iter().chain(it.rhss.iter().flat_map(|rhs| &rhs.guards)));
    steps.iter().chain(inner)
}

impl Audit {
    fn new(request: &Request) -> Self {
        let mut audit = Self::default();
        let steps = || {
            request
                .blocks
                .iter()
                .enumerate()
                .flat_map(|(block, steps)| all_steps(steps).map(move |it| (block, it)))
        };
        let called: FxHashSet<_> = steps()
            .filter_map(
                |it| if let Step::Call { variable, .. } = it.1 { Some(*variable) } else { None },
            )
            .collect();
        for (block, step) in steps() {
            match step {
                Step::Function(function) => {
                    let open =
                        function.open || !function.variables.iter().any(|it| called.contains(it));
                    let callable = Callable { block: function.block, open, place: function.place };
                    audit.callables.extend(function.variables.iter().map(|&it| (it, callable)));
                }
                Step::Site(site) => _ = audit.homes.insert(site.place, block),
                Step::Match(group) => _ = audit.homes.insert(group.place, block),
                _ => {}
            }
        }
        audit.edges = vec![Vec::new(); request.blocks.len()];
        for (block, step) in steps() {
            step.each_block(&mut |inner| audit.edges[block].push(inner));
            if let Step::Call { variable, .. } = step {
                let callee = audit.callables.get(variable).filter(|it| !it.open);
                audit.edges[block].extend(callee.map(|it| it.block));
            }
        }
        audit
    }

    fn reachable(edges: &[Vec<BlockId>], mut pending: Vec<BlockId>) -> FxHashSet<BlockId> {
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(block) = pending.pop() {
            pending.extend(edges[block].iter().filter(|&&next| seen.insert(next)));
        }
        seen
    }

    fn update_needed(&mut self) {
        let mut callers = vec![Vec::new(); self.edges.len()];
        for (block, edges) in self.edges.iter().enumerate() {
            edges.iter().for_each(|&next| callers[next].push(block));
        }
        let pending =
            self.entries.values().filter(|it| it.is_pending()).map(|it| it.block).collect();
        self.needed = Some(Self::reachable(&callers, pending));
    }

    /// Gives up on proving safe whatever the block leads to.
    fn abandon(&mut self, block: BlockId, reason: &str) {
        let blocks = Self::reachable(&self.edges, vec![block]);
        for entry in
            self.entries.values_mut().filter(|it| it.is_pending() && blocks.contains(&it.block))
        {
            entry.judge_again(Judgement::Unknown(reason.to_owned()));
        }
    }

    /// Whether some function being walked is only searching for its invariant.
    fn is_trial(&self) -> bool {
        self.stack.iter().any(|it| it.invariant.as_ref().is_some_and(|it| it.trial))
    }
}

impl Checker<'_, '_> {
    pub(super) fn audit(&mut self) -> &mut Audit {
        match &mut self.task {
            Task::Audit(audit) => audit,
            _ => unreachable!("only the audit gets here"),
        }
    }

    pub fn run_audit(&mut self) -> Vec<(Handle, Obligation)> {
        self.task = Task::Audit(Box::new(Audit::new(self.request)));
        self.run();
        self.audit().update_needed();
        self.run();
        let entries = std::mem::take(&mut self.audit().entries);
        let obligation = |(place, entry): (Handle, Entry)| {
            let judgement = entry.called.unwrap_or(entry.alone);
            let mut obligation = Obligation {
                span: self.world.describe(place).span,
                subject: entry.subject,
                declaration: self.world.describe(entry.declaration).text,
                verdict: judgement.verdict(),
                counterexample: None,
                obstacle: None,
            };
            match judgement {
                Judgement::Fails(counterexample) => {
                    obligation.counterexample = Some(counterexample)
                }
                Judgement::Unknown(obstacle) => obligation.obstacle = Some(obstacle),
                Judgement::Safe => {}
            }
            (place, obligation)
        };
        entries.into_iter().map(obligation).collect()
    }

    pub(super) fn skips(&self, block: BlockId) -> bool {
        matches!(&self.task, Task::Audit(audit) if audit.needed.as_ref().is_some_and(|it| !it.contains(&block)))
    }

    pub(super) fn function(&mut self, function: &Function) {
        let Task::Audit(audit) = &mut self.task else { return self.block(function.block, &[]) };
        let known = function.variables.first().and_then(|it| audit.callables.get(it));
        let callable = known
            .map_or(Callable { block: function.block, open: true, place: function.place }, |it| {
                *it
            });
        if audit.stack.is_empty() {
            audit.calls = 0;
        }
        if callable.open || audit.needed.is_none() {
            self.activate(callable, Vec::new(), None);
        }
    }

    /// Walks a function, and gives back what became of its activation.
    pub(super) fn activate(
        &mut self,
        callable: Callable,
        arguments: Vec<Term>,
        invariant: Option<Invariant>,
    ) -> Activation {
        let entry = self.path.assumed.len();
        self.audit().stack.push(Activation {
            callable,
            arguments,
            entered: false,
            parameters: Vec::new(),
            entry,
            invariant,
        });
        self.block(callable.block, &[]);
        self.audit().stack.pop().expect("pushed above")
    }

    /// If this is the match of the function being walked, gives it the arguments of the call.
    pub(super) fn enter_function(&mut self, group: &Match, subjects: &mut [Term]) {
        let waiting = matches!(&self.task, Task::Audit(audit) if audit.stack.last().is_some_and(|it| !it.entered));
        if !waiting || !self.is_function(group) {
            return;
        }
        let Task::Audit(audit) = &mut self.task else { return };
        let Some(activation) = audit.stack.last_mut() else { return };
        activation.entered = true;
        subjects
            .iter_mut()
            .zip(activation.arguments.drain(..))
            .for_each(|(subject, argument)| *subject = argument);
        let types = group.subjects.iter().map(|it| self.world.import(it.ty));
        activation.parameters = subjects.iter().copied().zip(types).collect();
        self.assume_invariant(subjects);
    }

    pub(super) fn follow_call(&mut self, variable: Key, arguments: &[Handle]) {
        let Task::Audit(audit) = &self.task else { return };
        let Some(&callable) =
            audit.callables.get(&variable).filter(|it| !it.open && audit.needed.is_some())
        else {
            return;
        };
        if self.skips(callable.block) || !self.path.reachable(&mut self.world).may() {
            return self.mark_reached(callable.block);
        }
        let arguments: Vec<_> =
            arguments.iter().map(|&argument| self.world.import(argument)).collect();
        let audit = self.audit();
        if let Some(level) = audit.stack.iter().rposition(|it| it.callable.block == callable.block)
        {
            return self.check_invariant(level, &arguments);
        }
        audit.calls += 1;
        if audit.stack.len() > MAX_CALL_DEPTH || audit.calls > MAX_CALLS {
            // What was not walked may hold a recursive call that breaks an invariant.
            audit
                .stack
                .iter_mut()
                .filter_map(|it| it.invariant.as_mut())
                .for_each(Invariant::give_up);
            return audit.abandon(callable.block, "budget: too many calls to follow");
        }
        if Audit::reachable(&audit.edges, audit.edges[callable.block].clone())
            .contains(&callable.block)
        {
            self.follow_recursion(callable, &arguments);
        } else {
            self.activate(callable, arguments, None);
        }
    }

    /// A call that never runs is a context in which everything is safe.
    fn mark_reached(&mut self, block: BlockId) {
        if !self.skips(block) {
            let audit = self.audit();
            let blocks = Audit::reachable(&audit.edges, vec![block]);
            let pending = audit
                .entries
                .values_mut()
                .filter(|it| it.is_pending() && blocks.contains(&it.block));
            pending.for_each(|entry| entry.judge_again(Judgement::Safe));
        }
    }

    pub(super) fn lose_track_of(&mut self, variable: Key) {
        if let Task::Audit(audit) = &mut self.task
            && let Some(&callable) = audit.callables.get(&variable)
        {
            audit
                .stack
                .iter_mut()
                .filter_map(|it| it.invariant.as_mut())
                .for_each(Invariant::give_up);
            audit.abandon(callable.block, "a fault in Airtight");
        }
    }

    pub(super) fn audit_match(&mut self, walked: &Walked) {
        if self.baseline.incomplete.contains(&walked.group.place) && self.wants(walked.group.place)
        {
            let judgement = self.judge(Formula::TRUE);
            self.enter(walked.group.place, match_subject(walked.group), judgement);
        }
    }

    pub(super) fn audit_site(&mut self, site: &Site) {
        let demanded = self.demands_argument(site);
        self.path.assume(&mut self.world, demanded);
        let judgement = match self.wants(site.place).then(|| self.hazard(site)).flatten() {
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

    fn wants(&mut self, place: Handle) -> bool {
        let audit = self.audit();
        audit.needed.is_none() || audit.entries.get(&place).is_some_and(Entry::is_pending)
    }

    fn enter(&mut self, place: Handle, subject: &str, judgement: Judgement) {
        let audit = self.audit();
        if audit.needed.is_none() {
            let (declaration, block) =
                (audit.stack.first().map_or(place, |it| it.callable.place), audit.homes[&place]);
            let enclosed = audit.stack.iter().any(|it| !it.callable.open);
            let entry = Entry {
                subject: subject.to_owned(),
                declaration,
                alone: judgement,
                called: None,
                doubts: 0,
                block,
                enclosed,
            };
            audit.entries.insert(place, entry);
        } else if matches!(judgement, Judgement::Fails(_)) || !audit.is_trial() {
            let Some(entry) = audit.entries.get_mut(&place) else { return };
            entry.judge_again(judgement);
            if !entry.is_pending() {
                audit.update_needed();
            }
        }
    }

    fn judge(&mut self, throws: Formula) -> Judgement {
        self.suggest_invariants(throws);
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
        let stack = &self.audit().stack;
        let generalised = stack.iter().any(|it| it.invariant.as_ref().is_some_and(|it| it.general));
        let Some((place, parameters)) =
            stack.first().map(|it| (it.callable.place, it.parameters.clone()))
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
                Some(found) if found.obstacle.is_none() && !generalised => {
                    return Judgement::Fails(found.counterexample);
                }
                found => obstacle = obstacle.or(found.and_then(|it| it.obstacle)),
            }
        }
        let fallback = if generalised {
            "recursion: no invariant found"
        } else {
            "no input could be confirmed"
        };
        Judgement::Unknown(obstacle.unwrap_or_else(|| fallback.to_owned()))
    }
}

fn match_subject(group: &Match) -> &'static str {
    if group.kind == MatchKind::RecordUpdate { "record update" } else { "incomplete match" }
}
