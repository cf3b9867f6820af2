//! `certsat count`, with the output of the model-counting competition.

use std::time::Instant;

use certsat::knowledge::{BigRational, BigUint, Options, count, weighted_count};
use num_bigint::{BigInt, Sign};
use serde_json::json;

use super::weights::Task;
use super::{Content, EXIT_STATUS, Work, spelling_of};
use crate::cli::console::Failure;
use crate::cli::problem::Formulas;
use crate::cli::teach::Reply;

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// Weigh a literal, as in 'rain=0.2' or '-3=1/4'; its negation weighs 1 less that unless it is given too
    #[arg(long, value_name = "LITERAL=WEIGHT", allow_hyphen_values = true)]
    weight: Vec<String>,
    #[command(flatten)]
    work: Work,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let work = arguments.work;
    work.run(move |options| tally(&arguments, &options))?.print(work.effort.json)
}

fn tally(arguments: &Arguments, options: &Options) -> Result<Reply, Failure> {
    let (start, effort, mut task) = (Instant::now(), arguments.work.effort, Task::default());
    let (content, facts) = Content::load(&arguments.formulas, effort, |name, bytes| task.read_comments(name, bytes))?;
    let base = content.into_base(&facts)?;
    task.check(&facts.name, base.variable_count())?;
    task.override_with(&arguments.weight, &spelling_of(&base))?;
    let sum = match task.is_weighted {
        true => weighted_count(&base, &task.weights, options)?,
        false => Some(count(&base, options)?).filter(|count| count.bits() > 0).map(|count| BigInt::from(count).into()),
    };
    let (verdict, kind) =
        (if sum.is_some() { "satisfiable" } else { "unsatisfiable" }, if task.is_weighted { "wmc" } else { "mc" });
    let (sum, seconds) = (sum.unwrap_or_default(), start.elapsed().as_secs_f64());
    let (notation, digits) = match decimal(&sum) {
        _ if !task.is_weighted => ("int", sum.to_string()),
        Some(digits) => ("float", digits),
        None => ("frac", sum.to_string()),
    };
    let magnitude = ((log10(sum.numer().magnitude()) - log10(sum.denom().magnitude())) * 1e12).round() / 1e12;
    let mut text = String::new();
    if effort.wants_comments() {
        let how = match verdict {
            _ if effort.no_check => "the count was not checked",
            "satisfiable" => "counted on a d-DNNF that is checked to be equivalent to the formula",
            _ => "checked the proof that there is no model",
        };
        text = format!("c o {}\nc o {how}; {seconds:.2} s\n", facts.describe());
    }
    let estimate = if sum.numer().sign() == Sign::Minus { "neglog10" } else { "log10" };
    text += &format!("s {}\nc s type {kind}\nc s {estimate}-estimate {magnitude}\n", verdict.to_uppercase());
    text += &format!("c s exact arb {notation} {digits}\n");
    let json = json!({
        "verdict": verdict,
        "count": digits,
        "log10": magnitude,
        "weighted": task.is_weighted,
        "checked": !effort.no_check,
        "formula": facts.to_json(),
        "seconds": { "total": seconds },
    });
    Ok(Reply { text, json, code: 0 })
}

fn log10(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    ((number >> dropped).iter_u64_digits().next().unwrap_or(0) as f64).log10() + dropped as f64 * 2f64.log10()
}

/// None if the digits never end.
fn decimal(number: &BigRational) -> Option<String> {
    // A denominator of twos and fives has fewer of each than it has bits.
    let places = number.denom().bits() as usize;
    let scaled = number.numer() * BigInt::from(10).pow(places as u32);
    if (&scaled % number.denom()).sign() != Sign::NoSign {
        return None;
    }
    let significant = (scaled / number.denom()).magnitude().to_string();
    let digits = "0".repeat((places + 1).saturating_sub(significant.len())) + &significant;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if number.numer().sign() == Sign::Minus { "-" } else { "" };
    Some(format!("{sign}{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned())
}
