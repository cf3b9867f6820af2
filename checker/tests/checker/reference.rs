//! A DRAT and DSR checker as the definitions read, with no data structure but a list of clauses.

use std::collections::BTreeSet;

use certsat_checker::UnitDeletion;

pub type Clause = Vec<i32>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    Add(Clause),
    Witnessed(Clause, Substitution),
    Delete(Clause),
}

/// Literals, each with its image, which is [`TRUE`] or a literal.
pub type Substitution = Vec<(i32, i32)>;
pub const TRUE: i32 = i32::MAX;

/// None if the witness satisfies the clause.
pub fn image(clause: &[i32], witness: &Substitution) -> Option<Clause> {
    let image = |&literal: &i32| match witness.iter().find(|(from, _)| from.abs() == literal.abs()) {
        Some(&(from, to)) => to * (from / literal),
        None => literal,
    };
    let images: Clause = clause.iter().map(image).filter(|&literal| literal != -TRUE).collect();
    (!images.contains(&TRUE)).then_some(images)
}

pub fn is_sr(clauses: &[Clause], lemma: &[i32], witness: &Substitution) -> bool {
    let follows =
        |clause: &[i32]| image(clause, witness).is_none_or(|image| is_rup(clauses, &[lemma, &image].concat()));
    follows(lemma) && clauses.iter().all(|clause| image(clause, witness).as_ref() == Some(clause) || follows(clause))
        || is_rup(clauses, lemma)
}

/// The clauses, and a unit for each literal that they imply.
pub fn with_units(clauses: &[Clause]) -> Vec<Clause> {
    let units = propagate(clauses, BTreeSet::new()).unwrap_or_default().into_iter().map(|unit| vec![unit]);
    clauses.iter().cloned().chain(units).collect()
}

/// The true literals after unit propagation; none if it ends in a conflict.
pub fn propagate(clauses: &[Clause], mut values: BTreeSet<i32>) -> Option<BTreeSet<i32>> {
    if values.iter().any(|literal| values.contains(&-literal)) {
        return None;
    }
    loop {
        let before = values.len();
        for clause in clauses {
            let open: BTreeSet<i32> = clause.iter().copied().filter(|literal| !values.contains(&-literal)).collect();
            match open.len() {
                0 => return None,
                1 => values.extend(open),
                _ => {}
            }
        }
        if values.len() == before {
            return Some(values);
        }
    }
}

pub fn is_rup(clauses: &[Clause], lemma: &[i32]) -> bool {
    propagate(clauses, lemma.iter().map(|literal| -literal).collect()).is_none()
}

fn is_rat(clauses: &[Clause], lemma: &[i32], pivot: i32) -> bool {
    let is_tautology = |clause: &Clause| clause.iter().any(|literal| clause.contains(&-literal));
    let mut candidates = clauses.iter().filter(|clause| clause.contains(&-pivot) && !is_tautology(clause));
    candidates.all(|clause| {
        is_rup(
            clauses,
            &lemma.iter().chain(clause.iter().filter(|&&literal| literal != -pivot)).copied().collect::<Clause>(),
        )
    })
}

pub fn follows(clauses: &[Clause], lemma: &[i32]) -> bool {
    is_rup(clauses, lemma) || lemma.iter().any(|&pivot| is_rat(clauses, lemma, pivot))
}

pub struct Judgement {
    /// By the lemmas that follow; the others are left out.
    pub refuted: bool,
    /// Whether all lemmas up to the conflict follow.
    pub flawless: bool,
}

pub fn judge(formula: &[Clause], proof: &[Line], reading: UnitDeletion) -> Judgement {
    // A lemma that is left out can still be what a later deletion means.
    let mut listed: Vec<(Clause, bool)> = formula.iter().map(|clause| (clause.clone(), true)).collect();
    let (mut kept_units, mut flawless, mut lines) = (BTreeSet::new(), true, proof.iter());
    loop {
        let live = listed.iter().filter(|(_, is_valid)| *is_valid).map(|(clause, _)| clause.clone());
        let clauses: Vec<Clause> = live.chain(kept_units.iter().map(|&unit| vec![unit])).collect();
        let Some(implied) = propagate(&clauses, BTreeSet::new()) else { return Judgement { refuted: true, flawless } };
        if reading == UnitDeletion::Operational {
            kept_units = implied;
        }
        match lines.next() {
            None => return Judgement { refuted: false, flawless },
            Some(Line::Add(lemma)) => {
                listed.push((lemma.clone(), follows(&clauses, lemma)));
                flawless &= listed[listed.len() - 1].1;
            }
            Some(Line::Witnessed(lemma, witness)) => {
                listed.push((lemma.clone(), is_sr(&with_units(&clauses), lemma, witness)));
                flawless &= listed[listed.len() - 1].1;
            }
            Some(Line::Delete(clause)) => {
                let is_same = |(other, _): &(Clause, bool)| BTreeSet::from_iter(other) == BTreeSet::from_iter(clause);
                listed.iter().rposition(is_same).map(|index| listed.remove(index));
            }
        }
    }
}

pub fn is_satisfiable(clauses: &[Clause]) -> bool {
    let Some(values) = propagate(clauses, BTreeSet::new()) else { return false };
    let open = clauses.iter().flatten().find(|&literal| !values.contains(literal) && !values.contains(&-literal));
    open.is_none_or(|&literal| {
        [literal, -literal].into_iter().any(|unit| is_satisfiable(&[clauses, &[vec![unit]]].concat()))
    })
}
