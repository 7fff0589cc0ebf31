//! Random data types and functions, as toy source text.

use fastrand::Rng;

use crate::interpret::DEPTH;
use crate::syntax::{INT, Program};

fn repeat(count: usize, separator: &str, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// A type over these families, of which some are `indexed`.
fn ty(rng: &mut Rng, indexed: &[bool], has_variable: bool) -> String {
    let family = rng.usize(..=indexed.len());
    let indices = if has_variable { &["0", "1", "a", "a", "a"][..] } else { &["0", "1"] };
    match indexed.get(family) {
        None => "Bool".to_owned(),
        Some(false) => format!("D{family}"),
        Some(true) => format!("D{family}:{}", rng.choice(indices).unwrap()),
    }
}

fn declaration(rng: &mut Rng, indexed: &[bool], family: usize) -> String {
    let count = rng.choice([0, 1, 1, 2, 2, 2, 3, 3]).unwrap();
    let constructors = repeat(count, " | ", |position| {
        let index = if indexed[family] { rng.choice(["", ":0", ":1"]).unwrap() } else { "" };
        let fields = repeat(rng.choice([0, 0, 1, 1, 2]).unwrap(), " ", |_| {
            format!("{}{}", if rng.bool() { "!" } else { "" }, ty(rng, indexed, indexed[family]))
        });
        format!("K{family}{position}{index} {fields}")
    });
    format!("D{family}{} = {constructors}", if indexed[family] { ":a" } else { "" })
}

fn pattern(rng: &mut Rng, program: &Program, family: usize, depth: usize) -> String {
    assert_ne!(family, INT);
    match rng.choice(&program.data[family].constructors) {
        Some(constructor) if depth > 0 && rng.u8(..3) > 0 => {
            let fields = repeat(constructor.fields.len(), " ", |position| {
                pattern(rng, program, constructor.fields[position].ty.family, depth - 1)
            });
            format!("({} {fields})", constructor.name)
        }
        _ => if rng.u8(..5) == 0 { "!_" } else { "_" }.to_owned(),
    }
}

/// Data declarations, and a function over them.
pub fn program(rng: &mut Rng) -> (String, String) {
    let indexed: Vec<_> = (0..rng.usize(1..=3)).map(|_| rng.bool()).collect();
    let data = repeat(indexed.len(), "; ", |family| declaration(rng, &indexed, family));
    let signature = repeat(rng.usize(1..=3), " ", |_| ty(rng, &indexed, true));
    let program = Program::parse(&data, &[&signature]);
    let arguments = &program.functions[0].arguments;
    let about = |rng: &mut Rng, at: usize| pattern(rng, &program, arguments[at].family, DEPTH);
    let clauses = repeat(rng.usize(1..=4), "; ", |_| {
        let patterns = repeat(arguments.len(), " ", |at| about(rng, at));
        let rhss = repeat(rng.choice([0, 0, 0, 1, 2]).unwrap(), "", |_| {
            let guards = repeat(rng.usize(1..=2), ", ", |_| {
                let at = rng.usize(..arguments.len());
                format!("x{at} <- {}", about(rng, at))
            });
            format!(" | {guards}")
        });
        patterns + &rhss
    });
    (data, format!("{signature}; {clauses}"))
}

/// `AIRTIGHT_SEEDS=N` makes a longer run.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("AIRTIGHT_SEEDS")
        .map_or(usual, |it| it.parse().expect("AIRTIGHT_SEEDS is a number"))
}
