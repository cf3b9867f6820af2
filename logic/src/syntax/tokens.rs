//! The words and symbols of the language, in all their spellings.

use super::expr::Connective::{self, *};
use super::{latex, overbar};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Name(String),
    /// A name under a bar.
    Negated(String),
    Constant(bool),
    Connective(Connective),
    Number(String),
    /// The arrow of a rule.
    If,
    EmptySet,
    /// A LaTeX command that only changes how the next operand looks.
    Style,
    Open(Bracket),
    Close(Bracket),
    Comma,
    Colon,
    Equals,
    In,
    Stop,
    /// LaTeX's line end.
    Break,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bracket {
    Round,
    Square,
    Curly,
}

impl Bracket {
    pub fn closing(self) -> char {
        [')', ']', '}'][self as usize]
    }
}

/// A spelling comes before any that it starts with.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["<->", "<=>", "↔", "⇔", "≡", "⟷", "⟺"], Token::Connective(Iff)),
    (&["->", "=>", "→", "⇒", "⟶", "⟹", "⊃"], Token::Connective(Implies)),
    (&["<-", "<=", ":-", "?-", "←", "⇐", "⟵"], Token::If),
    (&["~", "!", "¬", "-", "−", "∼"], Token::Connective(Not)),
    (&["&&", "&", "∧", "/\\"], Token::Connective(And)),
    (&["||", "|", "∨", "\\/"], Token::Connective(Or)),
    (&["^", "⊕", "⊻"], Token::Connective(Xor)),
    (&["↑", "⊼"], Token::Connective(Nand)),
    (&["↓", "⊽"], Token::Connective(Nor)),
    (&["⊤"], Token::Constant(true)),
    (&["⊥", "□", "◻", "☐", "⟂"], Token::Constant(false)),
    (&["∅", "⌀"], Token::EmptySet),
    (&["("], Token::Open(Bracket::Round)),
    (&[")"], Token::Close(Bracket::Round)),
    (&["["], Token::Open(Bracket::Square)),
    (&["]"], Token::Close(Bracket::Square)),
    (&["{"], Token::Open(Bracket::Curly)),
    (&["}"], Token::Close(Bracket::Curly)),
    (&[","], Token::Comma),
    (&[":=", "=", "≔"], Token::Equals),
    (&[":"], Token::Colon),
    (&["∈"], Token::In),
    (&["."], Token::Stop),
];

const WORDS: &[(&str, Token)] = &[
    ("not", Token::Connective(Not)),
    ("and", Token::Connective(And)),
    ("or", Token::Connective(Or)),
    ("xor", Token::Connective(Xor)),
    ("nand", Token::Connective(Nand)),
    ("nor", Token::Connective(Nor)),
    ("implies", Token::Connective(Implies)),
    ("iff", Token::Connective(Iff)),
    ("ite", Token::Connective(Ite)),
    ("true", Token::Constant(true)),
    ("false", Token::Constant(false)),
];

/// Dollar signs, bullets and LaTeX's spacing count as space.
pub(crate) fn skip_space(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|own: char| own.is_whitespace() || "\u{feff}\u{200b}$▶►★".contains(own));
        let Some(rest) = latex::after_spacing(text) else { return text };
        text = rest;
    }
}

/// The arguments that make a name such as `on(a, b)`, without spaces, and their length in `text`, which starts with them.
pub(crate) fn arguments(text: &str) -> Option<(String, usize)> {
    let after = text.strip_prefix('(')?;
    let inside = &after[..after.find(|own: char| !own.is_alphanumeric() && !"_, ".contains(own))?];
    let are_words = inside.split(',').all(|argument| argument.split_whitespace().count() == 1);
    (are_words && after[inside.len()..].starts_with(')'))
        .then(|| (format!("({})", inside.replace(' ', "")), inside.len() + 2))
}

/// The token that `text` starts with, and its length.
pub(crate) fn first_token(text: &str) -> Result<(Token, usize), String> {
    let Some(first) = text.chars().next().filter(|&first| first != '#') else { return Ok((Token::End, 0)) };
    for (spellings, token) in SYMBOLS {
        if let Some(spelling) = spellings.iter().find(|spelling| text.starts_with(**spelling)) {
            return Ok((token.clone(), spelling.len()));
        }
    }
    if matches!(first, '"' | '“' | '„') {
        return quoted(text, first);
    } else if first == '\\' {
        return latex::token(text).map(|(token, rest)| (token, text.len() - rest.len()));
    } else if first.is_ascii_digit() {
        let length = text.find(|own: char| !own.is_ascii_digit()).unwrap_or(text.len());
        return Ok((Token::Number(text[..length].to_owned()), length));
    } else if !first.is_alphabetic() && first != '_' {
        return Err(format!(
            "`{}` is no part of the language; a name that holds it must be in quotes",
            first.escape_debug()
        ));
    }
    let continues =
        |character: char| character.is_alphanumeric() || matches!(character, '_' | '\'' | '\u{300}'..='\u{36f}');
    let word = &text[..text.find(|character| !continues(character)).unwrap_or(text.len())];
    let word =
        word.strip_suffix('_').filter(|stem| !stem.is_empty() && text[word.len()..].starts_with('{')).unwrap_or(word);
    if let Some((_, keyword)) = WORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)) {
        return Ok((keyword.clone(), word.len()));
    }
    let negated = overbar::negated(word)?;
    let mut name = negated.clone().unwrap_or_else(|| word.to_owned());
    let length = text.len() - latex::add_indices(&mut name, &text[word.len()..]).len();
    Ok((if negated.is_some() { Token::Negated(name) } else { Token::Name(name) }, length))
}

fn quoted(text: &str, opening: char) -> Result<(Token, usize), String> {
    let (mut name, mut characters) = (String::new(), text.char_indices().skip(1).peekable());
    while let Some((position, character)) = characters.next() {
        match character {
            '"' | '”' | '“' if (character == '"') == (opening == '"') && name.is_empty() => {
                return Err("a name cannot be empty".to_owned());
            }
            '"' | '”' | '“' if (character == '"') == (opening == '"') => {
                return Ok((Token::Name(name), position + character.len_utf8()));
            }
            _ if character.is_control() => {
                return Err("a name cannot hold a tab or another control character".to_owned());
            }
            '\\' => name
                .push(characters.next_if(|(_, next)| matches!(next, '"' | '\\')).map_or('\\', |(_, escaped)| escaped)),
            _ => name.push(character),
        }
    }
    Err("this quote is never closed".to_owned())
}
