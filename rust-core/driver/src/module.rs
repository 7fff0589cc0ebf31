//! Checks one module, from the request's JSON to a report.

use std::time::Instant;

use airtight_coverage::{Point, Survey};
use airtight_explain::message;
use airtight_haskell::Evaluator;
use airtight_places::Place;
use airtight_runtime::fault::{self, Fault};
use airtight_runtime::stack::deep;
use airtight_solver::Solver;
use airtight_wire::options::{Options, Oracle};
use airtight_wire::report::{ModuleReport, Stats, Verdict};
use airtight_wire::{Handle, Host, Request};
use anyhow::{Context, Result, anyhow, ensure};

use crate::{audit, proofs};

/// Something for GHC to print at a place, under a flag if it has one.
pub struct Diagnostic {
    /// The source that it is about.
    pub place: Handle,
    /// Without its `-W`; empty if there is none.
    pub flag: String,
    /// None for the audit's warnings.
    pub kind: Option<airtight_wire::report::WarningKind>,
    /// The message, without its location.
    pub text: String,
}

/// The result for one module.
pub struct Checked {
    /// What `report=DIR` stores.
    pub report: ModuleReport,
    /// What GHC is to print.
    pub diagnostics: Vec<Diagnostic>,
    /// Under the `summary` option.
    pub(crate) summary: Option<audit::Unread>,
    /// For the user, of work that was left undone.
    pub(crate) notes: Vec<String>,
}

/// A parsed request.
pub struct Job {
    request: Request,
    /// Those that the request names.
    pub options: Options,
    decode_micros: u64,
}

impl Job {
    /// Fails on a malformed request or an unknown option.
    pub fn parse(json: &str) -> Result<Self> {
        let start = Instant::now();
        let request = Request::parse(json).context("the request is malformed")?;
        let options = Options::parse(&request.options)?;
        Ok(Self { request, options, decode_micros: start.elapsed().as_micros() as u64 })
    }

    /// The module's name.
    pub fn module(&self) -> &str {
        &self.request.module
    }

    /// Its source file, as GHC was given it.
    pub fn file(&self) -> &str {
        &self.request.file
    }

    /// Runs the stages that the options ask for. Fails only on a fault that no one match can be charged with.
    pub fn check(&self, host: &mut dyn Host) -> Result<Checked> {
        let outcome = fault::catch(|| deep(|| self.run(host)));
        let (mut checked, places) = outcome.map_err(|fault| anyhow!(fault.cause().to_owned()))?;
        if self.options.wants_places() {
            // Each place keeps its own verdict then, as it does in a dump that lacks the code.
            let failure = self.audit(&places, &mut checked, host).err();
            checked.notes.extend(
                failure.map(|it| {
                    format!("Airtight: no call was followed in {}: {it:#}", self.module())
                }),
            );
        }
        // The prover's stages take an unanswered question for a fault that they can do without.
        ensure!(!host.cancelled(), "{}", Fault::Cancelled.cause());
        if self.options.audit && !self.options.report_only {
            for crash in checked.report.obligations.iter().filter(|it| it.verdict == Verdict::Fails)
            {
                let known =
                    places.iter().find(|it| it.obligation.span == crash.span).map(|it| it.handle);
                let place = known
                    .or_else(|| audit::handle(&crash.span, host))
                    .context("GHC does not know a place")?;
                let text = message::crash(crash, self.request.unicode);
                checked.diagnostics.push(Diagnostic {
                    place,
                    flag: String::new(),
                    kind: None,
                    text,
                });
            }
        }
        Ok(checked)
    }

    fn audit(&self, places: &[Place], checked: &mut Checked, host: &mut dyn Host) -> Result<()> {
        let summary = checked.summary.insert(audit::summarise(&self.request, places, host)?);
        if self.options.audit {
            checked.report.obligations = audit::judge(summary)?;
        }
        Ok(())
    }

