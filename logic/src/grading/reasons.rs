//! The end of a step, which says why it holds: `premise`, `∈ φ`, `from 3, 4 on b`, `Res(3,4)`, `resolvent of c1 and c2`.

use super::words::{Word, number_in};
use crate::Connective;
use crate::syntax::tokens::Token;

const GIVEN: &str = "premise premiss prem pr given input axiom ax assumption assumed ass hypothesis hyp kb initial original \
                     goal conclusion query negated negation formula cnf fact in";
const FILLERS: &str = "from by of and with the a using via res r rr resolution resolvent resolve resolving resolved rule \
                       line lines step steps clause clauses set is";
const BEFORE_PIVOT: &str = "on over upon pivot wrt eliminating";

#[derive(Clone)]
pub(super) enum Reason {
    Premise,
    /// The parents' labels, and the position of the word that names the pivot.
    Resolvent([String; 2], Option<usize>),
}

/// Brackets and the like, which a reason may hold anywhere.
fn is_punctuation(word: &Word) -> bool {
    use Token::*;
    matches!(word.token, Some(Open(_) | Close(_) | Comma | Colon | Stop | Break | Style))
        || ["&", "+", ";", "/", "-", "–", "—", "|", "<-", "←"].contains(&word.text)
}

/// None unless all of `words` are one reason. `is_label` knows the labels without a number.
pub(super) fn read_reason(words: &[Word], is_label: &dyn Fn(&str) -> bool) -> Option<Reason> {
    let telling = Vec::from_iter(words.iter().enumerate().filter(|(_, word)| !is_punctuation(word)));
    read_parents(&telling, is_label).or_else(|| is_premise(&telling).then_some(Reason::Premise))
}

/// One word may follow that is none of ours, as in `premise 2` and `from F`.
fn is_premise(words: &[(usize, &Word)]) -> bool {
    let says_so = |word: &Word| word.is_among(GIVEN) || word.token == Some(Token::In);
    let Some(((_, last), before)) = words.split_last() else { return false };
    let is_source = before.last().is_some_and(|(_, word)| word.is_among("from"))
        && last.key().is_some_and(|key| number_in(&key).is_none() && !last.is_among(FILLERS));
    before.iter().all(|(_, word)| says_so(word) || word.is_among(FILLERS))
        && (says_so(last) || is_source || last.key().is_some() && before.iter().any(|(_, word)| says_so(word)))
}

fn read_parents(words: &[(usize, &Word)], is_label: &dyn Fn(&str) -> bool) -> Option<Reason> {
    let (mut parents, mut pivot, mut awaits_pivot) = (Vec::new(), None, false);
    for (index, &(position, word)) in words.iter().enumerate() {
        let (is_last, is_name) =
            (index + 1 == words.len(), matches!(word.token, Some(Token::Name(_) | Token::Negated(_))));
        if word.token == Some(Token::Connective(Connective::Not)) && (awaits_pivot || parents.len() == 2) {
            continue;
        }
        let key = word.key()?;
        if word.is_among(BEFORE_PIVOT) && !is_last && pivot.is_none() {
            awaits_pivot = true;
        } else if is_name
            && pivot.is_none()
            && (awaits_pivot || parents.len() == 2 && is_last && !word.is_among(FILLERS_AT_THE_END))
        {
            (pivot, awaits_pivot) = (Some(position), false);
        } else if parents.len() < 2 && (is_label(&key) || number_in(&key).is_some()) {
            parents.push(key);
        } else if !word.is_among(FILLERS) {
            return None;
        }
    }
    Some(Reason::Resolvent(parents.try_into().ok()?, pivot))
}

/// Any other last word is the pivot, as in `Res(1, 2, r)`.
const FILLERS_AT_THE_END: &str = "res resolution resolvent resolve resolved rule";
