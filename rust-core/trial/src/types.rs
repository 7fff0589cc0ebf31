//! Types, their unification, and the choice of types that meet a context.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The instances to look at for one context. Real ones need a few dozen.
const SOLVER_STEPS: u32 = 1500;
/// Instances of instances, as in `Show [[Int]]`.
const SOLVER_DEPTH: usize = 5;

pub type Variable = i64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Variable(Variable),
    /// A type of the program's own is `:Module.Name`. The others are named as in `library.txt`.
    Name(Arc<str>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    pub head: Head,
    pub arguments: Vec<Ty>,
}

impl Ty {
    pub fn named(name: &str, arguments: Vec<Ty>) -> Self {
        Self { head: Head::Name(name.into()), arguments }
    }

    pub fn variable(key: Variable) -> Self {
        Self { head: Head::Variable(key), arguments: Vec::new() }
    }

    pub fn function(parameters: &[Ty], result: Ty) -> Self {
        parameters.iter().rfold(result, |rest, it| Self::named("->", vec![it.clone(), rest]))
    }

    /// Empty for a variable.
    pub fn name(&self) -> &str {
        if let Head::Name(name) = &self.head { name } else { "" }
    }

    pub fn is_own(&self) -> bool {
        self.name().starts_with(':')
    }

    pub fn any(&self, test: &impl Fn(&Ty) -> bool) -> bool {
        test(self) || self.arguments.iter().any(|it| it.any(test))
    }

    pub fn has_variables(&self) -> bool {
        self.any(&|it| matches!(it.head, Head::Variable(_)))
    }

    pub fn size(&self) -> usize {
        1 + self.arguments.iter().map(Self::size).sum::<usize>()
    }

    fn renamed(&self, offset: Variable) -> Self {
        let head = match self.head {
            Head::Variable(key) => Head::Variable(key.wrapping_add(offset)),
            ref name => name.clone(),
        };
        Self { head, arguments: self.arguments.iter().map(|it| it.renamed(offset)).collect() }
    }
}

/// What each variable stands for.
#[derive(Clone, Default)]
pub struct Bindings(FxHashMap<Variable, Ty>);

impl Bindings {
    pub fn apply(&self, ty: &Ty) -> Ty {
        let bound = if let Head::Variable(key) = ty.head { self.0.get(&key) } else { None };
        let mut whole = bound.map_or_else(
            || Ty { head: ty.head.clone(), arguments: Vec::new() },
            |it| self.apply(it),
        );
        whole.arguments.extend(ty.arguments.iter().map(|it| self.apply(it)));
        whole
    }

    /// If it fails, these bindings are of no more use.
    pub fn unify(&mut self, a: &Ty, b: &Ty) -> bool {
        let (mut a, mut b) = (self.apply(a), self.apply(b));
        if a.head == b.head {
            return a.arguments.len() == b.arguments.len()
                && a.arguments.iter().zip(&b.arguments).all(|it| self.unify(it.0, it.1));
        }
        if !a.name().is_empty() || (b.name().is_empty() && b.arguments.len() < a.arguments.len()) {
            std::mem::swap(&mut a, &mut b);
        }
        let (Head::Variable(key), Some(kept)) =
            (&a.head, b.arguments.len().checked_sub(a.arguments.len()))
        else {
            return false;
        };
        let last = b.arguments.split_off(kept);
        if b.any(&|it| it.head == a.head) {
            return false;
        }
        self.0.insert(*key, b);
        a.arguments.iter().zip(&last).all(|it| self.unify(it.0, it.1))
    }

    /// Gives each variable that is left the type that GHCi would, or the simplest of its kind.
    pub fn settle(&mut self, ty: &Ty) {
        let ty = self.apply(ty);
        if let Head::Variable(key) = ty.head {
            let name = ["Integer", "List", "Either"].get(ty.arguments.len()).unwrap_or(&"?");
            self.0.insert(key, Ty::named(name, Vec::new()));
        }
        ty.arguments.iter().for_each(|it| self.settle(it));
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    pub context: Vec<Ty>,
    pub head: Ty,
}

/// By the name of their class, the preferred first.
#[derive(Default)]
pub struct Instances(FxHashMap<String, Vec<Instance>>);

impl Instances {
    pub fn add(&mut self, instance: Instance) {
        let known = self.0.entry(instance.head.name().to_owned()).or_default();
        if !known.iter().any(|it| it.head == instance.head) {
            known.push(instance);
        }
    }

