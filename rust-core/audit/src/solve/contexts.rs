//! Which calls of a function share one run of it.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::accounts::{Grade, Holder};
use super::{Fixpoint, Progress, Task};
use crate::domain::{Cut, Reader, Shape, Value};
use crate::machine::Call;
use crate::program::{CodeId, Expr, Test};

/// Recursive calls that get a context of their own, and how many if they count down to an end.
const UNROLLED: usize = 2;
const COUNTDOWN: usize = 10;
/// Calls of a function within itself, with other functions as arguments each time.
const MAX_RELATIVES: usize = 10;
/// How far back such calls are looked for. A longer cycle ends when its functions get too many contexts.
const MAX_ANCESTORS: usize = 200;
const KIN_DEPTH: u32 = 1;
/// The contexts that each sort of [`Crowd`] may have.
const MAX_AKIN: u32 = 4;
const MAX_ALIKE: u32 = 40;
const MAX_CONTEXTS: u32 = 400;

/// Calls of one function that are merged once there are too many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Crowd {
    /// Their arguments look the same, to [`KIN_DEPTH`].
    Akin(u64),
    /// Their arguments have the same functions. They work for one owner, since what is merged for
    /// many would hold the cells of them all, and grow with the program.
    Alike(u64, CodeId),
    All,
}

