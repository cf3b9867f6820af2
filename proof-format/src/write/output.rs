//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

#[cfg(not(target_family = "wasm"))]
use io_close::Close;

use super::encoder::Encoder;
use super::temporary::Temporary;
use crate::compression::Compression;
use crate::naming::is_standard_stream;

/// Why an output was not made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    /// Two inputs are `-`.
    #[error("only one input can come from standard input")]
    StandardInputTwice,
    /// The path is an input, under whichever name.
    #[error("{0}: this output would replace an input")]
    ReplacesInput(String),
    /// The path holds something else than the output does, which is of the kind that is named.
    #[error("{0}: this output is {1}, and would replace a file that is not\n  if that is meant, remove the file first")]
    ReplacesOtherKind(String, &'static str),
    /// The path is another output.
    #[error("{0}: two outputs cannot go to the same place")]
    SamePlace(String),
    /// The operating system refused.
    #[error("{0}: cannot write: {1}")]
    Io(String, #[source] io::Error),
}

/// The writing end of an output. It is buffered, and compresses if the name ends in `.gz`, `.bz2`, `.xz` or `.zst`.
pub struct Output {
    name: String,
    encoder: Encoder<BufWriter<Target>>,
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
        Output::create_with(path, false)
    }

    pub(super) fn create_with(path: &Path, is_for_keeping: bool) -> io::Result<(Output, PendingFile)> {
        let (target, temporary) = if is_standard_stream(path) {
            (Target::Standard(io::stdout()), None)
        } else if fs::metadata(path).is_ok_and(|metadata| metadata.is_dir()) {
            return Err(io::ErrorKind::IsADirectory.into());
        } else if is_stream(path) {
            (Target::Unopened(path.to_owned()), None)
        } else {
            let (file, temporary) = Temporary::beside(behind_links(path))?;
            (Target::Regular(file), Some(temporary))
        };
        let buffered = BufWriter::with_capacity(1 << 16, target);
        let encoder = Encoder::new(Compression::from_suffix(path), is_for_keeping, buffered)?;
        Ok((Output { name: Output::name_of(path), encoder }, PendingFile(temporary)))
    }

    /// The name under which messages speak of this output.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Has `write` give the rest of the content, and finishes the output.
    pub fn fill<T>(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> Result<T, OutputError> {
        let name = self.name.clone();
        let written = write(&mut self).and_then(|value| self.finish().map(|()| value));
        written.map_err(|error| OutputError::Io(name, error))
    }

    /// The name under which messages speak of `path`.
    pub fn name_of(path: &Path) -> String {
        if is_standard_stream(path) { "<stdout>".to_owned() } else { path.display().to_string() }
    }

    /// Writes out everything that is buffered, and waits until a regular file is on its disk. A network disk may say
    /// only then that it is full.
    pub fn finish(self) -> io::Result<()> {
        let mut target = self.encoder.finish()?.into_inner()?;
        target.flush()?;
        match target {
            #[cfg(not(target_family = "wasm"))]
            Target::Regular(file) => file.sync_data().and_then(|()| file.close()),
            #[cfg(not(target_family = "wasm"))]
            Target::Stream(file) => file.close(),
            _ => Ok(()),
        }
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
pub(super) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|open| path.starts_with(open))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Writing to a symbolic link replaces the file that it names, even one that does not exist yet.
fn behind_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS).last().unwrap_or_default()
}

enum Target {
    Standard(io::Stdout),
    Regular(File),
    /// A stream is opened on first use, because opening a named pipe blocks until it has a reader.
    Unopened(PathBuf),
    Stream(File),
}

impl Target {
    fn opened(&mut self) -> io::Result<&mut dyn Write> {
        match self {
            Target::Standard(out) => Ok(out),
            Target::Regular(file) | Target::Stream(file) => Ok(file),
            Target::Unopened(path) => {
                *self = Target::Stream(File::options().append(true).open(path)?);
                self.opened()
            }
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.opened()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.opened()?.flush()
    }
}
