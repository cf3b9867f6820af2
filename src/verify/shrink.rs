//! Delta debugging: make a problem smaller in any way that keeps a failure, until no such way is left.

use rustc_hash::FxHashMap;

use super::instance::{Instance, Line, Role};
use crate::Lit;

/// Says whether the failure shows on a problem; none when it is time to stop. The last one that does is the result.
pub type Test<'a> = &'a mut dyn FnMut(&Instance) -> Option<bool>;

struct Shrinker<'a> {
    /// A failure may depend on unused variables, so only renumbering lowers their number.
    instance: Instance,
    fails: Test<'a>,
}

/// None if it was stopped early.
pub fn shrink(instance: Instance, fails: Test<'_>) -> Option<()> {
    let mut shrinker = Shrinker { instance, fails };
    loop {
        let before = (shrinker.instance.lines.clone(), shrinker.instance.variables);
        shrinker.remove_lines()?;
        shrinker.renumber()?;
        shrinker.fix_variables()?;
        shrinker.remove_literals()?;
        shrinker.lower_weights()?;
        if (&shrinker.instance.lines, shrinker.instance.variables) == (&before.0, before.1) {
            return Some(());
        }
    }
}

impl Shrinker<'_> {
    fn lines(&self) -> &[Line] {
        &self.instance.lines
    }

    fn used_variables(&self) -> Vec<u32> {
        let mut used =
            Vec::from_iter(self.lines().iter().flat_map(|line| &line.literals).map(|literal| literal.variable()));
        used.sort_unstable();
        used.dedup();
        used
    }

    /// Goes on from these lines if they still fail, and says whether they do.
    fn attempt(&mut self, lines: Vec<Line>) -> Option<bool> {
        self.attempt_with(lines, self.instance.variables)
    }

    fn attempt_with(&mut self, lines: Vec<Line>, variables: u32) -> Option<bool> {
        let candidate = Instance { lines, variables, ..self.instance };
        let fails = (self.fails)(&candidate)?;
        if fails {
            self.instance = candidate;
        }
        Some(fails)
    }

    /// In runs of half their number, then a quarter, and so on down to single ones.
    fn remove_lines(&mut self) -> Option<()> {
        let mut length = self.lines().len().next_power_of_two();
        while length > 0 {
            let mut start = 0;
            while start < self.lines().len() {
                let rest = [&self.lines()[..start], self.lines().get(start + length..).unwrap_or_default()].concat();
                start += if self.attempt(rest)? { 0 } else { length };
            }
            length /= 2;
        }
        Some(())
    }

    /// A value for a variable keeps an unsatisfiable formula so, where removing any one clause would not.
    fn fix_variables(&mut self) -> Option<()> {
        for variable in self.used_variables() {
            for value in [Lit::new(variable, false), Lit::new(variable, true)] {
                let open = self.lines().iter().filter(|line| !line.is_clause() || !line.literals.contains(&value));
                let mut rest = Vec::from_iter(open.cloned());
                for line in &mut rest {
                    line.literals.retain(|literal| literal.variable() != variable);
                }
                if rest != self.lines() {
                    self.attempt(rest)?;
                }
            }
        }
        Some(())
    }

    fn remove_literals(&mut self) -> Option<()> {
        for line in 0..self.lines().len() {
            for position in (0..self.lines()[line].literals.len()).rev() {
                let mut shorter = self.lines().to_vec();
                shorter[line].literals.remove(position);
                self.attempt(shorter)?;
            }
        }
        Some(())
    }

    /// Tries 1 and 2, which keep one weight above another.
    fn lower_weights(&mut self) -> Option<()> {
        for line in 0..self.lines().len() {
            for lower in [1, 2] {
                if matches!(self.lines()[line].role, Role::Soft(weight) if weight > lower) {
                    let mut lighter = self.lines().to_vec();
                    lighter[line].role = Role::Soft(lower);
                    self.attempt(lighter)?;
                }
            }
        }
        Some(())
    }

    /// Closes the gaps and keeps the order, on which solvers' choices depend.
    fn renumber(&mut self) -> Option<()> {
        let numbers: FxHashMap<u32, u32> = self.used_variables().into_iter().zip(1..).collect();
        if numbers.len() < self.instance.variables as usize {
            let mut renamed = self.lines().to_vec();
            for literal in renamed.iter_mut().flat_map(|line| &mut line.literals) {
                *literal = Lit::new(numbers[&literal.variable()], literal.is_negative());
            }
            self.attempt_with(renamed, numbers.len() as u32)?;
        }
        Some(())
    }
}
