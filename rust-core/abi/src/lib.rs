//! The C interface. `build.rs` turns it into `airtight.h`, against which the plugin is compiled.
//!
//! No panic leaves these functions, and checks share no state, so several threads may call at once.
//! It must never decide anything.
//!
//! ```
//! use airtight_abi::{AIRTIGHT_WANTS_OUTPUT, airtight_free, airtight_plan};
//!
//! let options = r#"["report=out"]"#;
//! // SAFETY: the bytes outlive the call, and the outcome is freed once.
//! unsafe {
//!     let outcome = airtight_plan(options.as_ptr(), options.len());
//!     assert_eq!((*outcome).wants, AIRTIGHT_WANTS_OUTPUT);
//!     airtight_free(outcome);
//! }
//! ```
#![allow(unsafe_code)]

mod dialogue;

use std::ffi::{CString, c_char, c_void};
use std::sync::atomic::{AtomicI32, Ordering};

use airtight_driver::{Diagnostic, check_and_store};
use airtight_runtime::fault;
use airtight_runtime::stack::deep;
use airtight_wire::Host;
use airtight_wire::options::Options;
use airtight_wire::report::WarningKind;
use anyhow::{Context, Result, anyhow, ensure};

use crate::dialogue::Dialogue;

/// Covers these declarations and the JSON that passes through them.
pub const AIRTIGHT_ABI_VERSION: u32 = 1;
const _: () = assert!(AIRTIGHT_ABI_VERSION == airtight_wire::REQUEST_VERSION);

/// Check the module even if every warning is off.
pub const AIRTIGHT_WANTS_OUTPUT: u32 = 1;
/// Send bindings, and uses of the functions named in `text`.
pub const AIRTIGHT_WANTS_AUDIT: u32 = 2;
/// Send every function, even one that tests nothing.
pub const AIRTIGHT_WANTS_FUNCTIONS: u32 = 4;
/// Offer none of the module's code to its importers.
pub const AIRTIGHT_WANTS_NO_OFFER: u32 = 8;

/// Borrowed UTF-8, with no terminator.
#[repr(C)]
pub struct Bytes {
    /// The first byte.
    pub data: *const u8,
    /// In bytes.
    pub length: usize,
}

/// A borrowed question.
#[repr(C)]
pub struct Words {
    /// The first word, which says what is asked.
    pub data: *const i64,
    /// In words.
    pub count: usize,
}

/// A check that has been started and not yet finished.
pub struct Check {
    dialogue: Result<Dialogue<*mut Outcome>>,
    question: Words,
}

/// Returns 0 with JSON in `answer`, or else 1 with a message. The bytes must last until the next call.
pub type Ask = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        words: *const i64,
        count: usize,
        answer: *mut Bytes,
    ) -> i32,
>;

/// A message for GHC to print.
#[repr(C)]
pub struct Warning {
    /// The plugin's handle for the source that it is about.
    pub place: u32,
    /// The number that GHC gives this kind of warning, or 0.
    pub code: u32,
    /// Without its `-W`; empty if there is none.
    pub flag: *mut c_char,
    /// The message, without its location.
    pub text: *mut c_char,
}

/// The result of a call. It owns all that it points to, until `airtight_free`.
#[repr(C)]
pub struct Outcome {
    /// Null unless the call failed.
    pub error: *mut c_char,
    /// Never null. The function that returns it says what it holds.
    pub text: *mut c_char,
    /// From `airtight_plan`: a sum of the `AIRTIGHT_WANTS` flags.
    pub wants: u32,
    /// From a check: an array.
    pub warnings: *mut Warning,
    /// The length of that array.
    pub count: usize,
}

struct Callback<'c> {
    ask: unsafe extern "C" fn(*mut c_void, *const i64, usize, *mut Bytes) -> i32,
    context: *mut c_void,
    cancel: Option<&'c AtomicI32>,
}

