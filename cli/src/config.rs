//! `airtight.toml`: what a project always wants, unless a flag says otherwise.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::args::{Audit, Exclusion, FailOn, Settings};
use crate::files;

const FILE: &str = "airtight.toml";
const VERSION: u32 = 1;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    #[serde(rename = "version")]
    _version: u32,
    entry: Vec<String>,
    exclude: Vec<Exclusion>,
    baseline: Option<PathBuf>,
    fail_on: Option<FailOn>,
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

impl Config {
    /// That of the current folder, if it has one.
    pub fn read() -> Result<Self> {
        if !Path::new(FILE).exists() {
            return Ok(Self::default());
        }
        let text = files::read_text(Path::new(FILE))?;
        let version = parse::<Versioned>(&text)?.version.unwrap_or(1);
        ensure!(
            version <= VERSION,
            "{FILE} has version {version}, and this Airtight reads up to {VERSION}"
        );
        parse(&text)
    }

    pub fn complete(self, settings: &mut Settings) {
        if settings.exclude.is_empty() {
            settings.exclude = self.exclude;
        }
    }

    pub fn complete_audit(mut self, audit: &mut Audit) {
        if audit.entry.is_empty() {
            audit.entry = std::mem::take(&mut self.entry);
        }
        if !audit.no_baseline {
            audit.baseline = audit.baseline.take().or(self.baseline.take());
        }
        audit.fail_on = audit.fail_on.or(self.fail_on);
        self.complete(&mut audit.inputs.settings);
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|it| text.get(..it.start)).unwrap_or_default();
        let line = before.matches('\n').count();
        let cause = error.message().replace("unknown field", "unknown key");
        let cause = cause.replace("unknown variant", "unknown value");
        let quoted = text.lines().nth(line).unwrap_or_default();
        anyhow!("{FILE}:{}: {cause}\n    {quoted}", line + 1)
    })
}
