//! Enough of Haskell's lexical syntax to find comments, and to read code whatever its layout.

use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, a keyword or a literal.
    Word,
    /// An operator, a backtick or an opening bracket.
    Joiner,
    /// A closing bracket, a comma or a semicolon.
    Closer,
    /// Its text is without the marks around it.
    Comment,
}

#[derive(Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: String,
    /// As GHC counts them.
    pub line: u32,
    pub column: u32,
}

pub fn tokens(source: &Source, is_literate: bool) -> Vec<Token> {
    let (mut text, mut is_fenced) = (Vec::new(), false);
    for mut line in (1..=source.line_count()).filter_map(|it| source.line(it)) {
        let opens = |word: &str| line.starts_with(&Vec::from_iter(word.chars()));
        is_fenced &= !opens("\\end{code}");
        let opens_fence = opens("\\begin{code}");
        match line.first_mut() {
            _ if !is_literate || is_fenced => {}
            Some(bird @ '>') => *bird = ' ',
            _ => line.clear(),
        }
        is_fenced |= opens_fence;
        text.extend(line.into_iter().chain(['\n']));
    }
    let (mut tokens, mut rest, mut line, mut column) = (Vec::new(), &text[..], 1, 1);
    while !rest.is_empty() {
        let (kind, length) = next(rest);
        let (own, after) = rest.split_at(length.min(rest.len()));
        tokens.extend(kind.map(|kind| Token { kind, text: spelling(kind, own), line, column }));
        for &character in own {
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        rest = after;
    }
    tokens
}

fn spelling(kind: Kind, characters: &[char]) -> String {
    let text = String::from_iter(characters);
    match (kind, text.strip_prefix("{-")) {
        (Kind::Comment, Some(block)) => block.strip_suffix("-}").unwrap_or(block).trim().to_owned(),
        (Kind::Comment, None) => text.trim_start_matches('-').trim().to_owned(),
        _ => text,
    }
}

fn is_symbol(character: char) -> bool {
    "!#$%&*+./<=>?@\\^|-~:".contains(character)
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_'".contains(character)
}

/// The kind and the length of what the text starts with. White space has no kind.
fn next(text: &[char]) -> (Option<Kind>, usize) {
    let run = |from: usize, test: fn(char) -> bool| {
        from + text.iter().skip(from).take_while(|it| test(**it)).count()
    };
    let (kind, length) = match *text {
        [first, ..] if first.is_whitespace() => return (None, run(0, char::is_whitespace)),
        ['{', '-', ..] => (Kind::Comment, block_comment(text)),
        ['-', '-', ..] if run(0, is_symbol) == run(0, |it| it == '-') => {
            (Kind::Comment, run(0, |it| it != '\n'))
        }
        ['"', ..] => (Kind::Word, string(text)),
        ['\'', '\\', ..] => (Kind::Word, run(3, |it| it != '\'' && it != '\n') + 1),
        ['\'', _, '\'', ..] => (Kind::Word, 3),
        [first, ..] if is_in_name(first) => {
            let mut end = run(0, is_in_name);
            while first.is_uppercase() && matches!(text[end..], ['.', it, ..] if it.is_alphabetic())
            {
                end = run(end + 1, is_in_name);
            }
            (Kind::Word, end)
        }
        [')' | ']' | '}' | ',' | ';', ..] => (Kind::Closer, 1),
        _ => (Kind::Joiner, run(0, is_symbol).max(1)),
    };
    (Some(kind), length)
}

fn block_comment(text: &[char]) -> usize {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 && at < text.len() {
        (depth, at) = match text[at..] {
            ['{', '-', ..] => (depth + 1, at + 2),
            ['-', '}', ..] => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    at
}

/// One that is left open, as in a quasi-quote, ends with its line.
fn string(text: &[char]) -> usize {
    let mut at = 1;
    loop {
        at += match text[at.min(text.len())..] {
            [] | ['"' | '\n', ..] => return at + 1,
            ['\\', gap, ..] if gap.is_whitespace() => {
                2 + text[at + 1..].iter().take_while(|it| it.is_whitespace()).count()
            }
            ['\\', ..] => 2,
            _ => 1,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn comments(text: &str, is_literate: bool) -> Vec<(u32, String)> {
        let all = tokens(&Source::new(text), is_literate).into_iter();
        all.filter(|it| it.kind == Kind::Comment).map(|it| (it.line, it.text)).collect()
    }

    #[test]
    fn only_a_comment_is_one() {
        let text = "a = \"-- no \\\" {-\" --> x' '\"' -- one\nb = '\\'' {- two {- 2 -} -} \"\\\n \\-- no\" --- three";
        let expected = [(1, "one"), (2, "two {- 2 -}"), (3, "three")];
        assert_eq!(comments(text, false), expected.map(|it| (it.0, it.1.to_owned())));
    }

    #[test]
    fn prose_holds_none() {
        let text =
            "Prose {- -- no\n\n> a = 1 -- one\n\\begin{code}\nb = 2 -- two\n\\end{code}\n-- no";
        assert_eq!(comments(text, true), [(3, "one".to_owned()), (5, "two".to_owned())]);
    }
}
