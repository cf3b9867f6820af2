//! The words and symbols of the language, in all their spellings. LaTeX adds commands for symbols, for spacing and for
//! styles, and subscripts in braces.

use super::expr::Connective::{self, *};
use super::overbar;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Name(String),
    /// A name under a bar.
    Negated(String),
    Constant(bool),
    Connective(Connective),
    Number(String),
    /// `⊨` or `⊢`.
    Entails,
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
    (&["⊨", "⊧", "⊢", "|=", "∴"], Token::Entails),
    (&["~", "!", "¬", "-", "−", "–", "∼"], Token::Connective(Not)),
    (&["&&", "&", "∧", "/\\"], Token::Connective(And)),
    (&["||", "|", "∨", "\\/"], Token::Connective(Or)),
    (&["^", "⊕", "⊻"], Token::Connective(Xor)),
    (&["↑", "⊼"], Token::Connective(Nand)),
    (&["↓", "⊽"], Token::Connective(Nor)),
    (&["⊤"], Token::Constant(true)),
    (&["⊥", "_|_", "□", "◻", "☐", "⟂"], Token::Constant(false)),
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
        text = text.trim_start_matches(|character: char| {
            character.is_whitespace() || "\u{feff}\u{200b}$▶►★".contains(character)
        });
        let Some(rest) = after_spacing(text) else { return text };
        text = rest;
    }
}

/// The arguments that make a name such as `on(a, b)`, without spaces, and their length in `text`, which starts with
/// them.
pub(crate) fn arguments(text: &str) -> Option<(String, usize)> {
    let after = text.strip_prefix('(')?;
    let inside = &after[..after.find(|character: char| !character.is_alphanumeric() && !"_, ".contains(character))?];
    let are_words = inside.split(',').all(|argument| argument.split_whitespace().count() == 1);
    (are_words && after[inside.len()..].starts_with(')'))
        .then(|| (format!("({})", inside.replace(' ', "")), inside.len() + 2))
}

/// The token that `text` starts with, and its length.
pub(crate) fn first_token(text: &str) -> Result<(Token, usize), String> {
    let Some(first) = text.chars().next().filter(|&first| first != '#') else { return Ok((Token::End, 0)) };
    // LaTeX's braces round a connective only change its spacing.
    if let Some((name, rest)) = text.strip_prefix('{').and_then(command)
        && let Some((_, token @ (Token::Connective(_) | Token::Entails))) =
            COMMANDS.iter().find(|(names, _)| is_among(names, name))
        && let Some(rest) = rest.strip_prefix('}')
    {
        return Ok((token.clone(), text.len() - rest.len()));
    } else if text.starts_with("|- ") {
        return Err("`|-` may be a turnstile, or a negation after `|`: write `|=` or `| ~`".to_owned());
    }
    for (spellings, token) in SYMBOLS {
        if let Some(spelling) = spellings.iter().find(|spelling| text.starts_with(**spelling)) {
            return Ok((token.clone(), spelling.len()));
        }
    }
    if matches!(first, '"' | '“' | '„') {
        return quoted(text, first);
    } else if first == '\\' {
        return latex_token(text).map(|(token, rest)| (token, text.len() - rest.len()));
    } else if first.is_ascii_digit() {
        let length = text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len());
        return Ok((Token::Number(text[..length].to_owned()), length));
    } else if !first.is_alphabetic() && first != '_' {
        let shown = first.escape_debug();
        return Err(format!("`{shown}` is no part of the language; a name that holds it must be in quotes"));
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
    let length = text.len() - add_indices(&mut name, &text[word.len()..]).len();
    Ok((if negated.is_some() { Token::Negated(name) } else { Token::Name(name) }, length))
}

