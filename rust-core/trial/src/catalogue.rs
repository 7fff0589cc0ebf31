//! What outside code can name in a program, read from its summaries.

use airtight_wire::summary::{Family, Key, Name, Role, Space, Summary, Type};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::library::{Function, LIBRARY};
use crate::types::{Bindings, Head, Instance, Instances, Signature, Ty};

const BASE: [&str; 4] = ["base", "ghc-prim", "ghc-internal", "ghc-bignum"];

/// A module, and a name that it defines.
pub type Home = (String, String);

/// An exported function, or a library's method at one of the program's instances.
pub struct Export {
    /// The module to import.
    pub module: String,
    pub name: String,
    /// For a method, that of the instance.
    pub home: Home,
    pub function: Function,
    pub is_method: bool,
}

impl Export {
    /// As `--entry` names it.
    pub fn is_called(&self, name: &str) -> bool {
        name == self.home.1 || name == format!("{}.{}", self.home.0, self.home.1)
    }
}

#[derive(Default)]
pub struct Catalogue {
    pub exports: Vec<Export>,
    /// The exported constructors of each type, and whether that is all of them.
    pub constructors: FxHashMap<String, (Vec<Function>, bool)>,
    pub instances: Instances,
    /// Each exported name, as `Module.name` in the first module to export it, by where it is defined.
    qualified: FxHashMap<(Home, Space), String>,
    /// What each module exports, qualified in that way, and bare.
    pub scopes: FxHashMap<String, FxHashMap<String, String>>,
    /// The same for types that the driver can name, although outside code may not.
    internal: FxHashMap<String, String>,
}

/// One summary, with its tables made searchable.
pub struct Reader<'s> {
    pub summary: &'s Summary,
    names: FxHashMap<Key, &'s Name>,
}

impl<'s> Reader<'s> {
    pub fn new(summary: &'s Summary) -> Self {
        Self { summary, names: summary.core.names.iter().map(|it| (it.key, it)).collect() }
    }

    pub fn home(&self, key: Key) -> Home {
        let name = self.names[&key];
        let module = if name.module.is_empty() { &self.summary.module } else { &name.module };
        (module.clone(), name.text.clone())
    }

    fn type_name(&self, key: Key) -> String {
        let Name { unit, module, text, .. } = self.names[&key];
        let whole = format!("{module}.{text}");
        let package = unit.trim_end_matches(|it: char| !it.is_alphabetic());
        if *unit == self.summary.core.unit {
            format!(":{whole}")
        } else if !BASE.contains(&package) {
            LIBRARY.defined.get(&*whole).map_or(whole, |it| (*it).to_owned())
        } else {
            match &**text {
                "[]" => "List".to_owned(),
                "()" | "Unit" => "Tuple0".to_owned(),
                "FUN" => "->".to_owned(),
                tuple if tuple.starts_with("(,") => format!("Tuple{}", tuple.len() - 1),
                plain => plain.to_owned(),
            }
        }
    }

    fn ty(&self, ty: &Type) -> Ty {
        let all = |types: &[Type]| types.iter().map(|it| self.ty(it)).collect::<Vec<_>>();
        match ty {
            Type::Variable(key) => Ty::variable(*key),
            Type::Higher(key, arguments) => {
                Ty { head: Head::Variable(*key), arguments: all(arguments) }
            }
            Type::Applied(key, arguments) => Ty::named(&self.type_name(*key), all(arguments)),
            Type::Function(parameters, result) => Ty::function(&all(parameters), self.ty(result)),
            Type::Constraint(_) | Type::Other(_) => Ty::named("?", Vec::new()),
        }
    }

    fn signature(&self, ty: &Type) -> Signature {
        let (all, result) = if let Type::Function(all, result) = ty {
            (&all[..], &**result)
        } else {
            (&[][..], ty)
        };
        let (mut context, mut parameters) = (Vec::new(), Vec::new());
        for parameter in all {
            match parameter {
                Type::Constraint(inner) => context.push(self.ty(inner)),
                other => parameters.push(self.ty(other)),
            }
        }
        // GHC supplies a call stack by itself.
        context.retain(|it| !(it.name() == "IP" && it.any(&|it| it.name() == "CallStack")));
        Signature { context, parameters, result: self.ty(result) }
    }

