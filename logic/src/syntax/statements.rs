//! A text as a series of formulas, with what lectures put round them: `6:` or `F =` before, and `∈ φ` or `.` after.

use super::cursor::{Cursor, Source};
use super::parser::{Lists, Parser};
use super::tokens::{Bracket, Token};
use super::{Expr, Vocabulary};
use crate::Error;

/// Before `=`, any other name is more likely one side of an equivalence.
const FORMULA_NAMES: &str = "c C D f F G H K KB S T CNF phi psi α β χ φ ϕ ψ ϑ θ ω Γ Δ Π Σ Φ Ψ";

/// The formulas of `lines`.
pub(super) fn parse_all(file: &str, lines: &[(usize, &str)], names: &mut Vocabulary) -> Result<Vec<Expr>, Error> {
    let is_latex = lines.iter().any(|(_, line)| line.trim_end().ends_with(['$', '\\']));
    let (mut formulas, mut labels) = (Vec::new(), Vec::new());
    let mut place = Cursor::new(Source { file, number: 0, line: "" }, "", lines)?;
    while let Some(start) = place.past_line_ends()? {
        let after = after_label(&start);
        if let (Token::Name(name), Some(_)) = (&start.token, &after) {
            labels.push((name.clone(), start.clone()));
        }
        let lists = if is_latex || after.is_some() { Lists::AreClauses } else { Lists::AreUnclear };
        let mut parser = Parser::new(after.clone().unwrap_or(start), names);
        let formula = if after.is_some() { parser.labelled(lists) } else { parser.statement(lists) }?;
        place = parser.end_of_statement()?;
        formulas.push(formula);
    }
    match labels.iter().find(|(name, _)| names.number(name).is_some()) {
        Some((name, at)) => {
            Err(at.fault(&format!("`{name}` names both a formula and a variable; for an equivalence write `<->`")))
        }
        None => Ok(formulas),
    }
}

/// Where the formula starts, if there is a label at `start`.
pub(super) fn after_label<'a>(start: &Cursor<'a>) -> Option<Cursor<'a>> {
    let is_customary = |name: &str| {
        let stem = name.split(|own: char| !own.is_alphabetic() || own.is_numeric()).next();
        FORMULA_NAMES.split(' ').any(|known| Some(known) == stem)
    };
    if !matches!(start.token, Token::Name(_) | Token::Number(_) | Token::Open(Bracket::Round)) {
        return None;
    }
    let second = start.next().ok()?;
    let last = match (&start.token, &second.token) {
        (Token::Number(_), Token::Colon | Token::Stop | Token::Close(Bracket::Round)) => second,
        (Token::Open(_), Token::Number(_)) => {
            second.next().ok().filter(|own| own.token == Token::Close(Bracket::Round))?
        }
        (Token::Name(name), Token::Colon | Token::Equals) if is_customary(name) => second,
        _ => return None,
    };
    last.next().ok()?.past_line_ends().ok()?
}
