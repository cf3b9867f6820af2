//! Hints for lemmas that come one at a time, between the inputs of a growing formula, as in IDRUP. As in the forward pass,
//! each implied literal gets a unit lemma, and keeps it.

use certsat_proof_format::{ClauseId, Formula, Hint, Lit};

use super::justify::Justifier;
use super::matching::LiveClauses;
use super::propagator::{Propagator, Slot};
use crate::steps::{Fault, StepChecker};
use crate::trace::{Index, Trace};
use crate::variables::Variables;

/// Why a clause is not taken.
pub(crate) enum Refusal {
    NotRup,
    Kernel(Fault),
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Refusal {
        Refusal::Kernel(fault)
    }
}

pub(crate) struct HintFinder {
    trace: Trace,
    live: LiveClauses,
    propagator: Propagator,
    justifier: Justifier,
    /// Once there is one, it is the only hint that anything needs.
    empty_clause: Option<Index>,
}

fn id_of(clause: Index) -> ClauseId {
    ClauseId(u64::from(clause) + 1)
}

fn cite(clause: Index) -> Hint {
    Hint::propagate(id_of(clause))
}

impl HintFinder {
    /// It has no clauses yet. `expected` only tells how many variables to make room for.
    pub fn new(expected: &Formula) -> HintFinder {
        HintFinder {
            trace: Trace::new(&Formula::new()).expect("an empty formula fits"),
            live: LiveClauses::empty(Variables::for_formula(expected)),
            propagator: Propagator::new(expected, 0),
            justifier: Justifier::default(),
            empty_clause: None,
        }
    }

    /// Gives the kernel an input, and goes on to what that implies.
    pub fn add_input(&mut self, literals: &[Lit], kernel: &mut StepChecker) -> Result<(), Refusal> {
        let clause = self.trace.push(literals).ok_or(Fault::TooLarge)?;
        self.live.insert(literals);
        kernel.add_input(id_of(clause), literals)?;
        self.attach(clause, kernel)
    }

    pub fn add_lemma(&mut self, literals: &[Lit], kernel: &mut StepChecker) -> Result<(), Refusal> {
        let clause = self.trace.push(literals).ok_or(Fault::TooLarge)?;
        self.live.insert(literals);
        kernel.add(id_of(clause), literals, &self.justify(clause)?)?;
        self.attach(clause, kernel)
    }

    /// The hints for a clause that is not to be added.
    pub fn hints_for(&mut self, literals: &[Lit]) -> Result<Vec<Hint>, Refusal> {
        let clause = self.push_own(literals)?;
        self.justify(clause)
    }

    /// False if there is no such clause.
    pub fn delete(&mut self, literals: &[Lit], kernel: &mut StepChecker) -> bool {
        let Some(clause) = self.live.remove(literals, &self.trace) else { return false };
        if literals.iter().any(|&literal| literal != literals[0]) {
            kernel.delete(id_of(clause));
            self.propagator.detach(clause);
            if self.empty_clause.is_none() {
                self.propagator.collect_garbage(2);
            }
        }
        true
    }

    fn push_own(&mut self, literals: &[Lit]) -> Result<Index, Fault> {
        self.live.skip();
        self.trace.push(literals).ok_or(Fault::TooLarge)
    }

    fn justify(&mut self, clause: Index) -> Result<Vec<Hint>, Refusal> {
        if let Some(empty) = self.empty_clause {
            return Ok(vec![cite(empty)]);
        }
        self.justifier.justify(clause, &self.trace, &mut self.propagator, None, None).map_err(|_| Refusal::NotRup)?;
        Ok(self.found_hints())
    }

    fn found_hints(&self) -> Vec<Hint> {
        self.justifier.links.iter().map(|link| cite(link.clause())).collect()
    }

    fn attach(&mut self, clause: Index, kernel: &mut StepChecker) -> Result<(), Refusal> {
        let propagator = &mut self.propagator;
        let slot = self.empty_clause.is_none().then(|| propagator.attach(clause, self.trace.clause(clause), false));
        let Some(slot) = slot.flatten() else { return Ok(()) };
        let conflict = match *propagator.literals_at(slot) {
            [_, second, ..] if propagator.value(second) >= 0 => return Ok(()),
            [first, ..] if propagator.value(first) > 0 => return Ok(()),
            [first, ..] if propagator.value(first) == 0 => {
                propagator.assign(first, slot);
                propagator.propagate(propagator.settled)
            }
            _ => Some(slot),
        };
        match conflict {
            Some(conflict) => self.derive_empty_clause(conflict, kernel),
            None => self.derive_units(kernel),
        }
    }

    fn derive_empty_clause(&mut self, conflict: Slot, kernel: &mut StepChecker) -> Result<(), Refusal> {
        self.justifier.justify_conflict(conflict, &mut self.propagator);
        let empty = self.push_own(&[])?;
        kernel.add(id_of(empty), &[], &self.found_hints())?;
        self.empty_clause = Some(empty);
        Ok(())
    }

    fn derive_units(&mut self, kernel: &mut StepChecker) -> Result<(), Refusal> {
        while let Some(&code) = self.propagator.trail.get(self.propagator.settled) {
            let (propagator, literal) = (&self.propagator, self.propagator.literal(code));
            let reason = propagator.assignment(code).reason;
            let others = propagator.literals_at(reason).iter().filter(|&&other| other != code);
            let units = others.map(|&other| propagator.assignment(other).reason);
            let hints = Vec::from_iter(units.chain([propagator.index_at(reason)]).map(cite));
            let unit = self.push_own(&[literal])?;
            kernel.add(id_of(unit), &[literal], &hints)?;
            self.propagator.assignments[(code >> 1) as usize].reason = unit;
            self.propagator.settled += 1;
        }
        Ok(())
    }
}
