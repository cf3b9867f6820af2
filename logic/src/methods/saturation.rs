//! Resolution to saturation. The shortest waiting clause is resolved with all that have had their turn; a clause that
//! contains another is dropped. If the empty clause never comes, the clauses that are left yield a model.
//!
//! Semantic resolution fixes an assignment. One parent must be false in it, and the pivot is that parent's last variable.

use certsat_proof_format::Lit;

use super::board::Board;
use super::settings::{Ended, Halt, MAX_CLAUSES};
use crate::syntax::marked_literal;
use crate::{Clause, marked_literals};

/// The clauses that no other contains.
#[derive(Default)]
pub(super) struct Antichain {
    pub lines: Vec<usize>,
}

impl Antichain {
    pub fn covers(&self, board: &Board, clause: &Clause) -> Option<usize> {
        self.lines.iter().copied().find(|&line| board.clause(line).subsumes(clause))
    }

    /// Adds a line unless it is subsumed, and drops those that it subsumes.
    pub fn insert(&mut self, board: &mut Board, line: usize) -> Result<(), Halt> {
        if let Some(stronger) = self.covers(board, board.clause(line)) {
            return board.remark_on(&[stronger], format!("clause {} subsumes {}", stronger + 1, line + 1)).map(drop);
        } else if board.derivation.lines.len() > MAX_CLAUSES {
            return Err(Halt::GaveUp(format!("the clauses grow past the limit of {MAX_CLAUSES}")));
        }
        let weaker: Vec<String> = self
            .lines
            .extract_if(.., |other| board.clause(line).subsumes(board.clause(*other)))
            .map(|other| (other + 1).to_string())
            .collect();
        self.lines.push(line);
        if !weaker.is_empty() {
            board.remark_on(&[line], format!("clause {} subsumes {}", line + 1, weaker.join(", ")))?;
        }
        Ok(())
    }

    /// Adds the resolvent on `pivot` of `first`, which holds it, and `second`, unless it says nothing new.
    pub fn insert_resolvent(&mut self, board: &mut Board, first: usize, second: usize, pivot: Lit) -> Result<(), Halt> {
        let resolvent = board.clause(first).resolve(board.clause(second), pivot);
        if resolvent.is_tautology() || self.covers(board, &resolvent).is_some() {
            return Ok(());
        }
        let line = board.resolve(first, second, pivot.variable())?;
        self.insert(board, line)
    }
}

pub(super) fn run(board: &mut Board, fixed: Option<&[Lit]>) -> Ended {
    let mut kept = Antichain::default();
    for line in board.list_premises()? {
        kept.insert(board, line)?;
    }
    let default_of =
        |variable| Lit::new(variable, !fixed.is_some_and(|fixed| fixed.contains(&Lit::new(variable, false))));
    let is_false = |clause: &Clause| clause.iter().all(|&literal| literal != default_of(literal.variable()));
    if fixed.is_some() {
        board.remark(format!(
            "the fixed assignment is {}",
            marked_literals(&Vec::from_iter(board.variables().map(default_of)), ", ")
        ))?;
    }
    let mut has_had_turn = vec![false; 2 * MAX_CLAUSES];
    while let Some(given) =
        kept.lines.iter().copied().filter(|&line| !has_had_turn[line]).min_by_key(|&line| board.clause(line).len())
    {
        has_had_turn[given] = true;
        for partner in kept.lines.clone().into_iter().filter(|&line| has_had_turn[line]) {
            // With two clashes, either resolvent is a tautology.
            let [pivot] = board.clause(given).clashes(board.clause(partner))[..] else { continue };
            let leads = |line: usize, own: Lit| is_false(board.clause(line)) && board.clause(line).last() == Some(&own);
            if (fixed.is_none() || leads(given, pivot) || leads(partner, !pivot))
                && [given, partner].iter().all(|line| kept.lines.contains(line))
            {
                kept.insert_resolvent(board, given, partner, pivot)?;
            }
        }
    }
    let left: Vec<String> = kept.lines.iter().map(|line| (line + 1).to_string()).collect();
    board.remark_on(
        &kept.lines,
        format!("saturated: no resolvent is new, and the clauses left are {{{}}}", left.join(", ")),
    )?;
    let mut model: Vec<Lit> = Vec::new();
    for variable in board.variables() {
        let ends_here = |&line: &usize| {
            board.clause(line).last().is_some_and(|last| last.variable() == variable)
                && (fixed.is_none() || is_false(board.clause(line)))
        };
        let lines: Vec<usize> = kept.lines.iter().copied().filter(ends_here).collect();
        choose_value(board, default_of(variable), &lines, &mut model)?;
    }
    Err(board.satisfied(|variable| model.contains(&Lit::new(variable, false))))
}

/// Adds `default` to `model`, unless that would falsify one of `lines`, whose other variables have their values.
pub(super) fn choose_value(board: &mut Board, default: Lit, lines: &[usize], model: &mut Vec<Lit>) -> Result<(), Halt> {
    let is_falsified =
        |&&line: &&usize| board.clause(line).iter().all(|&literal| literal == !default || model.contains(&!literal));
    match lines.iter().find(is_falsified) {
        Some(&line) => {
            model.push(!default);
            board.remark_on(&[line], format!("clause {} needs {}", line + 1, marked_literal(!default)))
        }
        None => {
            model.push(default);
            board.remark(format!("nothing speaks against {}", marked_literal(default)))
        }
    }
    .map(drop)
}
