//! Checks plans and clauses against the CSV rows themselves. It shares nothing with the encoder or the search, so that a
//! mistake there cannot pass for an answer.

use std::sync::Arc;

use certsat_proof_format::{Formula, Lit, display_clause};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::channels::{Assignment, Channel, Channels, Domains, Station};
use crate::data::{Constraints, Dialect, Row};

/// Whether `row` forbids its subject `channel` while one of its targets has `other`.
fn forbids(dialect: Dialect, row: &Row, channel: Channel, other: Channel) -> bool {
    if dialect == Dialect::Unabridged {
        return (channel, other) == (row.first, row.second);
    }
    // Both lie in a window that starts in the row's range and is as long as its distance, the target not lower.
    let window_holds_both =
        |start: Channel| start <= channel && channel <= other && other <= start + row.distance as Channel;
    (row.first..=row.second).any(window_holds_both)
}

/// Accepts a channel that is in `domain`, and in the station's row of the domain file.
pub fn check_channel(
    constraints: &Constraints,
    station: Station,
    domain: Channels,
    channel: Channel,
) -> Result<(), String> {
    if (domain & constraints.domains[&station]) >> channel & 1 == 0 {
        return Err(format!("station {station} may not use channel {channel}"));
    }
    Ok(())
}

/// Accepts the subject of `row` on `channel` beside one of its targets on `other`.
pub fn check_pair(
    constraints: &Constraints,
    row: &Row,
    channel: Channel,
    (target, other): (Station, Channel),
) -> Result<(), String> {
    if forbids(constraints.dialect, row, channel, other) {
        let subject = row.subject;
        let file = &constraints.interference_file;
        let line = row.line;
        return Err(format!("{subject} on channel {channel} and {target} on channel {other} break {file}:{line}"));
    }
    Ok(())
}

/// Accepts an assignment that gives exactly the question's stations a channel of their domains, and breaks no row.
pub fn check_assignment(constraints: &Constraints, question: &Domains, assignment: &Assignment) -> Result<(), String> {
    faults_of(constraints, question, assignment).into_iter().next().map_or(Ok(()), Err)
}

/// Lists all that keeps [`check_assignment`] from accepting.
pub fn faults_of(constraints: &Constraints, question: &Domains, assignment: &Assignment) -> Vec<String> {
    let strangers = assignment.keys().filter(|station| !question.contains_key(station));
    let mut faults =
        Vec::from_iter(strangers.map(|stranger| format!("station {stranger} is not part of the question")));
    for (station, domain) in question {
        faults.extend(match assignment.get(station) {
            Some(&channel) => check_channel(constraints, *station, *domain, channel).err(),
            None => Some(format!("station {station} has no channel")),
        });
    }
    let channels: FxHashMap<Station, Channel> =
        assignment.iter().map(|(&station, &channel)| (station, channel)).collect();
    for (_, row) in assignment.keys().flat_map(|&station| constraints.rows_of(station)) {
        let is_in_reach = |channel: &&Channel| (row.first..=row.first.max(row.second) + 2).contains(*channel);
        let Some(&channel) = channels.get(&row.subject).filter(is_in_reach) else { continue };
        for (target, &other) in row.targets.iter().filter_map(|target| Some((target, channels.get(target)?))) {
            faults.extend(check_pair(constraints, row, channel, (*target, other)).err());
        }
    }
    faults
}

/// Accepts a formula of which each clause passes [`ClauseChecker::check`].
pub fn check_clauses(
    constraints: &Arc<Constraints>,
    asked: &Domains,
    formula: &Formula,
    meanings: &[(Station, Channel)],
) -> Result<(), String> {
    let named: FxHashSet<Station> = meanings.iter().map(|&(station, _)| station).collect();
    let clause_checker = ClauseChecker::among(constraints, &named);
    let mut numbered = (1..).zip(formula.clauses());
    numbered.try_for_each(|(number, clause)| clause_checker.check(asked, number, clause, meanings).map(drop))
}

