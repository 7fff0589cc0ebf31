//! Calls the engine through its C interface, as the plugin does.

use std::ffi::{CStr, c_char, c_void};

use airtight_engine::Host;
use airtight_engine::abi::{self, Bytes, Outcome};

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

pub fn check(request: &[u8], host: &mut dyn Host, mut cancel: i32) -> Result<Vec<String>, String> {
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
