//! Hands a proof's steps to the [kernel](certsat_kernel). The rules are the kernel's. This module only turns ids into slots,
//! and refusals into words.

mod driver;
mod fault;
mod pipeline;
mod slots;

use certsat_kernel::{Attested, Kernel, Outcome};
use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step};

use crate::Premises;
use driver::Driver;
pub use driver::Tally;
pub use fault::{Fault, Rule};
pub(crate) use pipeline::{Fed, Feed, Refused};
use slots::{NOWHERE, Slots};

/// The variables of a growing formula that keep their numbers in the kernel.
const DIRECT_VARIABLES: u32 = 1 << 18;

/// Checks the steps of an LRAT proof as they come. Its memory follows the live clauses. A fault changes none of them.
#[derive(Clone)]
pub struct StepChecker {
    driver: Driver,
    slots: Slots,
    /// The hints of the latest step, in the kernel's form.
    located: Vec<u32>,
}

impl StepChecker {
    /// The formula's clauses have the ids 1, 2, ...
    pub fn new(formula: &Formula) -> Result<StepChecker, Fault> {
        StepChecker::for_premises(&Premises::of(formula))
    }

    /// The same for the clauses of `premises`, whose kernel then has them from their source.
    pub fn for_premises(premises: &Premises<'_>) -> Result<StepChecker, Fault> {
        let (clauses, units) = (premises.formula.clauses(), premises.cube.len());
        let mut slots = Slots::new(ClauseId(units as u64 + 1), clauses.len() - units);
        for id in 1..=units {
            slots.insert(ClauseId(id as u64), 1);
        }
        let empty = clauses.skip(units).position(<[Lit]>::is_empty);
        let mut driver = Driver::new(Kernel::new(premises.proved().ok_or(Fault::TooLarge)?, Lit::codes(premises.cube)));
        if let Some(slot) = empty {
            driver.conclude_from(slot);
        }
        Ok(StepChecker { driver, slots, located: Vec::new() })
    }

    /// For a formula that gets its clauses along the way. A later one may need just the models that a RAT step has lost,
    /// so a pivot must be a [reserved](certsat_kernel::FIRST_RESERVED) variable, which no input may name.
    pub fn growing() -> StepChecker {
        let driver = Driver::new(Kernel::growing(DIRECT_VARIABLES));
        StepChecker { driver, slots: Slots::new(ClauseId(1), 0), located: Vec::new() }
    }

    /// Checks a lemma and adds it.
    #[inline]
    pub fn add(&mut self, id: ClauseId, literals: &[Lit], hints: &[Hint]) -> Result<Rule, Fault> {
        self.make_way(id)?;
        self.located.clear();
        self.slots.locate(hints, &mut self.located);
        let rule = self.driver.add(self.slots.next(), literals, &self.located);
        let rule = rule.ok_or_else(|| self.fault(literals, hints))?;
        self.slots.insert(id, literals.len());
        Ok(rule)
    }

    /// Deletes a clause; false if none with this id is live.
    #[inline]
    pub fn delete(&mut self, id: ClauseId) -> bool {
        self.slots.remove(id).map(|slot| self.driver.call(|kernel| kernel.delete(slot))).is_some()
    }

    /// Adds or deletes. The deletion of a clause that is not live is passed over.
    #[inline]
    pub fn apply(&mut self, step: Step<'_>) -> Result<(), Fault> {
        match step {
            Step::Add { id, literals, hints } => _ = self.add(id, literals, hints)?,
            Step::Delete { id, .. } => _ = self.delete(id),
        }
        Ok(())
    }

    /// What the lemmas so far have shown.
    pub fn tally(&self) -> &Tally {
        &self.driver.tally
    }

    /// The live clauses, in no particular order.
    pub(crate) fn live_clauses(&self) -> Vec<(ClauseId, Vec<Lit>)> {
        self.driver.clauses(self.slots.ids()).collect()
    }

    /// Adds a clause of a growing formula.
    pub fn add_input(&mut self, id: ClauseId, literals: &[Lit]) -> Result<(), Fault> {
        self.add_given(id, literals.len(), |kernel| kernel.add_input(Lit::codes(literals)))
    }

    /// Whether a growing formula has no model in which all `assumptions` hold. Either they contradict each other, or the
    /// clause `lemma` consists of their negations.
    pub fn refutes(&mut self, assumptions: &[Lit], lemma: Option<ClauseId>) -> bool {
        let negations = Vec::from_iter(assumptions.iter().map(|&literal| !literal));
        let hint = lemma.map(|id| self.slots.find(id) << 1);
        self.driver.call(|kernel| kernel.check_implied(Lit::codes(&negations), hint.as_slice())) == Outcome::Rup
    }

    /// Confirms by RUP that the inputs of a growing formula imply `clause`, which is not added.
    pub fn implies(&mut self, clause: &[Lit], hints: &[Hint]) -> Result<(), Fault> {
        self.located.clear();
        self.slots.locate(hints, &mut self.located);
        let outcome = self.driver.call(|kernel| kernel.check_implied(Lit::codes(clause), &self.located));
        if outcome == Outcome::Rup { Ok(()) } else { Err(self.fault(clause, hints)) }
    }

    /// The literals of a live clause.
    pub fn clause(&self, id: ClauseId) -> Option<Vec<Lit>> {
        let codes = self.driver.kernel().clause(self.slots.find(id) as usize)?;
        Some(codes.into_iter().filter_map(Lit::from_code).collect())
    }

    /// Makes the live clauses the start of a team, whose members are this checker and its clones. From now on a RAT pivot
    /// must be a variable from `first_private` on.
    pub fn found_team(&mut self, first_private: u32) -> Result<(), Fault> {
        let outcome = self.driver.call(|kernel| kernel.found_team(first_private));
        if outcome == Outcome::Done { Ok(()) } else { Err(self.fault(&[], &[])) }
    }

    /// A member's word that a live clause follows from the start. It must have no private variable.
    pub fn attest(&self, id: ClauseId) -> Result<Attested, Fault> {
        match self.slots.find(id) {
            NOWHERE => Err(Fault::NotLive(id)),
            slot => self.driver.kernel().attest(slot as usize).ok_or(Fault::Private),
        }
    }

    /// Adds what a member of the same team has attested.
    pub fn import(&mut self, id: ClauseId, attested: &Attested) -> Result<(), Fault> {
        self.add_given(id, attested.length(), |kernel| kernel.import(attested))
    }

    fn add_given(
        &mut self,
        id: ClauseId,
        length: usize,
        step: impl FnOnce(Box<Kernel>) -> Box<Kernel>,
    ) -> Result<(), Fault> {
        self.make_way(id)?;
        if self.driver.call(step) != Outcome::Done {
            return Err(self.fault(&[], &[]));
        } else if length == 0 {
            self.driver.conclude_from(self.slots.next());
        }
        self.slots.insert(id, length);
        Ok(())
    }

    #[inline]
    fn make_way(&mut self, id: ClauseId) -> Result<(), Fault> {
        if self.slots.compact_if_due() {
            self.driver.call(Kernel::compact);
        }
        if self.slots.find(id) == NOWHERE { Ok(()) } else { Err(Fault::IdInUse) }
    }

    fn fault(&self, literals: &[Lit], hints: &[Hint]) -> Fault {
        self.driver.fault(literals, (hints, &self.located), self.slots.ids())
    }
}
