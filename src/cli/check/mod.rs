//! `certsat check` and `certsat trim`.

mod claims;
mod job;
mod report;
mod request;

use std::path::PathBuf;
use std::time::Duration;

use certsat::checker::{Conclusion, Options, UnitDeletion};
use certsat::format::{ProofFormat, ProofName};

use super::console::Failure;
use super::files::Reading;
use super::supervise::seconds;
use request::Claims;
pub use request::{Job, Outcome, ProofOutput};

const EXIT_STATUS: &str = "Exit status: 0 verified, 1 not verified, 2 out of time or other trouble";

#[derive(Clone, Copy, clap::ValueEnum)]
enum UnitReading {
    Operational,
    Specified,
}

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct CheckArguments {
    /// A DIMACS file or the iCNF log of a session, or - for standard input; a session's proof may also stand alone here
    formula: PathBuf,
    /// A DRAT, LRAT, FRAT, PR or SR proof, a solver's output, a count's CPOG or SCPOG, or a session's LIDRUP or IDRUP, told apart by content; the folder of a cluster run; or - for standard input
    certificate: Option<PathBuf>,
    /// For a count: the variables of its projection, in place of those that the formula's comments show
    #[arg(long, value_name = "VARS")]
    project: Option<String>,
    /// Check the lemmas of a proof that need not refute anything; prints `s DERIVATION` and exits 1 if all follow
    #[arg(long, conflicts_with = "core")]
    derivation: bool,
    /// Reject a certificate of the other answer [default: unsat if the file is named like a proof]
    #[arg(long, value_name = "sat|unsat", conflicts_with = "derivation")]
    expect: Option<Conclusion>,
    #[command(flatten)]
    common: CommonArguments,
    /// A count's graph is held to it.
    #[arg(from_global)]
    memory_limit: Option<usize>,
}

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct TrimArguments {
    /// A DIMACS file, or - for standard input
    formula: PathBuf,
    /// A DRAT, LRAT, FRAT, PR or SR proof, the folder of a cluster run, or - for standard input
    proof: PathBuf,
    /// The trimmed proof: plain LRAT, unless its suffix names another format, such as .drat, .dsr, .lsr or .trace
    output: PathBuf,
    /// The output's format, whatever its name
    #[arg(long, alias = "to", value_name = "FORMAT", value_parser = ["drat", "lrat", "dsr", "lsr", "tracecheck"])]
    output_format: Option<String>,
    /// Write the output as text
    #[arg(long)]
    no_binary: bool,
    #[command(flatten)]
    common: CommonArguments,
}

#[derive(clap::Args)]
struct CommonArguments {
    /// The proof's format, instead of telling it from the content
    #[arg(long, value_name = "FORMAT", value_parser = Options::FORMAT_NAMES)]
    proof_format: Option<String>,
    /// Check every lemma of a proof without hints, needed or not
    #[arg(long)]
    forward: bool,
    /// Whether a literal outlives the deletion of its unit or reason in DRAT (operational) or not (specified)
    #[arg(long, value_name = "READING", default_value = "operational", hide_possible_values = true)]
    unit_deletion: UnitReading,
    /// Write the formula's clauses that the proof needs to this file
    #[arg(long, value_name = "FILE")]
    core: Option<PathBuf>,
    /// Let an output replace a file of another kind
    #[arg(short, long)]
    force: bool,
    /// Threads to use [default: one on each core]
    #[arg(long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,
    /// Give up after this many seconds
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    reading: Reading,
    /// Print no comment lines and no progress
    #[arg(short, long)]
    quiet: bool,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
}

impl CommonArguments {
    fn into_job(self, formula: PathBuf, certificate: PathBuf) -> Job {
        let mut options = Options::default();
        if let Some(name) = &self.proof_format {
            options.set_format(name);
        }
        (options.forward, options.threads) = (self.forward, self.threads.map_or(0, usize::from));
        options.unit_deletion = match self.unit_deletion {
            UnitReading::Operational => UnitDeletion::Operational,
            UnitReading::Specified => UnitDeletion::Specified,
        };
        let CommonArguments { core, force, time_limit, reading, quiet, json, .. } = self;
        Job { formula, certificate, options, core, force, time_limit, reading, quiet, json, ..Job::default() }
    }
}

pub fn run_check(arguments: CheckArguments) -> Result<u8, Failure> {
    let is_alone = arguments.certificate.is_none();
    let mut job =
        arguments.common.into_job(arguments.formula.clone(), arguments.certificate.unwrap_or(arguments.formula));
    job.claims = Some(Claims { is_alone, project: arguments.project, counting: Default::default() });
    if let Some((claims, bytes)) = job.claims.as_mut().zip(arguments.memory_limit) {
        claims.counting.memory_limit = bytes;
    }
    (job.options.derivation, job.options.expected) = (arguments.derivation, arguments.expect);
    job.run()?.exit_code()
}

pub fn run_trim(arguments: TrimArguments) -> Result<u8, Failure> {
    let chosen = ProofName::choose(arguments.output_format.as_deref(), &arguments.output, ProofFormat::Lrat);
    let ProofName { format, dialect, is_rup_only, .. } = chosen.map_err(Failure::new)?;
    let proofs =
        vec![ProofOutput { dialect, is_rup_only, ..ProofOutput::new(arguments.output, format, !arguments.no_binary) }];
    Job { proofs, ..arguments.common.into_job(arguments.formula, arguments.proof) }.run()?.exit_code()
}
