//! What a function's type says of it: which values it can only hand on.
//!
//! See "Polymorphism" in `docs/audit.md` for when that holds.

use airtight_wire::summary::{Key, Name, Type};
use indexmap::IndexSet;

use super::modules::{Module, Modules};
use crate::contracts::Contracts;
use crate::program::{Flow, Signature};

/// No method of these makes a value of the class's type.
const CONSUMERS: [&str; 4] =
    ["Classes.Eq", "Show.Show", "Data.Hashable.Class.Hashable", "Control.DeepSeq.NFData"];

pub fn variables(ty: &Type, found: &mut Vec<Key>) {
    match ty {
        Type::Variable(key) => found.push(*key),
        Type::Applied(_, arguments) => arguments.iter().for_each(|it| variables(it, found)),
        Type::Function(parameters, result) => {
            parameters.iter().chain([&**result]).for_each(|it| variables(it, found))
        }
        Type::Constraint(inner) => variables(inner, found),
        Type::Higher(key, arguments) => {
            found.push(*key);
            arguments.iter().for_each(|it| variables(it, found));
        }
        Type::Other(keys) => found.extend(keys),
    }
}

pub fn parameters(ty: &Type) -> (&[Type], &Type) {
    if let Type::Function(parameters, result) = ty { (parameters, result) } else { (&[], ty) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    In,
    Out,
}

struct Reader<'r, 's> {
    modules: &'r Modules<'s>,
    module: &'r Module<'s>,
    contracts: &'r Contracts,
    /// `Ord` could make a value with `max`, which containers and sorting never use.
    only_compares: bool,
    /// The variables whose values the function may make, keep or look into.
    opaque: Vec<Key>,
    followed: IndexSet<Key>,
}

pub fn of<'s>(
    modules: &Modules<'s>,
    module: &Module<'s>,
    contracts: &Contracts,
    name: &'s Name,
    ty: &Type,
) -> Signature {
    let only_compares =
        matches!(modules.library(name), Some(("containers", _) | (_, "Data.OldList")));
    let mut reader = Reader {
        modules,
        module,
        contracts,
        only_compares,
        opaque: Vec::new(),
        followed: IndexSet::new(),
    };
    if name.text.ends_with('#')
        || [&name.text, &name.module].iter().any(|it| it.to_lowercase().contains("unsafe"))
    {
        variables(ty, &mut reader.opaque);
    }
    // The first reading finds the opaque variables.
    reader.signature(ty);
    reader.followed.clear();
    reader.signature(ty)
}

impl Reader<'_, '_> {
    fn signature(&mut self, ty: &Type) -> Signature {
        let (parameters, result) = parameters(ty);
        let parameters = parameters.iter().map(|it| self.flow(it, Direction::In)).collect();
        let result = self.flow(result, Direction::Out);
        Signature { parameters, result, variables: self.followed.len() }
    }

    fn flow(&mut self, ty: &Type, direction: Direction) -> Flow {
        let mut mentioned = Vec::new();
        variables(ty, &mut mentioned);
        if mentioned.iter().all(|it| self.opaque.contains(it)) {
            return Flow::Opaque;
        }
        self.structure(ty, direction).unwrap_or_else(|| {
            self.opaque.extend(mentioned);
            Flow::Opaque
        })
    }

    fn structure(&mut self, ty: &Type, direction: Direction) -> Option<Flow> {
        match ty {
            Type::Variable(key) => Some(Flow::Variable(self.followed.insert_full(*key).0)),
            Type::Function(parameters, result) if direction == Direction::In => {
                let parameters =
                    parameters.iter().map(|it| self.flow(it, Direction::Out)).collect();
                Some(Flow::Function(parameters, Box::new(self.flow(result, direction))))
            }
            Type::Constraint(inner) if direction == Direction::In => {
                let Type::Applied(class, arguments) = &**inner else { return None };
                let [Type::Variable(key)] = arguments[..] else { return None };
                let class = self.modules.family_name(self.module.name(*class)).0;
                let consumes =
                    CONSUMERS.contains(&&*class) || (class == "Classes.Ord" && self.only_compares);
                consumes.then(|| Flow::Consumer(vec![self.followed.insert_full(key).0]))
            }
            Type::Applied(key, arguments) => self.container(
                &self.modules.family_name(self.module.name(*key)).0,
                arguments,
                direction,
            ),
            _ => None,
        }
    }

    /// As the contracts see each type.
    fn container(&mut self, name: &str, arguments: &[Type], direction: Direction) -> Option<Flow> {
        let contracts = self.contracts;
        let mut flow = |ty| self.flow(ty, direction);
        let list = |element| Flow::List(Box::new(element));
        let only = |name, fields| Flow::Data(vec![(contracts.code(name), fields)]);
        Some(match (name, arguments) {
            (
                "Types.List"
                | "Data.Set.Internal.Set"
                | "Data.Sequence.Internal.Seq"
                | "Data.Vector.Vector",
                [a],
            ) => list(flow(a)),
            ("Data.Map.Internal.Map" | "Data.HashMap.Internal.HashMap", [k, v]) => {
                list(only("Pair", vec![flow(k), flow(v)]))
            }
            ("Data.IntMap.Internal.IntMap", [v]) => list(only("Pair", vec![Flow::Opaque, flow(v)])),
            ("Maybe.Maybe", [a]) => Flow::Data(vec![
                (contracts.code("Nothing"), vec![]),
                (contracts.code("Just"), vec![flow(a)]),
            ]),
            ("Data.Either.Either", [a, b]) => Flow::Data(vec![
                (contracts.code("Left"), vec![flow(a)]),
                (contracts.code("Right"), vec![flow(b)]),
            ]),
            ("Base.NonEmpty", [a]) => only("NonEmpty", vec![flow(a), list(flow(a))]),
            ("Tuple2", [a, b]) => only("Pair", vec![flow(a), flow(b)]),
            ("Tuple3", [a, b, c]) => only("Triple", vec![flow(a), flow(b), flow(c)]),
            ("Types.IO", [a]) => Flow::Action(Box::new(flow(a))),
            _ => return None,
        })
    }
}
