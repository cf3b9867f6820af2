//! Literals as the user writes them: by number, or by name.

use std::io::{self, Write};

use certsat_proof_format::text::one_line;
use certsat_proof_format::{Lit, Model, write_clause_line, write_model};

use crate::syntax::{Labels, Source, parse};
use crate::{Error, Notation, Vocabulary, marked_literals};

/// The most literals in a list, with its ranges spelt out.
const MAX_LISTED: usize = 1 << 24;

/// The user's variables, and what they are called.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spelling {
    /// The number of variables.
    pub variables: u32,
    /// The names of the variables, unless they have only numbers.
    pub names: Option<Vocabulary>,
    /// The names that a DIMACS file's comments give.
    #[doc(hidden)]
    pub labels: Labels,
}

/// A user's word for a message: short, and unable to steer the terminal.
pub fn quoted(word: &str) -> String {
    format!("`{}`", one_line(&String::from_iter(word.chars().take(80))))
}

/// The parts of `text` between the separators that are not in quotes.
pub fn split_unquoted(text: &str, separates: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    text.split(move |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = is_quoted && character == '\\' && !is_escaped;
        !is_quoted && separates(character)
    })
}

impl Spelling {
    /// Spells the variables from 1 to `variables`.
    pub fn new(variables: u32, names: Option<Vocabulary>) -> Spelling {
        let labels = names.as_ref().map(|names| names.labels.clone()).unwrap_or_default();
        Spelling { variables, names, labels }
    }

    /// Spells every variable of `names`.
    pub fn named(names: &Vocabulary) -> Spelling {
        Spelling::new(names.count(), Some(names.clone()))
    }

    /// Reads a list with spaces or commas between its members: `1 -3`, `1-5` for five variables, `a,~b` or `a=1,b=0`.
    /// `place` opens any message.
    pub fn parse(&self, place: &str, text: &str) -> Result<Vec<Lit>, Error> {
        self.parse_joined(place, text, "")
    }

    /// Reads a list whose members may also be joined by any of `connectives`.
    pub fn parse_joined(&self, place: &str, text: &str, connectives: &str) -> Result<Vec<Lit>, Error> {
        let separates = |mark: char| mark == ',' || mark.is_whitespace() || connectives.contains(mark);
        let mut words = Vec::from_iter(split_unquoted(text, separates).filter(|word| !word.is_empty()));
        let mut literals = Vec::new();
        words.pop_if(|last| *last == "0");
        for word in words {
            self.parse_word(word, &mut literals).map_err(|why| Error::Syntax(format!("{place}: {why}")))?;
        }
        Ok(literals)
    }

    fn parse_word(&self, word: &str, literals: &mut Vec<Lit>) -> Result<(), String> {
        let (first, last) = word.split_once('-').filter(|(first, _)| !first.is_empty()).unwrap_or((word, word));
        match (first.parse::<i32>(), last.parse::<i32>(), &self.names) {
            (Ok(first), Ok(last), _) if first == 0 || first > last => return Err(no_literal(word)),
            (Ok(_), Ok(last), _) if last.unsigned_abs() > self.variables => {
                let missing = last.unsigned_abs();
                return Err(format!("there is no variable {missing}; the formula has {}", self.variables));
            }
            (Ok(first), Ok(last), _) if literals.len() + last.abs_diff(first) as usize >= MAX_LISTED => {
                return Err(format!("the list is longer than the limit of {MAX_LISTED} literals"));
            }
            (Ok(first), Ok(last), _) => literals.extend((first..=last).filter_map(Lit::from_dimacs)),
            _ if let Some(literal) = self.labelled_literal(word)? => literals.push(literal),
            (_, _, None) if self.labels.all().is_empty() => return Err(no_literal(word)),
            (_, _, None) => {
                return Err(format!("{}, and no comment of the file names a variable so", no_literal(word)));
            }
            (_, _, Some(names)) => literals.extend(named_literal(word, names)?),
        }
        Ok(())
    }

