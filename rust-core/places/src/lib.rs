//! The places of a module that can throw, each judged with its function taken alone.
//!
//! It must never assume anything of a function's callers. So a place is safe only if no arguments
//! reach the failure, and it fails only if the evaluator has run some that do.
//!
//! ```
//! use airtight_coverage::{Point, Survey};
//! use airtight_haskell::Evaluator;
//! use airtight_solver::Solver;
//! use airtight_wire::{options::Oracle, report::Verdict};
//!
//! // Reasoning like GHC's finds a gap here, which makes the match a place.
//! let mut host = airtight_toy::Toy::new("", &["Int; _ | < x0 0 | == x0 0 | < 0 x0"]);
//! let request = host.parsed();
//! let mut eval = Evaluator::new(&mut host, &request, Oracle::Structural);
//! let baseline = Survey::of(Point::top(&mut eval, &Solver::default(), &request, false));
//!
//! let mut eval = Evaluator::new(&mut host, &request, Oracle::Smt);
//! let top = Point::top(&mut eval, &Solver::default(), &request, false);
//! assert_eq!(airtight_places::find(top, &baseline)[0].obligation.verdict, Verdict::Safe);
//! ```

use airtight_coverage::{Interest, Observer, Point, Survey, Walked, walk};
use airtight_explain::{Callee, Fill, counterexample, without_opaque_calls};
use airtight_haskell::Hazard;
use airtight_logic::{Formula, Term};
use airtight_runtime::fault::Fault;
use airtight_solver::Answer;
use airtight_wire::report::{Counterexample, Obligation, Verdict};
use airtight_wire::{Function, Handle, Match, MatchKind, Site};
use indexmap::IndexMap;

/// A place that can throw.
pub struct Place {
    /// Where GHC is to show it.
    pub handle: Handle,
    /// Its verdict if its declaration may be given any arguments and all code in it may run.
    pub obligation: Obligation,
    /// It lies in a local binding or a lambda, which a call of the declaration may never use.
    /// A lambda that only names its parameters is not in the request, and so does not count.
    pub enclosed: bool,
    /// Code that the module does not show may call each function around it.
    pub open: bool,
}

impl Place {
    /// Its verdict where nothing is known of the callers that the module itself holds.
    pub fn for_unknown_callers(&self) -> Obligation {
        let obligation = self.obligation.clone();
        if self.open || obligation.verdict != Verdict::Fails {
            return obligation;
        }
        let obstacle = Some("depends on its callers".to_owned());
        Obligation { verdict: Verdict::Unknown, counterexample: None, obstacle, ..obligation }
    }
}

/// Walks a module from its top, and gives its places in source order. A match is one if the baseline
/// finds it incomplete.
pub fn find(top: Point, baseline: &Survey) -> Vec<Place> {
    let (places, functions, lambdas) = Default::default();
    let mut finder = Finder { baseline, places, functions, lambdas };
    walk(top, &mut finder);
    let mut places: Vec<_> = finder.places.into_values().collect();
    places.sort_by(|a, b| a.obligation.span.cmp(&b.obligation.span));
    places
}

enum Judgement {
    Fails(Counterexample),
    Unknown(String),
    Safe,
}

/// A binding around the point of the walk.
struct Enclosing {
    place: Handle,
    open: bool,
    /// Each with its type, once the function's own match has been met.
    parameters: Option<Vec<(Term, Term)>>,
}

struct Finder<'a> {
    baseline: &'a Survey,
    places: IndexMap<Handle, Place>,
    /// Outermost first.
    functions: Vec<Enclosing>,
    /// The matches around the point that are functions with no name.
    lambdas: Vec<Handle>,
}

