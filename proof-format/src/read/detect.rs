//! Telling certificates apart by their content. None of the formats has a magic number.

use super::binary::{BinaryCursor, StepKind, frat_comment_length};
use super::drat::{self, RUP_HEADER, Record};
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
    /// An IDRUP or LIDRUP proof of an incremental session.
    Session,
    /// A CPOG or SCPOG proof of a count.
    Count,
    /// A DIMACS formula.
    Formula,
    /// Something that is recognised but not supported, such as "a FRAT proof".
    Foreign(&'static str),
}

/// All that the start of a certificate tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detection {
    /// What it holds. PR and SR proofs count as DRAT or LRAT, and FRAT as foreign.
    pub content: Content,
    /// Whether it is text or binary.
    pub encoding: Encoding,
    /// Whether it is a FRAT proof.
    pub is_frat: bool,
    /// Whether it may as well be in the other of DRAT and LRAT. Such a proof is short enough to hold in memory.
    pub is_unsure: bool,
}

const FRAT: &str = "a FRAT proof";
/// A proof that still parses both ways after this many bytes is judged by its ids.
const ENOUGH_TO_BE_SURE: usize = 1 << 24;

/// Looks at the start of `input` without consuming it. `clause_count` is that of the formula; it settles the rare
/// binary proof that parses in both formats.
pub fn detect_content(input: &mut Input, clause_count: usize) -> Result<Content, ReadError> {
    detect_certificate(input, clause_count).map(|found| found.content)
}

/// Like [`detect_content`], with more detail.
pub fn detect_certificate(input: &mut Input, clause_count: usize) -> Result<Detection, ReadError> {
    let encoding = detect_encoding(input)?;
    if let Some(content) = detect_session_or_count(input)? {
        return Ok(Detection { content, encoding, is_frat: false, is_unsure: false });
    }
    let may_end = if encoding == Encoding::Text { super::text::may_end_record } else { super::binary::may_end_record };
    let (content, is_unsure) = input.record(
        may_end,
        || {},
        |input| {
            let found = match (foreign_format(input.window()), encoding) {
                (Some(kind), _) => (Content::Foreign(kind), false),
                _ if !input.is_complete() && may_be_foreign(input.window()) => return Err(Halt::NeedMore),
                (None, Encoding::Binary) if past_comments(input.window()).starts_with(b"o") => {
                    (Content::Foreign(FRAT), false)
                }
                (None, Encoding::Binary) => binary_content(input, clause_count)?,
                (None, Encoding::Text) => text_content(&mut TextCursor::new(input), clause_count)?,
            };
            Ok((found, 0, input.line()))
        },
    )?;
    let is_unsure = is_unsure && input.preview(ENOUGH_TO_BE_SURE)?.len() < ENOUGH_TO_BE_SURE;
    Ok(Detection { content, encoding, is_frat: content == Content::Foreign(FRAT), is_unsure })
}

/// Tells these two from all other certificates, by the first words alone. Nothing is consumed.
pub fn detect_session_or_count(input: &mut Input) -> Result<Option<Content>, ReadError> {
    if detect_encoding(input)? == Encoding::Binary {
        return Ok(None);
    }
    let look = |input: &Input| {
        if matches!(input.window(), [b'i' | b'q', rest @ ..] if rest.contains(&0)) {
            return Ok(Some(Content::Session));
        }
        let mut cursor = TextCursor::new(input);
        Ok(match cursor.content()? {
            Token::Word(b"i" | b"q" | b"l") => Some(Content::Session),
            Token::Word(b"p" | b"P") => match cursor.content()? {
                Token::Word(word) if word.to_ascii_lowercase().ends_with(b"idrup") => Some(Content::Session),
                _ => None,
            },
            Token::Word(b"r") => {
                matches!(cursor.content()?, Token::Number { .. } | Token::Zero).then_some(Content::Count)
            }
            Token::Number { .. } => {
                matches!(cursor.token()?, Token::Word(b"p" | b"s" | b"t" | b"a" | b"as")).then_some(Content::Count)
            }
            _ => None,
        })
    };
    input.record(|_| true, || {}, |input| Ok((look(input)?, 0, input.line())))
}

