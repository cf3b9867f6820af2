//! One question to one formula: a model or a proof, a core, an optimum.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use certsat::format::{
    Dialect, FileKind, ProofFormat, ScaledFormula, Strictness, WeightedFormula, read_scaled_formula,
};
use certsat::logic::files::{Extras, Spelling};
use certsat::queries::{CoreAnswer, MaxSatAnswer, maxsat_with_proof, minimal_core, unsatisfiable_core};
use certsat::{Answer, Lit, Model, ProofTarget, SolveOptions, SolverOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::checking::unreadable;
use crate::errors::raised;
use crate::files::{Given, PendingOutput, ProofRequest, Source, clause};
use crate::interruptible;

/// Above this many variables, a model lists only those that occur.
const MAX_LISTED: u32 = 1 << 26;

/// The time limit, the seed, and whether to check.
#[derive(FromPyObject)]
pub struct Effort(Option<f64>, u64, bool);

impl Effort {
    /// The time starts now.
    pub fn start(self) -> PyResult<SolverOptions> {
        let (Effort(seconds, seed, checks), mut options) = (self, SolverOptions::default());
        if seconds.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
            return Err(PyValueError::new_err("the time limit must be a number of seconds, or None"));
        }
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.control.set_deadline(limit.and_then(|limit| Instant::now().checked_add(limit)));
        (options.search.seed, options.skip_check) = (seed, !checks);
        Ok(options)
    }

    pub fn start_once(self) -> PyResult<SolveOptions> {
        let (given, mut options) = (self.start()?, SolveOptions::default());
        (options.search, options.skip_check, options.control) = (given.search, given.skip_check, given.control);
        Ok(options)
    }
}

fn listed(model: &Model, variables: u32) -> Vec<i32> {
    match variables {
        ..=MAX_LISTED => Spelling::new(variables, None).values(model).map(Lit::to_dimacs).collect(),
        _ => model
            .literals()
            .iter()
            .filter(|literal| literal.variable() <= variables)
            .map(|literal| literal.to_dimacs())
            .collect(),
    }
}

/// Whether there is a model, that model, and the names of its variables if they have any.
pub type Reply = (Option<bool>, Option<Vec<i32>>, Option<Vec<String>>);

pub fn reply(answer: &Answer, spelling: &Spelling) -> Reply {
    let names =
        spelling.names.as_ref().map(|names| (1..=spelling.variables).map(|variable| names.name(variable)).collect());
    match answer {
        Answer::Satisfiable(model) => (Some(true), Some(listed(model, spelling.variables)), names),
        Answer::Unsatisfiable => (Some(false), None, None),
        Answer::Unknown => (None, None, None),
    }
}

/// Also gives whether the answer was checked, and the conflicts.
#[pyfunction]
pub fn solve(
    py: Python<'_>,
    formula: &Bound<'_, PyAny>,
    proof: Option<ProofRequest>,
    threads: usize,
    conflicts: Option<u64>,
    resolution_only: bool,
    effort: Effort,
) -> PyResult<(Reply, bool, u64)> {
    let (mut options, given) = (effort.start_once()?, Given::from(formula)?);
    (options.threads, options.search.conflict_limit) = (threads, conflicts);
    let mut proof = proof.map(|proof| proof.open(&given.path(), ProofFormat::Drat)).transpose()?;
    options.search.resolution_only = resolution_only || proof.as_ref().is_some_and(|file| file.is_rup_only);
    let target = proof.as_mut().map(|file| {
        let plain = match file.format {
            ProofFormat::Drat => ProofTarget::drat(&mut file.pending.output, file.encoding),
            ProofFormat::Lrat => ProofTarget::lrat(&mut file.pending.output, file.encoding),
            _ => return Err(PyValueError::new_err("only trim writes TraceCheck")),
        };
        Ok(if file.dialect == Dialect::Sr { plain.with_witnesses() } else { plain })
    });
    let (target, file) = (target.transpose()?, given.into_file(py, Extras::None)?);
    let work = || certsat::solve(file.base.clauses(), &options, target);
    let solution = interruptible(py, || options.control.stop(), work)?.map_err(raised)?;
    proof.filter(|_| solution.answer == Answer::Unsatisfiable).map_or(Ok(()), |proof| proof.pending.keep(py))?;
    Ok((reply(&solution.answer, &file.spelling), solution.checked, solution.statistics.conflicts))
}

