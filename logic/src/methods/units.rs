//! Unit propagation by itself, with the state of every clause after each assignment. It may get stuck.

use certsat_proof_format::Lit;

use super::board::Board;
use super::settings::{Ended, Halt};
use super::trail::{Entry, State, Trail};
use crate::syntax::marked_literal;
use crate::{Clause, marked_literals};

/// Whenever it is stuck, it assumes the next of `decisions`.
pub(super) fn run(board: &mut Board, decisions: &[Lit]) -> Ended {
    let (lines, mut trail) = (board.list_premises()?, Trail::new(*board.variables().end()));
    loop {
        let states = Vec::from_iter(lines.iter().map(|&line| (line, trail.state(board.clause(line)))));
        board.depth = 1;
        for &(line, state) in &states {
            let left = trail.open_part(board.clause(line)).marked();
            let words = match state {
                State::Satisfied => "satisfied".to_owned(),
                State::Conflicting => "false".to_owned(),
                State::Unit(_) => format!("unit: {left}"),
                State::Open(_) => format!("open: {left}"),
            };
            board.remark_on(&[line], format!("clause {} is {words}", line + 1))?;
        }
        board.depth = 0;
        if let Some(&(line, _)) = states.iter().find(|(_, state)| *state == State::Conflicting) {
            board.remark_on(&[line], format!("conflict: clause {} is false", line + 1))?;
            let learned = trail.resolve_back(board, line, 0)?;
            let blamed = Clause::from_iter(board.clause(learned).iter().map(|&literal| !literal));
            let names = board.clausal.vocabulary.render(&marked_literals(&blamed, ", "), crate::Notation::Plain);
            return Err(Halt::GaveUp(format!("the conflict rests on assuming {names}")));
        } else if states.iter().all(|(_, state)| *state == State::Satisfied) {
            board.remark("every clause is satisfied")?;
            return Err(board.satisfied(|variable| trail.is_true(variable)));
        }
        let unit = states
            .iter()
            .find_map(|&(line, state)| if let State::Unit(own) = state { Some((own, Some(line))) } else { None });
        let decision =
            decisions.iter().find(|&&literal| trail.value(literal).is_none()).map(|&literal| (literal, None));
        let Some((literal, reason)) = unit.or(decision) else {
            return Err(Halt::GaveUp("no clause is unit, so propagation alone does not decide the formula".to_owned()));
        };
        let why = reason.map_or_else(|| "assume".to_owned(), |line| format!("clause {} forces", line + 1));
        let step = board.remark_on(reason.as_slice(), format!("{why} {}", marked_literal(literal)))?;
        trail.push(Entry { literal, reason, level: 0, step });
    }
}
