//! Running work under a time limit, signals and a progress line. The work gets a thread of its own, so that the
//! command ends promptly even while that thread is stuck on a pipe.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console::Failure;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long stopped work gets to end by itself before it is left behind.
const GRACE: Duration = Duration::from_millis(400);
const QUIET_START: Duration = Duration::from_millis(700);
const STACK_SIZE: usize = 16 << 20;

static PROGRESS_LINE: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    TimeLimit,
    Signal,
}

impl Stop {
    pub fn describe(self) -> &'static str {
        match self {
            Stop::TimeLimit => "the time limit was reached",
            Stop::Signal => "interrupted",
        }
    }
}

pub enum Ended<T> {
    Finished(T),
    /// With the result, if the work returned one in time.
    Stopped(Stop, Option<T>),
}

impl<T> Ended<T> {
    /// For commands that have no way to say "unknown".
    pub fn finished(self) -> Result<T, Failure> {
        match self {
            Ended::Finished(result) => Ok(result),
            Ended::Stopped(stop, _) => Err(Failure::new(format!("no result: {}", stop.describe()))),
        }
    }
}

pub struct Supervision<'a> {
    pub time_limit: Option<Duration>,
    /// The text of the progress line; none to show no line.
    pub progress: Option<&'a dyn Fn() -> String>,
    pub ask_to_stop: &'a dyn Fn(),
}

impl Supervision<'_> {
    pub fn run<T: Send + 'static>(self, work: impl FnOnce() -> T + Send + 'static) -> Result<Ended<T>, Failure> {
        let (signalled, unsupervised) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&unsupervised)).map_err(Failure::new)?;
            signal_hook::flag::register(signal, Arc::clone(&signalled)).map_err(Failure::new)?;
        }
        let ended = self.wait_for(work, &signalled);
        unsupervised.store(true, SeqCst);
        PROGRESS_LINE.finish_and_clear();
        ended
    }

    fn wait_for<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        signalled: &AtomicBool,
    ) -> Result<Ended<T>, Failure> {
        let (start, (sender, result)) = (Instant::now(), channel());
        std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn(move || _ = sender.send(work()))
            .map_err(Failure::new)?;
        let mut showing = false;
        loop {
            let left = self.time_limit.map_or(POLL_INTERVAL, |limit| limit.saturating_sub(start.elapsed()));
            match result.recv_timeout(left.min(POLL_INTERVAL)) {
                Ok(value) => return Ok(Ended::Finished(value)),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::new("the work ended abnormally, for the reason above"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Some(stop) =
                signalled.load(SeqCst).then_some(Stop::Signal).or(left.is_zero().then_some(Stop::TimeLimit))
            {
                (self.ask_to_stop)();
                return Ok(Ended::Stopped(stop, result.recv_timeout(GRACE).ok()));
            }
            if let Some(describe) = self.progress.filter(|_| start.elapsed() > QUIET_START) {
                if !std::mem::replace(&mut showing, true) {
                    PROGRESS_LINE.set_style(ProgressStyle::with_template("{wide_msg}").map_err(Failure::new)?);
                    // This target draws nothing unless it is a terminal.
                    PROGRESS_LINE.set_draw_target(ProgressDrawTarget::stderr_with_hz(5));
                }
                PROGRESS_LINE.set_message(format!("{:.0} s: {}", start.elapsed().as_secs_f64(), describe()));
            }
        }
    }
}

/// Lets `print` write to the terminal without running into the progress line.
pub fn without_progress_line<R>(print: impl FnOnce() -> R) -> R {
    PROGRESS_LINE.suspend(print)
}

/// Parses a time limit. One too long to represent is as good as none.
pub fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 30 or 0.5".to_owned()),
    }
}
