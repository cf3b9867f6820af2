//! The bids of an auction's folder that has no manifest, as the first version has written it.

use std::path::Path;

use super::files::Auditor;
use super::finding::ConfirmedBid;
use super::shared_proof::SharedProofChecker;
use crate::channels::{Assignment, Domains};
use crate::error::Error;
use crate::folder::{PLAIN, SHARED, refusal_folder};
use crate::question::Question;

/// A bidder was kept if the `plan` has it. Those are added to `kept`.
pub fn examine_bids(
    auditor: &mut Auditor,
    question: &Question,
    folder: &Path,
    plan: &Assignment,
    kept: &mut Domains,
) -> Result<Vec<ConfirmedBid>, Error> {
    let Some(bidders) = &question.bids else { return Ok(Vec::new()) };
    let (mut bids, mut shared_proof) = (Vec::new(), SharedProofChecker::for_all_choices(question));
    // The refusals of a shared proof come without witnesses.
    if folder.join(SHARED).exists() && !auditor.wants_minimal {
        auditor.examine_segment(&mut shared_proof, &folder.join(SHARED), PLAIN)?;
    }
    for &station in bidders {
        let is_new = kept.insert(station, question.domains[&station]).is_none();
        let blocking = match refusal_folder(folder, station) {
            _ if plan.contains_key(&station) => {
                bids.push(ConfirmedBid { station, fits: Some(true), settled: None, blocking: Vec::new() });
                continue;
            }
            refusal if refusal.exists() => Some(auditor.examine_proof(kept, &refusal, PLAIN)?),
            _ => shared_proof.blocking_set(Some(station)).filter(|all| all.iter().all(|own| kept.contains_key(own))),
        };
        let fits = blocking.is_some().then_some(false);
        bids.push(ConfirmedBid { station, fits, settled: None, blocking: blocking.unwrap_or_default() });
        if is_new {
            kept.remove(&station);
        }
    }
    Ok(bids)
}
