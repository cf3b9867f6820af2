//! Gathering a crowd round a seed, greedily: the next pigeon is one that needs the fewest new holes and, among those,
//! has most rivals among the other candidates. That finds cliques in dense graphs, and whole regions of sparse ones.

use std::cmp::Reverse;

use super::crowd::{Crowd, Matching, Member};
use super::pigeons::{Pigeon, Pigeons};
use crate::literal::{Lit, Var};
use crate::storage::Table;

const MAX_MEMBERS: usize = 1000;
/// A pigeon with no more new holes than this is always welcome; it is how sparse crowds grow.
const FREE_HOLES: usize = 2;

/// How many literals of one pigeon open a hole together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    Single,
    /// For stations that must also keep off each other's adjacent channels.
    Double,
}

pub(super) enum Gathered {
    Overcrowded(Crowd),
    /// With the parts of it that have least room.
    Fits {
        all: Crowd,
        tightest: [Crowd; 2],
    },
}

pub(super) struct Gatherer<'a> {
    pigeons: &'a Pigeons,
    pub ticks: u64,
    random: fastrand::Rng,
    /// By pigeon, once asked for: those that conflict with it on many literals.
    rivals: Vec<Option<Vec<u32>>>,
    /// By hole: the literals that conflict with all in it.
    admissible: Vec<Vec<Lit>>,
    /// The holes that admit each literal.
    options: Table<Lit, Vec<u32>>,
    /// By pigeon: how many of its literals some hole admits.
    admitted: Vec<usize>,
    candidates: Vec<Pigeon>,
    is_listed: Vec<bool>,
    is_used: Table<Var, bool>,
    marked: Table<Lit, bool>,
    tallies: Vec<u32>,
}

