//! Equivalent-literal substitution: the literals on a cycle of binary implications are equivalent, and one of them
//! replaces the rest.
//!
//! Proof: a breadth-first tree from the representative r gives (¬r ∨ l) for each member l, from its parent's lemma
//! and one edge; the mirrored cycle gives the converse. A rewritten clause cites these and its old self.
//! Model: the equivalences go on the reconstruction stack.

use certsat_proof_format::ClauseId;

use crate::literal::Lit;
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Table};
use crate::{Solver, Technique};

const ROUNDS: usize = 2;

struct Classes {
    representatives: Table<Lit, Lit>,
    /// For each replaced literal l, the id of (¬r ∨ l).
    implications: Table<Lit, ClauseId>,
}

impl Solver {
    pub(super) fn substitute(&mut self) -> OrRefuted {
        for _ in 0..ROUNDS {
            let representatives = self.find_components();
            if let Some(literal) =
                self.literals().find(|&literal| representatives[literal] == representatives[!literal])
            {
                return self.refute_cycle(literal);
            }
            let is_replaced = |&literal: &Lit| representatives[literal] != literal && !self.flags[literal.var()].frozen;
            if !self.literals().any(|literal| is_replaced(&literal)) {
                break;
            }
            let classes = self.derive_equivalences(representatives);
            self.rewrite_clauses(&classes)?;
            self.retire_equivalences(&classes);
            self.resume_watching()?;
        }
        Ok(())
    }

    /// Maps each literal to the smallest in its strongly connected component, by Tarjan's algorithm without recursion.
    fn find_components(&mut self) -> Table<Lit, Lit> {
        const DONE: u32 = u32::MAX;
        let mut representatives = Table::new(self.variable_count(), Lit::NONE);
        let mut lowest: Table<Lit, u32> = Table::new(self.variable_count(), 0);
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for root in self.literals() {
            let mut entering = (lowest[root] == 0).then_some(root);
            loop {
                if let Some(literal) = entering.take() {
                    open.push(literal);
                    lowest[literal] = open.len() as u32;
                    path.push((literal, open.len(), self.watches.range(!literal)));
                    self.stats.ticks += 1 + self.watches.range(!literal).len() as u64 / 16;
                }
                let Some((literal, depth, edges)) = path.last_mut() else { break };
                let (literal, depth) = (*literal, *depth);
                for watch in edges.map(|position| self.watches[position]).filter(|watch| watch.is_binary()) {
                    if lowest[watch.blocker] == 0 {
                        entering = Some(watch.blocker);
                        break;
                    }
                    lowest[literal] = lowest[literal].min(lowest[watch.blocker]);
                }
                if entering.is_some() {
                    continue;
                }
                path.pop();
                if lowest[literal] as usize == depth {
                    let smallest = open[depth - 1..].iter().copied().fold(literal, Lit::min);
                    open.drain(depth - 1..)
                        .for_each(|member| (representatives[member], lowest[member]) = (smallest, DONE));
                } else if let Some(&(parent, ..)) = path.last() {
                    lowest[parent] = lowest[parent].min(lowest[literal]);
                }
            }
        }
        representatives
    }

    /// `literal` and its negation imply each other, so probing one value and propagating the other both fail.
    fn refute_cycle(&mut self, literal: Lit) -> OrRefuted {
        self.trail.decide(literal);
        let conflict = self.propagate().expect("the literal implies its negation");
        self.learn_failed_probe(conflict).map(drop)
    }

    fn derive_equivalences(&mut self, mut representatives: Table<Lit, Lit>) -> Classes {
        let mut implications = Table::new(self.variable_count(), ClauseId::default());
        let mut is_root: Table<Lit, bool> = Table::new(self.variable_count(), false);
        self.literals().for_each(|literal| is_root[representatives[literal]] |= representatives[literal] != literal);
        let mut tree = Vec::new();
        for root in self.literals().filter(|&literal| is_root[literal]) {
            tree.clear();
            tree.push(root);
            let mut next = 0;
            while let Some(&parent) = tree.get(next) {
                next += 1;
                for edge in self.watches.of(!parent).iter().filter(|watch| watch.is_binary()) {
                    let member = edge.blocker;
                    if member != root && representatives[member] == root && implications[member] == ClauseId::default()
                    {
                        if parent != root {
                            self.proof.cite(implications[parent]);
                        }
                        self.proof.cite(self.arena.id(edge.clause()));
                        implications[member] = self.proof.add(&[!root, member], &self.numbering);
                        tree.push(member);
                    }
                }
            }
        }
        for literal in self.literals().filter(|literal| self.flags[literal.var()].frozen) {
            let root = std::mem::replace(&mut representatives[literal], literal);
            if root != literal {
                self.proof.delete(implications[literal], &[!root, literal], &self.numbering);
            }
        }
        Classes { representatives, implications }
    }

    fn rewrite_clauses(&mut self, classes: &Classes) -> OrRefuted {
        let (mut cursor, mut rewritten) = (ClauseRef::FIRST, Vec::new());
        while let Some(clause) = self.arena.next_live(&mut cursor) {
            let literals = self.arena.literals(clause);
            if literals.iter().all(|&literal| classes.representatives[literal] == literal) {
                continue;
            }
            rewritten.clear();
            let mut is_tautology = false;
            for image in literals.iter().map(|&literal| classes.representatives[literal]) {
                is_tautology |= self.marked[!image];
                if !std::mem::replace(&mut self.marked[image], true) {
                    rewritten.push(image);
                }
            }
            rewritten.iter().for_each(|&literal| self.marked[literal] = false);
            if is_tautology {
                self.retire(clause);
                continue;
            }
            for &literal in literals.iter().filter(|&&literal| classes.representatives[literal] != literal) {
                self.proof.cite(classes.implications[!literal]);
            }
            self.proof.cite(self.arena.id(clause));
            self.rewrite(clause, &rewritten)?;
        }
        self.remove_duplicates();
        Ok(())
    }

    /// Merging the outputs of equal gates leaves every clause of those gates twice.
    fn remove_duplicates(&mut self) {
        let fingerprint = |clause| super::unordered_hash(self.arena.literals(clause).iter().map(|literal| literal.0));
        let mut keyed: Vec<(u32, ClauseRef)> =
            self.arena.irredundant().map(|clause| (fingerprint(clause), clause)).collect();
        keyed.sort_unstable();
        for group in keyed.chunk_by(|left, right| left.0 == right.0).filter(|group| group.len() > 1) {
            let original = group[0].1;
            self.set_marks(original, true);
            for &(_, other) in &group[1..] {
                let literals = self.arena.literals(other);
                if literals.len() == self.arena.len(original) && literals.iter().all(|&literal| self.marked[literal]) {
                    self.retire(other);
                }
            }
            self.set_marks(original, false);
        }
    }

    fn retire_equivalences(&mut self, classes: &Classes) {
        for var in self.variables().filter(|var| classes.representatives[var.positive()] != var.positive()) {
            for member in var.literals() {
                self.retire_lemma_to_stack(
                    classes.implications[member],
                    member,
                    &[!classes.representatives[member], member],
                );
            }
            self.remove_variable(var);
            self.stats.credit(Technique::Substitute, 1);
        }
    }
}
