//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::temporary::Temporary;
use crate::compression::{Compression, Encoder, Writer};

/// The writing end of an output. It is buffered, and compresses if the name ends in `.gz`, `.bz2`, `.xz` or `.zst`.
pub struct Output {
    encoder: Encoder,
}

/// The right to give a finished output its name. Dropping it removes what was written.
///
/// It is apart from the [`Output`] so that one thread can clean up while another is stuck in a write.
#[must_use = "the file is removed unless it is committed"]
pub struct PendingFile(
    /// None for standard output, pipes and devices, which are written in place.
    Option<Temporary>,
);

impl Output {
    /// Starts to write `path`, or standard output for `-`. A regular file is written beside its final name.
    pub fn create(path: &Path) -> io::Result<(Output, PendingFile)> {
        let (target, temporary): (Writer, _) = if path == Path::new("-") {
            (Box::new(io::stdout()), None)
        } else if fs::metadata(path).is_ok_and(|metadata| metadata.is_dir()) {
            return Err(io::ErrorKind::IsADirectory.into());
        } else if is_stream(path) {
            (Box::new(LateFile { path: path.to_owned(), file: None }), None)
        } else {
            let (file, temporary) = Temporary::beside(behind_links(path))?;
            (Box::new(file), Some(temporary))
        };
        let buffered = Box::new(BufWriter::with_capacity(1 << 16, target));
        Ok((Output { encoder: Encoder::new(Compression::from_suffix(path), buffered)? }, PendingFile(temporary)))
    }

    /// The name under which messages speak of `path`.
    pub fn name_of(path: &Path) -> String {
        if path == Path::new("-") { "<stdout>".to_owned() } else { path.display().to_string() }
    }

    /// `path` without a suffix that asks for compression, so that the suffix before it can name the format.
    pub fn uncompressed_name(path: &Path) -> PathBuf {
        if Compression::from_suffix(path).is_some() { path.with_extension("") } else { path.to_owned() }
    }

    /// Writes out everything that is buffered.
    pub fn finish(self) -> io::Result<()> {
        self.encoder.finish()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.encoder.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder.writer().flush()
    }
}

impl PendingFile {
    /// Moves the file to its name. Call it once [`Output::finish`] has succeeded.
    pub fn commit(self) -> io::Result<()> {
        self.0.map_or(Ok(()), Temporary::persist)
    }
}

/// Pipes and devices, and names such as `/dev/stdout` that stand for something already open.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|open| path.starts_with(open))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Writing to a symbolic link replaces the file that it names, even one that does not exist yet.
fn behind_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS).last().unwrap_or_default()
}

/// Opened on first use, because opening a named pipe blocks until it has a reader.
struct LateFile {
    path: PathBuf,
    file: Option<File>,
}

impl LateFile {
    fn file(&mut self) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(|| File::options().append(true).open(&self.path), Ok)?;
        Ok(self.file.insert(file))
    }
}

impl Write for LateFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}
