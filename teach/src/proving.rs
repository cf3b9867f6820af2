//! Whether a goal follows: it does if the givens and its negation have no model.

use certsat_draw::Format;
use certsat_engine::{Answer, SolveOptions, SolverError, solve};
use certsat_logic::files::Spelling;
use certsat_logic::{self as logic, Clausal, Expr, Theory};
use certsat_proof_format::text::{counted, written};

use super::document::listing;
use super::error::Error;
use super::explained::Explained;

/// A longer refutation is left to `explain`.
const SHOWN_STEPS: usize = 200;

/// A goal with its checked proof, or with a counterexample.
#[non_exhaustive]
pub struct Proved {
    /// The refutation of the givens and the negated goal, or their model.
    pub explained: Explained,
    /// Whether the goal follows only because the givens have no model.
    pub givens_contradict: bool,
    has_givens: bool,
}

impl Proved {
    /// The first formulas of `theory` are `givens`, if there are any, and the rest are the goal. If `is_brief`, little
    /// work goes into an explanation that would be long.
    pub fn of(
        mut theory: Theory,
        givens: Option<usize>,
        is_brief: bool,
        options: &SolveOptions,
    ) -> Result<Proved, Error> {
        let goal = theory.formulas.split_off(givens.unwrap_or(0).min(theory.formulas.len()));
        if goal.is_empty() {
            return Err(logic::Error::Unsuitable("there is no goal to prove".to_owned()).into());
        }
        let mut explained = Explained::entailment(&theory, Expr::all(goal), is_brief, options)?;
        let givens_contradict = match explained.answer {
            Answer::Unknown => return Err(SolverError::Interrupted.into()),
            Answer::Unsatisfiable => {
                solve(&Clausal::of(&theory).formula, options, None)?.answer == Answer::Unsatisfiable
            }
            Answer::Satisfiable(_) => {
                explained.title = "A counterexample".to_owned();
                false
            }
        };
        let mut proved = Proved { explained, givens_contradict, has_givens: givens.is_some() };
        proved.explained.title = format!("The goal is {}. {}", proved.verdict(), proved.explained.title);
        Ok(proved)
    }

    /// `valid` or `entailed`, perhaps after `not`.
    pub fn verdict(&self) -> &'static str {
        match (self.explained.answer == Answer::Unsatisfiable, self.has_givens) {
            (true, false) => "valid",
            (true, true) => "entailed",
            (false, false) => "not valid",
            (false, true) => "not entailed",
        }
    }

    /// Makes a page with the refutation or the counterexample.
    pub fn page(&self) -> String {
        self.explained.render(Format::Html)
    }

    /// The proof and the status line, or the status line and the counterexample. If `is_quiet`, nothing comes before
    /// that.
    pub fn text(&self, is_quiet: bool) -> String {
        let Explained { answer, explanation, clausal, .. } = &self.explained;
        let (falsified, refuted) = match self.has_givens {
            false => ("the goal false", "the negated goal, as clauses, has"),
            true => ("the givens true and the goal false", "the givens and the negated goal, as clauses, have"),
        };
        let comment = |text: &str| if is_quiet { String::new() } else { format!("# {text}\n") };
        let status = format!("s {}\n", self.verdict().to_uppercase());
        if let Answer::Satisfiable(model) = answer {
            let spelling = Spelling::new(clausal.inputs, Some(clausal.vocabulary.clone()));
            let values = written(|out| spelling.write_model(out, model));
            return comment(&format!("these values make {falsified}")) + &status + &values;
        }
        let mut text = comment(&format!("{refuted} no model"));
        text += &match explanation {
            Some(shown) if shown.steps.len() <= SHOWN_STEPS && !is_quiet => {
                listing(&shown.steps, &shown.clausal.vocabulary)
            }
            Some(long) => comment(&format!(
                "the refutation has {}; `certsat explain` shows one",
                counted(long.resolutions(), "step")
            )),
            None => comment("the refutation is too long to show"),
        };
        text += &comment("the kernel has checked the refutation");
        if self.givens_contradict {
            text += &comment("the givens contradict each other, so everything follows from them");
        }
        text + &status
    }
}
