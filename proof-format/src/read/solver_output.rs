//! A solver's answer: a log with `s` and `v` lines, or a MiniSat result file.

use super::Parsed;
use super::text::{TextCursor, Token, number, unexpected};
use crate::{Input, Lit, Model, Place, ReadError};

/// What a solver says about a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// It is satisfiable; with the model, if one was printed.
    Satisfiable(Option<Model>),
    /// It is unsatisfiable.
    Unsatisfiable,
    /// The solver gave up.
    Unknown,
}

/// Reads a solver's output; none if it holds no answer. Lines that are neither status nor model are passed over.
pub fn read_solver_output(mut input: Input) -> Result<Option<Claim>, ReadError> {
    let mut log = Log::default();
    while input.text_record(|cursor| log.read_line(cursor))? {}
    input.skip_rest()?;
    match log.model_line {
        None => Ok(log.status),
        Some(line) if !log.model_closed => {
            Err(input.malformed(Place::Line(line), "the model does not end in 0\nit may have been cut short"))
        }
        Some(_) if matches!(log.status, None | Some(Claim::Satisfiable(_))) => {
            Ok(Some(Claim::Satisfiable(Some(log.literals.into_iter().collect()))))
        }
        Some(line) => Err(input.malformed(Place::Line(line), "a model is given, but the status is not SATISFIABLE")),
    }
}

#[derive(Default)]
struct Log {
    status: Option<Claim>,
    /// MiniSat lists the literals without a `v`.
    bare_literals: bool,
    literals: Vec<Lit>,
    /// The latest line that holds part of the model.
    model_line: Option<u64>,
    model_closed: bool,
}

impl Log {
    /// Returns whether more may follow.
    fn read_line(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<bool> {
        match cursor.token()? {
            Token::End => return Ok(false),
            Token::Comment => {}
            Token::Word(b"v" | b"V") => self.add_values(None, cursor)?,
            Token::Word(b"s" | b"S") => {
                let words = cursor.words_on_line()?;
                let status = words.first().and_then(|word| status_named(word));
                self.set_status(status.ok_or_else(|| cursor.fault("the status line names no known status"))?, cursor)?;
            }
            Token::Word(word) if word.contains(&0) => return Err(cursor.fault(unexpected(word, "text"))),
            Token::Word(word) => {
                if cursor.words_on_line()?.is_empty()
                    && let Some(status) = status_named(word)
                {
                    self.bare_literals = true;
                    self.set_status(status, cursor)?;
                }
            }
            first if self.bare_literals => self.add_values(Some(first), cursor)?,
            _ => drop(cursor.rest_of_line()?),
        }
        Ok(true)
    }

    fn set_status(&mut self, status: Claim, cursor: &TextCursor<'_>) -> Parsed<()> {
        if self.status.as_ref().is_some_and(|earlier| *earlier != status) {
            return Err(cursor.fault("this status contradicts an earlier one"));
        }
        self.status = Some(status);
        Ok(())
    }

    fn add_values<'a>(&mut self, first: Option<Token<'a>>, cursor: &mut TextCursor<'a>) -> Parsed<()> {
        let words = cursor.words_on_line()?;
        self.model_line = Some(cursor.line());
        for token in first.into_iter().chain(words.into_iter().map(|word| number(word).unwrap_or(Token::Word(word)))) {
            match token {
                Token::Word(word) => return Err(cursor.fault(unexpected(word, "a literal"))),
                _ if self.model_closed => return Err(cursor.fault("the model goes on after its closing 0")),
                Token::Number { negative, magnitude } => self.literals.push(cursor.literal(negative, magnitude)?),
                _ => self.model_closed = true,
            }
        }
        Ok(())
    }
}

fn status_named(word: &[u8]) -> Option<Claim> {
    match word.to_ascii_uppercase().as_slice() {
        b"SATISFIABLE" | b"SAT" => Some(Claim::Satisfiable(None)),
        b"UNSATISFIABLE" | b"UNSAT" => Some(Claim::Unsatisfiable),
        b"UNKNOWN" | b"INDET" | b"INDETERMINATE" => Some(Claim::Unknown),
        _ => None,
    }
}
