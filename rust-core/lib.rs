//! The shared library that the plugin loads: the C interface, and a digest of all that is behind it.
//!
//! The engine is the stack of crates in the folders beside this file. `docs/architecture.md` shows it.
#![allow(unsafe_code)]

use std::ffi::c_char;

pub use airtight_abi::*;

/// A digest of the engine's sources, so that GHC recompiles when they change.
#[unsafe(no_mangle)]
pub extern "C" fn airtight_build_id() -> *const c_char {
    concat!(env!("AIRTIGHT_BUILD_ID"), "\0").as_ptr().cast()
}
