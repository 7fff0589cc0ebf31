//! What the command and `Airtight.Run.Driver` say to each other: lines of lists of numbers.
//!
//! Lists are parted by `;` and numbers by spaces, so no text of the program's is ever code.
//!
//! | Line | Its lists |
//! |---|---|
//! | The first | For each sort, its views: the sort of the parts, and a term |
//! | A request | For each call: the megabytes that it may allocate, its sort, and its term |
//! | An answer, one for each call | The new branches, then for each exception its path, marks, type and text |

use std::fmt::Write;

use anyhow::Result;

use crate::term::{Form, Term};
use crate::universe::{Kind, Step, Universe};

/// Runs the driver. One serves one thread.
pub trait Runner {
    /// From here on, calls see nothing that earlier ones evaluated.
    fn restart(&mut self) -> Result<()>;
    /// One reply for each call. The process that takes over after a death is a new one.
    fn run(&mut self, calls: &[String]) -> Result<Vec<Reply>>;
}

/// What came of one call.
pub enum Reply {
    /// The driver's line.
    Answer(String),
    /// The process ended: its exit status, or its signal as a negative number.
    Ended(i32),
}

#[derive(Clone, Debug, Default)]
pub struct Thrown {
    /// An index, then pairs of a view and an index.
    pub path: Vec<usize>,
    pub marks: Vec<i64>,
    pub kind: String,
    pub text: String,
}

#[derive(Default)]
pub struct Outcome {
    pub branches: Vec<i64>,
    pub thrown: Vec<Thrown>,
    /// Why the call did not end by itself.
    pub stopped: Option<Stop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    Allocation,
    Time,
    Loop,
    Stack,
    Memory,
    Signal(i32),
    Exit(i32),
}

impl Outcome {
    pub fn read(reply: &Reply) -> Self {
        let stopped = |stop| Self { stopped: Some(stop), ..Self::default() };
        let line = match *reply {
            Reply::Answer(ref line) => line,
            // SIGALRM and SIGPROF are the driver's timers, and the runtime exits with 251 for want of heap.
            Reply::Ended(-14 | -27) => return stopped(Stop::Time),
            Reply::Ended(251) => return stopped(Stop::Memory),
            Reply::Ended(status) if status < 0 => return stopped(Stop::Signal(-status)),
            Reply::Ended(status) => return stopped(Stop::Exit(status)),
        };
        let numbers = |list: &str| list.split(' ').filter_map(|it| it.parse().ok()).collect();
        let mut lists: Vec<Vec<i64>> = line.split(';').map(numbers).collect();
        let text = |points: &[i64]| {
            points.iter().map(|&it| char::from_u32(it as u32).unwrap_or('\u{FFFD}')).collect()
        };
        let mut outcome = Self { branches: lists.remove(0), ..Self::default() };
        for parts in lists.chunks_exact(4) {
            let path = parts[0].iter().map(|&it| it as usize).collect();
            let thrown = Thrown {
                path,
                marks: parts[1].clone(),
                kind: text(&parts[2]),
                text: text(&parts[3]),
            };
            match (&*thrown.kind, &*thrown.text) {
                ("Discard", _) => {}
                ("NonTermination" | "BlockedIndefinitelyOnMVar", _) => {
                    outcome.stopped = Some(Stop::Loop)
                }
                ("SomeAsyncException", "stack overflow") => outcome.stopped = Some(Stop::Stack),
                ("SomeAsyncException", "heap overflow") => outcome.stopped = Some(Stop::Memory),
                ("SomeAsyncException", _) => outcome.stopped = Some(Stop::Allocation),
                _ => outcome.thrown.push(thrown),
            }
        }
        outcome
    }
}

pub fn request(universe: &Universe, call: &Term, megabytes: u32) -> String {
    let sort =
        if let Form::Made(maker) = call.form { universe.makers[maker].result } else { call.sort };
    let mut line = format!("{megabytes} {sort}");
    encode(universe, call, &mut line);
    line
}

pub fn views(universe: &Universe) -> String {
    let mut line = String::new();
    for sort in 0..universe.sorts.len() {
        for view in universe.views_of(sort) {
            if let Step::Applied(from) = view.step {
                _ = write!(line, " {} 1 2 0 {}", view.parts, view.atom);
                encode(universe, &Term::simplest(universe, from), &mut line);
            } else {
                _ = write!(line, " {} 0 {}", view.parts, view.atom);
            }
        }
        line.push(';');
    }
    line
}

/// 0 is an atom, 1 an application and 2 a list; 3 an `Integer`, 4 a `Double` and 5 a `Char`.
fn encode(universe: &Universe, term: &Term, line: &mut String) {
    let atom = match universe.sorts[term.sort].kind {
        Kind::Whole(atom, ..) | Kind::Floating(atom) | Kind::Ratio(atom, _) => atom,
        _ => 0,
    };
    _ = match term.form {
        Form::Whole(it) => write!(line, " 1 2 0 {atom} 3 {it}"),
        Form::Floating(bits) => write!(line, " 1 2 0 {atom} 4 {bits}"),
        Form::Ratio(above, below) => write!(line, " 1 3 0 {atom} 3 {above} 3 {below}"),
        Form::Character(point) => write!(line, " 5 {point}"),
        Form::List => write!(line, " 2 {}", term.parts.len()),
        Form::Made(maker) => {
            write!(line, " 1 {} 0 {}", term.parts.len() + 1, universe.makers[maker].atom)
        }
    };
    term.parts.iter().for_each(|it| encode(universe, it, line));
}
