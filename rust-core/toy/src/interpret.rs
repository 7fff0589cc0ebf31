//! Finds a function's verdicts by running it on every input. It shares nothing with the engine.

use std::collections::HashSet;
use std::rc::Rc;

use crate::syntax::{Constructor, Function, Guard, Index, Pattern, Program, Type};

/// How many constructors deep a pattern may look.
pub const DEPTH: usize = 2;
/// Constructors name 0 and 1, so 2 stands for every other type.
const INDICES: [u8; 3] = [0, 1, 2];
const MAX_INPUTS: usize = 5_000;

#[derive(Clone)]
enum Value {
    Bottom,
    /// Not ⊥, and too deep for any pattern to learn more.
    Defined,
    Con(usize, Rc<[Value]>),
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Matches,
    Fails,
    Diverges,
}

fn matches(pattern: &Pattern, value: &Value) -> Outcome {
    match (pattern, value) {
        (Pattern::Wild, _) => Outcome::Matches,
        (_, Value::Bottom) => Outcome::Diverges,
        (Pattern::Bang(inner), _) => matches(inner, value),
        (Pattern::Con(wanted, parts), Value::Con(own, fields)) if wanted == own => {
            in_turn(parts.iter().zip(&**fields))
        }
        (Pattern::Con(..), Value::Con(..)) => Outcome::Fails,
        (Pattern::Con(..), Value::Defined) => panic!("a pattern is deeper than {DEPTH}"),
    }
}

fn in_turn<'a>(pairs: impl Iterator<Item = (&'a Pattern, &'a Value)>) -> Outcome {
    let mut outcomes = pairs.map(|(pattern, value)| matches(pattern, value));
    outcomes.find(|it| *it != Outcome::Matches).unwrap_or(Outcome::Matches)
}

/// Every way to choose one value from each column, unless there are too many.
fn product(columns: &[Vec<Value>]) -> Option<Vec<Vec<Value>>> {
    (columns.iter().map(Vec::len).product::<usize>() <= MAX_INPUTS).then(|| {
        columns.iter().fold(vec![vec![]], |rows, column| {
            let pairs = rows.iter().flat_map(|row| column.iter().map(move |it| (row, it)));
            pairs.map(|(row, it)| row.iter().chain([it]).cloned().collect()).collect()
        })
    })
}

struct Universe<'p> {
    program: &'p Program,
    /// The types that have a value other than ⊥.
    inhabited: HashSet<Type>,
}

impl<'p> Universe<'p> {
    fn new(program: &'p Program) -> Self {
        let indices = INDICES.map(|it| Some(Index::Fixed(it)));
        let types = program.data.iter().enumerate().flat_map(|(family, data)| {
            indices.map(|index| Type { family, index: index.filter(|_| data.indexed) })
        });
        let mut universe = Self { program, inhabited: HashSet::new() };
        while let Some(ty) = types.clone().find(|&ty| universe.is_newly_inhabited(ty)) {
            universe.inhabited.insert(ty);
        }
        universe
    }

    fn is_newly_inhabited(&self, ty: Type) -> bool {
        let can_build = |(_, constructor): (usize, &Constructor)| {
            let mut strict = constructor.fields.iter().filter(|it| it.strict);
            strict.all(|it| self.inhabited.contains(&it.ty.within(ty)))
        };
        !self.inhabited.contains(&ty) && self.constructors(ty).any(can_build)
    }

    fn constructors(&self, ty: Type) -> impl Iterator<Item = (usize, &'p Constructor)> {
        let all = self.program.data[ty.family].constructors.iter().enumerate();
        all.filter(move |it| it.1.index.is_none_or(|own| ty.index == Some(Index::Fixed(own))))
    }

    fn values(&self, ty: Type, strict: bool, depth: usize) -> Option<Vec<Value>> {
        let mut values = Vec::from_iter((!strict).then_some(Value::Bottom));
        if depth == 0 {
            values.extend(self.inhabited.contains(&ty).then_some(Value::Defined));
            return Some(values);
        }
        for (position, constructor) in self.constructors(ty) {
            let fields = constructor.fields.iter();
            let columns: Option<Vec<_>> =
                fields.map(|it| self.values(it.ty.within(ty), it.strict, depth - 1)).collect();
            values
                .extend(product(&columns?)?.into_iter().map(|it| Value::Con(position, it.into())));
        }
        Some(values)
    }

    fn inputs(&self, function: &Function, variable: u8) -> Option<Vec<Vec<Value>>> {
        let owner = Type { family: 0, index: Some(Index::Fixed(variable)) };
        let columns =
            function.arguments.iter().map(|it| self.values(it.within(owner), false, DEPTH));
        product(&columns.collect::<Option<Vec<_>>>()?)
    }
}

/// Where a call ends, by the positions of a clause and of its right-hand side.
#[derive(PartialEq, Eq, Hash)]
enum End {
    Runs(usize, usize),
    DivergesInPatterns(usize),
    DivergesInGuards(usize, usize),
    FallsThrough,
}

fn run(function: &Function, input: &[Value]) -> End {
    for (at, clause) in function.clauses.iter().enumerate() {
        match in_turn(clause.patterns.iter().zip(input)) {
            Outcome::Matches => {}
            Outcome::Fails => continue,
            Outcome::Diverges => return End::DivergesInPatterns(at),
        }
        for (rhs, guards) in clause.rhss.iter().enumerate() {
            let tests = guards.iter().map(|guard| match guard {
                Guard::Matches(argument, pattern) => (pattern, &input[*argument]),
                Guard::Holds(_) => panic!("arithmetic is for the harness that runs GHC"),
            });
            match in_turn(tests) {
                Outcome::Matches => return End::Runs(at, rhs),
                Outcome::Fails => {}
                Outcome::Diverges => return End::DivergesInGuards(at, rhs),
            }
        }
    }
    End::FallsThrough
}

/// Words such as `incomplete redundant:2`. None if the function has too many inputs.
pub fn verdicts(program: &Program, function: &Function) -> Option<String> {
    let (universe, mut ends) = (Universe::new(program), HashSet::new());
    for variable in INDICES {
        ends.extend(universe.inputs(function, variable)?.iter().map(|it| run(function, it)));
    }
    let mut kinds = Vec::new();
    for (at, clause) in function.clauses.iter().enumerate() {
        let kind = |rhs| match ends.contains(&End::DivergesInGuards(at, rhs)) {
            _ if ends.contains(&End::Runs(at, rhs)) => None,
            true => Some("inaccessible"),
            false => Some("redundant"),
        };
        let mut own: Vec<_> = (0..clause.rhss.len()).map(kind).collect();
        // Patterns that force something need one right-hand side to stay.
        if own.iter().all(|it| *it == Some("redundant"))
            && ends.contains(&End::DivergesInPatterns(at))
        {
            own[0] = Some("inaccessible");
        }
        kinds.extend(own);
    }
    let dead = kinds.iter().zip(1..).filter_map(|(kind, at)| Some(format!("{}:{at}", (*kind)?)));
    let incomplete = ends.contains(&End::FallsThrough).then(|| "incomplete".to_owned());
    Some(incomplete.into_iter().chain(dead).collect::<Vec<_>>().join(" "))
}
