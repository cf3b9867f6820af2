//! Reading the clauses with their weights, and then bringing those to one scale.

use std::path::Path;

use super::problem::{ScaledFormula, WeightedFormula};
use super::weight::Weight;
use crate::read::Parsed;
use crate::read::text::{TextCursor, Token, count, past_limit, unexpected};
use crate::{Diagnostic, Formula, Input, Lit, Place, ReadError, Strictness, uncompressed_name};

const MAX_WEIGHT: u64 = i64::MAX as u64;

/// A line, and what is wrong with it.
type Remark = (u64, String);

#[derive(Clone, Copy)]
struct Header {
    variables: u32,
    clauses: u64,
    /// A plain CNF file has no weights.
    is_plain: bool,
    top: Option<Weight>,
}

#[derive(Default)]
struct WcnfReader {
    header: Option<Header>,
    hard: Formula,
    soft: Formula,
    /// Each with its line.
    weights: Vec<(Weight, u64)>,
    hard_before: Vec<usize>,
    clause: Vec<Lit>,
    first_surplus_variable: Option<Remark>,
    first_wrapped_clause: Option<Remark>,
    /// Whether a clause opens with something that is no literal, such as `h` or `0.5`.
    shows_weights: bool,
}

/// Reads a MaxSAT problem, and the warnings about it. Its weights may be decimal or negative.
pub fn read_scaled_formula(
    mut input: Input,
    strictness: Strictness,
) -> Result<(ScaledFormula, Vec<Diagnostic>), ReadError> {
    let mut reader = WcnfReader::default();
    while input.text_record(|cursor| reader.read_record(cursor))? {}
    let (line, found) = (input.line(), reader.clause_count() as u64);
    input.skip_rest()?;
    let declared = reader.header.map_or(found, |header| header.clauses);
    let miscount = format!("the header declares {declared} clauses, but the file has {found}");
    if found < declared && strictness != Strictness::Relaxed {
        let advice = "\nit may have been cut short; --relaxed reads it as it stands";
        return Err(input.malformed(Place::Line(line), miscount + advice));
    }
    if found == 0 && reader.header.is_none() && strictness != Strictness::Relaxed {
        let message = "the file has no header and no clause, as after a failed export\n\
                       for an empty problem, write `p wcnf 0 0`; --relaxed reads it as it stands";
        return Err(input.malformed(Place::Line(line), message));
    }
    if let Some((line, message)) = reader.likeness_to_plain_clauses(input.name()) {
        return Err(input.malformed(Place::Line(line), message));
    }
    if let Some((line, message)) = reader.first_wrapped_clause.take_if(|_| strictness != Strictness::Relaxed) {
        let advice = "\nend it with 0, or put it on one line; --relaxed reads the lines as one clause";
        return Err(input.malformed(Place::Line(line), message + advice));
    }
    let remarks = [
        (found != declared).then_some((line, miscount)),
        reader.first_surplus_variable.take(),
        reader.first_wrapped_clause.take(),
    ];
    let diagnostic = |(line, message): Remark| Diagnostic::new(input.name(), Place::Line(line), message);
    let warnings = Vec::from_iter(remarks.into_iter().flatten().map(diagnostic));
    match warnings.first() {
        Some(first) if strictness == Strictness::Strict => Err(ReadError::Malformed(first.clone())),
        _ => {
            let beyond_veripb = reader.first_weight_beyond_veripb().map(diagnostic);
            let file = reader.scale().map_err(|fault| ReadError::Malformed(diagnostic(fault)))?;
            Ok((ScaledFormula { beyond_veripb, ..file }, warnings))
        }
    }
}

impl WcnfReader {
    fn clause_count(&self) -> usize {
        self.hard.clause_count() + self.soft.clause_count()
    }

    /// False at the end of the file.
    fn read_record(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<bool> {
        let is_plain = self.header.is_some_and(|header| header.is_plain);
        let (start, opening, line) = (cursor.position(), cursor.token()?, cursor.line());
        let could_be_literal =
            matches!(opening, Token::Number { magnitude, .. } if magnitude <= Lit::MAX_VARIABLE.into());
        let (weight, mut token) = match opening {
            Token::End => return Ok(false),
            Token::Word(b"%") => return cursor.clone().confirm_trailer(|_, _| {}).map(|()| false),
            Token::Comment => return Ok(true),
            Token::Word(b"p" | b"P") => return self.read_header(cursor).map(|()| true),
            Token::Word(b"h" | b"H") => (None, cursor.content()?),
            _ if is_plain => (Some(Weight::whole(1)), opening),
            Token::Number { negative: false, magnitude } if magnitude < u64::MAX => {
                (self.if_soft(Weight::whole(magnitude)), cursor.content()?)
            }
            _ => {
                let word = cursor.text_since(start);
                let weight = Weight::parse(word).ok_or_else(|| cursor.fault(unexpected(word, "a weight or `h`")))?;
                (self.if_soft(weight), cursor.content()?)
            }
        };
        // A bare 0 is an empty clause, and then the next number is a literal.
        self.shows_weights |= !could_be_literal && (!matches!(opening, Token::Zero) || cursor.line() == line);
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
        self.note_oddities(line, cursor.line());
        self.weights.extend(weight.map(|weight| (weight, line)));
        self.hard_before.extend(weight.map(|_| self.hard.clause_count()));
        if weight.is_some() { &mut self.soft } else { &mut self.hard }.add_clause(&self.clause);
        Ok(true)
    }

    fn note_oddities(&mut self, line: u64, last_line: u64) {
        let largest = self.clause.iter().map(|literal| literal.variable()).max().unwrap_or(0);
        match self.header {
            Some(Header { variables, .. }) if largest > variables => {
                let message = || format!("variable {largest} is above the {variables} that the header declares");
                self.first_surplus_variable.get_or_insert_with(|| (line, message()));
            }
            // Without a count of the clauses, nothing else would show that a weight was taken for a literal.
            None if last_line > line => {
                let message = "this clause goes on in the next line; is its closing 0 missing?";
                self.first_wrapped_clause.get_or_insert_with(|| (line, message.to_owned()));
            }
            _ => {}
        }
    }

    /// Without a header, a clause's first number may be a literal. The name `.wcnf` settles that it is not, unless it
    /// is negative, as that format has no such weights.
    fn likeness_to_plain_clauses(&self, name: &str) -> Option<Remark> {
        if self.header.is_some() || self.shows_weights {
            return None;
        }
        let name = uncompressed_name(Path::new(name));
        let is_named_so = name.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("wcnf"));
        let &(_, line) = self.weights.iter().find(|(weight, _)| weight.is_negative || !is_named_so)?;
        let (variables, clauses) = (self.soft.variable_count(), self.clause_count());
        let first_numbers = self.weights.iter().filter_map(|(weight, _)| weight.scaled(0));
        let plain_variables = first_numbers.fold(variables.into(), u128::max);
        let has_negative = self.weights.iter().any(|(weight, _)| weight.is_negative);
        let message = format!(
            "without a header, the first number of a clause may be its weight or a literal\n\
             for weights, add the header `p wcnf {variables} {clauses}`{}\n\
             for plain clauses that weigh 1 each, add the header `p cnf {plain_variables} {clauses}`",
            if has_negative { "" } else { ", or give the file a name that ends in .wcnf" }
        );
        Some((line, message))
    }

