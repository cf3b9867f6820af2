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
        Box::new(Transcoder { encoding: self, wide, decoded: VecDeque::new() })
    }

    /// Characters beyond 16 bits can only be in comments, so a surrogate may as well become U+FFFD.
    fn character(self, unit: &[u8]) -> char {
        let append = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
        let code = if self.big_endian { unit.iter().fold(0, append) } else { unit.iter().rev().fold(0, append) };
        char::from_u32(code).filter(|_| unit.len() == self.unit_length).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

struct Transcoder {
    encoding: WideText,
    wide: Reader,
    decoded: VecDeque<u8>,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.is_empty() {
            let mut units = [0; 1 << 14];
            let wanted = units.len();
            let length = read_at_least(&mut self.wide, &mut units, wanted)?;
            for unit in units[..length].chunks(self.encoding.unit_length) {
                self.decoded.extend(self.encoding.character(unit).encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        self.decoded.read(buffer)
    }
}
