//! The lines of iCNF that are no plain clauses. With `p inccnf`, a query opens with `a`. With `p icnf`, the log of a
//! session (Fazekas, Pollitt, Fleury and Biere, LPAR 2024), every line has a letter, and answers may follow the queries.

use super::file::{LoggedAnswer, Query};
use crate::read::Parsed;
use crate::read::text::{TextCursor, Token, unexpected};
use crate::{Formula, Lit};

#[derive(Default)]
pub(super) struct Log {
    pub queries: Vec<Query>,
    pub answers: Vec<LoggedAnswer>,
}

impl Log {
    /// Reads the rest of a line that opens with `letter`.
    pub fn read_line(&mut self, letter: u8, cursor: &mut TextCursor<'_>, formula: &mut Formula) -> Parsed<()> {
        if letter == b's' {
            return self.read_status(cursor, formula.clause_count());
        }
        let literals = read_list(cursor, if matches!(letter, b'a' | b'q') { "a query" } else { "a line" })?;
        let is_answered = self.answers.len() == self.queries.len();
        match (letter, self.answers.last_mut().filter(|answer| is_answered && answer.detail.is_none())) {
            (b'i', _) => formula.add_clause(&literals),
            (b'a' | b'q', _) => {
                formula.declare_variables(literals.iter().map(|literal| literal.variable()).max().unwrap_or(0));
                self.queries.push(Query { clauses: formula.clause_count(), assumptions: literals });
            }
            (_, Some(answer)) if answer.has_model == Some(matches!(letter, b'm' | b'v')) => {
                answer.detail = Some((letter, literals));
            }
            _ => return Err(cursor.fault(format!("this `{}` line follows no status that fits it", char::from(letter)))),
        }
        Ok(())
    }

    /// A propagator may add clauses in the middle of a query, and the answer is about those too.
    fn read_status(&mut self, cursor: &mut TextCursor<'_>, clauses: usize) -> Parsed<()> {
        let has_model = cursor.status()?;
        if self.answers.len() + 1 != self.queries.len() {
            return Err(cursor.fault("each query must have one status, unless none has any"));
        }
        self.queries[self.answers.len()].clauses = clauses;
        self.answers.push(LoggedAnswer { line: cursor.line(), has_model, detail: None });
        Ok(())
    }
}

fn read_list(cursor: &mut TextCursor<'_>, what: &str) -> Parsed<Vec<Lit>> {
    let mut literals = Vec::new();
    loop {
        match cursor.content()? {
            Token::Number { negative, magnitude } => literals.push(cursor.literal(negative, magnitude)?),
            Token::Zero => return Ok(literals),
            Token::Word(word) => return Err(cursor.fault(unexpected(word, "a literal"))),
            _ => return Err(cursor.fault(format!("the file stops inside {what}\nit may have been cut short"))),
        }
    }
}
