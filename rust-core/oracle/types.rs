//! The type oracle: can every value that has been forced be built by some constructor?
//!
//! A constructor is ruled out if its constraints contradict the others, or if one of its strict
//! fields has no value. All forced values are solved together, since choosing a constructor for
//! one can empty the type of another.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::search::Purpose;
use super::unify::{Unification, Unifier, replace};
use crate::logic::{Aspect, Expr, Logic, Scalar};
use crate::stack::deep;
use crate::term::{Node, Term};
use crate::wire::{Con, Key, Shape};
use crate::world::World;

/// Strict fields within strict fields. `data Up n = Up !(Up (S n))` has no end; GHC stops at 4.
const MAX_DEPTH: u32 = 8;
/// Constructors tried on values that no pattern names, before a type is taken to have values.
const MAX_ATTEMPTS: u32 = 5_000;
const MAX_NEWTYPES: usize = 100;

/// Constructors for the forced values, and the equalities that they bring.
#[derive(Default)]
pub struct Typing {
    pub constructors: FxHashMap<Term, Con>,
    pub unifier: Unifier,
    pub constraints: Vec<Term>,
}

impl Typing {
    pub(super) fn tag(&self, logic: &Logic, unknown: Expr) -> Option<u32> {
        let Scalar::Unknown(term, Aspect::Tag(family)) = logic[unknown] else { return None };
        self.constructors.get(&term).filter(|con| con.family == family).map(|con| con.index)
    }
}

/// For each parameter of a family, its constructors by the type constructor that they put there.
/// Those that put nothing rigid there are under `None`.
pub struct ConstructorIndex(Vec<FxHashMap<Option<Term>, Vec<u32>>>);

/// A constructor's signature at the type of one value.
pub struct Instantiation {
    pub constraints: Vec<Term>,
    pub fields: Vec<Term>,
}

/// A value that must not be ⊥.
#[derive(Clone)]
struct Need {
    value: Term,
    ty: Term,
    depth: u32,
    /// The types of the values around it, as far out as nothing is known of them.
    within: Vec<Term>,
}

struct Inhabitation<'a, 'h> {
    world: &'a mut World<'h>,
    facts: &'a Facts,
    typing: Typing,
    /// How many of the constraints are beyond plain unification.
    hard: usize,
    attempts: u32,
    consulted: Vec<Expr>,
}

