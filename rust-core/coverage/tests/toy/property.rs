//! On random types and matches, the checker and the interpreter give the same verdicts.

use airtight_toy::Toy;
use fastrand::Rng;

use airtight_toy::generate::{self, seeds};
use airtight_toy::interpret;

use crate::verdicts;

#[test]
fn verdicts_agree_with_running_every_input() {
    let (mut seen, count) = (Vec::new(), seeds(5_000));
    for seed in 0..count {
        let (data, function) = generate::program(&mut Rng::with_seed(seed));
        let mut toy = Toy::new(&data, &[&function]);
        let Some(expected) = interpret::verdicts(&toy.program, &toy.program.functions[0]) else {
            continue;
        };
        let actual = verdicts(&mut toy).concat();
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
