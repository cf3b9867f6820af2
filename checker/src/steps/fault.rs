//! Why the kernel accepts or refuses a lemma.

use certsat_proof_format::{ClauseId, Lit, display_clause};

/// Why a lemma was accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// RUP, by this many of its hints.
    Rup(usize),
    /// RAT on its first literal.
    Rat,
}

/// The rule that a lemma breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// A live clause has the lemma's id.
    #[error("its id belongs to a clause that has not been deleted")]
    IdInUse,
    /// A hint names a clause that does not exist at this point.
    #[error("hint {0} is not a live clause: it was deleted, or has not been added")]
    NotLive(ClauseId),
    /// A hint has two or more literals that are not false.
    #[error("hint {hint} is {}, so it is not unit", describe_values(literals))]
    NotUnit {
        /// The hint.
        hint: ClauseId,
        /// Its literals, with their values at that point.
        literals: Vec<(Lit, Option<bool>)>,
    },
    /// The hints run out, and no RAT groups follow.
    #[error("its hints end without a conflict")]
    NoContradiction,
    /// A RAT group is opened for a clause without the negated pivot.
    #[error(
        "RAT candidate {candidate} is {}, which lacks the negation of the lemma's first literal",
        display_clause(literals)
    )]
    NoCandidate {
        /// The clause that the group names.
        candidate: ClauseId,
        /// Its literals.
        literals: Vec<Lit>,
    },
    /// The hints of a RAT group run out.
    #[error("the hints for RAT candidate {candidate}, {}, end without a conflict", display_clause(literals))]
    GroupFails {
        /// The clause that the group names.
        candidate: ClauseId,
        /// Its literals.
        literals: Vec<Lit>,
    },
    /// A live clause with the negated pivot has no group.
    #[error("clause {candidate}, {}, is a RAT candidate but has no hints", display_clause(literals))]
    GroupMissing {
        /// The clause that is left out.
        candidate: ClauseId,
        /// Its literals.
        literals: Vec<Lit>,
    },
    /// In a growing formula or a team, the step could lose a model that other clauses rely on.
    #[error("it needs the RAT rule, on a variable that is not the proof's own")]
    SharedPivot,
    /// An input, or a clause for another thread, could rest on a RAT step.
    #[error("it has a variable that is the proof's own")]
    Private,
    /// The step is for a growing formula or for a team, and the kernel is not, or is of another team.
    #[error("it is meant for a kernel of another kind, or of another team")]
    Foreign,
    /// The live clauses do not fit. This says nothing about the proof's validity.
    #[error("the live clauses outgrow the limit of 16 GiB")]
    TooLarge,
}

fn describe_values(literals: &[(Lit, Option<bool>)]) -> String {
    let clause = display_clause(&literals.iter().map(|&(literal, _)| literal).collect::<Vec<_>>());
    let state = |value: Option<bool>| if value.is_some() { "true" } else { "unassigned" };
    let mut not_false = literals.iter().filter(|(_, value)| *value != Some(false));
    let leading = not_false.next();
    match (leading, not_false.find(|&other| Some(other) != leading)) {
        (Some(&(a, first)), Some(&(b, second))) if first == second => {
            format!("{clause}, but both {a} and {b} are {}", state(first))
        }
        (Some(&(a, first)), Some(&(b, second))) => {
            format!("{clause}, but {a} is {} and {b} is {}", state(first), state(second))
        }
        _ => clause,
    }
}
