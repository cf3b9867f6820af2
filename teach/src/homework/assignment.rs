//! An exercise of their own for each student.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use certsat_engine::SolveOptions;
use certsat_logic::{Clause, Notation, Theory, generate};
use certsat_proof_format::Input;
use serde::{Deserialize, Serialize};

use super::feedback::digest;
use super::roster::Student;
use crate::error::Error;
use crate::practice::exercise_page;

const FORMAT: &str = "certsat assignment 1";
/// There are only so many short exercises, so after this many seeds a student may share one.
const ATTEMPTS: u32 = 50;

/// Who has which exercise. It is kept as `assignment.json`, beside a folder for each student.
#[derive(Serialize, Deserialize)]
pub struct Assignment {
    format: String,
    /// The students come in the order of the roster.
    pub students: Vec<Student>,
}

impl Default for Assignment {
    fn default() -> Assignment {
        Assignment { format: FORMAT.to_owned(), students: Vec::new() }
    }
}

impl Assignment {
    /// The name of the file in an assignment's folder.
    pub const FILE: &str = "assignment.json";

    /// Reads the assignment in `folder`.
    pub fn open(folder: &Path) -> Result<Assignment, Error> {
        let path = folder.join(Assignment::FILE);
        let text =
            Input::open(&path).and_then(Input::into_text).map_err(|error| Error::Unreadable(error.to_string()))?;
        let refuse = |line: usize, why: String| Error::Unreadable(format!("{}:{line}: {why}", path.display()));
        let read: Assignment = serde_json::from_str(&text).map_err(|error| refuse(error.line(), error.to_string()))?;
        if read.format == FORMAT { Ok(read) } else { Err(refuse(1, format!("the format is not `{FORMAT}`"))) }
    }

    /// Gives each student of `roster` who has no exercise one of about `steps` steps, and returns how many they are.
    /// The exercise depends on the student and on `seed`.
    pub fn extend(&mut self, roster: Vec<Student>, steps: u32, seed: &str) -> Result<usize, Error> {
        let key = |own: &Student| if own.identifier.is_empty() { own.name.clone() } else { own.identifier.clone() };
        let (known, before): (HashSet<_>, _) = (self.students.iter().map(key).collect(), self.students.len());
        let mut taken: HashSet<_> = self.students.iter().map(|student| clause_set(&student.exercise)).collect();
        for student in roster.into_iter().filter(|student| !known.contains(&key(student))) {
            let mut made = Ok(String::new());
            for attempt in 0..ATTEMPTS {
                made = numbered_exercise(steps, digest(&format!("{seed}\n{}\n{attempt}", key(&student))));
                if made.as_ref().is_ok_and(|exercise| taken.insert(clause_set(exercise))) {
                    break;
                }
            }
            self.students.push(Student { exercise: made?, ..student });
        }
        Ok(self.students.len() - before)
    }

    /// How many students have the same clauses as another.
    pub fn sharing(&self) -> usize {
        let mut counts = HashMap::new();
        for student in &self.students {
            *counts.entry(clause_set(&student.exercise)).or_insert(0) += 1;
        }
        counts.into_values().filter(|&count| count > 1).sum()
    }

    /// Each student's exercise as text and as a page, and last the assignment itself, with their paths in its folder.
    pub fn files(&self, has_hints: bool, options: &SolveOptions) -> Result<Vec<(PathBuf, String)>, Error> {
        let mut files = Vec::new();
        for student in &self.students {
            let title =
                format!("Exercise for {}", if student.name.is_empty() { &student.identifier } else { &student.name });
            let next = student.exercise.lines().count() + 1;
            let task = format!(
                "# {title}\n# Derive the empty clause by resolution. Write one step on each line, with the numbers of the \
                 two clauses\n# that it comes from, as in `{next}. a | ~b  from 1, 2`. Write `false` for the empty clause.\n"
            );
            let folder = PathBuf::from(super::feedback::file_name(&student.folder, ""));
            files.push((folder.join("exercise.txt"), task + &student.exercise));
            files
                .push((folder.join("exercise.html"), exercise_page(&theory_of(student)?, &title, has_hints, options)?));
        }
        let json = serde_json::to_string_pretty(self).map_err(|error| Error::Unreadable(error.to_string()))?;
        files.push((Assignment::FILE.into(), json + "\n"));
        Ok(files)
    }
}

pub(super) fn theory_of(student: &Student) -> Result<Theory, Error> {
    let mut theory = Theory::default();
    theory.read(&format!("the exercise of {}", student.folder), &student.exercise)?;
    Ok(theory)
}

/// An exercise of about `steps` steps, with a number before each clause.
pub fn numbered_exercise(steps: u32, seed: u64) -> Result<String, Error> {
    let made = generate::exercise(steps, seed)?;
    let line = |(number, clause): (usize, _)| format!("{number}. {}\n", Clause::new(clause).marked());
    Ok(made.vocabulary.render(&String::from_iter((1..).zip(made.formula.clauses()).map(line)), Notation::Plain))
}

/// The clauses of a numbered exercise, whatever their order.
fn clause_set(exercise: &str) -> Vec<Vec<String>> {
    let sorted = |line: &str| {
        let mut literals = Vec::from_iter(line.split_whitespace().skip(1).map(str::to_owned));
        literals.sort();
        literals
    };
    let mut clauses = Vec::from_iter(exercise.lines().map(sorted));
    clauses.sort();
    clauses
}
