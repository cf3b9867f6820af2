//! One student's proof, with its marks.

use certsat_draw::head;
use certsat_engine::{Answer, SolveOptions};
use certsat_logic::{Mark, Marking, Theory};
use certsat_proof_format::text::counted;
use maud::{DOCTYPE, Markup, html};

use super::handed_in::WHAT_TO_HAND_IN;
use crate::checking::mark;
use crate::error::Error;
use crate::explained::Explained;

/// One student's work.
#[non_exhaustive]
pub struct Submission {
    /// The file's name.
    pub name: String,
    /// The file's marks, or why it cannot be read at all.
    pub marking: Result<Marking, String>,
}

impl Submission {
    /// The headings of the numbers that [`counts`](Submission::counts) gives.
    pub const COUNTS: [&str; 6] = ["right", "wrong", "inherited", "unreadable", "unused", "resolutions"];

    /// Marks the `text` of the file `name`, or notes why that has none.
    pub fn of(theory: &Theory, name: String, text: Result<String, String>) -> Result<Submission, Error> {
        let marking = match text.map(|text| mark(theory, &name, &text)) {
            Ok(Err(Error::Logic(trouble))) => Err(trouble.to_string()),
            Ok(marking) => Ok(marking?),
            Err(trouble) => Err(trouble),
        };
        Ok(Submission { name, marking })
    }

    /// The steps that are right, wrong in themselves, and only rest on a bad line; the lines that cannot be read; the
    /// steps that lead nowhere; and the right steps that are resolutions.
    pub fn counts(&self) -> [usize; 6] {
        let Ok(marking) = &self.marking else { return [0; 6] };
        [
            marking.count(|mark| matches!(mark, Mark::Right)),
            marking.count(|mark| matches!(mark, Mark::Wrong(_))),
            marking.count(|mark| matches!(mark, Mark::RestsOn(_))),
            marking.count(|mark| matches!(mark, Mark::Unreadable(_))),
            marking.lines.iter().filter(|line| line.is_unused).count(),
            marking.resolutions,
        ]
    }

    /// `wrong` if a step is; else `unreadable` if a line is, or there is no step; else `correct` or `unfinished`.
    pub fn verdict(&self) -> &'static str {
        let [right, wrong, _, unreadable, ..] = self.counts();
        match &self.marking {
            _ if wrong > 0 => "wrong",
            _ if unreadable > 0 || right == 0 => "unreadable",
            Ok(Marking { proof: Some(_), .. }) => "correct",
            _ => "unfinished",
        }
    }

    /// Lists each wrong or unreadable line with its number and its fault, or else says what is the matter with the
    /// file.
    pub fn faults(&self) -> Vec<String> {
        let marking = match &self.marking {
            Ok(marking) => marking,
            Err(why) => return vec![why.clone()],
        };
        let bad = marking.lines.iter().filter(|line| matches!(line.mark, Mark::Wrong(_) | Mark::Unreadable(_)));
        let faults = Vec::from_iter(bad.map(|line| format!("line {}: {}", line.line, self.comment(&line.mark))));
        if faults.is_empty() && self.counts()[0] == 0 {
            vec![format!("the file has no step; {WHAT_TO_HAND_IN}")]
        } else {
            faults
        }
    }

    /// What to tell the student about one of the lines.
    pub fn comment(&self, mark: &Mark) -> String {
        match mark {
            Mark::Wrong(mistake) => mistake.message.clone(),
            Mark::RestsOn(line) => format!("no mistake of its own, but it rests on line {line}"),
            Mark::Unreadable(error) => {
                let whole = error.to_string();
                let placed = whole.strip_prefix(&self.name).unwrap_or(&whole).lines().next().unwrap_or_default();
                format!("cannot be read: {}", placed.split_once(": ").map_or(placed, |(_, cause)| cause))
            }
            Mark::Remark => "passed over, as it is no step".to_owned(),
            _ => "right".to_owned(),
        }
    }

    /// Makes a page of feedback, with a `note` at the top.
    pub fn page(&self, title: &str, shortest: Option<usize>, note: &str) -> String {
        let [right, wrong, inherited, unreadable, unused, resolutions] = self.counts();
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                (head(&format!("Feedback on {title}"), include_str!("../pages/pages.css")))
                body {
                    h1 { (title) ": " span class=(self.verdict()) { (self.verdict()) } }
                    @if !note.is_empty() { p { (note) } }
                    @if right + wrong + inherited + unreadable == 0 {
                        p.advice { (self.faults().concat()) "." }
                    } @else {
                        p {
                            (counted(right, "step")) " right, " (wrong) " wrong, " (inherited) " resting on a bad line, "
                            (unused) " unused; " (counted(unreadable, "line")) " unreadable. "
                            @if self.verdict() == "unfinished" { "No step is the empty clause. " }
                            "Right resolution steps: " (resolutions) "."
                            @if let Some(steps) = shortest { " The shortest refutation known has " (steps) "." }
                        }
                    }
                    @if let Ok(marking) = &self.marking { @if !marking.lines.is_empty() { (self.table(marking)) } }
                }
            }
        };
        page.into_string()
    }

    fn table(&self, marking: &Marking) -> Markup {
        html! {
            table {
                tr { th { "Line" } th { "Your text" } th { "Mark" } }
                @for line in &marking.lines {
                    tr {
                        td { (line.line) }
                        td { code { (line.text) } }
                        td class=(class_of(&line.mark)) { (self.comment(&line.mark)) @if line.is_unused { " (not used)" } }
                    }
                }
            }
        }
    }
}

/// The fewest resolution steps of any refutation that we or a student found.
pub(super) fn shortest_refutation(
    theory: &Theory,
    submissions: &[Submission],
    options: &SolveOptions,
) -> Result<Option<usize>, Error> {
    let Explained { answer, explanation, .. } = Explained::by_solver(theory, options)?;
    let ours = explanation.filter(|_| answer == Answer::Unsatisfiable).map(|shown| shown.resolutions());
    let proofs = submissions.iter().filter_map(|submission| submission.marking.as_ref().ok()?.proof.as_ref());
    Ok(proofs.map(|proof| proof.steps().count()).chain(ours).min())
}

fn class_of(mark: &Mark) -> &'static str {
    match mark {
        Mark::Right => "correct",
        Mark::Wrong(_) => "wrong",
        Mark::Unreadable(_) => "unreadable",
        _ => "faint",
    }
}
