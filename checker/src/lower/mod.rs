//! Turns a proof with witnesses into plain LRAT, step by step. Nothing here is trusted: the kernel checks the result.
//!
//! [`replay`] follows a witness step, and [`substitute`] restates it. All other steps only change their ids and names.

mod clauses;
mod error;
mod plain;
mod present;
mod replay;
mod substitute;
mod target;
mod usage;
mod writer;

use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step, StepBatch, Witness};

use crate::steps::Fault;
use crate::variables::{Code, Variables};
pub(crate) use clauses::hash_of_set;
use clauses::{Clauses, Head, Slot};
pub use error::LoweringError;
use plain::PlainStep;
use replay::Replay;
pub(crate) use replay::{FALSE, TRUE};
use substitute::Substitution;
use target::Target;
use usage::{MANY, Usages};
pub(crate) use writer::{PortableWriter, is_unsafe_deletion};

/// Takes the steps of an LRAT or LSR proof, and gives plain LRAT steps that cake_lpr, lrat-trim and drat-trim accept.
/// Their ids follow the formula's without gaps. Memory follows the live clauses and the variables.
///
/// A witness step may leave out the group of a clause whose image is a live clause, or has a literal that the lemma's
/// negation or the shared hints make true. The steps that it gives still have to be checked.
///
/// ```
/// use certsat_checker::{Lowering, steps::StepChecker};
/// use certsat_proof_format::{ClauseId, Formula, Lit, Step, Witness};
///
/// let [a, b] = [1, 2].map(|variable| Lit::new(variable, false));
/// let formula = Formula::from_iter([[a, b], [!a, !b]]);
/// let literals = Witness::new(vec![], vec![(a, b), (b, a)])?.after(&[a, !b]).unwrap();
/// let (mut lowering, mut checker) = (Lowering::new(&formula), StepChecker::new(&formula)?);
/// for step in lowering.lower(Step::Add { id: ClauseId(3), literals: &literals, hints: &[] })?.steps() {
///     checker.apply(step)?;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Lowering {
    variables: Variables,
    clauses: Clauses,
    usages: Usages,
    replay: Replay,
    substitution: Substitution,
    target: Target,
    /// The formula's clauses that repeat a variable, and whether each is a tautology. They go before the first lemma.
    untidy: Vec<(ClauseId, bool)>,
    /// The latest clause that was read, without repeats.
    codes: Vec<Code>,
    /// By literal: whether it is in `codes`.
    is_held: Vec<bool>,
    hints: Vec<Hint>,
    /// Whether the latest lemma went through `replay`.
    was_replayed: bool,
}

impl Lowering {
    /// For a proof about `formula`, whose clauses have the ids 1, 2, ...
    pub fn new(formula: &Formula) -> Lowering {
        Lowering::of_clauses(formula, (1..).map(ClauseId), true)
    }

    /// For steps that only the [kernel](crate::kernel) will see. They are fewer, use names again, and delete by id alone.
    pub fn for_kernel(formula: &Formula) -> Lowering {
        Lowering::of_clauses(formula, (1..).map(ClauseId), false)
    }

    /// For a proof that has come as far as these clauses, with rising ids. Unless it `is_portable`, it uses names again
    /// and leaves RAT steps as they are, which is all that the kernel needs.
    pub(crate) fn of_clauses(
        formula: &Formula,
        ids: impl Iterator<Item = ClauseId> + Clone,
        is_portable: bool,
    ) -> Lowering {
        let latest_id = ids.clone().take(formula.clause_count()).last().unwrap_or_default();
        let (variables, target) = (Variables::for_formula(formula), Target::new(formula, latest_id, is_portable));
        let (clauses, usages, replay, substitution, untidy, codes, is_held, hints, was_replayed) = Default::default();
        let mut lowering = Lowering {
            variables,
            clauses,
            usages,
            replay,
            substitution,
            target,
            untidy,
            codes,
            is_held,
            hints,
            was_replayed,
        };
        for (id, literals) in ids.zip(formula.clauses()) {
            for &literal in literals {
                let code = lowering.variables.code(literal);
                lowering.target.set_name(code, literal);
                lowering.usages.of(code).is_given = true;
            }
            let is_tautology = lowering.read(literals) == Ok(true);
            if is_tautology || lowering.codes.len() < literals.len() {
                lowering.untidy.push((id, is_tautology));
                for &code in lowering.codes.iter() {
                    lowering.usages.of(code).shown = MANY;
                }
            }
            let slot = lowering.clauses.propose(id, &lowering.codes);
            lowering.admit(slot, id);
        }
        lowering
    }

