//! Holding what was published against what a certificate shows, or against the rows alone.

use std::path::{Path, PathBuf};

use certsat_proof_format::Diagnostic;

use super::files::rejected;
use super::finding::Audit;
use super::rules::faults_of;
use crate::channels::{Assignment, Station};
use crate::data::{Notes, Table, read_assignment, read_verdicts};
use crate::error::Error;
use crate::question::Question;

/// What an audit must confirm besides the certificate itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claims {
    /// The published verdicts, as [`Outcome::write_verdicts`](crate::Outcome::write_verdicts) writes them.
    pub verdicts: Option<PathBuf>,
    /// The published plan.
    pub assignment: Option<PathBuf>,
    /// Passes an auction whose manifest declares some bids undecided.
    pub allow_unknown: bool,
}

impl Claims {
    pub(super) fn compare(&self, question: &Question, audit: &Audit, notes: &mut Notes) -> Result<(), Error> {
        if let Some(path) = &self.verdicts {
            let table = Table::read(path, "verdicts")?;
            compare_verdicts(table.name(), &read_verdicts(&table, notes)?, audit).map_err(Error::Rejected)?;
        }
        let Some(path) = &self.assignment else { return Ok(()) };
        let published = read_assignment(&Table::read(path, "assignment")?, &question.constraints, notes)?;
        let plan = audit.plan.as_ref().ok_or_else(|| rejected(path, "the certificate shows that there is no plan"))?;
        let Some(station) = plan.keys().chain(published.keys()).find(|own| plan.get(own) != published.get(own)) else {
            return Ok(());
        };
        let channel =
            |plan: &Assignment| plan.get(station).map_or("no channel".to_owned(), |own| format!("channel {own}"));
        Err(rejected(
            path,
            &format!("station {station} has {}, but {} in the certificate", channel(&published), channel(plan)),
        ))
    }
}

fn compare_verdicts(file: &str, published: &[(u64, Station, &str)], audit: &Audit) -> Result<(), String> {
    for (index, &(line, station, word)) in published.iter().enumerate() {
        let fault = match audit.bids.get(index) {
            Some(bid) if (bid.station, bid.word()) == (station, word) => continue,
            Some(bid) if bid.station == station => {
                format!("bid {station} is {word} here, but {} in the certificate", bid.word())
            }
            Some(bid) if published.iter().all(|row| row.1 != bid.station) => {
                format!("bid {} is missing here", bid.station)
            }
            Some(bid) if audit.bids[index..].iter().any(|later| later.station == station) => {
                format!("bid {station} has moved: the certificate has bid {} here", bid.station)
            }
            _ => format!("bid {station} has been added"),
        };
        return Err(format!("{file}:{line}: {fault}"));
    }
    audit.bids.get(published.len()).map_or(Ok(()), |bid| Err(format!("{file}: bid {} is missing", bid.station)))
}

/// What is wrong with a plan from elsewhere.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanCheck {
    /// Each broken row, and each station that is missing, too many or off its domain. There are none if the plan is valid.
    pub faults: Vec<String>,
    /// What the file holds besides the plan.
    pub warnings: Vec<Diagnostic>,
}

/// Checks the plan in a CSV file as it stands. It must have the stations that must fit, and may have any of the bidders.
pub fn check_plan(question: &Question, path: &Path) -> Result<PlanCheck, Error> {
    let mut notes = Notes::default();
    let plan = read_assignment(&Table::read(path, "assignment")?, &question.constraints, &mut notes)?;
    let bidders = question.bids.iter().flatten().filter(|bidder| plan.contains_key(bidder));
    let asked = question.restricted_to(&Vec::from_iter(question.required.iter().chain(bidders).copied()));
    Ok(PlanCheck { faults: faults_of(&question.constraints, &asked, &plan), warnings: notes.warnings })
}
