//! Calls as the source would write them: without what the desugarer adds, and with a [`HOLE`] for
//! anything that only the compiler can name.

use airtight_haskell::{Model, Node, Operation, Primitive};
use airtight_logic::Term;
use airtight_wire::{Con, Key, Symbol};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::syntax::{
    HOLE, Level, Printer, Text, applied, at_least, atom, is_operator, placeholder,
};

/// Standard functions that the desugarer calls, and that nothing in the source stands for.
const DESUGARERS: &[&str] = &[
    "build",
    "mkRationalBase2",
    "mkRationalBase10",
    "nonExhaustiveGuardsError",
    "patError",
    "recSelError",
    "recConError",
    "typeError",
    "void#",
];
/// The most decimal places in which a fractional literal is written.
const MAX_PLACES: u32 = 400;

/// Whether GHC made the name up, as it does `$mP` for the matcher of `P`.
pub fn is_internal(name: &str) -> bool {
    name.strip_prefix('$').is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
}

fn decimal(numerator: &BigInt, denominator: &BigInt) -> Option<Text> {
    let scaled = |places| numerator.abs() * BigInt::from(10).pow(places);
    let places = (1..=MAX_PLACES)
        .find(|&places| denominator.is_positive() && (scaled(places) % denominator).is_zero())?;
    let width = places as usize + 1;
    let mut digits = format!("{:0>width$}", (scaled(places) / denominator).to_string());
    digits.insert(digits.len() - places as usize, '.');
    Some(if numerator.is_negative() {
        (format!("-{digits}"), Level::Operator)
    } else {
        atom(digits)
    })
}

impl Printer<'_, '_> {
    pub(crate) fn call(&mut self, term: Term, depth: u32) -> Text {
        let (head, arguments) = self.eval.terms.spine(term);
        let name = match self.eval.terms[head].clone() {
            _ if self.names.contains_key(&head) => self.names[&head].clone(),
            Node::Placeholder(name) => name.to_string(),
            Node::Variable(key, _) | Node::Global(key) => {
                return self.variable(key, &arguments, depth);
            }
            Node::Deferred(index) => {
                let key = self.eval.deferred_variable(index);
                return self.variable(key, &arguments, depth);
            }
            Node::TypeVariable(key) => self.eval.catalog.symbol(key).wire.name.clone(),
            Node::TypeConstructor(key)
                if key == self.eval.builtins().list && arguments.len() == 1 =>
            {
                return atom(format!("[{}]", self.term(arguments[0], depth).0));
            }
            Node::TypeConstructor(key) => self.eval.catalog.family(key).name.clone(),
            Node::TypeLiteral(handle) => self.eval.catalog.describe(handle).text,
            Node::Skolem(owner, con, index) => self.skolem(owner, con, index),
            Node::Constructor(con, count) if count as usize == arguments.len() => {
                return self.constructed(con, &arguments, depth);
            }
            Node::Constructor(con, _) => self.eval.catalog.constructor_name(con),
            Node::Newtype(count) if arguments.len() >= count.max(1) as usize => {
                let (own, rest) = arguments.split_at(count.max(1) as usize);
                return self.onwards(own[own.len() - 1], rest, depth);
            }
            Node::Sealed(inner) => return self.onwards(inner, &arguments, depth),
            Node::Primitive(primitive) => return self.primitive(primitive, &arguments, depth),
            Node::Lambda(body) if arguments.is_empty() => return self.lambda(body, depth),
            // The desugarer wraps constructors in lambdas.
            Node::Lambda(body) => {
                let body = self.eval.terms.instantiate(body, &arguments[..1]);
                return self.onwards(
                    body,
                    &arguments[1..],
                    depth + u32::from(arguments.len() == 1),
                );
            }
            Node::Field(parent, con, index) => match self.projection(parent, con, index, depth) {
                text if arguments.is_empty() || text.0 == HOLE => return text,
                text => at_least(Level::Application, text),
            },
            _ => return atom(HOLE),
        };
        let is_type = self.eval.terms.is_type(head);
        let written: Vec<_> =
            arguments.iter().copied().filter(|&it| is_type || !self.is_implicit(it)).collect();
        self.named(&name, &written, depth)
    }

    fn onwards(&mut self, function: Term, arguments: &[Term], depth: u32) -> Text {
        let call = self.eval.terms.apply(function, arguments);
        self.term(call, depth)
    }

    fn named(&mut self, name: &str, arguments: &[Term], depth: u32) -> Text {
        applied(name, arguments.iter().map(|&it| self.term(it, depth + 1)).collect())
    }

