//! From a summary's nodes to the program's expressions.

use airtight_wire::summary::{self, Key, Node, NodeId};
use rustc_hash::FxHashMap;

use super::families::family;
use super::modules::{Module, Modules};
use super::places::Places;
use super::symbols::{Definition, Symbols};
use crate::contracts::Contracts;
use crate::domain::ranges::UNBOUNDED;
use crate::program::{
    Alternative, Author, Builder, CodeId, Expr, ExprId, FamilyId, Kind, Site, Test, Var,
};

mod uses;

/// Parameters, and the body under them.
type Function = (Vec<Var>, ExprId);

pub struct Lowering<'l, 's> {
    pub builder: &'l mut Builder,
    pub symbols: &'l mut Symbols<'s>,
    pub places: &'l mut Places,
    pub contracts: &'l Contracts,
    pub modules: &'l Modules<'s>,
    pub module: &'l Module<'s>,
}

/// The lowering of one top-level binding.
struct Body<'b, 'l, 's> {
    link: &'b mut Lowering<'l, 's>,
    owner: CodeId,
    in_loop: bool,
    scope: FxHashMap<Key, Var>,
    /// What each binder in scope hides. Core reuses names.
    hidden: Vec<(Key, Option<Var>)>,
    /// See Note [Partial methods].
    caller_throw: Option<Var>,
}

#[derive(Clone, Copy)]
enum Operand {
    Written(NodeId),
    /// It is evaluated before the call.
    Strict(NodeId),
    /// With the function that it is the result of.
    Lowered(ExprId, Option<NodeId>),
}

impl Lowering<'_, '_> {
    pub fn define_all(&mut self) {
        for &(key, value) in &self.module.core.bindings {
            let Definition { body: owner, takes_throw, .. } =
                self.symbols.definitions[&(self.module.index, key)];
            let caller_throw = takes_throw.then(|| self.builder.variable());
            let (parameters, body) = Body {
                link: self,
                owner,
                in_loop: false,
                scope: FxHashMap::default(),
                hidden: Vec::new(),
                caller_throw,
            }
            .function(value);
            self.builder.define(
                owner,
                caller_throw.into_iter().chain(parameters).collect(),
                body,
                Author::Program,
            );
        }
    }

    fn family(&mut self, key: Key) -> FamilyId {
        family(self.builder, self.modules, self.module, key)
    }

    fn constructor(&mut self, family: Key, index: usize) -> CodeId {
        let family = self.family(family);
        self.builder[family].constructors[index]
    }
}

fn number(digits: &str) -> Option<i128> {
    digits.parse().ok().filter(|it: &i128| it.unsigned_abs() < UNBOUNDED as u128)
}

