//! Parsing by precedence climbing. A text is a series of formulas, with what lectures put round them: `6:` or `F =`
//! before, and `∈ φ` or `.` after. A formula goes on over a line end while it cannot be complete, or if the next line
//! opens with `∧` or `∨`.

use certsat_proof_format::Lit;

use super::ambiguity::Words;
use super::cursor::{Cursor, Source};
use super::tokens::{Bracket, Token, arguments};
use super::vocabulary::may_be_ambiguous;
use super::{Connective, Expr, Vocabulary, overbar};
use crate::Error;

pub(super) const MAX_DEPTH: usize = 256;

/// What `p → q, p ⊨ q` means. It asks a question, so only a command that answers it can read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Entailment {
    /// It is an error.
    #[default]
    Refused,
    /// The premises imply the goal.
    ToProve,
    /// The premises hold, and the goal does not.
    ToRefute,
}

/// What `a, ¬b` without braces means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lists {
    AreClauses,
    AreUnclear,
    /// Unclear even in braces, as after `Γ =`.
    MayBeSets,
}

struct Parser<'a, 'b> {
    at: Cursor<'a>,
    vocabulary: &'b mut Vocabulary,
    words: &'b mut Words<'a>,
    nesting: usize,
    /// The lines of the brackets that are open.
    open: Vec<usize>,
    is_in_rule: bool,
    /// The spelling of the latest connective between two operands.
    latest_sign: &'a str,
}

/// Parses `text`, a slice of the source's line, in which a list of literals is a clause. The caller must decide whether
/// its names have another reading.
pub(crate) fn parse(source: Source<'_>, text: &str, vocabulary: &mut Vocabulary) -> Result<Expr, Error> {
    let mut words = Words::default();
    let mut parser = Parser::new(Cursor::new(source, text, &[])?, vocabulary, &mut words);
    let formula = parser.statement(Lists::AreClauses)?;
    parser.expect(&Token::End, "a connective or the end of the clause").map(|()| formula)
}

/// A connective with a higher number binds more tightly.
fn precedence(connective: Connective) -> Option<u8> {
    match connective {
        Connective::Iff => Some(1),
        Connective::Implies => Some(2),
        Connective::Or | Connective::Nor => Some(3),
        Connective::Xor => Some(4),
        Connective::And | Connective::Nand => Some(5),
        Connective::Not | Connective::Ite => None,
    }
}

const TIGHTEST: u8 = 6;
/// These signs are only ever the connective, while `≡` and `⇔` also stand between the steps of a calculation.
const BICONDITIONALS: [&str; 5] = ["<->", "↔", "⟷", "\\leftrightarrow", "\\longleftrightarrow"];

impl<'a, 'b> Parser<'a, 'b> {
    fn new(at: Cursor<'a>, vocabulary: &'b mut Vocabulary, words: &'b mut Words<'a>) -> Parser<'a, 'b> {
        Parser { at, vocabulary, words, nesting: 0, open: Vec::new(), is_in_rule: false, latest_sign: "" }
    }

    fn advance(&mut self) -> Result<(), Error> {
        let is_unfinished = !self.open.is_empty()
            || matches!(self.at.token, Token::Connective(_))
            || self.is_in_rule && self.at.token == Token::Comma;
        self.at = self.at.next()?;
        if matches!(self.at.token, Token::End | Token::Break)
            && let Ok(Some(later)) = self.at.past_line_ends()
            && (is_unfinished
                || matches!(later.token, Token::Connective(Connective::And | Connective::Or))
                    && !later.rest.starts_with("And(")
                    && !later.rest.starts_with("Or("))
        {
            self.at = later;
        }
        Ok(())
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match &self.at.token {
            Token::End => "the line ends".to_owned(),
            Token::Name(_) => format!("found `{}`; a name with spaces must be in quotes", self.at.text()),
            Token::Entails => format!("found `{}`; `certsat prove` takes an entailment", self.at.text()),
            Token::Equals => "found `=`; for an equivalence write `<->`".to_owned(),
            Token::Number(_) => {
                let rule =
                    "a name cannot start with a digit unless it is in quotes; the constants are `true` and `false`";
                return self.at.fault(rule);
            }
            _ => format!("found `{}`", self.at.text()),
        };
        let earlier = self.open.last().filter(|&&line| line != self.at.source.number);
        let reminder = earlier.map(|line| format!("; a bracket of line {line} is still open")).unwrap_or_default();
        self.at.fault(&format!("expected {expected}, but {found}{reminder}"))
    }

