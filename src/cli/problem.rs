//! A formula for the fast solver, and its literals as the user writes them.

use std::io::{self, Write};
use std::path::Path;

use certsat::format::{Query, ReadError, read_formula_or_queries};
use certsat::{Formula, Lit};
use serde_json::Value;

use super::console::{Failure, one_line};
use super::files::{FormulaFacts, Reading, load, size_of_formula};

pub struct Problem {
    pub formula: Formula,
    /// Those of an iCNF file.
    pub queries: Option<Vec<Query>>,
}

impl Problem {
    pub fn load(path: &Path, reading: Reading, hashed: bool) -> Result<(Problem, FormulaFacts), ReadError> {
        let read = |input| {
            let (formula, queries, warnings) = read_formula_or_queries(input, reading.strictness())?;
            Ok((Problem { formula, queries }, warnings))
        };
        load(path, (hashed, true), read, |problem| size_of_formula(&problem.formula))
    }

    /// Reads `1 -3`, `1,-3` or `1-5`, which stands for five variables, with or without a closing 0.
    pub fn parse_literals(&self, flag: &str, text: &str) -> Result<Vec<Lit>, Failure> {
        let mut words: Vec<&str> = text.split([' ', ',', '\t', '\n']).filter(|word| !word.is_empty()).collect();
        words.pop_if(|last| *last == "0");
        let (declared, mut literals) = (self.formula.variable_count(), Vec::new());
        for word in words {
            let (first, last) = word.split_once('-').filter(|(first, _)| !first.is_empty()).unwrap_or((word, word));
            let numbers = first
                .parse::<i32>()
                .ok()
                .zip(last.parse::<i32>().ok())
                .filter(|(first, last)| first <= last && *first != 0);
            let (first, last) =
                numbers.ok_or_else(|| Failure::new(format!("{flag}: `{}` is no literal", one_line(word))))?;
            if last.unsigned_abs() > declared {
                return Err(Failure::new(format!(
                    "{flag}: there is no variable {}; the formula has {declared}",
                    last.unsigned_abs()
                )));
            }
            literals.extend((first..=last).filter_map(Lit::from_dimacs));
        }
        Ok(literals)
    }

    /// Writes the literals on one line, after `opening`.
    pub fn write_literals(&self, out: &mut dyn Write, opening: &str, literals: &[Lit]) -> io::Result<()> {
        out.write_all(opening.as_bytes())?;
        literals.iter().try_for_each(|literal| write!(out, " {literal}"))?;
        writeln!(out, " 0")
    }

    pub fn literals_json(&self, literals: &[Lit]) -> Value {
        literals.iter().map(|literal| literal.to_dimacs()).collect()
    }
}
