//! Telling certificates apart by their content. None of the formats has a magic number.

use super::binary::{BinaryCursor, StepKind};
use super::drat::{self, Record};
use super::lrat::StepBuffer;
use super::text::{TextCursor, Token};
use super::{Halt, Parsed};
use crate::{Encoding, Input, ProofFormat, ReadError};

/// What a file offered as a certificate holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A DRAT or LRAT proof.
    Proof(ProofFormat, Encoding),
    /// A solver's answer: a log with `s` and `v` lines, or a MiniSat result file.
    SolverOutput,
    /// A DIMACS formula.
    Formula,
    /// Something that is recognised but not supported, such as "a FRAT proof".
    Foreign(&'static str),
}

/// Looks at the start of `input` without consuming it. `clause_count` is that of the formula; it settles the rare
/// binary proof that parses in both formats.
pub fn detect_content(input: &mut Input, clause_count: usize) -> Result<Content, ReadError> {
    let encoding = detect_encoding(input)?;
    input.record(|input| {
        let content = match (foreign_format(input.window()), encoding) {
            (Some(kind), _) => Content::Foreign(kind),
            _ if !input.is_complete() && may_be_foreign(input.window()) => return Err(Halt::NeedMore),
            (None, Encoding::Binary) => Content::Proof(binary_format(input, clause_count)?, encoding),
            (None, Encoding::Text) => text_content(&mut TextCursor::new(input))?,
        };
        Ok((content, 0, input.line()))
    })
}

/// Whether the proof at the start of `input` is text or binary. Nothing is consumed.
pub fn detect_encoding(input: &mut Input) -> Result<Encoding, ReadError> {
    input.record(|input| {
        let encoding = match encoding_of(input.window()) {
            Some(encoding) => encoding,
            None if input.is_complete() => Encoding::Text,
            None => return Err(Halt::NeedMore),
        };
        Ok((encoding, 0, input.line()))
    })
}

/// A binary proof opens with `a` or `d`, and its first step ends in a zero byte, which text never holds.
fn encoding_of(start: &[u8]) -> Option<Encoding> {
    const ENOUGH_TEXT: usize = 1 << 16;
    if !matches!(start.first()?, b'a' | b'd') {
        return Some(Encoding::Text);
    }
    let sample = &start[..start.len().min(ENOUGH_TEXT)];
    let first_line = sample.split(|byte| b"\n\rc".contains(byte)).next()?;
    let unprintable = |byte: &u8| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace();
    if sample.contains(&0) || first_line.iter().any(unprintable) {
        return Some(Encoding::Binary);
    }
    (sample.len() == ENOUGH_TEXT).then_some(Encoding::Text)
}

const SIGNATURES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"pseudo-Boolean proof", "a VeriPB proof"),
    (b"* #variable", "a pseudo-Boolean (OPB) problem"),
    (b"aag ", "an AIGER circuit"),
    (b"aig ", "an AIGER circuit"),
];
/// Binary FRAT opens with `o`, and has a zero byte within this many more.
const FRAT_SAMPLE: usize = 64;

fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'o', rest @ ..] if rest.iter().take(FRAT_SAMPLE).any(|&byte| byte == 0) => Some("a FRAT proof"),
        _ => SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, kind)| kind),
    }
}

/// Whether further bytes could make it foreign.
fn may_be_foreign(start: &[u8]) -> bool {
    start.starts_with(b"o") && start.len() <= FRAT_SAMPLE
        || SIGNATURES.iter().any(|(signature, _)| signature.starts_with(start))
}

/// What a file that failed to read as DIMACS looks like, judged by the record at which it failed.
pub(super) fn describe_foreign(record: &[u8], at_file_start: bool) -> Option<&'static str> {
    let text = record.trim_ascii_start();
    if at_file_start && let Some(kind) = foreign_format(record) {
        Some(kind)
    } else if at_file_start && encoding_of(record) == Some(Encoding::Binary) {
        Some("a binary DRAT or LRAT proof")
    } else if ["s ", "v ", "SAT", "UNSAT"].iter().any(|opening| text.starts_with(opening.as_bytes())) {
        Some("a solver's output")
    } else if text.starts_with(b"(set-") || text.starts_with(b"(declare-") {
        Some("an SMT-LIB script")
    } else {
        None
    }
}

