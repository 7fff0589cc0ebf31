//! A toy compiler that stands in for GHC: a small language, its guard trees, and a [`Host`].
//!
//! Data types are separated by `;`, as in `Void = ; Box = Full !Void | Empty`. A GADT has one
//! index, written after a colon: `G:a = Zero:0 | Any G:a !G:1`.
//!
//! A function is its argument types and then its clauses: `Bool Box; True (Full _); _ !_`.
//! Each `|` in a clause starts a right-hand side, whose guards are separated by commas. A guard is
//! `x0 <- True`, which matches an argument again, or arithmetic in prefix form: `< (+ x0 1) x1`.
//!
//! It is for tests alone, and must never use any of the engine but its formats.
//!
//! ```
//! let toy = airtight_toy::Toy::new("Maybe = Nothing | Just Bool", &["Maybe; Nothing", "Bool; _"]);
//! assert_eq!(toy.parsed().declarations.len(), 2);
//! ```
//!
//! [`Host`]: airtight_wire::Host

pub mod generate;
mod host;
pub mod interpret;
mod lower;
pub mod syntax;

pub use host::Toy;
