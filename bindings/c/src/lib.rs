//! The IPASIR interface. `include/ipasir.h` describes each function.
//!
//! # Safety
//! A `solver` comes from [`ipasir_init`], has not been released, and is in use by one thread at a time. A callback
//! stays callable with its `data` until it is replaced, and does not call into the same solver.
#![allow(unsafe_code, missing_docs, clippy::missing_safety_doc)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use certsat_engine::{Solver, SolverError, SolverOptions, Verdict};
use certsat_proof_format::{Lit, OutputError};

#[derive(Default)]
pub struct Ipasir {
    solver: Solver,
    clause: Vec<i32>,
    assumptions: Vec<i32>,
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Input,
    Satisfiable,
    /// With the failed assumptions, in order.
    Unsatisfiable(Vec<i32>),
}

/// The caller's pointer. Callbacks run on the thread that calls [`ipasir_solve`], so it never changes threads by itself.
#[derive(Clone, Copy)]
struct Data(*mut c_void);

// SAFETY: see above.
unsafe impl Send for Data {}

impl Data {
    fn pointer(self) -> *mut c_void {
        self.0
    }
}

fn die(function: &str, reason: impl Display) -> ! {
    eprintln!("certsat: {function}: {reason}");
    std::process::abort()
}

fn or_die<T>(function: &str, result: Result<T, SolverError>) -> T {
    result.unwrap_or_else(|error| die(function, error))
}

fn present<'a>(function: &str, solver: Option<&'a mut Ipasir>) -> &'a mut Ipasir {
    solver.unwrap_or_else(|| die(function, "the solver is a null pointer"))
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    concat!("certsat-", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> Box<Ipasir> {
    match std::env::var_os("CERTSAT_LIDRUP").filter(|path| !path.is_empty()) {
        Some(path) => with_proof(&numbered(path.into())).unwrap_or_else(|error| die("ipasir_init", error)),
        None => Box::default(),
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn certsat_init_with_proof(path: *const c_char) -> Option<Box<Ipasir>> {
    // SAFETY: the caller passes a string, or a null pointer.
    let path = (!path.is_null()).then(|| unsafe { CStr::from_ptr(path) })?.to_str().ok()?;
    with_proof(Path::new(path)).inspect_err(|error| eprintln!("certsat: certsat_init_with_proof: {error}")).ok()
}

fn with_proof(path: &Path) -> Result<Box<Ipasir>, OutputError> {
    let solver = Solver::with_session_file(SolverOptions::default(), path)?;
    Ok(Box::new(Ipasir { solver, ..Ipasir::default() }))
}

/// Each solver of a process needs a file of its own: `a.lidrup`, `a-2.lidrup`, and so on.
fn numbered(path: PathBuf) -> PathBuf {
    static SOLVERS: AtomicUsize = AtomicUsize::new(0);
    let number = SOLVERS.fetch_add(1, Ordering::Relaxed) + 1;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, suffixes) = name.split_at(name.find('.').unwrap_or(name.len()));
    if number == 1 { path.clone() } else { path.with_file_name(format!("{stem}-{number}{suffixes}")) }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_release(solver: Option<Box<Ipasir>>) {
    if let Some(mut released) = solver {
        or_die("ipasir_release", released.solver.flush_session_proof());
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_add(solver: Option<&mut Ipasir>, literal_or_zero: i32) {
    let Ipasir { solver, clause, state, .. } = present("ipasir_add", solver);
    *state = State::Input;
    if literal_or_zero == 0 {
        or_die("ipasir_add", solver.add_clause(clause.drain(..)))
    } else {
        clause.push(literal_or_zero)
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_assume(solver: Option<&mut Ipasir>, literal: i32) {
    let Ipasir { assumptions, state, .. } = present("ipasir_assume", solver);
    *state = State::Input;
    assumptions.push(literal);
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_solve(solver: Option<&mut Ipasir>) -> c_int {
    let Ipasir { solver, clause, assumptions, state } = present("ipasir_solve", solver);
    if !clause.is_empty() {
        die("ipasir_solve", "the latest clause has not been ended with 0");
    }
    let code;
    (*state, code) = match or_die("ipasir_solve", solver.solve_assuming(assumptions.drain(..))) {
        Verdict::Satisfiable => (State::Satisfiable, 10),
        Verdict::Unsatisfiable => {
            let mut failed: Vec<i32> =
                or_die("ipasir_solve", solver.failed_assumptions()).into_iter().map(Lit::to_dimacs).collect();
            failed.sort_unstable();
            (State::Unsatisfiable(failed), 20)
        }
        Verdict::Unknown => (State::Input, 0),
    };
    code
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_val(solver: Option<&mut Ipasir>, literal: i32) -> i32 {
    match present("ipasir_val", solver) {
        Ipasir { solver, state: State::Satisfiable, .. } => {
            if or_die("ipasir_val", solver.value(literal)) {
                literal
            } else {
                -literal
            }
        }
        _ => die("ipasir_val", "the solver is not in the state SAT"),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_failed(solver: Option<&mut Ipasir>, literal: i32) -> c_int {
    match &present("ipasir_failed", solver).state {
        State::Unsatisfiable(failed) => failed.binary_search(&literal).is_ok().into(),
        _ => die("ipasir_failed", "the solver is not in the state UNSAT"),
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: Option<&mut Ipasir>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(*mut c_void) -> c_int>,
) {
    let data = Data(data);
    // SAFETY: the caller's promise about callbacks.
    let callback = terminate.map(|terminate| Box::new(move || unsafe { terminate(data.pointer()) != 0 }) as _);
    present("ipasir_set_terminate", solver).solver.set_stop_callback(callback);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: Option<&mut Ipasir>,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<unsafe extern "C" fn(*mut c_void, *mut i32)>,
) {
    let data = Data(data);
    let listener = learn.map(|learn| {
        Box::new(move |lemma: &[Lit]| {
            if usize::try_from(max_length).is_ok_and(|max_length| lemma.len() <= max_length) {
                let mut clause: Vec<i32> = lemma.iter().map(|literal| literal.to_dimacs()).chain([0]).collect();
                // SAFETY: the caller's promise about callbacks; the clause outlives the call.
                unsafe { learn(data.pointer(), clause.as_mut_ptr()) }
            }
        }) as _
    });
    present("ipasir_set_learn", solver).solver.set_lemma_listener(listener);
}
