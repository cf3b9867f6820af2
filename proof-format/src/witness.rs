//! The witnesses of PR and SR proofs, and how a lemma carries one.

use std::fmt;

use crate::{Lit, display_clause};

/// A substitution that turns a model in which a lemma is false into one in which it is true. It makes some literals
/// true, maps some to other literals, and leaves all other variables alone.
///
/// A proof spells it out after the lemma, whose first literal opens each part: `p rest p true-literals p from to ...`.
/// In that form it fits a [`Step`](crate::Step), and a [`ProofWriter`](crate::ProofWriter) for DRAT or LRAT writes DSR
/// or LSR.
///
/// ```
/// use certsat_proof_format::{Lit, Witness};
///
/// let [a, b] = [1, 2].map(|variable| Lit::new(variable, false));
/// let swap = Witness::new(vec![], vec![(a, b), (b, a)])?;
/// let spelled = swap.after(&[a, !b]).unwrap();
/// assert_eq!(spelled, [a, !b, a, a, a, b, b, a]);
/// assert_eq!(Witness::split(&spelled)?, (&[a, !b][..], Some(swap)));
/// # Ok::<(), certsat_proof_format::WitnessError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    true_literals: Vec<Lit>,
    pairs: Vec<(Lit, Lit)>,
}

/// Why literals make no witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WitnessError {
    /// A variable has two images.
    #[error("it sets variable {0} twice")]
    SetTwice(u32),
    /// The last pair is cut short.
    #[error("it ends in half a pair: {0} is mapped to nothing")]
    HalfAPair(Lit),
}

impl Witness {
    /// Makes `true_literals` true, and maps the first literal of each pair to the second.
    pub fn new(true_literals: Vec<Lit>, pairs: Vec<(Lit, Lit)>) -> Result<Witness, WitnessError> {
        let set = true_literals.iter().chain(pairs.iter().map(|(from, _)| from));
        let mut variables: Vec<u32> = set.map(|literal| literal.variable()).collect();
        variables.sort_unstable();
        match variables.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(WitnessError::SetTwice(pair[0])),
            None => Ok(Witness { true_literals, pairs }),
        }
    }

    /// The literals that it makes true.
    pub fn true_literals(&self) -> &[Lit] {
        &self.true_literals
    }

    /// Literals, each with the literal whose value it takes.
    pub fn pairs(&self) -> &[(Lit, Lit)] {
        &self.pairs
    }

    /// Whether the first literal recurs, so that the rest may be a witness.
    #[inline]
    pub fn is_spelled_in(literals: &[Lit]) -> bool {
        literals.split_first().is_some_and(|(pivot, rest)| rest.contains(pivot))
    }

    /// Takes the literals of a step apart into the lemma and its witness, if it has one.
    pub fn split(literals: &[Lit]) -> Result<(&[Lit], Option<Witness>), WitnessError> {
        if !Witness::is_spelled_in(literals) {
            return Ok((literals, None));
        }
        let pivot = literals[0];
        let mut parts = literals[1..].splitn(3, |&literal| literal == pivot);
        let [rest, made_true, mapped] = [(); 3].map(|()| parts.next().unwrap_or_default());
        let (pairs, odd) = mapped.as_chunks();
        if let [from] = *odd {
            return Err(WitnessError::HalfAPair(from));
        }
        let pivot_stays_true = pairs.iter().all(|[from, _]| from.variable() != pivot.variable());
        let true_literals = pivot_stays_true.then_some(pivot).into_iter().chain(made_true.iter().copied()).collect();
        let witness = Witness::new(true_literals, pairs.iter().map(|&[from, to]| (from, to)).collect())?;
        Ok((&literals[..=rest.len()], Some(witness)))
    }

    /// The literals of a step that adds `lemma` with this witness. None if the lemma is empty or the witness makes its
    /// first literal false, for which the formats have no spelling.
    pub fn after(&self, lemma: &[Lit]) -> Option<Vec<Lit>> {
        let pivot = *lemma.first().filter(|&&pivot| !self.true_literals.contains(&!pivot))?;
        let is_other = |literal: &&Lit| **literal != pivot;
        let mut literals = vec![pivot];
        literals
            .extend(lemma.iter().filter(is_other).chain([&pivot]).chain(self.true_literals.iter().filter(is_other)));
        let is_set = self.true_literals.contains(&pivot)
            || self.pairs.iter().any(|(from, _)| from.variable() == pivot.variable());
        let moved = self.pairs.iter().copied().filter(|&(from, to)| from != to || from.variable() == pivot.variable());
        let mut pairs = moved.chain((!is_set).then_some((pivot, pivot))).peekable();
        literals.extend(pairs.peek().map(|_| pivot));
        literals.extend(pairs.flat_map(|(from, to)| [from, to]));
        Some(literals)
    }
}

/// As messages show it, with a long one cut short.
impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        let mut parts = Vec::new();
        if !self.true_literals.is_empty() || self.pairs.is_empty() {
            parts.push(format!("{} true", display_clause(&self.true_literals)));
        }
        parts.extend(self.pairs.iter().take(SHOWN).map(|(from, to)| format!("{from} to {to}")));
        if self.pairs.len() > SHOWN {
            parts.push(format!("and {} more", self.pairs.len() - SHOWN));
        }
        write!(f, "[{}]", parts.join(", "))
    }
}
