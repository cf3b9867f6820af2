//! The words of a proof's line, and which of them are variables of the sheet.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::Vocabulary;
use crate::syntax::other_reading;
use crate::syntax::tokens::{Token, arguments, first_token, skip_space};

/// A token of a proof's line, which unlike a formula may hold any character.
pub(super) struct Word<'a> {
    /// A character that is no part of the language counts as the end.
    pub token: Token,
    pub text: &'a str,
    /// How many bytes of space come before it.
    pub gap: usize,
    /// A name or number in the form that [`folded`] gives; otherwise empty.
    pub key: String,
    /// Whether it is a variable of the sheet, letter for letter.
    pub is_variable: bool,
}

impl Word<'_> {
    pub fn name(&self) -> Option<&str> {
        if let Token::Name(name) | Token::Negated(name) = &self.token { Some(name) } else { None }
    }

    /// Whether it has the form of a step's number, as `3` and `c3` have.
    pub fn is_numbered(&self) -> bool {
        !self.is_variable && number_in(&self.key).is_some()
    }
}

/// Whether the number of a step stands at this position, perhaps in brackets.
pub(super) fn cites_at(words: &[Word], at: usize) -> bool {
    words.iter().skip(at).take(3).find(|word| !matches!(word.token, Token::Open(_))).is_some_and(Word::is_numbered)
}

/// What the spellings of one label or name share: `c_{1}`, `C1`, `𝑐1` and `c₁` are `c1`.
pub(super) fn folded(text: &str) -> String {
    text.nfkc().filter(|character| !"_{}".contains(*character)).flat_map(char::to_lowercase).collect()
}

/// The number that a label ends in.
pub(super) fn number_in(key: &str) -> Option<u64> {
    key.trim_start_matches(char::is_alphabetic).parse().ok()
}

/// The names of the formula, and then those that the student has made up.
#[derive(Default)]
pub(super) struct Names {
    pub vocabulary: Vocabulary,
    /// The variable of each folded spelling, unless two share it.
    spellings: FxHashMap<String, Option<u32>>,
    /// How many of the names are the formula's.
    given: u32,
}

impl Names {
    pub fn new(vocabulary: &Vocabulary) -> Names {
        let mut spellings = FxHashMap::default();
        for variable in 1..=vocabulary.count() {
            let spelling = folded(&vocabulary.name(variable));
            spellings.entry(spelling).and_modify(|shared| *shared = None).or_insert(Some(variable));
        }
        Names { vocabulary: vocabulary.clone(), spellings, given: vocabulary.count() }
    }

    fn exact(&self, name: &str) -> Option<u32> {
        self.vocabulary.number(name).filter(|&number| number <= self.given)
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.exact(name).or_else(|| *self.spellings.get(&folded(name))?)
    }

    /// A word that is no name of the formula may still mean something right, as `pvq` does.
    pub fn objection_to(&self, name: &str) -> Option<String> {
        other_reading(name, &self.vocabulary).filter(|_| self.find(name).is_none())
    }

    pub fn number(&mut self, name: &str) -> Result<u32, String> {
        let variable = self.find(name).unwrap_or_else(|| self.vocabulary.declare(name));
        self.objection_to(name).map_or(Ok(variable), Err)
    }

    /// Splits a line into words, up to any comment.
    pub fn words_of<'a>(&self, mut line: &'a str) -> Vec<Word<'a>> {
        let mut words = Vec::new();
        loop {
            let rest = skip_space(line);
            // `#3` is a step's number.
            let rest = rest.strip_prefix('#').filter(|rest| rest.starts_with(char::is_numeric)).unwrap_or(rest);
            let Some(first) = rest.chars().next().filter(|&first| first != '#') else { return words };
            let (mut token, mut length) = first_token(rest).unwrap_or((Token::End, first.len_utf8()));
            let (mut key, mut is_variable) = (folded(if first.is_numeric() { &rest[..length] } else { "" }), false);
            if let Token::Name(name) | Token::Negated(name) = &mut token {
                // `on(a,b)` is one name, but `Res(1,2)` is not.
                let applied = arguments(&rest[length..]).map(|(list, extra)| (format!("{name}{list}"), length + extra));
                if let Some(whole) =
                    applied.filter(|(whole, _)| self.find(whole).is_some() || !whole.contains(char::is_numeric))
                {
                    (*name, length) = whole;
                }
                (key, is_variable) = (folded(name), self.exact(name).is_some());
                // In LaTeX a reason is often a whole phrase in one `\text`.
                if first == '\\' && name.contains(' ') && !is_variable {
                    line = rest.split_once('{').map_or("", |(_, inside)| inside);
                    continue;
                }
            }
            words.push(Word { token, text: &rest[..length], gap: line.len() - rest.len(), key, is_variable });
            line = &rest[length..];
        }
    }
}
