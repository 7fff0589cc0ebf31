//! What a report holds beyond the verdicts.

use airtight_toy::Toy;

use crate::{SAMPLE_VERDICTS, report_on, sample, verdicts};

const DATA: &str = "Maybe = Nothing | Just Bool; G:a = Zero:0 | One:1";

#[track_caller]
fn check_gap(function: &str, missing: &[&str], counterexample: &str) {
    let report = report_on(Toy::new(DATA, &[function]));
    let warning = &report.matches[0].warnings[0];
    assert_eq!(Vec::from_iter(warning.missing.iter().map(|it| it.patterns.join(" "))), missing);
    let found = warning.counterexample.as_ref().unwrap();
    assert_eq!((found.input.as_str(), found.confirmed), (counterexample, true));
}

#[test]
fn gaps_are_listed_with_a_counterexample() {
    check_gap("Maybe Bool; Nothing _; (Just True) _", &["(Just False) _"], "f (Just False) _");
    check_gap("G:a G:a; Zero Zero", &["One _"], "f One _");
    check_gap("Int; _ | < x0 0 | < 0 x0", &["x0"], "f 0");
}

#[test]
fn the_sample_reaches_z3() {
    let report = report_on(sample());
    assert_eq!(verdicts(&report), SAMPLE_VERDICTS);
    assert_eq!((report.stats.matches_reaching_z3, report.stats.undecided), (1, 0));
}
