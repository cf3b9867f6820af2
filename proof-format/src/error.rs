//! What went wrong in a file, and where.

use std::io::ErrorKind::{BrokenPipe, OutOfMemory};
use std::{fmt, io};

/// The kind of the error for a file that another program cuts short while it is read.
const SHRUNK: io::ErrorKind = io::ErrorKind::ResourceBusy;

/// A position in a file. In a compressed file it counts the unpacked content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Place {
    /// The file as a whole.
    File,
    /// A line of a text file, counted from 1.
    Line(u64),
    /// A byte offset in a binary file, counted from 0.
    Byte(u64),
}

/// A message about a place in a file. It prints as `file:line: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file's name, as the user gave it.
    pub file: String,
    /// Where in the file.
    pub place: Place,
    /// The cause; further lines, if any, give detail and the way out.
    pub message: String,
}

impl Diagnostic {
    /// A message about `place` in `file`.
    pub fn new(file: impl Into<String>, place: Place, message: impl Into<String>) -> Diagnostic {
        Diagnostic { file: file.into(), place, message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::File => write!(f, "{}: ", self.file)?,
            Place::Line(line) => write!(f, "{}:{line}: ", self.file)?,
            Place::Byte(offset) => write!(f, "{}: byte {offset}: ", self.file)?,
        }
        f.write_str(&self.message.replace('\n', "\n  "))
    }
}

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system refused.
    #[error("{file}: cannot read: {source}")]
    Io {
        /// The file's name.
        file: String,
        /// The system's reason.
        source: io::Error,
    },
    /// The content breaks its format.
    #[error("{0}")]
    Malformed(Diagnostic),
    /// A single clause or step is past the limit, which says nothing about its being right.
    #[error("{0}")]
    TooLarge(Diagnostic),
    /// The system allows no more threads.
    #[error("cannot start a thread: {0}")]
    NoThread(#[source] io::Error),
}

impl ReadError {
    /// Sorts an error from a stack of readers: those that the system did not raise come from a decompressor.
    pub(crate) fn from_io(file: &str, source: io::Error) -> ReadError {
        if source.raw_os_error().is_some() || matches!(source.kind(), BrokenPipe | OutOfMemory | SHRUNK) {
            return ReadError::Io { file: file.to_owned(), source };
        }
        let message = format!("the compressed data is damaged or cut short ({source})");
        ReadError::Malformed(Diagnostic::new(file, Place::File, message))
    }
}

pub(crate) fn shrunk() -> io::Error {
    io::Error::new(SHRUNK, "the file became shorter while it was read")
}
