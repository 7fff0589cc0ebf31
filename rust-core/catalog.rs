//! What GHC has said about names and types, fetched when first needed.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::abi::{Question, TypeWord};
use crate::eval::{Known, Model, library};
use crate::fault;
use crate::logic::Sort;
use crate::stack::deep;
use crate::term::{Node, Term};
use crate::wire::{self, Con, Description, Fragment, Handle, Key, Member, Provenance, Shape};
use crate::world::World;

pub struct Symbol {
    pub wire: wire::Symbol,
    pub known: Option<&'static Known>,
}

/// A type constructor or a pattern synonym, with its constructors.
pub struct Family {
    pub name: String,
    pub standard: Option<String>,
    pub shape: Shape,
    pub constructors: Vec<wire::Constructor>,
    pub sort: Option<Sort>,
    /// See Note [Models].
    pub model: Option<Model>,
    /// It has constructors, and none has a field.
    pub enumeration: bool,
    /// Some constructor brings constraints.
    pub constrained: bool,
}

pub struct Signature {
    pub universals: Vec<Term>,
    /// Each with its kind.
    pub existentials: Vec<(Term, Term)>,
    /// Where each is among the arguments when the constructor is applied.
    pub positions: Vec<Option<usize>>,
    pub constraints: Vec<Term>,
    pub fields: Vec<Term>,
}

#[derive(Default)]
pub struct Catalog {
    symbols: FxHashMap<Key, Rc<Symbol>>,
    families: FxHashMap<Key, Rc<Family>>,
    signatures: FxHashMap<Key, Rc<[Signature]>>,
    fragments: FxHashMap<Handle, Rc<Fragment>>,
    classes: FxHashMap<String, Key>,
    instances: FxHashMap<(Key, Term), Provenance>,
    consistent: FxHashMap<Vec<Term>, bool>,
    normal: FxHashMap<Vec<Term>, Term>,
    /// The kind of each skolem.
    pub kinds: FxHashMap<Term, Term>,
    /// The handle under which each type-level literal first came, and its text.
    pub literals: FxHashMap<String, Handle>,
}

impl Catalog {
    pub fn new(request: &wire::Request) -> Self {
        Self { fragments: request.fragments.iter().cloned().collect(), ..Self::default() }
    }
}

impl Family {
    /// A constructor such as `I#`, which is looked through.
    pub fn is_box(&self) -> bool {
        self.sort.is_some() && self.constructors.len() == 1
    }

    pub fn arity(&self, con: Con) -> usize {
        self.constructors[con.index as usize].strict.len()
    }
}

