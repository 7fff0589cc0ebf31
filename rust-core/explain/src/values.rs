//! Builds concrete values that agree with a model.

use airtight_haskell::{Evaluator, Levity, Model, Node, Primitive, Solution};
use airtight_logic::{Aspect, Expr, Formula, Sort, Term};
use airtight_runtime::stack::deep;
use airtight_wire::{Con, Key, Shape};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::shape::unused_name;
use crate::syntax::placeholder;
use crate::types::{Bare, dress, strip, typed_fields};

/// The longest list that is written out because of what `length` said.
pub(crate) const MAX_LENGTH: i128 = 200;
/// How deep a value goes where only its type guides it.
const MAX_INVENTED_DEPTH: u32 = 6;

/// How much of an input is written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    /// `_` where the match never looks.
    Needed,
    /// A value everywhere, since code beyond the match has to run.
    Everything,
}

#[derive(Clone, Copy)]
pub struct Value {
    /// For the evaluator.
    pub plain: Term,
    /// For the reader: with its newtypes, and with names for the parts that are left open.
    pub written: Term,
}

#[derive(Default)]
pub struct About {
    tag: Option<(Key, Expr)>,
    number: Option<(Sort, Expr)>,
    length: Option<Expr>,
    /// The constructor of which the model mentions a field.
    parent_of: Option<Con>,
}

pub struct Builder<'a, 'h> {
    pub eval: &'a mut Evaluator<'h>,
    pub(crate) model: &'a Solution,
    about: FxHashMap<Term, About>,
    /// Inputs that opaque calls are given, for which ⊥ will not do.
    pub passed: FxHashSet<Term>,
    pub names: FxHashMap<Term, String>,
    /// A value was needed and none could be made.
    pub incomplete: bool,
    fill: Fill,
    /// The values that are being built. A value can be a part of itself.
    enclosing: FxHashSet<Term>,
}

impl<'a, 'h> Builder<'a, 'h> {
    pub fn new(
        eval: &'a mut Evaluator<'h>,
        model: &'a Solution,
        unknowns: &[(Expr, Term, Aspect)],
        fill: Fill,
    ) -> Self {
        let mut about = FxHashMap::<Term, About>::default();
        for &(expr, mut leaf, aspect) in unknowns {
            let entry = about.entry(leaf).or_default();
            match aspect {
                Aspect::Tag(family) => entry.tag = Some((family, expr)),
                Aspect::Value(sort) => entry.number = Some((sort, expr)),
                _ => {}
            }
            if eval.is_primitive(leaf, Primitive::Length) {
                let length = eval.number(leaf, eval.int());
                leaf = eval.terms.spine(leaf).1[0];
                about.entry(leaf).or_default().length = Some(length);
            }
            while let Node::Field(parent, con, _) = eval.terms[leaf]
                && about.entry(parent).or_default().parent_of.replace(con).is_none()
            {
                leaf = parent;
            }
        }
        Self {
            eval,
            model,
            about,
            passed: FxHashSet::default(),
            names: FxHashMap::default(),
            incomplete: false,
            fill,
            enclosing: FxHashSet::default(),
        }
    }

    pub fn knows(&self, leaf: Term) -> bool {
        self.about.contains_key(&leaf)
    }

    pub fn value(&mut self, term: Term, ty: Option<Term>) -> Value {
        self.build(term, ty, 0)
    }

    /// A value with no part left out, as a key must be.
    pub(crate) fn whole_value(&mut self, term: Term, ty: Option<Term>) -> Value {
        let fill = std::mem::replace(&mut self.fill, Fill::Everything);
        let value = self.value(term, ty);
        self.fill = fill;
        value
    }

    pub(crate) fn leaves(&self) -> impl Iterator<Item = Term> {
        self.about.keys().copied()
    }

    pub(crate) fn length_of(&self, list: Term) -> Option<i128> {
        let length =
            self.about.get(&list)?.length.filter(|_| self.constructor_of(list).is_none())?;
        Some(self.model.bound(&self.eval.logic, length))
    }

