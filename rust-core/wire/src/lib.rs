//! What crosses the boundary between the plugin, the engine and the command, or is stored.
//!
//! These are types and their formats. No algorithm belongs here.

pub mod report;
