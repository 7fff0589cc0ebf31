//! The parts of the self-contained HTML pages. `maud` escapes all text that is not a literal here.

use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use airtight_wire::report::{Counterexample, Span};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use regex_lite::Regex;

use super::{Tone, count, example, example_label};
use crate::analysis::Analysis;
use crate::source::{Source, covered};

/// A longer match is cut short beside its verdict. The whole file is below it.
const EXCERPT_LINES: u32 = 10;

/// Enough of Haskell's syntax to colour one line. Names are matched so that a prime opens nothing.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let keywords = "case|class|data|deriving|do|else|if|import|in|instance|let|module|newtype|of|then|type|where";
    let literal = r#""(?:\\.|[^"\\])*"|'(?:\\[^']+|\\'|[^'\\])'|\d[\w.]*"#;
    let comment = r"--+(?:[\s\w].*)?$|\{-.*?-\}";
    let pattern = format!(
        r"(?<comment>{comment})|(?<literal>{literal})|(?<keyword>(?:{keywords})\b)|(?<type>[A-Z][\w']*)|[\w']+"
    );
    Regex::new(&pattern).expect("valid")
});

impl Tone {
    pub fn class(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Bad => "bad",
            Self::Doubtful => "doubtful",
            Self::Notable => "notable",
            Self::Plain => "plain",
        }
    }
}

pub fn page(title: &str, summary: &str, analysis: &Analysis, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (title) }
                p.summary { (summary) }
                @for error in &analysis.errors { (failure("Not every module was checked", error)) }
                (body)
                @for note in &analysis.notes { p.aside { (note) } }
                footer { "Airtight " (env!("CARGO_PKG_VERSION")) " on GHC " (analysis.compiler) }
            }
        }
    };
    page.into_string() + "\n"
}

pub fn failure(heading: &str, text: &str) -> Markup {
    html! { div.failure.bad { strong { (heading) } pre { (text) } } }
}

pub fn tally(number: usize, label: &str, tone: Tone) -> Markup {
    html! { div.tally.(tone.class()).zero[number == 0] { b { (number) } " " (label) } }
}

pub fn badge(label: &str, tone: Tone) -> Markup {
    html! { span.badge.(tone.class()) { (label) } }
}

pub fn counterexample(it: &Counterexample) -> Markup {
    html! { p.example { span { (example_label(it)) ":" } " " code { (example(it)) } } }
}

/// The lines of `around`, as many as fit, with `marked` marked and in sight.
pub fn excerpt(source: &Source, around: &Span, marked: &Span, tone: Tone) -> Markup {
    let first = around.line.max(marked.line.saturating_sub(EXCERPT_LINES / 2));
    let last = around.end_line.min(first + EXCERPT_LINES - 1);
    html! {
        (listing(source, first..=last, &[(marked, tone)]))
        @if last < around.end_line {
            p.aside { "and " (count((around.end_line - last) as usize, "more line")) }
        }
    }
}

/// A file, folded away.
pub fn whole_source(file: &str, source: &Source, marks: &[(&Span, Tone)]) -> Markup {
    let own: Vec<_> = marks.iter().copied().filter(|it| it.0.file == file).collect();
    html! {
        details.source {
            summary { "The whole source" }
            (listing(source, 1..=source.line_count(), &own))
        }
    }
}

fn listing(source: &Source, numbers: RangeInclusive<u32>, marks: &[(&Span, Tone)]) -> Markup {
    html! {
        pre.code {
            @for (number, line) in numbers.filter_map(|it| Some((it, source.line(it)?))) {
                @let ranges: Vec<_> = marks.iter().map(|it| (covered(it.0, number, &line), it.1)).collect();
                span.line data-number=(number) { (coloured(&line, &ranges)) "\n" }
            }
        }
    }
}

/// Where marks overlap, the narrowest shows.
fn coloured(line: &[char], marks: &[(Range<usize>, Tone)]) -> Markup {
    let text = String::from_iter(line);
    let mut syntax = vec![None; text.len()];
    for token in TOKEN.captures_iter(&text) {
        for class in ["comment", "literal", "keyword", "type"] {
            syntax[token.name(class).map_or(0..0, |it| it.range())].fill(Some(class));
        }
    }
    let looks = text.char_indices().enumerate().map(|(column, (byte, character))| {
        let mark = marks.iter().filter(|it| it.0.contains(&column)).min_by_key(|it| it.0.len());
        (character, (syntax[byte], mark.map(|it| it.1)))
    });
    let looks: Vec<_> = looks.collect();
    html! {
        @for run in looks.chunk_by(|a, b| a.1 == b.1) {
            @let text: String = run.iter().map(|it| it.0).collect();
            @match run[0].1 {
                (None, None) => (text),
                (Some(class), None) => span.(class) { (text) },
                (class, Some(tone)) => mark.(tone.class()).(class.unwrap_or_default()) { (text) },
            }
        }
    }
}