fn quoted(text: &str, opening: char) -> Result<(Token, usize), String> {
    let mut name = String::new();
    let mut characters = text.char_indices().skip(1).peekable();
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

pub(super) const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon εepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa \
λlambda μmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
ΦPhi ΨPsi ΩOmega";

const COMMANDS: &[(&str, Token)] = &[
    ("neg lnot sim", Token::Connective(Not)),
    ("land wedge &", Token::Connective(And)),
    ("lor vee", Token::Connective(Or)),
    ("oplus veebar", Token::Connective(Xor)),
    ("uparrow barwedge", Token::Connective(Nand)),
    ("downarrow", Token::Connective(Nor)),
    ("to rightarrow Rightarrow longrightarrow Longrightarrow implies supset", Token::Connective(Implies)),
    ("leftrightarrow Leftrightarrow longleftrightarrow Longleftrightarrow iff equiv", Token::Connective(Iff)),
    ("leftarrow Leftarrow longleftarrow gets", Token::If),
    ("models vDash vdash therefore", Token::Entails),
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

/// Splits off what is in the braces that `text` starts with, if that has no further braces.
fn argument(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('{')?.split_once('}').filter(|(inside, _)| !inside.contains('{'))
}

/// `text` after a command that only arranges things, if it starts with one.
fn after_spacing(text: &str) -> Option<&str> {
    match command(text)? {
        ("begin", rest) => argument(rest).map(|(name, rest)| {
            argument(rest).filter(|_| matches!(name, "array" | "tabular")).map_or(rest, |(_columns, rest)| rest)
        }),
        ("end", rest) => argument(rest).map(|(_, rest)| rest),
        (name, rest) => (name.trim().is_empty() || is_among(SPACING, name)).then_some(rest),
    }
}

/// Adds to `name` the subscripts and superscripts that `text` starts with, and gives the rest. `x_{12}` is `x_12`.
fn add_indices<'a>(name: &mut String, mut text: &'a str) -> &'a str {
    let is_simple = |index: &str| {
        !index.is_empty() && index.chars().all(|character| character.is_alphanumeric() || ",+- ".contains(character))
    };
    while let Some((mark, after)) = text.split_at_checked(1).filter(|(mark, _)| matches!(*mark, "_" | "^")) {
        // Before a letter, `^` is the connective.
        let is_bare =
            |character: char| if mark == "_" { character.is_alphanumeric() } else { character.is_ascii_digit() };
        let bare = after.split_at(after.find(|character| !is_bare(character)).unwrap_or(after.len()));
        let Some((index, rest)) = argument(after).or(Some(bare)).filter(|(index, _)| is_simple(index)) else { break };
        let index = index.replace(' ', "");
        *name += &if index.chars().all(is_bare) { format!("{mark}{index}") } else { format!("{mark}{{{index}}}") };
        text = rest;
    }
    text
}

/// The token of the command that `text` starts with, and the rest.
fn latex_token(text: &str) -> Result<(Token, &str), String> {
    let (name, rest) = command(text).unwrap_or_default();
    let indexed = |mut word: String, rest, make: fn(String) -> Token| {
        let rest = add_indices(&mut word, rest);
        Ok((make(word), rest))
    };
    if let Some((_, token)) = COMMANDS.iter().find(|(names, _)| is_among(names, name)) {
        return Ok((token.clone(), rest));
    } else if let Some(letter) =
        GREEK.split(' ').find_map(|entry| entry.strip_suffix(name).filter(|letter| letter.len() == 2))
    {
        return indexed(letter.to_owned(), rest, Token::Name);
    } else if name.ends_with("dots") || name.starts_with("big") {
        return Err(format!("`\\{name}` stands for formulas that are not written out; write each of them"));
    } else if ![BARS, TEXTS, STYLES].iter().any(|names| is_among(names, name)) {
        return Err(format!("`\\{}` is no part of the language", name.escape_debug()));
    }
    let rest = rest.trim_start();
    let is_bar = is_among(BARS, name);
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
            && !inside.contains(|character: char| character.is_control() || "\\$\"".contains(character)) =>
        {
            indexed(inside.split_whitespace().collect::<Vec<_>>().join(" "), after, Token::Name)
        }
        _ => Ok((Token::Style, rest)),
    }
}