impl Body<'_, '_, '_> {
    fn scoped<R>(&mut self, keys: &[Key], inside: impl FnOnce(&mut Self, Vec<Var>) -> R) -> R {
        let variables: Vec<_> = keys.iter().map(|_| self.link.builder.variable()).collect();
        let depth = self.hidden.len();
        for (&key, &variable) in keys.iter().zip(&variables) {
            self.hidden.push((key, self.scope.insert(key, variable)));
        }
        let result = inside(self, variables);
        for (key, outer) in self.hidden.drain(depth..).rev() {
            match outer {
                Some(outer) => self.scope.insert(key, outer),
                None => self.scope.remove(&key),
            };
        }
        result
    }

    /// Lowers code that, if `is_so`, is run once for each of any number of things.
    fn repeated<R>(&mut self, is_so: bool, inside: impl FnOnce(&mut Self) -> R) -> R {
        let around = self.in_loop;
        self.in_loop |= is_so;
        let result = inside(self);
        self.in_loop = around;
        result
    }

    fn emit(&mut self, expr: Expr) -> ExprId {
        self.link.builder.expr(expr)
    }

    fn close(&mut self, (parameters, body): Function) -> ExprId {
        self.link.builder.lambda(&parameters, body, Author::Program)
    }

    fn expr(&mut self, node: NodeId) -> ExprId {
        let function = self.function(node);
        self.close(function)
    }

    /// With as many parameters as can be had. To move a lazy `let` under one loses only sharing.
    fn function(&mut self, node: NodeId) -> Function {
        let expr = match self.link.module.node(node) {
            Node::Lambda(keys, body) => {
                return self.scoped(keys, |it, parameters| {
                    let (more, body) = it.function(*body);
                    ([parameters, more].concat(), body)
                });
            }
            Node::Let(recursive, bindings, body) => {
                return self.bindings(*recursive, bindings, *body);
            }
            Node::Case(subject, binder, alternatives) => {
                return (Vec::new(), self.case(*subject, *binder, alternatives));
            }
            Node::Apply(..) | Node::Global(..) => return self.application(node, Vec::new()),
            // A foreign import has no binding.
            Node::Local(key) => self.scope.get(key).map_or(Expr::Unknown, |&it| Expr::Var(it)),
            &Node::Constructor(family, index) => Expr::Code(self.link.constructor(family, index)),
            Node::Identity => Expr::Code(self.link.contracts.code("id")),
            &Node::ToTag(key) => self.on_tags(key, Kind::ToTag),
            &Node::FromTag(key) => self.on_tags(key, Kind::FromTag),
            Node::Number(digits) => number(digits).map_or(Expr::Unknown, Expr::Number),
            Node::Bytes(bytes) => {
                return (
                    Vec::new(),
                    self.link.builder.text(bytes.iter().map(|&it| it.into()).collect()),
                );
            }
            Node::Unknown => Expr::Unknown,
        };
        (Vec::new(), self.emit(expr))
    }

    fn on_tags(&mut self, key: Key, kind: fn(FamilyId) -> Kind) -> Expr {
        let family = self.link.family(key);
        match self.link.builder[family].constructors.contains(&self.link.contracts.code("Cons")) {
            true => Expr::Unknown,
            false => Expr::Code(self.link.builder.code("tag", 1, kind(family))),
        }
    }

    fn bindings(&mut self, recursive: bool, bindings: &[(Key, NodeId)], body: NodeId) -> Function {
        let values = |it: &mut Self| {
            bindings.iter().map(|binding| it.function(binding.1)).collect::<Vec<_>>()
        };
        let outside = (!recursive).then(|| values(self));
        self.scoped(&bindings.iter().map(|it| it.0).collect::<Vec<_>>(), |it, names| {
            // A recursive function with no signature is a local one that is given back as it is.
            let is_run = !matches!(it.link.module.node(body), Node::Local(_));
            let values = outside.unwrap_or_else(|| it.repeated(is_run, values));
            let group: Vec<_> =
                names.into_iter().zip(values).map(|(name, it)| (name, it.0, it.1)).collect();
            let (parameters, body) = it.function(body);
            let body = match &group[..] {
                [only] if !recursive => it.link.builder.bind(only.clone(), body, Author::Program),
                _ => it.link.builder.bind_all(&group, body, Author::Program),
            };
            (parameters, body)
        })
    }

    fn case(&mut self, subject: NodeId, binder: Key, written: &[summary::Alternative]) -> ExprId {
        let subject = self.expr(subject);
        self.scoped(&[binder], |it, binder| {
            let (mut alternatives, mut default) = (Vec::new(), None);
            for alternative in written {
                let (fields, body) = it
                    .scoped(&alternative.fields, |it, fields| (fields, it.expr(alternative.body)));
                let test = match alternative.test.map(|test| it.link.module.node(test)) {
                    None | Some(Node::Identity) => {
                        let contents = it.emit(Expr::Var(binder[0]));
                        default =
                            Some(fields.into_iter().fold(body, |body, field| {
                                it.emit(Expr::Let(field, contents, body))
                            }));
                        continue;
                    }
                    Some(&Node::Constructor(family, index)) => {
                        Test::Constructor(it.link.constructor(family, index))
                    }
                    Some(Node::Number(digits)) => {
                        number(digits).map_or(Test::Unknown, Test::Number)
                    }
                    Some(_) => Test::Unknown,
                };
                alternatives.push(Alternative { test, fields, body });
            }
            it.link.builder.case(subject, binder[0], alternatives, default)
        })
    }

    fn operand(&mut self, operand: Operand) -> ExprId {
        match operand {
            Operand::Written(node) | Operand::Strict(node) => {
                let is_callback = matches!(self.link.module.node(node), Node::Lambda(..));
                self.repeated(is_callback, |it| it.expr(node))
            }
            Operand::Lowered(expr, _) => expr,
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<ExprId> {
        operands.iter().map(|&it| self.operand(it)).collect()
    }

    fn fresh(&mut self) -> (Var, ExprId) {
        let variable = self.link.builder.variable();
        (variable, self.emit(Expr::Var(variable)))
    }

    /// Sees through `$` and `.`, so that point-free code is lowered as if it had its arguments.
    fn application(&mut self, head: NodeId, mut operands: Vec<Operand>) -> Function {
        use Operand::{Lowered, Strict, Written};
        let module = self.link.module;
        let library = self.link.modules.library_name(module, head);
        // It evaluates its operands itself.
        let is_primitive = library.is_some_and(|it| {
            it.1.ends_with('#') && self.link.contracts.function(it.0, it.1).is_some()
        });
        match (module.node(head), library, &operands[..]) {
            (Node::Apply(function, arguments), ..) => {
                let first = arguments
                    .iter()
                    .map(|&(node, strict)| if strict { Strict(node) } else { Written(node) });
                self.application(*function, first.chain(operands).collect())
            }
            (Node::Identity, _, &[Written(inner) | Strict(inner), ..])
            | (_, Some(("Base", "$")), &[Written(inner), _, ..]) => {
                self.application(inner, operands.split_off(1))
            }
            (_, Some(("Base", ".")), &[Written(outer), Written(inner), ref rest @ ..]) => {
                let parameter = rest.is_empty().then(|| self.fresh());
                let argument = parameter.map_or_else(|| rest[0], |it| Lowered(it.1, None));
                let result = self.application(inner, vec![argument]);
                let result = Lowered(self.close(result), Some(inner));
                let (more, body) = self.application(
                    outer,
                    [result].into_iter().chain(rest.iter().skip(1).copied()).collect(),
                );
                (parameter.map(|it| it.0).into_iter().chain(more).collect(), body)
            }
            (_, Some(("CString", "unpackCString#")), &[Written(text)]) => self.function(text),
            (_, Some(("CString", "unpackCStringUtf8#")), &[Written(text)])
                if matches!(module.node(text), Node::Bytes(_)) =>
            {
                let Node::Bytes(bytes) = module.node(text) else {
                    unreachable!("it was just tested")
                };
                (Vec::new(), self.link.builder.text(code_points(bytes).into()))
            }
            _ if !is_primitive && operands.iter().any(|it| matches!(it, Strict(_))) => {
                let position = operands.iter().take_while(|it| !matches!(it, Strict(_))).count();
                let (subject, (binder, value)) = (self.operand(operands[position]), self.fresh());
                operands[position] = Lowered(value, None);
                let call = self.application(head, operands);
                let call = self.close(call);
                (Vec::new(), self.link.builder.case(subject, binder, Vec::new(), Some(call)))
            }
            (&Node::Global(key, location), ..) => self.global(head, key, location, &operands),
            (_, _, []) => self.function(head),
            (Node::Lambda(keys, body), ..) if keys.len() == operands.len() => {
                let values = self.operands(&operands);
                self.scoped(keys, |it, names| {
                    let (parameters, body) = it.function(*body);
                    (
                        parameters,
                        names.into_iter().zip(values).rfold(body, |body, (name, value)| {
                            it.emit(Expr::Let(name, value, body))
                        }),
                    )
                })
            }
            (node, ..) => {
                let function = self.expr(head);
                let arguments = match *node {
                    Node::Constructor(family, _) => self.fields(family, &operands),
                    _ => self.operands(&operands),
                };
                let site = module.local_uses.get(&head).map(|&location| {
                    let (span, callee) = (module.span(location), self.link.contracts.code("id"));
                    self.link.builder.site(Site { span, callee, owner: self.owner })
                });
                (Vec::new(), self.link.builder.apply(function, &arguments, site))
            }
        }
    }

    /// Note [Partial methods]. A derived `succ` throws, and has no position of its own to be blamed. So
    /// in each dictionary a method that can be partial takes the `Throw` of its caller, and code that
    /// GHC wrote throws with that. A place in a method that the programmer wrote throws with both.
    fn fields(&mut self, family: Key, operands: &[Operand]) -> Vec<ExprId> {
        let family = self.link.family(family);
        let field = |(position, &operand): (usize, &Operand)| {
            let member = self.link.builder[family]
                .members
                .get(position)
                .map(|it| &self.link.builder[it.0].kind);
            if !matches!(member, Some(Kind::Method(method)) if method.partial) {
                return self.operand(operand);
            }
            let throw = self.link.builder.variable();
            let outer = self.caller_throw.replace(throw);
            let method = self.operand(operand);
            self.caller_throw = outer;
            self.close((vec![throw], method))
        };
        operands.iter().enumerate().map(field).collect()
    }
}

/// GHC's UTF-8 has surrogates and a long form of NUL, which the standard decoder refuses.
fn code_points(bytes: &[u8]) -> Vec<u32> {
    let mut points: Vec<u32> = Vec::new();
    for &byte in bytes {
        match (byte.leading_ones(), points.last_mut()) {
            (1, Some(point)) => *point = *point << 6 | u32::from(byte & 0x3F),
            (ones, _) => points.push(u32::from(byte) & 0x7F >> ones),
        }
    }
    points
}
