//! 2-SAT by the implication graph: a clause a ∨ b is the edges ¬a → b and ¬b → a. There is no model exactly if some
//! variable and its negation imply each other. Otherwise each variable takes the literal whose component comes later.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use certsat_proof_format::Lit;

use super::board::Board;
use super::settings::{Ended, Halt};
use super::{Figure, Role};
use crate::classes::first_not_binary;
use crate::marked_literals;
use crate::syntax::{marked_literal, marked_variable};

/// From each literal to those that it implies, with the line that says so.
type Graph = BTreeMap<Lit, Vec<(Lit, usize)>>;

/// The literals that `start` leads to, each with the edge by which a shortest path arrives.
fn reach(graph: &Graph, start: Lit) -> BTreeMap<Lit, (Lit, usize)> {
    let (mut reached, mut pending) = (BTreeMap::from([(start, (start, 0))]), VecDeque::from([start]));
    while let Some(literal) = pending.pop_front() {
        for &(next, line) in &graph[&literal] {
            reached.entry(next).or_insert_with(|| {
                pending.push_back(next);
                (literal, line)
            });
        }
    }
    reached
}

pub(super) fn run(board: &mut Board) -> Ended {
    board.require("clauses of at most two literals", first_not_binary(&board.clausal.formula))?;
    let lines = board.list_premises()?;
    let literals: Vec<Lit> =
        board.variables().flat_map(|variable| [false, true].map(|negative| Lit::new(variable, negative))).collect();
    let mut graph: Graph = literals.iter().map(|&literal| (literal, Vec::new())).collect();
    let start = board.remark("the edges of the implication graph")?;
    for line in lines {
        let (first, last) = (board.clause(line)[0], board.clause(line)[board.clause(line).len() - 1]);
        let edges = &[[!first, last], [!last, first]][..board.clause(line).len()];
        edges.iter().for_each(|&[from, to]| graph.entry(from).or_default().push((to, line)));
        board.remark_on(
            &[line],
            format!(
                "clause {}: {}",
                line + 1,
                edges.iter().map(|edge| marked_literals(edge, " → ")).collect::<Vec<_>>().join(" and ")
            ),
        )?;
    }
    let reached: BTreeMap<Lit, Vec<Lit>> =
        literals.iter().map(|&literal| (literal, reach(&graph, literal).into_keys().collect())).collect();
    // A component reaches more than any that it leads to, so these keys put them in topological order.
    let key_of = |literal: Lit| {
        (
            Reverse(reached[&literal].len()),
            reached[&literal].iter().copied().find(|other| reached[other].binary_search(&literal).is_ok()),
        )
    };
    let keys: BTreeMap<Lit, _> = literals.iter().map(|&literal| (literal, key_of(literal))).collect();
    let mut sorted = literals.clone();
    sorted.sort_by_key(|literal| keys[literal]);

    let (mut figure, mut nodes) =
        (Figure::new("Implication graph; the edges inside a component stand out"), BTreeMap::new());
    board.remark("its strongly connected components, in an order that no edge goes against")?;
    for component in sorted.chunk_by(|first, second| keys[first] == keys[second]) {
        let step = board.remark(format!("{{{}}}", marked_literals(component, ", ")))?;
        for &literal in component {
            let role = if keys[&literal] == keys[&!literal] {
                Role::Failure
            } else if component.len() > 1 {
                Role::Special
            } else {
                Role::Derived
            };
            nodes.insert(literal, figure.add(marked_literal(literal), role, step));
        }
    }
    graph.iter().for_each(|(from, edges)| {
        edges.iter().for_each(|(to, _)| figure.join(nodes[from], nodes[to], String::new(), keys[from] == keys[to]))
    });
    board.draw(figure, start);
    if let Some(&literal) = literals.iter().find(|&&literal| keys[&literal] == keys[&!literal]) {
        board.remark(format!("{} shares a component with its negation", marked_variable(literal.variable())))?;
        let (first, second) = (refute_literal(board, &graph, literal)?, refute_literal(board, &graph, !literal)?);
        board.resolve(first, second, literal.variable())?;
    }
    board.remark("no variable shares a component with its negation; each takes the literal that comes later")?;
    Err(board.satisfied(|variable| keys[&Lit::new(variable, false)] > keys[&Lit::new(variable, true)]))
}

/// Resolves the clauses along a path from `literal` to its negation, which leaves that negation as a unit.
fn refute_literal(board: &mut Board, graph: &Graph, literal: Lit) -> Result<usize, Halt> {
    let reached = reach(graph, literal);
    let mut path: Vec<Lit> =
        std::iter::successors(Some(!literal), |&to| (to != literal).then(|| reached[&to].0)).collect();
    path.reverse();
    board.remark(format!("the path {}", marked_literals(&path, " → ")))?;
    let mut current = reached[&path[1]].1;
    for edge in path[1..].windows(2) {
        if board.clause(current).len() > 1 {
            current = board.resolve(current, reached[&edge[1]].1, edge[0].variable())?;
        }
    }
    Ok(current)
}
