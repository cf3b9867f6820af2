//! The lowered proof: its ids, the present name of each source variable, and definitions that every checker takes.
//!
//! lrat-trim never forgets a literal. It takes a RAT step only if the lemma is blocked, on the last of its literals
//! that no earlier clause holds, against all clauses that ever held the negation. So in a portable proof no name is
//! used twice, every definition is an AND gate, and a *primer* shows the other literals first.

use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step, StepBatch};
use rustc_hash::FxHashSet;

use super::LoweringError;
use crate::variables::Code;

pub(super) struct Target {
    /// If not, only the kernel will see the steps, which can then be far fewer.
    pub is_portable: bool,
    pub steps: StepBatch,
    latest_id: ClauseId,
    /// By source literal.
    names: Vec<Option<Lit>>,
    latest_name: u32,
    /// The formula's variables above `latest_name`.
    taken: FxHashSet<u32>,
    freed: Vec<Lit>,
    /// The deletions that end the current step.
    scaffold: StepBatch,
}

/// The clauses of a definition.
pub(super) struct Gate {
    first_short: ClauseId,
    /// The output, or else one of the inputs is false.
    pub long: ClauseId,
}

impl Gate {
    /// The output implies this input.
    pub fn short(&self, input: usize) -> ClauseId {
        ClauseId(self.first_short.0 + input as u64)
    }
}

impl Target {
    pub fn new(formula: &Formula, latest_id: ClauseId, is_portable: bool) -> Target {
        // New names follow the formula's, unless that leaves too few: then they fill its gaps.
        let has_room = formula.variable_count() < Lit::MAX_VARIABLE / 2;
        let taken = formula.clauses().take_while(|_| !has_room).flatten().map(|literal| literal.variable()).collect();
        let latest_name = if has_room { formula.variable_count() } else { 0 };
        let (steps, names, freed, scaffold) = Default::default();
        Target { is_portable, steps, latest_id, names, latest_name, taken, freed, scaffold }
    }

    pub fn has_ids_left(&self) -> bool {
        self.latest_id < ClauseId::MAX
    }

    #[inline]
    pub fn is_named(&self, code: Code) -> bool {
        matches!(self.names.get(code as usize), Some(Some(_)))
    }

    #[inline]
    pub fn name(&self, code: Code) -> Lit {
        self.names[code as usize].expect("a literal is named when it is read")
    }

    pub fn set_name(&mut self, code: Code, name: Lit) {
        self.names.resize(self.names.len().max((code | 1) as usize + 1), None);
        (self.names[code as usize], self.names[code as usize ^ 1]) = (Some(name), Some(!name));
    }

    /// A variable that no live clause holds.
    pub fn fresh(&mut self) -> Result<Lit, LoweringError> {
        if let Some(name) = self.freed.pop() {
            return Ok(name);
        }
        let free = (self.latest_name + 1..=Lit::MAX_VARIABLE).find(|name| !self.taken.contains(name));
        self.latest_name = free.ok_or(LoweringError::TooLarge)?;
        Ok(Lit::new(self.latest_name, false))
    }

    /// For a name that no live clause will hold after this step.
    pub fn release(&mut self, name: Lit) {
        self.freed.extend((!self.is_portable).then_some(name));
    }

    #[inline]
    pub fn add(&mut self, literals: impl IntoIterator<Item = Lit>, hints: &[Hint]) -> ClauseId {
        self.latest_id.0 += 1;
        self.steps.add(self.latest_id, literals, hints.iter().copied());
        self.latest_id
    }

    /// Adds a clause of source literals under their present names.
    #[inline]
    pub fn add_named(&mut self, codes: &[Code], hints: &[Hint]) -> ClauseId {
        self.latest_id.0 += 1;
        self.steps.add(
            self.latest_id,
            codes.iter().filter_map(|&code| self.names[code as usize]),
            hints.iter().copied(),
        );
        self.latest_id
    }

    #[inline]
    pub fn delete_named(&mut self, id: ClauseId, codes: &[Code]) {
        let codes = if self.is_portable { codes } else { &[] };
        self.steps.delete(id, codes.iter().filter_map(|&code| self.names[code as usize]));
    }

    /// Adds a clause that lives until the [scaffold is removed](Self::remove_scaffold).
    pub fn add_scaffold(&mut self, literals: &[Lit], hints: &[Hint]) -> ClauseId {
        let id = self.add(literals.iter().copied(), hints);
        self.scaffold.delete(id, literals.iter().copied());
        id
    }

    pub fn remove_scaffold(&mut self) {
        for step in self.scaffold.steps() {
            if let Step::Delete { id, literals } = step {
                self.steps.delete(id, literals.iter().copied());
            }
        }
        self.scaffold.clear();
    }

    /// One more candidate for `lemma`, whose pivot is new: a copy of `candidate` that also cites a pure clause with the
    /// lemma's other literals. So lrat-trim has seen those whenever it checks the lemma.
    pub fn prime(&mut self, lemma: &[Lit], (id, candidate): (ClauseId, &[Lit])) -> Result<Hint, LoweringError> {
        let pure = self.fresh()?;
        let shown = self.add_scaffold(&[&[pure], &lemma[1..]].concat(), &[]);
        Ok(Hint::candidate(self.add_scaffold(candidate, &[id, shown].map(Hint::propagate))))
    }

    /// Defines the fresh `output` as the conjunction of `inputs`, in the scaffold.
    pub fn and_gate(&mut self, output: Lit, inputs: &[Lit]) -> Result<Gate, LoweringError> {
        let mut candidates: Vec<Hint> =
            inputs.iter().map(|&input| Hint::candidate(self.add_scaffold(&[!output, input], &[]))).collect();
        let long: Vec<Lit> = [output].into_iter().chain(inputs.iter().map(|&input| !input)).collect();
        if self.is_portable {
            candidates.push(self.prime(&long, (candidates[0].clause(), &[!output, inputs[0]]))?);
        }
        Ok(Gate { first_short: candidates[0].clause(), long: self.add_scaffold(&long, &candidates) })
    }

    /// Defines the fresh `output` as `new` if `switch` holds, and else as `old`. For the output and then for its
    /// negation, it gives the clause that follows `old` and the one that follows `new`.
    pub fn choice(
        &mut self,
        output: Lit,
        switch: Lit,
        old: Lit,
        new: Lit,
    ) -> Result<[[ClauseId; 2]; 2], LoweringError> {
        let rising = [[output, switch, !old], [output, !switch, !new]];
        let falling = [[!output, switch, old], [!output, !switch, new]];
        if !self.is_portable {
            let rising = rising.map(|clause| self.add_scaffold(&clause, &[]));
            return Ok([rising, falling.map(|clause| self.add_scaffold(&clause, &rising.map(Hint::candidate)))]);
        }
        let cases = [self.fresh()?, self.fresh()?];
        let (kept, taken) = (self.and_gate(cases[0], &[!switch, old])?, self.and_gate(cases[1], &[switch, new])?);
        let neither = self.and_gate(!output, &[!cases[0], !cases[1]])?;
        let mut derive = |clause: [Lit; 3], hints: &[ClauseId]| {
            self.add_scaffold(&clause, &Vec::from_iter(hints.iter().copied().map(Hint::propagate)))
        };
        Ok([
            [derive(rising[0], &[kept.long, neither.short(0)]), derive(rising[1], &[taken.long, neither.short(1)])],
            [
                derive(falling[0], &[kept.short(1), taken.short(0), neither.long]),
                derive(falling[1], &[kept.short(0), taken.short(1), neither.long]),
            ],
        ])
    }
}
