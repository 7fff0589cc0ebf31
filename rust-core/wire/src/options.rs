//! The words after `-fplugin-opt=Airtight:`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

const VALID: &str = "oracle=smt, oracle=structural, assume=lawful, keep-catch-alls, \
    ignore-callers, audit, inspect, report=DIR, report-only, summary=DIR, dump=DIR, stats, \
    fault=panic, fault=z3, fault=callback";

/// How much the checker reasons about terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Oracle {
    /// All that it can.
    #[default]
    Smt,
    /// No arithmetic, and no looking inside functions or synonyms.
    Structural,
}

/// A failure to provoke in the module's first match, to see that it is survived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drill {
    /// In the engine itself.
    Panic,
    /// In the call to Z3.
    Z3,
    /// In a question to GHC.
    Callback,
}

/// The plugin's options, parsed.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `oracle=`
    pub oracle: Oracle,
    /// `assume=lawful`: every `Eq` and `Ord` obeys its laws.
    pub lawful: bool,
    /// Keep quiet on a last catch-all that only reasoning about guards shows dead.
    pub keep_catch_alls: bool,
    /// Each function must be total whatever it is given.
    pub ignore_callers: bool,
    /// Judge the places that can throw.
    pub audit: bool,
    /// Put each function's trace and evaluatedness in the report.
    pub inspect: bool,
    /// Print counts and times.
    pub stats: bool,
    /// Write the report, and print nothing.
    pub report_only: bool,
    /// Where to write the module's report.
    pub report: Option<PathBuf>,
    /// Where to write what an audit of the whole program needs of the module.
    pub summary: Option<PathBuf>,
    /// Where to write what a replay needs.
    pub dump: Option<PathBuf>,
    /// `fault=`
    pub drill: Option<Drill>,
}

impl Options {
    /// Fails on an unknown word, and lists the valid ones.
    pub fn parse(words: &[String]) -> Result<Self> {
        let mut options = Self::default();
        for word in words {
            match word.split_once('=').map_or((&**word, None), |(name, value)| (name, Some(value)))
            {
                ("oracle", Some("smt")) => options.oracle = Oracle::Smt,
                ("oracle", Some("structural")) => options.oracle = Oracle::Structural,
                ("assume", Some("lawful")) => options.lawful = true,
                ("keep-catch-alls", None) => options.keep_catch_alls = true,
                ("ignore-callers", None) => options.ignore_callers = true,
                ("audit", None) => options.audit = true,
                ("inspect", None) => options.inspect = true,
                ("report-only", None) => options.report_only = true,
                ("stats", None) => options.stats = true,
                ("report", Some(dir)) if !dir.is_empty() => options.report = Some(dir.into()),
                ("summary", Some(dir)) if !dir.is_empty() => options.summary = Some(dir.into()),
                ("dump", Some(dir)) if !dir.is_empty() => options.dump = Some(dir.into()),
                ("fault", Some("panic")) => options.drill = Some(Drill::Panic),
                ("fault", Some("z3")) => options.drill = Some(Drill::Z3),
                ("fault", Some("callback")) => options.drill = Some(Drill::Callback),
                _ => bail!("unknown option {word:?}.\nThe valid ones are: {VALID}."),
            }
        }
        ensure!(!options.report_only || options.report.is_some(), "report-only needs report=DIR");
        Ok(options)
    }

    /// Whether there is work to do even with every warning off.
    pub fn wants_output(&self) -> bool {
        self.wants_places() || self.inspect || self.report.is_some() || self.dump.is_some()
    }

    /// Whether a match with a gap is taken to the prover before it draws a warning.
    pub fn wants_proofs(&self) -> bool {
        self.oracle == Oracle::Smt
    }

    /// Whether the places that can throw are to be found.
    pub fn wants_places(&self) -> bool {
        self.audit || self.summary.is_some()
    }
}
