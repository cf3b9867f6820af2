//! The outputs of one piece of work, kept from destroying what the user still needs.

use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::kind::FileKind;
use super::output::{Output, OutputError, PendingFile, is_stream};
use crate::naming::is_standard_stream;

/// Outputs that are made before the work starts, so that a bad path fails at once, and get their names only when it has
/// succeeded. None of them replaces an input, nor a file of another kind unless forced. `-` is a standard stream.
pub struct OutputSet {
    inputs: Vec<PathBuf>,
    pending: Vec<(PathBuf, PendingFile)>,
    superseded: Vec<PathBuf>,
    is_forced: bool,
    is_for_keeping: bool,
}

impl OutputSet {
    /// For work that reads `inputs`.
    pub fn beside<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<OutputSet, OutputError> {
        let inputs: Vec<PathBuf> = inputs.into_iter().cloned().collect();
        if inputs.iter().filter(|path| is_standard_stream(path)).count() > 1 {
            return Err(OutputError::StandardInputTwice);
        }
        Ok(OutputSet { inputs, pending: Vec::new(), superseded: Vec::new(), is_forced: false, is_for_keeping: false })
    }

    /// Lets the outputs replace files of other kinds, if `is_forced`.
    #[must_use]
    pub fn forced(self, is_forced: bool) -> OutputSet {
        OutputSet { is_forced, ..self }
    }

    /// Has zstd take three times as long, for files that are a tenth smaller.
    #[must_use]
    pub fn for_keeping(self) -> OutputSet {
        OutputSet { is_for_keeping: true, ..self }
    }

    /// Starts to write `path`.
    pub fn create(&mut self, path: &Path, kind: FileKind) -> Result<Output, OutputError> {
        self.refuse_input(path)?;
        if path != Path::new("/dev/null") && self.pending.iter().any(|(other, _)| location(other) == location(path)) {
            return Err(OutputError::SamePlace(Output::name_of(path)));
        } else if !(self.is_forced || is_standard_stream(path) || is_stream(path) || kind.may_replace(path)) {
            return Err(OutputError::ReplacesOtherKind(Output::name_of(path), kind.name));
        }
        let (output, pending) = Output::create_with(path, self.is_for_keeping)
            .map_err(|error| OutputError::Io(Output::name_of(path), error))?;
        self.pending.push((path.to_owned(), pending));
        Ok(output)
    }

    /// The same for an output that the user may not have asked for.
    pub fn create_if_named(&mut self, path: Option<&PathBuf>, kind: FileKind) -> Result<Option<Output>, OutputError> {
        path.map(|path| self.create(path, kind)).transpose()
    }

    /// Adds inputs that were named inside another.
    pub fn protect(&mut self, inputs: &[PathBuf]) -> Result<(), OutputError> {
        self.inputs.extend_from_slice(inputs);
        self.pending.iter().try_for_each(|(path, _)| self.refuse_input(path))
    }

    /// Has an earlier run's file of this kind removed, if there is one, since it would contradict the new outputs.
    pub fn supersede(&mut self, path: &Path, kind: FileKind) {
        let is_stale = path.is_file() && self.refuse_input(path).is_ok() && kind.may_replace(path);
        self.superseded.extend(is_stale.then(|| path.to_owned()));
    }

    /// Leaves out an output that turned out to have no content.
    pub fn abandon(&mut self, path: &Path) {
        self.pending.retain(|(other, _)| other != path);
    }

    /// Gives the outputs their names. Each must be [finished](Output::finish).
    pub fn commit(self) -> Result<(), OutputError> {
        let removed = self.superseded.into_iter().map(|path| (std::fs::remove_file(&path), path));
        let named = self.pending.into_iter().map(|(path, pending)| (pending.commit(), path));
        removed
            .chain(named)
            .try_for_each(|(done, path)| done.map_err(|error| OutputError::Io(Output::name_of(&path), error)))
    }

    fn refuse_input(&self, path: &Path) -> Result<(), OutputError> {
        let target = regular_file(path, Handle::stdout);
        if target.is_some() && self.inputs.iter().any(|input| regular_file(input, Handle::stdin) == target) {
            return Err(OutputError::ReplacesInput(path.display().to_string()));
        }
        Ok(())
    }
}

/// The identity of a regular file, under whichever name. Anything else is left unopened, as a pipe would block.
fn regular_file(path: &Path, standard_stream: fn() -> io::Result<Handle>) -> Option<Handle> {
    if is_standard_stream(path) {
        return standard_stream()
            .ok()
            .filter(|handle| handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file()));
    }
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// One spelling for a file that need not exist yet.
fn location(path: &Path) -> PathBuf {
    let in_real_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}
