//! The ways in: a certificate in a stream, in a file or in a folder.

use std::path::Path;

use certsat_proof_format::{Formula, Input};

use crate::{CheckError, Options, Premises, Report, TrimmedProof, certificate, cubes};

/// Checks a DRAT, LRAT, DPR, LPR, DSR, LSR or FRAT proof, or the model in a solver's output.
pub fn check(formula: &Formula, certificate: Input, options: &Options) -> Result<Report, CheckError> {
    Premises::of(formula).check(certificate, options)
}

/// Checks a proof, and keeps the part that the refutation needs.
pub fn trim(formula: &Formula, proof: Input, options: &Options) -> Result<(Report, TrimmedProof), CheckError> {
    Premises::of(formula).trim(proof, options)
}

/// Checks the certificate in a file, in standard input for `-`, or in the [folder](cubes) of a cluster run.
pub fn check_path(formula: &Formula, certificate: &Path, options: &Options) -> Result<Report, CheckError> {
    Premises::of(formula).check_path(certificate, options)
}

impl Premises<'_> {
    /// As [`check`].
    pub fn check(&self, certificate: Input, options: &Options) -> Result<Report, CheckError> {
        certificate::examine(self, certificate, options)?.conclude(self)
    }

    /// As [`trim`].
    pub fn trim(&self, proof: Input, options: &Options) -> Result<(Report, TrimmedProof), CheckError> {
        let (findings, trimmed) = certificate::examine_and_trim(self, proof, options)?;
        Ok((findings.conclude(self)?, trimmed))
    }

    /// As [`check_path`].
    pub fn check_path(&self, certificate: &Path, options: &Options) -> Result<Report, CheckError> {
        match certificate.is_dir() {
            true => cubes::examine_folder(self, certificate, options)?.conclude(self),
            false => self.check(Input::open(certificate)?, options),
        }
    }
}
