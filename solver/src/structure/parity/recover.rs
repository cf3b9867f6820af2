//! Finding XOR constraints: all 2^(k-1) clauses on k variables whose numbers of negations have one parity.
//! Those on two variables are left to equivalent-literal substitution.

use crate::literal::Var;
use crate::marks::unordered_hash;
use crate::meter::Meter;
use crate::storage::{Arena, ClauseRef};

/// An equation says that an odd or an even number of the variables is true.
#[derive(Clone)]
pub(crate) struct Equation {
    /// These are sorted.
    pub variables: Vec<Var>,
    pub is_odd: bool,
}

impl Equation {
    pub fn plus(&self, other: &Equation) -> Equation {
        let mut left = &self.variables[..];
        let mut right = &other.variables[..];
        let mut variables = Vec::with_capacity(left.len() + right.len());
        while let (Some(&first), Some(&second)) = (left.first(), right.first()) {
            variables.extend((first != second).then_some(first.min(second)));
            left = &left[usize::from(first <= second)..];
            right = &right[usize::from(second <= first)..];
        }
        variables.extend(left.iter().chain(right));
        Equation { variables, is_odd: self.is_odd != other.is_odd }
    }

    pub fn contains(&self, var: Var) -> bool {
        self.variables.binary_search(&var).is_ok()
    }
}

pub(crate) struct Constraint {
    pub equation: Equation,
    pub clauses: Vec<ClauseRef>,
}

pub(super) fn recover_parities(arena: &Arena, meter: &mut Meter, max_size: usize) -> Vec<Constraint> {
    let hash = |clause| unordered_hash(arena.literals(clause).iter().map(|literal| literal.var().0));
    let short = arena.irredundant().filter(|&clause| (3..=max_size).contains(&arena.len(clause)));
    let mut hashed: Vec<(u32, ClauseRef)> = short.map(|clause| (hash(clause), clause)).collect();
    meter.tick(hashed.len() as u64);
    // Counting by hash rules out nearly every other clause before anything is sorted.
    let mut counts = vec![0u8; (4 * hashed.len()).next_power_of_two()];
    let mask = counts.len() - 1;
    for &(hash, _) in &hashed {
        counts[hash as usize & mask] = counts[hash as usize & mask].saturating_add(1);
    }
    hashed.retain(|&(hash, clause)| usize::from(counts[hash as usize & mask]) >= 1 << (arena.len(clause) - 1));
    hashed.sort_unstable();

    let mut constraints = Vec::new();

    for run in hashed.chunk_by(|left, right| left.0 == right.0).filter(|run| run.len() > 1) {
        let mut patterns: Vec<_> = run.iter().map(|&(_, clause)| (parity_pattern(arena, clause), clause)).collect();
        patterns.sort_unstable();
        patterns.dedup_by(|later, earlier| later.0 == earlier.0);
        for group in patterns.chunk_by(|(left, _), (right, _)| (&left.0, left.1) == (&right.0, right.1)) {
            let (variables, is_odd, _) = group[0].0.clone();
            if group.len() == 1 << (variables.len() - 1) {
                let clauses = group.iter().map(|&(_, clause)| clause).collect();
                constraints.push(Constraint { equation: Equation { variables, is_odd }, clauses });
            }
        }
    }
    constraints.sort_unstable_by_key(|constraint| constraint.clauses[0]);
    constraints
}

/// Returns the clause's variables, whether it belongs to their odd constraint, and its signs.
fn parity_pattern(arena: &Arena, clause: ClauseRef) -> (Vec<Var>, bool, u32) {
    let mut literals = arena.literals(clause).to_vec();
    literals.sort_unstable();
    let signs = literals.iter().fold(0, |signs: u32, literal| signs << 1 | u32::from(literal.is_negative()));
    (literals.iter().map(|literal| literal.var()).collect(), signs.count_ones() % 2 == 0, signs)
}
