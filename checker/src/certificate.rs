//! From a file of unknown kind to the evidence that it holds.

use std::path::Path;

use certsat_proof_format::{
    Claim, Content, Diagnostic, Dialect, Encoding, Formula, Input, Place, ProofFormat, detect_certificate,
    read_solver_output, suffix_of,
};

use crate::findings::{Evidence, Findings, evidence_of};
use crate::report::rejected;
use crate::trace::Trace;
use crate::{CheckError, Conclusion, Options, Premises, TrimmedProof, drat, lrat};

const TRACE: &str = "a TraceCheck trace";

pub(crate) fn examine(premises: &Premises<'_>, mut input: Input, options: &Options) -> Result<Findings, CheckError> {
    match proof_kind(premises.formula, &mut input, options)? {
        Some(kind) => kind.check(premises, input, false, options).map(|(findings, _)| findings),
        None if options.derivation => {
            Err(rejected(input.name(), Place::File, "this is no proof, so it has no lemmas to check"))
        }
        None => read_model(premises.formula, input, options),
    }
}

/// The evidence is that of the trimmed proof.
pub(crate) fn examine_and_trim(
    premises: &Premises<'_>,
    mut proof: Input,
    options: &Options,
) -> Result<(Findings, TrimmedProof), CheckError> {
    let (file, kind) = (proof.name().to_owned(), proof_kind(premises.formula, &mut proof, options)?);
    let Some((findings, Some(trace))) = kind.map(|kind| kind.check(premises, proof, true, options)).transpose()? else {
        return Err(rejected(&file, Place::File, "this is no proof, so there is nothing to trim"));
    };
    let mut trimmed = TrimmedProof::new(trace, options.derivation);
    let evidence = evidence_of(&trimmed.verify(premises, &file, options)?, &file, options.derivation)?;
    Ok((Findings { evidence, ..findings }, trimmed))
}

/// How to read a proof.
#[derive(Clone, Copy)]
struct Kind {
    format: ProofFormat,
    encoding: Encoding,
    is_frat: bool,
    /// Whether it may as well be in the other of DRAT and LRAT.
    is_unsure: bool,
    /// What it looks like, if the options say otherwise.
    looks_like: Option<&'static str>,
    /// The format that it looks like, if that is one which is not read here.
    foreign: Option<&'static str>,
}

type Checked = Result<(Findings, Option<Trace>), CheckError>;

impl Kind {
    /// A proof with hints gives its trace only if it `records` it.
    fn check(self, premises: &Premises<'_>, proof: Input, records: bool, options: &Options) -> Checked {
        let file = proof.name().to_owned();
        match (self.check_as_told(premises, proof, records, options), self.foreign) {
            (Err(CheckError::Rejected(_)), Some(kind)) => Err(unsupported(&file, kind)),
            (outcome, _) => outcome,
        }
    }

    fn check_as_told(self, premises: &Premises<'_>, proof: Input, records: bool, options: &Options) -> Checked {
        let file = proof.name().to_owned();
        options.require(Conclusion::Unsatisfiable, &file)?;
        let check_as = |format, proof| match format {
            ProofFormat::Lrat if !self.is_frat => lrat::examine(premises, proof, self.encoding, records, options),
            _ => drat::examine(premises, proof, self.encoding, self.is_frat, options)
                .map(|(findings, trace)| (findings, Some(trace))),
        };
        if self.is_unsure {
            let bytes = proof.into_bytes()?;
            let other = if self.format == ProofFormat::Lrat { ProofFormat::Drat } else { ProofFormat::Lrat };
            return match check_as(self.format, Input::from_bytes(&file, bytes.clone())?) {
                Err(error @ CheckError::Rejected(_)) => match check_as(other, Input::from_bytes(&file, bytes)?) {
                    Err(CheckError::Rejected(_)) => Err(error),
                    second => second,
                },
                first => first,
            };
        }
        match (check_as(self.format, proof), self.looks_like) {
            (Err(CheckError::Rejected(mut reason)), Some(kind)) => {
                let asked = if self.is_frat { "FRAT" } else { self.format.name() };
                reason.message +=
                    &format!("\nit was read as {asked}, but looks like {kind}; `certsat check` tells them apart");
                Err(CheckError::Rejected(reason))
            }
            (outcome, _) => outcome,
        }
    }
}