fn text_content(cursor: &mut TextCursor<'_>) -> Parsed<Content> {
    let proof = |format| Ok(Content::Proof(format, Encoding::Text));
    match cursor.content()? {
        Token::End | Token::Word(b"d" | b"D") => proof(ProofFormat::Drat),
        Token::Word(b"p" | b"P") => Ok(Content::Formula),
        Token::Word(b"o" | b"a") => Ok(Content::Foreign("a FRAT proof")),
        Token::Word(b"i" | b"l" | b"q") => Ok(Content::Foreign("an IDRUP or LIDRUP proof")),
        Token::Word([b'-' | b'0'..=b'9', ..]) => proof(ProofFormat::Drat),
        Token::Word(_) | Token::Comment => Ok(Content::SolverOutput),
        Token::Number { negative: true, .. } => proof(ProofFormat::Drat),
        opening => {
            let words = cursor.words_on_line()?;
            let is_deletion = words.first().is_some_and(|word| word.eq_ignore_ascii_case(b"d"));
            let before_comment = words.iter().take_while(|word| !word.eq_ignore_ascii_case(b"c"));
            // In LRAT the line goes on after the first 0, with hints.
            let has_hints = opening != Token::Zero && before_comment.skip_while(|&&word| word != b"0").count() > 1;
            proof(if is_deletion || has_hints { ProofFormat::Lrat } else { ProofFormat::Drat })
        }
    }
}

/// How a grammar fares on the start of a binary proof.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    BreaksAt(usize),
    Holds,
}

fn binary_format(input: &Input, clause_count: usize) -> Parsed<ProofFormat> {
    let mut literals = Vec::new();
    let as_drat = fit(input, |cursor| drat::binary_step(cursor, &mut literals))?;
    // A DRAT proof can parse as LRAT by chance, but its "ids" do not then rise from the formula's to an empty clause.
    let (mut step, mut latest_id, mut ids_rise) = (StepBuffer::default(), clause_count as u64, true);
    let (mut refuted, mut ended) = (false, false);
    let as_lrat = fit(input, |cursor| {
        let record = step.read_binary(cursor, true)?;
        if let Record::Step(StepKind::Add, _) = record {
            ids_rise &= std::mem::replace(&mut latest_id, step.id.0) < step.id.0;
            refuted |= step.literals.is_empty();
        }
        ended = matches!(record, Record::End);
        Ok(record)
    })?;
    let is_lrat = as_lrat > as_drat && (as_lrat == Fit::Holds || ids_rise)
        || as_lrat == as_drat && ids_rise && latest_id > clause_count as u64 && (refuted || !ended);
    Ok(if is_lrat { ProofFormat::Lrat } else { ProofFormat::Drat })
}

fn fit(input: &Input, mut read_step: impl FnMut(&mut BinaryCursor<'_>) -> Parsed<Record>) -> Parsed<Fit> {
    const ENOUGH_LEMMAS: usize = 32;
    const ENOUGH_BYTES: usize = 1 << 28;
    let mut cursor = BinaryCursor::new(input);
    let mut lemmas = 0;
    while lemmas < ENOUGH_LEMMAS && cursor.position() < ENOUGH_BYTES {
        match read_step(&mut cursor) {
            Ok(Record::End) => break,
            Ok(record) => lemmas += usize::from(matches!(record, Record::Step(StepKind::Add, _))),
            Err(Halt::NeedMore) => return Err(Halt::NeedMore),
            Err(Halt::Malformed(_)) => return Ok(Fit::BreaksAt(cursor.position())),
        }
    }
    Ok(Fit::Holds)
}
