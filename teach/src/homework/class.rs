//! Marking many proofs of one exercise.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use certsat_engine::SolveOptions;
use certsat_logic::Theory;

use super::feedback::page_names;
use super::handed_in::read_each;
use super::rows;
use super::submission::{Submission, shortest_refutation};
use crate::error::Error;

/// The marks of a class.
#[non_exhaustive]
pub struct Class {
    /// There is one submission for each file, in the order given.
    pub submissions: Vec<Submission>,
    /// The fewest resolution steps of any refutation that we or a student found; none if there is no refutation to
    /// show.
    pub shortest: Option<usize>,
    /// The paths of the feedback leave out this folder or zip. It is empty unless the caller sets it.
    pub root: PathBuf,
}

impl Class {
    /// The files among `paths` and, in the order of their names, in the folders among them. Hidden entries of a folder
    /// are listed apart.
    pub fn gather(paths: &[PathBuf]) -> io::Result<[Vec<PathBuf>; 2]> {
        let mut pending = Vec::from_iter(paths.iter().rev().map(|path| (path.clone(), true)));
        let mut files = Vec::new();
        let mut hidden = Vec::new();
        while let Some((path, is_named)) = pending.pop() {
            if !is_named && path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
                hidden.push(path);
            } else if path.is_dir() && (is_named || !path.is_symlink()) {
                let listing =
                    std::fs::read_dir(&path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
                let mut entries: Vec<PathBuf> =
                    listing.map_err(|error| io::Error::other(format!("{}: {error}", path.display())))?;
                entries.sort();
                pending.extend(entries.into_iter().rev().map(|entry| (entry, false)));
            } else {
                files.push(path);
            }
        }
        Ok([files, hidden])
    }

    /// A zip stands for the files in it. A file that cannot be read does not stop the rest.
    pub fn mark(theory: &Theory, files: &[PathBuf], options: &SolveOptions) -> Result<Class, Error> {
        let mut submissions = Vec::new();
        for path in files {
            let count = submissions.len();
            let mut take = |name, text| Submission::of(theory, name, text).map(|marked| submissions.push(marked));
            match read_each(path, true, &mut take) {
                Err(Error::Unreadable(why)) if files.len() > 1 => {
                    submissions.truncate(count);
                    submissions.push(Submission::of(theory, path.display().to_string(), Err(why))?);
                }
                read => read?,
            }
        }
        Ok(Class { shortest: shortest_refutation(theory, &submissions, options)?, submissions, root: PathBuf::new() })
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let heading = [&["file", "verdict"][..], &Submission::COUNTS, &["shortest"]].concat();
        let row = |submission: &Submission| {
            let shortest = rows::optional(self.shortest);
            let counts = submission.counts().map(|count| count.to_string());
            [&[submission.name.clone(), submission.verdict().to_owned()][..], &counts, &[shortest]].concat()
        };
        let heading = heading.into_iter().map(str::to_owned).collect();
        std::iter::once(heading).chain(self.submissions.iter().map(row)).collect()
    }

    /// Writes one row for each student, in columns, and then every mistake.
    pub fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        rows::write_table(out, &self.rows(), 2, self.submissions.iter())
    }

    /// The same rows as CSV, with the mistakes in a last column.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        rows::write_csv(out, self.rows(), self.submissions.iter().map(Some))
    }

    /// Makes a page of feedback for each submission. Its relative path is the submission's, with `.html` added.
    pub fn feedback(&self) -> impl Iterator<Item = (String, String)> {
        let inner = |own: &Submission| {
            Path::new(&own.name).strip_prefix(&self.root).map_or(own.name.clone(), |path| path.display().to_string())
        };
        let titles = Vec::from_iter(self.submissions.iter().map(inner));
        let names = page_names(titles.iter().map(String::as_str));
        names
            .into_iter()
            .zip(self.submissions.iter().zip(titles).map(|(own, title)| own.page(&title, self.shortest, "")))
    }
}
