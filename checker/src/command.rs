//! The command `certsat-check`. It is in the library so that the Python package can install it too.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use certsat_proof_format::{
    Content, Diagnostic, Input, Place, Strictness, detect_session_or_count, memory, read_session_log,
};
use clap::Parser;

use crate::{Basis, CheckError, Conclusion, Options, Premises, StrictReading, check_session};

/// Verify a SAT solver's answer: a DRAT, LRAT, FRAT, PR or SR proof, a model, or a session's LIDRUP or IDRUP proof.
///
/// Prints `s VERIFIED` and exits 0, or `s NOT VERIFIED` and exits 1. Any other trouble exits 2.
#[derive(Parser)]
#[command(name = "certsat-check", version)]
struct Arguments {
    /// A DIMACS file or the iCNF log of a session, or - for standard input
    formula: PathBuf,
    /// A proof, a solver's output or the folder of a cluster run, or - for standard input
    certificate: PathBuf,
    /// The proof's format, instead of telling it from the content
    #[arg(long, value_name = "FORMAT", value_parser = Options::FORMAT_NAMES)]
    proof_format: Option<String>,
    /// Reject a certificate of the other answer [default: unsat if the file is named like a proof]
    #[arg(long, value_name = "sat|unsat")]
    expect: Option<Conclusion>,
    /// Check every lemma of a proof without hints, needed or not
    #[arg(long)]
    forward: bool,
    /// Threads to use [default: one on each core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: usize,
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_limit, help = memory::LIMIT_HELP)]
    memory_limit: Option<usize>,
    /// Refuse a formula that departs from its header
    #[arg(long, conflicts_with = "relaxed")]
    strict: bool,
    /// Accept a formula that seems cut short
    #[arg(long)]
    relaxed: bool,
    /// Print only the status line
    #[arg(short, long)]
    quiet: bool,
}

/// Returns the exit code.
pub fn run(words: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(words);
    memory::tune_allocator();
    if let Some(bytes) = arguments.memory_limit {
        memory::set_limit(bytes);
    }
    let (text, code) = match verify(&arguments) {
        Ok(_) if arguments.quiet => ("s VERIFIED\n".to_owned(), 0),
        Ok(summary) => (format!("c {summary}\ns VERIFIED\n"), 0),
        Err(error) => {
            complain("error", &error);
            if matches!(error, CheckError::Rejected(_)) {
                ("s NOT VERIFIED\n".to_owned(), 1)
            } else {
                (String::new(), 2)
            }
        }
    };
    if let Err(error) = std::io::stdout().write_all(text.as_bytes()) {
        complain("error", &format!("<stdout>: cannot write: {error}"));
        return 2;
    }
    code
}

/// Gives the line that says what was checked.
fn verify(arguments: &Arguments) -> Result<String, CheckError> {
    let strictness = match (arguments.strict, arguments.relaxed) {
        (true, _) => Strictness::Strict,
        (_, true) => Strictness::Relaxed,
        _ => Strictness::Normal,
    };
    let (reading, input) = StrictReading::open(&arguments.formula).map_err(CheckError::Unreadable)?;
    let file = read_session_log(input, strictness).map_err(CheckError::Unreadable)?;
    warn_all(&file.warnings);
    let mut options = Options::default();
    if let Some(name) = &arguments.proof_format {
        options.set_format(name);
    }
    (options.expected, options.forward, options.threads) = (arguments.expect, arguments.forward, arguments.threads);
    let mut certificate = (!arguments.certificate.is_dir()).then(|| Input::open(&arguments.certificate)).transpose()?;
    let content = certificate.as_mut().map(detect_session_or_count).transpose()?.flatten();
    let premises = Premises::read_by(Some(reading), &file.formula);
    let report = match certificate {
        // A session has answers of both kinds, so it is never what `--expect` asks for.
        Some(proof) if content == Some(Content::Session) && arguments.expect.is_none() => {
            let report = check_session(Some(&file), proof, &options)?;
            warn_all(&report.warnings);
            return Ok(format!("{report}; {}\nc {}", Basis::Clauses, report.tally()));
        }
        _ if file.queries.is_some() => {
            let message = "this looks like iCNF (incremental queries), whose proof is LIDRUP or IDRUP";
            return Err(CheckError::Unsupported(Diagnostic::new(
                Input::name_of(&arguments.formula),
                Place::File,
                message,
            )));
        }
        Some(certificate) => premises.check(certificate, &options)?,
        None => premises.check_path(&arguments.certificate, &options)?,
    };
    warn_all(&report.warnings);
    Ok(format!("{report}; {}", report.basis))
}

fn warn_all(warnings: &[Diagnostic]) {
    for warning in warnings {
        complain("warning", warning);
    }
}

/// If standard error is closed, there is nowhere left to say so.
fn complain(severity: &str, message: &dyn std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{severity}: {message}");
}
