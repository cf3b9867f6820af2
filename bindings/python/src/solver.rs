//! The incremental solver. It is behind a lock, so that another thread can interrupt it while it runs.

use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use certsat::format::{Encoding, FileKind, OutputSet};
use certsat::internal::lock;
use certsat::{Control, IntoLiteral, Lit, Solver, SolverOptions, Verdict};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyList};

use crate::files::unwritable;
use crate::propagator::{Attachment, Foreign};
use crate::{SIGNAL_INTERVAL, handle_signals, interruptible, raised};

#[pyclass(frozen, module = "certsat._native")]
pub struct Engine {
    solver: Mutex<Solver>,
    control: Arc<Control>,
    /// What a signal handler raised during the current call.
    signal: Arc<Mutex<Option<PyErr>>>,
    attachment: Mutex<Attachment>,
}

/// Conflicts, decisions, propagations and seconds.
#[derive(FromPyObject)]
struct Budgets(Option<u64>, Option<u64>, Option<u64>, Option<f64>);

pub fn numbers(iterable: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
    let number = |item: Bound<'_, PyAny>| match item.extract::<i64>()? {
        _ if item.is_instance_of::<PyBool>() => {
            Err(PyTypeError::new_err(format!("{item} is no literal: write 3 or -3 for the value of variable 3")))
        }
        wide if wide.unsigned_abs() > i32::MAX as u64 => {
            Err(PyValueError::new_err(format!("{wide} is too large for a literal")))
        }
        wide => Ok(wide as i32),
    };
    match iterable.cast::<PyList>() {
        Ok(list) => list.iter().map(number).collect(),
        Err(_) => iterable.try_iter()?.map(|item| number(item?)).collect(),
    }
}

impl Engine {
    /// Waiting here would hold the GIL, which the running call needs for signals.
    fn solver(&self) -> PyResult<MutexGuard<'_, Solver>> {
        self.solver.try_lock().map_err(|_| PyRuntimeError::new_err("the solver is in use by another call"))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(check: bool, keep_proof: bool, seed: u64, session_proof: Option<PathBuf>) -> PyResult<Engine> {
        let mut options = SolverOptions::default();
        (options.skip_check, options.keep_proof, options.search.seed) = (!check, keep_proof, seed);
        // Scripts that ask for a proof expect DRUP, over their own variables.
        options.search.resolution_only = keep_proof;
        let mut solver = match session_proof {
            Some(path) => Solver::with_session_file(options, &path).map_err(unwritable)?,
            None => Solver::with_options(options),
        };
        let signal = Arc::<Mutex<Option<PyErr>>>::default();
        let (raised, mut polled_at) = (Arc::clone(&signal), Instant::now());
        solver.set_stop_callback(Some(Box::new(move || {
            if polled_at.elapsed() < SIGNAL_INTERVAL {
                return false;
            }
            polled_at = Instant::now();
            let Err(error) = handle_signals() else { return false };
            *lock(&raised) = Some(error);
            true
        })));
        Ok(Engine { control: solver.control(), solver: Mutex::new(solver), signal, attachment: Mutex::default() })
    }