    /// A method that nothing uses has no symbol, but is a field of its class's dictionary.
    fn methods(&self, class: &Family) -> Vec<(Home, Signature)> {
        let (Some(members), [dictionary]) = (&class.members, &class.constructors[..]) else {
            return Vec::new();
        };
        let Type::Function(fields, result) = &dictionary.ty else { return Vec::new() };
        let method = |((key, _), field): (&(Key, _), _)| {
            let mut signature = self.signature(field);
            signature.context.push(self.ty(result));
            (self.home(*key), signature)
        };
        members.iter().zip(fields).map(method).collect()
    }
}

/// As the source has it, and not as GHC calls the selector of a duplicate field.
fn source_name(text: &str) -> &str {
    text.strip_prefix("$sel:").and_then(|it| it.split(':').next()).unwrap_or(text)
}

pub fn is_operator(name: &str) -> bool {
    !name.starts_with(|it: char| it.is_alphabetic() || it == '_')
}

impl Catalogue {
    pub fn new(readers: &[Reader], entry_modules: &[&Reader]) -> Self {
        let mut all = Self::default();
        let mut exported = IndexMap::new();
        for reader in entry_modules {
            let module = &reader.summary.module;
            for &key in &reader.summary.core.exports {
                let (home, space) = (reader.home(key), reader.names[&key].space);
                let name = source_name(&home.1).to_owned();
                let known = all.qualified.entry((home.clone(), space));
                let qualified = known.or_insert_with(|| format!("{module}.{name}")).clone();
                all.scopes.entry(module.clone()).or_default().insert(qualified, name.clone());
                if space != Space::Type {
                    exported.entry((home, space)).or_insert((module.clone(), name));
                }
            }
        }
        LIBRARY.instances.iter().for_each(|it| all.instances.add(it.clone()));
        let mut signatures = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for reader in readers {
            let core = &reader.summary.core;
            for family in &core.families {
                signatures.extend(
                    reader
                        .methods(family)
                        .into_iter()
                        .filter(|it| !it.1.whole().any(&|it| it.name() == "?")),
                );
                if family.members.is_none() && seen.insert(reader.home(family.key)) {
                    all.add_constructors(reader, family);
                }
            }
            for &key in core.exports.iter().filter(|it| reader.names[it].space == Space::Type) {
                let written = format!("{}.{}", reader.summary.module, reader.names[&key].text);
                all.internal.entry(reader.type_name(key)).or_insert(written);
            }
            for symbol in &core.symbols {
                let Some(signature) = symbol.ty.as_ref().map(|it| reader.signature(it)) else {
                    continue;
                };
                if let Role::Instance(..) = symbol.role {
                    all.instances
                        .add(Instance { context: signature.context, head: signature.result });
                } else {
                    signatures.insert(reader.home(symbol.key), signature);
                }
            }
        }
        let mut instances = std::mem::take(&mut all.instances);
        let is_hidden = |it: &Ty| it.is_own() && all.public_type(it.name()).is_none();
        instances.demote(|head| head.arguments.iter().any(|it| it.any(&is_hidden)));
        all.instances = instances;
        let own: FxHashSet<_> = readers.iter().map(|it| &it.summary.module).collect();
        for ((home, space), (module, name)) in exported {
            // A pattern synonym that can be an expression has a builder.
            let home = if space == Space::Value {
                home.clone()
            } else {
                (home.0, format!("$b{}", home.1))
            };
            if let Some(signature) = signatures.get(&home).filter(|_| own.contains(&home.0)) {
                let function = Function {
                    code: prefix(&format!("{module}.{name}"), &name),
                    written: None,
                    signature: signature.clone(),
                };
                all.exports.push(Export { module, name, home, function, is_method: false });
            }
        }
        if let Some(first) = entry_modules.first() {
            readers.iter().for_each(|it| all.add_methods(it, &first.summary.module));
        }
        all
    }

