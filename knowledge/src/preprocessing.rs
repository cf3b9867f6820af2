//! What is done before the compiler, whose search is plain. The fast solver refutes a formula without models, and finds
//! the backbone of a hard one (Janota, Lynce and Marques-Silva, AI Communications, 2015), with its answers checked as usual.

use std::borrow::Cow;
use std::sync::mpsc::sync_channel;
use std::thread::Builder;

use certsat_engine::{Solver, SolverError, Verdict};
use certsat_logic::Error;
use certsat_logic::compile::refuse_too_many;
use certsat_proof_format::{ClauseId, Formula, Lit, StepBatch};

use super::cpog::CpogWriter;
use super::options::{Options, Outcome, STOPPED};

/// A formula whose first model takes fewer conflicts is left as it is.
const HARD_CONFLICTS: u64 = 200;
/// The search for the backbone may cost this many times as much as the first model.
const EFFORT: u64 = 30;
const DETERMINING_CONFLICTS: u64 = 200_000;
const QUEUE_LENGTH: usize = 16;
const STACK_SIZE: usize = 16 << 20;

/// What the fast solver has shown, each with the lemma that says so.
pub(super) enum Shown {
    NoModel(Option<ClauseId>),
    Backbone(Vec<Lit>, Vec<ClauseId>),
}

/// `writer` gets the solver's steps, while the search runs on another thread.
pub(super) fn find_backbone(
    formula: &Formula,
    writer: Option<&mut CpogWriter<'_>>,
    options: &Options,
) -> Outcome<Shown> {
    refuse_too_many(formula.variable_count())?;
    let Some(writer) = writer else {
        let mut solver = Solver::with_options(options.solver.clone());
        solver.add_formula(formula)?;
        return search_backbone(solver);
    };
    let (sender, receiver) = sync_channel(QUEUE_LENGTH);
    std::thread::scope(|scope| {
        let listener = move |steps: &StepBatch| _ = sender.send(steps.clone());
        let search = || search_backbone(Solver::overheard(formula, options.solver.clone(), listener)?);
        let thread =
            Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, search).map_err(SolverError::NoThread)?;
        for steps in receiver {
            writer.add_steps(&steps);
        }
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn search_backbone(mut solver: Solver) -> Outcome<Shown> {
    let (mut units, mut lemmas) = (Vec::new(), Vec::new());
    match solver.solve()? {
        Verdict::Satisfiable if solver.statistics().conflicts >= HARD_CONFLICTS => {}
        Verdict::Satisfiable => return Ok(Shown::Backbone(units, lemmas)),
        Verdict::Unsatisfiable => return Ok(Shown::NoModel(solver.refuting_lemma())),
        Verdict::Unknown => return Err(STOPPED),
    }
    let mut candidates: Vec<Lit> = solver.model()?.literals().to_vec();
    let first = solver.statistics().clone();
    let mut models = 0;
    solver.set_conflict_limit(Some(EFFORT / 3 * first.conflicts));
    // Checking a model takes a pass over the clauses, which the solver's ticks leave out.
    while solver.statistics().ticks + models * solver.clause_count() as u64 <= EFFORT * first.ticks
        && let Some(candidate) = candidates.pop()
    {
        match solver.solve_assuming([!candidate])? {
            Verdict::Satisfiable => {
                candidates.retain(|&other| solver.value(other).is_ok_and(|holds| holds));
                models += 1;
            }
            Verdict::Unsatisfiable => {
                units.push(candidate);
                lemmas.extend(solver.refuting_lemma());
            }
            Verdict::Unknown => break,
        }
    }
    Ok(Shown::Backbone(units, lemmas))
}

pub(super) fn with_units<'a>(formula: &'a Formula, units: &[Lit]) -> Cow<'a, Formula> {
    let mut strengthened = Cow::Borrowed(formula);
    for &unit in units {
        strengthened.to_mut().add_clause(&[unit]);
    }
    strengthened
}

/// Whether no two models differ in `hidden` variables alone, by Padoa's method (see Lagniez, Lonca and Marquis, IJCAI
/// 2016). It is false too if that takes long to show.
pub(super) fn are_determined(formula: &Formula, hidden: &[u32], options: &Options) -> Outcome<bool> {
    let after = formula.variable_count();
    let mut solver = Solver::with_options(options.solver.clone());
    let twin = |literal: Lit| match hidden.binary_search(&literal.variable()) {
        Ok(_) => Lit::new(after + literal.variable(), literal.is_negative()),
        Err(_) => literal,
    };
    solver.add_formula(formula)?;
    for clause in formula.clauses().filter(|clause| clause.iter().any(|&literal| twin(literal) != literal)) {
        solver.add_clause(clause.iter().copied().map(twin))?;
    }
    // By symmetry, the first of the two models is the one in which the variable is true.
    let differs = |&variable: &u32| Lit::new(2 * after + variable, false);
    for variable in hidden {
        let original = Lit::new(*variable, false);
        for value in [original, !twin(original)] {
            solver.add_clause([!differs(variable), value])?;
        }
    }
    solver.add_clause(hidden.iter().map(differs))?;
    solver.set_conflict_limit(Some(DETERMINING_CONFLICTS));
    Ok(solver.solve()? == Verdict::Unsatisfiable)
}

const LONGEST: usize = 512;
const BRANCHES: usize = 8;

/// Cuts very long clauses into trees of short ones. The compiler would take such a clause apart one literal at a time,
/// with the rest of it in each lemma, and so need quadratic memory. Each new variable is equivalent to a disjunction of
/// earlier ones, so the number of models stays the same.
pub(super) fn narrowed(formula: &Formula) -> Result<Cow<'_, Formula>, Error> {
    refuse_too_many(formula.variable_count())?;
    if formula.clauses().all(|clause| clause.len() <= LONGEST) {
        return Ok(Cow::Borrowed(formula));
    }
    let mut narrow = Formula::new();
    narrow.declare_variables(formula.variable_count());
    for clause in formula.clauses() {
        let mut level = clause.to_vec();
        while clause.len() > LONGEST && level.len() > BRANCHES {
            level = level.chunks(BRANCHES).map(|chunk| define_disjunction(&mut narrow, chunk)).collect();
        }
        narrow.add_clause(&level);
    }
    Ok(Cow::Owned(narrow))
}

fn define_disjunction(formula: &mut Formula, literals: &[Lit]) -> Lit {
    let any = Lit::new(formula.variable_count() + 1, false);
    for &literal in literals {
        formula.add_clause(&[!literal, any]);
    }
    formula.add_clause(&[literals, &[!any]].concat());
    any
}
