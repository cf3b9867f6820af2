//! The builder of definitions and small derivations. A caller names a lemma and the few facts that imply it, and the
//! builder finds the hints by propagation and case splits.

use certsat_proof_format::ClauseId;

use super::facts::{FALSE, Fact, Facts, KeptFact, TRUE};
use super::rup::Rup;
use crate::literal::{Lit, Var};

/// A step sink numbers the variables and clauses of a [`ProofBuilder`], and writes its steps.
pub trait StepSink {
    /// Returns a variable that no live clause has.
    fn fresh_variable(&mut self) -> Var;

    /// Writes a lemma that follows by `hints`. Without hints, its first literal may be pure instead.
    fn add_lemma(&mut self, clause: &[Lit], hints: &[ClauseId]) -> ClauseId;

    /// Writes a clause that is blocked on its first literal. The `candidates` are all clauses with the negation of
    /// that.
    fn add_blocked(&mut self, clause: &[Lit], candidates: &[ClauseId]) -> ClauseId;

    /// Deletes a lemma.
    fn delete(&mut self, id: ClauseId, clause: &[Lit]);

    /// Says whether the only blocked clause that may be written is the long one of an OR gate, as for lrat-trim.
    fn takes_only_or_gates(&self) -> bool;

    /// Says whether anyone reads the steps. If not, the builder looks for no hints.
    fn is_read(&self) -> bool {
        true
    }

    /// Accounts for the builder's work.
    fn tick(&mut self, _ticks: u64) {}

    /// Says whether a long proof should be abandoned.
    fn should_stop(&mut self) -> bool {
        false
    }
}

/// A gate is a literal together with the clauses that tie it to its inputs.
#[derive(Clone)]
pub struct Gate {
    /// This is a fresh variable, or an input or a constant if the gate has folded.
    pub output: Lit,
    /// For an OR gate, these are a binary clause for each input and then the long clause.
    pub facts: Vec<Fact>,
}

impl Gate {
    /// Returns a gate that only passes `output` on.
    pub fn wire(output: Lit) -> Gate {
        Gate { output, facts: Vec::new() }
    }
}

/// A proof builder writes lemmas to its sink, and deletes those that its caller does not keep.
pub struct ProofBuilder<S> {
    /// The steps go here.
    pub sink: S,
    facts: Facts,
    rup: Rup,
    /// The next three are buffers that each step reuses.
    clause: Vec<Lit>,
    premises: Vec<Fact>,
    candidates: Vec<ClauseId>,
}

impl<S: StepSink> ProofBuilder<S> {
    /// Returns a builder that knows no facts.
    pub fn new(sink: S) -> ProofBuilder<S> {
        let (clause, premises, candidates) = Default::default();
        ProofBuilder { sink, facts: Facts::default(), rup: Rup::default(), clause, premises, candidates }
    }

    /// Makes a fact of a clause that the proof already has.
    pub fn cite(&mut self, id: ClauseId, clause: &[Lit]) -> Fact {
        self.rup.reserve(clause);
        self.facts.add(id, clause, false)
    }

    /// Makes a fact of a lemma that was kept.
    pub fn recall(&mut self, kept: &KeptFact) -> Fact {
        self.cite(kept.id, &kept.literals)
    }

    /// Derives `goal`, which must follow from `facts`. Propagation is quickest if they come in the order of their use.
    pub fn prove(&mut self, goal: &[Lit], facts: &[Fact]) -> Fact {
        self.prove_by_cases(goal, facts, &[])
    }

    /// Derives `goal` likewise. Where propagation is stuck, it splits on the first open literal of `cases`.
    pub fn prove_by_cases(&mut self, goal: &[Lit], facts: &[Fact], cases: &[Lit]) -> Fact {
        self.try_to_prove(goal, facts, cases).expect("the goal follows from the facts")
    }

    /// Does the same, but returns none if `goal` does not follow.
    pub fn try_to_prove(&mut self, goal: &[Lit], facts: &[Fact], cases: &[Lit]) -> Option<Fact> {
        if !normalise(goal, &mut self.clause) {
            return Some(Fact::TRIVIAL);
        }
        self.sink.tick(1 + facts.len() as u64);
        if !self.sink.is_read() {
            return Some(self.facts.add(self.sink.add_lemma(&self.clause, &[]), &self.clause, true));
        }
        self.premises.clear();
        self.premises.extend(facts.iter().filter(|&&fact| self.facts.has(fact)));
        self.derive_clause(cases)
    }

    /// Derives the buffered clause from the buffered premises. Each split derives a wider clause first.
    fn derive_clause(&mut self, cases: &[Lit]) -> Option<Fact> {
        let given = self.premises.len();
        while let Err(split) = self.rup.find_hints(&self.facts, &self.clause, &self.premises, cases) {
            self.clause.push(split?);
            let wider = self.derive_clause(cases)?;
            self.clause.pop();
            self.premises.push(wider);
        }
        let lemma = self.facts.add(self.sink.add_lemma(&self.clause, &self.rup.hints), &self.clause, true);
        // No step may follow the empty clause.
        if !self.clause.is_empty() {
            for index in given..self.premises.len() {
                self.forget(self.premises[index]);
            }
            self.premises.truncate(given);
        }
        Some(lemma)
    }

