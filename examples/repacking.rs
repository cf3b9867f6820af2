//! Finds the fewest channels that a town's TV stations fit into, and audits each answer as a regulator would.
//!
//! `cargo run --example repacking`

use std::path::Path;

use certsat::checker;
use certsat::repack::{Files, Options, Question, Verdict, audit, decide};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let town = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/repack");
    let mut files = Files::new(town.join("Domain.csv"), town.join("Interference_Paired.csv"));
    for top in (14..=19).rev() {
        files.channels = Some(format!("14-{top}").parse()?);
        let question = Question::read(&files)?;
        question.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

        let (outcome, certificate) = (decide(&question, &Options::default())?, tempfile::tempdir()?);
        outcome.save(certificate.path())?;
        // The auditor needs only the question and the folder, and does no search.
        let finding = audit(&question, certificate.path(), &checker::Options::default())?;

        println!("{question}: {}\n  audit: {finding}", outcome.verdict.word());
        if let Verdict::Infeasible(blocking) = &outcome.verdict {
            println!("  {blocking}");
            break;
        }
        println!("  plan: {:?}", outcome.plan);
    }
    Ok(())
}