    /// Moves some instances behind all others.
    pub fn demote(&mut self, test: impl Fn(&Ty) -> bool) {
        self.0.values_mut().for_each(|all| all.sort_by_cached_key(|it| test(&it.head)));
    }

    fn of(&self, constraint: &Ty) -> &[Instance] {
        self.0.get(constraint.name()).map_or(&[], Vec::as_slice)
    }

    /// Up to so many ways to meet a context. One may be wrong, since GHC has the last word.
    pub fn solve(&self, context: &[Ty], given: &Bindings, most: usize) -> Vec<Bindings> {
        let mut search = Search { instances: self, found: Vec::new(), most, steps: 0 };
        search.run(context.iter().map(|it| (it.clone(), 0)).collect(), given.clone());
        search.found
    }
}

struct Search<'s> {
    instances: &'s Instances,
    found: Vec<Bindings>,
    most: usize,
    steps: u32,
}

impl Search<'_> {
    fn run(&mut self, mut wanted: Vec<(Ty, usize)>, mut bindings: Bindings) {
        wanted.iter_mut().for_each(|it| it.0 = bindings.apply(&it.0));
        // What has the fewest ways goes first, and what has none known waits to be checked by GHC.
        wanted.sort_by_key(|(it, _)| {
            let ways = self.instances.of(it).len().wrapping_sub(1);
            std::cmp::Reverse(if it.has_variables() && it.name() != "~" { ways } else { 0 })
        });
        let Some((constraint, depth)) = wanted.pop() else { return self.found.push(bindings) };
        if let ("~", [a, b]) = (constraint.name(), &constraint.arguments[..]) {
            if bindings.unify(a, b) {
                self.run(wanted, bindings);
            }
            return;
        }
        let mut matched = false;
        for instance in self.instances.of(&constraint) {
            if self.found.len() >= self.most || self.steps > SOLVER_STEPS || depth > SOLVER_DEPTH {
                return;
            }
            let clashes = |(a, b): (&Ty, &Ty)| {
                !a.name().is_empty() && !b.name().is_empty() && a.head != b.head
            };
            if constraint.arguments.iter().zip(&instance.head.arguments).any(clashes) {
                continue;
            }
            self.steps += 1;
            let (offset, mut tried) = (Variable::from(self.steps) << 48, bindings.clone());
            if tried.unify(&instance.head.renamed(offset), &constraint) {
                matched = true;
                let more = instance.context.iter().map(|it| (it.renamed(offset), depth + 1));
                self.run(wanted.iter().cloned().chain(more).collect(), tried);
            }
        }
        // All the instances of the program's own classes and types are known, and no others.
        let is_known = constraint.is_own()
            || constraint.arguments.last().is_some_and(|it| it.is_own() || it.name() == "->");
        let is_table = !self.instances.of(&constraint).is_empty()
            && constraint.arguments.last().is_some_and(|it| !it.name().contains('.'));
        if !matched
            && (!(is_known || is_table) || ["Checked", "Typeable"].contains(&constraint.name()))
        {
            self.run(wanted, bindings);
        }
    }
}

/// A function's type, taken apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub context: Vec<Ty>,
    pub parameters: Vec<Ty>,
    pub result: Ty,
}

impl Signature {
    pub fn whole(&self) -> Ty {
        Ty::function(&self.parameters, self.result.clone())
    }

    /// With no variable left.
    pub fn at(&self, mut bindings: Bindings) -> Self {
        bindings.settle(&self.whole());
        let all = |types: &[Ty]| types.iter().map(|it| bindings.apply(it)).collect();
        let result = bindings.apply(&self.result);
        Self { context: all(&self.context), parameters: all(&self.parameters), result }
    }
}
