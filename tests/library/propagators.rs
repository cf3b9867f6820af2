//! Random propagators, lazy and eager, honest and faulty. Each knows some clauses, and enforces them in its own way.

use std::collections::HashMap;

use certsat::checker::{Conclusion, check, check_session};
use certsat::format::{Encoding, Input, Strictness, read_formula};
use certsat::{
    AddedClause, Decision, Fact, Lit, Propagator, Prover, Solver, SolverError, SolverOptions, Technique, Term, Verdict,
};
use fastrand::Rng;

use crate::{Clause, all_models, literals, random_clause, random_options};

const VARIABLES: i32 = 12;
/// The propagator's clauses are over the first of them.
const OBSERVED: i32 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    DropsLiteral,
    AddsOpenCause,
    NamesUnobserved,
    WithholdsClause,
    ProvesAnother,
}

struct Theory {
    clauses: Vec<Vec<Lit>>,
    rng: Rng,
    /// The percentage of its chances to propagate that it takes.
    eagerness: u8,
    /// If the solver has its clauses too, in halves, this is where they start.
    first_half: Option<usize>,
    fault: Option<Fault>,
    has_erred: bool,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    causes: HashMap<Lit, usize>,
    pending: Vec<usize>,
    latest: usize,
    unobserved: Vec<Lit>,
    reasons: usize,
}

impl Theory {
    fn new(clauses: &[Clause], rng: &mut Rng) -> Theory {
        let (first_half, fault, has_erred, trail, level_starts, causes, pending, latest, unobserved, reasons) =
            Default::default();
        let (clauses, eagerness) =
            (clauses.iter().map(|clause| literals(clause)).collect(), [0, 40, 100, 100][rng.usize(..4)]);
        Theory {
            clauses,
            rng: rng.fork(),
            eagerness,
            first_half,
            fault,
            has_erred,
            trail,
            level_starts,
            causes,
            pending,
            latest,
            unobserved,
            reasons,
        }
    }

    fn errs(&mut self, fault: Fault) -> bool {
        self.has_erred |= self.fault == Some(fault);
        self.fault == Some(fault)
    }

    fn may_name(&self, clause: &[Lit]) -> bool {
        self.unobserved.iter().all(|unseen| clause.iter().all(|literal| literal.variable() != unseen.variable()))
    }
}

impl Propagator for Theory {
    fn on_assignment(&mut self, literals: &[Lit], are_fixed: bool) {
        assert_eq!(are_fixed, self.level_starts.is_empty());
        for &literal in literals {
            assert!(
                literal.variable() <= OBSERVED as u32
                    && !self.trail.contains(&literal)
                    && !self.trail.contains(&!literal)
            );
            self.trail.push(literal);
        }
    }

    fn on_new_level(&mut self, _decision: Option<Lit>) {
        self.level_starts.push(self.trail.len());
    }

    fn on_backtrack(&mut self, level: u32) {
        self.trail.truncate(self.level_starts[level as usize]);
        self.level_starts.truncate(level as usize);
    }

    fn propagate(&mut self, implied: &mut Vec<Lit>) {
        for (index, clause) in self.clauses.iter().enumerate() {
            let rest = Vec::from_iter(clause.iter().filter(|&&literal| !self.trail.contains(&!literal)));
            let literal = *rest.first().copied().unwrap_or(&clause[0]);
            if rest.iter().any(|&&other| other != literal) || self.trail.contains(&literal) || !self.may_name(clause) {
                continue;
            } else if self.rng.u8(..100) < self.eagerness && !implied.contains(&literal) {
                self.causes.insert(literal, index);
                implied.push(literal);
            } else if self.eagerness > 0 && self.rng.u8(..10) == 0 {
                self.pending.push(index);
            }
        }
    }

    fn reason(&mut self, literal: Lit, clause: &mut Vec<Lit>) {
        (self.latest, self.reasons) = (self.causes[&literal], self.reasons + 1);
        clause.extend(&self.clauses[self.latest]);
        if self.errs(Fault::DropsLiteral) {
            clause.retain(|&other| other != literal);
        } else if let Some(&earlier) = self.trail.iter().find(|other| other.variable() != literal.variable())
            && self.errs(Fault::AddsOpenCause)
        {
            clause.push(earlier);
        }
    }

    fn next_clause(&mut self) -> Option<AddedClause> {
        self.latest = self.pending.pop()?;
        let mut literals = self.clauses[self.latest].clone();
        literals.extend(self.errs(Fault::NamesUnobserved).then(|| Lit::new(self.rng.u32(10..20), true)));
        Some(AddedClause { literals, is_forgettable: self.rng.bool() })
    }

