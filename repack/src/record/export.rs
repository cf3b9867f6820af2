//! Writes refusals so that each stands alone: a trimmed formula, its variables, and an LRAT proof of the empty clause.

use std::path::Path;

use certsat_checker as checker;

use super::prove_clique;
use super::shared_steps::SharedSteps;
use crate::audit::Audit;
use crate::audit::files::{Auditor, open};
use crate::audit::shared_proof::ProofSegment;
use crate::channels::Station;
use crate::error::Error;
use crate::folder::{COMPRESSED, MANIFEST, Names, PLAIN, SHARED, bid_folder, refusal_folder};
use crate::manifest::{Manifest, Reason};
use crate::packing::{Encoding, Evidence, Grounds, Network, check_and_trim};
use crate::question::Question;
use crate::saving::save_evidence;

/// Writes a folder `refused-STATION` in `out` for each refusal that an `audit` of `folder` has confirmed, or for `only` some.
/// It returns their number.
pub fn export_refusals(
    question: &Question,
    folder: &Path,
    audit: &Audit,
    only: Option<&[Station]>,
    out: &Path,
    options: &checker::Options,
) -> Result<usize, Error> {
    let refused =
        audit.refused.as_deref().ok_or_else(|| Error::Question("only an auction has refusals to export".to_owned()))?;
    let wanted = only.unwrap_or(refused);
    if let Some(station) = wanted.iter().find(|station| !refused.contains(station)) {
        return Err(Error::Question(format!("station {station} was not refused")));
    } else if out.canonicalize().is_ok_and(|out| folder.canonicalize().is_ok_and(|folder| folder == out)) {
        return Err(Error::Question("the refusals cannot be exported into the certificate itself".to_owned()));
    }
    let network = Network::new(&question.constraints, &question.domains);
    let mut exporter = Exporter { question, auditor: Auditor::new(question, options), options, network, out };
    if !folder.join(MANIFEST).exists() {
        return exporter.export_first_version(folder, wanted).map(|()| wanted.len());
    }
    let entries = Manifest::read(folder, question)?.entries;
    let is_wanted = |station| wanted.contains(&station);
    let last_shared =
        entries.iter().rposition(|entry| is_wanted(entry.station) && matches!(entry.reason(), Some(Reason::Shared(_))));
    let mut shared = (0, SharedSteps::default());
    for (index, entry) in entries.iter().enumerate() {
        let (station, own_folder) = (entry.station, bid_folder(folder, entry.station));
        match entry.reason() {
            Some(&Reason::Shared(number)) if Some(index) <= last_shared => {
                if shared.0 != number {
                    shared = (number, SharedSteps::default());
                }
                shared.1.read_segment(&mut exporter.auditor, &own_folder, COMPRESSED)?;
                if is_wanted(station) {
                    exporter.write(station, shared.1.refutation(station, question.domains[&station]))?;
                }
            }
            Some(Reason::Clique(stations)) if is_wanted(station) => {
                exporter.write(station, prove_clique(&question.about(stations)?))?
            }
            Some(Reason::Proof) if is_wanted(station) => exporter.copy(station, &own_folder, COMPRESSED)?,
            _ => {}
        }
    }
    Ok(wanted.len())
}

struct Exporter<'a> {
    question: &'a Question,
    auditor: Auditor<'a>,
    options: &'a checker::Options,
    network: Network,
    out: &'a Path,
}

impl Exporter<'_> {
    fn export_first_version(&mut self, folder: &Path, wanted: &[Station]) -> Result<(), Error> {
        let mut shared = SharedSteps::default();
        if folder.join(SHARED).exists() {
            shared.read_segment(&mut self.auditor, &folder.join(SHARED), PLAIN)?;
        }
        for &station in wanted {
            match refusal_folder(folder, station) {
                own if own.exists() => self.copy(station, &own, PLAIN)?,
                _ => self.write(station, shared.refutation(station, self.question.domains[&station]))?,
            }
        }
        Ok(())
    }

    fn copy(&mut self, station: Station, folder: &Path, names: Names) -> Result<(), Error> {
        let (formula, meanings) = self.auditor.read_encoding(folder, names, names.proof, 1)?;
        let (_, proof) = checker::trim(&formula, open(&folder.join(names.proof))?, self.options)?;
        let evidence = Evidence { encoding: Encoding { formula, meanings }, proof };
        save_evidence(self.question, &evidence, &refusal_folder(self.out, station), PLAIN)
    }

    fn write(&self, station: Station, proof: Option<ProofSegment>) -> Result<(), Error> {
        let changed = || Error::Rejected(format!("the evidence for bid {station} has changed since the audit"));
        let Grounds::Standalone(evidence) = check_and_trim(&self.network, proof.ok_or_else(changed)?)?.grounds else {
            unreachable!("a trimmed proof stands alone");
        };
        save_evidence(self.question, &evidence, &refusal_folder(self.out, station), PLAIN)
    }
}
