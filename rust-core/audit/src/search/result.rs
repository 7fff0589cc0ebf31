//! Forces as much of a result as a line in GHCi could, and writes that line.

use rustc_hash::FxHashSet;

use super::inputs::Vocabulary;
use super::run::{Cell, Interpreter, Ref, Stop};
use crate::link::{Linked, Ty};
use crate::program::FamilyId;

/// The libraries' types, besides numbers, whose `show` forces all that they hold.
const SHOWN: [&str; 22] = [
    "Types.Bool",
    "Types.Char",
    "Types.Double",
    "Types.Float",
    "Types.List",
    "Types.Ordering",
    "Maybe.Maybe",
    "Data.Either.Either",
    "Tuple0",
    "Tuple2",
    "Tuple3",
    "Base.NonEmpty",
    "Real.Ratio",
    "Arr.Array",
    "Data.Text.Internal.Text",
    "Data.ByteString.Internal.ByteString",
    "Data.Map.Internal.Map",
    "Data.Set.Internal.Set",
    "Data.IntMap.Internal.IntMap",
    "Data.IntSet.Internal.IntSet",
    "Data.Sequence.Internal.Seq",
    "Data.Vector.Vector",
];

/// One step into a value.
pub enum Step {
    Element(usize),
    /// A pattern that binds `x`.
    Field(String),
}

/// Whether GHCi can print a value, and forces all of it in doing so.
pub fn is_shown(linked: &Linked, ty: &Ty, met: &mut FxHashSet<FamilyId>) -> bool {
    let Ty::Applied(family, arguments) = ty else { return matches!(ty, Ty::Variable(_)) };
    let declared = &linked.program[*family];
    let mut fields =
        linked.forms.exported.get(family).into_iter().flatten().flat_map(|it| &it.fields);
    arguments.iter().all(|it| is_shown(linked, it, met))
        && (declared.bounds.is_some()
            || SHOWN.contains(&&*declared.name)
            || linked.forms.shown.contains(family)
                && (!met.insert(*family) || fields.all(|it| is_shown(linked, it, met))))
}

/// Goes through lists and the constructors that can be named. If it stops, `path` leads to where.
pub fn force_visibly(
    interpreter: &mut Interpreter,
    vocabulary: &Vocabulary,
    mut at: Ref,
    ty: &Ty,
    path: &mut Vec<Step>,
) -> Result<(), Stop> {
    if let Some(element) = vocabulary.element(ty) {
        for index in 0.. {
            path.push(Step::Element(index));
            let cell =
                if let Cell::Term(_, cell) = interpreter.force(at)? { cell } else { [].into() };
            let [head, tail] = cell[..] else { break };
            force_visibly(interpreter, vocabulary, head, element, path)?;
            path.pop();
            at = tail;
        }
        path.pop();
        return Ok(());
    }
    let (code, values) = match interpreter.force(at)? {
        Cell::Term(code, values) => (Some(code), values),
        _ => (None, [].into()),
    };
    for (pattern, position, field) in vocabulary.fields(ty, code) {
        let Some(&value) = position.map_or(Some(&at), |it| values.get(it)) else { break };
        path.push(Step::Field(pattern));
        force_visibly(interpreter, vocabulary, value, &field, path)?;
        path.pop();
    }
    Ok(())
}

/// The line that forces the part of a call's result at the end of a path.
pub fn forcing(call: String, path: &[Step]) -> String {
    let part = path.iter().fold(call, |whole, step| match step {
        Step::Element(index) => format!("({whole} !! {index})"),
        Step::Field(pattern) => format!("(case {whole} of {pattern} -> x)"),
    });
    format!("{part} `seq` ()")
}
