//! The names of the variables, and the one place where they are put into text. A name that could be read as
//! something else, such as `T`, `pvq`, `Equivalent(p, q)`, or `𝑝` beside `p`, must be in quotes.

use std::borrow::Cow;
use std::io::{self, Write};

use certsat_proof_format::{Formula, Lit, write_formula};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::labels::Labels;
use super::overbar::{negated, without_bars};
use super::tokens::{GREEK, Token, arguments, first_token};

/// Names, numbered from 1 in the order of their first use. An accent is the same whether or not it is stored apart.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    names: Vec<String>,
    numbers: FxHashMap<String, u32>,
    /// The names that have a bar and need no quotes, by their spelling without it.
    barred: FxHashMap<String, u32>,
    /// The first two names of each look. It stays empty while all are ASCII, since those never count as look-alikes.
    looks: FxHashMap<String, [u32; 2]>,
    /// The first name with a small letter before any subscript.
    small: Option<u32>,
    latest_helper: u32,
    /// Further names, from the comments of a DIMACS file.
    #[doc(hidden)]
    pub labels: Labels,
}

/// A way to write formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `~a | b`, which the parser reads back.
    Plain,
    /// `¬a ∨ b`, which the parser reads back too.
    Symbols,
    /// Commands for the text mode of a LaTeX document, with no package needed.
    Latex,
}

/// Each symbol of marked text, in plain text and in LaTeX.
const SYMBOLS: [(char, &str, &str); 11] = [
    ('¬', "~", r"$\neg$"),
    ('∧', "&", r"$\land$"),
    ('∨', "|", r"$\lor$"),
    ('⊕', "xor", r"$\oplus$"),
    ('↑', "nand", r"$\uparrow$"),
    ('↓', "nor", r"$\downarrow$"),
    ('→', "->", r"$\rightarrow$"),
    ('←', "<-", r"$\leftarrow$"),
    ('↔', "<->", r"$\leftrightarrow$"),
    ('⊤', "true", r"$\top$"),
    ('⊥', "false", r"$\bot$"),
];

fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

impl Vocabulary {
    /// The number of `name`, which is added if it is new.
    pub fn declare(&mut self, name: &str) -> u32 {
        if let Some(variable) = self.number(name) {
            return variable;
        }
        self.names.push(name.to_owned());
        let variable = self.count();
        self.numbers.insert(composed(name).into_owned(), variable);
        let bare = without_bars(name).filter(|_| negated(name) == Ok(None));
        self.barred.extend(bare.map(|bare| (bare, variable)));
        if self.small.is_none() && name.chars().take_while(|&letter| letter != '_').any(|letter| letter.is_lowercase())
        {
            self.small = Some(variable);
        }
        if !self.looks.is_empty() {
            self.enter_look(variable);
        } else if !name.is_ascii() {
            for earlier in 1..=variable {
                self.enter_look(earlier);
            }
        }
        variable
    }

    fn enter_look(&mut self, variable: u32) {
        let [first, second] = self.looks.entry(look_of(&self.names[variable as usize - 1])).or_insert([variable; 2]);
        if first == second {
            *second = variable;
        }
    }

    /// Another name that looks like `name`, which is declared and not ASCII.
    fn look_alike(&self, name: &str) -> Option<&str> {
        let itself = self.number(name);
        let other = self.looks.get(&look_of(name))?.iter().find(|&&variable| Some(variable) != itself)?;
        Some(&self.names[*other as usize - 1])
    }

    /// A name with a small letter in it, if there is one.
    pub(super) fn with_small_letter(&self) -> Option<&str> {
        Some(&self.names[self.small? as usize - 1])
    }

    /// Finds another name that differs from `name` only by a bar, and gives the one with the bar and the one without.
    pub(super) fn twins(&self, name: &str) -> Option<(String, String)> {
        match without_bars(name) {
            Some(bare) => self.numbers.contains_key(&bare).then(|| (name.to_owned(), bare)),
            None => self.barred.get(&*composed(name)).map(|&barred| (self.name(barred), name.to_owned())),
        }
    }

    /// Adds the next of `t1`, `t2`, ... that is free.
    pub(crate) fn helper(&mut self) -> Lit {
        loop {
            self.latest_helper += 1;
            let name = format!("t{}", self.latest_helper);
            if self.number(&name).is_none() {
                return Lit::new(self.declare(&name), false);
            }
        }
    }

    /// The number of `name`, if it has one.
    pub fn number(&self, name: &str) -> Option<u32> {
        self.numbers.get(&*composed(name)).copied()
    }

    /// The name of a variable. One that only a proof has is called by its number, as in DIMACS.
    pub fn name(&self, variable: u32) -> String {
        self.names.get((variable as usize).wrapping_sub(1)).cloned().unwrap_or_else(|| format!("x{variable}"))
    }

    /// How many names there are.
    pub fn count(&self) -> u32 {
        self.names.len() as u32
    }

