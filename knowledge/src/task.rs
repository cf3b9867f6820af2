//! The comments that model counters give a meaning: the kind of count, a projection, weights and a multiplier.

use std::collections::{BTreeMap, BTreeSet};

use certsat_logic::Error;
use certsat_logic::files::{Extras, FormulaFile, Spelling, quoted};
use certsat_proof_format::{Diagnostic, Lit, Place, ReadError};
use num_bigint::BigInt;
use num_rational::BigRational;

const MAX_EXPONENT: u32 = 10_000;
const MAX_SHIFT: u32 = 1 << 22;
const LONE_WEIGHT: &str = "a weight outside 0 to 1 is no probability, so the negation needs a weight of its own";

/// What is to be counted. By default, the models over all variables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Task {
    /// The weights of literals, as [`weighted_count`](crate::weighted_count) takes them.
    pub weights: BTreeMap<Lit, BigRational>,
    /// Whether a weighted count is asked for, even if no literal has a weight.
    pub is_weighted: bool,
    /// The variables to project the models on, in rising order.
    pub shown: Option<Vec<u32>>,
    /// What a preprocessor has divided the count by.
    pub multiplier: Option<BigRational>,
    /// Whether the file asks for a projected count, even if that is over all variables.
    is_projected: bool,
    file: String,
    /// The line of the first comment that gives weights, of the first with a projection, and of the multiplier.
    lines: [Option<u64>; 3],
}

const WEIGHTS: usize = 0;
const PROJECTION: usize = 1;
const MULTIPLIER: usize = 2;

/// A decimal such as `0.25` or `1e-3`, or a fraction such as `1/3`.
#[doc(hidden)]
pub fn parse_rational(text: &str) -> Option<BigRational> {
    if let Some((numerator, denominator)) = text.split_once('/').filter(|(_, rest)| !rest.contains('/')) {
        return Some(
            parse_rational(numerator)? / parse_rational(denominator).filter(|value| *value.numer() != BigInt::ZERO)?,
        );
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?;
    let is_plain = !text.contains('_') && fraction.bytes().all(|digit| digit.is_ascii_digit());
    let digits: BigInt = format!("{whole}{fraction}").parse().ok().filter(|_| is_plain)?;
    Some(BigRational::from(digits) * BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32))
}

/// A number, or a power of two such as `2**5` or `2^5`.
fn factor(text: &str) -> Option<BigRational> {
    let Some(exponent) = text.strip_prefix("2**").or(text.strip_prefix("2^")) else { return parse_rational(text) };
    Some((BigInt::from(1) << exponent.parse::<u32>().ok().filter(|&shift| shift <= MAX_SHIFT)?).into())
}

/// Tells `c ind 1 2 0` from a sentence that happens to open with the same word.
fn is_numeric(word: &str) -> bool {
    word.trim_start_matches(['-', '+', '−', '.']).starts_with(|first: char| first.is_ascii_digit())
}

/// Bytes that are no text part words too: they may be the no-break spaces of a code page.
fn words(comment: &str) -> impl Iterator<Item = &str> {
    let is_space = |character: char| character.is_whitespace() || "\u{feff}\u{200b}\u{fffd}\u{1a}".contains(character);
    comment.split(is_space).filter(|word| !word.is_empty())
}

/// The task while its comments are read.
#[derive(Default)]
struct Reader {
    task: Task,
    variables: u32,
    shown: Option<BTreeSet<u32>>,
    /// What `c t` says, and where.
    kind: Option<(String, u64)>,
    /// The literal and the line of each `c p weight`.
    weight_lines: Vec<(Lit, u64)>,
}

impl Reader {
    fn read(&mut self, words: &[&str], line: u64) -> Result<(), String> {
        let topic = match words {
            ["t", kind, rest @ ..] => return self.read_kind(kind, rest.is_empty(), line),
            ["p", "weight", literal, weight, "0"] | ["p", "weight", literal, weight] => {
                let literal = self.literal(literal)?;
                self.weight_lines.push((literal, line));
                self.task.set_weight(literal, weight).map(|()| WEIGHTS)?
            }
            ["p", "weight" | "weights", ..] => return Err("expected `c p weight LITERAL WEIGHT 0`".to_owned()),
            ["w" | "weight", literal, weight, ..] if literal.parse::<i32>().is_ok() && is_numeric(weight) => {
                return Err("counters differ on this form of weight; write `c p weight LITERAL WEIGHT 0`".to_owned());
            }
            ["weights", all @ ..] if all.iter().take(2).any(|word| is_numeric(word)) => self.read_weights(all)?,
            ["p", "show", shown @ ..] => self.read_projection(shown)?,
            ["ind", shown @ ..] if shown.first().is_some_and(|word| is_numeric(word)) => self.read_projection(shown)?,
            ["must", "multiply", "by", text] | ["must", "multiply", "by", text, "0"] => {
                if self.task.multiplier.is_some() {
                    return Err("a second multiplier; were two files joined?".to_owned());
                }
                self.task.multiplier = Some(factor(text).ok_or_else(|| format!("{} is no multiplier", quoted(text)))?);
                MULTIPLIER
            }
            ["must", "multiply" | "shift", ..] => return Err("expected `c MUST MULTIPLY BY NUMBER`".to_owned()),
            _ => return Ok(()),
        };
        self.task.lines[topic].get_or_insert(line);
        Ok(())
    }

