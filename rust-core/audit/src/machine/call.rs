//! Applying a function: in place, or by asking the solver.

use smallvec::{SmallVec, smallvec};

use super::facts::Facts;
use super::nodes::{Caller, Node, NodeId, Origin};
use super::{Call, Machine, Outcome, Outcomes};
use crate::domain::{Shape, Value};
use crate::program::{Author, CodeId, Expr, Function, Kind, Recursion};

/// The size of the largest named function that is run in place, and how many may be so at once.
const SMALL: u32 = 160;
const MAX_NAMED: usize = 6;
/// A larger constant is worked out once, for all its uses.
const SMALL_CONSTANT: u32 = 24;
/// The functions that a call can mean, beyond which none is run in place.
const FEW: usize = 3;
/// The arguments that unseen code gives in place to a function that it has been returned.
const MAX_RUNS: usize = 3;
/// Each statement of a `do` block nests a few calls, and one more of the monad's bind.
const MAX_FRAMES: usize = 300;
const MAX_REPEATS: usize = 50;

/// Whether the function's node was built here, or is only known by its set.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Known {
    Exactly,
    Roughly,
    /// It is one of so many that to run each in place would multiply the work.
    AmongMany,
}

impl Machine<'_, '_> {
    pub(super) fn delay_call(
        &mut self,
        function: NodeId,
        arguments: &[NodeId],
        caller: Caller,
    ) -> NodeId {
        if let Node::Term(code, earlier) = &self.nodes[function] {
            let all: SmallVec<[_; 8]> = earlier.iter().chain(arguments).copied().collect();
            return self.delay_code(*code, &all, caller);
        }
        self.call_node(Node::Call(function, arguments.into(), 0), caller)
    }

    pub(super) fn delay_code(
        &mut self,
        code: CodeId,
        arguments: &[NodeId],
        caller: Caller,
    ) -> NodeId {
        let entry = &self.program[code];
        let (is_value, varies) = match &entry.kind {
            Kind::Constructor(it) => (!it.strict.contains(&true), false),
            Kind::Instance(_) => (true, false),
            Kind::Primitive(it) => (false, super::primitive::varies(*it)),
            Kind::Function(it) if entry.arity == 0 && arguments.is_empty() && self.is_alias(it) => {
                self.solver.enters(code);
                let scope = self.nodes.enter(code, caller);
                return self.delay(it.body, scope);
            }
            Kind::Function(it) => (false, it.author == Author::Helper),
            _ => (false, false),
        };
        if arguments.len() < entry.arity || (is_value && arguments.len() == entry.arity) {
            return self.nodes.term(code, arguments);
        }
        let (function, serial) = (self.nodes.term(code, &[]), self.nodes.serial());
        self.call_node(
            Node::Call(function, arguments.into(), if varies { serial } else { 0 }),
            caller,
        )
    }

    fn call_node(&mut self, call: Node, caller: Caller) -> NodeId {
        let node = self.nodes.make(call);
        self.nodes.notes(node).caller = caller;
        node
    }

    /// Another name for a function or a dictionary. Looking through it makes equal calls look equal.
    fn is_alias(&self, constant: &Function) -> bool {
        let is_instance =
            |it| matches!(self.program[it], Expr::Code(it) if self.program.instance(it).is_some());
        match self.program[constant.body] {
            Expr::Code(code) => {
                self.program[code].arity > 0
                    || self.program.function(code).is_none()
                    || constant.recursion == Recursion::None
            }
            Expr::Apply(function, ..) => {
                is_instance(function) && constant.recursion != Recursion::Direct
            }
            _ => false,
        }
    }

