//! What the libraries' functions do with the ends of a value's contents. See Note [Models].

use airtight_logic::{Formula, Operator, Range, Relation, Sort, Term, Width};
use airtight_wire::Con;

use super::{Elements, Face, Model};
use crate::eval::{Call, Evaluator};
use crate::term::{Node, Operation, Primitive, Recoding};

const BYTE: Sort = Sort::Machine(Width { bits: 8, signed: false });

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A value taken apart at one end. The pieces mean something only if it is not empty.
pub struct Split {
    pub nonempty: Formula,
    pub element: Term,
    pub rest: Term,
}

impl Evaluator<'_> {
    /// The element after the change, which forces it.
    pub fn recode(&mut self, recoding: Recoding, element: Term) -> Term {
        let code =
            self.number(element, if recoding == Recoding::FromByte { BYTE } else { Sort::Char });
        let code = match recoding {
            Recoding::Unicode => {
                let surrogate = self.logic.within(code, Range::new(0xD800, 0xDFFF));
                let replacement = self.logic.constant(0xFFFD);
                self.logic.choose(surrogate, replacement, code)
            }
            Recoding::LowByte => self.logic.offset(Operator::Mod, code, 256),
            Recoding::FromByte | Recoding::ToByte => code,
        };
        let sort = if recoding == Recoding::ToByte { BYTE } else { Sort::Char };
        let result = self.terms.make(Node::Scalar(code, Some(sort)));
        self.after(&[element], result)
    }

    pub(super) fn empty(&mut self, model: Model) -> Term {
        let nil = self.empty_list();
        self.holding(model, nil)
    }

    pub(super) fn null(&mut self, model: Model, value: Term) -> Term {
        let contents = self.contents(model, value);
        let result = self.test(contents, self.nil());
        self.after(&[value], result)
    }

    pub(super) fn size(&mut self, model: Model, value: Term) -> Option<Term> {
        // The lazy types count in an `Int64`.
        if model.is_lazy() && self.word_bits != 64 {
            return None;
        }
        let contents = self.contents(model, value);
        let length = self.through(Primitive::Length, &[contents]);
        Some(self.after(&[value], length))
    }

    /// The contents, with the elements as the face gives them out.
    pub(in crate::eval) fn unpacked(&mut self, model: Model, bytes: bool, value: Term) -> Term {
        let mut list = self.contents(model, value);
        if bytes {
            let recode = self.operation(Operation::Recode(Recoding::ToByte), &[]);
            list = self.terms.primitive(Primitive::Map, &[recode, list]);
        }
        let list = self.whnf(list);
        self.after(&[value], list)
    }

    pub(super) fn unpack_call(&mut self, call: &Call) -> Option<Term> {
        let face = call.face()?;
        Some(self.unpacked(face.model, face.gives_bytes(), call.values[0]))
    }

    /// `pack`, or `fromList` for a `Seq`.
    pub(super) fn pack(&mut self, call: &Call, face: Face) -> Term {
        let list = call.values[call.values.len() - 1];
        let (contents, walk) = match face.elements {
            Elements::Recoded(recoding) => {
                let [recode, force] = [Operation::Recode(recoding), Operation::Force]
                    .map(|it| self.operation(it, &[]));
                let contents = self.terms.primitive(Primitive::Map, &[recode, list]);
                (contents, self.operation(Operation::Any, &[force, list]))
            }
            _ => (list, self.terms.primitive(Primitive::Length, &[list])),
        };
        let (whole, value) = (self.defined(walk), self.holding(face.model, contents));
        if !face.model.is_lazy() {
            return self.only_if(whole, value);
        }
        // How much of a partial list is read depends on the size of a chunk.
        let partial = |it: &mut Self| {
            let nonempty = it.is(list, it.cons());
            let value = it.opaque_value(face.model, call.term, nonempty);
            it.after(&[list], value)
        };
        self.branch(whole, |_| value, partial)
    }

    /// `fromString`, `fromList` and `fromListN` at a library's type.
    pub(in crate::eval) fn overloaded_value(&mut self, call: &Call) -> Option<Term> {
        let model = self.converted_model(call)?;
        let recoding = if model.is_bytes() { Recoding::LowByte } else { Recoding::Unicode };
        let elements = match (call.symbol.name.as_str(), model) {
            ("fromString", _) if model.is_string() => Elements::Recoded(recoding),
            ("fromList", Model::Seq) => Elements::Kept,
            // It trusts the count.
            ("fromListN", Model::Seq) => {
                let length = self.through(Primitive::Length, &[call.values[1]]);
                let [count, length] =
                    [call.values[0], length].map(|it| self.number(it, self.int()));
                let right = self.logic.compare(count, Relation::EQUAL, length);
                (right == Formula::TRUE && self.defined(call.values[0]) == Formula::TRUE)
                    .then_some(Elements::Kept)?
            }
            _ => return None,
        };
        Some(self.pack(call, Face::new("", model, elements)))
    }

    /// The `toList` of an overloaded list pattern, at a library's type.
    pub(in crate::eval) fn overloaded_list(&mut self, call: &Call) -> Option<Term> {
        let model = self.converted_model(call)?;
        Some(self.unpacked(model, model.is_bytes(), call.values[0]))
    }

    /// The value with one more element at an end.
    pub(super) fn extend(&mut self, face: Face, end: End, element: Term, value: Term) -> Term {
        let (element, forced) = match face.elements {
            Elements::Recoded(recoding) => (self.recode(recoding, element), vec![element, value]),
            _ => (element, vec![value]),
        };
        let (contents, nil) = (self.contents(face.model, value), self.empty_list());
        let contents = match end {
            End::Front => self.list(&[element], contents),
            End::Back => {
                let last = self.list(&[element], nil);
                self.terms.primitive(Primitive::Append, &[contents, last])
            }
        };
        let result = self.holding(face.model, contents);
        self.after(&forced, result)
    }

    pub(super) fn singleton(&mut self, call: &Call) -> Option<Term> {
        let face = call.face()?;
        let empty = self.empty(face.model);
        Some(self.extend(face, End::Front, call.values[0], empty))
    }

    pub(super) fn split(&mut self, face: Face, end: End, value: Term) -> Split {
        let contents = self.contents(face.model, value);
        let [mut element, rest] = match end {
            End::Front => [0, 1].map(|index| self.field(contents, self.cons(), index)),
            End::Back => {
                [Operation::Last, Operation::Init].map(|it| self.operation(it, &[contents]))
            }
        };
        if face.gives_bytes() {
            element = self.operation(Operation::Recode(Recoding::ToByte), &[element]);
        }
        let (mut defined, bottom) = (Formula::TRUE, self.terms.bottom());
        if face.model.is_lazy() {
            defined = self.defined(rest);
        }
        let rest = self.holding(face.model, rest);
        let rest = self.choose_lazily(defined, rest, bottom);
        Split { nonempty: self.is(contents, self.cons()), element, rest }
    }

    /// The second constructor of a family around the pieces, or for an empty value the first.
    pub(super) fn viewed<const N: usize>(
        &mut self,
        call: &Call,
        end: End,
        fields: fn(&mut Self, &Split) -> [Term; N],
    ) -> Option<Term> {
        let (family, value) = (*call.symbol.results.first()?, call.values[0]);
        let split = self.split(call.face()?, end, value);
        let fields = fields(self, &split);
        let some = self.terms.con(Con { family, index: 1 }, &fields);
        let none = self.terms.con(Con { family, index: 0 }, &[]);
        let result = self.choose(split.nonempty, some, none);
        Some(self.after(&[value], result))
    }

    /// A piece of a value, or ⊥ if it is empty.
    pub(super) fn piece(&mut self, call: &Call, end: End, pick: fn(Split) -> Term) -> Option<Term> {
        let split = self.split(call.face()?, end, call.values[0]);
        let result = self.branch(split.nonempty, |it| it.whnf(pick(split)), |it| it.terms.bottom());
        Some(self.after(&call.values, result))
    }

    /// `Just` the element at an index, if there is one.
    pub(super) fn at_position_of(
        &mut self,
        model: Model,
        index: Term,
        value: Term,
    ) -> Option<Term> {
        let (size, zero) = (self.size(model, value)?, self.logic.constant(0));
        let [position, count] = [index, size].map(|it| self.number(it, self.int()));
        let inside = [(zero, Relation::AT_MOST, position), (position, Relation::LESS, count)]
            .map(|(left, relation, right)| self.logic.compare(left, relation, right));
        let inside = self.logic.all(&inside);
        let (inside, contents) = (self.boolean(inside), self.contents(model, value));
        let element = self.operation(Operation::Index, &[contents, index]);
        let result = self.just_if(inside, element);
        Some(self.after(&[index, size], result))
    }

    pub(super) fn pair(&mut self, first: Term, second: Term) -> Term {
        self.terms.con(Con { family: self.builtins.pair, index: 0 }, &[first, second])
    }

    /// The matcher of one of `Seq`'s synonyms. It takes a value, and what to do if that matches
    /// and if it does not. With no end it is that of `Empty`.
    pub(super) fn match_synonym(&mut self, call: &Call, end: Option<End>) -> Option<Term> {
        let &[value, success, failure] = &call.values[..] else { return None };
        let split = self.split(call.face()?, end.unwrap_or(End::Front), value);
        let void = self.terms.make(Node::Erased);
        let (matches, fields) = match end {
            None => (!split.nonempty, vec![void]),
            Some(End::Front) => (split.nonempty, vec![split.element, split.rest]),
            Some(End::Back) => (split.nonempty, vec![split.rest, split.element]),
        };
        let outcome =
            self.branch(matches, |it| it.call(success, &fields), |it| it.call(failure, &[void]));
        Some(self.after(&[value], outcome))
    }

    /// Whether the second argument starts with the first, whose length must be plain, and its rest.
    fn after_prefix(&mut self, call: &Call) -> Option<(Term, Term)> {
        let (model, &[prefix, value]) = (call.model()?, &call.values[..]) else { return None };
        let wanted = self.contents(model, prefix);
        let (wanted, mut list) = (self.spine(wanted)?, self.contents(model, value));
        let mut tests = Vec::new();
        for element in wanted {
            let first = self.field(list, self.cons(), 0);
            let [own, element] = [first, element].map(|it| self.number(it, Sort::Char));
            let passes =
                [self.is(list, self.cons()), self.logic.compare(own, Relation::EQUAL, element)];
            tests.push((list, self.logic.all(&passes)));
            list = self.field(list, self.cons(), 1);
        }
        let [no, yes] = [Formula::FALSE, Formula::TRUE].map(|truth| self.boolean(truth));
        // A lazy string is not evaluated for an empty prefix.
        let forced = if model.is_lazy() && tests.is_empty() { 1 } else { 2 };
        let result = tests.into_iter().rfold(yes, |rest, (cell, passes)| {
            let result = self.choose(passes, rest, no);
            self.after(&[cell], result)
        });
        Some((self.after(&call.values[..forced], result), self.holding(model, list)))
    }

    pub(super) fn is_prefix(&mut self, call: &Call) -> Option<Term> {
        self.after_prefix(call).map(|it| it.0)
    }

    pub(super) fn strip_prefix(&mut self, call: &Call) -> Option<Term> {
        let (starts, rest) = self.after_prefix(call)?;
        Some(self.just_if(starts, rest))
    }

    /// `Just` the value if the test is `True`, and otherwise `Nothing`.
    pub(super) fn just_if(&mut self, test: Term, value: Term) -> Term {
        let family = self.builtins.maybe;
        let just = self.terms.con(Con { family, index: 1 }, &[value]);
        let nothing = self.terms.con(Con { family, index: 0 }, &[]);
        let holds = self.is_true(test);
        let result = self.choose(holds, just, nothing);
        self.after(&[test], result)
    }
}

impl Face {
    fn gives_bytes(self) -> bool {
        self.elements == Elements::Recoded(Recoding::FromByte)
    }
}
