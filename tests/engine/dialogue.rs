//! A check that is started, resumed and finished gives what one with a callback does.

use std::ptr::{null, null_mut};

use airtight_abi as abi;
use airtight_toy::Toy;
use airtight_wire::{Host, Question};

use crate::faults::Tampered;
use crate::foreign::{self, Dialogue};
use crate::sample;

fn request(toy: &Toy) -> Vec<u8> {
    toy.request.to_string().into_bytes()
}

pub fn converse(request: &[u8], host: &mut dyn Host) -> Result<Vec<String>, String> {
    let mut dialogue = Dialogue::start(request);
    while dialogue.step(host) {}
    dialogue.finish()
}

/// Long enough to pause.
fn long() -> Toy {
    let guards = vec!["< x0 0"; 20_000].join(", ");
    Toy::new("", &[&format!("Int; _ | {guards}")])
}

#[test]
fn a_failed_answer_reaches_the_warning() {
    let mut host = Tampered::new(sample(), |toy: &mut Toy, question: &[i64]| {
        if question[0] == Question::Family as i64 {
            Err("no idea".to_owned())
        } else {
            toy.ask(question)
        }
    });
    let warnings = converse(&request(&sample()), &mut host).unwrap();
    assert_eq!(warnings.iter().filter(|it| it.contains("no idea")).count(), 3);
}

#[test]
fn checks_on_one_thread_may_take_turns() {
    let mut checks = [sample(), long(), long()].map(|toy| (Dialogue::start(&request(&toy)), toy));
    while checks.iter_mut().map(|it| it.0.step(&mut it.1)).filter(|&more| more).count() > 0 {}
    assert!(checks[1].0.pauses > 10);
    for (dialogue, mut toy) in checks {
        let expected = foreign::with_callback(&request(&toy), &mut toy, 0).unwrap();
        assert!(!expected.is_empty());
        assert_eq!(dialogue.finish().unwrap(), expected);
    }
}

#[test]
fn finishing_early_gives_an_error_and_no_verdict() {
    let mut toy = Toy::new("Box = Full !Box | Empty Bool", &["Box; (Empty True)", "Bool; True"]);
    for steps in 0.. {
        let mut dialogue = Dialogue::start(&request(&toy));
        if !(0..steps).all(|_| dialogue.step(&mut toy)) {
            assert!(steps > 3);
            return assert_eq!(dialogue.finish().unwrap().len(), 2);
        }
        assert!(dialogue.finish().is_err(), "after {steps} steps");
    }
}

#[test]
fn null_pointers_get_an_error() {
    // SAFETY: the interface allows each of these to be null.
    unsafe {
        assert!(abi::airtight_resume(null_mut(), 0, null(), 0).is_null());
        for check in [null_mut(), abi::airtight_start(null(), 0)] {
            assert!(foreign::take(abi::airtight_finish(check)).unwrap_err().contains("null"));
        }
    }
}
