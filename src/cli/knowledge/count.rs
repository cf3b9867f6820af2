//! `certsat count`, with the output of the model-counting competition.

use std::path::PathBuf;
use std::time::Instant;

use certsat::SolverError;
use certsat::format::{FileKind, Output, OutputSet, is_standard_stream};
use certsat::knowledge::{KnowledgeError, Options, Task, count_task, count_with_proof};
use serde::Serialize;

use super::{EXIT_STATUS, Work};
use crate::cli::console::{Failure, TROUBLE, one_line, warn};
use crate::cli::files::Replacing;
use crate::cli::json::Unknown;
use crate::cli::problem::Annotated;
use crate::cli::supervise::Ended;
use crate::cli::teach::Reply;

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(flatten)]
    source: Annotated,
    /// Where to write a CPOG proof of the count, or SCPOG for a projection
    #[arg(conflicts_with = "expression")]
    proof: Option<PathBuf>,
    /// Count the assignments to these variables that extend to a model, as in '1-10' or 'a,b'
    #[arg(long, value_name = "VARS")]
    project: Option<String>,
    /// Weigh a literal, as in 'rain=0.2' or '-3=1/4'; the negation of a probability weighs 1 less that unless it is given too
    #[arg(long, value_name = "LITERAL=WEIGHT", allow_hyphen_values = true)]
    weight: Vec<String>,
    #[command(flatten)]
    work: Work,
    #[command(flatten)]
    replacing: Replacing,
}

#[derive(Serialize)]
struct Report {
    verdict: &'static str,
    count: String,
    log10: f64,
    weighted: bool,
    projected: bool,
    multiplier: Option<String>,
    trusted: Option<&'static str>,
    proof: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let work = arguments.work;
    if arguments.proof.as_deref().is_some_and(is_standard_stream) {
        return Err(Failure::new("the count takes up standard output, so the proof needs a file or a named pipe"));
    }
    let mut outputs = OutputSet::beside(&arguments.source.formulas.file)?.forced(arguments.replacing.force);
    let proof = outputs.create_if_named(arguments.proof.as_ref(), FileKind::CPOG)?;
    let ended = work.supervise(move |options| count(&arguments, proof, &options))?;
    if let Ended::Stopped(..) = ended {
        Reply::new("s UNKNOWN\n".to_owned(), &Unknown {}, TROUBLE).print(work.effort.json)?;
    }
    let reply = ended.finished()??;
    outputs.commit()?;
    reply.print(work.effort.json)
}

fn count(arguments: &Arguments, proof: Option<Output>, options: &Options) -> Result<Reply, Failure> {
    let Arguments { source, weight, project, work, .. } = arguments;
    let (start, effort) = (Instant::now(), work.effort);
    let (file, facts) = source.formulas.load_with(effort.json, |input| work.read_formula(input, source.extras()))?;
    let mut task = Task::of(&facts.name, &file)?;
    task.override_weights("--weight", weight, &file.spelling)?;
    if let Some(text) = project {
        task.override_projection("--project", text, &file.spelling)?;
    }
    let proof_name = proof.as_ref().map(|proof| proof.name().to_owned());
    let result = match proof {
        None => count_task(&file.base, &task, options)?,
        Some(mut proof) => {
            let result = count_with_proof(&file.base, &task, &mut proof, options).map_err(|error| match error {
                KnowledgeError::Solver(SolverError::Io(error)) => Failure::writing(proof.name(), &error),
                other => other.into(),
            })?;
            if project.is_some() {
                warn(
                    &"to check the proof, give `certsat check` the same --project; other checkers need a `c p show` line",
                );
            }
            proof.fill(|_| Ok(result))?
        }
    };
    let how = match result.is_satisfiable {
        _ if effort.no_check => "the count was not checked",
        true if task.shown.is_some() => {
            "counted on a d-DNNF that is checked to have the projection's models; the addition is trusted"
        }
        true => "counted on a d-DNNF that is checked to be equivalent to the formula; the addition is trusted",
        false => "checked the proof that there is no model",
    };
    let mut comments = format!("c o {}\nc o {how}; {:.2} s\n", facts.describe(), start.elapsed().as_secs_f64());
    comments.extend(task.multiplier.iter().map(|factor| format!("c o multiplied by {factor}, as the file asks\n")));
    comments.extend(proof_name.iter().map(|name| format!("c o wrote the proof to {}\n", one_line(name))));
    let report = Report {
        verdict: if result.is_satisfiable { "satisfiable" } else { "unsatisfiable" },
        count: result.digits().1,
        log10: result.log10(),
        weighted: task.is_weighted,
        projected: task.shown.is_some(),
        multiplier: task.multiplier.map(|factor| factor.to_string()),
        trusted: result.is_satisfiable.then_some("the addition"),
        proof: proof_name,
    };
    let text = format!("{}{result}", if effort.quiet { "" } else { &comments });
    Ok(Reply::new(text, &effort.complete(report, true, &facts, start), 0))
}