/// Of the clauses that pass [`check_clauses`], only a station's domain clause asks for a channel. So a refutation from
/// `core` shows that the stations of `blocking` do not fit by themselves, if it has no other station's.
pub fn check_blocking<'a>(
    blocking: &Domains,
    core: impl IntoIterator<Item = &'a [Lit]>,
    meanings: &[(Station, Channel)],
) -> Result<(), String> {
    let is_theirs = |clause: &[Lit]| match clause {
        [] => blocking.values().any(|&domain| domain == 0),
        [first, second] if first.is_negative() && second.is_negative() => true,
        [first, ..] => {
            meanings.get(first.variable() as usize - 1).is_some_and(|choice| blocking.contains_key(&choice.0))
        }
    };
    match core.into_iter().find(|clause| !is_theirs(clause)) {
        Some(clause) => Err(format!("the proof needs {}, which is of no blocking station", display_clause(clause))),
        None => Ok(()),
    }
}

pub struct ClauseChecker {
    constraints: Arc<Constraints>,
    /// The positions of the rows for each pair of a subject and a target.
    rows: FxHashMap<(Station, Station), Vec<u32>>,
}

impl ClauseChecker {
    pub fn among(constraints: &Arc<Constraints>, stations: &FxHashSet<Station>) -> ClauseChecker {
        let mut rows = FxHashMap::<_, Vec<_>>::default();
        for (position, row) in stations.iter().flat_map(|&station| constraints.rows_of(station)) {
            for &target in row.targets.iter().filter(|target| stations.contains(target)) {
                rows.entry((row.subject, target)).or_default().push(position);
            }
        }
        ClauseChecker { constraints: Arc::clone(constraints), rows }
    }

    /// Accepts a clause that names two choices which exclude each other, or one that lists the whole domain of a
    /// station that is `asked` about. It returns that station.
    pub fn check(
        &self,
        asked: &Domains,
        number: usize,
        clause: &[Lit],
        meanings: &[(Station, Channel)],
    ) -> Result<Option<Station>, String> {
        let meaning = |literal: &Lit| meanings.get(literal.variable() as usize - 1).copied();
        let subject = match clause {
            [] => asked.iter().find(|(_, domain)| **domain == 0).map(|(&station, _)| Some(station)),
            [first, second] if first.is_negative() && second.is_negative() => {
                meaning(first).zip(meaning(second)).filter(|&(first, second)| self.exclude(first, second)).map(|_| None)
            }
            [first, ..] => match meaning(first) {
                Some((station, _)) => {
                    let &domain =
                        asked.get(&station).ok_or(format!("station {station} is not part of the question"))?;
                    let positive = clause.iter().filter(|literal| !literal.is_negative());
                    let choices = positive.filter_map(meaning).filter(|choice| choice.0 == station);
                    (choices.fold(domain, |left, (_, channel)| left & !(1 << channel)) == 0).then_some(Some(station))
                }
                None => None,
            },
        };
        subject
            .ok_or_else(|| format!("clause {number}, {}, does not follow from the CSV files", display_clause(clause)))
    }

    /// A plan gives a station only one channel.
    fn exclude(&self, first: (Station, Channel), second: (Station, Channel)) -> bool {
        let Constraints { dialect, rows, .. } = &*self.constraints;
        let is_banned = |((subject, channel), (target, other))| {
            let mut positions = self.rows.get(&(subject, target)).into_iter().flatten();
            positions.any(|&position| forbids(*dialect, &rows[position as usize], channel, other))
        };
        if first.0 == second.0 { first.1 != second.1 } else { is_banned((first, second)) || is_banned((second, first)) }
    }
}

#[cfg(test)]
#[test]
fn a_blocking_set_has_every_station_that_the_proof_needs() {
    let [first, second] = [1, 2].map(|variable| Lit::new(variable, false));
    let core = [&[first][..], &[second], &[!first, !second]];
    let meanings = [(7, 3), (8, 3)];
    assert!(check_blocking(&[(7, 8), (8, 8)].into(), core, &meanings).is_ok());
    assert!(check_blocking(&[(7, 8)].into(), core, &meanings).is_err());
    assert!(check_blocking(&[(7, 8)].into(), [&[][..]], &meanings).is_err());
}
