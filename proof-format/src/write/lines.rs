//! Text that is made of words and numbers with single spaces between them, as the proofs of optima, counts and sessions
//! are.

use std::io::{self, Write};

use super::push_decimal;
use crate::Lit;

/// So much is worth a write.
const FULL: usize = 1 << 16;

/// Lines that have yet to be written.
#[derive(Default)]
pub struct Lines {
    buffer: Vec<u8>,
}

impl Lines {
    /// Appends a word, or several.
    #[inline]
    pub fn word(&mut self, word: &str) -> &mut Lines {
        self.prefix(word).prefix(" ")
    }

    /// Appends the start of a word.
    #[inline]
    pub fn prefix(&mut self, text: &str) -> &mut Lines {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    /// Appends a number.
    #[inline]
    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Lines {
        push_decimal(&mut self.buffer, number);
        self
    }

    /// Appends numbers and their closing 0.
    #[inline]
    pub fn list(&mut self, numbers: impl IntoIterator<Item: itoa::Integer>) -> &mut Lines {
        for number in numbers {
            self.number(number);
        }
        self.word("0")
    }

    /// Appends literals and their closing 0.
    #[inline]
    pub fn literals(&mut self, literals: impl IntoIterator<Item = Lit>) -> &mut Lines {
        self.list(literals.into_iter().map(Lit::to_dimacs))
    }

    /// Ends a line that has at least one word.
    #[inline]
    pub fn end(&mut self) {
        self.buffer.pop();
        self.buffer.push(b'\n');
    }

    /// Moves the lines to `out` if there are many.
    pub fn write_if_full(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.buffer.len() >= FULL { self.write(out) } else { Ok(()) }
    }

    /// Moves the lines to `out`.
    pub fn write(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let written = out.write_all(&self.buffer);
        self.buffer.clear();
        written
    }
}
