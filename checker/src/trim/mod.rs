//! Trimming: keep the lemmas that the empty clause rests on, number them without gaps, and delete each clause after
//! its last use.

mod verify;
mod write;

use certsat_proof_format::{ClauseId, Formula, Hint, Step};

use crate::trace::{Derivation, Index, Link, Trace};

const UNUSED: u32 = u32::MAX;

/// The needed part of a proof, with hints.
pub struct TrimmedProof {
    trace: Trace,
    /// The kept derivations, by their position in the trace.
    kept: Vec<u32>,
    /// By clause: the position of the last kept derivation that cites it.
    last_use: Vec<u32>,
    /// By clause: its id in the trimmed proof.
    new_ids: Vec<u32>,
    has_witnesses: bool,
    /// Known once the kernel has seen the steps.
    has_rat_steps: bool,
}

impl TrimmedProof {
    pub(crate) fn new(mut trace: Trace, keep_all: bool) -> TrimmedProof {
        let mut goal = trace.derivations.iter().position(|derivation| trace.clause(derivation.lemma).is_empty());
        // Other checkers want an explicit empty clause even if the formula has one.
        if goal.is_none()
            && let Some(empty) = (0..trace.input_count()).find(|&index| trace.clause(index).is_empty())
            && let Some(lemma) = trace.push(&[])
        {
            goal = Some(trace.derivations.len());
            trace.derive(lemma, [Link::new(empty, false)].into());
        }
        let (mut kept, mut uses) = (Vec::new(), Uses { last: vec![UNUSED; trace.len() as usize], waiting: Vec::new() });
        for (position, derivation) in trace.derivations.iter().enumerate().rev() {
            if keep_all || goal == Some(position) || uses.last[derivation.lemma as usize] != UNUSED {
                kept.push(position as u32);
                uses.note(derivation, position as u32);
            }
        }
        kept.reverse();
        let has_witnesses = kept.iter().any(|&at| trace.witnesses.contains_key(&trace.derivations[at as usize].lemma));
        let mut new_ids: Vec<u32> = (1..=trace.len()).collect();
        for (id, &position) in (trace.input_count() + 1..).zip(&kept) {
            new_ids[trace.derivations[position as usize].lemma as usize] = id;
        }
        TrimmedProof { trace, kept, last_use: uses.last, new_ids, has_witnesses, has_rat_steps: false }
    }

    /// The number of lemmas that are left. In a trimmed DRAT proof, each literal that is implied at the top level and
    /// needed has a unit lemma of its own.
    pub fn lemma_count(&self) -> usize {
        self.kept.len()
    }

    /// The formula's clauses that the proof uses, in their order. They are unsatisfiable by themselves.
    pub fn core(&self, formula: &Formula) -> Formula {
        sub_formula(formula, |position| self.last_use.get(position).is_some_and(|&last| last != UNUSED))
    }

    /// The positions of those clauses in the formula, from 0 and rising.
    pub fn core_positions(&self) -> impl Iterator<Item = usize> {
        (0..self.trace.input_count() as usize).filter(|&position| self.last_use[position] != UNUSED)
    }

    /// Whether a lemma that is left needs the RAT rule or a witness, for which TraceCheck has no place.
    pub fn has_rat_steps(&self) -> bool {
        self.has_rat_steps
    }

    /// How many of the lemmas that are left have a witness, and how many of the others have the hints of a RAT step.
    pub(crate) fn count_witnesses_and_rat(&self) -> (u64, u64) {
        let derivations = || self.kept.iter().map(|&position| &self.trace.derivations[position as usize]);
        let has_witness = |derivation: &&Derivation| self.trace.witnesses.contains_key(&derivation.lemma);
        let rat = derivations().filter(|derivation| !has_witness(derivation) && Link::are_rat(&derivation.links));
        (derivations().filter(has_witness).count() as u64, rat.count() as u64)
    }

    pub(crate) fn into_trace(self) -> Trace {
        self.trace
    }

    fn id(&self, index: Index) -> ClauseId {
        ClauseId(self.new_ids[index as usize].into())
    }

