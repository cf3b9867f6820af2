//! The plan of an auction, checked against the CSV rows bid by bid. Only the rows that name a station which has moved are
//! looked at again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rules::{check_channel, check_pair};
use crate::channels::{Assignment, Channel, Domains, Station};
use crate::data::Constraints;

/// A plan that breaks no row. After an error it is of no further use.
pub struct GrowingPlan {
    constraints: Arc<Constraints>,
    /// For each station, the positions of the rows that have it as a target.
    targeted_in: FxHashMap<Station, Vec<u32>>,
    channels: FxHashMap<Station, Channel>,
    stations: Vec<Station>,
    /// These stations have come or changed their channel in the latest step.
    moved: Vec<Station>,
}

impl GrowingPlan {
    /// Makes a plan with no station yet.
    pub fn new(constraints: &Arc<Constraints>) -> GrowingPlan {
        let mut targeted_in = FxHashMap::<_, Vec<_>>::default();
        for (position, row) in (0..).zip(&constraints.rows) {
            for &target in &row.targets {
                targeted_in.entry(target).or_default().push(position);
            }
        }
        let constraints = Arc::clone(constraints);
        GrowingPlan {
            constraints,
            targeted_in,
            channels: FxHashMap::default(),
            stations: Vec::new(),
            moved: Vec::new(),
        }
    }

    /// The stations, in the order in which they came.
    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    pub fn plan(&self) -> Assignment {
        self.channels.iter().map(|(&station, &channel)| (station, channel)).collect()
    }

    pub fn latest_moves(&self) -> Assignment {
        self.moved.iter().map(|station| (*station, self.channels[station])).collect()
    }

    /// Accepts `moves` if they give each of `newcomers` a channel, bring in no other station, keep to the domains of
    /// `question`, and leave no row broken.
    pub fn apply(&mut self, question: &Domains, newcomers: &[Station], moves: &Assignment) -> Result<(), String> {
        let mut moved = Vec::new();
        for &station in newcomers {
            let &channel = moves.get(&station).ok_or_else(|| format!("station {station} has no channel"))?;
            if self.channels.insert(station, channel).is_none() {
                self.stations.push(station);
            }
            moved.push(station);
        }
        for (&station, &channel) in moves {
            let (Some(current), Some(&domain)) = (self.channels.get_mut(&station), question.get(&station)) else {
                return Err(format!("station {station} is not part of the question"));
            };
            check_channel(&self.constraints, station, domain, channel)?;
            if std::mem::replace(current, channel) != channel {
                moved.push(station);
            }
        }
        self.moved = moved;
        self.moved.iter().try_for_each(|&station| self.check_rows_of(station))
    }

    fn check_rows_of(&self, station: Station) -> Result<(), String> {
        let constraints = &*self.constraints;
        let channel = self.channels[&station];
        for (_, row) in constraints.rows_of(station) {
            for &target in &row.targets {
                if let Some(&theirs) = self.channels.get(&target) {
                    check_pair(constraints, row, channel, (target, theirs))?;
                }
            }
        }
        for &position in self.targeted_in.get(&station).into_iter().flatten() {
            let row = &constraints.rows[position as usize];
            if let Some(&theirs) = self.channels.get(&row.subject) {
                check_pair(constraints, row, theirs, (station, channel))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
#[test]
fn a_move_is_checked_from_both_ends_of_each_row() {
    use crate::{Files, Question};

    let files = Files::new("../examples/repack/Domain.csv", "../examples/repack/Interference_Paired.csv");
    let question = Question::read(&files).unwrap();
    let after = |newcomer: Station, moves: &[(Station, Channel)]| {
        let mut plan = GrowingPlan::new(&question.constraints);
        plan.apply(&question.domains, &[102, 103], &[(102, 14), (103, 15)].into()).unwrap();
        plan.apply(&question.domains, &[newcomer], &moves.iter().copied().collect())
    };
    assert_eq!(after(101, &[(101, 14), (102, 16)]), Ok(()));
    for (newcomer, moves, fault) in [
        (101, &[(101, 14)][..], "101 on channel 14 and 102 on channel 14 break"),
        (104, &[(104, 15)], "103 on channel 15 and 104 on channel 15 break"),
        (101, &[(101, 16), (103, 14)], "102 on channel 14 and 103 on channel 14 break"),
        (101, &[(101, 20)], "may not use channel 20"),
        (101, &[(102, 16)], "101 has no channel"),
        (101, &[(101, 16), (104, 17)], "104 is not part of the question"),
    ] {
        assert!(after(newcomer, moves).unwrap_err().contains(fault), "{fault}");
    }
}
