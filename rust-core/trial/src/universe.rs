//! The types that the calls need, with the ways to build each and to look inside it.
//!
//! The driver has no types. Each function that a term may use is an *atom*, which GHC checks once
//! at the type that it has here.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::catalogue::{Catalogue, Export};
use crate::library::{self, Function, LIBRARY};
use crate::types::{Bindings, Signature, Ty};

/// Nested data types grow without end.
const MAX_TYPE_SIZE: usize = 24;
/// The exported functions that build one abstract type, and that take one result further.
const MAX_BUILDERS: usize = 12;
const MAX_USERS: usize = 3;
/// The choices of types for one constrained entry point: more if its class is the program's own.
const MAX_CHOICES: [usize; 2] = [2, 5];
pub const IMPOSSIBLE: u32 = u32::MAX / 64;

pub type SortId = usize;
pub type AtomId = usize;
pub type MakerId = usize;

/// An atom at one type.
pub struct Maker {
    pub atom: AtomId,
    pub function: Function,
    pub parameters: Vec<SortId>,
    pub result: SortId,
    /// Its position among the exports, if it is one.
    pub export: Option<usize>,
}

pub enum Kind {
    /// The atom makes one from an `Integer`.
    Whole(AtomId, i128, i128),
    /// The atom makes one from a `Double`.
    Floating(AtomId),
    /// The atom makes one from two `Integer`s. It may be negative.
    Ratio(AtomId, bool),
    Character,
    List(SortId),
    Made(Vec<MakerId>),
}

/// A type with no variables.
pub struct Sort {
    pub kind: Kind,
    /// The size of its smallest value.
    pub cost: u32,
    /// None unless some result has this type.
    pub views: Option<Vec<View>>,
}

/// A way to list parts of a value.
pub struct View {
    pub atom: AtomId,
    pub parts: SortId,
    pub step: Step,
}

pub enum Step {
    Elements,
    /// The pattern binds `x`.
    Field(String),
    Listed(String),
    /// The result of a function, for the simplest argument.
    Applied(SortId),
}

/// An entry point at one type.
#[derive(Clone)]
pub struct Root {
    pub export: usize,
    pub maker: MakerId,
    /// Functions that take its result, and at which parameter.
    pub users: Vec<(MakerId, usize)>,
}

pub struct Universe {
    pub catalogue: Catalogue,
    pub sorts: IndexMap<Ty, Sort, FxBuildHasher>,
    pub makers: Vec<Maker>,
    /// Haskell expressions.
    pub atoms: IndexSet<String, FxBuildHasher>,
    /// What GHC said of those that it refused.
    pub refused: FxHashMap<AtomId, String>,
    known: FxHashMap<Function, MakerId>,
    /// Whose kinds are still to be found, and how many exported functions lead to each.
    pending: Vec<(SortId, usize)>,
    depth: usize,
}

pub fn is_action(signature: &Signature) -> bool {
    matches!(signature.result.name(), "IO" | "STM")
        || signature.context.iter().any(|it| it.name() == "MonadIO")
}

impl Universe {
    pub fn new(catalogue: Catalogue) -> Self {
        let (sorts, atoms, refused, known) = Default::default();
        Self {
            catalogue,
            sorts,
            makers: Vec::new(),
            atoms,
            refused,
            known,
            pending: Vec::new(),
            depth: 0,
        }
    }

    pub fn ty(&self, sort: SortId) -> &Ty {
        self.sorts.get_index(sort).expect("a sort").0
    }

    /// The ways to call an export, or why there is none.
    pub fn roots(&mut self, export: usize) -> Result<Vec<Root>, String> {
        let function = self.catalogue.exports[export].function.clone();
        let signature = &function.signature;
        if is_action(signature) {
            return Err("it is an IO action".to_owned());
        }
        if signature.result.name().contains('#') {
            return Err("its result is unboxed".to_owned());
        }
        let is_own = signature.context.iter().any(|it| it.is_own() && it.has_variables());
        let most = MAX_CHOICES[usize::from(is_own)];
        let solutions =
            self.catalogue.instances.solve(&signature.context, &self.as_built(signature), most);
        let mut choices: IndexSet<_> = solutions.into_iter().map(|it| signature.at(it)).collect();
        // Only numbers and the program's own classes behave differently from type to type.
        let varies = |it: &Ty| {
            it.is_own()
                || ["Integral", "Fractional", "RealFrac", "Enum", "Bits"].contains(&it.name())
        };
        choices.truncate(if signature.context.iter().any(varies) { most } else { 1 });
        if choices.is_empty() {
            return Err("no types were found that meet its constraints".to_owned());
        }
        let mut root = |signature: Signature| {
            self.depth = 0;
            let maker = self.maker(&function, signature, Some(export));
            let users = self.users(self.makers[maker].result);
            for it in users.iter().map(|it| it.0).chain([maker]) {
                self.look_inside(self.makers[it].result);
            }
            self.finish();
            Root { export, maker, users }
        };
        Ok(choices.into_iter().map(&mut root).collect())
    }

