//! An incremental solver's answers. Its proof is checked against the log, and what it prints against the proof.

use super::{Fault, Judge, Judgement, Usual, has_content, lines_of, malformed, model_of, output_of};
use crate::Formula;
use crate::checker::{CheckError, check_model, check_session};
use crate::format::{DimacsFile, Input};
use crate::verify::case::Case;
use crate::verify::solver::RunFiles;

/// A status line, with the words of the `v` lines after it.
type Printed<'a> = (Option<bool>, Vec<&'a str>);

fn read_answers(output: &str) -> Vec<Printed<'_>> {
    let mut answers: Vec<Printed<'_>> = Vec::new();
    for words in lines_of(output) {
        match (&words[..], answers.last_mut()) {
            (["s", "SATISFIABLE"], _) => answers.push((Some(true), Vec::new())),
            (["s", "UNSATISFIABLE"], _) => answers.push((Some(false), Vec::new())),
            (["s", "UNKNOWN"], _) => answers.push((None, Vec::new())),
            (["v", values @ ..], Some((_, model))) => model.extend(values),
            _ => {}
        }
    }
    answers
}

fn word(has_model: Option<bool>) -> &'static str {
    has_model.map_or("unknown", |has_model| if has_model { "satisfiable" } else { "unsatisfiable" })
}

impl Judge {
    pub(super) fn check_session(&self, log: &DimacsFile, files: &RunFiles, case: &mut Case) -> Judgement<Usual> {
        let (output, path) = (output_of(files), files.path(RunFiles::PROOF));
        let printed = read_answers(&output);
        if printed.iter().all(|(has_model, _)| has_model.is_none())
            && (case.exit_code != Some(0) || !printed.is_empty() || !has_content(&path))
        {
            return Ok(None);
        } else if !has_content(&path) {
            return Err((Fault::NoProof, "the solver wrote no proof; its command needs {proof}".to_owned()));
        }
        let checked = Input::open(&path)
            .map_err(CheckError::from)
            .and_then(|proof| check_session(Some(log), proof, &self.checking));
        let report = checked.map_err(|error| match error {
            CheckError::Rejected(reason) => (Fault::RejectedProof, reason.to_string()),
            other => (Fault::Unchecked, other.to_string()),
        })?;
        let (answers, first_model) = (&report.answers, report.answers.iter().position(|&answer| answer == Some(true)));
        case.answer = Some(word(Some(first_model.is_some())));
        // A solver prints a status for each query, or one for them all as cubes, or leaves that to its proof.
        let queries = match printed.len() {
            0 => Vec::new(),
            count if count == answers.len() => Vec::from_iter(0..count),
            1 => vec![first_model.unwrap_or(answers.len() - 1)],
            count => {
                return Err(malformed(format!(
                    "the solver prints {count} answers, but its proof has {}",
                    answers.len()
                )));
            }
        };
        for (query, (has_model, values)) in queries.into_iter().zip(&printed) {
            if *has_model != answers[query] {
                let (theirs, proved) = (word(*has_model), word(answers[query]));
                return Err((
                    Fault::FalseAnswer,
                    format!("for query {} the solver prints {theirs}, but its proof says {proved}", query + 1),
                ));
            } else if !values.is_empty() {
                check_model(&clauses_of(log, query), &model_of(values)?).map_err(|fault| {
                    (
                        Fault::FalseModel,
                        format!("for query {}, with its assumptions as the last clauses, {fault}", query + 1),
                    )
                })?;
            }
        }
        if answers.contains(&None) {
            return Err((Fault::GaveUp, "the solver gave up on a query".to_owned()));
        }
        let code = |has_model: bool| if has_model { 10 } else { 20 };
        Ok(Some(vec![code(first_model.is_some()), code(answers.last() == Some(&Some(true))), 0]))
    }
}

fn clauses_of(log: &DimacsFile, query: usize) -> Formula {
    match log.queries.iter().flatten().nth(query) {
        Some(query) => log.formula.clauses().take(query.clauses).chain(query.assumptions.chunks(1)).collect(),
        None => log.formula.clone(),
    }
}
