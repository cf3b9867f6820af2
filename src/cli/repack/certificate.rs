//! Writing a certificate folder: a formula, what its variables mean, and its proof or model. After an auction it holds
//! the final plan, which covers every bid that was kept, and a folder for each bid that was refused.

use std::fs;
use std::path::{Path, PathBuf};

use certsat::format::{self, ProofFormat, write_formula, write_model};

use super::data::{Assignment, Station};
use super::packing::{Blockage, Encoding, Network, Verdict};
use crate::cli::console::Failure;
use crate::cli::files::Outputs;

pub const FORMULA: &str = "formula.cnf";
pub const VARIABLES: &str = "variables.csv";
pub const PROOF: &str = "proof.lrat";
pub const MODEL: &str = "model.txt";

pub fn refusal_folder(folder: &Path, station: Station) -> PathBuf {
    folder.join(format!("refused-{station}"))
}

pub fn make_folder(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), &error))
}

pub fn write(
    outputs: &mut Outputs,
    folder: &Path,
    network: &Network,
    verdict: &Verdict,
    plan: &Assignment,
) -> Result<(), Failure> {
    make_folder(folder)?;
    let of_plan;
    let (encoding, stale) = match verdict {
        Verdict::Feasible => {
            of_plan =
                Encoding::new(network, &Vec::from_iter(plan.keys().filter_map(|&station| network.index_of(station))));
            let (model, variables) = (of_plan.model_of(plan), of_plan.formula.variable_count());
            outputs.create(&folder.join(MODEL))?.write(|out| {
                writeln!(out, "s SATISFIABLE")?;
                write_model(out, &model, variables)
            })?;
            (&of_plan, PROOF)
        }
        Verdict::Infeasible(Blockage { evidence: Some(evidence), .. }) => {
            let write = |out: &mut dyn std::io::Write| evidence.1.write(out, ProofFormat::Lrat, format::Encoding::Text);
            outputs.create(&folder.join(PROOF))?.write(write)?;
            (&evidence.0, MODEL)
        }
        _ => return Ok(()),
    };
    outputs.create(&folder.join(FORMULA))?.write(|out| write_formula(out, &encoding.formula))?;
    outputs.create(&folder.join(VARIABLES))?.write(|out| {
        writeln!(out, "variable,station,channel")?;
        (1..)
            .zip(&encoding.meanings)
            .try_for_each(|(variable, (station, channel))| writeln!(out, "{variable},{station},{channel}"))
    })?;
    outputs.supersede(&folder.join(stale));
    Ok(())
}
