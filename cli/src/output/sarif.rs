//! SARIF 2.1.0, the format of code-scanning services.

use std::collections::BTreeMap;

use airtight_wire::report::Span;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::files::checksum;
use crate::source::Sources;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// A later way to compute fingerprints gets another name, so that services can tell them apart.
const FINGERPRINT: &str = "airtight/v1";

pub struct Rule {
    pub id: &'static str,
    /// What it is about, in a sentence.
    pub description: &'static str,
    /// "error", "warning" or "note".
    pub level: &'static str,
}

pub struct Entry<'a> {
    pub rule: Rule,
    pub span: &'a Span,
    pub text: String,
    /// What stays the same when the code is moved or reformatted. Equal ones are numbered.
    pub identity: String,
    pub related: Vec<(&'a Span, String)>,
    /// The steps that lead to it.
    pub flow: Vec<(&'a Span, String)>,
    /// The reason that a comment gives for it.
    pub suppression: Option<&'a str>,
    /// "new", "updated" or "unchanged".
    pub baseline_state: Option<&'static str>,
}

impl<'a> Entry<'a> {
    pub fn new(rule: Rule, span: &'a Span, text: String, identity: String) -> Self {
        let (related, flow) = (Vec::new(), Vec::new());
        Self { rule, span, text, identity, related, flow, suppression: None, baseline_state: None }
    }

    /// `ordinal` is its position among those of its identity.
    fn result(&self, ordinal: usize, sources: &Sources) -> Value {
        let location = |(span, text): &(&Span, String)| json!({"physicalLocation": physical_location(span, sources), "message": message(text)});
        let mut result = json!({
            "ruleId": self.rule.id,
            "level": self.rule.level,
            "message": message(&self.text),
            "locations": [{"physicalLocation": physical_location(self.span, sources)}],
            "partialFingerprints": {FINGERPRINT: format!("{}:{ordinal}", checksum(&self.identity))},
        });
        if !self.related.is_empty() {
            result["relatedLocations"] = self.related.iter().map(location).collect();
        }
        if !self.flow.is_empty() {
            let steps: Value =
                self.flow.iter().map(|it| json!({"location": location(it)})).collect();
            result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
        }
        if let Some(reason) = self.suppression {
            result["suppressions"] = json!([{"kind": "inSource", "justification": reason}]);
        }
        if let Some(state) = self.baseline_state {
            result["baselineState"] = state.into();
        }
        result
    }
}

/// The remarks follow the notes of the analysis.
pub fn log(analysis: &Analysis, entries: &[Entry], remarks: &[String]) -> String {
    let rules: BTreeMap<_, _> =
        entries.iter().map(|it| (it.rule.id, it.rule.description)).collect();
    let rules = rules.iter().map(|(id, text)| json!({"id": id, "shortDescription": message(text)}));
    let notice = |level, text: &str| json!({"level": level, "message": message(text)});
    let errors = analysis.errors.iter().map(|it| notice("error", it));
    let notices = errors.chain(analysis.notes.iter().chain(remarks).map(|it| notice("note", it)));
    let sources = Sources::default();
    let mut alike: Vec<_> =
        entries.iter().zip(0..).map(|(it, index)| (&it.identity, it.span, index)).collect();
    alike.sort();
    let mut ordinals = vec![0; entries.len()];
    for group in alike.chunk_by(|a, b| a.0 == b.0) {
        group.iter().zip(1..).for_each(|(it, ordinal)| ordinals[it.2] = ordinal);
    }
    let results = entries.iter().zip(ordinals).map(|(it, ordinal)| it.result(ordinal, &sources));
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
