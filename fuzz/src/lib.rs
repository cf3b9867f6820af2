//! What the fuzz targets share.

use std::fmt::Debug;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use certsat_proof_format::{Input, ReadError};

/// Yields a byte at a time, which keeps the readers off their fast paths.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

/// This process's folder, for the readers that take only files.
pub fn scratch() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> =
        LazyLock::new(|| tempfile::Builder::new().prefix("certsat-fuzz-").tempdir().unwrap().keep());
    &FOLDER
}

/// A reader must not panic, and must give the same result however the bytes arrive.
pub fn read_both_ways<T: Debug + PartialEq>(bytes: &[u8], read: impl Fn(Input) -> Result<T, ReadError>) -> Option<T> {
    let at_once = Input::from_bytes("file", bytes.to_vec()).and_then(&read).ok();
    assert_eq!(at_once, Input::from_reader("file", Trickle(Cursor::new(bytes.to_vec()))).and_then(&read).ok());
    at_once
}
