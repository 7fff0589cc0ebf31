//! `airtight compare`: real compilers' warnings beside Airtight's.

mod align;
mod baseline;
mod html;
mod text;

use std::path::PathBuf;

use airtight_wire::report::{ModuleReport, WarningKind};
use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};

use self::align::{Finding, Opinion, Outcome, Remarks, align};
use self::baseline::{Baseline, Claim};
use crate::analysis::{Analysis, Purpose};
use crate::args::{CompareFormat, Inputs};
use crate::ghc::cache_folder;
use crate::ghc::compiler::Compiler;
use crate::output::{self, Tone, count};
use crate::status::Status;

const OUTCOMES: [Outcome; 6] = [
    Outcome::FalseAlarmRemoved,
    Outcome::MissedByGhc,
    Outcome::Agreed,
    Outcome::GhcGaveUp,
    Outcome::Differs,
    Outcome::Rejected,
];

struct Comparison<'a> {
    analysis: &'a Analysis,
    compilers: &'a [Compiler],
    modules: Vec<Compared<'a>>,
}

struct Compared<'a> {
    report: &'a ModuleReport,
    /// One for each compiler.
    remarks: Vec<Remarks<'a>>,
    findings: Vec<Finding<'a>>,
}

pub fn run(inputs: &Inputs, against: &[PathBuf], format: CompareFormat) -> Result<Status> {
    let Inputs { files, settings } = inputs;
    let compilers = compilers(against)?;
    let analysis = Analysis::run(files, settings, Purpose::Warnings)?;
    if analysis.modules.is_empty() {
        return Ok(analysis.conclude(Status::CouldNotCheck));
    }
    let baselines = compilers.iter().map(|it| Baseline::run(it, files, settings));
    let baselines = baselines.collect::<Result<Vec<_>>>()?;
    let modules = analysis.modules.iter().map(|report| {
        let remarks: Vec<_> =
            baselines.iter().map(|it| it.of(&report.module, &report.file)).collect();
        Compared { report, findings: align(report, &remarks), remarks }
    });
    let comparison =
        Comparison { analysis: &analysis, compilers: &compilers, modules: modules.collect() };
    let result = match format {
        CompareFormat::Text => text::render(&comparison),
        CompareFormat::Json => comparison.json(),
        CompareFormat::Html => html::render(&comparison),
    };
    output::deliver(&settings.destination, &result)?;
    let mut ours = comparison.findings().filter_map(|it| it.ours);
    let unchecked = ours.any(|it| it.kind == WarningKind::Unchecked);
    Ok(analysis.conclude(if unchecked { Status::CouldNotCheck } else { Status::Clean }))
}

fn compilers(against: &[PathBuf]) -> Result<Vec<Compiler>> {
    if !against.is_empty() {
        return against.iter().map(|it| Compiler::find(it)).collect();
    }
    let default = cache_folder()?.join("ghc-8.8/ghc");
    ensure!(
        default.exists(),
        "GHC 8.8.4 is not installed at {}.\n\
         Run `make matrix` in Airtight's source folder to get it, or name any compiler with\n\
         --against, as in `--against ghc`.",
        default.display()
    );
    Ok(vec![Compiler::find(&default)?])
}

