//! Variable compaction: renumber the active variables without gaps, so that the tables stay dense in the cache.
//!
//! Proof: nothing, since it uses external names. Model: the unit of each fixed variable goes on the reconstruction
//! stack.

use crate::literal::{Lit, Var};
use crate::solver::OrRefuted;
use crate::storage::{ClauseRef, Table};
use crate::{Solver, Technique};

impl Solver {
    pub(crate) fn compact_if_sparse(&mut self) -> OrRefuted {
        let inactive = self.trail.root_length().saturating_sub(self.assumptions.len()) as u64;
        if 100 * inactive > self.options.tuning.compact_percent * self.variable_count() as u64 {
            self.run(Technique::Compact, Solver::compact_variables)?;
        }
        Ok(())
    }

    pub(crate) fn compact_variables(&mut self) -> OrRefuted {
        self.clean_root()?;
        let survives = |var: &Var| self.trail.is_open(var.positive()) || self.flags[*var].frozen;
        let survivors: Vec<Var> = self.variables().filter(survives).collect();
        let mut renamed = Table::new(self.variable_count(), Var::NONE);
        (0..).zip(&survivors).for_each(|(index, &var)| renamed[var] = Var(index));
        let rename = |literal: &mut Lit| *literal = renamed[literal.var()].with_sign(literal.is_negative());
        self.stats.credit(Technique::Compact, self.variable_count() - survivors.len());

        for mut unit in std::mem::take(&mut self.trail.literals) {
            if renamed[unit.var()] != Var::NONE {
                rename(&mut unit);
                self.trail.literals.push(unit);
            } else if !self.flags[unit.var()].removed {
                self.stack_clause(self.proof.unit_ids[unit.var()], unit, &[]);
            }
        }
        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = self.arena.next_live(&mut cursor) {
            self.arena.literals_mut(clause).iter_mut().for_each(rename);
        }
        self.assumptions.iter_mut().for_each(rename);
        let order: Vec<Var> =
            self.queue.oldest_first().map(|var| renamed[var]).filter(|&var| var != Var::NONE).collect();
        self.queue.rebuild(&order);
        self.numbering.keep(&survivors);
        self.flags.keep(&survivors);
        self.trail.keep(&survivors);
        self.proof.keep(&survivors);
        self.heap.keep(&survivors);
        self.phases.keep(&survivors);
        self.make_room_for_variables();
        self.cleaned_units = self.trail.literals.len();
        self.resume_watching()?;
        self.arena.release_spare_memory();
        Ok(())
    }
}
