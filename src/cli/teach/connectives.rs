//! `certsat connectives`.

use certsat::logic::classes::completeness;
use certsat::logic::{Expr, Notation, Vocabulary};
use serde_json::{Value, json};

use super::common::Reply;
use crate::cli::console::Failure;

#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 complete, 1 not complete, 2 trouble")]
pub struct Arguments {
    /// Connectives and constants, such as 'not, and' or '{->, false}'
    #[arg(value_name = "LIST", allow_hyphen_values = true)]
    list: String,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (found, mut names) = (completeness(&arguments.list)?, Vocabulary::default());
    ["x", "y"].into_iter().for_each(|name| _ = names.declare(name));
    let plain = |formula: &Expr| names.render(&formula.marked(), Notation::Plain);
    let definitions =
        Vec::from_iter(found.definitions.iter().map(|(goal, own)| (plain(goal), own.as_ref().map(plain))));
    let mut text = String::new();
    for (goal, formula) in &definitions {
        text += &formula
            .as_ref()
            .map_or_else(|| format!("{goal} cannot be expressed\n"), |own| format!("{goal} is {own}\n"));
    }
    found
        .shared
        .iter()
        .for_each(|property| text += &format!("each of them {property}, and so every formula over them\n"));
    let is_complete = found.shared.is_empty();
    text += if is_complete { "s COMPLETE\n" } else { "s INCOMPLETE\n" };
    let json = json!({ "complete": is_complete, "shared": found.shared, "definitions": Value::from_iter(definitions) });
    Reply { text, json, code: (!is_complete).into() }.print(arguments.json)
}
