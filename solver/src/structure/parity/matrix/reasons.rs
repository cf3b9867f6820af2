//! Writing the second solver's record into the proof. A reason is a sum of the matrix's first rows, namely of those whose
//! pivots it has. Each of those pivots equals a term over the other columns. So once these terms are added up, the reason
//! follows by propagation.

use std::collections::{BTreeMap, BTreeSet};

use certsat_proof_format::ClauseId;

use super::super::gauss::Node;
use super::super::terms::{Proved, Term, Terms, ZERO};
use super::plan::Plan;
use crate::database::Database;
use crate::literal::ExternalLit;
use crate::meter::Meter;
use crate::proof::RecordWriter;

const TICKS_PER_LEMMA: u64 = 8;

pub(crate) struct ReasonProver<'a> {
    plan: &'a Plan,
    names: Vec<ExternalLit>,
    terms: Terms<'a>,
    /// For each row, this has the term that its pivot equals, or is the negation of. It is empty until it is needed.
    rows: Vec<(Term, Proved)>,
    /// Past this many equations, those for earlier reasons are deleted.
    most_equations: usize,
    premises: Vec<Proved>,
}

impl<'a> ReasonProver<'a> {
    pub fn new(plan: &'a Plan, db: &'a mut Database, most_equations: usize) -> ReasonProver<'a> {
        let names = Vec::from_iter(plan.variables.iter().map(|var| db.numbering.external(var.positive())));
        let terms = Terms::new(db, names.iter().copied());
        ReasonProver { plan, names, terms, rows: Vec::new(), most_equations, premises: Vec::new() }
    }

    pub fn writer<'b>(&'b mut self, meter: &'b mut Meter) -> impl RecordWriter + use<'a, 'b> {
        Writer { prover: self, meter }
    }

    /// Deletes all that it has written for the sake of reasons.
    pub fn clear(self) {
        self.terms.forget_all();
    }

    fn prove_rows(&mut self) {
        let Plan { system, rows, places, .. } = self.plan;
        let (mut needed, mut pending) = (BTreeSet::new(), Vec::from_iter(rows.iter().map(|row| row.2)));
        while let Some(node) = pending.pop() {
            if needed.insert(node) {
                pending.extend(system.summands(node).into_iter().flatten());
            }
        }
        // A sum comes after its summands.
        let mut sums = BTreeMap::<Node, (Term, bool, Proved)>::new();
        for node in needed {
            let sum = match system.summands(node).map(|summands| summands.map(|node| sums[&node])) {
                Some([(first, is_first_odd, of_first), (second, is_second_odd, of_second)]) => {
                    let ((term, of_sum), is_odd) = (self.terms.sum(first, second), is_first_odd != is_second_odd);
                    (term, is_odd, self.terms.derive([term, ZERO, ZERO], is_odd, &[of_first, of_second, of_sum], &[]))
                }
                None => self.prove_constraint(node),
            };
            sums.insert(node, sum);
        }
        for (pivot, _, node) in rows {
            let ((whole, is_odd, of_whole), pivot) = (sums[node], Terms::variable(places[*pivot]));
            let (rest, of_rest) = self.terms.sum(whole, pivot);
            self.rows.push((rest, self.terms.derive([pivot, rest, ZERO], is_odd, &[of_whole, of_rest], &[])));
        }
        self.terms.are_passing = true;
    }

    fn prove_constraint(&mut self, index: usize) -> (Term, bool, Proved) {
        let constraint = &self.plan.constraints[index];
        let leaf = |var| Terms::variable(self.plan.places[var]);
        let term = constraint.equation.variables.iter().fold(ZERO, |sum, &var| self.terms.sum(sum, leaf(var)).0);
        let clauses = &self.terms.db.clauses;
        let values =
            |clause| clauses.literals(clause).iter().map(|literal| (leaf(literal.var()), literal.is_negative()));
        let given =
            Vec::from_iter(constraint.clauses.iter().map(|&clause| (clauses.id(clause), values(clause).collect())));
        self.premises.clear();
        self.terms.definitions_of(term, &mut self.premises);
        let is_odd = constraint.equation.is_odd;
        (term, is_odd, self.terms.derive([term, ZERO, ZERO], is_odd, &self.premises, &given))
    }

    fn prove_reason(&mut self, literals: &[ExternalLit]) -> ClauseId {
        if self.rows.is_empty() {
            self.prove_rows();
        } else if self.terms.passing_count() > self.most_equations {
            self.terms.forget_passing();
        }
        let place = |literal: &ExternalLit| literal.variable() as usize - 1;
        let first_pivot = self.plan.columns - self.rows.len();
        let mut rows = Vec::from_iter(literals.iter().filter_map(|literal| place(literal).checked_sub(first_pivot)));
        rows.sort_unstable();
        self.premises.clear();
        let sum = self.add_up(&rows);
        self.terms.definitions_of(sum, &mut self.premises);
        let values = literals.iter().map(|literal| (Terms::variable(place(literal)), literal.is_negative()));
        self.terms.forbid(values, &self.premises, &[])
    }

    /// The rows are halved by their numbers, so that the same partial sums recur.
    fn add_up(&mut self, rows: &[usize]) -> Term {
        let (term, proved) = match *rows {
            [first, .., last] => {
                let bit = (first ^ last).ilog2();
                let (low, high) = rows.split_at(rows.partition_point(|row| row >> bit & 1 == 0));
                let (low, high) = (self.add_up(low), self.add_up(high));
                self.terms.sum(low, high)
            }
            _ => self.rows[rows[0]],
        };
        self.premises.push(proved);
        term
    }
}

struct Writer<'a, 'b> {
    prover: &'b mut ReasonProver<'a>,
    meter: &'b mut Meter,
}

fn named(names: &[ExternalLit], literals: &[ExternalLit]) -> impl Iterator<Item = ExternalLit> {
    literals
        .iter()
        .map(|literal| ExternalLit::new(names[literal.variable() as usize - 1].variable(), literal.is_negative()))
}

impl RecordWriter for Writer<'_, '_> {
    fn prove_input(&mut self, literals: &[ExternalLit]) -> ClauseId {
        let before = self.prover.terms.db.proof.lemma_count;
        let id = self.prover.prove_reason(literals);
        self.meter.tick(TICKS_PER_LEMMA * (self.prover.terms.db.proof.lemma_count - before));
        id
    }

    fn add_lemma(&mut self, literals: &[ExternalLit], premises: &[ClauseId]) -> ClauseId {
        self.meter.tick(premises.len() as u64);
        let proof = &mut self.prover.terms.db.proof;
        let mut hints = proof.hints();
        hints.extend(premises.iter().copied());
        proof.add(named(&self.prover.names, literals), hints)
    }

    fn delete(&mut self, id: ClauseId, literals: &[ExternalLit]) {
        self.prover.terms.db.proof.delete(id, named(&self.prover.names, literals));
    }

    fn should_stop(&mut self) -> bool {
        self.meter.should_stop()
            || self.prover.terms.db.numbering.spare_variables() < crate::structure::NEEDED_VARIABLES
    }
}
