//! Terms, patterns and types in Haskell's syntax.

use airtight_haskell::{Evaluator, Model, Node};
use airtight_logic::{
    Aspect, Expr, FloatOperator, Operator, Precision, Range, Scalar, Sort, Term, Width,
};
use airtight_runtime::stack::deep;
use airtight_wire::{Con, Literal, Shape};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// How much of an opaque call is shown. Values and patterns are always shown whole.
const MAX_CALL_DEPTH: u32 = 4;

/// Stands for what the source cannot write, or what lies too deep to be worth reading.
pub const HOLE: &str = "_";

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Operator,
    Application,
    Atom,
}

pub(crate) type Text = (String, Level);

pub struct Printer<'a, 'h> {
    pub eval: &'a mut Evaluator<'h>,
    pub names: &'a FxHashMap<Term, String>,
}

pub(crate) fn atom(text: impl Into<String>) -> Text {
    (text.into(), Level::Atom)
}

pub fn at_least(level: Level, (text, own): Text) -> String {
    if own < level { format!("({text})") } else { text }
}

pub(crate) fn is_operator(name: &str) -> bool {
    name.chars().last().is_some_and(|last| !last.is_alphanumeric() && !"_')]".contains(last))
        && !name.rsplit('.').next().is_some_and(|it| {
            it.starts_with(|first: char| first.is_alphabetic() || "_(".contains(first))
        })
}

/// A function's name as it can stand before arguments.
pub fn prefix(name: &str) -> String {
    if is_operator(name) { format!("({name})") } else { name.to_owned() }
}

pub(crate) fn applied(name: &str, arguments: Vec<Text>) -> Text {
    match <[Text; 2]>::try_from(arguments) {
        Ok(operands) if is_operator(name) => {
            let [left, right] = operands.map(|it| at_least(Level::Application, it));
            (format!("{left} {name} {right}"), Level::Operator)
        }
        Err(arguments) if arguments.is_empty() => atom(prefix(name)),
        arguments => {
            let arguments = arguments
                .map_or_else(|it| it, Vec::from)
                .into_iter()
                .map(|it| at_least(Level::Atom, it));
            (
                format!("{} {}", prefix(name), arguments.collect::<Vec<_>>().join(" ")),
                Level::Application,
            )
        }
    }
}

fn escape(code: u32, quote: char) -> String {
    match char::from_u32(code) {
        Some('\n') => "\\n".to_owned(),
        Some('\t') => "\\t".to_owned(),
        Some(special) if special == '\\' || special == quote => format!("\\{special}"),
        Some(plain @ ' '..='~') => plain.to_string(),
        _ => format!("\\{code}"),
    }
}

fn string(codes: &[u32]) -> String {
    let mut text = String::from('"');
    let mut numeric = false;
    for piece in codes.iter().map(|&code| escape(code, '"')) {
        if numeric && piece.starts_with(|it: char| it.is_ascii_digit()) {
            text += "\\&";
        }
        numeric = piece.len() > 1 && piece.ends_with(|it: char| it.is_ascii_digit());
        text += &piece;
    }
    text + "\""
}

pub fn number(value: &BigInt, sort: Sort) -> Text {
    let text = match sort {
        Sort::Char => format!("'{}'", escape(value.to_u32().unwrap_or_default(), '\'')),
        Sort::Float(precision) => match precision.value(Range::bound(value)) {
            nan if nan.is_nan() => return ("0 / 0".to_owned(), Level::Operator),
            infinite if infinite.is_infinite() => {
                return (format!("{} / 0", infinite.signum()), Level::Operator);
            }
            finite if precision == Precision::Single => format!("{:?}", finite as f32),
            finite => format!("{finite:?}"),
        },
        _ => value.to_string(),
    };
    let level = if text.starts_with('-') { Level::Operator } else { Level::Atom };
    (text, level)
}

pub fn unboxed(value: &BigInt, sort: Sort) -> String {
    let text = number(value, sort).0;
    // An infinity or a NaN is written as a quotient.
    match (text.split_once(" / "), sort) {
        (Some((top, _)), Sort::Float(Precision::Double)) => format!("({top}.0## /## 0.0##)"),
        (Some((top, _)), _) => format!("(divideFloat# {top}.0# 0.0#)"),
        (None, Sort::Float(Precision::Double) | Sort::Machine(Width { signed: false, .. })) => {
            text + "##"
        }
        (None, _) => text + "#",
    }
}

