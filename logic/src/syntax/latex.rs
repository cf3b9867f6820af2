//! What LaTeX adds to the language: commands for symbols, for spacing and for styles, and subscripts in braces.

use super::expr::Connective::*;
use super::tokens::{Bracket, Token, first_token};

pub(super) const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon εepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa \
λlambda μmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
ΦPhi ΨPsi ΩOmega";

const SYMBOLS: &[(&str, Token)] = &[
    ("neg lnot sim", Token::Connective(Not)),
    ("land wedge &", Token::Connective(And)),
    ("lor vee", Token::Connective(Or)),
    ("oplus veebar", Token::Connective(Xor)),
    ("uparrow barwedge", Token::Connective(Nand)),
    ("downarrow", Token::Connective(Nor)),
    ("to rightarrow Rightarrow longrightarrow Longrightarrow implies supset", Token::Connective(Implies)),
    ("leftrightarrow Leftrightarrow longleftrightarrow Longleftrightarrow iff equiv", Token::Connective(Iff)),
    ("leftarrow Leftarrow longleftarrow gets", Token::If),
    ("top", Token::Constant(true)),
    ("bot perp Box square", Token::Constant(false)),
    ("emptyset varnothing", Token::EmptySet),
    ("{ lbrace", Token::Open(Bracket::Curly)),
    ("} rbrace", Token::Close(Bracket::Curly)),
    ("colon", Token::Colon),
    ("in", Token::In),
    ("\\", Token::Break),
];
const SPACING: &str = ", ; : ! ( ) [ ] quad qquad left right big Big bigl bigr Bigl Bigr sf rm it bf bullet item";
const BARS: &str = "bar overline";
const TEXTS: &str = "text textit textrm textsf texttt textbf mbox";
const STYLES: &str = "underline mathit mathrm mathsf mathtt mathbf mathcal boxed";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

/// The name of the command that `text` starts with, and the rest.
fn command(text: &str) -> Option<(&str, &str)> {
    let after = text.strip_prefix('\\')?;
    let letters = after.find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(after.len());
    Some(after.split_at(letters.max(after.chars().next().map_or(0, char::len_utf8))))
}

/// What is in the braces that `text` starts with, if that has no braces of its own, and the rest.
fn argument(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('{')?.split_once('}').filter(|(inside, _)| !inside.contains('{'))
}

/// `text` after a command that only arranges things, if it starts with one.
pub(super) fn after_spacing(text: &str) -> Option<&str> {
    match command(text)? {
        ("begin", rest) => argument(rest).map(|(name, rest)| {
            argument(rest).filter(|_| matches!(name, "array" | "tabular")).map_or(rest, |(_columns, rest)| rest)
        }),
        ("end", rest) => argument(rest).map(|(_, rest)| rest),
        (name, rest) => (name.trim().is_empty() || is_among(SPACING, name)).then_some(rest),
    }
}

/// Adds to `name` the subscripts and superscripts that `text` starts with, and gives the rest. `x_{12}` is `x_12`.
pub(super) fn add_indices<'a>(name: &mut String, mut text: &'a str) -> &'a str {
    let is_simple =
        |index: &str| !index.is_empty() && index.chars().all(|own| own.is_alphanumeric() || ",+- ".contains(own));
    while let Some((mark, after)) = text.split_at_checked(1).filter(|(mark, _)| matches!(*mark, "_" | "^")) {
        // Before a letter, `^` is the connective.
        let is_bare = |own: char| if mark == "_" { own.is_alphanumeric() } else { own.is_ascii_digit() };
        let bare = after.split_at(after.find(|own| !is_bare(own)).unwrap_or(after.len()));
        let Some((index, rest)) = argument(after).or(Some(bare)).filter(|(index, _)| is_simple(index)) else { break };
        let index = index.replace(' ', "");
        *name += &if index.chars().all(is_bare) { format!("{mark}{index}") } else { format!("{mark}{{{index}}}") };
        text = rest;
    }
    text
}

/// The token of the command that `text` starts with, and the rest.
pub(super) fn token(text: &str) -> Result<(Token, &str), String> {
    let (name, rest) = command(text).unwrap_or_default();
    let indexed = |mut word: String, rest, make: fn(String) -> Token| {
        let rest = add_indices(&mut word, rest);
        Ok((make(word), rest))
    };
    if let Some((_, token)) = SYMBOLS.iter().find(|(names, _)| is_among(names, name)) {
        return Ok((token.clone(), rest));
    } else if let Some(letter) =
        GREEK.split(' ').find_map(|entry| entry.strip_suffix(name).filter(|own| own.len() == 2))
    {
        return indexed(letter.to_owned(), rest, Token::Name);
    } else if name.ends_with("dots") || name.starts_with("big") {
        return Err(format!("`\\{name}` stands for formulas that are not written out; write each of them"));
    } else if ![BARS, TEXTS, STYLES].iter().any(|names| is_among(names, name)) {
        return Err(format!("`\\{}` is no part of the language", name.escape_debug()));
    }
    let (rest, is_bar) = (rest.trim_start(), is_among(BARS, name));
    let one_letter = rest.split_at_checked(1).filter(|(letter, _)| letter.starts_with(char::is_alphabetic));
    let Some((inside, after)) = argument(rest).or(one_letter).map(|(inside, after)| (inside.trim(), after)) else {
        return Ok((if is_bar { Token::Connective(Not) } else { Token::Style }, rest));
    };
    // Without braces a command takes no other as its argument, so this goes no deeper.
    match first_token(inside).ok().filter(|(_, length)| *length == inside.len()).map(|(token, _)| token) {
        Some(Token::Name(word)) => indexed(word, after, if is_bar { Token::Negated } else { Token::Name }),
        _ if is_bar => Ok((Token::Connective(Not), rest)),
        Some(word @ (Token::Connective(_) | Token::Constant(_))) => Ok((word, after)),
        _ if is_among(TEXTS, name)
            && !inside.is_empty()
            && !inside.contains(|own: char| own.is_control() || "\\$\"".contains(own)) =>
        {
            indexed(inside.split_whitespace().collect::<Vec<_>>().join(" "), after, Token::Name)
        }
        _ => Ok((Token::Style, rest)),
    }
}
