//! Generalises a model to a row of patterns, as far as the match tells inputs apart.

use airtight_coverage::Look;
use airtight_haskell::{Evaluator, Model, Node, Solution};
use airtight_logic::{Aspect, Expr, Formula, Range, Scalar, Sort, Term};
use airtight_runtime::stack::deep;
use airtight_wire::report::Row;
use airtight_wire::{self as wire, Con, Key, Literal};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bounds::{Bounds, none_of};
use crate::calls::is_internal;
use crate::syntax::{self, Level, Printer, at_least, placeholder};
use crate::types::{Bare, dress, strip, typed_fields};

/// How much a [`Shape`] says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// For a warning.
    Patterns,
    /// For the trace: also what is ⊥, what relates values, and what holds of calls and types.
    Constraints,
    /// For evaluatedness: this part of an argument gets a name.
    Forced(Term),
}

/// All that the match does with one value.
#[derive(Default)]
struct Seen {
    family: Option<Key>,
    sort: Option<Sort>,
    literals: Vec<i128>,
    overloaded: Vec<(Literal, Formula)>,
    synonyms: IndexSet<(Key, Term)>,
    everything: bool,
}

/// The values that one match looks at, and what they are called.
pub struct Lens {
    /// Each with its type.
    subjects: Vec<(Term, Term)>,
    seen: FxHashMap<Term, Seen>,
    names: FxHashMap<Term, String>,
    /// The expressions that the match's formulas test.
    pub exprs: Vec<Expr>,
    detail: Detail,
}

/// A set of inputs around one model.
pub struct Shape {
    /// As it is printed.
    pub row: Row,
    /// The pattern as it is written with no other beside it, if there is just one.
    alone: Option<String>,
    /// What the row says, as a formula.
    pub formula: Formula,
    /// Sorts rows as their constructors are declared.
    pub order: Vec<i128>,
    /// The name of the part that [`Detail::Forced`] asked about, if the row shows it.
    pub forced: Option<String>,
}

impl Lens {
    /// For subjects with their types, given what patterns and formulas look at, and the user's names.
    pub fn new(
        eval: &mut Evaluator,
        subjects: Vec<(Term, Term)>,
        looks: &[(Term, Look)],
        formulas: &[Formula],
        names: &[(Term, Key)],
        detail: Detail,
    ) -> Self {
        let mut seen = FxHashMap::<Term, Seen>::default();
        let exprs = eval.logic.tested(formulas);
        let forced =
            if let Detail::Forced(part) = detail { Some((part, Aspect::Defined)) } else { None };
        for (mut leaf, aspect) in
            eval.logic.unknowns(&exprs).into_iter().map(|it| (it.1, it.2)).chain(forced)
        {
            let entry = seen.entry(leaf).or_default();
            match aspect {
                Aspect::Tag(family) => entry.family = Some(family),
                Aspect::Value(sort) => entry.sort = Some(sort),
                _ => {}
            }
            while let Node::Field(parent, con, _) = eval.terms[leaf]
                && seen.entry(parent).or_default().family.replace(con.family).is_none()
            {
                leaf = parent;
            }
        }
        for (value, look) in looks {
            let entry = seen.entry(*value).or_default();
            match look {
                Look::Family(family) if eval.catalog.family(*family).is_box() => {}
                Look::Family(family) => entry.family = Some(*family),
                Look::Literal(sort, constant) => {
                    entry.sort = Some(*sort);
                    entry.literals.extend(eval.logic.as_small(*constant));
                }
                Look::Overloaded(literal, passes) => {
                    entry.overloaded.push((literal.clone(), *passes))
                }
                Look::Synonym(family, view) if eval.is_leaf(*view) => {
                    _ = entry.synonyms.insert((*family, *view))
                }
                Look::Synonym(..) => {}
                Look::Everything => entry.everything = true,
            }
        }
        let mut lens =
            Self { subjects, seen, names: FxHashMap::default(), exprs: exprs.into_vec(), detail };
        let mut taken = IndexSet::new();
        for &(value, variable) in names {
            let value = eval.evaluated(value);
            if !lens.names.contains_key(&value)
                && (detail != Detail::Patterns || lens.seen.contains_key(&value))
            {
                let name = eval.catalog.symbol(variable).wire.name.clone();
                let usable = !is_internal(&name) && taken.insert(name.clone());
                lens.names.extend(usable.then_some((value, name)));
            }
        }
        if detail != Detail::Patterns {
            for index in 0..lens.subjects.len() {
                let name = unused_name('a', &lens.names);
                lens.names.entry(lens.subjects[index].0).or_insert(name);
            }
        }
        lens
    }

