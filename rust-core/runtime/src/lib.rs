//! What lets the engine run inside a compiler without harming it: faults that are caught, a stack
//! that grows, and collections that seldom allocate.
//!
//! It must never know what is being checked.
//!
//! ```
//! use airtight_runtime::{fault, stack::deep};
//!
//! fn descend(levels: u32) -> u32 {
//!     if levels == 0 { fault::internal("the bottom") } else { deep(|| descend(levels - 1)) + 1 }
//! }
//! assert_eq!(fault::catch(|| descend(100_000)).unwrap_err().cause(), "the bottom");
//! ```

pub mod fault;
pub mod small;
pub mod stack;
