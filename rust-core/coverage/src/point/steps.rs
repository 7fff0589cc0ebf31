//! Turns each step into tests, and assumes that they pass.

use airtight_haskell::{Node, Primitive, constant_of};
use airtight_logic::{Aspect, Expr, Formula, Relation, Sort, Term};
use airtight_wire::{Con, ConStep, Handle, Key, Literal, LiteralStep};

use super::Point;
use super::deliberate::{is_deliberate, is_literal_false};
use crate::frame::{Frame, Look};
use crate::outcomes::Test;

impl Point<'_, '_> {
    /// Each step is a unit of work, with a budget of its own.
    pub(crate) fn begin_step(&mut self) {
        self.eval.tick();
        self.eval.refuel();
    }

    pub(crate) fn written_guard(&mut self, term: Handle, frame: &mut Frame) {
        let guard = self.scrutinee(term);
        // As in `| !_ <- x, False`.
        let follows_forcing = is_literal_false(self.eval, guard)
            && !frame.tests.is_empty()
            && frame.tests.iter().all(|test| test.passes == Formula::TRUE);
        frame.deliberate |= follows_forcing || is_deliberate(self.eval, guard);
        self.guard(guard, frame);
    }

    pub(crate) fn may_diverge(&mut self, frame: &mut Frame) {
        let unknown = self.eval.terms.unknown_result();
        let defined = self.eval.defined(unknown);
        self.test(Test::new(defined, Formula::TRUE), frame);
    }

    pub(crate) fn may_do_anything(&mut self, frame: &mut Frame) {
        let outcome = self.eval.terms.unknown_result();
        self.guard(outcome, frame);
    }

    pub(crate) fn name(&mut self, variable: Key, value: Term, frame: &mut Frame) {
        self.eval.environment.bind(variable, value);
        self.names.push((value, variable));
        frame.names.push((value, variable));
    }

    /// A bare `undefined` stands for code not yet written, so it counts as any value.
    pub(crate) fn scrutinee(&mut self, handle: Handle) -> Term {
        let term = self.eval.import(handle);
        if self.eval.is_stub(term) { self.eval.terms.seal(term) } else { term }
    }

    fn test(&mut self, mut test: Test, frame: &mut Frame) {
        if !test.is_trivial() {
            let inputs = self.eval.well_typed(&[test.defined, test.typed, test.passes]);
            test.typed = self.eval.logic.and(test.typed, inputs);
            for fact in [test.defined, test.typed, test.passes] {
                self.assume(fact);
            }
            frame.tests.push(test);
        }
    }

    fn guard(&mut self, guard: Term, frame: &mut Frame) -> Formula {
        let test = Test::new(self.eval.defined(guard), self.eval.is_true(guard));
        self.test(test, frame);
        test.passes
    }

    pub(crate) fn given(&mut self, constraint: Handle) {
        let constraint = self.eval.import(constraint);
        let holds = self.eval.logic.proposition(constraint, Aspect::Holds);
        self.assume(holds);
        self.givens.push(holds);
        self.eval.environment.refine(&mut self.eval.terms, constraint);
    }

    pub(crate) fn force(
        &mut self,
        term: Term,
        ty: Handle,
        bang: Option<Handle>,
        frame: &mut Frame,
    ) {
        let defined = self.eval.defined(term);
        if let Some(bang) = bang
            && !self.allows(!defined).may()
        {
            frame.redundant_bangs.push(bang);
        }
        let (value, ty) = (self.eval.whnf(term), self.eval.import(ty));
        let typed = match self.stand_in(value) {
            Some(leaf)
                if !self.eval.types().plainly_inhabited(ty) || self.has_constrained_head(ty) =>
            {
                self.eval.logic.proposition(leaf, Aspect::HasType(ty))
            }
            _ => Formula::TRUE,
        };
        self.test(Test { defined, typed, passes: Formula::TRUE }, frame);
    }

    fn has_constrained_head(&mut self, ty: Term) -> bool {
        self.eval
            .terms
            .as_family(ty)
            .is_some_and(|(family, _)| self.eval.catalog.family(family).constrained)
    }

    /// The leaf that carries a value's type. None if its constructor is in plain sight.
    fn stand_in(&mut self, value: Term) -> Option<Term> {
        match self.eval.terms[value] {
            Node::If(..) => Some(self.eval.terms.seal(value)),
            _ => self.eval.is_leaf(value).then_some(value),
        }
    }

