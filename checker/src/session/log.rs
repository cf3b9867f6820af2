//! Holding a session's proof to the log of what the solver was asked, and of what its caller was told.

use std::collections::BTreeSet;
use std::iter::Peekable;

use certsat_proof_format::{DimacsFile, Lit, LoggedAnswer, Query, display_clause};

pub(super) struct Expected<'a> {
    clauses: Peekable<Box<dyn Iterator<Item = &'a [Lit]> + 'a>>,
    clause_count: usize,
    /// How many of them the proof has stated.
    given: usize,
    queries: Vec<Query>,
    answers: &'a [LoggedAnswer],
}

/// Whether they have the same literals, in any order and however often.
pub(super) fn are_same(one: &[Lit], other: &[Lit]) -> bool {
    one == other || BTreeSet::from_iter(one) == BTreeSet::from_iter(other)
}

/// Queries are counted from 0.
impl<'a> Expected<'a> {
    pub fn new(log: &'a DimacsFile) -> Expected<'a> {
        let clause_count = log.formula.clause_count();
        let whole = Query { clauses: clause_count, assumptions: Vec::new() };
        let queries = log.queries.clone().filter(|queries| !queries.is_empty()).unwrap_or_else(|| vec![whole]);
        let clauses: Box<dyn Iterator<Item = &'a [Lit]>> = Box::new(log.formula.clauses());
        Expected { clauses: clauses.peekable(), clause_count, given: 0, queries, answers: &log.answers }
    }

    pub fn query_count(&self) -> usize {
        self.queries.len()
    }

    /// Whether the queries are cases of one formula, of which one with a model is enough.
    pub fn has_only_cubes(&self) -> bool {
        self.answers.is_empty() && self.queries[0].clauses == self.clause_count
    }

    pub fn next_clause(&mut self) -> Option<&'a [Lit]> {
        self.clauses.peek().copied()
    }

    pub fn take_clause(&mut self, literals: &[Lit], query: usize) -> Result<(), String> {
        let is_due = self.queries.get(query).is_none_or(|query| self.given < query.clauses);
        let (input, number) = (|| display_clause(literals), self.given + 1);
        match self.next_clause().filter(|_| is_due) {
            Some(clause) if are_same(clause, literals) => {
                self.clauses.next();
                self.given += 1;
                Ok(())
            }
            Some(clause) => {
                Err(format!("the input is {}, but clause {number} of the log is {}", input(), display_clause(clause)))
            }
            None => Err(format!("the input is {}, but the log has no further clause at this point", input())),
        }
    }

    pub fn match_query(&self, assumptions: &[Lit], query: usize) -> Result<(), String> {
        match self.queries.get(query) {
            Some(logged) if are_same(&logged.assumptions, assumptions) => Ok(()),
            Some(logged) => Err(format!(
                "the query is {}, but query {} of the log is {}",
                display_clause(assumptions),
                query + 1,
                display_clause(&logged.assumptions)
            )),
            None => Err("the log has no further query".to_owned()),
        }
    }

    pub fn match_status(&self, has_model: Option<bool>, query: usize) -> Result<(), String> {
        let (given, asked) = (self.given, self.queries[query].clauses);
        match self.answers.get(query) {
            _ if given != asked => Err(format!("the query is about {asked} clauses, but the proof has had {given}")),
            Some(answer) if answer.has_model != has_model => {
                Err(format!("line {} of the log has another status", answer.line))
            }
            _ => Ok(()),
        }
    }

    /// The line of the status that the log has for `query`, and what follows it.
    pub fn detail(&self, query: usize) -> Option<(u64, &'a (u8, Vec<Lit>))> {
        self.answers.get(query).and_then(|answer| Some((answer.line, answer.detail.as_ref()?)))
    }

    /// The assumptions that the caller was told to blame must include those that the proof refutes.
    pub fn match_core(&self, core: &[Lit], assumptions: &[Lit], query: usize) -> Result<(), String> {
        let Some((line, (letter, logged))) = self.detail(query) else { return Ok(()) };
        let logged = BTreeSet::from_iter(logged.iter().copied());
        let is_blamed = |&literal: &Lit| logged.contains(&literal) || *letter == b'f' && !logged.contains(&!literal);
        let is_assumed = |literal: Lit| assumptions.binary_search(&literal).is_ok();
        if let Some(spared) = core.iter().find(|literal| !is_blamed(literal)) {
            return Err(format!(
                "the refutation needs {spared}, but after line {line} the log says that it has not failed"
            ));
        }
        match logged.iter().find(|&&literal| !(is_assumed(literal) || *letter == b'f' && is_assumed(!literal))) {
            Some(stranger) => Err(format!("after line {line} the log speaks of {stranger}, which was not assumed")),
            None => Ok(()),
        }
    }
}
