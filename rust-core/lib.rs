//! Airtight's engine: checks pattern matches, and knows nothing of GHC's API.
//!
//! 1. [`abi`] takes a module's guard trees as JSON (`wire`), and asks GHC for the rest ([`Host`]).
//! 2. `import` makes terms of their Core, and `eval` runs those symbolically into `logic`.
//! 3. `check` computes the covered, uncovered and divergent sets of each clause (the paper's §3).
//! 4. `oracle` says whether a set is empty, over types and terms together (§3.4 and §4.3).
//! 5. `witness` turns a model into missing patterns and a counterexample; `message` words them.
#![deny(unsafe_code)]

pub mod abi;
mod catalog;
mod check;
mod dialogue;
mod eval;
mod fault;
mod host;
mod import;
mod logic;
mod message;
mod module;
mod options;
mod oracle;
mod small;
mod stack;
mod store;
mod term;
mod wire;
mod witness;
mod world;

pub use host::Host;
pub use module::{Checked, Job};
pub use store::replay;
