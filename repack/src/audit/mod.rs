//! Verifying a certificate folder without solving.

mod claims;
pub(super) mod files;
mod finding;
mod first_version;
pub(super) mod growing_plan;
pub(super) mod replay;
pub(super) mod rules;
pub(super) mod shared_proof;

use std::io::{self, ErrorKind};
use std::path::Path;

use certsat_checker as checker;
use certsat_proof_format::ReadError;
use certsat_proof_format::text::counted;

use super::error::Error;
use super::folder::{MANIFEST, MODEL, PLAIN};
use super::question::Question;
pub use claims::{Claims, PlanCheck, check_plan};
use files::{Auditor, rejected};
pub use finding::{Audit, ConfirmedBid, verdict_word};
use replay::CliqueProver;
use rules::check_assignment;

pub fn examine(
    question: &Question,
    folder: &Path,
    claims: &Claims,
    options: &checker::Options,
    prove_clique: CliqueProver,
) -> Result<Audit, Error> {
    if !folder.is_dir() {
        let source = io::Error::new(ErrorKind::NotFound, "there is no such folder");
        return Err(ReadError::Io { file: folder.display().to_string(), source }.into());
    }
    let (mut auditor, mut audit) = (Auditor::new(question, options), Audit::default());
    let mut asked = question.restricted_to(&question.required);
    if folder.join(MANIFEST).exists() {
        let (plan, bids) = replay::examine_record(&mut auditor, question, folder, prove_clique)?;
        (audit.plan, audit.bids) = (Some(plan), bids);
    } else if folder.join(MODEL).exists() {
        let plan = auditor.examine_model(&question.domains, folder)?;
        audit.bids = first_version::examine_bids(&mut auditor, question, folder, &plan, &mut asked)?;
        check_assignment(&question.constraints, &asked, &plan).map_err(|why| rejected(&folder.join(MODEL), &why))?;
        audit.lowest = plan.values().copied().max().filter(|_| question.wants_lowest);
        audit.plan = Some(plan);
    } else {
        auditor.examine_proof(&asked, folder, PLAIN)?;
    }
    if let Some(top) = audit.lowest {
        auditor.examine_below(question, top, folder)?;
    }
    let refused =
        Vec::from_iter(audit.bids.iter().filter(|bid| bid.fits.or(bid.settled) == Some(false)).map(|bid| bid.station));
    let is_declared = folder.join(MANIFEST).exists();
    if let Some(first) = audit.open_bids().next().filter(|_| !(claims.allow_unknown && is_declared)) {
        let (count, refusals) = (counted(audit.open_bids().count(), "bid"), counted(refused.len(), "refusal"));
        let why = format!("nothing decides bid {first}\n{count} undecided; the plan and {refusals} are verified");
        return Err(rejected(folder, &why));
    }
    audit.refused = (question.bids.is_some() && audit.plan.is_some()).then_some(refused);
    claims.compare(question, &audit, &mut auditor.notes)?;
    Ok(Audit { warnings: auditor.notes.warnings, ..audit })
}
