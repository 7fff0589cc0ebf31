//! A use of a top-level variable, which is a place if that can throw.

use airtight_wire::report::Span;
use airtight_wire::summary::{Key, Location, NodeId};

use super::{Body, Function, Operand};
use crate::contracts::{Contract, Failure};
use crate::link::places::{describe, desugared, fill, message, parse_span};
use crate::link::symbols::{Target, constraints, static_head};
use crate::program::{
    Alternative, CodeId, Expr, ExprId, FamilyId, Kind, Listing, Place, Site, Test,
};

/// One use, with its operands.
#[derive(Clone, Copy)]
struct Use<'u> {
    key: Key,
    name: &'u str,
    span: Option<&'u Span>,
    operands: &'u [Operand],
}

fn written(operand: Option<&Operand>) -> Option<NodeId> {
    if let Some(&Operand::Written(node)) = operand { Some(node) } else { None }
}

impl Body<'_, '_, '_> {
    pub(super) fn global(
        &mut self,
        node: NodeId,
        key: Key,
        location: Option<Location>,
        operands: &[Operand],
    ) -> Function {
        let (module, link) = (self.link.module, &mut *self.link);
        let span = location.map(|it| module.span(it));
        let used = Use { key, name: &module.name(key).text, span: span.as_ref(), operands };
        if let Some((subject, needs, listing)) =
            link.modules.library_name(module, node).and_then(desugared)
        {
            let text = written(operands.first()).and_then(|it| message(module, it));
            let span = text
                .and_then(|it| it.match_indices('|').find_map(|(end, _)| parse_span(&it[..end])))
                .map(|it| module.restore(it))
                .or(span);
            let throw = self.throw(span, subject, needs.map(String::from), listing);
            let unit = self.emit(Expr::Code(self.link.contracts.code("Unit")));
            return (Vec::new(), self.link.builder.apply(throw, &[unit], None));
        }
        let expr =
            match link.symbols.target(link.builder, link.contracts, link.modules, module, key) {
                Target::Method(contract) => return self.method(&contract, used),
                Target::Plain(code) => self.call(code, None, used),
                Target::PartialMethod(code) => {
                    let throw = self.throw(None, used.name, None, Listing::Always);
                    self.call(code, Some(throw), used)
                }
                Target::Function(contract, taken) => {
                    let kept = operands
                        .iter()
                        .enumerate()
                        .filter(|it| taken.get(it.0).is_none_or(|&it| it));
                    let kept: Vec<_> = kept.map(|it| *it.1).collect();
                    match taken
                        .iter()
                        .rposition(|&it| !it)
                        .is_some_and(|last| last >= operands.len())
                    {
                        true => self.saturated(node, key, location, operands, taken.len()),
                        false => {
                            let used = Use { operands: &kept, ..used };
                            // As with `-` itself.
                            let listing = if used.name == "subtract" {
                                Listing::IfItThrows
                            } else {
                                Listing::Always
                            };
                            let throw = contract
                                .failure
                                .map(|_| self.contract_throw(&contract, used, listing));
                            self.call(contract.code, throw, used)
                        }
                    }
                }
                Target::Wrapper(_, arity) if operands.len() < arity => {
                    self.saturated(node, key, location, operands, arity)
                }
                Target::Wrapper(code, _) | Target::Unfamiliar(code) => {
                    let throw = self.throw(span.clone(), used.name, None, Listing::Always);
                    let call = self.call(code, None, used);
                    self.link.builder.call(self.link.contracts.code("passing"), &[throw, call])
                }
                Target::Selector(family) => match constraints(module.symbol(key)).len() {
                    dictionaries if operands.len() <= dictionaries => {
                        self.saturated(node, key, location, operands, dictionaries + 1)
                    }
                    dictionaries => {
                        self.selection(family, Use { operands: &operands[dictionaries..], ..used })
                    }
                },
            };
        (Vec::new(), expr)
    }

    /// The use as a lambda that gives it this many operands in all.
    fn saturated(
        &mut self,
        node: NodeId,
        key: Key,
        location: Option<Location>,
        operands: &[Operand],
        count: usize,
    ) -> ExprId {
        let (parameters, more): (Vec<_>, Vec<_>) =
            (operands.len()..count).map(|_| self.fresh()).unzip();
        let all: Vec<_> = operands
            .iter()
            .copied()
            .chain(more.into_iter().map(|it| Operand::Lowered(it, None)))
            .collect();
        let (rest, body) = self.global(node, key, location, &all);
        self.close(([parameters, rest].concat(), body))
    }

    fn call(&mut self, code: CodeId, throw: Option<ExprId>, used: Use) -> ExprId {
        let arguments: Vec<_> = throw.into_iter().chain(self.operands(used.operands)).collect();
        let span = used.span.filter(|_| !arguments.is_empty() && !used.name.starts_with("$f"));
        let site = span.map(|it| {
            self.link.builder.site(Site { span: it.clone(), callee: code, owner: self.owner })
        });
        let function = self.emit(Expr::Code(code));
        self.link.builder.apply(function, &arguments, site)
    }

    /// With no span it is code that GHC wrote. See Note [Partial methods].
    fn throw(
        &mut self,
        span: Option<Span>,
        subject: &str,
        needs: Option<String>,
        listing: Listing,
    ) -> ExprId {
        let nowhere = self.link.contracts.code("nowhere");
        let Some(span) = span else {
            return self.emit(self.caller_throw.map_or(Expr::Code(nowhere), Expr::Var));
        };
        let subject = if subject == "assertError" { "assert" } else { subject }.into();
        let (owner, in_loop) = (self.owner, self.in_loop);
        let place = Place { span, subject, needs, listing, owner, in_loop };
        let code = self.link.places.throw(self.link.builder, place);
        let own = self.emit(Expr::Code(code.unwrap_or(nowhere)));
        let Some(caller) = code.and(self.caller_throw) else { return own };
        let caller = self.emit(Expr::Var(caller));
        self.link.builder.call(self.link.contracts.code("jointly"), &[caller, own])
    }

    fn described(&self, operand: Option<&Operand>) -> Option<String> {
        match *operand? {
            Operand::Written(node) | Operand::Strict(node) => {
                describe(self.link.modules, self.link.module, node, false)
            }
            Operand::Lowered(_, function) => {
                describe(self.link.modules, self.link.module, function?, true)
            }
        }
    }

    fn contract_throw(&mut self, contract: &Contract, used: Use, listing: Listing) -> ExprId {
        let needs = match contract.failure {
            Some(Failure::Unless(note)) => {
                Some(fill(note, &contract.parameters, |it| self.described(used.operands.get(it))))
            }
            _ => None,
        };
        self.throw(used.span.cloned(), used.name, needs, listing)
    }

    fn method(&mut self, contract: &Contract, used: Use) -> Function {
        let link = &mut *self.link;
        let head = written(used.operands.first())
            .and_then(|it| static_head(link.builder, link.modules, link.module, it));
        let throw = contract.failure.map(|_| self.method_throw(contract, head, used));
        let call = self.call(contract.code, throw, used);
        if !(matches!(used.name, ">>=" | ">>")
            && used.operands.len() == 3
            && self.is_function_monad(head))
        {
            return (Vec::new(), call);
        }
        // So that a function which returns an action is followed as it runs.
        let (parameter, state) = self.fresh();
        (vec![parameter], self.link.builder.apply(call, &[state], None))
    }

    fn is_function_monad(&self, head: Option<FamilyId>) -> bool {
        let program = &**self.link.builder;
        program
            .model(self.link.contracts.code(">>="), head)
            .is_some_and(|it| program[it.code].arity > it.dictionaries + 3)
    }

    fn method_throw(&mut self, contract: &Contract, head: Option<FamilyId>, used: Use) -> ExprId {
        let program = &**self.link.builder;
        let listing = match program.model(contract.code, head) {
            Some(model) if !model.can_fail => {
                return self.emit(Expr::Code(self.link.contracts.code("nowhere")));
            }
            Some(model) if model.dictionaries == 0 || used.name != "fail" => Listing::Always,
            _ if self.is_mostly_total(contract.code) => Listing::IfItThrows,
            _ => Listing::Always,
        };
        if used.name != "fail" {
            return self.contract_throw(contract, used, listing);
        }
        // A `fail` that the programmer wrote raises an I/O error on purpose.
        let text = written(used.operands.get(1)).and_then(|it| message(self.link.module, it));
        let span = text
            .filter(|it| it.starts_with("Pattern match failure in "))
            .and_then(|it| parse_span(it.split_once(" at ")?.1))
            .map(|it| self.link.module.restore(it));
        self.throw(span, "failable pattern", Some("the pattern to match".to_owned()), listing)
    }

    /// Whether an unknown instance of a partial method is taken not to throw.
    fn is_mostly_total(&self, method: CodeId) -> bool {
        let builder = &*self.link.builder;
        let Kind::Method(method) = &builder[method].kind else { return false };
        method
            .fallback
            .and_then(|it| builder.function(it))
            .is_some_and(|it| !builder.uses(it.body, it.parameters[0]))
    }

    fn selection(&mut self, family: Key, used: Use) -> ExprId {
        let families = &self.link.module.core.families;
        let declared = families
            .iter()
            .find(|it| it.key == family)
            .expect("a selector's type is in the summary");
        let mut arguments = self.operands(used.operands);
        let mut selected = arguments.remove(0);
        if !declared.newtype {
            let mut alternatives = Vec::new();
            for (index, constructor) in declared.constructors.iter().enumerate() {
                let Some(position) = constructor.selectors.iter().position(|&it| it == used.key)
                else {
                    continue;
                };
                let fields: Vec<_> =
                    constructor.strict.iter().map(|_| self.link.builder.variable()).collect();
                let body = self
                    .emit(Expr::Var(fields[fields.len() - constructor.selectors.len() + position]));
                alternatives.push(Alternative {
                    test: Test::Constructor(self.link.constructor(family, index)),
                    fields,
                    body,
                });
            }
            let (binder, record) = self.fresh();
            let default = (alternatives.len() < declared.constructors.len()).then(|| {
                let subject = self
                    .described(used.operands.first())
                    .unwrap_or_else(|| "the record".to_owned());
                let needs = format!("{subject} to have the field `{}`", used.name);
                let throw = self.throw(used.span.cloned(), used.name, Some(needs), Listing::Always);
                self.link.builder.apply(throw, &[record], None)
            });
            selected = self.link.builder.case(selected, binder, alternatives, default);
        }
        self.link.builder.apply(selected, &arguments, None)
    }
}
