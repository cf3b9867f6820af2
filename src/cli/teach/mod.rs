//! The commands for learning and teaching. They join the textbook methods to the solver and the checker.

pub mod classify;
pub mod convert;
pub mod explain;
pub mod generate;
pub mod grade;
mod judge;
pub mod prove;
pub mod render;
pub mod table;

use std::time::Duration;

use certsat::SolveOptions;
use serde_json::Value;

use super::console::{Channel, Failure};
use super::files::Reading;
use super::supervise::{Supervision, seconds};

/// The flags that all of them have.
#[derive(clap::Args, Clone, Copy)]
pub struct Common {
    /// Give up after this many seconds
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    reading: Reading,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
}

/// What a command has to say, in either form.
pub struct Reply {
    pub text: String,
    pub json: Value,
    pub code: u8,
}

impl Reply {
    pub fn print(self, as_json: bool) -> Result<u8, Failure> {
        Channel::Output
            .print(|out| if as_json { writeln!(out, "{}", self.json) } else { out.write_all(self.text.as_bytes()) })?;
        Ok(self.code)
    }
}

impl Common {
    fn supervise<T: Send + 'static>(
        self,
        work: impl FnOnce(SolveOptions) -> T + Send + 'static,
    ) -> Result<super::supervise::Ended<T>, Failure> {
        let options = SolveOptions::default();
        let control = options.control.clone();
        Supervision { time_limit: self.time_limit, progress: None, ask_to_stop: &|| control.stop() }
            .run(move || work(options))
    }

    fn run(self, work: impl FnOnce(SolveOptions) -> Result<Reply, Failure> + Send + 'static) -> Result<u8, Failure> {
        self.supervise(work)?.finished()??.print(self.json)
    }
}

/// What `write` writes, as text.
pub fn written(write: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory takes every write");
    String::from_utf8_lossy(&bytes).into_owned()
}
