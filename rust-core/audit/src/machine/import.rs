//! A call of a function of which only the type is known.
//!
//! It cannot make a value of a type variable, so each one that comes out of it went in. Those that go in
//! are pooled, until the functions that it is given add no more. All else that it is given escapes.

use std::rc::Rc;

use super::facts::Facts;
use super::nodes::{Caller, NodeId};
use super::{Machine, Outcomes};
use crate::domain::{Cut, ENDLESS, List, Shape, Term, Value};
use crate::program::{CodeId, Flow, Signature};

/// The rounds after which a pool widens.
const PATIENCE: u32 = 2;

struct Pools {
    values: Vec<Value>,
    round: u32,
    grew: bool,
    /// Whose cells take what grows too deep.
    owner: CodeId,
    caller: Caller,
}

fn has_function(flow: &Flow) -> bool {
    match flow {
        Flow::Function(..) => true,
        Flow::List(inner) | Flow::Action(inner) => has_function(inner),
        Flow::Data(constructors) => constructors.iter().flat_map(|it| &it.1).any(has_function),
        _ => false,
    }
}

impl Machine<'_, '_> {
    pub(super) fn import(
        &mut self,
        signature: &Signature,
        arguments: &[NodeId],
        caller: Caller,
        mut facts: Facts,
    ) -> Outcomes {
        let mut active = self.nodes.frames(caller.frame).map(|it| it.0);
        let owner = active.find(|&it| self.program.is_own(it)).unwrap_or(self.basics.yields);
        drop(active);
        let values = vec![Value::NOTHING; signature.variables];
        let mut pools = Pools { values, round: 0, grew: true, owner, caller };
        let given = |(flow, &node): (&Flow, _)| match flow {
            Flow::Opaque if self.is_inert(node) => Value::ANYTHING,
            _ => self.sum_up(node, &mut facts),
        };
        let given: Vec<_> = signature.parameters.iter().zip(arguments).map(given).collect();
        // The values first, so that the functions are not run on too few.
        let mut parameters: Vec<_> =
            signature.parameters.iter().zip(given.iter().copied()).collect();
        parameters.sort_by_key(|it| has_function(it.0));
        while std::mem::take(&mut pools.grew) {
            for &(flow, value) in &parameters {
                if pools.round == 0 && has_function(flow) {
                    pools.grew = false;
                }
                self.absorb(flow, value, &mut pools, &facts);
            }
            let functions = parameters.iter().filter(|it| has_function(it.0)).count();
            pools.grew = functions > 0 && (pools.grew || (pools.round == 0 && functions > 1));
            pools.round += 1;
        }
        for (flow, dictionary) in parameters {
            if let Flow::Consumer(variables) = flow {
                let operands: Vec<_> = variables.iter().map(|&it| pools.values[it]).collect();
                self.consult(dictionary, &operands);
            }
        }
        let result = self.emit(&signature.result, &pools);
        self.some(result, self.origin_at(caller), facts)
    }

    fn absorb(&mut self, flow: &Flow, value: Value, pools: &mut Pools, facts: &Facts) {
        match flow {
            &Flow::Variable(index) => {
                let (old, values) = (pools.values[index], self.values());
                let value = if pools.round == 0 {
                    value
                } else {
                    values.cut(value, Cut::Argument(pools.owner))
                };
                pools.values[index] = match pools.round < PATIENCE {
                    true => values.join(old, value),
                    false => values.widen(old, value, &[-1, 0, 1]),
                };
                pools.grew |= pools.values[index] != old;
            }
            Flow::List(inner) => {
                let list = self.values().as_list(value);
                let element = self.values().element(list);
                self.absorb(inner, element, pools, facts);
            }
            Flow::Data(constructors) => {
                let family =
                    self.program.constructor(constructors[0].0).expect("a constructor").family;
                for term in self.values().as_data(value, family) {
                    let fields =
                        constructors.iter().filter(|it| it.0 == term.code).flat_map(|it| &it.1);
                    fields
                        .zip(term.arguments.iter())
                        .for_each(|it| self.absorb(it.0, *it.1, pools, facts));
                }
            }
            Flow::Function(parameters, result) => {
                let arguments: Vec<_> = parameters.iter().map(|it| self.emit(it, pools)).collect();
                let returned = self.call_value(value, &arguments, pools.caller, facts);
                self.absorb(result, returned, pools, facts);
            }
            Flow::Action(inner) => {
                let returned = self.call_value(value, &[Value::ANYTHING], pools.caller, facts);
                let family =
                    self.program.constructor(self.basics.done).expect("a constructor").family;
                for term in self.values().as_data(returned, family) {
                    self.absorb(inner, term.arguments[1], pools, facts);
                }
            }
            Flow::Consumer(_) => {}
            Flow::Opaque => self.values().escape(value),
        }
    }

    fn call_value(
        &mut self,
        function: Value,
        arguments: &[Value],
        caller: Caller,
        facts: &Facts,
    ) -> Value {
        let origin = self.origin_at(caller);
        let function = self.nodes.unknown(function, origin);
        let arguments: Vec<_> =
            arguments.iter().map(|&it| self.nodes.unknown(it, origin)).collect();
        let call = self.delay_call(function, &arguments, caller);
        self.sum_up(call, &mut facts.clone())
    }

    fn emit(&mut self, flow: &Flow, pools: &Pools) -> Value {
        match flow {
            &Flow::Variable(index) => pools.values[index],
            Flow::List(inner) => {
                let element = self.emit(inner, pools);
                self.values().list(List::of(0, ENDLESS, element))
            }
            Flow::Data(constructors) => {
                let term = |(code, fields): &(CodeId, Vec<Flow>)| Term {
                    code: *code,
                    arguments: fields.iter().map(|it| self.emit(it, pools)).collect(),
                };
                let terms = constructors.iter().map(term).collect();
                self.values().make(Shape::Terms(terms))
            }
            Flow::Action(inner) => {
                let (yields, result) = (self.basics.yields, self.emit(inner, pools));
                self.values().term(yields, Rc::new([result]))
            }
            Flow::Function(..) | Flow::Consumer(_) | Flow::Opaque => Value::ANYTHING,
        }
    }
}
