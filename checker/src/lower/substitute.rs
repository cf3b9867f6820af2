//! A witness step as definitions and RUP lemmas.
//!
//! A fresh *switch* says that the lemma is false. Each variable that the witness moves gets a new name, defined as its
//! image if the switch is on, and as its old self if not. Then the lemma and each clause with such a variable hold under
//! the new names: with the switch on by the step's own hints, and with it off as before. The old clauses and the
//! definitions are deleted, and the proof goes on under the new names.

use certsat_proof_format::{ClauseId, Hint, Lit};

use super::LoweringError;
use super::clauses::{Clauses, Slot};
use super::replay::{FALSE, Group, Replay, TRUE};
use super::target::Target;
use crate::variables::Code;

/// The scaffold's clauses about one source literal.
#[derive(Clone, Copy, Default)]
struct Facts {
    new_name: Option<Lit>,
    /// With the switch off, the old name implies the new one.
    kept: ClauseId,
    /// With the switch on, the image implies the new name.
    taken: ClauseId,
    /// With the switch on, the old name is true.
    forced: Option<Hint>,
    /// The latest chain that cites `forced`.
    cited_in: u64,
}

/// The memory for lowering witness steps.
#[derive(Default)]
pub(super) struct Substitution {
    /// By source literal.
    facts: Vec<Facts>,
    forced: Vec<Code>,
    chains: u64,
    literals: Vec<Lit>,
    hints: Vec<Hint>,
    new_ids: Vec<ClauseId>,
}

impl Substitution {
    /// Lowers the step that `replay` has followed, and gives the lemma's id.
    pub fn lower(
        &mut self,
        lemma: Slot,
        replay: &Replay,
        clauses: &mut Clauses,
        target: &mut Target,
    ) -> Result<ClauseId, LoweringError> {
        self.facts.resize(replay.images.len(), Facts::default());
        let switch = self.define_switch(lemma, replay, clauses, target)?;
        for &code in &replay.moved {
            self.define_new_name(code, replay.images[code as usize], switch, target)?;
        }
        self.new_ids.clear();
        for group in &replay.groups {
            let id = self.restate(group, group.clause == lemma, switch, replay, clauses, target);
            self.new_ids.push(id);
        }
        for (&Group { clause, .. }, &id) in replay.groups.iter().zip(&self.new_ids) {
            if clause != lemma {
                target.delete_named(clauses.head(clause).target, clauses.codes(clause));
            }
            clauses.retarget(clause, id);
        }
        target.remove_scaffold();
        target.release(switch);
        for &code in &replay.moved {
            target.release(target.name(code));
            let [new_name, _] = [code, code ^ 1].map(|code| self.facts[code as usize].new_name.take());
            if let Some(name) = new_name {
                target.set_name(code, name);
            }
        }
        for code in self.forced.drain(..) {
            self.facts[code as usize].forced = None;
        }
        Ok(clauses.head(lemma).target)
    }

    /// Also derives, once for all groups, that the switch forces each literal of the shared hints.
    fn define_switch(
        &mut self,
        lemma: Slot,
        replay: &Replay,
        clauses: &mut Clauses,
        target: &mut Target,
    ) -> Result<Lit, LoweringError> {
        let switch = target.fresh()?;
        let gate =
            target.and_gate(switch, &Vec::from_iter(clauses.codes(lemma).iter().map(|&code| !target.name(code))))?;
        for (input, &code) in (0..).zip(clauses.codes(lemma)) {
            self.note_forced(code ^ 1, gate.short(input));
        }
        // With the switch off, this clause is the lemma.
        clauses.retarget(lemma, gate.long);
        for &(hint, implied) in &replay.shared {
            self.hints.clear();
            self.append_links(&[(hint, implied)], clauses);
            self.note_forced(implied, target.add_scaffold(&[!switch, target.name(implied)], &self.hints));
        }
        Ok(switch)
    }

    fn note_forced(&mut self, code: Code, clause: ClauseId) {
        self.facts[code as usize].forced = Some(Hint::propagate(clause));
        self.forced.push(code);
    }

