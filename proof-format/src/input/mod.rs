//! Bytes for the readers: a window that slides over a memory map or a stream, already unpacked and decoded.

mod broadcast;
pub(crate) mod lines;
mod mapped;
mod text;
mod wide_text;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::compression::{Compression, Reader, read_at_least};
use crate::{Diagnostic, Place, ReadError};
use lines::{LineEnds, RETURN_IN_COMMENT};
use mapped::MappedFile;
use wide_text::WideText;

/// How far the window grows at a time. It fits a core's cache.
const WINDOW_STEP: usize = 1 << 18;
/// The longest clause, proof step or comment, in bytes.
const MAX_RECORD: usize = 1 << 30;
/// Enough bytes to recognise any compression or byte-order mark.
const MAGIC_LENGTH: usize = 6;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// An open file, pipe or byte string, ready for a reader.
///
/// Compression (gzip, bzip2, xz, lzma, zstd), byte-order marks, UTF-16 and UTF-32 are recognised by content and undone.
pub struct Input {
    name: String,
    source: Source,
    /// The window is `start..end` of the source's bytes.
    start: usize,
    end: usize,
    /// Whether the window reaches the end of the input.
    complete: bool,
    /// The offset and line of the window's first byte.
    offset: u64,
    line: u64,
    line_ends: LineEnds,
}

enum Source {
    Mapped(MappedFile),
    Stream { reader: Reader, buffer: Vec<u8> },
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Input, ReadError> {
        let name = Input::name_of(path);
        if path == Path::new("-") {
            return Input::from_reader(&name, io::stdin());
        }
        let file = File::open(path).map_err(|source| ReadError::Io { file: name.clone(), source })?;
        match MappedFile::new(&file).filter(|map| map.bytes().len() >= MAGIC_LENGTH) {
            Some(map) if Compression::from_magic(map.bytes()).is_none() && WideText::detect(map.bytes()).is_none() => {
                Input::new(&name, Source::Mapped(map)).past_utf8_mark()
            }
            _ => Input::from_reader(&name, file),
        }
    }

    /// The name under which [`Input::open`] reports on `path`.
    pub fn name_of(path: &Path) -> String {
        if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
    }

    /// Reads from any stream; `name` is for messages.
    pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Result<Input, ReadError> {
        let reader = decoded(Box::new(reader), name).map_err(|error| ReadError::from_io(name, error))?;
        Input::new(name, Source::Stream { reader, buffer: Vec::new() }).past_utf8_mark()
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
        match self.source {
            Source::Stream { mut buffer, .. } => {
                buffer.truncate(self.end);
                buffer.drain(..self.start);
                Ok(buffer)
            }
            Source::Mapped(_) => Ok(self.window().to_vec()),
        }
    }

    /// Makes `count` inputs that each yield all the remaining bytes, for threads that read side by side.
    ///
    /// The copies of a stream share a bounded buffer, so each must be read or dropped for the others to go on. Once one
    /// is dropped, the others fail rather than wait for bytes that it never saw.
    pub fn duplicate(self, count: usize) -> Vec<Input> {
        if count == 1 {
            return vec![self];
        }
        let sources: Vec<Source> = match self.source {
            Source::Mapped(map) => vec![map; count].into_iter().map(Source::Mapped).collect(),
            Source::Stream { reader, buffer } => {
                let reader = if self.complete { Box::new(io::empty()) } else { reader };
                let copies = broadcast::copies(reader, count).into_iter();
                copies.map(|reader| Source::Stream { reader, buffer: buffer.clone() }).collect()
            }
        };
        let copy = |source| Input { name: self.name.clone(), source, line_ends: self.line_ends.clone(), ..self };
        sources.into_iter().map(copy).collect()
    }

    fn new(name: &str, source: Source) -> Input {
        let line_ends = LineEnds::default();
        Input { name: name.to_owned(), source, start: 0, end: 0, complete: false, offset: 0, line: 1, line_ends }
    }

    fn past_utf8_mark(mut self) -> Result<Input, ReadError> {
        if self.preview(UTF8_MARK.len())?.starts_with(UTF8_MARK) {
            self.start += UTF8_MARK.len();
        }
        Ok(self)
    }

    /// The bytes that have arrived and are not yet consumed.
    #[inline]
    pub(crate) fn window(&self) -> &[u8] {
        match &self.source {
            Source::Mapped(map) => &map.bytes()[self.start..self.end],
            Source::Stream { buffer, .. } => &buffer[self.start..self.end],
        }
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
    #[cold]
    pub(crate) fn extend(&mut self) -> Result<(), ReadError> {
        self.extend_within("a single clause, step or comment")
    }

    /// `what` names the window's content, should that be too long.
    fn extend_within(&mut self, what: &str) -> Result<(), ReadError> {
        let held = self.end - self.start;
        let too_long = |limit: &str| {
            let message = format!("{what} is longer than {limit}");
            ReadError::Malformed(Diagnostic::new(&self.name, Place::Byte(self.offset), message))
        };
        if held > MAX_RECORD {
            return Err(too_long("the limit of 1 GiB"));
        }
        // Readers start an unfinished record over, so a long one must double the window to stay linear.
        let room = held.min(MAX_RECORD - held).max(WINDOW_STEP);
        match &mut self.source {
            Source::Mapped(map) => {
                map.release_before(self.start);
                self.end = map.bytes().len().min(self.end + room);
                self.complete = self.end == map.bytes().len();
            }
            Source::Stream { reader, buffer } => {
                buffer.copy_within(self.start..self.end, 0);
                if buffer.len() < held + room {
                    buffer.try_reserve_exact(held + room - buffer.len()).map_err(|_| too_long("memory allows"))?;
                    buffer.resize(held + room, 0);
                }
                let wanted = if held < WINDOW_STEP { 1 } else { room };
                let count = read_at_least(reader, &mut buffer[held..], wanted)
                    .map_err(|error| ReadError::from_io(&self.name, error))?;
                (self.start, self.end, self.complete) = (0, held + count, count < wanted);
            }
        }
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

fn decoded(reader: Reader, name: &str) -> io::Result<Reader> {
    let (mut magic, mut reader) = peek(reader)?;
    if Compression::is_stump(&magic, name) {
        return Err(io::Error::other("it ends in its first bytes"));
    } else if let Some(compression) = Compression::from_magic(&magic) {
        (magic, reader) = peek(compression.decoder(reader)?)?;
    }
    Ok(match WideText::detect(&magic) {
        Some(encoding) => encoding.to_utf8(reader),
        None => reader,
    })
}

/// The first bytes of a stream, and a stream that still yields them.
fn peek(mut reader: Reader) -> io::Result<(Vec<u8>, Reader)> {
    let mut magic = vec![0; MAGIC_LENGTH];
    let length = read_at_least(&mut reader, &mut magic, MAGIC_LENGTH)?;
    magic.truncate(length);
    let start = Cursor::new(magic.clone());
    // A terminal reports its end only once.
    Ok((magic, if length < MAGIC_LENGTH { Box::new(start) } else { Box::new(start.chain(reader)) }))
}
