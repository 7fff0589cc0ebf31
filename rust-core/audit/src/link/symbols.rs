//! What each top-level variable stands for: a definition, a contract, or only a type.

use std::rc::Rc;

use airtight_wire::summary::{Key, Node, NodeId, Role, Symbol, Type};
use rustc_hash::FxHashMap;

use super::families::family;
use super::modules::{Home, Module, Modules, Qualified, qualified};
use super::signature::{self, parameters};
use super::wrappers::Wrappers;
use crate::contracts::{Contract, Contracts};
use crate::program::{Builder, CodeId, FamilyId, Instance, Kind};

/// How many names of one dictionary are looked through.
const MAX_ALIASES: usize = 32;

#[derive(Clone)]
pub enum Target {
    Plain(CodeId),
    /// It takes a `Throw` first. See Note [Partial methods].
    PartialMethod(CodeId),
    /// It always throws, once it has this many arguments.
    Wrapper(CodeId, usize),
    /// With each of its first arguments, whether the contract takes it. A call stack is left out.
    Function(Contract, Rc<[bool]>),
    /// A partial function that this version of its library gives another type than its contract's.
    Unfamiliar(CodeId),
    Method(Contract),
    Selector(Key),
}

#[derive(Clone, Copy)]
pub struct Definition {
    /// What a use refers to, which for an instance is not what the binding defines.
    pub code: CodeId,
    pub body: CodeId,
    pub takes_throw: bool,
}

#[derive(Default)]
pub struct Symbols<'s> {
    pub definitions: FxHashMap<Home, Definition>,
    targets: FxHashMap<Home, Target>,
    imports: FxHashMap<Qualified<'s>, Target>,
    wrappers: Wrappers,
}

pub fn constraints(symbol: &Symbol) -> &[Type] {
    let all = symbol.ty.as_ref().map_or(&[][..], |it| parameters(it).0);
    &all[..all.iter().take_while(|it| matches!(it, Type::Constraint(_))).count()]
}

impl<'s> Symbols<'s> {
    pub fn declare(builder: &mut Builder, contracts: &Contracts, modules: &Modules<'s>) -> Self {
        let mut symbols = Self::default();
        for module in &modules.all {
            for &(key, _) in &module.core.bindings {
                let (name, symbol) = (&module.name(key).text, module.symbol(key));
                let body = builder.declare(name);
                let code = match symbol.role {
                    Role::Instance(class, _) => {
                        let instance = Instance {
                            class: family(builder, modules, module, class),
                            head: None,
                            body: Some(body),
                        };
                        builder.code(name, constraints(symbol).len(), Kind::Instance(instance))
                    }
                    _ => body,
                };
                let takes_throw = name
                    .strip_prefix("$c")
                    .is_some_and(|it| contracts.partial_method(it).is_some());
                symbols
                    .definitions
                    .insert((module.index, key), Definition { code, body, takes_throw });
            }
        }
        symbols
    }

    pub fn target(
        &mut self,
        builder: &mut Builder,
        contracts: &Contracts,
        modules: &Modules<'s>,
        module: &Module<'s>,
        key: Key,
    ) -> Target {
        if let Some(known) = self.targets.get(&(module.index, key)) {
            return known.clone();
        }
        let (name, symbol) = (module.name(key), module.symbol(key));
        let target = match (&symbol.role, &modules.homes(module, key)[..]) {
            (&Role::Selector(family), _) => Target::Selector(family),
            (&Role::Method(class, position), _) => {
                let class = family(builder, modules, module, class);
                let listed = contracts.method(class, &name.text).cloned();
                listed.map_or(Target::Plain(builder[class].members[position].0), Target::Method)
            }
            (_, &[home]) => {
                let Definition { code, takes_throw, .. } = self.definitions[&home];
                match self.wrappers.arity(modules, home) {
                    _ if takes_throw => Target::PartialMethod(code),
                    Some(arity) if !name.text.starts_with('$') && !name.module.is_empty() => {
                        Target::Wrapper(code, arity)
                    }
                    _ => Target::Plain(code),
                }
            }
            (_, []) => self
                .imports
                .entry(qualified(name))
                .or_insert_with(|| import(builder, contracts, modules, module, symbol))
                .clone(),
            _ => Target::Plain(builder.declare(&name.text)),
        };
        self.targets.insert((module.index, key), target.clone());
        target
    }
}