impl Comparison<'_> {
    fn findings(&self) -> impl Iterator<Item = &Finding<'_>> {
        self.modules.iter().flat_map(|it| &it.findings)
    }

    /// A heading and the errors for each compiler that rejects a module. One cause can stop many
    /// modules, and is given in full only for the first.
    fn rejections(&self, module: &Compared) -> Vec<(String, String)> {
        let each = self.compilers.iter().enumerate().filter_map(|(column, compiler)| {
            let errors = module.remarks[column].err()?;
            let first = self.modules.iter().find(|it| it.remarks[column].err() == Some(errors))?;
            let cause = match &first.report.file {
                file if *file == module.report.file => errors.to_owned(),
                file => format!("For the same reason as {file}."),
            };
            Some((format!("{} rejects this module", compiler.name()), cause))
        });
        each.collect()
    }

    /// Rejections are counted in modules, and the rest in findings.
    fn total(&self, column: usize, outcome: Outcome) -> usize {
        match outcome {
            Outcome::Rejected => {
                self.modules.iter().filter(|it| it.remarks[column].is_err()).count()
            }
            _ => self.findings().filter(|it| it.theirs[column].outcome == Some(outcome)).count(),
        }
    }

    /// The totals worth showing for a compiler: the rare outcomes only if they occur.
    fn totals(&self, column: usize) -> impl Iterator<Item = (Outcome, usize)> {
        let all = OUTCOMES.into_iter().map(move |it| (it, self.total(column, it)));
        all.filter(|(it, number)| {
            *number > 0 || !matches!(it, Outcome::Differs | Outcome::Rejected)
        })
    }

    fn json(&self) -> String {
        let against = self.compilers.iter().enumerate().map(|(column, compiler)| {
            let total = |it| {
                (json!(it).as_str().unwrap_or_default().to_owned(), json!(self.total(column, it)))
            };
            json!({"compiler": compiler.version, "totals": Map::from_iter(OUTCOMES.map(total))})
        });
        let modules = self.modules.iter().map(|it| {
            json!({
                "module": it.report.module,
                "file": it.report.file,
                "matches": it.report.matches.len(),
                "rejections": Value::from_iter(it.remarks.iter().map(|it| it.err())),
                "findings": Value::from_iter(it.findings.iter().map(finding_json)),
            })
        });
        let own =
            json!({"against": Value::from_iter(against), "modules": Value::from_iter(modules)});
        output::document(self.analysis, own)
    }
}

fn finding_json(finding: &Finding) -> Value {
    let against = finding.theirs.iter().map(|it| {
        let message = it.remark.map(|it| &it.text);
        json!({"outcome": it.outcome, "verdict": it.verdict(), "message": message})
    });
    json!({
        "span": finding.span,
        "context": finding.within.map(|it| &it.context),
        "verdict": finding.verdict(),
        "warning": finding.ours,
        "against": Value::from_iter(against),
    })
}

impl Outcome {
    fn label(self) -> &'static str {
        match self {
            Self::FalseAlarmRemoved => "false alarm removed",
            Self::MissedByGhc => "missed by GHC",
            Self::Agreed => "agreed",
            Self::GhcGaveUp => "GHC gave up",
            Self::Differs => "differs",
            Self::Rejected => "rejected",
        }
    }

    /// The words that follow a total.
    fn after(self, number: usize) -> String {
        let noun = |noun| count(number, noun).split_once(' ').unwrap_or_default().1.to_owned();
        match self {
            Self::FalseAlarmRemoved => format!("{} removed", noun("false alarm")),
            Self::GhcGaveUp => "where GHC gave up".to_owned(),
            Self::Differs => "differing".to_owned(),
            Self::Rejected => format!("{} rejected", noun("module")),
            _ => self.label().to_owned(),
        }
    }

    fn tone(self) -> Tone {
        match self {
            Self::FalseAlarmRemoved => Tone::Good,
            Self::MissedByGhc => Tone::Notable,
            Self::Agreed => Tone::Plain,
            Self::GhcGaveUp | Self::Differs => Tone::Doubtful,
            Self::Rejected => Tone::Bad,
        }
    }
}

impl Opinion<'_> {
    /// The compiler's verdict in a word or two.
    fn verdict(&self) -> &'static str {
        match self.remark.map(|it| it.claim) {
            Some(Claim::Warns(kind)) => crate::commands::check::label(kind),
            Some(Claim::GaveUp) => "gave up",
            None if self.outcome == Some(Outcome::Rejected) => "not compiled",
            None => "no warning",
        }
    }
}