    fn flush_session_proof(&self) -> PyResult<()> {
        self.solver()?.flush_session_proof().map_err(raised)
    }

    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        let clause = numbers(clause)?;
        self.solver()?.add_clause(clause).map_err(raised)
    }

    fn add_clauses(&self, clauses: &Bound<'_, PyAny>) -> PyResult<()> {
        clauses.try_iter()?.try_for_each(|clause| self.add_clause(&clause?))
    }

    fn add_weighted_sum(
        &self,
        literals: &Bound<'_, PyAny>,
        weights: Vec<i64>,
        least: Option<i64>,
        most: Option<i64>,
    ) -> PyResult<()> {
        let literals = numbers(literals)?;
        if literals.len() != weights.len() {
            return Err(PyValueError::new_err("there must be one weight for each literal"));
        }
        let bound = |limit: Option<i64>| limit.map_or(std::ops::Bound::Unbounded, std::ops::Bound::Included);
        self.solver()?.add_weighted_sum(weights.into_iter().zip(literals), (bound(least), bound(most))).map_err(raised)
    }

    fn add_xor(&self, literals: &Bound<'_, PyAny>, is_odd: bool) -> PyResult<()> {
        let literals = numbers(literals)?;
        self.solver()?.add_xor(literals, is_odd).map_err(raised)
    }

    fn set_phases(&self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        let (literals, mut solver) = (crate::files::clause(literals)?, self.solver()?);
        literals.into_iter().try_for_each(|literal| solver.set_phase(literal)).map_err(raised)
    }

    /// Whether there is no conflict, and the literals.
    fn propagate(&self, assumptions: &Bound<'_, PyAny>, saves_phases: bool) -> PyResult<(bool, Vec<i32>)> {
        let (assumptions, mut solver) = (numbers(assumptions)?, self.solver()?);
        let found = solver.propagate(assumptions).map_err(raised)?;
        if saves_phases {
            solver.suggest_phases(&found.literals).map_err(raised)?;
        }
        Ok((!found.has_conflict, found.literals.into_iter().map(Lit::to_dimacs).collect()))
    }

    fn solve(
        &self,
        py: Python<'_>,
        assumptions: &Bound<'_, PyAny>,
        budgets: Budgets,
        propagator: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Option<bool>> {
        let (assumptions, mut guard) = (numbers(assumptions)?, self.solver()?);
        let solver = &mut *guard;
        let Budgets(conflicts, decisions, propagations, seconds) = budgets;
        solver.set_conflict_limit(conflicts);
        solver.set_decision_limit(decisions);
        solver.set_propagation_limit(propagations);
        solver.set_time_limit(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()));
        let mut foreign = propagator.map(|object| Foreign::new(object, &self.attachment)).transpose()?;
        lock(&self.attachment).is_solving = true;
        let verdict = py.detach(|| match &mut foreign {
            Some(foreign) => solver.solve_with(foreign, assumptions),
            None => solver.solve_assuming(assumptions),
        });
        lock(&self.attachment).is_solving = false;
        if let Some(error) = lock(&self.signal).take().or(foreign.and_then(|foreign| foreign.error)) {
            return Err(error);
        }
        let verdict = verdict.map_err(raised)?;
        Ok((verdict != Verdict::Unknown).then_some(verdict == Verdict::Satisfiable))
    }

    fn observe(&self, variable: i32) -> PyResult<()> {
        let (variable, mut attachment) = (variable.into_literal().map_err(raised)?, lock(&self.attachment));
        if attachment.is_solving {
            attachment.newly_observed.push(variable);
            return Ok(());
        }
        self.solver()?.observe([variable]).map_err(raised)
    }

    fn ignore(&self, variable: i32) -> PyResult<()> {
        self.solver()?.ignore(variable).map_err(raised)
    }

    fn reset_observed(&self) -> PyResult<()> {
        self.solver().map(|mut solver| solver.reset_observed())
    }

    fn set_passive(&self, is_passive: bool) {
        let mut attachment = lock(&self.attachment);
        attachment.wants_passive = is_passive;
        if !attachment.is_solving {
            attachment.is_passive = is_passive;
        }
    }

    fn is_passive(&self) -> bool {
        lock(&self.attachment).is_passive
    }

    fn is_decision(&self, literal: i32) -> bool {
        lock(&self.attachment).decisions.iter().flatten().any(|decision| decision.variable() == literal.unsigned_abs())
    }

    fn assumed_clauses(&self) -> PyResult<Vec<Vec<i32>>> {
        let numbers = |clause: &[Lit]| clause.iter().map(|literal| literal.to_dimacs()).collect();
        Ok(self.solver()?.assumed_clauses().clauses().map(numbers).collect())
    }

    fn model(&self) -> PyResult<Option<Vec<i32>>> {
        let solver = self.solver()?;
        let value = |variable: i32| solver.value(variable).ok().map(|holds| if holds { variable } else { -variable });
        Ok(value(1).and_then(|_| (1..=solver.variable_count() as i32).map(value).collect()))
    }

    fn core(&self) -> PyResult<Option<Vec<i32>>> {
        Ok(self.solver()?.failed_assumptions().ok().map(|failed| failed.into_iter().map(Lit::to_dimacs).collect()))
    }

    fn proof(&self) -> PyResult<String> {
        let mut text = Vec::new();
        self.solver()?.write_drat(&mut text, Encoding::Text).map_err(raised)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    fn export(
        &self,
        py: Python<'_>,
        formula: PathBuf,
        certificate: PathBuf,
        binary: bool,
        assumed: Option<PathBuf>,
    ) -> PyResult<()> {
        let mut guard = self.solver()?;
        let (solver, encoding) = (&mut *guard, if binary { Encoding::Binary } else { Encoding::Text });
        let mut outputs = OutputSet::beside([]).map_err(unwritable)?;
        let mut formula = outputs.create(&formula, FileKind::FORMULA).map_err(unwritable)?;
        // One name often serves for the certificates of both answers.
        let kind = if FileKind::ANSWER.may_replace(&certificate) { FileKind::ANSWER } else { FileKind::PROOF };
        let mut certificate = outputs.create(&certificate, kind).map_err(unwritable)?;
        if let Some(path) = assumed {
            let mut clauses = outputs.create(&path, FileKind::FORMULA).map_err(unwritable)?;
            solver.export_assumed(&mut clauses).map_err(raised)?;
            clauses.finish()?;
        }
        let files = (&mut formula as &mut (dyn Write + Send), &mut certificate);
        let exported = interruptible(py, || self.control.stop(), move || solver.export(files.0, files.1, encoding));
        exported.inspect_err(|_| self.control.resume())?.map_err(raised)?;
        formula.finish().and(certificate.finish())?;
        outputs.commit().map_err(unwritable)
    }

    fn interrupt(&self) {
        self.control.stop();
    }

    fn clear_interrupt(&self) {
        self.control.resume();
    }

    fn variable_count(&self) -> PyResult<u32> {
        Ok(self.solver()?.variable_count())
    }

    fn clause_count(&self) -> PyResult<usize> {
        Ok(self.solver()?.clause_count())
    }

    /// Restarts, conflicts, decisions and propagations.
    fn statistics(&self) -> PyResult<[u64; 4]> {
        let solver = self.solver()?;
        let stats = solver.statistics();
        Ok([stats.restarts, stats.conflicts, stats.decisions, stats.propagations])
    }
}
