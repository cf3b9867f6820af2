//! The two classic ways to notice that a clause has become unit or false.

use std::collections::BTreeMap;

use certsat_proof_format::Lit;

use super::board::Board;
use super::settings::{Halt, Propagation};
use super::trail::Trail;
use crate::marked_literals;
use crate::syntax::marked_literal;

pub(super) struct Scheme {
    kind: Propagation,
    is_shown: bool,
    /// The lines to visit when a literal becomes false: all that hold it, or those that watch it.
    visitors: BTreeMap<Lit, Vec<usize>>,
    false_counts: BTreeMap<usize, usize>,
    watched: BTreeMap<usize, Vec<Lit>>,
}

impl Scheme {
    pub fn new(shown: Option<Propagation>) -> Scheme {
        let (visitors, false_counts, watched) = Default::default();
        Scheme {
            kind: shown.unwrap_or(Propagation::Counters),
            is_shown: shown.is_some(),
            visitors,
            false_counts,
            watched,
        }
    }

    fn show(&self, board: &mut Board, line: usize, what: String) -> Result<(), Halt> {
        board.depth += 1;
        let written = if self.is_shown {
            board.remark_on(&[line], format!("clause {} {what}", line + 1)).map(drop)
        } else {
            Ok(())
        };
        board.depth -= 1;
        written
    }

    /// Takes in a line. All of the trail has been announced.
    pub fn attach(&mut self, board: &mut Board, line: usize, trail: &Trail) -> Result<(), Halt> {
        let mut literals = board.clause(line).to_vec();
        if self.kind == Propagation::Watches {
            // Open literals come first, and then those that will be the first to open again.
            literals.sort_by_key(|&literal| {
                std::cmp::Reverse(trail.entry(literal).map_or(usize::MAX, |entry| entry.level))
            });
            literals.truncate(2);
            self.show(board, line, format!("watches {}", marked_literals(&literals, " and ")))?;
            self.watched.insert(line, literals.clone());
        }
        self.false_counts.insert(line, literals.iter().filter(|&&literal| trail.value(literal) == Some(false)).count());
        literals.into_iter().for_each(|literal| self.visitors.entry(literal).or_default().push(line));
        Ok(())
    }

    /// Announces that `literal` is false, and returns the lines that may now be unit or false.
    pub fn falsify(&mut self, board: &mut Board, literal: Lit, trail: &Trail) -> Result<Vec<usize>, Halt> {
        let mut suspects = Vec::new();
        for line in self.visitors.get(&literal).cloned().unwrap_or_default() {
            let (is_suspect, what) = if self.kind == Propagation::Counters {
                self.count(board, line, literal)
            } else {
                self.rewatch(board, line, literal, trail)
            };
            self.show(board, line, what)?;
            suspects.extend(is_suspect.then_some(line));
        }
        Ok(suspects)
    }

    fn count(&mut self, board: &Board, line: usize, literal: Lit) -> (bool, String) {
        let (count, length) = (self.false_counts.entry(line).or_default(), board.clause(line).len());
        *count += 1;
        (*count + 1 >= length, format!("counts {} as false: {count} of {length}", marked_literal(literal)))
    }

    fn rewatch(&mut self, board: &Board, line: usize, literal: Lit, trail: &Trail) -> (bool, String) {
        let (watched, lost) = (self.watched.entry(line).or_default(), marked_literal(literal));
        if watched.iter().any(|&other| trail.value(other) == Some(true)) {
            return (false, format!("keeps watching {lost}, as its other watch is true"));
        }
        let Some(&spare) =
            board.clause(line).iter().find(|&&other| !watched.contains(&other) && trail.value(other) != Some(false))
        else {
            return (true, format!("finds nothing to watch in place of {lost}"));
        };
        watched.iter_mut().filter(|own| **own == literal).for_each(|own| *own = spare);
        self.visitors.entry(literal).or_default().retain(|&other| other != line);
        self.visitors.entry(spare).or_default().push(line);
        (false, format!("moves its watch from {lost} to {}", marked_literal(spare)))
    }

    /// Takes back announcements. Watches need nothing for that, which is their point.
    pub fn undo(&mut self, board: &mut Board, falsified: impl Iterator<Item = Lit>) -> Result<(), Halt> {
        let lines: Vec<usize> =
            falsified.filter_map(|literal| self.visitors.get(&literal)).flatten().copied().collect();
        let remark = if self.kind == Propagation::Counters {
            lines.iter().for_each(|line| *self.false_counts.entry(*line).or_default() -= 1);
            format!("{} counts are taken back", lines.len())
        } else {
            "the watches stay where they are".to_owned()
        };
        if self.is_shown { board.remark(remark).map(drop) } else { Ok(()) }
    }
}
