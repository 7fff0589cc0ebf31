//! Calls the engine through its C interface: with a callback, or in a dialogue as the plugin does.

use std::ffi::{CStr, c_char, c_void};

use airtight_abi::{self as abi, Bytes, Check, Outcome};
use airtight_wire::Host;

struct Context<'h> {
    host: &'h mut dyn Host,
    answer: String,
}

unsafe extern "C" fn ask(
    context: *mut c_void,
    words: *const i64,
    count: usize,
    answer: *mut Bytes,
) -> i32 {
    // SAFETY: `check` passes its own context, and the engine a question and room for the answer.
    let (context, question, answer) = unsafe {
        (&mut *context.cast::<Context>(), std::slice::from_raw_parts(words, count), &mut *answer)
    };
    let result = context.host.ask(question);
    let status = i32::from(result.is_err());
    context.answer = result.unwrap_or_else(|message| message);
    *answer = Bytes { data: context.answer.as_ptr(), length: context.answer.len() };
    status
}

/// The texts of the warnings, or the error.
///
/// # Safety
/// The outcome has just come from the engine.
pub unsafe fn take(outcome: *mut Outcome) -> Result<Vec<String>, String> {
    // SAFETY: the caller's contract.
    unsafe {
        let text = |it: *mut c_char| CStr::from_ptr(it).to_str().unwrap().to_owned();
        let Outcome { error, warnings, count, .. } = *outcome;
        let warnings = std::slice::from_raw_parts(warnings, count).iter().map(|it| text(it.text));
        let result = if error.is_null() { Ok(warnings.collect()) } else { Err(text(error)) };
        abi::airtight_free(outcome);
        result
    }
}

pub fn with_callback(
    request: &[u8],
    host: &mut dyn Host,
    mut cancel: i32,
) -> Result<Vec<String>, String> {
    let mut context = Context { host, answer: String::new() };
    let context = (&raw mut context).cast();
    // SAFETY: every pointer outlives the call.
    unsafe {
        take(abi::airtight_check(
            request.as_ptr(),
            request.len(),
            Some(ask),
            context,
            &raw mut cancel,
        ))
    }
}

pub struct Dialogue {
    check: *mut Check,
    answer: Result<String, String>,
    pub pauses: usize,
}

impl Dialogue {
    pub fn start(request: &[u8]) -> Self {
        // SAFETY: the pointer and the length are a slice's.
        let check = unsafe { abi::airtight_start(request.as_ptr(), request.len()) };
        Self { check, answer: Ok(String::new()), pauses: 0 }
    }

    /// Runs to the next question or pause. False at the end.
    pub fn step(&mut self, host: &mut dyn Host) -> bool {
        let (Ok(text) | Err(text)) = &self.answer;
        let status = i32::from(self.answer.is_err());
        // SAFETY: the check is unfinished, and its question is not kept.
        let question = unsafe {
            let words = abi::airtight_resume(self.check, status, text.as_ptr(), text.len());
            let Some(words) = words.as_ref() else { return false };
            std::slice::from_raw_parts(words.data, words.count)
        };
        match question {
            [] => self.pauses += 1,
            _ => self.answer = host.ask(question),
        }
        true
    }

    pub fn finish(self) -> Result<Vec<String>, String> {
        // SAFETY: this consumes the only pointer to the check.
        unsafe { take(abi::airtight_finish(self.check)) }
    }
}