    /// Of an abstract type such as `Parser a`, there may be values only at some types.
    fn as_built(&self, signature: &Signature) -> Bindings {
        let mut bindings = Bindings::default();
        let is_abstract = |it: &&Ty| {
            let constructors = self.catalogue.constructors.get(it.name());
            it.is_own() && constructors.is_some_and(|it| it.0.is_empty())
        };
        for parameter in signature.parameters.iter().filter(is_abstract) {
            let all = self.catalogue.exports.iter().map(|it| &it.function.signature);
            let starts = all.filter(|it| {
                it.result.head == parameter.head
                    && it.parameters.iter().all(|it| it.head != parameter.head)
            });
            let (general, special): (Vec<_>, Vec<_>) =
                starts.partition(|it| it.result.has_variables());
            let mut tried = bindings.clone();
            if general.is_empty()
                && special.first().is_some_and(|it| tried.unify(parameter, &it.result))
            {
                bindings = tried;
            }
        }
        bindings
    }

    fn sort(&mut self, ty: &Ty) -> SortId {
        self.sorts.get_index_of(ty).unwrap_or_else(|| {
            self.pending.push((self.sorts.len(), self.depth));
            self.sorts
                .insert_full(
                    ty.clone(),
                    Sort { kind: Kind::Made(Vec::new()), cost: IMPOSSIBLE, views: None },
                )
                .0
        })
    }

    fn atom(&mut self, code: String) -> AtomId {
        self.atoms.insert_full(code).0
    }

    /// What has no context is the same code at every type.
    fn atom_at(&mut self, function: &Function, whole: &Ty) -> AtomId {
        self.atom(match function.signature.context.is_empty() {
            true => function.code.clone(),
            false => format!("({} :: {})", function.code, self.catalogue.write_type(whole)),
        })
    }

    fn maker(
        &mut self,
        general: &Function,
        signature: Signature,
        export: Option<usize>,
    ) -> MakerId {
        let function = Function { signature, ..general.clone() };
        if let Some(&known) = self.known.get(&function) {
            return known;
        }
        let atom = self.atom_at(general, &function.signature.whole());
        let parameters = function.signature.parameters.iter().map(|it| self.sort(it)).collect();
        let result = self.sort(&function.signature.result);
        self.known.insert(function.clone(), self.makers.len());
        self.makers.push(Maker { atom, function, parameters, result, export });
        self.makers.len() - 1
    }

    /// A signature with one of its parts made to be this type.
    fn fitted(&self, signature: &Signature, part: &Ty, ty: &Ty) -> Option<Signature> {
        let mut bindings = Bindings::default();
        if part.head != ty.head || !bindings.unify(part, ty) {
            return None;
        }
        Some(signature.at(self.catalogue.instances.solve(&signature.context, &bindings, 1).pop()?))
    }

    fn finish(&mut self) {
        while let Some((sort, depth)) = self.pending.pop() {
            self.depth = depth;
            let ty = self.ty(sort).clone();
            if ty.size() <= MAX_TYPE_SIZE {
                self.sorts[sort].kind = self.kind(&ty);
            }
        }
    }

