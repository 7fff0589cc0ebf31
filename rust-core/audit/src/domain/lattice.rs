//! Union and intersection of sets of values.

use std::rc::Rc;

use super::{ENDLESS, List, Shape, Term, Value, Values};

/// A lower bound on a length that keeps falling stops here first: a pair of elements is often matched.
const SHORT: u32 = 2;
const MAX_FUNCTIONS: usize = 40;

/// Where a growing number may stop, in order; or none, for the plain union.
type Thresholds<'t> = Option<&'t [i128]>;

impl Values<'_> {
    pub fn join(&mut self, a: Value, b: Value) -> Value {
        self.combine(a, b, None)
    }

    /// Covers both, and can grow only a few times more.
    pub fn widen(&mut self, old: Value, new: Value, thresholds: &[i128]) -> Value {
        self.combine(old, new, Some(thresholds))
    }

    fn combine(&mut self, old: Value, new: Value, thresholds: Thresholds) -> Value {
        if old == new || new == Value::NOTHING {
            return old;
        }
        if old == Value::NOTHING {
            return new;
        }
        let plain = match self.joins.get(&(old, new)) {
            Some(&known) => known,
            None => {
                let plain = self.combine_entries(old, new, None);
                self.joins.insert((old, new), plain);
                plain
            }
        };
        match thresholds {
            Some(_) if plain != old => self.combine_entries(old, new, thresholds),
            _ => plain,
        }
    }

    fn combine_entries(&mut self, old: Value, new: Value, thresholds: Thresholds) -> Value {
        let (a, b) = (self.entry(old).clone(), self.entry(new).clone());
        let shape = match (a.shape, b.shape) {
            (Shape::Nothing, other) | (other, Shape::Nothing) if other != Shape::Anything => other,
            (Shape::Number(a), Shape::Number(b)) => {
                Shape::Number(thresholds.map_or_else(|| a.union(&b), |it| a.widen(&b, it)))
            }
            (Shape::List(a), Shape::List(b)) => Shape::List(self.combine_lists(a, b, thresholds)),
            (Shape::Terms(a), Shape::Terms(b)) if !self.is_crowd(&a, &b) => {
                Shape::Terms(self.merge_terms(&a, &b, thresholds).into())
            }
            _ => {
                self.escape(old);
                self.escape(new);
                return Value::ANYTHING;
            }
        };
        let shape = self.make(shape);
        self.with_cells(self.outline(shape).clone(), [a.cells, b.cells].concat())
    }

    /// So many functions or dictionaries say no more than [`Value::ANYTHING`], and cost far more.
    fn is_crowd(&self, a: &[Term], b: &[Term]) -> bool {
        let is_new = |term: &&Term| a.binary_search_by_key(&term.key(), Term::key).is_err();
        let all = || a.iter().chain(b.iter().filter(is_new));
        a.len() + b.len() > MAX_FUNCTIONS
            && all().filter(|it| self.program.constructor(it.code).is_none()).count()
                > MAX_FUNCTIONS
    }

    fn combine_lists(&mut self, old: List, new: List, thresholds: Thresholds) -> List {
        let (mut shortest, mut longest) =
            (old.shortest.min(new.shortest), old.longest.max(new.longest));
        if thresholds.is_some() && shortest < old.shortest && old.shortest != ENDLESS {
            shortest = shortest.min(SHORT);
        }
        if thresholds.is_some() && longest > old.longest {
            longest = ENDLESS;
        }
        let head = self.combine(old.head, new.head, thresholds);
        let literal = old.literal.filter(|_| old.literal == new.literal);
        List {
            shortest,
            longest,
            literal,
            head,
            rest: self.combine(old.rest, new.rest, thresholds),
        }
    }

    pub(super) fn merge_terms(
        &mut self,
        old: &[Term],
        new: &[Term],
        thresholds: Thresholds,
    ) -> Vec<Term> {
        let mut all = old.to_vec();
        self.steps += all.len() as u64 / 8;
        for term in new {
            match all.binary_search_by_key(&term.key(), Term::key) {
                Err(at) => all.insert(at, term.clone()),
                Ok(at) if all[at] == *term => {}
                Ok(at) => {
                    let pairs = all[at].arguments.iter().zip(term.arguments.iter());
                    all[at].arguments =
                        pairs.map(|it| self.combine(*it.0, *it.1, thresholds)).collect();
                }
            }
        }
        all
    }

    /// Of a value that is in both. Either one would be a sound answer, and is given where that is simplest.
    pub fn meet(&mut self, known: Value, more: Value) -> Value {
        if known == Value::ANYTHING {
            return more;
        }
        if known == more || more == Value::ANYTHING || !self.entry(more).cells.is_empty() {
            return known;
        }
        let shape = match (self.shape_if_defined(known), self.outline(more).clone()) {
            (Shape::Nothing, _) | (_, Shape::Nothing) => Shape::Nothing,
            (Shape::Anything, shape) => shape,
            (Shape::Number(a), Shape::Number(b)) => Shape::Number(a.intersect(&b)),
            (Shape::List(a), Shape::List(b)) => Shape::List(List {
                shortest: a.shortest.max(b.shortest),
                longest: a.longest.min(b.longest),
                head: self.meet(a.head, b.head),
                rest: self.meet(a.rest, b.rest),
                literal: a.literal,
            }),
            (Shape::Terms(a), Shape::Terms(b)) => {
                let common = a.iter().filter_map(|term| {
                    let other = b.iter().find(|it| it.key() == term.key())?;
                    let pairs = term.arguments.iter().zip(other.arguments.iter());
                    let arguments: Rc<[_]> = pairs.map(|it| self.meet(*it.0, *it.1)).collect();
                    Some(Term { code: term.code, arguments })
                });
                Shape::Terms(common.collect())
            }
            _ => return known,
        };
        let both = self.make(shape);
        self.arm(both, &self.latent(known))
    }
}
