//! Switches and tuning values.

use std::ops::RangeInclusive;

use crate::technique::Technique::{
    self, Adders, Backdoor, Cardinality, Chronological, Colours, Counting, Factor, Lucky, Matrix, NearMisses, Parity,
    Strengthen, Symmetry,
};

/// The options say how a [`Solver`](crate::Solver) works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Seeds every random choice.
    pub seed: u64,
    /// Gives up after this many conflicts in one call.
    pub conflict_limit: Option<u64>,
    /// Keeps the proof free of RAT steps and fresh variables.
    pub resolution_only: bool,
    /// This biases the search towards one answer.
    pub preset: Preset,
    /// This must be set if clauses or assumptions will follow a call to solve. Eliminated clauses then stay in the
    /// proof, so that they can come back, and the user's variables must stay below 2^30, where the solver's begin.
    pub incremental: bool,
    pub(crate) decision_limit: Option<u64>,
    pub(crate) propagation_limit: Option<u64>,
    /// A propagator needs the trail in the order of its levels, and a say in every model.
    pub(crate) has_propagator: bool,
    disabled: u64,
    pub(crate) tuning: Tuning,
}

/// A preset biases the search towards one answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Alternates between focused and stable mode.
    #[default]
    Balanced,
    /// Follows target phases in both modes, and restarts less.
    Satisfiable,
    /// Stays in focused mode.
    Unsatisfiable,
}

impl Options {
    /// Turns `technique` off.
    pub fn disable(&mut self, technique: Technique) {
        self.disabled |= 1 << technique as u32;
    }

    /// Returns whether `technique` may run.
    #[inline]
    pub(crate) fn is_enabled(&self, technique: Technique) -> bool {
        let needs_fresh_variables = matches!(
            technique,
            Factor | Counting | NearMisses | Parity | Colours | Cardinality | Symmetry | Adders | Matrix
        );
        self.disabled >> technique as u32 & 1 == 0
            && !(needs_fresh_variables && self.resolution_only)
            && !(matches!(technique, Colours | Symmetry) && self.incremental)
            && !(matches!(technique, Chronological | Strengthen | Lucky | Backdoor | Matrix) && self.has_propagator)
    }

    /// Returns the options for the second solver, which runs in turns, and whose proof is recorded. Under long XOR
    /// constraints, phases mean little, and learned clauses are long and soon useless.
    pub(crate) fn beside_matrix(&self) -> Options {
        let mut options =
            Options { resolution_only: true, incremental: true, preset: Preset::Unsatisfiable, ..self.clone() };
        for technique in [Technique::Walk, Technique::Rephase, Technique::Sweep] {
            options.disable(technique);
        }
        let Tuning { reduce_interval, tier1_percent, tier2_percent, matrix_forgetting, .. } = &mut options.tuning;
        for value in [reduce_interval, tier1_percent, tier2_percent] {
            *value = value.div_ceil(*matrix_forgetting);
        }
        options
    }

    /// Runs every technique at every opportunity. That is slow, and meant for tests.
    #[doc(hidden)]
    pub fn make_eager(&mut self) {
        self.tuning = Tuning::eager();
    }

    /// Sets the tuning value `name` to the whole number `value`, so that a trial needs no rebuild. The names are no
    /// part of the stable interface.
    #[doc(hidden)]
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let values = self.tuning.by_name();
        let known = Vec::from_iter(values.iter().map(|(name, ..)| *name)).join(", ");
        let Some((_, slot, range)) = values.into_iter().find(|(known, ..)| *known == name) else {
            return Err(format!("there is no tuning value `{name}`; the known ones are {known}"));
        };
        *slot = value.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            format!("`{name}` takes a whole number from {} to {}, not `{value}`", range.start(), range.end())
        })?;
        Ok(())
    }
}

/// This is the range of a tuning value that declares none.
const ANY: RangeInclusive<u64> = 0..=u32::MAX as u64;
const POSITIVE: RangeInclusive<u64> = 1..=u32::MAX as u64;

