//! The engine without GHC, against the toy compiler in `toy`.

mod boundary;
mod dialogue;
mod examples;
mod faults;
mod foreign;
mod generate;
mod interpret;
mod property;
mod toy;

use airtight_wire::report::ModuleReport;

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
fn sample() -> toy::Toy {
    toy::Toy::new(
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
