//! Forgetting hidden variables by resolution, where that adds few clauses (Eén and Biere, SAT 2005; for counting, Soos
//! and Meel, ICCAD 2022). The compiler decides hidden variables last, so each one that is left holds components together.
//!
//! Each step keeps the models of the shown variables. The kernel proves no such thing, so this file is trusted.

use certsat_logic::compile::Projection;
use certsat_proof_format::{Formula, Lit};

/// It counts the clauses that are looked at.
const BUDGET: usize = 60_000_000;
/// An elimination may add this many clauses more than it removes, from round to round.
const SLACKS: [usize; 8] = [0, 0, 2, 4, 8, 16, 32, 64];
const MAX_RESOLUTIONS: usize = 20_000;

struct Clauses {
    /// Each is sorted, and none once it is removed.
    all: Vec<Option<Vec<Lit>>>,
    /// For each literal, the clauses that have it, and some removed ones.
    occurrences: Vec<Vec<usize>>,
    work: usize,
}

/// A formula with the same projection, in which fewer hidden variables occur.
pub(super) fn forget_hidden(formula: &Formula, projection: &Projection) -> Formula {
    let variables = formula.variable_count();
    let mut clauses = Clauses { all: Vec::new(), occurrences: vec![Vec::new(); 2 * variables as usize + 2], work: 0 };
    let mut given = Vec::from_iter(formula.clauses().filter_map(|clause| normalised(clause.to_vec())));
    given.sort_by_key(Vec::len);
    for clause in given {
        clauses.add(clause);
    }
    let mut hidden = Vec::from_iter((1..=variables).filter(|&v| projection.hides(v)).map(|v| Lit::new(v, false)));
    for slack in SLACKS {
        hidden.sort_by_cached_key(|&pivot| clauses.with(pivot).len() * clauses.with(!pivot).len());
        hidden.retain(|&pivot| clauses.work > BUDGET || !clauses.eliminate(pivot, slack));
    }
    let mut result = Formula::from_iter(clauses.all.into_iter().flatten());
    result.declare_variables(variables);
    result
}

/// None for a tautology.
fn normalised(mut clause: Vec<Lit>) -> Option<Vec<Lit>> {
    clause.sort_unstable();
    clause.dedup();
    clause.windows(2).all(|pair| pair[0] != !pair[1]).then_some(clause)
}

/// The literals of `part` that `whole` lacks.
fn missing<'a>(part: &'a [Lit], whole: &'a [Lit]) -> impl Iterator<Item = Lit> {
    part.iter().copied().filter(|literal| whole.binary_search(literal).is_err())
}

impl Clauses {
    fn with(&mut self, literal: Lit) -> Vec<usize> {
        let list = &mut self.occurrences[literal.code() as usize];
        self.work += list.len();
        list.retain(|&index| self.all[index].is_some());
        list.clone()
    }

    fn get(&self, index: usize) -> &[Lit] {
        self.all[index].as_deref().expect("the clause is live")
    }

    fn is_subsumed(&mut self, clause: &[Lit]) -> bool {
        let lists = clause.iter().map(|&literal| &self.occurrences[literal.code() as usize]);
        let mut others = lists.flatten().inspect(|_| self.work += 1).filter_map(|&index| self.all[index].as_ref());
        others.any(|other| other.len() <= clause.len() && missing(other, clause).next().is_none())
    }

    /// Adds a clause, and removes or shortens those that it subsumes, as it is or with one literal negated.
    fn add(&mut self, clause: Vec<Lit>) {
        let mut pending = vec![clause];
        while let Some(clause) = pending.pop() {
            let has_time = self.work < BUDGET;
            if has_time && self.is_subsumed(&clause) {
                continue;
            }
            let rarity = |&literal: &Lit| {
                self.occurrences[literal.code() as usize].len() + self.occurrences[(!literal).code() as usize].len()
            };
            let rarest = clause.iter().copied().min_by_key(rarity).filter(|_| has_time);
            for index in rarest.map_or_else(Vec::new, |rarest| [self.with(rarest), self.with(!rarest)].concat()) {
                let other = self.get(index);
                let mut lacking = missing(&clause, other);
                match (lacking.next(), lacking.next()) {
                    (None, _) => {}
                    (Some(only), None) if other.contains(&!only) => {
                        pending.push(other.iter().copied().filter(|&literal| literal != !only).collect());
                    }
                    _ => continue,
                }
                drop(lacking);
                self.all[index] = None;
            }
            for &literal in &clause {
                self.occurrences[literal.code() as usize].push(self.all.len());
            }
            self.all.push(Some(clause));
        }
    }

