//! Numbers of the binary formats: LEB128, with the sign in the lowest bit.

use wide::u8x16;

use super::{Halt, Parsed, TRUNCATED_PROOF, malformed};
use crate::{Input, Lit, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StepKind {
    Add,
    Delete,
}

pub(super) struct BinaryCursor<'a> {
    bytes: &'a [u8],
    position: usize,
    offset: u64,
    complete: bool,
}

impl<'a> BinaryCursor<'a> {
    #[inline]
    pub fn new(input: &'a Input) -> BinaryCursor<'a> {
        BinaryCursor { bytes: input.window(), position: 0, offset: input.offset(), complete: input.is_complete() }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn place(&self) -> Place {
        Place::Byte(self.offset + self.position as u64)
    }

    #[inline]
    fn out_of_bytes(&self) -> Halt {
        let end = Place::Byte(self.offset + self.bytes.len() as u64);
        if self.complete { malformed(end, TRUNCATED_PROOF) } else { Halt::NeedMore }
    }

    /// The byte that opens a step; none at the end of the proof.
    #[inline]
    pub fn tag(&mut self) -> Parsed<Option<u8>> {
        let Some(&tag) = self.bytes.get(self.position) else {
            return if self.complete { Ok(None) } else { Err(Halt::NeedMore) };
        };
        self.position += 1;
        Ok(Some(tag))
    }

    /// After a `tag` that opens no step. A solver's own `c`, `s` and `v` lines are passed over, because a proof written
    /// to standard output has them around it. Anything else is an error that names the `expected` tags.
    #[cold]
    pub fn skip_remark(&mut self, tag: u8, expected: &str) -> Parsed<()> {
        let rest = &self.bytes[self.position..];
        let opens_line = matches!(tag, b'c' | b's' | b'v') && rest.first().is_none_or(u8::is_ascii_whitespace);
        match memchr::memchr2(b'\n', 0, rest) {
            Some(length) if opens_line && rest[length] == b'\n' => self.position += length + 1,
            None if opens_line && self.complete => self.position += rest.len(),
            None if opens_line => return Err(Halt::NeedMore),
            _ => {
                self.position -= 1;
                let message = format!("expected a step to start with {expected}, found the byte {tag:#04x}");
                return Err(malformed(self.place(), message));
            }
        }
        Ok(())
    }

    /// After the tag of a comment in FRAT, which a zero byte ends. A solver's own `c` line ends in a line feed instead.
    #[cold]
    pub fn skip_frat_comment(&mut self) -> Parsed<()> {
        let rest = &self.bytes[self.position..];
        match frat_comment_length(rest) {
            Some(length) if length < rest.len() || self.complete => self.position += length,
            None if self.complete => return self.skip_remark(b'c', "a whole comment"),
            _ => return Err(Halt::NeedMore),
        }
        Ok(())
    }

    /// Passes over `word` if that comes next.
    pub fn takes(&mut self, word: &[u8]) -> Parsed<bool> {
        let rest = &self.bytes[self.position..];
        if rest.len() < word.len() && word.starts_with(rest) {
            return Err(self.out_of_bytes());
        }
        self.position += if rest.starts_with(word) { word.len() } else { 0 };
        Ok(rest.starts_with(word))
    }

    /// A number without a sign.
    pub fn unsigned(&mut self) -> Parsed<u64> {
        if self.bytes.get(self.position) == Some(&1) {
            self.position += 1;
            return Ok(1);
        }
        Ok(self.list_item()?.unwrap_or(0))
    }

    /// The next number of a list; none for the closing 0.
    #[inline]
    pub fn list_item(&mut self) -> Parsed<Option<u64>> {
        let (value, length) = self.any_number()?;
        self.position += length;
        Ok((value != 0).then_some(value))
    }

    /// Replaces `items` by the rest of a list. `short` makes one from a number below 2^28, and `any` from any number.
    #[inline(always)]
    pub fn list<T>(
        &mut self,
        items: &mut Vec<T>,
        short: impl Fn(u32) -> T,
        any: impl Fn(u64, &Self) -> Parsed<T>,
    ) -> Parsed<()> {
        items.clear();
        loop {
            while let Some(block) = self.bytes[self.position..].first_chunk() {
                let (mut ends, closing) = short_numbers(block);
                let (mut start, count) = (0, ends.count_ones());
                items.extend((0..count).map(|_| {
                    let end = ends.trailing_zeros() as usize + 1;
                    let number = decode(block, start, end);
                    (start, ends) = (end, ends & (ends - 1));
                    short(number)
                }));
                self.position += start;
                if start == closing {
                    self.position += 1;
                    return Ok(());
                } else if count == 0 {
                    break;
                }
            }
            let Some(number) = self.list_item()? else { return Ok(()) };
            items.push(any(number, self)?);
        }
    }

    #[inline]
    fn any_number(&self) -> Parsed<(u64, usize)> {
        let mut value = 0;
        for (index, &byte) in self.bytes[self.position..].iter().enumerate() {
            if index == 9 && byte > 1 {
                return Err(malformed(self.place(), "a number does not fit in 64 bits"));
            }
            // Refusing this padding makes every zero byte the end of a list, however the list is read.
            if index > 0 && byte == 0 {
                return Err(malformed(self.place(), "a number ends in a zero byte"));
            }
            value |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 && value == 1 {
                return Err(malformed(self.place(), "found -0, which is neither a literal nor an id"));
            } else if byte < 0x80 {
                return Ok((value, index + 1));
            }
        }
        Err(self.out_of_bytes())
    }

    #[inline]
    pub fn literals(&mut self, literals: &mut Vec<Lit>) -> Parsed<()> {
        let too_large =
            |at: &Self| malformed(at.place(), format!("a variable number is above the limit of {}", i32::MAX));
        self.list(literals, Lit::with_code, |code, at| {
            u32::try_from(code).map(Lit::with_code).map_err(|_| too_large(at))
        })
    }

    /// Passes over a list without decoding it.
    #[inline]
    pub fn skip_list(&mut self) -> Parsed<()> {
        self.position += 1 + memchr::memchr(0, &self.bytes[self.position..]).ok_or_else(|| self.out_of_bytes())?;
        Ok(())
    }
}

/// The length of the comment that follows a `c` in binary FRAT, with its end.
pub(super) fn frat_comment_length(rest: &[u8]) -> Option<usize> {
    let is_line = rest.first()?.is_ascii_whitespace();
    let end = if is_line { memchr::memchr2(b'\n', 0, rest)? } else { memchr::memchr(0, rest)? };
    Some(if rest[end..].starts_with(b"\n\0") { end + 2 } else { end + 1 })
}

/// Every step ends in a zero byte.
pub(super) fn may_end_record(bytes: &[u8]) -> bool {
    memchr::memchr(0, bytes).is_some()
}

/// How many bytes are sorted into numbers at once. A block has four more, so that any of them can start a word.
const BLOCK: usize = 32;

/// A bit for the last byte of each number that opens `block`, up to the first that is zero, malformed or longer than
/// four bytes; and the offset of the first zero byte, if there is one. Nothing here branches on a number's length,
/// which would be mispredicted.
#[inline(always)]
fn short_numbers(block: &[u8; BLOCK + 4]) -> (u32, usize) {
    let halves = [0, 1].map(|half| u8x16::from_array(block.as_chunks().0[half]));
    let bits = |test: fn(u8x16) -> u8x16| test(halves[0]).to_bitmask() | test(halves[1]).to_bitmask() << 16;
    let continued = bits(|bytes| bytes);
    let (zeros, ones) = (bits(|bytes| bytes.simd_eq(u8x16::splat(0))), bits(|bytes| bytes.simd_eq(u8x16::splat(1))));
    // A 1 by itself would be -0.
    let stops = zeros | ones & !(continued << 1) | continued & continued << 1 & continued << 2 & continued << 3;
    (!continued & stops.wrapping_sub(1) & !stops, if zeros == 0 { usize::MAX } else { zeros.trailing_zeros() as usize })
}

#[inline(always)]
fn decode(block: &[u8; BLOCK + 4], start: usize, end: usize) -> u32 {
    let word = u32::from_le_bytes(*block[start % BLOCK..].first_chunk().expect("a block has four spare bytes"));
    let payload = word & u32::MAX.wrapping_shr(32 - 8 * (end - start) as u32) & 0x7f7f_7f7f;
    let pairs = payload & 0x007f_007f | payload >> 1 & 0x3f80_3f80;
    pairs & 0x3fff | pairs >> 2 & 0x0fff_c000
}
