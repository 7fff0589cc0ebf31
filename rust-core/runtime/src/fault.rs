//! Faults: what keeps a bad match from taking the compiler with it.
//!
//! Note [Faults unwind]
//! Nearly every function of the engine can reach GHC or Z3, and none can do anything useful when
//! they fail. So a fault unwinds like a panic, and the one place that catches both, the edge of a
//! match, reports that match as not checked.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// Units of work between two looks at whether the user has asked to stop.
pub const STEPS_PER_POLL: u64 = 1024;

/// Why a piece of work was given up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A bug in Airtight, or a failure of GHC or Z3.
    Internal(String),
    /// The input is above a limit, which the text names.
    TooLarge(String),
    /// The user has asked to stop.
    Cancelled,
}

impl Fault {
    /// What went wrong, in a few words.
    pub fn cause(&self) -> &str {
        match self {
            Self::Internal(cause) | Self::TooLarge(cause) => cause,
            Self::Cancelled => "interrupted",
        }
    }

    /// Unwinds to the nearest [`catch`], and prints nothing.
    pub fn raise(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }
}

/// Raises a [`Fault::Internal`].
pub fn internal(cause: impl Into<String>) -> ! {
    Fault::Internal(cause.into()).raise()
}

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PANICKED_AT: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `work`, and turns a fault or panic into a value. Nothing is printed.
pub fn catch<R>(work: impl FnOnce() -> R) -> Result<R, Fault> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CATCHING.get() {
                PANICKED_AT.set(Some(info.to_string().replace('\n', " ")));
            } else {
                previous(info);
            }
        }));
    });
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    result.map_err(|payload| match payload.downcast::<Fault>() {
        Ok(fault) => *fault,
        Err(_) => Fault::Internal(format!(
            "the engine {}",
            PANICKED_AT.take().as_deref().unwrap_or("panicked")
        )),
    })
}
