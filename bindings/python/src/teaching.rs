//! Proofs of goals, truth tables and marks. Each comes with the command's text and a page.

use certsat::logic::Entailment;
use certsat::logic::files::Spelling;
use certsat::teach::{Proved, Submission, TruthTable, text_of};
use pyo3::prelude::*;

use crate::checking::unreadable;
use crate::errors::unanswered;
use crate::explaining::{spelling, unexplained};
use crate::files::{Given, Source};
use crate::interruptible;
use crate::questions::{Effort, Reply, reply};
use crate::words::{Word, spelt_literals};

/// The verdict, the text and the page.
type Shown = (&'static str, String, String);
type Cells = (Vec<String>, Vec<Vec<Option<bool>>>);

#[pyfunction]
pub fn prove(py: Python<'_>, goal: &str, given: Option<&Bound<'_, PyAny>>, effort: Effort) -> PyResult<(Shown, Reply)> {
    let options = effort.start_once()?;
    let mut theory = given.map(|given| Given::theory_of(given, Entailment::Refused)).transpose()?.unwrap_or_default();
    let givens = given.map(|_| theory.formulas.len());
    theory.entailment = Entailment::ToProve;
    theory.read("goal", goal).map_err(unanswered)?;
    let work = || {
        let proved = Proved::of(theory, givens, true, &options)?;
        let answer = reply(&proved.explained.answer, &spelling(&proved.explained.clausal));
        Ok(((proved.verdict(), proved.text(false), proved.page()), answer))
    };
    interruptible(py, || options.control.stop(), work)?.map_err(unexplained)
}

#[pyfunction]
pub fn table(py: Python<'_>, formula: &Bound<'_, PyAny>, assign: Option<Vec<Word>>) -> PyResult<(Shown, Cells)> {
    let theory = Given::theory_of(formula, Entailment::Refused)?;
    let values = assign.map(|words| spelt_literals(&words, "assign", &Spelling::named(&theory.vocabulary)));
    let values = values.transpose().map_err(unanswered)?;
    let table = interruptible(py, || {}, || TruthTable::of(&theory, values.as_deref()))?.map_err(unexplained)?;
    Ok(((table.verdict(), table.to_string(), table.page()), (table.columns, table.rows)))
}

/// The text has one fault on each line, and the number counts the right resolutions.
#[pyfunction]
pub fn grade(py: Python<'_>, formula: &Bound<'_, PyAny>, proof: Source) -> PyResult<(Shown, usize)> {
    let (theory, input) = (Given::theory_of(formula, Entailment::ToRefute)?, proof.open("proof").map_err(unreadable)?);
    let work = || Submission::of(&theory, input.name().to_owned(), text_of(input));
    let marked = interruptible(py, || {}, work)?.map_err(unexplained)?;
    let [.., resolutions] = marked.counts();
    Ok(((marked.verdict(), marked.faults().join("\n"), marked.page("Your proof", None, "")), resolutions))
}
