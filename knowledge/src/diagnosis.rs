//! Minimal diagnoses, smallest first. A bound on the number of failures rises from 0, and each set that is found is
//! blocked with all that contain it. So whatever is found next contains no other diagnosis.
//!
//! A second solver, which knows nothing of that bound, checks each set and the end of the list.

use certsat_engine::internal::{Counter, Totalizers};
use certsat_engine::{Solver, SolverError, Verdict};
use certsat_logic::files::KnowledgeBase;
use certsat_logic::files::Spelling;
use certsat_logic::{Error, Expr, Theory};
use certsat_proof_format::Lit;

use super::options::{Options, Outcome, STOPPED};

/// An iterator over minimal diagnoses. Each has the health literals of the components that fail, in the order given.
pub struct Diagnoses {
    solver: Solver,
    /// The user's and the engine's form of each.
    healthy: Vec<(Lit, Lit)>,
    totalizers: Totalizers,
    failures: Option<Counter>,
    /// No diagnosis that is left has fewer failures.
    size: usize,
    max_size: usize,
    state: State,
    judge: Option<Judge>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Searching,
    Exhausted,
    Ended,
}

/// Has only the system and the observation.
struct Judge {
    solver: Solver,
    healthy: Vec<Lit>,
    confirmed: Vec<Vec<Lit>>,
}

impl Judge {
    fn new(base: &KnowledgeBase, healthy: &[Lit], options: &Options) -> Outcome<Judge> {
        let mut solver = Solver::with_options(options.solver.clone());
        solver.add_formula(base.clauses())?;
        Ok(Judge { solver, healthy: healthy.to_vec(), confirmed: Vec::new() })
    }

    fn expect(&mut self, assumptions: &[Lit], wanted: Verdict, otherwise: &str) -> Outcome<()> {
        match self.solver.solve_assuming(assumptions)? {
            Verdict::Unknown => Err(STOPPED),
            verdict if verdict == wanted => Ok(()),
            _ => Err(SolverError::SelfCheck(otherwise.to_owned()).into()),
        }
    }

    /// There is a model in which all other components work, and none in which one of `failed` does too.
    fn confirm_minimal(&mut self, failed: &[Lit]) -> Outcome<()> {
        let working = Vec::from_iter(self.healthy.iter().copied().filter(|own| !failed.contains(own)));
        self.expect(&working, Verdict::Satisfiable, "a diagnosis does not explain the observation")?;
        for &repaired in failed {
            self.expect(&[&working[..], &[repaired]].concat(), Verdict::Unsatisfiable, "a diagnosis is not minimal")?;
        }
        self.confirmed.push(failed.to_vec());
        Ok(())
    }

    /// In every model, all components of some confirmed set fail.
    fn confirm_complete(&mut self) -> Outcome<()> {
        self.confirmed.iter().try_for_each(|failed| self.solver.add_clause(failed))?;
        self.expect(&[], Verdict::Unsatisfiable, "a diagnosis is missing")
    }
}

/// Adds what was seen to a system: a formula, or numbered literals. `place` opens any message.
///
/// A name that the system lacks is refused, since such a slip would make any observation look normal.
pub fn observe(system: &mut Theory, place: &str, text: &str) -> Result<(), Error> {
    let known = system.vocabulary.count();
    let is_numbered = text.trim().trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
    let listed = Spelling::named(&system.vocabulary).parse_joined(place, text, "&∧");
    // The names from a DIMACS file's comments are no part of the formula language, so they can only be listed.
    let seen = match is_numbered || listed.is_ok() && !system.vocabulary.labels.all().is_empty() {
        true => listed?.into_iter().map(Expr::literal).collect(),
        false => system.parse(place, text)?,
    };
    if system.vocabulary.count() > known {
        let name = system.vocabulary.name(known + 1);
        return Err(Error::Unsuitable(format!("{place}: the system has no variable `{name}`")));
    } else if seen.is_empty() {
        return Err(Error::Unsuitable(format!("{place}: the observation is empty")));
    }
    system.formulas.extend(seen);
    Ok(())
}

