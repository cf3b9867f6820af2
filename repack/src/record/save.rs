//! Saving an outcome. After an auction the folder has the manifest, the proofs that it names, and the final plan.

use std::io::Write;
use std::path::Path;

use certsat_proof_format::{FileKind, write_model};

use super::writer::Recorder;
use crate::error::Error;
use crate::folder::{COMPRESSED, MANIFEST, MODEL, Names, PLAIN, bid_folder, top_folder, witness_file};
use crate::manifest::{Finding, Reason};
use crate::outcome::{Bid, BlockingSet, Outcome, Verdict};
use crate::packing::{Encoding, Grounds};
use crate::question::Question;
use crate::saving::{self, RECORD, outputs_beside, save, save_evidence, save_plan};

impl Outcome {
    /// The files that [`save`](Outcome::save) may write or remove in the folder itself, besides an auction's manifest.
    #[doc(hidden)]
    pub const FILES: [(&str, FileKind); 4] = saving::files(PLAIN);
    /// The kind of file that [`write_plan`](Outcome::write_plan) makes.
    #[doc(hidden)]
    pub const PLAN: FileKind = saving::PLAN;
    /// The kind of file that [`write_verdicts`](Outcome::write_verdicts) makes.
    #[doc(hidden)]
    pub const VERDICTS: FileKind =
        FileKind::new("a list of verdicts", |start| start.lines().next() == Some("station,verdict"));

    /// Makes a folder for a certificate. It fails if that would replace or remove a file that no earlier run has written.
    #[doc(hidden)]
    pub fn prepare_folder(folder: &Path) -> Result<(), Error> {
        saving::prepare_folder(folder, PLAIN)
    }

    /// Writes the certificate to `folder`, for [`audit`](crate::audit()). An unknown verdict has none. No file of the
    /// question is replaced.
    pub fn save(&self, folder: &Path) -> Result<(), Error> {
        if let Some((top, blocking)) = self.lowest.as_ref().and_then(|lowest| lowest.refuted.as_ref()) {
            save_refutation(blocking, &self.question, &top_folder(folder, *top), PLAIN)?;
        }
        match &self.verdict {
            Verdict::Unknown => return Ok(()),
            Verdict::Infeasible(blocking) => save_refutation(blocking, &self.question, folder, PLAIN)?,
            Verdict::Feasible if self.question.bids.is_some() => return self.save_auction(folder),
            Verdict::Feasible => self.save_model(folder)?,
        }
        let mut outputs = outputs_beside(&self.question)?;
        outputs.supersede(&folder.join(MANIFEST), RECORD);
        Ok(outputs.commit()?)
    }

    fn save_auction(&self, folder: &Path) -> Result<(), Error> {
        if self.record.as_deref() != Some(folder) {
            let mut recorder = Recorder::create(&self.question, folder, &self.start)?;
            self.bids.iter().try_for_each(|bid| recorder.add_bid(bid))?;
            recorder.finish()?;
        }
        self.save_model(folder)
    }

    fn save_model(&self, folder: &Path) -> Result<(), Error> {
        let encoding = Encoding::new(&self.network, &self.network.members(self.plan.keys().copied()));
        let model = |out: &mut dyn Write| {
            writeln!(out, "s SATISFIABLE")?;
            write_model(out, &encoding.model_of(&self.plan), encoding.formula.variable_count())
        };
        save(&self.question, folder, PLAIN, &encoding, Some((MODEL, &model)))
    }
}

impl Bid {
    /// Adds the proof of a refusal to the certificate in `folder`, if it has one of its own. The rest is left to
    /// [`Outcome::save`].
    pub fn save(&self, question: &Question, folder: &Path) -> Result<(), Error> {
        match (&self.finding, &self.verdict) {
            (Finding::Refused(Reason::Proof), Verdict::Infeasible(blocking)) => {
                save_refutation(blocking, question, &bid_folder(folder, self.station), COMPRESSED)
            }
            _ => Ok(()),
        }
    }
}

/// Writes a formula and a proof that need nothing else, unless the proof has been saved and dropped.
pub fn save_refutation(blocking: &BlockingSet, question: &Question, folder: &Path, names: Names) -> Result<(), Error> {
    match &blocking.grounds {
        Some(Grounds::Standalone(evidence)) => save_evidence(question, evidence, folder, names)?,
        Some(Grounds::Shared(excerpt)) => {
            let proof = |out: &mut dyn Write| excerpt.write_refutation(out);
            save(question, folder, names, &excerpt.encoding(), Some((names.proof, &proof)))?;
        }
        None => return Ok(()),
    }
    let mut witnesses = blocking.stations.iter().zip(blocking.witnesses.iter().flatten());
    witnesses.try_for_each(|(&left_out, plan)| save_plan(question, plan, &witness_file(folder, left_out)))
}
