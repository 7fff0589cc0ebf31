//! SARIF 2.1.0, the format of code-scanning services.

use std::collections::BTreeMap;

use airtight_wire::report::Span;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::source::Sources;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub struct Entry<'a> {
    pub rule: &'a str,
    /// What the rule is about, in a sentence.
    pub description: &'a str,
    /// "error", "warning" or "note".
    pub level: &'a str,
    pub span: &'a Span,
    pub text: String,
}

pub fn log(analysis: &Analysis, entries: &[Entry]) -> String {
    let rules: BTreeMap<_, _> = entries.iter().map(|it| (it.rule, it.description)).collect();
    let rules = rules.iter().map(|(id, text)| json!({"id": id, "shortDescription": message(text)}));
    let notice = |level, text: &str| json!({"level": level, "message": message(text)});
    let errors = analysis.errors.iter().map(|it| notice("error", it));
    let notices = errors.chain(analysis.notes.iter().map(|it| notice("note", it)));
    let sources = Sources::default();
    let results = entries.iter().map(|it| {
        json!({
            "ruleId": it.rule,
            "level": it.level,
            "message": message(&it.text),
            "locations": [{"physicalLocation": physical_location(it.span, &sources)}],
        })
    });
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "Airtight",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Value::from_iter(rules),
            }},
            "invocations": [{
                "executionSuccessful": analysis.errors.is_empty(),
                "toolExecutionNotifications": Value::from_iter(notices),
            }],
            "columnKind": "unicodeCodePoints",
            "results": Value::from_iter(results),
        }],
    });
    format!("{log:#}\n")
}

/// Braces are doubled, or `{0}` would be a placeholder (section 3.11.5 of the standard).
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn physical_location(span: &Span, sources: &Sources) -> Value {
    let scheme = if span.file.starts_with('/') { "file://" } else { "" };
    let uri = format!("{scheme}{}", utf8_percent_encode(&span.file, ESCAPED));
    let source = sources.get(&span.file);
    json!({
        "artifactLocation": {"uri": uri},
        "region": {
            "startLine": span.line.max(1),
            "startColumn": source.character_column(span.line, span.column).max(1),
            "endLine": span.end_line.max(1),
            "endColumn": source.character_column(span.end_line, span.end_column).max(1),
        },
    })
}
