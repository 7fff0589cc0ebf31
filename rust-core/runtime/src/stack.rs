//! The engine's own stack. It grows with the depth of the user's code, and can be left and resumed.

use std::cell::Cell;

use anyhow::{Context, Result};
use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::fault::{self, Fault};

const SEGMENT_BYTES: usize = 4 << 20;
/// A callback runs on this stack, and so may GHC's collector, hence the width.
const MARGIN_BYTES: usize = 256 << 10;
/// A recursion with no end must cost one match, and not the machine's memory.
const MAX_SEGMENTS: usize = 256;

#[derive(Clone, Copy)]
struct Floor {
    /// Below this a new segment is due. On the caller's stack, one always is.
    address: usize,
    /// How many segments are in use, this one included.
    segments: usize,
}

thread_local! {
    static FLOOR: Cell<Floor> = const { Cell::new(Floor { address: usize::MAX, segments: 0 }) };
    /// Mapping a segment and faulting it in costs as much as checking a small module.
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

fn segment() -> Result<DefaultStack> {
    SPARE.take().map_or_else(|| DefaultStack::new(SEGMENT_BYTES).context("no room for a stack"), Ok)
}

fn floor_of(segment: &DefaultStack) -> Floor {
    Floor { address: segment.limit().get() + MARGIN_BYTES, segments: FLOOR.get().segments + 1 }
}

/// Puts the floor back, even when a fault unwinds.
struct OuterFloor(Floor);

impl Drop for OuterFloor {
    fn drop(&mut self) {
        FLOOR.set(self.0);
    }
}

/// Guards a recursion as deep as the user's code, by moving to a new segment in time.
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    let local = 0_u8;
    if (&raw const local).addr() > FLOOR.get().address {
        return work();
    }
    let (mut work, mut result) = (Some(work), None);
    on_new_segment(&mut || result = work.take().map(|work| work()));
    result.unwrap_or_else(|| fault::internal("work on a new stack did not run"))
}

/// Not generic, so that each use of [`deep`] stays small.
#[cold]
fn on_new_segment(work: &mut dyn FnMut()) {
    if FLOOR.get().segments >= MAX_SEGMENTS {
        let megabytes = (MAX_SEGMENTS * SEGMENT_BYTES) >> 20;
        Fault::TooLarge(format!("it needs more than {megabytes} MB of stack")).raise();
    }
    let mut segment = segment().unwrap_or_else(|error| fault::internal(format!("{error:#}")));
    let _outer = OuterFloor(FLOOR.replace(floor_of(&segment)));
    corosensei::on_stack(&mut segment, work);
    SPARE.set(Some(segment));
}

/// Gives one segment of this size to work that is deep and does not call [`deep`].
pub fn on_one_segment<R>(bytes: usize, work: impl FnOnce() -> R) -> Result<R> {
    let mut segment = DefaultStack::new(bytes).context("no room for a stack")?;
    let _outer = OuterFloor(FLOOR.replace(floor_of(&segment)));
    Ok(corosensei::on_stack(&mut segment, work))
}

/// Work on a segment of its own, which stops to say something and goes on with the reply.
pub struct Resumable<Reply, Said, Done> {
    coroutine: Coroutine<Reply, Said, Done>,
    floor: Floor,
}

impl<Reply: 'static, Said: 'static, Done: 'static> Resumable<Reply, Said, Done> {
    /// The work starts at the first [`resume`](Self::resume), and is given that reply.
    pub fn new(work: impl FnOnce(&Yielder<Reply, Said>, Reply) -> Done + 'static) -> Result<Self> {
        let segment = segment()?;
        Ok(Self { floor: floor_of(&segment), coroutine: Coroutine::with_stack(segment, work) })
    }

    /// Runs the work until it next yields, or ends.
    pub fn resume(&mut self, reply: Reply) -> CoroutineResult<Said, Done> {
        let _outer = OuterFloor(FLOOR.replace(self.floor));
        let result = self.coroutine.resume(reply);
        self.floor = FLOOR.get();
        result
    }

    /// Keeps the segment of finished work for the next.
    pub fn recycle(self) {
        SPARE.set(Some(self.coroutine.into_stack()));
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    fn descend(levels: u64) -> u64 {
        let frame = black_box([1_u8; 1 << 14]);
        if levels == 0 { 0 } else { deep(|| descend(levels - 1)) + u64::from(black_box(frame)[0]) }
    }

    #[test]
    fn a_recursion_with_no_end_is_a_fault_and_later_work_goes_on() {
        let fault = fault::catch(|| descend(u64::MAX)).unwrap_err();
        assert_eq!(fault, Fault::TooLarge("it needs more than 1024 MB of stack".to_owned()));
        assert_eq!(fault::catch(|| descend(1_000)), Ok(1_000));
    }
}