    /// Gives `emit` every step, with any witness spelled out.
    fn replay<E>(&self, mut emit: impl FnMut(Step<'_>) -> Result<(), E>) -> Result<(), E> {
        let mut expiring: Vec<Index> =
            (0..self.trace.len()).filter(|&index| self.last_use[index as usize] != UNUSED).collect();
        expiring.sort_by_key(|&index| std::cmp::Reverse(self.last_use[index as usize]));
        let delete = |index| Step::Delete { id: self.id(index), literals: self.trace.clause(index) };
        for index in (0..self.trace.input_count()).filter(|&index| self.last_use[index as usize] == UNUSED) {
            emit(delete(index))?;
        }
        let mut hints = Vec::new();
        for &position in &self.kept {
            let Derivation { lemma, links } = &self.trace.derivations[position as usize];
            hints.clear();
            self.renumber(*lemma, links, position, &mut hints);
            let literals = self.trace.clause(*lemma);
            let spelled = self.trace.witnesses.get(lemma).and_then(|witness| witness.after(literals));
            emit(Step::Add { id: self.id(*lemma), literals: spelled.as_deref().unwrap_or(literals), hints: &hints })?;
            if self.kept.last() == Some(&position) {
                break;
            }
            while let Some(index) = expiring.pop_if(|index| self.last_use[*index as usize] == position) {
                emit(delete(index))?;
            }
            if self.last_use[*lemma as usize] == UNUSED {
                emit(delete(*lemma))?;
            }
        }
        Ok(())
    }

    /// A RAT candidate that is deleted by now in the trimmed proof loses its group.
    fn renumber(&self, lemma: Index, links: &[Link], position: u32, hints: &mut Vec<Hint>) {
        for group in links.chunk_by(|_, next| !next.is_candidate()) {
            let (first, mut chain) = (group[0].clause(), group);
            if group[0].is_candidate() {
                if first != lemma && !(position..UNUSED).contains(&self.last_use[first as usize]) {
                    continue;
                }
                hints.push(Hint::candidate(self.id(first)));
                chain = &group[1..];
            }
            hints.extend(chain.iter().map(|link| Hint::propagate(self.id(link.clause()))));
        }
    }
}

/// The clauses at some positions, with all the variables.
pub(crate) fn sub_formula(formula: &Formula, is_kept: impl Fn(usize) -> bool) -> Formula {
    let mut part: Formula =
        formula.clauses().enumerate().filter(|&(at, _)| is_kept(at)).map(|(_, clause)| clause).collect();
    part.declare_variables(formula.variable_count());
    part
}

/// Finds each clause's last use, going backwards through the proof.
struct Uses {
    last: Vec<u32>,
    /// By clause: where its group starts in the present derivation, if nothing needs the clause so far.
    waiting: Vec<Option<u32>>,
}

impl Uses {
    /// A group counts only if its candidate is live, which the hints of another group may bring about.
    fn note(&mut self, Derivation { lemma, links }: &Derivation, position: u32) {
        let shared = links.iter().take_while(|link| !link.is_candidate()).count();
        for link in &links[..shared] {
            let last = &mut self.last[link.clause() as usize];
            *last = if *last == UNUSED { position } else { *last };
        }
        if shared == links.len() {
            return;
        }
        self.waiting.resize(self.last.len(), None);
        let groups = || (0..).zip(links).filter(|(_, link)| link.is_candidate()).map(|(at, link)| (at, link.clause()));
        let mut ready = Vec::new();
        for (start, candidate) in groups() {
            match self.last[candidate as usize] == UNUSED && candidate != *lemma {
                true => ready.extend(self.waiting[candidate as usize].replace(start)),
                false => ready.push(start),
            }
        }
        while let Some(start) = ready.pop() {
            for link in links[start as usize + 1..].iter().take_while(|link| !link.is_candidate()) {
                if self.last[link.clause() as usize] == UNUSED {
                    self.last[link.clause() as usize] = position;
                    ready.extend(self.waiting[link.clause() as usize]);
                }
            }
        }
        for (_, candidate) in groups() {
            self.waiting[candidate as usize] = None;
        }
    }
}
