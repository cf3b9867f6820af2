//! One stream, copied to several readers.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use crate::compression::{Reader, read_at_least};

const CHUNK_LENGTH: usize = 1 << 17;
/// How many chunks the fastest reader may be ahead of the slowest.
const LEAD: usize = 32;

/// An empty chunk is the end of the stream.
type Chunk = io::Result<Arc<[u8]>>;

pub(super) fn copies(reader: Reader, count: usize) -> Vec<Reader> {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..count).map(|_| sync_channel(LEAD)).unzip();
    thread::spawn(move || pump(reader, senders));
    receivers
        .into_iter()
        .map(|chunks| Box::new(Listener { chunks, current: Arc::new([]), position: 0 }) as Reader)
        .collect()
}

fn pump(mut reader: Reader, mut listeners: Vec<SyncSender<Chunk>>) {
    let mut buffer = vec![0; CHUNK_LENGTH];
    while !listeners.is_empty() {
        let chunk: Chunk = read_at_least(&mut reader, &mut buffer, 1).map(|length| buffer[..length].into());
        listeners.retain(|listener| listener.send(chunk.as_ref().map(Arc::clone).map_err(copy_of)).is_ok());
        if !chunk.is_ok_and(|bytes| !bytes.is_empty()) {
            return;
        }
    }
}

fn copy_of(error: &io::Error) -> io::Error {
    error.raw_os_error().map_or_else(|| io::Error::new(error.kind(), error.to_string()), io::Error::from_raw_os_error)
}

struct Listener {
    chunks: Receiver<Chunk>,
    current: Arc<[u8]>,
    position: usize,
}

impl Read for Listener {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position == self.current.len() {
            self.current = self.chunks.recv().map_err(io::Error::other)??;
            self.position = 0;
        }
        let length = (&self.current[self.position..]).read(buffer)?;
        self.position += length;
        Ok(length)
    }
}