impl<'a> Gatherer<'a> {
    pub fn new(pigeons: &'a Pigeons, variables: usize, seed: u64) -> Gatherer<'a> {
        Gatherer {
            pigeons,
            ticks: 0,
            random: fastrand::Rng::with_seed(seed),
            rivals: vec![None; pigeons.count()],
            admissible: Vec::new(),
            options: Table::new(variables, Vec::new()),
            admitted: vec![0; pigeons.count()],
            candidates: Vec::new(),
            is_listed: vec![false; pigeons.count()],
            is_used: Table::new(variables, false),
            marked: Table::new(variables, false),
            tallies: vec![0; pigeons.count()],
        }
    }

    /// `boldness` is the percentage by which a candidate's merit is blurred.
    pub fn gather(&mut self, seed: Pigeon, width: Width, boldness: usize, tick_limit: u64) -> Gathered {
        let (mut crowd, mut matching, mut next) = (Crowd::default(), Matching::default(), Some(seed));
        let (mut patience, mut best) = (2 * self.pigeons.literals[seed].len(), (isize::MAX, 0));
        while let Some(pigeon) = next.filter(|_| crowd.members.len() < MAX_MEMBERS && self.ticks < tick_limit) {
            let Some(left) = patience.checked_sub(self.new_holes(pigeon).saturating_sub(FREE_HOLES)) else { break };
            patience = left;
            crowd.members.push(self.admit(pigeon, width));
            crowd.holes = self.admissible.len();
            if let Err(violator) = matching.seat_latest(&crowd, &mut self.ticks) {
                self.disperse(&crowd);
                return Gathered::Overcrowded(violator);
            }
            if crowd.slack() <= best.0 {
                best = (crowd.slack(), crowd.members.len());
            }
            next = self.choose(boldness);
        }
        self.disperse(&crowd);
        Gathered::Fits { tightest: [crowd.part(0..best.1), matching.tight_part(&crowd)], all: crowd }
    }

    fn new_holes(&self, pigeon: Pigeon) -> usize {
        self.pigeons.literals[pigeon].len() - self.admitted[pigeon]
    }

    fn choose(&mut self, boldness: usize) -> Option<Pigeon> {
        let (pigeons, mut candidates) = (self.pigeons, std::mem::take(&mut self.candidates));
        self.ticks += candidates.len() as u64;
        candidates.retain(|&pigeon| {
            let is_free = || !pigeons.literals[pigeon].iter().any(|literal| self.is_used[literal.var()]);
            self.is_listed[pigeon] = self.admitted[pigeon] > 0 && is_free();
            self.is_listed[pigeon]
        });
        let fewest = candidates.iter().map(|&pigeon| self.new_holes(pigeon)).min();
        let mut best = None;
        for &pigeon in &candidates {
            let new = self.new_holes(pigeon);
            if Some(new) == fewest && new <= FREE_HOLES.max(self.admitted[pigeon]) {
                self.find_rivals(pigeon);
                let rivals = self.rivals[pigeon].iter().flatten().map(|&rival| rival as Pigeon);
                let company = rivals.filter(|&rival| self.is_listed[rival] && self.new_holes(rival) <= new + 1).count();
                self.ticks += self.rivals[pigeon].as_ref().map_or(0, Vec::len) as u64 / 8;
                // Where holes are being opened, the oldest candidate keeps the crowd's border short.
                let merit = if new > 0 && pigeons.literals[pigeon].len() <= 2 * FREE_HOLES {
                    0
                } else {
                    (company + 1) * (100 + self.random.usize(..=boldness))
                };
                best = best.filter(|&(most, _)| most >= merit).or(Some((merit, pigeon)));
            }
        }
        self.candidates = candidates;
        best.map(|(_, pigeon)| pigeon)
    }

    fn find_rivals(&mut self, pigeon: Pigeon) {
        if self.rivals[pigeon].is_some() {
            return;
        }
        let (pigeons, mut rivals) = (self.pigeons, Vec::new());
        let own = &pigeons.literals[pigeon];
        for rival in
            own.iter().flat_map(|&literal| pigeons.conflicts.of(literal)).flat_map(|&other| pigeons.owners(other))
        {
            if self.tallies[rival] == 0 {
                rivals.push(rival as u32);
            }
            self.tallies[rival] += 1;
        }
        self.ticks += rivals.iter().map(|&rival| u64::from(self.tallies[rival as usize])).sum::<u64>() / 2;
        rivals.retain(|&rival| {
            let (rival, tally) = (rival as Pigeon, std::mem::take(&mut self.tallies[rival as usize]));
            rival != pigeon && 2 * tally as usize >= own.len().min(pigeons.literals[rival].len())
        });
        self.rivals[pigeon] = Some(rivals);
    }

    /// Each literal takes the hole that will still admit most others, and if it can, one that no sibling has taken.
    fn admit(&mut self, pigeon: Pigeon, width: Width) -> Member {
        let (pigeons, mut places, mut homeless) = (self.pigeons, Vec::<(usize, Lit)>::new(), Vec::new());
        for &literal in &pigeons.literals[pigeon] {
            self.is_used[literal.var()] = true;
            match self.options[literal][..] {
                [] => homeless.push(literal),
                [only] => places.push((only as usize, literal)),
                _ => {
                    self.mark_rivals(pigeon, literal, true);
                    let merit = |&hole: &usize| {
                        let kept = self.admissible[hole].iter().filter(|&&other| self.marked[other]).count();
                        (kept, width == Width::Double || places.iter().all(|place| place.0 != hole), Reverse(hole))
                    };
                    let best = self.options[literal].iter().map(|&hole| hole as usize).max_by_key(merit);
                    self.ticks += (self.options[literal].len() * pigeons.conflicts.of(literal).len()) as u64 / 16;
                    self.mark_rivals(pigeon, literal, false);
                    places.extend(best.map(|hole| (hole, literal)));
                }
            }
        }
        places.iter().for_each(|&(hole, literal)| self.narrow(hole, pigeon, literal));
        while let Some((literal, partner)) = self.next_opening(pigeon, &mut homeless, width) {
            let hole = self.open_hole(pigeon, literal);
            places.push((hole, literal));
            if let Some(partner) = partner {
                self.narrow(hole, pigeon, partner);
                places.push((hole, partner));
            }
        }
        places.sort_unstable();
        Member { pigeon, places }
    }

    /// Channels form a path, which is best paired off from an end: so the literal that shares least goes first.
    fn next_opening(&mut self, pigeon: Pigeon, homeless: &mut Vec<Lit>, width: Width) -> Option<(Lit, Option<Lit>)> {
        if width == Width::Single {
            return Some((homeless.pop()?, None));
        }
        let overlaps: Vec<Vec<usize>> =
            homeless.iter().map(|&literal| self.overlaps(pigeon, literal, homeless)).collect();
        let first = (0..homeless.len()).min_by_key(|&index| overlaps[index].iter().sum::<usize>())?;
        let second = (0..homeless.len()).filter(|&index| overlaps[first][index] > 0);
        let opening =
            (homeless[first], second.max_by_key(|&index| overlaps[first][index]).map(|index| homeless[index]));
        homeless.retain(|&literal| literal != opening.0 && Some(literal) != opening.1);
        Some(opening)
    }

    /// How many rivals `literal` shares with each of its `siblings`.
    pub fn overlaps(&mut self, pigeon: Pigeon, literal: Lit, siblings: &[Lit]) -> Vec<usize> {
        self.mark_rivals(pigeon, literal, true);
        self.ticks += (siblings.len() * self.pigeons.conflicts.of(literal).len()) as u64 / 16;
        let shared = |&sibling: &Lit| {
            let rivals = self.pigeons.conflicts.of(sibling).iter().filter(|&&other| self.marked[other]);
            if sibling == literal { 0 } else { rivals.count() }
        };
        let overlaps = siblings.iter().map(shared).collect();
        self.mark_rivals(pigeon, literal, false);
        overlaps
    }

    fn mark_rivals(&mut self, pigeon: Pigeon, literal: Lit, marked: bool) {
        let neighbours = self.pigeons.conflicts.of(literal);
        self.ticks += 1 + neighbours.len() as u64 / 16;
        neighbours.iter().for_each(|&other| self.marked[other] = marked);
        self.pigeons.literals[pigeon].iter().for_each(|&sibling| self.marked[sibling] = false);
    }

    fn open_hole(&mut self, pigeon: Pigeon, literal: Lit) -> usize {
        let (hole, admissible) = (self.admissible.len(), Vec::from_iter(self.pigeons.rival_literals(pigeon, literal)));
        for &other in &admissible {
            self.options[other].push(hole as u32);
            self.ticks += self.pigeons.owners(other).len() as u64;
            for owner in self.pigeons.owners(other).filter(|_| self.options[other].len() == 1) {
                self.admitted[owner] += 1;
                if !std::mem::replace(&mut self.is_listed[owner], true) {
                    self.candidates.push(owner);
                }
            }
        }
        self.admissible.push(admissible);
        hole
    }

    fn narrow(&mut self, hole: usize, pigeon: Pigeon, literal: Lit) {
        self.mark_rivals(pigeon, literal, true);
        self.restrict(hole);
        self.mark_rivals(pigeon, literal, false);
    }

    /// Lets `hole` admit only marked literals.
    fn restrict(&mut self, hole: usize) {
        self.admissible[hole].retain(|&other| {
            if !self.marked[other] {
                self.options[other].retain(|&option| option as usize != hole);
                if self.options[other].is_empty() {
                    self.pigeons.owners(other).for_each(|owner| self.admitted[owner] -= 1);
                }
            }
            self.marked[other]
        });
    }

    fn disperse(&mut self, crowd: &Crowd) {
        (0..self.admissible.len()).for_each(|hole| self.restrict(hole));
        self.admissible.clear();
        self.candidates.drain(..).for_each(|pigeon| self.is_listed[pigeon] = false);
        crowd.members.iter().flat_map(|member| &member.places).for_each(|place| self.is_used[place.1.var()] = false);
    }
}
