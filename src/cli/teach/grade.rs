//! `certsat grade`.

use std::path::PathBuf;

use certsat::format::Input;
use certsat::logic::{Grade, Mistake};
use certsat::teach::grade;
use serde_json::json;

use super::common::{Common, Reply};
use crate::cli::console::{Failure, counted, one_line};
use crate::cli::files::Outputs;
use crate::cli::problem::Formulas;

const NOTATION: &str = "\
A step is its number, its clause and its reason, as `certsat explain` prints it:
  1. a | b    premise
  2. ~b       premise
  3. a        from 1, 2 on b

Exit status: 0 a correct refutation, 1 a wrong step or no empty clause, 2 unreadable input";

#[derive(clap::Args)]
#[command(after_help = NOTATION, override_usage = "certsat grade <FORMULA> <STEPS>\n       certsat grade -e <FORMULA> <STEPS>")]
pub struct Arguments {
    /// The file of formulas, unless there is -e, and the file with the proof
    #[arg(required = true, num_args = 1..=2, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A formula; several are all asserted
    #[arg(short, long, value_name = "FORMULA", allow_hyphen_values = true)]
    expression: Vec<String>,
    #[command(flatten)]
    common: Common,
}

pub fn run(mut arguments: Arguments) -> Result<u8, Failure> {
    Outputs::beside(&arguments.files)?;
    let (steps, file) = (arguments.files.pop().unwrap_or_default(), arguments.files.pop());
    if file.is_none() && arguments.expression.is_empty() {
        return Err(Failure::new("grade needs the formula and then the file with the proof"));
    }
    arguments.common.run(move |_| {
        let theory = Formulas { file, expression: arguments.expression }.read(arguments.common.reading)?;
        let name = Input::name_of(&steps);
        Ok(match grade(&theory, &name, &Input::open(&steps)?.into_text()?)? {
            Grade::Refutation { resolutions, .. } => {
                let text = format!(
                    "every step is right: a refutation in {}, checked by the kernel\ns CORRECT\n",
                    counted(resolutions, "resolution step")
                );
                Reply { text, json: json!({ "verdict": "correct", "resolutions": resolutions }), code: 0 }
            }
            Grade::Unfinished => {
                let text = "no step is wrong, but none is the empty clause, `false`\ns UNFINISHED\n".to_owned();
                Reply { text, json: json!({ "verdict": "unfinished" }), code: 1 }
            }
            Grade::Wrong(Mistake { line, step, kind, message, .. }) => {
                let json =
                    json!({ "verdict": "wrong", "line": line, "step": step, "mistake": kind, "message": message });
                Reply { text: format!("{}:{line}: step {step}: {message}\ns WRONG\n", one_line(&name)), json, code: 1 }
            }
        })
    })
}
