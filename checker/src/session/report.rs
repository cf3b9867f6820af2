//! What the check of a session has shown.

use std::fmt;

use certsat_proof_format::text::counted;
use certsat_proof_format::{Diagnostic, Encoding};

/// An accepted session.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SessionReport {
    /// For each query, whether it has a model; none if the solver gave up.
    pub answers: Vec<Option<bool>>,
    /// The number of lemmas. All were checked.
    pub lemmas: u64,
    /// Whether the proof is LIDRUP, and not IDRUP.
    pub has_hints: bool,
    /// Whether it is text or binary.
    pub encoding: Encoding,
    /// Whether it was held against a log.
    pub has_log: bool,
    /// Oddities that do not affect the answers.
    pub warnings: Vec<Diagnostic>,
}

impl SessionReport {
    /// The usual name of the proof's format.
    pub fn format(&self) -> &'static str {
        if self.has_hints { "LIDRUP" } else { "IDRUP" }
    }

    /// How many queries have each answer, in words.
    pub fn tally(&self) -> String {
        let [satisfiable, unsatisfiable, unknown] =
            [Some(true), Some(false), None].map(|kind| self.answers.iter().filter(|&&answer| answer == kind).count());
        let about = if self.has_log { "the log's" } else { "the proof's own" };
        format!("of {about} queries, {satisfiable} satisfiable, {unsatisfiable} unsatisfiable and {unknown} unknown")
    }
}

/// One line that says what was checked.
impl fmt::Display for SessionReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (answers, lemmas) =
            (counted(self.answers.iter().flatten().count(), "answer"), counted(self.lemmas, "lemma"));
        write!(f, "checked {answers} and {lemmas} of a {} {} proof", self.encoding.name(), self.format())
    }
}
