//! The Davis-Putnam procedure: replace the clauses on one variable by all their resolvents on it, until no variable is
//! left. Going back through the variables, the replaced clauses tell each its value.

use certsat_proof_format::Lit;

use super::board::Board;
use super::saturation::{Antichain, choose_value};
use super::settings::Ended;
use crate::syntax::marked_variable;

/// After the variables of `script`, the one with the fewest resolvents goes next.
pub(super) fn run(board: &mut Board, script: &[Lit]) -> Ended {
    let mut kept = Antichain::default();
    for line in board.list_premises()? {
        kept.insert(board, line)?;
    }
    let (mut left, mut eliminated): (Vec<u32>, _) = (board.variables().collect(), Vec::new());
    while !left.is_empty() {
        let mut holders = vec![Vec::new(); 2 * *board.variables().end() as usize + 2];
        kept.lines.iter().for_each(|&line| {
            board.clause(line).iter().for_each(|literal| holders[literal.code() as usize].push(line))
        });
        let sides =
            |variable: u32| [false, true].map(|negative| &holders[Lit::new(variable, negative).code() as usize]);
        let rank = |&variable: &u32| {
            let place = script.iter().position(|literal| literal.variable() == variable);
            (place.unwrap_or(usize::MAX), sides(variable)[0].len() * sides(variable)[1].len())
        };
        let variable = left.iter().copied().min_by_key(rank).unwrap_or_default();
        left.retain(|&other| other != variable);
        let [positive, negative] = sides(variable);
        let own = [&positive[..], negative].concat();
        if !own.is_empty() {
            let list = |lines: &[usize]| lines.iter().map(|line| (line + 1).to_string()).collect::<Vec<_>>().join(", ");
            board.remark_on(
                &own,
                format!(
                    "eliminate {}: positive in {{{}}}, negative in {{{}}}",
                    marked_variable(variable),
                    list(positive),
                    list(negative)
                ),
            )?;
        }
        kept.lines.retain(|line| !own.contains(line));
        for (&first, &second) in positive.iter().flat_map(|first| negative.iter().map(move |second| (first, second))) {
            kept.insert_resolvent(board, first, second, Lit::new(variable, false))?;
        }
        eliminated.push((variable, own));
    }
    board.remark("no clause is left, so the variables get their values in reverse order")?;
    let mut model = Vec::new();
    for (variable, own) in eliminated.into_iter().rev() {
        choose_value(board, Lit::new(variable, true), &own, &mut model)?;
    }
    Err(board.satisfied(|variable| model.contains(&Lit::new(variable, false))))
}
