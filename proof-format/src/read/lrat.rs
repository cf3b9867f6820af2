//! LRAT proofs, text and binary. LPR and LSR have the same grammar, with a witness among a lemma's literals.

use super::binary::{BinaryCursor, StepKind};
use super::drat::Record;
use super::text::{TextCursor, Token, past_limit};
use super::{Parsed, malformed};
use crate::{ClauseId, Encoding, Hint, Input, Lit, Place, ReadError};

/// A step as an LRAT file states it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LratStep<'a> {
    /// A lemma.
    Add {
        /// The id it gets.
        id: ClauseId,
        /// Its literals; the first is the pivot of a RAT step.
        literals: &'a [Lit],
        /// Why it holds.
        hints: &'a [Hint],
    },
    /// The deletion of these clauses.
    Delete(&'a [ClauseId]),
}

/// Reads an LRAT proof step by step.
pub struct LratReader {
    input: Input,
    encoding: Encoding,
    step: StepBuffer,
    latest: Record,
    repeats: bool,
}

#[derive(Default)]
pub(super) struct StepBuffer {
    pub id: ClauseId,
    pub literals: Vec<Lit>,
    hints: Vec<Hint>,
    deleted: Vec<ClauseId>,
}

impl LratReader {
    /// A reader at the start of `input`.
    pub fn new(input: Input, encoding: Encoding) -> LratReader {
        LratReader { input, encoding, step: StepBuffer::default(), latest: Record::End, repeats: false }
    }

    /// The next step and where it starts; none at the end of the proof.
    pub fn next_step(&mut self) -> Result<Option<(LratStep<'_>, Place)>, ReadError> {
        self.next_step_after(|| {})
    }

    /// The same, but it calls `before_waiting` whenever it needs more bytes, which a pipe may be slow to give.
    pub fn next_step_after(
        &mut self,
        mut before_waiting: impl FnMut(),
    ) -> Result<Option<(LratStep<'_>, Place)>, ReadError> {
        let step = &mut self.step;
        loop {
            if !std::mem::take(&mut self.repeats) {
                self.latest = match self.encoding {
                    Encoding::Text => {
                        self.input.text_record_after(&mut before_waiting, |cursor| step.read_text(cursor))?
                    }
                    Encoding::Binary => {
                        self.input.binary_record_after(&mut before_waiting, |cursor| step.read_binary(cursor))?
                    }
                };
            }
            match self.latest {
                Record::Step(StepKind::Add, place) => {
                    return Ok(Some((
                        LratStep::Add { id: step.id, literals: &step.literals, hints: &step.hints },
                        place,
                    )));
                }
                Record::Step(StepKind::Delete, place) => return Ok(Some((LratStep::Delete(&step.deleted), place))),
                Record::Comment => {}
                Record::End => {
                    before_waiting();
                    return self.input.skip_rest().map(|()| None);
                }
            }
        }
    }

    /// Makes [`next_step`](Self::next_step) give the latest step once more.
    pub fn put_back(&mut self) {
        self.repeats = true;
    }
}

const NOT_AN_ID: &str = "a clause id must be positive";

impl StepBuffer {
    #[inline]
    fn read_text(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<Record> {
        let leading = match cursor.step_opening()? {
            Token::End => return Ok(Record::End),
            Token::Comment => return Ok(Record::Comment),
            token => text_id(cursor, token)?,
        };
        let place = Place::Line(cursor.line());
        let mut second = cursor.token()?;
        if second == Token::Comment {
            // frat-rs numbers its comments as it does deletions.
            if Place::Line(cursor.line()) == place {
                return Ok(Record::Comment);
            }
            second = cursor.content()?;
        }
        if matches!(second, Token::Word(b"d" | b"D")) {
            self.deleted.clear();
            while let Some(hint) = cursor.content().and_then(|token| text_id(cursor, token))? {
                self.deleted.push(plain_id(Some(hint), place)?);
            }
            return Ok(Record::Step(StepKind::Delete, place));
        }
        self.id = plain_id(leading, place)?;
        cursor.proof_literals(second, &mut self.literals)?;
        self.hints.clear();
        while let Some(hint) = cursor.content().and_then(|token| text_id(cursor, token))? {
            self.hints.push(hint);
        }
        Ok(Record::Step(StepKind::Add, place))
    }

    #[inline]
    pub fn read_binary(&mut self, cursor: &mut BinaryCursor<'_>) -> Parsed<Record> {
        let place = cursor.place();
        // dsr-trim numbers its tags, and then gives a deletion a leading id, as in text.
        let kind = match cursor.tag()? {
            Some(b'a' | 3) => StepKind::Add,
            Some(b'd') => StepKind::Delete,
            Some(4) => cursor.unsigned().map(|_| StepKind::Delete)?,
            Some(other) => return cursor.skip_remark(other, "`a` or `d`").map(|()| Record::Comment),
            None => return Ok(Record::End),
        };
        if kind == StepKind::Delete {
            cursor.list(&mut self.hints, |code| Hint(code.into()), |code, _| Ok(Hint(code)))?;
            if self.hints.iter().any(|hint| hint.is_candidate()) {
                return Err(malformed(place, NOT_AN_ID));
            }
            self.deleted.clear();
            self.deleted.extend(self.hints.iter().map(|hint| hint.clause()));
            return Ok(Record::Step(kind, place));
        }
        self.id = plain_id(cursor.list_item()?.map(Hint), place)?;
        cursor.literals(&mut self.literals)?;
        cursor.list(&mut self.hints, |code| Hint(code.into()), |code, _| Ok(Hint(code)))?;
        Ok(Record::Step(kind, place))
    }
}

/// A signed id; none for 0.
#[inline(always)]
pub(super) fn text_id<'a>(cursor: &TextCursor<'a>, token: Token<'a>) -> Parsed<Option<Hint>> {
    match cursor.list_item(token, "a clause id")? {
        Some((_, magnitude)) if magnitude > ClauseId::MAX.0 => {
            Err(past_limit(cursor.line(), "clause id", ClauseId::MAX.0))
        }
        item => Ok(item.map(|(negative, magnitude)| Hint(magnitude << 1 | u64::from(negative)))),
    }
}

#[inline]
pub(super) fn plain_id(signed: Option<Hint>, place: Place) -> Parsed<ClauseId> {
    signed.filter(|hint| !hint.is_candidate()).map(Hint::clause).ok_or_else(|| malformed(place, NOT_AN_ID))
}
