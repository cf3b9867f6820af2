//! Numbers of the binary formats: LEB128, with the sign in the lowest bit.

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

    /// None at the end of the proof.
    #[inline]
    pub fn step_kind(&mut self) -> Parsed<Option<StepKind>> {
        let kind = match self.bytes.get(self.position) {
            Some(b'a') => StepKind::Add,
            Some(b'd') => StepKind::Delete,
            Some(&other) => {
                let message = format!("expected a step to start with `a` or `d`, found the byte {other:#04x}");
                return Err(malformed(self.place(), message));
            }
            None if self.complete => return Ok(None),
            None => return Err(Halt::NeedMore),
        };
        self.position += 1;
        Ok(Some(kind))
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
            let mut rest = &self.bytes[self.position..];
            while let Some((first, second, length)) = rest.first_chunk().and_then(two_short_numbers) {
                if first == 0 || second == 0 {
                    items.extend((first != 0).then(|| short(first)));
                    self.position = self.bytes.len() - rest.len() + if first == 0 { 1 } else { length };
                    return Ok(());
                }
                items.extend([short(first), short(second)]);
                rest = &rest[length..];
            }
            self.position = self.bytes.len() - rest.len();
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

/// The first two numbers and their joint length, if each has at most four bytes and is well formed. It does not branch
/// on their lengths, which would be mispredicted, and taking two at once halves the chain of dependent loads.
#[inline(always)]
fn two_short_numbers(bytes: &[u8; 8]) -> Option<(u32, u32, usize)> {
    let decode = |word: u32| {
        let last_bytes = !word & 0x8080_8080;
        let own = word & (last_bytes ^ last_bytes.wrapping_sub(1));
        let value = own & 0x7f | own >> 1 & 0x3f80 | own >> 2 & 0x1f_c000 | own >> 3 & 0xfe0_0000;
        let bits = last_bytes.trailing_zeros() + 1;
        // Only a lone zero byte may be zero; 1 would be -0.
        let is_padded = (bits > 8) & (own.wrapping_shr(bits - 8) == 0);
        (value, bits, (last_bytes != 0) & !is_padded & (value != 1))
    };
    let word = u64::from_le_bytes(*bytes);
    let (first, first_bits, first_is_good) = decode(word as u32);
    let (second, second_bits, second_is_good) = decode((word >> first_bits) as u32);
    (first_is_good & (second_is_good | (first == 0))).then_some((
        first,
        second,
        (first_bits + second_bits) as usize / 8,
    ))
}
