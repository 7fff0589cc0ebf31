//! Turns each step into tests, and assumes that they pass.

use std::rc::Rc;

use super::deliberate::{is_deliberate, is_literal_false};
use super::{Checker, Frame, Task, Test};
use crate::fault::{self, Fault, MAX_STEPS};
use crate::logic::{Aspect, Expr, Formula, Relation, Sort};
use crate::term::{Levity, Node, Primitive, Term};
use crate::wire::{Con, ConStep, Handle, Literal, LiteralStep, Slot, Step};
use crate::witness::Look;

impl Frame {
    pub fn get(&self, slot: Slot) -> Term {
        *self
            .slots
            .get(slot as usize)
            .unwrap_or_else(|| fault::internal("a slot is read before it is filled"))
    }

    fn set(&mut self, slot: Slot, value: Term) {
        if slot as usize > 4 * MAX_STEPS {
            fault::internal("a slot is out of range");
        }
        self.slots.resize(self.slots.len().max(slot as usize + 1), value);
        self.slots[slot as usize] = value;
    }
}

impl Checker<'_, '_> {
    /// The tests that the steps make.
    pub(super) fn steps(&mut self, steps: &[Step], frame: &mut Frame) -> Vec<Test> {
        if steps.len() > MAX_STEPS {
            Fault::TooLarge(format!("a clause has more than {MAX_STEPS} tests and bindings"))
                .raise();
        }
        steps.iter().for_each(|step| self.step(step, frame));
        std::mem::take(&mut frame.tests)
    }

    pub(super) fn step(&mut self, step: &Step, frame: &mut Frame) {
        self.world.tick();
        self.world.evaluator.refuel();
        match step {
            Step::Force { slot, ty, bang } => self.force(frame.get(*slot), *ty, *bang, frame),
            Step::Con(step) => self.constructor(step, frame),
            Step::Literal(step) => self.literal(step, frame),
            Step::Guard(term) => {
                let guard = self.scrutinee(*term);
                // As in `| !_ <- x, False`.
                let follows_forcing = is_literal_false(&self.world, guard)
                    && !frame.tests.is_empty()
                    && frame.tests.iter().all(|test| test.passes == Formula::TRUE);
                frame.deliberate |= follows_forcing || is_deliberate(&mut self.world, guard);
                self.guard(guard, frame);
            }
            Step::Diverge => {
                let unknown = self.world.unknown_result();
                let defined = self.world.defined(unknown);
                self.test(Test::new(defined, Formula::TRUE), frame);
            }
            Step::Unknown => {
                let outcome = self.world.unknown_result();
                self.guard(outcome, frame);
            }
            Step::Bind { slot, term } => {
                let value = match term {
                    Some(term) => self.scrutinee(*term),
                    None => self.world.terms.fresh(Levity::Lifted),
                };
                frame.set(*slot, value);
            }
            Step::Apply { slot, function, argument } => {
                let function = self.world.import(*function);
                frame.set(*slot, self.world.terms.apply(function, &[frame.get(*argument)]));
            }
            Step::Name { variable, slot } => {
                let value = frame.get(*slot);
                self.world.environment.values.insert(*variable, value);
                self.names.push((value, *variable));
                frame.names.push((value, *variable));
            }
            Step::Define { variable, definition } => {
                let value = self.world.defer(*variable, *definition);
                self.world.environment.values.insert(*variable, value);
            }
            Step::Given(constraint) => self.given(*constraint),
            Step::Scope { block, place } => self.scoped(|it| {
                place.iter().for_each(|&place| it.cite(place));
                it.block(*block, &[]);
            }),
            Step::Detached(block) => self.detached(*block, &[]),
            Step::CompileTime(_) if matches!(self.task, Task::Audit(_)) => {}
            Step::CompileTime(block) => self.block(*block, &[]),
            Step::Lazy { slot, block } => {
                self.block(*block, &[frame.get(*slot)]);
                for variable in self.bound_variables(std::slice::from_ref(step)) {
                    let value = self.world.environment.values.get(&variable);
                    self.names.extend(value.map(|&value| (value, variable)));
                }
            }
            Step::Match(group) => self.guarded_match(group, frame),
            Step::Site(site) => self.site(site),
            Step::Function(function) => self.function(function),
            Step::Call(_) => {}
        }
    }

