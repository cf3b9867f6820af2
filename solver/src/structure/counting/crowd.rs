//! A crowd: clauses on separate variables (pigeons), whose literals are sorted into groups (holes) such that literals
//! of different pigeons in one hole all conflict. Each pigeon then needs a hole to itself.

use super::pigeons::Pigeon;
use crate::literal::Lit;

#[derive(Clone, Default)]
pub(super) struct Crowd {
    pub members: Vec<Member>,
    /// Holes are numbered in the order in which the members first use them.
    pub holes: usize,
}

#[derive(Clone)]
pub(super) struct Member {
    pub pigeon: Pigeon,
    /// Each literal after its hole, in order.
    pub places: Vec<(usize, Lit)>,
}

impl Crowd {
    /// How many holes stay empty; negative if they do not suffice.
    pub fn slack(&self) -> isize {
        self.holes as isize - self.members.len() as isize
    }

    /// The crowd of the members at the `chosen` positions.
    pub fn part(&self, chosen: impl Iterator<Item = usize>) -> Crowd {
        let (mut renamed, mut part) = (vec![None; self.holes], Crowd::default());
        for mut member in chosen.map(|position| self.members[position].clone()) {
            for (hole, _) in &mut member.places {
                *hole = *renamed[*hole].get_or_insert_with(|| {
                    part.holes += 1;
                    part.holes - 1
                });
            }
            member.places.sort_unstable();
            part.members.push(member);
        }
        part
    }

    /// The most counters that the proof for this crowd can need.
    pub fn proof_size(&self) -> usize {
        let mut used = 0;
        let counters = |(placed, member): (usize, &Member)| {
            used = used.max(member.places[member.places.len() - 1].0 + 1);
            (used - member.places[0].0).min(placed + 1) * (used.saturating_sub(placed) + 1)
        };
        self.members.iter().enumerate().map(counters).sum()
    }
}

/// Gives the members of a growing crowd a hole each, by augmenting paths.
#[derive(Default)]
pub(super) struct Matching {
    /// By hole: the position of its member.
    occupants: Vec<Option<usize>>,
}

impl Matching {
    /// Seats the crowd's latest member. If that fails, returns members with too few holes between them.
    pub fn seat_latest(&mut self, crowd: &Crowd, ticks: &mut u64) -> Result<(), Crowd> {
        self.occupants.resize(crowd.holes, None);
        // Each entry is a member that could move, with the entry that wants its hole.
        let (mut reached, mut is_wanted) = (vec![(crowd.members.len() - 1, None)], vec![false; crowd.holes]);
        let mut next = 0;
        while let Some(&(position, _)) = reached.get(next) {
            *ticks += 1;
            for &(hole, _) in &crowd.members[position].places {
                match self.occupants[hole] {
                    None => {
                        let mut step = Some((next, hole));
                        while let Some((entry, hole)) = step {
                            self.occupants[hole] = Some(reached[entry].0);
                            step = reached[entry].1;
                        }
                        return Ok(());
                    }
                    Some(occupant) if !std::mem::replace(&mut is_wanted[hole], true) => {
                        reached.push((occupant, Some((next, hole))));
                    }
                    Some(_) => {}
                }
            }
            next += 1;
        }
        reached.sort_unstable();
        Err(crowd.part(reached.into_iter().map(|(position, _)| position)))
    }

    /// The members that cannot make way into an empty hole. They fill their holes exactly.
    pub fn tight_part(&self, crowd: &Crowd) -> Crowd {
        let mut can_be_emptied: Vec<bool> = self.occupants.iter().map(Option::is_none).collect();
        let mut stuck: Vec<(usize, usize)> =
            (0..).zip(&self.occupants).filter_map(|(hole, &occupant)| Some((occupant?, hole))).collect();
        loop {
            let before = stuck.len();
            stuck.retain(|&(position, hole)| {
                can_be_emptied[hole] = crowd.members[position].places.iter().any(|&(other, _)| can_be_emptied[other]);
                !can_be_emptied[hole]
            });
            if stuck.len() == before {
                stuck.sort_unstable();
                return crowd.part(stuck.into_iter().map(|(position, _)| position));
            }
        }
    }
}
