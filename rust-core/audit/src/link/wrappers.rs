//! The program's own names for `error`, such as `panic message = error ("bug: " ++ message)`.

use airtight_wire::summary::{Key, Node, NodeId};
use rustc_hash::FxHashMap;

use super::modules::{Home, Module, Modules};
use super::signature::parameters;

#[derive(Default)]
pub struct Wrappers(FxHashMap<Home, Option<usize>>);

impl Wrappers {
    /// How many arguments a binding takes before it throws, if it never does anything else.
    pub fn arity(&mut self, modules: &Modules, home: Home) -> Option<usize> {
        if let Some(&known) = self.0.get(&home) {
            return known;
        }
        self.0.insert(home, None);
        let module = &modules.all[home.0];
        let arity = self.throws_after(modules, module, module.value(home.1)?);
        self.0.insert(home, arity);
        arity
    }

    fn throws_after<'s>(
        &mut self,
        modules: &Modules<'s>,
        module: &Module<'s>,
        node: NodeId,
    ) -> Option<usize> {
        match module.node(node) {
            Node::Lambda(keys, body) => {
                Some(keys.len() + self.throws_after(modules, module, *body)?)
            }
            Node::Let(_, bindings, body) => {
                // How GHC binds a function that has no signature.
                let named = bindings
                    .iter()
                    .find(|it| matches!(module.node(*body), Node::Local(key) if *key == it.0));
                self.throws_after(modules, module, named.map_or(*body, |it| it.1))
            }
            Node::Apply(function, arguments) => match modules.library_name(module, *function) {
                Some(("Base", "$")) => Some(
                    self.throws_after(modules, module, arguments[0].0)?
                        .saturating_sub(arguments.len() - 1),
                ),
                Some(("Base", ".")) if arguments.len() > 1 => Some(
                    self.throws_after(modules, module, arguments[0].0)?
                        .max(1)
                        .saturating_sub(arguments.len() - 2),
                ),
                _ => Some(
                    self.throws_after(modules, module, *function)?.saturating_sub(arguments.len()),
                ),
            },
            &Node::Global(key, location) => match modules.library_name(module, node) {
                Some(
                    ("Err", "error" | "errorWithoutStackTrace" | "undefined")
                    | ("Exception", "throw"),
                ) => Some(
                    parameters(module.symbol(key).ty.as_ref().filter(|_| location.is_some())?)
                        .0
                        .len(),
                ),
                _ => self.of_variable(modules, module, key),
            },
            _ => None,
        }
    }

    pub fn of_variable(&mut self, modules: &Modules, module: &Module, key: Key) -> Option<usize> {
        let [home] = modules.homes(module, key)[..] else { return None };
        self.arity(modules, home)
    }
}
