//! The formats that several subcommands share.

pub mod github;
pub mod page;
pub mod sarif;
pub mod terminal;

use std::io::{ErrorKind, Write};

use airtight_wire::report::{Counterexample, Row};
use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::args::Destination;

/// Of every JSON document that the command prints. Adding a field does not change it.
const JSON_VERSION: u32 = 1;

pub fn deliver(destination: &Destination, text: &str) -> Result<()> {
    if let Some(file) = &destination.output {
        return std::fs::write(file, console::strip_ansi_codes(text).as_bytes())
            .with_context(|| format!("cannot write {}", file.display()));
    }
    match std::io::stdout().write_all(text.as_bytes()) {
        // The reader, such as `head`, has seen enough.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write the result"),
    }
}

/// A JSON document: the fields that all have, and then those of the object `own`.
pub fn document(analysis: &Analysis, own: Value) -> String {
    let files: Vec<_> = analysis.modules.iter().map(|it| &it.file).collect();
    let common = json!({
        "version": JSON_VERSION,
        "compiler": analysis.compiler,
        "files": files,
        "errors": analysis.errors,
        "notes": analysis.notes,
    });
    format!("{:#}\n", joined(common, own))
}

/// The fields of two objects.
pub fn joined(mut first: Value, second: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut first, second) {
        fields.extend(more);
    }
    first
}

/// "1 match", "2 matches".
pub fn count(number: usize, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}

/// The input, and what must hold for it to crash.
pub fn example(example: &Counterexample) -> String {
    match &example.conditions[..] {
        [] => example.input.clone(),
        conditions => format!("{}, if {}", example.input, conditions.join(" and ")),
    }
}

pub fn example_label(example: &Counterexample) -> &'static str {
    if example.confirmed { "Counterexample" } else { "Possible counterexample" }
}

pub fn labelled_example(it: &Counterexample) -> String {
    format!("{}: {}", example_label(it), example(it))
}

/// A row's term and type constraints, as "where n > 0, a ~ Int".
pub fn constraints(row: &Row) -> String {
    match [&row.terms[..], &row.types].concat().join(", ") {
        none if none.is_empty() => none,
        all => format!("where {all}"),
    }
}

/// How good a piece of news is, which decides its colour on a terminal and on a page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Good,
    Bad,
    Doubtful,
    Notable,
    Plain,
}
