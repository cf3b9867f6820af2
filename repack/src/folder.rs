//! The names in a certificate folder, which are all that its writer and the audit share.

use std::path::{Path, PathBuf};

use super::channels::{Channel, Station};

pub const FORMULA: &str = "formula.cnf";
pub const VARIABLES: &str = "variables.csv";
pub const PROOF: &str = "proof.lrat";
pub const MODEL: &str = "model.txt";
pub const MANIFEST: &str = "manifest.txt";
/// In an auction's folder of the first version, this has the refusals that build on each other.
pub const SHARED: &str = "shared-v1";

/// The files of a formula with its proof.
#[derive(Clone, Copy)]
pub struct Names {
    pub variables: &'static str,
    pub formula: &'static str,
    pub proof: &'static str,
}

pub const PLAIN: Names = Names { variables: VARIABLES, formula: FORMULA, proof: PROOF };
pub const COMPRESSED: Names =
    Names { variables: "variables.csv.zst", formula: "formula.cnf.zst", proof: "proof.lrat.zst" };

/// Names the folder in which an auction's record has the proof for a bid, compressed.
pub fn bid_folder(folder: &Path, station: Station) -> PathBuf {
    folder.join(format!("bid-{station}"))
}

/// The stations for which `folder` has entries such as `bid-87`, if `prefix` is `bid-`.
pub fn stations_with(folder: &Path, prefix: &str) -> std::io::Result<Vec<Station>> {
    let mut stations = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name();
        stations.extend(name.to_str().and_then(|name| name.strip_prefix(prefix)?.parse::<Station>().ok()));
    }
    stations.sort_unstable();
    Ok(stations)
}

/// Names the folder of a refusal that stands alone.
pub fn refusal_folder(folder: &Path, station: Station) -> PathBuf {
    folder.join(format!("refused-{station}"))
}

/// Names the folder for the refutation of the channels up to `top`.
pub fn top_folder(folder: &Path, top: Channel) -> PathBuf {
    folder.join(format!("up-to-{top}"))
}

/// Names the file of the plan for all blocking stations but one.
pub fn witness_file(folder: &Path, left_out: Station) -> PathBuf {
    folder.join(format!("without-{left_out}.csv"))
}
