//! Seeded formulas with DRAT proofs, and ways to damage them.

use std::collections::BTreeSet;

use certsat_proof_format::{ClauseId, Encoding, Formula, Lit, ProofFormat, ProofWriter, Step, Witness};
use fastrand::Rng;

use crate::reference::{
    Clause, Line, Substitution, TRUE, follows, is_rup, is_satisfiable, is_sr, propagate, with_units,
};

const VARIABLES: i32 = 9;

fn random_clause(rng: &mut Rng, length: usize, variables: i32) -> Clause {
    (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
}

/// Unsatisfiable, but satisfiable without its last clause. Literals and whole clauses may repeat.
pub fn barely_unsatisfiable(rng: &mut Rng) -> Vec<Clause> {
    let mut clauses: Vec<Clause> = Vec::new();
    while is_satisfiable(&clauses) {
        let length = [3, 3, 3, 4, 4, 4, 3, 2][rng.usize(..8)];
        let copied = rng.choice(&clauses).filter(|_| rng.u8(..20) == 0).cloned();
        clauses.push(copied.unwrap_or_else(|| random_clause(rng, length, VARIABLES)));
    }
    clauses
}

struct Prover<'a> {
    rng: &'a mut Rng,
    clauses: Vec<Clause>,
    lines: Vec<Line>,
    variables: i32,
    uses_witnesses: bool,
}

/// The lemmas of a DPLL search, among definitions, other RAT lemmas, copies and deletions.
pub fn refutation(formula: &[Clause], rng: &mut Rng) -> Vec<Line> {
    prove(formula, rng, false)
}

/// The same, with lemmas among them that need their witnesses.
pub fn refutation_with_witnesses(formula: &[Clause], rng: &mut Rng) -> Vec<Line> {
    prove(formula, rng, true)
}

fn prove(formula: &[Clause], rng: &mut Rng, uses_witnesses: bool) -> Vec<Line> {
    let mut prover = Prover { rng, clauses: formula.to_vec(), lines: Vec::new(), variables: VARIABLES, uses_witnesses };
    prover.refute(&[]);
    prover.lines
}

/// It sets the pivot, and up to two other variables.
pub fn random_witness(rng: &mut Rng, pivot: i32, variables: i32) -> Substitution {
    let mut witness = Substitution::new();
    let others = rng.usize(..3);
    for from in [vec![pivot], random_clause(rng, others, variables)].concat() {
        let to = if rng.u8(..3) == 0 { random_clause(rng, 1, variables)[0] } else { TRUE };
        if witness.iter().all(|(other, _)| other.abs() != from.abs()) && from != to {
            witness.push((from, to));
        }
    }
    witness
}

impl Prover<'_> {
    fn add(&mut self, lemma: Clause) {
        self.clauses.push(lemma.clone());
        self.lines.push(Line::Add(lemma));
    }

    fn delete(&mut self, mut clause: Clause) {
        self.clauses.iter().rposition(|other| *other == clause).map(|index| self.clauses.remove(index));
        self.rng.shuffle(&mut clause);
        self.lines.push(Line::Delete(clause));
    }

    fn add_with_witness(&mut self) {
        let (length, with_units) = (self.rng.usize(1..4), with_units(&self.clauses));
        let mut lemma = random_clause(self.rng, length, self.variables);
        lemma = lemma.iter().enumerate().filter(|&(at, own)| !lemma[..at].contains(own)).map(|(_, &own)| own).collect();
        let witness = random_witness(self.rng, lemma[0], self.variables);
        if !is_rup(&self.clauses, &lemma) && is_sr(&with_units, &lemma, &witness) {
            self.clauses.push(lemma.clone());
            self.lines.push(Line::Witnessed(lemma, witness));
        }
    }

    fn digress(&mut self) {
        (0..6 * u8::from(self.uses_witnesses)).for_each(|_| self.add_with_witness());
        let [a, b] = random_clause(self.rng, 2, self.variables)[..] else { unreachable!() };
        match self.rng.u8(..8) {
            0 if self.variables < 2 * VARIABLES => {
                self.variables += 1;
                let gate = self.variables;
                [vec![-gate, a], vec![-gate, b], vec![gate, -a, -b]].into_iter().for_each(|lemma| self.add(lemma));
            }
            1..4 if follows(&self.clauses, &[a, b]) => self.add(vec![a, b]),
            4 => {
                let copy = self.clauses[self.rng.usize(..self.clauses.len())].clone();
                self.add(copy.clone());
                self.delete(copy);
            }
            _ => {}
        }
    }

    /// Returns the lemma, which leaves out the literals that are false at the root and so depends on the units.
    fn refute(&mut self, decisions: &[i32]) -> Clause {
        self.digress();
        let mut branches = Vec::new();
        if let Some(values) = propagate(&self.clauses, BTreeSet::from_iter(decisions.iter().copied())) {
            let open =
                (1..=self.variables).filter(|variable| !values.contains(variable) && !values.contains(&-variable));
            let variable = self.rng.choice(open.collect::<Vec<_>>()).expect("the formula is unsatisfiable");
            branches.extend([variable, -variable].map(|literal| self.refute(&[decisions, &[literal]].concat())));
        }
        let fixed = propagate(&self.clauses, BTreeSet::new()).unwrap_or_default();
        let lemma: Clause =
            decisions.iter().rev().filter(|literal| !fixed.contains(literal)).map(|literal| -literal).collect();
        self.add(lemma.clone());
        branches.into_iter().filter(|branch| branch.len() > 1).for_each(|branch| self.delete(branch));
        lemma
    }
}