pub fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Text(codes) => string(codes),
        Literal::Number { numerator, denominator } => at_least(
            Level::Atom,
            match (numerator.parse(), denominator.parse()) {
                (Ok(whole), _) if denominator == "1" => number(&whole, Sort::Integer),
                (Ok(top), Ok(bottom)) => number(
                    &Precision::Double.round(&top, &bottom).into(),
                    Sort::Float(Precision::Double),
                ),
                _ => atom("_"),
            },
        ),
    }
}

impl Printer<'_, '_> {
    pub fn show(&mut self, term: Term, level: Level) -> String {
        at_least(level, self.term(term, 0))
    }

    pub fn text(&mut self, term: Term) -> Text {
        self.term(term, 0)
    }

    pub fn show_expr(&mut self, expr: Expr, sort: Sort) -> String {
        self.expr(expr, sort, 0).0
    }

    pub(crate) fn term(&mut self, term: Term, depth: u32) -> Text {
        if let Some(name) = self.names.get(&term) {
            return atom(prefix(name));
        }
        deep(|| match self.eval.terms[term].clone() {
            Node::Bottom => atom("_"),
            Node::Placeholder(name) => atom(&*name),
            Node::Con(con, arguments) => self.constructed(con, &arguments, depth),
            Node::Scalar(expr, Some(sort)) => self.expr(expr, sort, depth),
            Node::Sealed(inner) => self.term(inner, depth),
            Node::Bytes(bytes) => atom(string(&bytes)),
            Node::Equality([.., left, right]) => {
                applied("~", vec![self.term(left, depth), self.term(right, depth)])
            }
            Node::Family(key, arguments) => {
                let arguments = arguments.iter().map(|&it| self.term(it, depth + 1)).collect();
                applied(&self.eval.catalog.family(key).name, arguments)
            }
            _ if depth > MAX_CALL_DEPTH => atom(HOLE),
            _ => self.call(term, depth),
        })
    }

    /// The name in the signature, marked so that it is not taken for one of the user's.
    pub(crate) fn skolem(&mut self, owner: Term, con: Con, index: u32) -> String {
        let variable = self.eval.types().signatures(con.family)[con.index as usize].existentials
            [index as usize]
            .0;
        let owner = self.names.get(&owner).map_or("'".to_owned(), |name| format!("_{name}"));
        self.term(variable, 0).0 + &owner
    }

    pub(crate) fn constructed(&mut self, con: Con, arguments: &[Term], depth: u32) -> Text {
        let family = self.eval.catalog.family(con.family);
        let fields = &arguments[arguments.len() - family.arity(con)..];
        if let Some(model) = Model::of(con.family) {
            return self.library_value(model, fields[0]);
        }
        if con == self.eval.cons() {
            return self.list(fields[0], fields[1], depth);
        }
        let fields: Vec<_> = fields.iter().map(|&field| self.term(field, depth)).collect();
        let name = self.eval.catalog.constructor_name(con);
        let inner = |separator| fields.iter().map(|it| &*it.0).collect::<Vec<_>>().join(separator);
        match name.strip_prefix("(#") {
            _ if family.is_box() => fields[0].clone(),
            _ if family.is_ratio() => applied("%", fields),
            _ if family.shape == Shape::Synonym && con.index == 1 => atom("no match"),
            Some(bars) if bars.contains('|') => atom(format!(
                "(# {} #)",
                bars.trim_end_matches("#)").replace('|', " | ").replace('_', &inner("")).trim()
            )),
            Some(_) => atom(format!("(# {} #)", inner(", "))),
            None if name.starts_with("(,") => atom(format!("({})", inner(", "))),
            None => applied(&name, fields),
        }
    }

