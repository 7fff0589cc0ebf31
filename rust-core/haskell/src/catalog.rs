//! What GHC has said about names, fetched when first needed.

use std::rc::Rc;

use airtight_logic::{Precision, Sort, Width};
use airtight_wire::{
    self as wire, Con, Description, Fragment, Handle, Host, Key, Member, Origin, Question, Shape,
};
use rustc_hash::FxHashMap;

use crate::line::Line;
use crate::model::Model;

/// A top-level variable.
pub struct Symbol {
    /// What the host says of it.
    pub wire: wire::Symbol,
    /// The tables give it a meaning.
    pub(crate) known: bool,
}

/// A type constructor or a pattern synonym, with its constructors.
pub struct Family {
    /// Without its module.
    pub name: String,
    /// Its module, if that belongs to one of GHC's standard packages.
    pub standard: Option<String>,
    /// How it was declared.
    pub shape: Shape,
    /// In the order of their declaration.
    pub constructors: Vec<wire::Constructor>,
    /// Present if its values are numbers or characters.
    pub sort: Option<Sort>,
    /// See Note \[Models\].
    pub model: Option<Model>,
    /// It has constructors, and none has a field.
    pub enumeration: bool,
    /// Some constructor brings constraints.
    pub constrained: bool,
}

/// Which names the evaluator's tables hold.
pub struct Tables {
    pub has_function: fn(&wire::Symbol) -> bool,
    pub model: fn(&Origin, &str) -> Option<Model>,
}

/// Asks the host about names and places, and remembers what is asked often.
pub struct Catalog<'h> {
    pub(crate) line: Line<'h>,
    tables: Tables,
    builtins: wire::Builtins,
    word_bits: u8,
    symbols: FxHashMap<Key, Rc<Symbol>>,
    families: FxHashMap<Key, Rc<Family>>,
    fragments: FxHashMap<Handle, Rc<Fragment>>,
    classes: FxHashMap<String, Key>,
    literals: FxHashMap<String, Handle>,
}

impl Family {
    /// Whether it is `Ratio`, whose constructor is hidden.
    pub fn is_ratio(&self) -> bool {
        self.standard.is_some() && self.name == "Ratio"
    }

    /// A constructor such as `I#`, which is looked through.
    pub fn is_box(&self) -> bool {
        self.sort.is_some() && self.constructors.len() == 1
    }

    /// How many fields one of its constructors has.
    pub fn arity(&self, con: Con) -> usize {
        self.constructors[con.index as usize].strict.len()
    }
}

impl<'h> Catalog<'h> {
    pub(crate) fn new(host: &'h mut dyn Host, request: &wire::Request, tables: Tables) -> Self {
        let (symbols, families, classes, literals) = Default::default();
        Self {
            line: Line::new(host),
            tables,
            builtins: request.builtins,
            word_bits: request.word_bits,
            fragments: request.fragments.iter().cloned().collect(),
            symbols,
            families,
            classes,
            literals,
        }
    }

    /// The handle under which a type-level literal first came, so that equal ones are one type.
    pub(crate) fn type_literal(&mut self, text: &str, handle: Handle) -> Handle {
        *self.literals.entry(text.to_owned()).or_insert(handle)
    }

    /// Asks the host something that it must refuse, which is a fault.
    pub fn provoke_host(&mut self) {
        self.line.ask(Question::Fragment, &[-1])
    }

    /// The variable with this key. The host is asked once.
    pub fn symbol(&mut self, key: Key) -> Rc<Symbol> {
        if let Some(symbol) = self.symbols.get(&key) {
            return symbol.clone();
        }
        let wire: wire::Symbol = self.line.ask(Question::Symbol, &[key]);
        let known = (self.tables.has_function)(&wire);
        if known {
            self.classes.extend(wire.classes.iter().cloned());
        }
        let symbol = Rc::new(Symbol { wire, known });
        self.symbols.insert(key, symbol.clone());
        symbol
    }

    /// A standard class, once a known function that mentions it has been met.
    pub fn class(&self, name: &str) -> Option<Key> {
        match name {
            "Eq" => Some(self.builtins.eq),
            "Ord" => Some(self.builtins.ord),
            _ => self.classes.get(name).copied(),
        }
    }

    /// The type constructor or synonym with this key. The host is asked once.
    pub fn family(&mut self, key: Key) -> Rc<Family> {
        if let Some(family) = self.families.get(&key) {
            return family.clone();
        }
        let wire::Family { name, standard, shape, constructors, origin } =
            Model::of(key).map_or_else(|| self.line.ask(Question::Family, &[key]), Model::family);
        let model = origin.and_then(|it| (self.tables.model)(&it, &name));
        let family = Rc::new(Family {
            model,
            sort: standard.as_ref().and_then(|_| sort_named(&name, self.word_bits)),
            enumeration: !constructors.is_empty()
                && constructors.iter().all(|it| it.strict.is_empty()),
            constrained: constructors.iter().any(|it| it.constrained),
            name,
            standard,
            shape: if model.is_some() && shape == Shape::Newtype { Shape::Abstract } else { shape },
            constructors,
        });
        self.families.insert(key, family.clone());
        family
    }

    /// The term or type behind a handle. The host is asked once.
    pub fn fragment(&mut self, handle: Handle) -> Rc<Fragment> {
        let line = &mut self.line;
        let fetch = || Rc::new(line.ask(Question::Fragment, &[handle.into()]));
        self.fragments.entry(handle).or_insert_with(fetch).clone()
    }

    /// The position and the text of a type or a piece of source.
    pub fn describe(&mut self, handle: Handle) -> Description {
        self.line.ask(Question::Describe, &[handle.into()])
    }

    /// The constructor's name as the module would have to write it.
    pub fn constructor_name(&mut self, con: Con) -> String {
        self.line.ask(Question::Name, &[con.family, con.index.into()])
    }

    /// How the module can write the imported things of this name.
    pub fn in_scope(&mut self, name: &str) -> wire::Scope {
        self.line.ask(Question::Scope, &name.chars().map(|it| it as i64).collect::<Vec<_>>())
    }

    /// The `COMPLETE` pragmas that apply to a type.
    pub fn complete_sets(&mut self, ty: Handle) -> Vec<Vec<Member>> {
        self.line.ask(Question::Complete, &[ty.into()])
    }
}

/// The sort of the standard type with this name.
pub fn sort_named(name: &str, word_bits: u8) -> Option<Sort> {
    let machine = |bits: &str, signed| {
        let bits = if bits.is_empty() { word_bits } else { bits.parse().ok()? };
        matches!(bits, 8 | 16 | 32 | 64).then_some(Sort::Machine(Width { bits, signed }))
    };
    match name.strip_suffix('#').unwrap_or(name) {
        "Integer" => Some(Sort::Integer),
        "Natural" => Some(Sort::Natural),
        "Char" => Some(Sort::Char),
        "Float" => Some(Sort::Float(Precision::Single)),
        "Double" => Some(Sort::Float(Precision::Double)),
        name => match name.strip_prefix("Int") {
            Some(bits) => machine(bits, true),
            None => machine(name.strip_prefix("Word")?, false),
        },
    }
}
