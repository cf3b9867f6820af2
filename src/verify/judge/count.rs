//! A model counter's answer. It is held against the count that its own CPOG proof shows, or else against our checked one.

use std::time::Duration;

use super::{Fault, Judge, Judgement, Usual, has_content, lines_of, malformed, output_of};
use crate::format::Input;
use crate::knowledge::{self, BigRational, KnowledgeBase, KnowledgeError, ModelCount, Task, parse_rational};
use crate::logic::Error;
use crate::logic::files::quoted;
use crate::verify::case::Case;
use crate::verify::solver::RunFiles;

/// A decimal is taken to be rounded to its digits, but to no fewer than C prints and no more than a double's sums keep.
const TRUSTED_DIGITS: std::ops::RangeInclusive<usize> = 6..=10;

#[derive(Default)]
struct Said<'a> {
    /// Whether it says that there is a model.
    has_model: Option<bool>,
    /// Each count, with whether it may be rounded.
    counts: Vec<(&'a str, bool)>,
    has_estimate: bool,
}

impl<'a> Said<'a> {
    /// It takes the lines of the model-counting competition, new and old, and those of d4 and sharpSAT.
    fn read(output: &'a str) -> Said<'a> {
        let (mut said, mut is_announced) = (Said::default(), false);
        let is_decimal = |count: &str| count.contains(['.', 'e', 'E']);
        for words in lines_of(output) {
            match words[..] {
                [count] if is_announced => said.counts.push((count, false)),
                ["s", "SATISFIABLE"] => said.has_model = Some(true),
                ["s", "UNSATISFIABLE"] => said.has_model = Some(false),
                ["c", "s", "exact", _, "int" | "frac", count] => said.counts.push((count, false)),
                ["c", "s", "exact", .., count] | ["s", "wmc" | "pwmc", count] => said.counts.push((count, true)),
                ["s", "mc" | "pmc" | "SOLUTIONS", count] => said.counts.push((count, is_decimal(count))),
                ["s", count] if parse_rational(count).is_some() => said.counts.push((count, is_decimal(count))),
                ["c", "s", "approx" | "log10-estimate" | "neglog10-estimate", ..] => said.has_estimate = true,
                _ => {}
            }
            is_announced = words == ["#", "solutions"];
        }
        said
    }
}

pub(super) fn is_claimed(files: &RunFiles) -> bool {
    let output = output_of(files);
    // A model has long lines, which are not worth splitting.
    let remarks = Vec::from_iter(output.lines().filter(|line| !line.starts_with('v'))).join("\n");
    !Said::read(&remarks).counts.is_empty()
}

fn agrees(text: &str, may_be_rounded: bool, exact: &BigRational) -> Judgement<bool> {
    let given = parse_rational(text).ok_or_else(|| malformed(format!("{} is no count", quoted(text))))?;
    if !may_be_rounded || given == *exact {
        return Ok(given == *exact);
    }
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text).trim_start_matches(['-', '0', '.']);
    let digits =
        mantissa.bytes().filter(u8::is_ascii_digit).count().clamp(*TRUSTED_DIGITS.start(), *TRUSTED_DIGITS.end());
    let error = (given - exact) * BigRational::from_integer(10.into()).pow(digits as i32 - 1);
    Ok(&error * &error <= exact * exact)
}

impl Judge {
    pub(super) fn check_count(
        &self,
        base: &KnowledgeBase,
        task: &Task,
        files: &RunFiles,
        limit: Option<Duration>,
        case: &mut Case,
    ) -> Judgement<Usual> {
        let output = output_of(files);
        let said = Said::read(&output);
        match (&said.counts[..], said.has_model) {
            ([], Some(true) | None) if said.has_estimate => {
                return Err((
                    Fault::UncheckedClaim,
                    "the counter gives only an estimate, which is not checked".to_owned(),
                ));
            }
            ([], Some(true) | None) => return Ok(None),
            _ => {}
        }
        let ours = self.certified_count(base, task, files, limit)?;
        let (answer, code) = if ours.is_satisfiable { ("satisfiable", 10) } else { ("unsatisfiable", 20) };
        case.answer = said.has_model.map(|has_model| if has_model { "satisfiable" } else { "unsatisfiable" });
        for &(count, may_be_rounded) in &said.counts {
            if !agrees(count, may_be_rounded, &ours.sum)? {
                let why = format!("the counter says {}, but the count is {}", quoted(count), quoted(&ours.digits().1));
                return Err((Fault::FalseCount, why));
            }
        }
        match *case.answer.get_or_insert(answer) {
            theirs if theirs == answer => Ok(Some(vec![0, code])),
            theirs => Err((Fault::FalseAnswer, format!("the counter says {theirs}, but the formula is {answer}"))),
        }
    }

    fn certified_count(
        &self,
        base: &KnowledgeBase,
        task: &Task,
        files: &RunFiles,
        limit: Option<Duration>,
    ) -> Judgement<ModelCount> {
        let (options, proof) = (knowledge::Options::from(self.own_options(limit)), files.path(RunFiles::PROOF));
        let counted = match has_content(&proof) {
            true => Input::open(&proof)
                .map_err(Into::into)
                .and_then(|proof| knowledge::check_count(base, task, proof, &options)),
            false => knowledge::count_task(base, task, &options),
        };
        counted.map_err(|error| match error {
            KnowledgeError::Rejected(why) => (Fault::RejectedProof, why),
            KnowledgeError::Logic(Error::Stopped) => {
                (Fault::Unsettled, "certsat could not confirm the count in the time given".to_owned())
            }
            KnowledgeError::Logic(Error::TooLarge(why)) => {
                (Fault::Unsettled, format!("certsat could not confirm the count: {why}"))
            }
            other => (Fault::Unchecked, other.to_string()),
        })
    }
}
