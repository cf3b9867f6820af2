//! The native half of the Python package. `python/certsat` gives it PySAT's shape.

mod checking;
mod commands;
mod counting;
mod cubes;
mod errors;
mod explaining;
mod files;
mod memory;
mod propagator;
mod questions;
mod repacking;
mod solver;
mod teaching;
mod words;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use certsat::SolverError;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use errors::{SelfCheckError, raised};

/// How often long work lets Python handle signals.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// As for the commands: formulas nest.
const STACK_SIZE: usize = 16 << 20;

/// Runs Python's signal handlers from detached code. A daemon thread may get here after the interpreter has gone.
fn handle_signals() -> PyResult<()> {
    Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))
}

/// Runs `work` on another thread, without the GIL. If a signal handler raises, `cancel` has to end it.
fn interruptible<T: Send>(py: Python<'_>, cancel: impl Fn() + Send, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(move || {
        std::thread::scope(|scope| {
            let (sender, result) = channel();
            std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, move || _ = sender.send(work()))
                .map_err(|error| raised(SolverError::NoThread(error)))?;
            loop {
                match result.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(value) => return Ok(value),
                    Err(RecvTimeoutError::Timeout) => handle_signals().inspect_err(|_| cancel())?,
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the work ended abnormally"));
                    }
                }
            }
        })
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("SelfCheckError", module.py().get_type::<SelfCheckError>())?;
    module.add_class::<solver::Engine>()?;
    module.add_class::<cubes::Splittable>()?;
    module.add_class::<explaining::Reasoning>()?;
    module.add_class::<repacking::Packer>()?;
    module.add_class::<repacking::Packing>()?;
    module.add_function(wrap_pyfunction!(checking::check, module)?)?;
    module.add_function(wrap_pyfunction!(checking::check_session, module)?)?;
    module.add_function(wrap_pyfunction!(checking::trim, module)?)?;
    module.add_function(wrap_pyfunction!(questions::solve, module)?)?;
    module.add_function(wrap_pyfunction!(questions::core, module)?)?;
    module.add_function(wrap_pyfunction!(questions::maxsat, module)?)?;
    module.add_function(wrap_pyfunction!(counting::count, module)?)?;
    module.add_function(wrap_pyfunction!(counting::check_count, module)?)?;
    module.add_function(wrap_pyfunction!(teaching::prove, module)?)?;
    module.add_function(wrap_pyfunction!(teaching::table, module)?)?;
    module.add_function(wrap_pyfunction!(teaching::grade, module)?)?;
    module.add_function(wrap_pyfunction!(commands::run_certsat, module)?)?;
    module.add_function(wrap_pyfunction!(commands::run_certsat_check, module)?)
}
