//! The engine without GHC, against the toy compiler.
#![allow(unsafe_code)]

mod boundary;
mod dialogue;
mod faults;
mod foreign;
mod reports;

use airtight_driver::Job;
use airtight_toy::Toy;
use airtight_wire::report::ModuleReport;

fn job(toy: &Toy) -> Job {
    Job::parse(&toy.request.to_string()).unwrap()
}

fn report_on(mut toy: Toy) -> ModuleReport {
    job(&toy).check(&mut toy).unwrap().report
}

/// For each function, words such as `incomplete redundant:2`. The number is a right-hand side's.
fn verdicts(report: &ModuleReport) -> Vec<String> {
    let word = |it: &airtight_wire::report::Warning| {
        let kind = format!("{:?}", it.kind).to_lowercase();
        if it.span.column == 0 { kind } else { format!("{kind}:{}", it.span.column) }
    };
    let words = report.matches.iter().map(|it| it.warnings.iter().map(word).collect::<Vec<_>>());
    words.map(|it| it.join(" ")).collect()
}

/// Three functions that share no data type. The last needs Z3.
fn sample() -> Toy {
    Toy::new(
        "Void = ; Box = Full !Void | Empty Bool; G:a = Zero:0 | One:1 G:a",
        &[
            "Box; (Empty True); (Empty !_); _",
            "G:a G:a; Zero Zero; (One (One _)) _ | x1 <- Zero",
            "Int Int; _ _ | < (+ x0 x1) 3 | < 2 (+ x1 x0), < x0 (+ x0 1) \
                | == (* 2 x0) (+ 1 (* 2 x1))",
        ],
    )
}

const SAMPLE_VERDICTS: [&str; 3] =
    ["redundant:3", "incomplete inaccessible:2", "incomplete redundant:3"];