    fn list(&mut self, first: Term, mut rest: Term, depth: u32) -> Text {
        let (cons, nil) = (self.eval.cons(), self.eval.nil());
        let mut elements = vec![first];
        let closed = loop {
            match (&self.eval.terms[rest], self.eval.terms.spine(rest)) {
                (Node::Con(con, _) | Node::Constructor(con, _), _) if *con == nil => break true,
                (Node::Con(con, fields), _) if *con == cons => {
                    elements.push(fields[fields.len() - 2]);
                    rest = fields[fields.len() - 1];
                }
                (_, (head, arguments)) => match (&self.eval.terms[head], &*arguments) {
                    (Node::Constructor(con, _), _) if *con == nil => break true,
                    (Node::Constructor(con, _), &[_, element, tail]) if *con == cons => {
                        elements.push(element);
                        rest = tail;
                    }
                    _ => break false,
                },
            }
        };
        let code = |&element: &Term| match self.eval.terms[element] {
            Node::Scalar(expr, Some(Sort::Char)) => self.eval.logic.as_constant(expr)?.to_u32(),
            _ => None,
        };
        if let Some(codes) =
            elements.iter().map(code).collect::<Option<Vec<_>>>().filter(|_| closed)
        {
            return atom(string(&codes));
        }
        elements.extend((!closed).then_some(rest));
        let level = if closed { Level::Operator } else { Level::Application };
        let elements: Vec<_> =
            elements.into_iter().map(|it| at_least(level, self.term(it, depth))).collect();
        atom(if closed {
            format!("[{}]", elements.join(", "))
        } else {
            format!("({})", elements.join(":"))
        })
    }

    /// The sort is that of any constant in the expression.
    fn expr(&mut self, expr: Expr, sort: Sort, depth: u32) -> Text {
        let (name, operands) = match self.eval.logic[expr].clone() {
            Scalar::Constant(value, precision) => {
                return number(&value, precision.map_or(sort, Sort::Float));
            }
            Scalar::Unknown(term, Aspect::Tag(_)) => {
                return applied("fromEnum", vec![self.term(term, depth)]);
            }
            Scalar::Unknown(term, _) => return self.term(term, depth),
            Scalar::Wrap(_, inner) => return self.expr(inner, sort, depth),
            Scalar::Order(left, right) => ("compare", vec![left, right]),
            Scalar::Float(FloatOperator::Negate, operand, _) => ("negate", vec![operand]),
            Scalar::Float(FloatOperator::Abs, operand, _) => ("abs", vec![operand]),
            Scalar::Float(FloatOperator::Add, left, right)
            | Scalar::Binary(Operator::Add, left, right) => ("+", vec![left, right]),
            Scalar::Float(FloatOperator::Subtract, left, right)
            | Scalar::Binary(Operator::Subtract, left, right) => ("-", vec![left, right]),
            Scalar::Float(FloatOperator::Multiply, left, right)
            | Scalar::Binary(Operator::Multiply, left, right) => ("*", vec![left, right]),
            Scalar::Float(FloatOperator::Divide, left, right) => ("/", vec![left, right]),
            Scalar::Binary(Operator::Div, left, right) => ("div", vec![left, right]),
            Scalar::Binary(Operator::Mod, left, right) => ("mod", vec![left, right]),
            Scalar::Binary(Operator::Quot, left, right) => ("quot", vec![left, right]),
            Scalar::Binary(Operator::Rem, left, right) => ("rem", vec![left, right]),
            Scalar::Binary(Operator::And, left, right) => (".&.", vec![left, right]),
            Scalar::Binary(Operator::Or, left, right) => (".|.", vec![left, right]),
            Scalar::Binary(Operator::Xor, left, right) => ("xor", vec![left, right]),
            Scalar::Binary(Operator::ShiftLeft, left, right) => ("shiftL", vec![left, right]),
            Scalar::Binary(Operator::ShiftRight, left, right) => ("shiftR", vec![left, right]),
            Scalar::If(..) => return atom(HOLE),
        };
        if depth > MAX_CALL_DEPTH {
            return atom(HOLE);
        }
        applied(
            name,
            operands.into_iter().map(|it| self.expr(it, Sort::Integer, depth + 1)).collect(),
        )
    }
}

/// A term that is printed as this very text.
pub fn placeholder(eval: &mut Evaluator, name: &str) -> Term {
    eval.terms.make(Node::Placeholder(name.into()))
}
