//! A shared proof in memory, from which the refutation of one bid can be cut.

use std::path::Path;

use certsat_checker::CheckError;
use certsat_proof_format::{ClauseId, Encoding, Formula, Hint, Lit, LratReader, LratStep};
use rustc_hash::FxHashMap;

use crate::audit::files::{Auditor, open};
use crate::audit::shared_proof::ProofSegment;
use crate::channels::{Channel, Channels, Station, each_channel};
use crate::error::Error;
use crate::folder::Names;

/// A hint is the place of its clause among the inputs or the lemmas, with these two flags.
const IS_INPUT: u32 = 1 << 31;
const IS_CANDIDATE: u32 = 1 << 30;
const PLACE: u32 = IS_CANDIDATE - 1;

struct Lemma {
    /// These are the ends of its literals and hints.
    ends: (usize, usize),
    /// It is deleted before the lemma at this place.
    deletion: u32,
}

/// Its steps must have passed the audit.
#[derive(Default)]
pub struct SharedSteps {
    meanings: Vec<(Station, Channel)>,
    inputs: Vec<Vec<Lit>>,
    lemmas: Vec<Lemma>,
    literals: Vec<Lit>,
    hints: Vec<u32>,
    live: FxHashMap<ClauseId, u32>,
    /// By choice, this has the place of the first unit against it.
    units: FxHashMap<(Station, Channel), u32>,
}

impl SharedSteps {
    pub fn read_segment(&mut self, auditor: &mut Auditor, folder: &Path, names: Names) -> Result<(), Error> {
        let (formula, meanings) = auditor.read_encoding(folder, names, names.proof, self.meanings.len() + 1)?;
        self.meanings.extend(meanings);
        for clause in formula.clauses() {
            self.live.insert(ClauseId(self.inputs.len() as u64 + 1), self.inputs.len() as u32 | IS_INPUT);
            self.inputs.push(clause.to_vec());
        }
        let mut reader = LratReader::new(open(&folder.join(names.proof))?, Encoding::Binary);
        while let Some((step, _)) = reader.next_step().map_err(CheckError::from)? {
            match step {
                LratStep::Add { id, literals, hints } => self.add(id, literals, hints),
                LratStep::Delete(ids) => {
                    for place in ids.iter().filter_map(|id| self.live.remove(id)).filter(|place| place & IS_INPUT == 0)
                    {
                        self.lemmas[place as usize].deletion = self.lemmas.len() as u32;
                    }
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, id: ClauseId, literals: &[Lit], hints: &[Hint]) {
        let place = self.lemmas.len() as u32;
        let flagged =
            |hint: &Hint| Some(self.live.get(&hint.clause())? | if hint.is_candidate() { IS_CANDIDATE } else { 0 });
        self.hints.extend(hints.iter().filter_map(flagged));
        self.literals.extend(literals);
        self.lemmas.push(Lemma { ends: (self.literals.len(), self.hints.len()), deletion: u32::MAX });
        self.live.insert(id, place);
        if let [unit] = literals
            && let Some(&choice) = self.meanings.get(unit.variable() as usize - 1).filter(|_| unit.is_negative())
        {
            self.units.entry(choice).or_insert(place);
        }
    }

    fn lemma(&self, place: u32) -> (&[Lit], &[u32]) {
        let starts = place.checked_sub(1).map_or((0, 0), |before| self.lemmas[before as usize].ends);
        let ends = self.lemmas[place as usize].ends;
        (&self.literals[starts.0..ends.0], &self.hints[starts.1..ends.1])
    }

    /// The inputs and the lemmas that `goals` rest on, each in order.
    fn cone(&self, goals: &[u32]) -> [Vec<u32>; 2] {
        let mut is_needed = [vec![false; self.inputs.len()], vec![false; self.lemmas.len()]];
        let mut pending = goals.to_vec();
        while let Some(hint) = pending.pop() {
            let is_lemma = hint & IS_INPUT == 0;
            if !std::mem::replace(&mut is_needed[usize::from(is_lemma)][(hint & PLACE) as usize], true) && is_lemma {
                pending.extend(self.lemma(hint & PLACE).1);
            }
        }
        is_needed.map(|flags| (0..).zip(flags).filter(|&(_, is_needed)| is_needed).map(|(place, _)| place).collect())
    }

    /// A refutation from the units against each channel of `bidder`, with its clauses and variables numbered anew.
    pub fn refutation(&self, bidder: Station, domain: Channels) -> Option<ProofSegment> {
        let goals: Vec<u32> =
            each_channel(domain).map(|channel| self.units.get(&(bidder, channel)).copied()).collect::<Option<_>>()?;
        let [inputs, lemmas] = self.cone(&goals);
        let demand = Vec::from_iter(goals.iter().map(|&unit| !self.lemma(unit).0[0]));
        let clauses = Vec::from_iter(inputs.iter().map(|&place| &self.inputs[place as usize]).chain([&demand]));
        let mut choices = Vec::from_iter(clauses.iter().copied().flatten().map(|literal| literal.variable()));
        choices.sort_unstable();
        choices.dedup();
        let rename = |literal: &Lit| {
            let beyond = |_| choices.len() as u32 + literal.variable();
            Lit::new(
                choices.binary_search(&literal.variable()).map_or_else(beyond, |at| at as u32 + 1),
                literal.is_negative(),
            )
        };
        let meanings =
            choices.iter().map(|&variable| self.meanings.get(variable as usize - 1).copied()).collect::<Option<_>>()?;
        let formula = Formula::from_iter(clauses.iter().map(|clause| Vec::from_iter(clause.iter().map(rename))));
        let mut segment = ProofSegment { meanings, inputs: formula, ..ProofSegment::default() };

        // Lemmas keep their distance, and the trimming that follows closes the gaps.
        let lemma_id = |place: u32| ClauseId(clauses.len() as u64 + 1 + u64::from(place));
        let cite = |&hint: &u32| {
            let input_id = || ClauseId(inputs.partition_point(|&place| place < hint & PLACE) as u64 + 1);
            let id = if hint & IS_INPUT == 0 { lemma_id(hint & PLACE) } else { input_id() };
            if hint & IS_CANDIDATE == 0 { Hint::propagate(id) } else { Hint::candidate(id) }
        };
        // A fresh variable may be defined again once its clauses are gone, so the deletions stay.
        let mut deletions = Vec::from_iter(
            lemmas
                .iter()
                .filter(|place| !goals.contains(place))
                .map(|&place| (self.lemmas[place as usize].deletion, place)),
        );
        deletions.sort_unstable();
        let mut deletions = deletions.into_iter().peekable();
        for &place in &lemmas {
            while let Some((_, deleted)) = deletions.next_if(|&(time, _)| time <= place) {
                segment.steps.delete(lemma_id(deleted), []);
            }
            let (literals, hints) = self.lemma(place);
            segment.steps.add(lemma_id(place), literals.iter().map(rename), hints.iter().map(cite));
        }
        let last_hints = goals.iter().map(cite).chain([Hint::propagate(ClauseId(clauses.len() as u64))]);
        segment.steps.add(lemma_id(self.lemmas.len() as u32), [], last_hints);
        Some(segment)
    }
}
