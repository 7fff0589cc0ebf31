//! The walk over a module: it runs each block under the facts that hold there.

mod matches;
mod table;

use airtight_haskell::Levity;
use airtight_logic::Term;
use airtight_runtime::fault::{self, Fault};
use airtight_runtime::stack::deep;
use airtight_wire::{BlockId, Step};

use crate::MAX_STEPS;
use crate::frame::Frame;
use crate::observer::{Interest, Observer};
use crate::outcomes::Test;
use crate::point::Point;

/// Walks every declaration of a module. The only fault that leaves it is [`Fault::Cancelled`].
pub fn walk(top: Point, observer: &mut dyn Observer) {
    let mut walker = Walker { at: top, interest: observer.interest(), observer, nesting: 0 };
    for &block in &walker.at.request().declarations {
        walker.at.solver().renew_budget();
        walker.block(block, &[]);
    }
}

struct Walker<'a, 'h, 'o> {
    at: Point<'a, 'h>,
    observer: &'o mut dyn Observer,
    interest: Interest,
    nesting: usize,
}

impl Walker<'_, '_, '_> {
    /// Runs a block in a scope of its own. A fault in its facts loses those facts, and no more.
    fn block(&mut self, block: BlockId, slots: &[Term]) {
        let (saved, mut frame) = (self.at.save(), Frame::new(slots));
        let steps = &self.at.request().blocks[block];
        let mut next = 0;
        let outcome = deep(|| {
            fault::catch(|| {
                while let Some(step) = steps.get(next) {
                    next += 1;
                    self.step(step, &mut frame);
                }
            })
        });
        self.at.restore(saved);
        match outcome {
            Ok(()) => {}
            Err(Fault::Cancelled) => Fault::Cancelled.raise(),
            Err(fault) => self.recover(&steps[next - 1..], &fault),
        }
    }

    fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let saved = self.at.save();
        let result = work(self);
        self.at.restore(saved);
        result
    }

    /// The tests that the steps make.
    fn steps(&mut self, steps: &[Step], frame: &mut Frame) -> Vec<Test> {
        if steps.len() > MAX_STEPS {
            Fault::TooLarge(format!("a clause has more than {MAX_STEPS} tests and bindings"))
                .raise();
        }
        steps.iter().for_each(|step| self.step(step, frame));
        std::mem::take(&mut frame.tests)
    }

    fn step(&mut self, step: &Step, frame: &mut Frame) {
        let at = &mut self.at;
        at.begin_step();
        match step {
            Step::Force { slot, ty, bang } => {
                let bang = bang.filter(|_| self.interest.redundant_bangs);
                at.force(frame.get(*slot), *ty, bang, frame);
            }
            Step::Con(step) => at.constructor(step, frame),
            Step::Literal(step) => at.literal(step, frame),
            Step::Guard(term) => at.written_guard(*term, frame),
            Step::Diverge => at.may_diverge(frame),
            Step::Unknown => at.may_do_anything(frame),
            Step::Bind { slot, term: Some(term) } => frame.set(*slot, at.scrutinee(*term)),
            Step::Bind { slot, term: None } => {
                frame.set(*slot, at.eval.terms.fresh(Levity::Lifted))
            }
            Step::Apply { slot, function, argument } => {
                let function = at.eval.import(*function);
                frame.set(*slot, at.eval.terms.apply(function, &[frame.get(*argument)]));
            }
            Step::Name { variable, slot } => at.name(*variable, frame.get(*slot), frame),
            Step::Define { variable, definition } => {
                let value = at.eval.defer(*variable, *definition);
                at.eval.environment.bind(*variable, value);
            }
            Step::Given(constraint) => at.given(*constraint),
            Step::Scope { block, place } => self.scoped(|it| {
                place.iter().for_each(|&place| it.at.cite(place));
                it.block(*block, &[]);
            }),
            Step::Detached(block) => self.scoped(|it| {
                it.at.detach();
                it.block(*block, &[]);
            }),
            Step::CompileTime(block) if self.interest.idle_code => self.block(*block, &[]),
            Step::Lazy { slot, block } => {
                self.block(*block, &[frame.get(*slot)]);
                self.at.name_lazily(step);
            }
            Step::Match(group) => self.guarded_match(group, frame),
            Step::Site(site) => self.observer.site(at, site),
            Step::Function(function) => {
                self.observer.enter_function(function);
                self.block(function.block, &[]);
                self.observer.leave_function();
            }
            Step::CompileTime(_) | Step::Call(_) => {}
        }
    }

    /// After a fault in a block's own steps, checks the code that they led to.
    fn recover(&mut self, steps: &[Step], fault: &Fault) {
        for step in steps {
            match step {
                Step::Match(group) => self.abandon(group, fault),
                Step::Site(site) => self.observer.unchecked_site(&mut self.at, site, fault),
                _ => {
                    let mut blocks = Vec::new();
                    step.each_block(&mut |block| blocks.push(block));
                    self.salvage(&blocks);
                }
            }
        }
    }

    fn salvage(&mut self, blocks: &[usize]) {
        for &block in blocks {
            let unknown = self.at.eval.terms.fresh(Levity::Lifted);
            self.block(block, &[unknown]);
        }
    }
}
