//! Bytes for the readers: a window that slides over a file or a stream, already unpacked and decoded.

pub(crate) mod lines;
mod stored;
mod text;

use std::io::{Cursor, Read};
use std::path::Path;

use crate::compression::{Reader, read_at_least, unpacked};
use crate::naming::is_standard_stream;
use crate::{Diagnostic, Place, ReadError};
use lines::{LineEnds, RETURN_IN_COMMENT};

/// How far the window grows at a time. It fits a core's cache.
const WINDOW_STEP: usize = 1 << 18;
/// From this length on, a record's end is looked for before it is parsed again.
const LONG_RECORD: usize = 1 << 22;
/// The longest clause, proof step or comment, in bytes.
const MAX_RECORD: usize = 1 << 30;

/// An open file, pipe or byte string, ready for a reader.
///
/// Compression (gzip, bzip2, xz, lzma, zstd) is recognised by content, and UTF-16 by its byte-order mark.
pub struct Input {
    name: String,
    source: Reader,
    /// The window is `buffer[start..end]`.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Whether the window reaches the end of the input.
    complete: bool,
    /// The offset and line of the window's first byte.
    offset: u64,
    line: u64,
    line_ends: LineEnds,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Input, ReadError> {
        Input::from_reader(&Input::name_of(path), Input::open_raw(path)?)
    }

    /// The name under which [`Input::open`] reports on `path`.
    pub fn name_of(path: &Path) -> String {
        if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
    }

    /// Reads from any stream; `name` is for messages.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Result<Input, ReadError> {
        Ok(Input::from_unpacked(name, Input::unpack(name, reader)?))
    }

    /// The same for a stream that has been [unpacked](Input::unpack).
    pub fn from_unpacked(name: &str, reader: impl Read + Send + 'static) -> Input {
        // The decoder's tables would be a fifth of a browser's download, and a browser has its own.
        #[cfg(not(target_family = "wasm"))]
        let reader = encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(reader);
        Input::new(name, Box::new(reader))
    }

    /// The bytes of a stream after any decompression.
    pub fn unpack(name: &str, reader: impl Read + Send + 'static) -> Result<Box<dyn Read + Send>, ReadError> {
        unpacked(Box::new(reader), name).map_err(|error| ReadError::from_io(name, error))
    }

    /// Reads from memory; `name` is for messages.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Input, ReadError> {
        Input::from_reader(name, Cursor::new(bytes))
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// At least the first `length` bytes, unless there are fewer. Nothing is consumed.
    pub fn preview(&mut self, length: usize) -> Result<&[u8], ReadError> {
        while self.window().len() < length && !self.complete {
            self.extend()?;
        }
        Ok(self.window())
    }

    /// All the content, unpacked and decoded, for formats that have no reader here.
    pub fn into_bytes(mut self) -> Result<Vec<u8>, ReadError> {
        while !self.complete {
            self.extend_within("the file")?;
        }
        self.buffer.truncate(self.end);
        self.buffer.drain(..self.start);
        Ok(self.buffer)
    }

    fn new(name: &str, source: Reader) -> Input {
        let (name, buffer, line_ends) = (name.to_owned(), Vec::new(), LineEnds::default());
        Input { name, source, buffer, start: 0, end: 0, complete: false, offset: 0, line: 1, line_ends }
    }

    /// The bytes that have arrived and are not yet consumed.
    #[inline]
    pub(crate) fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.complete
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    pub(crate) fn line_ends(&self) -> &LineEnds {
        &self.line_ends
    }

    /// Drops `length` bytes from the window, which then starts on `line`.
    #[inline]
    pub(crate) fn consume(&mut self, length: usize, line: u64) {
        self.start += length;
        self.offset += length as u64;
        self.line = line;
    }

    /// Lengthens the window, or finds that it is complete.
    fn extend(&mut self) -> Result<(), ReadError> {
        self.extend_within("a single clause, step or comment")
    }

    /// Lengthens the window for a record that goes on past it. A very long record is not worth parsing again until
    /// bytes arrive that `may_end` it, so one that is past the limit is refused without being parsed.
    #[cold]
    pub(crate) fn extend_record(&mut self, may_end: fn(&[u8]) -> bool) -> Result<(), ReadError> {
        loop {
            let held = self.end - self.start;
            self.extend()?;
            if held < LONG_RECORD || self.complete || may_end(&self.window()[held - 2..]) {
                return Ok(());
            }
        }
    }

    /// `what` names the window's content, should that be too long.
    fn extend_within(&mut self, what: &str) -> Result<(), ReadError> {
        let held = self.end - self.start;
        let too_long = |limit: &str| {
            let message = format!("{what} is longer than {limit}");
            ReadError::TooLarge(Diagnostic::new(&self.name, Place::Byte(self.offset), message))
        };
        if held > MAX_RECORD {
            return Err(too_long("the limit of 1 GiB"));
        }
        // Readers start an unfinished record over, so a long one must double the window to stay linear.
        let room = held.min(MAX_RECORD - held).max(WINDOW_STEP);
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
        }
        if self.buffer.len() < held + room {
            self.buffer.try_reserve_exact(held + room - self.buffer.len()).map_err(|_| too_long("memory allows"))?;
            self.buffer.resize(held + room, 0);
        }
        let wanted = if held < WINDOW_STEP { 1 } else { room };
        let count = read_at_least(&mut self.source, &mut self.buffer[held..held + room], wanted)
            .map_err(|error| ReadError::from_io(&self.name, error))?;
        (self.start, self.end, self.complete) = (0, held + count, count < wanted);
        let mut line_ends = std::mem::take(&mut self.line_ends);
        line_ends.notice(&self.window()[held..]);
        self.line_ends = line_ends;
        self.line_ends.ambiguity().map_or(Ok(()), |line| Err(self.malformed(Place::Line(line), RETURN_IN_COMMENT)))
    }

    /// Reads to the end, so that a writer is not cut off and a decompressor gets to its checksum.
    pub(crate) fn skip_rest(&mut self) -> Result<(), ReadError> {
        while !self.complete {
            self.consume(self.end - self.start, self.line);
            self.extend()?;
        }
        Ok(())
    }

    pub(crate) fn malformed(&self, place: Place, message: impl Into<String>) -> ReadError {
        ReadError::Malformed(Diagnostic::new(&self.name, place, message))
    }
}
