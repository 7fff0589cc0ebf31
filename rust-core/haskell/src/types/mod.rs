//! Types: what constructors they have, what their fields are, and what GHC's solver says of them.

mod inhabit;
mod spelling;

use std::rc::Rc;

use airtight_logic::Term;
use airtight_wire::{self as wire, Con, Fragment, Key, Provenance, Question, Shape};
use rustc_hash::FxHashMap;

pub use inhabit::Typing;
use spelling::Spelling;

use crate::catalog::Catalog;
use crate::import::import_type;
use crate::term::{Node, Terms};
use crate::unify::replace;

const MAX_NEWTYPES: usize = 100;

/// For each parameter of a family, its constructors by the type constructor that they put there.
/// Those that put nothing rigid there are under `None`.
struct ConstructorIndex(Vec<FxHashMap<Option<Term>, Vec<u32>>>);

/// A constructor's signature at the type of one value.
pub struct Instantiation {
    pub constraints: Vec<Term>,
    pub fields: Vec<Term>,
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

/// What has been found out about types so far.
#[derive(Default)]
pub struct Memo {
    signatures: FxHashMap<Key, Rc<[Signature]>>,
    instances: FxHashMap<(Key, Term), Provenance>,
    consistent: FxHashMap<Vec<Term>, bool>,
    normal: FxHashMap<Vec<Term>, Term>,
    /// The kind of each skolem.
    kinds: FxHashMap<Term, Term>,
    relevant: FxHashMap<Key, bool>,
    indices: FxHashMap<Key, Rc<ConstructorIndex>>,
}

/// Answers questions about types. It evaluates nothing and makes no formula.
pub struct Types<'a, 'h> {
    terms: &'a mut Terms,
    catalog: &'a mut Catalog<'h>,
    memo: &'a mut Memo,
}

impl<'a, 'h> Types<'a, 'h> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        catalog: &'a mut Catalog<'h>,
        memo: &'a mut Memo,
    ) -> Self {
        Self { terms, catalog, memo }
    }

    /// The type of each constructor of a family. The host is asked once.
    pub fn signatures(&mut self, family: Key) -> Rc<[Signature]> {
        if let Some(signatures) = self.memo.signatures.get(&family) {
            return signatures.clone();
        }
        let answer: wire::Signatures = self.catalog.line.ask(Question::Signatures, &[family]);
        let signature = |it: &wire::Signature| {
            let mut types = |nodes: &[usize]| {
                nodes
                    .iter()
                    .map(|&node| import_type(self.terms, self.catalog, &answer.nodes, node, &[]))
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
        self.memo.signatures.insert(family, signatures.clone());
        signatures
    }

    /// Who wrote the instance of a class at a type.
    pub(crate) fn provenance(&mut self, class: Key, ty: Term) -> Provenance {
        if let Some(&provenance) = self.memo.instances.get(&(class, ty)) {
            return provenance;
        }
        let words = [vec![class], self.spell(&[ty]).words].concat();
        let provenance = self.catalog.line.ask(Question::Instance, &words);
        self.memo.instances.insert((class, ty), provenance);
        provenance
    }

    /// False only if GHC's solver finds that the constraints contradict each other.
    pub fn consistent(&mut self, constraints: &[Term]) -> bool {
        if let Some(&answer) = self.memo.consistent.get(constraints) {
            return answer;
        }
        self.catalog.line.cost.type_solver_calls += 1;
        let words = self.spell(constraints).words;
        let answer = self.catalog.line.ask(Question::Consistent, &words);
        self.memo.consistent.insert(constraints.to_vec(), answer);
        answer
    }

    /// The type with families reduced by GHC's solver, given the constraints.
    pub fn normalise(&mut self, constraints: &[Term], ty: Term) -> Term {
        let types = [&[ty], constraints].concat();
        if let Some(&normal) = self.memo.normal.get(&types) {
            return normal;
        }
        self.catalog.line.cost.type_solver_calls += 1;
        let spelling = self.spell(&types);
        let answer: Fragment = self.catalog.line.ask(Question::Normalise, &spelling.words);
        let skolems: Vec<_> = spelling.skolems.into_iter().collect();
        let normal =
            import_type(self.terms, self.catalog, &answer.nodes, answer.nodes.len() - 1, &skolems);
        self.memo.normal.insert(types, normal);
        normal
    }

    fn spell(&self, types: &[Term]) -> Spelling {
        Spelling::of(self.terms, &self.memo.kinds, types)
    }

    /// Whether knowing a value's type could rule out one of this family's constructors.
    pub fn types_matter(&mut self, key: Key) -> bool {
        if let Some(&relevant) = self.memo.relevant.get(&key) {
            return relevant;
        }
        let family = self.catalog.family(key);
        let strict =
            family.sort.is_none() && family.constructors.iter().any(|it| it.strict.contains(&true));
        let relevant = family.constrained
            || family.constructors.is_empty()
            || (strict && {
                let signatures = self.signatures(key);
                let fields = family
                    .constructors
                    .iter()
                    .zip(&*signatures)
                    .flat_map(|(it, signature)| it.strict.iter().zip(&signature.fields));
                fields.filter(|it| *it.0).any(|it| !self.plainly_inhabited(*it.1))
            });
        self.memo.relevant.insert(key, relevant);
        relevant
    }

    /// Whether the type has a value other than ⊥, whatever its variables are.
    pub fn plainly_inhabited(&mut self, ty: Term) -> bool {
        let ty = self.unwrap_newtypes(ty);
        let Node::TypeConstructor(key) = self.terms[self.terms.spine(ty).0] else { return false };
        let family = self.catalog.family(key);
        match family.shape {
            Shape::Data => {
                family.sort.is_some()
                    || family
                        .constructors
                        .iter()
                        .any(|it| !it.constrained && !it.strict.contains(&true))
            }
            Shape::Abstract | Shape::Function => true,
            _ => false,
        }
    }

    pub(crate) fn unwrap_newtypes(&mut self, mut ty: Term) -> Term {
        for _ in 0..MAX_NEWTYPES {
            match self.terms.as_family(ty) {
                Some((key, arguments)) if self.catalog.family(key).shape == Shape::Newtype => {
                    ty = self.representation(key, &arguments)
                }
                _ => break,
            }
        }
        ty
    }

    /// The type with equalities, synonym families and data families resolved at its head.
    pub fn resolve(&mut self, typing: &Typing, ask_about_variables: bool, ty: Term) -> Term {
        let ty = typing.unifier.head(self.terms, ty);
        let stuck = match self.terms[self.terms.spine(ty).0] {
            Node::TypeConstructor(key) => self.catalog.family(key).shape == Shape::DataFamily,
            Node::Family(..) => true,
            Node::TypeVariable(_) | Node::Skolem(..) => ask_about_variables,
            _ => false,
        };
        if stuck { self.normalise(&typing.constraints, ty) } else { ty }
    }

    /// The type inside a newtype, at these type arguments.
    pub fn representation(&mut self, newtype: Key, arguments: &[Term]) -> Term {
        self.field_types(newtype, 0, arguments)[0]
    }

    pub(crate) fn field_types(
        &mut self,
        family: Key,
        index: usize,
        arguments: &[Term],
    ) -> Vec<Term> {
        let nobody = self.terms.make(Node::Erased);
        self.instantiate(nobody, Con { family, index: index as u32 }, arguments).fields
    }

    /// The existential types of the constructor that built a value.
    pub fn existentials(&mut self, value: Term, con: Con) -> Vec<Term> {
        let applied = match &self.terms[value] {
            Node::Con(own, arguments) if *own == con => arguments.clone(),
            _ => Rc::default(),
        };
        let (skolems, signatures) = (self.variables(value, con, &[]), self.signatures(con.family));
        let written = |position: Option<usize>| {
            applied.get(position?).copied().filter(|&it| self.terms.is_type(it))
        };
        let positions = &signatures[con.index as usize].positions;
        skolems
            .into_iter()
            .zip(positions)
            .map(|(pair, &position)| written(position).unwrap_or(pair.1))
            .collect()
    }

    fn variables(&mut self, value: Term, con: Con, arguments: &[Term]) -> Vec<(Term, Term)> {
        let signatures = self.signatures(con.family);
        let signature = &signatures[con.index as usize];
        let mut pairs: Vec<_> =
            signature.universals.iter().copied().zip(arguments.iter().copied()).collect();
        for (index, &(variable, kind)) in (0..).zip(&signature.existentials) {
            let skolem = self.terms.make(Node::Skolem(value, con, index));
            if !arguments.is_empty() || !self.memo.kinds.contains_key(&skolem) {
                let kind = replace(self.terms, kind, &pairs);
                self.memo.kinds.insert(skolem, kind);
            }
            pairs.push((variable, skolem));
        }
        pairs
    }

    /// What follows, at these type arguments, if this constructor built the value.
    pub fn instantiate(&mut self, value: Term, con: Con, arguments: &[Term]) -> Instantiation {
        let (pairs, signatures) =
            (self.variables(value, con, arguments), self.signatures(con.family));
        let signature = &signatures[con.index as usize];
        let mut all =
            |types: &[Term]| types.iter().map(|&ty| replace(self.terms, ty, &pairs)).collect();
        Instantiation { constraints: all(&signature.constraints), fields: all(&signature.fields) }
    }

    fn mentions_any(&mut self, ty: Term) -> bool {
        let mut families = Vec::new();
        self.terms.any(ty, |part| {
            families.extend(if let Node::Family(key, _) = self.terms[part] {
                Some(key)
            } else {
                None
            });
            false
        });
        families
            .into_iter()
            .map(|key| self.catalog.family(key))
            .any(|it| it.name == "Any" && it.standard.is_some())
    }

    fn rigid_head(&self, ty: Term) -> Option<Term> {
        let head = self.terms.spine(ty).0;
        matches!(self.terms[head], Node::TypeConstructor(_) | Node::TypeLiteral(_)).then_some(head)
    }

    fn constructor_index(&mut self, family: Key) -> Rc<ConstructorIndex> {
        if let Some(index) = self.memo.indices.get(&family) {
            return index.clone();
        }
        let signatures = self.signatures(family);
        let mut columns = vec![FxHashMap::<_, Vec<u32>>::default(); signatures[0].universals.len()];
        for (index, signature) in (0..).zip(&*signatures) {
            for (position, column) in columns.iter_mut().enumerate() {
                // A synonym's failure has no parameters, and fits any type.
                let parameter = signature.universals.get(position);
                let head = signature.constraints.iter().find_map(|&constraint| {
                    match self.terms[constraint] {
                        Node::Equality([.., left, right]) if Some(&left) == parameter => {
                            self.rigid_head(right)
                        }
                        _ => None,
                    }
                });
                column.entry(head).or_default().push(index);
            }
        }
        self.memo.indices.entry(family).or_insert(Rc::new(ConstructorIndex(columns))).clone()
    }
}
