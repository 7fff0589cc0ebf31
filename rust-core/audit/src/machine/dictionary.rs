//! Taking a method from a dictionary.
//!
//! A library's dictionary stands for those of its superclasses too, and a method is looked for among
//! the superclasses of a dictionary that lacks it. So a contract can use any dictionary that it has.

use smallvec::smallvec;

use super::facts::Facts;
use super::nodes::{Caller, Node, NodeId};
use super::{Machine, Outcome, Outcomes};
use crate::domain::Shape;
use crate::program::{CodeId, FamilyId, Instance, Method};

#[derive(Clone, Copy)]
struct Wanted<'p> {
    code: CodeId,
    method: &'p Method,
    /// For a partial method.
    throw: Option<NodeId>,
    caller: Caller,
}

impl<'p> Machine<'_, 'p> {
    pub(super) fn select(
        &mut self,
        code: CodeId,
        method: &'p Method,
        arguments: &[NodeId],
        caller: Caller,
        facts: Facts,
    ) -> Outcomes {
        let throw = method.partial.then_some(arguments[0]);
        self.look_in(arguments[arguments.len() - 1], Wanted { code, method, throw, caller }, facts)
    }

    fn look_in(&mut self, dictionary: NodeId, wanted: Wanted<'p>, facts: Facts) -> Outcomes {
        let dictionaries = self.deeper(|it| it.force(dictionary, facts));
        self.then(dictionaries, |it, Outcome { node, facts }| {
            if !it.is_unknown(node) {
                return it.look_in_evaluated(node, wanted, facts);
            }
            let value = it.value_of(node, &facts);
            let Shape::Terms(terms) = it.values().shape(value) else {
                return it.fall_back(node, wanted, facts);
            };
            let each = terms.iter().flat_map(|term| {
                let known = it.split(node, term, facts.clone());
                it.look_in_evaluated(known.node, wanted, known.facts)
            });
            each.collect()
        })
    }

    fn look_in_evaluated(&mut self, node: NodeId, wanted: Wanted<'p>, facts: Facts) -> Outcomes {
        let program = self.program;
        if let Node::Term(code, arguments) = self.nodes[node].clone() {
            if let Some(instance) = program.instance(code) {
                return self.look_in_instance(node, instance, &arguments, wanted, facts);
            }
            if let Some(it) =
                program.constructor(code).filter(|it| !program[it.family].members.is_empty())
            {
                return self.project(it.family, node, wanted, facts);
            }
        }
        match program[wanted.method.class].newtype {
            true => smallvec![Outcome { node, facts }],
            false => self.fall_back(node, wanted, facts),
        }
    }

    fn look_in_instance(
        &mut self,
        node: NodeId,
        instance: &Instance,
        arguments: &[NodeId],
        wanted: Wanted<'p>,
        facts: Facts,
    ) -> Outcomes {
        let is_other_class = instance.class != wanted.method.class;
        match (instance.body, self.program.model(wanted.code, instance.head)) {
            (None, _) if wanted.method.is_superclass => smallvec![Outcome { node, facts }],
            (Some(_), _) if wanted.method.is_superclass && is_other_class => {
                smallvec![Outcome { node, facts }]
            }
            (Some(body), _) => {
                // Always in place: to sum a dictionary up would evaluate every method.
                let built = match self.program[body].arity == arguments.len() {
                    true => self.run_here(body, arguments, wanted.caller, facts),
                    false => {
                        let call = self.delay_code(body, arguments, wanted.caller);
                        self.force(call, facts)
                    }
                };
                self.then(built, |it, built| {
                    it.project(instance.class, built.node, wanted, built.facts)
                })
            }
            (None, Some(model)) if model.dictionaries <= arguments.len() => {
                let throw = wanted.throw.filter(|_| model.can_fail);
                let inner = &arguments[arguments.len() - model.dictionaries..];
                let given: Vec<_> =
                    throw.into_iter().chain([node]).chain(inner.iter().copied()).collect();
                let method = self.delay_code(model.code, &given, wanted.caller);
                self.force(method, facts)
            }
            (None, _) => self.fall_back(node, wanted, facts),
        }
    }

    /// From a dictionary of this class that has been built.
    fn project(
        &mut self,
        class: FamilyId,
        dictionary: NodeId,
        wanted: Wanted<'p>,
        facts: Facts,
    ) -> Outcomes {
        let members = &self.program[class].members;
        let own = members.iter().position(|it| it.0 == wanted.code);
        let position =
            own.or_else(|| members.iter().position(|it| it.1.contains(&wanted.method.class)));
        let field = match (position, &self.nodes[dictionary]) {
            (Some(_), _) if self.program[class].newtype => dictionary,
            (Some(index), Node::Term(code, fields))
                if self.program[class].constructors.contains(code)
                    && fields.len() == members.len() =>
            {
                fields[index]
            }
            (Some(_), Node::Term(code, _)) if self.program.instance(*code).is_some() => {
                return self.look_in(dictionary, wanted, facts);
            }
            (Some(_), Node::Unknown(..)) => return self.look_in(dictionary, wanted, facts),
            _ => return self.fall_back(dictionary, wanted, facts),
        };
        match own {
            Some(_) => self.apply_lazily(field, wanted.throw.as_slice(), wanted.caller, facts),
            None => self.look_in(field, wanted, facts),
        }
    }

    fn apply_lazily(
        &mut self,
        function: NodeId,
        arguments: &[NodeId],
        caller: Caller,
        facts: Facts,
    ) -> Outcomes {
        let call = if arguments.is_empty() {
            function
        } else {
            self.delay_call(function, arguments, caller)
        };
        self.force(call, facts)
    }

    fn fall_back(&mut self, dictionary: NodeId, wanted: Wanted<'p>, facts: Facts) -> Outcomes {
        let Some(fallback) = wanted.method.fallback else {
            return self.lose(&[dictionary], wanted.caller, facts);
        };
        let given: Vec<_> = wanted.throw.into_iter().chain([dictionary]).collect();
        let method = self.delay_code(fallback, &given, wanted.caller);
        self.force(method, facts)
    }
}