/// None for a solver's output.
fn proof_kind(formula: &Formula, input: &mut Input, options: &Options) -> Result<Option<Kind>, CheckError> {
    let found = detect_certificate(input, formula.clause_count())?;
    let (encoding, is_frat) = (options.encoding.unwrap_or(found.encoding), options.dialect == Some(Dialect::Frat));
    let foreign = match found.content {
        Content::Session | Content::Count => return Err(misplaced(input.name(), found.content)),
        Content::Foreign(kind) if !found.is_frat => Some(kind),
        Content::Proof(_, Encoding::Text) if is_trace(formula, input)? => Some(TRACE),
        _ => None,
    };
    let kind = Kind { format: ProofFormat::Drat, encoding, is_frat, is_unsure: false, looks_like: None, foreign };
    let message = match (options.format, found.content) {
        (Some(ProofFormat::TraceCheck), _) => return Err(unsupported(input.name(), TRACE)),
        (format, content) if format.is_some() || is_frat => {
            let looks_like = match content {
                _ if found.is_unsure || is_frat && found.is_frat => None,
                Content::Proof(found, _) if Some(found) == format && !is_frat => None,
                Content::Proof(ProofFormat::Lrat, _) => Some("an LRAT proof"),
                Content::Proof(..) => Some("a DRAT proof"),
                Content::Foreign(kind) => Some(kind),
                Content::Formula => Some("a formula"),
                _ => None,
            };
            return Ok(Some(Kind { format: format.unwrap_or(kind.format), looks_like, ..kind }));
        }
        _ if found.is_frat => return Ok(Some(Kind { is_frat: true, ..kind })),
        (_, Content::Proof(format, _)) => return Ok(Some(Kind { format, is_unsure: found.is_unsure, ..kind })),
        (_, Content::SolverOutput) => return Ok(None),
        (_, Content::Formula) => {
            "this is a formula, not a certificate\nare the arguments swapped? The formula comes first".to_owned()
        }
        _ => return Err(unsupported(input.name(), foreign.unwrap_or("another format"))),
    };
    Err(rejected(input.name(), Place::File, message))
}

fn misplaced(file: &str, content: Content) -> CheckError {
    let kind =
        if content == Content::Session { "an IDRUP or LIDRUP proof of a session" } else { "a CPOG proof of a count" };
    let message = format!("this looks like {kind}, which is not taken here; `certsat check` verifies it");
    CheckError::Unsupported(Diagnostic::new(file, Place::File, message))
}

fn unsupported(file: &str, kind: &str) -> CheckError {
    let message = format!("this looks like {kind}; only models and DRAT, LRAT, FRAT, PR and SR proofs are supported");
    CheckError::Unsupported(Diagnostic::new(file, Place::File, message))
}

/// TraceCheck has the grammar of LRAT, but restates the formula's clauses under their own ids, with no antecedents.
fn is_trace(formula: &Formula, input: &mut Input) -> Result<bool, CheckError> {
    const PREVIEW: usize = 1 << 12;
    if matches!(suffix_of(Path::new(input.name())).as_str(), "trace" | "tracecheck") {
        return Ok(true);
    }
    let start = input.preview(1)?;
    for line in String::from_utf8_lossy(&start[..start.len().min(PREVIEW)]).lines().take(2) {
        let numbers: Result<Vec<i32>, _> = line.split_whitespace().map(str::parse).collect();
        if let Ok([id @ (1..), literals @ .., 0, 0]) = numbers.as_deref()
            && let Some(clause) = formula.clauses().nth(*id as usize - 1)
            && clause.len() == literals.len()
            && clause.iter().all(|literal| literals.contains(&literal.to_dimacs()))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn read_model(formula: &Formula, output: Input, options: &Options) -> Result<Findings, CheckError> {
    let file = output.name().to_owned();
    let message = match read_solver_output(output, formula)? {
        Some(Claim::Satisfiable(Some(model))) => {
            options.require(Conclusion::Satisfiable, &file)?;
            return Ok(Findings { evidence: Evidence::Model(model, file), proof: None, warnings: Vec::new() });
        }
        Some(Claim::Satisfiable(None)) => {
            "the solver says SATISFIABLE but lists no model\nrun it so that it prints `v` lines".to_owned()
        }
        Some(Claim::Unsatisfiable) => {
            "the solver says UNSATISFIABLE, which is a claim and no certificate\npass its proof instead".to_owned()
        }
        Some(Claim::Unsupported(claim)) => return Err(CheckError::Unsupported(claim)),
        Some(_) => "the solver gave no answer, so there is nothing to verify".to_owned(),
        None => "this is neither a proof nor a solver's output with a model".to_owned(),
    };
    Err(rejected(&file, Place::File, message))
}
