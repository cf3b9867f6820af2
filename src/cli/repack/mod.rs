//! `certsat repack`: whether TV stations fit into a set of channels, on the FCC's files.

mod arguments;
mod auction;
mod audit;
mod certificate;
mod data;
mod packing;
mod question;
mod referee;
mod report;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use certsat::{SolverOptions, checker};

use super::console::{Channel, Failure, complain};
use super::files::{Outputs, is_standard_stream};
use super::supervise::{Ended, Supervision};
pub use arguments::Arguments;
use auction::{Auction, Outcome};
use audit::Objection;
use packing::{Network, Verdict};
use question::Question;
use report::Findings;

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (start, arguments) = (Instant::now(), Arc::new(arguments));
    let mut outputs = Outputs::beside(arguments.inputs())?;
    if arguments.audit.is_some() {
        return run_audit(arguments);
    }
    let plan_file = outputs.create_if_named(arguments.assignment.as_ref())?;
    let page_file = outputs.create_if_named(arguments.report.as_ref())?;
    arguments.certificate.iter().try_for_each(|folder| certificate::make_folder(folder))?;
    let takes_stdout =
        [&arguments.assignment, &arguments.report].into_iter().flatten().any(|path| is_standard_stream(path));
    let channel = if takes_stdout { Channel::Error } else { Channel::Output };

    let Some((question, network, outcome)) = answer(&arguments, channel)? else {
        return channel.print(|out| report::write_unread(out, arguments.json)).map(|()| 0);
    };
    outputs.protect(&question.named_files)?;
    let findings = Findings { question: &question, network: &network, outcome: &outcome, time: start.elapsed() };
    match (plan_file, &arguments.assignment) {
        (Some(file), _) if matches!(outcome.verdict, Verdict::Feasible) => {
            file.write(|out| data::write_assignment(out, &outcome.plan))?
        }
        (_, path) => path.iter().for_each(|path| outputs.abandon(path)),
    }
    page_file.map(|file| file.write(|out| out.write_all(findings.page().as_bytes()))).transpose()?;
    if let Some(folder) = &arguments.certificate {
        certificate::write(&mut outputs, folder, &network, &outcome.verdict, &outcome.plan)?;
    }
    outputs.commit()?;
    channel.print(|out| {
        if arguments.json { writeln!(out, "{}", findings.to_json()) } else { findings.write(out, arguments.quiet) }
    })?;
    Ok(match outcome.verdict {
        Verdict::Feasible if question.bids.is_none() => 10,
        Verdict::Infeasible(_) => 20,
        _ => 0,
    })
}

/// None if the work was stopped before it had anything to show.
fn answer(arguments: &Arc<Arguments>, channel: Channel) -> Result<Option<(Question, Network, Outcome)>, Failure> {
    let (mut options, heard) = (SolverOptions::default(), Arc::new(AtomicUsize::new(0)));
    options.search.seed = arguments.seed;
    let (control, counter, own) = (Arc::clone(&options.control), Arc::clone(&heard), Arc::clone(arguments));
    let work = move || {
        let question = Question::read(&own)?;
        let network = Network::new(&question.constraints, &question.domains);
        let auction =
            Auction { question: &question, network: &network, options, time_limit: own.time_limit.or(question.cutoff) };
        let outcome = auction.run(|bid| {
            counter.fetch_add(1, Relaxed);
            if let (Some(folder), Verdict::Infeasible(_)) = (&own.certificate, &bid.verdict) {
                let (mut files, folder) =
                    (Outputs::beside(own.inputs())?, certificate::refusal_folder(folder, bid.station));
                certificate::write(&mut files, &folder, &network, &bid.verdict, &Default::default())?;
                files.commit()?;
            }
            if own.json { Ok(()) } else { channel.print(|out| report::write_bid(out, bid, &network)) }
        })?;
        Ok((question, network, outcome))
    };
    let describe = || match heard.load(Relaxed) {
        0 => format!("packing; {} conflicts in the solver's latest turn", control.statistics().conflicts),
        bids => format!("{bids} bids decided"),
    };
    let supervision = Supervision {
        time_limit: arguments.time_limit.filter(|_| arguments.bids.is_none()),
        progress: (!arguments.quiet).then_some(&describe as &dyn Fn() -> String),
        ask_to_stop: &|| control.stop(),
    };
    match supervision.run(work)? {
        Ended::Finished(result) | Ended::Stopped(_, Some(result)) => result.map(Some),
        Ended::Stopped(_, None) => Ok(None),
    }
}

fn run_audit(arguments: Arc<Arguments>) -> Result<u8, Failure> {
    let options = checker::Options::default();
    let (progress, own) = (Arc::clone(&options.progress), Arc::clone(&arguments));
    let work = move || {
        let question = Question::read(&own)?;
        match audit::audit(&question, &own.audit.clone().unwrap_or_default(), &options) {
            Ok(finding) => Ok((question, Ok(finding))),
            Err(Objection::Rejected(reason)) => Ok((question, Err(reason))),
            Err(Objection::Trouble(failure)) => Err(failure),
        }
    };
    let supervision =
        Supervision { time_limit: arguments.time_limit, progress: None, ask_to_stop: &|| progress.cancel() };
    let (question, result) = supervision.run(work)?.finished()??;
    if let Err(reason) = &result {
        complain("error", reason);
    }
    Channel::Output.print(|out| report::write_audit(out, &arguments, &question, &result))?;
    Ok(result.is_err().into())
}
