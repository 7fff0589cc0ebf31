//! The places of one module: where they are, and the words for what each needs.

use airtight_wire::report::Span;
use airtight_wire::summary::{Node, NodeId};
use rustc_hash::FxHashMap;

use super::modules::{Module, Modules};
use crate::program::{Builder, CodeId, Kind, Listing, Place, PlaceId};

/// The functions that GHC's desugarer calls with a span and a description, and what each one means.
const DESUGARED: [(&str, &str, Option<&str>, Listing); 5] = [
    ("patError", "incomplete match", Some("a clause for each value"), Listing::Match),
    ("recSelError", "incomplete match", Some("a clause for each value"), Listing::Match),
    ("nonExhaustiveGuardsError", "incomplete match", Some("a guard that holds"), Listing::Match),
    ("recConError", "missing field", Some("the field never to be read"), Listing::Always),
    (
        "noMethodBindingError",
        "missing method",
        Some("the method never to be called"),
        Listing::Always,
    ),
];

pub fn desugared(name: (&str, &str)) -> Option<(&'static str, Option<&'static str>, Listing)> {
    let found = DESUGARED.iter().find(|it| name == ("Control.Exception.Base", it.0))?;
    Some((found.1, found.2, found.3))
}

/// Whether one span holds all of another.
pub fn encloses(outer: &Span, inner: &Span) -> bool {
    outer.file == inner.file
        && (outer.line, outer.column) <= (inner.line, inner.column)
        && (inner.end_line, inner.end_column) <= (outer.end_line, outer.end_column)
}

#[derive(Default)]
pub struct Places {
    pub all: Vec<PlaceId>,
    silenced: Vec<Span>,
    /// The desugarer may copy an expression.
    throws: FxHashMap<(Span, std::rc::Rc<str>), CodeId>,
}

impl Places {
    pub fn new(module: &Module) -> Self {
        let silenced = module.core.silenced.iter().flatten().map(|&it| module.span(it)).collect();
        Self { silenced, ..Self::default() }
    }

    /// The code that throws there, unless the place is to be ignored.
    pub fn throw(&mut self, builder: &mut Builder, place: Place) -> Option<CodeId> {
        if self.silenced.iter().any(|it| encloses(it, &place.span)) {
            return None;
        }
        let entry = self.throws.entry((place.span.clone(), place.subject.clone()));
        Some(*entry.or_insert_with(|| {
            let place = builder.place(place);
            self.all.push(place);
            builder.code("throw", 1, Kind::Throw(Some(place)))
        }))
    }
}

/// From `A.hs:3:5`, `A.hs:3:5-9` or `A.hs:(3,5)-(4,9)`, as GHC writes a span into a message.
pub fn parse_span(text: &str) -> Option<Span> {
    let (rest, last) = text.rsplit_once(':')?;
    let numbers = last.split(['(', ')', ',', '-']).filter(|it| !it.is_empty());
    let numbers: Vec<u32> = numbers.map(|it| it.parse().ok()).collect::<Option<_>>()?;
    let (file, [line, column, end_line, last_column]) = match numbers[..] {
        [a, b, c, d] => (rest, [a, b, c, d]),
        [column] | [column, _] => {
            let (file, line) = rest.rsplit_once(':')?;
            let line = line.parse().ok()?;
            (file, [line, column, line, *numbers.last()?])
        }
        _ => return None,
    };
    Some(Span { file: file.to_owned(), line, column, end_line, end_column: last_column + 1 })
}

/// The string that a node is, under whatever turns it into a list.
pub fn message(module: &Module, node: NodeId) -> Option<String> {
    match module.node(node) {
        Node::Bytes(bytes) => Some(String::from_utf8_lossy(bytes).into_owned()),
        Node::Apply(_, arguments) => message(module, arguments.last()?.0),
        _ => None,
    }
}

/// "`rows`", or "the result of `lines`".
pub fn describe<'s>(
    modules: &Modules<'s>,
    module: &Module<'s>,
    node: NodeId,
    is_applied: bool,
) -> Option<String> {
    match *module.node(node) {
        Node::Local(key) | Node::Global(key, _) => {
            let name = module.spelling(key).filter(|it| !it.starts_with("unpackCString"))?;
            Some(if is_applied { format!("the result of `{name}`") } else { format!("`{name}`") })
        }
        Node::Number(ref digits) => Some(digits.clone()),
        Node::Apply(function, ref arguments) => {
            match (module.node(function), modules.library_name(module, function)) {
                (Node::Identity, _) | (_, Some(("Num", "fromInteger"))) => {
                    describe(modules, module, arguments.last()?.0, is_applied)
                }
                (_, Some(("Base", "$" | "."))) => describe(modules, module, arguments[0].0, true),
                _ => describe(modules, module, function, true),
            }
        }
        _ => None,
    }
}

/// Fills each `{name}` or `{position}` of a contract's note.
pub fn fill(note: &str, parameters: &[&str], argument: impl Fn(usize) -> Option<String>) -> String {
    let mut parts = note.split(['{', '}']);
    let mut filled = String::new();
    while let Some(text) = parts.next() {
        filled += text;
        let Some(name) = parts.next() else { break };
        let position = name.parse().ok();
        let described =
            position.or_else(|| parameters.iter().position(|it| *it == name)).and_then(&argument);
        filled += &described.unwrap_or_else(|| {
            position.map_or(format!("the {name}"), |it| format!("operand {it}"))
        });
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_span_is_read() {
        let read = |text| {
            parse_span(text).map(|it| (it.file, [it.line, it.column, it.end_line, it.end_column]))
        };
        assert_eq!(read("a:b/A.hs:3:5"), Some(("a:b/A.hs".into(), [3, 5, 3, 6])));
        assert_eq!(read("A.hs:3:5-9"), Some(("A.hs".into(), [3, 5, 3, 10])));
        assert_eq!(read("A.hs:(3,5)-(4,9)"), Some(("A.hs".into(), [3, 5, 4, 10])));
        assert_eq!(read("<no location info>"), None);
    }
}
