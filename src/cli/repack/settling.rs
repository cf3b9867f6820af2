//! `repack --settle`.

use std::path::PathBuf;
use std::sync::Arc;

use certsat::repack::OpenBids;

use super::arguments::{Arguments, read};
use super::report;
use crate::cli::console::{Channel, Failure};
use crate::cli::supervise::{Ended, Supervision};

pub fn settle(arguments: &Arguments, folder: PathBuf) -> Result<u8, Failure> {
    let (files, options, as_json) = (arguments.files(), arguments.options(), arguments.json);
    let (only, export, threads) = (arguments.only.clone(), arguments.export.clone(), usize::from(arguments.threads));
    let control = Arc::clone(&options.control);
    let work = move || {
        let (question, mut findings) = (read(&files)?, Vec::new());
        let open_bids = OpenBids::read(&question, &folder, only.as_deref())?;
        let mut listener = |station, fits| {
            findings.push((station, fits));
            if as_json { Ok(()) } else { Channel::Output.print(|out| report::write_settled(out, station, fits)) }
        };
        match &export {
            Some(out) => open_bids.exchange(out, &mut listener)?,
            None => open_bids.search(&options, threads, &mut listener)?,
        }
        Ok::<_, Failure>(findings)
    };
    let findings =
        match (Supervision { time_limit: None, progress: None, ask_to_stop: &|| control.stop() }).run(work)? {
            Ended::Finished(result) | Ended::Stopped(_, Some(result)) => result?,
            Ended::Stopped(_, None) => Vec::new(),
        };
    if as_json {
        Channel::Output.print(|out| report::write_findings(out, &findings))?;
    }
    Ok(0)
}
