//! Marking a hand-written resolution proof. A step is a clause and the numbers that it cites, in any style or language.

mod line;
mod marker;
mod premises;
mod resolvent;
mod words;

use certsat_proof_format::{Formula, StepBatch};

use crate::{Clausal, Error, Theory};
use marker::mark_against;

/// How a proof fares.
pub enum Grade {
    /// Every step is right, and one is the empty clause.
    Refutation {
        /// How many steps are resolutions.
        resolutions: usize,
        /// The proof as LRAT, for the kernel.
        proof: StepBatch,
    },
    /// Every step is right, but none is the empty clause.
    Unfinished,
    /// A step is wrong.
    Wrong(Mistake),
}

/// A wrong step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mistake {
    /// The step's line in the file.
    pub line: usize,
    /// The number in the step's label, or else its place among the steps.
    pub step: u64,
    /// The sort of mistake, as a few words with hyphens, such as `two-pivots`.
    pub kind: &'static str,
    /// What is wrong, in words for the student.
    pub message: String,
}

/// What is said of one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Mark {
    /// The step is right, and so is all that it rests on.
    Right,
    /// The step is wrong in itself.
    Wrong(Mistake),
    /// The step has no mistake that can be seen, but rests on the wrong or unreadable line of this number.
    RestsOn(usize),
    /// The line cannot be read. The error says what was expected.
    Unreadable(Error),
    /// The line is no step, and was passed over.
    Remark,
}

/// A line of a proof, other than a blank one, a ruled one or a comment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MarkedLine {
    /// The line's number in the file.
    pub line: usize,
    /// What the student wrote.
    pub text: String,
    /// The mark that the line gets.
    pub mark: Mark,
    /// Whether the line is a step that the first empty clause, or without one the last step, does not rest on.
    pub is_unused: bool,
}

/// The marks for a whole proof.
#[non_exhaustive]
pub struct Marking {
    /// The lines come in the order of the file.
    pub lines: Vec<MarkedLine>,
    /// The clauses that were marked against, and then the right premises that are of another clause form.
    pub premises: Formula,
    /// How many of `premises` are the former.
    pub listed: usize,
    /// How many steps are right resolutions.
    pub resolutions: usize,
    /// The refutation of `premises` as LRAT, if right steps reach the empty clause.
    pub proof: Option<StepBatch>,
}

/// A sort of mistake, and marked text.
type Complaint = (&'static str, String);

impl Marking {
    /// How many lines have a mark that is `wanted`.
    pub fn count(&self, wanted: impl Fn(&Mark) -> bool) -> usize {
        self.lines.iter().filter(|line| wanted(&line.mark)).count()
    }

    /// The verdict that the first wrong or unreadable line decides, if there is one.
    pub fn into_grade(self) -> Result<Grade, Error> {
        for line in self.lines {
            match line.mark {
                Mark::Wrong(mistake) => return Ok(Grade::Wrong(mistake)),
                Mark::Unreadable(error) => return Err(error),
                _ => {}
            }
        }
        Ok(self.proof.map_or(Grade::Unfinished, |proof| Grade::Refutation { resolutions: self.resolutions, proof }))
    }
}

/// Marks every line of the proof in `text`. A premise may be a clause of any usual clause form of `theory`.
pub fn mark(theory: &Theory, file: &str, text: &str) -> Result<Marking, Error> {
    let is_stray = |mark: &Mark| matches!(mark, Mark::Wrong(mistake) if mistake.kind == premises::STRAY);
    let usual = mark_against(&Clausal::of(theory), theory, file, text)?;
    if usual.count(is_stray) > 0 {
        // The two forms use the same names for different subformulas, so a proof cannot draw on both.
        let defined = mark_against(&Clausal::by_definitions(theory), theory, file, text)?;
        if defined.count(is_stray) < usual.count(is_stray) {
            return Ok(defined);
        }
    }
    Ok(usual)
}
