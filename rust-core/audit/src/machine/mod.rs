//! Runs one function on sets of arguments, lazily and along every path.
//!
//! A thunk is judged under the facts of the path that forces it. Small functions are run in place.
//! For the others the arguments are summed up as [`Value`]s, and the [`Solver`] is asked.
//!
//! Note [Summing up evaluates]. Whoever gets a `Value` may force any part of it, so to sum a node up is
//! to evaluate it to its full depth, which judges every place in it. Only between the program's own
//! functions do the places stay latent, until the part that holds them is forced. What that evaluation finds out is
//! thrown away: if nobody forces `head xs`, then `xs` may well be empty.

mod branch;
mod call;
mod dictionary;
mod facts;
mod import;
mod inert;
mod members;
mod merge;
mod nodes;
mod numbers;
mod primitive;
mod sum_up;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::domain::{Shape, Value, Values};
use crate::program::{Basics, CodeId, Expr, ExprId, PlaceId, Program, SiteId};
use facts::{Fact, Facts};
pub use nodes::Origin;
use nodes::{Caller, Node, NodeId, Nodes, Scope};
pub use primitive::is_lawful;

/// The steps for one activation. The largest derived instances in Cabal take a fifth of this.
const MAX_STEPS: u64 = 400_000;
const MAX_DEPTH: u32 = 4_000;
/// A thunk that has been summed up is evaluated again, for the sake of its facts, only if it is this
/// cheap. Otherwise a pipeline would take twice as long for each stage.
const CHEAP: u64 = 900;

/// What the machine needs from outside one activation.
pub trait Solver<'p> {
    fn values(&mut self) -> &mut Values<'p>;
    /// What is known so far of the results. The activation is run again if that grows.
    fn call(&mut self, call: Call) -> Rc<[Return]>;
    fn enters(&mut self, code: CodeId);
    fn demands(&mut self, place: PlaceId);
    /// How a place is reached, should it turn out to throw. The sites are innermost first.
    fn reaches(&mut self, place: PlaceId, cause: Origin, sites: &mut dyn Iterator<Item = SiteId>);
}

pub struct Call {
    pub code: CodeId,
    pub arguments: Vec<Value>,
    pub origins: Vec<Origin>,
    /// The nearest function of the program's own, if one is being run in place.
    pub owner: Option<CodeId>,
    /// Innermost first.
    pub sites: Vec<SiteId>,
}

/// Some results, and what the arguments must be for the function to give them.
#[derive(Clone, PartialEq, Eq)]
pub struct Return {
    pub result: Value,
    pub arguments: Vec<Value>,
}

/// How much of an activation is done in place, and so with all that its path knows.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The steps after which it runs no more named functions in place, and no more lambdas.
    named_steps: u64,
    lambda_steps: u64,
    /// How many paths may run the same code.
    forks: usize,
}

impl Effort {
    /// With enough paths for the ways to miss a clause that has a few columns.
    const FULL: Self = Self { named_steps: 8_000, lambda_steps: 20_000, forks: 8 };
    pub const MODEST: Self = Self { named_steps: 1_000, lambda_steps: 3_000, forks: 4 };
    pub const FRUGAL: Self = Self { named_steps: 0, lambda_steps: 0, forks: 1 };

    /// The full effort, scaled down if one run could take more than these steps.
    pub fn within(steps: u64) -> Self {
        let lambda_steps = steps.min(Self::FULL.lambda_steps);
        let named_steps = Self::FULL.named_steps * lambda_steps / Self::FULL.lambda_steps;
        Self { named_steps, lambda_steps, ..Self::FULL }
    }
}

/// One path, and the evaluated node that it ends in.
#[derive(Clone)]
struct Outcome {
    node: NodeId,
    facts: Facts,
}

type Outcomes = SmallVec<[Outcome; 2]>;

struct Machine<'m, 'p> {
    program: &'p Program,
    basics: Basics,
    solver: &'m mut dyn Solver<'p>,
    nodes: Nodes,
    effort: Effort,
    steps: u64,
    most_steps: u64,
    depth: u32,
    /// What is being evaluated may never be, when the program runs.
    is_speculating: bool,
    /// While a node is summed up: the facts at the start, and the thunks that have been summed up under them.
    summing: Option<(Facts, FxHashMap<NodeId, Value>)>,
}

pub struct Activation<'a> {
    pub code: CodeId,
    /// With one too many, it stands for unseen code, which goes on to call any function that it gets.
    pub arguments: &'a [Value],
    pub origins: &'a [Origin],
    pub effort: Effort,
    /// Under a limit on the whole solution.
    pub steps_left: Option<u64>,
}

