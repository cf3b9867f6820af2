//! Tokens of the text formats: numbers, words and comments, with any spacing and line ends.

use super::{Halt, Parsed, TRUNCATED_PROOF, malformed};
use crate::input::lines::{
    AFTER_END_OF_FILE_MARK, END_OF_FILE_MARK, LineEnds, RETURN_IN_COMMENT, ZEROS_IN_TEXT, is_padding,
};
use crate::{ClauseId, Hint, Input, Lit, Place};

/// A longer run of bytes without a space is garbage, and is reported without waiting for its end.
const MAX_WORD: usize = 256;
/// Enough for the weights of millions of variables on one line.
const MAX_COMMENT: usize = 1 << 27;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Zero,
    /// A magnitude beyond 64 bits is given as `u64::MAX`.
    Number {
        negative: bool,
        magnitude: u64,
    },
    Word(&'a [u8]),
    Comment,
    End,
}

#[derive(Clone)]
pub(super) struct TextCursor<'a> {
    bytes: &'a [u8],
    position: usize,
    line: u64,
    complete: bool,
    at_file_start: bool,
    line_ends: &'a LineEnds,
}

impl<'a> TextCursor<'a> {
    #[inline]
    pub fn new(input: &'a Input) -> TextCursor<'a> {
        let (complete, at_file_start) = (input.is_complete(), input.offset() == 0);
        TextCursor {
            bytes: input.window(),
            position: 0,
            line: input.line(),
            complete,
            at_file_start,
            line_ends: input.line_ends(),
        }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The text from the first word after `position` to the end of the latest token.
    pub fn text_since(&self, mut position: usize) -> &'a [u8] {
        while let length @ 1.. = space_length(&self.bytes[position..self.position]) {
            position += length;
        }
        &self.bytes[position..self.position]
    }

    /// The line of the latest token.
    pub fn line(&self) -> u64 {
        self.line
    }

    #[cold]
    pub fn fault(&self, message: impl Into<String>) -> Halt {
        malformed(Place::Line(self.line), message)
    }

    #[inline(always)]
    pub fn token(&mut self) -> Parsed<Token<'a>> {
        if let Some(token) = self.short_number() {
            return Ok(token);
        }
        // A copy goes to the slow path, so that the cursor itself can stay in registers.
        let mut copy = self.clone();
        let token = copy.any_token();
        (self.position, self.line) = (copy.position, copy.line);
        token
    }

