//! `airtight evaluatedness`: what matching forces, laid out as in the paper.

use std::sync::LazyLock;

use airtight_wire::report::{Forcing, Row};
use anyhow::Result;
use regex_lite::{Captures, Regex};
use serde_json::json;

use super::inspect::{self, Function, View};
use crate::args::Subject;
use crate::output::terminal::{faint, paint, table};
use crate::output::{Tone, constraints};
use crate::status::Status;

const VIEW: View = View {
    legend: "Under each shape of input, `argument: pattern` names the parts that matching goes on to\n\
             force, and has _ for the rest. An input can fit several shapes.",
    text,
    json: |it| json!({"evaluatedness": it.inspection.evaluatedness}),
};

/// A literal, or a word with the `=` that would make it a field's name.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#""(?:\\.|[^"\\])*"|'(?:\\.[^']*|[^'\\])'|[^\s()\[\]{},:]+( =)?"#).expect("valid")
});

pub fn run(subject: &Subject) -> Result<Status> {
    inspect::run(subject, &VIEW)
}

fn text(function: &Function) -> String {
    let forcings = &function.inspection.evaluatedness;
    if forcings.is_empty() {
        return format!(
            "  {}\n    Matching forces nothing.\n",
            function.call(&function.inspection.arguments)
        );
    }
    let mut shapes: Vec<&Row> = Vec::new();
    for forcing in forcings {
        if !shapes.contains(&&forcing.shape) {
            shapes.push(&forcing.shape);
        }
    }
    let mut blocks: Vec<_> = shapes.iter().map(|shape| block(function, shape)).collect();
    let arguments = function.inspection.arguments.iter().enumerate();
    let lazy = arguments.filter(|(index, _)| forcings.iter().all(|it| it.argument != *index));
    let lazy: Vec<_> =
        lazy.map(|(index, name)| format!("{name} (argument {})", index + 1)).collect();
    if !lazy.is_empty() {
        blocks.push(format!("  Never forced: {}\n", lazy.join(", ")));
    }
    blocks.join("\n")
}

fn block(function: &Function, shape: &Row) -> String {
    let rows = shape.patterns.iter().enumerate().map(|(index, pattern)| {
        let all = function.inspection.evaluatedness.iter();
        let own: Vec<_> = all.filter(|it| it.shape == *shape && it.argument == index).collect();
        let remarks: Vec<_> = own.iter().map(|it| remark(it)).collect();
        vec![format!("{pattern}:"), evaluated(pattern, &own), faint(remarks.join("; "))]
    });
    let heading = format!("{} {}", function.call(&shape.patterns), constraints(shape));
    format!("  {}\n{}", heading.trim_end(), table("    ", &rows.collect::<Vec<_>>()))
}

/// The pattern with `_` for each variable that is not forced.
fn evaluated(pattern: &str, forcings: &[&Forcing]) -> String {
    let replace = |token: &Captures| {
        let word = &token[0];
        let is_variable =
            token.get(1).is_none() && word.starts_with(|it: char| it.is_lowercase() || it == '_');
        match forcings.iter().find(|it| it.forced == word) {
            Some(it) if it.certain => paint(Tone::Notable, word),
            Some(_) => paint(Tone::Doubtful, format!("{word}?")),
            None if is_variable => "_".to_owned(),
            None => word.to_owned(),
        }
    };
    TOKEN.replace_all(pattern, replace).into_owned()
}

fn remark(forcing: &Forcing) -> String {
    let verb = if forcing.certain { "forces" } else { "may force" };
    let inside = if forcing.deep { ", and perhaps what is inside it" } else { "" };
    format!("{verb} {}{inside}", forcing.forced)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_variables_become_wildcards() {
        console::set_colors_enabled(false);
        let forced = "x'".to_owned();
        let forcing =
            Forcing { shape: Row::default(), forced, argument: 0, certain: true, deep: false };
        assert_eq!(
            evaluated(r#"(M.K {size = n, name = "a b"} 'c' (x':é) 1e3)"#, &[&forcing]),
            r#"(M.K {size = _, name = "a b"} 'c' (x':_) 1e3)"#
        );
    }
}
