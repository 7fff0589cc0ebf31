//! Looks for a call of an entry point that throws, without running any of the user's code.
//!
//! The arguments start open. Each time the interpreter needs a part of them, the search tries every
//! choice for that part, small inputs first. So what is never looked at costs nothing.

mod inputs;
mod result;
mod run;
mod spelling;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::link::{Linked, Root, Ty};
use crate::program::PlaceId;
use inputs::{Input, Vocabulary};
use run::{Cell, Interpreter, Stop};
pub use spelling::{in_prelude, quoted};

/// The steps for one call and for one entry point. Each call is charged for starting, too.
const CALL_STEPS: u32 = 5_000;
const ENTRY_STEPS: u32 = 150_000;
const START_STEPS: u32 = 100;

/// GHCi takes a variable in these classes to be `Integer`, or `()` if nothing says it is a number.
const DEFAULTED: [&str; 7] = [
    "Classes.Eq",
    "Classes.Ord",
    "Show.Show",
    "Num.Num",
    "Real.Real",
    "Real.Integral",
    "Enum.Enum",
];

/// For each place that is seen to throw, the smallest call found. It stops once it has all that is wanted.
pub fn crashes(
    linked: &Linked,
    root: &Root,
    wanted: &[PlaceId],
    module_names: &[&str],
) -> FxHashMap<PlaceId, String> {
    let mut found = FxHashMap::default();
    let Some((module, ty)) = &root.callable else { return found };
    let (program, (parameters, result)) = (&linked.program, ty.parts());
    let (contexts, parameters) = parameters
        .split_at(parameters.iter().take_while(|it| matches!(it, Ty::Constraint(_))).count());
    let Some(dictionaries) =
        contexts.iter().map(|it| dictionary(linked, it)).collect::<Option<Vec<_>>>()
    else {
        return found;
    };
    let is_action =
        matches!(result, Ty::Applied(family, _) if &*program[*family].name == "Types.IO");
    let is_shown = is_action || result::is_shown(linked, result, &mut FxHashSet::default());
    let vocabulary = Vocabulary::new(linked, root.code, *module, module_names);

    let mut pending = BTreeMap::from([((0, 0), Input::new(parameters.iter().cloned()))]);
    let (mut spent, mut serial) = (0, 0);
    while let Some(((cost, _), input)) = pending.pop_first().filter(|_| spent < ENTRY_STEPS) {
        let mut interpreter = Interpreter::new(program, linked.contracts.basics(), CALL_STEPS);
        let mut arguments: Vec<_> =
            dictionaries.iter().map(|it| interpreter.store(it.clone())).collect();
        arguments.extend((0..parameters.len()).map(|it| input.load(it, &mut interpreter)));
        arguments.extend(is_action.then(|| interpreter.store(Cell::Opaque)));
        let call = interpreter.call(root.code, &arguments);
        let mut path = Vec::new();
        let forced = match is_shown {
            _ if is_action => interpreter.force(call).map(drop),
            true => interpreter.force_deeply(call),
            false => result::force_visibly(&mut interpreter, &vocabulary, call, result, &mut path),
        };
        match forced {
            Err(Stop::Needs(hole)) => {
                for (rank, refined) in input.refinements(hole, &vocabulary).enumerate() {
                    serial += 1;
                    pending.insert((cost + 1 + rank.min(3), serial), refined);
                }
            }
            Err(Stop::Throws(places)) if places.iter().any(|it| !found.contains_key(it)) => {
                let (name, input) = (&program[root.code].name, input.filled(&vocabulary));
                let mut words = vec![spelling::applicable(module_names[*module], name, true)];
                words.extend((0..parameters.len()).map(|it| input.spell(it)));
                let call = words.join(" ");
                let line = if is_shown { call } else { result::forcing(call, &path) };
                places
                    .into_iter()
                    .for_each(|it| _ = found.entry(it).or_insert_with(|| line.clone()));
                if wanted.iter().all(|it| found.contains_key(it)) {
                    break;
                }
            }
            _ => {}
        }
        spent += START_STEPS + CALL_STEPS - interpreter.fuel;
    }
    found
}

fn dictionary(linked: &Linked, context: &Ty) -> Option<Cell> {
    let Ty::Constraint(inner) = context else { return None };
    let Ty::Applied(class, arguments) = &**inner else { return None };
    match (&*linked.program[*class].name, &arguments[..]) {
        ("Classes.IP", [_, Ty::Applied(stack, _)])
            if linked.program[*stack].name.ends_with(".CallStack") =>
        {
            Some(Cell::Opaque)
        }
        (class, [Ty::Variable(_)]) if DEFAULTED.contains(&class) => {
            Some(Cell::Term(linked.contracts.code("integer"), [].into()))
        }
        _ => None,
    }
}
