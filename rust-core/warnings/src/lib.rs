//! The warnings of a module, and the traces of its functions.
//!
//! It watches the walk, picks what the flags ask for, and has that put into words. It must never
//! judge a clause itself, nor print or store anything.
//!
//! ```
//! use airtight_coverage::{Point, Survey};
//! use airtight_haskell::Evaluator;
//! use airtight_solver::Solver;
//! use airtight_wire::options::Options;
//!
//! let mut host = airtight_toy::Toy::new("", &["Bool; True"]);
//! let (request, options) = (host.parsed(), Options::default());
//! let mut eval = Evaluator::new(&mut host, &request, options.oracle);
//! let top = Point::top(&mut eval, &Solver::default(), &request, false);
//! let findings = airtight_warnings::find(top, &options, &Survey::default());
//! assert!(findings.warnings[0].1.message.ends_with("Counterexample: f False"));
//! ```

mod blank;
mod dead;
mod findings;
mod gaps;
mod inspect;
mod rows;

use airtight_coverage::{Interest, Observer, Point, Survey, Walked, walk};
use airtight_explain::message;
use airtight_logic::Term;
use airtight_runtime::fault::Fault;
use airtight_wire::options::{Drill, Options};
use airtight_wire::report::{MatchReport, Warning, WarningKind};
use airtight_wire::{Handle, Match, Site};
use rustc_hash::FxHashSet;

use blank::{context, warning};
pub use findings::{Findings, Gap};

const SELECTOR_FLAG: &str = "incomplete-record-selectors";

/// Walks a module from its top. The baseline, which only `keep-catch-alls` needs, is what reasoning
/// like GHC's finds.
pub fn find(top: Point, options: &Options, baseline: &Survey) -> Findings {
    let request = top.request();
    let redundant_bangs = request.is_on("redundant-bang-patterns");
    let dead_clauses = redundant_bangs || request.is_on("overlapping-patterns");
    let interest = Interest { dead_clauses, redundant_bangs, idle_code: true };
    let (finished, findings) = Default::default();
    let mut warner = Warner { options, baseline, interest, finished, findings };
    if !request.flags.is_empty() || options.inspect {
        walk(top, &mut warner);
    }
    warner.findings
}

struct Warner<'a> {
    options: &'a Options,
    baseline: &'a Survey,
    interest: Interest,
    /// The matches and sites that have been reported, each of which must be only once.
    finished: FxHashSet<Handle>,
    findings: Findings,
}

impl Observer for Warner<'_> {
    fn interest(&self) -> Interest {
        self.interest
    }

    fn skips(&self, group: &Match) -> bool {
        self.finished.contains(&group.place)
    }

    fn enter_match(&mut self, at: &mut Point, _: &Match, _: &[Term]) {
        match self.options.drill.filter(|_| self.finished.is_empty()) {
            None => {}
            Some(Drill::Panic) => panic!("as the fault option asked"),
            Some(Drill::Z3) => at.solver().provoke_z3(at.eval),
            Some(Drill::Callback) => at.eval.catalog.provoke_host(),
        }
    }

    fn checked(&mut self, at: &mut Point, walked: &mut Walked) {
        let gap = gaps::gap(at, walked, self.options.report.is_some());
        if let Some(warning) = &gap {
            let (place, kind) = (walked.group.place, walked.group.kind);
            self.findings.gaps.push(Gap {
                place,
                span: warning.span.clone(),
                kind,
                function: at
                    .is_function(walked.group)
                    .then(|| at.eval.catalog.describe(place).text),
                confirmed: warning.counterexample.as_ref().is_some_and(|it| it.confirmed),
            });
        }
        let mut warnings = Vec::from_iter(gap.map(|warning| (walked.group.place, warning)));
        at.rewind(walked);
        let keeping = self.options.keep_catch_alls.then_some(self.baseline);
        warnings.extend(dead::dead_clauses(at, walked, keeping));
        if self.options.inspect && at.is_function(walked.group) {
            self.findings.functions.push(inspect::inspect(at, walked));
        }
        self.publish(at, walked.group, warnings);
        self.findings.checked += 1;
        self.findings.reaching_z3 += u64::from(at.has_asked_z3(walked));
    }

    fn unchecked(&mut self, at: &mut Point, group: &Match, fault: &Fault) {
        self.finished.insert(group.place);
        let flags = [group.kind.exhaustiveness_flag(), "overlapping-patterns"];
        let Some(flag) = flags.into_iter().find(|flag| at.request().is_on(flag)) else { return };
        let warning =
            warning(at, WarningKind::Unchecked, group.place, flag, message::unchecked(fault));
        self.publish(at, group, vec![(group.place, warning)]);
    }

    fn leave_match(&mut self, group: &Match) {
        self.finished.insert(group.place);
    }

    fn site(&mut self, at: &mut Point, site: &Site) {
        let request = at.request();
        let Some((_, mut lacking)) =
            request.is_on(SELECTOR_FLAG).then(|| at.eval.selection(site)).flatten()
        else {
            return;
        };
        lacking.retain(|it| at.allows(it.1).may());
        if !lacking.is_empty() {
            let names: Vec<_> =
                lacking.iter().map(|it| at.eval.catalog.constructor_name(it.0)).collect();
            let field = at.eval.catalog.symbol(site.function);
            let text =
                message::selector(&field.wire.name, &names, request.max_uncovered, request.unicode);
            self.warn_at(at, site, WarningKind::RecordSelector, text);
        }
    }

    fn unchecked_site(&mut self, at: &mut Point, site: &Site, fault: &Fault) {
        if at.request().is_on(SELECTOR_FLAG) {
            self.warn_at(at, site, WarningKind::Unchecked, message::unchecked(fault));
        }
    }
}

impl Warner<'_> {
    fn warn_at(&mut self, at: &mut Point, site: &Site, kind: WarningKind, text: String) {
        if self.finished.insert(site.place) {
            let warning = warning(at, kind, site.place, SELECTOR_FLAG, text);
            let context = self.options.wants_output().then(|| "a record selector".to_owned());
            self.record(at, site.place, context, vec![(site.place, warning)]);
        }
    }

    fn publish(&mut self, at: &mut Point, group: &Match, warnings: Vec<(Handle, Warning)>) {
        let context = self.options.wants_output().then(|| context(at, group));
        self.record(at, group.place, context, warnings);
    }

    /// With a context, the warnings also go into the report.
    fn record(
        &mut self,
        at: &mut Point,
        place: Handle,
        context: Option<String>,
        warnings: Vec<(Handle, Warning)>,
    ) {
        self.findings.matches.extend(context.map(|context| MatchReport {
            span: at.eval.catalog.describe(place).span,
            context,
            warnings: warnings.iter().map(|it| it.1.clone()).collect(),
        }));
        self.findings.warnings.extend(warnings);
    }
}