    /// What the subjects are called, in order.
    pub fn argument_names(&self) -> Vec<String> {
        self.subjects.iter().filter_map(|it| self.names.get(&it.0).cloned()).collect()
    }

    /// The inputs that the match cannot tell from the model's.
    pub fn shape(&self, eval: &mut Evaluator, model: &Solution) -> Shape {
        let shape = Shape {
            row: Row::default(),
            alone: None,
            formula: Formula::TRUE,
            order: Vec::new(),
            forced: None,
        };
        let mut shaper = Shaper {
            eval,
            lens: self,
            model,
            names: self.names.clone(),
            said: Vec::new(),
            shown: IndexSet::new(),
            enclosing: FxHashSet::default(),
            shape,
        };
        let patterns: Vec<_> =
            self.subjects.iter().map(|&(subject, ty)| shaper.pattern(subject, Some(ty))).collect();
        if self.detail != Detail::Patterns {
            shaper.other_constraints();
        }
        let Shaper { eval, said, mut shape, .. } = shaper;
        shape.formula = eval.logic.all(&said);
        let mut printer = Printer { eval, names: &FxHashMap::default() };
        let texts: Vec<_> = patterns.into_iter().map(|it| printer.text(it)).collect();
        if let [(only, _)] = &texts[..] {
            shape.alone = Some(only.clone());
        }
        shape.row.patterns = texts.into_iter().map(|it| at_least(Level::Atom, it)).collect();
        shape
    }
}

impl Shape {
    /// The row for a message. In a report each pattern can stand as an argument.
    pub fn written(&self) -> Row {
        let patterns = self.alone.clone().map_or_else(|| self.row.patterns.clone(), |it| vec![it]);
        Row { patterns, ..self.row.clone() }
    }
}

/// The first letter from `start` on, or the first such name with a number, that is free.
pub fn unused_name(start: char, names: &FxHashMap<Term, String>) -> String {
    let candidates =
        (start..='z').map(String::from).chain((1..).map(|number| format!("{start}{number}")));
    candidates
        .into_iter()
        .find(|name| !names.values().any(|it| it == name))
        .expect("the names do not end")
}

struct Shaper<'a, 'h> {
    eval: &'a mut Evaluator<'h>,
    lens: &'a Lens,
    model: &'a Solution,
    names: FxHashMap<Term, String>,
    said: Vec<Formula>,
    /// The expressions that the patterns have dealt with.
    shown: IndexSet<Expr>,
    /// The values whose patterns are being written. A value can be a part of itself.
    enclosing: FxHashSet<Term>,
    shape: Shape,
}

impl Shaper<'_, '_> {
    fn pattern(&mut self, term: Term, ty: Option<Term>) -> Term {
        let value = self.eval.evaluated(term);
        let wildcard = self.wildcard(value);
        if self.lens.detail == Detail::Forced(value) {
            self.shape.forced = Some(self.name(value));
            return self.variable(value);
        }
        let Some(seen) = self.lens.seen.get(&value) else { return wildcard };
        if self.is_bottom(value) {
            return self.bottom(value);
        }
        if !self.enclosing.insert(value) {
            return wildcard;
        }
        let pattern = deep(|| self.inspected(value, seen, ty));
        self.enclosing.remove(&value);
        pattern.unwrap_or(wildcard)
    }

    fn inspected(&mut self, value: Term, seen: &Seen, ty: Option<Term>) -> Option<Term> {
        if let Some(pattern) = self.abstract_match(seen) {
            return Some(pattern);
        }
        let bare = strip(self.eval, &self.model.typing, ty);
        match self.constructor(value, seen, &bare).or_else(|| self.scalar(value, seen)) {
            Some(pattern) => Some(dress(self.eval, &bare, pattern)),
            None => self.abstract_failures(value, seen),
        }
    }

    /// In the trace an argument keeps its name, since constraints may mention it.
    fn wildcard(&mut self, value: Term) -> Term {
        match self.lens.detail {
            Detail::Patterns => self.eval.terms.bottom(),
            _ if self.names.contains_key(&value) => self.variable(value),
            _ => self.eval.terms.bottom(),
        }
    }

    fn name(&mut self, value: Term) -> String {
        if !self.names.contains_key(&value) {
            self.names.insert(value, unused_name('p', &self.names));
        }
        self.names[&value].clone()
    }

    fn variable(&mut self, value: Term) -> Term {
        let name = self.name(value);
        placeholder(self.eval, &name)
    }

    fn is_bottom(&self, value: Term) -> bool {
        let defined = self.eval.logic.find(value, Aspect::Defined);
        self.eval.terms[value] == Node::Bottom
            || defined
                .and_then(|it| self.model.domains.get(&it))
                .is_some_and(|it| it.hull.high == 0)
    }

