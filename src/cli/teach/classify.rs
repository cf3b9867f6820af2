//! `certsat classify`.

use certsat::Lit;
use certsat::logic::{Notation, marked_literals};
use certsat::teach::Classification;
use serde_json::{Value, json};

use super::common::{Common, Reply};
use crate::cli::console::Failure;
use crate::cli::problem::Formulas;

#[derive(clap::Args)]
#[command(after_help = "A formula that is no clause is first brought into conjunctive normal form.")]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// Also find the permutations of the literals that preserve the clauses; for up to 64 variables
    #[arg(long)]
    symmetries: bool,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.common.run(move |options| {
        let theory = arguments.formulas.read(arguments.common.reading)?;
        let found = Classification::of(&theory, arguments.symmetries, &options)?;
        let name = |&literal: &Lit| theory.vocabulary.render(&marked_literals(&[literal], ""), Notation::Plain);
        let list = |literals: &Vec<Lit>| Value::from_iter(literals.iter().map(name));
        let mut json = json!({
            "clauses": found.formula.clause_count(),
            "horn": found.not_horn.is_none(),
            "dual_horn": found.not_dual_horn.is_none(),
            "two_cnf": found.not_binary.is_none(),
            "affine": found.not_affine.is_none(),
            "renamable_horn": found.horn_renaming.is_some(),
            "renaming": found.horn_renaming.as_ref().map(list),
            "pure_literals": list(&found.pure_literals),
            "autarky": list(&found.autarky),
        });
        if let Some((order, symmetries)) = &found.symmetries {
            let generators = symmetries.generators.iter().map(|cycles| Value::from_iter(cycles.iter().map(list)));
            json["symmetries"] = json!({ "order": order.to_string(), "generators": Value::from_iter(generators) });
        }
        Ok(Reply { text: found.to_string(), json, code: 0 })
    })
}