    pub(super) fn detached(&mut self, block: usize, slots: &[Term]) {
        self.scoped(|it| {
            it.restart(&it.givens.clone());
            it.block(block, slots);
        });
    }

    /// A bare `undefined` stands for code not yet written, so it counts as any value.
    pub(super) fn scrutinee(&mut self, handle: Handle) -> Term {
        let term = self.world.import(handle);
        if self.world.is_stub(term) { self.world.seal(term) } else { term }
    }

    fn test(&mut self, test: Test, frame: &mut Frame) {
        if !test.is_trivial() {
            for fact in [test.defined, test.typed, test.passes] {
                self.path.assume(&mut self.world, fact);
            }
            frame.tests.push(test);
        }
    }

    fn guard(&mut self, guard: Term, frame: &mut Frame) -> Formula {
        let test = Test::new(self.world.defined(guard), self.world.is_true(guard));
        self.test(test, frame);
        test.passes
    }

    fn given(&mut self, constraint: Handle) {
        let constraint = self.world.import(constraint);
        let holds = self.world.logic.proposition(constraint, Aspect::Holds);
        self.path.assume(&mut self.world, holds);
        self.givens.push(holds);
        Rc::make_mut(&mut self.world.environment.refinement)
            .assume(&mut self.world.terms, constraint);
    }

    pub(super) fn force(
        &mut self,
        term: Term,
        ty: Handle,
        bang: Option<Handle>,
        frame: &mut Frame,
    ) {
        let defined = self.world.defined(term);
        if let (Some(bang), Task::Warn(_)) = (bang, &self.task)
            && self.is_on("redundant-bang-patterns")
            && !self.path.allows(&mut self.world, !defined).may()
        {
            frame.redundant_bangs.push(bang);
        }
        let (value, ty) = (self.world.whnf(term), self.world.import(ty));
        let typed = match self.stand_in(value) {
            Some(leaf) if !self.world.plainly_inhabited(ty) || self.has_constrained_head(ty) => {
                self.world.logic.proposition(leaf, Aspect::HasType(ty))
            }
            _ => Formula::TRUE,
        };
        self.test(Test { defined, typed, passes: Formula::TRUE }, frame);
    }

    fn has_constrained_head(&mut self, ty: Term) -> bool {
        self.world.as_family(ty).is_some_and(|(family, _)| self.world.family(family).constrained)
    }

    /// The leaf that carries a value's type. None if its constructor is in plain sight.
    fn stand_in(&mut self, value: Term) -> Option<Term> {
        match self.world.terms[value] {
            Node::If(..) => Some(self.world.seal(value)),
            _ => self.world.is_leaf(value).then_some(value),
        }
    }

    pub(super) fn constructor_test(&mut self, value: Term, con: Con, ty: Handle) -> Test {
        let mut test = Test::new(self.world.defined(value), self.world.is(value, con));
        if self.world.types_matter(con.family)
            && let Some(leaf) = self.stand_in(value)
        {
            let ty = self.world.import(ty);
            let (typed, same) =
                (self.world.logic.proposition(leaf, Aspect::HasType(ty)), self.world.is(leaf, con));
            let agrees = self.world.logic.iff(same, test.passes);
            test.typed = if leaf == value { typed } else { self.world.logic.and(typed, agrees) };
        }
        test
    }

