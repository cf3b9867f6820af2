//! Verifying a certificate folder without solving. A refutation counts if each clause of its formula holds in every
//! valid plan; a model counts if the plan that it spells out passes the referee.

use std::path::Path;

use certsat::checker::{self, CheckError, Conclusion};
use certsat::format::{Claim, Formula, Input, Lit, Strictness, display_clause, read_formula, read_solver_output};

use super::certificate::{FORMULA, MODEL, PROOF, VARIABLES, refusal_folder};
use super::data::{Assignment, Channel, Constraints, Domains, Station, Table};
use super::question::Question;
use super::referee::{Bans, check_assignment};
use crate::cli::console::{Failure, counted};

/// What a sound certificate shows.
pub enum Finding {
    Feasible(Assignment),
    Infeasible,
}

pub enum Objection {
    Rejected(String),
    Trouble(Failure),
}

impl From<CheckError> for Objection {
    fn from(error: CheckError) -> Objection {
        match error {
            CheckError::Rejected(reason) => Objection::Rejected(reason.to_string()),
            other => Objection::Trouble(Failure::new(other)),
        }
    }
}

/// Whether the question is feasible, and a line that says what was verified.
pub fn audit(question: &Question, folder: &Path, options: &checker::Options) -> Result<(bool, String), Objection> {
    if !folder.is_dir() {
        return Err(Objection::Trouble(Failure::new(format!("{}: there is no such folder", folder.display()))));
    }
    let is_model = folder.join(MODEL).exists();
    let mut kept = question.required.clone();
    let asked = if is_model { question.domains.clone() } else { question.restricted_to(&kept) };
    let Finding::Feasible(plan) = examine(question, &asked, folder, is_model, options)? else {
        return Ok((false, "each clause follows from the CSV files, and the proof refutes them".to_owned()));
    };
    let mut refused = 0;
    for &station in question.bids.iter().flatten() {
        kept.push(station);
        if !plan.contains_key(&station) {
            examine(question, &question.restricted_to(&kept), &refusal_folder(folder, station), false, options)?;
            kept.pop();
            refused += 1;
        }
    }
    check_assignment(&question.constraints, &question.restricted_to(&kept), &plan)
        .map_err(|why| Objection::Rejected(format!("{}: {why}", folder.join(MODEL).display())))?;
    let bids =
        question.bids.as_ref().map(|_| format!("; so does the proof for each of {}", counted(refused, "refused bid")));
    Ok((
        true,
        format!(
            "the plan for {} agrees with the CSV files{}",
            counted(plan.len(), "station"),
            bids.unwrap_or_default()
        ),
    ))
}

fn examine(
    question: &Question,
    asked: &Domains,
    folder: &Path,
    is_model: bool,
    options: &checker::Options,
) -> Result<Finding, Objection> {
    let [formula_path, variables_path, evidence] =
        [FORMULA, VARIABLES, if is_model { MODEL } else { PROOF }].map(|name| folder.join(name));
    if let Some(missing) = [&formula_path, &variables_path, &evidence].into_iter().find(|path| !path.exists()) {
        return Err(Objection::Rejected(format!("{}: the certificate lacks this file", missing.display())));
    }
    let open = |path: &Path| Input::open(path).map_err(CheckError::from);
    let (formula, _) = read_formula(open(&formula_path)?, Strictness::Normal).map_err(CheckError::from)?;
    let table = Table::read(&variables_path, "variables").map_err(Objection::Trouble)?;
    let meanings = read_meanings(&table).map_err(|failure| Objection::Rejected(failure.message))?;
    check_clauses(&question.constraints, asked, &formula, &meanings)
        .map_err(|why| Objection::Rejected(format!("{}: {why}", formula_path.display())))?;
    match (checker::check(&formula, open(&evidence)?, options)?.conclusion, is_model) {
        (Conclusion::Unsatisfiable, false) => Ok(Finding::Infeasible),
        (Conclusion::Satisfiable, true) => {
            let claim = read_solver_output(open(&evidence)?).map_err(CheckError::from)?;
            let literals = if let Some(Claim::Satisfiable(Some(model))) = &claim { model.literals() } else { &[] };
            let chosen = literals.iter().filter(|literal| !literal.is_negative());
            Ok(Finding::Feasible(
                chosen.filter_map(|literal| meanings.get(literal.variable() as usize - 1).copied()).collect(),
            ))
        }
        _ => Err(Objection::Rejected(format!("{}: this is not what its name says", evidence.display()))),
    }
}

fn read_meanings(table: &Table) -> Result<Vec<(Station, Channel)>, Failure> {
    let records = table.records(|record| record.is_number(0))?;
    (1..)
        .zip(&records)
        .map(|(expected, record)| {
            if record.integer(0, "a variable")? != expected {
                return Err(record.unexpected(0, &format!("variable {expected}")));
            }
            Ok((record.station(1)?, record.channel(2)?))
        })
        .collect()
}

/// Accepts clauses that list a station's whole domain, and those that name two choices which exclude each other.
pub fn check_clauses(
    constraints: &Constraints,
    asked: &Domains,
    formula: &Formula,
    meanings: &[(Station, Channel)],
) -> Result<(), String> {
    let named: rustc_hash::FxHashSet<Station> = meanings.iter().map(|&(station, _)| station).collect();
    if let Some(stranger) = meanings.iter().map(|(station, _)| station).find(|station| !asked.contains_key(station)) {
        return Err(format!("station {stranger} is not part of the question"));
    }
    let bans = Bans::among(constraints, |station| named.contains(&station));
    let meaning = |literal: &Lit| meanings.get(literal.variable() as usize - 1).copied();
    let follows = |clause: &[Lit]| match clause {
        [] => Some(asked.values().any(|&domain| domain == 0)),
        [first, second] if first.is_negative() && second.is_negative() => {
            Some(bans.exclude(meaning(first)?, meaning(second)?))
        }
        [first, ..] => {
            let (station, _) = meaning(first)?;
            let own = clause
                .iter()
                .filter(|literal| !literal.is_negative())
                .filter_map(meaning)
                .filter(|choice| choice.0 == station);
            Some(own.fold(asked[&station], |left, (_, channel)| left & !(1 << channel)) == 0)
        }
    };
    match (1..).zip(formula.clauses()).find(|(_, clause)| follows(clause) != Some(true)) {
        Some((number, clause)) => {
            Err(format!("clause {number}, {}, does not follow from the CSV files", display_clause(clause)))
        }
        None => Ok(()),
    }
}
