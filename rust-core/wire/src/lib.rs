//! What crosses the boundary between the plugin, the engine and the command, or is stored.
//!
//! These are types and their formats. No algorithm belongs here.
//!
//! The plugin sends one [`Request`] for each module, and then answers each [`Question`]. Both are
//! flat tables whose entries refer to earlier ones, so depth in the user's code never becomes depth
//! in the JSON. Dumps store them, so a field is only ever added, with a default.
//!
//! ```
//! use airtight_wire::{Fragment, Node};
//!
//! let call = r#"{"nodes": [{"global": 7}, {"local": 8}, {"app": [0, [1]]}]}"#;
//! let fragment: Fragment = serde_json::from_str(call).unwrap();
//! assert!(matches!(fragment.nodes.last(), Some(Node::App(0, _))));
//! ```

mod answer;
pub mod dump;
mod fragment;
pub mod options;
mod question;
pub mod report;
mod request;
pub mod summary;

pub use answer::*;
pub use fragment::*;
pub use question::*;
pub use request::*;