    fn bottom(&mut self, value: Term) -> Term {
        if self.lens.detail != Detail::Constraints {
            return self.wildcard(value);
        }
        let name = self.name(value);
        self.shape.row.terms.push(format!("{name} is ⊥"));
        self.shown.extend(self.eval.logic.find(value, Aspect::Defined));
        self.said.push(!self.eval.defined(value));
        self.shape.order.push(-1);
        self.variable(value)
    }

    /// A synonym or an overloaded literal that the model has matching.
    fn abstract_match(&mut self, seen: &Seen) -> Option<Term> {
        for &(family, view) in &seen.synonyms {
            let con = Con { family, index: 0 };
            if self.decided(view, family) == Some(0) {
                self.say_is(view, con);
                let fields = typed_fields(
                    self.eval,
                    view,
                    con,
                    &Bare { newtypes: Vec::new(), family: None },
                );
                let fields: Vec<_> =
                    fields.into_iter().map(|(field, ty)| self.pattern(field, ty)).collect();
                return Some(self.eval.terms.con(con, &fields));
            }
        }
        let (literal, passes) = seen.overloaded.iter().find(|it| self.is_settled(it.1, true))?;
        self.said.push(*passes);
        Some(placeholder(self.eval, &syntax::literal(literal)))
    }

    fn abstract_failures(&mut self, value: Term, seen: &Seen) -> Option<Term> {
        let mut failures = IndexSet::new();
        for &(family, view) in &seen.synonyms {
            if self.decided(view, family) == Some(1) {
                self.say_is(view, Con { family, index: 1 });
                failures.insert(self.eval.catalog.constructor_name(Con { family, index: 0 }));
            }
        }
        for (literal, passes) in &seen.overloaded {
            if self.is_settled(*passes, false) {
                self.said.push(!*passes);
                failures.insert(syntax::literal(literal));
            }
        }
        (!failures.is_empty()).then(|| {
            let name = self.name(value);
            self.shape.row.terms.push(none_of(&name, failures.into_iter()));
            self.shape.order.push(i128::MAX);
            self.variable(value)
        })
    }

    fn is_settled(&self, formula: Formula, truth: bool) -> bool {
        let logic = &self.eval.logic;
        logic.unknowns_in(&[formula]).iter().any(|it| self.model.mentions(it.0))
            && self.model.satisfies(logic, formula) == truth
    }

    /// The index of a leaf's constructor, if the model needed to know anything of it.
    fn decided(&self, leaf: Term, family: Key) -> Option<i128> {
        let tag = self
            .eval
            .logic
            .find(leaf, Aspect::Tag(family))
            .filter(|&it| self.model.mentions(it))?;
        Some(self.model.bound(&self.eval.logic, tag))
    }

    fn say_is(&mut self, value: Term, con: Con) {
        self.said.push(self.eval.is(value, con));
        self.shown.extend(self.eval.logic.find(value, Aspect::Tag(con.family)));
        self.shape.order.push(con.index.into());
    }

    fn constructor(&mut self, value: Term, seen: &Seen, bare: &Bare) -> Option<Term> {
        let key =
            seen.family.or(bare.family.as_ref().map(|it| it.0).filter(|_| seen.everything))?;
        let family = self.eval.catalog.family(key);
        if let Some(model) = Model::of(key) {
            return (model == Model::Seq).then(|| self.sequence(value, bare))?;
        }
        if family.shape != wire::Shape::Data
            || family.is_ratio()
            || family.sort.is_some()
            || family.constructors.is_empty()
        {
            return None;
        }
        let certain = family.constructors.len() == 1;
        let index = if certain || seen.everything || !self.eval.is_leaf(value) {
            let tag = self.eval.tag(value, key);
            self.model.bound(&self.eval.logic, tag)
        } else {
            self.decided(value, key)?
        };
        // A computed tag can be anything where the value is ⊥.
        let index =
            u32::try_from(index).ok().filter(|&it| (it as usize) < family.constructors.len())?;
        let con = Con { family: key, index };
        self.say_is(value, con);
        let fields = typed_fields(self.eval, value, con, bare);
        let fields: Vec<_> =
            fields.into_iter().map(|(field, ty)| self.pattern(field, ty)).collect();
        let says_nothing = certain
            && !seen.everything
            && fields.iter().all(|&it| self.eval.terms[it] == Node::Bottom);
        (!says_nothing).then(|| self.eval.terms.con(con, &fields))
    }