    fn top<'a, 'h>(&'a self, eval: &'a mut Evaluator<'h>, solver: &Solver) -> Point<'a, 'h> {
        Point::top(eval, solver, &self.request, self.options.lawful)
    }

    fn survey(&self, mut eval: Evaluator, stats: &mut Stats) -> Survey {
        let solver = Solver::default();
        let survey = Survey::of(self.top(&mut eval, &solver));
        tally(stats, &eval, &solver);
        survey
    }

    fn run(&self, host: &mut dyn Host) -> (Checked, Vec<Place>) {
        let (request, options, start) = (&self.request, &self.options, Instant::now());
        let mut stats = Stats {
            lower_micros: request.lower_micros,
            decode_micros: self.decode_micros,
            ..Stats::default()
        };
        let mut baseline = Survey::default();
        if options.wants_places() || options.keep_catch_alls {
            baseline = self.survey(Evaluator::new(host, request, Oracle::Structural), &mut stats);
        }

        let (mut eval, solver) = (Evaluator::new(host, request, options.oracle), Solver::default());
        let mut findings =
            airtight_warnings::find(self.top(&mut eval, &solver), options, &baseline);
        let mut places = Vec::new();
        if options.wants_places() {
            places = airtight_places::find(self.top(&mut eval, &solver), &baseline);
        }
        tally(&mut stats, &eval, &solver);
        (stats.matches, stats.matches_reaching_z3) = (findings.checked, findings.reaching_z3);
        let configured = eval.environment.depends_on_platform();
        drop((eval, solver));
        // A clause is not dead if it takes this platform's constants to show that.
        if configured && findings.has_dead_clause() {
            let mut eval = Evaluator::new(host, request, options.oracle);
            eval.environment.forget_platform();
            findings.keep_dead_in(&self.survey(eval, &mut stats));
        }
        stats.check_micros = (start.elapsed().as_micros() as u64)
            .saturating_sub(stats.callback_micros + stats.z3_micros);
        let mut notes = Vec::new();
        if options.wants_proofs() && !findings.gaps.is_empty() {
            let failure =
                proofs::close_gaps(request, options, host, &mut findings, &mut stats).err();
            notes.extend(failure.map(|it| {
                format!("Airtight: the prover tried no gap in {}: {it:#}", self.module())
            }));
        }
        findings.matches.sort_by(|a, b| a.span.cmp(&b.span));
        findings.functions.sort_by(|a, b| a.span.cmp(&b.span));

        let warnings = findings.warnings.into_iter().map(|(place, it)| Diagnostic {
            place,
            flag: it.flag,
            kind: Some(it.kind),
            text: it.message,
        });
        let diagnostics = warnings.filter(|_| !options.report_only).collect();
        let report = ModuleReport {
            version: airtight_wire::report::VERSION,
            module: request.module.clone(),
            file: request.file.clone(),
            compiler: request.compiler.clone(),
            flags: request.flags.clone(),
            matches: findings.matches,
            obligations: places.iter().map(Place::for_unknown_callers).collect(),
            functions: findings.functions,
            stats,
        };
        (Checked { report, diagnostics, summary: None, notes }, places)
    }
}

/// Adds the work of one evaluator and its solver.
fn tally(stats: &mut Stats, eval: &Evaluator, solver: &Solver) {
    let (cost, solved) = (eval.cost(), solver.tally());
    stats.steps += cost.steps;
    stats.callbacks += cost.questions;
    stats.type_solver_calls += cost.type_solver_calls;
    stats.callback_micros += cost.host_time.as_micros() as u64;
    stats.settled_by_facts += solved.settled_by_facts;
    stats.settled_by_values += solved.settled_by_values;
    stats.settled_by_z3 += solved.settled_by_z3;
    stats.undecided += solved.undecided;
    stats.z3_contexts += solved.z3_contexts;
    stats.z3_micros += solved.z3_time.as_micros() as u64;
}
