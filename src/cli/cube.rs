//! `certsat cube`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use certsat::checker::cubes::{CoverProof, prove_cover};
use certsat::format::{
    Encoding, FileKind, Output, OutputSet, ProofFormat, ProofName, ProofWriter, is_standard_stream, read_formula,
    write_cubes, write_formula,
};
use certsat::{Control, cubes};
use serde::Serialize;

use super::console::{Channel, Failure, counted, print_json};
use super::files::{FormulaFacts, Reading, Replacing, load, size_of_formula};
use super::json::Seconds;
use super::supervise::{Supervision, seconds};

const MAX_CUBES: usize = 10_000_000;

#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 done, 1 the self-check failed, 2 out of time or other trouble")]
pub struct Arguments {
    /// A DIMACS file, or - for standard input
    formula: PathBuf,
    /// The iCNF file: the clauses, and then an `a` line for each cube
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// How many cubes to make; there are fewer if looking ahead settles them
    #[arg(short = 'n', long, value_name = "N", default_value = "1024")]
    cubes: NonZeroUsize,
    /// Write the negation of each cube as a clause, in DIMACS
    #[arg(long, value_name = "FILE")]
    cover: Option<PathBuf>,
    /// Write the LRAT refutation of those clauses, which shows that the cubes cover everything
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Give up after this many seconds
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    replacing: Replacing,
    /// Print no report
    #[arg(short, long)]
    quiet: bool,
    /// Report as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    cubes: usize,
    literals: Lengths,
    checked: &'static str,
    formula: FormulaFacts,
    seconds: Seconds,
}

#[derive(Serialize)]
struct Lengths {
    fewest: usize,
    most: usize,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    if arguments.cubes.get() > MAX_CUBES {
        return Err(Failure::new(format!("--cubes: the limit is {MAX_CUBES}")));
    }
    if let Some(path) = &arguments.proof
        && ProofName::of(path).map_err(Failure::new)?.is_some_and(|name| name.format != ProofFormat::Lrat)
    {
        return Err(Failure::new(format!("{}: this proof is LRAT, so its name should end in .lrat", path.display())));
    }
    let (start, mut outputs) =
        (Instant::now(), OutputSet::beside([&arguments.formula])?.forced(arguments.replacing.force));
    let paths = [Some(&arguments.output), arguments.cover.as_ref(), arguments.proof.as_ref()];
    let takes_stdout = paths.iter().flatten().any(|path| is_standard_stream(path));
    let files = [
        outputs.create_if_named(paths[0], FileKind::FORMULA)?,
        outputs.create_if_named(paths[1], FileKind::FORMULA)?,
        outputs.create_if_named(paths[2], FileKind::PROOF)?,
    ];
    let control = std::sync::Arc::new(Control::default());
    let (quiet, as_json, own_control) = (arguments.quiet, arguments.json, control.clone());
    let progress = (!quiet).then_some(&(|| "splitting".to_owned()) as &dyn Fn() -> String);
    let supervision = Supervision { time_limit: arguments.time_limit, progress, ask_to_stop: &|| control.stop() };
    let (facts, lengths) = supervision.run(move || split(&arguments, files, &own_control))?.finished()??;
    outputs.commit()?;
    let literals = Lengths {
        fewest: lengths.iter().copied().min().unwrap_or(0),
        most: lengths.iter().copied().max().unwrap_or(0),
    };
    let seconds = Seconds { total: start.elapsed().as_secs_f64() };
    let report = Report { cubes: lengths.len(), literals, checked: "cover", formula: facts, seconds };
    (if takes_stdout { Channel::Error } else { Channel::Output }).print(|out| match (as_json, quiet) {
        (true, _) => print_json(out, &report),
        (_, true) => Ok(()),
        _ => {
            let (cubes, Lengths { fewest, most }) = (counted(report.cubes, "cube"), &report.literals);
            writeln!(out, "c {}", report.formula.describe())?;
            writeln!(out, "c wrote {cubes} of {fewest} to {most} literals in {:.2} s", report.seconds.total)?;
            writeln!(out, "c checked the proof that they cover everything")
        }
    })?;
    Ok(0)
}

/// Gives the length of each cube.
fn split(
    arguments: &Arguments,
    [cubes_file, cover_file, proof_file]: [Option<Output>; 3],
    control: &Control,
) -> Result<(FormulaFacts, Vec<usize>), Failure> {
    let read = |input| read_formula(input, arguments.reading.strictness());
    let (formula, facts) = load(&arguments.formula, arguments.json, read, size_of_formula)?;
    let cubes = cubes::split(&formula, &[], arguments.cubes.get(), control);
    if control.is_stopped() {
        return Err(Failure::new("stopped"));
    }
    let CoverProof { negations, steps, .. } =
        prove_cover(cubes.iter().map(Vec::as_slice)).map_err(Failure::self_check)?;
    cubes_file.map(|file| file.fill(|out| write_cubes(out, &formula, &cubes))).transpose()?;
    cover_file.map(|file| file.fill(|out| write_formula(out, &negations))).transpose()?;
    let write_proof = |out: &mut dyn Write| {
        let mut writer = ProofWriter::new(out, ProofFormat::Lrat, Encoding::Text, cubes.len());
        steps.steps().try_for_each(|step| writer.write(step)).and_then(|()| writer.finish().map(drop))
    };
    proof_file.map(|file| file.fill(write_proof)).transpose()?;
    Ok((facts, cubes.iter().map(Vec::len).collect()))
}
