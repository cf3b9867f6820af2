//! Counting models, and checking the proof of a count.

use std::collections::BTreeSet;
use std::path::PathBuf;

use certsat::format::FileKind;
use certsat::knowledge::{self, KnowledgeBase, KnowledgeError, ModelCount, Task, count_task, count_with_proof};
use certsat::{Lit, SolverOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::unanswered;
use crate::files::{Given, PendingOutput, Source};
use crate::interruptible;
use crate::questions::Effort;
use crate::words::{Word, spelt_literals};

/// The weights, the projection, and the memory limit in MiB.
#[derive(FromPyObject)]
pub struct Counting(Vec<(Word, String)>, Option<Vec<Word>>, usize);

/// Whether there is a model, and the count as a fraction. It is in hexadecimal, as Python refuses long decimals.
type Counted = (bool, String, String);

fn counted(count: &ModelCount) -> Counted {
    (count.is_satisfiable, count.sum.numer().to_str_radix(16), count.sum.denom().to_str_radix(16))
}

impl Counting {
    fn read(
        self,
        py: Python<'_>,
        given: Given,
        solver: SolverOptions,
    ) -> PyResult<(KnowledgeBase, Task, knowledge::Options)> {
        let (Counting(weights, shown, mebibytes), mut options) = (self, knowledge::Options::from(solver));
        options.memory_limit = mebibytes.saturating_mul(1 << 20);
        let name = given.path().map_or("formula".to_owned(), |path| path.display().to_string());
        let file = given.into_file(py, Task::COMMENTS)?;
        let mut task = Task::of(&name, &file).map_err(unanswered)?;
        let weights =
            Vec::from_iter(weights.iter().map(|(word, weight)| format!("{}={weight}", word.spelt(&file.spelling))));
        task.override_weights("weights", &weights, &file.spelling).map_err(unanswered)?;
        if let Some(shown) = shown {
            let literals = spelt_literals(&shown, "project", &file.spelling).map_err(unanswered)?;
            if literals.iter().any(|literal| literal.is_negative()) {
                return Err(PyValueError::new_err("project: a projection lists variables, not their negations"));
            }
            task.shown = Some(Vec::from_iter(BTreeSet::from_iter(literals.into_iter().map(Lit::variable))));
        }
        Ok((file.base, task, options))
    }
}

#[pyfunction]
pub fn count(
    py: Python<'_>,
    formula: &Bound<'_, PyAny>,
    proof: Option<PathBuf>,
    task: Counting,
    effort: Effort,
) -> PyResult<Counted> {
    let (solver, given) = (effort.start()?, Given::from(formula)?);
    let mut proof = proof.map(|path| PendingOutput::create(&path, FileKind::CPOG, &given.path())).transpose()?;
    let ((base, task, options), out) = (task.read(py, given, solver)?, proof.as_mut().map(|proof| &mut proof.output));
    let work = || match out {
        Some(out) => count_with_proof(&base, &task, out, &options),
        None => count_task(&base, &task, &options),
    };
    let count = interruptible(py, || options.solver.control.stop(), work)?.map_err(unanswered)?;
    proof.map_or(Ok(()), |proof| proof.keep(py))?;
    Ok(counted(&count))
}

/// The count, or else none and the reason.
#[pyfunction]
pub fn check_count(
    py: Python<'_>,
    formula: &Bound<'_, PyAny>,
    proof: Source,
    task: Counting,
) -> PyResult<(Option<Counted>, String)> {
    let (base, task, options) = task.read(py, Given::from(formula)?, SolverOptions::default())?;
    let work = || knowledge::check_count(&base, &task, proof.open("proof")?, &options);
    match interruptible(py, || options.solver.control.stop(), work)? {
        Ok(count) => Ok((Some(counted(&count)), "checked that the graph has the formula's models".to_owned())),
        Err(KnowledgeError::Rejected(reason)) => Ok((None, reason)),
        Err(other) => Err(unanswered(other)),
    }
}