    fn constructor(&mut self, step: &ConStep, frame: &mut Frame) {
        let (subject, con) = (frame.get(step.slot), step.con);
        let subject = self.world.whnf(subject);
        let value = match step.matcher {
            Some(matcher) => {
                let matcher = self.world.import(matcher);
                let view =
                    self.world.terms.primitive(Primitive::View(con.family), &[matcher, subject]);
                let view = self.world.whnf(view);
                frame.looks.push((subject, Look::Synonym(con.family, view)));
                view
            }
            None => {
                frame.looks.push((subject, Look::Family(con.family)));
                subject
            }
        };
        let test = self.constructor_test(value, con, step.ty);
        self.test(test, frame);
        let family = self.world.family(con.family);
        if family.constructors[con.index as usize].completable {
            self.note_member(subject, con, step.ty, test);
        }
        for index in 0..family.arity(con) as u32 {
            frame.set(step.fields + index, self.world.field(value, con, index));
        }
        if !step.types.is_empty() {
            let owner = self.stand_in(value).unwrap_or(value);
            let skolems = self.world.existentials(owner, con);
            self.world.environment.values.extend(step.types.iter().copied().zip(skolems));
        }
        for (index, &variable) in (0..).zip(&step.dictionaries) {
            let dictionary = self.world.terms.make(Node::Dictionary(value, con, index));
            self.world.environment.values.insert(variable, dictionary);
        }
    }

    fn literal(&mut self, step: &LiteralStep, frame: &mut Frame) {
        let subject = frame.get(step.slot);
        let sort = step.family.and_then(|family| self.world.family(family).sort);
        // An overloaded literal at Char can only come from an orphan instance.
        let sort = sort.filter(|&sort| sort != Sort::Char || step.test.is_none());
        let constant = step
            .literal
            .as_ref()
            .zip(sort)
            .and_then(|(literal, sort)| self.world.literal(literal, sort));
        match (&step.literal, constant.zip(sort), step.test) {
            (_, Some((constant, sort)), _) => self.scalar_literal(subject, constant, sort, frame),
            (Some(Literal::Text(codes)), ..) if step.family == Some(self.world.builtins.list) => {
                self.string_literal(subject, codes, frame);
            }
            (literal, _, Some(test)) => {
                let (test, value) = (self.world.import(test), self.world.whnf(subject));
                let outcome = self.world.terms.apply(test, &[value]);
                let passes = self.guard(outcome, frame);
                frame
                    .looks
                    .extend(literal.iter().map(|it| (value, Look::Overloaded(it.clone(), passes))));
            }
            _ => self.step(&Step::Unknown, frame),
        }
    }

    fn scalar_literal(&mut self, subject: Term, constant: Expr, sort: Sort, frame: &mut Frame) {
        let (value, number) = (self.world.whnf(subject), self.world.number(subject, sort));
        let passes = self.world.logic.compare(number, Relation::EQUAL, constant);
        frame.looks.push((value, Look::Literal(sort, constant)));
        let defined = self.world.defined(value);
        self.test(Test::new(defined, passes), frame);
    }

    fn string_literal(&mut self, list: Term, codes: &[u32], frame: &mut Frame) {
        let mut codes = codes.iter();
        let mut rest = Some(list);
        while let Some(list) = rest {
            rest = self.character(list, codes.next(), frame);
        }
    }

    /// Tests that a string starts with the character and gives its rest, or with none that it ends.
    pub(super) fn character(
        &mut self,
        list: Term,
        code: Option<&u32>,
        frame: &mut Frame,
    ) -> Option<Term> {
        let (list, cons, nil) = (self.world.whnf(list), self.world.cons(), self.world.nil());
        frame.looks.push((list, Look::Family(cons.family)));
        let passes = self.world.is(list, code.map_or(nil, |_| cons));
        let test = Test::new(self.world.defined(list), passes);
        self.test(test, frame);
        let constant = self.world.logic.constant(*code?);
        let first = self.world.field(list, cons, 0);
        self.scalar_literal(first, constant, Sort::Char, frame);
        Some(self.world.field(list, cons, 1))
    }
}