    pub(super) fn constructor_test(&mut self, value: Term, con: Con, ty: Handle) -> Test {
        let mut test = Test::new(self.eval.defined(value), self.eval.is(value, con));
        if self.eval.types().types_matter(con.family)
            && let Some(leaf) = self.stand_in(value)
        {
            let ty = self.eval.import(ty);
            let (typed, same) =
                (self.eval.logic.proposition(leaf, Aspect::HasType(ty)), self.eval.is(leaf, con));
            let agrees = self.eval.logic.iff(same, test.passes);
            test.typed = if leaf == value { typed } else { self.eval.logic.and(typed, agrees) };
        }
        test
    }

    pub(crate) fn constructor(&mut self, step: &ConStep, frame: &mut Frame) {
        let (subject, con) = (frame.get(step.slot), step.con);
        let subject = self.eval.whnf(subject);
        let value = match step.matcher {
            Some(matcher) => {
                let matcher = self.eval.import(matcher);
                let view =
                    self.eval.terms.primitive(Primitive::View(con.family), &[matcher, subject]);
                let view = self.eval.whnf(view);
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
        let family = self.eval.catalog.family(con.family);
        if family.constructors[con.index as usize].completable {
            self.note_member(subject, con, step.ty, test);
        }
        for index in 0..family.arity(con) as u32 {
            frame.set(step.fields + index, self.eval.field(value, con, index));
        }
        if !step.types.is_empty() {
            let owner = self.stand_in(value).unwrap_or(value);
            let skolems = self.eval.types().existentials(owner, con);
            for (&variable, skolem) in step.types.iter().zip(skolems) {
                self.eval.environment.bind(variable, skolem);
            }
        }
        for (index, &variable) in (0..).zip(&step.dictionaries) {
            let dictionary = self.eval.terms.make(Node::Dictionary(value, con, index));
            self.eval.environment.bind(variable, dictionary);
        }
    }

    pub(crate) fn literal(&mut self, step: &LiteralStep, frame: &mut Frame) {
        let subject = frame.get(step.slot);
        let sort = step.family.and_then(|family| self.eval.catalog.family(family).sort);
        // An overloaded literal at Char can only come from an orphan instance.
        let sort = sort.filter(|&sort| sort != Sort::Char || step.test.is_none());
        let constant = step
            .literal
            .as_ref()
            .zip(sort)
            .and_then(|(literal, sort)| constant_of(&mut self.eval.logic, literal, sort));
        match (&step.literal, constant.zip(sort), step.test) {
            (_, Some((constant, sort)), _) => self.scalar_literal(subject, constant, sort, frame),
            (Some(Literal::Text(codes)), ..) if step.family == Some(self.eval.builtins().list) => {
                self.string_literal(subject, codes, frame);
            }
            (literal, _, Some(test)) => {
                let (test, value) = (self.eval.import(test), self.eval.whnf(subject));
                let outcome = self.eval.terms.apply(test, &[value]);
                let passes = self.guard(outcome, frame);
                frame
                    .looks
                    .extend(literal.iter().map(|it| (value, Look::Overloaded(it.clone(), passes))));
            }
            _ => {
                self.begin_step();
                self.may_do_anything(frame);
            }
        }
    }

    fn scalar_literal(&mut self, subject: Term, constant: Expr, sort: Sort, frame: &mut Frame) {
        let (value, number) = (self.eval.whnf(subject), self.eval.number(subject, sort));
        let passes = self.eval.logic.compare(number, Relation::EQUAL, constant);
        frame.looks.push((value, Look::Literal(sort, constant)));
        let defined = self.eval.defined(value);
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
    pub(crate) fn character(
        &mut self,
        list: Term,
        code: Option<&u32>,
        frame: &mut Frame,
    ) -> Option<Term> {
        let (list, cons, nil) = (self.eval.whnf(list), self.eval.cons(), self.eval.nil());
        frame.looks.push((list, Look::Family(cons.family)));
        let passes = self.eval.is(list, code.map_or(nil, |_| cons));
        let test = Test::new(self.eval.defined(list), passes);
        self.test(test, frame);
        let constant = self.eval.logic.constant(*code?);
        let first = self.eval.field(list, cons, 0);
        self.scalar_literal(first, constant, Sort::Char, frame);
        Some(self.eval.field(list, cons, 1))
    }
}
