//! The one reader behind every way to read DIMACS.

use std::path::Path;

use super::file::{DimacsExtras, DimacsFile, Strictness, label_in};
use super::log::Log;
use super::xor::add_xor;
use crate::read::detect::describe_foreign;
use crate::read::text::{TextCursor, Token, count, number, past_limit, unexpected};
use crate::read::{Parsed, malformed};
use crate::{Diagnostic, Formula, Input, Lit, Place, ProofName, ReadError, suffix_of};

/// Reads a formula with any of the extras.
pub fn read_dimacs(mut input: Input, strictness: Strictness, extras: DimacsExtras) -> Result<DimacsFile, ReadError> {
    let mut reader = DimacsReader { file: input.name().to_owned(), strictness, extras, ..DimacsReader::default() };
    let ending = loop {
        match input.text_record(|cursor| reader.read_record(cursor)) {
            Ok(None) => {}
            Ok(Some(ending)) => break ending,
            Err(ReadError::Malformed(mut fault)) if reader.header.is_none() && fault.place != Place::File => {
                if let Some(kind) = describe_foreign(input.window(), input.offset() == 0) {
                    fault.message = format!("this looks like {kind}, not a DIMACS formula");
                }
                return Err(ReadError::Malformed(fault));
            }
            Err(error) => return Err(error),
        }
    };
    input.skip_rest()?;
    reader.finish(ending).and_then(|()| reader.add_xors()).map_err(ReadError::Malformed)?;
    let DimacsReader { formula, lines, log, has_letters, labels, comments, shown_count, warnings, .. } = reader;
    let (queries, answers) = log.map_or((None, Vec::new()), |log| (Some(log.queries), log.answers));
    Ok(DimacsFile { formula, lines, queries, has_letters, answers, labels, comments, shown_count, warnings })
}

#[derive(Clone, Copy)]
struct Header {
    variables: u32,
    clauses: u64,
    line: u64,
}

struct Ending {
    /// The line of the last token.
    line: u64,
    after_line_end: bool,
}

#[derive(Default)]
struct DimacsReader {
    file: String,
    strictness: Strictness,
    header: Option<Header>,
    formula: Formula,
    /// How many of the formula's literals belong to finished clauses.
    closed_literals: usize,
    first_surplus_variable: Option<(u32, u64)>,
    first_surplus_clause_line: Option<u64>,
    warnings: Vec<Diagnostic>,
    /// Where the current clause starts.
    clause_line: u64,
    extras: DimacsExtras,
    lines: Vec<u64>,
    comments: Vec<(u64, String)>,
    shown_count: Option<(u64, u64)>,
    labels: Vec<(u32, String)>,
    /// The line of the latest comment that was looked at.
    comment_line: u64,
    /// Present once the header has announced iCNF.
    log: Option<Log>,
    /// Whether that header is `p icnf`.
    has_letters: bool,
    /// The literals of each `x` line, with its number.
    xors: Vec<(u64, Vec<Lit>)>,
}

