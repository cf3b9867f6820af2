//! Marking what comes back from an assignment, each file against its student's exercise.

use std::io::{self, Write};
use std::path::Path;

use certsat_engine::SolveOptions;

use super::assignment::{Assignment, theory_of};
use super::class::Class;
use super::feedback::page_names;
use super::handed_in::read_each;
use super::platforms::{Register, author_of};
use super::roster::Student;
use super::rows;
use super::scheme::Scheme;
use super::submission::{Submission, shortest_refutation};
use crate::error::Error;

/// The marks for an assignment.
#[non_exhaustive]
pub struct Marks {
    /// The students come in the order of the roster.
    pub students: Vec<StudentMarks>,
    /// The files that are from no student of the roster, or could be from several.
    pub unclaimed: Vec<String>,
}

/// What one student has handed in, and got for it.
#[non_exhaustive]
pub struct StudentMarks {
    /// The student. If the roster has no identifiers, the platform's is filled in.
    pub student: Student,
    /// Each of the student's files, by its path in the export. The best comes first, and counts.
    pub submissions: Vec<Submission>,
    /// The points are none if the work cannot be read, and 0 if there is none.
    pub points: Option<f64>,
    /// Whether the platform calls the work late.
    pub is_late: bool,
    /// The fewest resolution steps that we or the student needed.
    pub shortest: Option<usize>,
}

impl StudentMarks {
    /// The verdict on the best file, or `missing`.
    pub fn verdict(&self) -> &'static str {
        self.submissions.first().map_or("missing", Submission::verdict)
    }
}

impl Marks {
    /// Marks the files of `export`, which is a zip or a folder.
    pub fn of(assignment: &Assignment, export: &Path, scheme: &Scheme, options: &SolveOptions) -> Result<Marks, Error> {
        let unreadable = |error: io::Error| Error::Unreadable(format!("{}: {error}", export.display()));
        export.metadata().map_err(unreadable)?;
        let ([paths, _], mut files) = (Class::gather(&[export.to_owned()]).map_err(unreadable)?, Vec::new());
        for path in paths {
            read_each(&path, path == export, &mut |name, text| {
                let inner = Path::new(&name).strip_prefix(export).ok().filter(|inner| *inner != Path::new(""));
                files.push((inner.map_or(name.clone(), |inner| inner.display().to_string()), text));
                Ok(())
            })?;
        }
        let register = Register::new(&assignment.students, &Vec::from_iter(files.iter().map(|(name, _)| &name[..])));
        let (mut handed_in, mut unclaimed) = (vec![Vec::new(); assignment.students.len()], Vec::new());
        for (name, text) in files {
            match register.find(&name) {
                Some(position) => handed_in[position].push((name, text)),
                None => unclaimed.push(name),
            }
        }
        let mut students = Vec::new();
        for (student, files) in assignment.students.iter().zip(handed_in) {
            let (theory, mut student) = (theory_of(student)?, student.clone());
            let authors = Vec::from_iter(files.iter().filter_map(|(name, _)| author_of(name)));
            let is_late = authors.iter().any(|author| author.is_late);
            if let Some(author) = authors.first().filter(|_| student.identifier.is_empty()) {
                student.identifier = author.number.to_owned();
            }
            let submissions = files.into_iter().map(|(name, text)| Submission::of(&theory, name, text));
            let mut submissions = submissions.collect::<Result<Vec<_>, _>>()?;
            let shortest = shortest_refutation(&theory, &submissions, options)?;
            let points = |submission: &Submission| scheme.points(submission, shortest.unwrap_or(0), is_late);
            // Work that cannot be read goes before a file with no points, such as a copy of the exercise.
            let worth = |own: &Submission| (own.verdict() == "correct", points(own).unwrap_or(f64::MIN_POSITIVE));
            submissions.sort_by(|a, b| worth(b).partial_cmp(&worth(a)).unwrap_or(std::cmp::Ordering::Equal));
            let points = submissions.first().map_or(Some(0.0), points);
            students.push(StudentMarks { student, submissions, points, is_late, shortest });
        }
        Ok(Marks { students, unclaimed })
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let heading = ["identifier", "name", "verdict", "points", "late", "wrong", "resolutions", "shortest"];
        let mut rows = vec![heading.map(str::to_owned).to_vec()];
        for own in &self.students {
            let [_, wrong, _, _, _, resolutions] = own.submissions.first().map_or([0; 6], Submission::counts);
            let (Student { identifier, name, .. }, late) = (&own.student, if own.is_late { "late" } else { "" });
            let mut row =
                [identifier, name, own.verdict(), &rows::optional(own.points), late].map(str::to_owned).to_vec();
            row.extend([wrong.to_string(), resolutions.to_string(), rows::optional(own.shortest)]);
            rows.push(row);
        }
        rows
    }

    /// Writes one row for each student, in columns, and then every mistake.
    pub fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        rows::write_table(out, &self.rows(), 3, self.students.iter().filter_map(|own| own.submissions.first()))
    }

    /// The same rows as CSV, with the mistakes in a last column.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        rows::write_csv(out, self.rows(), self.students.iter().map(|own| own.submissions.first()))
    }

    /// Makes a page for each file. Its path is the file's, with `.html` added.
    pub fn feedback(&self) -> impl Iterator<Item = (String, String)> {
        let files = || self.students.iter().flat_map(|own| (0..).zip(&own.submissions).map(move |file| (own, file)));
        let names = page_names(files().map(|(_, (_, file))| &file.name[..]));
        names.into_iter().zip(files().map(|(own, (rank, file))| {
            let note = match (rank, own.points) {
                (0, Some(points)) => format!("Points: {points}."),
                (0, None) => "There are no points yet.".to_owned(),
                _ => "Another of your files counts.".to_owned(),
            };
            file.page(&file.name, own.shortest, &note)
        }))
    }
}