    /// The plain steps that stand for `step`. A lemma carries its witness [after its literals](Witness::after).
    /// Deletions come with their literals, and that of a clause that is not live gives no step.
    pub fn lower(&mut self, step: Step<'_>) -> Result<&StepBatch, LoweringError> {
        self.target.steps.clear();
        match step {
            Step::Add { id, literals, hints } => {
                let (literals, witness) = Witness::split(literals).unwrap_or((literals, None));
                self.add(id, literals, witness.as_ref(), hints)?;
            }
            Step::Delete { id, .. } => self.delete(id),
        }
        if self.target.has_ids_left() { Ok(&self.target.steps) } else { Err(LoweringError::TooLarge) }
    }

    /// Right after a lemma with a witness: its hints with no group left out, as an LSR file needs them.
    pub fn completed_hints(&self) -> Option<Vec<Hint>> {
        self.was_replayed.then(|| self.replay.hints(&self.clauses))
    }

    /// Takes a step of an LSR proof that is being written, and gives a lemma's hints in the one form that lsr-check takes.
    pub fn normalise(&mut self, step: Step<'_>) -> Result<Vec<Hint>, LoweringError> {
        let hints = match step {
            Step::Add { id, literals, hints } => self.complete(id, literals, hints)?,
            Step::Delete { .. } => Vec::new(),
        };
        self.lower(step).map(|_| hints)
    }

    pub(crate) fn is_live(&self, id: ClauseId) -> bool {
        self.clauses.find(id).is_some()
    }

    /// Checks a step's hints by themselves, and gives them as [`Self::completed_hints`] does. It adds nothing.
    pub(crate) fn complete(
        &mut self,
        id: ClauseId,
        literals: &[Lit],
        hints: &[Hint],
    ) -> Result<Vec<Hint>, LoweringError> {
        let (literals, witness) = Witness::split(literals).unwrap_or((literals, None));
        if self.read(literals)? {
            return Ok(Vec::new());
        }
        let slot = self.clauses.propose(id, &self.codes);
        self.follow(slot, witness.as_ref(), hints)?;
        Ok(self.replay.hints(&self.clauses))
    }

    fn add(
        &mut self,
        id: ClauseId,
        literals: &[Lit],
        witness: Option<&Witness>,
        hints: &[Hint],
    ) -> Result<(), LoweringError> {
        if self.is_live(id) {
            return Err(Fault::IdInUse.into());
        }
        self.tidy_formula();
        self.clauses.collect_garbage();
        self.was_replayed = false;
        let is_tautology = self.read(literals)?;
        let slot = self.clauses.propose(id, &self.codes);
        let target_id = if is_tautology {
            Head::LEFT_OUT
        } else if witness.is_none()
            && let Some(target_id) = self.plain_step().hand_on(hints)?
        {
            target_id
        } else {
            self.follow(slot, witness, hints)?;
            self.restate(slot)?
        };
        self.admit(slot, target_id);
        Ok(())
    }

    fn admit(&mut self, slot: Slot, target_id: ClauseId) {
        self.clauses.admit(slot, target_id);
        if target_id != Head::LEFT_OUT {
            self.usages.add(&self.codes);
        }
    }

    fn delete(&mut self, id: ClauseId) {
        if let Some(slot) = self.clauses.remove(id) {
            self.leave_out(slot);
        }
    }

