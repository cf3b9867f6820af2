//! `certsat convert`.

use certsat::logic::Clausal;
use certsat::logic::forms::Form;
use certsat::teach::{FORMS, convert, records};

use super::common::{Common, Reply, one_of};
use crate::cli::console::Failure;
use crate::cli::problem::Formulas;

/// The target is none for DIMACS.
type Target = Option<Form>;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// The form. tseitin, 3cnf and dimacs may add variables; the others are equivalent to the source
    #[arg(long, value_name = "FORM", value_parser = one_of(FORMS))]
    to: Target,
    /// Show the rules that lead to it, as comments
    #[arg(long)]
    steps: bool,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.common.run(move |options| {
        let theory = arguments.formulas.read(arguments.common.reading)?;
        let (text, report) = match arguments.to {
            Some(form) => records::conversion(&convert(&theory, form, &options)?, form, arguments.steps),
            None => records::clausal(&Clausal::of(&theory), arguments.steps),
        };
        Ok(Reply::new(text, &report, 0))
    })
}