impl Observer for Finder<'_> {
    fn interest(&self) -> Interest {
        Interest::default()
    }

    fn enter_function(&mut self, function: &Function) {
        let open = function.open || function.variables.is_empty();
        self.functions.push(Enclosing { place: function.place, open, parameters: None });
    }

    fn leave_function(&mut self) {
        self.functions.pop();
    }

    fn enter_match(&mut self, at: &mut Point, group: &Match, subjects: &[Term]) {
        use MatchKind::{Lambda, LambdaCase, LambdaCases, Proc};
        if let Some(function) = self.functions.last_mut().filter(|it| it.parameters.is_none())
            && at.is_function(group)
        {
            let types = group.subjects.iter().map(|it| at.eval.import(it.ty));
            function.parameters = Some(subjects.iter().copied().zip(types).collect());
        } else if matches!(group.kind, Lambda | LambdaCase | LambdaCases | Proc) {
            self.lambdas.push(group.place);
        }
    }

    fn checked(&mut self, at: &mut Point, walked: &mut Walked) {
        if self.baseline.incomplete.contains(&walked.group.place) {
            let judgement = self.judge(at, Formula::TRUE);
            self.record(at, walked.group.place, match_subject(walked.group), judgement);
        }
    }

    fn unchecked(&mut self, at: &mut Point, group: &Match, fault: &Fault) {
        self.record(at, group.place, match_subject(group), not_checked(fault));
    }

    fn leave_match(&mut self, group: &Match) {
        self.lambdas.pop_if(|it| *it == group.place);
    }

    fn site(&mut self, at: &mut Point, site: &Site) {
        let demanded = at.eval.demands_argument(site);
        at.assume(demanded);
        let judgement = match at.eval.hazard(site) {
            None => return,
            Some(Hazard::Throws(throws)) => self.judge(at, throws),
            Some(Hazard::Unapplied) => Judgement::Unknown("passed on unapplied".to_owned()),
            Some(Hazard::Opaque) if !at.reachable().may() => Judgement::Safe,
            Some(Hazard::Opaque) => Judgement::Unknown("opaque instance".to_owned()),
        };
        let name = at.eval.catalog.symbol(site.function).wire.name.replace("assertError", "assert");
        self.record(at, site.place, &name, judgement);
    }

    fn unchecked_site(&mut self, at: &mut Point, site: &Site, fault: &Fault) {
        let name = at.eval.catalog.describe(site.place).text;
        self.record(at, site.place, &name, not_checked(fault));
    }
}

impl Finder<'_> {
    fn record(&mut self, at: &mut Point, handle: Handle, subject: &str, judgement: Judgement) {
        let (verdict, counterexample, obstacle) = match judgement {
            Judgement::Fails(counterexample) => (Verdict::Fails, Some(counterexample), None),
            Judgement::Unknown(obstacle) => (Verdict::Unknown, None, Some(obstacle)),
            Judgement::Safe => (Verdict::Safe, None, None),
        };
        let declaration = self.functions.first().map_or(handle, |it| it.place);
        let obligation = Obligation {
            span: at.eval.catalog.describe(handle).span,
            subject: subject.to_owned(),
            explanation: Default::default(),
            declaration: at.eval.catalog.describe(declaration).text,
            verdict,
            counterexample,
            obstacle,
        };
        let enclosed = self.functions.len() > 1 || !self.lambdas.is_empty();
        let open = self.functions.iter().all(|it| it.open);
        self.places.insert(handle, Place { handle, obligation, enclosed, open });
    }

    fn judge(&self, at: &mut Point, throws: Formula) -> Judgement {
        at.scoped(|at| {
            at.assume(throws);
            match at.reachable() {
                Answer::Impossible => Judgement::Safe,
                Answer::Undecided => Judgement::Unknown("budget: the solver gave up".to_owned()),
                Answer::Possible => self.look_for_crash(at),
            }
        })
    }

    /// The place fails only if some call of the top-level function is seen to get there.
    fn look_for_crash(&self, at: &mut Point) -> Judgement {
        let Some(Enclosing { place, parameters, .. }) = self.functions.first() else {
            return Judgement::Unknown("outside any function".to_owned());
        };
        let name = at.eval.catalog.describe(*place).text;
        let callee = Callee::Named(name, parameters.clone().unwrap_or_default());
        let (solver, names, mut obstacle) = (at.solver().clone(), at.names().to_vec(), None);
        // The simplest input may lean on something opaque where another does not.
        for independent in [false, true] {
            let model = at.scoped(|at| {
                if independent {
                    let assumed = at.assumed().to_vec();
                    let plain = without_opaque_calls(at.eval, &assumed, &callee);
                    at.assume(plain);
                }
                at.witness(None)
            });
            match model.and_then(|it| {
                counterexample(at.eval, &solver, &it, &callee, &names, Fill::Everything)
            }) {
                Some(found) if found.obstacle.is_none() => {
                    return Judgement::Fails(found.counterexample);
                }
                found => obstacle = obstacle.or(found.and_then(|it| it.obstacle)),
            }
        }
        Judgement::Unknown(obstacle.unwrap_or_else(|| "no input could be confirmed".to_owned()))
    }
}

fn not_checked(fault: &Fault) -> Judgement {
    Judgement::Unknown(format!("not checked: {}", fault.cause()))
}

fn match_subject(group: &Match) -> &'static str {
    if group.kind == MatchKind::RecordUpdate { "record update" } else { "incomplete match" }
}
