//! A solver's answer: a log with `s` and `v` lines, or a MiniSat result file.

use super::Parsed;
use super::dimacs::with_helpers;
use super::text::{TextCursor, Token, number, unexpected};
use crate::{Diagnostic, Formula, Input, Lit, Model, Place, ReadError};

/// What a solver says about a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// It is satisfiable; with the model, if one was printed.
    Satisfiable(Option<Model>),
    /// It is unsatisfiable.
    Unsatisfiable,
    /// The solver gave up.
    Unknown,
    /// It gives a count or a cost, which neither a model nor a refutation bears out. This says which, and where.
    Unsupported(Diagnostic),
}

/// Reads a solver's output on `formula`; none if it holds no answer. Lines that claim nothing are passed over.
pub fn read_solver_output(mut input: Input, formula: &Formula) -> Result<Option<Claim>, ReadError> {
    let mut log = Log::default();
    while input.text_record(|cursor| log.read_line(cursor))? {}
    input.skip_rest()?;
    if let Some((line, what)) = log.unsupported {
        let message = format!("the solver claims {what}, which is not checked: only a model or a refutation is");
        return Ok(Some(Claim::Unsupported(Diagnostic::new(input.name(), Place::Line(line), message))));
    }
    match log.model_line {
        None => Ok(log.status),
        Some(line) if !log.model_closed && !is_whole(&log.literals, formula) => {
            Err(input.malformed(Place::Line(line), "the model does not end in 0\nit may have been cut short"))
        }
        Some(_) if matches!(log.status, None | Some(Claim::Satisfiable(_))) => {
            Ok(Some(Claim::Satisfiable(Some(with_helpers(log.literals.into_iter().collect(), formula)))))
        }
        Some(line) => Err(input.malformed(Place::Line(line), "a model is given, but the status is not SATISFIABLE")),
    }
}

/// z3 leaves out the last 0. A model that has a value for every variable of the clauses was not cut short.
fn is_whole(literals: &[Lit], formula: &Formula) -> bool {
    let mut listed = Vec::from_iter(literals.iter().map(|literal| literal.variable()));
    listed.sort_unstable();
    formula.clauses().flatten().all(|literal| listed.binary_search(&literal.variable()).is_ok())
}

#[derive(Default)]
struct Log {
    status: Option<Claim>,
    /// MiniSat lists the literals without a `v`.
    bare_literals: bool,
    literals: Vec<Lit>,
    /// The latest line that holds part of the model.
    model_line: Option<u64>,
    model_closed: bool,
    /// The first line with a claim that has no certificate here, and what it claims.
    unsupported: Option<(u64, &'static str)>,
}

impl Log {
    /// Returns whether more may follow.
    fn read_line(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<bool> {
        let start = cursor.position();
        match cursor.token()? {
            Token::End => return Ok(false),
            Token::Comment => {
                let words = cursor.text_since(start).split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
                if let [b"c", b"s", kind] = Vec::from_iter(words.take(3))[..] {
                    self.note(further_claim(kind), cursor);
                }
            }
            Token::Word(b"o") => {
                let is_cost = matches!(cursor.words_on_line()?[..], [cost] if number(cost).is_some());
                self.note(is_cost.then_some("a cost"), cursor);
            }
            // A MaxSAT solver's model is a string of bits.
            Token::Word(b"v" | b"V") if self.unsupported.is_some() => drop(cursor.rest_of_line()?),
            Token::Word(b"v" | b"V") => self.add_values(None, cursor)?,
            Token::Word(b"s" | b"S") => {
                let words = cursor.words_on_line()?;
                let word = words.first().copied().unwrap_or_default();
                match (status_named(word), further_claim(word)) {
                    (Some(status), _) => self.set_status(status, cursor)?,
                    (None, None) => return Err(cursor.fault("the status line names no known status")),
                    (None, claim) => self.note(claim, cursor),
                }
            }
            Token::Word(word) if word.contains(&0) => return Err(cursor.fault(unexpected(word, "text"))),
            Token::Word(word) => match (&cursor.words_on_line()?[..], status_named(word)) {
                ([], Some(status)) => {
                    self.bare_literals = true;
                    self.set_status(status, cursor)?;
                }
                // This is how sharpSAT announces its count.
                ([b"solutions"], _) if word == b"#" => self.note(Some("a count"), cursor),
                _ => {}
            },
            first if self.bare_literals => self.add_values(Some(first), cursor)?,
            _ => drop(cursor.rest_of_line()?),
        }
        Ok(true)
    }

    fn note(&mut self, claim: Option<&'static str>, cursor: &TextCursor<'_>) {
        self.unsupported = self.unsupported.or(claim.map(|what| (cursor.line(), what)));
    }

    fn set_status(&mut self, status: Claim, cursor: &TextCursor<'_>) -> Parsed<()> {
        if self.status.as_ref().is_some_and(|earlier| *earlier != status) {
            return Err(cursor.fault("this status contradicts an earlier one"));
        }
        self.status = Some(status);
        Ok(())
    }

    fn add_values<'a>(&mut self, first: Option<Token<'a>>, cursor: &mut TextCursor<'a>) -> Parsed<()> {
        let words = cursor.words_on_line()?;
        self.model_line = Some(cursor.line());
        for token in first.into_iter().chain(words.into_iter().map(|word| number(word).unwrap_or(Token::Word(word)))) {
            match token {
                Token::Word(word) => return Err(cursor.fault(unexpected(word, "a literal"))),
                _ if self.model_closed => return Err(cursor.fault("the model goes on after its closing 0")),
                Token::Number { negative, magnitude } => self.literals.push(cursor.literal(negative, magnitude)?),
                _ => self.model_closed = true,
            }
        }
        Ok(())
    }
}

fn status_named(word: &[u8]) -> Option<Claim> {
    match word.to_ascii_uppercase().as_slice() {
        b"SATISFIABLE" | b"SAT" => Some(Claim::Satisfiable(None)),
        b"UNSATISFIABLE" | b"UNSAT" => Some(Claim::Unsatisfiable),
        b"UNKNOWN" | b"INDET" | b"INDETERMINATE" => Some(Claim::Unknown),
        _ => None,
    }
}

/// What a line claims if `word` follows its `s`, or the `c s` of the model counting competition.
fn further_claim(word: &[u8]) -> Option<&'static str> {
    match word.to_ascii_lowercase().as_slice() {
        b"exact" | b"approx" | b"log10-estimate" | b"neglog10-estimate" => Some("a count"),
        b"mc" | b"pmc" | b"wmc" | b"pwmc" | b"solutions" => Some("a count"),
        b"optimum" => Some("an optimum"),
        _ => None,
    }
}
