//! Source text for quoting, in the columns that GHC counts.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use airtight_wire::report::Span;

const TAB_STOP: usize = 8;

pub struct Source {
    lines: Vec<String>,
}

impl Source {
    /// A file that cannot be read, such as one that a `LINE` pragma names, has no lines.
    pub fn read(path: impl AsRef<Path>) -> Self {
        Self::new(&String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()))
    }

    pub fn new(text: &str) -> Self {
        Self { lines: text.trim_start_matches('\u{FEFF}').lines().map(String::from).collect() }
    }

    pub fn text(&self) -> String {
        self.lines.join("\n")
    }

    pub fn line_count(&self) -> u32 {
        self.lines.len() as u32
    }

    fn raw(&self, number: u32) -> Option<&str> {
        self.lines.get(number.checked_sub(1)? as usize).map(String::as_str)
    }

    /// A line with one character for each of GHC's columns, none of them a control character.
    pub fn line(&self, number: u32) -> Option<Vec<char>> {
        let mut line = Vec::new();
        for character in self.raw(number)?.chars() {
            let width = advance(line.len(), character);
            line.resize(width, if character.is_control() { ' ' } else { character });
        }
        Some(line)
    }

    /// One of GHC's columns as editors count it, with a tab as one character.
    pub fn character_column(&self, line: u32, column: u32) -> u32 {
        let Some(line) = self.raw(line) else { return column };
        let mut width = 0;
        let before = line.chars().take_while(|&character| {
            width = advance(width, character);
            width < column as usize
        });
        before.count() as u32 + 1
    }
}

/// What about the way a file was saved makes GHC misread it. GHC's own errors do not say.
pub fn misreading(path: &Path) -> Option<&'static str> {
    let bytes = std::fs::read(path).ok()?;
    match &bytes[..] {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Some("is UTF-16, and GHC reads only UTF-8"),
        [0xEF, 0xBB, 0xBF, b'>' | b'\\', ..] if path.extension()? == "lhs" => {
            Some("starts with a byte-order mark, so GHC takes its first line for prose")
        }
        _ if bytes.contains(&b'\r') && !bytes.contains(&b'\n') => {
            Some("ends its lines with a bare CR, so GHC reads it as one line")
        }
        _ => None,
    }
}

fn advance(width: usize, character: char) -> usize {
    if character == '\t' { (width / TAB_STOP + 1) * TAB_STOP } else { width + 1 }
}

/// The characters that a span covers on one of its lines, leaving out indentation.
pub fn covered(span: &Span, number: u32, line: &[char]) -> Range<usize> {
    if !(span.line..=span.end_line).contains(&number) {
        return 0..0;
    }
    let index = |column: u32| (column.saturating_sub(1) as usize).min(line.len());
    let indent = line.iter().take_while(|it| **it == ' ').count();
    let start = if number == span.line { index(span.column) } else { indent };
    let end = if number == span.end_line { index(span.end_column) } else { line.len() };
    start..end.max(start)
}

pub fn start(span: &Span) -> (u32, u32) {
    (span.line, span.column)
}

pub fn contains(outer: &Span, inner: &Span) -> bool {
    outer.file == inner.file
        && start(outer) <= start(inner)
        && (inner.end_line, inner.end_column) <= (outer.end_line, outer.end_column)
}

/// `FILE:LINE:COLUMN`
pub fn location(span: &Span) -> String {
    format!("{}:{}:{}", span.file, span.line, span.column)
}

/// Reads each file once.
#[derive(Default)]
pub struct Sources(RefCell<HashMap<String, Rc<Source>>>);

impl Sources {
    pub fn get(&self, file: &str) -> Rc<Source> {
        let mut known = self.0.borrow_mut();
        known.entry(file.to_owned()).or_insert_with(|| Rc::new(Source::read(file))).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tabs_a_bom_and_crlf_do_not_shift_columns() {
        let source = Source::new("\u{FEFF}é\tx\ty\r\n");
        assert_eq!(String::from_iter(source.line(1).unwrap()), "é       x       y");
        assert_eq!([1, 9, 17, 18].map(|it| source.character_column(1, it)), [1, 3, 5, 6]);
    }
}
