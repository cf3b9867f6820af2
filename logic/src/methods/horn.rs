//! The least model of Horn clauses. Each round makes the head of every rule true whose body was true before it. When a
//! round adds nothing, the clauses have a model exactly if this one breaks no clause without a head.

use certsat_proof_format::Lit;

use super::board::Board;
use super::settings::{Ended, Halt};
use super::trail::{Entry, Trail};
use super::{Figure, Role};
use crate::classes::first_not_horn;
use crate::{Clause, marked_literals};

pub(super) fn head(clause: &Clause) -> Option<Lit> {
    clause.iter().copied().find(|literal| !literal.is_negative())
}

pub(super) fn body(clause: &Clause) -> Vec<Lit> {
    clause.iter().filter(|literal| literal.is_negative()).map(|&literal| !literal).collect()
}

pub(super) fn as_rule(clause: &Clause) -> String {
    format!("{} ← {}", marked_literals(head(clause).as_slice(), ""), marked_literals(&body(clause), ", "))
        .trim()
        .to_owned()
}

pub(super) fn list_premises(board: &mut Board) -> Result<Vec<usize>, Halt> {
    board.require("Horn clauses, which have at most one positive literal", first_not_horn(&board.clausal.formula))?;
    board.list_premises()
}

fn fires(board: &Board, line: usize, model: &Trail) -> bool {
    board.clause(line).iter().all(|&literal| !literal.is_negative() || model.is_true(literal.variable()))
}

/// Each entry's level is its round.
pub(super) fn least_model(board: &Board, lines: &[usize]) -> Trail {
    let mut model = Trail::new(*board.variables().end());
    for level in 1.. {
        let (before, firing) =
            (model.entries.len(), Vec::from_iter(lines.iter().filter(|&&line| fires(board, line, &model))));
        for &line in firing {
            if let Some(literal) = head(board.clause(line)).filter(|&head| model.value(head).is_none()) {
                model.push(Entry { literal, reason: Some(line), level, step: 0 });
            }
        }
        if model.entries.len() == before {
            break;
        }
    }
    model
}

pub(super) fn run(board: &mut Board) -> Ended {
    let lines = list_premises(board)?;
    let (model, mut figure, mut found) =
        (least_model(board, &lines), Figure::new("What makes each variable true"), Vec::new());
    let start = board.remark("round 0: {}")?;
    for round in model.entries.chunk_by(|first, second| first.level == second.level) {
        board.depth = 1;
        for (entry, line) in round.iter().filter_map(|entry| Some((entry, entry.reason?))) {
            let (step, causes) = (
                board.remark_on(&[line], format!("clause {} fires: {}", line + 1, as_rule(board.clause(line))))?,
                body(board.clause(line)),
            );
            let node = figure.add(
                marked_literals(&[entry.literal], ""),
                if causes.is_empty() { Role::Given } else { Role::Derived },
                step,
            );
            (0..node)
                .filter(|&earlier| causes.contains(&found[earlier]))
                .for_each(|earlier| figure.join(earlier, node, (line + 1).to_string(), false));
            found.push(entry.literal);
        }
        board.depth = 0;
        board.remark(format!("round {}: {{{}}}", round[0].level, marked_literals(&found, ", ")))?;
    }
    if !found.is_empty() {
        board.draw(figure, start);
    }
    board.remark("the next round adds nothing, so this is the least model of the rules")?;
    if let Some(&broken) = lines.iter().find(|&&line| head(board.clause(line)).is_none() && fires(board, line, &model))
    {
        board.remark_on(&[broken], format!("it breaks clause {}, and so does every larger model", broken + 1))?;
        model.resolve_back(board, broken, 0)?;
    }
    board.remark("it breaks no clause without a head")?;
    Err(board.satisfied(|variable| model.is_true(variable)))
}
