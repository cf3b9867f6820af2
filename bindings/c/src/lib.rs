//! The IPASIR interface. `include/ipasir.h` describes each function.
//!
//! # Safety
//! A `solver` comes from [`ipasir_init`], has not been released, and is in use by one thread at a time. A callback
//! stays callable with its `data` until it is replaced, and calls only what the header allows.
#![allow(unsafe_code, missing_docs, clippy::missing_safety_doc)]

mod propagator;

use std::cell::{RefCell, RefMut};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use certsat_engine::{Solver, SolverError, SolverOptions, Verdict};
use certsat_proof_format::{Lit, OutputError};

#[derive(Default)]
pub struct Ipasir {
    /// It is borrowed during a search, while callbacks may still use the attachment.
    core: RefCell<Core>,
    attachment: RefCell<propagator::Attachment>,
}

#[derive(Default)]
struct Core {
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

fn present<'a>(function: &str, solver: Option<&'a Ipasir>) -> &'a Ipasir {
    solver.unwrap_or_else(|| die(function, "the solver is a null pointer"))
}

fn idle<'a>(function: &str, solver: Option<&'a Ipasir>) -> RefMut<'a, Core> {
    present(function, solver).core.try_borrow_mut().unwrap_or_else(|_| die(function, "no callback may call this"))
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
    Ok(Box::new(Ipasir { core: RefCell::new(Core { solver, ..Core::default() }), ..Ipasir::default() }))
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
    if let Some(released) = solver {
        or_die("ipasir_release", idle("ipasir_release", Some(&released)).solver.flush_session_proof());
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_add(solver: Option<&Ipasir>, literal_or_zero: i32) {
    let Core { solver, clause, state, .. } = &mut *idle("ipasir_add", solver);
    *state = State::Input;
    if literal_or_zero == 0 {
        or_die("ipasir_add", solver.add_clause(clause.drain(..)))
    } else {
        clause.push(literal_or_zero)
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_assume(solver: Option<&Ipasir>, literal: i32) {
    let Core { assumptions, state, .. } = &mut *idle("ipasir_assume", solver);
    *state = State::Input;
    assumptions.push(literal);
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_solve(solver: Option<&Ipasir>) -> c_int {
    let attachment = &present("ipasir_solve", solver).attachment;
    let Core { solver, clause, assumptions, state } = &mut *idle("ipasir_solve", solver);
    if !clause.is_empty() {
        die("ipasir_solve", "the latest clause has not been ended with 0");
    }
    let code;
    (*state, code) = match or_die("ipasir_solve", propagator::solve(solver, attachment, std::mem::take(assumptions))) {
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
pub extern "C" fn ipasir_val(solver: Option<&Ipasir>, literal: i32) -> i32 {
    match &*idle("ipasir_val", solver) {
        Core { solver, state: State::Satisfiable, .. } => {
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
pub extern "C" fn ipasir_failed(solver: Option<&Ipasir>, literal: i32) -> c_int {
    match &idle("ipasir_failed", solver).state {
        State::Unsatisfiable(failed) => failed.binary_search(&literal).is_ok().into(),
        _ => die("ipasir_failed", "the solver is not in the state UNSAT"),
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: Option<&Ipasir>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(*mut c_void) -> c_int>,
) {
    let data = Data(data);
    // SAFETY: the caller's promise about callbacks.
    let callback = terminate.map(|terminate| Box::new(move || unsafe { terminate(data.pointer()) != 0 }) as _);
    idle("ipasir_set_terminate", solver).solver.set_stop_callback(callback);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: Option<&Ipasir>,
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
    idle("ipasir_set_learn", solver).solver.set_lemma_listener(listener);
}
