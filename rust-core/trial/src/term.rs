//! Calls and their arguments, and the smaller ones that each could be replaced by.

use crate::universe::{Kind, MakerId, SortId, Universe};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Whole(i128),
    /// The bits of a `Double`.
    Floating(u64),
    Ratio(i64, i64),
    Character(u32),
    List,
    Made(MakerId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub sort: SortId,
    pub form: Form,
    /// Elements or arguments.
    pub parts: Vec<Term>,
}

impl Term {
    pub fn leaf(sort: SortId, form: Form) -> Self {
        Self { sort, form, parts: Vec::new() }
    }

    pub fn simplest(universe: &Universe, sort: SortId) -> Self {
        let form = match &universe.sorts[sort].kind {
            Kind::Whole(..) => Form::Whole(0),
            Kind::Floating(_) => Form::Floating(0),
            Kind::Ratio(..) => Form::Ratio(0, 1),
            Kind::Character => Form::Character('a'.into()),
            Kind::List(_) => Form::List,
            Kind::Made(makers) => return Self { sort, ..Self::simplest_call(universe, makers[0]) },
        };
        Self::leaf(sort, form)
    }

    pub fn simplest_call(universe: &Universe, maker: MakerId) -> Self {
        let made = &universe.makers[maker];
        let parts = made.parameters.iter().map(|&it| Self::simplest(universe, it)).collect();
        Self { sort: made.result, form: Form::Made(maker), parts }
    }

    pub fn size(&self) -> usize {
        1 + self.parts.iter().map(Self::size).sum::<usize>()
    }

    /// Shrinking makes this smaller, so it ends.
    pub fn weight(&self) -> (usize, u128) {
        let own = match self.form {
            Form::Whole(it) => it.unsigned_abs() * 2 + u128::from(it < 0),
            Form::Floating(bits) => {
                let it = f64::from_bits(bits);
                if it.fract() == 0.0 && it.abs() < 1e9 {
                    it.abs() as u128 * 2 + u128::from(it < 0.0)
                } else {
                    1 << 40
                }
            }
            Form::Ratio(above, below) => u128::from(above.unsigned_abs()) * 2 + below as u128,
            Form::Character(97) | Form::List | Form::Made(_) => 0,
            Form::Character(32 | 48) => 1,
            Form::Character(digit @ 49..58) => u128::from(digit - 47),
            Form::Character(33..127) => 11,
            Form::Character(_) => 12,
        };
        self.parts.iter().map(Self::weight).fold((1, own), |sum, it| (sum.0 + it.0, sum.1 + it.1))
    }

    /// Itself and all that is in it, in the order in which they are written.
    pub fn all(&self) -> Vec<&Term> {
        let (mut all, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            all.push(term);
            pending.extend(term.parts.iter().rev());
        }
        all
    }

    /// Replaces the term at a position in [`Self::all`].
    pub fn replace(&mut self, position: usize, new: Term) {
        let mut pending = vec![self];
        for _ in 0..position {
            let term = pending.pop().expect("the position is in the term");
            pending.extend(term.parts.iter_mut().rev());
        }
        *pending.pop().expect("the position is in the term") = new;
    }

    pub fn export(&self, universe: &Universe) -> Option<usize> {
        if let Form::Made(maker) = self.form { universe.makers[maker].export } else { None }
    }

    /// Smaller calls, the boldest first. A call among the arguments may crash by itself.
    pub fn smaller(&self, universe: &Universe) -> Vec<Term> {
        let (parts, weight) = (self.all(), self.weight());
        let calls = parts[1..].iter().copied().filter(|it| it.export(universe).is_some());
        let mut all: Vec<_> = calls.cloned().collect();
        for (position, part) in parts.iter().enumerate().skip(1) {
            for replacement in part.replacements(universe) {
                let mut call = self.clone();
                call.replace(position, replacement);
                all.push(call);
            }
        }
        all.retain(|it| it.weight() < weight);
        all
    }

    fn replacements(&self, universe: &Universe) -> Vec<Term> {
        let mut all = vec![Self::simplest(universe, self.sort)];
        let leaf = |form| Self::leaf(self.sort, form);
        match (&self.form, &universe.sorts[self.sort].kind) {
            (&Form::Whole(it), &Kind::Whole(_, low, high)) => {
                let nearer =
                    std::iter::successors(Some(it / 2), |&step| (step != 0).then_some(step / 2));
                let values = [1, -1, 2, -it]
                    .into_iter()
                    .chain(nearer.map(|step| it - step))
                    .chain([it - it.signum()]);
                all.extend(
                    values.filter(|it| (low..=high).contains(it)).map(|it| leaf(Form::Whole(it))),
                );
            }
            (&Form::Floating(bits), _) => {
                let it = f64::from_bits(bits);
                all.extend(
                    [1.0, -1.0, it.trunc(), (it / 2.0).trunc()]
                        .map(|it| leaf(Form::Floating(f64::to_bits(it)))),
                );
            }
            (&Form::Ratio(above, below), _) => {
                all.extend(
                    [Form::Ratio(1, 1), Form::Ratio(above, 1), Form::Ratio(above / 2, below)]
                        .map(leaf),
                );
            }
            (Form::Character(_), _) => {
                all.extend([32, 48, 49, 50].map(|it| leaf(Form::Character(it))))
            }
            (Form::List, _) => {
                let count = self.parts.len();
                for width in [count / 2, 2, 1].into_iter().filter(|&it| 0 < it && it < count) {
                    for start in (0..=count - width).step_by(if width > 2 { width } else { 1 }) {
                        let parts = [&self.parts[..start], &self.parts[start + width..]].concat();
                        all.push(Self { parts, ..leaf(Form::List) });
                    }
                }
            }
            (_, Kind::Made(makers)) => {
                all.extend(
                    self.all().into_iter().skip(1).filter(|it| it.sort == self.sort).cloned(),
                );
                let made = |&it| Self { sort: self.sort, ..Self::simplest_call(universe, it) };
                all.extend(makers.iter().skip(1).take(4).map(made));
            }
            _ => {}
        }
        all
    }
}
