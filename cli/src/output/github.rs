//! The workflow commands by which a step of GitHub Actions annotates a commit.

use std::path::{Path, PathBuf};

use airtight_wire::report::Span;

use crate::analysis::Analysis;
use crate::source::Sources;

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    Notice,
}

pub fn at(level: Level, span: &Span, title: &str, text: &str, sources: &Sources) -> String {
    let mut properties = vec![
        ("file", from_repository(&span.file)),
        ("line", span.line.to_string()),
        ("endLine", span.end_line.to_string()),
    ];
    // GitHub takes columns only within one line, and counts the last as inside.
    if span.line == span.end_line {
        let column = |it| sources.get(&span.file).character_column(span.line, it);
        let (first, after) = (column(span.column), column(span.end_column));
        properties.extend([
            ("col", first.to_string()),
            ("endColumn", (after.max(first + 1) - 1).to_string()),
        ]);
    }
    command(level, properties, title, text)
}

pub fn general(level: Level, title: &str, text: &str) -> String {
    command(level, Vec::new(), title, text)
}

/// What kept modules from being checked, and the notes.
pub fn troubles(analysis: &Analysis) -> String {
    let errors =
        analysis.errors.iter().map(|it| general(Level::Error, "Not every module was checked", it));
    errors.chain(analysis.notes.iter().map(|it| general(Level::Notice, "Note", it))).collect()
}

fn command(level: Level, mut properties: Vec<(&str, String)>, title: &str, text: &str) -> String {
    let name = match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Notice => "notice",
    };
    properties.push(("title", title.to_owned()));
    let property = |(key, value): &(&str, String)| {
        format!("{key}={}", escaped(value).replace(':', "%3A").replace(',', "%2C"))
    };
    format!(
        "::{name} {}::{}\n",
        Vec::from_iter(properties.iter().map(property)).join(","),
        escaped(text)
    )
}

/// A line break would let the user's text start a command of its own.
fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

/// The project may lie in a folder of the repository.
fn from_repository(file: &str) -> String {
    let inside = || {
        let root = PathBuf::from(std::env::var_os("GITHUB_WORKSPACE")?).canonicalize().ok()?;
        Some(Path::new(file).canonicalize().ok()?.strip_prefix(root).ok()?.to_str()?.to_owned())
    };
    inside().unwrap_or_else(|| file.to_owned())
}
