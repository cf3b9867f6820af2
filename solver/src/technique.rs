//! The techniques that can be turned off and are accounted for separately.

macro_rules! techniques {
    ($($(#[doc = $doc:literal])* $variant:ident = $name:literal, $effect:literal;)*) => {
        /// A part of the solver that has its own switch and its own line in the statistics.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Technique {
            $($(#[doc = $doc])* $variant,)*
        }

        impl Technique {
            /// Every technique.
            pub const ALL: &[Technique] = &[$(Technique::$variant),*];

            /// The name used on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Technique::$variant => $name,)*
                }
            }

            /// What [`Statistics::effect`](crate::Statistics::effect) counts for this technique.
            pub fn effect_unit(self) -> &'static str {
                match self {
                    $(Technique::$variant => $effect,)*
                }
            }
        }
    };
}

techniques! {
    /// Trying a few simple assignments before the search.
    Lucky = "lucky", "models and units found";
    /// Replacing a learned clause's literals of one level by a single one.
    Shrink = "shrink", "literals removed";
    /// Shortening reasons during conflict analysis.
    Strengthen = "strengthen", "clauses shortened";
    /// Going back one level instead of making a very long backjump.
    Chronological = "chronological", "backjumps avoided";
    /// Deleting learned clauses that are of little use.
    Reduce = "reduce", "clauses deleted";
    /// Resetting the saved phases.
    Rephase = "rephase", "resets";
    /// Local search for better phases.
    Walk = "walk", "flips";
    /// Renumbering the variables that are left.
    Compact = "compact", "variables dropped";
    /// Subsumption and self-subsuming resolution.
    Subsume = "subsume", "clauses removed or shortened";
    /// Bounded variable elimination.
    Eliminate = "eliminate", "variables eliminated";
    /// Gate definitions, which let elimination skip resolvents.
    Definitions = "definitions", "eliminations by a definition";
    /// Shortening clauses by propagating their negation.
    Vivify = "vivify", "clauses removed or shortened";
    /// Equivalent-literal substitution.
    Substitute = "substitute", "variables substituted";
    /// Failed literals in the binary implication graph.
    Backbone = "backbone", "units found";
    /// Congruence closure over AND, XOR and if-then-else gates.
    Congruence = "congruence", "merges and units";
    /// SAT sweeping with an embedded solver.
    Sweep = "sweep", "equivalences and units";
    /// Recovering a circuit, and merging the signals that simulate alike.
    Simulate = "simulate", "signals merged";
    /// Bounded variable addition. It needs RAT steps and fresh variables.
    Factor = "factor", "variables added";
    /// Refuting pigeonhole arguments. Like the three below, it needs RAT steps and fresh variables.
    Counting = "counting", "refutations";
    /// Telling the search about pigeons that only just fit into their holes. It is a part of counting.
    NearMisses = "near-misses", "near misses added";
    /// Gauss-Jordan elimination on XOR constraints.
    Parity = "parity", "results";
    /// Satisfying a clause of interchangeable literals by its first, as for the colours of a clique. It is a part of
    /// symmetry.
    Colours = "colours", "literals fixed";
    /// Counting over cardinality constraints in any encoding, and modulo a number. It needs fresh variables too.
    Cardinality = "cardinality", "refutations";
    /// Finding symmetries, and preferring one literal of an orbit to the others. Its lemmas need witnesses.
    Symmetry = "symmetry", "symmetries used";
    /// Comparing networks of adders or of exclusive ors. It needs RAT steps and fresh variables.
    Adders = "adders", "outputs equated";
    /// Trying all values of a few variables from which propagation settles the rest.
    Backdoor = "backdoor", "formulas settled";
    /// Keeping long XOR constraints in a matrix during the search. It needs RAT steps and fresh variables.
    Matrix = "matrix", "calls settled";
}

impl Technique {
    pub(crate) const COUNT: usize = Technique::ALL.len();
}
