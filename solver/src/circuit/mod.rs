//! Reasoning about a formula as the circuit that it encodes. The gates are recovered once, and the methods share them.
//! They work on the proof alone, and only their conclusions become clauses of the solver.

mod adders;
mod budget;
mod clauses;
mod cones;
mod cuts;
mod decompose;
mod linear;
mod merged;
mod network;
mod pairs;
mod plan;
mod prover;
mod recover;
mod replacements;
mod sides;
mod signals;
mod simulate;
mod sweep;
mod table;
mod tries;
mod wide;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::database::{self, Database, OrRefuted};
use crate::literal::Lit;
use crate::meter::Meter;
use crate::options::Tuning;
use crate::technique::Technique;
use crate::trail::Trail;
use clauses::Facts;
pub(crate) use network::Network;
use prover::Prover;
use replacements::Replacements;
use signals::Signals;
use sweep::{Model, Sweeper};

/// Returns none unless nearly all clauses belong to gates. With `trusts_units`, a lemma is taken for what unit
/// propagation has left of a gate whose output is asserted.
pub(crate) fn recover_circuit(
    db: &Database,
    meter: &mut Meter,
    tuning: &Tuning,
    trusts_units: bool,
) -> Option<Network> {
    let is_asserted = |clause| trusts_units && db.proof.is_lemma(db.clauses.id(clause));
    let max_constraints = db.clauses.irredundant_count() * tuning.constraint_percent / 100;
    let peeled = recover::peel(&db.clauses, meter, is_asserted, max_constraints as usize)?;
    Some(Network::new(&db.clauses, &peeled))
}

/// What the methods have proved so far. The solver's clauses must not change until it has been [adopted](Self::adopt).
pub(crate) struct Conclusions {
    network: Network,
    swept: Replacements,
    equal_outputs: Facts,
    /// Sweeping may show that the other methods have nothing to work on.
    has_open_candidates: bool,
}

impl Conclusions {
    pub fn about(network: Network) -> Conclusions {
        let (swept, equal_outputs) = Default::default();
        Conclusions { network, swept, equal_outputs, has_open_candidates: true }
    }

    /// Returns a model, if a pattern happens to be one.
    pub fn sweep(
        &mut self,
        db: &mut Database,
        meter: &mut Meter,
        random: &mut Rng,
        tuning: &Tuning,
    ) -> OrRefuted<Option<Vec<Lit>>> {
        let mut prover = Prover::new(&self.network, db, meter);
        let mut sweeper = Sweeper::new(&self.network, random, tuning);
        let model = sweeper.sweep(&mut prover).err();
        let merges = sweeper.merged.replacements.count;
        prover.meter.credit(Technique::Simulate, merges + usize::from(model.is_some()));
        let empty = (merges > 0 && model.is_none()).then(|| sweeper.merged.refute(&mut prover, tuning.window_ticks));
        self.has_open_candidates = model.is_none() && sweeper.has_open_candidates();
        self.swept = sweeper.merged.replacements;
        finish(prover, empty.flatten(), self.swept.equalities())?;
        Ok(model.map(|Model(signals)| signals.iter().map(|&signal| self.network.origin(signal)).collect()))
    }

    /// Equates the outputs of a miter as parities, or else as the columns of sums.
    pub fn compare_outputs(
        &mut self,
        db: &mut Database,
        meter: &mut Meter,
        random: &mut Rng,
        tuning: &Tuning,
    ) -> OrRefuted {
        if !self.has_open_candidates || !self.network.looks_arithmetic() {
            return Ok(());
        }
        let mut prover = Prover::new(&self.network, db, meter);
        let mut signals = Signals::new(&self.network, &self.swept, &mut prover, random);
        let pairs = pairs::find_pairs(&mut signals);
        let proved = match linear::equate_parities(&mut signals, &pairs, tuning.linear_ticks) {
            Some(proved) => proved,
            None => adders::equate_columns(&mut signals, &pairs, tuning),
        };
        signals.prover.meter.credit(Technique::Adders, proved.len());
        let empty = (!proved.is_empty()).then(|| pairs::refute(&mut signals, &proved, tuning.cone_ticks)).flatten();
        for (pair, equality) in &proved {
            if pair.iter().all(|output| prover.is_of_network(output.var())) {
                self.equal_outputs.extend(equality);
            }
        }
        finish(prover, empty, [&self.equal_outputs].into_iter())
    }

    /// Makes them clauses of the solver, for substitution to apply.
    pub fn adopt(self, db: &mut Database, trail: &mut Trail, meter: &mut Meter) -> OrRefuted {
        if self.swept.count == 0 && self.equal_outputs.ids.is_empty() {
            return Ok(());
        }
        for (id, clause) in self.swept.equalities().chain([&self.equal_outputs]).flat_map(Facts::iter) {
            db.adopt(trail, id, &Vec::from_iter(clause.iter().map(|&literal| self.network.origin(literal))))?;
        }
        database::resume_watching(db, trail, meter)
    }
}

/// Ends a method with the `empty` clause, or else deletes all its lemmas but some.
fn finish<'f>(mut prover: Prover, empty: Option<Facts>, kept: impl Iterator<Item = &'f Facts>) -> OrRefuted {
    if let Some(empty) = empty {
        return Err(prover.db.adopt_empty_clause(empty.ids[0]));
    }
    let kept = FxHashSet::from_iter(kept.flat_map(|facts| facts.ids.iter().copied()));
    let written = std::mem::take(&mut prover.written);
    prover.forget(&written, |id| kept.contains(&id));
    Ok(())
}
