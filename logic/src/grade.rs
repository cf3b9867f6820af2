//! Marking a hand-written resolution proof. A step is `3. a | ~b  premise` or `5. a | c  from 3, 4 on b`.

use std::collections::BTreeMap;

use certsat_proof_format::{Lit, StepBatch};

use crate::methods::Derivation;
use crate::syntax::{Source, lines, marked_literal, marked_variable, parse};
use crate::{Clausal, Clause, Connective, Error, Expr, Kind, Notation, Vocabulary, marked_literals};

/// How a proof fares.
pub enum Grade {
    /// Every step is right, and one is the empty clause.
    Refutation {
        /// How many steps are resolutions.
        resolutions: usize,
        /// The proof as LRAT, for the kernel.
        proof: StepBatch,
    },
    /// Every step is right, but none is the empty clause.
    Unfinished,
    /// A step is wrong.
    Wrong(Mistake),
}

/// The first wrong step.
#[non_exhaustive]
pub struct Mistake {
    /// Its line in the file.
    pub line: usize,
    /// Its number.
    pub step: u64,
    /// The sort of mistake, as a few words with hyphens, such as `two-pivots`.
    pub kind: &'static str,
    /// What is wrong.
    pub message: String,
}

enum Claim {
    Premise,
    Resolvent { parents: [u64; 2], pivot: Option<u32> },
}

