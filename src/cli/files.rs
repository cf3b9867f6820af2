//! The files that a command reads and writes.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use certsat::format::{Diagnostic, Formula, Input, Output, PendingFile, ReadError, Strictness, read_formula};
use same_file::Handle;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::console::{self, Failure, counted, one_line};

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The flags that say how to read a formula.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Reading {
    /// Refuse a formula that departs from its header
    #[arg(long, conflicts_with = "relaxed")]
    pub strict: bool,
    /// Accept a formula that seems cut short
    #[arg(long)]
    pub relaxed: bool,
}

impl Reading {
    pub fn strictness(self) -> Strictness {
        match self {
            Reading { strict: true, .. } => Strictness::Strict,
            Reading { relaxed: true, .. } => Strictness::Relaxed,
            _ => Strictness::Normal,
        }
    }
}

/// A stream that hashes the bytes as they are stored, since a pipe cannot be read twice.
#[derive(Clone)]
pub struct Fingerprint(Arc<Mutex<(Box<dyn Read + Send>, Sha256)>>);

impl Read for Fingerprint {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (reader, hasher) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let length = reader.read(buffer)?;
        hasher.update(&buffer[..length]);
        Ok(length)
    }
}

impl Fingerprint {
    /// Reads whatever is left, and gives the hash of the whole.
    pub fn finish(mut self, name: &str) -> Result<String, ReadError> {
        io::copy(&mut self, &mut io::sink()).map_err(|source| ReadError::Io { file: name.to_owned(), source })?;
        let hasher = std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).1);
        Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

/// The input, and its fingerprint if `hashed`. The fingerprint is there even if the content is damaged.
pub fn open(path: &Path, hashed: bool) -> (Result<Input, ReadError>, Option<Fingerprint>) {
    if !hashed {
        return (Input::open(path), None);
    }
    let name = Input::name_of(path);
    let reader: Box<dyn Read + Send> = match is_standard_stream(path) {
        true => Box::new(io::stdin()),
        false => match File::open(path) {
            Ok(file) => Box::new(file),
            Err(source) => return (Err(ReadError::Io { file: name, source }), None),
        },
    };
    let fingerprint = Fingerprint(Arc::new(Mutex::new((reader, Sha256::new()))));
    (Input::from_reader(&name, fingerprint.clone()), Some(fingerprint))
}

/// What reports say about a formula.
#[derive(Clone)]
pub struct FormulaFacts {
    pub name: String,
    pub sha256: Option<String>,
    pub variables: u32,
    pub clauses: usize,
    pub warnings: usize,
}

impl FormulaFacts {
    /// The comment that opens a report.
    pub fn describe(&self) -> String {
        format!(
            "{}: {}, {}",
            one_line(&self.name),
            counted(self.variables, "variable"),
            counted(self.clauses, "clause")
        )
    }

    pub fn to_json(&self) -> Value {
        json!({ "file": self.name, "sha256": self.sha256, "variables": self.variables, "clauses": self.clauses })
    }
}

/// Reads a file with `read`, and prints the warnings if `warn`. `measure` counts its variables and clauses.
pub fn load<T, E: From<ReadError>>(
    path: &Path,
    (hashed, warn): (bool, bool),
    read: impl FnOnce(Input) -> Result<(T, Vec<Diagnostic>), E>,
    measure: impl FnOnce(&T) -> (u32, usize),
) -> Result<(T, FormulaFacts), E> {
    let (name, (input, fingerprint)) = (Input::name_of(path), open(path, hashed));
    let (content, warnings) = read(input?)?;
    warnings.iter().filter(|_| warn).for_each(|warning| console::warn(warning));
    let (sha256, (variables, clauses)) =
        (fingerprint.map(|fingerprint| fingerprint.finish(&name)).transpose()?, measure(&content));
    Ok((content, FormulaFacts { name, sha256, variables, clauses, warnings: warnings.len() }))
}

/// Text that is not UTF-8 is taken as Latin-1, which keeps different names different.
pub fn decode_text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect())
}

pub fn size_of_formula(formula: &Formula) -> (u32, usize) {
    (formula.variable_count(), formula.clause_count())
}

pub fn load_formula(
    path: &Path,
    reading: Reading,
    hashed: bool,
    warn: bool,
) -> Result<(Formula, FormulaFacts), ReadError> {
    load(path, (hashed, warn), |input| read_formula(input, reading.strictness()), size_of_formula)
}

/// An output that the work writes.
pub struct Destination {
    pub name: String,
    pub output: Output,
}

impl Destination {
    pub fn write<T>(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> Result<T, Failure> {
        let written = write(&mut self.output).and_then(|value| self.output.finish().map(|()| value));
        written.map_err(|error| Failure::writing(&self.name, &error))
    }
}

/// A command's outputs. They are made before the work starts, so that a bad path fails at once, and they get their
/// names only when it has succeeded.
pub struct Outputs {
    inputs: Vec<PathBuf>,
    pending: Vec<(PathBuf, PendingFile)>,
    superseded: Vec<PathBuf>,
}

impl Outputs {
    pub fn beside<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Outputs, Failure> {
        let inputs: Vec<PathBuf> = inputs.into_iter().cloned().collect();
        if inputs.iter().filter(|path| is_standard_stream(path)).count() > 1 {
            return Err(Failure::new("only one input can come from standard input"));
        }
        Ok(Outputs { inputs, pending: Vec::new(), superseded: Vec::new() })
    }

    pub fn create(&mut self, path: &Path) -> Result<Destination, Failure> {
        let name = if is_standard_stream(path) { "<stdout>".to_owned() } else { path.display().to_string() };
        self.refuse_input(path)?;
        if path != Path::new("/dev/null") && self.pending.iter().any(|(other, _)| location(other) == location(path)) {
            return Err(Failure::new(format!("{name}: two outputs cannot go to the same place")));
        }
        let (output, pending) = Output::create(path).map_err(|error| Failure::writing(&name, &error))?;
        self.pending.push((path.to_owned(), pending));
        Ok(Destination { name, output })
    }

    pub fn create_if_named(&mut self, path: Option<&PathBuf>) -> Result<Option<Destination>, Failure> {
        path.map(|path| self.create(path)).transpose()
    }

    /// Adds inputs that were named inside another.
    pub fn protect(&mut self, inputs: &[PathBuf]) -> Result<(), Failure> {
        self.inputs.extend_from_slice(inputs);
        self.pending.iter().try_for_each(|(path, _)| self.refuse_input(path))
    }

    fn refuse_input(&self, path: &Path) -> Result<(), Failure> {
        let target = regular_file(path, Handle::stdout);
        if target.is_some() && self.inputs.iter().any(|input| regular_file(input, Handle::stdin) == target) {
            return Err(Failure::new(format!("{}: this output would replace an input", path.display())));
        }
        Ok(())
    }

    /// Has an earlier run's file removed, if there is one, since it would contradict the new outputs.
    pub fn supersede(&mut self, path: &Path) {
        self.superseded.extend((path.is_file() && self.refuse_input(path).is_ok()).then(|| path.to_owned()));
    }

    /// Leaves out an output that turned out to have no content.
    pub fn abandon(&mut self, path: &Path) {
        self.pending.retain(|(other, _)| other != path);
    }

    pub fn commit(self) -> Result<(), Failure> {
        for path in &self.superseded {
            std::fs::remove_file(path).map_err(|error| Failure::writing(path.display(), &error))?;
        }
        self.pending
            .into_iter()
            .try_for_each(|(path, pending)| pending.commit().map_err(|error| Failure::writing(path.display(), &error)))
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
