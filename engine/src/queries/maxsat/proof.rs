//! Why the lower bound holds, in cutting planes (Berg, Bogaerts, Nordström, Oertel and Vandesande, CADE 2023).
//!
//! Each core has one constraint: its true literals number at least one more than its totalizer's true outputs so far.
//! Multiplied by the cores' weights, these add up to the bound, since an output is never charged more than its core was.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use certsat_proof_format::{ClauseId, Lit, Model, ScaledFormula, WeightedFormula};
use rustc_hash::FxHashMap;

use super::veripb::{ConstraintId, Name, VeriPb};
use crate::Solver;
use crate::control::lock;
use crate::dense::Tap;
use crate::encode::{Counter, Totalizers};

/// Each call must come with the clauses that the engine gets for it, and in their order.
pub(super) struct Proof<'a> {
    file: &'a ScaledFormula,
    out: &'a mut dyn Write,
    /// The solver writes its steps here too, in the middle of a search.
    text: Arc<Mutex<VeriPb>>,
    hard: Vec<ConstraintId>,
    /// It means nothing for a clause of less than two literals, which goes straight into the objective.
    soft: Vec<ConstraintId>,
    /// For each output: that it is true only if enough inputs are.
    converses: FxHashMap<Lit, ConstraintId>,
    /// The constraint of each core so far, with its weight.
    cores: Vec<(ConstraintId, u128)>,
    refutation: ConstraintId,
}

/// Where the soft clause `index` is among all clauses, from 1.
fn position(formula: &WeightedFormula, index: usize) -> usize {
    formula.hard_before()[index] + index + 1
}