macro_rules! tuning {
    ($($(#[doc = $doc:literal])* $name:ident = $default:expr $(, eager $eager:expr)? $(=> $range:expr)?;)*) => {
        #[derive(Clone, Debug)]
        pub(crate) struct Tuning {
            $($(#[doc = $doc])* pub $name: u64,)*
        }

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning { $($name: $default,)* }
            }
        }

        impl Tuning {
            fn eager() -> Tuning {
                let mut tuning = Tuning::default();
                $($(tuning.$name = $eager;)?)*
                tuning
            }

            fn by_name(&mut self) -> Vec<(&'static str, &mut u64, RangeInclusive<u64>)> {
                vec![$((stringify!($name), &mut self.$name, [$($range,)? ANY][0].clone()),)*]
            }
        }
    };
}

// Intervals are in conflicts. Efforts are in thousandths of the search's ticks since the last pass.
// Each line gives the default, then the value for `make_eager` and the range for `set` if they are special.
tuning! {
    /// A longer backjump is replaced by a step back of one level.
    chronological_distance = 100, eager 1;
    minimise_depth = 1000;
    /// A learned clause tries to subsume this many of the latest ones.
    subsume_recent = 4;
    /// Reasons are bumped too while there are fewer decisions per conflict than this.
    reason_bump_rate = 10;
    /// Reasons may add at most this many times the variables that the analysis met.
    reason_bump_growth = 10;
    /// Tier 1 has the lowest glues that together make up this share of all uses, and tier 2 likewise.
    tier1_percent = 50;
    tier2_percent = 80;
    /// The scores lose this many thousandths at each conflict.
    score_decay = 40 => 0..=400;
    focused_score_decay = 70 => 0..=400;
    /// Focused mode follows the scores while there are fewer decisions per conflict than this.
    focused_heap_rate = 4;
    mode_interval = 500, eager 10;
    /// This is the ticks of a stable turn, in percent of those of the focused turn before it.
    stable_percent = 100;
    /// This is how far, in percent, the recent glue must exceed the long-run glue for a restart.
    restart_margin = 10, eager 0;
    stable_restart_interval = 1024, eager 2;
    /// The Luby sequence starts over at this term.
    longest_luby_term = 1 << 10;
    /// The preset for satisfiable formulas adds this to the gap between focused restarts.
    satisfiable_restart_gap = 50;
    reduce_interval = 1000, eager 8 => POSITIVE;
    /// This is the percentage of the deletable clauses that a reduction deletes in the long run.
    reduce_percent = 90;
    rephase_interval = 1000, eager 3;
    walk_effort = 30;
    /// Encodings mix short and long clauses, and a walk with this greedier base leaves far fewer of them false.
    greedy_walk_base = 8 => POSITIVE;
    /// This is the budget of the walk before the search. It doubles a few times while few clauses stay false.
    first_walk_ticks = 250_000, eager 20;
    first_walk_doublings = 3 => 0..=20;
    first_walk_false_clauses = 40;
    /// Larger formulas have no such walk.
    first_walk_clauses = 500_000, eager 15_000;
    /// After this many restorations since the last elimination, all removed variables come back at once.
    restore_all_after = 10, eager 2;
    /// This is the percentage of inactive variables at which the rest are renumbered.
    compact_percent = 10, eager 0;

    /// A pass counts the search since the last one as at least this many ticks.
    minimum_search_ticks = 10_000_000, eager 300_000;
    /// If this is not 0, a fruitless technique skips turns.
    back_off = 1, eager 0;
    /// These two are scaled by the formula's size, by a factor of 25 or more.
    probe_interval = 100;
    eliminate_interval = 500;
    /// The first round is due after this many ticks for each clause, however few the conflicts.
    probe_ticks = 80;
    eliminate_ticks = 8;
    /// Smaller formulas count as this large for that.
    minimum_clauses = 20_000, eager 1;
    /// If this is not 0, it replaces the growing intervals of probing and elimination.
    fixed_simplify_interval = 0, eager 6;
    eliminate_effort = 100;
    eliminate_rounds = 2;
    eliminate_occurrences = 200;
    eliminate_clause_size = 100;
    eliminate_max_slack = 16;
    /// A margin of this many words spares small formulas the collections in the middle of an elimination.
    eliminate_waste_margin = 1 << 19, eager 0;
    subsume_effort = 100;
    subsume_limit = 1000;
    vivify_effort = 100;
    backbone_effort = 20;
    backbone_rounds = 1000;
    substitute_rounds = 2;
    xor_size = 5 => 0..=16;
    sweep_effort = 100;
    sweep_variables = 256;
    sweep_clauses_per_variable = 4;
    sweep_depth = 2;
    /// The neighbourhood doubles with each completed round, this many times.
    sweep_doublings = 5 => 0..=20;
    /// One question to the embedded solver may take this long.
    sweep_question_ticks = 1_000_000;
    /// Larger formulas are not searched for a circuit.
    circuit_clauses = 1_000_000;
    /// A formula is a circuit if at most this share of its clauses belongs to no gate.
    constraint_percent = 5, eager 50 => 0..=100;
    /// Each has 64 random patterns.
    simulation_words = 32, eager 1;
    /// This is the first budget for sweeping a circuit, and what each merge adds to it.
    circuit_ticks = 2_000_000, eager 6_000;
    circuit_ticks_per_merge = 12_000, eager 300;
    /// A proof in a small window may take this long, and one in a whole cone that long.
    window_ticks = 30_000, eager 1000;
    cone_ticks = 1_500_000;
    /// This is the budget for recognising a column of adders. It grows with each column that is proved.
    column_ticks = 2_000_000;
    linear_ticks = 1_000_000_000;
    factor_effort = 25;
    factor_initial_ticks = 10_000_000;
    factor_clause_size = 5;
    /// Larger formulas are not searched for a backdoor.
    backdoor_clauses = 100_000;
    /// One order starts with this many of the most frequent variables. No tree that is so deep could be finished.
    backdoor_hubs = 64;
    /// Without fresh variables, its ticks count this many times.
    backdoor_proof_weight = 4, eager 1 => POSITIVE;
    /// Looks are rare, so each plans ahead to this many times the work so far.
    backdoor_foresight = 3;
    /// The search is given up, for this call, when it has taken this many times the estimate.
    backdoor_overrun = 2 => POSITIVE;
    /// A lopsided tree hides most of its work, so an estimate stands only once its total is this many largest dives.
    backdoor_spread = 10 => POSITIVE;
    /// Trying all its values may be expected to cost this many times the search so far.
    backdoor_stake = 1, eager 3 => POSITIVE;
    /// After a plan is made, the ordinary search may still spend this percentage of the work so far.
    backdoor_notice = 75, eager 0;
    /// This is the effort for the estimate of each order.
    backdoor_effort = 15, eager 10_000;
    /// This many ticks pass between two looks at the limits.
    backdoor_turn = 100_000, eager 100 => POSITIVE;

    /// The first budget of the search for sets of pigeons, which near misses can raise up to the maximum.
    counting_ticks = 400_000;
    counting_max_ticks = 30_000_000;
    counting_rounds = 6;
    /// If this is 0, a hole never takes two literals of one pigeon, as it must for bans on adjacent channels.
    counting_double_holes = 1;
    /// In counters, of about ten lemmas each.
    counting_proof_size = 1_000_000;
    near_miss_proof_size = 30_000;
    near_miss_members = 6, eager 3;
    near_miss_slack = 3;
    /// A near miss is left out if each of its pigeons is in this many that were chosen.
    near_miss_overlap = 4;
    /// The first budget of the search for encoded constraints. Each large one that it finds earns more.
    cardinality_ticks = 12_000;
    /// For showing that they hold, once they are known to give a refutation.
    cardinality_proof_ticks = 400_000_000;
    /// For one hole, in lemmas.
    cardinality_steps = 200_000;
    /// Resolution copes with fewer pigeons than this.
    cardinality_pigeons = 8, eager 3;
    max_capacity = 64;
    /// This many sets of clauses are tried as pigeons for holes with a capacity. A hole may have a clause too.
    capacity_attempts = 2;
    /// If this is 0, clique-colouring and relativised pigeonhole formulas are not recognised.
    clique_colouring = 1;
    /// How many clauses are tried as the start of a count modulo a number.
    modular_seeds = 8;
    parity_size = 8;
    parity_ticks = 200_000;
    /// For a formula that consists mostly of XOR constraints.
    parity_max_ticks = 2_000_000_000;
    /// A propagator's longer reasons serve one conflict only, since watching them costs more than asking again.
    kept_reason_length = 8, eager 3;
    /// Larger formulas get no matrix.
    matrix_clauses = 1_000_000;
    /// A chain of XOR constraints goes into it if it has this many variables that occur elsewhere.
    matrix_chain = 8, eager 3;
    /// It needs this many rows, of this mean length.
    matrix_rows = 4, eager 2 => POSITIVE;
    matrix_row_length = 8, eager 2;
    /// Rows that share few columns have no useful sums, so a column must be in this many on average.
    matrix_column_length = 3, eager 2;
    /// Proving it takes time in proportion to its columns times the square of its rows, which may be this at most.
    matrix_size = 1 << 26;
    /// This is the budget for joining the chains.
    matrix_ticks = 5_000_000;
    /// Beside it, the interval of reduction and the tiers are divided by this.
    matrix_forgetting = 4 => POSITIVE;
    /// A later call gets to it after this many conflicts.
    matrix_delay = 1000, eager 1;
    /// It is dropped if, in a turn of at least this many conflicts, it gives fewer reasons than this percentage of them.
    matrix_turn = 2000, eager 4 => POSITIVE;
    matrix_use_percent = 2, eager 1;
    /// The record of its search may have this many literals and hints, and the proof this many of its equations.
    matrix_record = 40_000_000, eager 300;
    matrix_equations = 200_000, eager 20;
    /// Larger formulas are not searched for symmetry.
    symmetry_clauses = 2_000_000;
    /// The budget follows the size of the formula's graph, up to the maximum.
    symmetry_ticks_per_edge = 800;
    symmetry_max_ticks = 200_000_000;
    /// The part of it for binary clauses, which gain less than units do.
    preference_ticks = 40_000_000;
    /// What searches may spend in vain, besides half of what the successful ones spent.
    symmetry_patience = 500_000;

    /// The threads of a portfolio fork after this many rounds of probing, and no sooner than these ticks.
    common_probings = 1, eager 0;
    common_ticks = 5_000_000, eager 0;
    /// This is the length of a round of exchange, in ticks and other work.
    round_work = 500_000, eager 300 => POSITIVE;
    /// These replace `stable_percent` for the two kinds of thread.
    focused_thread_percent = 10;
    stable_thread_percent = 1000;
    /// A clause is offered if it is in tier 2, and its glue is at most this.
    shared_glue = 8;
    /// The others together may send this many literals to a thread in a round, besides clauses of the lowest glue.
    received_literals = 3000, eager 30;
    /// Ticks leave conflict analysis out, so for the length of a round each of its literals counts as this many.
    analysis_work = 8;
    /// One in so many threads goes on adding variables. No clause with such a variable can be shared.
    factoring_threads = 8, eager 1;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tuning_value_is_set_by_name_and_within_its_range() {
        let mut options = Options::default();
        assert_eq!(options.set("reduce_interval", "77"), Ok(()));
        for wrong in ["0", "-1", "many"] {
            assert!(options.set("reduce_interval", wrong).unwrap_err().contains("from 1 to"));
        }
        assert_eq!(options.tuning.reduce_interval, 77);
        assert!(options.set("reduce", "1").unwrap_err().contains("reduce_interval, reduce_percent"));
    }
}
