//! Saving a failure, so that its solver's author can repeat it.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::error::{Error, writing};
use super::judge::Trial;
use super::solver::{RunFiles, SolverCommand};
use crate::format::uncompressed_name;

/// Makes a folder in `parent` that is named after the formula `file`. An earlier one is never reused.
pub fn new_folder(parent: &Path, file: &str) -> Result<PathBuf, Error> {
    fs::create_dir_all(parent).map_err(writing(parent))?;
    let plain = uncompressed_name(Path::new(file));
    let stem = plain.file_stem().unwrap_or_default().to_string_lossy();
    let is_plain = |character: char| character.is_alphanumeric() || "-_".contains(character);
    let name: String =
        stem.chars().take(50).map(|character| if is_plain(character) { character } else { '_' }).collect();
    let (mut folder, mut count) = (parent.join(&name), 1);
    loop {
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => count += 1,
            made => return made.map_err(writing(&folder)).map(|()| folder),
        }
        folder = parent.join(format!("{name}-{count}"));
    }
}

/// Copies the `formula` and what the solver made of it into `folder`, and returns the formula's new name.
pub fn save(trial: &Trial, formula: &Path, solver: &SolverCommand, folder: &Path) -> Result<PathBuf, Error> {
    fs::create_dir_all(folder).map_err(writing(folder))?;
    // Solvers tell compression by the suffix.
    let suffix = formula.extension().filter(|_| uncompressed_name(formula) != formula).unwrap_or_default();
    let copy = folder.join(trial.problem.kind().file_name()).with_added_extension(suffix);
    fs::copy(formula, &copy).map_err(writing(&copy))?;
    for name in [RunFiles::PROOF, RunFiles::MODEL, RunFiles::STDOUT, RunFiles::STDERR] {
        if trial.files.path(name).is_file() {
            fs::copy(trial.files.path(name), folder.join(name)).map_err(writing(&folder.join(name)))?;
        }
    }
    let reason = format!("{}: {}", trial.case.status.word(), trial.case.reason.as_deref().unwrap_or(""));
    for (name, text) in [("command", solver.shell_line(&copy, folder)), ("reason", reason)] {
        fs::write(folder.join(name), text + "\n").map_err(writing(&folder.join(name)))?;
    }
    Ok(copy)
}
