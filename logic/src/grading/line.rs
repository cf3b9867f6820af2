//! Finding the label and the clause in a line. All else is numbers that it cites, variables, or words that nobody
//! reads.

use std::ops::Range;

use super::words::{Names, Word, cites_at, number_in};
use crate::Connective::{Not, Or};
use crate::syntax::tokens::Token::{self, *};
use crate::syntax::{Source, parse};
use crate::{Clause, Vocabulary};

const EMPTY_CLAUSE: [&str; 10] = ["nil", "null", "empty", "contradiction", "box", "bot", "bottom", "f", "0", "ø"];

/// The label that `words` open with, as in `3.`, `(3)`, `c3 =`, `a)` or `Step 3:`, and how many words it takes.
pub(super) fn read_label(words: &[Word]) -> Option<(String, usize)> {
    let is_rule = |word: &Word| ["&", "|"].contains(&word.text);
    let is_mark = |word: &Word| matches!(word.token, Stop | Colon | Equals | Close(_)) || is_rule(word);
    let taken = match words {
        [open, _, close, _, ..] if ["(", "[", "|"].contains(&open.text) && is_mark(close) && close.text != "|" => 2,
        [word, number, mark, ..] if !word.is_variable && word.text != "{" && number.is_numbered() && is_mark(mark) => 2,
        [label, next, ..] if label.is_numbered() && next.token != Comma || is_mark(next) && !is_rule(next) => 1,
        _ => return None,
    };
    let (key, marks) = (&words[taken - 1].key, words[taken..].iter().take_while(|word| is_mark(word)).count());
    // A dash after a bare number sets it off, and negates nothing.
    let length = taken + marks.max(usize::from(is_spaced_dash(words, taken)));
    let is_short = key.chars().count() == 1 || !key.is_empty() && key.chars().all(|letter| "ivx".contains(letter));
    (number_in(key).is_some() || is_short).then(|| (key.clone(), length))
}

fn is_spaced_dash(words: &[Word], at: usize) -> bool {
    matches!(&words[at..], [dash, next, ..] if ["-", "–", "−"].contains(&dash.text) && next.gap > 0)
}

fn follows_sign(words: &[Word], at: usize) -> bool {
    at > 0 && ["=", ":", "⊢", "→", "⇒", "->", "=>"].contains(&words[at - 1].text)
}

/// A stretch of words that may be a clause.
#[derive(Default)]
pub(super) struct Run {
    pub words: Range<usize>,
    /// The clause is numbered by `names`. It is none if the words make no clause.
    pub clause: Option<Clause>,
    pub names: Vocabulary,
    /// Whether it has brackets, `∨` or a sign for the empty clause, which prose and pivots have not.
    pub has_symbols: bool,
}

/// The clause among `words`, which are those after the label.
pub(super) fn find_clause(words: &[Word], names: &Names) -> Run {
    let (mut runs, mut at) = (Vec::new(), 0);
    while at < words.len() {
        let run = (at == 0 || !is_spaced_dash(words, at)).then(|| read_run(words, at, names)).flatten();
        at = run.as_ref().map_or(at + 1, |run| run.words.end);
        runs.extend(run);
    }
    // The clause opens the line, unless that has the reason first, as in `R(1,2) = q`.
    let rank = |&Run { words: Range { start, end }, has_symbols, .. }: &Run| {
        let is_applied = words.get(end).is_some_and(|next| next.text == "(" && next.gap == 0);
        let is_certain = has_symbols || end - start > 1 || words[start].is_variable && !is_applied;
        let may_open = start == 0 && (is_applied || !cites_at(words, end));
        (start == 0 && is_certain, follows_sign(words, start), has_symbols, may_open)
    };
    let mut run = runs.into_iter().max_by_key(rank).unwrap_or_default();
    // A clause with a sign that we cannot read must not be marked by a part of it.
    let Range { start, end } = run.words;
    let is_sign = |word: &&Word| matches!(word.token, End | Connective(_) | Open(_)) && word.text != ";";
    let signs = words[end..].iter().take_while(is_sign).count();
    let goes_on = words.get(end + signs).is_some_and(|word| word.is_variable && !cites_at(words, end + signs + 1))
        && (signs > 0 && !matches!(words[end].token, Open(_)) || signs == 0 && !run.has_symbols && words[end].gap < 2);
    let has_prefix = start > 0 && words[start].gap == 0 && words[start - 1].token == End;
    run.clause.take_if(|_| has_prefix || goes_on && !is_spaced_dash(words, end));
    run
}

