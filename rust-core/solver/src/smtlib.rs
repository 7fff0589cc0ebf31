//! Writes constraints as SMT-LIB. Every name is made here, so no text of the user's reaches Z3.
//!
//! The encoding decides the time: `mod` takes seconds on 64-bit vectors and milliseconds on
//! integers with explicit wrap-around, and for bit operations it is the other way round.

use airtight_logic::{
    Expr, FloatOperator, Formula, Logic, Operator, Precision, Range, Scalar, View, Width,
};
use airtight_runtime::stack::deep;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use crate::Assignment;
use crate::facts::Domain;
use crate::z3::Strategy;

/// Above this, a circuit that multiplies or divides two unknowns only uses up the budget.
const MAX_MULTIPLIER_BITS: u32 = 36;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Integers,
    /// Signed vectors wide enough that nothing overflows, or only under a wrap that hides it.
    Vectors {
        bits: u32,
        floats: bool,
    },
}

impl Encoding {
    /// The encodings to try, the likelier first.
    pub fn suitable(
        logic: &Logic,
        parts: &[Expr],
        places: &[Expr],
        formulas: &[Formula],
    ) -> Vec<Self> {
        let uses = |test: &dyn Fn(Operator, bool) -> bool| {
            parts.iter().any(|&part| matches!(logic[part], Scalar::Binary(operator, _, right) if test(operator, logic.as_constant(right).is_some())))
        };
        let bitwise = uses(&|operator, _| operator.is_bitwise() || operator.is_shift());
        let nonlinear = uses(&|operator, constant| {
            !constant
                && !operator.is_bitwise()
                && !operator.is_shift()
                && !matches!(operator, Operator::Add | Operator::Subtract)
        });
        let floats = parts.iter().any(|&part| logic.precision(part).is_some());
        let Some(bits) = vector_width(logic, parts, places, formulas) else {
            return vec![Self::Integers];
        };
        let vectors = Self::Vectors { bits, floats };
        match (bitwise, nonlinear) {
            // Floats become circuits in either encoding.
            _ if floats => vec![vectors],
            (true, _) => vec![vectors, Self::Integers],
            (_, true) if bits <= MAX_MULTIPLIER_BITS => vec![vectors, Self::Integers],
            (_, true) => vec![Self::Integers],
            _ => vec![Self::Integers, vectors],
        }
    }

    pub fn strategy(self) -> Strategy {
        match self {
            Self::Integers => Strategy::Arithmetic,
            Self::Vectors { floats: false, .. } => Strategy::Logic(c"QF_BV"),
            Self::Vectors { floats: true, .. } => Strategy::Logic(c"QF_FPBV"),
        }
    }

    /// Reads lines such as `u3 -> (- 5)` and `u4 -> #x0f`.
    pub fn read_model(self, logic: &Logic, unknowns: &[Expr], model: &str) -> Assignment {
        let words: Vec<_> =
            model.split([' ', '\n', '(', ')']).filter(|it| !it.is_empty()).chain([""]).collect();
        let entry = |words: &[&str]| {
            let unknown = *unknowns.get(words[0].strip_prefix('u')?.parse::<usize>().ok()?)?;
            let value = match (words[1], words[2], words[2].split_at_checked(2)) {
                ("->", "-", _) => -words[3].parse::<BigInt>().ok()?,
                ("->", _, Some(("#x", digits))) => BigInt::parse_bytes(digits.as_bytes(), 16)?,
                ("->", _, Some(("#b", digits))) => BigInt::parse_bytes(digits.as_bytes(), 2)?,
                ("->", digits, _) => digits.parse().ok()?,
                _ => return None,
            };
            let value = match (logic.precision(unknown), self) {
                (Some(precision), _) => from_bits(precision, Range::bound(&value)).into(),
                (None, Self::Vectors { bits, .. }) => {
                    Width { bits: bits as u8, signed: true }.wrap(&value)
                }
                (None, Self::Integers) => value,
            };
            Some((unknown, value))
        };
        words.windows(4).filter_map(entry).collect()
    }
}

/// None if some value that has to be exact has no bound.
fn vector_width(
    logic: &Logic,
    parts: &[Expr],
    places: &[Expr],
    formulas: &[Formula],
) -> Option<u32> {
    let finite = |expr: Expr| logic.range(expr).is_finite();
    let exact = |&part: &Expr| match logic[part] {
        Scalar::Unknown(..) => finite(part),
        Scalar::Binary(
            Operator::Div | Operator::Mod | Operator::Quot | Operator::Rem | Operator::ShiftRight,
            left,
            right,
        )
        | Scalar::Order(left, right) => finite(left) && finite(right),
        Scalar::If(condition, ..) => logic.tested(&[condition]).into_iter().all(finite),
        _ => true,
    };
    let whole = parts.iter().filter(|&&part| finite(part) && logic.precision(part).is_none());
    let magnitude = whole.map(|&part| logic.range(part).magnitude()).max().unwrap_or(1).max(3);
    (parts.iter().all(exact) && places.iter().copied().chain(logic.tested(formulas)).all(finite))
        .then(|| magnitude.ilog2() + 3)
}

