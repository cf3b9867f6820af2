//! Spectrum repacking, one question after another.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use certsat::Control;
use certsat::repack::{
    self, Assignment, Channel, ChannelSet, Dialect, Error, Files, Outcome, Question, Station, Verdict,
};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

use crate::checking::{unreadable, warn};
use crate::errors::raised;
use crate::interruptible;

fn failed(error: Error) -> PyErr {
    match error {
        Error::Read(error) => unreadable(error),
        Error::Solver(error) => raised(error),
        Error::Write(error) => PyOSError::new_err(error.to_string()),
        other => PyValueError::new_err(other.to_string()),
    }
}

#[pyclass(frozen, module = "certsat._native")]
pub struct Packer {
    repacker: Mutex<repack::Repacker>,
    control: Arc<Control>,
    #[pyo3(get)]
    stations: Vec<Station>,
}

#[pyclass(frozen, module = "certsat._native")]
pub struct Packing(Outcome);

#[pymethods]
impl Packer {
    #[new]
    fn new(
        py: Python<'_>,
        paths: [PathBuf; 2],
        channels: Option<&str>,
        dialect: Option<&str>,
        minimal: bool,
        cache: Option<PathBuf>,
        seed: u64,
    ) -> PyResult<Packer> {
        let (mut files, mut options) = (Files::new(&paths[0], &paths[1]), repack::Options::default());
        let named = |name| [Dialect::Unabridged, Dialect::Compact].into_iter().find(|dialect| dialect.name() == name);
        let unknown = || PyValueError::new_err("the dialect is unabridged or compact");
        files.dialect = dialect.map(|name| named(name).ok_or_else(unknown)).transpose()?;
        files.channels = channels.map(str::parse).transpose().map_err(PyValueError::new_err)?;
        (files.minimal, options.cache, options.seed) = (minimal, cache, seed);
        let load =
            || Question::read(&files).and_then(|question| Ok((repack::Repacker::new(&question, &options)?, question)));
        let (repacker, question) = interruptible(py, || {}, load)?.map_err(failed)?;
        warn(py, question.warnings())?;
        let stations = question.stations().map(|(station, _)| station).collect();
        Ok(Packer { repacker: Mutex::new(repacker), control: options.control, stations })
    }

    fn fits(
        &self,
        py: Python<'_>,
        stations: Vec<Station>,
        channels: Option<Vec<Vec<Channel>>>,
        previous: Assignment,
        seconds: Option<f64>,
    ) -> PyResult<Packing> {
        if seconds.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0) {
            return Err(PyValueError::new_err("the time limit must be a number of seconds, or None"));
        }
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let sets = |lists: Vec<Vec<Channel>>| {
            let sets = stations.iter().zip(lists).map(|(&station, list)| Some((station, ChannelSet::of(list)?)));
            sets.collect::<Option<BTreeMap<_, _>>>().ok_or_else(|| PyValueError::new_err("channels run from 1 to 127"))
        };
        let channels = channels.map(sets).transpose()?;
        let work = || {
            let mut repacker = self.repacker.lock().unwrap_or_else(PoisonError::into_inner);
            match &channels {
                Some(channels) => repacker.fits_on(channels, &previous, limit),
                None => repacker.fits(&stations, &previous, limit),
            }
        };
        let outcome = interruptible(py, || self.control.stop(), work).inspect_err(|_| self.control.resume())?;
        let outcome = outcome.map_err(failed)?;
        warn(py, &outcome.warnings).map(|()| Packing(outcome))
    }
}

/// Whether they fit, the plan, the blocking stations, why, and the plans without each.
type Summary = (Option<bool>, Assignment, Vec<Station>, String, Option<Vec<Assignment>>);

#[pymethods]
impl Packing {
    fn summary(&self) -> Summary {
        match &self.0.verdict {
            Verdict::Infeasible(set) => {
                (Some(false), Assignment::new(), set.stations.clone(), set.explanation.clone(), set.witnesses.clone())
            }
            other => {
                let fits = matches!(other, Verdict::Feasible).then_some(true);
                (fits, self.0.plan.clone(), Vec::new(), self.0.describe_check(), None)
            }
        }
    }

    fn html(&self) -> String {
        self.0.html()
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(&folder)).map_err(failed)
    }
}