impl<'a> Proof<'a> {
    pub fn new(file: &'a ScaledFormula, out: &'a mut dyn Write) -> Proof<'a> {
        let (mut hard, mut soft, mut latest) = (Vec::new(), Vec::new(), 0);
        let mut number_hard = |count: usize, latest: &mut ConstraintId| {
            while hard.len() < count {
                *latest += 1;
                hard.push(*latest);
            }
        };
        for ((clause, _), &hard_before) in file.formula.soft().zip(file.formula.hard_before()) {
            number_hard(hard_before, &mut latest);
            latest += u64::from(clause.len() > 1);
            soft.push(latest);
        }
        number_hard(file.formula.hard().clause_count(), &mut latest);
        let mut text = VeriPb::default();
        text.start(latest);
        let text = Arc::new(Mutex::new(text));
        Proof { file, out, text, hard, soft, converses: FxHashMap::default(), cores: Vec::new(), refutation: 0 }
    }

    pub fn tap(&self) -> Tap {
        let text = Arc::clone(&self.text);
        Box::new(move |piece| lock(&text).take(piece))
    }

    /// `solver` has the hard clauses, and knows all of the file's variables.
    pub fn add_hard_clauses(&mut self, solver: &Solver) {
        let mut text = lock(&self.text);
        for (inner, outer) in solver.names.pairs() {
            text.name(inner, Name::User(outer.variable()));
        }
        for &id in &self.hard {
            text.give(id);
        }
    }

    pub fn add_soft_clause(&mut self, index: usize, relaxing: Lit) {
        let mut text = lock(&self.text);
        text.name(relaxing, Name::Relaxing(position(&self.file.formula, index)));
        text.give(self.soft[index]);
    }

    pub fn note_refutation(&mut self, lemma: ClauseId) {
        self.refutation = lock(&self.text).keep(lemma);
    }

    /// `core` is the clause of the latest refutation.
    pub fn add_core(&mut self, core: &[Lit], weight: u128) {
        let mut text = lock(&self.text);
        let id = text.implied(core, self.refutation);
        text.give(id);
        self.cores.push((id, weight));
    }

    /// All but one of `clique` are true, by induction on its size. `edge` gives the hard clause of two members.
    pub fn add_clique(&mut self, clique: &[Lit], edge: impl Fn(Lit, Lit) -> usize, all_true: Lit, weight: u128) {
        let definition = self.define(all_true, clique, clique.len());
        let mut text = lock(&self.text);
        text.give(definition);
        text.lines.word("pol").number(self.hard[edge(clique[0], clique[1])]);
        for size in 2..clique.len() {
            text.lines.number(size - 1).word("*");
            for &member in &clique[..size] {
                text.lines.number(self.hard[edge(member, clique[size])]).word("+");
            }
            text.lines.number(size).word("d");
        }
        self.cores.push((text.end_constraint(), weight));
        drop(text);
        self.count_output(self.cores.len() - 1, all_true, clique.len());
    }

    /// Defines `output` as true if and only if `total` or more of `inputs` are, and gives the first direction.
    fn define(&mut self, output: Lit, inputs: &[Lit], total: usize) -> ConstraintId {
        let (mut text, slack) = (lock(&self.text), inputs.len() - total + 1);
        let definition = text.redundant((slack, output), inputs.iter().map(|&input| !input), slack);
        self.converses.insert(output, text.redundant((total, !output), inputs.iter().copied(), total));
        definition
    }

    /// Derives the clauses of the newest output of `counter`. In each, the halves' inputs cancel those of the whole.
    pub fn add_output(&mut self, totalizers: &Totalizers, counter: Counter) {
        let total = totalizers.outputs(counter).len();
        let definition = self.define(totalizers.outputs(counter)[total - 1], &totalizers.inputs(counter), total);
        let mut text = lock(&self.text);
        for split in totalizers.splits(counter, total) {
            text.lines.word("pol").number(definition);
            for (half, count) in split {
                if count == 0 {
                    for input in totalizers.inputs(half) {
                        text.literal(input);
                        text.lines.word("+");
                    }
                } else if half.inputs > 1 {
                    text.lines.number(self.converses[&totalizers.outputs(half)[count - 1]]).word("+");
                }
            }
            text.lines.word("s");
            let id = text.end_constraint();
            text.give(id);
        }
    }

    /// Takes the output for `total` true literals into the constraint of a core, which is for one fewer so far.
    pub fn count_output(&mut self, core: usize, output: Lit, total: usize) {
        let mut text = lock(&self.text);
        text.lines.word("pol").number(self.cores[core].0).number(total - 1).word("*");
        text.lines.number(self.converses[&output]).word("+").number(total).word("d");
        self.cores[core].0 = text.end_constraint();
    }

    /// Shows that each of `literals` is false in a model that costs less than `best`.
    pub fn harden(&mut self, literals: &[Lit], best: u128) {
        let mut text = lock(&self.text);
        text.lines.word("obji").word(&self.file.cost(best));
        let terms = [&self.cores[..], &[(text.end_constraint(), 1)]].concat();
        let room = sum(&mut text, &terms);
        for &literal in literals {
            let id = text.implied(&[!literal], room);
            text.give(id);
        }
    }

    pub fn write_if_full(&mut self) -> io::Result<()> {
        lock(&self.text).lines.write_if_full(self.out)
    }

    /// Without a `lower_bound`, the latest refutation was of the hard clauses.
    pub fn conclude(self, lower_bound: Option<u128>, best: Option<(u128, &Model)>) -> io::Result<()> {
        let mut text = lock(&self.text);
        let id = if lower_bound.is_some() { sum(&mut text, &self.cores) } else { self.refutation };
        let value = |cost: Option<u128>| cost.map_or("INF".to_owned(), |cost| self.file.cost(cost));
        text.lines.word("output NONE");
        text.end_statement();
        text.lines.word("conclusion BOUNDS").word(&value(lower_bound)).word(":").number(id);
        text.lines.word(&value(best.map(|(cost, _)| cost)));
        if let Some((_, model)) = best {
            text.lines.word(":");
            for literal in model.literals() {
                text.lines.prefix(if literal.is_negative() { "~x" } else { "x" }).number(literal.variable());
            }
            for (index, (clause, _)) in self.file.formula.soft().enumerate().filter(|(_, soft)| soft.0.len() > 1) {
                let holds = clause.iter().any(|&literal| model.contains(literal));
                text.lines.prefix(if holds { "_b" } else { "~_b" }).number(position(&self.file.formula, index));
            }
        }
        text.end_statement();
        text.lines.word("end pseudo-Boolean proof");
        text.end_statement();
        text.lines.write(self.out)
    }
}

fn sum(text: &mut VeriPb, terms: &[(ConstraintId, u128)]) -> ConstraintId {
    if terms.is_empty() {
        text.lines.word("rup >= 0");
    } else {
        text.lines.word("pol");
        add_in_halves(text, terms);
    }
    text.end_constraint()
}

/// Adding the terms one by one would take a checker quadratic time.
fn add_in_halves(text: &mut VeriPb, terms: &[(ConstraintId, u128)]) {
    if let [(id, weight)] = *terms {
        text.lines.number(id).number(weight).word("*");
    } else {
        add_in_halves(text, &terms[..terms.len() / 2]);
        add_in_halves(text, &terms[terms.len() / 2..]);
        text.lines.word("+");
    }
}