/// Spells the words from `start` on for the parser, for as long as they can go on a clause.
fn read_run(words: &[Word], start: usize, names: &Names) -> Option<Run> {
    let (mut run, mut pieces, mut depth, mut is_plausible) = (Run::default(), Vec::<String>::new(), 0, false);
    // On a sheet in DIMACS, numbers in braces or round `∨` are literals.
    let first = words[start..].iter().take(4).position(|word| !word.key.is_empty()).map_or(start, |at| start + at);
    let is_numeric = matches!(words[first].token, Number(_))
        && (words[start].text.ends_with('{') || words.get(first + 1).is_some_and(|next| next.token == Connective(Or)));
    for (at, word) in words.iter().enumerate().skip(start) {
        let before = pieces.last().map_or("", String::as_str);
        let wants_literal = ["", "{", "~", "|", ",", " "].contains(&before);
        let name = word.name().map(str::to_owned).or(is_numeric.then(|| format!("x{}", word.key)));
        let is_known = name.as_ref().is_some_and(|name| names.find(name).is_some());
        let is_letter = word.key.chars().filter(|letter| letter.is_alphabetic()).count() == 1;
        let is_empty = EMPTY_CLAUSE.contains(&&word.key[..]) && at == first && (start == 0 || word.key.len() > 2);
        let ends_line = words[at + 1..].iter().take(4).all(|later| matches!(later.token, Close(_)));
        let opens = start == 0 || follows_sign(words, start) && ends_line;
        // A word that is no variable is a slip in the clause, or else the start of the reason.
        let is_slip = match before {
            "|" => is_letter || words[at - 1].text != "|" || !cites_at(words, at + 1) && at + 1 < words.len(),
            "," => depth > 0 || is_letter && !word.is_numbered(),
            _ => before == "~" || opens && !word.is_numbered(),
        };
        // In `p, q, R 1,2` the capital names the rule.
        let is_capital = |word: &Word| word.text.starts_with(char::is_uppercase);
        let is_rule = before == "," && cites_at(words, at + 1) && is_capital(word) && !is_capital(&words[first]);
        let piece = match (&word.token, wants_literal) {
            _ if is_rule && !word.is_variable => break,
            (Style, true) => " ".to_owned(),
            (Connective(Not), true) => "~".to_owned(),
            (Open(_), true) if depth < 8 => "{".to_owned(),
            (Close(_), _) if depth > 0 => "}".to_owned(),
            (Comma, false) if before != "}" => ",".to_owned(),
            (token, false) if *token == Connective(Or) || ["v", "V"].contains(&word.text) => "|".to_owned(),
            (token, true) if matches!(token, Constant(false) | EmptySet) || is_empty && !is_known => "⊥".to_owned(),
            (token, true) if is_known || is_slip && word.name().is_some() => {
                let name = name.unwrap_or_default();
                is_plausible |= is_known || opens && (is_letter || names.objection_to(&name).is_some());
                format!("{}n{}", if matches!(token, Token::Negated(_)) { "~" } else { "" }, run.names.declare(&name))
            }
            _ => break,
        };
        depth = depth + usize::from(piece == "{") - usize::from(piece == "}");
        is_plausible |= piece == "⊥" || piece == "}" && before == "{";
        pieces.push(piece);
    }
    while pieces.pop_if(|last| ["{", "~", "|", ",", " "].contains(&&last[..])).is_some() {}
    let text = Some(pieces.join(" ")).filter(|_| is_plausible)?;
    let parsed = parse(Source { file: "", number: 0, line: &text }, &text, &mut Vocabulary::default());
    let is_word = start > 0 && words[start].text.starts_with(|first: char| first.is_alphabetic() || first == '(');
    let has_symbols = text.contains(['|', ',']) || text.contains(['{', '⊥']) && !is_word || text == "{ }";
    Some(Run {
        words: start..start + pieces.len(),
        clause: parsed.ok().and_then(|own| own.as_clause()),
        has_symbols,
        ..run
    })
}
