//! WCNF, the format of weighted partial MaxSAT: the old form with a `p wcnf` header and a top weight, and that of 2022
//! with `h` before each hard clause. In a plain `p cnf` file every clause is soft, with weight 1.

use super::Parsed;
use super::text::{TextCursor, Token, number, past_limit, unexpected};
use crate::{Diagnostic, Formula, Input, Lit, Place, ReadError, Strictness};

const MAX_WEIGHT: u64 = i64::MAX as u64;

/// Clauses that must hold, and clauses that cost their weight if they do not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WeightedFormula {
    hard: Formula,
    soft: Formula,
    weights: Vec<u64>,
}

impl WeightedFormula {
    /// Appends a clause that must hold.
    pub fn add_hard(&mut self, clause: &[Lit]) {
        self.hard.add_clause(clause);
    }

    /// Appends a clause that costs `weight` if it is false.
    pub fn add_soft(&mut self, clause: &[Lit], weight: u64) {
        self.soft.add_clause(clause);
        self.weights.push(weight);
    }

    /// The clauses that must hold.
    pub fn hard(&self) -> &Formula {
        &self.hard
    }

    /// The other clauses, with their weights.
    pub fn soft(&self) -> impl ExactSizeIterator<Item = (&[Lit], u64)> {
        self.soft.clauses().zip(self.weights.iter().copied())
    }

    /// The largest variable that is declared or used.
    pub fn variable_count(&self) -> u32 {
        self.hard.variable_count().max(self.soft.variable_count())
    }
}

#[derive(Clone, Copy)]
struct Header {
    clauses: u64,
    /// None in a plain CNF file.
    top: Option<u64>,
}

#[derive(Default)]
struct WcnfReader {
    header: Option<Header>,
    formula: WeightedFormula,
    clause: Vec<Lit>,
}

/// Reads a MaxSAT problem, and the warnings about it.
pub fn read_weighted_formula(
    mut input: Input,
    strictness: Strictness,
) -> Result<(WeightedFormula, Vec<Diagnostic>), ReadError> {
    let mut reader = WcnfReader::default();
    while input.text_record(|cursor| reader.read_record(cursor))? {}
    let (line, found) = (input.line(), reader.clause_count());
    input.skip_rest()?;
    let declared = reader.header.map_or(found, |header| header.clauses);
    let miscount = format!("the header declares {declared} clauses, but the file has {found}");
    if found < declared && strictness != Strictness::Relaxed {
        return Err(input
            .malformed(Place::Line(line), miscount + "\nit may have been cut short; --relaxed reads it as it stands"));
    } else if found != declared && strictness == Strictness::Strict {
        return Err(input.malformed(Place::Line(line), miscount));
    }
    let warning = (found != declared).then(|| Diagnostic::new(input.name(), Place::Line(line), miscount));
    Ok((reader.formula, warning.into_iter().collect()))
}

impl WcnfReader {
    fn clause_count(&self) -> u64 {
        (self.formula.hard.clause_count() + self.formula.weights.len()) as u64
    }

    /// False at the end of the file.
    fn read_record(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<bool> {
        let is_plain = self.header.is_some_and(|header| header.top.is_none());
        let (weight, mut token) = match cursor.token()? {
            Token::End => return Ok(false),
            Token::Comment => return Ok(true),
            Token::Word(b"p" | b"P") => return self.read_header(cursor).map(|()| true),
            Token::Word(b"h" | b"H") => (None, cursor.content()?),
            first if is_plain => (Some(1), first),
            Token::Zero => (Some(0), cursor.content()?),
            Token::Number { negative: false, magnitude } => (self.soft_weight(magnitude, cursor)?, cursor.content()?),
            Token::Number { .. } => {
                return Err(cursor.fault("a clause starts with its weight, which cannot be negative"));
            }
            Token::Word(word) => return Err(cursor.fault(unexpected(word, "a whole weight or `h`"))),
        };
        self.clause.clear();
        loop {
            match token {
                Token::Number { negative, magnitude } => self.clause.push(cursor.literal(negative, magnitude)?),
                Token::Zero => break,
                Token::Word(word) => return Err(cursor.fault(unexpected(word, "a literal"))),
                _ => return Err(cursor.fault("the file stops inside a clause\nit may have been cut short")),
            }
            token = cursor.content()?;
        }
        match weight {
            Some(weight) => self.formula.add_soft(&self.clause, weight),
            None => self.formula.add_hard(&self.clause),
        }
        Ok(true)
    }

    /// None for the weight of a hard clause.
    fn soft_weight(&self, weight: u64, cursor: &TextCursor<'_>) -> Parsed<Option<u64>> {
        match self.header.and_then(|header| header.top) {
            Some(top) if weight >= top && top < u64::MAX => Ok(None),
            _ if weight > MAX_WEIGHT => Err(past_limit(cursor.line(), "weight", MAX_WEIGHT)),
            _ => Ok(Some(weight)),
        }
    }

    fn read_header(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<()> {
        let words = cursor.words_on_line()?;
        if self.header.is_some() || self.clause_count() > 0 {
            return Err(cursor.fault("a header can only come once, before the clauses\nwere two files joined?"));
        }
        let count = |word: &&[u8]| match number(word)? {
            Token::Number { negative: false, magnitude } => Some(magnitude),
            token => (token == Token::Zero).then_some(0),
        };
        let kind = words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default();
        let counts: Option<Vec<u64>> = words.iter().skip(1).map(count).collect();
        let (variables, clauses, top) = match (kind.as_slice(), counts.as_deref()) {
            (b"cnf", Some(&[variables, clauses])) => (variables, clauses, None),
            (b"wcnf", Some(&[variables, clauses])) => (variables, clauses, Some(u64::MAX)),
            // A top beyond 64 bits is read as the largest number, and so are the weights that equal it.
            (b"wcnf", Some(&[variables, clauses, top])) => (variables, clauses, Some(top.min(u64::MAX - 1))),
            _ => return Err(cursor.fault("the header must read `p wcnf VARIABLES CLAUSES TOP`")),
        };
        if variables > Lit::MAX_VARIABLE.into() {
            return Err(past_limit(cursor.line(), "variable count", Lit::MAX_VARIABLE.into()));
        }
        self.formula.hard.declare_variables(variables as u32);
        self.header = Some(Header { clauses, top });
        Ok(())
    }
}