impl Fixpoint<'_> {
    /// The numbers that a function mentions, and their neighbours: a loop is likely to stop at one.
    pub(super) fn thresholds(&mut self, code: CodeId) -> Rc<[i128]> {
        let program = self.program;
        let find = || {
            let mut numbers = vec![0];
            if let Some(function) = program.function(code) {
                program.walk(function.body, |expr| match expr {
                    Expr::Number(number) => numbers.push(*number),
                    Expr::Case(case) => numbers.extend(case.alternatives.iter().filter_map(|it| {
                        if let Test::Number(number) = it.test { Some(number) } else { None }
                    })),
                    _ => {}
                });
            }
            let near = numbers.into_iter().take(8).flat_map(|it| [it - 1, it, it + 1]);
            near.collect::<BTreeSet<_>>().into_iter().collect()
        };
        self.thresholds.entry(code).or_insert_with(find).clone()
    }

    /// The context that serves a call, and whether it is new.
    pub(super) fn context(&mut self, call: Call) -> (Reader, bool) {
        let Call { code, mut arguments, origins, owner, sites } = call;
        let inherited = self.running.and_then(|it| self.tasks[it as usize].owner);
        let owner =
            if self.program.is_own(code) { code } else { owner.or(inherited).unwrap_or(code) };
        arguments.iter_mut().for_each(|it| *it = self.values.cut(*it, Cut::Argument(owner)));
        let likeness = self.likeness(&arguments);
        let exists = |it: &Self, arguments: &[Value]| {
            it.tasks.contains_key(&Task::Call(code, arguments.into()))
        };
        let grade = self.accounts.grade((code, owner));
        if grade > Grade::Fine && !exists(self, &arguments) {
            arguments = self.merge((code, owner), grade, &arguments);
        } else if !exists(self, &arguments)
            && let Some(relative) = self.relative(code, likeness, &arguments)
        {
            arguments = self.widen_all(code, &relative, &arguments);
        }
        let kin = Crowd::Akin(self.kinship(owner, &arguments));
        let alike = Crowd::Alike(likeness, owner);
        for (crowd, limit) in [(kin, MAX_AKIN), (alike, MAX_ALIKE), (Crowd::All, MAX_CONTEXTS)] {
            let key = (code, crowd);
            // A library's function has as many likenesses as the program has uses of it.
            if grade > Grade::Fine
                || exists(self, &arguments)
                || (crowd == Crowd::All && !self.program.is_own(code))
            {
                break;
            }
            let (count, merged) = self.crowds.remove(&key).unwrap_or_default();
            if count > limit {
                arguments = self.widen_all(code, &merged, &arguments);
            }
            self.crowds.insert(key, (count + 1, arguments.clone()));
        }
        let (parent, owner) = (self.running, Some(owner));
        self.add(Task::Call(code, arguments.into()), || Progress {
            parent,
            sites,
            origins,
            likeness,
            owner,
            ..Progress::default()
        })
    }

    /// The context to run in place of this one, if its function has come to have only one.
    pub(super) fn forward(
        &mut self,
        task: Reader,
        holder: Holder,
        grade: Grade,
        arguments: &[Value],
    ) -> Option<(Reader, bool)> {
        self.tasks[task as usize].forwards_to = None;
        let merged = (grade > Grade::Fine).then(|| self.merge(holder, grade, arguments))?;
        let Progress { ref origins, likeness, owner, .. } = self.tasks[task as usize];
        let progress = Progress {
            parent: Some(task),
            origins: origins.clone(),
            likeness,
            owner,
            ..Progress::default()
        };
        let wider = self.add(Task::Call(holder.0, merged.into()), || progress);
        let mut onwards =
            std::iter::successors(Some(wider.0), |&it| self.tasks[it as usize].forwards_to);
        // Some context of a circle must really be run.
        if onwards.any(|it| it == task) {
            return None;
        }
        self.tasks[task as usize].forwards_to = Some(wider.0);
        Some(wider)
    }

    /// The arguments of a function's one context, once they cover these.
    fn merge(&mut self, holder: Holder, grade: Grade, arguments: &[Value]) -> Vec<Value> {
        let mut all: Vec<_> =
            arguments.iter().map(|&it| self.coarsen(it, Cut::Argument(holder.1), grade)).collect();
        if let Some((_, earlier)) = self.merged.remove(&holder).filter(|it| it.0 == grade) {
            all = self.widen_all(holder.0, &earlier, &all);
        }
        self.merged.insert(holder, (grade, all.clone()));
        all
    }

    pub(super) fn coarsen(&mut self, value: Value, cut: Cut, grade: Grade) -> Value {
        match grade {
            Grade::Fine => value,
            Grade::Merged => self.values.flatten(value, cut),
            Grade::Shallow => self.values.truncate(value, 1),
            Grade::Blunt => self.values.truncate(value, 0),
        }
    }

    fn widen_all(&mut self, code: CodeId, old: &[Value], new: &[Value]) -> Vec<Value> {
        let thresholds = self.thresholds(code);
        old.iter().zip(new).map(|it| self.values.widen(*it.0, *it.1, &thresholds)).collect()
    }

    fn kinship(&self, owner: CodeId, arguments: &[Value]) -> u64 {
        let mut digest = FxBuildHasher.build_hasher();
        owner.hash(&mut digest);
        arguments.iter().for_each(|&it| self.sketch(it, KIN_DEPTH, &mut digest));
        digest.finish()
    }

    /// All but the ranges of its numbers and lengths.
    fn sketch(&self, value: Value, depth: u32, digest: &mut impl Hasher) {
        let shape = self.values.outline(value);
        std::mem::discriminant(shape).hash(digest);
        match shape {
            Shape::Terms(terms) => terms.iter().for_each(|it| it.code.hash(digest)),
            Shape::List(list) if list.shortest == list.longest => {
                (list.longest, list.literal).hash(digest)
            }
            Shape::List(list) => (list.shortest == 0).hash(digest),
            Shape::Number(range) => range.only().hash(digest),
            _ => {}
        }
        if depth > 0 {
            shape.parts().for_each(|it| self.sketch(it, depth - 1, digest));
        }
    }

    fn likeness(&self, arguments: &[Value]) -> u64 {
        let codes = |value: &Value| match self.values.outline(*value) {
            Shape::Terms(terms) => terms
                .iter()
                .map(|it| it.code)
                .filter(|&it| self.program.constructor(it).is_none())
                .collect(),
            _ => Vec::new(),
        };
        FxBuildHasher.hash_one(arguments.iter().map(codes).collect::<Vec<_>>())
    }

    /// The arguments of the context that a recursive call must be merged with, if it is time for that.
    fn relative(&self, code: CodeId, likeness: u64, arguments: &[Value]) -> Option<Rc<[Value]>> {
        let relatives =
            self.ancestors().take(MAX_ANCESTORS).filter_map(|(task, progress)| match task {
                Task::Call(other, given) if *other == code => Some((given, progress.likeness)),
                _ => None,
            });
        let relatives: Vec<_> = relatives.take(MAX_RELATIVES + COUNTDOWN).collect();
        let alike: Vec<_> = relatives.iter().filter(|it| it.1 == likeness).map(|it| it.0).collect();
        let Some(&nearest) = alike.first() else {
            return (relatives.len() >= MAX_RELATIVES).then(|| relatives[0].0.clone());
        };
        let size = |value: &Value| match self.values.outline(*value) {
            Shape::List(list) if list.shortest == list.longest => Some(list.longest.into()),
            Shape::Number(range) => range.only(),
            _ => None,
        };
        let counts_down = nearest.iter().zip(arguments).any(|(before, now)| {
            matches!((size(before), size(now)), (Some(before), Some(now)) if 0 <= now && now < before && before < COUNTDOWN as i128)
        });
        (alike.len() >= if counts_down { COUNTDOWN } else { UNROLLED }).then(|| nearest.clone())
    }
}