    fn leave_out(&mut self, slot: Slot) {
        if self.clauses.head(slot).target != Head::LEFT_OUT {
            self.target.delete_named(self.clauses.head(slot).target, self.clauses.codes(slot));
            self.usages.remove(self.clauses.codes(slot));
            self.clauses.retarget(slot, Head::LEFT_OUT);
        }
    }

    /// cake_lpr takes no hint that repeats its open literal.
    fn tidy_formula(&mut self) {
        for (id, is_tautology) in std::mem::take(&mut self.untidy) {
            match self.clauses.find(id) {
                Some(slot) if is_tautology => self.leave_out(slot),
                Some(slot) => {
                    let copy = self.target.add_named(self.clauses.codes(slot), &[Hint::propagate(id)]);
                    self.target.delete_named(id, self.clauses.codes(slot));
                    self.clauses.retarget(slot, copy);
                }
                None => {}
            }
        }
    }

    /// Fills `codes`, and says whether they are a tautology.
    fn read(&mut self, literals: &[Lit]) -> Result<bool, LoweringError> {
        for code in self.codes.drain(..) {
            self.is_held[code as usize] = false;
        }
        let mut is_tautology = false;
        for &literal in literals {
            let code = self.code(literal)?;
            is_tautology |= self.is_held[code as usize ^ 1];
            if !std::mem::replace(&mut self.is_held[code as usize], true) {
                self.codes.push(code);
            }
        }
        Ok(is_tautology)
    }

    #[inline]
    fn code(&mut self, literal: Lit) -> Result<Code, LoweringError> {
        let code = self.variables.code(literal);
        if code as usize >= self.is_held.len() {
            self.is_held.resize((code | 1) as usize + 1, false);
        }
        if !self.target.is_named(code) {
            let name = self.target.fresh()?;
            self.target.set_name(code, if literal.is_negative() { !name } else { name });
            self.usages.rename(code);
        }
        Ok(code)
    }

    fn plain_step(&mut self) -> PlainStep<'_> {
        let Lowering { codes, is_held, clauses, usages, target, hints, .. } = self;
        PlainStep { codes, is_held, clauses, usages, target, hints }
    }

    /// Without a witness, the step is RUP or RAT, whose witness makes the pivot true.
    fn follow(&mut self, lemma: Slot, witness: Option<&Witness>, hints: &[Hint]) -> Result<(), LoweringError> {
        let mut images = Vec::from_iter(self.codes.first().filter(|_| witness.is_none()).map(|&pivot| (pivot, TRUE)));
        for &literal in witness.map_or(&[][..], Witness::true_literals) {
            images.push((self.code(literal)?, TRUE));
        }
        for &(from, to) in witness.map_or(&[][..], Witness::pairs) {
            images.push((self.code(from)?, self.code(to)?));
        }
        self.was_replayed = true;
        self.replay.reset(self.is_held.len(), lemma);
        match self.replay.run(lemma, images.into_iter(), hints, &mut self.clauses, &self.variables) {
            Err(LoweringError::Image { .. }) if witness.is_none() && !hints.iter().any(|hint| hint.is_candidate()) => {
                Err(Fault::NoContradiction.into())
            }
            outcome => outcome,
        }
    }

    fn restate(&mut self, lemma: Slot) -> Result<ClauseId, LoweringError> {
        if self.replay.is_rup {
            self.hints.clear();
            self.hints
                .extend(self.replay.shared.iter().map(|&(hint, _)| Hint::propagate(self.clauses.head(hint).target)));
            return Ok(self.target.add_named(&self.codes, &self.hints));
        }
        let id = self.substitution.lower(lemma, &self.replay, &mut self.clauses, &mut self.target)?;
        if self.target.is_portable {
            for &code in &self.replay.moved {
                self.usages.rename(code);
            }
            self.usages.forget_counts();
        }
        Ok(id)
    }
}
