//! From evidence to a conclusion. Every check of a certificate ends here, so nothing before it is trusted.

use crate::findings::{Evidence, Findings, refused_model, strange_refutation};
use crate::{CheckError, Conclusion, Premises, Report};

impl Findings {
    pub fn conclude(self, premises: &Premises<'_>) -> Result<Report, CheckError> {
        let conclusion = match &self.evidence {
            Evidence::Refutation(refutation) if premises.is_refuted_by(refutation) => Conclusion::Unsatisfiable,
            Evidence::Refutation(_) => return Err(strange_refutation()),
            Evidence::Model(model, _) if premises.is_satisfied_by(model) => Conclusion::Satisfiable,
            Evidence::Model(model, file) => return Err(refused_model(premises.formula, model, file)),
            Evidence::Derivation => Conclusion::Derivation,
        };
        Ok(Report { conclusion, basis: premises.basis(), proof: self.proof, warnings: self.warnings })
    }
}
