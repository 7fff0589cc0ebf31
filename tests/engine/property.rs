//! On random types and matches, the engine and the interpreter give the same verdicts.

use fastrand::Rng;

use crate::toy::Toy;
use crate::{generate, interpret, verdicts};

/// `AIRTIGHT_SEEDS=N` makes a longer run.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("AIRTIGHT_SEEDS")
        .map_or(usual, |it| it.parse().expect("AIRTIGHT_SEEDS is a number"))
}

#[test]
fn verdicts_agree_with_running_every_input() {
    let (mut seen, count) = (Vec::new(), seeds(5_000));
    for seed in 0..count {
        let (data, function) = generate::program(&mut Rng::with_seed(seed));
        let mut toy = Toy::new(&data, &[&function]);
        let Some(expected) = interpret::verdicts(&toy.program, &toy.program.functions[0]) else {
            continue;
        };
        let actual = verdicts(&toy.check()).concat();
        assert_eq!(actual, expected, "seed {seed}\n{data}\n{function}");
        seen.push(expected);
    }
    let is_common =
        |test: &dyn Fn(&str) -> bool| seen.iter().filter(|it| test(it)).count() as u64 > count / 20;
    assert!(seen.len() as u64 > count * 9 / 10, "too many functions were too large to run");
    assert!(is_common(&str::is_empty), "few functions are free of warnings");
    for kind in ["incomplete", "redundant", "inaccessible"] {
        assert!(is_common(&|it| it.contains(kind)), "few functions are {kind}");
    }
}
