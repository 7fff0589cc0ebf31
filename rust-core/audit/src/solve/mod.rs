//! The least fixpoint: what each function returns for each set of arguments that it is called with.
//!
//! Everything starts at "nothing gets here". A function is run once for each distinct set of arguments,
//! its *context*, and again whenever something that it read has grown. Contexts are merged only to
//! stay finite: along a recursion, and when one function has too many.

mod accounts;
mod contexts;

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::domain::{Cut, List, Reader, Shape, Store, Term, Value, Values};
use crate::machine::{self, Activation, Call, Effort, Origin, Return, Solver};
use crate::program::{Basics, CodeId, Expr, Kind, PlaceId, Program, SiteId, Test};
use accounts::{Accounts, Grade, Holder};
use contexts::Crowd;

/// How often a result grows by plain union before it widens.
const PATIENCE: u32 = 3;
/// Results with more constructors than this are not told apart.
const MAX_CASES: usize = 4;
/// New contexts that are solved inside each other, rather than put on the queue.
const MAX_NESTING: u32 = 60;

/// How a place that can throw was reached.
#[derive(Clone)]
pub struct Blame {
    pub cause: Origin,
    /// The position of the root that was being followed.
    pub root: usize,
    /// From there to the place.
    pub sites: Vec<SiteId>,
}

/// For a caller that wants a quick answer about a few places. The solution says nothing of any other.
pub struct Limit {
    /// When these are spent the work ends, and all the places count as throwing.
    pub steps: u64,
    /// It also ends once all of these are reached, which counts as throwing even in a lazy value.
    pub watched: Vec<PlaceId>,
}

pub struct Solution {
    pub throws: FxHashMap<PlaceId, Blame>,
    /// The places that are reached other than in an argument that may never be evaluated.
    pub demanded: FxHashSet<PlaceId>,
    /// For each code, whether it is ever run.
    pub entered: Vec<bool>,
    pub steps: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Task {
    Call(CodeId, Rc<[Value]>),
    /// See Note [Anything has escaped].
    Escape(Value),
    Pour(Value, Store),
}

/// What tells results apart, if anything does: a constructor, or for a list whether it is empty. A
/// type's only constructor says nothing, so there it is some field's position and constructor.
type Case = Option<(usize, usize)>;

#[derive(Default)]
struct Progress {
    /// The task that first needed this one, and the sites from there, innermost first.
    parent: Option<Reader>,
    sites: Vec<SiteId>,
    origins: Vec<Origin>,
    /// A digest of the functions among its arguments.
    likeness: u64,
    owner: Option<CodeId>,
    cases: Vec<Case>,
    returns: Rc<[Return]>,
    growths: u32,
    is_frugal: bool,
    /// The wider context that is run in its stead.
    forwards_to: Option<Reader>,
    /// Unseen code calls it.
    escapes: bool,
    readers: IndexSet<Reader, FxBuildHasher>,
    /// If it follows a value, the terms that it has sent on.
    sent: Rc<[Term]>,
}

struct Fixpoint<'p> {
    program: &'p Program,
    basics: Basics,
    values: Values<'p>,
    tasks: IndexMap<Task, Progress, FxBuildHasher>,
    queue: BTreeSet<Reader>,
    root: usize,
    running: Option<Reader>,
    nesting: u32,
    /// The contexts of each crowd so far, and the arguments of the merged one.
    crowds: FxHashMap<(CodeId, Crowd), (u32, Vec<Value>)>,
    thresholds: FxHashMap<CodeId, Rc<[i128]>>,
    accounts: Accounts<'p>,
    limit: Option<Limit>,
    /// The arguments of the one context of a function that is no longer [`Grade::Fine`].
    merged: FxHashMap<Holder, (Grade, Vec<Value>)>,
    /// How each place was first reached, whether or not it throws.
    blames: FxHashMap<PlaceId, Blame>,
    solution: Solution,
}

/// Follows all that unseen code can do with the roots.
pub fn solve(
    program: &Program,
    basics: Basics,
    roots: &[CodeId],
    limit: Option<Limit>,
) -> Solution {
    let is_limited = limit.is_some();
    let (tasks, queue, running, nesting, crowds, thresholds, throws) = Default::default();
    let solution = Solution {
        throws,
        demanded: FxHashSet::default(),
        entered: vec![false; program.code_count()],
        steps: 0,
    };
    let values = Values::new(program);
    let mut it = Fixpoint {
        program,
        basics,
        values,
        tasks,
        queue,
        root: 0,
        running,
        nesting,
        crowds,
        thresholds,
        accounts: Accounts::new(program),
        limit,
        merged: FxHashMap::default(),
        blames: FxHashMap::default(),
        solution,
    };
    for (position, &root) in roots.iter().enumerate() {
        it.root = position;
        it.hand_out(&Term { code: root, arguments: [].into() });
        it.collect(None);
        it.settle(0);
    }
    if it.steps_left() == Some(0) {
        for place in it.limit.take().into_iter().flat_map(|it| it.watched) {
            it.reaches(place, Origin::Budget, &mut std::iter::empty());
        }
    }
    // Work that was cut short may not have come to what triggers a place.
    if is_limited {
        it.solution.throws = it.blames;
    }
    Solution { steps: it.values.steps, ..it.solution }
}