    fn add_constructors(&mut self, reader: &Reader, family: &Family) {
        for constructor in &family.constructors {
            let (home, signature) =
                (reader.home(constructor.key), reader.signature(&constructor.ty));
            let qualified = self.qualified.get(&(home.clone(), Space::Constructor));
            let known = self.constructors.entry(signature.result.name().to_owned());
            let (functions, is_all) = known.or_insert((Vec::new(), true));
            *is_all &= qualified.is_some();
            functions.extend(qualified.map(|it| Function {
                code: prefix(it, &home.1),
                written: None,
                signature,
            }));
        }
    }

    fn add_methods(&mut self, reader: &Reader, fallback: &str) {
        let core = &reader.summary.core;
        for symbol in core.symbols.iter().filter(|it| core.instances.contains(&it.key)) {
            let Some(instance) = symbol.ty.as_ref().map(|it| reader.signature(it)) else {
                continue;
            };
            let Some(own) = instance.result.arguments.last() else { continue };
            let Some(written) = self.public_type(own.name()) else { continue };
            let module = self
                .scopes
                .iter()
                .filter(|it| it.1.contains_key(&written) && written.starts_with(it.0))
                .map(|it| it.0)
                .max();
            let module = module.map_or(fallback, |it| it).to_owned();
            for method in &LIBRARY.methods {
                let (mut bindings, general) = (Bindings::default(), &method.signature);
                if !bindings.unify(&general.context[0], &instance.result) {
                    continue;
                }
                let all = |types: &[Ty]| types.iter().map(|it| bindings.apply(it)).collect();
                let (context, parameters) = (all(&general.context), all(&general.parameters));
                let signature =
                    Signature { context, parameters, result: bindings.apply(&general.result) };
                let class = instance.result.name();
                self.exports.push(Export {
                    module: module.clone(),
                    name: format!(
                        "instance {class} {}",
                        own.name().rsplit('.').next().unwrap_or_default()
                    ),
                    home: reader.home(symbol.key),
                    function: Function { signature, ..method.clone() },
                    is_method: true,
                });
            }
        }
    }

    fn public_type(&self, name: &str) -> Option<String> {
        let (module, text) = name.strip_prefix(':')?.rsplit_once('.')?;
        self.qualified.get(&((module.to_owned(), text.to_owned()), Space::Type)).cloned()
    }

    /// In Haskell, with `_` for what has no name.
    pub fn write_type(&self, ty: &Ty) -> String {
        let parts: Vec<_> = ty.arguments.iter().map(|it| self.write_type(it)).collect();
        let head = match (ty.name(), &parts[..]) {
            ("List", [only]) if only == "Prelude.Char" => return "Prelude.String".to_owned(),
            ("List", [only]) => return format!("[{only}]"),
            ("List", _) => Some("[]".to_owned()),
            ("->", [from, to]) => {
                let is_function = ty.arguments[1].name() == "->" && to.starts_with('(');
                let to = if is_function { &to[1..to.len() - 1] } else { to };
                return format!("({from} -> {to})");
            }
            (name, _) if name == format!("Tuple{}", parts.len()) => {
                return format!("({})", parts.join(", "));
            }
            (name, _) => (LIBRARY.written.get(name).map(|it| (*it).to_owned()))
                .or_else(|| self.public_type(name))
                .or_else(|| self.internal.get(name).cloned())
                .filter(|it| it.ends_with(|it: char| it.is_alphanumeric() || "_'#".contains(it))),
        };
        match head {
            None => "_".to_owned(),
            Some(head) if parts.is_empty() => head,
            Some(head) => format!("({head} {})", parts.join(" ")),
        }
    }
}

fn prefix(qualified: &str, name: &str) -> String {
    if is_operator(name) { format!("({qualified})") } else { qualified.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arrow_that_lacks_an_argument_is_left_to_ghc() {
        let int = Ty::named("Int", Vec::new());
        let ty = Ty::function(std::slice::from_ref(&int), Ty::named("->", vec![int.clone()]));
        assert_eq!(Catalogue::default().write_type(&ty), "(Prelude.Int -> _)");
    }
}
