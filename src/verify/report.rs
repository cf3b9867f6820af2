//! The results of a batch, and their table.

use std::fmt;

use super::case::{Case, Shrunk, Status};
use crate::format::Diagnostic;
use crate::format::text::{counted, one_line};

/// A shrunk formula is printed if it has at most this many clauses.
const SHOWN_CLAUSES: usize = 40;

/// The results of a [`Batch`](super::Batch). It prints as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The solver's command line.
    pub solver: String,
    /// One for each given formula, in order, and then one for each random formula that was not verified.
    pub cases: Vec<Case>,
    /// The other random formulas, if any were asked for.
    pub fuzzed: Option<Fuzzed>,
    pub(super) allow_unknown: bool,
}

/// The random formulas on which the solver's answer was verified.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Fuzzed {
    /// That of the first formula.
    pub seed: u64,
    /// How many have a model.
    pub satisfiable: usize,
    /// How many have none.
    pub unsatisfiable: usize,
    /// The first formula whose certificate gave warnings.
    pub(super) odd_case: Option<Case>,
}

impl Fuzzed {
    pub(super) fn count(&mut self, case: Case) {
        *(if case.answer != Some("unsatisfiable") { &mut self.satisfiable } else { &mut self.unsatisfiable }) += 1;
        self.odd_case = self.odd_case.take().or((!case.warnings.is_empty()).then_some(case));
    }
}

impl Report {
    /// How many formulas, given or random, have this status.
    pub fn count(&self, status: Status) -> usize {
        let random = self.fuzzed.as_ref().filter(|_| status == Status::Verified);
        let listed = self.cases.iter().filter(|case| case.status == status).count();
        listed + random.map_or(0, |fuzzed| fuzzed.satisfiable + fuzzed.unsatisfiable)
    }

    /// The cases that count against the solver.
    pub fn failures(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().filter(|case| case.status.is_failure(self.allow_unknown))
    }

    /// Whether there is neither a failure nor an error.
    pub fn passed(&self) -> bool {
        self.failures().count() + self.count(Status::Error) == 0
    }

    /// The warnings of the cases, and those of the first other random formula that has any.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let cases = self.cases.iter().chain(self.fuzzed.iter().flat_map(|fuzzed| &fuzzed.odd_case));
        let named = |case: &Case, mut warning: Diagnostic| {
            if warning.file != case.file {
                warning.file = format!("{}: {}", case.file, warning.file);
            }
            warning
        };
        cases.flat_map(|case| case.warnings.iter().map(move |warning| named(case, warning.clone()))).collect()
    }
}

/// The lines that go with a case that is not verified.
pub fn details(case: &Case) -> Vec<String> {
    let mut lines = Vec::from_iter(case.reason.iter().flat_map(|reason| reason.lines()).map(str::to_owned));
    lines.extend(case.kept.iter().map(|folder| format!("kept in {}", folder.display())));
    if let Some(Shrunk { formula, text, file, reason }) = &case.shrunk {
        let place = file.as_ref().map(|file| format!(", in {}", file.display())).unwrap_or_default();
        lines.push(format!("shrunk to {}{place}", counted(formula.clause_count(), "clause")));
        let shown = (formula.clause_count() <= SHOWN_CLAUSES).then_some(text);
        lines.extend(shown.into_iter().chain([reason]).flat_map(|text| text.lines()).map(|line| format!("  {line}")));
    }
    lines
}

impl fmt::Display for Fuzzed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fuzzed { seed, satisfiable, unsatisfiable, .. } = self;
        write!(
            f,
            "random formulas from seed {seed}: {satisfiable} satisfiable and {unsatisfiable} unsatisfiable verified"
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.cases.is_empty() {
            writeln!(f, "{:<13}{:<15}{:>9}{:>9}  file", "result", "answer", "solve s", "check s")?;
        }
        for case in &self.cases {
            let (solve, check) = (case.solve_time.as_secs_f64(), case.check_time.as_secs_f64());
            let (result, answer) = (case.status.word(), case.answer.unwrap_or("-"));
            writeln!(f, "{result:<13}{answer:<15}{solve:>9.2}{check:>9.2}  {}", one_line(&case.file))?;
            details(case).iter().try_for_each(|line| writeln!(f, "    {}", one_line(line)))?;
        }
        self.fuzzed.iter().try_for_each(|fuzzed| writeln!(f, "{fuzzed}"))?;
        let counts = Status::ALL.iter().map(|&status| (self.count(status), status)).filter(|&(count, _)| count > 0);
        let tally = Vec::from_iter(counts.clone().map(|(count, status)| format!("{count} {}", status.word())));
        writeln!(f, "{}: {}", counted(counts.map(|(count, _)| count).sum::<usize>(), "formula"), tally.join(", "))
    }
}
