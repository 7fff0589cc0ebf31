//! Reads one line of a contract file. `contracts/README.md` has the notation.

#[derive(Debug)]
pub enum Expression<'t> {
    Name(&'t str),
    Number(i128),
    Apply(Box<Expression<'t>>, Vec<Expression<'t>>),
    Lambda(Vec<&'t str>, Box<Expression<'t>>),
    Let(&'t str, Box<Expression<'t>>, Box<Expression<'t>>),
    /// Each pattern is a name or a number, and the names of its fields.
    Case(Box<Expression<'t>>, Vec<(Vec<&'t str>, Expression<'t>)>),
}

/// Loosest first.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "/=", "<", "<=", ">", ">="], &[":"], &["+", "-"], &["*"]];
const ENDINGS: [&str; 10] = ["", ")", "]", ",", ";", "then", "else", "of", "in", "->"];
const TUPLES: [&str; 4] = ["Unit", "", "Pair", "Triple"];

/// An operator in parentheses is one word, and keeps them so that it is not taken for an infix one.
pub fn words(mut line: &str) -> Vec<&str> {
    let is_mark = |it: char| "()[],;\\".contains(it);
    let mut all = Vec::new();
    while let Some(first) = line.trim_start().chars().next() {
        line = line.trim_start();
        let run = |text: &str| text.find(|it: char| it == ' ' || is_mark(it)).unwrap_or(text.len());
        let inside = &line[1..1 + run(&line[1..])];
        let is_name =
            first == '(' && !inside.is_empty() && line[1 + inside.len()..].starts_with(')');
        let length = if is_name { inside.len() + 2 } else { run(line).max(1) };
        all.push(&line[..length]);
        line = &line[length..];
    }
    all
}

/// As the library spells it.
pub fn bare(name: &str) -> &str {
    name.trim_start_matches(['(', '@']).trim_end_matches(')')
}

pub fn expression<'t>(words: &[&'t str]) -> Expression<'t> {
    let mut parser = Parser(words);
    let whole = parser.operation(0);
    assert!(parser.0.is_empty(), "a contract ends with {:?}", parser.0);
    whole
}

fn call<'t>(name: &'t str, arguments: Vec<Expression<'t>>) -> Expression<'t> {
    Expression::Apply(Box::new(Expression::Name(name)), arguments)
}

fn conditional<'t>(
    test: Expression<'t>,
    yes: Expression<'t>,
    no: Expression<'t>,
) -> Expression<'t> {
    Expression::Case(Box::new(test), vec![(vec!["False"], no), (vec!["True"], yes)])
}

fn infix<'t>(operator: &str, left: Expression<'t>, right: Expression<'t>) -> Expression<'t> {
    let (yes, no) = (Expression::Name("True"), Expression::Name("False"));
    match operator {
        "||" => conditional(left, yes, right),
        "&&" => conditional(left, right, no),
        "==" => call("equal", vec![left, right]),
        "<=" => call("atMost", vec![left, right]),
        ">=" => infix("<=", right, left),
        "/=" => conditional(infix("==", left, right), no, yes),
        ">" => conditional(infix("<=", left, right), no, yes),
        "<" => infix(">", right, left),
        ":" => call("Cons", vec![left, right]),
        "+" => call("plus", vec![left, right]),
        "-" => call("minus", vec![left, right]),
        _ => call("times", vec![left, right]),
    }
}

struct Parser<'w, 't>(&'w [&'t str]);

impl<'t> Parser<'_, 't> {
    fn peek(&self) -> &'t str {
        self.0.first().copied().unwrap_or_default()
    }

    fn next(&mut self) -> &'t str {
        self.0.split_off_first().expect("a contract ends too soon")
    }

    fn takes(&mut self, word: &str) -> bool {
        self.peek() == word && self.next() == word
    }

    fn up_to(&mut self, end: &str) -> Vec<&'t str> {
        std::iter::from_fn(|| Some(self.next()).filter(|&it| it != end)).collect()
    }

    fn before(&mut self, end: &str) -> Expression<'t> {
        let inner = self.operation(0);
        assert!(self.takes(end), "a contract lacks {end:?} before {:?}", self.0);
        inner
    }

    fn operation(&mut self, level: usize) -> Expression<'t> {
        let Some(operators) = OPERATORS.get(level) else { return self.application() };
        let mut left = self.operation(level + 1);
        while operators.contains(&self.peek()) {
            let operator = self.next();
            let to_the_right = ["||", "&&", ":"].contains(&operator);
            left = infix(operator, left, self.operation(level + usize::from(!to_the_right)));
        }
        left
    }

    fn application(&mut self) -> Expression<'t> {
        let function = self.atom();
        let mut arguments = Vec::new();
        while !ENDINGS.contains(&self.peek())
            && !OPERATORS.iter().any(|it| it.contains(&self.peek()))
        {
            arguments.push(self.atom());
        }
        if arguments.is_empty() {
            function
        } else {
            Expression::Apply(Box::new(function), arguments)
        }
    }

    fn separated(&mut self, end: &str) -> Vec<Expression<'t>> {
        let mut members = Vec::new();
        while !self.takes(end) {
            members.push(self.operation(0));
            self.takes(",");
        }
        members
    }

    fn atom(&mut self) -> Expression<'t> {
        match self.next() {
            "\\" => Expression::Lambda(self.up_to("->"), Box::new(self.operation(0))),
            "if" => conditional(self.before("then"), self.before("else"), self.operation(0)),
            "let" => {
                let name = self.up_to("=")[0];
                Expression::Let(name, Box::new(self.before("in")), Box::new(self.operation(0)))
            }
            "case" => {
                let subject = self.before("of");
                let mut alternatives = vec![self.alternative()];
                while self.takes(";") {
                    alternatives.push(self.alternative());
                }
                Expression::Case(Box::new(subject), alternatives)
            }
            "(" => {
                let mut members = self.separated(")");
                if members.len() == 1 {
                    members.remove(0)
                } else {
                    call(TUPLES[members.len()], members)
                }
            }
            "[" => {
                let members = self.separated("]").into_iter();
                members.rfold(Expression::Name("Nil"), |tail, head| call("Cons", vec![head, tail]))
            }
            word => word.parse().map_or(Expression::Name(bare(word)), Expression::Number),
        }
    }

    fn alternative(&mut self) -> (Vec<&'t str>, Expression<'t>) {
        let pattern = match self.up_to("->")[..] {
            ["[", "]"] => vec!["Nil"],
            [head, ":", tail] => vec!["Cons", head, tail],
            ["(", first, ",", second, ")"] => vec!["Pair", first, second],
            ref plain => plain.to_vec(),
        };
        (pattern, self.operation(0))
    }
}