/// Whether the proof at the start of `input` is text or binary. Nothing is consumed.
pub fn detect_encoding(input: &mut Input) -> Result<Encoding, ReadError> {
    input.record(
        |_| true,
        || {},
        |input| {
            let encoding = match encoding_of(input.window()) {
                Some(encoding) => encoding,
                None if input.is_complete() => Encoding::Text,
                None => return Err(Halt::NeedMore),
            };
            Ok((encoding, 0, input.line()))
        },
    )
}

/// A binary proof opens with a tag, and its first step ends in a zero byte, which text never holds.
fn encoding_of(file: &[u8]) -> Option<Encoding> {
    const ENOUGH_TEXT: usize = 1 << 16;
    let start = past_comments(file);
    match start.first()? {
        b'c' if start.len() < ENOUGH_TEXT && (start.contains(&0) || !start.contains(&b'\n')) => return None,
        b'a' | b'd' | b'o' | 1..=4 => {}
        _ => return Some(Encoding::Text),
    }
    let sample = &start[..start.len().min(ENOUGH_TEXT)];
    let first_line = sample.split(|byte| b"\n\rc".contains(byte)).next()?;
    let unprintable = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    if sample.contains(&0) || first_line.iter().any(unprintable) {
        return Some(Encoding::Binary);
    }
    (sample.len() == ENOUGH_TEXT).then_some(Encoding::Text)
}

/// A solver that writes its proof to standard output prints its banner first, and binary FRAT has comments of its own.
fn past_comments(mut bytes: &[u8]) -> &[u8] {
    const ENOUGH_COMMENTS: usize = 1 << 20;
    let (length, mut as_frat) = (bytes.len(), bytes);
    while let [b'c', rest @ ..] = as_frat
        && length - as_frat.len() < ENOUGH_COMMENTS
        && let Some(comment) = frat_comment_length(rest)
    {
        as_frat = &rest[comment..];
    }
    if as_frat.starts_with(b"o") {
        return as_frat;
    }
    while let [b'c', b' ' | b'\n', ..] = bytes
        && length - bytes.len() < ENOUGH_COMMENTS
        && let Some(end) = memchr::memchr(b'\n', bytes)
    {
        bytes = &bytes[end + 1..];
    }
    bytes
}

const SIGNATURES: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a zip archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"pseudo-Boolean proof", "a VeriPB proof"),
    (b"* #variable", "a pseudo-Boolean (OPB) problem"),
    (b"p idrup", "an IDRUP or LIDRUP proof"),
    (b"p lidrup", "an IDRUP or LIDRUP proof"),
    (b"(assume ", "an Alethe proof"),
    (b"aag ", "an AIGER circuit"),
    (b"aig ", "an AIGER circuit"),
];

fn foreign_format(start: &[u8]) -> Option<&'static str> {
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, kind)| kind)
}

/// Whether further bytes could make it foreign.
fn may_be_foreign(start: &[u8]) -> bool {
    SIGNATURES.iter().any(|(signature, _)| signature.starts_with(start))
}

/// What a file that failed to read as DIMACS looks like, judged by the record at which it failed.
pub(super) fn describe_foreign(record: &[u8], at_file_start: bool) -> Option<&'static str> {
    let text = record.trim_ascii_start();
    if at_file_start && let Some(kind) = foreign_format(record) {
        Some(kind)
    } else if at_file_start && encoding_of(record) == Some(Encoding::Binary) {
        Some(if record.starts_with(b"o") { FRAT } else { "a binary DRAT or LRAT proof" })
    } else if ["s ", "v ", "SAT", "UNSAT"].iter().any(|opening| text.starts_with(opening.as_bytes())) {
        Some("a solver's output")
    } else if text.starts_with(b"(set-") || text.starts_with(b"(declare-") {
        Some("an SMT-LIB script")
    } else {
        None
    }
}

