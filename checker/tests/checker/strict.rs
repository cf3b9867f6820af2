//! The strict mode of the naive checker: it accepts an LRAT proof only if cake_lpr, lrat-trim and drat-trim all would.
//! It needs nothing but `certsat_proof_format`, so that the tests of other crates can include it by its path.
//!
//! - Ids rise and stay below 2^31. Every hint and every deleted clause is live, also after the conflict.
//! - cake_lpr takes a second copy of the first literal for a witness, and a repeated open literal for two.
//! - lrat-trim knows only blocked clauses, and counts every clause that it has seen, deleted or not. Without hints, the
//!   negated pivot must never have occurred. With hints, which must all be candidates, its pivot is the last literal of
//!   the lemma that has never occurred. By default it sees only the lemmas that the empty clause rests on, and under
//!   `-S` all of them, so both views are tried.
//! - drat-trim keeps deleted units, which cannot harm such steps, and finds a deleted clause by its literals.
#![allow(dead_code)]

use std::collections::{HashMap, HashSet};

use certsat_proof_format::{
    ClauseId, Formula, Hint, Input, Lit, LratReader, LratStep, Step, StepBatch, detect_encoding,
};

/// Accepts a refutation that all three checkers accept.
pub fn check<'a>(formula: &Formula, steps: impl IntoIterator<Item = Step<'a>>) -> Result<(), String> {
    if check_derivation(formula, steps)? { Ok(()) } else { Err("no empty clause is live at the end".to_owned()) }
}

/// The same for the bytes of an LRAT file, text or binary.
pub fn check_file(formula: &Formula, proof: &[u8]) -> Result<(), String> {
    let mut input = Input::from_bytes("proof", proof.to_vec()).map_err(|error| error.to_string())?;
    let encoding = detect_encoding(&mut input).map_err(|error| error.to_string())?;
    let (mut reader, mut batch) = (LratReader::new(input, encoding), StepBatch::default());
    while let Some((step, _)) = reader.next_step().map_err(|error| error.to_string())? {
        match step {
            LratStep::Add { id, literals, hints } => batch.add(id, literals.iter().copied(), hints.iter().copied()),
            LratStep::Delete(ids) => ids.iter().for_each(|&id| batch.delete(id, [])),
        }
    }
    check(formula, batch.steps())
}

/// Checks steps that need not refute anything, and says whether they do.
pub fn check_derivation<'a>(formula: &Formula, steps: impl IntoIterator<Item = Step<'a>>) -> Result<bool, String> {
    let mut live: HashMap<ClauseId, &[Lit]> = (1..).map(ClauseId).zip(formula.clauses()).collect();
    let (mut latest, mut lemmas) = (ClauseId(formula.clause_count() as u64), Vec::new());
    for step in steps {
        match step {
            Step::Add { id, literals, hints } => {
                let rule = match std::mem::replace(&mut latest, id) < id && id.0 < 1 << 31 {
                    true => rule_of(literals, hints, &live),
                    false => Err("its id does not rise, or is too large".to_owned()),
                };
                let lemma = Lemma { id, literals, hints, is_blocked: rule == Ok(Rule::Blocked) };
                rule.map_err(|why| lemma.refused(&why))?;
                live.insert(id, literals);
                lemmas.push(lemma);
            }
            Step::Delete { id, literals } => {
                let clause = live.remove(&id).ok_or(format!("clause {id} is deleted, but is not live"))?;
                if !literals.is_empty() && HashSet::<&Lit>::from_iter(clause) != HashSet::from_iter(literals) {
                    return Err(format!("clause {id} is {clause:?}, but is deleted as {literals:?}"));
                }
            }
        }
    }
    check_pivots(formula, lemmas.iter())?;
    let mut used: HashSet<ClauseId> =
        lemmas.iter().find(|lemma| lemma.literals.is_empty()).map(|lemma| lemma.id).into_iter().collect();
    for lemma in lemmas.iter().rev() {
        if used.contains(&lemma.id) {
            used.extend(lemma.hints.iter().map(|hint| hint.clause()));
        }
    }
    check_pivots(formula, lemmas.iter().filter(|lemma| used.contains(&lemma.id)))
        .map_err(|why| format!("{why}, among the lemmas that are used"))?;
    Ok(live.values().any(|clause| clause.is_empty()))
}

struct Lemma<'a> {
    id: ClauseId,
    literals: &'a [Lit],
    hints: &'a [Hint],
    is_blocked: bool,
}

impl Lemma<'_> {
    fn refused(&self, why: &str) -> String {
        format!("lemma {}, {:?} with the hints {:?}: {why}", self.id, self.literals, self.hints)
    }
}

#[derive(PartialEq)]
enum Rule {
    Rup,
    Blocked,
}

fn rule_of(lemma: &[Lit], hints: &[Hint], live: &HashMap<ClauseId, &[Lit]>) -> Result<Rule, String> {
    let look_up = |hint: &Hint| live.get(&hint.clause()).copied().ok_or(format!("hint {hint:?} is not live"));
    let clauses: Vec<&[Lit]> = hints.iter().map(look_up).collect::<Result<_, _>>()?;
    if lemma.split_first().is_some_and(|(first, rest)| rest.contains(first)) {
        return Err("its first literal recurs".to_owned());
    }
    if let [pivot, rest @ ..] = lemma
        && hints.iter().all(|hint| hint.is_candidate())
    {
        let is_blocked = |clause: &[Lit]| rest.iter().any(|&other| other != !*pivot && clause.contains(&!other));
        return match clauses.iter().position(|clause| !clause.contains(&!*pivot) || !is_blocked(clause)) {
            Some(index) => Err(format!("it is not blocked on {:?}", hints[index])),
            None => Ok(Rule::Blocked),
        };
    }
    let mut falsified: HashSet<Lit> = lemma.iter().copied().collect();
    for (hint, clause) in hints.iter().zip(clauses) {
        let mut open = clause.iter().filter(|literal| !falsified.contains(literal));
        match (open.next(), open.next()) {
            _ if hint.is_candidate() => return Err("a RAT step may have no hints but its candidates".to_owned()),
            (None, _) => return Ok(Rule::Rup),
            (Some(&unit), None) => falsified.insert(!unit),
            _ => return Err(format!("hint {hint:?}, {clause:?}, has two open literals or one twice")),
        };
    }
    Err("its hints end without a conflict".to_owned())
}

fn check_pivots<'a>(formula: &Formula, lemmas: impl Iterator<Item = &'a Lemma<'a>>) -> Result<(), String> {
    let mut seen: HashMap<Lit, usize> = HashMap::new();
    formula.clauses().flatten().for_each(|&literal| *seen.entry(literal).or_default() += 1);
    for lemma in lemmas {
        if lemma.is_blocked {
            let (pivot, candidates) = (lemma.literals[0], HashSet::<&Hint>::from_iter(lemma.hints).len());
            if seen.get(&!pivot).copied().unwrap_or(0) != candidates {
                return Err(lemma.refused("its candidates are not all the clauses that ever held the negated pivot"));
            }
            if candidates > 0 && lemma.literals.iter().rfind(|literal| !seen.contains_key(literal)) != Some(&pivot) {
                return Err(lemma.refused("its pivot is not the last of its literals that has never occurred"));
            }
        }
        lemma.literals.iter().for_each(|&literal| *seen.entry(literal).or_default() += 1);
    }
    Ok(())
}
