//! A proof that many refusals share, since later ones build on the lemmas of earlier ones.
//!
//! Its formula need not hold as a whole. The checker follows which stations' domain clauses each lemma rests on, and a lemma
//! without fresh variables holds in every plan for those. So if each channel of a bidder is ruled out by a unit, the
//! bidder does not fit with the stations behind these units.

use certsat_checker::kernel::FIRST_RESERVED;
use certsat_checker::steps::StepChecker;
use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step, StepBatch};
use rustc_hash::FxHashMap;

use super::rules::ClauseChecker;
use crate::channels::{Channel, Station, each_channel};
use crate::question::Question;

/// A stretch of the proof, with the variables and clauses that the formula gains for it.
#[derive(Default)]
pub struct ProofSegment {
    pub meanings: Vec<(Station, Channel)>,
    pub inputs: Formula,
    pub steps: StepBatch,
}

/// A set of stations, in bits by their position in [`SharedProofChecker::demanded`].
type Grounds = Vec<u64>;

fn unite(all: &mut Grounds, more: &Grounds) {
    all.resize(all.len().max(more.len()), 0);
    for (word, other) in all.iter_mut().zip(more) {
        *word |= other;
    }
}

pub struct SharedProofChecker {
    question: Question,
    clause_checker: ClauseChecker,
    kernel: StepChecker,
    pub meanings: Vec<(Station, Channel)>,
    pub formula: Formula,
    /// The variables above this one are defined by the proof.
    last_choice: u32,
    /// The station of each clause that asks for a channel.
    demanded: Vec<Station>,
    /// The stations that each live clause rests on, if there are any.
    grounds: FxHashMap<ClauseId, Grounds>,
    /// The first unit against each choice, and under none the empty clause.
    verdicts: FxHashMap<Option<(Station, Channel)>, Grounds>,
    pub lemmas: usize,
    renamed: Vec<Lit>,
}

impl SharedProofChecker {
    /// The formula may have a variable for each station and channel of `question`.
    pub fn for_all_choices(question: &Question) -> SharedProofChecker {
        SharedProofChecker::new(question, question.domains.values().map(|domain| domain.count_ones()).sum())
    }

    /// The formula may name the stations of `question`, with variables up to `last_choice`.
    pub fn new(question: &Question, last_choice: u32) -> SharedProofChecker {
        SharedProofChecker {
            question: question.clone(),
            clause_checker: ClauseChecker::among(&question.constraints, &question.domains.keys().copied().collect()),
            kernel: StepChecker::growing(),
            meanings: Vec::new(),
            formula: Formula::new(),
            last_choice,
            demanded: Vec::new(),
            grounds: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            lemmas: 0,
            renamed: Vec::new(),
        }
    }

    pub fn enter(&mut self, segment: &ProofSegment) -> Result<(), String> {
        self.meanings.extend(&segment.meanings);
        if self.meanings.len() > self.last_choice as usize {
            return Err("it has more variables than the stations have channels".to_owned());
        }
        for clause in segment.inputs.clauses() {
            self.add_input(clause)?;
        }
        for step in segment.steps.steps() {
            match step {
                Step::Add { id, literals, hints } => self.add_lemma(id, literals, hints)?,
                Step::Delete { id, .. } => self.delete(id),
            }
        }
        Ok(())
    }

    fn add_input(&mut self, clause: &[Lit]) -> Result<(), String> {
        self.formula.add_clause(clause);
        let number = self.formula.clause_count();
        let asked = &self.question.domains;
        if let Some(station) = self.clause_checker.check(asked, number, clause, &self.meanings)? {
            let mut grounds = vec![0; self.demanded.len() / 64];
            grounds.push(1 << (self.demanded.len() % 64));
            self.demanded.push(station);
            self.grounds.insert(ClauseId(number as u64), grounds);
        }
        self.rename(clause);
        let added = self.kernel.add_input(ClauseId(number as u64), &self.renamed);
        added.map_err(|fault| format!("clause {number}: {fault}"))
    }

