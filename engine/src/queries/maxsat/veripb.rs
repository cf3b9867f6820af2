//! The lines of a VeriPB 3 proof (Gocht and Nordström, AAAI 2021), and the solver's own steps among them.
//!
//! VeriPB numbers its constraints as they come, so each line that derives one gives that number.

use std::collections::VecDeque;

use certsat_proof_format::{ClauseId, Hint, Lines, Lit, Step};

use crate::session::Piece;

pub(super) type ConstraintId = u64;

/// What VeriPB calls a variable of the engine.
#[derive(Clone, Copy)]
pub(super) enum Name {
    /// The file's variable of this number.
    User(u32),
    /// It is true where the soft clause at this position of the file is paid for. VeriPB has its negation.
    Relaxing(usize),
    Own,
}

#[derive(Clone, Copy)]
struct Counterpart {
    id: ConstraintId,
    /// The solver may forget a clause that it was given, but the bound may still need it.
    is_kept: bool,
}

#[derive(Default)]
pub(super) struct VeriPb {
    pub lines: Lines,
    /// By the engine's variable.
    names: Vec<Name>,
    latest: ConstraintId,
    /// The constraints behind the clauses that the engine has been given, and has yet to number.
    given: VecDeque<ConstraintId>,
    /// By the solver's id, less one.
    counterparts: Vec<Counterpart>,
}

impl VeriPb {
    pub fn start(&mut self, constraints: ConstraintId) {
        self.lines.word("pseudo-Boolean proof version 3.0").end();
        self.lines.word("f").number(constraints);
        self.end_statement();
        self.latest = constraints;
    }

    pub fn name(&mut self, variable: Lit, name: Name) {
        let index = variable.variable() as usize;
        self.names.resize(self.names.len().max(index + 1), Name::Own);
        self.names[index] = name;
    }

    /// Says which constraint the engine's next clause is.
    pub fn give(&mut self, id: ConstraintId) {
        self.given.push_back(id);
    }

    /// The constraint of a clause of the solver's, which is never deleted from now on.
    pub fn keep(&mut self, clause: ClauseId) -> ConstraintId {
        let counterpart = &mut self.counterparts[clause.0 as usize - 1];
        counterpart.is_kept = true;
        counterpart.id
    }

    pub fn take(&mut self, piece: &Piece) {
        match piece {
            Piece::Inputs(_, clauses) => {
                let given = self.given.drain(..clauses.clause_count());
                self.counterparts.extend(given.map(|id| Counterpart { id, is_kept: true }));
            }
            Piece::Steps(batch) => {
                let mut deleted = Vec::new();
                for step in batch.steps() {
                    match step {
                        Step::Add { literals, hints, .. } => {
                            self.delete(&mut deleted);
                            let id = self.lemma(literals, hints);
                            self.counterparts.push(Counterpart { id, is_kept: false });
                        }
                        Step::Delete { id, .. } => {
                            let Counterpart { id, is_kept } = self.counterparts[id.0 as usize - 1];
                            deleted.extend((!is_kept).then_some(id));
                        }
                    }
                }
                self.delete(&mut deleted);
            }
        }
    }

    /// The pivot of a RAT step is the solver's own, so making it true leaves the cost as it is.
    fn lemma(&mut self, literals: &[Lit], hints: &[Hint]) -> ConstraintId {
        if let [pivot, ..] = *literals
            && (hints.is_empty() || hints.iter().any(|hint| hint.is_candidate()))
        {
            return self.redundant((1, pivot), literals[1..].iter().copied(), 1);
        }
        self.open_rup(literals);
        for hint in hints {
            self.lines.number(self.counterparts[hint.clause().0 as usize - 1].id);
        }
        self.end_constraint()
    }

    fn delete(&mut self, ids: &mut Vec<ConstraintId>) {
        if !ids.is_empty() {
            self.lines.word("del id");
            for id in ids.drain(..) {
                self.lines.number(id);
            }
            self.end_statement();
        }
    }

    /// Derives a clause that `reason` propagates to.
    pub fn implied(&mut self, clause: &[Lit], reason: ConstraintId) -> ConstraintId {
        self.open_rup(clause);
        self.lines.number(reason);
        self.end_constraint()
    }

    fn open_rup(&mut self, clause: &[Lit]) {
        self.lines.word("rup");
        for &literal in clause {
            self.lines.word("1");
            self.literal(literal);
        }
        self.lines.word(">= 1 : ~");
    }

    /// Adds that `coefficient` times `pivot`, with the `others`, is at least `degree`. The witness makes `pivot` true.
    pub fn redundant(
        &mut self,
        (coefficient, pivot): (usize, Lit),
        others: impl Iterator<Item = Lit>,
        degree: usize,
    ) -> ConstraintId {
        self.lines.word("red").number(coefficient);
        self.literal(pivot);
        for literal in others {
            self.lines.word("1");
            self.literal(literal);
        }
        self.lines.word(">=").number(degree).word(":");
        self.literal(Lit::new(pivot.variable(), false));
        self.lines.word(if pivot.is_negative() { "-> 0" } else { "-> 1" });
        self.end_constraint()
    }

    pub fn literal(&mut self, literal: Lit) {
        let (prefix, number, is_negated) = match self.names.get(literal.variable() as usize) {
            Some(&Name::User(variable)) => ("x", variable as usize, literal.is_negative()),
            Some(&Name::Relaxing(position)) => ("_b", position, !literal.is_negative()),
            _ => ("y", literal.variable() as usize, literal.is_negative()),
        };
        self.lines.prefix(if is_negated { "~" } else { "" }).prefix(prefix).number(number);
    }

    pub fn end_statement(&mut self) {
        self.lines.word(";").end();
    }

    pub fn end_constraint(&mut self) -> ConstraintId {
        self.end_statement();
        self.latest += 1;
        self.latest
    }
}
