//! The words and symbols of the language, in all their spellings.

use super::expr::Connective::{self, *};
use super::overbar;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name(String),
    /// A name under a bar.
    Negated(String),
    Constant(bool),
    Connective(Connective),
    Open,
    Close,
    Comma,
    End,
}

/// A spelling comes before any that it starts with.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["<->", "<=>", "↔", "⇔", "≡", "⟷", "⟺"], Token::Connective(Iff)),
    (&["->", "=>", "→", "⇒", "⟶", "⟹"], Token::Connective(Implies)),
    (&["~", "!", "¬", "-", "−", "∼"], Token::Connective(Not)),
    (&["&&", "&", "∧", "/\\"], Token::Connective(And)),
    (&["||", "|", "∨", "\\/"], Token::Connective(Or)),
    (&["^", "⊕", "⊻"], Token::Connective(Xor)),
    (&["↑", "⊼"], Token::Connective(Nand)),
    (&["↓", "⊽"], Token::Connective(Nor)),
    (&["⊤"], Token::Constant(true)),
    (&["⊥", "□"], Token::Constant(false)),
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&[","], Token::Comma),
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

pub(super) fn skip_space(text: &str) -> &str {
    text.trim_start_matches(|character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}'))
}

/// The token that `text` starts with, and its length.
pub(super) fn first_token(text: &str) -> Result<(Token, usize), String> {
    let Some(first) = text.chars().next().filter(|&first| first != '#') else { return Ok((Token::End, 0)) };
    for (spellings, token) in SYMBOLS {
        if let Some(spelling) = spellings.iter().find(|spelling| text.starts_with(**spelling)) {
            return Ok((token.clone(), spelling.len()));
        }
    }
    if matches!(first, '"' | '“' | '„') {
        return quoted(text, first);
    } else if first.is_ascii_digit() {
        return Err(
            "a name cannot start with a digit unless it is in quotes; the constants are `true` and `false`".to_owned()
        );
    } else if !first.is_alphabetic() && first != '_' {
        return Err(format!(
            "`{}` is no part of the language; a name that holds it must be in quotes",
            first.escape_debug()
        ));
    }
    let continues =
        |character: char| character.is_alphanumeric() || matches!(character, '_' | '\'' | '\u{300}'..='\u{36f}');
    let word = &text[..text.find(|character| !continues(character)).unwrap_or(text.len())];
    if let Some(name) = overbar::negated(word)? {
        return Ok((Token::Negated(name), word.len()));
    }
    let keyword = WORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
    Ok((keyword.map_or_else(|| Token::Name(word.to_owned()), |(_, token)| token.clone()), word.len()))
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
