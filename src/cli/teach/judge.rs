//! Where the textbook methods meet the checker: no outcome is shown before it has passed through here.

use certsat::checker::kernel::{Kernel, Verdict};
use certsat::checker::{self, CheckError, check_model};
use certsat::format::{Encoding, Input, Step, StepBatch};
use certsat::logic::methods::{Evidence, Explanation, Outcome, explain_model, explain_proof};
use certsat::logic::{Clausal, Error, Theory};
use certsat::{Answer, Formula, Lit, Model, ProofTarget, SolveOptions, Technique, solve};

use crate::cli::console::Failure;

/// A refutation that takes more conflicts than this has too many steps to show.
const READABLE_CONFLICTS: u64 = 10_000;

pub fn check_refutation(formula: &Formula, proof: &StepBatch) -> Result<(), Failure> {
    let mut kernel = Kernel::new(formula).map_err(Failure::self_check)?;
    for step in proof.steps() {
        if let Step::Add { id, literals, hints } = step {
            kernel.add(id, literals, hints).map_err(|fault| Failure::self_check(format!("lemma {id}: {fault}")))?;
        }
    }
    let is_refuted = Verdict::of(&[kernel.attestation()]).is_some_and(|verdict| verdict.refuted);
    is_refuted.then_some(()).ok_or_else(|| Failure::self_check("the proof never reaches the empty clause"))
}

/// A model is evaluated on the formulas as they were written, and on their clauses.
pub fn check_outcome(explanation: &Explanation, theory: &Theory, options: &SolveOptions) -> Result<(), Failure> {
    let formula = &explanation.clausal.formula;
    match &explanation.outcome {
        Outcome::Satisfied(model) => {
            check_values(theory, model).and(check_model(formula, model).map_err(Failure::self_check))
        }
        Outcome::Refuted(Evidence::Proof(proof)) => check_refutation(formula, proof),
        Outcome::Refuted(Evidence::Core(positions)) => {
            let core = formula
                .clauses()
                .enumerate()
                .filter(|(position, _)| positions.contains(position))
                .map(|(_, clause)| clause);
            match solve(&core.collect(), options, None)?.answer {
                Answer::Unsatisfiable => Ok(()),
                Answer::Unknown => Err(Failure::new("stopped before the refutation was checked")),
                Answer::Satisfiable(_) => Err(Failure::self_check("the equations that were summed have a solution")),
            }
        }
        // The source of an explained proof has been through the kernel already.
        _ => Ok(()),
    }
}

fn check_values(theory: &Theory, model: &Model) -> Result<(), Failure> {
    let value = |variable| Some(model.contains(Lit::new(variable, false)));
    let holds = theory.formulas.iter().all(|formula| formula.value(&value) == Some(true));
    holds.then_some(()).ok_or_else(|| Failure::self_check("the model falsifies a formula"))
}

/// Checks and trims a DRAT or LRAT proof.
pub fn trimmed_steps(formula: &Formula, proof: Input) -> Result<StepBatch, CheckError> {
    checker::trim(formula, proof, &checker::Options::default()).map(|(_, trimmed)| trimmed.steps())
}

/// A checked answer, with its explanation unless that is too long.
pub struct Decided {
    pub answer: Answer,
    pub explanation: Option<Explanation>,
}

impl Decided {
    pub fn by(explanation: Explanation, theory: &Theory, options: &SolveOptions) -> Result<Decided, Failure> {
        check_outcome(&explanation, theory, options)?;
        let answer = match &explanation.outcome {
            Outcome::Satisfied(model) => Answer::Satisfiable(model.clone()),
            Outcome::Refuted(_) => Answer::Unsatisfiable,
            Outcome::GaveUp(_) => Answer::Unknown,
        };
        Ok(Decided { answer, explanation: Some(explanation) })
    }

    /// By a proof that the kernel has accepted.
    pub fn by_proof(
        clausal: &Clausal,
        steps: &StepBatch,
        shortens: bool,
        theory: &Theory,
        options: &SolveOptions,
    ) -> Result<Decided, Failure> {
        match explain_proof(clausal, steps, shortens) {
            Err(Error::TooLarge(_)) => Ok(Decided { answer: Answer::Unsatisfiable, explanation: None }),
            explanation => Decided::by(explanation?, theory, options),
        }
    }

    /// The search alone goes first, since simplification makes proofs longer and harder to follow.
    pub fn by_solver(clausal: &Clausal, theory: &Theory, options: &SolveOptions) -> Result<Decided, Failure> {
        let (mut plain, mut proof) = (options.clone(), Vec::new());
        (plain.search.resolution_only, plain.search.conflict_limit) = (true, Some(READABLE_CONFLICTS));
        Technique::ALL
            .iter()
            .filter(|&&technique| technique != Technique::Reduce)
            .for_each(|&technique| plain.search.disable(technique));
        let answer =
            match solve(&clausal.formula, &plain, Some(ProofTarget::lrat(&mut proof, Encoding::Binary)))?.answer {
                Answer::Unknown => solve(&clausal.formula, options, None)?.answer,
                Answer::Unsatisfiable => {
                    let steps = trimmed_steps(&clausal.formula, Input::from_bytes("the proof", proof)?)
                        .map_err(Failure::self_check)?;
                    return Decided::by_proof(clausal, &steps, true, theory, options);
                }
                model => model,
            };
        match answer {
            Answer::Satisfiable(model) => Decided::by(explain_model(clausal, &model)?, theory, options),
            answer => Ok(Decided { answer, explanation: None }),
        }
    }
}