/// A return for each path, or none if the steps ran out.
pub fn run<'p>(
    program: &'p Program,
    basics: Basics,
    solver: &mut dyn Solver<'p>,
    activation: &Activation,
) -> Option<Vec<Return>> {
    let (nodes, effort) = (Nodes::default(), activation.effort);
    let most_steps = activation.steps_left.map_or(MAX_STEPS, |it| it.min(MAX_STEPS));
    let mut machine = Machine {
        program,
        basics,
        solver,
        nodes,
        effort,
        steps: 0,
        most_steps,
        depth: 0,
        is_speculating: false,
        summing: None,
    };
    let given = activation.arguments.iter().zip(activation.origins);
    let parameters: Vec<_> = given.map(|it| machine.nodes.unknown(*it.0, *it.1)).collect();
    let (taken, surplus) = parameters.split_at(program[activation.code].arity);
    let mut outcomes = machine.run_here(activation.code, taken, Caller::default(), Facts::none());
    if !surplus.is_empty() {
        outcomes = machine.exhaust(outcomes, Origin::Outside(activation.code));
    }
    let returns = outcomes.into_iter().map(|Outcome { node, mut facts }| Return {
        result: machine.sum_up_result(activation.code, node, &mut facts),
        arguments: parameters.iter().map(|&it| machine.sum_up_lazily(it, &mut facts)).collect(),
    });
    let returns = returns.collect();
    machine.values().steps += machine.steps;
    (machine.steps <= most_steps).then_some(returns)
}

