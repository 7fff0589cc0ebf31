//! Small matches whose verdicts can be seen by eye.

use airtight_toy::Toy;

use crate::verdicts;

const DATA: &str = "Void = ; Unit = U; Maybe = Nothing | Just Bool; List = Nil | Cons Bool List; \
    Lazy = Lazy Void | Other; Strict = Strict !Void | Rest; Loop = Loop !Loop; \
    Forced = Forced !Bool; \
    G:a = Zero:0 | One:1; H:a = Any | Only:1 | Holds !G:a; Both:a = Both G:a G:a";

#[track_caller]
fn check(function: &str, expected: &str) {
    assert_eq!(verdicts(&mut Toy::new(DATA, &[function])), [expected]);
}

#[test]
fn constructors() {
    check("Bool; True; False", "");
    check("Bool; True", "incomplete");
    check("Bool; _; True", "redundant:2");
    check("Maybe; (Just True); Nothing; (Just False); (Just _)", "redundant:4");
    check("List List; Nil Nil; (Cons _ _) (Cons _ _)", "incomplete");
}

#[test]
fn a_dead_clause_that_forces_something_is_inaccessible() {
    check("Bool Bool; _ True; True True; _ _", "inaccessible:2");
    check("Bool Bool; True _; True True; _ _", "redundant:2");
    check("Unit Bool; _ False; !_ False; _ _", "inaccessible:2");
    check("Forced Bool; (Forced _) False; (Forced True) False; _ _", "redundant:2");
}

#[test]
fn types_without_values() {
    check("Void", "");
    check("Unit", "incomplete");
    check("Void; _", "");
    check("Void; !_", "inaccessible:1");
    check("Loop; !_", "inaccessible:1");
    check("Strict; Rest", "");
    check("Strict; Rest; (Strict _)", "redundant:2");
    check("Lazy; Other", "incomplete");
}

#[test]
fn indices() {
    check("G:0; Zero", "");
    check("G:a; Zero", "incomplete");
    check("G:a G:a; Zero Zero; One One", "");
    check("G:a G:a; Zero One; _ _", "inaccessible:1");
    check("H:2; Any", "");
    check("H:0; Any", "incomplete");
    check("Both:a; (Both Zero _); (Both _ One)", "");
}

#[test]
fn pattern_guards() {
    check("Bool; _ | x0 <- True | x0 <- False", "");
    check("Bool; True | x0 <- False | x0 <- True; False", "redundant:1");
    check("Bool; True | x0 <- False | x0 <- False; _", "inaccessible:1 redundant:2");
}

#[test]
fn arithmetic_wraps_around() {
    check("Int; _ | < x0 0 | == x0 0 | < 0 x0", "");
    check("Int Int; _ _ | < x0 x1 | < x1 x0 | == x1 x0", "");
    check("Int; _ | < x0 (+ x0 1)", "incomplete");
    check("Int; _ | == (* 2 x0) 1 |", "inaccessible:1");
}