    fn define_new_name(
        &mut self,
        code: Code,
        image: Code,
        switch: Lit,
        target: &mut Target,
    ) -> Result<(), LoweringError> {
        let (old, new) = (target.name(code), target.fresh()?);
        let definition = if image == TRUE {
            let gate = target.and_gate(!new, &[!old, !switch])?;
            [[gate.short(0), gate.short(1)], [gate.long, ClauseId::default()]]
        } else {
            target.choice(new, switch, old, target.name(image))?
        };
        for ((code, name), [kept, taken]) in [(code, new), (code ^ 1, !new)].into_iter().zip(definition) {
            let facts = &mut self.facts[code as usize];
            (facts.new_name, facts.kept, facts.taken) = (Some(name), kept, taken);
        }
        Ok(())
    }

    /// Derives a clause under the new names.
    fn restate(
        &mut self,
        group: &Group,
        is_lemma: bool,
        switch: Lit,
        replay: &Replay,
        clauses: &Clauses,
        target: &mut Target,
    ) -> ClauseId {
        let (codes, old_clause) = (clauses.codes(group.clause), Hint::propagate(clauses.head(group.clause).target));
        let mut moved = codes.iter().filter(|&&code| replay.images[code as usize] != code);
        self.literals.clear();
        let name = |&code: &Code| self.facts[code as usize].new_name.unwrap_or_else(|| target.name(code));
        self.literals.extend(codes.iter().map(name));
        self.hints.clear();
        let Some(links) = group.links.clone() else {
            let satisfied = moved.clone().find(|&&code| replay.images[code as usize] == TRUE);
            self.hints.extend(satisfied.map(|&code| Hint::propagate(self.facts[code as usize].taken)));
            self.hints.extend(moved.map(|&code| Hint::propagate(self.facts[code as usize].kept)).chain([old_clause]));
            return target.add(self.literals.iter().copied(), &self.hints);
        };
        let all_moved = moved.clone();
        // The usual case needs no split: the old clause makes its one moved literal true, which turns the switch on.
        if let (Some(&only), None, false) = (moved.next(), moved.next(), is_lemma) {
            self.hints.extend([old_clause, Hint::propagate(self.facts[only as usize].kept)]);
            self.append_refutation(codes, &replay.links[links], replay, clauses);
            return target.add(self.literals.iter().copied(), &self.hints);
        }
        self.append_refutation(codes, &replay.links[links], replay, clauses);
        let or_switch_off = || self.literals.iter().copied().chain([!switch]);
        let case = target.add(or_switch_off(), &self.hints);
        self.hints.clear();
        self.hints.push(Hint::propagate(case));
        self.hints.extend(all_moved.map(|&code| Hint::propagate(self.facts[code as usize].kept)).chain([old_clause]));
        let id = target.add(self.literals.iter().copied(), &self.hints);
        target.steps.delete(case, or_switch_off());
        id
    }

    /// The hints that reach a conflict if the switch is on and the clause is false under the new names.
    fn append_refutation(&mut self, codes: &[Code], links: &[(Slot, Code)], replay: &Replay, clauses: &Clauses) {
        for &code in codes {
            let image = replay.images[code as usize];
            if image != code && image != FALSE {
                self.hints.push(Hint::propagate(self.facts[code as usize].taken));
            }
            if image != FALSE
                && let Some(forced) = self.facts[image as usize].forced
            {
                return self.hints.push(forced);
            }
        }
        self.append_links(links, clauses);
    }

    /// Each link comes after the clauses by which the switch makes its literals false.
    fn append_links(&mut self, links: &[(Slot, Code)], clauses: &Clauses) {
        self.chains += 1;
        for &(link, _) in links {
            for &code in clauses.codes(link) {
                let negation = &mut self.facts[code as usize ^ 1];
                if negation.forced.is_some() && std::mem::replace(&mut negation.cited_in, self.chains) != self.chains {
                    self.hints.extend(negation.forced);
                }
            }
            self.hints.push(Hint::propagate(clauses.head(link).target));
        }
    }
}
