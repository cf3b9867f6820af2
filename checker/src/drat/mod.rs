//! Checking DRAT and its kin DPR, DSR and FRAT, as a search for the hints that the kernel needs.
//!
//! 1. [`load`] reads the proof and matches each deletion with a clause.
//! 2. [`forward`] adds the lemmas unchecked until propagation at the top level ends in a conflict. Most proofs
//!    state their units, so that it is first tried to [`skim`] them instead.
//! 3. [`backward`] undoes the steps on all threads, and finds hints for the lemmas that the conflict rests on.
//! 4. The kernel checks those lemmas with their hints, and gives the verdict.
//!
//! Which lemmas step 3 meets depends on the threads' timing, so there it holds RAT steps and witnesses to every live
//! clause. The verdict belongs to three passes on one thread, of which any may accept:
//!
//! - A backward pass holds them to the needed clauses only, as drat-trim and dsr-trim do.
//! - A forward pass checks all lemmas, and leaves out those that fail. It accepts whatever step 3 accepts.
//! - A forward pass deletes the clauses of the formula that stand in the way of a RAT step. A proof that drat-trim has
//!   trimmed lacks the deletions of the clauses that it did not need.

mod agenda;
mod backward;
mod candidates;
mod chain;
mod forward;
mod frat;
mod justify;
mod load;
mod matching;
mod online;
mod pace;
mod propagator;
mod skim;
mod watches;
mod witness;

use certsat_proof_format::{Diagnostic, Dialect, Encoding, Formula, Input, Lit, ProofFormat, Witness, display_clause};

use crate::findings::{Findings, evidence_of};
use crate::report::{
    RECURRING_PIVOT, WRONG_FORMULA, does_not_follow, neither_reading, note_on_recurring_pivot, unfinished,
};
use crate::trace::{Index, Trace};
use crate::{CheckError, Options, Premises, ProofSummary, TrimmedProof, UnitDeletion};
use backward::Method;
use forward::{Checking, History};
use justify::Failure;
use load::LoadedProof;
pub(crate) use online::{HintFinder, Refusal};

/// What is known once all hints are found.
struct Justified {
    warnings: Vec<Diagnostic>,
    threads: usize,
}

pub(crate) fn examine(
    premises: &Premises<'_>,
    input: Input,
    encoding: Encoding,
    is_frat: bool,
    options: &Options,
) -> Result<(Findings, Trace), CheckError> {
    let formula = premises.formula;
    let mut proof = if is_frat { frat::load } else { load::load }(formula, input, encoding, options)?;
    let justified = match find_hints(formula, &mut proof, options) {
        // A lemma that merely repeats its first literal looks as if it had a witness.
        Err(error @ CheckError::Rejected(_)) if !proof.trace.witnesses.is_empty() => {
            proof = proof.without_witnesses(formula)?;
            find_hints(formula, &mut proof, options).map_err(|plain| neither_reading(error, plain))?
        }
        Err(CheckError::Rejected(mut reason)) if !reason.message.contains(RECURRING_PIVOT) => {
            if let Some((lemma, note)) = &proof.unread_witness {
                let number = proof.number(*lemma);
                reason.message += &format!("\nthe cause may be lemma {number}:{note}");
            }
            return Err(CheckError::Rejected(reason));
        }
        outcome => outcome?,
    };
    verify(premises, proof, justified, is_frat, options)
}

fn find_hints(formula: &Formula, proof: &mut LoadedProof, options: &Options) -> Result<Justified, CheckError> {
    let is_operational = options.unit_deletion == UnitDeletion::Operational;
    let (mut warnings, threads) = (Vec::from_iter(proof.absent.warning(&proof.file)), options.thread_count(formula));
    let may_skip_clauses = is_operational && !options.checks_every_lemma();
    proof.trace.keeps_units = is_operational;
    if let Some(history) = skim::run(proof, options)
        && backward::run(formula, proof, &history, Method::Shared(threads), options)?
    {
        return Ok(Justified { warnings, threads });
    }
    if is_operational {
        let history = forward::run(formula, proof, Checking::Nothing, options)?;
        require_conflict(&history, proof, options)?;
        // Where witnesses abound, skipping the unneeded clauses saves more than threads do.
        let has_witnesses = !proof.trace.witnesses.is_empty();
        let goes_alone = may_skip_clauses && has_witnesses && (threads == 1 || has_late_witness(&history, proof));
        if !goes_alone && backward::run(formula, proof, &history, Method::Shared(threads), options)? {
            return Ok(Justified { warnings, threads });
        }
        if may_skip_clauses && backward::run(formula, proof, &history, Method::NeededClausesOnly, options)? {
            proof.trace.keeps_units = false;
            return Ok(Justified { warnings, threads: 1 });
        }
    }
    let checking = if options.checks_every_lemma() { Checking::UntilFailure } else { Checking::PastFailures };
    let history = forward::run(formula, proof, checking, options)?;
    if let Some((lemma, failure)) = history.first_failure {
        let mut diagnostic = explain(proof, lemma, failure, options);
        if history.has_conflict {
            diagnostic.message += "\nthe other lemmas refute the formula without it";
            warnings.push(diagnostic);
        } else if may_skip_clauses && forward::run(formula, proof, Checking::PastInputs, options)?.has_conflict {
            proof.trace.keeps_units = false;
        } else {
            return Err(CheckError::Rejected(diagnostic));
        }
    } else {
        require_conflict(&history, proof, options)?;
    }
    Ok(Justified { warnings, threads: 1 })
}