    pub(super) fn apply(
        &mut self,
        function: NodeId,
        arguments: &[NodeId],
        caller: Caller,
        facts: Facts,
    ) -> Outcomes {
        if let Node::Term(code, earlier) = self.nodes[function].clone() {
            return self.invoke(
                code,
                &[&earlier, arguments].concat(),
                Known::Exactly,
                caller,
                facts,
            );
        }
        let functions = self.force(function, facts);
        if arguments.is_empty() {
            return functions;
        }
        self.then(functions, |it, Outcome { node, mut facts }| {
            if let Node::Term(..) = it.nodes[node] {
                return it.apply(node, arguments, caller, facts);
            }
            let value = it.sum_up_lazily(node, &mut facts);
            let Shape::Terms(terms) = it.values().shape(value) else {
                return it.lose(&[&[node], arguments].concat(), caller, facts);
            };
            let known = if terms.len() > FEW { Known::AmongMany } else { Known::Roughly };
            let each = terms.iter().flat_map(|term| {
                // Afresh for each call: two runs of an action that yields a part need not agree.
                let origin = it.nodes.origin(node);
                let held = term.arguments.iter().map(|&part| it.nodes.unknown(part, origin));
                let all: Vec<_> = held.chain(arguments.iter().copied()).collect();
                it.invoke(term.code, &all, known, caller, facts.clone())
            });
            let outcomes = each.collect();
            it.thin(outcomes, facts.forks)
        })
    }

    /// Applies each result to anything for as long as it is a function. So an action is run with all
    /// that was known where it was built.
    pub(super) fn exhaust(&mut self, mut outcomes: Outcomes, origin: Origin) -> Outcomes {
        for _ in 0..MAX_RUNS {
            outcomes = self.then(outcomes, |it, outcome| match it.nodes[outcome.node] {
                Node::Term(code, ref given)
                    if given.len() < it.program[code].arity
                        && it.program.function(code).is_some() =>
                {
                    let (argument, forks) =
                        (it.nodes.unknown(Value::ANYTHING, origin), outcome.facts.forks);
                    let results =
                        it.apply(outcome.node, &[argument], Caller::default(), outcome.facts);
                    it.thin(results, forks)
                }
                _ => smallvec![outcome],
            });
        }
        outcomes
    }

    /// Gives the nodes to code that the audit cannot see, which may return anything.
    pub(super) fn lose(&mut self, nodes: &[NodeId], caller: Caller, mut facts: Facts) -> Outcomes {
        nodes.iter().for_each(|&it| self.release(it, &mut facts));
        self.some(Value::ANYTHING, self.origin_at(caller), facts)
    }

    fn invoke(
        &mut self,
        code: CodeId,
        all: &[NodeId],
        known: Known,
        caller: Caller,
        facts: Facts,
    ) -> Outcomes {
        let entry = &self.program[code];
        let Some((now, later)) = all.split_at_checked(entry.arity) else {
            return smallvec![Outcome { node: self.nodes.term(code, all), facts }];
        };
        if matches!(entry.kind, Kind::Constructor(_) | Kind::Instance(_)) && !later.is_empty() {
            let data = self.nodes.term(code, now);
            return self.lose(&[&[data], later].concat(), caller, facts);
        }
        let forks = facts.forks;
        let outcomes = self.deeper(|it| match &entry.kind {
            Kind::Function(function) if !it.runs_in_place(code, function, known, caller) => {
                it.ask(code, now, caller, facts)
            }
            _ => it.run_here(code, now, caller, facts),
        });
        if later.is_empty() {
            return outcomes;
        }
        let outcomes = self.thin(outcomes, forks);
        self.then(outcomes, |it, result| it.apply(result.node, later, caller, result.facts))
    }

    fn runs_in_place(
        &self,
        code: CodeId,
        function: &Function,
        known: Known,
        caller: Caller,
    ) -> bool {
        let is_named =
            |code: CodeId| self.program.is_own(code) && !self.program[code].name.is_empty();
        let is_constant = function.parameters.is_empty() && function.author == Author::Program;
        let is_shared = is_constant
            && (function.size > SMALL_CONSTANT || function.recursion != Recursion::None);
        if function.recursion == Recursion::Direct || is_shared || known == Known::AmongMany {
            return false;
        }
        let (mut frames, mut named, mut repeats) = (0, 0, 0);
        for (active, _) in self.nodes.frames(caller.frame) {
            frames += 1;
            named += usize::from(is_named(active));
            repeats += usize::from(active == code);
        }
        let may_repeat = function.recursion == Recursion::None && known == Known::Exactly;
        let affordable = match function.author {
            Author::Program if is_named(code) => {
                function.size <= SMALL && named < MAX_NAMED && self.steps < self.effort.named_steps
            }
            Author::Program => self.steps < self.effort.lambda_steps,
            _ => known == Known::Exactly || self.steps < self.effort.lambda_steps,
        };
        affordable && frames < MAX_FRAMES && repeats < if may_repeat { MAX_REPEATS } else { 1 }
    }

