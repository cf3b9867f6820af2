//! The traits, against another rustsat solver on the same calls.

use certsat_rustsat::Certsat;
use fastrand::Rng;
use rustsat::encodings::{card, pb};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{
    Interrupt, InterruptSolver, LimitConflicts, PhaseLit, Propagate, Solve, SolveIncremental, SolveStats, SolverResult,
};
use rustsat::types::{Clause, Lit, TernaryVal, Var};
use rustsat::{clause, lit};
use rustsat_batsat::BasicSolver as Peer;

fn literals(rng: &mut Rng, variables: u32, count: usize) -> Vec<Lit> {
    (0..count).map(|_| Lit::new(rng.u32(..variables), rng.bool())).collect()
}

fn clauses(rng: &mut Rng, variables: u32, count: usize) -> Vec<Clause> {
    (0..count).map(|_| literals(rng, variables, 3).into_iter().collect()).collect()
}

#[test]
fn sequences_of_calls_agree_with_another_solver() {
    let mut totals = [0, 0];
    for seed in 0..60 {
        let (rng, mut own, mut peer, mut added) =
            (&mut Rng::with_seed(seed), Certsat::default(), Peer::default(), Vec::new());
        for _ in 0..15 {
            let (new, assumed) = (clauses(rng, 30, 9), literals(rng, 30, 4));
            own.extend(&new);
            peer.extend(&new);
            added.extend(new);
            own.phase_lit(literals(rng, 30, 1)[0]).unwrap();
            let implied = own.propagate(&assumed, rng.bool()).unwrap();
            let result = own.solve_assumps(&assumed).unwrap();
            assert_eq!(result, peer.solve_assumps(&assumed).unwrap(), "seed {seed}");
            if result == SolverResult::Sat {
                let holds = |literal: &Lit| own.lit_val(*literal).unwrap() == TernaryVal::True;
                assert!(added.iter().all(|clause| clause.iter().any(holds)) && !implied.conflict);
                assert!(assumed.iter().chain(&implied.propagated).all(holds) && own.core().is_err());
            } else {
                let failed = Vec::from_iter(own.core().unwrap().into_iter().map(|literal| !literal));
                assert!(failed.iter().all(|literal| assumed.contains(literal)) && own.lit_val(lit![0]).is_err());
                assert_eq!(peer.solve_assumps(&failed).unwrap(), SolverResult::Unsat);
            }
        }
        assert_eq!((own.n_solves(), own.n_clauses(), own.n_vars()), (15, 135, 30));
        totals = [totals[0] + own.n_sat_solves(), totals[1] + own.n_unsat_solves()];
    }
    assert!(totals.iter().all(|&total| total > 200), "{totals:?}");
}

/// The least number, and the least weight, of true variables in a model, by rustsat's incremental encodings.
fn minima<S: SolveIncremental + SolveStats + Default>(seed: u64) -> [Option<usize>; 2] {
    let (rng, mut solver, mut names) = (&mut Rng::with_seed(seed), S::default(), BasicVarManager::default());
    solver.extend(clauses(rng, 16, 45));
    names.increase_next_free(Var::new(16));
    let mut count = card::Totalizer::from_iter((0..16).map(Lit::positive));
    let mut weight = pb::GeneralizedTotalizer::from_iter((0..16).map(|index| (Lit::positive(index), rng.usize(1..6))));
    let fewest = (0..=16).find(|&bound| {
        card::BoundUpperIncremental::encode_ub_change(&mut count, bound..=bound, &mut solver, &mut names).unwrap();
        solver.solve_assumps(&card::BoundUpper::enforce_ub(&count, bound).unwrap()).unwrap() == SolverResult::Sat
    });
    let lightest = (0..=80).find(|&bound| {
        pb::BoundUpperIncremental::encode_ub_change(&mut weight, bound..=bound, &mut solver, &mut names).unwrap();
        solver.solve_assumps(&pb::BoundUpper::enforce_ub(&weight, bound).unwrap()).unwrap() == SolverResult::Sat
    });
    [fewest, lightest]
}

#[test]
fn incremental_encodings_give_the_same_optima() {
    (0..20).for_each(|seed| assert_eq!(minima::<Certsat>(seed), minima::<Peer>(seed), "seed {seed}"));
}

#[test]
fn limits_interrupts_and_phases() {
    let mut solver = Certsat::default();
    solver.extend(clauses(&mut Rng::with_seed(1), 2000, 10_000));
    solver.limit_conflicts(Some(10)).unwrap();
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    solver.limit_conflicts(None).unwrap();
    let interrupter = solver.interrupter();
    std::thread::spawn(move || interrupter.interrupt());
    assert_eq!((solver.solve().unwrap(), solver.n_terminated()), (SolverResult::Interrupted, 2));
    solver.extend([clause![lit![0]], clause![!lit![0]]]);
    assert_eq!(solver.solve().unwrap(), SolverResult::Unsat);

    for wanted in [lit![1], !lit![1]] {
        let mut solver = Certsat::default();
        solver.add_ternary(lit![0], lit![1], lit![2]).unwrap();
        solver.phase_lit(lit![0]).and(solver.phase_lit(wanted)).unwrap();
        assert_eq!((solver.solve().unwrap(), solver.lit_val(wanted).unwrap()), (SolverResult::Sat, TernaryVal::True));
    }
}
