//! Makes arguments at random, and changes those that got somewhere.

use fastrand::Rng;

use crate::map::Literals;
use crate::term::{Form, Term};
use crate::universe::{IMPOSSIBLE, Kind, MakerId, Root, SortId, Universe};

pub const MAX_SIZE: usize = 300;
const CHARACTERS: &str = "aab  001\n9-.,A:\"\\/\t_(";
const RARE_CHARACTERS: [u32; 7] = [0, 13, 127, 233, 255, 0x3BB, 0x10FFFF];
const EDGES: [i128; 10] = [8, 16, 64, 100, 127, 255, 1000, 65535, 0x10FFFF, (1 << 31) - 1];
const FLOATS: [f64; 9] =
    [0.5, -0.5, 0.1, 1e-9, 1e9, 1e30, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

pub struct Generator<'g> {
    pub universe: &'g Universe,
    pub literals: &'g Literals,
    pub random: Rng,
    /// Large numbers have made too many calls run out of time.
    pub is_wary: bool,
    /// The lists and numbers made so far for one call.
    pub made: Vec<Term>,
}

fn may_be_key(term: &Term) -> bool {
    matches!(term.form, Form::List | Form::Whole(_))
}

impl Generator<'_> {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    /// The earlier, the likelier.
    pub fn early<'i, T>(&mut self, items: &'i [T]) -> Option<&'i T> {
        let reach = [4, 16, 64, usize::MAX][self.random.usize(..4)].min(items.len());
        items.get(self.random.usize(..reach.max(1)))
    }

    fn whole(&mut self, low: i128, high: i128) -> i128 {
        let near = [0, 0, 0, 1, -1][self.random.usize(..5)];
        let literal = self.early(&self.literals.numbers).copied();
        let number = match (self.random.u32(..32), literal) {
            (0..10, Some(literal)) => {
                if self.one_in(8) {
                    near - literal
                } else {
                    literal + near
                }
            }
            (10, _) => [low, high, high.min(i64::MAX.into()), low.max(i64::MIN.into())]
                [self.random.usize(..4)],
            (11, _) => EDGES[self.random.usize(..EDGES.len())] + near,
            (12..16, _) => self.random.i128(-20..100),
            _ => [0, 0, 1, 1, 2, 3, -1, 4, 5, -2][self.random.usize(..10)],
        };
        if self.is_wary && number.abs() > 5000 { number % 7 } else { number }.clamp(low, high)
    }

    fn character(&mut self) -> u32 {
        let literal = self.early(&self.literals.characters).copied();
        match (self.random.u32(..16), literal) {
            (0..7, Some(literal)) => literal,
            (7, _) => RARE_CHARACTERS[self.random.usize(..RARE_CHARACTERS.len())],
            (8, _) => self.random.u32(32..127),
            _ => CHARACTERS.as_bytes()[self.random.usize(..CHARACTERS.len())].into(),
        }
    }

    /// A piece of a string: a literal, a numeral, or a character.
    fn piece(&mut self) -> Vec<u32> {
        let literal = self.early(&self.literals.texts);
        match (self.random.u32(..12), literal) {
            (0..5, Some(literal)) => literal.clone(),
            (5, _) => self
                .whole(i64::MIN.into(), i64::MAX.into())
                .to_string()
                .bytes()
                .map(u32::from)
                .collect(),
            _ => vec![self.character()],
        }
    }

    /// Some more elements for a list.
    fn elements(&mut self, sort: SortId, size: usize) -> Vec<Term> {
        match self.universe.sorts[sort].kind {
            _ if self.universe.sorts[sort].cost == IMPOSSIBLE => Vec::new(),
            Kind::Character => {
                self.piece().into_iter().map(|it| Term::leaf(sort, Form::Character(it))).collect()
            }
            Kind::Whole(_, 0, 255) if self.one_in(3) => self
                .piece()
                .into_iter()
                .map(|it| Term::leaf(sort, Form::Whole((it % 256).into())))
                .collect(),
            _ => vec![self.term(sort, size)],
        }
    }

    /// Code often looks for one argument in another, which chance alone would seldom put there.
    fn term(&mut self, sort: SortId, size: usize) -> Term {
        let earlier: Vec<_> = self.made.iter().filter(|it| it.sort == sort).collect();
        if let Some(earlier) = self.random.choice(earlier).filter(|_| self.random.u32(..3) == 0) {
            return earlier.clone();
        }
        let term = self.fresh(sort, size);
        if may_be_key(&term) {
            self.made.push(term.clone());
        }
        term
    }

    fn fresh(&mut self, sort: SortId, size: usize) -> Term {
        let form = match &self.universe.sorts[sort].kind {
            &Kind::Whole(_, low, high) => Form::Whole(self.whole(low, high)),
            Kind::Floating(_) => Form::Floating(f64::to_bits(match self.random.u32(..8) {
                0 => FLOATS[self.random.usize(..if self.is_wary { 4 } else { FLOATS.len() })],
                1 => self.whole(-1000, 1000) as f64 / 4.0,
                _ => self.whole(-1 << 24, 1 << 24) as f64,
            })),
            &Kind::Ratio(_, is_signed) => {
                let below = if self.one_in(4) { self.random.i64(1..5) } else { 1 };
                Form::Ratio(self.whole(if is_signed { -127 } else { 0 }, 127) as i64, below)
            }
            Kind::Character => Form::Character(self.character()),
            &Kind::List(element) => {
                let count = [0, 1, 1, 1, 2, 2, 3, 4][self.random.usize(..8)].min(size);
                let parts = (0..count)
                    .flat_map(|_| self.elements(element, size * 2 / (count + 2)))
                    .collect();
                return Term { sort, form: Form::List, parts };
            }
            Kind::Made(makers) => {
                let most = self.universe.sorts[sort].cost + size as u32;
                let within = makers.partition_point(|&it| self.universe.cost(it) <= most);
                let maker = if size == 0 { makers[0] } else { makers[self.random.usize(..within)] };
                let count = self.universe.makers[maker].parameters.len();
                let made = self.applied(maker, size.saturating_sub(1) * 2 / (count + 1).max(2));
                // What a smart constructor gives has a sort of its own, and is changed within that.
                return Term { sort, ..made };
            }
        };
        Term::leaf(sort, form)
    }

    fn applied(&mut self, maker: MakerId, size: usize) -> Term {
        let made = &self.universe.makers[maker];
        let parts = made.parameters.iter().map(|&it| self.term(it, size)).collect();
        Term { sort: made.result, form: Form::Made(maker), parts }
    }

    pub fn call(&mut self, root: &Root, size: usize) -> Term {
        self.made.clear();
        let call = self.applied(root.maker, size);
        let Some(&(user, position)) = root.users.get(self.random.usize(..=root.users.len())) else {
            return call;
        };
        let mut whole = self.applied(user, size);
        whole.parts[position] = call;
        whole
    }

    /// A call with a few changes. Some take a part of the other call.
    pub fn changed(&mut self, call: &Term, other: &Term, root: &Root) -> Term {
        self.made = call.all().into_iter().filter(|it| may_be_key(it)).cloned().collect();
        let mut call = call.clone();
        for _ in 0..[1, 1, 1, 2, 2, 4][self.random.usize(..6)] {
            let mut all: Vec<_> = call.all().into_iter().enumerate().skip(1).collect();
            // The call of the entry point stays, also under a function that uses its result.
            all.retain(|(_, it)| {
                it.form != Form::Made(root.maker)
                    || !call.parts.iter().any(|part| std::ptr::eq(part, *it))
            });
            if !self.one_in(4) && all.iter().any(|it| it.1.form == Form::List) {
                all.retain(|it| !matches!(it.1.form, Form::Character(_)));
            }
            let Some(&(position, part)) = self.random.choice(&all) else { break };
            // A call may give a list or a number, and cannot be changed as one.
            let is_made = |it: &Term| matches!(it.form, Form::Made(_));
            let mut alike = if self.one_in(2) { &call } else { other }.all();
            alike.retain(|it| it.sort == part.sort && is_made(it) == is_made(part));
            let alike = self.random.choice(alike).unwrap_or(part);
            let new = self.change(part, alike);
            call.replace(position, new);
        }
        call
    }

    fn change(&mut self, term: &Term, alike: &Term) -> Term {
        let mut new = term.clone();
        match (&self.universe.sorts[term.sort].kind, self.random.u32(..10)) {
            (_, 0) => return alike.clone(),
            (&Kind::List(element), 2..) => self.change_list(&mut new.parts, element, &alike.parts),
            (&Kind::Whole(_, low, high), 1..5) => {
                if let Form::Whole(it) = &mut new.form {
                    *it =
                        [*it + 1, *it - 1, *it + self.random.i128(-16..16), -*it, *it * 2, *it / 2]
                            [self.random.usize(..6)]
                        .clamp(low, high);
                }
            }
            // Another constructor, around this value or with its fields.
            (Kind::Made(makers), 1..6) => {
                let maker = makers[self.random.usize(..makers.len())];
                new = Term { sort: term.sort, ..self.applied(maker, 2) };
                let kept = if self.one_in(2) { std::slice::from_ref(term) } else { &term.parts };
                for old in kept {
                    let parts = new.all().into_iter().enumerate().skip(1);
                    let fitting: Vec<_> =
                        parts.filter(|it| it.1.sort == old.sort).map(|it| it.0).collect();
                    if let Some(position) = self.random.choice(fitting) {
                        new.replace(position, old.clone());
                    }
                }
            }
            _ => {
                let size = self.random.usize(1..8);
                new = self.term(term.sort, size);
            }
        }
        new
    }

    fn change_list(&mut self, parts: &mut Vec<Term>, element: SortId, alike: &[Term]) {
        let at = if self.one_in(3) { parts.len() } else { self.random.usize(..=parts.len()) };
        let end = self.random.usize(at..=parts.len());
        let is_digit = |it: &usize| matches!(parts[*it].form, Form::Character(48..58));
        let digit = self.random.choice(Vec::from_iter((0..parts.len()).filter(is_digit)));
        let (removed, added) = match self.random.u32(..14) {
            // A numeral is read in a library, where no branch shows that it grows.
            6 | 7 if digit.is_some() => {
                let at = digit.unwrap_or(at);
                let numeral = self.whole(0, i64::MAX.into())
                    * 10_i128.pow(self.random.u32(..2) * self.random.u32(..12));
                let character = |it: u8| Term::leaf(element, Form::Character(it.into()));
                (at..at + 1, numeral.to_string().bytes().map(character).collect())
            }
            0 => (at..end, Vec::new()),
            1 => (at..parts.len().min(at + 1), Vec::new()),
            2 => (at..at, parts[at..end].to_vec()),
            3 => (at..at, alike[self.random.usize(..=alike.len())..].to_vec()),
            4 => (at..end, self.elements(element, 3)),
            // A length may be what is tested.
            5 => {
                let wanted = self.whole(0, 70) as usize;
                let more = if self.one_in(2) {
                    self.elements(element, 1)
                } else {
                    parts[at.saturating_sub(1)..at].to_vec()
                };
                (
                    at..at,
                    more.into_iter()
                        .cycle()
                        .take(wanted.checked_sub(parts.len()).unwrap_or(wanted))
                        .collect(),
                )
            }
            _ => (at..at, self.elements(element, 4)),
        };
        parts.splice(removed, added);
    }
}
