//! The bytes of a file as they are stored.

use std::fs::File;
use std::io::{self, Read, Take};
use std::path::Path;

use crate::error::shrunk;
use crate::{Input, ReadError, is_standard_stream};

impl Input {
    /// The bytes of `path` as they are stored, or those of standard input for `-`.
    pub fn open_raw(path: &Path) -> Result<Box<dyn Read + Send>, ReadError> {
        if is_standard_stream(path) {
            return Ok(Box::new(io::stdin()));
        }
        let file = File::open(path).map_err(|source| ReadError::Io { file: Input::name_of(path), source })?;
        Ok(match file.metadata() {
            Ok(metadata) if metadata.is_file() && metadata.len() > 0 => Box::new(Whole(file.take(metadata.len()))),
            _ => Box::new(file),
        })
    }
}

/// A regular file, which ends where it ended when it was opened.
struct Whole(Take<File>);

impl Read for Whole {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if self.0.limit() > 0 && !buffer.is_empty() => Err(shrunk()),
            count => Ok(count),
        }
    }
}
