//! Between a user's propagator and the search, which number the variables differently.

use certsat_proof_format::{Lit, display_clause};
use certsat_solver::extended::Fact;
use certsat_solver::propagator::{self, AddedClause, Breach, Decision, Deriver};
use rustc_hash::FxHashMap;

use super::contract::Propagator;
use super::prover::Prover;
use crate::dense::ClauseList;
use crate::incremental::names::Names;

/// What lasts from one search to the next.
#[derive(Default)]
pub(crate) struct Carried {
    /// The solver's clauses, for proofs to cite.
    pub clauses: ClauseList,
    cited: FxHashMap<usize, Fact>,
    /// The variables that the search has paused for, and a clause that may have them.
    pub newly_observed: Vec<Lit>,
    waiting: Option<AddedClause>,
}

pub(crate) struct Adapter<'a> {
    propagator: &'a mut dyn Propagator,
    names: &'a Names,
    carried: &'a mut Carried,
    scratch: Vec<Lit>,
    /// The first breach of the contract, in words.
    pub breach: Option<String>,
    /// The clauses that the search must not forget, which its models are then held to.
    pub kept: Vec<Vec<Lit>>,
}

fn unobserved(literal: Lit) -> String {
    format!("it names variable {}, which is not observed", literal.variable())
}

impl<'a> Adapter<'a> {
    pub fn new(propagator: &'a mut dyn Propagator, names: &'a Names, carried: &'a mut Carried) -> Adapter<'a> {
        Adapter { propagator, names, carried, scratch: Vec::new(), breach: None, kept: Vec::new() }
    }

    fn outer(&self, inner: Lit) -> Lit {
        self.names.owner(inner).expect("only the user's variables are observed")
    }

    fn fill_scratch(&mut self, literals: &[Lit]) {
        self.scratch.clear();
        self.scratch.extend(literals.iter().filter_map(|&inner| self.names.owner(inner)));
    }

    /// Turns the user's literals into the search's, or else leaves none.
    fn translate(&mut self, literals: &mut Vec<Lit>) -> bool {
        for literal in literals.iter_mut() {
            let Some(inner) = self.names.find(*literal) else {
                self.breach.get_or_insert_with(|| unobserved(*literal));
                literals.clear();
                return false;
            };
            *literal = inner;
        }
        true
    }

    fn must_pause(&mut self) -> bool {
        self.carried.newly_observed.extend(self.propagator.newly_observed());
        !self.carried.newly_observed.is_empty()
    }
}

impl propagator::Propagator for Adapter<'_> {
    fn on_assignment(&mut self, literals: &[Lit], are_fixed: bool) {
        self.fill_scratch(literals);
        self.propagator.on_assignment(&self.scratch, are_fixed);
    }

    fn on_new_level(&mut self, decision: Option<Lit>) {
        self.propagator.on_new_level(decision.map(|inner| self.outer(inner)));
    }

    fn on_backtrack(&mut self, level: u32) {
        self.propagator.on_backtrack(level);
    }

    fn propagate(&mut self, implied: &mut Vec<Lit>) {
        self.propagator.propagate(implied);
        if self.must_pause() {
            implied
                .retain(|literal| !self.carried.newly_observed.iter().any(|new| new.variable() == literal.variable()));
        }
        self.translate(implied);
    }

    fn reason(&mut self, literal: Lit, clause: &mut Vec<Lit>) {
        self.propagator.reason(self.outer(literal), clause);
        self.translate(clause);
    }

    fn next_clause(&mut self) -> Option<AddedClause> {
        self.carried.waiting = self.carried.waiting.take().or_else(|| self.propagator.next_clause());
        if self.must_pause() {
            return None;
        }
        let mut clause = self.carried.waiting.take()?;
        self.translate(&mut clause.literals).then_some(())?;
        self.kept.extend((!clause.is_forgettable).then(|| clause.literals.clone()));
        Some(clause)
    }

    fn decide(&mut self) -> Decision {
        match self.propagator.decide() {
            Decision::Literal(_) if self.must_pause() => Decision::Free,
            Decision::Literal(literal) => self.names.find(literal).map(Decision::Literal).unwrap_or_else(|| {
                self.breach.get_or_insert_with(|| unobserved(literal));
                Decision::Free
            }),
            other => other,
        }
    }

    fn check_model(&mut self, model: &[Lit]) -> bool {
        self.fill_scratch(model);
        self.scratch.sort_unstable();
        self.propagator.check_model(&self.scratch)
    }

    fn prove(&mut self, clause: &[Lit], deriver: &mut Deriver) -> Option<Fact> {
        self.fill_scratch(clause);
        let Carried { clauses, cited, .. } = &mut *self.carried;
        self.propagator.prove(&self.scratch, &mut Prover { deriver, names: self.names, clauses, cited })
    }

    fn wants_to_stop(&mut self) -> bool {
        self.breach.is_some() || !self.carried.newly_observed.is_empty() || self.propagator.wants_to_stop()
    }

    fn on_breach(&mut self, breach: Breach) {
        let shown = |clause: &[Lit]| display_clause(&Vec::from_iter(clause.iter().map(|&inner| self.outer(inner))));
        let words = match breach {
            Breach::Unobserved(literal) => unobserved(self.outer(literal)),
            Breach::ReasonLacksLiteral(literal, reason) => {
                format!("its reason for {} is {}, which lacks that literal", self.outer(literal), shown(&reason))
            }
            Breach::ReasonIsNotUnit(literals, reason) => {
                let [literal, other] = literals.map(|inner| self.outer(inner));
                format!("its reason for {literal} is {}, but {other} was not false by then", shown(&reason))
            }
            Breach::RejectionWithoutClause => {
                "it rejects a model, but gives no clause that the model falsifies".to_owned()
            }
            Breach::WrongProof(clause) => format!("its proof does not show the clause {}", shown(&clause)),
        };
        self.breach.get_or_insert(words);
    }
}
