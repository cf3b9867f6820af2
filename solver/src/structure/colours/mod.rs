//! Breaking the symmetry of interchangeable colours: the i-th vertex of a clique may as well have colour i.
//!
//! Proof: for each later colour j, fresh copies of the columns i and j are defined, swapped if the vertex has colour j.
//! Every clause on them is derived for the copies, by cases, and the vertex's own clause loses colour j.
//! Model: the final copies satisfy the original clauses, so each original variable takes the value of its copy.

mod palette;

use certsat_proof_format::ClauseId;

use super::scratchpad::{Fact, Scratchpad};
use crate::clauses::{Clauses, OrRefuted};
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::storage::Table;
use crate::technique::Technique;
use crate::trail::Trail;
pub(crate) use palette::Palette;

/// The formula after some swaps.
struct Copy<'a> {
    palette: &'a Palette,
    pad: Scratchpad<'a>,
    /// The current copy of each positive literal.
    names: Table<Var, Lit>,
    /// By position in the palette: the clause's literals as in the original, and the fact that states its copy.
    clauses: Vec<(Vec<Lit>, Fact)>,
    /// The definition of each variable's latest copy, during a swap.
    definitions: Table<Var, Vec<Fact>>,
}

pub(crate) fn fix_colours(clauses: &mut Clauses, trail: &mut Trail, meter: &mut Meter, palette: &Palette) -> OrRefuted {
    let mut names = Table::new(clauses.variable_count(), Lit::NONE);
    clauses.variables().for_each(|var| names[var] = var.positive());
    let definitions = Table::new(clauses.variable_count(), Vec::new());
    let mut pad = Scratchpad::new(clauses, trail, meter);
    let clauses = palette.clauses.iter().map(|(clause, literals)| (literals.clone(), pad.given(*clause))).collect();
    let mut copy = Copy { palette, pad, names, clauses, definitions };
    for (colour, vertex) in palette.anchors().into_iter().enumerate() {
        (colour + 1..palette.colours()).for_each(|later| copy.swap_if_taken(vertex, [colour, later]));
        copy.pad.meter.credit(Technique::Colours, 1);
    }
    copy.replace_original()
}

impl Copy<'_> {
    fn name(&self, literal: Lit) -> Lit {
        self.names[literal.var()].negated_if(literal.is_negative())
    }

    fn swap_if_taken(&mut self, vertex: usize, pair: [usize; 2]) {
        let palette = self.palette;
        let taken = palette.grid[vertex][pair[1]];
        let condition = self.name(taken);
        for row in &palette.grid {
            let old = pair.map(|colour| self.name(row[colour]));
            for (literal, [own, other]) in [(row[pair[0]], old), (row[pair[1]], [old[1], old[0]])] {
                let gate = self.pad.if_then_else(condition, other, own);
                self.names[literal.var()] = gate.output.negated_if(literal.is_negative());
                self.definitions[literal.var()] = gate.facts;
            }
        }
        let mut touched = [&palette.mentions[pair[0]][..], &palette.mentions[pair[1]]].concat();
        touched.sort_unstable();
        touched.dedup();
        // The clauses of earlier anchors have lost both colours.
        touched
            .retain(|&clause| self.clauses[clause].0.iter().any(|literal| !self.definitions[literal.var()].is_empty()));
        let own_clause = palette.position(palette.grid[vertex].clone());
        let copies: Vec<Fact> = touched
            .iter()
            .map(|&clause| {
                let image = palette.image(clause, pair).expect("the palette is symmetric");
                let mut facts = vec![self.clauses[clause].1, self.clauses[image].1];
                self.clauses[clause].0.iter().for_each(|literal| facts.extend(&self.definitions[literal.var()]));
                self.clauses[clause].0.retain(|&literal| literal != taken || Some(clause) != own_clause);
                let goal: Vec<Lit> = self.clauses[clause].0.iter().map(|&literal| self.name(literal)).collect();
                self.pad.prove_by_cases(&goal, &facts, &[condition])
            })
            .collect();
        for (clause, fact) in touched.into_iter().zip(copies) {
            self.pad.forget(std::mem::replace(&mut self.clauses[clause].1, fact));
        }
        for literal in palette.grid.iter().flat_map(|row| pair.map(|colour| row[colour])) {
            self.definitions[literal.var()].drain(..).for_each(|fact| self.pad.forget(fact));
        }
    }

    fn replace_original(mut self) -> OrRefuted {
        let palette = self.palette;
        let originals = || palette.grid.iter().flatten().copied();
        // Adopting them in this order keeps the numbering that the search's first decisions follow.
        let mut in_order: Vec<Lit> = originals().map(|literal| literal.var().positive()).collect();
        in_order.sort_unstable();
        for original in in_order {
            let copy = self.pad.adopt_literal(self.name(original));
            self.pad.clauses.stack_clause(ClauseId::default(), original, &[!copy]);
            self.pad.clauses.stack_clause(ClauseId::default(), !original, &[copy]);
        }
        let replaced = palette.clauses.iter().map(|(clause, _)| clause).chain(&palette.duplicates);
        replaced.for_each(|&clause| self.pad.clauses.retire(clause));
        originals().for_each(|original| self.pad.clauses.remove_variable(self.pad.trail, original.var()));
        self.clauses.iter().try_for_each(|&(_, fact)| self.pad.adopt(fact))?;
        self.pad.finish()
    }
}
