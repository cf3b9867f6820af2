//! A proof that many refusals share, and the part of it that one refusal needs.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use certsat_engine::internal::lock;
use certsat_proof_format::{self as format, Lit, ProofFormat, ProofWriter, StepBatch};

use super::encoding::Encoding;
use crate::audit::shared_proof::SharedProofChecker;
use crate::channels::Station;

/// The steps of a shared proof go through its checker into its file.
pub struct SharedProof {
    pub checker: SharedProofChecker,
    /// There is no file if no certificate is wanted.
    pub file: Option<File>,
    pub bytes: u64,
    /// After a fork the file and its position are shared, so only the process that made it may use it.
    pub process: u32,
}

/// An excerpt is the shared proof up to one refusal.
pub struct Excerpt {
    pub(super) proof: Arc<Mutex<SharedProof>>,
    pub(super) variables: usize,
    pub(super) clauses: usize,
    pub(super) bytes: u64,
    pub lemmas: usize,
    pub stations: Vec<Station>,
    /// If there is a bidder, this has its clause and the step from that to the empty one.
    pub(super) closing: Option<(Vec<Lit>, StepBatch)>,
}

/// Writes binary LRAT, and returns its length.
pub fn write_steps(out: impl Write, steps: &StepBatch) -> io::Result<u64> {
    let mut writer = ProofWriter::new(out, ProofFormat::Lrat, format::Encoding::Binary, 0);
    for step in steps.steps() {
        writer.write(step)?;
    }
    writer.finish().map(|(_, length)| length)
}

impl Excerpt {
    pub fn has_proof_of(&self, other: &Excerpt) -> bool {
        Arc::ptr_eq(&self.proof, &other.proof)
    }

    /// Returns the formula so far, with the bidder's clause.
    pub fn encoding(&self) -> Encoding {
        let mut encoding = self.encoding_since(None);
        if let Some((choices, _)) = &self.closing {
            encoding.formula.add_clause(choices);
        }
        encoding
    }

    /// Returns the clauses and variables that the formula has gained since an `earlier` excerpt.
    pub fn encoding_since(&self, earlier: Option<&Excerpt>) -> Encoding {
        let checker = &lock(&self.proof).checker;
        let (clauses, variables) = earlier.map_or((0, 0), |earlier| (earlier.clauses, earlier.variables));
        let formula = checker.formula.clauses().take(self.clauses).skip(clauses).collect();
        let mut encoding = Encoding { formula, meanings: checker.meanings[variables..self.variables].to_vec() };
        encoding.formula.declare_variables(self.variables as u32);
        encoding
    }

    /// Writes the proof so far, and the step to the empty clause.
    pub fn write_refutation(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_steps_since(None, out)?;
        self.closing.iter().try_for_each(|(_, step)| write_steps(&mut *out, step).map(drop))
    }

    pub fn write_steps_since(&self, earlier: Option<&Excerpt>, out: &mut dyn Write) -> io::Result<()> {
        let mut proof = lock(&self.proof);
        if proof.process != std::process::id() {
            return Err(io::Error::other("the proof belongs to the process from before the fork: save it there"));
        }
        let file =
            proof.file.as_mut().ok_or(io::Error::other("the proof was not kept, as `skip_certificate` was set"))?;
        let start = file.seek(SeekFrom::Start(earlier.map_or(0, |earlier| earlier.bytes)))?;
        io::copy(&mut file.take(self.bytes - start), out).map(drop)
    }
}
