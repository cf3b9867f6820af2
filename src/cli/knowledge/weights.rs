//! Literal weights, from the comments of the model-counting competition's format and from the command line.

use std::collections::{BTreeMap, BTreeSet};

use certsat::Lit;
use certsat::knowledge::BigRational;
use num_bigint::BigInt;

use crate::cli::console::{Failure, one_line};
use crate::cli::spelling::Spelling;

/// What a file's comments ask for.
#[derive(Default)]
pub struct Task {
    pub weights: BTreeMap<Lit, BigRational>,
    pub is_weighted: bool,
    /// The variables of a projected count, and the line that first names some.
    shown: Option<(BTreeSet<u32>, usize)>,
    /// The largest variable with a weight, and its line.
    last_weighted: (u32, usize),
}

/// A decimal such as `0.25` or `1e-3`, or a fraction such as `1/3`.
fn number(text: &str) -> Option<BigRational> {
    const MAX_EXPONENT: u32 = 10_000;
    if let Some((numerator, denominator)) = text.split_once('/').filter(|(_, rest)| !rest.contains('/')) {
        return Some(number(numerator)? / number(denominator).filter(|value| *value.numer() != BigInt::ZERO)?);
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?;
    let is_plain = !text.contains('_') && fraction.bytes().all(|digit| digit.is_ascii_digit());
    let digits: BigInt = format!("{whole}{fraction}").parse().ok().filter(|_| is_plain)?;
    Some(BigRational::from(digits) * BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32))
}

impl Task {
    pub fn read_comments(&mut self, file: &str, bytes: &[u8]) -> Result<(), Failure> {
        let lines = bytes.split(|&byte| byte == b'\n');
        let lines = lines.flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'));
        for (line, text) in (1..).zip(lines).filter(|(_, text)| text.iter().any(|byte| matches!(byte, b'c' | b'C'))) {
            let text = String::from_utf8_lossy(text).to_lowercase().replace(['\u{feff}', '\u{1a}'], " ");
            let words: Vec<&str> = text.split_whitespace().collect();
            self.read_comment(&words, line).map_err(|why| Failure::new(format!("{file}:{line}: {why}")))?;
        }
        Ok(())
    }

    fn read_comment(&mut self, words: &[&str], line: usize) -> Result<(), String> {
        let literal = |word: &str| word.parse().ok().and_then(Lit::from_dimacs);
        match words {
            ["c", "t", kind] => self.is_weighted |= matches!(*kind, "wmc" | "pwmc"),
            ["c", "p", "weight", own, weight, "0"] | ["c", "p", "weight", own, weight] => {
                let own = literal(own).ok_or_else(|| format!("`{}` is no literal", one_line(own)))?;
                self.last_weighted = self.last_weighted.max((own.variable(), line));
                self.set(own, weight)?;
            }
            ["c", "p", "weight", ..] => return Err("expected `c p weight LITERAL WEIGHT 0`".to_owned()),
            ["c", "p", "show", shown @ ..] => {
                let variables = shown.iter().filter_map(|word| literal(word)).map(Lit::variable);
                self.shown.get_or_insert((BTreeSet::new(), line)).0.extend(variables);
            }
            _ => {}
        }
        Ok(())
    }

    fn set(&mut self, literal: Lit, text: &str) -> Result<(), String> {
        let weight = number(text).ok_or_else(|| format!("`{}` is no weight, such as 0.25 or 1/4", one_line(text)))?;
        self.is_weighted = true;
        match self.weights.insert(literal, weight.clone()) {
            Some(earlier) if earlier != weight => Err("this literal has another weight already".to_owned()),
            _ => Ok(()),
        }
    }

    /// Refuses what does not fit a formula of this many variables.
    pub fn check(&self, file: &str, variables: u32) -> Result<(), Failure> {
        match (&self.shown, self.last_weighted) {
            (Some((shown, line)), _) if shown.range(..=variables).count() < variables as usize => {
                Err(Failure::new(format!(
                    "{file}:{line}: projected counting is not supported\n  `certsat models --project` lists such models"
                )))
            }
            (_, (variable, line)) if variable > variables => Err(Failure::new(format!(
                "{file}:{line}: there is no variable {variable}; the formula has {variables}"
            ))),
            _ => Ok(()),
        }
    }

    /// Each is `LITERAL=WEIGHT`. They replace all that the file says about their variables.
    pub fn override_with(&mut self, flags: &[String], spelling: &Spelling) -> Result<(), Failure> {
        let mut given = Task::default();
        for flag in flags {
            let (literals, weight) =
                flag.rsplit_once('=').ok_or_else(|| Failure::new("--weight: expected LITERAL=WEIGHT"))?;
            for literal in spelling.parse("--weight", literals)? {
                given.set(literal, weight.trim()).map_err(|why| Failure::new(format!("--weight: {why}")))?;
                self.weights.remove(&!literal);
            }
        }
        self.is_weighted |= given.is_weighted;
        self.weights.append(&mut given.weights);
        Ok(())
    }
}
