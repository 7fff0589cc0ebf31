//! Splits what GHC 8 or 9 prints into its messages.

use std::sync::LazyLock;

use airtight_wire::report::Span;
use regex_lite::{Captures, Regex};

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("valid")
}

static STEP: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\[ *(\d+ of \d+)\] Compiling (\S+) +\( (.+?\.l?hs[-\w]*), "));
static WARNING: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(\S.*?): warning:(?: \[[^]]*\])*(.*)"));
static PLACE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^(.+?):(?:(\d+):(\d+)(?:-(\d+))?|\((\d+),(\d+)\)-\((\d+),(\d+)\))$")
});
/// Indented, empty, or a numbered line of quoted source.
static CONTINUATION: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(\s|$|\d+ \|)"));

/// GHC's announcement that it starts on a module.
#[derive(Debug, PartialEq)]
pub struct Step {
    /// Such as "2 of 7".
    pub count: String,
    pub module: String,
    pub file: String,
}

impl Step {
    pub fn parse(line: &str) -> Option<Self> {
        let (_, [count, module, file]) = STEP.captures(line)?.extract();
        Some(Self { count: count.into(), module: module.into(), file: file.into() })
    }
}

/// Whether GHC tried to run code of a module that it had only type-checked.
pub fn lacks_object_code(output: &str) -> bool {
    pattern(r"getLinkDeps|\.lookupCE").is_match(output)
}

/// Boot files and signatures hold no code.
pub fn holds_code(file: &str) -> bool {
    !file.ends_with("-boot") && !file.ends_with("hsig")
}

#[derive(Debug, PartialEq)]
pub enum Message {
    Compiling(Step),
    /// The text is what stands under the location line, without its indentation.
    Warning {
        span: Option<Span>,
        text: String,
    },
    /// An error or anything else, just as it was printed.
    Other(String),
}

pub fn parse(output: &str) -> Vec<Message> {
    let lines: Vec<&str> = output.lines().collect();
    let blocks = lines.chunk_by(|_, next| CONTINUATION.is_match(next));
    blocks.filter(|block| block.iter().any(|line| !line.is_empty())).map(message).collect()
}

fn message(block: &[&str]) -> Message {
    if let Some(step) = Step::parse(block[0]) {
        return Message::Compiling(step);
    }
    let Some(heading) = WARNING.captures(block[0]) else {
        return Message::Other(block.join("\n"));
    };
    let body = block[1..].iter().map(|line| line.strip_prefix("    ").unwrap_or(line));
    let text = std::iter::once(&heading[2]).chain(body).collect::<Vec<_>>().join("\n");
    let span = PLACE.captures(&heading[1]).and_then(|it| span(&it));
    Message::Warning { span, text: text.trim().to_owned() }
}

/// GHC prints the last column, where a [`Span`] has the one after it.
fn span(place: &Captures) -> Option<Span> {
    let number =
        |groups: &[usize]| groups.iter().find_map(|&it| place.get(it)?.as_str().parse().ok());
    Some(Span {
        file: place[1].to_owned(),
        line: number(&[2, 5])?,
        column: number(&[3, 6])?,
        end_line: number(&[2, 7])?,
        end_column: number(&[4, 3, 8])? + 1,
    })
}

/// Everything but warnings and progress.
pub fn errors(messages: &[Message]) -> String {
    let blocks = messages.iter().filter_map(|it| match it {
        Message::Other(text) => Some(text.as_str()),
        _ => None,
    });
    blocks.collect::<Vec<_>>().join("\n").trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn only_warning(output: &str) -> ([u32; 4], String) {
        match &parse(output)[..] {
            [Message::Warning { span: Some(it), text }] => {
                ([it.line, it.column, it.end_line, it.end_column], text.clone())
            }
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn reads_each_form_of_location_line() {
        for (heading, span) in [
            ("A.hs:3:7: warning:", [3, 7, 3, 8]),
            ("a b/A.hs:3:7-12: warning: [-Woverlapping-patterns]", [3, 7, 3, 13]),
            ("A.hs:(3,1)-(5,9): warning: [GHC-62161] [-Wincomplete-patterns]", [3, 1, 5, 10]),
        ] {
            let output = format!("\n{heading}\n    First\n      second\n\n");
            assert_eq!(only_warning(&output), (span, "First\n  second".to_owned()));
        }
    }

    #[test]
    fn errors_keep_their_quoted_source() {
        let error = "A.hs:10:5: error:\n    Oh\n   |\n10 | x = y -- a: warning: b\n   |     ^";
        let output = format!(
            "[1 of 2] Compiling A    ( A.hs, nothing )\n\nA.hs:1:1: warning: Hm\n  |\n1 | z\n\n{error}\n"
        );
        assert_eq!(errors(&parse(&output)), error);
    }
}