fn sign_bit(precision: Precision) -> i128 {
    let (exponent, fraction) = precision.layout();
    1 << (exponent + fraction)
}

fn from_bits(precision: Precision, bits: i128) -> i128 {
    match bits % sign_bit(precision) {
        magnitude if magnitude > precision.infinity() => precision.nan(),
        magnitude if magnitude == bits => magnitude,
        magnitude => !magnitude,
    }
}

/// One assertion, under a `let` for each shared part. Z3 walks the whole body of a `define-fun`
/// at each use, outside its limit on work, and a few hundred of them can take it minutes.
pub struct Script<'l> {
    logic: &'l Logic,
    encoding: Encoding,
    declarations: String,
    bindings: String,
    claims: String,
    unknowns: Vec<Expr>,
    exprs: FxHashMap<Expr, String>,
    gates: FxHashMap<Formula, String>,
    definitions: usize,
}

impl<'l> Script<'l> {
    pub fn new(logic: &'l Logic, encoding: Encoding) -> Self {
        let (declarations, bindings, claims, unknowns, exprs, gates) = Default::default();
        Self {
            logic,
            encoding,
            declarations,
            bindings,
            claims,
            unknowns,
            exprs,
            gates,
            definitions: 0,
        }
    }

    /// The text, and the unknowns in the order of their names.
    pub fn finish(self) -> (String, Vec<Expr>) {
        let Self { declarations, bindings, claims, .. } = &self;
        let ends = ")".repeat(self.definitions);
        (format!("{declarations}(assert\n{bindings}(and true\n{claims}){ends})\n"), self.unknowns)
    }

    pub fn assert(&mut self, formula: Formula) {
        let formula = self.formula(formula);
        self.state(&formula);
    }

    pub fn assert_range(&mut self, expr: Expr, range: Range) {
        let within = self.within(expr, range);
        self.state(&within);
    }

    pub fn assert_domain(&mut self, expr: Expr, domain: &Domain) {
        self.assert_range(expr, domain.hull);
        for hole in domain.holes() {
            let within = self.within(expr, hole);
            self.state(&format!("(not {within})"));
        }
    }

    fn state(&mut self, truth: &str) {
        self.claims += &format!("{truth}\n");
    }

    fn define(&mut self, body: &str) -> String {
        self.definitions += 1;
        self.bindings += &format!("(let ((d{} {body}))\n", self.definitions);
        format!("d{}", self.definitions)
    }

    fn formula(&mut self, formula: Formula) -> String {
        if formula.is_negated() {
            return format!("(not {})", self.formula(!formula));
        }
        if let Some(name) = self.gates.get(&formula) {
            return name.clone();
        }
        let body = deep(|| match self.logic.view(formula) {
            View::Inside(expr, range) => self.within(expr, range),
            View::And(left, right) => {
                format!("(and {} {})", self.formula(left), self.formula(right))
            }
            _ => "true".to_owned(),
        });
        let name = self.define(&body);
        self.gates.insert(formula, name.clone());
        name
    }

    fn within(&mut self, expr: Expr, range: Range) -> String {
        let name = self.expr(expr);
        if let Some(precision) = self.logic.precision(expr) {
            return float_within(&name, precision, range);
        }
        if let Some(value) = range.single() {
            return format!("(= {name} {})", self.number(value));
        }
        let at_most = self.pick("<=", "bvsle");
        let low = (range.low > -Range::INFINITY)
            .then(|| format!(" ({at_most} {} {name})", self.number(range.low)));
        let high = (range.high < Range::INFINITY)
            .then(|| format!(" ({at_most} {name} {})", self.number(range.high)));
        format!("(and true{}{})", low.unwrap_or_default(), high.unwrap_or_default())
    }

