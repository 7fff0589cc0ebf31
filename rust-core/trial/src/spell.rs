//! Writes a call as one line for GHCi, where only one module is imported.

use airtight_audit::{in_prelude, quoted};
use indexmap::IndexSet;

use crate::term::{Form, Term};
use crate::universe::{Kind, Step, Universe};

/// The lines that may show a crash, the plainest first. Only GHCi can tell which of them do.
pub fn reproducers(universe: &Universe, module: &str, call: &Term, path: &[usize]) -> Vec<String> {
    let mut lines = IndexSet::new();
    for annotated in [false, true] {
        let speller = Speller { universe, annotated };
        let plain = speller.term(call);
        lines.insert(bare(&plain).to_owned());
        lines.insert(format!(
            "{} `Prelude.seq` ()",
            bare_application(&speller.part(plain, call, path))
        ));
    }
    lines.iter().map(|it| shortened(universe, module, it)).collect()
}

/// Less the parentheses that let it stand as an argument.
fn bare(text: &str) -> &str {
    text.strip_prefix('⟨').and_then(|it| it.strip_suffix('⟩')).unwrap_or(text)
}

fn bare_application(text: &str) -> &str {
    if text.starts_with("⟨case ") { text } else { bare(text) }
}

/// Parentheses that may be dropped are written as ⟨ and ⟩, which no name or literal holds.
struct Speller<'s> {
    universe: &'s Universe,
    /// Types are given to what has a context, for where GHCi would choose others.
    annotated: bool,
}

impl Speller<'_> {
    fn term(&self, term: &Term) -> String {
        let signed =
            |text: String| if text.starts_with('-') { format!("⟨{text}⟩") } else { text };
        let parts: Vec<_> = term.parts.iter().map(|it| self.term(it)).collect();
        let listed = || parts.iter().map(|it| bare(it)).collect::<Vec<_>>().join(", ");
        match term.form {
            Form::Whole(it) => signed(it.to_string()),
            Form::Floating(bits) => match f64::from_bits(bits) {
                it if it.is_nan() => "⟨0 Prelude./ 0⟩".to_owned(),
                it if it.is_infinite() => format!("⟨{} Prelude./ 0⟩", it.signum()),
                it if it.fract() == 0.0 && it.abs() < 1e9 => signed(it.to_string()),
                it => signed(format!("{it:?}")),
            },
            Form::Ratio(above, 1) => signed(above.to_string()),
            Form::Ratio(above, below) => format!("⟨{above} Prelude./ {below}⟩"),
            Form::Character(point) => quoted(&[point], '\''),
            Form::List => match self.universe.sorts[term.sort].kind {
                Kind::List(element)
                    if matches!(self.universe.sorts[element].kind, Kind::Character) =>
                {
                    let point =
                        |it: &Term| if let Form::Character(point) = it.form { point } else { 0 };
                    quoted(&term.parts.iter().map(point).collect::<Vec<_>>(), '"')
                }
                _ => format!("[{}]", listed()),
            },
            Form::Made(maker) => {
                let function = &self.universe.makers[maker].function;
                let mut code = function.written.as_ref().unwrap_or(&function.code).clone();
                if self.annotated && !function.signature.context.is_empty() {
                    let ty = self.universe.catalogue.write_type(&function.signature.whole());
                    let is_named = !ty.split([' ', '(', ')', '[', ']', ',']).any(|it| it == "_");
                    let ty = if function.signature.parameters.is_empty() {
                        &ty
                    } else {
                        &ty[1..ty.len() - 1]
                    };
                    code = if is_named { format!("({code} :: {ty})") } else { code };
                }
                match parts.len() {
                    0 => code,
                    _ if code.starts_with("(,") => format!("({})", listed()),
                    _ => format!("⟨{code} {}⟩", parts.join(" ")),
                }
            }
        }
    }

    /// The part of a result that threw.
    fn part(&self, mut text: String, call: &Term, path: &[usize]) -> String {
        let mut sort = if let Form::Made(it) = call.form {
            self.universe.makers[it].result
        } else {
            call.sort
        };
        for step in path.get(1..).unwrap_or_default().chunks_exact(2) {
            let Some(view) = self.universe.views_of(sort).get(step[0]) else { break };
            text = match &view.step {
                Step::Elements => format!("⟨{} Prelude.!! {}⟩", bare_application(&text), step[1]),
                Step::Field(pattern) => {
                    format!("⟨case {} of {pattern} -> x⟩", bare_application(&text))
                }
                Step::Listed(code) => format!("⟨{code} {text} Prelude.!! {}⟩", step[1]),
                &Step::Applied(from) => {
                    format!("⟨{text} {}⟩", self.term(&Term::simplest(self.universe, from)))
                }
            };
            sort = view.parts;
        }
        text
    }
}

/// Of the string or the character that some code starts with.
fn literal_length(code: &str) -> usize {
    let (bytes, mut at) = (code.as_bytes(), 1);
    while at < bytes.len() && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    bytes.len().min(at + 1)
}

/// A counterexample with `undefined` for each `_`, which stands for a value that is never needed.
pub fn without_holes(mut code: &str) -> String {
    let mut line = String::new();
    while !code.is_empty() {
        let length = match code.starts_with(['"', '\'']) {
            true => literal_length(code),
            false => code
                .find([' ', '(', ')', '[', ']', ',', '{', '}'])
                .map_or(code.len(), |it| it.max(1)),
        };
        line += if &code[..length] == "_" { "undefined" } else { &code[..length] };
        code = &code[length..];
    }
    line
}

/// Each qualified name in some code, with its position and the length of its qualifier.
pub fn qualified_names(code: &str) -> Vec<(usize, &str, usize)> {
    let is_letter = |it: char| it.is_alphanumeric() || "_'#".contains(it);
    let (mut names, mut at) = (Vec::new(), 0);
    let run = |from: usize, test: &dyn Fn(char) -> bool| {
        code[from..].find(|it| !test(it)).map_or(code.len(), |it| from + it)
    };
    while let Some(first) = code[at..].chars().next() {
        let start = at;
        if first == '"' || first == '\'' {
            at += literal_length(&code[at..]);
        } else if is_letter(first) {
            let mut last = at;
            at = run(at, &is_letter);
            while code[last..].starts_with(char::is_uppercase) && code[at..].starts_with('.') {
                last = at + 1;
                at = match code[last..].starts_with(|it: char| it.is_alphabetic() || it == '_') {
                    true => run(last, &is_letter),
                    false => run(last, &|it| !it.is_alphanumeric() && !" ()[],`⟨⟩".contains(it)),
                };
            }
            names.extend((last > start).then(|| (start, &code[start..at], last - start)));
        } else {
            at += first.len_utf8();
        }
    }
    names
}

/// Drops each qualifier that is not needed.
fn shortened(universe: &Universe, module: &str, code: &str) -> String {
    let scope = universe.catalogue.scopes.get(module);
    let (mut line, mut done) = (String::new(), 0);
    for (start, name, qualifier) in qualified_names(code) {
        let short = &name[qualifier..];
        let is_clear = match &name[..qualifier] {
            "Prelude." => !scope.is_some_and(|it| it.values().any(|it| it == short)),
            _ => scope.is_some_and(|it| it.contains_key(name)) && !in_prelude(short),
        };
        line += &code[done..start];
        done = if is_clear { start + qualifier } else { start };
    }
    (line + &code[done..]).replace('⟨', "(").replace('⟩', ")")
}