impl<'p> Solver<'p> for Fixpoint<'p> {
    fn values(&mut self) -> &mut Values<'p> {
        &mut self.values
    }

    fn call(&mut self, call: Call) -> Rc<[Return]> {
        let context = self.context(call);
        self.read(context)
    }

    fn enters(&mut self, code: CodeId) {
        self.solution.entered[code.index()] = true;
    }

    fn demands(&mut self, place: PlaceId) {
        self.solution.demanded.insert(place);
    }

    fn reaches(&mut self, place: PlaceId, cause: Origin, sites: &mut dyn Iterator<Item = SiteId>) {
        if self.blames.contains_key(&place) {
            return;
        }
        self.limit.iter_mut().for_each(|limit| limit.watched.retain(|&it| it != place));
        let mut sites: Vec<_> = sites.collect();
        sites.extend(self.ancestors().flat_map(|it| &it.1.sites));
        sites.reverse();
        self.blames.insert(place, Blame { cause, root: self.root, sites });
    }
}

impl Fixpoint<'_> {
    fn steps_left(&self) -> Option<u64> {
        let limit = self.limit.as_ref()?;
        Some(if limit.watched.is_empty() {
            0
        } else {
            limit.steps.saturating_sub(self.values.steps)
        })
    }

    /// The running task, the one that first needed it, and so on.
    fn ancestors(&self) -> impl Iterator<Item = (&Task, &Progress)> {
        let task = |id: Option<Reader>| self.tasks.get_index(id? as usize);
        std::iter::successors(task(self.running), move |it| task(it.1.parent))
    }

    /// Runs the tasks from this one on until none of them is waiting. The newest goes first, so that a
    /// caller sees a finished result.
    fn settle(&mut self, first: Reader) {
        while let Some(&task) = self.queue.last().filter(|&&it| it >= first)
            && self.steps_left() != Some(0)
        {
            self.queue.remove(&task);
            self.charge();
            let outer = (self.running.replace(task), self.values.read_as(task));
            match self.tasks.get_index(task as usize).expect("it was queued").0.clone() {
                Task::Call(code, arguments) => self.activate(task, code, &arguments),
                Task::Escape(value) => self.follow(task, value, None),
                Task::Pour(value, store) => self.follow(task, value, Some(store)),
            }
            self.charge();
            self.running = outer.0;
            self.values.read_as(outer.1);
            self.collect(Some(task));
        }
    }

    /// What a context returns so far. The running task is woken if that grows.
    fn read(&mut self, (context, is_new): (Reader, bool)) -> Rc<[Return]> {
        if is_new && self.nesting < MAX_NESTING {
            self.nesting += 1;
            // Those of the running task may yet be left latent.
            let triggered = self.values.swap_triggered(Vec::new());
            self.collect(self.running);
            self.settle(context);
            self.values.swap_triggered(triggered);
            self.nesting -= 1;
        }
        let progress = &mut self.tasks[context as usize];
        progress.readers.extend(self.running);
        progress.returns.clone()
    }

    fn holder(&self, task: Reader) -> Option<Holder> {
        let (Task::Call(code, _), progress) = self.tasks.get_index(task as usize)? else {
            return None;
        };
        Some((*code, progress.owner?))
    }

    fn charge(&mut self) {
        self.accounts.charge(self.running.and_then(|it| self.holder(it)), self.values.steps);
    }

    /// Queues the work that the values have come to need.
    fn collect(&mut self, parent: Option<Reader>) {
        self.queue.extend(self.values.take_woken());
        let escapes = self.values.take_escaped().into_iter().map(Task::Escape);
        let flows = self.values.take_flows().into_iter().map(|it| Task::Pour(it.0, it.1));
        for task in escapes.chain(flows) {
            self.add(task, || Progress { parent, ..Progress::default() });
        }
        for place in [self.values.swap_triggered(Vec::new()), self.values.take_released()].concat()
        {
            self.solution.throws.entry(place).or_insert_with(|| self.blames[&place].clone());
        }
    }

    fn add(&mut self, task: Task, progress: impl FnOnce() -> Progress) -> (Reader, bool) {
        let count = self.tasks.len();
        let entry = self.tasks.entry(task);
        let id = entry.index();
        entry.or_insert_with(progress);
        if id == count {
            self.queue.insert(id as Reader);
        }
        (id as Reader, id == count)
    }

    /// Sends a value on to a cell, or else to unseen code. Each of its cells is followed by a task of its
    /// own, which deals only with what is new.
    fn follow(&mut self, task: Reader, value: Value, target: Option<Store>) {
        let pieces = self.values.pieces(value);
        if pieces.len() > 1 {
            return pieces.into_iter().for_each(|it| self.values.send(it, target));
        }
        let mut shape = self.values.shape(value);
        if let Shape::Terms(terms) = &mut shape {
            let sent = std::mem::replace(&mut self.tasks[task as usize].sent, terms.clone());
            let is_old = |term: &&Term| {
                sent.binary_search_by_key(&term.key(), Term::key).is_ok_and(|it| sent[it] == **term)
            };
            *terms = terms.iter().filter(|it| !is_old(it)).cloned().collect();
        }
        match (shape, target) {
            (_, Some(store)) if self.accounts.is_overdrawn() => {
                self.values.escape(value);
                self.values.pour(Shape::Anything, store);
            }
            (shape, Some(store)) => self.values.pour(shape, store),
            (Shape::List(list), _) => {
                [list.head, list.rest].into_iter().for_each(|it| self.values.escape(it))
            }
            (Shape::Terms(terms), _) => terms.iter().for_each(|it| self.hand_out(it)),
            _ => {}
        }
    }

    /// Gives a term to unseen code.
    fn hand_out(&mut self, term: &Term) {
        let entry = &self.program[term.code];
        if !entry.is_live && !term.arguments.iter().any(|&it| self.values.is_live(it)) {
            return;
        }
        let (is_whole, mut code) = (term.arguments.len() == entry.arity, term.code);
        let fields_escape = match &entry.kind {
            Kind::Constructor(it) if is_whole && it.closed => return self.values.hand_over(term),
            Kind::Constructor(_) => is_whole,
            Kind::Instance(it) if is_whole => {
                code = it.body.unwrap_or(code);
                it.body.is_none() || self.program[code].arity < entry.arity
            }
            _ => false,
        };
        if fields_escape {
            term.arguments.iter().for_each(|&it| self.values.escape(it));
            if code == term.code {
                return;
            }
        }
        let mut arguments = if fields_escape { Vec::new() } else { term.arguments.to_vec() };
        let mut origins = vec![Origin::Nowhere; arguments.len()];
        arguments.resize(self.program[code].arity + 1, Value::ANYTHING);
        origins.resize(arguments.len(), Origin::Outside(code));
        // A library's function, such as a default method, works for what it holds.
        let owner = term.arguments.iter().rev().find_map(|&it| match self.values.outline(it) {
            Shape::Terms(terms) => Some(terms[0].code),
            _ => None,
        });
        let (context, _) =
            self.context(Call { code, arguments, origins, owner, sites: Vec::new() });
        let progress = &mut self.tasks[context as usize];
        progress.escapes = true;
        progress.returns.iter().for_each(|it| self.values.escape(it.result));
    }

    fn activate(&mut self, task: Reader, code: CodeId, arguments: &[Value]) {
        let holder = self.holder(task).expect("a call has an owner");
        let (grade, origins) =
            (self.accounts.grade(holder), self.tasks[task as usize].origins.clone());
        if let Some(wider) = self.forward(task, holder, grade, arguments) {
            let returns = self.read(wider);
            return self.record(task, holder, grade, arguments, returns.to_vec());
        }
        let returns = loop {
            let is_frugal = self.tasks[task as usize].is_frugal;
            let effort = if is_frugal { Effort::FRUGAL } else { self.accounts.effort(holder) };
            let is_affordable = !self.accounts.is_overdrawn() || !self.program.is_own(code);
            let steps_left = self.steps_left();
            let activation = Activation { code, arguments, origins: &origins, effort, steps_left };
            match is_affordable
                .then(|| machine::run(self.program, self.basics, self, &activation))
                .flatten()
            {
                Some(returns) => break returns,
                None if self.steps_left() == Some(0) => return,
                None if is_affordable && !is_frugal => self.tasks[task as usize].is_frugal = true,
                None => break self.give_up(code, arguments),
            }
        };
        self.record(task, holder, grade, arguments, returns);
    }

    /// Lets all that a function has or mentions escape, which is sound whatever it does with them.
    fn give_up(&mut self, code: CodeId, arguments: &[Value]) -> Vec<Return> {
        let program = self.program;
        arguments.iter().for_each(|&it| self.values.escape(it));
        self.enters(code);
        let (mut mentioned, mut matched) = (Vec::new(), Vec::new());
        if let Some(function) = program.function(code) {
            program.walk(function.body, |expr| match expr {
                Expr::Code(code) => mentioned.push(*code),
                Expr::Case(case) => matched.extend(case.alternatives.iter().map(|it| it.test)),
                _ => {}
            });
        }
        for code in mentioned {
            if let Kind::Throw(Some(place)) = program[code].kind {
                self.reaches(place, Origin::Budget, &mut std::iter::empty());
                self.values.trigger(place);
            }
            self.hand_out(&Term { code, arguments: [].into() });
        }
        for test in matched {
            if let Test::Constructor(code) = test
                && let Some(term) = self.values.unseen(code)
            {
                term.arguments.iter().for_each(|&it| self.values.escape(it));
            }
        }
        vec![Return { result: Value::ANYTHING, arguments: arguments.to_vec() }]
    }

    fn record(
        &mut self,
        task: Reader,
        (code, owner): Holder,
        grade: Grade,
        given: &[Value],
        paths: Vec<Return>,
    ) {
        let mut fresh: IndexMap<Case, Return, FxBuildHasher> = IndexMap::default();
        for mut path in paths {
            path.result = self.coarsen(path.result, Cut::Result(owner), grade);
            if grade > Grade::Fine {
                path.arguments = given.to_vec();
            }
            for (case, result) in self.cases(path.result) {
                let all = fresh.entry(case).or_insert_with(|| Return { result, ..path.clone() });
                let pairs = all
                    .arguments
                    .iter_mut()
                    .zip(&path.arguments)
                    .chain([(&mut all.result, &result)]);
                pairs.for_each(|(old, &new)| *old = self.values.join(*old, new));
            }
        }
        let progress = &self.tasks[task as usize];
        let (mut cases, mut returns) = (progress.cases.clone(), progress.returns.to_vec());
        let widens = progress.growths >= PATIENCE || grade > Grade::Fine;
        let thresholds = self.thresholds(code);
        for (case, mut new) in fresh {
            new.result = self.values.cut(new.result, Cut::Result(owner));
            for (learnt, _) in new.arguments.iter_mut().zip(given).filter(|it| *it.0 != *it.1) {
                *learnt = self.values.cut(*learnt, Cut::Learnt(owner));
            }
            let Some(old) = cases.iter().position(|&it| it == case).map(|it| &mut returns[it])
            else {
                cases.push(case);
                returns.push(new);
                continue;
            };
            for (old, &new) in
                old.arguments.iter_mut().zip(&new.arguments).chain([(&mut old.result, &new.result)])
            {
                *old = if widens {
                    self.values.widen(*old, new, &thresholds)
                } else {
                    self.values.join(*old, new)
                };
            }
        }
        let progress = &mut self.tasks[task as usize];
        if returns[..] != progress.returns[..] {
            if progress.escapes {
                returns.iter().for_each(|it| self.values.escape(it.result));
            }
            (progress.cases, progress.returns) = (cases, returns.into());
            progress.growths += 1;
            self.queue.extend(progress.readers.drain(..));
        }
    }

    /// A result in parts, so that a caller who looks at it learns what its arguments were.
    fn cases(&mut self, result: Value) -> Vec<(Case, Value)> {
        let program = self.program;
        let index = |it: &Term| {
            let constructor = program
                .constructor(it.code)
                .filter(|_| it.arguments.len() == program[it.code].arity)?;
            (program[constructor.family].constructors.len() <= MAX_CASES)
                .then_some(constructor.index)
        };
        let is_alone = |it: &Term| {
            program
                .constructor(it.code)
                .is_some_and(|it| program[it.family].constructors.len() == 1)
        };
        let parts = match self.values.shape(result) {
            Shape::Nothing => Vec::new(),
            Shape::List(list) => {
                let empty =
                    (list.shortest == 0).then_some((Some((0, 0)), Shape::List(List::EMPTY)));
                let others =
                    (Some((0, 1)), Shape::List(List { shortest: list.shortest.max(1), ..list }));
                empty.into_iter().chain((list.longest > 0).then_some(others)).collect()
            }
            Shape::Terms(terms) if terms.iter().all(|it| index(it).is_some()) => {
                let telling = |(field, &value): (usize, &Value)| match self.values.outline(value) {
                    Shape::Terms(terms) if terms.len() == 1 && !is_alone(&terms[0]) => {
                        Some((field, index(&terms[0])?))
                    }
                    _ => None,
                };
                let case = |it: &Term| match is_alone(it) {
                    true => it.arguments.iter().enumerate().take(MAX_CASES).find_map(telling),
                    false => Some((0, index(it)?)),
                };
                terms.iter().map(|it| (case(it), Shape::Terms([it.clone()].into()))).collect()
            }
            _ => return vec![(None, result)],
        };
        parts.into_iter().map(|(case, shape)| (case, self.values.make(shape))).collect()
    }
}