    fn kind(&mut self, ty: &Ty) -> Kind {
        let written = self.catalogue.write_type(ty);
        let bounds = |ty: &Ty| LIBRARY.numbers.get(ty.name()).copied();
        match (ty.name(), &ty.arguments[..], bounds(ty)) {
            (_, _, Some((low, high))) => Kind::Whole(
                self.atom(format!("(Prelude.fromInteger :: Prelude.Integer -> {written})")),
                low,
                high,
            ),
            ("Double", ..) => Kind::Floating(self.atom("Prelude.id".to_owned())),
            ("Float", ..) => Kind::Floating(self.atom("GHC.Float.double2Float".to_owned())),
            ("Ratio", [whole], _) if bounds(whole).is_some() => {
                let code =
                    format!("(\\a b -> Prelude.fromRational (a Data.Ratio.% b) :: {written})");
                Kind::Ratio(self.atom(code), bounds(whole).is_some_and(|it| it.0 < 0))
            }
            ("Char", ..) => Kind::Character,
            ("List", [element], _) => Kind::List(self.sort(element)),
            _ => {
                let (own, is_all) =
                    self.catalogue.constructors.get(ty.name()).cloned().unwrap_or_default();
                let mut makers = Vec::new();
                for function in LIBRARY.builders.iter().chain(&own) {
                    let fitted = self.fitted(&function.signature, &function.signature.result, ty);
                    makers.extend(fitted.map(|it| self.maker(function, it, None)));
                }
                if ty.is_own() && !is_all || makers.is_empty() && ty.name().contains('.') {
                    makers.extend(self.exported_builders(ty));
                }
                Kind::Made(makers)
            }
        }
    }

    /// The functions that give an abstract type, plainly or as smart constructors do.
    fn exported_builders(&mut self, ty: &Ty) -> Vec<MakerId> {
        let mut found = Vec::new();
        for (index, Export { function, name, .. }) in self.catalogue.exports.iter().enumerate() {
            let signature = &function.signature;
            let ways =
                signature.result.arguments.iter().enumerate().filter_map(|(position, part)| {
                    let takes = |it: &&Function| {
                        let from = &it.signature.parameters[0];
                        from.head == signature.result.head
                            && from.arguments[position] == it.signature.result
                    };
                    Some((part, Some(LIBRARY.unwrappers.iter().find(takes)?)))
                });
            let mut ways = [(&signature.result, None)].into_iter().chain(ways);
            let fitted = ways
                .find_map(|(part, unwrapper)| Some((self.fitted(signature, part, ty)?, unwrapper)));
            if let Some((fitted, unwrapper)) =
                fitted.filter(|_| !name.to_lowercase().contains("unsafe"))
            {
                let sizes = fitted.parameters.iter().map(|it| {
                    if it.name() == "->" {
                        6
                    } else {
                        1 + usize::from(it != ty && it.any(&Ty::is_own))
                    }
                });
                let is_step = fitted.parameters.iter().any(|it| it.any(&|it| it.head == ty.head));
                // Past the first few types, nothing new is brought in.
                if self.depth < 3
                    || fitted
                        .parameters
                        .iter()
                        .all(|it| self.sorts.contains_key(it) || !it.any(&Ty::is_own))
                {
                    found.push((is_step, sizes.sum::<usize>(), index, fitted, unwrapper));
                }
            }
        }
        found.sort_by_key(|it| it.1);
        let (steps, starts): (Vec<_>, Vec<_>) = found.into_iter().partition(|it| it.0);
        let kept = (MAX_BUILDERS / 2).max(MAX_BUILDERS.saturating_sub(steps.len()));
        let chosen = starts.into_iter().take(kept).chain(steps.into_iter().take(MAX_BUILDERS));
        self.depth += 1;
        let maker =
            |(_, _, index, fitted, unwrapper): (_, _, usize, Signature, Option<&Function>)| {
                let function = self.catalogue.exports[index].function.clone();
                let wrapped = fitted.result.clone();
                let inner = self.maker(&function, fitted.clone(), Some(index));
                let Some(unwrapper) = unwrapper else { return inner };
                // A type of its own, so that the wrapped value comes from this function alone.
                let only = Ty::named(&format!("?{inner}"), vec![wrapped]);
                self.sorts.insert(
                    only.clone(),
                    Sort { kind: Kind::Made(vec![inner]), cost: IMPOSSIBLE, views: None },
                );
                self.maker(
                    unwrapper,
                    Signature { context: Vec::new(), parameters: vec![only], result: ty.clone() },
                    None,
                )
            };
        chosen.map(maker).collect()
    }

