//! Writing the compiler's nodes and lemmas as they come. The converse is left out, since checkers find it from the graph.

use std::io::{self, Write};

use certsat_logic::compile::{Circuit, Gate};
use certsat_proof_format::{ClauseId, Formula, Lines, Lit, Step, StepBatch, is_tautology};

pub(crate) struct CpogWriter<'a> {
    out: &'a mut (dyn Write + Send),
    lines: Lines,
    failure: Option<io::Error>,
    /// The formula's variables, and the latest of all.
    variables: u32,
    latest_variable: u32,
    next_id: u64,
    /// By the id that the steps cite, less one: the clause to cite, and a Skolem node's unit to cite before it, or 0.
    given: Vec<[u64; 2]>,
    /// The steps' first lemma, and the ids of all from there on.
    first_lemma: Option<ClauseId>,
    lemmas: Vec<u64>,
    /// By node: its literal, and its first clause.
    nodes: Vec<(Lit, u64)>,
}

impl<'a> CpogWriter<'a> {
    pub fn new(formula: &Formula, out: &'a mut (dyn Write + Send)) -> CpogWriter<'a> {
        let mut writer = CpogWriter {
            out,
            lines: Lines::default(),
            failure: None,
            variables: formula.variable_count(),
            latest_variable: formula.variable_count(),
            next_id: formula.clause_count() as u64 + 1,
            given: Vec::with_capacity(formula.clause_count()),
            first_lemma: None,
            lemmas: Vec::new(),
            nodes: Vec::new(),
        };
        let mut distinct = Vec::new();
        for (id, clause) in (1..).zip(formula.clauses()) {
            clause.clone_into(&mut distinct);
            distinct.sort_unstable();
            distinct.dedup();
            // cake_scpog takes a repeated literal for two, so it would never find such a clause unit.
            let needs_copy = distinct.len() < clause.len() && !is_tautology(clause);
            let cited = if needs_copy { writer.add_lemma(&distinct, [id]) } else { id };
            writer.given.push([cited, 0]);
        }
        writer
    }

    fn add_lemma(&mut self, literals: &[Lit], hints: impl IntoIterator<Item = u64>) -> u64 {
        let id = self.open("a", 1);
        self.lines.literals(literals.iter().copied()).list(hints).end();
        id
    }

    /// Starts a line that takes this many ids, and gives the first.
    fn open(&mut self, kind: &str, ids: usize) -> u64 {
        self.lines.number(self.next_id).word(kind);
        self.next_id += ids as u64;
        self.next_id - ids as u64
    }

    fn open_node(&mut self, kind: &str, ids: usize) -> (Lit, u64) {
        let id = self.open(kind, ids);
        self.latest_variable += 1;
        self.lines.number(self.latest_variable);
        (Lit::new(self.latest_variable, false), id)
    }

    fn cited(&self, id: ClauseId) -> [u64; 2] {
        match self.first_lemma.filter(|&first| id >= first) {
            Some(first) => [self.lemmas[(id.0 - first.0) as usize], 0],
            None => self.given[id.0 as usize - 1],
        }
    }

    /// Passes from the solver's steps to the compiler's, for which these lemmas of the solver are the formula's next clauses.
    pub fn adopt(&mut self, lemmas: &[ClauseId]) {
        let adopted = Vec::from_iter(lemmas.iter().map(|&lemma| self.cited(lemma)));
        self.given.extend(adopted);
        self.first_lemma = None;
        self.lemmas.clear();
    }

    /// Writes the nodes that are new, with their hidden leaves in a Skolem node each.
    pub fn add_nodes(&mut self, circuit: &Circuit) {
        for node in self.nodes.len() as u32..circuit.node_count() as u32 {
            let written = match circuit.gate(node) {
                Gate::Literal(literal) => (literal, 0),
                Gate::And(parts) => self.add_product(circuit, parts),
                Gate::Or(cases) => {
                    let [first, second] = [0, 1].map(|case| self.nodes[cases[case] as usize]);
                    let sum = self.open_node("s", 3);
                    // The first part of each case is its side of the decision.
                    self.lines.number(first.0.to_dimacs()).number(second.0.to_dimacs());
                    self.lines.list([first.1 + 1, second.1 + 1]).end();
                    self.given.extend([[sum.1 + 1, 0], [sum.1 + 2, 0]]);
                    sum
                }
            };
            self.nodes.push(written);
        }
    }

    fn add_product(&mut self, circuit: &Circuit, parts: &[u32]) -> (Lit, u64) {
        let hidden = parts.iter().filter(|&&part| circuit.is_hidden(part));
        let hidden_count = hidden.clone().count();
        let skolem = (hidden_count > 0).then(|| {
            let skolem = self.open_node("t", hidden_count + 1);
            self.lines.literals(hidden.map(|&part| self.nodes[part as usize].0)).end();
            skolem
        });
        let product = self.open_node("p", parts.len() - hidden_count + usize::from(skolem.is_some()) + 1);
        let shown = parts.iter().filter(|&&part| !circuit.is_hidden(part)).map(|&part| self.nodes[part as usize].0);
        self.lines.literals(shown.chain(skolem.map(|(literal, _)| literal))).end();
        self.given.push([product.1, skolem.map_or(0, |(_, unit)| unit)]);
        product
    }

    /// Nothing is deleted: a checker has to keep the graph anyway, which is about as large.
    pub fn add_steps(&mut self, steps: &StepBatch) {
        for step in steps.steps() {
            let Step::Add { id, literals, hints } = step else { continue };
            self.first_lemma.get_or_insert(id);
            let written = self.open("a", 1);
            let renamed = |&literal: &Lit| match literal.variable().checked_sub(self.variables + 1) {
                Some(node) => self.nodes[node as usize].0,
                None => literal,
            };
            self.lines.literals(literals.iter().map(renamed));
            for hint in hints {
                let [clause, unit] = self.cited(hint.clause());
                if unit > 0 {
                    self.lines.number(unit);
                }
                self.lines.number(clause);
            }
            self.lines.word("0").end();
            self.lemmas.push(written);
        }
        let out: &mut dyn Write = if self.failure.is_none() { self.out } else { &mut io::sink() };
        if let Err(error) = self.lines.write_if_full(out) {
            self.failure = Some(error);
        }
    }

    /// `lemma` is the unit of the latest node if the formula has a model, and otherwise the empty clause. It is stated
    /// once more, since cpog-check looks for it after the root's name.
    pub fn finish(mut self, has_model: bool, lemma: ClauseId) -> io::Result<()> {
        let root = self.nodes.last().filter(|_| has_model).map(|&(literal, _)| literal);
        self.lines.word("r").number(root.map_or(0, Lit::to_dimacs)).end();
        self.add_lemma(root.as_slice(), [self.cited(lemma)[0]]);
        self.failure.map_or_else(|| self.lines.write(self.out), Err)
    }
}