    /// With as many arguments as the code takes.
    pub(super) fn run_here(
        &mut self,
        code: CodeId,
        arguments: &[NodeId],
        caller: Caller,
        mut facts: Facts,
    ) -> Outcomes {
        match &self.program[code].kind {
            Kind::Function(function) => {
                if function.author == Author::Bound {
                    // The real function may force more than its contract does.
                    arguments.iter().for_each(|&it| self.touch(it, &mut facts));
                }
                self.solver.enters(code);
                let mut scope = self.nodes.enter(code, caller);
                for (&parameter, &argument) in function.parameters.iter().zip(arguments) {
                    scope = self.nodes.bind(scope, parameter, argument);
                }
                self.evaluate(function.body, scope, facts)
            }
            Kind::Constructor(constructor) => {
                let fields = || arguments.iter().copied().zip(&constructor.strict);
                let strict: Vec<_> = fields().filter(|it| *it.1).map(|it| it.0).collect();
                let built = self.force_all(&strict, facts).into_iter().map(|(forced, facts)| {
                    let mut forced = forced.into_iter();
                    let field = |(lazy, &strict)| if strict { forced.next() } else { Some(lazy) };
                    let fields: Vec<_> = fields().filter_map(field).collect();
                    Outcome { node: self.nodes.term(code, &fields), facts }
                });
                built.collect()
            }
            Kind::Instance(_) => {
                smallvec![Outcome { node: self.nodes.term(code, arguments), facts }]
            }
            Kind::Method(method) => self.select(code, method, arguments, caller, facts),
            Kind::Import(signature) => self.import(signature, arguments, caller, facts),
            Kind::Primitive(primitive) => self.primitive(*primitive, arguments, caller, facts),
            Kind::ToTag(family) => self.tag_of(*family, arguments[0], facts),
            Kind::FromTag(family) => self.with_tag(*family, arguments[0], facts),
            Kind::Throw(None) => Outcomes::new(),
            Kind::Throw(Some(place)) => {
                let cause = self.origin_of(arguments[0], &facts).or(facts.cause);
                self.solver.reaches(*place, cause, &mut self.nodes.sites(caller));
                self.values().trigger(*place);
                if !self.is_speculating {
                    self.solver.demands(*place);
                }
                Outcomes::new()
            }
        }
    }

    fn ask(
        &mut self,
        code: CodeId,
        arguments: &[NodeId],
        caller: Caller,
        mut facts: Facts,
    ) -> Outcomes {
        let here = self.origin_at(caller);
        let given: Vec<_> =
            arguments.iter().map(|&it| self.sum_up_argument(code, it, &mut facts)).collect();
        let origins = arguments.iter().map(|&it| self.origin_of(it, &facts).or(here)).collect();
        let mut active = self.nodes.frames(caller.frame).map(|it| it.0);
        let owner = active.find(|&it| self.program.is_own(it));
        drop(active);
        let sites = self.nodes.sites(caller).collect();
        let returns =
            self.solver.call(Call { code, arguments: given.clone(), origins, owner, sites });
        let each = returns.iter().filter_map(|it| {
            let mut facts = facts.clone();
            let mut learnt = arguments.iter().zip(&it.arguments).zip(&given);
            let possible = learnt
                .all(|((&node, &now), &before)| now == before || self.learn(node, now, &mut facts));
            if returns.len() > 1 {
                facts.cause = here;
            }
            possible.then(|| Outcome { node: self.nodes.unknown(it.result, here), facts })
        });
        each.collect()
    }
}
