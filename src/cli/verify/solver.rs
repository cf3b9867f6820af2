//! Running the solver under test. File names become arguments, and never pass through a shell.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(2);

#[derive(Clone)]
pub struct SolverCommand {
    pub text: String,
    words: Vec<String>,
    cancelled: Arc<AtomicBool>,
}

/// The files of one run.
pub struct RunFiles {
    pub proof: PathBuf,
    pub model: PathBuf,
    pub stdout: PathBuf,
    pub stderr: PathBuf,
}

impl RunFiles {
    pub fn within(folder: &Path) -> RunFiles {
        let [proof, model, stdout, stderr] = ["proof", "model", "stdout", "stderr"].map(|name| folder.join(name));
        RunFiles { proof, model, stdout, stderr }
    }
}

impl SolverCommand {
    pub fn parse(text: &str) -> Result<SolverCommand, String> {
        let words = shell_words::split(text).map_err(|error| error.to_string())?;
        if !words.iter().skip(1).any(|word| word.contains("{cnf}")) {
            return Err("the command needs {cnf} where the formula goes, as in 'kissat {cnf} {proof}'".to_owned());
        }
        if let Some(operator) = words.iter().find(|word| ["|", "<", ">", "2>", "&&", ";"].contains(&word.as_str())) {
            return Err(format!(
                "the command is run without a shell, so `{operator}` would be an argument; put it in a script"
            ));
        }
        Ok(SolverCommand { text: text.to_owned(), words, cancelled: Arc::default() })
    }

    pub fn program(&self) -> &str {
        &self.words[0]
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, SeqCst);
    }

    /// None if the solver was stopped.
    pub fn run(
        &self,
        formula: &Path,
        files: &RunFiles,
        time_limit: Option<Duration>,
    ) -> io::Result<Option<ExitStatus>> {
        // A name that starts with a dash must not pass for an option.
        let is_like_option = formula.as_os_str().as_encoded_bytes().starts_with(b"-");
        let formula = if is_like_option { Path::new(".").join(formula) } else { formula.to_owned() };
        let values = [("{cnf}", formula.as_path()), ("{proof}", &files.proof), ("{model}", &files.model)];
        let mut command = Command::new(self.program());
        command.args(self.words[1..].iter().map(|word| fill_in(word, &values)));
        command.stdin(Stdio::null()).stdout(File::create(&files.stdout)?).stderr(File::create(&files.stderr)?);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let (start, mut child) = (Instant::now(), command.spawn()?);
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Some(status));
            }
            if self.cancelled.load(SeqCst) || time_limit.is_some_and(|limit| start.elapsed() >= limit) {
                return kill_with_descendants(&mut child).map(|()| None);
            }
            std::thread::sleep(POLL_INTERVAL);
        }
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

fn kill_with_descendants(child: &mut Child) -> io::Result<()> {
    // If the group is gone already, there is nothing to do.
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    child.kill()?;
    child.wait().map(drop)
}
