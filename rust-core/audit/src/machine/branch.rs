//! `case`: which alternatives a value can take, and what each then knows of it.

use smallvec::smallvec;

use super::facts::{Fact, Facts};
use super::nodes::{Node, NodeId, Origin, Scope};
use super::{Machine, Outcome, Outcomes};
use crate::domain::ranges::Ranges;
use crate::domain::{Shape, Term};
use crate::program::{Case, CodeId, FamilyId, Test};

impl Machine<'_, '_> {
    pub(super) fn case(&mut self, case: &Case, scope: Scope, facts: Facts) -> Outcomes {
        let forks = facts.forks;
        // The default comes last.
        let mut arms = vec![Outcomes::new(); case.alternatives.len() + 1];
        for subject in self.evaluate(case.subject, scope, facts) {
            let origin = self.nodes.origin(subject.node);
            let taken = match case.alternatives.first().map(|it| it.test) {
                None => vec![(0, self.merely_forced(subject))],
                Some(Test::Constructor(first)) => self.by_constructor(case, first, subject),
                Some(_) => self.by_literal(case, subject),
            };
            let is_in_doubt = taken.len() > 1;
            for (arm, mut outcome) in taken {
                if is_in_doubt {
                    outcome.facts.cause = origin.or(outcome.facts.cause);
                }
                arms[arm].push(outcome);
            }
        }
        let mut results = Outcomes::new();
        for (index, arm) in arms.into_iter().enumerate() {
            let alternative = case.alternatives.get(index);
            let Some(body) = alternative.map(|it| it.body).or(case.default) else { continue };
            for Outcome { node, facts } in self.thin(arm, forks) {
                let mut scope = self.nodes.bind(scope, case.binder, node);
                if let (Some(alternative), Node::Term(_, fields)) =
                    (alternative, self.nodes[node].clone())
                {
                    for (&variable, &field) in alternative.fields.iter().zip(fields.iter()) {
                        scope = self.nodes.bind(scope, variable, field);
                    }
                }
                results.extend(self.evaluate(body, scope, facts));
            }
        }
        results
    }

    /// A library's function may really take fewer arguments than its contract, and force them.
    fn merely_forced(&mut self, mut subject: Outcome) -> Outcome {
        if let Node::Term(code, _) = self.nodes[subject.node]
            && self.program.constructor(code).is_none()
            && !self.program.is_own(code)
        {
            self.touch(subject.node, &mut subject.facts);
        }
        subject
    }

    fn by_literal(&mut self, case: &Case, subject: Outcome) -> Vec<(usize, Outcome)> {
        let mut others = Ranges::all();
        let mut taken = Vec::new();
        for arm in 0..=case.alternatives.len() {
            let matching = match case.alternatives.get(arm).map(|it| it.test) {
                Some(Test::Number(number)) => Ranges::point(number),
                Some(_) => Ranges::all(),
                None => self.range(subject.node, &subject.facts).intersect(&others),
            };
            let mut outcome = subject.clone();
            if self.narrow(outcome.node, &matching, &mut outcome.facts) {
                taken.push((arm, outcome));
            }
            // Only those that it can equal, so that the few intervals of a set are not used up.
            if let Some(number) =
                matching.only().filter(|_| taken.last().is_some_and(|it| it.0 == arm))
            {
                others = others.without(number);
            }
        }
        taken
    }

