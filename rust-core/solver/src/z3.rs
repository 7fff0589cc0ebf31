//! The one place that calls Z3: a script goes in, and a verdict with a model's text comes out.
//!
//! Loading libz3 takes about 20 ms, which is 5% of a small package's build, and most builds never
//! need it. So it is opened on first use. `z3-sys` still checks every signature.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_uint, c_void};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, bail};
use z3_sys::{
    ErrorCode, Z3_L_FALSE, Z3_L_TRUE, Z3_config, Z3_context, Z3_error_handler, Z3_lbool, Z3_model,
    Z3_params, Z3_solver, Z3_string, Z3_symbol,
};

/// Z3's own units of work, not time, so that builds repeat.
const RESOURCE_LIMIT: c_uint = 2_000_000;
/// For the corners of Z3 that do not count their work. No query is meant to get here.
const BACKSTOP_MILLISECONDS: c_uint = 20_000;
/// Z3 recurses on the depth of a formula, and must not do so on GHC's stack.
const STACK_BYTES: usize = 64 << 20;
const POLL: Duration = Duration::from_millis(20);
const LIBRARIES: [&str; 3] = ["libz3.so.4", "libz3.so", "libz3.dylib"];

macro_rules! api {
    ($($name:ident($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        struct Api { $($name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)* }

        // Never evaluated, so it links nothing.
        const _: fn() -> Api = || Api { $($name: z3_sys::$name,)* };

        impl Api {
            /// # Safety
            /// `library` is a handle on libz3 that is never closed.
            unsafe fn find(library: *mut c_void) -> Option<Self> {
                Some(Self { $($name: {
                    // SAFETY: the name ends in NUL, and the constant above checks the type.
                    unsafe {
                        let address = libc::dlsym(library, concat!(stringify!($name), "\0").as_ptr().cast());
                        std::mem::transmute::<*mut c_void, Option<unsafe extern "C" fn($($parameter),*) $(-> $result)?>>(address)?
                    }
                },)* })
            }
        }
    };
}

api! {
    Z3_mk_config() -> Option<Z3_config>;
    Z3_del_config(Z3_config);
    Z3_mk_context(Z3_config) -> Option<Z3_context>;
    Z3_del_context(Z3_context);
    Z3_interrupt(Z3_context);
    Z3_set_error_handler(Z3_context, Z3_error_handler);
    Z3_get_error_code(Z3_context) -> ErrorCode;
    Z3_get_error_msg(Z3_context, ErrorCode) -> Z3_string;
    Z3_mk_string_symbol(Z3_context, Z3_string) -> Option<Z3_symbol>;
    Z3_mk_params(Z3_context) -> Option<Z3_params>;
    Z3_params_inc_ref(Z3_context, Z3_params);
    Z3_params_dec_ref(Z3_context, Z3_params);
    Z3_params_set_bool(Z3_context, Z3_params, Z3_symbol, bool);
    Z3_params_set_uint(Z3_context, Z3_params, Z3_symbol, c_uint);
    Z3_mk_simple_solver(Z3_context) -> Option<Z3_solver>;
    Z3_mk_solver_for_logic(Z3_context, Z3_symbol) -> Option<Z3_solver>;
    Z3_solver_inc_ref(Z3_context, Z3_solver);
    Z3_solver_dec_ref(Z3_context, Z3_solver);
    Z3_solver_set_params(Z3_context, Z3_solver, Z3_params);
    Z3_solver_from_string(Z3_context, Z3_solver, Z3_string);
    Z3_solver_check(Z3_context, Z3_solver) -> Z3_lbool;
    Z3_solver_get_model(Z3_context, Z3_solver) -> Option<Z3_model>;
    Z3_model_to_string(Z3_context, Z3_model) -> Z3_string;
}

fn api() -> Result<&'static Api> {
    static API: OnceLock<Option<Api>> = OnceLock::new();
    let open = |path: String| {
        let path = CString::new(path).ok()?;
        // SAFETY: the path is a C string, and the handle is kept for the life of the process.
        unsafe { Api::find(libc::dlopen(path.as_ptr(), libc::RTLD_LAZY).as_mut()?) }
    };
    let built_against = LIBRARIES.map(|name| format!("{}/{name}", env!("AIRTIGHT_Z3_DIR")));
    API.get_or_init(|| built_against.into_iter().chain(LIBRARIES.map(String::from)).find_map(open))
        .as_ref()
        .context("libz3 cannot be loaded; install it (on Debian: apt install libz3-dev)")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// Z3's older solver. The newer can spend a minute on products or remainders within any limit.
    Arithmetic,
    Logic(&'static CStr),
}

#[derive(Clone)]
pub enum Outcome {
    Satisfiable(String),
    Unsatisfiable,
    Unknown,
}

pub struct Context {
    api: &'static Api,
    raw: Z3_context,
}

// SAFETY: `check` lets one thread at a time use the context, apart from `Z3_interrupt`.
unsafe impl Sync for Context {}

impl Context {
    pub fn new() -> Result<Self> {
        let api = api()?;
        // SAFETY: each handle is used only while it is alive. With no handler, errors set a code.
        unsafe {
            let config = (api.Z3_mk_config)().context("no configuration")?;
            let raw = (api.Z3_mk_context)(config);
            (api.Z3_del_config)(config);
            let raw = raw.context("no context")?;
            (api.Z3_set_error_handler)(raw, None);
            Ok(Self { api, raw })
        }
    }

    /// Solves on another thread, so that this one can interrupt Z3 when the user cancels.
    pub fn check(
        &self,
        script: &str,
        strategy: Strategy,
        cancelled: impl Fn() -> bool,
    ) -> Result<Outcome> {
        let (sender, receiver) = mpsc::channel();
        thread::scope(|scope| {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || sender.send(self.solve(script, strategy)))?;
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(outcome) => return outcome,
                    // SAFETY: this is the one call that Z3 allows from a second thread.
                    Err(RecvTimeoutError::Timeout) if cancelled() => unsafe {
                        (self.api.Z3_interrupt)(self.raw)
                    },
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => bail!("its thread stopped"),
                }
            }
        })
    }

    fn solve(&self, script: &str, strategy: Strategy) -> Result<Outcome> {
        let (Self { api, raw }, script) = (self, CString::new(script)?);
        // SAFETY: the solver is counted before the next call, and released after the last.
        unsafe {
            let solver = match strategy {
                Strategy::Logic(logic) => (api.Z3_mk_solver_for_logic)(*raw, self.symbol(logic)?),
                Strategy::Arithmetic => (api.Z3_mk_simple_solver)(*raw),
            };
            let solver = solver.context("no solver")?;
            (api.Z3_solver_inc_ref)(*raw, solver);
            let outcome = self.run(solver, &script, strategy);
            (api.Z3_solver_dec_ref)(*raw, solver);
            outcome
        }
    }

    /// # Safety
    /// The solver belongs to this context and is alive.
    unsafe fn run(&self, solver: Z3_solver, script: &CStr, strategy: Strategy) -> Result<Outcome> {
        let (api, raw) = (self.api, self.raw);
        let mut numbers = vec![
            (self.symbol(c"rlimit")?, RESOURCE_LIMIT),
            (self.symbol(c"timeout")?, BACKSTOP_MILLISECONDS),
        ];
        if strategy == Strategy::Arithmetic {
            numbers.push((self.symbol(c"arith.solver")?, 2));
        }
        let interrupt = self.symbol(c"ctrl_c")?;
        // SAFETY: a model and its text live until the next call, and are copied before it.
        unsafe {
            let parameters = (api.Z3_mk_params)(raw).context("no parameters")?;
            (api.Z3_params_inc_ref)(raw, parameters);
            for (name, value) in numbers {
                (api.Z3_params_set_uint)(raw, parameters, name, value);
            }
            // Z3 would otherwise replace GHC's handler for Ctrl-C.
            (api.Z3_params_set_bool)(raw, parameters, interrupt, false);
            (api.Z3_solver_set_params)(raw, solver, parameters);
            let configured = self.status();
            (api.Z3_params_dec_ref)(raw, parameters);
            configured?;
            (api.Z3_solver_from_string)(raw, solver, script.as_ptr());
            self.status()?;
            Ok(match (api.Z3_solver_check)(raw, solver) {
                Z3_L_FALSE => Outcome::Unsatisfiable,
                Z3_L_TRUE => match (api.Z3_solver_get_model)(raw, solver) {
                    Some(model) => {
                        Outcome::Satisfiable(text((api.Z3_model_to_string)(raw, model))?)
                    }
                    None => Outcome::Unknown,
                },
                // Some tactics report a spent budget as an error, so the code is not consulted.
                _ => Outcome::Unknown,
            })
        }
    }

    fn symbol(&self, name: &CStr) -> Result<Z3_symbol> {
        // SAFETY: the context is alive, and the name is a C string.
        unsafe { (self.api.Z3_mk_string_symbol)(self.raw, name.as_ptr()) }.context("no symbol")
    }

    fn status(&self) -> Result<()> {
        // SAFETY: the context is alive, and the message is copied at once.
        unsafe {
            match (self.api.Z3_get_error_code)(self.raw) {
                ErrorCode::Ok => Ok(()),
                code => Err(anyhow!(
                    text((self.api.Z3_get_error_msg)(self.raw, code))?.trim().to_owned()
                )),
            }
        }
    }
}

/// # Safety
/// The pointer is null or a C string.
unsafe fn text(pointer: Z3_string) -> Result<String> {
    if pointer.is_null() {
        bail!("no text");
    }
    // SAFETY: by the contract above.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned())
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: nothing made from the context outlives it.
        unsafe { (self.api.Z3_del_context)(self.raw) }
    }
}