    /// The next token that is no comment.
    #[inline(always)]
    pub fn content(&mut self) -> Parsed<Token<'a>> {
        loop {
            match self.token()? {
                Token::Comment => {}
                token => return Ok(token),
            }
        }
    }

    /// The common case, eight bytes at a time: one separator, then a number of up to eight digits.
    #[inline(always)]
    fn short_number(&mut self) -> Option<Token<'a>> {
        let ahead: &[u8; 16] = self.bytes.get(self.position..)?.first_chunk()?;
        let new_line = ahead[0] == b'\n';
        let negative = ahead[1] == b'-';
        let start = 1 + usize::from(negative);
        let digits = u64::from_le_bytes(*ahead[start..].first_chunk()?) ^ 0x3030_3030_3030_3030;
        // Adding 0x76 sets the top bit of each byte above 9; a carry can only spoil bytes after the first such.
        let non_digits = (digits.wrapping_add(0x7676_7676_7676_7676) | digits) & 0x8080_8080_8080_8080;
        let length = non_digits.trailing_zeros() as usize / 8;
        if !(new_line | (ahead[0] == b' ')) || length == 0 || !matches!(ahead[start + length], b' ' | b'\n' | b'\r') {
            return None;
        }
        let digits = digits << (64 - 8 * length);
        let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let quads = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        let magnitude = quads.wrapping_mul(10_000 << 32 | 1) >> 32;
        if magnitude == 0 && negative {
            return None;
        }
        self.position += start + length;
        self.line += u64::from(new_line);
        Some(if magnitude == 0 { Token::Zero } else { Token::Number { negative, magnitude } })
    }

    #[inline(never)]
    fn any_token(&mut self) -> Parsed<Token<'a>> {
        let (previous_line, opens_file) = (self.line, self.at_file_start && self.position == 0);
        let word = self.word()?;
        let opens_line = opens_file || self.line > previous_line;
        match word {
            [] => Ok(Token::End),
            // Inside a line only a lone `c` opens a comment, so that a stray word cannot swallow literals.
            [b'c' | b'C', rest @ ..] if opens_line || rest.is_empty() => self.finish_comment().map(|()| Token::Comment),
            b"0c" | b"0C" => {
                self.position -= 1;
                Ok(Token::Zero)
            }
            _ => Ok(number(word).unwrap_or(Token::Word(word))),
        }
    }

    /// Moves to the end of a comment, and notes a carriage return that alone parts it from content.
    fn finish_comment(&mut self) -> Parsed<()> {
        let (unread, comment) = (self.bytes.len() - self.position, self.rest_of_line());
        if comment.as_ref().map_or(unread, |text| text.len()) > MAX_COMMENT {
            return Err(self.fault("a comment is longer than the limit of 128 MiB"));
        }
        comment?;
        match self.bytes[self.position..].iter().find(|byte| !b"\r \t".contains(byte)) {
            None if !self.complete => return Err(Halt::NeedMore),
            None | Some(b'\n' | b'c' | b'C' | &END_OF_FILE_MARK) => {}
            Some(_) => self.line_ends.doubt(self.line),
        }
        self.line_ends.ambiguity().map_or(Ok(()), |line| Err(malformed(Place::Line(line), RETURN_IN_COMMENT)))
    }

    /// The next run of bytes between spaces; empty at the end of the input.
    fn word(&mut self) -> Parsed<&'a [u8]> {
        while let length @ 1.. = space_length(&self.bytes[self.position..]) {
            let ends_line = matches!(self.bytes[self.position], b'\n' | b'\r');
            self.line += u64::from(ends_line);
            self.position += length;
        }
        let rest = &self.bytes[self.position..];
        if rest.first() == Some(&END_OF_FILE_MARK) {
            return match is_padding(rest) {
                true if self.complete => Ok(&[]),
                true => Err(Halt::NeedMore),
                false => Err(self.fault(AFTER_END_OF_FILE_MARK)),
            };
        }
        let ends_word = |at: usize| at == MAX_WORD || rest[at] == END_OF_FILE_MARK || space_length(&rest[at..]) > 0;
        let length = match (0..rest.len()).find(|&at| ends_word(at)) {
            Some(length) => length,
            None if self.complete => rest.len(),
            None => return Err(Halt::NeedMore),
        };
        self.position += length;
        Ok(&rest[..length])
    }

    /// Moves to the line's end, and gives the bytes passed.
    pub fn rest_of_line(&mut self) -> Parsed<&'a [u8]> {
        let rest = &self.bytes[self.position..];
        let length = match memchr::memchr2(b'\n', b'\r', rest) {
            Some(length) => length,
            None if self.complete => rest.len(),
            None => return Err(Halt::NeedMore),
        };
        self.position += length;
        Ok(&rest[..length])
    }

    /// Moves to the line's end, or to a comment or Ctrl-Z before it, and gives the words passed.
    pub fn words_on_line(&mut self) -> Parsed<Vec<&'a [u8]>> {
        let mut line = TextCursor { bytes: self.rest_of_line()?, position: 0, complete: true, ..*self };
        let mut words = Vec::new();
        while let word @ [_, ..] = line.word()? {
            if word.eq_ignore_ascii_case(b"c") {
                line.position -= 1;
                break;
            }
            words.push(word);
        }
        self.position -= line.bytes.len() - line.position;
        Ok(words)
    }

    /// SATLIB's files end in `%` and `0`. Anything more would be dropped unseen. `on_comment` gets the cursor after
    /// each comment, and the position before it.
    #[cold]
    pub fn confirm_trailer(mut self, mut on_comment: impl FnMut(Self, usize)) -> Parsed<()> {
        loop {
            let start = self.position;
            match self.token()? {
                Token::End => return Ok(()),
                Token::Comment => on_comment(self.clone(), start),
                Token::Zero => {}
                _ => return Err(self.fault("the file goes on after the `%` that ends the formula")),
            }
        }
    }

    #[inline(always)]
    pub fn literal(&self, negative: bool, magnitude: u64) -> Parsed<Lit> {
        if magnitude > u64::from(Lit::MAX_VARIABLE) {
            return Err(past_limit(self.line, "variable number", Lit::MAX_VARIABLE.into()));
        }
        Ok(Lit::new(magnitude as u32, negative))
    }

    /// Reads the literals of a proof step, from `token` to the closing 0.
    #[inline(always)]
    pub fn proof_literals(&mut self, mut token: Token<'a>, literals: &mut Vec<Lit>) -> Parsed<()> {
        literals.clear();
        while let Some((negative, magnitude)) = self.list_item(token, "a literal")? {
            literals.push(self.literal(negative, magnitude)?);
            token = self.content()?;
        }
        Ok(())
    }

    /// `token` as part of a proof's list of numbers; none for the closing 0.
    #[inline(always)]
    pub fn list_item(&self, token: Token<'a>, expected: &str) -> Parsed<Option<(bool, u64)>> {
        match token {
            Token::Number { negative, magnitude } => Ok(Some((negative, magnitude))),
            Token::Zero => Ok(None),
            Token::Word(word) if word != b"-" || self.position < self.bytes.len() => {
                Err(malformed(Place::Line(self.line), unexpected(word, expected)))
            }
            _ => Err(malformed(Place::Line(self.line), TRUNCATED_PROOF)),
        }
    }

    /// Replaces `ids` by a list of clause ids, up to the closing 0.
    #[inline]
    pub fn clause_ids(&mut self, ids: &mut Vec<Hint>) -> Parsed<()> {
        ids.clear();
        loop {
            let token = self.content()?;
            match self.list_item(token, "a clause id")? {
                Some((false, id)) => ids.push(Hint::propagate(self.clause_id(id)?)),
                Some((true, _)) => return Err(self.fault("a clause id is negative, but this format has no RAT steps")),
                None => return Ok(()),
            }
        }
    }

    #[inline]
    pub fn clause_id(&self, id: u64) -> Parsed<ClauseId> {
        if id > ClauseId::MAX.0 { Err(past_limit(self.line, "clause id", ClauseId::MAX.0)) } else { Ok(ClauseId(id)) }
    }

    /// The rest of an `s` line of a session: whether there is a model, or none if that is unknown.
    pub fn status(&mut self) -> Parsed<Option<bool>> {
        match &self.words_on_line()?.concat().to_ascii_uppercase()[..] {
            b"SATISFIABLE" => Ok(Some(true)),
            b"UNSATISFIABLE" => Ok(Some(false)),
            b"UNKNOWN" => Ok(None),
            _ => Err(self.fault("expected `s SATISFIABLE`, `s UNSATISFIABLE` or `s UNKNOWN`")),
        }
    }

    /// The token that opens a proof step. A solver's own `s` and `v` lines count as comments, because a proof written
    /// to standard output has them mixed in.
    #[inline(always)]
    pub fn step_opening(&mut self) -> Parsed<Token<'a>> {
        match self.token()? {
            Token::Word(b"s" | b"v") => self.rest_of_line().map(|_| Token::Comment),
            token => Ok(token),
        }
    }
}

