//! Counting over constraints that are recognised by what propagation shows, whatever their encoding. Apart from
//! restoring groups, it refutes the formula or leaves it as it is.
//!
//! Model: nothing, since the only new clauses define fresh variables.

use super::capacity::overfill_holes;
use super::census::Census;
use super::modular::{count_modulo, restore_groups};
use super::numbered::count_numbered_holes;
use super::prober::Prober;
use super::relay::{FirstStage, Scout};
use super::relayed::refute_relay;
use crate::clauses::{Clauses, OrRefuted};
use crate::marks::Marks;
use crate::meter::Meter;
use crate::options::Tuning;
use crate::structure::scratchpad::Scratchpad;
use crate::technique::Technique;
use crate::trail::Trail;

pub(crate) fn count_behind_encodings(
    clauses: &mut Clauses,
    trail: &mut Trail,
    meter: &mut Meter,
    tuning: &Tuning,
) -> OrRefuted {
    count_numbered_holes(clauses, trail, meter, tuning)?;
    let mut census = Census::take(clauses);
    if restore_groups(clauses, trail, meter, &census.conditionals)? {
        census = Census::take(clauses);
    }
    let Census { pigeons, groups, .. } = census;
    let first_stage = FirstStage::find(clauses, meter, &pigeons);
    if first_stage.is_none() && pigeons.len().max(groups.len()) < tuning.cardinality_pigeons as usize {
        return Ok(());
    }
    let mut prober = Prober::new(clauses, meter);
    if let Some(first_stage) = first_stage {
        let no_ends = Marks::new(clauses.variable_count(), false);
        let tick_limit = meter.ticks() + tuning.cardinality_proof_ticks;
        let scout = Scout { clauses, meter, prober: &mut prober, no_ends, tick_limit };
        if let Some(relay) = scout.find_relay(first_stage) {
            meter.credit(Technique::Cardinality, 1);
            return refute_relay(&relay, Scratchpad::new(clauses, trail, meter));
        }
    }
    count_modulo(clauses, trail, meter, tuning, &mut prober, &groups)?;
    overfill_holes(clauses, trail, meter, tuning, &mut prober, pigeons)
}