/// Also says whether DRAT and LRAT may have been mistaken for each other.
fn text_content(cursor: &mut TextCursor<'_>, clause_count: usize) -> Parsed<(Content, bool)> {
    let proof = |format| Content::Proof(format, Encoding::Text);
    let content = match cursor.content()? {
        Token::End | Token::Zero | Token::Word(b"d" | b"D" | RUP_HEADER) => proof(ProofFormat::Drat),
        Token::Word(b"p" | b"P") => Content::Formula,
        // A MaxSAT solver prints a cost, where FRAT has an id and a clause.
        Token::Word(b"o") if cursor.clone().words_on_line()?.len() == 1 => Content::SolverOutput,
        Token::Word(b"o" | b"O" | b"a" | b"A") => Content::Foreign(FRAT),
        Token::Word([b'-' | b'0'..=b'9', ..]) | Token::Number { negative: true, .. } => proof(ProofFormat::Drat),
        Token::Word(_) | Token::Comment => Content::SolverOutput,
        Token::Number { magnitude, .. } => {
            let words = cursor.words_on_line()?;
            let zeros = words.iter().filter(|&&word| word == b"0").count();
            let is_closed = words.last().is_some_and(|&word| word == b"0");
            // A step usually has a line to itself, which in LRAT goes on after the first 0, with hints.
            return Ok(match words.first() {
                Some(word) if word.eq_ignore_ascii_case(b"d") => (proof(ProofFormat::Lrat), false),
                None if cursor.clone().token()? == Token::Comment => (proof(ProofFormat::Lrat), true),
                _ if zeros == usize::from(is_closed) => (proof(ProofFormat::Drat), !is_closed),
                _ => {
                    let is_usual = is_closed && zeros == 2 && words.len() > 2 && magnitude > clause_count as u64;
                    (proof(ProofFormat::Lrat), !is_usual)
                }
            });
        }
    };
    Ok((content, false))
}

/// How a grammar fares on the start of a binary proof.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    BreaksAt(usize),
    Holds,
}

/// Also says whether both grammars hold.
fn binary_content(input: &Input, clause_count: usize) -> Parsed<(Content, bool)> {
    const ENOUGH_LEMMAS: usize = 32;
    const ENOUGH_BYTES: usize = 1 << 28;
    let (format, fits_both) = match binary_format(input, clause_count, (ENOUGH_LEMMAS, ENOUGH_BYTES))? {
        (_, true) => binary_format(input, clause_count, (usize::MAX, ENOUGH_TO_BE_SURE))?,
        sure => sure,
    };
    Ok((Content::Proof(format, Encoding::Binary), fits_both))
}

fn binary_format(input: &Input, clause_count: usize, sample: (usize, usize)) -> Parsed<(ProofFormat, bool)> {
    let mut literals = Vec::new();
    let as_drat = fit(input, sample, |cursor| drat::binary_step(cursor, &mut literals))?;
    // A DRAT proof can parse as LRAT by chance, but its "ids" do not then rise from the formula's to an empty clause.
    let (mut step, mut latest_id, mut ids_rise) = (StepBuffer::default(), clause_count as u64, true);
    let (mut refuted, mut ended) = (false, false);
    let as_lrat = fit(input, sample, |cursor| {
        let record = step.read_binary(cursor)?;
        if let Record::Step(StepKind::Add, _) = record {
            ids_rise &= std::mem::replace(&mut latest_id, step.id.0) < step.id.0;
            refuted |= step.literals.is_empty();
        }
        ended = matches!(record, Record::End);
        Ok(record)
    })?;
    let is_lrat = as_lrat > as_drat && (as_lrat == Fit::Holds || ids_rise)
        || as_lrat == as_drat && ids_rise && latest_id > clause_count as u64 && (refuted || !ended);
    Ok((if is_lrat { ProofFormat::Lrat } else { ProofFormat::Drat }, as_drat.min(as_lrat) == Fit::Holds))
}

/// Reads up to the sample's number of lemmas or bytes.
fn fit(
    input: &Input,
    (enough_lemmas, enough_bytes): (usize, usize),
    mut read_step: impl FnMut(&mut BinaryCursor<'_>) -> Parsed<Record>,
) -> Parsed<Fit> {
    let mut cursor = BinaryCursor::new(input);
    let mut lemmas = 0;
    while lemmas < enough_lemmas && cursor.position() < enough_bytes {
        match read_step(&mut cursor) {
            Ok(Record::End) => break,
            Ok(record) => lemmas += usize::from(matches!(record, Record::Step(StepKind::Add, _))),
            Err(Halt::NeedMore) => return Err(Halt::NeedMore),
            Err(Halt::Malformed(_)) => return Ok(Fit::BreaksAt(cursor.position())),
        }
    }
    Ok(Fit::Holds)
}
