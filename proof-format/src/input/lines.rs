//! Text that programs disagree on. Some end a line at a lone carriage return and some do not, and some stop at Ctrl-Z.
//! Where that changes what a file says, it is refused.

use std::cell::Cell;

pub(crate) const END_OF_FILE_MARK: u8 = 0x1a;
pub(crate) const AFTER_END_OF_FILE_MARK: &str =
    "the file goes on after a Ctrl-Z (0x1a), where some programs stop reading\nremove the mark, or what follows it";
pub(crate) const RETURN_IN_COMMENT: &str = "a lone carriage return in a comment, in a file that has line feeds\n\
    what follows it may or may not be part of the comment: save the file with one kind of line end";
pub(crate) const ZEROS_IN_TEXT: &str =
    "found zero bytes, as in binary data, UTF-32, or UTF-16 without a byte-order mark\nif it is text, save it as UTF-8";

/// Whether these bytes may follow a Ctrl-Z.
pub(crate) fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| matches!(byte, 0 | END_OF_FILE_MARK) || byte.is_ascii_whitespace())
}

/// A carriage return surely ends a comment only in a file without line feeds, and one may yet arrive.
#[derive(Default)]
pub(crate) struct LineEnds {
    has_line_feed: bool,
    /// The line of the first comment that a carriage return alone parts from content.
    first_doubt: Cell<Option<u64>>,
}

impl LineEnds {
    pub(super) fn notice(&mut self, bytes: &[u8]) {
        self.has_line_feed = self.has_line_feed || memchr::memchr(b'\n', bytes).is_some();
    }

    pub fn doubt(&self, line: u64) {
        self.first_doubt.set(self.first_doubt.get().or(Some(line)));
    }

    /// The line of a comment whose end has turned out to be ambiguous.
    pub fn ambiguity(&self) -> Option<u64> {
        self.first_doubt.get().filter(|_| self.has_line_feed)
    }
}
