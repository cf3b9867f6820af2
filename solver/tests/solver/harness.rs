//! Runs the solver and checks everything that it says.

use std::sync::{Arc, Mutex};

use certsat_checker::steps::StepChecker;
use certsat_checker::{Conclusion, Lowering, UnitDeletion, check, check_model};
use certsat_proof_format::{
    ClauseId, Encoding, Formula, Input, Lit, ProofFormat, ProofWriter, Step, StepBatch, Witness,
};
use certsat_solver::{Answer, Options, Preset, ProofDetail, ProofSink, Solver, Statistics, Technique};
use fastrand::Rng;

use crate::strict;

#[derive(Clone, Default)]
pub struct Recorder(pub Arc<Mutex<Vec<StepBatch>>>);

impl ProofSink for Recorder {
    fn detail(&self) -> ProofDetail {
        ProofDetail { hints: true, deleted_literals: true }
    }

    fn takes_witnesses(&self) -> bool {
        true
    }

    fn accept(&mut self, batch: &mut StepBatch) {
        self.0.lock().unwrap().push(std::mem::take(batch));
    }
}

pub fn eager(seed: u64) -> Options {
    let mut options = Options::default();
    options.seed = seed;
    options.make_eager();
    options
}

pub fn random_options(rng: &mut Rng) -> Options {
    let mut options = if rng.u8(..8) > 0 { eager(rng.u64(..)) } else { Options::default() };
    let off_percent = rng.u8(..70);
    Technique::ALL.iter().filter(|_| rng.u8(..100) < off_percent).for_each(|&technique| options.disable(technique));
    options.preset = [Preset::Balanced, Preset::Balanced, Preset::Satisfiable, Preset::Unsatisfiable][rng.usize(..4)];
    options.resolution_only = rng.u8(..4) == 0;
    options
}

pub struct Checked {
    pub is_satisfiable: bool,
    pub statistics: Statistics,
    pub rat_lemmas: u64,
    proof: Vec<StepBatch>,
}

/// Every lemma goes through the kernel, whatever the answer, and the proof must be in the most portable form.
pub fn solve_checked(formula: &Formula, options: &Options) -> Checked {
    let recorder = Recorder::default();
    let mut solver = Solver::with_proof(options.clone(), Box::new(recorder.clone()));
    solver.add_formula(formula);
    let answer = solver.solve();
    let logged = std::mem::take(&mut *recorder.0.lock().unwrap());
    for step in logged.iter().flat_map(StepBatch::steps) {
        if let Step::Add { id, literals, .. } = step {
            assert!(has_distinct_variables(Witness::split(literals).unwrap().0), "lemma {id} is {literals:?}");
        }
    }
    let proof = if logged[0].steps().any(has_witness) { lowered(formula, &logged) } else { logged };
    let (mut kernel, mut latest, mut refuted) =
        (StepChecker::new(formula).unwrap(), formula.clause_count() as u64, false);
    for step in proof.iter().flat_map(StepBatch::steps) {
        assert!(!refuted, "the empty clause is the last step");
        match step {
            Step::Add { id, literals, hints } => {
                kernel
                    .add(id, literals, hints)
                    .unwrap_or_else(|fault| panic!("lemma {id} {literals:?} {hints:?}: {fault}"));
                assert_eq!(id, ClauseId(latest + 1), "ids have no gaps");
                (latest, refuted) = (id.0, literals.is_empty());
            }
            Step::Delete { id, .. } => assert!(kernel.delete(id), "clause {id} is deleted twice"),
        }
    }
    assert_eq!(strict::check_derivation(formula, proof.iter().flat_map(StepBatch::steps)), Ok(refuted));
    let verdict = kernel.tally();
    match &answer {
        Answer::Satisfiable(model) => check_model(formula, model).unwrap(),
        Answer::Unsatisfiable(_) => assert!(verdict.refutation.is_some() && refuted),
        Answer::Unknown => panic!("no limit was set"),
    }
    assert!(verdict.rat_lemmas == 0 || !options.resolution_only);
    Checked { is_satisfiable: !refuted, statistics: solver.statistics().clone(), rat_lemmas: verdict.rat_lemmas, proof }
}

pub fn has_witness(step: Step<'_>) -> bool {
    matches!(step, Step::Add { literals, .. } if Witness::is_spelled_in(literals))
}

fn lowered(formula: &Formula, proof: &[StepBatch]) -> Vec<StepBatch> {
    let mut lowering = Lowering::new(formula);
    proof.iter().flat_map(StepBatch::steps).map(|step| lowering.lower(step).unwrap().clone()).collect()
}

fn has_distinct_variables(literals: &[Lit]) -> bool {
    literals
        .iter()
        .enumerate()
        .all(|(index, literal)| literals[..index].iter().all(|other| other.variable() != literal.variable()))
}

impl Checked {
    /// Without its hints, the proof must hold under both readings of unit deletion.
    pub fn assert_valid_as_drat(&self, formula: &Formula) {
        let mut writer = ProofWriter::new(Vec::new(), ProofFormat::Drat, Encoding::Binary, formula.clause_count());
        let steps = self.proof.iter().flat_map(StepBatch::steps);
        steps
            .filter(|step| !matches!(step, Step::Delete { literals: [_], .. }))
            .for_each(|step| writer.write(step).unwrap());
        let (bytes, _) = writer.finish().unwrap();
        for reading in [UnitDeletion::Operational, UnitDeletion::Specified] {
            let mut options = certsat_checker::Options::default();
            (options.forward, options.derivation, options.unit_deletion, options.threads) =
                (true, self.is_satisfiable, reading, 1);
            let report = check(formula, Input::from_bytes("proof", bytes.clone()).unwrap(), &options).unwrap();
            assert_eq!(report.conclusion == Conclusion::Unsatisfiable, !self.is_satisfiable);
            assert_eq!(report.warnings, []);
        }
    }
}

pub fn brute_force(clauses: &[Vec<Lit>], variables: u32) -> bool {
    let holds = |values: u32, literal: &Lit| (values >> (literal.variable() - 1) & 1 == 1) != literal.is_negative();
    (0..1 << variables).any(|values| clauses.iter().all(|clause| clause.iter().any(|literal| holds(values, literal))))
}