fn import<'s>(
    builder: &mut Builder,
    contracts: &Contracts,
    modules: &Modules<'s>,
    module: &Module<'s>,
    symbol: &Symbol,
) -> Target {
    let name = module.name(symbol.key);
    if let Role::Instance(class, _) = symbol.role {
        let (class, head) =
            (family(builder, modules, module, class), head(builder, modules, module, symbol));
        let instance = Kind::Instance(Instance { class, head, body: None });
        return Target::Plain(builder.code(&name.text, constraints(symbol).len(), instance));
    }
    let is_stack = |it: &Type| {
        let Type::Constraint(inner) = it else { return false };
        matches!(**inner, Type::Applied(class, _) if module.name(class).text == "IP")
    };
    let taken: Rc<[_]> = constraints(symbol).iter().map(|it| !is_stack(it)).collect();
    let library = modules.library(name).map(|it| it.1);
    let contract = library.and_then(|it| contracts.function(it, &name.text));
    let fits = |it: &&Contract| it.dictionaries() == taken.iter().filter(|&&it| it).count();
    if let Some(contract) = contract.filter(fits).filter(|it| !it.is_for_running) {
        return Target::Function(contract.clone(), taken);
    }
    if let Some(method) =
        library.and(name.text.strip_prefix("$dm")).and_then(|it| contracts.partial_method(it))
        && let Kind::Method(crate::program::Method { fallback: Some(code), .. }) =
            builder[method.code].kind
    {
        return Target::Function(Contract { code, ..method.clone() }, taken);
    }
    let signature = symbol
        .ty
        .as_ref()
        .map(|it| signature::of(modules, module, contracts, name, it))
        .unwrap_or_default();
    let code =
        builder.code(&name.text, signature.parameters.len(), Kind::Import(Rc::new(signature)));
    builder.code_mut(code).exact =
        contract.filter(fits).filter(|_| !taken.contains(&false)).map(|it| it.code);
    if contract.is_some_and(|it| it.failure.is_some()) {
        Target::Unfamiliar(code)
    } else {
        Target::Plain(code)
    }
}

/// The type constructor that a library's instance is for.
fn head<'s>(
    builder: &mut Builder,
    modules: &Modules<'s>,
    module: &Module<'s>,
    instance: &Symbol,
) -> Option<FamilyId> {
    let Role::Instance(_, types) = &instance.role else { return None };
    let &Type::Applied(key, _) = modules.library(module.name(instance.key)).and(types.last())?
    else {
        return None;
    };
    // A `SomeException` and its like carry instances that may be the program's own.
    (!module.name(key).text.starts_with("Some")).then(|| family(builder, modules, module, key))
}

/// The type of a dictionary, if it can be seen to be a library's.
pub fn static_head<'s>(
    builder: &mut Builder,
    modules: &Modules<'s>,
    module: &Module<'s>,
    mut node: NodeId,
) -> Option<FamilyId> {
    for _ in 0..MAX_ALIASES {
        node = match *module.node(node) {
            Node::Global(key, _) if matches!(module.symbol(key).role, Role::Instance(..)) => {
                return head(builder, modules, module, module.symbol(key));
            }
            Node::Global(key, _) | Node::Local(key) => module.value(key)?,
            Node::Apply(function, ref arguments) => match modules.library_name(module, function) {
                Some((_, name)) if name.starts_with("$p") => arguments[0].0,
                _ => function,
            },
            _ => return None,
        };
    }
    None
}