    /// Of the libraries' types, only `Seq` has patterns for its contents.
    fn sequence(&mut self, value: Term, bare: &Bare) -> Option<Term> {
        let list = self.eval.terms.make(Node::TypeConstructor(self.eval.builtins().list));
        let ty = bare.family.as_ref().map(|it| self.eval.terms.apply(list, &it.1));
        let contents = self.eval.contents(Model::Seq, value);
        let pattern = self.pattern(contents, ty);
        let Node::Con(..) = self.eval.terms[pattern] else { return None };
        let text = at_least(Level::Atom, self.printer().sequence(pattern));
        Some(placeholder(self.eval, &text))
    }

    fn scalar(&mut self, value: Term, seen: &Seen) -> Option<Term> {
        let sort = seen.sort?;
        let expr = self.eval.number(value, sort);
        let (number, whole) =
            (self.model.bound(&self.eval.logic, expr), self.eval.logic.range(expr));
        let bounds = match self.model.domains.get(&expr) {
            Some(domain) => Bounds::around(number, domain, sort),
            None if self.eval.is_leaf(value) => return None,
            None => Bounds::by_literals(number, &seen.literals, whole, sort),
        };
        self.said.push(bounds.formula(&mut self.eval.logic, expr));
        self.shown.insert(expr);
        self.shape.order.push(bounds.range.low);
        if let Some(ordinal) = bounds.literal().filter(|_| !seen.literals.is_empty()) {
            let constant = self.eval.logic.constant(ordinal);
            return Some(self.eval.terms.make(Node::Scalar(constant, Some(sort))));
        }
        let conditions = bounds.conditions(&self.name(value), sort.range());
        self.shape.row.terms.extend(conditions);
        Some(self.variable(value))
    }

    /// What the model needed of the match's other expressions, and of types.
    fn other_constraints(&mut self) {
        for &expr in &self.lens.exprs {
            let Some(domain) =
                self.model.domains.get(&expr).filter(|_| !self.shown.contains(&expr))
            else {
                continue;
            };
            let (range, text) = match self.eval.logic[expr] {
                Scalar::Unknown(leaf, Aspect::Defined)
                    if domain.hull.high == 0 && self.lens.detail == Detail::Constraints =>
                {
                    (
                        domain.hull,
                        vec![format!("{} is ⊥", self.printer().show(leaf, Level::Operator))],
                    )
                }
                Scalar::Unknown(leaf, Aspect::Tag(family)) => {
                    let con =
                        Con { family, index: self.model.bound(&self.eval.logic, expr) as u32 };
                    let fields =
                        vec![self.eval.terms.bottom(); self.eval.catalog.family(family).arity(con)];
                    let pattern = self.eval.terms.con(con, &fields);
                    let [subject, pattern] =
                        [leaf, pattern].map(|it| self.printer().show(it, Level::Operator));
                    (Range::point(con.index.into()), vec![format!("{subject} is {pattern}")])
                }
                Scalar::Unknown(
                    _,
                    Aspect::Defined | Aspect::HasType(_) | Aspect::Holds | Aspect::Rank(_),
                ) => continue,
                Scalar::Order(left, right) => {
                    let outcome = self.model.bound(&self.eval.logic, expr);
                    let range = domain.pieces().find(|it| it.holds(outcome)).unwrap_or(domain.hull);
                    let range =
                        if outcome == 3 { Range::point(3) } else { range.meet(Range::new(0, 2)) };
                    let [left, right] =
                        [left, right].map(|it| self.printer().show_expr(it, Sort::Integer));
                    let relation =
                        [["<", "<=", "is ordered with"], ["", "==", ">="], ["", "", ">"]];
                    let relation = relation
                        .get(range.low as usize)
                        .map_or("is unordered with", |it| it[range.high as usize]);
                    (range, vec![format!("{left} {relation} {right}")])
                }
                _ => {
                    let sort = self.eval.logic.precision(expr).map_or(Sort::Integer, Sort::Float);
                    let bounds =
                        Bounds::around(self.model.bound(&self.eval.logic, expr), domain, sort);
                    let subject = self.printer().show_expr(expr, sort);
                    self.said.push(bounds.formula(&mut self.eval.logic, expr));
                    (Range::ALL, bounds.conditions(&subject, self.eval.logic.range(expr)))
                }
            };
            self.said.push(self.eval.logic.within(expr, range));
            self.shape.row.terms.extend(text);
        }
        if self.lens.detail == Detail::Constraints {
            let types: IndexSet<_> = self
                .model
                .typing
                .constraints
                .iter()
                .map(|&it| self.printer().show(it, Level::Operator))
                .collect();
            self.shape.row.types = types.into_iter().collect();
        }
    }
}

impl<'h> Shaper<'_, 'h> {
    fn printer(&mut self) -> Printer<'_, 'h> {
        Printer { eval: self.eval, names: &self.names }
    }
}
