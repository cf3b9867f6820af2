//! Delta debugging: make a formula smaller in any way that keeps a failure, until no such way is left.

use rustc_hash::FxHashMap;

use crate::{Formula, Lit};

type Clauses = Vec<Vec<Lit>>;

/// Says whether the failure shows on a formula; none when it is time to stop. The last one that does is the result.
pub type Test<'a> = &'a mut dyn FnMut(&Formula) -> Option<bool>;

struct Shrinker<'a> {
    clauses: Clauses,
    /// As the header declares them. A failure may depend on unused ones, so only renumbering lowers it.
    variables: u32,
    fails: Test<'a>,
}

/// None if it was stopped early.
pub fn shrink(formula: &Formula, fails: Test<'_>) -> Option<()> {
    let clauses = formula.clauses().map(<[Lit]>::to_vec).collect();
    let mut shrinker = Shrinker { clauses, variables: formula.variable_count(), fails };
    loop {
        let before = shrinker.size();
        shrinker.remove_clauses()?;
        shrinker.renumber()?;
        shrinker.fix_variables()?;
        shrinker.remove_literals()?;
        if shrinker.size() == before {
            return Some(());
        }
    }
}

impl Shrinker<'_> {
    fn size(&self) -> (usize, usize, u32) {
        (self.clauses.len(), self.clauses.iter().map(Vec::len).sum(), self.variables)
    }

    fn used_variables(&self) -> Vec<u32> {
        let mut used = Vec::from_iter(self.clauses.iter().flatten().map(|literal| literal.variable()));
        used.sort_unstable();
        used.dedup();
        used
    }

    /// Goes on from the candidate if it still fails, and says whether it does.
    fn attempt(&mut self, clauses: Clauses, variables: u32) -> Option<bool> {
        let mut formula: Formula = clauses.iter().collect();
        formula.declare_variables(variables);
        let fails = (self.fails)(&formula)?;
        if fails {
            (self.clauses, self.variables) = (clauses, variables);
        }
        Some(fails)
    }

    /// In runs of half their number, then a quarter, and so on down to single ones.
    fn remove_clauses(&mut self) -> Option<()> {
        let mut length = self.clauses.len().next_power_of_two();
        while length > 0 {
            let mut start = 0;
            while start < self.clauses.len() {
                let rest = [&self.clauses[..start], self.clauses.get(start + length..).unwrap_or_default()].concat();
                start += if self.attempt(rest, self.variables)? { 0 } else { length };
            }
            length /= 2;
        }
        Some(())
    }

    /// A value for a variable keeps an unsatisfiable formula so, where removing any one clause would not.
    fn fix_variables(&mut self) -> Option<()> {
        for variable in self.used_variables() {
            for value in [Lit::new(variable, false), Lit::new(variable, true)] {
                let open = self.clauses.iter().filter(|clause| !clause.contains(&value));
                let rest: Clauses =
                    open.map(|clause| clause.iter().copied().filter(|&literal| literal != !value).collect()).collect();
                if rest != self.clauses {
                    self.attempt(rest, self.variables)?;
                }
            }
        }
        Some(())
    }

    fn remove_literals(&mut self) -> Option<()> {
        for clause in 0..self.clauses.len() {
            for position in (0..self.clauses[clause].len()).rev() {
                let mut shorter = self.clauses.clone();
                shorter[clause].remove(position);
                self.attempt(shorter, self.variables)?;
            }
        }
        Some(())
    }

    /// Closes the gaps and keeps the order, on which solvers' choices depend.
    fn renumber(&mut self) -> Option<()> {
        let numbers: FxHashMap<u32, u32> = self.used_variables().into_iter().zip(1..).collect();
        if numbers.len() < self.variables as usize {
            let renamed = |literal: &Lit| Lit::new(numbers[&literal.variable()], literal.is_negative());
            let clauses = self.clauses.iter().map(|clause| clause.iter().map(renamed).collect()).collect();
            self.attempt(clauses, numbers.len() as u32)?;
        }
        Some(())
    }
}
