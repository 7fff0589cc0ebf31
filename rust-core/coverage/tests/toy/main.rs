//! The algorithm against the toy compiler, with nothing above it.

mod examples;
mod property;

use airtight_coverage::{Interest, Liveness, Observer, Point, Walked, walk};
use airtight_haskell::Evaluator;
use airtight_runtime::fault::Fault;
use airtight_solver::Solver;
use airtight_toy::Toy;
use airtight_wire::Match;
use airtight_wire::options::Oracle;

struct Verdicts(Vec<String>);

impl Observer for Verdicts {
    fn interest(&self) -> Interest {
        Interest { dead_clauses: true, ..Interest::default() }
    }

    fn checked(&mut self, at: &mut Point, walked: &mut Walked) {
        let mut words = Vec::from_iter(at.reachable().may().then(|| "incomplete".to_owned()));
        for (case, number) in walked.cases.iter().zip(1..) {
            match case.liveness {
                Liveness::Live => {}
                Liveness::Inaccessible => words.push(format!("inaccessible:{number}")),
                Liveness::Redundant => words.push(format!("redundant:{number}")),
            }
        }
        self.0.push(words.join(" "));
    }

    fn unchecked(&mut self, _: &mut Point, _: &Match, fault: &Fault) {
        panic!("{}", fault.cause());
    }
}

/// For each function, words such as `incomplete redundant:2`. The number is a right-hand side's.
fn verdicts(toy: &mut Toy) -> Vec<String> {
    let (request, mut verdicts) = (toy.parsed(), Verdicts(Vec::new()));
    let mut eval = Evaluator::new(toy, &request, Oracle::Smt);
    walk(Point::top(&mut eval, &Solver::default(), &request, false), &mut verdicts);
    verdicts.0
}
