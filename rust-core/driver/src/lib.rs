//! Checks one module from end to end: it runs the stages that the options ask for, and stores or
//! replays the result.
//!
//! It must never decide or word a verdict, nor know C. No other crate of the engine writes a file.
//!
//! ```
//! let mut host = airtight_toy::Toy::new("", &["Bool; _; True"]);
//! let job = airtight_driver::Job::parse(&host.request.to_string()).unwrap();
//! assert_eq!(job.check(&mut host).unwrap().diagnostics[0].flag, "overlapping-patterns");
//! ```

mod audit;
mod module;
mod proofs;
mod store;

pub use module::{Checked, Diagnostic, Job};
pub use store::{check_and_store, replay};