    fn by_constructor(
        &mut self,
        case: &Case,
        first: CodeId,
        subject: Outcome,
    ) -> Vec<(usize, Outcome)> {
        let family = self.program.constructor(first).expect("a test is a constructor").family;
        let default = case.alternatives.len();
        let arm_of = |code| {
            let mut tests = case.alternatives.iter().map(|it| it.test);
            tests.position(|it| it == Test::Constructor(code)).unwrap_or(default)
        };
        if let Some(code) = self.constructor_of(subject.node, family) {
            return vec![(arm_of(code), subject)];
        }
        let Outcome { node, facts } = self.as_unknown(subject);
        let (others, tested): (Vec<_>, Vec<_>) = self
            .constructors(node, family, &facts)
            .into_iter()
            .partition(|it| arm_of(it.code) == default);
        let mut taken: Vec<_> = tested
            .iter()
            .map(|it| (arm_of(it.code), self.split(node, it, facts.clone())))
            .collect();
        match &others[..] {
            [] => {}
            [only] => taken.push((default, self.split(node, only, facts))),
            _ => {
                let (mut facts, value) = (facts, self.values().make(Shape::Terms(others.into())));
                facts.set(node, Fact::Within(value));
                taken.push((default, Outcome { node, facts }));
            }
        }
        taken
    }

    pub(super) fn constructor_of(&self, node: NodeId, family: FamilyId) -> Option<CodeId> {
        let Node::Term(code, ref fields) = self.nodes[node] else { return None };
        let fits = self.program.constructor(code)?.family == family;
        (fits && fields.len() == self.program[code].arity).then_some(code)
    }

    /// A node of the wrong shape, which only a contract's view of a type or a crowded cell gives, is
    /// summed up. The reader of its set then deals with it.
    pub(super) fn as_unknown(&mut self, mut subject: Outcome) -> Outcome {
        if !self.is_unknown(subject.node) {
            let value = self.sum_up(subject.node, &mut subject.facts);
            subject.node = self.nodes.unknown(value, Origin::Nowhere);
        }
        subject
    }

    /// Those that an unknown node can have.
    pub(super) fn constructors(
        &mut self,
        node: NodeId,
        family: FamilyId,
        facts: &Facts,
    ) -> Vec<Term> {
        let (value, basics) = (self.value_of(node, facts), self.basics);
        if !self.program[family].constructors.contains(&basics.cons) {
            return self.values().as_data(value, family);
        }
        let list = self.values().as_list(value);
        let tail = self.values().list(list.tail());
        let nil = (list.shortest == 0).then(|| Term { code: basics.nil, arguments: [].into() });
        let cons = (list.longest > 0)
            .then(|| Term { code: basics.cons, arguments: [list.head, tail].into() });
        nil.into_iter().chain(cons).collect()
    }

    /// The path on which an unknown node is this term.
    pub(super) fn split(&mut self, node: NodeId, term: &Term, mut facts: Facts) -> Outcome {
        let part = |(index, &value)| {
            let part = self.nodes.make(Node::Part(node, term.code, index));
            facts.set(part, Fact::Within(value));
            part
        };
        let parts: Vec<_> = term.arguments.iter().enumerate().map(part).collect();
        self.steps += parts.len() as u64;
        let built = self.nodes.term(term.code, &parts);
        facts.set(node, Fact::Is(built));
        Outcome { node: built, facts }
    }

    pub(super) fn tag_of(&mut self, family: FamilyId, value: NodeId, facts: Facts) -> Outcomes {
        let values = self.force(value, facts);
        self.then(values, |it, mut value| {
            if it.constructor_of(value.node, family).is_none() {
                value = it.as_unknown(value);
            }
            smallvec![Outcome { node: it.nodes.make(Node::Tag(value.node, family)), ..value }]
        })
    }

    pub(super) fn with_tag(&mut self, family: FamilyId, tag: NodeId, facts: Facts) -> Outcomes {
        let tags = self.force(tag, facts);
        self.then(tags, |it, Outcome { node, facts }| {
            let range = it.range(node, &facts);
            let constructors = (0..).zip(&it.program[family].constructors);
            let possible = constructors.filter(|it| range.contains(it.0));
            let terms = possible.map(|(_, &code)| Term { code, arguments: [].into() }).collect();
            let value = it.values().make(Shape::Terms(terms));
            it.some(value, it.nodes.origin(node), facts)
        })
    }
}