    fn expect(&mut self, token: &Token, expected: &str) -> Result<(), Error> {
        if self.at.token == *token { self.advance() } else { Err(self.unexpected(expected)) }
    }

    fn within_limit(&self, depth: usize) -> Result<(), Error> {
        let too_deep = || self.at.fault(&format!("the formula is nested deeper than the limit of {MAX_DEPTH}"));
        if depth > MAX_DEPTH { Err(too_deep()) } else { Ok(()) }
    }

    fn checked(&self, formula: Expr) -> Result<Expr, Error> {
        self.within_limit(formula.depth()).map(|()| formula)
    }

    /// A formula, a rule, or a list of formulas.
    fn statement(&mut self, lists: Lists) -> Result<Expr, Error> {
        let start = self.at.clone();
        let (mut members, is_clause) = self.members(false)?;
        if members.len() == 1 {
            return Ok(members.remove(0));
        } else if is_clause && lists != Lists::AreClauses {
            let clause = if lists == Lists::AreUnclear { "put a clause in braces, or " } else { "" };
            return Err(start.fault(&format!("it is unclear what these commas mean: {clause}write `|` or `&`")));
        }
        self.checked(if is_clause { Expr::any(members) } else { Expr::all(members) })
    }

    /// The premises and the goal of an entailment, if one starts here. Braces round all its premises make a set of
    /// formulas, and no clause.
    fn entailment(&mut self) -> Result<Option<(Vec<Expr>, Expr)>, Error> {
        let (mut ahead, mut depth, mut first_close) = (self.at.clone(), 0usize, None);
        while ahead.token != Token::Entails {
            match ahead.token {
                Token::End | Token::Break => return Ok(None),
                Token::Open(_) => depth += 1,
                Token::Close(_) if depth == 1 => (depth, _) = (0, first_close.get_or_insert(ahead.clone())),
                Token::Close(_) => depth = depth.saturating_sub(1),
                _ => {}
            }
            ahead = ahead.next()?;
        }
        let after_set = first_close.map(|close| close.next()).transpose()?;
        let is_set =
            self.at.token == Token::Open(Bracket::Curly) && after_set.is_some_and(|at| at.token == Token::Entails);
        if is_set || self.at.token == Token::EmptySet {
            self.at = self.at.next()?;
        }
        let is_empty = matches!(self.at.token, Token::Entails | Token::Close(_));
        let premises = if is_empty { Vec::new() } else { self.members(true)?.0 };
        if is_set {
            self.expect(&Token::Close(Bracket::Curly), "a connective or `}`")?;
        }
        self.expect(&Token::Entails, "a connective or `⊨`")?;
        Ok(Some((premises, self.formula(0)?)))
    }

    fn labelled(&mut self, lists: Lists) -> Result<Expr, Error> {
        let is_empty =
            self.at.token == Token::Open(Bracket::Curly) && self.at.next()?.token == Token::Close(Bracket::Curly);
        if is_empty || self.at.token == Token::EmptySet {
            let readings = "this may be the empty clause or an empty set of clauses";
            return Err(self.at.fault(&format!("{readings}: write `false` or `true`")));
        }
        if lists == Lists::MayBeSets && self.is_at_list_of_literals()? {
            return Err(self.at.fault("this may be one clause or a set of formulas: write `|` or `&` for its commas"));
        }
        self.statement(lists)
    }

    /// Whether brackets open here that hold two or more literals and nothing else.
    fn is_at_list_of_literals(&self) -> Result<bool, Error> {
        let Token::Open(bracket @ (Bracket::Curly | Bracket::Square)) = self.at.token else { return Ok(false) };
        let mut vocabulary = Vocabulary::default();
        let mut words = Words::default();
        let mut ahead = Parser::new(self.at.clone(), &mut vocabulary, &mut words);
        ahead.open.push(self.at.source.number);
        ahead.advance()?;
        let (members, is_clause) = ahead.members(true)?;
        Ok(is_clause && members.len() > 1 && ahead.at.token == Token::Close(bracket))
    }

