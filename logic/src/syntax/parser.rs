//! One line of text to a formula, by precedence climbing.

use certsat_proof_format::Lit;

use super::tokens::{Token, first_token, skip_space};
use super::{Connective, Expr, Vocabulary, overbar};
use crate::Error;

pub(super) const MAX_DEPTH: usize = 256;

/// A line of a file, for messages.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub file: &'a str,
    pub number: usize,
    pub line: &'a str,
}

impl Source<'_> {
    /// Shows the line, with a mark under the start of `part`, which is a slice of it.
    pub fn fault(self, part: &str, message: &str) -> Error {
        const CONTEXT: usize = 50;
        let offset = (part.as_ptr() as usize).saturating_sub(self.line.as_ptr() as usize);
        let column = self.line.get(..offset).map_or(0, |before| before.chars().count());
        let visible = self.line.chars().map(|character| if character.is_control() { ' ' } else { character });
        let shown: String = visible.skip(column.saturating_sub(CONTEXT)).take(2 * CONTEXT).collect();
        let (Source { file, number, .. }, indent) = (self, " ".repeat(column.min(CONTEXT)));
        Error::Syntax(format!("{file}:{number}:{}: {message}\n  {shown}\n  {indent}^", column + 1))
    }
}

struct Parser<'a> {
    source: Source<'a>,
    vocabulary: &'a mut Vocabulary,
    /// From the current token on.
    rest: &'a str,
    token: Token,
    length: usize,
    nesting: usize,
}

/// Parses `text`, a slice of the source's line. None if it is blank or a comment.
pub(crate) fn parse(source: Source<'_>, text: &str, vocabulary: &mut Vocabulary) -> Result<Option<Expr>, Error> {
    let mut parser = Parser { source, vocabulary, rest: text, token: Token::End, length: 0, nesting: 0 };
    parser.advance()?;
    if parser.token == Token::End {
        return Ok(None);
    }
    let formula = parser.formula(0)?;
    parser.expect(&Token::End, "a connective or the end of the line")?;
    Ok(Some(formula))
}

/// Higher binds tighter.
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

impl Parser<'_> {
    fn advance(&mut self) -> Result<(), Error> {
        self.rest = skip_space(&self.rest[self.length..]);
        (self.token, self.length) = first_token(self.rest).map_err(|message| self.source.fault(self.rest, &message))?;
        Ok(())
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match &self.token {
            Token::End => "the line ends; a formula has to fit on one".to_owned(),
            Token::Name(_) => format!("found `{}`; a name with spaces must be in quotes", &self.rest[..self.length]),
            _ => format!("found `{}`", &self.rest[..self.length]),
        };
        self.source.fault(self.rest, &format!("expected {expected}, but {found}"))
    }

    fn expect(&mut self, token: &Token, expected: &str) -> Result<(), Error> {
        if self.token == *token { self.advance() } else { Err(self.unexpected(expected)) }
    }

    fn within_limit(&self, depth: usize) -> Result<(), Error> {
        let too_deep =
            || self.source.fault(self.rest, &format!("the formula is nested deeper than the limit of {MAX_DEPTH}"));
        if depth > MAX_DEPTH { Err(too_deep()) } else { Ok(()) }
    }

    /// A formula whose connectives bind at least as tightly as `loosest`.
    fn formula(&mut self, loosest: u8) -> Result<Expr, Error> {
        let mut left = self.operand()?;
        while let Token::Connective(connective) = self.token
            && let Some(level) = precedence(connective).filter(|&level| level >= loosest)
        {
            let mut operands = vec![left];
            while self.token == Token::Connective(connective)
                && (operands.len() < 2 || matches!(connective, Connective::And | Connective::Or))
            {
                self.advance()?;
                let groups_to_the_right = matches!(connective, Connective::Implies | Connective::Iff);
                operands.push(if groups_to_the_right { self.nested(level) } else { self.formula(level + 1) }?);
            }
            left = Expr::apply(connective, operands);
            self.within_limit(left.depth())?;
        }
        Ok(left)
    }

    fn nested(&mut self, loosest: u8) -> Result<Expr, Error> {
        self.nesting += 1;
        self.within_limit(self.nesting)?;
        let formula = self.formula(loosest)?;
        self.nesting -= 1;
        Ok(formula)
    }

    fn operand(&mut self) -> Result<Expr, Error> {
        let atom = match &self.token {
            Token::Name(name) | Token::Negated(name) => {
                let is_quoted = self.rest.starts_with(['"', '“', '„']);
                if let Some((barred, bare)) = self.vocabulary.twins(name).filter(|_| !is_quoted) {
                    return Err(self.source.fault(self.rest, &overbar::unclear(&barred, &bare)));
                }
                Expr::literal(Lit::new(self.vocabulary.declare(name), matches!(self.token, Token::Negated(_))))
            }
            Token::Constant(value) => Expr::constant(*value),
            Token::Connective(Connective::Not) => return self.advance().and_then(|()| Ok(!self.nested(TIGHTEST)?)),
            Token::Connective(Connective::Ite) => return self.if_then_else(),
            Token::Open => {
                self.advance()?;
                let inner = self.nested(0)?;
                return self.expect(&Token::Close, "a connective or `)`").map(|()| inner);
            }
            _ => return Err(self.unexpected("a name, `~` or `(`")),
        };
        self.advance().map(|()| atom)
    }

    fn if_then_else(&mut self) -> Result<Expr, Error> {
        self.advance()?;
        let mut operands = Vec::new();
        for (before, expected) in [(Token::Open, "`(` after `ite`"), (Token::Comma, "`,`"), (Token::Comma, "`,`")] {
            self.expect(&before, expected)?;
            operands.push(self.nested(0)?);
        }
        self.expect(&Token::Close, "`)` after the three operands of `ite`")?;
        Ok(Expr::apply(Connective::Ite, operands))
    }
}