    /// A label may have any characters, so the whole word is tried before a sign or a value is split off.
    fn labelled_literal(&self, word: &str) -> Result<Option<Lit>, String> {
        let valued = word.rsplit_once('=').and_then(|(name, value)| Some((name, truth_value(value)?)));
        let negated = word.strip_prefix(['~', '-', '!', '¬']).map(|name| (name, false));
        for (name, value) in [Some((word, true)), negated, valued].into_iter().flatten() {
            let unquoted = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name);
            if let Some(variable) = self.labels.find(name)?.or(self.labels.find(unquoted)?) {
                return Ok(Some(Lit::new(variable, !value)));
            }
        }
        Ok(None)
    }

    /// The variables of a list without negations, in rising order.
    pub fn parse_variables(&self, place: &str, text: &str) -> Result<Vec<u32>, Error> {
        let mut literals = self.parse(place, text)?;
        if literals.iter().any(|literal| literal.is_negative()) {
            return Err(Error::Syntax(format!("{place}: a projection lists variables, not their negations")));
        }
        literals.sort_unstable();
        literals.dedup();
        Ok(literals.into_iter().map(Lit::variable).collect())
    }

    /// The literal as [`parse`](Spelling::parse) reads it.
    pub fn word(&self, literal: Lit) -> String {
        match &self.names {
            Some(names) => one_line(&names.spell(literal)),
            None => literal.to_string(),
        }
    }

    /// Writes the literals on one line, after `opening`.
    pub fn write_literals(&self, out: &mut dyn Write, opening: &str, literals: &[Lit]) -> io::Result<()> {
        if let Some(names) = &self.names {
            let line = format!("{opening} {}", names.render(&marked_literals(literals, " "), Notation::Plain));
            return writeln!(out, "{}", line.trim_end());
        }
        write_clause_line(out, opening, literals)
    }

    /// The true literal of each of the user's variables. Those that `model` leaves open are false.
    pub fn values(&self, model: &Model) -> impl Iterator<Item = Lit> {
        (1..=self.variables).map(|variable| Lit::new(variable, !model.contains(Lit::new(variable, false))))
    }

    /// Writes the `v` lines of a model.
    pub fn write_model(&self, out: &mut dyn Write, model: &Model) -> io::Result<()> {
        match self.names {
            Some(_) => self.write_literals(out, "v", &Vec::from_iter(self.values(model))),
            None => write_model(out, model, self.variables),
        }
    }
}

fn no_literal(word: &str) -> String {
    format!("{} is no literal", quoted(word))
}

/// Reads a literal such as `~a` or `a=0`. The result is none for a variable that is said to be unknown.
fn named_literal(word: &str, names: &Vocabulary) -> Result<Option<Lit>, String> {
    let (text, value) = word.rsplit_once('=').filter(|_| !word.ends_with('"')).unwrap_or((word, "1"));
    // The formula language would drop what follows these characters.
    let is_whole = split_unquoted(text, |mark| "#.:=∈".contains(mark) || mark.is_control()).count() == 1;
    // The word has to be one of `names`, so it has no other reading.
    let mut scratch = Vocabulary::default();
    let formula = parse(Source { file: "", number: 1, line: text }, text, &mut scratch).ok().filter(|_| is_whole);
    let parsed = formula.and_then(|formula| formula.as_literal()).ok_or_else(|| no_literal(word))?;
    let name = scratch.name(parsed.variable());
    let literal = match (names.number(&name), names.number(text)) {
        (Some(variable), _) => Lit::new(variable, parsed.is_negative()),
        // Its bar is part of the name.
        (None, Some(variable)) => Lit::new(variable, false),
        (None, None) => return Err(format!("the formula has no variable `{name}`")),
    };
    match truth_value(value) {
        Some(is_true) => Ok(Some(if is_true { literal } else { !literal })),
        None if matches!(value.to_ascii_lowercase().as_str(), "u" | "?" | "unknown") => Ok(None),
        None => Err(no_literal(word)),
    }
}

fn truth_value(word: &str) -> Option<bool> {
    match word.to_ascii_lowercase().as_str() {
        "1" | "t" | "true" => Some(true),
        "0" | "f" | "false" => Some(false),
        _ => None,
    }
}