    fn read_kind(&mut self, kind: &str, is_alone: bool, line: u64) -> Result<(), String> {
        match kind {
            "mc" | "wmc" | "pmc" | "pwmc" | "wpmc" => match self.kind.replace((kind.to_owned(), line)) {
                Some((earlier, _)) if earlier != kind => Err(format!("an earlier line asks for `{earlier}`")),
                _ => Ok(()),
            },
            _ if is_alone && !is_numeric(kind) || kind.contains("mc") => {
                Err(format!("the type {} is not supported, only mc, wmc, pmc and pwmc", quoted(kind)))
            }
            _ => Ok(()),
        }
    }

    /// Reads the weights of 1, -1, 2, -2 and so on.
    fn read_weights(&mut self, all: &[&str]) -> Result<usize, String> {
        let wanted = 2 * self.variables as usize;
        if all.len() != wanted && all.get(wanted..) != Some(&["0"]) {
            return Err(format!("`c weights` needs {wanted} weights, two for each variable, and has {}", all.len()));
        }
        let literals = (1..=self.variables).flat_map(|variable| [false, true].map(|sign| Lit::new(variable, sign)));
        literals.zip(all).try_for_each(|(literal, weight)| self.task.set_weight(literal, weight)).map(|()| WEIGHTS)
    }

    fn read_projection(&mut self, words: &[&str]) -> Result<usize, String> {
        let variable = |word: &&str| match self.literal(word)? {
            literal if literal.is_negative() => Err(format!("a projection lists variables, and {literal} is none")),
            literal => Ok(literal.variable()),
        };
        let variables: Result<Vec<u32>, _> = words.strip_suffix(&["0"]).unwrap_or(words).iter().map(variable).collect();
        self.shown.get_or_insert_default().extend(variables?);
        Ok(PROJECTION)
    }

    fn literal(&self, word: &str) -> Result<Lit, String> {
        match word.parse().ok().and_then(Lit::from_dimacs) {
            Some(literal) if literal.variable() <= self.variables => Ok(literal),
            Some(literal) => {
                Err(format!("there is no variable {}; the formula has {}", literal.variable(), self.variables))
            }
            None => Err(format!("{} is no literal", quoted(word))),
        }
    }

    /// Holds the comments to the type that the file declares.
    fn finish(mut self) -> Result<Task, (u64, String)> {
        for &(literal, line) in &self.weight_lines {
            if let Some(rest) = self.task.doubtful_complement(literal) {
                let ways = format!("add `c p weight {0} {rest} 0` or `c p weight {0} 1 0`", !literal);
                return Err((line, format!("{LONE_WEIGHT}\n{ways}")));
            }
        }
        let shows_nothing = self.shown.is_none() && self.variables > 0;
        let shown = self.shown.map(Vec::from_iter);
        self.task.shown = shown.filter(|shown| shown.len() < self.variables as usize);
        let Some((kind, line)) = self.kind else { return Ok(self.task) };
        if self.task.is_weighted && !kind.contains('w') {
            return Err((line, format!("the type `{kind}` is unweighted, but the file has weights")));
        } else if self.task.shown.is_some() && !kind.contains('p') {
            return Err((line, format!("the type `{kind}` is over all variables, but the file has a projection")));
        } else if shows_nothing && kind.contains('p') {
            let whole = kind.replace('p', "");
            let ways = format!("write `c t {whole}` to count over all variables, or add `c p show 0` for none");
            return Err((line, format!("the type `{kind}` is projected, but no line shows a variable\n{ways}")));
        }
        self.task.is_weighted = kind.contains('w');
        self.task.is_projected = kind.contains('p');
        Ok(self.task)
    }
}

impl Task {
    /// What a file must be read with, for its task to be known.
    pub const COMMENTS: Extras = Extras::Comments(Task::may_concern);

    /// Spares the reader from keeping every comment.
    fn may_concern(comment: &str) -> bool {
        let is_key = |word: &str| ["t", "p", "w", "weight", "weights", "ind", "must"].contains(&&*word.to_lowercase());
        words(comment).nth(1).is_some_and(is_key)
    }

