//! Checking the proof of an incremental session, in LIDRUP or IDRUP, against the log of what the solver was asked.
//!
//! One growing kernel gets the inputs as the proof states them. Each must be the log's next clause, or else one that the
//! kernel has just confirmed, and an answer counts only once the kernel has had just the clauses before its query.

mod lemmas;
mod log;
mod report;

use certsat_proof_format::{
    Diagnostic, DimacsFile, Formula, Input, Lit, Model, Place, SessionParts, SessionReader, SessionStep, display_clause,
};

use crate::report::rejected;
use crate::{CheckError, Options, check_model};
use lemmas::Lemmas;
use log::{Expected, are_same};
pub use report::SessionReport;

/// What has gone wrong at a step.
enum Trouble {
    Wrong(String),
    Limit(String),
}

impl From<String> for Trouble {
    fn from(message: String) -> Trouble {
        Trouble::Wrong(message)
    }
}

/// What the proof must do next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Between,
    Asked,
    /// It has said whether there is a model, and owes the evidence.
    Claimed(bool),
}

struct Session<'a> {
    expected: Option<Expected<'a>>,
    lemmas: Lemmas,
    inputs: Formula,
    stage: Stage,
    /// Those of the latest query, sorted.
    assumptions: Vec<Lit>,
    /// The negation of the latest core. CaDiCaL gives that to itself as an input.
    confirmed: Option<Vec<Lit>>,
    answers: Vec<Option<bool>>,
}

/// Checks every answer of a session. Without a `log`, the proof's own inputs and queries are taken for what was asked.
/// A plain formula is a log with one query.
pub fn check_session(log: Option<&DimacsFile>, proof: Input, options: &Options) -> Result<SessionReport, CheckError> {
    let file = proof.name().to_owned();
    let mut reader = SessionReader::new(proof)?;
    let mut session = Session {
        expected: log.map(Expected::new),
        lemmas: Lemmas::new(&file, log.map_or(&Formula::new(), |log| &log.formula)),
        inputs: Formula::new(),
        stage: Stage::Between,
        assumptions: Vec::new(),
        confirmed: None,
        answers: Vec::new(),
    };
    while let Some((step, place)) = reader.next_step()? {
        options.progress.advance(u64::from(step == SessionStep::Lemma))?;
        session.take(step, &mut reader.parts, place).map_err(|trouble| match trouble {
            Trouble::Wrong(message) => rejected(&file, place, message),
            Trouble::Limit(message) => CheckError::TooLarge(Diagnostic::new(&file, place, message)),
        })?;
    }
    let remark = session.finish().map_err(|message| rejected(&file, Place::File, message))?;
    let Session { answers, lemmas, .. } = session;
    let remark = remark.map(|message| Diagnostic::new(&file, Place::File, message));
    let warnings = Vec::from_iter(lemmas.absent.warning(&file).into_iter().chain(remark));
    let (has_hints, encoding) = (reader.parts.has_ids != Some(false), reader.encoding);
    Ok(SessionReport { answers, lemmas: lemmas.count, has_hints, encoding, has_log: log.is_some(), warnings })
}

