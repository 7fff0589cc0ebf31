//! Lists and strings.

use airtight_logic::{Formula, Operator, Range, Relation, Sort, Term};
use airtight_wire::{Con, Provenance};

use super::instances::Instance;
use super::{Call, Evaluator};
use crate::term::{Node, Primitive};

/// Branches that `length` follows before it settles for a leaf; `xs ++ ys` has no last one.
pub(super) const MAX_DETOURS: u32 = 3;

impl Evaluator<'_> {
    /// `[]`
    pub fn nil(&self) -> Con {
        Con { family: self.builtins.list, index: 0 }
    }

    /// `(:)`
    pub fn cons(&self) -> Con {
        Con { family: self.builtins.list, index: 1 }
    }

    /// The elements in front of the list `end`.
    pub fn list(&mut self, elements: &[Term], end: Term) -> Term {
        elements.iter().rfold(end, |rest, &element| self.terms.con(self.cons(), &[element, rest]))
    }

    /// `[]` as a value.
    pub fn empty_list(&mut self) -> Term {
        self.terms.con(self.nil(), &[])
    }

    /// The list that a `Foldable` method is called on, if it is one.
    pub(super) fn folded(&mut self, call: &Call) -> Option<Term> {
        let generic = call.symbol.classes.iter().any(|class| class.0 == "Foldable");
        (!generic || self.terms[call.types[0]] == Node::TypeConstructor(self.builtins.list))
            .then(|| call.values[call.values.len() - 1])
    }

    /// A conversion to or from lists, at the list type.
    pub(super) fn list_itself(&mut self, call: &Call) -> Option<Term> {
        let ty = call.types[0];
        let class = call.symbol.classes.first()?.1;
        let is_list =
            self.terms[self.terms.spine(ty).0] == Node::TypeConstructor(self.builtins.list);
        (is_list && self.types().provenance(class, ty) == Provenance::Standard)
            .then(|| self.whnf(call.values[call.values.len() - 1]))
    }

    pub(super) fn string_type(&mut self) -> Term {
        let [list, char] = [self.builtins.list, self.builtins.char]
            .map(|key| self.terms.make(Node::TypeConstructor(key)));
        self.terms.apply(list, &[char])
    }

    pub(super) fn equal_strings(&mut self, call: &Call) -> Term {
        let (string, standard) = (self.string_type(), self.terms.make(Node::Erased));
        self.equal(standard, string, call.values[0], call.values[1])
    }

    /// A call's result, of which it is known only when it is not empty.
    pub(super) fn opaque_list(&mut self, call: &Call, nonempty: Formula) -> Term {
        let opaque = self.terms.seal(call.term);
        self.stuck(opaque);
        let [first, rest] = [0, 1].map(|index| self.field(opaque, self.cons(), index));
        let (cons, nil) = (self.list(&[first], rest), self.empty_list());
        let cons = self.after(&[opaque], cons);
        self.choose(nonempty, cons, nil)
    }

    pub(super) fn same_emptiness(&mut self, call: &Call) -> Term {
        let list = call.values[call.values.len() - 1];
        let nonempty = self.is(list, self.cons());
        let result = self.opaque_list(call, nonempty);
        self.after(&[list], result)
    }

    pub(super) fn replicate(&mut self, call: &Call) -> Term {
        let count = self.number(call.values[0], self.int());
        let positive = self.logic.within(count, Range::at_least(1));
        let result = self.opaque_list(call, positive);
        self.after(&call.values[..1], result)
    }

    pub(super) fn enum_from_to(&mut self, call: &Call) -> Option<Term> {
        let sort = self.sort_of(call, &["Enum"]).filter(|it| it.precision().is_none())?;
        let [first, last] = [0, 1].map(|index| self.number(call.values[index], sort));
        let ascending = self.logic.compare(first, Relation::AT_MOST, last);
        let list = self.opaque_list(call, ascending);
        let list = self.after(&call.values, list);
        self.memo.ranges.insert(list, (sort, [call.values[0], call.values[1]]));
        Some(list)
    }

    /// The form that a list literal takes under `-O`.
    pub(super) fn build(&mut self, call: &Call) -> Term {
        let (ty, cons, nil) = (
            self.terms.make(Node::Erased),
            self.terms.make(Node::Constructor(self.cons(), 2)),
            self.empty_list(),
        );
        self.call(call.values[0], &[ty, cons, nil])
    }

    /// That a fold with no starting value throws, on a list or a `Maybe`.
    pub(super) fn fold_fails(&mut self, call: &Call) -> Option<Formula> {
        if let Some(list) = self.folded(call) {
            return Some(self.is_surely(list, self.nil()));
        }
        let Node::TypeConstructor(key) = self.terms[call.types[0]] else { return None };
        let family = self.catalog.family(key);
        match family.standard.as_ref().map(|_| family.name.as_str())? {
            "Maybe" => Some(self.is_surely(*call.values.last()?, Con { family: key, index: 0 })),
            "NonEmpty" => Some(Formula::FALSE),
            _ => None,
        }
    }

    /// A string literal: Latin-1, or the UTF-8 in which GHC also spells NUL and surrogates.
    pub(super) fn unpack(&mut self, address: Term, utf8: bool) -> Option<Term> {
        let Node::Bytes(bytes) = self.terms[address].clone() else { return None };
        let mut codes: Vec<u32> = Vec::new();
        for &byte in bytes.iter().take_while(|&&byte| byte != 0) {
            match (byte, codes.last_mut()) {
                (0x80..0xC0, Some(last)) if utf8 => *last = *last << 6 | (byte & 0x3F),
                (0xC0.., _) if utf8 => codes.push(byte & (0x7F >> (byte as u8).leading_ones())),
                _ => codes.push(byte),
            }
        }
        let characters: Vec<_> =
            codes.into_iter().map(|code| self.constant(code, Sort::Char)).collect();
        let end = self.empty_list();
        Some(self.list(&characters, end))
    }

    /// Whether the constructor built the value, as a `Bool`.
    pub(super) fn test(&mut self, value: Term, con: Con) -> Term {
        let is = self.is(value, con);
        let result = self.boolean(is);
        self.after(&[value], result)
    }

    /// The evaluated field, or ⊥ if another constructor built the value.
    pub(super) fn project(&mut self, value: Term, con: Con, index: u32) -> Term {
        let (is, field) = (self.is(value, con), self.field(value, con, index));
        let result = self.branch(is, |it| it.whnf(field), |it| it.terms.bottom());
        self.after(&[value], result)
    }

    /// That the value is defined, and built by the constructor.
    pub fn is_surely(&mut self, value: Term, con: Con) -> Formula {
        let both = [self.defined(value), self.is(value, con)];
        self.logic.all(&both)
    }

    pub(super) fn not_elem(&mut self, call: &Call) -> Option<Term> {
        // The list function of this name uses `/=`, which an opaque instance may define otherwise.
        if call.types.len() == 1 && matches!(self.instance("Eq", call.types[0]), Instance::Opaque) {
            return None;
        }
        let found = self.elem(call)?;
        Some(self.not(found))
    }

    /// Where it is opaque it is one leaf, shared with `notElem`.
    pub(super) fn elem(&mut self, call: &Call) -> Option<Term> {
        self.elem_of_literal(call)
            .or_else(|| self.elem_of_range(call))
            .or_else(|| self.elem_of_list(call))
            .or_else(|| {
                let arguments = self.terms.spine(call.term).1;
                Some(self.through(Primitive::Elem, &arguments))
            })
    }

    fn elem_of_list(&mut self, call: &Call) -> Option<Term> {
        let (list, last) =
            (self.folded(call)?, (call.types.len() - 1, call.dictionaries.len() - 1));
        let is_variable = matches!(self.terms[call.types[last.0]], Node::TypeVariable(_));
        let ty =
            if is_variable { call.types[last.0] } else { self.dispatch(call, last.0, last.1)? };
        let operands =
            [call.dictionaries[last.1], ty, call.values[0], self.terms.make(Node::Bound(0))];
        let test = self.terms.primitive(Primitive::Equal, &operands);
        Some(self.exists(test, list))
    }

    fn elem_of_range(&mut self, call: &Call) -> Option<Term> {
        let (wanted, list) = (call.values[0], self.folded(call)?);
        let list = self.whnf(list);
        let &(sort, ends) = self.memo.ranges.get(&list)?;
        let ty = self.dispatch(call, call.types.len() - 1, call.dictionaries.len() - 1)?;
        self.sort(&["Eq"], ty).filter(|&it| it == sort)?;
        let [first, number, last] = [ends[0], wanted, ends[1]].map(|it| self.number(it, sort));
        let bounds = [(first, number), (number, last)]
            .map(|(low, high)| self.logic.compare(low, Relation::AT_MOST, high));
        let inside = self.logic.all(&bounds);
        let [found, no] = [inside, Formula::FALSE].map(|truth| self.boolean(truth));
        let nonempty = self.logic.compare(first, Relation::AT_MOST, last);
        let found = self.after(&[wanted], found);
        let result = self.choose(nonempty, found, no);
        Some(self.after(&ends, result))
    }

    fn elem_of_literal(&mut self, call: &Call) -> Option<Term> {
        let (wanted, list) = (call.values[0], self.folded(call)?);
        let (last_type, last_dictionary) = (call.types.len() - 1, call.dictionaries.len() - 1);
        let ty = self.dispatch(call, last_type, last_dictionary)?;
        let elements = self.spine(list)?;
        let [no, yes] = [Formula::FALSE, Formula::TRUE].map(|truth| self.boolean(truth));
        Some(elements.into_iter().rfold(no, |rest, element| {
            let equal = self.equal(call.dictionaries[last_dictionary], ty, wanted, element);
            let found = self.is_true(equal);
            let result = self.choose(found, yes, rest);
            self.after(&[equal], result)
        }))
    }

    pub(super) fn through(&mut self, primitive: Primitive, arguments: &[Term]) -> Term {
        let call = self.terms.primitive(primitive, arguments);
        self.whnf(call)
    }

    /// That `list !! index` throws.
    pub(super) fn out_of_range(&mut self, list: Term, index: Term) -> Formula {
        let (length, int) = (self.through(Primitive::Length, &[list]), self.int());
        let (position, count, zero) =
            (self.number(index, int), self.number(length, int), self.logic.constant(0));
        let past_the_end =
            [self.defined(length), self.logic.compare(position, Relation::AT_LEAST, count)];
        let outside =
            [self.logic.compare(position, Relation::LESS, zero), self.logic.all(&past_the_end)];
        let both = [self.defined(index), self.logic.any(&outside)];
        self.logic.all(&both)
    }

    /// See Note [Recursive leaves].
    pub(super) fn reduce_length(&mut self, list: Term) -> Option<Term> {
        let shape = self.same_shape(list);
        if let Some(length) = self.insertion_length(shape).or_else(|| self.init_length(shape)) {
            return Some(length);
        }
        let value = self.whnf(shape);
        match self.terms[value] {
            Node::Con(..) | Node::Bottom => Some(self.length_step(value)),
            Node::If(..) if self.budget.detours < MAX_DETOURS => {
                self.budget.detours += 1;
                let length = self.length_step(value);
                self.budget.detours -= 1;
                Some(length)
            }
            _ => (value != list).then(|| self.through(Primitive::Length, &[value])),
        }
    }

    /// A list with the same spine, without the calls of `map` around it.
    fn same_shape(&mut self, list: Term) -> Term {
        let (head, arguments) = self.terms.spine(list);
        let is_map = match self.terms[head] {
            Node::Global(key) => {
                self.known(key).is_some_and(|it| it.is("Base.map")) && arguments.len() == 4
            }
            ref head => *head == Node::Primitive(Primitive::Map),
        };
        if is_map { self.same_shape(arguments[arguments.len() - 1]) } else { list }
    }

    pub(super) fn length_step(&mut self, list: Term) -> Term {
        let int = self.int();
        self.by_shape(
            list,
            |it| it.constant(0, int),
            |it, _, rest| {
                let length = it.through(Primitive::Length, &[rest]);
                let count = it.number(length, int);
                let next = it.logic.offset(Operator::Add, count, 1);
                let result = it.terms.make(Node::Scalar(next, Some(int)));
                it.after(&[length], result)
            },
        )
    }

    pub(super) fn reduce_map(&mut self, function: Term, list: Term) -> Term {
        self.by_shape(list, Self::empty_list, |it, first, rest| {
            let first = it.terms.apply(function, &[first]);
            let rest = it.terms.primitive(Primitive::Map, &[function, rest]);
            it.list(&[first], rest)
        })
    }

    pub(super) fn reduce_append(&mut self, front: Term, back: Term) -> Term {
        self.by_shape(
            front,
            |it| it.whnf(back),
            |it, first, rest| {
                let rest = it.terms.primitive(Primitive::Append, &[rest, back]);
                it.list(&[first], rest)
            },
        )
    }

    pub(super) fn by_shape(
        &mut self,
        list: Term,
        empty: impl FnOnce(&mut Self) -> Term,
        cons: impl FnOnce(&mut Self, Term, Term) -> Term,
    ) -> Term {
        let is_empty = self.is(list, self.nil());
        let result = self.branch(is_empty, empty, |it| {
            let [first, rest] = [0, 1].map(|index| it.field(list, it.cons(), index));
            cons(it, first, rest)
        });
        self.after(&[list], result)
    }
}