/// A sort of mistake, and marked text.
type Complaint = (&'static str, String);

/// Marks the proof in `text`. `file` is for messages.
pub fn grade(clausal: &Clausal, file: &str, text: &str) -> Result<Grade, Error> {
    let premises: Vec<Clause> = clausal.formula.clauses().map(Clause::new).collect();
    let (mut vocabulary, mut derivation, mut known) =
        (clausal.vocabulary.clone(), Derivation::default(), BTreeMap::new());
    for (number, line) in lines(file, text, &['#'])? {
        let Some((step, clause, claim)) = read_step(Source { file, number, line }, &mut vocabulary)? else { continue };
        let checked = match claim {
            _ if known.contains_key(&step) => Err(("number-reused", "an earlier step has this number".to_owned())),
            Claim::Premise => find_premise(&premises, &clause).map(|position| derivation.premise(position, clause)),
            Claim::Resolvent { parents, pivot } => check_resolvent(&mut derivation, &known, &clause, parents, pivot),
        };
        match checked {
            Ok(index) => _ = known.insert(step, index),
            Err((kind, marked)) => {
                return Ok(Grade::Wrong(Mistake {
                    line: number,
                    step,
                    kind,
                    message: vocabulary.render(&marked, Notation::Plain),
                }));
            }
        }
    }
    Ok(match derivation.refutation(premises.len()) {
        Some(proof) => Grade::Refutation { resolutions: derivation.resolutions(), proof },
        None => Grade::Unfinished,
    })
}

fn find_premise(premises: &[Clause], clause: &Clause) -> Result<usize, Complaint> {
    premises.iter().position(|premise| premise == clause).ok_or_else(|| {
        let shared = |premise: &&Clause| premise.iter().filter(|literal| clause.contains(literal)).count();
        let closest = premises
            .iter()
            .filter(|premise| shared(premise) > 0)
            .min_by_key(|premise| premise.len() + clause.len() - 2 * shared(premise));
        let hint = closest.map(|premise| format!("; the closest is {}", premise.marked())).unwrap_or_default();
        ("no-such-premise", format!("no such premise: {} is not a clause of the formula{hint}", clause.marked()))
    })
}

fn check_resolvent(
    derivation: &mut Derivation,
    known: &BTreeMap<u64, usize>,
    clause: &Clause,
    parents: [u64; 2],
    pivot: Option<u32>,
) -> Result<usize, Complaint> {
    let find = |number: u64| {
        known
            .get(&number)
            .copied()
            .ok_or(("no-such-step", format!("no such step: there is no step {number} before this one")))
    };
    let (indices, [first, second]) = ([find(parents[0])?, find(parents[1])?], parents);
    let (left, right) = (derivation.clause(indices[0]), derivation.clause(indices[1]));
    let clashes = left.clashes(right);
    // Without a stated pivot, the one that the student has removed is meant.
    let meant = |literal: &&Lit| pivot.map_or(!clause.contains(literal), |pivot| pivot == literal.variable());
    let chosen = match (clashes.iter().find(meant), clashes.first(), pivot) {
        (_, None, _) => {
            return Err((
                "no-pivot",
                format!(
                    "steps {first} and {second} do not resolve: no variable is positive in one and negative in the other"
                ),
            ));
        }
        (None, Some(clash), Some(pivot)) => {
            let [stated, real] = [pivot, clash.variable()].map(marked_variable);
            return Err((
                "wrong-pivot",
                format!("wrong pivot: steps {first} and {second} clash on {real}, not on {stated}"),
            ));
        }
        (Some(&chosen), ..) | (None, Some(&chosen), None) => chosen,
    };
    let (resolvent, on) = (left.resolve(right, chosen), marked_variable(chosen.variable()));
    let right_answer = format!("the resolvent of {first} and {second} on {on} is {}", resolvent.marked());
    let missing: Vec<Lit> = resolvent.iter().copied().filter(|literal| !clause.contains(literal)).collect();
    let extra: Vec<Lit> = clause.iter().copied().filter(|literal| !resolvent.contains(literal)).collect();
    if let Some(also) = missing.iter().find(|&&literal| missing.contains(&!literal)) {
        let also = marked_variable(also.variable());
        Err((
            "two-pivots",
            format!(
                "two pivots at once: {on} and {also} are both gone, but a step removes only one; {right_answer}, a tautology"
            ),
        ))
    } else if let Some(&flipped) = extra.iter().find(|&&literal| missing.contains(&!literal)) {
        Err((
            "wrong-sign",
            format!("wrong sign: {} should be {}; {right_answer}", marked_literal(flipped), marked_literal(!flipped)),
        ))
    } else if !missing.is_empty() {
        Err((
            "dropped-literal",
            format!("dropped literal: {} is missing; {right_answer}", marked_literals(&missing, " and ")),
        ))
    } else if extra.iter().any(|literal| literal.variable() == chosen.variable()) {
        Err(("pivot-kept", format!("the pivot {on} is still there; {right_answer}")))
    } else if !extra.is_empty() {
        Err((
            "extra-literal",
            format!("extra literal: {} is in neither parent; {right_answer}", marked_literals(&extra, " and ")),
        ))
    } else {
        Ok(derivation.resolve(indices[0], indices[1], chosen))
    }
}

/// The part of `text` before any `#` that is not in quotes.
fn before_comment(text: &str) -> &str {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let is_comment = |character: char| {
        is_quoted ^= !is_escaped && matches!(character, '"' | '“' | '”');
        is_escaped = !is_escaped && character == '\\';
        character == '#' && !is_quoted
    };
    text[..text.find(is_comment).unwrap_or(text.len())]
        .trim_matches(|character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{1a}'))
}

fn leading_number(text: &str) -> Option<(u64, &str)> {
    let rest = text.trim_start_matches(|character: char| character.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest.trim_start()))
}

/// None for a line without a step, such as the status line that `explain` ends in.
fn read_step(source: Source<'_>, vocabulary: &mut Vocabulary) -> Result<Option<(u64, Clause, Claim)>, Error> {
    let text = before_comment(source.line);
    if text.is_empty() || text.starts_with("s ") {
        return Ok(None);
    }
    let (step, rest) = leading_number(text)
        .ok_or_else(|| source.fault(text, "a step starts with its number, as in `3. a | ~b  premise`"))?;
    let rest = rest.trim_start_matches(['.', ':', ')']).trim_end_matches([']', ')', '.']);
    // Lower case keeps every ASCII letter in its place.
    let lower = rest.to_ascii_lowercase();
    let premise = ["premise", "given", "input"]
        .into_iter()
        .find_map(|word| lower.strip_suffix(word))
        .map(|before| Ok((before.len(), Claim::Premise)));
    let mut resolvents =
        lower.rmatch_indices("from").filter_map(|(start, _)| Some((start, read_parents(&rest[start + 4..])?)));
    let (end, claim) = match (resolvents.next(), premise) {
        (Some((start, (parents, pivot))), _) => {
            let pivot = pivot.map(|text| read_clause(source, text, vocabulary)).transpose()?;
            (start, Claim::Resolvent { parents, pivot: pivot.and_then(|pivot| Some(pivot.first()?.variable())) })
        }
        (None, Some(premise)) => premise?,
        (None, None) => {
            return Err(
                source.fault(&rest[rest.len()..], "a step ends in its reason: `premise`, or as in `from 3, 4 on b`")
            );
        }
    };
    let written = rest[..end].trim_end();
    let written = written.strip_suffix(['[', '(']).unwrap_or(written).trim();
    Ok(Some((step, read_clause(source, written, vocabulary)?, claim)))
}

/// `3, 4` or `3 and 4`, and then perhaps `on` and a name.
fn read_parents(text: &str) -> Option<([u64; 2], Option<&str>)> {
    let (first, rest) = leading_number(text.trim_start())?;
    let (second, rest) =
        leading_number(rest.trim_start_matches([',', '&', ' ']).trim_start_matches("and").trim_start())?;
    let pivot = rest.get(..2).filter(|word| word.eq_ignore_ascii_case("on")).map(|_| rest[2..].trim());
    (rest.is_empty() || pivot.is_some()).then_some(([first, second], pivot))
}

/// A disjunction of literals, or a set of them in braces.
fn read_clause(source: Source<'_>, text: &str, vocabulary: &mut Vocabulary) -> Result<Clause, Error> {
    fn collect(formula: &Expr, literals: &mut Vec<Lit>) -> bool {
        match (formula.as_literal(), formula.kind()) {
            (Some(literal), _) => literals.push(literal),
            (_, Kind::Apply(Connective::Or, operands)) => {
                return operands.iter().all(|operand| collect(operand, literals));
            }
            (_, kind) => return *kind == Kind::Constant(false),
        }
        true
    }
    if matches!(text, "()" | "[]" | "{}" | "∅") {
        return Ok(Clause::default());
    }
    let members = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
        .map_or_else(|| vec![text], |set| set.split(',').collect());
    let mut literals = Vec::new();
    for member in members {
        if !parse(source, member, vocabulary)?.is_some_and(|formula| collect(&formula, &mut literals)) {
            return Err(source.fault(member, "expected a clause: literals joined by `|`, or `false` for the empty one"));
        }
    }
    Ok(Clause::new(&literals))
}