    /// Where the next statement may start.
    fn end_of_statement(mut self) -> Result<Cursor<'a>, Error> {
        if self.at.token == Token::In && matches!(self.at.next()?.token, Token::Name(_)) {
            self.at = self.at.next()?.next()?;
        }
        match self.at.token {
            Token::Stop if !self.at.ends_a_sentence()? => Err(self.at.fault("for a conjunction write `&`")),
            Token::Stop | Token::Comma => self.at.next(),
            Token::End | Token::Break => Ok(self.at),
            _ => Err(self.unexpected("a connective or the end of the line")),
        }
    }

    /// Parses formulas with commas between them, and says whether they are all plain literals.
    fn members(&mut self, is_in_set: bool) -> Result<(Vec<Expr>, bool), Error> {
        let mut members = Vec::new();
        let mut is_clause = true;
        loop {
            is_clause &= !matches!(self.at.token, Token::Open(_));
            members.push(self.rule(is_in_set)?);
            is_clause &= members[members.len() - 1].as_literal().is_some();
            let ends_here =
                |next: Cursor| matches!(next.token, Token::End | Token::Break) || after_label(&next).is_some();
            if self.at.token != Token::Comma || !is_in_set && ends_here(self.at.next()?) {
                return Ok((members, is_clause));
            }
            self.advance()?;
        }
    }

    /// A formula, or `head <- body, body`, where either side may be empty.
    fn rule(&mut self, is_in_set: bool) -> Result<Expr, Error> {
        let head = (self.at.token != Token::If).then(|| self.formula(0)).transpose()?;
        if self.at.token != Token::If {
            return Ok(head.unwrap_or_else(|| Expr::constant(false)));
        }
        self.advance()?;
        let mut body = Vec::new();
        let was_in_rule = std::mem::replace(&mut self.is_in_rule, true);
        if !matches!(self.at.token, Token::End | Token::Break | Token::Stop | Token::Comma | Token::Close(_)) {
            body.push(self.formula(0)?);
            while self.at.token == Token::Comma {
                if is_in_set {
                    let advice = "put each rule of a set in parentheses";
                    return Err(self.at.fault(&format!("this comma may end the rule or not: {advice}")));
                }
                self.advance()?;
                body.push(self.formula(0)?);
            }
        }
        self.is_in_rule = was_in_rule;
        self.checked(match head {
            Some(fact) if body.is_empty() => fact,
            Some(head) => Expr::apply(Connective::Implies, [Expr::all(body), head]),
            None => !Expr::all(body),
        })
    }

    /// Between two operands, the letter v can only be a connective.
    fn connective(&self) -> Option<Connective> {
        match self.at.token {
            Token::Connective(connective) => Some(connective),
            _ => matches!(self.at.text(), "v" | "V").then_some(Connective::Or),
        }
    }

    /// A formula whose connectives bind at least as tightly as `loosest`.
    fn formula(&mut self, loosest: u8) -> Result<Expr, Error> {
        let sign_before = self.latest_sign;
        let mut left = self.operand()?;
        while let Some(connective) = self.connective()
            && let Some(level) = precedence(connective).filter(|&level| level >= loosest)
        {
            let mut operands = vec![left];
            while self.connective() == Some(connective)
                && (operands.len() < 2 || matches!(connective, Connective::And | Connective::Or))
            {
                // Only the right side of an equivalence is read at the level of one.
                if connective == Connective::Iff
                    && loosest == level
                    && [sign_before, self.at.text()].iter().any(|sign| !BICONDITIONALS.contains(sign))
                {
                    return Err(self.at.fault(
                        "this chain may say that all are equivalent, or group to the right: write \
                         `(a <-> b) & (b <-> c)` or `a <-> (b <-> c)`",
                    ));
                }
                self.latest_sign = self.at.text();
                self.words.note_connective(connective, &self.at);
                self.advance()?;
                let groups_to_the_right = matches!(connective, Connective::Implies | Connective::Iff);
                operands.push(if groups_to_the_right { self.nested(level) } else { self.formula(level + 1) }?);
            }
            if matches!(connective, Connective::Nand | Connective::Nor) && self.connective() == Some(connective) {
                return Err(self.at.fault(
                    "this may be one gate with three inputs or two gates: write `~( )` round a run of `&` or `|`, or \
                     put one gate in parentheses",
                ));
            }
            left = self.checked(Expr::apply(connective, operands))?;
        }
        Ok(left)
    }

    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> Result<Expr, Error>) -> Result<Expr, Error> {
        self.nesting += 1;
        self.within_limit(self.nesting)?;
        let formula = parse(self)?;
        self.nesting -= 1;
        Ok(formula)
    }

    fn nested(&mut self, loosest: u8) -> Result<Expr, Error> {
        self.deeper(|parser| parser.formula(loosest))
    }

    fn operand(&mut self) -> Result<Expr, Error> {
        let is_applied = self.at.rest[self.at.length..].starts_with('(');
        let atom = match &self.at.token {
            Token::Name(_) if is_applied && self.at.text() == "Equivalent" => return self.function(Connective::Iff),
            Token::Name(name) | Token::Negated(name) => {
                let is_quoted = self.at.text().contains(['"', '“', '„']);
                if let Some((barred, bare)) = self.vocabulary.twins(name).filter(|_| !is_quoted) {
                    return Err(self.at.fault(&overbar::unclear(&barred, &bare)));
                }
                let (spelling, length) = arguments(&self.at.rest[self.at.length..]).unwrap_or_default();
                let name = format!("{name}{spelling}");
                let variable = self.vocabulary.declare(&name);
                if !is_quoted && may_be_ambiguous(&name) {
                    self.words.note_unquoted(variable, &self.at);
                }
                self.at.length += length;
                Expr::literal(Lit::new(variable, matches!(self.at.token, Token::Negated(_))))
            }
            Token::Constant(value) => Expr::constant(*value),
            Token::EmptySet => Expr::constant(false),
            Token::Style => return self.advance().and_then(|()| self.nested(TIGHTEST)),
            Token::Connective(Connective::Not) => return self.advance().and_then(|()| Ok(!self.nested(TIGHTEST)?)),
            Token::Connective(Connective::Ite) => return self.function(Connective::Ite),
            &Token::Connective(connective) if is_applied && self.at.text().starts_with(char::is_alphabetic) => {
                return self.function(connective);
            }
            &Token::Open(bracket) => return self.deeper(|parser| parser.bracketed(bracket)),
            _ => return Err(self.unexpected("a name, `~` or `(`")),
        };
        self.advance().map(|()| atom)
    }

    /// A set of literals is a clause, and in any other set all members hold. Empty brackets are the empty clause.
    fn bracketed(&mut self, bracket: Bracket) -> Result<Expr, Error> {
        self.open.push(self.at.source.number);
        self.advance()?;
        let inner = match bracket {
            _ if self.at.token == Token::Close(bracket) => Expr::constant(false),
            Bracket::Round => self.rule(false)?,
            _ => match self.members(true)? {
                (literals, true) => Expr::any(literals),
                (formulas, false) => Expr::all(formulas),
            },
        };
        if self.at.token != Token::Close(bracket) {
            return Err(self.unexpected(&format!("a connective or `{}`", bracket.closing())));
        }
        self.open.pop();
        self.advance().and_then(|()| self.checked(inner))
    }

    /// A connective before its operands, as in `ite(c, a, b)` and in SymPy's `Or(p, q, r)`.
    fn function(&mut self, connective: Connective) -> Result<Expr, Error> {
        let name = self.at.clone();
        self.advance()?;
        self.open.push(self.at.source.number);
        self.expect(&Token::Open(Bracket::Round), "`(`")?;
        let mut operands = vec![self.nested(0)?];
        while self.at.token == Token::Comma {
            self.advance()?;
            operands.push(self.nested(0)?);
        }
        self.open.pop();
        self.expect(&Token::Close(Bracket::Round), "a connective, `,` or `)`")?;
        let pair = |pair: &[Expr]| Expr::apply(connective, pair.to_vec());
        let formula = match (connective, operands.len()) {
            (Connective::Ite, 3) | (Connective::And | Connective::Or, 2..) => Expr::apply(connective, operands),
            (Connective::Ite, _) => return Err(name.fault("`ite` takes three operands")),
            (_, 2) => pair(&operands),
            (Connective::Nand, 3..) => !Expr::all(operands),
            (Connective::Nor, 3..) => !Expr::any(operands),
            (Connective::Iff, 3..) => Expr::all(operands.windows(2).map(pair)),
            (Connective::Xor, 3..=MAX_DEPTH) => {
                operands[1..].iter().fold(operands[0].clone(), |sum, next| pair(&[sum, next.clone()]))
            }
            _ => return Err(name.fault(&format!("`{}` takes two operands", name.text()))),
        };
        self.checked(formula)
    }
}

