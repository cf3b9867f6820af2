//! `certsat practise`.

use std::path::PathBuf;

use certsat::draw::Format;
use certsat::format::{OutputSet, is_standard_stream};
use certsat::teach::exercise_page;

use super::common::{Common, Reply};
use crate::cli::console::Failure;
use crate::cli::files::{Replacing, document_kind};
use crate::cli::json::Members;
use crate::cli::problem::Formulas;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// Write the page to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Leave out the hints, and the refutation that they come from
    #[arg(long)]
    assessment: bool,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    replacing: Replacing,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let mut outputs = OutputSet::beside(&arguments.formulas.file)?.forced(arguments.replacing.force);
    let common = arguments.common;
    let path = arguments.output.as_ref().filter(|path| !is_standard_stream(path));
    let file = outputs.create_if_named(path, document_kind(Format::Html))?;
    let title = if arguments.assessment { "Exercise" } else { "Practise resolution" };
    let work = move |options| {
        Ok::<_, Failure>(exercise_page(
            &arguments.formulas.read_sheet(common.reading)?,
            title,
            !arguments.assessment,
            &options,
        )?)
    };
    let page = common.supervise(work)?.finished()??;
    let Some(file) = file else {
        return Reply::new(page.clone(), &Members(vec![("page", page)]), 0).print(common.json);
    };
    file.fill(|out| out.write_all(page.as_bytes())).and_then(|()| outputs.commit())?;
    Reply::new(String::new(), &Members::<(), ()>(Vec::new()), 0).print(common.json)
}
