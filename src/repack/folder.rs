//! The names in a certificate folder, which are all that its writer and the audit share.

use std::path::{Path, PathBuf};

use super::channels::Station;

pub const FORMULA: &str = "formula.cnf";
pub const VARIABLES: &str = "variables.csv";
pub const PROOF: &str = "proof.lrat";
pub const MODEL: &str = "model.txt";

pub fn refusal_folder(folder: &Path, station: Station) -> PathBuf {
    folder.join(format!("refused-{station}"))
}
