//! One answer and one proof from the cubes of any splitter.
//!
//! One incremental search refutes the cubes in turn, each by a lemma that denies part of it. Those lemmas are kept, and
//! a second search refutes them, or finds an assignment that no cube has. The kernel checks the steps as they are
//! written, so neither search nor the joining is trusted.

use std::sync::Arc;

use certsat_checker::Premises;
use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Model, Step, StepBatch};
use certsat_solver::{Answer as Found, Solver as Search};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cores::{CoreAnswer, unsatisfiable_core};
use crate::control::{Observer, RunState};
use crate::session::queue::Queue;
use crate::session::{Check, Piece, Session, Settings};
use crate::solve::verdict::Claim;
use crate::solve::verifier::{beside_verifier, settings_for};
use crate::{Answer, ProofTarget, Solution, SolveOptions, SolverError, SolverOptions};

/// Decides `formula` cube by cube, on one search thread. The cubes may overlap, and need not form a tree.
///
/// If all are refuted but leave assignments out, the answer is unknown, and [`Solution::uncovered`] names some.
pub fn conquer(
    formula: &Formula,
    cubes: &[impl AsRef<[Lit]>],
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolverError> {
    let cubes = Vec::from_iter(cubes.iter().map(AsRef::as_ref));
    let variables = cubes.concat().iter().map(|literal| literal.variable()).fold(formula.variable_count(), u32::max);
    if variables > Search::MAX_INCREMENTAL_VARIABLE {
        return Err(SolverError::TooManyVariables);
    }
    let (premises, run) = (Premises::of(formula), Arc::new(RunState::default()));
    let settings =
        Settings { takes_witnesses: false, is_for_other_checkers: true, ..settings_for(options, proof.as_ref()) };
    let (solution, verifier) = beside_verifier(&premises, !options.skip_check, proof, &run, |queue| {
        let session = Session::new(Restating { queue, variables, kept: FxHashSet::default() }, settings, &run);
        search(formula, &cubes, options, session, &run)
    })?;
    let ((refutation, proof_bytes), solution) = (verifier.finish()?, solution?);
    let solution = Solution { proof_bytes, check_time: solution.time_since(&run), ..solution };
    Claim(solution, refutation).conclude(&premises, options.skip_check)
}

/// Passes the steps on, with the search's own variables moved down to follow the user's `variables`.
struct Restating {
    queue: Queue,
    variables: u32,
    /// The clauses that must outlive their deletion.
    kept: FxHashSet<ClauseId>,
}

impl Check for Restating {
    fn take(&mut self, piece: &mut Piece) -> Result<(), SolverError> {
        let Piece::Steps(batch) = piece else { return self.queue.take(piece) };
        let moved = |literal: &Lit| match literal.variable().checked_sub(Search::MAX_INCREMENTAL_VARIABLE) {
            Some(fresh @ 1..) => Lit::new(self.variables + fresh, literal.is_negative()),
            _ => *literal,
        };
        let mut restated = StepBatch::default();
        for step in batch.steps() {
            match step {
                Step::Add { id, literals, hints } => {
                    restated.add(id, literals.iter().map(moved), hints.iter().copied())
                }
                Step::Delete { id, .. } if self.kept.contains(&id) => {}
                Step::Delete { id, literals } => restated.delete(id, literals.iter().map(moved)),
            }
        }
        self.queue.take(&mut Piece::Steps(restated))
    }
}

/// The unchecked solution.
fn search(
    formula: &Formula,
    cubes: &[&[Lit]],
    options: &SolveOptions,
    session: Session<Restating>,
    run: &Arc<RunState>,
) -> Result<Solution, SolverError> {
    let mut settings = options.search.clone();
    settings.incremental = true;
    let mut search = Search::with_proof(settings, Box::new(session.clone()));
    search.set_monitor(Box::new(Observer::new(&options.control, run)));
    search.add_formula(formula);
    let (mut denials, mut answer, mut refuted) = (Denials::default(), None, 0);
    for cube in cubes {
        let spent = search.statistics().conflicts;
        search.set_conflict_limit(options.search.conflict_limit.map(|limit| limit.saturating_sub(spent)));
        answer = match search.solve_assuming(cube) {
            Found::Satisfiable(model) => Some(Answer::Satisfiable(model)),
            Found::Unknown => Some(Answer::Unknown),
            Found::Unsatisfiable(refutation) => {
                refuted += 1;
                // A cube that contradicts itself has no lemma, and covers nothing.
                if let Some(id) = refutation.lemma {
                    session.with(|check| Ok(check.kept.insert(id)));
                    denials.add(id, &refutation.failed_assumptions);
                }
                refutation.failed_assumptions.is_empty().then_some(Answer::Unsatisfiable)
            }
        };
        if answer.is_some() {
            break;
        }
    }
    // The proof is still needed if the cubes have yet to be shown to cover everything.
    let mut solution =
        Solution::at_end_of(run, answer.clone().unwrap_or(Answer::Unsatisfiable), search.statistics().clone());
    if answer.is_none() {
        solution.answer = Answer::Unknown;
        let mut plain = SolverOptions::default();
        (plain.search.resolution_only, plain.control) = (true, options.control.clone());
        match unsatisfiable_core(&denials.clauses, &plain)? {
            CoreAnswer::Unsatisfiable(core) => {
                let mut ending = Piece::Steps(denials.cited_in(&core.proof.steps(), search.next_clause_id()));
                session.with(|check| check.take(&mut ending));
                solution.answer = Answer::Unsatisfiable;
                solution.statistics.lemmas += core.proof.lemma_count() as u64;
            }
            CoreAnswer::Satisfiable(model) => solution.uncovered = Some(denials.gap(&model)),
            CoreAnswer::Unknown => {}
        }
    }
    Ok(Solution { cubes: refuted, ..solution })
}

/// The lemmas that refute the cubes, as a formula of their own.
#[derive(Default)]
struct Denials {
    clauses: Formula,
    /// In the whole proof.
    ids: Vec<ClauseId>,
}

impl Denials {
    fn add(&mut self, id: ClauseId, failed: &[Lit]) {
        self.clauses.add_clause(&Vec::from_iter(failed.iter().map(|&literal| !literal)));
        self.ids.push(id);
    }

    /// The lemmas of their `refutation`, as the end of the whole proof.
    fn cited_in(&self, refutation: &StepBatch, first_free: ClauseId) -> StepBatch {
        let lemma = |id: ClauseId| ClauseId(first_free.0 + id.0 - 1 - self.ids.len() as u64);
        let moved = |id: ClauseId| self.ids.get(id.0 as usize - 1).copied().unwrap_or_else(|| lemma(id));
        let mut steps = StepBatch::default();
        for step in refutation.steps() {
            if let Step::Add { id, literals, hints } = step {
                let hints = hints.iter().map(|hint| Hint::propagate(moved(hint.clause())));
                steps.add(moved(id), literals.iter().copied(), hints);
            }
        }
        steps
    }

    /// A part of their `model` that still contradicts every cube, and has no literal to spare.
    fn gap(&self, model: &Model) -> Vec<Lit> {
        let (mut support, mut supported) = (vec![0; self.ids.len()], FxHashMap::<Lit, Vec<usize>>::default());
        for (index, clause) in self.clauses.clauses().enumerate() {
            for &literal in clause.iter().filter(|&&literal| model.contains(literal)) {
                support[index] += 1;
                supported.entry(literal).or_default().push(index);
            }
        }
        let mut is_needed = |literal: &Lit| {
            let clauses = supported.remove(literal).unwrap_or_default();
            let is_spare = clauses.iter().all(|&index| support[index] > 1);
            for index in clauses {
                support[index] -= usize::from(is_spare);
            }
            !is_spare
        };
        model.literals().iter().copied().filter(&mut is_needed).collect()
    }
}
