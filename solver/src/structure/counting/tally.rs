//! The pigeonhole argument, in at most cubic size: each pigeon fills one more hole.
//!
//! After every pigeon, each hole has a variable for "occupied so far", and a counter says "at least k of the first j
//! holes are occupied". By induction on j, the counters of one pigeon imply those of the next with k one higher. Counters
//! are made on demand and shared between pigeons, so a sparse crowd pays only for its border.

use rustc_hash::FxHashMap;

use super::crowd::{Crowd, Member};
use super::pigeons::Pigeons;
use crate::clauses::OrRefuted;
use crate::literal::Lit;
use crate::structure::scratchpad::{Fact, Gate, Scratchpad};

/// The first holes, at one point in time. It is an index into [`Tally::prefixes`].
type Prefix = usize;

const NO_HOLES: Prefix = 0;

#[derive(Clone, Copy)]
struct LastHole {
    before: Prefix,
    is_occupied: Lit,
    length: usize,
}

#[derive(Clone)]
struct Hole {
    is_occupied: Lit,
    residents: Vec<Lit>,
    definitions: Vec<Fact>,
}

/// What is known about one pigeon and one hole.
struct Arrival {
    prefixes: [Prefix; 2],
    /// That the pigeon takes this hole or a later one.
    from_here: Lit,
    /// The hole stays occupied; if the pigeon takes it, it was empty and now is not; and the definition of `from_here`.
    facts: Vec<Fact>,
}

pub(super) struct Tally<'a, 'b> {
    pad: &'a mut Scratchpad<'b>,
    pigeons: &'a Pigeons,
    holes: Vec<Hole>,
    prefixes: Vec<LastHole>,
    /// The current prefix of each length.
    current: Vec<Prefix>,
    counters: FxHashMap<(Prefix, usize), Gate>,
    /// By hole, for the current pigeon.
    arrivals: Vec<Arrival>,
    first_changed: usize,
    /// The current pigeon's lemmas, by prefix length, count and gain.
    lemmas: FxHashMap<(usize, usize, usize), Fact>,
    /// That as many holes are occupied as pigeons were placed.
    conclusion: Fact,
}

impl<'a, 'b> Tally<'a, 'b> {
    /// None if the solver was stopped. An overcrowded crowd gives the refutation.
    pub fn of(crowd: &Crowd, pigeons: &'a Pigeons, pad: &'a mut Scratchpad<'b>) -> OrRefuted<Option<Tally<'a, 'b>>> {
        let never = !pad.truth();
        let mut tally = Tally {
            pad,
            pigeons,
            holes: Vec::new(),
            prefixes: vec![LastHole { before: NO_HOLES, is_occupied: never, length: 0 }],
            current: vec![NO_HOLES],
            counters: FxHashMap::default(),
            arrivals: Vec::new(),
            first_changed: 0,
            lemmas: FxHashMap::default(),
            conclusion: Fact::TRIVIAL,
        };
        for (placed, member) in crowd.members.iter().enumerate() {
            if tally.pad.meter.should_stop() {
                return Ok(None);
            }
            tally.place(member, placed);
            if tally.holes.len() <= placed {
                tally.pad.adopt(tally.conclusion)?;
            }
        }
        Ok(Some(tally))
    }

    fn place(&mut self, member: &Member, placed: usize) {
        let never = !self.pad.truth();
        while self.holes.len() <= member.places[member.places.len() - 1].0 {
            self.holes.push(Hole { is_occupied: never, residents: Vec::new(), definitions: Vec::new() });
            let extended = self.extend(self.current[self.holes.len() - 1], never);
            self.current.push(extended);
        }
        self.first_changed = member.places[0].0;
        let mut later = never;
        let mut facts = vec![self.pad.given(self.pigeons.clauses[member.pigeon])];
        for hole in (self.first_changed..self.holes.len()).rev() {
            let own: Vec<Lit> = member.places.iter().filter(|place| place.0 == hole).map(|place| place.1).collect();
            let from_here = self.pad.or(&[&own[..], &[later]].concat());
            later = from_here.output;
            facts.extend(&from_here.facts);
            let arrival = [from_here.facts, self.move_in(hole, &own)].concat();
            self.arrivals.push(Arrival { prefixes: [self.current[hole + 1]; 2], from_here: later, facts: arrival });
        }
        self.arrivals.reverse();
        for hole in self.first_changed..self.holes.len() {
            self.current[hole + 1] = self.extend(self.current[hole], self.holes[hole].is_occupied);
            self.arrivals[hole - self.first_changed].prefixes[1] = self.current[hole + 1];
        }
        let lands = self.pad.prove(&[later], &facts);
        let (all, step) = (self.holes.len(), self.lemma(self.holes.len(), placed, 1, lands));
        let goal = self.counter(self.current[all], placed + 1).output;
        let was_refuted = all <= placed;
        self.conclusion = self.pad.prove(&[goal], &[self.conclusion, step]);
        self.arrivals.clear();
        let mut spent: Vec<_> = self.lemmas.drain().filter(|_| !was_refuted).collect();
        spent.sort_unstable_by_key(|&(key, _)| key);
        spent.into_iter().for_each(|(_, lemma)| self.pad.forget(lemma));
    }