    fn pick(&self, on_integers: &'static str, on_vectors: &'static str) -> &'static str {
        if self.encoding == Encoding::Integers { on_integers } else { on_vectors }
    }

    fn number(&self, value: impl Into<BigInt>) -> String {
        match (self.encoding, value.into()) {
            (Encoding::Vectors { bits, .. }, value) => {
                format!("(_ bv{} {bits})", value.mod_floor(&(BigInt::from(1) << bits)))
            }
            (_, value) if value.is_negative() => format!("(- {})", -value),
            (_, value) => value.to_string(),
        }
    }

    fn expr(&mut self, expr: Expr) -> String {
        if let Some(name) = self.exprs.get(&expr) {
            return name.clone();
        }
        let (body, free) = deep(|| self.body(expr));
        let name = self.define(&body);
        self.exprs.insert(expr, name.clone());
        if free && self.logic.precision(expr).is_none() {
            self.assert_range(expr, self.logic.range(expr));
        }
        name
    }

    /// The definition, and whether it is a new constant that only its range constrains.
    fn body(&mut self, expr: Expr) -> (String, bool) {
        let body = match self.logic[expr] {
            Scalar::Constant(ref ordinal, Some(precision)) => {
                float_constant(precision, Range::bound(ordinal))
            }
            Scalar::Constant(ref value, None) => self.number(value.clone()),
            Scalar::Unknown(..) => return (self.declare(expr), true),
            Scalar::If(condition, yes, no) => {
                format!("(ite {} {} {})", self.formula(condition), self.expr(yes), self.expr(no))
            }
            Scalar::Wrap(width, inner) => self.wrap(width, inner),
            Scalar::Order(left, right) => {
                let [less, equal, greater, unordered] = [0, 1, 2, 3].map(|it| self.number(it));
                let (a, b, below) = (self.expr(left), self.expr(right), self.pick("<", "bvslt"));
                match self.logic.precision(left) {
                    Some(_) => format!(
                        "(ite (fp.lt {a} {b}) {less} (ite (fp.eq {a} {b}) {equal} (ite (fp.gt {a} {b}) {greater} {unordered})))"
                    ),
                    None => format!(
                        "(ite ({below} {a} {b}) {less} (ite (= {a} {b}) {equal} {greater}))"
                    ),
                }
            }
            Scalar::Float(operator, left, right) => {
                let (a, b) = (self.expr(left), self.expr(right));
                match operator {
                    FloatOperator::Add => format!("(fp.add RNE {a} {b})"),
                    FloatOperator::Subtract => format!("(fp.sub RNE {a} {b})"),
                    FloatOperator::Multiply => format!("(fp.mul RNE {a} {b})"),
                    FloatOperator::Divide => format!("(fp.div RNE {a} {b})"),
                    FloatOperator::Negate => format!("(fp.neg {a})"),
                    FloatOperator::Abs => format!("(fp.abs {a})"),
                }
            }
            Scalar::Binary(operator, left, right) => match self.binary(operator, left, right) {
                Some(body) => body,
                None => return (self.declare(expr), true),
            },
        };
        (body, false)
    }

    /// A float is declared as its bits, which every release of Z3 prints the same way.
    fn declare(&mut self, expr: Expr) -> String {
        let name = format!("u{}", self.unknowns.len());
        self.unknowns.push(expr);
        let precision = self.logic.precision(expr);
        let sort = match (precision, self.encoding) {
            (Some(precision), _) => format!("(_ BitVec {})", sign_bit(precision).ilog2() + 1),
            (None, Encoding::Vectors { bits, .. }) => format!("(_ BitVec {bits})"),
            (None, Encoding::Integers) => "Int".to_owned(),
        };
        self.declarations += &format!("(declare-const {name} {sort})\n");
        precision.map_or(name.clone(), |it| format!("((_ to_fp {}) {name})", float_layout(it)))
    }

    fn wrap(&mut self, width: Width, inner: Expr) -> String {
        let (value, range, period) = (self.expr(inner), width.range(), width.period());
        if let Encoding::Vectors { bits, .. } = self.encoding {
            let extend = if width.signed { "sign_extend" } else { "zero_extend" };
            return format!(
                "((_ {extend} {}) ((_ extract {} 0) {value}))",
                bits - u32::from(width.bits),
                width.bits - 1
            );
        }
        let (low, high) = (self.number(range.low), self.number(range.high));
        if Range::new(range.low - period, range.high + period).covers(self.logic.range(inner)) {
            format!(
                "(ite (< {value} {low}) (+ {value} {period}) (ite (> {value} {high}) (- {value} {period}) {value}))"
            )
        } else {
            format!("(+ (mod (- {value} {low}) {period}) {low})")
        }
    }

    /// None for an operation that this encoding leaves uninterpreted.
    fn binary(&mut self, operator: Operator, left: Expr, right: Expr) -> Option<String> {
        let (a, b, zero) = (self.expr(left), self.expr(right), self.number(0));
        let constant = self.logic.as_constant(right);
        let power = constant
            .filter(|it| it.is_positive() && it.magnitude().count_ones() == 1)
            .and_then(BigInt::trailing_zeros);
        let on_vectors = matches!(self.encoding, Encoding::Vectors { .. });
        let quotient = match (operator, on_vectors, power) {
            (Operator::Add, ..) => return Some(format!("({} {a} {b})", self.pick("+", "bvadd"))),
            (Operator::Subtract, ..) => {
                return Some(format!("({} {a} {b})", self.pick("-", "bvsub")));
            }
            (Operator::Multiply, ..) => {
                return Some(format!("({} {a} {b})", self.pick("*", "bvmul")));
            }
            (Operator::And, true, _) => return Some(format!("(bvand {a} {b})")),
            (Operator::Or, true, _) => return Some(format!("(bvor {a} {b})")),
            (Operator::Xor, true, _) => return Some(format!("(bvxor {a} {b})")),
            (Operator::ShiftLeft, true, _) => return Some(format!("(bvshl {a} {b})")),
            (Operator::ShiftRight, true, _) => return Some(format!("(bvashr {a} {b})")),
            (Operator::ShiftLeft, false, _) => {
                return Some(shifted("*", &a, &b, self.logic.range(right)));
            }
            (Operator::ShiftRight, false, _) => {
                return Some(shifted("div", &a, &b, self.logic.range(right)));
            }
            (Operator::And, false, _) => return Some(masked(&a, constant?)),
            (Operator::Or, false, _) => {
                return Some(format!("(- (+ {a} {b}) {})", masked(&a, constant?)));
            }
            (Operator::Xor, false, _) => {
                return Some(format!("(- (+ {a} {b}) (* 2 {}))", masked(&a, constant?)));
            }
            (Operator::Div, true, Some(power)) => format!("(bvashr {a} {})", self.number(power)),
            (Operator::Mod, true, Some(_)) => format!("(bvand {a} (bvsub {b} {}))", self.number(1)),
            (Operator::Div, true, None) => format!("(bvsdiv (bvsub {a} (bvsmod {a} {b})) {b})"),
            (Operator::Mod, true, None) => format!("(bvsmod {a} {b})"),
            (Operator::Quot, true, _) => format!("(bvsdiv {a} {b})"),
            (Operator::Rem, true, _) => format!("(bvsrem {a} {b})"),
            (Operator::Div, false, _) => {
                format!("(ite (> {b} 0) (div {a} {b}) (div (- {a}) (- {b})))")
            }
            (Operator::Mod, false, _) => {
                format!("(ite (> {b} 0) (mod {a} {b}) (- (mod (- {a}) (- {b}))))")
            }
            (Operator::Quot, false, _) => {
                format!("(ite (>= {a} 0) (div {a} {b}) (- (div (- {a}) {b})))")
            }
            (Operator::Rem, false, _) => {
                format!("(ite (>= {a} 0) (mod {a} {b}) (- (mod (- {a}) {b})))")
            }
        };
        Some(format!("(ite (= {b} {zero}) {zero} {quotient})"))
    }
}