    fn decide(&mut self) -> Decision {
        let literal = Lit::new(self.rng.u32(1..=OBSERVED as u32), self.rng.bool());
        match self.rng.u8(..20) {
            0 => Decision::Backtrack(self.rng.u32(..4)),
            1..6 if self.may_name(&[literal]) => Decision::Literal(literal),
            _ => Decision::Free,
        }
    }

    fn check_model(&mut self, model: &[Lit]) -> bool {
        assert!(model.len() == self.trail.len() && model.iter().all(|literal| self.trail.contains(literal)));
        if model.len() < OBSERVED as usize {
            self.pending.clear();
            return false;
        }
        let falsified = self.clauses.iter().position(|clause| !clause.iter().any(|literal| model.contains(literal)));
        let given = falsified.filter(|_| !self.errs(Fault::WithholdsClause));
        self.pending.extend(given);
        falsified.is_none()
    }

    /// It goes by way of a definition, to try that too.
    fn prove(&mut self, clause: &[Lit], prover: &mut Prover<'_>) -> Option<Fact> {
        let first = self.first_half? + 2 * self.latest;
        if self.errs(Fault::ProvesAnother) {
            return prover.clause(first);
        }
        let halves = [prover.clause(first)?, prover.clause(first + 1)?];
        let Some((any, mut facts)) = prover.define_or(clause.iter().copied()) else {
            return prover.derive(clause.iter().copied(), &halves);
        };
        let unit = prover.derive([any], &[&facts[..], &halves].concat())?;
        facts.push(unit);
        prover.derive(clause.iter().copied().map(Term::from), &facts)
    }

    fn newly_observed(&mut self) -> Vec<Lit> {
        let has_seen_all = self.trail.len() + self.unobserved.len() == OBSERVED as usize;
        if has_seen_all { std::mem::take(&mut self.unobserved) } else { Vec::new() }
    }
}

fn random_clauses(rng: &mut Rng, variables: i32, count: usize) -> Vec<Clause> {
    let lengths = Vec::from_iter((0..count).map(|_| [2, 3, 3, 4, 5][rng.usize(..5)]));
    lengths.into_iter().map(|length| random_clause(rng, variables, length)).collect()
}

/// Returns the clauses that the solver has, which with `proves` imply the theory's.
fn set_up(solver: &mut Solver, proves: bool, rng: &mut Rng) -> (Vec<Clause>, Theory) {
    let counts = [rng.usize(..25), rng.usize(5..30)];
    let (mut clauses, hidden) = (random_clauses(rng, VARIABLES, counts[0]), random_clauses(rng, OBSERVED, counts[1]));
    let mut theory = Theory::new(&hidden, rng);
    if proves {
        theory.first_half = Some(clauses.len());
        clauses.extend(
            hidden.iter().flat_map(|clause| [VARIABLES, -VARIABLES].map(|half| [&clause[..], &[half]].concat())),
        );
    }
    for clause in &clauses {
        solver.add_clause(clause).unwrap();
    }
    let first_observed = if rng.u8(..4) == 0 { 3 } else { 1 };
    theory.unobserved = literals(&Vec::from_iter(1..first_observed));
    solver.observe(first_observed..=OBSERVED).unwrap();
    clauses.extend(hidden);
    (clauses, theory)
}

fn assert_exports(solver: &Solver, verdict: Verdict) {
    let (mut formula, mut certificate) = (Vec::new(), Vec::new());
    solver.export(&mut formula, &mut certificate, Encoding::Binary).unwrap();
    let (formula, _) = read_formula(Input::from_bytes("formula", formula).unwrap(), Strictness::Strict).unwrap();
    let report = check(&formula, Input::from_bytes("certificate", certificate).unwrap(), &Default::default()).unwrap();
    assert_eq!(report.conclusion == Conclusion::Unsatisfiable, verdict == Verdict::Unsatisfiable);
}

fn assert_answers_rightly(solver: &mut Solver, mut clauses: Vec<Clause>, theory: &mut Theory, rng: &mut Rng) {
    for _ in 0..5 {
        let count = rng.usize(..4);
        let assumptions = random_clause(rng, VARIABLES, count);
        let verdict = solver.solve_with(theory, &assumptions).unwrap();
        let (units, is_satisfiable) = match verdict {
            Verdict::Satisfiable => ([solver.model().unwrap().literals(), &literals(&assumptions)].concat(), true),
            _ => (solver.failed_assumptions().unwrap(), false),
        };
        let all = Vec::from_iter(clauses.iter().cloned().chain(units.iter().map(|unit| vec![unit.to_dimacs()])));
        assert_eq!(all_models(&all, VARIABLES).next().is_some(), is_satisfiable);
        assert!(theory.level_starts.is_empty());
        assert_exports(solver, verdict);
        clauses.push(random_clause(rng, VARIABLES, 3));
        solver.add_clause(&clauses[clauses.len() - 1]).unwrap();
    }
}