/// Before `=`, any other name is more likely one side of an equivalence.
const FORMULA_NAMES: &str = "c C D f F G H K KB S T CNF phi psi α β χ φ ϕ ψ ϑ θ ω Γ Δ Π Σ Φ Ψ";
/// These names of formulas usually stand for a set of formulas.
const SET_NAMES: &str = "KB S T CNF Γ Δ Π Σ Φ Ψ";

type Labelled = (Option<String>, Expr);

/// Parses the formulas of `lines`, each with any label, and gives the words in them that may have another reading.
pub(super) fn parse_all<'a>(
    file: &'a str,
    lines: &'a [(usize, &'a str)],
    names: &mut Vocabulary,
    entailment: Entailment,
) -> Result<(Vec<Labelled>, Words<'a>), Error> {
    let is_latex = lines.iter().any(|(_, line)| line.trim_end().ends_with(['$', '\\']));
    let mut formulas = Vec::new();
    let mut words = Words::default();
    let mut place = Cursor::new(Source { file, number: 0, line: "" }, "", lines)?;
    while let Some(start) = place.past_line_ends()? {
        if is_bullet(&start) {
            return Err(start.fault("this may be a bullet or a negation: leave it out, or write `~`"));
        }
        let after = after_label(&start);
        let mut lists = if is_latex || after.is_some() { Lists::AreClauses } else { Lists::AreUnclear };
        if let (Token::Name(name), Some(_)) = (&start.token, &after) {
            words.labels.push((name.clone(), start.clone()));
            if has_stem_among(name, SET_NAMES) {
                lists = Lists::MayBeSets;
            }
        }
        let label = if matches!(start.token, Token::Open(_)) { start.next()?.token } else { start.token.clone() };
        let label =
            if let (Token::Name(text) | Token::Number(text), Some(_)) = (label, &after) { Some(text) } else { None };
        let is_new_line = place.source.number != start.source.number || place.token == Token::Break;
        let mut parser = Parser::new(after.clone().unwrap_or(start), names, &mut words);
        match if entailment != Entailment::Refused && is_new_line { parser.entailment()? } else { None } {
            Some((premises, goal)) if entailment == Entailment::ToRefute => {
                formulas.extend(premises.into_iter().chain([!goal]).map(|formula| (None, formula)));
            }
            Some((premises, goal)) if premises.is_empty() => formulas.push((None, goal)),
            Some((premises, goal)) => {
                formulas.push((None, parser.checked(Expr::apply(Connective::Implies, [Expr::all(premises), goal]))?));
            }
            None if after.is_some() => formulas.push((label, parser.labelled(lists)?)),
            None => formulas.push((None, parser.statement(lists)?)),
        }
        place = parser.end_of_statement()?;
    }
    Ok((formulas, words))
}

