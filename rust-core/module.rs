//! Checks one module, from the request's JSON to a report.

use std::time::Instant;

use airtight_wire::report::{ModuleReport, Stats, Verdict};
use anyhow::{Context, Result, anyhow};

use crate::check::{Checker, Findings, Survey, Task};
use crate::fault;
use crate::host::Host;
use crate::message;
use crate::options::{Options, Oracle};
use crate::stack::deep;
use crate::wire::{Handle, Request};
use crate::world::World;

/// Something for GHC to print at a place, under a flag if it has one.
pub struct Diagnostic {
    pub place: Handle,
    pub flag: String,
    pub kind: Option<airtight_wire::report::WarningKind>,
    pub text: String,
}

pub struct Checked {
    pub report: ModuleReport,
    pub diagnostics: Vec<Diagnostic>,
}

/// A parsed request.
pub struct Job {
    request: Request,
    pub options: Options,
    decode_micros: u64,
}

impl Job {
    pub fn parse(json: &str) -> Result<Self> {
        let start = Instant::now();
        let request = Request::parse(json).context("the request is malformed")?;
        let options = Options::parse(&request.options)?;
        Ok(Self { request, options, decode_micros: start.elapsed().as_micros() as u64 })
    }

    pub fn module(&self) -> &str {
        &self.request.module
    }

    pub fn file(&self) -> &str {
        &self.request.file
    }

    pub fn check(&self, host: &mut dyn Host) -> Result<Checked> {
        fault::catch(|| deep(|| self.run(host)))
            .map_err(|fault| anyhow!(message::fault_cause(&fault).to_owned()))
    }

    fn survey(&self, world: World, stats: &mut Stats) -> Survey {
        let (nothing, task) = (Survey::default(), Task::Survey(Survey::default()));
        let mut checker = Checker::new(world, &self.request, &self.options, &nothing, task);
        checker.run();
        *stats = tally(std::mem::take(stats), &checker.world);
        let Task::Survey(survey) = checker.task else { unreachable!("a survey stays one") };
        survey
    }

    fn run(&self, host: &mut dyn Host) -> Checked {
        let (request, options, start) = (&self.request, &self.options, Instant::now());
        let mut stats = Stats {
            lower_micros: request.lower_micros,
            decode_micros: self.decode_micros,
            ..Stats::default()
        };
        let mut baseline = Survey::default();
        if options.audit || options.keep_catch_alls {
            baseline = self.survey(World::new(host, request, Oracle::Structural), &mut stats);
        }

        let mut world = World::new(host, request, options.oracle);
        world.stats = stats;
        let mut checker =
            Checker::new(world, request, options, &baseline, Task::Warn(Findings::default()));
        if !request.flags.is_empty() || options.inspect {
            checker.run();
        }
        let mut findings = checker.take_findings();
        let mut obligations = if options.audit { checker.run_audit() } else { Vec::new() };

        let mut stats = tally(checker.world.stats.clone(), &checker.world);
        let configured = checker.world.environment.configured;
        drop(checker);
        // A clause is not dead if it takes this platform's constants to show that.
        if configured && findings.has_dead_clause() {
            let mut world = World::new(host, request, options.oracle);
            world.environment.any_platform = true;
            findings.keep_dead_in(&self.survey(world, &mut stats));
        }
        stats.check_micros = (start.elapsed().as_micros() as u64)
            .saturating_sub(stats.callback_micros + stats.z3_micros);
        findings.matches.sort_by(|a, b| a.span.cmp(&b.span));
        findings.functions.sort_by(|a, b| a.span.cmp(&b.span));
        obligations.sort_by(|a, b| a.1.span.cmp(&b.1.span));

        let warnings = findings.warnings.into_iter().map(|(place, it)| Diagnostic {
            place,
            flag: it.flag,
            kind: Some(it.kind),
            text: it.message,
        });
        let crashes = obligations.iter().filter(|it| it.1.verdict == Verdict::Fails);
        let crashes = crashes.map(|(place, it)| Diagnostic {
            place: *place,
            flag: String::new(),
            kind: None,
            text: message::crash(it, request.unicode),
        });
        let diagnostics = warnings.chain(crashes).filter(|_| !options.report_only).collect();
        let report = ModuleReport {
            version: airtight_wire::report::VERSION,
            module: request.module.clone(),
            file: request.file.clone(),
            compiler: request.compiler.clone(),
            flags: request.flags.clone(),
            matches: findings.matches,
            obligations: obligations.into_iter().map(|it| it.1).collect(),
            functions: findings.functions,
            stats,
        };
        Checked { report, diagnostics }
    }
}

/// Adds what a world spent outside the engine.
fn tally(mut stats: Stats, world: &World) -> Stats {
    stats.callbacks += world.line.calls;
    stats.callback_micros += world.line.time.as_micros() as u64;
    stats.z3_micros += world.theories.z3_time.as_micros() as u64;
    stats
}
