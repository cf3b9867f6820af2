//! A memory-mapped file whose pages are given back once they are read.
#![allow(unsafe_code)]

use std::fs::File;
use std::sync::Arc;

use memmap2::Mmap;

#[derive(Clone)]
pub(super) struct MappedFile {
    map: Arc<Mmap>,
    released: usize,
}

impl MappedFile {
    /// None for anything that is better read as a stream: pipes, devices, and files that report no length.
    pub fn new(file: &File) -> Option<MappedFile> {
        file.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() > 0)?;
        // SAFETY: the map is only read. That no other program changes an input while it is read is a stated
        // condition of use.
        let map = unsafe { Mmap::map(file) }.ok()?;
        Some(MappedFile { map: Arc::new(map), released: 0 })
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// Keeps resident memory flat however long the file is.
    pub fn release_before(&mut self, offset: usize) {
        const GRANULE: usize = 1 << 20;
        let boundary = offset - offset % GRANULE;
        if boundary > self.released {
            #[cfg(unix)]
            // SAFETY: the pages are a shared, read-only view of a file, so a later access reloads the same bytes.
            // If the advice is refused, they merely stay resident.
            let _ = unsafe {
                self.map.unchecked_advise_range(
                    memmap2::UncheckedAdvice::DontNeed,
                    self.released,
                    boundary - self.released,
                )
            };
            self.released = boundary;
        }
    }
}