impl DimacsReader {
    /// Reads a clause, the header or a comment.
    #[inline]
    fn read_record(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<Option<Ending>> {
        self.formula.literals.truncate(self.closed_literals);
        loop {
            let (previous_line, in_clause) = (cursor.line(), self.formula.literals.len() > self.closed_literals);
            let (start, token) = (cursor.position(), cursor.token()?);
            self.clause_line = if in_clause { self.clause_line } else { cursor.line() };
            match token {
                Token::Number { negative, magnitude } => {
                    let literal = cursor.literal(negative, magnitude)?;
                    if literal.variable() > self.formula.variable_count {
                        self.formula.variable_count = literal.variable();
                        self.first_surplus_variable.get_or_insert((literal.variable(), cursor.line()));
                    }
                    self.formula.literals.push(literal);
                }
                Token::Zero => {
                    if self.header.is_none_or(|header| self.formula.lengths.len() as u64 >= header.clauses) {
                        self.note_undeclared_clause(cursor.clone(), in_clause, previous_line)?;
                    }
                    self.close_clause();
                    return Ok(None);
                }
                Token::Comment => {
                    self.note_comment(cursor.clone(), start);
                    if !in_clause {
                        return Ok(None);
                    }
                }
                Token::Word(b"p" | b"P") => {
                    let mut rest = cursor.clone();
                    self.read_header(&mut rest)?;
                    *cursor = rest;
                    return Ok(None);
                }
                Token::Word(&[letter]) if !in_clause && self.opens_logged_line(letter) => {
                    *cursor = self.read_logged_line(letter.to_ascii_lowercase(), cursor.clone())?;
                    return Ok(None);
                }
                Token::Word([b'x' | b'X', first @ ..]) if !in_clause && self.opens_xor(first) => {
                    *cursor = self.read_xor(first, cursor.clone())?;
                    return Ok(None);
                }
                Token::End => {
                    return Ok(Some(Ending { line: previous_line, after_line_end: cursor.line() > previous_line }));
                }
                Token::Word(b"%") => {
                    let after_line_end = cursor.line() > previous_line;
                    cursor.clone().confirm_trailer(|after, start| self.note_comment(after, start))?;
                    return Ok(Some(Ending { line: previous_line, after_line_end }));
                }
                Token::Word(word) => return Err(cursor.clone().fault(self.stray_word(word))),
            }
        }
    }

    #[inline]
    fn close_clause(&mut self) {
        self.formula.lengths.push((self.formula.literals.len() - self.closed_literals) as u32);
        self.closed_literals = self.formula.literals.len();
        if self.extras.lines {
            self.lines.push(self.clause_line);
        }
    }

    /// A record that is started over meets its comments again.
    #[cold]
    fn note_comment(&mut self, cursor: TextCursor<'_>, start: usize) {
        let is_of_interest = self.extras.labels || self.extras.comments.is_some();
        if !is_of_interest || self.comment_line >= cursor.line() {
            return;
        }
        self.comment_line = cursor.line();
        let text = String::from_utf8_lossy(cursor.text_since(start));
        if let Some((variable, name)) = label_in(&text).filter(|_| self.extras.labels) {
            self.labels.push((variable, name.to_owned()));
        } else if self.extras.comments.is_some_and(|is_wanted| is_wanted(&text)) {
            self.comments.push((cursor.line(), text.into_owned()));
        }
    }

    /// A log may lack its header, since no other file opens with `i` or `q`.
    #[cold]
    fn opens_logged_line(&mut self, letter: u8) -> bool {
        let letter = letter.to_ascii_lowercase();
        if self.extras.queries && self.header.is_none() && self.closed_literals == 0 && b"iq".contains(&letter) {
            self.header = Some(Header { variables: 0, clauses: u64::MAX, line: 1 });
            (self.log, self.has_letters) = (Some(Log::default()), true);
        }
        self.log.is_some() && (letter == b'a' || self.has_letters && b"iqsmvuf".contains(&letter))
    }

    #[cold]
    fn read_logged_line<'a>(&mut self, letter: u8, mut cursor: TextCursor<'a>) -> Parsed<TextCursor<'a>> {
        self.log.get_or_insert_default().read_line(letter, &mut cursor, &mut self.formula)?;
        self.closed_literals = self.formula.literals.len();
        self.lines.extend((letter == b'i' && self.extras.lines).then_some(self.clause_line));
        Ok(cursor)
    }

    #[cold]
    fn opens_xor(&self, first: &[u8]) -> bool {
        let is_plain = self.header.is_some() && self.log.is_none() && self.strictness != Strictness::Strict;
        is_plain && (first.is_empty() || number(first).is_some())
    }

    /// The first literal may follow the `x` without a space.
    #[cold]
    fn read_xor<'a>(&mut self, first: &'a [u8], mut cursor: TextCursor<'a>) -> Parsed<TextCursor<'a>> {
        let (line, mut literals) = (cursor.line(), Vec::new());
        let mut token = number(first).map_or_else(|| cursor.token(), Ok)?;
        while !matches!(token, Token::Zero) || cursor.line() > line {
            match token {
                Token::Number { negative, magnitude } if cursor.line() == line => {
                    literals.push(cursor.literal(negative, magnitude)?)
                }
                Token::Word(word) if cursor.line() == line => return Err(cursor.fault(unexpected(word, "a literal"))),
                _ => return Err(malformed(Place::Line(line), "an `x` line must end in 0")),
            }
            token = cursor.token()?;
        }
        let largest = literals.iter().map(|literal| literal.variable()).max().unwrap_or(0);
        if largest > self.formula.variable_count {
            self.formula.variable_count = largest;
            self.first_surplus_variable.get_or_insert((largest, line));
        }
        self.xors.push((line, literals));
        Ok(cursor)
    }

    fn add_xors(&mut self) -> Result<(), Diagnostic> {
        for (line, literals) in std::mem::take(&mut self.xors) {
            if !add_xor(&mut self.formula, &literals) {
                let message = format!("this XOR needs helper variables past the limit of {}", Lit::MAX_VARIABLE);
                return Err(Diagnostic::new(&self.file, Place::Line(line), message));
            } else if self.extras.lines {
                self.lines.resize(self.formula.clause_count(), line);
            }
        }
        Ok(())
    }

    /// Without a count to go by, a bare 0 may be a stray or part of a proof; as a clause it would decide the answer.
    #[cold]
    fn note_undeclared_clause(&mut self, cursor: TextCursor<'_>, in_clause: bool, previous_line: u64) -> Parsed<()> {
        self.first_surplus_clause_line.get_or_insert(cursor.line());
        match self.header {
            _ if in_clause => Ok(()),
            Some(header) => Err(cursor.fault(format!(
                "a bare 0 follows the {} declared clauses\nit would be the empty clause, which makes any formula \
                 unsatisfiable: remove it, or count it in the header",
                header.clauses
            ))),
            None => Err(cursor.fault(format!(
                "a bare 0 in a file without a header: this looks like {} proof, not a DIMACS formula\nif it is meant \
                 as the empty clause, add a `p cnf` header that counts it",
                if cursor.line() == previous_line && self.closed_literals > 0 { "an LRAT" } else { "a DRAT or LRAT" }
            ))),
        }
    }

    #[cold]
    fn stray_word(&self, word: &[u8]) -> String {
        match word {
            b"a" | b"e" if self.header.is_some() && self.formula.literals.is_empty() => {
                "a quantifier line: this looks like QDIMACS, not a DIMACS formula".to_owned()
            }
            b"a" if self.log.is_none() => "a query: an iCNF file needs the header `p inccnf`".to_owned(),
            b"d" => "a deletion: this looks like a DRAT or LRAT proof, not a DIMACS formula".to_owned(),
            b"h" => "a hard clause: this looks like WCNF (MaxSAT), not a DIMACS formula".to_owned(),
            [b'x', rest @ ..] if rest.is_empty() || number(rest).is_some() => {
                format!(
                    "{}\nan XOR line is read only between the clauses under a `p cnf` header, and not with --strict",
                    unexpected(word, "a literal")
                )
            }
            _ => unexpected(word, "a literal"),
        }
    }

    #[cold]
    fn read_header(&mut self, cursor: &mut TextCursor<'_>) -> Parsed<()> {
        let words = cursor.words_on_line()?;
        if let Some(first) = self.header {
            return Err(
                cursor.fault(format!("a second header; the first is on line {}\nwere two files joined?", first.line))
            );
        }
        if !self.formula.literals.is_empty() {
            return Err(cursor.fault("the header must come before the clauses"));
        }
        let kind = words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default();
        let counts = match (kind.as_slice(), words.as_slice()) {
            (b"cnf", [_, variables, clauses]) => count(variables).zip(count(clauses)),
            (b"cnf", [_, variables, clauses, shown]) if self.extras.comments.is_some() => {
                self.shown_count = count(shown).map(|shown| (cursor.line(), shown));
                self.shown_count.and(count(variables).zip(count(clauses)))
            }
            (b"wcnf", _) => return Err(cursor.fault("this looks like WCNF (MaxSAT), not a DIMACS formula")),
            (b"inccnf" | b"icnf", [_, counts @ ..]) if self.extras.queries => {
                // Some writers add the two counts of DIMACS. Anything else would be a clause that is dropped.
                if !matches!(counts, [] | [_, _])
                    || counts.iter().any(|word| count(word).is_none())
                    || matches!(counts, [first, b"0"] if *first != b"0")
                {
                    return Err(cursor.fault("the header must read `p inccnf` or `p icnf`, on a line of its own"));
                }
                (self.log, self.has_letters) = (Some(Log::default()), kind == b"icnf");
                Some((0, u64::MAX))
            }
            (b"inccnf" | b"icnf", _) => {
                return Err(cursor.fault("this looks like iCNF (incremental queries), not a DIMACS formula"));
            }
            _ => None,
        };
        let (variables, clauses) =
            counts.ok_or_else(|| cursor.fault("the header must read `p cnf VARIABLES CLAUSES`"))?;
        if variables > Lit::MAX_VARIABLE.into() {
            return Err(past_limit(cursor.line(), "variable count", Lit::MAX_VARIABLE.into()));
        }
        self.formula.variable_count = variables as u32;
        self.header = Some(Header { variables: variables as u32, clauses, line: cursor.line() });
        Ok(())
    }

    fn finish(&mut self, ending: Ending) -> Result<(), Diagnostic> {
        if self.header.is_none() && self.formula.literals.is_empty() {
            return Err(Diagnostic::new(&self.file, Place::File, "the file is empty: it has no header and no clause"));
        }
        let unclosed = self.formula.literals.len() > self.closed_literals;
        if unclosed {
            self.close_clause();
        }
        let clauses = self.formula.clause_count() as u64;
        let declared = self.header.map_or(clauses, |header| header.clauses);
        // Some writers count the `x` lines, and some do not.
        let found = clauses + if clauses == declared { 0 } else { self.xors.len() as u64 };
        if unclosed && !(ending.after_line_end && found >= declared) {
            self.suspect_cut(ending.line, "the file stops inside a clause".to_owned())?;
        } else if unclosed {
            self.tolerate(ending.line, "the last clause is not terminated by 0".to_owned())?;
        }
        let Some(header) = self.header else {
            self.refuse_foreign_name()?;
            return self.tolerate(1, "the `p cnf` header is missing".to_owned());
        };
        if self.log.is_some() {
            return Ok(());
        }
        if let Some((variable, line)) = self.first_surplus_variable {
            self.tolerate(
                line,
                format!("variable {variable} is above the {} that the header declares", header.variables),
            )?;
        }
        let miscount = format!("the header declares {declared} clauses, but the file has {found}");
        if found < declared {
            self.suspect_cut(ending.line, miscount)?;
        } else if found > declared {
            self.tolerate(self.first_surplus_clause_line.unwrap_or(ending.line), miscount)?;
        }
        Ok(())
    }

    /// Without a header, weights and lemmas look just like clauses.
    fn refuse_foreign_name(&self) -> Result<(), Diagnostic> {
        let path = Path::new(&self.file);
        let kind = if suffix_of(path) == "wcnf" {
            "WCNF, which is for `certsat maxsat`: each line's first number would be a weight"
        } else if !matches!(ProofName::of(path), Ok(None)) {
            "a proof"
        } else {
            return Ok(());
        };
        let message =
            format!("the file has no header, and is named like {kind}\nif it is DIMACS, add its `p cnf` header");
        Err(Diagnostic::new(&self.file, Place::Line(1), message))
    }

    fn tolerate(&mut self, line: u64, message: String) -> Result<(), Diagnostic> {
        if self.strictness == Strictness::Strict {
            return Err(Diagnostic::new(
                &self.file,
                Place::Line(line),
                message + "\nwithout --strict this is only a warning",
            ));
        }
        self.warnings.push(Diagnostic::new(&self.file, Place::Line(line), message));
        Ok(())
    }

    fn suspect_cut(&mut self, line: u64, message: String) -> Result<(), Diagnostic> {
        if self.strictness == Strictness::Relaxed {
            return self.tolerate(line, message);
        }
        let advice = "\nit may have been cut short; --relaxed reads it as it stands";
        Err(Diagnostic::new(&self.file, Place::Line(line), message + advice))
    }
}
