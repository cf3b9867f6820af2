//! Judges plans and clauses by the CSV rows themselves. It shares nothing with the encoder or the search, so that a
//! mistake there cannot pass for an answer.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::{Formula, Lit, display_clause};
use crate::repack::channels::{Assignment, Channel, Domains, Station};
use crate::repack::data::{Constraints, Dialect, Row};

/// Whether `row` forbids its subject `own` while one of its targets has `other`.
fn forbids(dialect: Dialect, row: &Row, own: Channel, other: Channel) -> bool {
    if dialect == Dialect::Unabridged {
        return (own, other) == (row.first, row.second);
    }
    // Both lie in a window that starts in the row's range and is as long as its distance, the target not lower.
    let window_holds_both = |start: Channel| start <= own && own <= other && other <= start + row.distance as Channel;
    (row.first..=row.second).any(window_holds_both)
}

/// Accepts an assignment that gives exactly the question's stations a channel of their own domain, and breaks no row.
pub fn check_assignment(constraints: &Constraints, question: &Domains, assignment: &Assignment) -> Result<(), String> {
    if let Some(stranger) = assignment.keys().find(|station| !question.contains_key(station)) {
        return Err(format!("station {stranger} is not part of the question"));
    }
    for (station, domain) in question {
        let &channel = assignment.get(station).ok_or_else(|| format!("station {station} has no channel"))?;
        if (domain & constraints.domains[station]) >> channel & 1 == 0 {
            return Err(format!("station {station} may not use channel {channel}"));
        }
    }
    let channels: FxHashMap<Station, Channel> =
        assignment.iter().map(|(&station, &channel)| (station, channel)).collect();
    for row in &constraints.rows {
        let Some(&own) =
            channels.get(&row.subject).filter(|&&own| own >= row.first && own <= row.first.max(row.second) + 2)
        else {
            continue;
        };
        for (target, &other) in row.targets.iter().filter_map(|target| Some((target, channels.get(target)?))) {
            if forbids(constraints.dialect, row, own, other) {
                let (subject, file, line) = (row.subject, &constraints.interference_file, row.line);
                return Err(format!("{subject} on channel {own} and {target} on channel {other} break {file}:{line}"));
            }
        }
    }
    Ok(())
}

/// Accepts clauses that list a station's whole domain, and those that name two choices which exclude each other.
pub fn check_clauses(
    constraints: &Constraints,
    asked: &Domains,
    formula: &Formula,
    meanings: &[(Station, Channel)],
) -> Result<(), String> {
    let named: FxHashSet<Station> = meanings.iter().map(|&(station, _)| station).collect();
    if let Some(stranger) = meanings.iter().map(|(station, _)| station).find(|station| !asked.contains_key(station)) {
        return Err(format!("station {stranger} is not part of the question"));
    }
    let bans = Bans::among(constraints, |station| named.contains(&station));
    let meaning = |literal: &Lit| meanings.get(literal.variable() as usize - 1).copied();
    let follows = |clause: &[Lit]| match clause {
        [] => Some(asked.values().any(|&domain| domain == 0)),
        [first, second] if first.is_negative() && second.is_negative() => {
            Some(bans.exclude(meaning(first)?, meaning(second)?))
        }
        [first, ..] => {
            let (station, _) = meaning(first)?;
            let own = clause
                .iter()
                .filter(|literal| !literal.is_negative())
                .filter_map(meaning)
                .filter(|choice| choice.0 == station);
            Some(own.fold(asked[&station], |left, (_, channel)| left & !(1 << channel)) == 0)
        }
    };
    match (1..).zip(formula.clauses()).find(|(_, clause)| follows(clause) != Some(true)) {
        Some((number, clause)) => {
            Err(format!("clause {number}, {}, does not follow from the CSV files", display_clause(clause)))
        }
        None => Ok(()),
    }
}

/// Of the clauses that pass [`check_clauses`], only a station's own asks for a channel. So a refutation from `core`
/// shows that the stations of `blocking` do not fit by themselves, if it has no other station's.
pub fn check_blocking<'a>(
    blocking: &Domains,
    core: impl IntoIterator<Item = &'a [Lit]>,
    meanings: &[(Station, Channel)],
) -> Result<(), String> {
    let is_theirs = |clause: &[Lit]| match clause {
        [] => blocking.values().any(|&domain| domain == 0),
        [first, second] if first.is_negative() && second.is_negative() => true,
        [first, ..] => meanings.get(first.variable() as usize - 1).is_some_and(|own| blocking.contains_key(&own.0)),
    };
    match core.into_iter().find(|clause| !is_theirs(clause)) {
        Some(clause) => Err(format!("the proof needs {}, which is of no blocking station", display_clause(clause))),
        None => Ok(()),
    }
}

/// Looks up whether two choices exclude each other.
struct Bans<'a> {
    dialect: Dialect,
    rows: FxHashMap<(Station, Station), Vec<&'a Row>>,
}

impl<'a> Bans<'a> {
    fn among(constraints: &'a Constraints, is_wanted: impl Fn(Station) -> bool) -> Bans<'a> {
        let mut rows = FxHashMap::<_, Vec<_>>::default();
        for row in constraints.rows.iter().filter(|row| is_wanted(row.subject)) {
            for &target in row.targets.iter().filter(|&&target| is_wanted(target)) {
                rows.entry((row.subject, target)).or_default().push(row);
            }
        }
        Bans { dialect: constraints.dialect, rows }
    }

    fn exclude(&self, first: (Station, Channel), second: (Station, Channel)) -> bool {
        [(first, second), (second, first)].into_iter().any(|((subject, own), (target, other))| {
            self.rows.get(&(subject, target)).into_iter().flatten().any(|row| forbids(self.dialect, row, own, other))
        })
    }
}

#[cfg(test)]
#[test]
fn a_blocking_set_has_every_station_that_the_proof_needs() {
    let [first, second] = [1, 2].map(|variable| Lit::new(variable, false));
    let (core, meanings) = ([&[first][..], &[second], &[!first, !second]], [(7, 3), (8, 3)]);
    assert!(check_blocking(&[(7, 8), (8, 8)].into(), core, &meanings).is_ok());
    assert!(check_blocking(&[(7, 8)].into(), core, &meanings).is_err());
    assert!(check_blocking(&[(7, 8)].into(), [&[][..]], &meanings).is_err());
}