/// Whether there is a model, the core's clauses with their positions, and whether it is minimal.
type CoreReply = (Option<bool>, Vec<(usize, Vec<i32>)>, bool);

#[pyfunction]
pub fn core(py: Python<'_>, formula: &Bound<'_, PyAny>, minimal: bool, effort: Effort) -> PyResult<CoreReply> {
    let (options, formula) = (effort.start()?, Given::from(formula)?.into_clauses(py)?);
    let work = || if minimal { minimal_core } else { unsatisfiable_core }(&formula, &options);
    Ok(match interruptible(py, || options.control.stop(), work)?.map_err(raised)? {
        CoreAnswer::Unsatisfiable(core) => {
            let entry = |(position, clause): (usize, &[Lit])| {
                (position, clause.iter().map(|literal| literal.to_dimacs()).collect())
            };
            (Some(false), core.clauses(&formula).map(entry).collect(), core.is_minimal)
        }
        CoreAnswer::Satisfiable(_) => (Some(true), Vec::new(), false),
        CoreAnswer::Unknown => (None, Vec::new(), false),
    })
}

#[derive(FromPyObject)]
pub enum Weighted<'py> {
    Source(Source),
    /// The hard clauses, the soft ones with their weights, and how many variables there are at least.
    Clauses(Bound<'py, PyAny>, Vec<(Bound<'py, PyAny>, u64)>, u32),
}

/// Whether the hard clauses have a model; and the best one, with its cost and the lower bound as decimals.
type Optimised = (Option<bool>, Option<(Vec<i32>, String, String)>);

#[pyfunction]
pub fn maxsat(py: Python<'_>, problem: Weighted<'_>, proof: Option<PathBuf>, effort: Effort) -> PyResult<Optimised> {
    let options = effort.start()?;
    let input = if let Weighted::Source(source) = &problem { source.path() } else { None };
    let mut proof = proof.map(|path| PendingOutput::create(&path, FileKind::VERIPB, input)).transpose()?;
    let file = match problem {
        Weighted::Source(source) => {
            source.read(py, |input| read_scaled_formula(input, Strictness::Normal), unreadable)?
        }
        Weighted::Clauses(hard, soft, variables) => {
            let mut formula = WeightedFormula::default();
            for literals in hard.try_iter()? {
                formula.add_hard(&clause(&literals?)?);
            }
            for (literals, weight) in &soft {
                formula.add_soft(&clause(literals)?, *weight);
            }
            let mut file = ScaledFormula::from(formula);
            file.variable_count = file.variable_count.max(variables);
            file
        }
    };
    let out = proof.as_mut().map(|proof| &mut proof.output);
    let work = || match out {
        Some(out) => maxsat_with_proof(&file, &options, out, |_| {}),
        None => certsat::queries::maxsat(&file.formula, &options, |_| {}),
    };
    let answer = interruptible(py, || options.control.stop(), work)?.map_err(raised)?;
    proof.map_or(Ok(()), |proof| proof.keep(py))?;
    Ok(match answer {
        MaxSatAnswer::Optimum(best) | MaxSatAnswer::Satisfiable(best) => {
            let model = listed(&best.model, file.variable_count);
            (Some(true), Some((model, file.cost(best.cost), file.cost(best.lower_bound))))
        }
        MaxSatAnswer::Unsatisfiable => (Some(false), None),
        MaxSatAnswer::Unknown => (None, None),
    })
}
