//! Literals as the user writes them: by number, or by name.

use std::io::{self, Write};

use certsat::format::write_model;
use certsat::logic::{Notation, Theory, Vocabulary, marked_literals};
use certsat::{Lit, Model};
use serde_json::Value;

use super::console::{Failure, one_line};

#[derive(Clone)]
pub struct Spelling {
    /// How many variables are the user's own.
    pub variables: u32,
    pub names: Option<Vocabulary>,
}

impl Spelling {
    pub fn named(vocabulary: &Vocabulary, variables: u32) -> Spelling {
        Spelling { variables, names: Some(vocabulary.clone()) }
    }

    /// Reads a list with spaces or commas between its members: `1 -3`, `1-5` for five variables, `a,~b` or `a=1,b=0`.
    pub fn parse(&self, flag: &str, text: &str) -> Result<Vec<Lit>, Failure> {
        let mut is_quoted = false;
        let separates = |character: char| {
            is_quoted ^= character == '"';
            !is_quoted && (character == ',' || character.is_whitespace())
        };
        let mut words: Vec<&str> = text.split(separates).filter(|word| !word.is_empty()).collect();
        words.pop_if(|last| *last == "0");
        let parsed =
            words.into_iter().map(|word| self.parse_word(word).map_err(|why| Failure::new(format!("{flag}: {why}"))));
        Ok(parsed.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn parse_word(&self, word: &str) -> Result<Vec<Lit>, String> {
        let no_literal = || format!("`{}` is no literal", one_line(word));
        let (first, last) = word.split_once('-').filter(|(first, _)| !first.is_empty()).unwrap_or((word, word));
        match (first.parse::<i32>(), last.parse::<i32>(), &self.names) {
            (Ok(first), Ok(last), _) if first == 0 || first > last => Err(no_literal()),
            (Ok(_), Ok(last), _) if last.unsigned_abs() > self.variables => {
                Err(format!("there is no variable {}; the formula has {}", last.unsigned_abs(), self.variables))
            }
            (Ok(first), Ok(last), _) => Ok((first..=last).filter_map(Lit::from_dimacs).collect()),
            (_, _, None) => Err(no_literal()),
            (_, _, Some(names)) => {
                let (name, value) = word.rsplit_once('=').filter(|_| !word.ends_with('"')).unwrap_or((word, "1"));
                let mut scratch = Theory::default();
                let literal = scratch
                    .parse("", name)
                    .ok()
                    .and_then(|formulas| formulas.first()?.as_literal())
                    .ok_or_else(no_literal)?;
                let name = scratch.vocabulary.name(literal.variable());
                let variable = names.number(&name).ok_or_else(|| format!("the formula has no variable `{name}`"))?;
                match value.to_ascii_lowercase().as_str() {
                    "1" | "t" | "true" => Ok(vec![Lit::new(variable, literal.is_negative())]),
                    "0" | "f" | "false" => Ok(vec![Lit::new(variable, !literal.is_negative())]),
                    "u" | "?" | "unknown" => Ok(Vec::new()),
                    _ => Err(no_literal()),
                }
            }
        }
    }

    /// Writes the literals on one line, after `opening`.
    pub fn write_literals(&self, out: &mut dyn Write, opening: &str, literals: &[Lit]) -> io::Result<()> {
        if let Some(names) = &self.names {
            return writeln!(
                out,
                "{}",
                format!("{opening} {}", names.render(&marked_literals(literals, " "), Notation::Plain)).trim_end()
            );
        }
        out.write_all(opening.as_bytes())?;
        literals.iter().try_for_each(|literal| write!(out, " {literal}"))?;
        writeln!(out, " 0")
    }

    /// Signed numbers, or an object from names to values.
    pub fn literals_json(&self, literals: &[Lit]) -> Value {
        match &self.names {
            Some(names) => Value::Object(
                literals
                    .iter()
                    .map(|literal| (names.name(literal.variable()), (!literal.is_negative()).into()))
                    .collect(),
            ),
            None => literals.iter().map(|literal| literal.to_dimacs()).collect(),
        }
    }

    /// The true literal of each of the user's variables. Those that `model` leaves open are false.
    pub fn values(&self, model: &Model) -> impl Iterator<Item = Lit> {
        (1..=self.variables).map(|variable| Lit::new(variable, !model.contains(Lit::new(variable, false))))
    }

    pub fn model_json(&self, model: &Model) -> Value {
        self.literals_json(&Vec::from_iter(self.values(model)))
    }

    pub fn write_model(&self, out: &mut dyn Write, model: &Model) -> io::Result<()> {
        if self.names.is_some() {
            self.write_literals(out, "v", &Vec::from_iter(self.values(model)))
        } else {
            write_model(out, model, self.variables)
        }
    }
}
