//! From a file of unknown kind to a verdict.

use certsat_proof_format::{
    Claim, Content, Encoding, Formula, Input, Place, ProofFormat, detect_content, detect_encoding, read_solver_output,
};

use crate::report::{conclude, rejected};
use crate::{CheckError, Conclusion, Options, Report, TrimmedProof, check_model, drat, lrat};

/// Checks a DRAT or LRAT proof, or the model in a solver's output.
pub fn check(formula: &Formula, mut certificate: Input, options: &Options) -> Result<Report, CheckError> {
    match proof_kind(formula, &mut certificate, options)? {
        Some((ProofFormat::Lrat, encoding)) => lrat::check(formula, certificate, encoding, options),
        Some((_, encoding)) => drat::check(formula, certificate, encoding, options).map(|(report, _)| report),
        None if options.derivation => {
            Err(rejected(certificate.name(), Place::File, "this is no proof, so it has no lemmas to check"))
        }
        None => check_solver_output(formula, certificate),
    }
}

/// Checks a proof, and keeps the part that the refutation needs.
pub fn trim(formula: &Formula, mut proof: Input, options: &Options) -> Result<(Report, TrimmedProof), CheckError> {
    let file = proof.name().to_owned();
    let (report, trace) = match proof_kind(formula, &mut proof, options)? {
        Some((ProofFormat::Lrat, encoding)) => lrat::check_and_record(formula, proof, encoding, options)?,
        Some((_, encoding)) => drat::check(formula, proof, encoding, options)?,
        None => {
            return Err(rejected(&file, Place::File, "this is not a DRAT or LRAT proof, so there is nothing to trim"));
        }
    };
    let mut trimmed = TrimmedProof::new(trace, options.derivation);
    conclude(trimmed.verify(formula, &file, options)?, &file, options)?;
    Ok((report, trimmed))
}

/// None for a solver's output.
fn proof_kind(
    formula: &Formula,
    input: &mut Input,
    options: &Options,
) -> Result<Option<(ProofFormat, Encoding)>, CheckError> {
    let content = match options.format {
        Some(format) => Content::Proof(format, detect_encoding(input)?),
        None => detect_content(input, formula.clause_count())?,
    };
    let message = match content {
        Content::Proof(format @ (ProofFormat::Drat | ProofFormat::Lrat), encoding) => {
            return Ok(Some((format, options.encoding.unwrap_or(encoding))));
        }
        Content::SolverOutput => return Ok(None),
        Content::Formula => {
            "this is a formula, not a certificate\nare the arguments swapped? The formula comes first".to_owned()
        }
        Content::Foreign(kind) => format!("this looks like {kind}; only DRAT, LRAT and models are supported"),
        _ => "only DRAT, LRAT and models are supported".to_owned(),
    };
    Err(rejected(input.name(), Place::File, message))
}

fn check_solver_output(formula: &Formula, output: Input) -> Result<Report, CheckError> {
    let file = output.name().to_owned();
    let message = match read_solver_output(output)? {
        Some(Claim::Satisfiable(Some(model))) => match check_model(formula, &model) {
            Ok(()) => return Ok(Report { conclusion: Conclusion::Satisfiable, proof: None, warnings: Vec::new() }),
            Err(fault) => match model.literals().last().map_or(0, |literal| literal.variable()) {
                last if last == formula.variable_count() => fault.to_string(),
                last => format!(
                    "{fault}\nit ends at variable {last}, and the formula at {}: is this a model of another formula?",
                    formula.variable_count()
                ),
            },
        },
        Some(Claim::Satisfiable(None)) => {
            "the solver says SATISFIABLE but lists no model\nrun it so that it prints `v` lines".to_owned()
        }
        Some(Claim::Unsatisfiable) => {
            "the solver says UNSATISFIABLE, which is a claim and no certificate\npass its DRAT or LRAT proof instead"
                .to_owned()
        }
        Some(_) => "the solver gave no answer, so there is nothing to verify".to_owned(),
        None => "this is neither a DRAT or LRAT proof nor a solver's output with a model".to_owned(),
    };
    Err(rejected(&file, Place::File, message))
}