#[test]
fn honest_propagators_agree_with_brute_force() {
    let (mut reasons, mut assumed) = ([0; 2], 0);
    for seed in 0..600 {
        println!("seed {seed}");
        let (rng, proves) = (&mut Rng::with_seed(seed), seed % 3 == 0);
        let mut solver = Solver::with_options(random_options(rng));
        let (clauses, mut theory) = set_up(&mut solver, proves, rng);
        assert_answers_rightly(&mut solver, clauses, &mut theory, rng);
        let is_known =
            |given: &[Lit]| theory.clauses.iter().any(|known| known.iter().all(|literal| given.contains(literal)));
        assert!(solver.assumed_clauses().clauses().all(is_known) && (!proves || solver.assumed_count() == 0));
        reasons[usize::from(proves)] += theory.reasons;
        assumed += solver.assumed_count();
    }
    assert!(reasons[0] > 500 && reasons[1] > 100 && assumed > 1000, "{reasons:?} {assumed}");
}

#[test]
fn a_sessions_proof_has_the_propagators_clauses_as_inputs() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..60 {
        let (rng, path) = (&mut Rng::with_seed(seed), folder.path().join("session.lidrup"));
        let mut solver = Solver::with_session_file(random_options(rng), &path).unwrap();
        let (clauses, mut theory) = set_up(&mut solver, false, rng);
        assert_answers_rightly(&mut solver, clauses, &mut theory, rng);
        drop(solver);
        let report = check_session(None, Input::open(&path).unwrap(), &Default::default());
        assert_eq!(report.unwrap_or_else(|error| panic!("seed {seed}: {error}")).answers.iter().flatten().count(), 5);
    }
}

#[test]
fn each_breach_is_an_error_that_names_it() {
    for (fault, words) in [
        (Fault::DropsLiteral, "lacks that literal"),
        (Fault::AddsOpenCause, "was not false by then"),
        (Fault::NamesUnobserved, "is not observed"),
        (Fault::WithholdsClause, "gives no clause"),
        (Fault::ProvesAnother, "does not show the clause"),
    ] {
        let mut errors = 0;
        for seed in 0..100 {
            let (rng, mut options) = (&mut Rng::with_seed(seed), SolverOptions::default());
            options.search.disable(Technique::Walk);
            let mut solver = Solver::with_options(options);
            let (clauses, mut theory) = set_up(&mut solver, fault == Fault::ProvesAnother, rng);
            theory.fault = Some(fault);
            theory.pending.extend((fault == Fault::ProvesAnother && theory.unobserved.is_empty()).then_some(0));
            match solver.solve_with::<Lit>(&mut theory, []) {
                Err(SolverError::Propagator(breach)) => {
                    assert!(
                        theory.has_erred && breach.contains(words) && solver.model().is_err(),
                        "{fault:?} {seed}: {breach}"
                    );
                    errors += 1;
                }
                outcome => {
                    assert!(!theory.has_erred, "{fault:?} {seed}");
                    assert_eq!(
                        outcome.unwrap() == Verdict::Satisfiable,
                        all_models(&clauses, VARIABLES).next().is_some()
                    );
                }
            }
        }
        assert!(errors > 8, "{fault:?}: {errors}");
    }
}

#[test]
fn the_matrix_answers_later_calls_and_assumptions_rightly() {
    let mut settled = 0;
    for seed in 0..150 {
        let (rng, mut options) = (&mut Rng::with_seed(seed), SolverOptions::default());
        options.search.make_eager();
        (options.keep_proof, options.skip_check) = (rng.bool(), rng.u8(..8) == 0);
        options.search.disable(Technique::Eliminate);
        let (mut solver, mut models) = (Solver::with_options(options), Vec::from_iter(0..1u32 << 14));
        for _ in 0..8 {
            let (parity, clauses) = (random_clause(rng, 14, 9), [0; 3].map(|_| random_clause(rng, 14, 3)));
            solver.add_xor(&parity, true).unwrap();
            models.retain(|&values| parity.iter().filter(|&&literal| crate::holds(values, literal)).count() % 2 == 1);
            for clause in clauses {
                models.retain(|&values| clause.iter().any(|&literal| crate::holds(values, literal)));
                solver.add_clause(clause).unwrap();
            }
            let assumptions = random_clause(rng, 14, 3);
            let has_model =
                models.iter().any(|&values| assumptions.iter().all(|&literal| crate::holds(values, literal)));
            let verdict = solver.solve_assuming(&assumptions).unwrap();
            assert_eq!(verdict == Verdict::Satisfiable, has_model, "seed {seed}");
            assert_exports(&solver, verdict);
        }
        settled += solver.statistics().effect(Technique::Matrix);
    }
    assert!(settled > 100, "{settled}");
}
