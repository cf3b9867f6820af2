//! The native half of the Python package. `python/certsat` gives it PySAT's shape.

mod checking;
mod cubes;
mod solver;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use certsat::SolverError;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often long work lets Python handle signals.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

pyo3::create_exception!(certsat, SelfCheckError, PyRuntimeError, "The checker refused certsat's own certificate.");

fn raised(error: SolverError) -> PyErr {
    match error {
        SolverError::SelfCheck(_) => SelfCheckError::new_err(error.to_string()),
        SolverError::InvalidLiteral(_) | SolverError::TooManyVariables => PyValueError::new_err(error.to_string()),
        SolverError::Interrupted => PyKeyboardInterrupt::new_err(()),
        SolverError::Io(error) => error.into(),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

/// Runs `work` on another thread, without the GIL. If a signal handler raises, `cancel` has to end it.
fn interruptible<T: Send>(py: Python<'_>, cancel: impl Fn() + Send, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(move || {
        std::thread::scope(|scope| {
            let (sender, result) = channel();
            scope.spawn(move || _ = sender.send(work()));
            loop {
                match result.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(value) => return Ok(value),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| cancel())?
                    }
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
    module.add_function(wrap_pyfunction!(checking::check, module)?)
}