    /// Finishes marked text. That is how this crate writes formulas and sentences: with the logical symbols, and `⟨5⟩`
    /// for variable 5. As no name is part of it, no name can be mistaken for markup.
    pub fn render(&self, marked: &str, notation: Notation) -> String {
        let mut text = String::new();
        let mut characters = marked.chars();
        while let Some(character) = characters.next() {
            match (SYMBOLS.iter().find(|symbol| symbol.0 == character), notation) {
                _ if character == '⟨' => {
                    let digits: String = characters.by_ref().take_while(|&next| next != '⟩').collect();
                    let name = self.name(digits.parse().unwrap_or(0));
                    text += &if notation == Notation::Latex { latex_name(&name) } else { self.quoted_if_needed(name) };
                }
                (Some((_, plain, _)), Notation::Plain) => text += plain,
                // The braces keep two dollar signs apart.
                (Some((_, _, latex)), Notation::Latex) => text += &format!("{{{latex}}}"),
                (None, Notation::Latex) if "{}#%&_".contains(character) => text.extend(['\\', character]),
                _ => text.push(character),
            }
        }
        text
    }

    /// Writes one literal so that the parser reads it back.
    pub fn spell(&self, literal: Lit) -> String {
        self.render(&super::marked_literal(literal), Notation::Plain)
    }

    /// Writes `formula` as DIMACS, with a comment for each variable whose name is not just its number.
    pub fn write_dimacs(&self, out: &mut dyn Write, formula: &Formula) -> io::Result<()> {
        for variable in (1..=self.count()).filter(|&variable| self.name(variable) != format!("x{variable}")) {
            writeln!(out, "c {variable} {}", self.spell(Lit::new(variable, false)))?;
        }
        write_formula(out, formula)
    }

    fn quoted_if_needed(&self, name: String) -> String {
        let is_word = first_token(&name).is_ok_and(|(token, length)| {
            let (spelling, _) = arguments(&name[length..]).unwrap_or_default();
            matches!(token, Token::Name(word) if format!("{word}{spelling}") == name)
        });
        if is_word && self.twins(&name).is_none() && other_reading(&name, self).is_none() {
            return name;
        }
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}

/// A character that LaTeX's standard fonts lack is shown by its code.
fn latex_name(name: &str) -> String {
    let character = |character: char| match GREEK.split(' ').find_map(|entry| entry.strip_prefix(character)) {
        Some(command) => format!("$\\{command}${{}}"),
        None if character.is_ascii_alphanumeric()
            || matches!(character, 'À'..='ÿ') && !"ÐðÞþ×÷".contains(character) =>
        {
            character.to_string()
        }
        None if character == ' ' => "\\ ".to_owned(),
        None if character.is_ascii() => format!("\\texttt{{\\upshape\\char{}}}", u32::from(character)),
        None => format!("[U+{:04X}]", u32::from(character)),
    };
    format!("\\textit{{{}}}", name.chars().map(character).collect::<String>())
}

/// The letters that are typed or pasted for `∨`, and for `∧`.
const OR_LETTERS: [char; 4] = ['v', 'V', 'ν', '𝑣'];
const AND_LETTERS: [char; 3] = ['Λ', 'ʌ', 'ˆ'];
/// An operand may have such letters itself, as in `lovevhate`, but fewer than this many.
const MAX_PIECES: usize = 4;
/// The letters that textbooks use together as variables.
const ALPHABETS: [&str; 6] = ["pqrs", "abcd", "xyz", "PQRS", "ABCD", "XYZ"];
/// What other languages call a connective. The words of this language, such as `xor`, are never names.
const FUNCTIONS: &str = "equivalent equivalence equiv biconditional xnor imp impl imply implication conditional \
                         negation conjunction disjunction if ifthenelse";

/// The other reading of `name` beside `names`, and how to write each; none if it can only be a name.
pub(crate) fn other_reading(name: &str, names: &Vocabulary) -> Option<String> {
    let reading = as_constant(name, names)
        .or_else(|| as_function(name, names))
        .or_else(|| as_operands(name, names))
        .or_else(|| as_look_alike(name, names))?;
    Some(format!("`{name}` {reading}, or `\"{name}\"` for a variable of that name"))
}

/// Whether `name` could have another reading beside some names.
pub(super) fn may_be_ambiguous(name: &str) -> bool {
    !name.is_ascii() || matches!(name, "T" | "F") || name.contains(['(', 'v', 'V'])
}

pub(super) fn truth_value(name: &str) -> Option<bool> {
    if name.chars().count() != 1 {
        return None;
    }
    match name.nfkc().next()? {
        'T' => Some(true),
        'F' => Some(false),
        _ => None,
    }
}

/// Whether `letter` is one of three variables that follow each other in the alphabet, as `R`, `S` and `T` do.
fn is_in_run(letter: char, names: &Vocabulary) -> bool {
    let is_variable = |code: u32| char::from_u32(code).is_some_and(|other| names.number(&other.to_string()).is_some());
    let code = u32::from(letter);
    (code - 2..=code).any(|first| (first..first + 3).all(is_variable))
}

fn as_constant(name: &str, names: &Vocabulary) -> Option<String> {
    let value = truth_value(name)?;
    match names.with_small_letter() {
        Some(small) => Some(format!("may be a truth value beside `{small}`: write `{value}` for that")),
        None if is_in_run(name.chars().next()?, names) => None,
        None => Some(format!("may be a truth value: write `{value}` for that")),
    }
}

/// `on` and `a,b` for `on(a,b)`.
pub(super) fn application(name: &str) -> Option<(&str, &str)> {
    name.strip_suffix(')')?.split_once('(')
}

fn as_function(name: &str, names: &Vocabulary) -> Option<String> {
    const ADVICE: &str = "write that with `~`, `&`, `|`, `->` or `<->`";
    let (function, arguments) = application(name)?;
    if FUNCTIONS.split_whitespace().any(|known| known.eq_ignore_ascii_case(function)) {
        return Some(format!("may apply a connective: {ADVICE}"));
    }
    let variable = arguments.split(',').find(|argument| names.number(argument).is_some())?;
    Some(format!("may apply a connective to the variable `{variable}`: {ADVICE}"))
}

/// The places of `name` between the letters that could be connectives, as byte ranges.
pub(super) fn pieces(name: &str) -> Vec<(usize, usize)> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (at, letter) in
        name.match_indices(|character| OR_LETTERS.contains(&character) || AND_LETTERS.contains(&character))
    {
        pieces.push((start, at));
        start = at + letter.len();
    }
    pieces.push((start, name.len()));
    pieces
}