    /// Returns the hole's new definition, and that each of `own` finds it empty.
    fn move_in(&mut self, hole: usize, own: &[Lit]) -> Vec<Fact> {
        let Hole { is_occupied, residents, definitions } = &mut self.holes[hole];
        let gate = self.pad.or(&[own, &[*is_occupied]].concat());
        let mut facts = gate.facts.clone();
        for &literal in own {
            let apart = residents.iter().filter_map(|&resident| self.pigeons.conflicts.between(literal, resident));
            let premises: Vec<Fact> =
                apart.map(|clause| self.pad.given(clause)).chain(definitions.iter().copied()).collect();
            facts.push(self.pad.prove(&[!literal, !*is_occupied], &premises));
        }
        *is_occupied = gate.output;
        residents.extend(own);
        definitions.extend(gate.facts);
        facts
    }

    fn extend(&mut self, before: Prefix, is_occupied: Lit) -> Prefix {
        self.prefixes.push(LastHole { before, is_occupied, length: self.prefixes[before].length + 1 });
        self.prefixes.len() - 1
    }

    /// At least `count` holes of `prefix` are occupied.
    fn counter(&mut self, prefix: Prefix, count: usize) -> Gate {
        let LastHole { before, is_occupied, length } = self.prefixes[prefix];
        if count == 0 || count > length {
            return Gate::wire(self.pad.truth().negated_if(count > 0));
        }
        if let Some(gate) = self.counters.get(&(prefix, count)) {
            return gate.clone();
        }
        let without = self.counter(before, count).output;
        let gate = if is_occupied == !self.pad.truth() {
            Gate::wire(without)
        } else {
            let almost = self.counter(before, count - 1).output;
            self.pad.or_and(without, [almost, is_occupied])
        };
        self.counters.insert((prefix, count), gate.clone());
        gate
    }

    /// If `count` of the first `length` holes were occupied before the current pigeon, `count + gain` are after it.
    /// A gain needs that the pigeon takes none of the later holes.
    fn lemma(&mut self, length: usize, count: usize, gain: usize, lands: Fact) -> Fact {
        let Some(index) = length.checked_sub(self.first_changed + 1) else {
            return if gain == 1 { lands } else { Fact::TRIVIAL };
        };
        if let Some(&lemma) = self.lemmas.get(&(length, count, gain)) {
            return lemma;
        }
        let [old, new] = self.arrivals[index].prefixes;
        let (before, after) = (self.counter(old, count), self.counter(new, count + gain));
        let mut lemma = Fact::TRIVIAL;
        if before.output != !self.pad.truth() && after.output != self.pad.truth() {
            let mut facts = [&after.facts[..], &self.arrivals[index].facts, &before.facts].concat();
            facts.push(self.lemma(length - 1, count, gain, lands));
            facts.extend(count.checked_sub(1).map(|fewer| self.lemma(length - 1, fewer, gain, lands)));
            let mut goal = vec![!before.output, after.output];
            if gain == 1 {
                facts.push(self.lemma(length - 1, count, 0, lands));
                goal.extend(self.arrivals.get(index + 1).map(|next| next.from_here));
            }
            lemma = self.pad.prove_by_cases(&goal, &facts, &[self.arrivals[index].from_here]);
        }
        self.lemmas.insert((length, count, gain), lemma);
        lemma
    }

    /// Clauses that tell the search what the crowd implies: which literals can occupy each hole, and a sequential
    /// counter that lets no more holes stay empty than there is slack.
    pub fn consequences(mut self, placed: usize) -> Vec<Fact> {
        let mut facts = vec![self.conclusion];
        for Hole { is_occupied, residents, definitions } in &self.holes {
            facts.push(self.pad.prove(&[&residents[..], &[!*is_occupied]].concat(), definitions));
        }
        let (slack, mut one_fewer) = (self.holes.len() - placed, FxHashMap::default());
        for length in 1..=self.holes.len() {
            let LastHole { before, is_occupied, .. } = self.prefixes[self.current[length]];
            for count in length.saturating_sub(slack).max(1)..=length.min(placed) {
                let gate = self.counter(self.current[length], count);
                let (without, almost) = (self.counter(before, count), self.counter(before, count - 1));
                facts.push(self.pad.prove(&[!gate.output, without.output, is_occupied], &gate.facts));
                let earlier = one_fewer.get(&(length - 1, count)).copied();
                let premises = [gate.facts, almost.facts, Vec::from_iter(earlier)].concat();
                let lemma = self.pad.prove(&[!gate.output, almost.output], &premises);
                one_fewer.insert((length, count), lemma);
                facts.push(lemma);
            }
        }
        facts
    }
}
