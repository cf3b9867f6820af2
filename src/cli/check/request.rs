//! What is asked. `check`, `trim` and the drop-in commands differ only in how they fill it in.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use certsat::checker::Options;
use certsat::format::{Dialect, Encoding, ProofFormat, is_standard_stream};

use crate::cli::console::Failure;
use crate::cli::files::Reading;
use crate::cli::supervise::Stop;

pub struct ProofOutput {
    pub path: PathBuf,
    pub format: ProofFormat,
    pub dialect: Dialect,
    pub encoding: Encoding,
    /// Whether a proof that needs the RAT rule cannot be written.
    pub is_rup_only: bool,
}

impl ProofOutput {
    pub fn new(path: PathBuf, format: ProofFormat, binary: bool) -> ProofOutput {
        let must_be_text =
            format == ProofFormat::TraceCheck || is_standard_stream(&path) && std::io::stdout().is_terminal();
        let encoding = if binary && !must_be_text { Encoding::Binary } else { Encoding::Text };
        ProofOutput { path, format, dialect: Dialect::Plain, encoding, is_rup_only: format == ProofFormat::TraceCheck }
    }
}

/// What `check` needs for the proofs of counts and sessions, which the other commands do not take.
pub struct Claims {
    /// Whether there is only a session's proof, and no log.
    pub is_alone: bool,
    pub project: Option<String>,
    pub counting: certsat::knowledge::Options,
}

#[derive(Default)]
pub struct Job {
    pub formula: PathBuf,
    pub certificate: PathBuf,
    pub reading: Reading,
    pub options: Options,
    pub claims: Option<Claims>,
    pub proofs: Vec<ProofOutput>,
    pub core: Option<PathBuf>,
    /// Lets an output replace a file of another kind.
    pub force: bool,
    pub time_limit: Option<Duration>,
    pub quiet: bool,
    pub json: bool,
    /// Those about the formula are never hidden, since they concern what is being verified.
    pub hide_proof_warnings: bool,
    pub reject_on_warning: bool,
    /// The exit code for an input that cannot be read, if it is not the usual one.
    pub unreadable_code: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Verified,
    Derivation,
    NotVerified,
    /// Nothing has been printed.
    Stopped(Stop),
}

impl Outcome {
    pub fn exit_code(self) -> Result<u8, Failure> {
        match self {
            Outcome::Verified => Ok(0),
            Outcome::Derivation | Outcome::NotVerified => Ok(1),
            Outcome::Stopped(stop) => Err(Failure::new(format!("no verdict: {}", stop.describe()))),
        }
    }
}
