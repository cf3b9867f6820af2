//! The proof of a count: CPOG (Bryant, Nawrocki, Avigad and Heule, SAT 2023), or SCPOG for a projection (Bryant, Tan and
//! Heule, SAT 2025).

use super::text::{TextCursor, Token, unexpected};
use super::{Parsed, TRUNCATED_PROOF};
use crate::{ClauseId, Hint, Input, Lit, Place, ReadError};

/// A line. Its literals and its hints are in the reader's fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CpogStep {
    /// Names the root; none for a formula without a model.
    Root(Option<Lit>),
    /// Defines a variable as the conjunction of the literals, by clauses from this id on.
    Product(ClauseId, Lit),
    /// Defines one as the disjunction of two literals, which the hints show to exclude each other.
    Sum(ClauseId, Lit),
    /// Defines one that stands for values of the variables which the projection leaves out.
    Skolem(ClauseId, Lit),
    /// Derives the clause of the literals.
    Lemma(ClauseId),
    /// Deletes a clause, which the hints derive from the others.
    DeleteImplied(ClauseId),
    /// Deletes the clauses that are listed as hints.
    Delete,
}

/// Reads lines.
pub struct CpogReader {
    input: Input,
    /// Those of the latest line.
    pub literals: Vec<Lit>,
    /// Likewise.
    pub hints: Vec<Hint>,
}

impl CpogReader {
    /// The format is text only.
    pub fn new(input: Input) -> CpogReader {
        CpogReader { input, literals: Vec::new(), hints: Vec::new() }
    }

    /// None at the end of the proof.
    pub fn next_step(&mut self) -> Result<Option<(CpogStep, Place)>, ReadError> {
        let CpogReader { input, literals, hints } = self;
        input.text_record(|cursor| {
            let (opening, place) = (cursor.content()?, Place::Line(cursor.line()));
            literals.clear();
            let step = match opening {
                Token::End => return Ok(None),
                Token::Number { negative: false, magnitude } => {
                    read_addition(cursor.clause_id(magnitude)?, cursor, literals, hints)?
                }
                Token::Word(b"r") => CpogStep::Root(literal_or_zero(cursor)?),
                Token::Word(b"D") => cursor.clause_ids(hints).map(|()| CpogStep::Delete)?,
                Token::Word(b"d" | b"dc") => {
                    cursor.clause_ids(hints)?;
                    let id =
                        hints.first().ok_or_else(|| cursor.fault("expected the id of the clause to delete"))?.clause();
                    hints.remove(0);
                    CpogStep::DeleteImplied(id)
                }
                // A node's clauses exclude nothing, so they may as well stay.
                Token::Word(b"do") => {
                    literal(cursor)?;
                    hints.clear();
                    CpogStep::Delete
                }
                Token::Word(word) => return Err(cursor.fault(unexpected(word, "a clause id, `r` or `d`"))),
                _ => return Err(cursor.fault("expected a clause id, `r` or `d`")),
            };
            Ok(Some((step, place)))
        })
    }
}

fn read_addition(
    id: ClauseId,
    cursor: &mut TextCursor<'_>,
    literals: &mut Vec<Lit>,
    hints: &mut Vec<Hint>,
) -> Parsed<CpogStep> {
    let step = match cursor.content()? {
        Token::Word(b"p") => CpogStep::Product(id, literal(cursor)?),
        Token::Word(b"t") => CpogStep::Skolem(id, literal(cursor)?),
        Token::Word(b"s") => CpogStep::Sum(id, literal(cursor)?),
        Token::Word(b"a" | b"as") => CpogStep::Lemma(id),
        Token::Word(word) => return Err(cursor.fault(unexpected(word, "`p`, `s`, `t`, `a` or `as`"))),
        Token::End => return Err(cursor.fault(TRUNCATED_PROOF)),
        _ => return Err(cursor.fault("expected `p`, `s`, `t`, `a` or `as` after the id")),
    };
    if let CpogStep::Sum(..) = step {
        literals.extend([literal(cursor)?, literal(cursor)?]);
    } else {
        let first = cursor.content()?;
        cursor.proof_literals(first, literals)?;
    }
    if let CpogStep::Sum(..) | CpogStep::Lemma(_) = step {
        cursor.clause_ids(hints)?;
    }
    Ok(step)
}

fn literal_or_zero(cursor: &mut TextCursor<'_>) -> Parsed<Option<Lit>> {
    let token = cursor.content()?;
    cursor.list_item(token, "a literal")?.map(|(negative, magnitude)| cursor.literal(negative, magnitude)).transpose()
}

fn literal(cursor: &mut TextCursor<'_>) -> Parsed<Lit> {
    literal_or_zero(cursor)?.ok_or_else(|| cursor.fault("expected a literal, found 0"))
}
