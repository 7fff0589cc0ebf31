//! From an exception to the places that threw it.

use airtight_audit::{encloses, parse_span};
use airtight_wire::report::{Obligation, Span, Verdict};

use crate::protocol::Thrown;

/// The exceptions that the desugarer's own code throws. Each starts with its position.
const LOCATED: [&str; 4] = ["PatternMatchFail", "RecConError", "NoMethodError", "RecUpdError"];

/// What a crash is an example of.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    /// Its position among the places.
    Place(usize),
    /// No listed place. Crashes whose texts differ only in their details count as one.
    Unlisted(String),
}

/// Whether a place is a use of a function, and not a piece of syntax.
pub fn is_call(place: &Obligation) -> bool {
    !place.subject.contains(' ')
}

/// The place where it began, and each call of a wrapper that it came out of.
pub fn sites(places: &[Obligation], thrown: &Thrown) -> Vec<Site> {
    let mut marks = thrown.marks.iter().map(|&it| usize::try_from(it).ok());
    let located = LOCATED.contains(&&*thrown.kind).then(|| position(&thrown.text)).flatten();
    let first = match located {
        Some(span) => at_span(places, &span),
        None => marks.next().flatten(),
    };
    let Some(first) = first.filter(|&it| it < places.len()) else {
        return vec![Site::Unlisted(gist(thrown))];
    };
    let mut chain = vec![first];
    for outer in marks.flatten().filter(|&it| it < places.len()) {
        if places[outer].subject
            == places[chain[chain.len() - 1]].declaration.trim_matches(['(', ')'])
        {
            chain.push(outer);
        }
    }
    chain.into_iter().map(Site::Place).collect()
}

fn position(text: &str) -> Option<Span> {
    text.match_indices(": ").find_map(|(end, _)| parse_span(&text[..end]))
}

/// The desugarer gives a lazy pattern the position of something around it. That is too loose to
/// convict a place that was proved.
fn at_span(places: &[Obligation], span: &Span) -> Option<usize> {
    // GHC prints a path without its `./`.
    let is_same = |it: &&Obligation| parts(&it.span.file).eq(parts(&span.file));
    let span = &Span { file: places.iter().find(is_same)?.span.file.clone(), ..span.clone() };
    let syntax = || places.iter().enumerate().filter(|it| !is_call(it.1));
    let near = syntax().filter(|(_, it)| {
        it.verdict != Verdict::Safe && (encloses(&it.span, span) || encloses(span, &it.span))
    });
    let distance = |it: &Span| (it.line.abs_diff(span.line), it.column.abs_diff(span.column));
    let exact = syntax().filter(|it| it.1.span == *span).min_by_key(|it| it.1.verdict);
    exact.or_else(|| near.min_by_key(|it| distance(&it.1.span))).map(|it| it.0)
}

fn parts(file: &str) -> impl Iterator<Item = &str> {
    file.split('/').filter(|it| !matches!(*it, "" | "."))
}

fn gist(thrown: &Thrown) -> String {
    let is_detail = |it: char| it.is_ascii_digit() || "\n\"'([-".contains(it);
    let words = thrown.text.split(is_detail).next().unwrap_or_default().split_whitespace();
    words.take(3).fold(thrown.kind.clone(), |all, it| all + " " + it)
}

#[cfg(test)]
mod tests {
    use airtight_wire::report::Explanation;

    use super::*;

    #[test]
    fn a_failed_match_is_found_however_its_file_is_written() {
        let place = Obligation {
            span: parse_span("./A/B.hs:3:5-9").expect("a span"),
            subject: "incomplete match".to_owned(),
            declaration: "f".to_owned(),
            verdict: Verdict::Unknown,
            counterexample: None,
            obstacle: None,
            explanation: Explanation::default(),
        };
        let text = "A/B.hs:3:5-9: Non-exhaustive patterns in lambda".to_owned();
        let thrown = Thrown { kind: "PatternMatchFail".to_owned(), text, ..Thrown::default() };
        assert_eq!(sites(&[place], &thrown), [Site::Place(0)]);
    }
}