    /// The constructor that is in plain sight, or that the model has chosen.
    pub(crate) fn constructor_of(&self, value: Term) -> Option<Con> {
        if let Node::Con(con, _) = self.eval.terms[value] {
            return Some(con);
        }
        let (family, tag) = self.about.get(&value)?.tag?;
        Some(Con { family, index: self.model.bound(&self.eval.logic, tag) as u32 })
    }

    /// The branch of a term's value that the model takes.
    pub(crate) fn taken(&self, term: Term) -> Term {
        let mut value = self.eval.evaluated(term);
        while let Node::If(condition, yes, no) = self.eval.terms[value] {
            value = if self.model.satisfies(&self.eval.logic, condition) { yes } else { no };
        }
        value
    }

    fn build(&mut self, term: Term, ty: Option<Term>, invented: u32) -> Value {
        let value = self.taken(term);
        let defined =
            self.eval.logic.find(value, Aspect::Defined).and_then(|it| self.model.domains.get(&it));
        let defined = defined.map(|it| it.hull.low == 1);
        let bottom = self.eval.terms.bottom();
        if defined == Some(false) {
            return Value { plain: bottom, written: placeholder(self.eval, "undefined") };
        }
        let evaluated = value != term
            || self.eval.terms.is_input(value)
            || self.eval.is_leaf(value) && self.knows(value);
        let required = defined.is_some()
            || self.about.get(&value).is_some_and(|it| it.length.is_some())
            || ((evaluated || !self.eval.is_leaf(value))
                && self.eval.defined(value) == Formula::TRUE);
        let passed = self.passed.contains(&value);
        if !required && (passed || self.fill == Fill::Needed || invented >= MAX_INVENTED_DEPTH) {
            return if passed {
                self.open(value)
            } else {
                Value { plain: bottom, written: bottom }
            };
        }
        if !self.enclosing.insert(value) {
            self.incomplete = true;
            return self.open(value);
        }
        let bare = strip(self.eval, &self.model.typing, ty);
        let invented = if self.knows(value) { 0 } else { invented + 1 };
        let concrete = deep(|| self.concrete(value, &bare, invented));
        self.enclosing.remove(&value);
        match concrete {
            Some(Value { plain, written }) => {
                Value { plain, written: dress(self.eval, &bare, written) }
            }
            None if !required => Value { plain: bottom, written: bottom },
            None if passed => self.open(value),
            None => self.anything(value, &bare, ty),
        }
    }

    /// A part that stays a variable, because a condition speaks of it.
    fn open(&mut self, value: Term) -> Value {
        if !self.names.contains_key(&value) {
            self.names.insert(value, unused_name('x', &self.names));
        }
        Value { plain: value, written: placeholder(self.eval, &self.names[&value]) }
    }

    /// Some defined value of a function type, or of one that the caller chooses.
    fn anything(&mut self, value: Term, bare: &Bare, ty: Option<Term>) -> Value {
        let ty = ty
            .filter(|_| bare.newtypes.is_empty())
            .map(|ty| self.model.typing.unifier.head(&mut self.eval.terms, ty));
        let written = match &bare.family {
            Some((family, _)) if self.eval.catalog.family(*family).shape == Shape::Function => {
                "(\\_ -> undefined)"
            }
            None if ty.is_some_and(|ty| {
                matches!(self.eval.terms[ty], Node::TypeVariable(_) | Node::Skolem(..))
            }) =>
            {
                "()"
            }
            _ => {
                self.incomplete = true;
                return self.open(value);
            }
        };
        let written = placeholder(self.eval, written);
        Value {
            plain: self.eval.terms.make(Node::Erased),
            written: dress(self.eval, bare, written),
        }
    }

