//! The proof of an incremental session, in text or binary: IDRUP, or LIDRUP with its ids and hints (Fazekas, Pollitt,
//! Fleury and Biere, LPAR 2024 and MBMV 2024). The binary form is CaDiCaL's.

use super::binary::BinaryCursor;
use super::text::{TextCursor, Token, unexpected};
use super::{Halt, Parsed, TRUNCATED_PROOF, malformed};
use crate::{ClauseId, Encoding, Hint, Input, Lit, Place, ReadError};

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionStep {
    /// The solver is given a clause.
    Input,
    /// It derives one.
    Lemma,
    /// It forgets one by its literals, or several by their ids.
    Delete,
    /// It is asked about some assumptions.
    Query,
    /// It says whether there is a model, or gives up.
    Status(Option<bool>),
    /// It gives the model.
    Model,
    /// It gives the assumptions that fail.
    Core,
}

/// Reads steps. The parts of the latest one are in its fields.
pub struct SessionReader {
    input: Input,
    /// Whether it is text or binary.
    pub encoding: Encoding,
    /// The latest step.
    pub parts: SessionParts,
}

/// The parts of a step.
#[derive(Default)]
pub struct SessionParts {
    /// Whether the proof is LIDRUP. Without a header it is none until the caller knows better, and till then an id is read
    /// as one more literal.
    pub has_ids: Option<bool>,
    /// That of an input or a lemma.
    pub id: ClauseId,
    /// Those of a clause, a query, a model or a core.
    pub literals: Vec<Lit>,
    /// The hints, or the clauses to delete.
    pub ids: Vec<Hint>,
}

enum Record {
    Step(SessionStep, Place),
    Nothing,
    End,
}

/// Which of an id, literals and a list of ids a step has.
type Shape = [bool; 3];

impl SessionReader {
    /// Only the binary form has zero bytes.
    pub fn new(mut input: Input) -> Result<SessionReader, ReadError> {
        const PREVIEW: usize = 1 << 20;
        let encoding = if input.preview(PREVIEW)?.contains(&0) { Encoding::Binary } else { Encoding::Text };
        Ok(SessionReader { input, encoding, parts: SessionParts::default() })
    }

    /// None at the end of the proof.
    pub fn next_step(&mut self) -> Result<Option<(SessionStep, Place)>, ReadError> {
        loop {
            let record = match self.encoding {
                Encoding::Text => self.input.text_record(|cursor| self.parts.read_text(cursor))?,
                Encoding::Binary => self.input.binary_record(|cursor| self.parts.read_binary(cursor))?,
            };
            match record {
                Record::Step(step, place) => return Ok(Some((step, place))),
                Record::Nothing => {}
                Record::End => return Ok(None),
            }
        }
    }
}

impl SessionParts {
    /// A clause that is weakened with `w` and restored with `r` follows from the inputs all along, and `e` has the values
    /// at which a solver gave up. So those lines are no steps.
    fn meaning(&self, letter: u8) -> Option<(Option<SessionStep>, Shape)> {
        let has_ids = self.has_ids == Some(true);
        Some(match letter {
            b'i' => (Some(SessionStep::Input), [has_ids, true, false]),
            b'l' => (Some(SessionStep::Lemma), [has_ids, true, has_ids]),
            b'd' => (Some(SessionStep::Delete), [false, !has_ids, has_ids]),
            b'w' | b'r' => (None, [false, !has_ids, has_ids]),
            b'q' => (Some(SessionStep::Query), [false, true, false]),
            b'm' => (Some(SessionStep::Model), [false, true, false]),
            b'u' => (Some(SessionStep::Core), [false, true, has_ids]),
            b'e' => (None, [false, true, false]),
            _ => return None,
        })
    }

    fn read_text(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<Record> {
        let (token, place) = (cursor.token()?, Place::Line(cursor.line()));
        let (step, [has_id, has_literals, has_list]) = match token {
            Token::End => return Ok(Record::End),
            Token::Comment => return Ok(Record::Nothing),
            Token::Word(b"s" | b"S") => return Ok(Record::Step(SessionStep::Status(cursor.status()?), place)),
            Token::Word(b"p" | b"P") => return self.read_header(cursor),
            Token::Word(b"U") => return Err(several_cores(place)),
            Token::Word(&[letter]) if let Some(meaning) = self.meaning(letter.to_ascii_lowercase()) => meaning,
            Token::Word(word) => return Err(cursor.fault(unexpected(word, "the letter of a step"))),
            _ => return Err(cursor.fault("a step must open with its letter, such as `i` or `l`")),
        };
        if has_id {
            self.id = match cursor.content()? {
                Token::Number { negative: false, magnitude } => cursor.clause_id(magnitude)?,
                Token::End => return Err(cursor.fault(TRUNCATED_PROOF)),
                _ => return Err(cursor.fault("expected the clause's id")),
            };
        }
        if has_literals {
            let first = cursor.content()?;
            cursor.proof_literals(first, &mut self.literals)?;
        }
        if has_list {
            cursor.clause_ids(&mut self.ids)?;
        }
        Ok(step.map_or(Record::Nothing, |step| Record::Step(step, place)))
    }

    fn read_header(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<Record> {
        let has_ids = match &cursor.words_on_line()?.concat().to_ascii_lowercase()[..] {
            _ if self.has_ids.is_some() => return Err(cursor.fault("a second header\nwere two files joined?")),
            b"lidrup" => true,
            b"idrup" => false,
            _ => return Err(cursor.fault("the header must read `p lidrup` or `p idrup`\nthe log comes first")),
        };
        self.has_ids = Some(has_ids);
        Ok(Record::Nothing)
    }

    fn read_binary(&mut self, cursor: &mut BinaryCursor<'_>) -> Parsed<Record> {
        let place = cursor.place();
        let (step, [has_id, has_literals, has_list]) = match cursor.tag()? {
            None => return Ok(Record::End),
            Some(b's') => return binary_status(cursor).map(|status| Record::Step(SessionStep::Status(status), place)),
            Some(b'U') => return Err(several_cores(place)),
            Some(letter) if let Some(meaning) = self.meaning(letter) => meaning,
            Some(other) => return Err(malformed(place, format!("expected a step, found the byte {other:#04x}"))),
        };
        if has_id {
            let id = cursor.list_item()?.filter(|code| code % 2 == 0);
            self.id = ClauseId(id.ok_or_else(|| malformed(place, "expected the clause's id"))? / 2);
        }
        if has_literals {
            cursor.literals(&mut self.literals)?;
        }
        if has_list {
            cursor.list(&mut self.ids, |code| Hint(code.into()), |code, _| Ok(Hint(code)))?;
        }
        Ok(step.map_or(Record::Nothing, |step| Record::Step(step, place)))
    }
}

fn binary_status(cursor: &mut BinaryCursor<'_>) -> Parsed<Option<bool>> {
    for (word, has_model) in [("SATISFIABLE", Some(true)), ("UNSATISFIABLE", Some(false)), ("UNKNOWN", None)] {
        if cursor.takes(word.as_bytes())? {
            return Ok(has_model);
        }
    }
    Err(malformed(cursor.place(), "expected SATISFIABLE, UNSATISFIABLE or UNKNOWN"))
}

fn several_cores(place: Place) -> Halt {
    malformed(place, "`U` answers a query with a constraint, which the proof does not state")
}
