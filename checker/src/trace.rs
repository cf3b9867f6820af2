//! A whole proof in memory: every clause by index, and the hints of the lemmas that have been justified.

use certsat_proof_format::{Diagnostic, Formula, Lit, Place, Witness};
use rustc_hash::FxHashMap;

use crate::CheckError;

/// The position of a clause in a [`Trace`]. The formula's clauses come first.
pub(crate) type Index = u32;

/// A hint, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(u32);

impl Link {
    #[inline]
    pub fn new(clause: Index, is_candidate: bool) -> Link {
        Link(clause << 1 | u32::from(is_candidate))
    }

    #[inline]
    pub fn clause(self) -> Index {
        self.0 >> 1
    }

    #[inline]
    pub fn is_candidate(self) -> bool {
        self.0 & 1 == 1
    }

    /// Whether these are the hints of a RAT step: none, or some groups.
    pub fn are_rat(links: &[Link]) -> bool {
        links.is_empty() || links.iter().any(|link| link.is_candidate())
    }
}

#[derive(Clone)]
pub(crate) struct Derivation {
    pub lemma: Index,
    pub links: Box<[Link]>,
}

#[derive(Clone)]
pub(crate) struct Trace {
    literals: Vec<Lit>,
    /// Clause `i` is `literals[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    input_count: Index,
    variable_count: u32,
    /// By lemma.
    pub witnesses: FxHashMap<Index, Witness>,
    /// Whether the lemmas were checked with all units kept, as drat-trim does.
    pub keeps_units: bool,
    /// Each comes after those of the lemmas that it cites.
    pub derivations: Vec<Derivation>,
}

const MAX_CLAUSES: usize = 1 << 31;

impl Trace {
    /// None if the formula does not fit.
    pub fn new(formula: &Formula) -> Option<Trace> {
        let literals = Vec::with_capacity(formula.literal_count());
        let mut trace = Trace {
            literals,
            bounds: vec![0],
            input_count: 0,
            variable_count: formula.variable_count(),
            witnesses: FxHashMap::default(),
            keeps_units: false,
            derivations: Vec::new(),
        };
        for clause in formula.clauses() {
            trace.input_count = trace.push(clause)? + 1;
        }
        Some(trace)
    }

    pub fn formula(&self) -> Formula {
        let mut formula: Formula = (0..self.input_count).map(|index| self.clause(index)).collect();
        formula.declare_variables(self.variable_count);
        formula
    }

    pub fn too_large(file: &str) -> CheckError {
        CheckError::TooLarge(Diagnostic::new(
            file,
            Place::File,
            "formula and proof have more than the limit of 2^31 clauses",
        ))
    }

    /// None if there are too many clauses.
    pub fn push(&mut self, literals: &[Lit]) -> Option<Index> {
        self.literals.extend_from_slice(literals);
        self.bounds.push(self.literals.len());
        (self.bounds.len() < MAX_CLAUSES).then(|| self.len() - 1)
    }

    pub fn derive(&mut self, lemma: Index, links: Box<[Link]>) {
        self.derivations.push(Derivation { lemma, links });
    }

    pub fn len(&self) -> Index {
        self.bounds.len() as Index - 1
    }

    pub fn input_count(&self) -> Index {
        self.input_count
    }

    #[inline]
    pub fn clause(&self, index: Index) -> &[Lit] {
        &self.literals[self.bounds[index as usize]..self.bounds[index as usize + 1]]
    }

    /// Moves `pivot` to the front of its clause, where LRAT expects it.
    pub fn set_pivot(&mut self, index: Index, pivot: Lit) {
        let position = self.clause(index).iter().position(|&literal| literal == pivot).unwrap_or(0);
        let start = self.bounds[index as usize];
        self.literals.swap(start, start + position);
    }
}
