//! `repack --audit` and `repack --check-plan`, which do no search.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use certsat::checker;
use certsat::draw::Format;
use certsat::format::{OutputSet, is_standard_stream};
use certsat::repack::{self, Claims, Error};

use super::arguments::{Arguments, read};
use super::report;
use crate::cli::console::{Channel, Failure, complain, warn_all};
use crate::cli::files::document_kind;
use crate::cli::supervise::Supervision;

pub fn audit(arguments: &Arguments, folder: PathBuf, mut outputs: OutputSet) -> Result<u8, Failure> {
    if arguments.only.is_some() && arguments.export.is_none() {
        return Err(Failure::new("--only names the refusals to export, so it needs --export"));
    }
    let page_file = outputs.create_if_named(arguments.report.as_ref(), document_kind(Format::Html))?;
    let (files, options, mut claims) = (arguments.files(), checker::Options::default(), Claims::default());
    (claims.verdicts, claims.assignment) = (arguments.verdicts.clone(), arguments.assignment.clone());
    claims.allow_unknown = arguments.allow_unknown;
    let (progress, export, only) = (Arc::clone(&options.progress), arguments.export.clone(), arguments.only.clone());
    let work = move || {
        let question = read(&files)?;
        let result = repack::audit_claims(&question, &folder, &claims, &options);
        if let (Ok(audit), Some(out)) = (&result, &export) {
            repack::export_refusals(&question, &folder, audit, only.as_deref(), out, &options)?;
        }
        Ok::<_, Error>((result, question))
    };
    let supervision =
        Supervision { time_limit: arguments.time_limit, progress: None, ask_to_stop: &|| progress.cancel() };
    let (result, question) = supervision.run(work)?.finished()??;
    match &result {
        Ok(audit) => {
            warn_all(&audit.warnings);
            outputs.protect(&Vec::from_iter(question.sources().iter().map(|source| source.path.clone())))?;
            page_file.map(|file| file.fill(|out| out.write_all(audit.html(&question).as_bytes()))).transpose()?;
            outputs.commit()?;
        }
        Err(Error::Rejected(reason)) => complain("error", reason),
        Err(trouble) => return Err(Failure::new(trouble)),
    }
    let takes_stdout = arguments.report.as_ref().is_some_and(|path| is_standard_stream(path));
    let channel = if takes_stdout { Channel::Error } else { Channel::Output };
    channel.print(|out| report::write_audit(out, arguments, &question, &result))?;
    Ok(result.is_err().into())
}

pub fn check_plan(arguments: &Arguments, plan: &Path) -> Result<u8, Failure> {
    let check = repack::check_plan(&read(&arguments.files())?, plan)?;
    warn_all(&check.warnings);
    for fault in &check.faults {
        complain("error", &format!("{}: {fault}", plan.display()));
    }
    Channel::Output.print(|out| report::write_plan_check(out, &check.faults, arguments.json))?;
    Ok((!check.faults.is_empty()).into())
}