impl Session<'_> {
    fn take(&mut self, step: SessionStep, parts: &mut SessionParts, place: Place) -> Result<(), Trouble> {
        match (step, self.stage) {
            (SessionStep::Input, Stage::Between | Stage::Asked) => self.take_input(parts),
            (SessionStep::Lemma, _) => self.lemmas.add_lemma(parts),
            (SessionStep::Delete, _) => self.lemmas.delete(parts, place),
            (SessionStep::Query, Stage::Between) => Ok(self.take_query(&parts.literals)?),
            (SessionStep::Status(has_model), Stage::Asked) => Ok(self.take_status(has_model)?),
            (SessionStep::Model, Stage::Claimed(true)) => Ok(self.take_model(&parts.literals)?),
            (SessionStep::Core, Stage::Claimed(false)) => self.take_core(parts),
            (_, stage) => Err(Trouble::Wrong(format!("this step is out of turn: {}", stage.describe()))),
        }
    }

    fn take_input(&mut self, parts: &mut SessionParts) -> Result<(), Trouble> {
        self.lemmas.settle_format(parts, self.expected.as_mut().and_then(Expected::next_clause))?;
        if let Some(expected) = &mut self.expected
            && let Err(mismatch) = expected.take_clause(&parts.literals, self.answers.len())
            && !self.confirmed.as_ref().is_some_and(|clause| are_same(clause, &parts.literals))
        {
            return Err(mismatch.into());
        }
        self.inputs.add_clause(&parts.literals);
        self.lemmas.add_input(parts)
    }

    fn take_query(&mut self, assumptions: &[Lit]) -> Result<(), String> {
        if let Some(expected) = &self.expected {
            expected.match_query(assumptions, self.answers.len())?;
        }
        self.assumptions = assumptions.to_vec();
        self.assumptions.sort_unstable();
        self.stage = Stage::Asked;
        Ok(())
    }

    fn take_status(&mut self, has_model: Option<bool>) -> Result<(), String> {
        if let Some(expected) = &self.expected {
            expected.match_status(has_model, self.answers.len())?;
        }
        self.stage = has_model.map_or(Stage::Between, Stage::Claimed);
        self.answers.extend(has_model.is_none().then_some(None));
        Ok(())
    }

    fn take_model(&mut self, literals: &[Lit]) -> Result<(), String> {
        let model = self.confirm_model(literals)?;
        match self.expected.as_ref().and_then(|expected| expected.detail(self.answers.len())) {
            Some((line, (b'm', logged))) => {
                self.confirm_model(logged)
                    .map_err(|why| format!("{why}\nthat is the model after line {line} of the log"))?;
            }
            Some((line, (_, values))) if let Some(value) = values.iter().find(|&&value| model.contains(!value)) => {
                return Err(format!("the model has {}, but after line {line} the log has {value}", !*value));
            }
            _ => {}
        }
        self.conclude(true);
        Ok(())
    }

    fn confirm_model(&self, literals: &[Lit]) -> Result<Model, String> {
        let model = Model::from_iter(literals.iter().copied());
        check_model(&self.inputs, &model).map_err(|fault| fault.to_string())?;
        match self.assumptions.iter().find(|&&assumption| !model.contains(assumption)) {
            Some(assumption) => Err(format!("the model lacks the assumption {assumption}")),
            None => Ok(model),
        }
    }

    fn take_core(&mut self, parts: &SessionParts) -> Result<(), Trouble> {
        let core = &parts.literals;
        if let Some(stranger) = core.iter().find(|literal| self.assumptions.binary_search(literal).is_err()) {
            return Err(format!("{stranger} is said to fail, but was not assumed").into());
        } else if let Some(expected) = &self.expected {
            expected.match_core(core, &self.assumptions, self.answers.len())?;
        }
        let clause = Vec::from_iter(core.iter().map(|&literal| !literal));
        self.lemmas.confirm(&clause, parts, || format!("the assumptions {} are not refuted", display_clause(core)))?;
        self.confirmed = Some(clause);
        self.conclude(false);
        Ok(())
    }

    fn conclude(&mut self, has_model: bool) {
        self.answers.push(Some(has_model));
        self.stage = Stage::Between;
    }

    /// Gives a warning if the proof has good reason to end before the log does.
    fn finish(&self) -> Result<Option<String>, String> {
        const ADVICE: &str = "it may have been cut short";
        let (answered, asked) = (self.answers.len(), self.expected.as_ref().map_or(0, Expected::query_count));
        let is_settled = self.answers.last() == Some(&Some(true)) || self.confirmed.as_ref().is_some_and(Vec::is_empty);
        if self.stage != Stage::Between {
            Err(format!("the proof ends too soon: {}\n{ADVICE}", self.stage.describe()))
        } else if self.answers.iter().all(Option::is_none) {
            Err("the proof answers no query, so there is nothing to verify".to_owned())
        } else if answered >= asked {
            Ok(None)
        } else if is_settled && self.expected.as_ref().is_some_and(Expected::has_only_cubes) {
            Ok(Some(format!("cube {answered} of {asked} settles the formula, and those after it have no answer")))
        } else {
            Err(format!("the proof answers only {answered} of {asked} queries\n{ADVICE}"))
        }
    }
}

impl Stage {
    fn describe(self) -> &'static str {
        match self {
            Stage::Between => "no query is open",
            Stage::Asked => "a query has yet to get its status",
            Stage::Claimed(true) => "the status has yet to get its model, on an `m` line",
            Stage::Claimed(false) => "the status has yet to get its failed assumptions, on a `u` line",
        }
    }
}