/// A shift in arithmetic, one count at a time.
fn shifted(operator: &str, value: &str, count: &str, counts: Range) -> String {
    let by = |count: i128| format!("({operator} {value} {})", 1_i128 << count);
    (counts.low..counts.high)
        .rfold(by(counts.high), |rest, it| format!("(ite (= {count} {it}) {} {rest})", by(it)))
}

/// `value .&. mask` in arithmetic, one run of ones at a time.
fn masked(value: &str, mask: &BigInt) -> String {
    if mask.is_negative() {
        return format!("(- {value} {})", masked(value, &!mask));
    }
    let (mut sum, mut rest) = ("(+ 0 0".to_owned(), mask.clone());
    while !rest.is_zero() {
        let low = &rest & -&rest;
        let carried = &rest + &low;
        let high = &carried & -&carried;
        sum += &format!(" (- (mod {value} {high}) (mod {value} {low}))");
        rest &= carried;
    }
    sum + ")"
}

fn float_layout(precision: Precision) -> String {
    let (exponent, fraction) = precision.layout();
    format!("{exponent} {}", fraction + 1)
}

fn float_constant(precision: Precision, ordinal: i128) -> String {
    let bits = if ordinal < 0 { sign_bit(precision) + !ordinal } else { ordinal };
    format!(
        "((_ to_fp {}) (_ bv{bits} {}))",
        float_layout(precision),
        sign_bit(precision).ilog2() + 1
    )
}

fn float_within(name: &str, precision: Precision, range: Range) -> String {
    let (numbers, nan) = (range.meet(precision.numbers()), range.holds(precision.nan()));
    let ordered = if numbers.is_empty() {
        "false".to_owned()
    } else {
        // The two zeros compare equal, so a bound between them is a test of the sign.
        let low = if numbers.low == 0 { format!(" (fp.isPositive {name})") } else { String::new() };
        let high =
            if numbers.high == -1 { format!(" (fp.isNegative {name})") } else { String::new() };
        let [from, to] = [numbers.low, numbers.high].map(|bound| float_constant(precision, bound));
        format!("(and (fp.leq {from} {name}) (fp.leq {name} {to}){low}{high})")
    };
    if nan { format!("(or {ordered} (fp.isNaN {name}))") } else { ordered }
}
