//! The toy language's syntax trees and their parser.

use std::iter::Peekable;
use std::vec::IntoIter;

/// The position of `Bool` in [`Program::data`].
pub const BOOL: usize = 0;
/// That of `Int`.
pub const INT: usize = 1;
const PRELUDE: &str = "Bool = False | True; Int = I#";

/// The argument of an indexed type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Index {
    /// In a field, the data type's own index. In a function, the one variable that it has.
    Variable,
    /// One of a few types that differ from each other.
    Fixed(u8),
}

/// A data type, applied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    /// Its position in [`Program::data`].
    pub family: usize,
    /// Present if it is indexed.
    pub index: Option<Index>,
}

/// A field of a constructor.
pub struct Field {
    /// Written with `!`.
    pub strict: bool,
    /// What it holds.
    pub ty: Type,
}

/// One alternative of a data type.
pub struct Constructor {
    /// As patterns write it.
    pub name: String,
    /// The only index at which it builds values.
    pub index: Option<u8>,
    /// In order.
    pub fields: Vec<Field>,
}

/// The declaration of a data type.
pub struct Data {
    /// As types write it.
    pub name: String,
    /// It is a GADT.
    pub indexed: bool,
    /// There may be none.
    pub constructors: Vec<Constructor>,
}

/// What a clause requires of one value.
pub enum Pattern {
    /// `_`
    Wild,
    /// `!p`
    Bang(Box<Pattern>),
    /// By its position in its type.
    Con(usize, Vec<Pattern>),
}

/// Arithmetic in a guard.
pub enum Expression {
    /// `x0`, `x1` and so on.
    Argument(usize),
    /// An `Int`.
    Number(i64),
    /// An operator and its operands.
    Call(String, Vec<Expression>),
}

/// One condition of a right-hand side.
pub enum Guard {
    /// `x0 <- p`, with the argument's position.
    Matches(usize, Pattern),
    /// A comparison.
    Holds(Expression),
}

/// One equation.
pub struct Clause {
    /// One for each argument.
    pub patterns: Vec<Pattern>,
    /// The guards of each right-hand side.
    pub rhss: Vec<Vec<Guard>>,
}

/// A function. Its results do not matter, so it has none.
pub struct Function {
    /// The type of each.
    pub arguments: Vec<Type>,
    /// Tried in order.
    pub clauses: Vec<Clause>,
}

/// A whole module.
pub struct Program {
    /// `Bool` and `Int`, and then its own.
    pub data: Vec<Data>,
    /// Each is one match.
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
    /// Panics if the source is malformed.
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
