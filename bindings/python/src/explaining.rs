//! An answer with its reasoning.

use certsat::checker::CheckError;
use certsat::draw::Format;
use certsat::logic::files::Spelling;
use certsat::logic::methods::{Method, Settings};
use certsat::logic::{Clausal, Entailment};
use certsat::teach::{self, Explained, METHODS};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::checking::unreadable;
use crate::errors::unanswered;
use crate::files::{Given, Source};
use crate::interruptible;
use crate::questions::{Effort, Reply, reply};
use crate::words::{Word, spelt_literals};

const FORMATS: &[(&str, Format)] = &[
    ("text", Format::Text),
    ("html", Format::Html),
    ("dot", Format::Dot),
    ("latex", Format::Latex),
    ("latex-tree", Format::LatexTree),
];

fn chosen<T: Copy>(choices: &[(&str, T)], name: &str) -> PyResult<T> {
    let names = || Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
    let choice = choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1);
    choice.ok_or_else(|| PyValueError::new_err(format!("{name:?} is none of {}", names())))
}

pub fn unexplained(error: teach::Error) -> PyErr {
    match error {
        teach::Error::Logic(error) => unanswered(error),
        teach::Error::Solver(error) => unanswered(error),
        teach::Error::Proof(CheckError::Unreadable(error)) => unreadable(error),
        other => PyValueError::new_err(other.to_string()),
    }
}

pub fn spelling(clausal: &Clausal) -> Spelling {
    Spelling::new(clausal.inputs, Some(clausal.vocabulary.clone()))
}

#[pyclass(frozen, module = "certsat._native")]
pub struct Reasoning(Explained);

#[pymethods]
impl Reasoning {
    #[new]
    fn new(
        py: Python<'_>,
        formula: &Bound<'_, PyAny>,
        method: Option<&str>,
        proof: Option<Source>,
        deciding: (Vec<Word>, bool),
        effort: Effort,
    ) -> PyResult<Reasoning> {
        let (options, method) = (
            effort.start_once()?,
            method.map(|name| chosen(&METHODS.map(|(method, name, ..)| (name, method)), name)).transpose()?,
        );
        let (decide, once) = deciding;
        if method.is_some() && proof.is_some() {
            return Err(PyValueError::new_err("give a method or a proof, not both"));
        } else if !decide.is_empty()
            && !matches!(method, Some(Method::Dpll | Method::Cdcl | Method::Units | Method::Dp))
        {
            return Err(PyValueError::new_err("decide is for the methods dpll, cdcl, units and dp"));
        }
        let theory = Given::theory_of(formula, Entailment::ToRefute)?;
        let work = || match (&proof, method) {
            (Some(proof), _) => Explained::by_proof(&theory, proof.open("proof").map_err(CheckError::from)?, &options),
            (_, Some(method)) => {
                let mut settings = Settings::default();
                settings.decisions = spelt_literals(&decide, "decide", &spelling(&Clausal::of(&theory)))?;
                settings.decides_once = once;
                settings.seed = options.search.seed;
                Explained::by_method(&theory, method, &settings, &options)
            }
            _ => Explained::by_solver(&theory, &options),
        };
        interruptible(py, || options.control.stop(), work)?.map(Reasoning).map_err(unexplained)
    }

    /// The answer, the title and the conclusion.
    fn summary(&self) -> (Reply, &str, String) {
        (reply(&self.0.answer, &spelling(&self.0.clausal)), &self.0.title, self.0.conclusion())
    }

    fn render(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let format = chosen(FORMATS, format)?;
        interruptible(py, || {}, || self.0.render(format))
    }
}
