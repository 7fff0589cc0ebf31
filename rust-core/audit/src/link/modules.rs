//! The summaries, with their tables made searchable and their names joined up.

use std::path::{Component, Path};

use airtight_wire::report::Span;
use airtight_wire::summary::{Core, Key, Location, Name, Node, NodeId, Summary, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// The packages whose functions and instances the contracts speak of.
const LIBRARIES: [&str; 14] = [
    "array",
    "base",
    "bytestring",
    "containers",
    "deepseq",
    "ghc-bignum",
    "ghc-internal",
    "ghc-prim",
    "hashable",
    "mtl",
    "text",
    "transformers",
    "unordered-containers",
    "vector",
];

/// Modules that a later version of their package has renamed, by the name that contracts use.
const MOVED: [(&str, &str); 6] = [
    ("Data.Bits", "Bits"),
    ("Data.ByteString.Internal.Type", "Data.ByteString.Internal"),
    ("Data.Maybe.Base", "Maybe"),
    ("Tuple.Prim", "Tuple"),
    ("Bignum.Integer", "Num.Integer"),
    ("Bignum.Natural", "Num.Natural"),
];

/// A top-level binding: the position of its module, and its key there.
pub type Home = (usize, Key);
/// A unit, a module, and a name in it.
pub type Qualified<'s> = (&'s str, &'s str, &'s str);

pub fn qualified(name: &Name) -> Qualified<'_> {
    (&name.unit, &name.module, &name.text)
}

pub struct Module<'s> {
    pub index: usize,
    pub core: &'s Core,
    source: &'s str,
    names: FxHashMap<Key, &'s Name>,
    symbols: FxHashMap<Key, &'s Symbol>,
    top_level: FxHashMap<Key, NodeId>,
    lets: FxHashMap<Key, NodeId>,
    pub local_uses: FxHashMap<NodeId, Location>,
}

impl<'s> Module<'s> {
    fn new(index: usize, summary: &'s Summary) -> Self {
        let core = &summary.core;
        let bound =
            |node: &'s Node| if let Node::Let(_, bindings, _) = node { &bindings[..] } else { &[] };
        Self {
            index,
            core,
            source: &summary.file,
            names: core.names.iter().map(|it| (it.key, it)).collect(),
            symbols: core.symbols.iter().map(|it| (it.key, it)).collect(),
            top_level: core.bindings.iter().copied().collect(),
            lets: core.nodes.iter().flat_map(bound).copied().collect(),
            local_uses: core.local_uses.iter().copied().collect(),
        }
    }

    pub fn name(&self, key: Key) -> &'s Name {
        self.names[&key]
    }

    /// None for a variable that GHC made up.
    pub fn spelling(&self, key: Key) -> Option<&'s str> {
        self.names.get(&key).map(|it| &*it.text)
    }

    pub fn symbol(&self, key: Key) -> &'s Symbol {
        self.symbols[&key]
    }

    pub fn node(&self, id: NodeId) -> &'s Node {
        &self.core.nodes[id]
    }

    /// What a variable of this module is bound to, at the top or by a `let`.
    pub fn value(&self, key: Key) -> Option<NodeId> {
        self.top_level.get(&key).or_else(|| self.lets.get(&key)).copied()
    }

    pub fn span(&self, [file, line, column, end_line, end_column]: Location) -> Span {
        Span { file: self.core.files[file as usize].clone(), line, column, end_line, end_column }
    }

    /// A span from one of GHC's messages, which tidy the file's name, with that name as it was given.
    pub fn restore(&self, span: Span) -> Span {
        let tidy = |path| Path::new(path).components().filter(|it| *it != Component::CurDir);
        let mut given = self.core.files.iter().map(String::as_str).chain([self.source]);
        let file = given.find(|&it| tidy(it).eq(tidy(&span.file))).unwrap_or(&span.file);
        Span { file: file.to_owned(), ..span }
    }
}

pub struct Modules<'s> {
    pub all: Vec<Module<'s>>,
    /// Record fields can share a name with each other and with a function.
    homes: FxHashMap<Qualified<'s>, Vec<Home>>,
    own_units: FxHashSet<&'s str>,
}

impl<'s> Modules<'s> {
    pub fn new(summaries: &'s [Summary]) -> Self {
        let all: Vec<_> =
            summaries.iter().enumerate().map(|(index, it)| Module::new(index, it)).collect();
        let mut homes = FxHashMap::<_, Vec<_>>::default();
        for module in &all {
            for &(key, _) in &module.core.bindings {
                if !module.name(key).module.is_empty() {
                    homes.entry(qualified(module.name(key))).or_default().push((module.index, key));
                }
            }
        }
        Self { all, homes, own_units: summaries.iter().map(|it| &*it.core.unit).collect() }
    }

    /// Each binding of the program that a module could mean by this key.
    pub fn homes(&self, module: &Module, key: Key) -> Vec<Home> {
        match module.top_level.contains_key(&key) {
            true => vec![(module.index, key)],
            false => self.homes.get(&qualified(module.name(key))).cloned().unwrap_or_default(),
        }
    }

    /// The package and the module of a name from a library, spelt the same with every compiler.
    pub fn library(&self, name: &'s Name) -> Option<(&'s str, &'s str)> {
        let versioned = |(at, _): &(usize, &str)| {
            name.unit[at + 1..].starts_with(|it: char| it.is_ascii_digit())
        };
        let package = name
            .unit
            .match_indices('-')
            .find(versioned)
            .map_or(&*name.unit, |it| &name.unit[..it.0]);
        if !LIBRARIES.contains(&package) || self.own_units.contains(&*name.unit) {
            return None;
        }
        let module = ["GHC.Internal.", "GHC."].iter().find_map(|it| name.module.strip_prefix(it));
        let module = module.unwrap_or(&name.module);
        Some((package, MOVED.iter().find(|it| it.0 == module).map_or(module, |it| it.1)))
    }

    /// Such as "Base.map", if the node is a use of a library's variable.
    pub fn library_name(&self, module: &Module<'s>, node: NodeId) -> Option<(&'s str, &'s str)> {
        let &Node::Global(key, _) = module.node(node) else { return None };
        let name = module.name(key);
        Some((self.library(name)?.1, &name.text))
    }

    /// What the whole program calls a type or a class, and whether it is a library's.
    pub fn family_name(&self, name: &'s Name) -> (String, bool) {
        let Some((package, module)) = self.library(name) else {
            return (format!("{}:{}.{}", name.unit, name.module, name.text), false);
        };
        let built_in = match &*name.text {
            _ if package != "ghc-prim" => None,
            "[]" | "List" => Some("Types.List"),
            "()" | "Unit" => Some("Tuple0"),
            "(,)" | "Tuple2" => Some("Tuple2"),
            "(,,)" | "Tuple3" => Some("Tuple3"),
            "(#,#)" | "Tuple2#" => Some("Unboxed2"),
            _ => None,
        };
        (built_in.map_or_else(|| format!("{module}.{}", name.text), String::from), true)
    }
}
