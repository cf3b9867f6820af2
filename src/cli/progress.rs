//! The progress line on a terminal's standard error, which makes way for whatever else is printed.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

struct Line {
    /// Of the text that is on the screen.
    length: usize,
    /// The threads that are printing something else.
    printers: usize,
}

static LINE: Mutex<Line> = Mutex::new(Line { length: 0, printers: 0 });

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn columns() -> usize {
    #[cfg(unix)]
    if let Ok(columns @ 1..) = rustix::termios::tcgetwinsize(io::stderr()).map(|size| size.ws_col) {
        return columns.into();
    }
    80
}

pub fn show(text: &str) {
    let mut line = line();
    if line.printers == 0 && io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb") {
        // A line that wraps could not be overwritten.
        let (room, width) = (columns() - 1, line.length);
        _ = io::stderr().write_all(format!("\r{text:width$.room$}").as_bytes());
        line.length = text.chars().count().min(room);
    }
}

/// Clears the line, and keeps it away while `print` runs.
pub fn without_line<R>(print: impl FnOnce() -> R) -> R {
    make_way();
    let result = print();
    line().printers -= 1;
    result
}

fn make_way() {
    let mut line = line();
    line.printers += 1;
    if let length @ 1.. = std::mem::take(&mut line.length) {
        _ = io::stderr().write_all(format!("\r{:length$}\r", "").as_bytes());
    }
}
