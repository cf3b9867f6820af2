//! From a path to a verdict.

use std::path::Path;

use certsat_proof_format::{Formula, Input};

use crate::{CheckError, Options, Report, check, cubes};

/// Checks the certificate in a file, in standard input for `-`, or in the [folder](cubes) of a cluster run.
pub fn check_path(formula: &Formula, certificate: &Path, options: &Options) -> Result<Report, CheckError> {
    match certificate.is_dir() {
        true => cubes::check_folder(formula, certificate, options),
        false => check(formula, Input::open(certificate)?, options),
    }
}
