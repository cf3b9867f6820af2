//! 2-SAT by the implication graph (Aspvall, Plass and Tarjan, Information Processing Letters, 1979): a clause a ∨ b is
//! the edges ¬a → b and ¬b → a. There is no model exactly if some variable and its negation imply each other. Otherwise
//! each variable takes the literal whose component comes later.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use certsat_proof_format::Lit;

use super::settings::{Ended, Halt};
use super::transcript::Transcript;
use super::{Figure, Role};
use crate::classes::first_not_binary;
use crate::clause::signed;
use crate::marked_literals;
use crate::syntax::{marked_literal, marked_variable};

/// Maps each literal to those that it implies, with the line that says so.
type Graph = BTreeMap<Lit, Vec<(Lit, usize)>>;

/// The literals that `start` leads to, each with the edge by which a shortest path arrives.
fn reach(graph: &Graph, start: Lit) -> BTreeMap<Lit, (Lit, usize)> {
    let mut reached = BTreeMap::from([(start, (start, 0))]);
    let mut pending = VecDeque::from([start]);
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

pub(super) fn run(log: &mut Transcript) -> Ended {
    log.require("clauses of at most two literals", first_not_binary(&log.clausal.formula))?;
    let lines = log.list_premises()?;
    let literals: Vec<Lit> = log.variables().flat_map(signed).collect();
    let mut graph: Graph = literals.iter().map(|&literal| (literal, Vec::new())).collect();
    let start = log.remark("the edges of the implication graph")?;
    for line in lines {
        let first = log.clause(line)[0];
        let last = log.clause(line)[log.clause(line).len() - 1];
        let edges = &[[!first, last], [!last, first]][..log.clause(line).len()];
        for &[from, to] in edges {
            graph.entry(from).or_default().push((to, line));
        }
        let listed = Vec::from_iter(edges.iter().map(|edge| marked_literals(edge, " → "))).join(" and ");
        log.remark_on(&[line], format!("clause {}: {listed}", line + 1))?;
    }
    let reached: BTreeMap<Lit, Vec<Lit>> =
        literals.iter().map(|&literal| (literal, reach(&graph, literal).into_keys().collect())).collect();
    // A component reaches more than any that it leads to, so these keys put them in topological order.
    let key_of = |literal: Lit| {
        let first_member = reached[&literal].iter().find(|other| reached[other].binary_search(&literal).is_ok());
        (Reverse(reached[&literal].len()), first_member.copied())
    };
    let keys: BTreeMap<Lit, _> = literals.iter().map(|&literal| (literal, key_of(literal))).collect();
    let mut sorted = literals.clone();
    sorted.sort_by_key(|literal| keys[literal]);

    let mut figure = Figure::new("Implication graph; the edges inside a component stand out");
    figure.key =
        &[(Role::Derived, "alone"), (Role::Special, "on a cycle"), (Role::Failure, "on a cycle with its negation")];
    let mut nodes = BTreeMap::new();
    log.remark("its strongly connected components, in an order that no edge goes against")?;
    for component in sorted.chunk_by(|first, second| keys[first] == keys[second]) {
        let step = log.remark(format!("{{{}}}", marked_literals(component, ", ")))?;
        for &literal in component {
            let role = if component.len() > 1 { Role::Special } else { Role::Derived };
            let role = if keys[&literal] == keys[&!literal] { Role::Failure } else { role };
            nodes.insert(literal, figure.add(marked_literal(literal), role, step));
        }
    }
    for (from, edges) in &graph {
        for (to, _) in edges {
            figure.join(nodes[from], nodes[to], String::new(), keys[from] == keys[to]);
        }
    }
    log.draw(figure, start);
    if let Some(&literal) = literals.iter().find(|&&literal| keys[&literal] == keys[&!literal]) {
        log.remark(format!("{} shares a component with its negation", marked_variable(literal.variable())))?;
        let first = refute_literal(log, &graph, literal)?;
        let second = refute_literal(log, &graph, !literal)?;
        log.resolve(first, second, literal.variable())?;
    }
    log.remark("no variable shares a component with its negation; each takes the literal that comes later")?;
    Err(log.satisfied(|variable| keys[&Lit::new(variable, false)] > keys[&Lit::new(variable, true)]))
}

/// Resolves the clauses along a path from `literal` to its negation, which leaves that negation as a unit.
fn refute_literal(log: &mut Transcript, graph: &Graph, literal: Lit) -> Result<usize, Halt> {
    let reached = reach(graph, literal);
    let mut path: Vec<Lit> =
        std::iter::successors(Some(!literal), |&to| (to != literal).then(|| reached[&to].0)).collect();
    path.reverse();
    log.remark(format!("the path {}", marked_literals(&path, " → ")))?;
    let mut current = reached[&path[1]].1;
    for edge in path[1..].windows(2) {
        if log.clause(current).len() > 1 {
            current = log.resolve(current, reached[&edge[1]].1, edge[0].variable())?;
        }
    }
    Ok(current)
}
