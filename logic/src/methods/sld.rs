//! SLD resolution, as Prolog does it: start from a clause without a head, replace the first goal by the body of a rule
//! for it, and backtrack when there is none. Unlike Prolog, it fails on a goal that it is already working on.

use certsat_proof_format::Lit;

use super::board::Board;
use super::horn::{as_rule, body, head, least_model, list_premises};
use super::settings::{Ended, Halt};
use super::{Figure, Role};
use crate::marked_literals;
use crate::syntax::marked_literal;

/// The search tree is the board's first figure.
const TREE: usize = 0;

#[derive(Clone)]
struct Goal {
    atom: Lit,
    /// The goals that it is a part of proving.
    serves: Vec<Lit>,
}

/// A node of the search tree that is yet to be visited.
struct Attempt {
    goals: Vec<Goal>,
    /// The clause that leads to it.
    line: usize,
    depth: usize,
    parent: Option<usize>,
}

pub(super) fn run(board: &mut Board) -> Ended {
    let lines = list_premises(board)?;
    let start = board.remark("search")?;
    board.draw(Figure::new("SLD tree"), start);
    let expand = |board: &Board, line: usize, serves: &[Lit]| {
        body(board.clause(line)).into_iter().map(|atom| Goal { atom, serves: serves.to_vec() }).collect::<Vec<_>>()
    };
    let queries = lines.iter().rev().filter(|&&line| head(board.clause(line)).is_none());
    let mut pending: Vec<Attempt> =
        queries.map(|&line| Attempt { goals: expand(board, line, &[]), line, depth: 0, parent: None }).collect();
    let mut path = Vec::new();
    while let Some(Attempt { goals, line, depth, parent }) = pending.pop() {
        path.truncate(depth);
        path.push(line);
        board.depth = depth;
        let label = if goals.is_empty() {
            "⊥".to_owned()
        } else {
            format!("← {}", marked_literals(&Vec::from_iter(goals.iter().map(|goal| goal.atom)), ", "))
        };
        let how = if depth == 0 {
            format!("start from clause {}", line + 1)
        } else {
            format!("use clause {}, {}", line + 1, as_rule(board.clause(line)))
        };
        let step = board.remark_on(&[line], format!("{how}: {label}"))?;
        let node =
            board.figures[TREE].grow(parent.map(|parent| (parent, (line + 1).to_string())), label, Role::Derived, step);
        let Some((Goal { atom, serves }, rest)) = goals.split_first() else {
            board.figures[TREE].nodes[node].role = Role::Success;
            return Err(resolve_along(board, &path));
        };
        let rules: Vec<usize> = lines
            .iter()
            .copied()
            .filter(|&line| head(board.clause(line)) == Some(*atom) && !serves.contains(atom))
            .collect();
        if rules.is_empty() {
            board.figures[TREE].nodes[node].role = Role::Failure;
            board.remark(format!(
                "fail: {} {}",
                marked_literal(*atom),
                if serves.contains(atom) { "is being worked on already" } else { "is the head of no rule" }
            ))?;
        }
        let serves = [&serves[..], &[*atom]].concat();
        let attempt = |line: usize| Attempt {
            goals: [&expand(board, line, &serves)[..], rest].concat(),
            line,
            depth: depth + 1,
            parent: Some(node),
        };
        pending.extend(rules.into_iter().rev().map(attempt));
    }
    board.depth = 0;
    board.remark("no clause without a head can be refuted, so the least model of the rules satisfies all")?;
    let model = least_model(board, &lines);
    Err(board.satisfied(|variable| model.is_true(variable)))
}

/// The successful branch as a linear resolution proof. A clause is a set, so a repeated goal is resolved only once.
fn resolve_along(board: &mut Board, path: &[usize]) -> Halt {
    board.depth = 0;
    let resolved = board.remark("no goal is left; as resolution steps:").and_then(|_| {
        path[1..].iter().try_fold(path[0], |current, &rule| match head(board.clause(rule)) {
            Some(atom) if board.clause(current).contains(&!atom) => board.resolve(current, rule, atom.variable()),
            _ => Ok(current),
        })
    });
    resolved.expect_err("the last resolvent is empty")
}
