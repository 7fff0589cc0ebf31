//! `airtight replay`: the engine alone, on a module that the plugin dumped.

use std::path::Path;

use airtight_wire::report::{ModuleReport, Stats};
use anyhow::{Context, Result};
use serde::Deserialize;

use super::check;
use crate::analysis::Analysis;
use crate::args::{CheckFormat, Destination};
use crate::status::Status;
use crate::stderr;

#[derive(Deserialize)]
struct Recorded {
    report: Option<ModuleReport>,
}

pub fn run(path: &Path, format: CheckFormat, destination: &Destination) -> Result<Status> {
    let shown = path.display();
    let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {shown}"))?;
    let dump = text.trim_start_matches('\u{FEFF}');
    let report = airtight_driver::replay(dump).with_context(|| format!("cannot replay {shown}"))?;
    let findings = |report: ModuleReport| ModuleReport { stats: Stats::default(), ..report };
    let recorded = serde_json::from_str::<Recorded>(dump).ok().and_then(|it| it.report);
    if recorded.is_some_and(|it| findings(it) != findings(report.clone())) {
        stderr::note("this differs from the result that the dump records");
    }
    let analysis = Analysis {
        compiler: report.compiler.clone(),
        modules: vec![report],
        ..Analysis::default()
    };
    // A file of that name here need not be the one that was dumped.
    check::present(&analysis, format, None, destination)
}
