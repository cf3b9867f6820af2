//! A week of homework: from a roster to an exercise for each student, and from what they hand in to their marks.

mod assignment;
mod class;
mod feedback;
mod handed_in;
mod marks;
mod platforms;
mod rich_text;
mod roster;
mod rows;
mod scheme;
mod submission;

pub use assignment::{Assignment, numbered_exercise};
pub use class::Class;
pub use handed_in::{WHAT_TO_HAND_IN, is_archive, text_of};
pub use marks::{Marks, StudentMarks};
pub use roster::{Student, read_roster};
pub use scheme::Scheme;
pub use submission::Submission;