impl World<'_> {
    pub fn symbol(&mut self, key: Key) -> Rc<Symbol> {
        if let Some(symbol) = self.catalog.symbols.get(&key) {
            return symbol.clone();
        }
        let wire: wire::Symbol = self.line.ask(Question::Symbol, &[key]);
        let known = Known::of(&wire);
        if known.is_some() {
            self.catalog.classes.extend(wire.classes.iter().cloned());
        }
        let symbol = Rc::new(Symbol { wire, known });
        self.catalog.symbols.insert(key, symbol.clone());
        symbol
    }

    /// A standard class, once a known function that mentions it has been met.
    pub fn class(&self, name: &str) -> Option<Key> {
        match name {
            "Eq" => Some(self.builtins.eq),
            "Ord" => Some(self.builtins.ord),
            _ => self.catalog.classes.get(name).copied(),
        }
    }

    pub fn family(&mut self, key: Key) -> Rc<Family> {
        if let Some(family) = self.catalog.families.get(&key) {
            return family.clone();
        }
        let wire::Family { name, standard, shape, constructors, origin } =
            Model::of(key).map_or_else(|| self.line.ask(Question::Family, &[key]), Model::family);
        let model = origin.and_then(|it| library::model(&it, &name));
        let family = Rc::new(Family {
            model,
            sort: standard.as_ref().and_then(|_| Sort::named(&name, self.word_bits)),
            enumeration: !constructors.is_empty()
                && constructors.iter().all(|it| it.strict.is_empty()),
            constrained: constructors.iter().any(|it| it.constrained),
            name,
            standard,
            shape: if model.is_some() && shape == Shape::Newtype { Shape::Abstract } else { shape },
            constructors,
        });
        self.catalog.families.insert(key, family.clone());
        family
    }

    pub fn signatures(&mut self, family: Key) -> Rc<[Signature]> {
        if let Some(signatures) = self.catalog.signatures.get(&family) {
            return signatures.clone();
        }
        let answer: wire::Signatures = self.line.ask(Question::Signatures, &[family]);
        let signature = |it: &wire::Signature| {
            let mut types = |nodes: &[usize]| {
                nodes
                    .iter()
                    .map(|&node| self.import_closed(&answer.nodes, node, &[]))
                    .collect::<Vec<_>>()
            };
            let (constraints, fields) = (types(&it.constraints), types(&it.fields));
            let kinds = types(&it.existentials.iter().map(|it| it.1).collect::<Vec<_>>());
            let mut variable = |key: Key| self.terms.make(Node::TypeVariable(key));
            Signature {
                universals: it.universals.iter().map(|&key| variable(key)).collect(),
                existentials: it.existentials.iter().map(|it| variable(it.0)).zip(kinds).collect(),
                positions: it.existentials.iter().map(|it| it.2).collect(),
                constraints,
                fields,
            }
        };
        let signatures: Rc<[_]> = answer.constructors.iter().map(signature).collect();
        self.catalog.signatures.insert(family, signatures.clone());
        signatures
    }

    pub fn fragment(&mut self, handle: Handle) -> Rc<Fragment> {
        let line = &mut self.line;
        let fetch = || Rc::new(line.ask(Question::Fragment, &[handle.into()]));
        self.catalog.fragments.entry(handle).or_insert_with(fetch).clone()
    }

    pub fn describe(&mut self, handle: Handle) -> Description {
        self.line.ask(Question::Describe, &[handle.into()])
    }

    /// The constructor's name as the module would have to write it.
    pub fn constructor_name(&mut self, con: Con) -> String {
        self.line.ask(Question::Name, &[con.family, con.index.into()])
    }

    pub fn in_scope(&mut self, name: &str) -> wire::Scope {
        self.line.ask(Question::Scope, &name.chars().map(|it| it as i64).collect::<Vec<_>>())
    }

    pub fn complete_sets(&mut self, ty: Handle) -> Vec<Vec<Member>> {
        self.line.ask(Question::Complete, &[ty.into()])
    }

    /// Who wrote the instance of a class at a type.
    pub fn provenance(&mut self, class: Key, ty: Term) -> Provenance {
        if let Some(&provenance) = self.catalog.instances.get(&(class, ty)) {
            return provenance;
        }
        let words = [vec![class], self.spell(&[ty]).words].concat();
        let provenance = self.line.ask(Question::Instance, &words);
        self.catalog.instances.insert((class, ty), provenance);
        provenance
    }

    /// False only if GHC's solver finds that the constraints contradict each other.
    pub fn consistent(&mut self, constraints: &[Term]) -> bool {
        if let Some(&answer) = self.catalog.consistent.get(constraints) {
            return answer;
        }
        self.stats.type_solver_calls += 1;
        let words = self.spell(constraints).words;
        let answer = self.line.ask(Question::Consistent, &words);
        self.catalog.consistent.insert(constraints.to_vec(), answer);
        answer
    }

    /// The type with families reduced by GHC's solver, given the constraints.
    pub fn normalise(&mut self, constraints: &[Term], ty: Term) -> Term {
        let types = [&[ty], constraints].concat();
        if let Some(&normal) = self.catalog.normal.get(&types) {
            return normal;
        }
        self.stats.type_solver_calls += 1;
        let spelling = self.spell(&types);
        let answer: Fragment = self.line.ask(Question::Normalise, &spelling.words);
        let skolems: Vec<_> = spelling.skolems.into_iter().collect();
        let normal = self.import_closed(&answer.nodes, answer.nodes.len() - 1, &skolems);
        self.catalog.normal.insert(types, normal);
        normal
    }

    fn spell(&self, types: &[Term]) -> Spelling {
        let mut spelling = Spelling::default();
        types.iter().for_each(|&ty| spelling.add(self, ty));
        spelling
    }
}

/// Types in postfix, three words to a node: a [`TypeWord`], its name, and its number of operands.
#[derive(Default)]
struct Spelling {
    words: Vec<i64>,
    skolems: IndexSet<Term, FxBuildHasher>,
}

impl Spelling {
    fn add(&mut self, world: &World, ty: Term) {
        let (word, name, operands) = match &world.terms[ty] {
            Node::TypeVariable(key) => (TypeWord::Variable, *key, vec![]),
            Node::Skolem(..) => (
                TypeWord::Skolem,
                self.skolems.insert_full(ty).0 as i64,
                vec![world.catalog.kinds[&ty]],
            ),
            Node::TypeConstructor(key) => (TypeWord::Constructor, *key, vec![]),
            Node::Family(key, arguments) => (TypeWord::Constructor, *key, arguments.to_vec()),
            Node::App(head, arguments) => (TypeWord::Apply, 0, [&[*head], &**arguments].concat()),
            Node::TypeLiteral(handle) => (TypeWord::Opaque, (*handle).into(), vec![]),
            Node::OpaqueType(handle, free) => (TypeWord::Opaque, (*handle).into(), free.to_vec()),
            Node::Equality([.., left, right]) => (TypeWord::Equality, 0, vec![*left, *right]),
            node => fault::internal(format!("{node:?} stands where a type should")),
        };
        operands.iter().for_each(|&operand| deep(|| self.add(world, operand)));
        self.words.extend([word as i64, name, operands.len() as i64]);
    }
}
