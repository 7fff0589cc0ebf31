//! Can every value that has been forced be built by some constructor?
//!
//! A constructor is ruled out if its constraints contradict the others, or if one of its strict
//! fields has no value. All forced values are solved together, since choosing a constructor for
//! one can empty the type of another.

use std::rc::Rc;

use airtight_logic::{Aspect, Expr, Logic, Scalar, Term};
use airtight_runtime::stack::deep;
use airtight_solver::Facts;
use airtight_wire::{Con, Key, Shape};
use rustc_hash::FxHashMap;

use super::{MAX_NEWTYPES, Types};
use crate::term::Node;
use crate::unify::{Unification, Unifier};

/// Strict fields within strict fields. `data Up n = Up !(Up (S n))` has no end; GHC stops at 4.
const MAX_DEPTH: u32 = 8;
/// Constructors tried on values that no pattern names, before a type is taken to have values.
const MAX_ATTEMPTS: u32 = 5_000;

/// Constructors for the forced values, and the equalities that they bring.
#[derive(Default)]
pub struct Typing {
    /// The one chosen for each value.
    pub constructors: FxHashMap<Term, Con>,
    /// What the equalities say of type variables.
    pub unifier: Unifier,
    /// All that those constructors bring into scope.
    pub constraints: Vec<Term>,
}

impl airtight_solver::Typing for Typing {
    fn tag(&self, logic: &Logic, unknown: Expr) -> Option<u32> {
        let Scalar::Unknown(term, Aspect::Tag(family)) = logic[unknown] else { return None };
        self.constructors.get(&term).filter(|con| con.family == family).map(|con| con.index)
    }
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
    types: Types<'a, 'h>,
    logic: &'a Logic,
    facts: &'a Facts,
    typing: Typing,
    /// How many of the constraints are beyond plain unification.
    hard: usize,
    attempts: u32,
    consulted: Vec<Expr>,
}

impl Types<'_, '_> {
    /// On failure, the expressions whose domains had a part in it.
    pub(crate) fn inhabit(
        self,
        logic: &Logic,
        facts: &Facts,
        places: &[Expr],
    ) -> Result<Typing, Vec<Expr>> {
        let (mut givens, mut needs, mut consulted) = (Vec::new(), Vec::new(), Vec::new());
        for &place in places.iter().filter(|&&it| facts.hull(logic, it).low == 1) {
            match logic[place] {
                Scalar::Unknown(constraint, Aspect::Holds) => givens.push(constraint),
                Scalar::Unknown(value, Aspect::HasType(ty)) => {
                    needs.push(Need { value, ty, depth: 0, within: Vec::new() })
                }
                _ => continue,
            }
            consulted.push(place);
        }
        let mut search = Inhabitation {
            types: Types::new(self.terms, self.catalog, self.memo),
            logic,
            facts,
            typing: Typing::default(),
            hard: 0,
            attempts: 0,
            consulted,
        };
        if !(search.assume(&givens) && search.solve(needs)) {
            return Err(search.consulted);
        }
        Ok(search.typing)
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
            match self.typing.unifier.assume(self.types.terms, constraint) {
                Unification::Apart => return false,
                // GHC fills every unconstrained type with one `Any`, though each could differ.
                Unification::Stuck if self.types.mentions_any(constraint) => continue,
                Unification::Stuck => self.hard += 1,
                Unification::Solved => {}
            }
            self.typing.constraints.push(constraint);
        }
        constraints.is_empty() || self.hard == 0 || self.types.consistent(&self.typing.constraints)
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
        let constructors = self.types.catalog.family(options.family);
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
        self.types.catalog.line.tick();
        let (Options { need, family, arguments, .. }, typing) = (options, &self.typing);
        let saved = (typing.unifier.bindings.len(), typing.constraints.len(), self.hard);
        let (con, constructors) =
            (Con { family: *family, index }, self.types.catalog.family(*family));
        let constructor = &constructors.constructors[index as usize];
        let mut needs = others.to_vec();
        let mut constraints = Vec::new();
        if constructor.constrained || constructor.strict.contains(&true) {
            let instantiation = self.types.instantiate(need.value, con, arguments);
            constraints = instantiation.constraints;
            let anonymous = self.tag(need.value, *family).is_none();
            let within =
                if anonymous { [&need.within[..], &[need.ty]].concat() } else { Vec::new() };
            for ((position, ty), _) in
                (0..).zip(instantiation.fields).zip(&constructor.strict).filter(|it| *it.1)
            {
                let value = self.types.terms.make(Node::Field(need.value, con, position));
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
            .logic
            .find(value, Aspect::Tag(family))
            .filter(|&it| self.facts.learned(it).is_some())?;
        self.consulted.push(tag);
        Some(tag)
    }

    /// None if the type is not known to be a data type, or with `named` if the constructor is open.
    fn options(&mut self, need: &Need, named: bool) -> Option<Options> {
        let mut ty = need.ty;
        let (key, arguments, family) = (0..MAX_NEWTYPES).find_map(|_| {
            ty = self.types.resolve(&self.typing, self.hard > 0, ty);
            let Some((key, arguments)) = self.types.terms.as_family(ty) else { return Some(None) };
            let family = self.types.catalog.family(key);
            if family.shape != Shape::Newtype {
                return Some(Some((key, arguments, family)));
            }
            ty = self.types.representation(key, &arguments);
            None
        })??;
        if !matches!(family.shape, Shape::Data | Shape::Synonym) || family.sort.is_some() {
            return None;
        }
        let domain = self.tag(need.value, key).and_then(|tag| self.facts.learned(tag));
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
        let index = self.types.constructor_index(family);
        let narrowed = index.0.iter().zip(arguments).filter_map(|(column, &argument)| {
            let argument = self.typing.unifier.head(self.types.terms, argument);
            let heads = [Some(self.types.rigid_head(argument)?), None];
            Some(
                heads
                    .iter()
                    .filter_map(|head| column.get(head))
                    .flatten()
                    .copied()
                    .collect::<Vec<_>>(),
            )
        });
        narrowed.min_by_key(Vec::len).unwrap_or_else(|| {
            (0..self.types.catalog.family(family).constructors.len() as u32).collect()
        })
    }
}