    /// What the comments of the file `name` ask for.
    pub fn of(name: &str, file: &FormulaFile) -> Result<Task, ReadError> {
        let fault = |(line, why): (u64, String)| ReadError::Malformed(Diagnostic::new(name, Place::Line(line), why));
        let mut reader = Reader { variables: file.base.variable_count(), ..Reader::default() };
        reader.task.file = name.to_owned();
        for (line, comment) in &file.comments {
            if let ["c", words @ ..] = &Vec::from_iter(words(&comment.to_lowercase()))[..] {
                reader.read(words, *line).map_err(|why| fault((*line, why)))?;
            }
        }
        let found = reader.shown.as_ref().map_or(0, BTreeSet::len) as u64;
        match file.shown_count {
            Some((line, declared)) if declared != found => {
                Err(fault((line, format!("the header declares {declared} projected variables, but there are {found}"))))
            }
            _ => reader.finish().map_err(fault),
        }
    }

    fn set_weight(&mut self, literal: Lit, text: &str) -> Result<(), String> {
        let weight =
            parse_rational(text).ok_or_else(|| format!("{} is no weight, such as 0.25 or 1/4", quoted(text)))?;
        self.is_weighted = true;
        match self.weights.insert(literal, weight.clone()) {
            Some(earlier) if earlier != weight => Err("this literal has another weight already".to_owned()),
            _ => Ok(()),
        }
    }

    /// 1 less the weight of `literal`, if its negation has none and that may not be what is meant.
    fn doubtful_complement(&self, literal: Lit) -> Option<BigRational> {
        let weight = self.weights.get(&literal)?;
        let one = BigRational::from(BigInt::from(1));
        let is_probability = (BigRational::default()..=one.clone()).contains(weight);
        (!is_probability && !self.weights.contains_key(&!literal)).then(|| one - weight)
    }

    /// Each text is `LITERALS=WEIGHT`, and replaces all that was said about its variables. `place` opens any message.
    pub fn override_weights(&mut self, place: &str, texts: &[String], spelling: &Spelling) -> Result<(), Error> {
        let mut given = Task::default();
        let fault = |why: &str| Error::Syntax(format!("{place}: {why}"));
        for text in texts {
            let (literals, weight) = text.rsplit_once('=').unwrap_or_default();
            let literals = Some(spelling.parse(place, literals)?).filter(|literals| !literals.is_empty());
            for literal in literals.ok_or_else(|| fault("expected LITERAL=WEIGHT"))? {
                given.set_weight(literal, weight.trim()).map_err(|why| fault(&why))?;
            }
        }
        for &literal in given.weights.keys() {
            if let Some(rest) = given.doubtful_complement(literal) {
                let negation = spelling.word(!literal);
                return Err(fault(&format!("{LONE_WEIGHT}\n  add `{negation}={rest}` or `{negation}=1`")));
            }
            self.weights.remove(&!literal);
        }
        self.is_weighted |= given.is_weighted;
        self.weights.append(&mut given.weights);
        Ok(())
    }

    /// Projects on the variables that `text` lists, whatever the file asks for. `place` opens any message.
    pub fn override_projection(&mut self, place: &str, text: &str, spelling: &Spelling) -> Result<(), Error> {
        self.shown = Some(spelling.parse_variables(place, text)?);
        Ok(())
    }

    /// The competition's name for the task: `mc`, `wmc`, `pmc` or `pwmc`.
    pub fn kind(&self) -> &'static str {
        [["mc", "wmc"], ["pmc", "pwmc"]][usize::from(self.is_projected || self.shown.is_some())]
            [usize::from(self.is_weighted)]
    }

    fn remark(&self, topic: usize, message: &str) -> Option<Diagnostic> {
        self.lines[topic].map(|line| Diagnostic::new(&self.file, Place::Line(line), message))
    }

    /// Gives a command that does not count a warning each for the file's weights and its multiplier, if it has those.
    #[doc(hidden)]
    pub fn unused_factors(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        let weights = self.remark(WEIGHTS, "the weights bear only on `count`, and are no part of this result");
        let factor = self.remark(MULTIPLIER, "the multiplier bears only on `count`, and is no part of this result");
        weights.into_iter().chain(factor)
    }

    /// Gives a command that works on all variables its objection to the file's projection, if there is one.
    #[doc(hidden)]
    pub fn unused_projection(&self) -> Option<Diagnostic> {
        self.shown.as_ref().and(
            self.remark(PROJECTION, "a projection is supported only by `count`, `models` and `compile --to ddnnf`"),
        )
    }
}