    pub fn add_lemma(&mut self, id: ClauseId, literals: &[Lit], hints: &[Hint]) -> Result<(), String> {
        self.rename(literals);
        let added = self.kernel.add(id, &self.renamed, hints);
        added.map_err(|fault| format!("lemma {id} does not follow: {fault}"))?;
        let mut grounds = Grounds::new();
        for more in hints.iter().filter_map(|hint| self.grounds.get(&hint.clause())) {
            unite(&mut grounds, more);
        }
        let subject = match *literals {
            [] => Some(None),
            [unit] if unit.is_negative() && unit.variable() <= self.last_choice => {
                self.meanings.get(unit.variable() as usize - 1).copied().map(Some)
            }
            _ => None,
        };
        if let Some(subject) = subject {
            self.verdicts.entry(subject).or_insert_with(|| grounds.clone());
        }
        if !grounds.is_empty() {
            self.grounds.insert(id, grounds);
        }
        self.lemmas += 1;
        Ok(())
    }

    pub fn delete(&mut self, id: ClauseId) {
        self.kernel.delete(id);
        self.grounds.remove(&id);
    }

    /// The kernel allows definitions only of the variables that it reserves.
    fn rename(&mut self, literals: &[Lit]) {
        let reserved = |literal: &Lit| match literal.variable() <= self.last_choice {
            true => *literal,
            false => Lit::new(literal.variable() | FIRST_RESERVED, literal.is_negative()),
        };
        self.renamed.clear();
        self.renamed.extend(literals.iter().map(reserved));
    }

    /// Stations that are shown not to fit, by id: some others with `bidder`, or without one those behind the empty clause.
    pub fn blocking_set(&self, bidder: Option<Station>) -> Option<Vec<Station>> {
        let subjects = match bidder {
            Some(bidder) => {
                each_channel(self.question.domains[&bidder]).map(|channel| Some((bidder, channel))).collect()
            }
            None => vec![None],
        };
        let mut grounds = Grounds::new();
        for subject in &subjects {
            self.verdicts.get(subject).map(|more| unite(&mut grounds, more))?;
        }
        let is_in = |&(at, _): &(usize, &Station)| grounds.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 == 1);
        let mut stations =
            Vec::from_iter(self.demanded.iter().enumerate().filter(is_in).map(|(_, &station)| station).chain(bidder));
        stations.sort_unstable();
        stations.dedup();
        Some(stations)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Files;

    /// Stations 101 and 102 interfere, and each has channel 14 alone, which is its variable.
    fn checker(clauses: &[&[i32]]) -> Result<SharedProofChecker, String> {
        let mut files = Files::new("../examples/repack/Domain.csv", "../examples/repack/Interference_Paired.csv");
        files.channels = Some("14".parse()?);
        let mut checker = SharedProofChecker::new(&Question::read(&files).unwrap(), 3);
        let inputs = clauses.iter().map(|numbers| clause(numbers));
        let segment = ProofSegment {
            meanings: vec![(101, 14), (102, 14), (101, 14)],
            inputs: inputs.collect(),
            ..ProofSegment::default()
        };
        checker.enter(&segment).map(|()| checker)
    }

    fn clause(numbers: &[i32]) -> Vec<Lit> {
        numbers.iter().filter_map(|&number| Lit::from_dimacs(number)).collect()
    }

    fn add(checker: &mut SharedProofChecker, id: u64, literals: &[i32], hints: &[u64]) -> Result<(), String> {
        let hints = Vec::from_iter(hints.iter().map(|&id| Hint::propagate(ClauseId(id))));
        checker.add_lemma(ClauseId(id), &clause(literals), &hints)
    }

    #[test]
    fn a_refusal_names_the_stations_behind_the_lemmas_that_it_uses() {
        let mut checker = checker(&[&[1], &[-1, -2]]).unwrap();
        add(&mut checker, 10, &[1], &[1]).unwrap();
        checker.delete(ClauseId(1));
        assert_eq!(checker.blocking_set(Some(102)), None);
        add(&mut checker, 11, &[-2], &[10, 2]).unwrap();
        assert_eq!([102, 101].map(|bidder| checker.blocking_set(Some(bidder))), [Some(vec![101, 102]), None]);
        assert_eq!(checker.blocking_set(None), None);
    }

    #[test]
    fn only_fresh_variables_may_be_defined() {
        let mut checker = checker(&[&[-1, -2]]).unwrap();
        assert!(add(&mut checker, 10, &[-2], &[]).is_err());
        add(&mut checker, 10, &[-4], &[]).unwrap();
        assert_eq!(checker.blocking_set(Some(102)), None);
    }

    #[test]
    fn a_clause_that_does_not_hold_in_every_plan_is_refused() {
        for wrong in [&[-1, -3][..], &[-1, -4], &[-1], &[4], &[1, 4]] {
            assert!(checker(&[wrong]).is_err(), "{wrong:?}");
        }
    }
}
