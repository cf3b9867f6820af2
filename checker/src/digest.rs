//! The SHA-256 of the files that a verdict is about.

use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use certsat_proof_format::{Input, ReadError};
use sha2::{Digest, Sha256};

/// Hashes a file's bytes as they are stored while a reader takes them, since a pipe cannot be read twice.
pub struct FileDigest {
    name: String,
    stream: HashedStream,
}

#[derive(Clone)]
struct HashedStream(Arc<Mutex<(Box<dyn Read + Send>, Sha256)>>);

impl Read for HashedStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (reader, hasher) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        reader.read(buffer).inspect(|&length| hasher.update(&buffer[..length]))
    }
}

impl FileDigest {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<FileDigest, ReadError> {
        let name = Input::name_of(path);
        let reader = Input::open_raw(path)?;
        Ok(FileDigest { name, stream: HashedStream(Arc::new(Mutex::new((reader, Sha256::new())))) })
    }

    /// The bytes as they are stored, for one reader.
    pub fn stored(&self) -> impl Read + Send + use<> {
        self.stream.clone()
    }

    /// The content, for one reader.
    pub fn input(&self) -> Result<Input, ReadError> {
        Input::from_reader(&self.name, self.stored())
    }

    /// Reads whatever is left, and gives the hash of the whole in hexadecimal.
    pub fn finish(mut self) -> Result<String, ReadError> {
        io::copy(&mut self.stream, &mut io::sink()).map_err(|source| ReadError::Io { file: self.name, source })?;
        Ok(hexadecimal(std::mem::take(&mut self.stream.0.lock().unwrap_or_else(PoisonError::into_inner).1)))
    }
}

pub(crate) fn hexadecimal(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
