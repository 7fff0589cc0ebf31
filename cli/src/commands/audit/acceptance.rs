//! The comments that accept a place: `-- airtight: accept: REASON`, or `accept head: REASON`.

use airtight_wire::report::Verdict;

use super::place::Place;
use crate::tokens::{Kind, Token};

const FORM: &str = "airtight: accept: REASON";

struct Acceptance<'t> {
    /// Empty for any.
    subject: &'t str,
    reason: String,
}

/// Whether a text may hold such a comment.
pub fn is_mentioned(text: &str) -> bool {
    text.contains("irtight:")
}

/// Applies the comments of one file to its places, which are in source order. Gives a note on each
/// comment that does nothing.
pub fn apply(file: &str, tokens: &[Token], places: &mut [Place]) -> Vec<String> {
    let mut notes = Vec::new();
    for (index, comment) in tokens.iter().enumerate().filter(|it| it.1.kind == Kind::Comment) {
        let Some(words) = directive(&comment.text) else { continue };
        let complaint = match parse(words) {
            None => Some(format!("gives no reason, so it accepts nothing; write ‘{FORM}’")),
            Some(it) => accept(it, target_line(tokens, index), places).err(),
        };
        notes.extend(complaint.map(|it| format!("{file}:{}: this comment {it}", comment.line)));
    }
    notes
}

/// What follows "airtight: accept".
fn directive(comment: &str) -> Option<&str> {
    let words = comment.strip_prefix(['a', 'A'])?.strip_prefix("irtight:")?;
    words.trim_start().strip_prefix("accept").filter(|it| !it.starts_with(char::is_alphabetic))
}

fn parse(words: &str) -> Option<Acceptance<'_>> {
    let (subject, reason) = words.split_once(':')?;
    let reason = Vec::from_iter(reason.split_whitespace()).join(" ");
    (!reason.is_empty()).then(|| Acceptance { subject: subject.trim(), reason })
}

/// That of the comment, if it follows code there, or else that of the next code.
fn target_line(tokens: &[Token], comment: usize) -> Option<u32> {
    let is_code = |it: &&Token| it.kind != Kind::Comment;
    let before =
        tokens[..comment].iter().rfind(is_code).filter(|it| it.line == tokens[comment].line);
    before.or_else(|| tokens[comment..].iter().find(is_code)).map(|it| it.line)
}

/// Takes the first place that needs it, so that one comment never excuses two.
fn accept(acceptance: Acceptance, line: Option<u32>, places: &mut [Place]) -> Result<(), String> {
    let Acceptance { subject, reason } = acceptance;
    let mut meant: Vec<_> = places
        .iter_mut()
        .filter(|it| Some(it.obligation.span.line) == line)
        .filter(|it| subject.is_empty() || subject == it.obligation.subject)
        .collect();
    if let Some(place) = meant.iter_mut().find(|it| it.is_open()) {
        place.accepted = Some(reason);
        return Ok(());
    }
    Err(if meant.iter().any(|it| it.obligation.verdict == Verdict::Safe) {
        "is not needed: its place is safe".to_owned()
    } else if subject.is_empty() {
        "has no place to accept on its line, or on the line of code below it".to_owned()
    } else {
        format!("has no ‘{subject}’ to accept on its line, or on the line of code below it")
    })
}
