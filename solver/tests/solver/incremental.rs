//! Clauses and assumptions between calls, with elimination on.

use std::collections::HashMap;

use certsat_checker::steps::StepChecker;
use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step, StepBatch};
use certsat_solver::{Answer, Solver, Technique};
use fastrand::Rng;

use crate::harness::{Recorder, brute_force, random_options};

const VARIABLES: u32 = 13;

/// The proof's lemmas, after checking them against all the clauses that were ever added.
fn checked_lemmas(clauses: &[Vec<Lit>], input_ids: &[ClauseId], recorder: &Recorder) -> HashMap<ClauseId, Vec<Lit>> {
    let position = |id: ClauseId| {
        input_ids.binary_search(&id).map_or(ClauseId(id.0 + clauses.len() as u64), |index| ClauseId(index as u64 + 1))
    };
    let mut kernel = StepChecker::new(&clauses.iter().collect()).unwrap();
    let mut known: HashMap<_, _> = input_ids.iter().copied().zip(clauses.iter().cloned()).collect();
    for step in recorder.0.lock().unwrap().iter().flat_map(StepBatch::steps) {
        match step {
            Step::Add { id, literals, hints } => {
                let hints: Vec<Hint> = hints
                    .iter()
                    .map(|hint| {
                        if hint.is_candidate() {
                            Hint::candidate(position(hint.clause()))
                        } else {
                            Hint::propagate(position(hint.clause()))
                        }
                    })
                    .collect();
                kernel.add(position(id), literals, &hints).unwrap();
                known.insert(id, literals.to_vec());
            }
            Step::Delete { id, .. } => assert!(kernel.delete(position(id))),
        }
    }
    known
}

#[test]
fn call_sequences_agree_with_brute_force() {
    let (mut eliminated, mut failed_assumptions) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (mut options, recorder) = (random_options(rng), Recorder::default());
        options.incremental = true;
        let mut solver = Solver::with_proof(options, Box::new(recorder.clone()));
        let (mut clauses, mut input_ids) = (Vec::new(), Vec::new());
        for call in 0..12 {
            let literals = |rng: &mut Rng, count| {
                (0..count).map(|_| Lit::new(rng.u32(1..=VARIABLES), rng.bool())).collect::<Vec<_>>()
            };
            let lengths: Vec<usize> = (0..if call == 0 { 32 } else { rng.usize(..6) })
                .map(|_| rng.usize(2..=4).max(rng.usize(2..=3)))
                .collect();
            let new: Vec<Vec<Lit>> = lengths.into_iter().map(|length| literals(rng, length)).collect();
            let first = solver.add_formula(&new.iter().collect::<Formula>());
            input_ids.extend((first.0..).take(new.len()).map(ClauseId));
            clauses.extend(new);
            let count = rng.usize(..5);
            let assumptions = literals(rng, count);
            let with_units = |units: &[Lit]| [clauses.clone(), units.iter().map(|&unit| vec![unit]).collect()].concat();
            match solver.solve_assuming(&assumptions) {
                Answer::Satisfiable(model) => {
                    certsat_checker::check_model(&with_units(&assumptions).iter().collect(), &model).unwrap();
                }
                Answer::Unsatisfiable(refutation) => {
                    let failed = &refutation.failed_assumptions;
                    assert!(failed.iter().all(|literal| assumptions.contains(literal)), "seed {seed}");
                    assert!(!brute_force(&with_units(failed), VARIABLES), "seed {seed}");
                    let known = checked_lemmas(&clauses, &input_ids, &recorder);
                    assert!(
                        refutation.lemma.is_none_or(|id| known[&id].iter().all(|&literal| failed.contains(&!literal))),
                        "seed {seed}"
                    );
                    failed_assumptions += failed.len();
                }
                Answer::Unknown => panic!("no limit was set"),
            }
        }
        eliminated += solver.statistics().effect(Technique::Eliminate);
    }
    assert!(
        eliminated > 100 && failed_assumptions > 100,
        "{eliminated} eliminated, {failed_assumptions} failed assumptions"
    );
}