impl<'p> Machine<'_, 'p> {
    fn values(&mut self) -> &mut Values<'p> {
        self.solver.values()
    }

    /// Counts a step, and gives nothing once there have been too many.
    fn deeper<R: Default>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.steps += if self.depth < MAX_DEPTH { 1 } else { MAX_STEPS };
        if self.steps > self.most_steps {
            return R::default();
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Carries on along each path.
    fn then(
        &mut self,
        outcomes: Outcomes,
        mut next: impl FnMut(&mut Self, Outcome) -> Outcomes,
    ) -> Outcomes {
        outcomes.into_iter().flat_map(|it| next(self, it)).collect()
    }

    fn evaluate(&mut self, mut expr: ExprId, mut scope: Scope, facts: Facts) -> Outcomes {
        let program = self.program;
        while let Expr::Let(variable, value, body) = program[expr] {
            let node = self.delay(value, scope);
            (expr, scope) = (body, self.nodes.bind(scope, variable, node));
        }
        self.deeper(|it| match &program[expr] {
            Expr::Case(case) => it.case(case, scope, facts),
            &Expr::Catch(label, body, handler) => {
                let (jump, forks) = (it.nodes.make(Node::Jump(label)), facts.forks);
                let (jumps, mut results): (Outcomes, Outcomes) =
                    it.evaluate(body, scope, facts).into_iter().partition(|it| it.node == jump);
                let jumps = it.thin(jumps, forks);
                results.extend(it.then(jumps, |it, jump| it.evaluate(handler, scope, jump.facts)));
                results
            }
            &Expr::Jump(label) => {
                smallvec![Outcome { node: it.nodes.make(Node::Jump(label)), facts }]
            }
            _ => {
                let node = it.delay(expr, scope);
                it.force(node, facts)
            }
        })
    }

    fn delay(&mut self, expr: ExprId, scope: Scope) -> NodeId {
        self.steps += 1;
        match &self.program[expr] {
            &Expr::Var(variable) => self.nodes.look_up(scope, variable).expect("code is closed"),
            &Expr::Code(code) => {
                self.delay_code(code, &[], Caller { frame: scope.frame, site: None })
            }
            &Expr::Number(number) => self.nodes.make(Node::Number(number)),
            Expr::Text(_) => self.nodes.make(Node::Text(expr, 0)),
            Expr::Unknown => self.nodes.unknown(Value::ANYTHING, Origin::Nowhere),
            Expr::Apply(function, arguments, site) => {
                let function = self.delay(*function, scope);
                let arguments: SmallVec<[_; 4]> =
                    arguments.iter().map(|&it| self.delay(it, scope)).collect();
                self.delay_call(function, &arguments, Caller { frame: scope.frame, site: *site })
            }
            _ => self.nodes.make(Node::Thunk(expr, scope)),
        }
    }

    fn force(&mut self, node: NodeId, facts: Facts) -> Outcomes {
        let node = facts.resolve(node);
        let evaluated = match self.nodes[node] {
            Node::Thunk(..) | Node::Call(..) => return self.deeper(|it| it.compute(node, facts)),
            Node::Unknown(..) | Node::Part(..) => {
                let value = self.value_of(node, &facts);
                if self.values().shape(value) == Shape::Nothing {
                    return Outcomes::new();
                }
                node
            }
            Node::Text(expr, from) => match self.text(expr).get(from) {
                None => self.nodes.term(self.basics.nil, &[]),
                Some(&first) => {
                    let parts = [Node::Number(first.into()), Node::Text(expr, from + 1)];
                    let parts = parts.map(|it| self.nodes.make(it));
                    self.nodes.term(self.basics.cons, &parts)
                }
            },
            _ => node,
        };
        smallvec![Outcome { node: evaluated, facts }]
    }

    fn compute(&mut self, thunk: NodeId, facts: Facts) -> Outcomes {
        let known = match facts.get(thunk) {
            Some(Fact::Within(value)) => Some(value),
            _ => self.once_for_all(thunk),
        };
        let (notes, start) = (*self.nodes.notes(thunk), self.steps);
        let mut outcomes = match (self.nodes[thunk].clone(), known) {
            (_, Some(value)) if notes.cost > CHEAP => {
                let node = self.nodes.unknown(value, self.origin_at(notes.caller));
                self.force(node, facts)
            }
            (Node::Thunk(expr, scope), _) => self.evaluate(expr, scope, facts),
            (Node::Call(function, arguments, _), _) => {
                self.apply(function, &arguments, notes.caller, facts)
            }
            _ => unreachable!("only these two are thunks"),
        };
        self.nodes.notes(thunk).runs += 1;
        self.nodes.notes(thunk).cost = notes.cost.max(self.steps - start);
        outcomes.retain_mut(|it| {
            it.facts.set(thunk, Fact::Is(it.node));
            known.is_none_or(|value| self.learn(it.node, value, &mut it.facts))
        });
        outcomes
    }

    /// Forces each in turn.
    fn force_all(&mut self, nodes: &[NodeId], facts: Facts) -> Vec<(SmallVec<[NodeId; 2]>, Facts)> {
        // They may really be forced in another order, and the first may never end.
        nodes.iter().skip(1).for_each(|&it| self.touch(it, &mut facts.clone()));
        let mut paths = vec![(SmallVec::new(), facts)];
        for &node in nodes {
            let mut longer = Vec::new();
            for (before, facts) in paths {
                let forks = facts.forks;
                let outcomes = self.force(node, facts);
                for Outcome { node, facts } in self.thin(outcomes, forks) {
                    longer.push((before.iter().copied().chain([node]).collect(), facts));
                }
            }
            paths = longer;
        }
        paths
    }

    /// Of an unknown node.
    fn value_of(&mut self, node: NodeId, facts: &Facts) -> Value {
        match (facts.get(node), &self.nodes[node]) {
            (Some(Fact::Within(value)), _) | (_, &Node::Unknown(value, ..)) => value,
            // This path has not taken the whole apart.
            (_, &Node::Part(whole, code, index)) => {
                let terms = match self.program.constructor(code) {
                    Some(constructor) => self.constructors(whole, constructor.family, facts),
                    None => {
                        let value = self.value_of(whole, facts);
                        let Shape::Terms(terms) = self.values().shape(value) else {
                            return Value::ANYTHING;
                        };
                        terms.to_vec()
                    }
                };
                let parts = terms
                    .iter()
                    .filter(|it| it.code == code)
                    .filter_map(|it| it.arguments.get(index));
                parts.fold(Value::NOTHING, |all, &it| self.values().join(all, it))
            }
            _ => unreachable!("no other node is unknown"),
        }
    }

    fn is_unknown(&self, node: NodeId) -> bool {
        matches!(self.nodes[node], Node::Unknown(..) | Node::Part(..))
    }

    /// Some value of a set, if there is any.
    fn some(&mut self, value: Value, origin: Origin, facts: Facts) -> Outcomes {
        let node = self.nodes.unknown(value, origin);
        self.force(node, facts)
    }

    fn origin_at(&self, caller: Caller) -> Origin {
        self.nodes.sites(caller).next().map_or(Origin::Nowhere, Origin::Call)
    }

    /// Where a node's value came from, if that shows.
    fn origin_of(&mut self, mut node: NodeId, facts: &Facts) -> Origin {
        let mut nearest = Origin::Nowhere;
        loop {
            match (self.nodes.origin(node), facts.get(node)) {
                (Origin::Nowhere, fact) => {
                    nearest = self.nodes.notes(node).caller.site.map_or(nearest, Origin::Call);
                    let Some(Fact::Is(next)) = fact else { return nearest };
                    node = next;
                }
                (origin, _) => return origin,
            }
        }
    }

    fn text(&self, expr: ExprId) -> &'p [u32] {
        if let Expr::Text(text) = &self.program[expr] { text } else { &[] }
    }
}