    /// Deletes a lemma of this builder that is of no more use.
    pub fn forget(&mut self, fact: Fact) {
        if self.facts.release(fact) {
            self.sink.delete(self.facts.id(fact), self.facts.literals(fact));
        }
    }

    /// Does that for each of `facts`.
    pub fn forget_all(&mut self, facts: impl IntoIterator<Item = Fact>) {
        for fact in facts {
            self.forget(fact);
        }
    }

    /// Hands a lemma over to the caller. It returns none if the fact is trivial, only cited, or gone already.
    pub fn keep(&mut self, fact: Fact) -> Option<KeptFact> {
        let is_ours = self.facts.release(fact);
        is_ours.then(|| KeptFact { id: self.facts.id(fact), literals: self.facts.literals(fact).to_vec() })
    }

    /// Deletes all lemmas that were not kept. No earlier [`Fact`] may be used afterwards.
    pub fn clear(&mut self) {
        self.forget_all(self.facts.all());
        self.facts.clear();
    }

    /// Defines a fresh variable as the disjunction of `inputs`, which must be distinct variables and no constants.
    pub fn define_or(&mut self, inputs: &[Lit]) -> Gate {
        self.sink.tick(inputs.len() as u64);
        let output = self.sink.fresh_variable().positive();
        let mut facts = Vec::with_capacity(inputs.len() + 1);
        facts.extend(inputs.iter().map(|&input| self.add_pure(&[output, !input])));
        facts.push(self.add_blocked(&[&[!output], inputs].concat(), &facts));
        Gate { output, facts }
    }

    /// Returns the disjunction of `inputs`. Constant and repeated inputs fold, so it may need no variable at all.
    pub fn or(&mut self, inputs: &[Lit]) -> Gate {
        let mut distinct = std::mem::take(&mut self.clause);
        let is_open = normalise(inputs, &mut distinct);
        let gate = match distinct[..] {
            _ if !is_open => Gate::wire(TRUE),
            [] => Gate::wire(FALSE),
            [only] => Gate::wire(only),
            _ => self.define_or(&distinct),
        };
        self.clause = distinct;
        gate
    }

    /// Returns the conjunction of `inputs`, which fold likewise.
    pub fn and(&mut self, inputs: &[Lit]) -> Gate {
        let Gate { output, facts } = self.or(&Vec::from_iter(inputs.iter().map(|&input| !input)));
        Gate { output: !output, facts }
    }

    /// Returns `first ∨ (second ∧ third)`, which is the cell of a sequential counter.
    pub fn or_and(&mut self, first: Lit, [second, third]: [Lit; 2]) -> Gate {
        let variables = [first.var(), second.var(), third.var(), TRUE.var()];
        if self.sink.takes_only_or_gates() || (1..4).any(|end| variables[..end].contains(&variables[end])) {
            let inner = self.and(&[second, third]);
            let mut outer = self.or(&[first, inner.output]);
            outer.facts.extend(inner.facts);
            return outer;
        }
        let output = self.sink.fresh_variable().positive();
        let upward = [self.add_pure(&[output, !first]), self.add_pure(&[output, !second, !third])];
        let downward = [second, third].map(|either| self.add_blocked(&[!output, first, either], &upward));
        Gate { output, facts: [upward, downward].concat() }
    }

    /// Returns a gate that equals `then` if `condition` holds, and `otherwise` if it does not.
    pub fn if_then_else(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Gate {
        let branch = self.and(&[condition, then]);
        let Gate { output, facts: mut parts } = self.or_and(branch.output, [!condition, otherwise]);
        parts.extend(branch.facts);
        let mut facts = Vec::new();
        for (case, value) in [(condition, then), (!condition, otherwise)] {
            facts.push(self.prove(&[!case, !value, output], &parts));
            facts.push(self.prove(&[!case, value, !output], &parts));
        }
        self.forget_all(parts);
        Gate { output, facts }
    }

    /// Returns the exclusive or of two literals.
    pub fn xor(&mut self, first: Lit, second: Lit) -> Gate {
        if first == FALSE { Gate::wire(second) } else { self.if_then_else(second, !first, first) }
    }

    fn add_pure(&mut self, clause: &[Lit]) -> Fact {
        self.rup.reserve(clause);
        self.facts.add(self.sink.add_lemma(clause, &[]), clause, true)
    }

    fn add_blocked(&mut self, clause: &[Lit], opposite: &[Fact]) -> Fact {
        self.rup.reserve(clause);
        self.candidates.clear();
        self.candidates.extend(opposite.iter().map(|&fact| self.facts.id(fact)));
        self.facts.add(self.sink.add_blocked(clause, &self.candidates), clause, true)
    }
}

/// Fills `literals` with `clause`, sorted and without repeats or the false constant. It returns false for a tautology.
fn normalise(clause: &[Lit], literals: &mut Vec<Lit>) -> bool {
    literals.clear();
    literals.extend(clause.iter().filter(|&&literal| literal != FALSE));
    literals.sort_unstable();
    literals.dedup();
    !literals.contains(&TRUE) && literals.windows(2).all(|pair| pair[0] != !pair[1])
}
