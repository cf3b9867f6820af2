//! `certsat grade`.

use std::path::{Path, PathBuf};

use certsat::format::text::written;
use certsat::format::{Input, OutputSet};
use certsat::logic::{Grade, Mark, Mistake, Theory};
use certsat::teach::{Class, WHAT_TO_HAND_IN, is_archive, mark, records, text_of};
use serde::Serialize;

use super::common::{Common, Reply, write_pages};
use crate::cli::console::{Failure, counted, one_line, warn};
use crate::cli::files::Replacing;
use crate::cli::problem::Formulas;

const NOTATION: &str = "\
A step is its number, its clause and the numbers that it cites, with any words between:
  1. a | b    premise
  2. ~b       premise
  3. a        from 1, 2 on b

Exit status: 0 a correct refutation, 1 a wrong step or no empty clause, 2 unreadable input
For a class: 0 every proof is correct, 1 some are not, 2 other trouble";

#[derive(clap::Args)]
#[command(after_help = NOTATION, override_usage = "certsat grade <FORMULA> <STEPS>...\n       certsat grade -e <FORMULA> <STEPS>...")]
pub struct Arguments {
    /// The file of formulas, unless there is -e, and then the proofs, as files, folders or zips
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A formula; several are all asserted
    #[arg(short, long, value_name = "FORMULA", allow_hyphen_values = true)]
    expression: Vec<String>,
    /// Give one row for each proof, as for several files or a folder
    #[arg(long)]
    class: bool,
    /// Print the rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write a page of feedback for each proof to this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    replacing: Replacing,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum Report {
    Correct { resolutions: usize },
    Unfinished,
    Wrong { line: usize, step: u64, mistake: &'static str, message: String },
}

#[derive(Serialize)]
struct ClassReport<S> {
    shortest: Option<usize>,
    submissions: Vec<S>,
}

pub fn run(mut arguments: Arguments) -> Result<u8, Failure> {
    let Arguments { files, expression, class, csv, report, .. } = &mut arguments;
    let is_class = *class
        || *csv
        || report.is_some()
        || files.len() > 2
        || files.iter().any(|path| path.is_dir() || is_archive(path));
    // For one proof, a file and -e may both give formulas.
    let file = (expression.is_empty() || !is_class && files.len() == 2).then(|| files.remove(0));
    if files.is_empty() {
        return Err(Failure::new("grade needs the formula and then the file with the proof"));
    }
    let formulas = Formulas { file, expression: std::mem::take(expression) };
    if is_class {
        return run_class(arguments, formulas);
    }
    OutputSet::beside(formulas.file.iter().chain(&arguments.files))?;
    arguments.common.run(move |_| grade_one(&formulas.read_sheet(arguments.common.reading)?, &arguments.files[0]))
}

fn grade_one(theory: &Theory, steps: &Path) -> Result<Reply, Failure> {
    let name = Input::name_of(steps);
    let text = text_of(Input::open(steps)?)
        .map_err(|why| Failure::new(if why.starts_with(&name) { why } else { format!("{name}: {why}") }))?;
    let marking = mark(theory, &name, &text)?;
    let has_steps = marking.count(|mark| !matches!(mark, Mark::Remark)) > 0;
    for remark in marking.lines.iter().filter(|line| matches!(line.mark, Mark::Remark)) {
        warn(&one_line(&format!("{name}:{}: passed over, as it is no step: {}", remark.line, remark.text)));
    }
    Ok(match marking.into_grade()? {
        Grade::Refutation { resolutions, .. } => {
            let count = counted(resolutions, "resolution step");
            let text = format!("every step is right: a refutation in {count}, checked by the kernel\ns CORRECT\n");
            Reply::new(text, &Report::Correct { resolutions }, 0)
        }
        Grade::Unfinished if !has_steps => {
            Reply::new(format!("the file has no step; {WHAT_TO_HAND_IN}\ns UNFINISHED\n"), &Report::Unfinished, 1)
        }
        Grade::Unfinished => {
            let text = "no step is wrong, but none is the empty clause, `false`\ns UNFINISHED\n";
            Reply::new(text.to_owned(), &Report::Unfinished, 1)
        }
        Grade::Wrong(Mistake { line, step, kind, message, .. }) => {
            let text = format!("{}:{line}: step {step}: {message}\ns WRONG\n", one_line(&name));
            Reply::new(text, &Report::Wrong { line, step, mistake: kind, message }, 1)
        }
    })
}

fn run_class(arguments: Arguments, formulas: Formulas) -> Result<u8, Failure> {
    let common = arguments.common;
    let [mut files, hidden] = Class::gather(&arguments.files).map_err(Failure::new)?;
    let real = |path: &PathBuf| path.canonicalize().ok();
    let ours = Vec::from_iter(formulas.file.iter().chain(&arguments.report).filter_map(real));
    let is_ours = |path: &mut PathBuf| real(path).is_some_and(|path| ours.iter().any(|our| path.starts_with(our)));
    for path in files.extract_if(.., is_ours).chain(hidden) {
        warn(&one_line(&format!("{}: not marked, as it is hidden, the formula or in the report", path.display())));
    }
    if files.is_empty() {
        return Err(Failure::new("there is no proof to mark"));
    }
    let work = move |options| Ok::<_, Failure>(Class::mark(&formulas.read_sheet(common.reading)?, &files, &options)?);
    let mut class = common.supervise(work)?.finished()??;
    if let Some(folder) = &arguments.report {
        if let [only] = &arguments.files[..] {
            class.root = if only.is_dir() || is_archive(only) { only.clone() } else { PathBuf::new() };
        }
        write_pages(folder, class.feedback(), arguments.replacing)?;
    }
    let text = written(|out| if arguments.csv { class.write_csv(out) } else { class.write_table(out) });
    let submissions = class.submissions.iter().map(records::submission).collect();
    let has_faults = class.submissions.iter().any(|submission| submission.verdict() != "correct");
    Reply::new(text, &ClassReport { shortest: class.shortest, submissions }, has_faults.into()).print(common.json)
}