    /// The clauses that make `output` the conjunction of other literals, if there are such.
    fn gate(&self, output: Lit, positive: &[usize], negative: &[usize]) -> Option<Vec<usize>> {
        let binaries = negative.iter().filter(|&&index| self.get(index).len() == 2);
        let inputs = binaries.flat_map(|&index| self.get(index).iter().map(move |&input| (input, index)));
        let inputs = rustc_hash::FxHashMap::from_iter(inputs);
        positive.iter().find_map(|&long| {
            let others = self.get(long).iter().filter(|&&literal| literal != output);
            others.map(|&literal| inputs.get(&!literal).copied()).chain([Some(long)]).collect()
        })
    }

    /// Replaces the clauses on `pivot` by their resolvents, unless those are too many. With a gate, it is enough to
    /// resolve its clauses with the others.
    fn eliminate(&mut self, pivot: Lit, slack: usize) -> bool {
        let (positive, negative) = (self.with(pivot), self.with(!pivot));
        let gate = self.gate(pivot, &positive, &negative).or_else(|| self.gate(!pivot, &negative, &positive));
        let sides = |all: &[usize]| -> (Vec<usize>, Vec<usize>) {
            all.iter().partition(|index| gate.as_ref().is_some_and(|gate| gate.contains(index)))
        };
        let ((up, other_up), (down, other_down)) = (sides(&positive), sides(&negative));
        let pairs =
            if gate.is_some() { vec![(up, other_down), (other_up, down)] } else { vec![(other_up, other_down)] };
        if pairs.iter().map(|(left, right)| left.len() * right.len()).sum::<usize>() > MAX_RESOLUTIONS {
            return false;
        }
        let mut resolvents = Vec::new();
        for (left, right) in &pairs {
            for (&first, &second) in left.iter().flat_map(|first| right.iter().map(move |second| (first, second))) {
                let mut joined = [self.get(first), self.get(second)].concat();
                self.work += joined.len();
                joined.retain(|literal| literal.variable() != pivot.variable());
                resolvents.extend(normalised(joined).filter(|resolvent| !self.is_subsumed(resolvent)));
                if resolvents.len() > positive.len() + negative.len() + slack || self.work > BUDGET {
                    return false;
                }
            }
        }
        for index in positive.into_iter().chain(negative) {
            self.all[index] = None;
        }
        for resolvent in resolvents {
            self.add(resolvent);
        }
        true
    }
}

#[cfg(test)]
#[test]
fn the_projection_stays_and_most_hidden_variables_go() {
    let projected = |formula: &Formula| {
        let holds = |bits: u32, literal: &Lit| (bits >> (literal.variable() - 1) & 1 == 0) == literal.is_negative();
        let is_model = |&bits: &u32| formula.clauses().all(|clause| clause.iter().any(|literal| holds(bits, literal)));
        std::collections::BTreeSet::from_iter((0..1 << 9).filter(is_model).map(|bits| bits % 32))
    };
    let mut are_all_gone = 0;
    for seed in 0..500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut formula = Formula::new();
        for _ in 0..random.usize(..14) {
            let clause = Vec::from_iter((0..random.usize(2..5)).map(|_| Lit::new(random.u32(1..=9), random.bool())));
            formula.add_clause(&clause);
            // A gate, which may lack a clause.
            for &input in clause[1..].iter().take(if random.u8(..4) == 0 { 2 } else { 0 }) {
                formula.add_clause(&[!clause[0], !input]);
            }
        }
        let result = forget_hidden(&formula, &Projection::hiding(9, |variable| variable > 5));
        assert_eq!(projected(&result), projected(&formula), "seed {seed}");
        are_all_gone += usize::from(result.clauses().flatten().all(|literal| literal.variable() <= 5));
    }
    assert!(are_all_gone > 450, "{are_all_gone}");
}
