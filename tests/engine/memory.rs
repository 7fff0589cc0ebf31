//! A long GHCi session checks many modules in one process, and must get all its memory back.
//!
//! This is a program of its own, so that no other test allocates while it counts.
#![cfg(target_env = "gnu")]
#![allow(unsafe_code)]

mod foreign;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use airtight_toy::Toy;
use serde_json::json;

/// Z3 allocates with `malloc`, which keeps some freed blocks on its books. A context is megabytes,
/// and this is about 1 KB for each that the test makes.
const MALLOC_SLACK: usize = 64 << 10;

static RUST_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        RUST_BYTES.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        RUST_BYTES.fetch_sub(layout.size(), Ordering::Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn malloc_bytes() -> usize {
    // SAFETY: it only reads the allocator's statistics.
    let info = unsafe { libc::mallinfo2() };
    info.uordblks + info.hblkhd
}

/// Each module differs. One in twenty needs Z3, and some meet a fault or are cancelled.
fn check_module(number: usize) {
    let data = format!("T{number} = A{number} !Bool | B T{number}");
    let mut toy = Toy::new(
        &data,
        &[
            &format!(
                "T{number} Int; (A{number} True) _ | < x1 {number}; (B (B _)) _; (B (B !_)) _"
            ),
            &match number % 20 {
                0 => format!("Int Int; _ _ | == (* 2 x0) (+ {number} (+ 1 (* 2 x1))) |"),
                _ => "Bool; True; False".to_owned(),
            },
        ],
    );
    match number % 20 {
        0 => {
            let job = airtight_driver::Job::parse(&toy.request.to_string()).unwrap();
            return assert_eq!(job.check(&mut toy).unwrap().report.stats.matches_reaching_z3, 1);
        }
        1 => toy.request["options"] = json!(["fault=panic"]),
        2 => toy.request["options"] = json!(["fault=callback"]),
        3 => toy.request["options"] = json!(["audit"]),
        4 => toy.request["blocks"] = json!("malformed"),
        _ => {}
    }
    let cancel = i32::from(number % 20 == 5);
    let request = toy.request.to_string().into_bytes();
    let mut dialogue = foreign::Dialogue::start(&request);
    while dialogue.step(&mut toy) && cancel == 0 {}
    for outcome in [dialogue.finish(), foreign::with_callback(&request, &mut toy, cancel)] {
        assert_eq!(outcome.is_err(), matches!(number % 20, 4 | 5));
    }
}

#[test]
fn a_thousand_checks_leave_nothing_behind() {
    (0..100).for_each(check_module);
    let (rust, malloc) = (RUST_BYTES.load(Ordering::Relaxed), malloc_bytes());
    (100..1_100).for_each(check_module);
    assert_eq!(RUST_BYTES.load(Ordering::Relaxed), rust);
    let growth = malloc_bytes().saturating_sub(malloc);
    assert!(growth < MALLOC_SLACK, "the heap grew by {growth} bytes");
}
