//! What a certificate has yielded, before anything is concluded from it.

use certsat_kernel::Refutation;
use certsat_proof_format::{Diagnostic, Formula, Model, Place};

use crate::report::{rejected, unfinished};
use crate::steps::Tally;
use crate::{CheckError, ModelFault, ProofSummary};

pub(crate) enum Evidence {
    Refutation(Refutation),
    /// With the name of its file.
    Model(Model, String),
    /// Its lemmas follow, which is no verdict.
    Derivation,
}

pub(crate) struct Findings {
    pub evidence: Evidence,
    pub proof: Option<ProofSummary>,
    pub warnings: Vec<Diagnostic>,
}

/// What a proof yields whose lemmas the kernel has all accepted.
pub(crate) fn evidence_of(tally: &Tally, file: &str, is_derivation: bool) -> Result<Evidence, CheckError> {
    match &tally.refutation {
        _ if is_derivation => Ok(Evidence::Derivation),
        Some(refutation) => Ok(Evidence::Refutation(refutation.clone())),
        None => Err(unfinished(file, tally.lemmas)),
    }
}

pub(crate) fn strange_refutation() -> CheckError {
    rejected("the certificate", Place::File, "the kernel has refuted other clauses than those of the formula")
}

pub(crate) fn refused_model(formula: &Formula, model: &Model, file: &str) -> CheckError {
    let fault = ModelFault::of(formula, model);
    let message = match model.literals().last().map_or(0, |literal| literal.variable()) {
        last if last == formula.variable_count() => fault.to_string(),
        last => format!(
            "{fault}\nit ends at variable {last}, and the formula at {}: is this a model of another formula?",
            formula.variable_count()
        ),
    };
    rejected(file, Place::File, message)
}
