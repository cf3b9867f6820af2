//! A MaxSAT solver's answer, in the form of the MaxSAT Evaluation. Its model and cost are evaluated. That no model is
//! cheaper, or that there is none, is held against our own checked search.

use std::time::Duration;

use super::{Fault, Judge, Judgement, Usual, lines_of, malformed, model_of, output_of};
use crate::checker::check_model;
use crate::format::ScaledFormula;
use crate::knowledge::parse_rational;
use crate::logic::files::quoted;
use crate::queries::{MaxSatAnswer, maxsat};
use crate::verify::case::Case;
use crate::verify::solver::RunFiles;
use crate::{Lit, Model};

#[derive(Default)]
struct Said<'a> {
    answer: Option<&'static str>,
    cost: Option<&'a str>,
    /// The `v` lines of the latest model.
    values: Vec<Vec<&'a str>>,
}

impl<'a> Said<'a> {
    fn read(output: &'a str) -> Judgement<Said<'a>> {
        let (mut said, mut is_in_model) = (Said::default(), false);
        for words in lines_of(output) {
            match words[..] {
                ["o", cost, ..] => said.cost = Some(cost),
                ["v", ref values @ ..] if is_in_model => said.values.push(values.to_vec()),
                ["v", ref values @ ..] => said.values = vec![values.to_vec()],
                ["s", "UNKNOWN"] => {}
                ["s", status, ..] => {
                    let answer = match status {
                        "OPTIMUM" => "optimum",
                        "SATISFIABLE" => "satisfiable",
                        "UNSATISFIABLE" => "unsatisfiable",
                        _ => return Err(malformed(format!("{} is no known status", quoted(status)))),
                    };
                    if said
                        .answer
                        .replace(answer)
                        .is_some_and(|earlier| earlier != answer && (earlier, answer) != ("satisfiable", "optimum"))
                    {
                        return Err(malformed("one status contradicts another"));
                    }
                }
                _ => {}
            }
            is_in_model = words[0] == "v" || is_in_model && words[0] == "c";
        }
        Ok(said)
    }

    /// It is a digit for each variable, or else a list of literals.
    fn model(&self, variables: u32) -> Judgement<Model> {
        let is_digits =
            |line: &Vec<&str>| line.len() <= 1 && line.concat().bytes().all(|digit| matches!(digit, b'0' | b'1'));
        if self.values.is_empty() {
            return Err((Fault::NoModel, "the solver gave no model".to_owned()));
        } else if !self.values.iter().all(is_digits) {
            return model_of(&self.values.concat());
        }
        let digits = self.values.concat().concat();
        Ok((1..=variables).zip(digits.bytes()).map(|(variable, digit)| Lit::new(variable, digit == b'0')).collect())
    }

    /// The cost of its model, which must be the one that it gives.
    fn true_cost(&self, file: &ScaledFormula) -> Judgement<u128> {
        let given = self.model(file.variable_count)?;
        let (model, is_short) = (file.completed(&given), given.literals().len() < file.variable_count as usize);
        let advice = if is_short { "\nit lacks some variables, and may have been cut short" } else { "" };
        check_model(file.formula.hard(), &model)
            .map_err(|fault| (Fault::FalseModel, format!("among the hard clauses, {fault}{advice}")))?;
        let cost = file.formula.cost_of(&model);
        match self.cost.filter(|&text| parse_rational(text) != parse_rational(&file.cost(cost))) {
            Some(text) => {
                Err((Fault::FalseCost, format!("the model costs {}, not {}{advice}", file.cost(cost), quoted(text))))
            }
            None => Ok(cost),
        }
    }
}

impl Judge {
    pub(super) fn check_optimum(
        &self,
        file: &ScaledFormula,
        files: &RunFiles,
        limit: Option<Duration>,
        case: &mut Case,
    ) -> Judgement<Usual> {
        let output = output_of(files);
        let said = Said::read(&output)?;
        case.answer = said.answer;
        let claimed = match said.answer {
            None if said.values.is_empty() => return Ok(None),
            None => return said.true_cost(file).map(|_| None),
            Some("satisfiable") => return said.true_cost(file).map(|_| Some(vec![10])),
            Some("optimum") => Some(said.true_cost(file)?),
            Some(_) => None,
        };
        // The first model that beats the claim settles it.
        let options = self.own_options(limit);
        let ours = maxsat(&file.formula, &options, |better| {
            if claimed.is_none_or(|cost| better.cost < cost) {
                options.control.stop();
            }
        });
        let (best, is_unsatisfiable) = match ours.map_err(|error| (Fault::Unchecked, error.to_string()))? {
            MaxSatAnswer::Optimum(best) | MaxSatAnswer::Satisfiable(best) => (Some(best), false),
            other => (None, other == MaxSatAnswer::Unsatisfiable),
        };
        let unsettled = |what: String| Err((Fault::Unsettled, format!("{what} in the time given")));
        match (claimed, best) {
            (None, None) if is_unsatisfiable => Ok(Some(vec![20])),
            (None, None) => unsettled("certsat could neither satisfy nor refute the hard clauses".to_owned()),
            (None, Some(_)) => {
                Err((Fault::FalseAnswer, "the solver says unsatisfiable, but the hard clauses have a model".to_owned()))
            }
            (Some(cost), Some(best)) if best.cost < cost => {
                let (theirs, ours) = (file.cost(cost), file.cost(best.cost));
                Err((
                    Fault::FalseOptimum,
                    format!("the solver calls the cost {theirs} optimal, but a model costs {ours}"),
                ))
            }
            (Some(cost), Some(best)) if best.lower_bound == cost => Ok(Some(vec![30])),
            (Some(cost), best) => {
                let bound = file.cost(best.map_or(0, |best| best.lower_bound));
                unsettled(format!(
                    "the model costs {}, but certsat could prove only the lower bound {bound}",
                    file.cost(cost)
                ))
            }
        }
    }
}
