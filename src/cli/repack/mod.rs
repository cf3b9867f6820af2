//! `certsat repack`: whether TV stations fit into a set of channels, on the FCC's files.

mod arguments;
mod auditing;
mod report;
mod settling;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use certsat::draw::Format;
use certsat::format::{OutputSet, is_standard_stream};
use certsat::repack::{self, Error, Outcome, Verdict};

use super::console::{Channel, Failure, warn_all};
use super::files::document_kind;
use super::supervise::{Ended, Supervision};
pub use arguments::Arguments;
use arguments::read;

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        if let Error::Solver(error) = error { error.into() } else { Failure::new(error) }
    }
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (start, mut outputs) =
        (Instant::now(), OutputSet::beside(arguments.inputs())?.forced(arguments.replacing.force));
    if let Some(folder) = arguments.audit.clone() {
        return auditing::audit(&arguments, folder, outputs);
    } else if let Some(plan) = &arguments.check_plan {
        return auditing::check_plan(&arguments, plan);
    } else if let Some(folder) = arguments.settle.clone() {
        return settling::settle(&arguments, folder);
    }
    let verdicts_file = outputs.create_if_named(arguments.verdicts.as_ref(), Outcome::VERDICTS)?;
    let plan_file = outputs.create_if_named(arguments.assignment.as_ref(), Outcome::PLAN)?;
    let page_file = outputs.create_if_named(arguments.report.as_ref(), document_kind(Format::Html))?;
    if let Some(folder) = &arguments.certificate {
        // A folder that cannot take the files fails before the search.
        Outcome::prepare_folder(folder)?;
        for (name, kind) in Outcome::FILES {
            outputs.create(&folder.join(name), kind)?;
            outputs.abandon(&folder.join(name));
        }
    }
    let takes_stdout = [&arguments.assignment, &arguments.verdicts, &arguments.report]
        .into_iter()
        .flatten()
        .any(|path| is_standard_stream(path));
    let channel = if takes_stdout { Channel::Error } else { Channel::Output };

    let Some(outcome) = decide(&arguments, channel)? else {
        return channel.print(|out| report::write_unread(out, arguments.json)).map(|()| 0);
    };

    warn_all(&outcome.warnings);
    let (time, question) = (start.elapsed(), outcome.question());
    outputs.protect(&Vec::from_iter(question.sources().iter().map(|source| source.path.clone())))?;
    match (plan_file, &outcome.verdict) {
        (Some(file), Verdict::Feasible) => file.fill(|out| outcome.write_plan(out))?,
        _ if let Some(path) = &arguments.assignment => outputs.abandon(path),
        _ => {}
    }
    verdicts_file.map(|file| file.fill(|out| outcome.write_verdicts(out))).transpose()?;
    page_file.map(|file| file.fill(|out| out.write_all(outcome.html().as_bytes()))).transpose()?;
    arguments.certificate.iter().try_for_each(|folder| outcome.save(folder))?;
    outputs.commit()?;
    channel.print(|out| report::write_outcome(out, &arguments, &outcome, time))?;
    Ok(match outcome.verdict {
        Verdict::Feasible if question.bids().is_none() => 10,
        Verdict::Infeasible(_) => 20,
        _ => 0,
    })
}

/// None if the work was stopped before it had anything to show.
fn decide(arguments: &Arguments, channel: Channel) -> Result<Option<Outcome>, Failure> {
    let (mut options, heard) = (arguments.options(), Arc::new(AtomicUsize::new(0)));
    (options.record, options.resume) = (arguments.certificate.clone(), arguments.resume);
    options.skip_certificate = arguments.certificate.is_none();
    let (control, counter) = (Arc::clone(&options.control), Arc::clone(&heard));
    let (files, as_json) = (arguments.files(), arguments.json);
    let work = move || {
        let question = read(&files)?;
        repack::decide_each(&question, &options, |bid| {
            counter.fetch_add(1, Relaxed);
            if as_json { Ok(()) } else { channel.print(|out| report::write_bid(out, bid)) }
        })
    };
    let describe = || match heard.load(Relaxed) {
        0 => format!("packing; {} conflicts in the solver's latest turn", control.statistics().conflicts),
        bids => format!("{bids} bids decided"),
    };
    let supervision = Supervision {
        time_limit: arguments.time_limit.filter(|_| arguments.bids.is_none() && !arguments.lowest),
        progress: (!arguments.quiet).then_some(&describe as &dyn Fn() -> String),
        ask_to_stop: &|| control.stop(),
    };
    match supervision.run(work)? {
        Ended::Finished(result) | Ended::Stopped(_, Some(result)) => result.map(Some),
        Ended::Stopped(_, None) => Ok(None),
    }
}
