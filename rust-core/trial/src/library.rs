//! Reads `library.txt`, which says what its lines mean.

use std::iter::Peekable;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::types::{Instance, Signature, Ty};

pub static LIBRARY: LazyLock<Library> =
    LazyLock::new(|| Library::parse(include_str!("../library.txt")));

/// Something that outside code can call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    /// Haskell, with every name qualified, that can stand as an argument.
    pub code: String,
    /// What a reproducer has in its place, if that differs.
    pub written: Option<String>,
    pub signature: Signature,
}

#[derive(Default)]
pub struct Library {
    /// How each type is written.
    pub written: FxHashMap<&'static str, &'static str>,
    /// A type's name here, by its name where it is defined.
    pub defined: FxHashMap<&'static str, &'static str>,
    pub instances: Vec<Instance>,
    pub numbers: FxHashMap<&'static str, (i128, i128)>,
    pub builders: Vec<Function>,
    pub unwrappers: Vec<Function>,
    pub views: Vec<Function>,
    pub users: Vec<Function>,
    pub methods: Vec<Function>,
    /// The code of those that their class allows to throw.
    pub partial_methods: Vec<&'static str>,
}

impl Library {
    fn parse(text: &'static str) -> Self {
        let mut all = Self::default();
        for line in text.lines().filter(|it| !it.is_empty() && !it.starts_with('#')) {
            let (kind, rest) = line.split_once(' ').expect("a kind of line");
            let words: Vec<_> = rest.split(' ').collect();
            match kind {
                "type" => {
                    all.written.insert(words[0], words[1]);
                    all.defined.extend(words[2..].iter().map(|&it| (it, words[0])));
                }
                "instance" => {
                    let Signature { context, result, .. } = signature(rest);
                    all.instances.push(Instance { context, head: result });
                }
                "instances" => all.instances.extend(table(rest)),
                "number" => {
                    let bound = |it: &str| it.parse().expect("a number");
                    all.numbers.insert(words[0], (bound(words[1]), bound(words[2])));
                }
                "build" => all.builders.push(function(rest)),
                "unwrap" => all.unwrappers.push(function(rest)),
                "view" => all.views.push(function(rest)),
                "use" => all.users.push(function(rest)),
                "method" => all.methods.push(function(rest)),
                "partial" => {
                    all.methods.push(function(rest));
                    all.partial_methods.push(words[0]);
                }
                _ => panic!("library.txt has a line of kind {kind}"),
            }
        }
        all
    }
}

fn table(line: &str) -> impl Iterator<Item = Instance> {
    let (classes, types) = line.split_once(" for ").expect("classes for types");
    classes.split(' ').flat_map(move |class| {
        types.split(' ').map(move |name| {
            let count = match name {
                _ if classes.starts_with("Functor") => 0,
                "List" | "Maybe" | "Ratio" | "Set" => 1,
                "Either" | "Tuple2" | "Map" => 2,
                "Tuple3" => 3,
                _ => 0,
            };
            let (of, variables) = (|it| Ty::named(class, vec![it]), (0..count).map(Ty::variable));
            let head = of(Ty::named(name, variables.clone().collect()));
            Instance { context: variables.map(of).collect(), head }
        })
    })
}

pub fn function(line: &str) -> Function {
    let (code, ty) = line.split_once(" :: ").expect("a type");
    let (code, written) = code.split_once(" as ").map_or((code, None), |it| (it.0, Some(it.1)));
    Function { code: code.to_owned(), written: written.map(String::from), signature: signature(ty) }
}

fn signature(text: &str) -> Signature {
    let read = |text: &str| {
        let spaced =
            "()[],".chars().fold(text.to_owned(), |all, it| all.replace(it, &format!(" {it} ")));
        arrows(&mut spaced.split_whitespace().peekable())
    };
    let (context, rest) = text.split_once(" => ").unwrap_or(("()", text));
    let (context, mut parameters) = (read(context).remove(0), read(rest));
    let context =
        if context.name().starts_with("Tuple") { context.arguments } else { vec![context] };
    let result = parameters.pop().expect("a result");
    Signature { context, parameters, result }
}

type Words<'w> = Peekable<std::str::SplitWhitespace<'w>>;

/// The parameters, then the result.
fn arrows(words: &mut Words) -> Vec<Ty> {
    let mut parts = Vec::new();
    while let Some(mut ty) = operand(words) {
        ty.arguments.extend(std::iter::from_fn(|| operand(words)));
        parts.push(ty);
        words.next_if_eq(&"->");
    }
    parts
}

fn operand(words: &mut Words) -> Option<Ty> {
    let word = words.next_if(|it| ![")", "]", ",", "->"].contains(it))?;
    if word != "(" && word != "[" {
        let first = word.as_bytes()[0];
        let is_variable = first.is_ascii_lowercase();
        return Some(if is_variable {
            Ty::variable(first.into())
        } else {
            Ty::named(word, Vec::new())
        });
    }
    let mut inside = Vec::new();
    loop {
        let mut parts = arrows(words);
        inside.extend(parts.pop().map(|result| Ty::function(&parts, result)));
        if words.next() != Some(",") {
            break;
        }
    }
    Some(match inside.len() {
        _ if word == "[" => Ty::named("List", inside),
        1 => inside.remove(0),
        count => Ty::named(&format!("Tuple{count}"), inside),
    })
}
