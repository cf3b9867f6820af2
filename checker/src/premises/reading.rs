//! The way of a file's bytes to the kernel's strict reader, which runs on a thread of its own beside the fast reader.

use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{Builder, JoinHandle};

use certsat_kernel::{Formula, Reader};
use certsat_proof_format::{Input, ReadError};

use super::copies::SPARE_VARIABLES;

/// How many pieces of a file the strict reader may be behind.
const BACKLOG: usize = 256;

/// A file on its way to becoming [`Premises`](super::Premises).
pub struct StrictReading(pub(super) JoinHandle<Option<Formula>>);

impl StrictReading {
    /// Also gives the same bytes as an input, which another reader must read to their end. `-` is standard input.
    pub fn open(path: &Path) -> Result<(StrictReading, Input), ReadError> {
        StrictReading::start(&Input::name_of(path), Input::open_raw(path)?)
    }

    /// The same for any stream; `name` is for messages.
    pub fn start(name: &str, stored: impl Read + Send + 'static) -> Result<(StrictReading, Input), ReadError> {
        let (copies, pieces) = sync_channel(BACKLOG);
        let input = Input::from_unpacked(name, Tee { source: Input::unpack(name, stored)?, copies });
        let thread = Builder::new().spawn(move || read_strictly(pieces)).map_err(ReadError::NoThread)?;
        Ok((StrictReading(thread), input))
    }
}

/// An empty piece is the end of the file. Without one there is no formula.
fn read_strictly(pieces: Receiver<Vec<u8>>) -> Option<Formula> {
    let mut reader = Reader::start();
    for piece in pieces {
        if piece.is_empty() || reader.has_refused() {
            return reader.finish(SPARE_VARIABLES);
        }
        reader = reader.read(&piece);
    }
    None
}

struct Tee<R> {
    source: R,
    copies: SyncSender<Vec<u8>>,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        if !buffer.is_empty() {
            // The strict reader hangs up once it has refused the file.
            _ = self.copies.send(buffer[..length].to_vec());
        }
        Ok(length)
    }
}
