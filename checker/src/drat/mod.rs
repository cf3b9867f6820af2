//! DRAT checking, as a search for the hints that the kernel needs.
//!
//! 1. [`load`] reads the proof and matches each deletion with a clause.
//! 2. [`forward`] adds the lemmas unchecked until propagation at the top level ends in a conflict.
//! 3. [`backward`] undoes the steps on all threads, and finds hints for the lemmas that the conflict rests on.
//! 4. The kernel checks those lemmas with their hints, and gives the verdict.
//!
//! Which lemmas step 3 meets depends on the threads' timing. So when one fails, a forward pass checks all lemmas and
//! leaves out those that fail: if the rest refute the formula, any run accepts the proof, and if not, none does.

mod backward;
mod candidates;
mod forward;
mod justify;
mod load;
mod propagator;

use certsat_proof_format::{Diagnostic, Encoding, Formula, Input, ProofFormat, display_clause};

use crate::report::{PR_WITNESS, WRONG_FORMULA, conclude, unfinished};
use crate::trace::{Index, Trace};
use crate::{CheckError, Options, ProofSummary, Report, TrimmedProof, UnitDeletion};
use forward::{Checking, History};
use justify::Failure;
use load::LoadedProof;

pub(crate) fn check(
    formula: &Formula,
    input: Input,
    encoding: Encoding,
    options: &Options,
) -> Result<(Report, Trace), CheckError> {
    let mut proof = load::load(formula, input, encoding, options)?;
    let (mut warnings, mut threads) =
        (Vec::from_iter(proof.absent.warning(&proof.file)), options.thread_count(formula));
    let mut justified = false;
    if options.unit_deletion == UnitDeletion::Operational {
        let history = forward::run(formula, &mut proof, Checking::Nothing, options)?;
        require_conflict(&history, &proof, options)?;
        justified = backward::run(formula, &mut proof, history, threads, options)?;
    }
    if !justified {
        threads = 1;
        let checking = if options.checks_every_lemma() { Checking::UntilFailure } else { Checking::PastFailures };
        let history = forward::run(formula, &mut proof, checking, options)?;
        if let Some((lemma, failure)) = history.first_failure {
            let mut diagnostic = explain(&proof, lemma, failure, options);
            if !history.has_conflict {
                return Err(CheckError::Rejected(diagnostic));
            }
            diagnostic.message += "\nthe other lemmas refute the formula without it";
            warnings.push(diagnostic);
        }
        require_conflict(&history, &proof, options)?;
    }

    let lemmas = proof.lemma_indices();
    let own_lemmas = proof.trace.derivations.iter().filter(|derivation| lemmas.contains(&derivation.lemma)).count();
    let mut hinted = TrimmedProof::new(proof.trace, options.checks_every_lemma());
    let verdict = hinted.verify(formula, &proof.file, options)?;
    // A final empty clause, like anything after the conflict, follows at once.
    let checked_lemmas =
        if options.checks_every_lemma() { lemmas.len() } else { own_lemmas + usize::from(proof.ends_after_conflict) };
    let summary = ProofSummary {
        cubes: 0,
        format: ProofFormat::Drat,
        encoding,
        lemmas: lemmas.len() as u64,
        checked_lemmas: checked_lemmas as u64,
        rat_lemmas: verdict.rat_lemmas,
        threads,
    };
    Ok((
        Report { conclusion: conclude(verdict, &proof.file, options)?, proof: Some(summary), warnings },
        hinted.into_trace(),
    ))
}

fn require_conflict(history: &History, proof: &LoadedProof, options: &Options) -> Result<(), CheckError> {
    if history.has_conflict || options.derivation {
        Ok(())
    } else {
        Err(unfinished(&proof.file, proof.lemma_indices().len() as u64))
    }
}

fn explain(proof: &LoadedProof, lemma: Index, failure: Failure, options: &Options) -> Diagnostic {
    let (literals, number, place) = (proof.trace.clause(lemma), proof.number(lemma), proof.place(lemma));
    let mut message = format!("lemma {number}, {}, does not follow\n", display_clause(literals));
    message += match failure {
        _ if literals.is_empty() => "unit propagation on the clauses so far reaches no conflict",
        _ => "with its literals false, unit propagation reaches no conflict",
    };
    match failure {
        Failure::NotRup if options.rup_only => message += ", and only RUP is allowed",
        Failure::NotRup => {}
        Failure::PivotIsFalse => {
            message += &format!("\nit is not RAT on {} either, since {} is implied", literals[0], !literals[0])
        }
        Failure::Candidate(index) => {
            let name = if index < proof.trace.input_count() {
                format!("clause {}", index + 1)
            } else {
                format!("lemma {}", proof.number(index))
            };
            let candidate = display_clause(proof.trace.clause(index));
            message += &format!(
                "\nit is not RAT on {} either: the resolvent with {name}, {candidate}, does not follow",
                literals[0]
            );
        }
    }
    if literals.len() > 1 && literals[1..].contains(&literals[0]) {
        message += &format!("\n{PR_WITNESS}");
    } else if proof.absent.first.is_some() && !literals.is_empty() {
        message += &format!("\nthe proof also deletes clauses that are not there: {WRONG_FORMULA}");
    } else if number == 1 {
        message += &format!("\nit is the very first lemma: {WRONG_FORMULA}");
    }
    Diagnostic::new(&proof.file, place, message)
}