    /// What takes a result further, where forcing it would not: `runStateT`, or the program's `parse`.
    fn users(&mut self, result: SortId) -> Vec<(MakerId, usize)> {
        let ty = self.ty(result).clone();
        let is_plain = self.catalogue.constructors.get(ty.name()).is_some_and(|(all, is_all)| {
            *is_all
                && !all
                    .iter()
                    .flat_map(|it| &it.signature.parameters)
                    .any(|it| matches!(it.name(), "->" | "?") || it.name().ends_with('T'))
        });
        let exports =
            self.catalogue.exports.iter().enumerate().filter(|_| ty.is_own() && !is_plain);
        let all = LIBRARY
            .users
            .iter()
            .map(|it| (None, it))
            .chain(exports.map(|it| (Some(it.0), &it.1.function)));
        let mut found = Vec::new();
        for (export, function) in all {
            let signature = &function.signature;
            let position = signature.parameters.iter().position(|it| it.head == ty.head);
            let is_end = signature.result.head != ty.head
                && !is_action(signature)
                && !signature.result.name().contains('#');
            if let Some(position) = position.filter(|_| is_end) {
                let fitted = self.fitted(signature, &signature.parameters[position], &ty);
                found.extend(fitted.map(|it| (function.clone(), it, export, position)));
            }
        }
        // A large result shows the most.
        found.sort_by_key(|it| {
            (
                it.1.parameters.iter().any(|it| it.name() == "->"),
                std::cmp::Reverse(it.1.result.size().min(3)),
            )
        });
        found.truncate(MAX_USERS);
        found
            .into_iter()
            .map(|(function, fitted, export, position)| {
                (self.maker(&function, fitted, export), position)
            })
            .collect()
    }

    fn look_inside(&mut self, sort: SortId) {
        let ty = self.ty(sort).clone();
        if self.sorts[sort].views.is_some() || ty.size() > MAX_TYPE_SIZE {
            return;
        }
        let views = self.views(&ty);
        let parts: Vec<_> = views.iter().map(|it| it.parts).collect();
        self.sorts[sort].views = Some(views);
        parts.into_iter().for_each(|it| self.look_inside(it));
    }

    /// Only what outside code can see, since a hidden field may never be read.
    fn views(&mut self, ty: &Ty) -> Vec<View> {
        let mut views = Vec::new();
        match (ty.name(), &ty.arguments[..]) {
            ("List", [element]) => {
                views.push(("Prelude.id".to_owned(), element.clone(), Step::Elements))
            }
            ("->", [from, to]) => views.push((
                "(\\x f -> [f x])".to_owned(),
                to.clone(),
                Step::Applied(self.sort(from)),
            )),
            _ => {}
        }
        let (own, is_all) = self.catalogue.constructors.get(ty.name()).cloned().unwrap_or_default();
        let is_constructor = |it: &&Function| {
            let name = it.code.trim_matches(['(', ')']).rsplit('.').next().unwrap_or_default();
            ty.name() != "->"
                && !LIBRARY.users.iter().any(|it| it.signature.parameters[0].head == ty.head)
                && !it.code.contains('\\')
                && name.starts_with(|it: char| it.is_uppercase() || ",:".contains(it))
        };
        for function in LIBRARY.builders.iter().filter(is_constructor).chain(&own) {
            let general = &function.signature;
            let Some(fitted) = self.fitted(general, &general.result, ty) else { continue };
            for (position, field) in fitted.parameters.iter().enumerate() {
                // The type of an existential field is not ours to choose.
                let is_existential = general.parameters[position].any(&|it| {
                    it.name().is_empty() && !general.result.any(&|other| other.head == it.head)
                });
                if is_existential || field.name() == "?" || field.name().ends_with('#') {
                    continue;
                }
                let names: Vec<_> = (0..fitted.parameters.len())
                    .map(|it| if it == position { "x" } else { "_" })
                    .collect();
                let pattern = match function.code.starts_with("(,") {
                    true => format!("({})", names.join(", ")),
                    false => format!("{} {}", function.code, names.join(" ")),
                };
                let code = format!("(\\v -> [Airtight.Run.Driver.atom x | {pattern} <- [v]])");
                views.push((code, field.clone(), Step::Field(pattern)));
            }
        }
        let mut all: Vec<_> = views
            .into_iter()
            .map(|(code, parts, step)| View {
                atom: self.atom(code),
                parts: self.sort(&parts),
                step,
            })
            .collect();
        let is_opaque = if ty.is_own() {
            !is_all
        } else {
            all.is_empty() && ty.name().contains('.') || ty.name() == "Doc"
        };
        let general = [
            "Prelude.show :: Show a => a -> [Char]",
            "Data.Foldable.toList :: Foldable f => f a -> [a]",
        ];
        let general: Vec<_> =
            general.into_iter().filter(|_| is_opaque).map(library::function).collect();
        for function in LIBRARY.views.iter().chain(&general) {
            let (signature, mut bindings) = (&function.signature, Bindings::default());
            if bindings.unify(&signature.parameters[0], ty)
                && let Some(solved) =
                    self.catalogue.instances.solve(&signature.context, &bindings, 1).pop()
            {
                let fitted = signature.at(solved);
                let (atom, parts) = (
                    self.atom_at(function, &fitted.whole()),
                    self.sort(&fitted.result.arguments[0]),
                );
                all.push(View { atom, parts, step: Step::Listed(function.code.clone()) });
            }
        }
        all
    }