    fn variable(&mut self, key: Key, arguments: &[Term], depth: u32) -> Text {
        let symbol = self.eval.catalog.symbol(key);
        let (name, mut kinds) = (symbol.wire.name.as_str(), symbol.wire.parameters.chars());
        let is_written =
            |it: &Term| kinds.next().map_or_else(|| !self.is_implicit(*it), |it| it == 'v');
        let written: Vec<_> = arguments.iter().copied().filter(is_written).collect();
        let qualified = match &symbol.wire.qualifier {
            Some(qualifier) => format!("{qualifier}.{name}"),
            None => name.to_owned(),
        };
        match (name, &written[..]) {
            _ if name.starts_with("$m") && symbol.wire.continuation > 0 => {
                self.matcher(&name[2..], &written, symbol.wire.continuation, depth)
            }
            _ if is_internal(name) => atom(HOLE),
            _ if symbol.wire.standard.is_none() => {
                let call = self.named(&qualified, &written, depth);
                let bindings = self.parameters(&symbol.wire, arguments, depth);
                if bindings.is_empty() {
                    return call;
                }
                atom(format!("(let {} in {})", bindings.join("; "), call.0))
            }
            _ if DESUGARERS.contains(&name) => atom(HOLE),
            (
                "unpackCString#" | "unpackCStringUtf8#" | "fromInteger" | "fromString",
                &[literal],
            )
            | ("fromListN", &[_, literal]) => self.term(literal, depth),
            ("fromRational", &[ratio]) => {
                self.fraction(ratio).unwrap_or_else(|| self.named(&qualified, &written, depth))
            }
            ("eqString", _) => self.named("==", &written, depth),
            ("assertError", _) => self.named("assert", &written, depth),
            ("leftSection", [function, rest @ ..]) => self.onwards(*function, rest, depth),
            ("rightSection", &[operator, operand]) => {
                let operator = self.term(operator, depth + 1).0;
                let operand = at_least(Level::Application, self.term(operand, depth + 1));
                match operator.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
                    Some(symbol) if is_operator(symbol) => atom(format!("({symbol} {operand})")),
                    _ => atom(format!("(`{operator}` {operand})")),
                }
            }
            ("rightSection", [operator, second, first, rest @ ..]) => {
                self.onwards(*operator, &[&[*first, *second], rest].concat(), depth)
            }
            _ => self.named(&qualified, &written, depth),
        }
    }

    /// The implicit parameters to which a `let` around the call gives values.
    fn parameters(&mut self, function: &Symbol, arguments: &[Term], depth: u32) -> Vec<String> {
        let passed = arguments.iter().zip(function.parameters.chars());
        let values: Vec<_> = passed.filter(|it| it.1 == 'd' && !self.is_implicit(*it.0)).collect();
        if values.is_empty() {
            return Vec::new();
        }
        let signature = self.eval.catalog.describe(function.ty).text;
        let names = signature.split('?').skip(1).filter_map(|it| Some(it.split_once("::")?.0));
        let names: Vec<_> = names.filter(|&it| it != "callStack").collect();
        // A synonym in the signature may hide some names.
        let named = names.iter().zip(&values).filter(|_| names.len() == values.len());
        let bindings = named.map(|(name, it)| (format!("?{name}"), self.term(*it.0, depth + 1).0));
        bindings
            .filter(|it| it.0 != it.1)
            .map(|(name, value)| format!("{name} = {value}"))
            .collect()
    }

    /// A synonym's matcher takes a value, and what to do if that matches and if it does not.
    fn matcher(&mut self, synonym: &str, arguments: &[Term], passed: u32, depth: u32) -> Text {
        let synonym = crate::syntax::prefix(synonym);
        let &[value, success, failure] = arguments else {
            return atom(if arguments.is_empty() { &synonym } else { HOLE });
        };
        let unknown = self.eval.terms.make(Node::Erased);
        let success = self.eval.call(success, &vec![unknown; passed as usize]);
        let failure = self.eval.call(failure, &[unknown]);
        let [value, success, failure] =
            [value, success, failure].map(|it| self.term(it, depth + 1).0);
        atom(format!("(case {value} of {synonym} {{}} -> {success}; _ -> {failure})"))
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[Term], depth: u32) -> Text {
        let (name, operands) = match primitive {
            Primitive::Length => ("length".to_owned(), 1),
            Primitive::Map => ("map".to_owned(), 2),
            Primitive::Append => ("++".to_owned(), 2),
            Primitive::Even => ("even".to_owned(), 1),
            Primitive::Elem => ("elem".to_owned(), 2),
            Primitive::Equal => ("==".to_owned(), 2),
            Primitive::Compare => ("compare".to_owned(), 2),
            Primitive::Operation(it) => (nearest(it).0.to_owned(), nearest(it).1),
            Primitive::View(key) => (self.eval.catalog.family(key).name.clone(), 1),
        };
        self.named(&name, &arguments[arguments.len().saturating_sub(operands)..], depth)
    }

    fn lambda(&mut self, body: Term, depth: u32) -> Text {
        let parameter = format!("v{}", "'".repeat(depth.saturating_sub(1) as usize));
        let variable = placeholder(self.eval, &parameter);
        let body = self.eval.terms.instantiate(body, &[variable]);
        match self.term(body, depth + 1).0 {
            body if body == HOLE => atom(HOLE),
            body => atom(format!("(\\{parameter} -> {body})")),
        }
    }

    /// A field that has no name.
    fn projection(&mut self, parent: Term, con: Con, index: u32, depth: u32) -> Text {
        let whole = self.term(parent, depth + 1);
        if let Some(model) = Model::of(con.family).filter(|_| whole.0 != HOLE) {
            return applied(if model.is_string() { "unpack" } else { "toList" }, vec![whole]);
        }
        let selectors = match con.family {
            _ if whole.0 == HOLE => return whole,
            family if family == self.eval.builtins().pair => ["fst", "snd"],
            family if family == self.eval.builtins().list => ["head", "tail"],
            family => {
                let mut fields =
                    vec![self.eval.terms.bottom(); self.eval.catalog.family(family).arity(con)];
                fields[index as usize] = placeholder(self.eval, "v");
                let pattern = self.constructed(con, &fields, depth).0;
                let subject = match self.eval.terms.spine(parent) {
                    (head, arguments)
                        if self.eval.terms[head] == Node::Primitive(Primitive::View(family)) =>
                    {
                        self.term(arguments[arguments.len() - 1], depth + 1)
                    }
                    _ => whole,
                };
                return atom(format!("(case {} of {pattern} -> v)", subject.0));
            }
        };
        applied(selectors[index as usize], vec![whole])
    }

    /// The literal that a constant ratio stands for.
    fn fraction(&mut self, ratio: Term) -> Option<Text> {
        let (head, arguments) = self.eval.terms.spine(ratio);
        let (con, fields) = match self.eval.terms[head].clone() {
            Node::Constructor(con, _) => (con, arguments),
            Node::Con(con, fields) => (con, fields),
            _ => return None,
        };
        let &[.., top, bottom] = &*fields else { return None };
        let [top, bottom] = [top, bottom].map(|it| match self.eval.terms[it] {
            Node::Scalar(expr, _) => self.eval.logic.as_constant(expr).cloned(),
            _ => None,
        });
        decimal(&top?, &bottom?).filter(|_| self.eval.catalog.family(con.family).is_ratio())
    }

    /// Types and dictionaries, for a function whose signature does not say where they stand.
    fn is_implicit(&mut self, term: Term) -> bool {
        match self.eval.terms[self.eval.terms.spine(term).0] {
            Node::Erased | Node::Dictionary(..) => true,
            Node::Variable(key, _) | Node::Global(key) => {
                let symbol = &self.eval.catalog.symbol(key).wire;
                match symbol.name.as_str() {
                    "pushCallStack" | "emptyCallStack" => symbol.standard.is_some(),
                    name => symbol.evidence && (!name.starts_with('?') || name == "?callStack"),
                }
            }
            Node::Newtype(_) => {
                self.eval.terms.spine(term).1.last().is_some_and(|&inner| self.is_implicit(inner))
            }
            _ => self.eval.terms.is_type(term),
        }
    }
}

/// The nearest Haskell function, and how many of the last arguments it takes.
fn nearest(operation: Operation) -> (&'static str, usize) {
    match operation {
        Operation::Any => ("any", 2),
        Operation::Not => ("not", 1),
        Operation::Force => ("seq", 1),
        Operation::Component(0) => ("fst", 1),
        Operation::Component(_) => ("snd", 1),
        Operation::Recode(_) => ("(toEnum . fromEnum)", 1),
        Operation::NonEmpty(_) => ("nonEmpty", 1),
        Operation::Init => ("init", 1),
        Operation::Last => ("last", 1),
        Operation::Index => ("!!", 2),
        Operation::Member(_) => ("member", 2),
        Operation::ValueAt => ("(flip (!))", 2),
        Operation::Insert(_) => ("insert", 2),
    }
}