impl World<'_> {
    /// On failure, the expressions whose domains had a part in it.
    pub(super) fn inhabit(
        &mut self,
        facts: &Facts,
        places: &[Expr],
        purpose: Purpose,
    ) -> Result<Typing, Vec<Expr>> {
        let (mut givens, mut needs, mut consulted) = (Vec::new(), Vec::new(), Vec::new());
        for &place in places.iter().filter(|&&it| facts.hull(&self.logic, it).low == 1) {
            match self.logic[place] {
                Scalar::Unknown(constraint, Aspect::Holds) => givens.push(constraint),
                Scalar::Unknown(value, Aspect::HasType(ty)) => {
                    needs.push(Need { value, ty, depth: 0, within: Vec::new() })
                }
                _ => continue,
            }
            consulted.push(place);
        }
        let mut search = Inhabitation {
            world: self,
            facts,
            typing: Typing::default(),
            hard: 0,
            attempts: 0,
            consulted,
        };
        if !(search.assume(&givens) && search.solve(needs)) {
            return Err(search.consulted);
        }
        Ok(if purpose == Purpose::Witness { search.typing } else { Typing::default() })
    }

    /// Whether knowing a value's type could rule out one of this family's constructors.
    pub fn types_matter(&mut self, key: Key) -> bool {
        if let Some(&relevant) = self.theories.relevant.get(&key) {
            return relevant;
        }
        let family = self.family(key);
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
        self.theories.relevant.insert(key, relevant);
        relevant
    }

    /// Whether the type has a value other than ⊥, whatever its variables are.
    pub fn plainly_inhabited(&mut self, ty: Term) -> bool {
        let ty = self.unwrap_newtypes(ty);
        let Node::TypeConstructor(key) = self.terms[self.terms.spine(ty).0] else { return false };
        let family = self.family(key);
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

    fn unwrap_newtypes(&mut self, mut ty: Term) -> Term {
        for _ in 0..MAX_NEWTYPES {
            match self.as_family(ty) {
                Some((key, arguments)) if self.family(key).shape == Shape::Newtype => {
                    ty = self.representation(key, &arguments)
                }
                _ => break,
            }
        }
        ty
    }

    pub fn as_family(&self, ty: Term) -> Option<(Key, Rc<[Term]>)> {
        let (head, arguments) = self.terms.spine(ty);
        let Node::TypeConstructor(key) = self.terms[head] else { return None };
        Some((key, arguments))
    }

    /// The type with equalities, synonym families and data families resolved at its head.
    pub fn resolve(&mut self, typing: &Typing, ask_about_variables: bool, ty: Term) -> Term {
        let ty = typing.unifier.head(&mut self.terms, ty);
        let stuck = match self.terms[self.terms.spine(ty).0] {
            Node::TypeConstructor(key) => self.family(key).shape == Shape::DataFamily,
            Node::Family(..) => true,
            Node::TypeVariable(_) | Node::Skolem(..) => ask_about_variables,
            _ => false,
        };
        if stuck { self.normalise(&typing.constraints, ty) } else { ty }
    }

    pub fn representation(&mut self, newtype: Key, arguments: &[Term]) -> Term {
        self.field_types(newtype, 0, arguments)[0]
    }

    pub fn field_types(&mut self, family: Key, index: usize, arguments: &[Term]) -> Vec<Term> {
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
            if !arguments.is_empty() || !self.catalog.kinds.contains_key(&skolem) {
                let kind = replace(&mut self.terms, kind, &pairs);
                self.catalog.kinds.insert(skolem, kind);
            }
            pairs.push((variable, skolem));
        }
        pairs
    }

    pub fn instantiate(&mut self, value: Term, con: Con, arguments: &[Term]) -> Instantiation {
        let (pairs, signatures) =
            (self.variables(value, con, arguments), self.signatures(con.family));
        let signature = &signatures[con.index as usize];
        let mut all =
            |types: &[Term]| types.iter().map(|&ty| replace(&mut self.terms, ty, &pairs)).collect();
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
            .map(|key| self.family(key))
            .any(|it| it.name == "Any" && it.standard.is_some())
    }

    fn rigid_head(&self, ty: Term) -> Option<Term> {
        let head = self.terms.spine(ty).0;
        matches!(self.terms[head], Node::TypeConstructor(_) | Node::TypeLiteral(_)).then_some(head)
    }

    fn constructor_index(&mut self, family: Key) -> Rc<ConstructorIndex> {
        if let Some(index) = self.theories.indices.get(&family) {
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
        self.theories.indices.entry(family).or_insert(Rc::new(ConstructorIndex(columns))).clone()
    }
}

/// A need whose type is known to be a data type, and the constructors that might meet it.
struct Options {
    need: Need,
    family: Key,
    arguments: Rc<[Term]>,
    candidates: Vec<u32>,
}

impl Inhabitation<'_, '_> {
    /// False if the constraints contradict those so far.
    fn assume(&mut self, constraints: &[Term]) -> bool {
        for &constraint in constraints {
            match self.typing.unifier.assume(&mut self.world.terms, constraint) {
                Unification::Apart => return false,
                // GHC fills every unconstrained type with one `Any`, though each could differ.
                Unification::Stuck if self.world.mentions_any(constraint) => continue,
                Unification::Stuck => self.hard += 1,
                Unification::Solved => {}
            }
            self.typing.constraints.push(constraint);
        }
        constraints.is_empty() || self.hard == 0 || self.world.consistent(&self.typing.constraints)
    }

    /// Meets the need with the fewest candidates first, since it narrows the others.
    fn solve(&mut self, mut needs: Vec<Need>) -> bool {
        needs.retain(|need| {
            need.depth <= MAX_DEPTH && !self.typing.constructors.contains_key(&need.value)
        });
        let mut best: Option<(usize, Options)> = None;
        // Named constructors go first: they are certain, and counting for the others costs more.
        for named in [true, false] {
            for (position, need) in needs.iter().enumerate() {
                if best.as_ref().is_some_and(|it| it.1.candidates.len() <= 1) {
                    break;
                }
                let Some(options) = self.options(need, named) else { continue };
                if best.as_ref().is_none_or(|it| options.candidates.len() < it.1.candidates.len()) {
                    best = Some((position, options));
                }
            }
        }
        let Some((position, options)) = best else { return true };
        needs.remove(position);
        let constructors = self.world.family(options.family);
        for &index in &options.candidates {
            self.attempts += u32::from(options.candidates.len() > 1);
            if self.attempts > MAX_ATTEMPTS {
                return true;
            }
            if deep(|| self.attempt(&options, index, &needs)) {
                return true;
            }
            let constructor = &constructors.constructors[index as usize];
            // It asked for nothing, so the fault lies with the other needs.
            if !constructor.constrained && !constructor.strict.contains(&true) {
                return false;
            }
        }
        false
    }

