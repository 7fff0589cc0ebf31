//! Which instances are understood: the standard ones, and the derived ones.

use std::rc::Rc;

use airtight_logic::{Sort, Term};
use airtight_wire::{Key, Provenance, Shape};
use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::model::Model;
use crate::term::Node;

/// Standard types whose `Eq`, `Ord`, `Enum` and `Bounded` are the ones that deriving would give.
const AS_IF_DERIVED: &str =
    "Bool Ordering Maybe Either NonEmpty ExitCode IOMode SeekMode BufferMode GeneralCategory";
/// The same among newtypes. `Data.Functor.Sum` is not one, and compares through `Eq1`.
const NEWTYPES_AS_IF_DERIVED: &str = "Identity Const Sum Product All Any Dual";
/// Fields of fields of fields: a nested type can have no end of distinct ones.
const MAX_DEPTH: usize = 12;

#[derive(Clone)]
pub enum Instance {
    Scalar(Sort),
    /// Derived for a data type, at these arguments.
    Stock(Key, Rc<[Term]>),
    /// `Eq` or `Ord` of a `Text` or a `ByteString`, which is that of its contents.
    String(Model),
    /// `Eq` or `Ord` of `Rational`, in this family.
    Rational(Key),
    Opaque,
}

/// What holds of a type and everything inside it.
#[derive(Clone, Copy)]
pub struct Structure {
    pub recursive: bool,
    /// `Eq` and `Ord` are understood throughout, and agree on one total order.
    pub ordered: bool,
    /// It holds a floating-point number, so its instances are known to break the laws.
    pub floating: bool,
}

impl Structure {
    const WORST: Self = Self { recursive: true, ordered: false, floating: false };
}

pub type Cache = FxHashMap<Term, Structure>;

/// The standard packages declare these beside the class or the type, so any other is a duplicate.
fn is_always_standard(class: &str, sort: Sort) -> bool {
    match class {
        "Eq" | "Ord" => true,
        "Num" | "Integral" | "Bits" => sort.is_integral(),
        _ => false,
    }
}

impl Evaluator<'_> {
    pub(super) fn instance(&mut self, class: &str, mut ty: Term) -> Instance {
        let Some(key) = self.catalog.class(class) else { return Instance::Opaque };
        for _ in 0..MAX_DEPTH {
            if matches!(self.terms[ty], Node::Family(..)) {
                ty = self.types().normalise(&[], ty);
            }
            let (head, arguments) = self.terms.spine(ty);
            let Node::TypeConstructor(tycon) = self.terms[head] else { break };
            let family = self.catalog.family(tycon);
            if let Some(sort) = family.sort.filter(|&sort| is_always_standard(class, sort)) {
                return Instance::Scalar(sort);
            }
            if matches!(class, "Eq" | "Ord") {
                if let Some(model) = family.model.filter(|it| it.is_string()) {
                    return Instance::String(model);
                }
                if family.is_ratio() && self.ratio_type(class, ty) == Some((tycon, Sort::Integer)) {
                    return Instance::Rational(tycon);
                }
            }
            let provenance = self.types().provenance(key, ty);
            let derivable = matches!(class, "Eq" | "Ord" | "Enum" | "Bounded");
            let standard = provenance == Provenance::Standard;
            let names =
                if family.shape == Shape::Newtype { NEWTYPES_AS_IF_DERIVED } else { AS_IF_DERIVED };
            let listed = tycon == self.builtins.list
                || self.is_tuple(tycon)
                || names.split(' ').any(|name| name == family.name)
                || (family.name == "Ratio" && class == "Eq");
            let derived = derivable && (provenance == Provenance::Stock || (standard && listed));
            let foreign =
                standard && family.standard.as_deref().is_some_and(|it| it.ends_with("C.Types"));
            match (family.shape, family.sort) {
                (_, Some(sort)) if standard => return Instance::Scalar(sort),
                (Shape::Data, _)
                    if derived && !family.constrained && !family.constructors.is_empty() =>
                {
                    return Instance::Stock(tycon, arguments);
                }
                (Shape::Newtype, _) if derived || foreign || provenance == Provenance::Newtype => {
                    ty = self.types().representation(tycon, &arguments);
                    // Deriving spells `<=` as `not (>)`, which is not the same on NaN.
                    if derived && class == "Ord" && !self.structure(ty).ordered {
                        break;
                    }
                }
                _ => break,
            }
        }
        Instance::Opaque
    }

    pub(crate) fn is_tuple(&mut self, family: Key) -> bool {
        let family = self.catalog.family(family);
        let numbered = family.name.strip_prefix("Tuple").is_some_and(|it| it.parse::<u8>().is_ok());
        family.standard.is_some()
            && (family.name.starts_with('(') || family.name == "Unit" || numbered)
    }

    /// The sort of a type at which all these classes have their standard meaning.
    pub(super) fn sort(&mut self, classes: &[&str], ty: Term) -> Option<Sort> {
        let mut sorts = classes.iter().map(|class| match self.instance(class, ty) {
            Instance::Scalar(sort) => Some(sort),
            _ => None,
        });
        let first = sorts.next()??;
        sorts.all(|sort| sort == Some(first)).then_some(first)
    }

    pub(super) fn structure(&mut self, ty: Term) -> Structure {
        if let Some(&structure) = self.memo.structures.get(&ty) {
            return structure;
        }
        // Assume the worst meanwhile: a newtype that holds itself asks again.
        self.memo.structures.insert(ty, Structure::WORST);
        let mut structure = Structure { recursive: false, ordered: true, floating: false };
        self.survey(ty, &mut Vec::new(), &mut Vec::new(), &mut structure);
        self.memo.structures.insert(ty, structure);
        structure
    }

    /// Whether a floating-point number is among the type's arguments, or its derived instances compare one.
    pub(super) fn holds_floats(&mut self, ty: Term) -> bool {
        let mut parts = Vec::new();
        self.terms.any(ty, |it| {
            parts.push(it);
            false
        });
        parts.into_iter().any(|it| match self.terms[it] {
            Node::TypeConstructor(key) => {
                matches!(self.catalog.family(key).sort, Some(Sort::Float(_)))
            }
            _ => false,
        }) || self.structure(ty).floating
    }

    fn survey(
        &mut self,
        ty: Term,
        open: &mut Vec<Term>,
        done: &mut Vec<Term>,
        found: &mut Structure,
    ) {
        const MAX_TYPES: usize = 64;
        if open.contains(&ty) {
            found.recursive = true;
        } else if open.len() > MAX_DEPTH || done.len() > MAX_TYPES {
            *found = Structure { floating: found.floating, ..Structure::WORST };
        } else if !done.contains(&ty) {
            let (equality, order) = (self.instance("Eq", ty), self.instance("Ord", ty));
            found.floating |=
                [&equality, &order].iter().any(|it| matches!(it, Instance::Scalar(Sort::Float(_))));
            found.ordered &= match (&equality, &order) {
                (Instance::Scalar(sort), Instance::Scalar(_)) => sort.precision().is_none(),
                (Instance::Stock(..), Instance::Stock(..))
                | (Instance::String(_), Instance::String(_))
                | (Instance::Rational(_), Instance::Rational(_)) => true,
                _ => false,
            };
            if let (Instance::Stock(family, arguments), _)
            | (_, Instance::Stock(family, arguments)) = (equality, order)
            {
                open.push(ty);
                for index in 0..self.catalog.family(family).constructors.len() {
                    for field in self.types().field_types(family, index, &arguments) {
                        self.survey(field, open, done, found);
                    }
                }
                open.pop();
            }
            done.push(ty);
        }
    }
}