    fn concrete(&mut self, value: Term, bare: &Bare, invented: u32) -> Option<Value> {
        let (logic, nothing) = (&self.eval.logic, About::default());
        let about = self.about.get(&value).unwrap_or(&nothing);
        let tagged = about
            .tag
            .map(|(family, tag)| Con { family, index: self.model.bound(logic, tag) as u32 });
        let length = about.length.map(|length| self.model.bound(logic, length));
        let (number, parent_of) = (about.number, about.parent_of);
        let own = self.constructor_of(value).or(parent_of);
        let by_type = bare.family.as_ref().filter(|_| own.is_none() && self.is_wanted(value));
        if let Some(family) = own.map(|con| con.family).or(by_type.map(|it| it.0)) {
            let described = self.eval.catalog.family(family);
            if let Some(model) = Model::of(family).or(by_type.and(described.model)) {
                return self.library_value(value, model, bare);
            }
            if described.is_ratio() {
                return self.ratio(value, Con { family, index: 0 }, bare);
            }
        }
        let con = match (self.eval.terms[value].clone(), number, tagged, length) {
            (Node::Con(con, _), ..) => con,
            (Node::Scalar(expr, Some(sort)), ..) | (_, Some((sort, expr)), ..) => {
                return Some(self.number(sort, expr));
            }
            (_, _, Some(con), _) => con,
            (_, _, _, Some(length)) => return self.list(length, bare),
            _ => match self.model.typing.constructors.get(&value) {
                Some(&con) if parent_of.is_none_or(|it| it == con) && self.is_wanted(value) => con,
                _ => match parent_of
                    .filter(|it| self.eval.catalog.family(it.family).constructors.len() == 1)
                {
                    Some(con) => con,
                    None => return self.invent(value, bare, invented),
                },
            },
        };
        self.construct(value, con, bare, invented)
    }

    /// An input that an opaque call is given is better left as a variable than made up.
    fn is_wanted(&self, value: Term) -> bool {
        !self.passed.contains(&value)
    }

    fn invent(&mut self, value: Term, bare: &Bare, invented: u32) -> Option<Value> {
        let key = bare
            .family
            .as_ref()
            .filter(|_| self.is_wanted(value) && invented <= MAX_INVENTED_DEPTH)?
            .0;
        let family = self.eval.catalog.family(key);
        if let Some(sort) = family.sort {
            let any = self.eval.number(value, sort);
            return Some(self.number(sort, any));
        }
        let plain = (0..)
            .zip(&family.constructors)
            .filter(|it| !it.1.constrained && family.shape == Shape::Data);
        let (index, _) = plain.min_by_key(|it| (it.1.strict.contains(&true), it.1.strict.len()))?;
        self.construct(value, Con { family: key, index }, bare, invented)
    }

    fn construct(&mut self, value: Term, con: Con, bare: &Bare, invented: u32) -> Option<Value> {
        if self.eval.catalog.family(con.family).sort.is_some() {
            return None;
        }
        let fields = typed_fields(self.eval, value, con, bare);
        let fields = fields.into_iter().map(|(field, ty)| self.build(field, ty, invented));
        let (plain, written): (Vec<_>, Vec<_>) = fields.map(|it| (it.plain, it.written)).unzip();
        Some(Value {
            plain: self.eval.terms.con(con, &plain),
            written: self.eval.terms.con(con, &written),
        })
    }

    pub(crate) fn number(&mut self, sort: Sort, expr: Expr) -> Value {
        let logic = &mut self.eval.logic;
        let constant = match sort.precision() {
            Some(precision) => logic.float(precision, self.model.bound(logic, expr)),
            None => logic.constant(self.model.evaluate(logic, expr)),
        };
        let number = self.eval.terms.make(Node::Scalar(constant, Some(sort)));
        Value { plain: number, written: number }
    }

    fn list(&mut self, length: i128, bare: &Bare) -> Option<Value> {
        let count = usize::try_from(length).ok().filter(|_| length <= MAX_LENGTH)?;
        let unknown = self.eval.terms.fresh(Levity::Lifted);
        let element =
            self.value(unknown, bare.family.as_ref().and_then(|it| it.1.first().copied()));
        let end = self.eval.empty_list();
        let [plain, written] =
            [element.plain, element.written].map(|it| self.eval.list(&vec![it; count], end));
        Some(Value { plain, written })
    }
}
