//! Models and verdicts, as words and Haskell syntax.
//!
//! A [`Shape`] is a set of inputs, as patterns with wildcards wherever the match does not look. A
//! [`counterexample()`] is one input, which is run before it is called one. [`message`] has the sentences.
//!
//! It must never decide a verdict, nor know how the model that it is given was found.
//!
//! ```
//! use airtight_explain::message::{self, Reason};
//! use airtight_wire::{MatchKind, report::WarningKind};
//!
//! let context = message::context(MatchKind::Equation, "f", true);
//! let text = message::dead(WarningKind::Redundant, &context, "f 0 = ...", &Reason::Covered(vec![3]));
//! assert!(text.ends_with("In an equation for ‘f’: f 0 = ...\nCovered by line 3"));
//! ```

mod bounds;
mod callee;
mod calls;
mod conditions;
mod counterexample;
mod library;
pub mod message;
mod shape;
mod spelling;
mod syntax;
mod types;
mod values;

pub use callee::Callee;
pub use counterexample::{
    Found, counterexample, counterexample_once_reached, without_opaque_calls,
};
pub use shape::{Detail, Lens, Shape};
pub use values::Fill;