    fn if_soft(&self, weight: Weight) -> Option<Weight> {
        self.header.and_then(|header| header.top).is_none_or(|top| !weight.reaches(top)).then_some(weight)
    }

    fn read_header(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<()> {
        let words = cursor.words_on_line()?;
        if self.header.is_some() || self.clause_count() > 0 {
            return Err(cursor.fault("a header can only come once, before the clauses\nwere two files joined?"));
        }
        let kind = words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default();
        let fields = || match (kind.as_slice(), &words[..]) {
            (b"cnf" | b"wcnf", [_, variables, clauses]) => Some((count(variables)?, count(clauses)?, None)),
            (b"wcnf", [_, variables, clauses, top]) => {
                Some((count(variables)?, count(clauses)?, Some(Weight::parse(top).filter(|top| !top.is_negative)?)))
            }
            _ => None,
        };
        let (variables, clauses, top) =
            fields().ok_or_else(|| cursor.fault("the header must read `p wcnf VARIABLES CLAUSES TOP`"))?;
        if variables > Lit::MAX_VARIABLE.into() {
            return Err(past_limit(cursor.line(), "variable count", Lit::MAX_VARIABLE.into()));
        }
        self.hard.declare_variables(variables as u32);
        self.header = Some(Header { variables: variables as u32, clauses, is_plain: kind == b"cnf", top });
        Ok(())
    }

    /// VeriPB lets a longer soft clause pay its weight even when it holds, which is wrong for a negative weight.
    fn first_weight_beyond_veripb(&self) -> Option<Remark> {
        self.soft.clauses().zip(&self.weights).find_map(|(clause, &(weight, line))| {
            let message = if weight.decimals() > 0 {
                "a VeriPB proof has whole weights only\nmultiply all weights by a power of ten"
            } else if weight.is_negative && clause.len() != 1 {
                "a VeriPB proof has negative weights only on unit clauses\n\
                 define a new variable as this clause, and give the weight to that variable"
            } else {
                return None;
            };
            Some((line, message.to_owned()))
        })
    }

    /// To gain a weight if a clause is false is to gain it always, and to pay it back if the clause is true.
    fn scale(self) -> Result<ScaledFormula, Remark> {
        let decimals = self.weights.iter().map(|(weight, _)| weight.decimals()).max().unwrap_or(0);
        let (clause_count, variable_count) =
            (self.clause_count(), self.hard.variable_count().max(self.soft.variable_count()));
        let mut formula = WeightedFormula::default();
        formula.hard = self.hard;
        let (mut offset, mut latest_variable) = (0, variable_count);
        for (clause, (weight, line)) in self.soft.clauses().zip(self.weights) {
            let scaled = weight.scaled(decimals).filter(|&scaled| scaled <= MAX_WEIGHT.into());
            let scaled = scaled.ok_or_else(|| (line, too_heavy(decimals)))? as u64;
            offset += u128::from(if weight.is_negative { scaled } else { 0 });
            match *clause {
                _ if !weight.is_negative => formula.add_soft(clause, scaled),
                [only] => formula.add_soft(&[!only], scaled),
                _ if latest_variable == Lit::MAX_VARIABLE => {
                    return Err((line, "a negative weight needs a further variable, and none is left".to_owned()));
                }
                _ => {
                    latest_variable += 1;
                    let holds = Lit::new(latest_variable, false);
                    for &literal in clause.iter() {
                        formula.add_hard(&[!literal, holds]);
                    }
                    formula.add_hard(&[clause, &[!holds]].concat());
                    formula.add_soft(&[!holds], scaled);
                }
            }
        }
        formula.hard_before = self.hard_before;
        let has_header = self.header.is_some();
        Ok(ScaledFormula { formula, variable_count, clause_count, decimals, offset, beyond_veripb: None, has_header })
    }
}

fn too_heavy(decimals: u32) -> String {
    let message = format!("a weight is above the limit of {MAX_WEIGHT}");
    if decimals == 0 {
        return message;
    }
    format!("{message}, in units of the file's last decimal place\nround the weights to fewer than {decimals} places")
}