/// Whether the token is a dash and a space at the start of a line, as in a list.
fn is_bullet(start: &Cursor<'_>) -> bool {
    matches!(start.text(), "-" | "−" | "–")
        && start.rest[start.length..].starts_with(char::is_whitespace)
        && start.source.line.trim_start().len() == start.rest.len()
}

fn has_stem_among(name: &str, stems: &str) -> bool {
    let stem = name.split(|character: char| !character.is_alphabetic() || character.is_numeric()).next();
    stems.split(' ').any(|known| Some(known) == stem)
}

/// Where the formula starts, if there is a label at `start`.
fn after_label<'a>(start: &Cursor<'a>) -> Option<Cursor<'a>> {
    if !matches!(start.token, Token::Name(_) | Token::Number(_) | Token::Open(Bracket::Round)) {
        return None;
    }
    let second = start.next().ok()?;
    let last = match (&start.token, &second.token) {
        (Token::Number(_), Token::Colon | Token::Stop | Token::Close(Bracket::Round)) => second,
        (Token::Open(_), Token::Number(_)) => {
            second.next().ok().filter(|third| third.token == Token::Close(Bracket::Round))?
        }
        (Token::Name(name), Token::Colon | Token::Equals) if has_stem_among(name, FORMULA_NAMES) => second,
        _ => return None,
    };
    last.next().ok()?.past_line_ends().ok()?
}
