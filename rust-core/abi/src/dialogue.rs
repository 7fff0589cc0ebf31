//! A check that returns to its caller with each question, where [`Host`] alone would call back.
//!
//! A call into Haskell makes a thread and a stack, and while the engine runs, the thread that called
//! it cannot be interrupted. Returning costs neither, and the engine also returns now and then with
//! nothing to ask, so that Ctrl-C can arrive.

use std::cell::Cell;

use airtight_runtime::stack::Resumable;
use airtight_wire::Host;
use anyhow::Result;
use corosensei::{CoroutineResult, Yielder};

/// None asks the check to stop.
type Reply = Option<Result<String, String>>;

struct Caller<'y> {
    yielder: &'y Yielder<Reply, Vec<i64>>,
    stopped: Cell<bool>,
    /// A question since the last look at `stopped` has served as a pause.
    asked: Cell<bool>,
}

impl Caller<'_> {
    fn exchange(&self, question: &[i64]) -> Reply {
        let reply = if self.stopped.get() { None } else { self.yielder.suspend(question.to_vec()) };
        self.stopped.set(reply.is_none());
        reply
    }
}

impl Host for Caller<'_> {
    fn ask(&mut self, question: &[i64]) -> Result<String, String> {
        self.asked.set(true);
        self.exchange(question).unwrap_or_else(|| Err("the check was stopped".to_owned()))
    }

    fn cancelled(&self) -> bool {
        if self.asked.take() { self.stopped.get() } else { self.exchange(&[]).is_none() }
    }
}

pub struct Dialogue<Done> {
    work: Resumable<Reply, Vec<i64>, Done>,
    last: CoroutineResult<Vec<i64>, Done>,
}

impl<Done: 'static> Dialogue<Done> {
    /// Starts as if paused. The check must not unwind.
    pub fn new(check: impl FnOnce(&mut dyn Host) -> Done + 'static) -> Result<Self> {
        let work = Resumable::new(|yielder, first: Reply| {
            check(&mut Caller { yielder, stopped: first.is_none().into(), asked: false.into() })
        })?;
        Ok(Self { work, last: CoroutineResult::Yield(Vec::new()) })
    }

    /// Answers the last question and gives the next: an empty one for a pause, and none at the end.
    pub fn next(&mut self, answer: Result<String, String>) -> Option<&[i64]> {
        if let CoroutineResult::Yield(_) = self.last {
            self.last = self.work.resume(Some(answer));
        }
        match &self.last {
            CoroutineResult::Yield(question) => Some(question),
            CoroutineResult::Return(_) => None,
        }
    }

    /// Stops the check, if it has not ended.
    pub fn finish(mut self) -> Done {
        loop {
            match self.last {
                CoroutineResult::Yield(_) => self.last = self.work.resume(None),
                CoroutineResult::Return(done) => {
                    self.work.recycle();
                    return done;
                }
            }
        }
    }
}
