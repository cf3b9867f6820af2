//! The problem as the prover sees it: binary clauses, and cardinality constraints with a variable for each channel. A
//! station's variables say which channel it takes, and at least one is true. A clique's say which channels its members
//! occupy, and at least as many are true as it has members.

use std::ops::{Index, IndexMut, Not, Range};

use certsat_proof_format::Lit;

use super::network::Network;
use crate::channels::{Channel, Channels, each_channel};

const WASTE_RATIO: usize = 8;

/// A literal is twice its variable, plus one if it is negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub u32);

impl Literal {
    pub fn positive(variable: usize) -> Literal {
        Literal(2 * variable as u32)
    }

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negative(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn for_solver(self) -> Lit {
        Lit::new(self.0 / 2 + 1, self.is_negative())
    }

    pub fn from_solver(literal: Lit) -> Literal {
        Literal(2 * (literal.variable() - 1) + u32::from(literal.is_negative()))
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

impl<T> Index<Literal> for Vec<T> {
    type Output = T;

    fn index(&self, literal: Literal) -> &T {
        &self[literal.0 as usize]
    }
}

impl<T> IndexMut<Literal> for Vec<T> {
    fn index_mut(&mut self, literal: Literal) -> &mut T {
        &mut self[literal.0 as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Station,
    Clique,
    /// This has one variable, which says that a bidder has no channel.
    Absence,
}

pub struct Constraint {
    pub kind: Kind,
    /// It needs a channel for each of these stations.
    pub members: Vec<usize>,
    pub channels: Channels,
    pub variables: Range<usize>,
    /// This is the absence of a member that bids. The constraint holds only while that is false.
    pub guard: Option<Literal>,
    pub is_live: bool,
    /// Deleting clauses takes a pass over all, so those of a constraint outlive it for a while.
    has_clauses: bool,
}

impl Constraint {
    pub fn literals(&self) -> impl Iterator<Item = Literal> + use<> {
        self.variables.clone().map(Literal::positive)
    }

    pub fn on(&self, channel: Channel) -> Option<Literal> {
        let lower = (self.channels & ((1 << channel) - 1)).count_ones() as usize;
        (self.channels >> channel & 1 == 1).then(|| Literal::positive(self.variables.start + lower))
    }

    /// Returns how many of its variables may be false.
    pub fn slack(&self) -> i32 {
        self.variables.len() as i32 - self.members.len() as i32
    }
}

#[derive(Default)]
pub struct ConstraintStore {
    pub constraints: Vec<Constraint>,
    /// This has each variable's constraint and channel.
    pub places: Vec<(u32, Channel)>,
    /// The solver has yet to get these binary clauses.
    pub new_pairs: Vec<[Literal; 2]>,
    /// A station has its constraint here from the first time that it is present.
    station_constraints: Vec<Option<usize>>,
}

impl ConstraintStore {
    pub fn constraint_of(&self, literal: Literal) -> &Constraint {
        &self.constraints[self.places[literal.variable()].0 as usize]
    }

    pub fn channel_of(&self, literal: Literal) -> Channel {
        self.places[literal.variable()].1
    }

    /// Returns the station's constraint if it is present.
    pub fn station(&self, station: usize) -> Option<&Constraint> {
        Some(&self.constraints[(*self.station_constraints.get(station)?)?]).filter(|constraint| constraint.is_live)
    }

    pub fn choice(&self, station: usize, channel: Channel) -> Option<Literal> {
        self.station(station)?.on(channel)
    }

    pub fn live(&self, kind: Kind) -> impl Iterator<Item = (usize, &Constraint)> {
        self.constraints.iter().enumerate().filter(move |(_, constraint)| constraint.kind == kind && constraint.is_live)
    }

    /// Adds a station. One that comes back gets the variables that it had.
    pub fn admit(&mut self, network: &Network, station: usize, is_bidder: bool) {
        self.station_constraints.resize(network.stations.len(), None);
        let index = self.station_constraints[station]
            .unwrap_or_else(|| self.add_constraint(Kind::Station, vec![station], network.domains[station], None));
        if is_bidder && self.constraints[index].guard.is_none() {
            let absence = self.add_constraint(Kind::Absence, vec![station], 1, None);
            self.constraints[index].guard = self.constraints[absence].on(0);
        }
        self.station_constraints[station] = Some(index);
        self.constraints[index].is_live = true;
        if !std::mem::replace(&mut self.constraints[index].has_clauses, true) {
            self.add_bans(network, station, index);
        }
    }

    fn add_bans(&mut self, network: &Network, station: usize, index: usize) {
        let own = &self.constraints[index];
        let with_constraint = |neighbour: usize| {
            let theirs = &self.constraints[self.station_constraints[neighbour]?];
            theirs.has_clauses.then_some(theirs)
        };
        let present = Vec::from_iter(
            network.links[station].iter().filter_map(|link| Some((link, with_constraint(link.neighbour)?))),
        );
        for (channel, choice) in each_channel(own.channels).zip(own.literals()) {
            self.new_pairs.extend(own.literals().take_while(|&other| other < choice).map(|other| [!choice, !other]));
            for (link, theirs) in &present {
                let banned = each_channel(link.excluded_by(channel)).filter_map(|banned| theirs.on(banned));
                self.new_pairs.extend(banned.map(|other| [!choice, !other]));
            }
        }
    }

    pub fn dismiss(&mut self, station: usize) {
        if let Some(index) = self.station_constraints[station] {
            self.retire(index);
        }
    }

    /// Adds a clique, and returns for each channel the clause that it is occupied only if a member takes it.
    pub fn add_clique(&mut self, members: Vec<usize>, is_spaced: bool, guard: Option<Literal>) -> Vec<Vec<Literal>> {
        let constraints = members.iter().filter_map(|&member| self.station(member));
        let channels = constraints.fold(0, |all, constraint| all | constraint.channels);
        let index = self.add_constraint(Kind::Clique, members, channels, guard);
        let support = |(channel, occupied): (Channel, Literal)| {
            let takers = self.constraints[index].members.iter().filter_map(|&member| self.choice(member, channel));
            Vec::from_iter([!occupied].into_iter().chain(takers))
        };
        let supports = Vec::from_iter(each_channel(channels).zip(self.constraints[index].literals()).map(support));
        for support in &supports {
            for &taker in support[1..].iter() {
                self.new_pairs.push([!taker, !support[0]]);
            }
        }
        for channel in each_channel(channels & channels >> 1).filter(|_| is_spaced) {
            let lower = self.constraints[index].on(channel).expect("it is one of the constraint's channels");
            self.new_pairs.push([!lower, !Literal::positive(lower.variable() + 1)]);
        }
        supports
    }

    pub fn retire(&mut self, index: usize) {
        self.constraints[index].is_live = false;
    }

    /// Says whether the retired constraints that still have clauses are many beside the live ones.
    pub fn is_wasteful(&self) -> bool {
        let count =
            |is_live| self.constraints.iter().filter(|each| each.has_clauses && each.is_live == is_live).count();
        WASTE_RATIO * count(false) > count(true)
    }

    /// Returns the variables of those constraints, whose clauses the caller is to delete.
    pub fn take_retired(&mut self) -> impl Iterator<Item = Literal> {
        let retired = self.constraints.iter_mut().filter(|each| each.has_clauses && !each.is_live);
        retired.flat_map(|constraint| {
            constraint.has_clauses = false;
            constraint.literals()
        })
    }

    fn add_constraint(&mut self, kind: Kind, members: Vec<usize>, channels: Channels, guard: Option<Literal>) -> usize {
        let index = self.constraints.len();
        let first = self.places.len();
        self.places.extend(each_channel(channels).map(|channel| (index as u32, channel)));
        self.constraints.push(Constraint {
            kind,
            members,
            channels,
            variables: first..self.places.len(),
            guard,
            is_live: true,
            has_clauses: kind == Kind::Clique,
        });
        index
    }
}
