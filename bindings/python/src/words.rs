//! Literals as Python names them.

use certsat::logic::files::Spelling;
use certsat::{Lit, logic};
use pyo3::prelude::*;

/// A literal by its number, or by name.
#[derive(FromPyObject)]
pub enum Word {
    Number(i32),
    Name(String),
}

impl Word {
    /// As a member of a list for [`Spelling::parse`]. A variable's own name means that variable, even if it would also
    /// read as a number or as several names.
    pub fn spelt(&self, spelling: &Spelling) -> String {
        match self {
            Word::Number(number) => number.to_string(),
            Word::Name(name) => {
                let named = spelling.names.as_ref().and_then(|names| names.number(name));
                named
                    .or(spelling.labels.find(name).ok().flatten())
                    .map_or(name.clone(), |variable| variable.to_string())
            }
        }
    }
}

/// Each word must be a literal, or a list of them, by itself.
pub fn spelt_literals(words: &[Word], place: &str, spelling: &Spelling) -> Result<Vec<Lit>, logic::Error> {
    let mut literals = Vec::new();
    for word in words {
        let text = word.spelt(spelling);
        let parsed = spelling.parse(place, &text)?;
        if parsed.is_empty() {
            return Err(logic::Error::Syntax(format!("{place}: {text:?} is no literal")));
        }
        literals.extend(parsed);
    }
    Ok(literals)
}