    fn attempt(&mut self, options: &Options, index: u32, others: &[Need]) -> bool {
        self.world.tick();
        let (Options { need, family, arguments, .. }, typing) = (options, &self.typing);
        let saved = (typing.unifier.bindings.len(), typing.constraints.len(), self.hard);
        let (con, constructors) = (Con { family: *family, index }, self.world.family(*family));
        let constructor = &constructors.constructors[index as usize];
        let mut needs = others.to_vec();
        let mut constraints = Vec::new();
        if constructor.constrained || constructor.strict.contains(&true) {
            let instantiation = self.world.instantiate(need.value, con, arguments);
            constraints = instantiation.constraints;
            let anonymous = self.tag(need.value, *family).is_none();
            let within =
                if anonymous { [&need.within[..], &[need.ty]].concat() } else { Vec::new() };
            for ((position, ty), _) in
                (0..).zip(instantiation.fields).zip(&constructor.strict).filter(|it| *it.1)
            {
                let value = self.world.terms.make(Node::Field(need.value, con, position));
                needs.push(Need { value, ty, depth: need.depth + 1, within: within.clone() });
            }
        }
        self.typing.constructors.insert(need.value, con);
        if self.assume(&constraints) && self.solve(needs) {
            return true;
        }
        self.typing.constructors.remove(&need.value);
        self.typing.unifier.bindings.truncate(saved.0);
        self.typing.constraints.truncate(saved.1);
        self.hard = saved.2;
        false
    }

    /// The unknown for a value's constructor, if anything is known of it.
    fn tag(&mut self, value: Term, family: Key) -> Option<Expr> {
        let tag = self
            .world
            .logic
            .find(value, Aspect::Tag(family))
            .filter(|it| self.facts.domains.contains_key(it))?;
        self.consulted.push(tag);
        Some(tag)
    }

    /// None if the type is not known to be a data type, or with `named` if the constructor is open.
    fn options(&mut self, need: &Need, named: bool) -> Option<Options> {
        let mut ty = need.ty;
        let (key, arguments, family) = (0..MAX_NEWTYPES).find_map(|_| {
            ty = self.world.resolve(&self.typing, self.hard > 0, ty);
            let Some((key, arguments)) = self.world.as_family(ty) else { return Some(None) };
            let family = self.world.family(key);
            if family.shape != Shape::Newtype {
                return Some(Some((key, arguments, family)));
            }
            ty = self.world.representation(key, &arguments);
            None
        })??;
        if !matches!(family.shape, Shape::Data | Shape::Synonym) || family.sort.is_some() {
            return None;
        }
        let domain = self.tag(need.value, key).map(|tag| &self.facts.domains[&tag]);
        let mut candidates: Vec<u32> = match domain.and_then(|it| it.hull.single()) {
            Some(index) => vec![index as u32],
            None if named => return None,
            // A strict value is finite, so its smallest instance does not hold one of its own type.
            None if domain.is_none() && need.within.contains(&ty) => Vec::new(),
            None if family.constrained => self.fitting(key, &arguments),
            None => (0..family.constructors.len() as u32).collect(),
        };
        candidates.retain(|&index| domain.is_none_or(|it| it.holds(index.into())));
        let demands = |&index: &u32| {
            let constructor = &family.constructors[index as usize];
            (constructor.constrained, constructor.strict.contains(&true), index)
        };
        candidates.sort_by_key(demands);
        if candidates.first().is_some_and(|first| matches!(demands(first), (false, false, _))) {
            candidates.truncate(1);
        }
        Some(Options { need: Need { ty, ..need.clone() }, family: key, arguments, candidates })
    }

    /// The constructors whose result type does not plainly differ from this one.
    fn fitting(&mut self, family: Key, arguments: &[Term]) -> Vec<u32> {
        let index = self.world.constructor_index(family);
        let narrowed = index.0.iter().zip(arguments).filter_map(|(column, &argument)| {
            let argument = self.typing.unifier.head(&mut self.world.terms, argument);
            let heads = [Some(self.world.rigid_head(argument)?), None];
            Some(
                heads
                    .iter()
                    .filter_map(|head| column.get(head))
                    .flatten()
                    .copied()
                    .collect::<Vec<_>>(),
            )
        });
        narrowed
            .min_by_key(Vec::len)
            .unwrap_or_else(|| (0..self.world.family(family).constructors.len() as u32).collect())
    }
}
