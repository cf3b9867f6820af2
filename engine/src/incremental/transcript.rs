//! One LIDRUP proof for all that a solver is asked (Fazekas, Pollitt, Fleury and Biere, MBMV 2024).
//!
//! The user's variables keep their numbers, and an encoding's helpers get those after the largest so far. If the user
//! comes to one of these later, that variable gets a new number too, and a comment says which. So does a
//! variable that is too large for the checker.

use std::io::{self, Write};

use certsat_checker::kernel::FIRST_RESERVED;
use certsat_proof_format::{ClauseId, Formula, Lines, Lit, Step};
use certsat_solver::Answer;
use rustc_hash::FxHashSet;

use super::names::Names;
use crate::dense::Engine;
use crate::error::SolverError;
use crate::session::Piece;

/// This leaves as many numbers for helpers as for the user.
const FIRST_RENAMED: u32 = FIRST_RESERVED / 2;

pub(super) struct Transcript {
    out: Box<dyn Write + Send>,
    lines: Lines,
    /// By the engine's variable, less one.
    numbers: Vec<u32>,
    /// The numbers that stand for another variable than the user's of that number.
    borrowed: FxHashSet<u32>,
    largest: u32,
    /// After a failed write, nothing more is written.
    failure: Option<io::Error>,
}

impl Transcript {
    pub fn new(out: Box<dyn Write + Send>) -> Transcript {
        let mut lines = Lines::default();
        lines.word("p lidrup").end();
        Transcript { out, lines, numbers: Vec::new(), borrowed: FxHashSet::default(), largest: 0, failure: None }
    }

    /// Numbers the variables that are new among the engine's first `variables`.
    pub fn catch_up(&mut self, names: &Names, variables: u32) -> Result<(), SolverError> {
        let new = self.numbers.len() as u32 + 1..=variables;
        let own = |inner| names.owner(Lit::new(inner, false)).map(Lit::variable);
        let numbers = new.clone().filter_map(own).chain([names.largest]);
        self.largest = numbers.filter(|&number| number < FIRST_RENAMED).fold(self.largest, u32::max);
        for own in new.map(own) {
            if let Some(number) = own.filter(|number| *number < FIRST_RENAMED && !self.borrowed.contains(number)) {
                self.numbers.push(number);
                continue;
            } else if self.largest + 1 == FIRST_RESERVED {
                return Err(SolverError::TooManyVariables);
            }
            self.largest += 1;
            self.borrowed.insert(self.largest);
            self.numbers.push(self.largest);
            if let Some(own) = own {
                self.lines.word("c variable").number(own).word("is written as").number(self.largest).end();
            }
        }
        Ok(())
    }

    fn literals(&mut self, literals: impl IntoIterator<Item = Lit>) -> &mut Lines {
        let renamed = |literal: Lit| Lit::new(self.numbers[literal.variable() as usize - 1], literal.is_negative());
        self.lines.literals(literals.into_iter().map(renamed))
    }

    pub fn take(&mut self, piece: &Piece) {
        match piece {
            Piece::Inputs(first, clauses) => self.add_inputs(*first, clauses),
            Piece::Steps(batch) => {
                let mut steps = batch.steps().peekable();
                while let Some(step) = steps.next() {
                    match step {
                        Step::Add { id, literals, hints } => {
                            self.lines.word("l").number(id.0);
                            self.literals(literals.iter().copied())
                                .list(hints.iter().map(|hint| hint.clause().0))
                                .end();
                        }
                        Step::Delete { id, .. } => {
                            self.lines.word("d").number(id.0);
                            while let Some(Step::Delete { id, .. }) =
                                steps.next_if(|next| matches!(next, Step::Delete { .. }))
                            {
                                self.lines.number(id.0);
                            }
                            self.lines.word("0").end();
                        }
                    }
                }
                self.write(Lines::write_if_full);
            }
        }
    }

    fn add_inputs(&mut self, first: ClauseId, clauses: &Formula) {
        for (id, clause) in (first.0..).zip(clauses.clauses()) {
            self.lines.word("i").number(id);
            self.literals(clause.iter().copied()).end();
            self.write(Lines::write_if_full);
        }
    }

    pub fn add_query(&mut self, assumptions: &[Lit]) {
        self.lines.word("q");
        self.literals(assumptions.iter().copied()).end();
    }

    pub fn add_answer(&mut self, engine: &Engine) {
        match &engine.latest {
            Answer::Satisfiable(_) => {
                self.lines.word("s SATISFIABLE\nm");
                let positive = (1..=self.numbers.len() as u32).map(|variable| Lit::new(variable, false));
                self.literals(positive.map(|literal| if engine.holds(literal) { literal } else { !literal }))
            }
            Answer::Unsatisfiable(refutation) => {
                self.lines.word("s UNSATISFIABLE\nu");
                self.literals(refutation.failed_assumptions.iter().copied()).list(refutation.lemma.map(|id| id.0))
            }
            Answer::Unknown => self.lines.word("s UNKNOWN"),
        }
        .end();
    }

    fn write(&mut self, write: impl FnOnce(&mut Lines, &mut dyn Write) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure = write(&mut self.lines, &mut self.out).err();
        } else {
            self.lines = Lines::default();
        }
    }

    /// Brings the file up to date, or says again why it is not.
    pub fn flush(&mut self) -> Result<(), SolverError> {
        self.write(|lines, out| lines.write(out).and_then(|()| out.flush()));
        self.failure.as_ref().map_or(Ok(()), |error| Err(io::Error::new(error.kind(), error.to_string()).into()))
    }
}
