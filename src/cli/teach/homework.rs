//! `certsat assign` and `certsat mark`.

use std::path::PathBuf;

use certsat::SolveOptions;
use certsat::draw::Format;
use certsat::format::text::written;
use certsat::format::{FileKind, Input};
use certsat::teach::{Assignment, Marks, Scheme, read_roster, records};

use super::common::{Reply, write_new, write_pages};
use crate::cli::console::{Failure, counted, one_line, warn};
use crate::cli::files::{Replacing, document_kind};

const EXERCISE: FileKind = FileKind::new("an exercise of certsat's", |start| start.starts_with("# Exercise for "));
const ASSIGNMENT: FileKind = FileKind::new("an assignment", |start| start.contains("\"certsat assignment "));

const SCHEME: &str = "\
A scheme, such as correct=10,partial=6,late=2, may set these:
  correct  the points for a correct refutation [default: 10]
  partial  the most for any other proof, by its share of the steps [default: half of correct]
  mistake  the cost of each wrong step [default: a tenth of correct]
  detour   the cost of each step beyond the shortest refutation known [default: 0]
  late     the cost of handing in late, where the platform says so [default: 0]

Exit status: 0 every file has its student, 1 some have none, 2 other trouble";

#[derive(clap::Args)]
pub struct AssignArguments {
    /// The students: Moodle's grading worksheet, Canvas's gradebook, other CSV with a heading, or one name a line
    roster: PathBuf,
    /// The folder for the exercises. Students who have one there already keep it
    folder: PathBuf,
    /// About how many resolution steps an exercise takes, from 3 to 30
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u32).range(3..=30))]
    steps: u32,
    /// Seed the random choices, together with the folder's name
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Put hints in the pages, for practice
    #[arg(long)]
    hints: bool,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replacing: Replacing,
}

#[derive(clap::Args)]
#[command(after_help = SCHEME)]
pub struct MarkArguments {
    /// The folder that `certsat assign` wrote
    folder: PathBuf,
    /// What the students handed in, as a zip or a folder from Moodle or Canvas
    export: PathBuf,
    /// How marks become points
    #[arg(long, value_name = "SCHEME", default_value = "10", hide_default_value = true)]
    points: Scheme,
    /// Print the rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print one JSON object instead
    #[arg(long)]
    json: bool,
    /// Write a page of feedback for each file to this folder, under the file's own path
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    #[command(flatten)]
    replacing: Replacing,
}

pub fn run_assign(arguments: AssignArguments) -> Result<u8, Failure> {
    let AssignArguments { roster, folder, steps, seed, hints, json, replacing } = arguments;
    let roster = read_roster(Input::open(&roster)?)?;
    let mut assignment =
        if folder.join(Assignment::FILE).exists() { Assignment::open(&folder)? } else { Assignment::default() };
    let week = folder.file_name().unwrap_or_default().display();
    let added = assignment.extend(roster, steps, &format!("{week} {seed}"))?;
    for (path, text) in assignment.files(hints, &SolveOptions::default())? {
        let kind = match path.extension().and_then(|suffix| suffix.to_str()) {
            Some("html") => document_kind(Format::Html),
            Some("txt") => EXERCISE,
            _ => ASSIGNMENT,
        };
        write_new(&folder.join(path), &text, kind, replacing)?;
    }
    let (students, sharing) = (assignment.students.len(), assignment.sharing());
    if sharing > 0 {
        warn(&format!("{sharing} students share their exercise with another; more --steps allow more exercises"));
    }
    let kept = if added < students { format!("; {} kept theirs", students - added) } else { String::new() };
    let text = format!(
        "wrote exercises for {} to {}{kept}\n",
        counted(added, "student"),
        one_line(&folder.display().to_string())
    );
    Reply::new(text, &serde_json::json!({ "students": students, "new": added }), 0).print(json)
}

pub fn run_mark(arguments: MarkArguments) -> Result<u8, Failure> {
    let MarkArguments { folder, export, points, csv, json, report, replacing } = arguments;
    let real = |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default();
    if report.iter().chain([&folder]).any(|ours| real(ours).starts_with(real(&export))) {
        return Err(Failure::new(
            "the exercises and the report must be outside the export, or they would be marked too",
        ));
    }
    let marks = Marks::of(&Assignment::open(&folder)?, &export, &points, &SolveOptions::default())?;
    for name in &marks.unclaimed {
        warn(&one_line(&format!("{name}: not marked, as its name fits no student of the roster, or several")));
    }
    if let Some(folder) = &report {
        write_pages(folder, marks.feedback(), replacing)?;
    }
    let text = written(|out| if csv { marks.write_csv(out) } else { marks.write_table(out) });
    Reply::new(text, &records::marks(&marks), u8::from(!marks.unclaimed.is_empty())).print(json)
}
