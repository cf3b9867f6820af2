//! The formula language.

pub(crate) mod ambiguity;
mod cursor;
mod expr;
mod labels;
mod overbar;
mod parser;
pub(crate) mod tokens;
mod vocabulary;

use certsat_proof_format::{Formula, Input, Lit};

use crate::Error;
use ambiguity::Watchlist;
pub(crate) use cursor::Source;
pub use expr::{Connective, Expr, Kind};
pub(crate) use expr::{marked_literal, marked_variable};
#[doc(hidden)]
pub use labels::Labels;
pub use parser::Entailment;
pub(crate) use parser::parse;
pub(crate) use vocabulary::other_reading;
pub use vocabulary::{Notation, Vocabulary};

/// Formulas that are all asserted, and the names of their variables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Theory {
    /// The names of the variables.
    pub vocabulary: Vocabulary,
    /// The formulas, in order.
    pub formulas: Vec<Expr>,
    /// What the texts that are read from now on mean by `⊨`.
    pub entailment: Entailment,
    pub(crate) labelled: Vec<(String, Expr)>,
    watchlist: Watchlist,
}

impl Theory {
    /// The most levels of connectives and parentheses in one formula. A run of `&` or of `|` counts as one.
    pub const MAX_DEPTH: usize = parser::MAX_DEPTH;
    /// The largest variable that a DIMACS formula may declare to be given names.
    pub const MAX_NUMBERED_VARIABLES: u32 = 1 << 20;

    pub(crate) fn new(vocabulary: Vocabulary, formulas: Vec<Expr>) -> Theory {
        Theory { vocabulary, formulas, ..Theory::default() }
    }

    /// Adds the formulas of `text`, one to a line. `file` is for messages. A word with two readings is an error, also
    /// if it is in an earlier text and only this one's names give it the second.
    pub fn read(&mut self, file: &str, text: &str) -> Result<(), Error> {
        let formulas = self.parse(file, text)?;
        self.formulas.extend(formulas);
        Ok(())
    }

    /// The formulas of `text`, which are not asserted. Their new names are added.
    pub fn parse(&mut self, file: &str, text: &str) -> Result<Vec<Expr>, Error> {
        let lines = Vec::from_iter(lines(file, text, &['#'])?);
        let (formulas, words) = parser::parse_all(file, &lines, &mut self.vocabulary, self.entailment)?;
        words.check_caret()?;
        self.watchlist.recheck(&self.vocabulary)?;
        self.watchlist.admit(file, &words, &self.vocabulary)?;
        self.labelled.extend(formulas.iter().filter_map(|(label, formula)| Some((label.clone()?, formula.clone()))));
        Ok(formulas.into_iter().map(|(_, formula)| formula).collect())
    }

    /// Adds the clauses of a DIMACS formula, whose variable 5 is named `x5`.
    pub fn add_clauses(&mut self, formula: &Formula) -> Result<(), Error> {
        if formula.variable_count() > Theory::MAX_NUMBERED_VARIABLES {
            let limit = Theory::MAX_NUMBERED_VARIABLES;
            return Err(Error::TooLarge(format!("this command takes at most {limit} variables")));
        }
        let numbers: Vec<u32> =
            (1..=formula.variable_count()).map(|number| self.vocabulary.declare(&format!("x{number}"))).collect();
        self.watchlist.recheck(&self.vocabulary)?;
        let renamed =
            |literal: &Lit| Expr::literal(Lit::new(numbers[literal.variable() as usize - 1], literal.is_negative()));
        self.formulas.extend(formula.clauses().map(|clause| Expr::any(clause.iter().map(renamed))));
        Ok(())
    }

    /// Joins all formulas into one.
    pub fn conjunction(&self) -> Expr {
        Expr::all(self.formulas.iter().cloned())
    }
}

/// Numbered from 1, with any line ends.
pub(crate) fn lines<'a>(
    file: &str,
    text: &'a str,
    comment_marks: &[char],
) -> Result<impl Iterator<Item = (usize, &'a str)> + Clone + use<'a>, Error> {
    Input::lines_of(file, text, comment_marks).map_err(|fault| Error::Syntax(fault.to_string()))
}