/// The words that could be an operand and end with piece `last`, each with its first piece.
pub(super) fn operands_up_to<'a>(
    name: &'a str,
    pieces: &[(usize, usize)],
    last: usize,
) -> impl Iterator<Item = (usize, &'a str)> {
    let firsts = (last + 1).saturating_sub(MAX_PIECES)..=last;
    firsts.map(move |first| (first, &name[pieces[first].0..pieces[last].1])).filter(|(_, word)| word.len() < name.len())
}

/// Whether `word` is one letter with any index, as `p`, `x1` and `q_2` are.
fn is_letter(word: &str) -> bool {
    let mut characters = word.chars();
    characters.next().is_some_and(char::is_alphabetic)
        && characters.all(|character| character.is_numeric() || matches!(character, '_' | '\''))
}

/// Whether the pieces are different letters of one alphabet, as in `pvq`, and not as in `eve` or `dvd`.
fn has_textbook_operands(name: &str, pieces: &[(usize, usize)]) -> bool {
    let words = || pieces.iter().map(|&(start, end)| &name[start..end]);
    let is_from = |alphabet: &str| {
        words().all(|word| is_letter(word) && word.starts_with(|character| alphabet.contains(character)))
    };
    ALPHABETS.into_iter().any(is_from) && words().any(|word| word != &name[..pieces[0].1])
}

/// Whether `name` splits into variables and single letters, with a variable among them.
fn has_variable_operands(name: &str, pieces: &[(usize, usize)], names: &Vocabulary) -> bool {
    // For each number of pieces: none if they do not split so, and else whether they can with a variable.
    let mut splits = vec![Some(false)];
    for last in 0..pieces.len() {
        let mut best = None;
        for (first, word) in operands_up_to(name, pieces, last) {
            let is_variable = names.number(word).is_some();
            if is_variable || is_letter(word) {
                best = best.max(splits[first].map(|has_variable| has_variable || is_variable));
            }
        }
        splits.push(best);
    }
    splits[pieces.len()] == Some(true)
}

fn as_operands(name: &str, names: &Vocabulary) -> Option<String> {
    let (kind, sign) = match (name.contains(OR_LETTERS), name.contains(AND_LETTERS)) {
        (true, _) => ("disjunction", '|'),
        (false, true) => ("conjunction", '&'),
        (false, false) => return None,
    };
    let pieces = pieces(name);
    let splits = has_textbook_operands(name, &pieces) || has_variable_operands(name, &pieces, names);
    splits.then(|| format!("may be a {kind} without its spaces: write `{sign}` for that"))
}

/// What names that look the same share: their skeleton by Unicode's Technical Standard 39, in the plain font, and with
/// any style of subscript.
pub(super) fn look_of(name: &str) -> String {
    let mut look = String::new();
    for character in name.nfkd().filter(|&character| character != '_') {
        // To a mathematician, `α` and `ρ` look nothing like `a` and `p`.
        if matches!(character, 'α'..='ω') && character != 'ο' {
            look.push(character);
        } else {
            look.extend(unicode_security::skeleton(character.encode_utf8(&mut [0; 4])));
        }
    }
    look
}

fn as_look_alike(name: &str, names: &Vocabulary) -> Option<String> {
    let twin = (!name.is_ascii()).then(|| names.look_alike(name))??;
    let odd = name.chars().find(|&character| !character.is_ascii() && !twin.contains(character));
    let code = odd.map(|character| format!(" (it has U+{:04X})", u32::from(character))).unwrap_or_default();
    Some(format!("looks like `{twin}`, but is spelt otherwise{code}: write `{twin}` for that"))
}
