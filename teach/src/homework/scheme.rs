//! How marks become points.

use std::str::FromStr;

use super::submission::Submission;

/// A lecturer's scheme, such as `correct=10,partial=6,mistake=1`. What it leaves out keeps its default.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scheme {
    /// A correct refutation gets this, by default 10.
    pub correct: f64,
    /// Any other proof gets up to this, by its share of the shortest refutation's steps. The default is half of
    /// `correct`.
    pub partial: f64,
    /// Each wrong step costs this, by default a tenth of `correct`.
    pub mistake: f64,
    /// Each step that a correct refutation has beyond the shortest one known costs this, by default nothing.
    pub detour: f64,
    /// Work that the platform calls late loses this, by default nothing.
    pub late: f64,
}

impl FromStr for Scheme {
    type Err = String;

    fn from_str(text: &str) -> Result<Scheme, String> {
        const NAMES: [&str; 5] = ["correct", "partial", "mistake", "detour", "late"];
        let mut values = [None; NAMES.len()];
        for item in text.split(',').map(str::trim) {
            let (name, value) = item.split_once('=').unwrap_or(("correct", item));
            let position = NAMES.iter().position(|&known| known == name.trim());
            let position = position.ok_or_else(|| format!("`{name}` is none of {}", NAMES.join(", ")))?;
            let value = value.trim().parse().ok().filter(|value: &f64| (0.0..=1e6).contains(value));
            let value =
                value.ok_or_else(|| format!("`{item}` needs a number that is not negative, as in {name}=1.5"))?;
            if values[position].replace(value).is_some() {
                return Err(format!("`{name}` is given twice; a decimal fraction is written with a point"));
            }
        }
        let correct = values[0].unwrap_or(10.0);
        let (partial, mistake) = (values[1].unwrap_or(correct / 2.0), values[2].unwrap_or(correct / 10.0));
        Ok(Scheme { correct, partial, mistake, detour: values[3].unwrap_or(0.0), late: values[4].unwrap_or(0.0) })
    }
}

impl Scheme {
    /// The points, to two decimal places. Work that cannot be read has none, as someone has to look at it.
    pub fn points(&self, submission: &Submission, shortest: usize, is_late: bool) -> Option<f64> {
        let [_, wrong, inherited, _, _, resolutions] = submission.counts();
        let earned = match submission.verdict() {
            "unreadable" => return None,
            "correct" => self.correct - self.detour * resolutions.saturating_sub(shortest) as f64,
            // The last step is not there yet, however many others are.
            _ => {
                let share = (resolutions + inherited).min(shortest.saturating_sub(1)) as f64 / shortest.max(1) as f64;
                self.partial * share - self.mistake * wrong as f64
            }
        };
        Some(((earned - if is_late { self.late } else { 0.0 }).max(0.0) * 100.0).round() / 100.0)
    }
}
