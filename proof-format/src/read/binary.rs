//! Numbers of the binary formats: LEB128, with the sign in the lowest bit.

use super::{Halt, Parsed, TRUNCATED_PROOF, malformed};
use crate::{Input, Lit, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StepKind {
    Add,
    Delete,
}

#[derive(Clone)]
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
    #[inline(always)]
    pub fn list_item(&mut self) -> Parsed<Option<u64>> {
        // Up to four bytes are decoded without a branch on the length, which would be mispredicted.
        if let Some(ahead) = self.bytes.get(self.position..).and_then(<[u8]>::first_chunk::<4>) {
            let word = u32::from_le_bytes(*ahead);
            let last_bytes = !word & 0x8080_8080;
            let own = word & (last_bytes ^ last_bytes.wrapping_sub(1));
            let value = own & 0x7f | own >> 1 & 0x3f80 | own >> 2 & 0x1f_c000 | own >> 3 & 0xfe0_0000;
            let length = last_bytes.trailing_zeros() as usize / 8 + 1;
            if last_bytes != 0 && value > 1 && own >> (8 * (length - 1)) != 0 {
                self.position += length;
                return Ok(Some(value.into()));
            }
            if ahead[0] == 0 {
                self.position += 1;
                return Ok(None);
            }
        }
        let (value, length) = self.clone().any_number()?;
        self.position += length;
        Ok((value != 0).then_some(value))
    }

    #[inline(never)]
    fn any_number(self) -> Parsed<(u64, usize)> {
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
        literals.clear();
        while let Some(code) = self.list_item()? {
            let Some(literal) = u32::try_from(code).ok().and_then(Lit::from_code) else {
                return Err(malformed(self.place(), format!("a variable number is above the limit of {}", i32::MAX)));
            };
            literals.push(literal);
        }
        Ok(())
    }

    /// Passes over a list without decoding it.
    #[inline]
    pub fn skip_list(&mut self) -> Parsed<()> {
        self.position += 1 + memchr::memchr(0, &self.bytes[self.position..]).ok_or_else(|| self.out_of_bytes())?;
        Ok(())
    }
}
