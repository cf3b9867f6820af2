//! What the teaching commands share: their flags, their supervision and their reply.

use std::path::Path;
use std::time::Duration;

use certsat::checker::CheckError;
use certsat::draw::Format;
use certsat::format::{FileKind, OutputSet};
use certsat::{SolveOptions, teach};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde_json::Value;

use crate::cli::console::{Channel, Failure, print_json};
use crate::cli::files::{Reading, Replacing, document_kind};
use crate::cli::supervise::{Ended, Supervision, seconds};

/// The flags that all of them have.
#[derive(clap::Args, Clone, Copy)]
pub struct Common {
    /// Give up after this many seconds
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    pub reading: Reading,
    /// Print one JSON object instead
    #[arg(long)]
    pub json: bool,
}

/// What a command has to say, in either form.
pub struct Reply {
    pub text: String,
    json: Value,
    code: u8,
}

impl Reply {
    pub fn new(text: String, report: &impl serde::Serialize, code: u8) -> Reply {
        Reply { text, json: serde_json::to_value(report).expect("every key is a string or a number"), code }
    }

    pub fn print(self, as_json: bool) -> Result<u8, Failure> {
        Channel::Output
            .print(|out| if as_json { print_json(out, &self.json) } else { out.write_all(self.text.as_bytes()) })?;
        Ok(self.code)
    }
}

impl Common {
    pub fn supervise<T: Send + 'static>(
        self,
        work: impl FnOnce(SolveOptions) -> T + Send + 'static,
    ) -> Result<Ended<T>, Failure> {
        let options = SolveOptions::default();
        let control = options.control.clone();
        Supervision { time_limit: self.time_limit, progress: None, ask_to_stop: &|| control.stop() }
            .run(move || work(options))
    }

    pub fn run(
        self,
        work: impl FnOnce(SolveOptions) -> Result<Reply, Failure> + Send + 'static,
    ) -> Result<u8, Failure> {
        self.supervise(work)?.finished()??.print(self.json)
    }
}

impl From<teach::Error> for Failure {
    fn from(error: teach::Error) -> Failure {
        match error {
            teach::Error::Solver(error) => error.into(),
            teach::Error::Proof(CheckError::Rejected(reason)) => Failure { message: reason.to_string(), code: 1 },
            other => Failure::new(other),
        }
    }
}

/// Writes each page under its path in `folder`.
pub fn write_pages(
    folder: &Path,
    pages: impl Iterator<Item = (String, String)>,
    replacing: Replacing,
) -> Result<(), Failure> {
    for (name, page) in pages {
        write_new(&folder.join(name), &page, document_kind(Format::Html), replacing)?;
    }
    Ok(())
}

/// Writes a file, and makes its folder if need be.
pub fn write_new(path: &Path, text: &str, kind: FileKind, replacing: Replacing) -> Result<(), Failure> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), &error))?;
    let mut outputs = OutputSet::beside([])?.forced(replacing.force);
    outputs.create(path, kind)?.fill(|out| out.write_all(text.as_bytes()))?;
    Ok(outputs.commit()?)
}

/// Parses a flag whose values are the library's, each of which comes with its name and any help.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(impl Into<PossibleValue>, T); N],
) -> impl TypedValueParser<Value = T> {
    let choices = choices.map(|(name, value)| (name.into(), value));
    let offered = PossibleValuesParser::new(choices.clone().map(|choice| choice.0));
    offered.map(move |name| choices.iter().find(|choice| choice.0.get_name() == name).expect("clap has checked it").1)
}
