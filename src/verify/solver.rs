//! Running the solver under test. File names become arguments, and never pass through a shell.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::str::FromStr;

use super::error::{Error, writing};
use super::process;
use crate::format::text::one_line;

const PLACEHOLDERS: [&str; 3] = ["{cnf}", "{proof}", "{model}"];
/// Whole programs of awk, which a solver's output may be piped through.
const AWK_ACTIONS: [&str; 3] = ["{print}", "{next}", "{exit}"];

/// A solver's command line, which is split into words as a shell would. `{cnf}` stands for the formula, `{proof}` for a
/// file for the proof, and `{model}` for one for an answer that is not printed.
#[derive(Clone, Debug)]
pub struct SolverCommand {
    text: String,
    words: Vec<String>,
}

/// The temporary folder of one run.
pub struct RunFiles(tempfile::TempDir);

impl RunFiles {
    pub const PROOF: &str = "proof";
    pub const MODEL: &str = "model";
    pub const STDOUT: &str = "stdout";
    pub const STDERR: &str = "stderr";

    pub fn within(scratch: &Path) -> Result<RunFiles, Error> {
        private_folder(scratch).map(RunFiles)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

impl FromStr for SolverCommand {
    type Err = Error;

    fn from_str(text: &str) -> Result<SolverCommand, Error> {
        let words = shell_words::split(text).map_err(|error| Error::Usage(error.to_string()))?;
        let is_operator = |word: &&String| ["|", "<", ">", "2>", "&&", ";"].contains(&word.as_str());
        Err(Error::Usage(if let Some(slip) = words.iter().find_map(|word| misspelt_placeholder(word)) {
            format!("`{}` is no placeholder; there are {}", one_line(slip), PLACEHOLDERS.join(", "))
        } else if !words.iter().skip(1).any(|word| word.contains("{cnf}")) {
            "the command needs {cnf} where the formula goes, as in 'kissat {cnf} {proof}'".to_owned()
        } else if let Some(operator) = words.iter().find(is_operator) {
            format!("the command is run without a shell, so `{operator}` would be an argument; put it in a script")
        } else {
            return Ok(SolverCommand { text: text.to_owned(), words });
        }))
    }
}

/// Another name in braces, or a placeholder's name with the wrong ones. A shell's `${name}` is neither.
fn misspelt_placeholder(word: &str) -> Option<&str> {
    let name_in_braces = |(start, _)| {
        let rest: &str = &word[start..];
        let braced = &rest[..=rest.find('}')?];
        let name = &braced[1..braced.len() - 1];
        let is_name = name.starts_with(char::is_alphabetic)
            && name.chars().all(|character| character.is_alphanumeric() || "-_.".contains(character));
        let is_meant = PLACEHOLDERS.contains(&braced) || AWK_ACTIONS.contains(&braced) || word[..start].ends_with('$');
        (is_name && !is_meant).then_some(braced)
    };
    let value = word.rsplit('=').next().unwrap_or(word);
    let braced = format!("{{{}}}", value.trim_matches(['{', '}', '(', ')', '[', ']', ' ']));
    let has_wrong_braces =
        value == "{" || value != braced && value.contains(['{', '}']) && PLACEHOLDERS.contains(&&*braced);
    word.match_indices('{').find_map(name_in_braces).or(has_wrong_braces.then_some(value))
}

impl fmt::Display for SolverCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl SolverCommand {
    fn arguments(&self, formula: &Path, folder: &Path) -> Vec<OsString> {
        // A name that starts with a dash must not pass for an option.
        let as_name = |path: PathBuf| match path.as_os_str().as_encoded_bytes() {
            [b'-', ..] => Path::new(".").join(path),
            _ => path,
        };
        let paths = [formula.to_owned(), folder.join(RunFiles::PROOF), folder.join(RunFiles::MODEL)].map(as_name);
        let values = Vec::from_iter(PLACEHOLDERS.into_iter().zip(paths.iter().map(PathBuf::as_path)));
        self.words[1..].iter().map(|word| fill_in(word, &values)).collect()
    }

    /// The command for a shell, with its outputs in `folder`.
    pub(super) fn shell_line(&self, formula: &Path, folder: &Path) -> String {
        let arguments = self.arguments(formula, folder).into_iter().map(|word| word.to_string_lossy().into_owned());
        shell_words::join([self.words[0].clone()].into_iter().chain(arguments))
    }

    /// None if the solver was stopped.
    pub(super) fn run(
        &self,
        formula: &Path,
        files: &RunFiles,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Option<ExitStatus>, Error> {
        let create = |name| File::create(files.path(name)).map_err(writing(&files.path(name)));
        let mut command = Command::new(&self.words[0]);
        command.args(self.arguments(formula, files.0.path()));
        command.stdin(Stdio::null()).stdout(create(RunFiles::STDOUT)?).stderr(create(RunFiles::STDERR)?);
        process::run(command, should_stop).map_err(|source| Error::Run { program: self.words[0].clone(), source })
    }
}

/// One pass, so that a file name which contains a placeholder stays as it is.
fn fill_in(mut word: &str, values: &[(&str, &Path)]) -> OsString {
    let mut filled = OsString::new();
    while let Some((start, (placeholder, value))) =
        values.iter().filter_map(|entry| Some((word.find(entry.0)?, entry))).min()
    {
        filled.push(&word[..start]);
        filled.push(value);
        word = &word[start + placeholder.len()..];
    }
    filled.push(word);
    filled
}

/// A temporary folder in `parent` that other users cannot look into.
pub fn private_folder(parent: &Path) -> Result<tempfile::TempDir, Error> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("certsat-").tempdir_in(parent).map_err(writing(parent))
}
