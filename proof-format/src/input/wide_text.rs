//! UTF-16 and UTF-32, as Windows tools save them, turned into UTF-8.

use std::collections::VecDeque;
use std::io::{self, Read};

use crate::compression::{Reader, read_at_least};

#[derive(Clone, Copy)]
pub(super) struct WideText {
    unit_length: usize,
    big_endian: bool,
}

impl WideText {
    pub fn detect(start: &[u8]) -> Option<WideText> {
        let (unit_length, big_endian) = match start {
            [0xff, 0xfe, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] => (4, true),
            [0xff, 0xfe, ..] => (2, false),
            [0xfe, 0xff, ..] => (2, true),
            // A binary proof may open with empty steps, which look like unmarked UTF-16.
            [b'a' | b'd', 0, b'a' | b'd', ..] => return None,
            [1..=0x7f, 0, 1..=0x7f, 0, ..] => (2, false),
            [0, 1..=0x7f, 0, 1..=0x7f, ..] => (2, true),
            _ => return None,
        };
        Some(WideText { unit_length, big_endian })
    }

    pub fn to_utf8(self, wide: Reader) -> Reader {
        Box::new(Transcoder { encoding: self, wide, decoded: VecDeque::new(), leading: None })
    }

    /// A unit that is cut short is no character.
    fn code(self, unit: &[u8]) -> u32 {
        let append = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
        let code = if self.big_endian { unit.iter().fold(0, append) } else { unit.iter().rev().fold(0, append) };
        if unit.len() == self.unit_length { code } else { u32::MAX }
    }
}

struct Transcoder {
    encoding: WideText,
    wide: Reader,
    decoded: VecDeque<u8>,
    /// The first half of a surrogate pair.
    leading: Option<u32>,
}

impl Transcoder {
    fn emit(&mut self, code: u32) {
        let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        self.decoded.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
    }

    fn take(&mut self, code: u32) {
        match (self.leading.take(), code) {
            (Some(leading), 0xdc00..=0xdfff) => self.emit(0x10000 + ((leading & 0x3ff) << 10 | code & 0x3ff)),
            (Some(unpaired), _) => {
                self.emit(unpaired);
                self.take(code);
            }
            (None, 0xd800..=0xdbff) => self.leading = Some(code),
            (None, _) => self.emit(code),
        }
    }
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.is_empty() {
            let mut units = [0; 1 << 14];
            let wanted = units.len();
            let length = read_at_least(&mut self.wide, &mut units, wanted)?;
            for unit in units[..length].chunks(self.encoding.unit_length) {
                self.take(self.encoding.code(unit));
            }
            self.leading.take_if(|_| length < wanted).into_iter().for_each(|unpaired| self.emit(unpaired));
        }
        self.decoded.read(buffer)
    }
}