impl Host for Callback<'_> {
    fn ask(&mut self, question: &[i64]) -> Result<String, String> {
        let mut answer = Bytes { data: std::ptr::null(), length: 0 };
        // SAFETY: `airtight_check` requires a callback that keeps the contract of `Ask`.
        unsafe {
            let status =
                (self.ask)(self.context, question.as_ptr(), question.len(), &raw mut answer);
            read_answer(status, answer.data, answer.length)
        }
    }

    fn cancelled(&self) -> bool {
        self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed) != 0)
    }
}

/// File names need not be UTF-8, and are no reason to fail.
unsafe fn read(data: *const u8, length: usize) -> Result<String> {
    ensure!(!data.is_null(), "a null pointer stands where text should");
    // SAFETY: the caller's contract.
    let bytes = unsafe { std::slice::from_raw_parts(data, length) };
    // The strict check is several times as fast.
    Ok(str::from_utf8(bytes)
        .map_or_else(|_| String::from_utf8_lossy(bytes), Into::into)
        .into_owned())
}

unsafe fn read_answer(status: i32, data: *const u8, length: usize) -> Result<String, String> {
    // SAFETY: the caller's contract.
    let text = unsafe { read(data, length) }.map_err(|error| error.to_string())?;
    if status == 0 { Ok(text) } else { Err(text) }
}

fn c_string(text: &str) -> *mut c_char {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default().into_raw()
}

/// The text, the wants and the warnings of an outcome.
type Contents = (String, u32, Vec<Diagnostic>);

fn check(request: &str, host: &mut dyn Host) -> Result<Contents> {
    let mut notes = Vec::new();
    let checked = check_and_store(request, host, &mut notes)?;
    Ok((notes.join("\n"), 0, checked.diagnostics))
}

fn outcome(work: impl FnOnce() -> Result<Contents>) -> *mut Outcome {
    let result = fault::catch(|| deep(work));
    outcome_of(result.unwrap_or_else(|it| Err(anyhow!(it.cause().to_owned()))))
}

fn outcome_of(result: Result<Contents>) -> *mut Outcome {
    let error =
        result.as_ref().err().map_or(std::ptr::null_mut(), |error| c_string(&format!("{error:#}")));
    let (text, wants, diagnostics) = result.unwrap_or_default();
    let warning = |it: &Diagnostic| Warning {
        place: it.place,
        code: code(it.kind),
        flag: c_string(&it.flag),
        text: c_string(&it.text),
    };
    let warnings = Box::into_raw(diagnostics.iter().map(warning).collect::<Box<[_]>>());
    Box::into_raw(Box::new(Outcome {
        error,
        text: c_string(&text),
        wants,
        warnings: warnings.cast(),
        count: warnings.len(),
    }))
}

/// From the Haskell Error Index.
fn code(kind: Option<WarningKind>) -> u32 {
    match kind {
        Some(WarningKind::Incomplete) => 62161,
        Some(WarningKind::Redundant) => 53633,
        Some(WarningKind::Inaccessible) => 94210,
        Some(WarningKind::RedundantBang) => 38520,
        Some(WarningKind::RecordSelector) => 17335,
        Some(WarningKind::Unchecked) | None => 0,
    }
}

/// The `AIRTIGHT_ABI_VERSION` with which this library was built.
#[unsafe(no_mangle)]
pub extern "C" fn airtight_abi_version() -> u32 {
    AIRTIGHT_ABI_VERSION
}

