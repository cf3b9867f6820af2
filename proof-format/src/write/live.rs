//! A file that has its name from the start, for work that may go on for as long as its caller runs.

use std::io::{self, Write};
use std::path::Path;

use super::kind::FileKind;
use super::output::{Output, OutputError};
use super::output_set::OutputSet;

/// What has been flushed is in the file. A compressed one gets its ending when this is dropped.
pub struct LiveOutput(Option<Output>);

impl LiveOutput {
    /// It replaces only a file of the same kind.
    pub fn create(path: &Path, kind: FileKind) -> Result<LiveOutput, OutputError> {
        let mut outputs = OutputSet::beside([])?;
        let output = outputs.create(path, kind)?;
        outputs.commit().map(|()| LiveOutput(Some(output)))
    }
}

impl Write for LiveOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.as_mut().map_or(Ok(0), |output| output.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.as_mut().map_or(Ok(()), Output::flush)
    }
}

impl Drop for LiveOutput {
    fn drop(&mut self) {
        _ = self.0.take().map(Output::finish);
    }
}