/// Whether the second half of the steps has a witness.
fn has_late_witness(history: &History, proof: &LoadedProof) -> bool {
    let late = &history.events[history.events.len() / 2..];
    late.iter().any(|event| !event.is_deletion() && proof.trace.witnesses.contains_key(&event.clause()))
}

fn verify(
    premises: &Premises<'_>,
    proof: LoadedProof,
    Justified { warnings, threads }: Justified,
    is_frat: bool,
    options: &Options,
) -> Result<(Findings, Trace), CheckError> {
    let (lemmas, witnesses) = (proof.lemma_indices(), &proof.trace.witnesses);
    let has_pairs = witnesses.values().any(|witness| !witness.pairs().is_empty());
    let dialect = if is_frat { Dialect::Frat } else { Dialect::of_witnesses(!witnesses.is_empty(), has_pairs) };
    let own_lemmas = proof.trace.derivations.iter().filter(|derivation| lemmas.contains(&derivation.lemma)).count();
    let mut hinted = TrimmedProof::new(proof.trace, options.checks_every_lemma());
    let tally = hinted.verify(premises, &proof.file, options)?;
    // A final empty clause, like anything after the conflict, follows at once.
    let checked_lemmas =
        if options.checks_every_lemma() { lemmas.len() } else { own_lemmas + usize::from(proof.ends_after_conflict) };
    let (witness_lemmas, rat_lemmas) = hinted.count_witnesses_and_rat();
    let summary = ProofSummary {
        dialect,
        lemmas: lemmas.len() as u64,
        checked_lemmas: checked_lemmas as u64,
        rat_lemmas: if witness_lemmas > 0 { rat_lemmas } else { tally.rat_lemmas },
        witness_lemmas,
        ..ProofSummary::empty(ProofFormat::Drat, proof.encoding, threads)
    };
    let evidence = evidence_of(&tally, &proof.file, options.derivation)?;
    Ok((Findings { evidence, proof: Some(summary), warnings }, hinted.into_trace()))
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
    let witness = proof.trace.witnesses.get(&lemma);
    let mut message = does_not_follow(number.into(), literals, witness) + "\n";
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
            let (pivot, candidate) = (literals[0], describe(proof, index));
            message += &format!("\nit is not RAT on {pivot} either: the resolvent with {candidate}, does not follow");
        }
        Failure::Image(index) => {
            let image = witness.map(|witness| image_of(proof.trace.clause(index), witness)).unwrap_or_default();
            let (clause, image) = (describe(proof, index), display_clause(&image));
            message += &format!("\nthe witness turns {clause}, into {image}, which does not follow");
        }
    }
    if let Some(note) = note_on_recurring_pivot(literals) {
        message += &note;
    } else if proof.absent.first.is_some() && !literals.is_empty() {
        message += &format!("\nthe proof also deletes clauses that are not there: {WRONG_FORMULA}");
    } else if number == 1 {
        message += &format!("\nit is the very first lemma: {WRONG_FORMULA}");
    }
    Diagnostic::new(&proof.file, place, message)
}

fn describe(proof: &LoadedProof, clause: Index) -> String {
    let literals = display_clause(proof.trace.clause(clause));
    match clause {
        _ if clause < proof.trace.input_count() => format!("clause {}, {literals}", clause + 1),
        _ if proof.lemma_indices().contains(&clause) => format!("lemma {}, {literals}", proof.number(clause)),
        _ => format!("a unit that is implied, {literals}"),
    }
}

/// For a clause that the witness does not satisfy.
fn image_of(clause: &[Lit], witness: &Witness) -> Vec<Lit> {
    let image = |&literal: &Lit| match witness.pairs().iter().find(|(from, _)| from.variable() == literal.variable()) {
        Some(&(from, to)) => Some(if from == literal { to } else { !to }),
        None => (!witness.true_literals().contains(&!literal)).then_some(literal),
    };
    clause.iter().filter_map(image).collect()
}