/// Validates a JSON array of options, and says in `wants` what the plugin has to send.
///
/// # Safety
/// `options` is null or points to `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn airtight_plan(options: *const u8, length: usize) -> *mut Outcome {
    outcome(|| {
        // SAFETY: the caller's contract.
        let words: Vec<String> = serde_json::from_str(&unsafe { read(options, length) }?)?;
        let options = Options::parse(&words)?;
        let wants = [
            (options.wants_output(), AIRTIGHT_WANTS_OUTPUT),
            (options.wants_places(), AIRTIGHT_WANTS_AUDIT),
            (options.inspect, AIRTIGHT_WANTS_FUNCTIONS),
            (!options.wants_proofs(), AIRTIGHT_WANTS_NO_OFFER),
        ];
        let partial: Vec<_> =
            airtight_haskell::partial_names().filter(|_| options.wants_places()).collect();
        Ok((partial.join(" "), wants.iter().filter(|it| it.0).map(|it| it.1).sum(), Vec::new()))
    })
}

/// Checks one module. `text` holds notes for the user. The check stops soon after `*cancel` is set.
///
/// # Safety
/// `request` is null or points to `length` bytes, `ask` keeps the contract of `Ask`, and `cancel`
/// is null or valid throughout the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn airtight_check(
    request: *const u8,
    length: usize,
    ask: Ask,
    context: *mut c_void,
    cancel: *mut i32,
) -> *mut Outcome {
    outcome(|| {
        // SAFETY: the caller's contract.
        let (json, cancel) = unsafe {
            (read(request, length)?, (!cancel.is_null()).then(|| AtomicI32::from_ptr(cancel)))
        };
        check(&json, &mut Callback { ask: ask.context("there is no callback")?, context, cancel })
    })
}

/// Starts what `airtight_check` does, for a caller that would rather not be called back.
///
/// # Safety
/// `request` is null or points to `length` bytes. The check is used on this thread alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn airtight_start(request: *const u8, length: usize) -> *mut Check {
    // SAFETY: the caller's contract.
    let json = unsafe { read(request, length) };
    Box::into_raw(Box::new(Check {
        dialogue: Dialogue::new(|host| outcome(|| check(&json?, host))),
        question: Words { data: std::ptr::null(), count: 0 },
    }))
}

/// Answers the last question as an `Ask` would, and runs on to the next, which lasts until the next
/// call. Gives null at the end. An empty question is a pause; the answer to that, and the one in the
/// first call, are ignored.
///
/// # Safety
/// `check` is null or unfinished, and `answer` is null or points to `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn airtight_resume(
    check: *mut Check,
    status: i32,
    answer: *const u8,
    length: usize,
) -> *const Words {
    // SAFETY: the caller's contract.
    let (check, answer) = unsafe { (check.as_mut(), read_answer(status, answer, length)) };
    let Some(Check { dialogue: Ok(dialogue), question }) = check else { return std::ptr::null() };
    let Some(words) = dialogue.next(answer) else { return std::ptr::null() };
    *question = Words { data: words.as_ptr(), count: words.len() };
    question
}

/// Frees a check and gives its outcome. One that has not come to its end is stopped.
///
/// # Safety
/// `check` is null or unfinished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn airtight_finish(check: *mut Check) -> *mut Outcome {
    // SAFETY: the caller's contract.
    match (!check.is_null()).then(|| unsafe { Box::from_raw(check) }.dialogue) {
        Some(Ok(dialogue)) => dialogue.finish(),
        Some(Err(error)) => outcome_of(Err(error)),
        None => outcome_of(Err(anyhow!("a null pointer stands where a check should"))),
    }
}

/// # Safety
/// `outcome` is null, or came from this library and has not been freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn airtight_free(outcome: *mut Outcome) {
    if outcome.is_null() {
        return;
    }
    // SAFETY: each pointer is given back to the type that `outcome` made it from.
    unsafe {
        let outcome = Box::from_raw(outcome);
        let warnings =
            Box::from_raw(std::ptr::slice_from_raw_parts_mut(outcome.warnings, outcome.count));
        let texts =
            warnings.iter().flat_map(|it| [it.flag, it.text]).chain([outcome.error, outcome.text]);
        texts.filter(|text| !text.is_null()).for_each(|text| drop(CString::from_raw(text)));
    }
}
