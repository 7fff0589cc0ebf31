//! The toy language's syntax trees and their parser.

use std::iter::Peekable;
use std::vec::IntoIter;

pub const BOOL: usize = 0;
pub const INT: usize = 1;
const PRELUDE: &str = "Bool = False | True; Int = I#";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Index {
    /// In a field, the data type's own index. In a function, the one variable that it has.
    Variable,
    Fixed(u8),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    pub family: usize,
    pub index: Option<Index>,
}

pub struct Field {
    pub strict: bool,
    pub ty: Type,
}

pub struct Constructor {
    pub name: String,
    /// The only index at which it builds values.
    pub index: Option<u8>,
    pub fields: Vec<Field>,
}

pub struct Data {
    pub name: String,
    pub indexed: bool,
    pub constructors: Vec<Constructor>,
}

pub enum Pattern {
    Wild,
    Bang(Box<Pattern>),
    /// By its position in its type.
    Con(usize, Vec<Pattern>),
}

pub enum Expression {
    Argument(usize),
    Number(i64),
    Call(String, Vec<Expression>),
}

pub enum Guard {
    Matches(usize, Pattern),
    Holds(Expression),
}

pub struct Clause {
    pub patterns: Vec<Pattern>,
    pub rhss: Vec<Vec<Guard>>,
}

pub struct Function {
    pub arguments: Vec<Type>,
    pub clauses: Vec<Clause>,
}

pub struct Program {
    pub data: Vec<Data>,
    pub functions: Vec<Function>,
}

type Tokens = Peekable<IntoIter<String>>;

fn tokens(text: &str) -> Tokens {
    let spaced = text.replace('(', " ( ").replace(')', " ) ").replace('!', " ! ");
    spaced.split_whitespace().map(str::to_owned).collect::<Vec<_>>().into_iter().peekable()
}

/// Parses items up to a closing parenthesis or the end.
fn many<T>(tokens: &mut Tokens, mut item: impl FnMut(&mut Tokens) -> T) -> Vec<T> {
    let mut items = Vec::new();
    while tokens.next_if_eq(")").is_none() && tokens.peek().is_some() {
        items.push(item(tokens));
    }
    items
}

fn indexed(word: &str) -> (&str, Option<Index>) {
    match word.split_once(':') {
        Some((name, index)) => (name, Some(index.parse().map_or(Index::Variable, Index::Fixed))),
        None => (word, None),
    }
}

fn argument(word: &str) -> Option<usize> {
    word.trim().strip_prefix('x')?.parse().ok()
}

fn expression(tokens: &mut Tokens) -> Expression {
    let word = tokens.next().unwrap();
    match argument(&word) {
        Some(position) => Expression::Argument(position),
        None if word == "(" => Expression::Call(tokens.next().unwrap(), many(tokens, expression)),
        None => Expression::Number(word.parse().unwrap()),
    }
}

impl Type {
    /// The type of a field, in a value of the type `owner`.
    pub fn within(self, owner: Self) -> Self {
        if self.index == Some(Index::Variable) { Self { index: owner.index, ..self } } else { self }
    }
}

impl Program {
    pub fn parse(data: &str, functions: &[&str]) -> Self {
        let declarations = PRELUDE.split(';').chain(data.split(';'));
        let (heads, bodies): (Vec<_>, Vec<_>) =
            declarations.filter_map(|it| it.split_once('=')).unzip();
        let declare = |head: &&str| {
            let (name, index) = indexed(head.trim());
            Data { name: name.to_owned(), indexed: index.is_some(), constructors: Vec::new() }
        };
        let mut program = Self { data: heads.iter().map(declare).collect(), functions: Vec::new() };
        for (family, body) in bodies.iter().enumerate() {
            let alternatives = body.split('|').filter(|it| !it.trim().is_empty());
            program.data[family].constructors =
                alternatives.map(|it| program.constructor(it)).collect();
        }
        program.functions = functions.iter().map(|it| program.function(it)).collect();
        program
    }

    fn ty(&self, word: &str) -> Type {
        let (name, index) = indexed(word);
        Type { family: self.data.iter().position(|it| it.name == name).expect(name), index }
    }

    fn constructor(&self, text: &str) -> Constructor {
        let mut tokens = tokens(text);
        let head = tokens.next().unwrap();
        let fields = many(&mut tokens, |it| Field {
            strict: it.next_if_eq("!").is_some(),
            ty: self.ty(&it.next().unwrap()),
        });
        let (name, index) = head.split_once(':').unwrap_or((&head, ""));
        Constructor { name: name.to_owned(), index: index.parse().ok(), fields }
    }

    fn function(&self, text: &str) -> Function {
        let mut parts = text.split(';');
        let arguments = parts.next().unwrap().split_whitespace().map(|it| self.ty(it)).collect();
        Function { arguments, clauses: parts.map(|it| self.clause(it)).collect() }
    }

    fn clause(&self, text: &str) -> Clause {
        let (patterns, rhss) = text.split_once('|').unwrap_or((text, ""));
        let guards = |rhs: &str| {
            rhs.split(',').filter(|it| !it.trim().is_empty()).map(|it| self.guard(it)).collect()
        };
        Clause {
            patterns: many(&mut tokens(patterns), |it| self.pattern(it)),
            rhss: rhss.split('|').map(guards).collect(),
        }
    }

    fn guard(&self, text: &str) -> Guard {
        match text.split_once("<-") {
            Some((subject, pattern)) => {
                Guard::Matches(argument(subject).unwrap(), self.pattern(&mut tokens(pattern)))
            }
            None => Guard::Holds(expression(&mut tokens(&format!("({text})")))),
        }
    }

    fn pattern(&self, tokens: &mut Tokens) -> Pattern {
        let position = |name: &str| {
            let find = |data: &Data| data.constructors.iter().position(|it| it.name == name);
            self.data.iter().find_map(find).expect(name)
        };
        match tokens.next().unwrap().as_str() {
            "_" => Pattern::Wild,
            "!" => Pattern::Bang(Box::new(self.pattern(tokens))),
            "(" => {
                Pattern::Con(position(&tokens.next().unwrap()), many(tokens, |it| self.pattern(it)))
            }
            name => Pattern::Con(position(name), Vec::new()),
        }
    }
}