pub fn mutate(formula: &[Clause], proof: &mut Vec<Line>, rng: &mut Rng) {
    let index = rng.usize(..=proof.len());
    let length = rng.usize(1..3);
    let stranger = random_clause(rng, length, VARIABLES + 2);
    let first_unit = proof.iter().enumerate().find_map(|(index, line)| match line {
        Line::Add(lemma) if lemma.len() == 1 => Some((index, lemma.clone())),
        _ => None,
    });
    match (rng.u8(..9), proof.get_mut(index)) {
        (0, Some(_)) => drop(proof.remove(index)),
        (1, Some(Line::Add(lemma))) => drop(lemma.pop()),
        (2, Some(Line::Add(lemma))) => lemma.iter_mut().take(1).for_each(|literal| *literal = -*literal),
        (3, Some(Line::Add(lemma))) => {
            let deletion = Line::Delete(lemma.clone());
            proof.insert(index + 1, deletion);
        }
        (1 | 2, Some(Line::Witnessed(lemma, witness))) => *witness = random_witness(rng, lemma[0], VARIABLES),
        (3, Some(Line::Witnessed(lemma, _))) => lemma.truncate(1),
        (4, _) => proof.insert(index, Line::Delete(formula[rng.usize(..formula.len())].clone())),
        (5, _) => proof.insert(index, Line::Delete(stranger)),
        (6, _) => proof.truncate(index),
        (7, _) if let Some((position, unit)) = first_unit => proof.insert(position + 1, Line::Delete(unit)),
        _ => proof.insert(index, Line::Add(stranger)),
    }
}

/// The lemma with its witness, as a file has it.
pub fn spelled(lemma: &[i32], witness: &Substitution) -> Option<Vec<Lit>> {
    let literal = |number| Lit::from_dimacs(number).unwrap();
    let true_literals = witness.iter().filter(|(_, to)| *to == TRUE).map(|&(from, _)| literal(from)).collect();
    let pairs = witness.iter().filter(|(_, to)| *to != TRUE).map(|&(from, to)| (literal(from), literal(to))).collect();
    Witness::new(true_literals, pairs).unwrap().after(&literals(lemma))
}

pub fn literals(clause: &[i32]) -> Vec<Lit> {
    clause.iter().map(|&number| Lit::from_dimacs(number).unwrap()).collect()
}

pub fn to_formula(clauses: &[Clause]) -> Formula {
    clauses.iter().map(|clause| literals(clause)).collect()
}

pub fn to_bytes(proof: &[Line], encoding: Encoding) -> Vec<u8> {
    let (mut writer, id) = (ProofWriter::new(Vec::new(), ProofFormat::Drat, encoding, 0), ClauseId(0));
    for line in proof {
        match line {
            Line::Add(lemma) => writer.write(Step::Add { id, literals: &literals(lemma), hints: &[] }).unwrap(),
            Line::Witnessed(lemma, witness) => {
                writer.write(Step::Add { id, literals: &spelled(lemma, witness).unwrap(), hints: &[] }).unwrap()
            }
            Line::Delete(clause) => writer.write(Step::Delete { id, literals: &literals(clause) }).unwrap(),
        }
    }
    writer.finish().unwrap().0
}