/// Whether anything here is more than the middle of a list of numbers.
pub(super) fn may_end_record(bytes: &[u8]) -> bool {
    // Without an early exit this loop runs on many bytes at once.
    let mut may_end = false;
    for (&before, &byte) in bytes.iter().zip(&bytes[1..]) {
        let goes_on = byte.is_ascii_digit() | (byte == b'-') | (byte == b' ') | (byte == b'\n') | (byte == b'\r');
        may_end |= !goes_on | (byte == b'0') & !before.is_ascii_digit();
    }
    may_end
}

/// The length of the space or line end that `bytes` start with. No-break spaces and stray byte-order marks count.
fn space_length(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] | [0xc2, 0xa0, ..] => 2,
        [b' ' | b'\t'..=b'\r' | 0xa0, ..] => 1,
        [0xef, 0xbb, 0xbf, ..] | [0xe2, 0x80, 0x80..=0x8b | 0xaf, ..] | [0xe3, 0x80, 0x80, ..] => 3,
        _ => 0,
    }
}

pub(super) fn number(word: &[u8]) -> Option<Token<'static>> {
    let negative = word.starts_with(b"-");
    let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
    if digits.is_empty() || word.len() >= MAX_WORD || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    match digits.iter().fold(0u64, |sum, digit| sum.saturating_mul(10).saturating_add(u64::from(digit - b'0'))) {
        0 if negative => None,
        0 => Some(Token::Zero),
        magnitude => Some(Token::Number { negative, magnitude }),
    }
}

/// A number of a header.
pub(super) fn count(word: &[u8]) -> Option<u64> {
    match number(word)? {
        Token::Number { negative: false, magnitude } => Some(magnitude),
        token => (token == Token::Zero).then_some(0),
    }
}

#[cold]
pub(super) fn past_limit(line: u64, what: &str, limit: u64) -> Halt {
    malformed(Place::Line(line), format!("a {what} is above the limit of {limit}"))
}

/// The message for a word that does not belong, with the likely cause.
#[cold]
pub(super) fn unexpected(word: &[u8], expected: &str) -> String {
    if word.contains(&0) {
        return format!("expected {expected}, but {ZEROS_IN_TEXT}");
    } else if word.iter().any(u8::is_ascii_control) {
        return format!("expected {expected}, found binary data");
    }
    let text = String::from_utf8_lossy(word);
    let advice = if text.starts_with(['\u{2212}', '\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}', '\u{2014}']) {
        "\nit starts with a typographic minus sign or dash; write a plain `-`"
    } else if text == "-0" {
        "\nvariables are numbered from 1, and 0 only ends a clause"
    } else if text.starts_with(['#', '/', ';', '*']) {
        "\na comment starts with `c`"
    } else if text.contains([',', ';']) {
        "\nnumbers are separated by spaces"
    } else {
        ""
    };
    let shown: String = text.chars().take(40).filter(|character| !character.is_control()).collect();
    format!("expected {expected}, found `{shown}`{advice}")
}
