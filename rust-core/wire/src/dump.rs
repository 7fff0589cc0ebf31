//! A request with every answer that it needed: the stored format behind `dump=DIR`.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::report::ModuleReport;

/// The newest version of a dump.
pub const VERSION: u32 = 1;

/// The host's JSON, or its reason for giving none.
pub type Answer = Result<Box<RawValue>, String>;

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

/// All that it takes to check a module again without its compiler.
#[derive(Serialize, Deserialize)]
pub struct Dump {
    /// At most [`VERSION`].
    pub version: u32,
    /// Just as the plugin sent it.
    pub request: Box<RawValue>,
    /// Each question's words, with the answer.
    pub answers: Vec<(Vec<i64>, Answer)>,
    /// What the engine that wrote the dump made of it.
    pub report: Option<ModuleReport>,
}

impl Dump {
    /// Reads a dump of this version or an earlier one.
    pub fn parse(json: &str) -> Result<Self> {
        let Versioned { version } =
            serde_json::from_str(json).context("this is not an Airtight dump")?;
        ensure!(
            version <= VERSION,
            "the dump has version {version}, and this Airtight reads up to {VERSION}"
        );
        serde_json::from_str(json).context("this is not an Airtight dump")
    }
}
