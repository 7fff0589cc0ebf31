//! Whatever crosses the C interface, the engine returns: with an error, if it is malformed.

use std::ptr::{null, null_mut};

use airtight_abi as abi;
use airtight_toy::Toy;
use airtight_toy::generate::{self, seeds};
use airtight_wire::Host;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::dialogue::converse;
use crate::faults::Tampered;
use crate::{foreign, sample};

/// Through both entry points, which must agree.
fn check(request: &impl ToString) -> Result<Vec<String>, String> {
    let request = request.to_string();
    let outcome = converse(request.as_bytes(), &mut sample());
    assert_eq!(outcome, foreign::with_callback(request.as_bytes(), &mut sample(), 0));
    outcome
}

/// The seeds take the two entry points in turn.
fn check_seed(seed: u64, request: &[u8], host: &mut dyn Host) -> Result<Vec<String>, String> {
    if seed.is_multiple_of(2) {
        converse(request, host)
    } else {
        foreign::with_callback(request, host, 0)
    }
}

/// A JSON pointer to each part of the value.
fn pointers(value: &Value) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Array(items) => {
            items.iter().enumerate().map(|it| (it.0.to_string(), it.1)).collect()
        }
        Value::Object(fields) => fields.iter().map(|it| (it.0.clone(), it.1)).collect(),
        _ => Vec::new(),
    };
    let below = children.into_iter().flat_map(|(name, child)| {
        pointers(child).into_iter().map(move |rest| format!("/{name}{rest}"))
    });
    below.chain([String::new()]).collect()
}

/// Mostly keeps the shape, so that the change gets past the parser.
fn mutate(rng: &mut Rng, value: &mut Value) {
    let places = pointers(value);
    let other = value.pointer(rng.choice(&places).unwrap()).unwrap().clone();
    let extremes = [-1, 255, 65_536, i32::MAX.into(), u32::MAX.into(), i64::MAX, i64::MIN];
    match value.pointer_mut(rng.choice(&places).unwrap()).unwrap() {
        part if rng.u8(..8) == 0 => *part = other,
        Value::Number(number) if rng.bool() => *number = rng.u8(..12).into(),
        Value::Number(number) => *number = rng.choice(extremes).unwrap().into(),
        Value::Bool(truth) => *truth ^= true,
        Value::String(text) => rng.choice(["", "\0", "-", "é"]).unwrap().clone_into(text),
        Value::Array(items) if !items.is_empty() => {
            let item = items.remove(rng.usize(..items.len()));
            for _ in 0..rng.u8(..3) {
                items.insert(rng.usize(..=items.len()), item.clone());
            }
        }
        part => *part = Value::Null,
    }
}

/// Now and then the sample, whose Z3 context makes it slow.
fn toy(rng: &mut Rng) -> Toy {
    let (data, function) = generate::program(rng);
    let arithmetic = "Int Int; _ _ | < x0 3 | < 4 x0, == x0 x1";
    let mut toy =
        if rng.u8(..100) == 0 { sample() } else { Toy::new(&data, &[&function, arithmetic]) };
    toy.request["options"] =
        json!(rng.choice(["inspect", "audit", "oracle=structural"]).as_slice());
    toy
}

fn is_unchecked(outcome: &Result<Vec<String>, String>) -> bool {
    outcome.iter().flatten().any(|it| it.starts_with("Pattern match was not checked"))
}

#[test]
fn a_sound_request_gets_its_warnings() {
    let outcome = check(&sample().request);
    assert!(!is_unchecked(&outcome));
    assert_eq!(outcome.unwrap().len(), 5);
}

#[test]
fn a_malformed_request_gets_an_error_that_names_the_cause() {
    for (pointer, value, cause) in [
        ("/version", json!(abi::AIRTIGHT_ABI_VERSION + 1), "version"),
        ("/word_bits", json!(0), "0 bits"),
        ("/options", json!(["oracle=magic"]), "oracle=magic"),
        ("/declarations", json!([9]), "block is missing"),
        ("/declarations", json!([0, 0]), "used twice"),
        ("/blocks/0", json!([{"detached": 0}]), "inside itself"),
        ("/blocks/0", json!([{"teleport": 0}]), "teleport"),
    ] {
        let mut request = sample().request;
        *request.pointer_mut(pointer).unwrap() = value;
        let error = check(&request).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn null_pointers_get_an_error() {
    let request = sample().request.to_string();
    // SAFETY: the interface allows each of these to be null.
    unsafe {
        let check = |data, length| abi::airtight_check(data, length, None, null_mut(), null_mut());
        assert!(foreign::take(check(null(), 0)).unwrap_err().contains("null"));
        let error = foreign::take(check(request.as_ptr(), request.len())).unwrap_err();
        assert!(error.contains("callback"));
        assert!(foreign::take(abi::airtight_plan(null(), 0)).unwrap_err().contains("null"));
        abi::airtight_free(null_mut());
    }
}

#[test]
fn deep_json_gets_an_error() {
    for opening in ["[", "{\"unknown\":"] {
        assert!(check(&opening.repeat(1_000_000)).is_err());
    }
}

#[test]
fn bytes_that_are_not_json_get_an_error() {
    let (mut rejected, count) = (0, seeds(2_000));
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let mut toy = toy(rng);
        let mut bytes = toy.request.to_string().into_bytes();
        let at = rng.usize(..bytes.len());
        match rng.u8(..4) {
            0 => bytes.truncate(at),
            1 => bytes[at] = rng.u8(..),
            2 => bytes.insert(at, rng.u8(..)),
            _ => drop(bytes.drain(at..rng.usize(at..bytes.len()))),
        }
        let outcome = check_seed(seed, &bytes, &mut toy);
        // SAFETY: the pointer and the length are a slice's.
        let plan = unsafe { foreign::take(abi::airtight_plan(bytes.as_ptr(), bytes.len())) };
        assert!(plan.is_err(), "seed {seed}");
        if serde_json::from_str::<Value>(&String::from_utf8_lossy(&bytes)).is_err() {
            assert!(outcome.is_err(), "seed {seed}");
            rejected += 1;
        }
    }
    assert!(rejected > count / 2);
}

/// A mutant may be a sound request for another module, so all that it must do is return.
#[test]
fn mutated_requests_are_survived() {
    let outcomes = (0..seeds(4_000)).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let mut toy = toy(rng);
        (0..rng.u8(1..3)).for_each(|_| mutate(rng, &mut toy.request));
        check_seed(seed, toy.request.to_string().as_bytes(), &mut toy)
    });
    let outcomes: Vec<_> = outcomes.collect();
    assert!(outcomes.iter().filter(|it| it.is_err()).count() > outcomes.len() / 10);
    assert!(outcomes.iter().filter(|it| is_unchecked(it)).count() > outcomes.len() / 50);
    assert!(outcomes.iter().all(|it| it.as_ref().err().is_none_or(|error| !error.is_empty())));
}

#[test]
fn mutated_answers_are_survived() {
    let (mut unchecked, count) = (0, seeds(3_000));
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let toy = toy(rng);
        let request = toy.request.to_string();
        let mut host = Tampered::new(toy, |toy: &mut Toy, question: &[i64]| {
            let mut answer: Value = serde_json::from_str(&toy.ask(question)?).unwrap();
            if rng.u8(..12) == 0 {
                mutate(rng, &mut answer);
            }
            Ok(answer.to_string())
        });
        unchecked += u64::from(is_unchecked(&check_seed(seed, request.as_bytes(), &mut host)));
    }
    assert!(unchecked > count / 10);
}