    pub fn cost(&self, maker: MakerId) -> u32 {
        let maker = &self.makers[maker];
        let own = if self.refused.contains_key(&maker.atom) { IMPOSSIBLE } else { 1 };
        maker.parameters.iter().fold(own, |sum, &it| (sum + self.sorts[it].cost).min(IMPOSSIBLE))
    }

    /// Once GHC has spoken: drops what cannot be used, and puts the simplest ways first.
    pub fn settle(&mut self) {
        self.sorts.values_mut().for_each(|it| it.cost = IMPOSSIBLE);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for sort in 0..self.sorts.len() {
                let cost = match &self.sorts[sort].kind {
                    Kind::Made(makers) => {
                        makers.iter().map(|&it| self.cost(it)).min().unwrap_or(IMPOSSIBLE)
                    }
                    Kind::Whole(atom, ..) | Kind::Floating(atom) | Kind::Ratio(atom, _)
                        if self.refused.contains_key(atom) =>
                    {
                        IMPOSSIBLE
                    }
                    _ => 1,
                };
                changed |= std::mem::replace(&mut self.sorts[sort].cost, cost) != cost;
            }
        }
        for sort in 0..self.sorts.len() {
            if let Kind::Made(makers) = &self.sorts[sort].kind {
                let mut makers: Vec<_> =
                    makers.iter().copied().filter(|&it| self.cost(it) < IMPOSSIBLE).collect();
                makers.sort_by_key(|&it| self.cost(it));
                self.sorts[sort].kind = Kind::Made(makers);
            }
            let mut views = self.sorts[sort].views.take().unwrap_or_default();
            views.retain(|it| !self.refused.contains_key(&it.atom) && !matches!(it.step, Step::Applied(from) if self.sorts[from].cost == IMPOSSIBLE));
            self.sorts[sort].views = Some(views);
        }
    }

    /// Those that some call could use.
    pub fn atoms_in_use(&self) -> BTreeSet<AtomId> {
        let makers = (0..self.makers.len()).filter(|&it| self.cost(it) < IMPOSSIBLE);
        let mut atoms: BTreeSet<_> = makers.map(|it| self.makers[it].atom).collect();
        for sort in self.sorts.values().filter(|it| it.cost < IMPOSSIBLE) {
            if let Kind::Whole(atom, ..) | Kind::Floating(atom) | Kind::Ratio(atom, _) = sort.kind {
                atoms.insert(atom);
            }
        }
        atoms
            .extend(self.sorts.values().flat_map(|it| it.views.iter().flatten()).map(|it| it.atom));
        atoms
    }

    pub fn views_of(&self, sort: SortId) -> &[View] {
        self.sorts[sort].views.as_deref().unwrap_or_default()
    }

    /// Why a maker cannot be used, if it cannot.
    pub fn obstacle(&self, maker: MakerId) -> Option<String> {
        let maker = &self.makers[maker];
        if let Some(complaint) = self.refused.get(&maker.atom) {
            return Some(format!("GHC refused the call: {complaint}"));
        }
        let position = maker.parameters.iter().position(|&it| self.sorts[it].cost == IMPOSSIBLE)?;
        let name = self.ty(maker.parameters[position]).name().trim_start_matches(':');
        let about = match name {
            "?" => "whose type is polymorphic or computed".to_owned(),
            "->" => "a function".to_owned(),
            _ => format!("of type ‘{name}’"),
        };
        Some(format!("nothing exported builds argument {}, {about}", position + 1))
    }
}