/// The minimal sets of components whose failure makes `base` consistent. `base` has the system and the observation, and
/// each of `healthy` says that one component works. The observation is normal exactly if the first set is empty.
pub fn diagnose(base: &KnowledgeBase, healthy: &[Lit], options: &Options) -> Outcome<Diagnoses> {
    let mut variables: Vec<u32> = healthy.iter().map(|literal| literal.variable()).collect();
    variables.sort_unstable();
    if variables.windows(2).any(|pair| pair[0] == pair[1]) || variables.last() > Some(&base.variable_count()) {
        let why = "a component is named twice, or is no variable of the system";
        return Err(Error::Unsuitable(why.to_owned()).into());
    }
    let mut solver = Solver::with_options(options.solver.clone());
    solver.add_formula(base.clauses())?;
    let inner = solver.import(healthy)?;
    let mut totalizers = Totalizers::default();
    let failures = (!inner.is_empty()).then(|| totalizers.counter(&Vec::from_iter(inner.iter().map(|&works| !works))));
    let judge = (!options.solver.skip_check).then(|| Judge::new(base, healthy, options)).transpose()?;
    let healthy = healthy.iter().copied().zip(inner).collect();
    Ok(Diagnoses {
        solver,
        healthy,
        totalizers,
        failures,
        size: 0,
        max_size: usize::MAX,
        state: State::Searching,
        judge,
    })
}

impl Diagnoses {
    /// Ends the list before the diagnoses with more failures than this.
    pub fn set_max_size(&mut self, failures: usize) {
        self.max_size = failures;
    }

    /// Whether it has been shown that no diagnosis is left, of any size.
    pub fn is_exhausted(&self) -> bool {
        self.state == State::Exhausted
    }

    fn advance(&mut self) -> Outcome<Option<Vec<Lit>>> {
        let engine = &mut self.solver.engine;
        while self.size <= self.max_size {
            let counter = self.failures.filter(|failures| self.size < failures.inputs);
            let bound = counter
                .map(|failures| self.totalizers.exceeds(failures, self.size, engine))
                .transpose()?
                .map(|more| !more);
            if engine.solve(bound.as_slice())?.ok_or(STOPPED)? {
                let (failed, repairs): (Vec<Lit>, Vec<Lit>) =
                    self.healthy.iter().copied().filter(|&(_, works)| !engine.holds(works)).unzip();
                if failed.len() != self.size {
                    return Err(SolverError::SelfCheck("a diagnosis has the wrong size".to_owned()).into());
                }
                engine.add(&repairs);
                self.judge.iter_mut().try_for_each(|judge| judge.confirm_minimal(&failed))?;
                return Ok(Some(failed));
            } else if !engine.solve(&[])?.ok_or(STOPPED)? {
                self.judge.iter_mut().try_for_each(Judge::confirm_complete)?;
                self.state = State::Exhausted;
                break;
            }
            self.size += 1;
        }
        Ok(None)
    }
}

impl Iterator for Diagnoses {
    type Item = Outcome<Vec<Lit>>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = (self.state == State::Searching).then(|| self.advance().transpose())??;
        if next.is_err() {
            self.state = State::Ended;
        }
        Some(next)
    }
}

#[cfg(test)]
#[test]
fn each_fault_in_a_list_of_diagnoses_is_noticed() {
    let mut system = Theory::default();
    system.read("test", "~a | ~b").unwrap();
    let (base, [a, b]) = (KnowledgeBase::from(system), [1, 2].map(|variable| Lit::new(variable, false)));
    let judged = |list: &[&[Lit]]| {
        let mut judge = Judge::new(&base, &[a, b], &Options::default()).unwrap();
        let checked =
            list.iter().try_for_each(|own| judge.confirm_minimal(own)).and_then(|()| judge.confirm_complete());
        checked.map_or_else(|error| error.to_string(), |()| "right".to_owned())
    };
    assert_eq!(judged(&[&[a], &[b]]), "right");
    assert!(judged(&[&[]]).contains("does not explain"));
    assert!(judged(&[&[a, b]]).contains("not minimal"));
    assert!(judged(&[&[a]]).contains("missing"));
}
