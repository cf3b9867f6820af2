//! A problem of any kind as a list of lines, so that one generator and one shrinker serve them all.

use std::fmt::{self, Write};

use super::kind::Kind;
use super::problem::Problem;
use crate::{Formula, Lit};

/// What a line's literals are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// A clause that must hold.
    Clause,
    /// One that costs this weight if it does not.
    Soft(u64),
    Query,
    /// The variables of a projection.
    Shown,
    /// One literal, with this weight in a count.
    Weight(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub role: Role,
    pub literals: Vec<Lit>,
}

#[derive(Clone)]
pub struct Instance {
    pub kind: Kind,
    pub lines: Vec<Line>,
    /// As a header declares them.
    pub variables: u32,
    /// Whether it is in the other form of its kind: WCNF with a header, or iCNF with a letter on every line.
    pub is_other_form: bool,
}

impl Line {
    pub fn new(role: Role, literals: &[Lit]) -> Line {
        Line { role, literals: literals.to_vec() }
    }

    pub fn is_clause(&self) -> bool {
        matches!(self.role, Role::Clause | Role::Soft(_))
    }
}

impl Instance {
    pub fn with_clauses(kind: Kind, formula: &Formula) -> Instance {
        let lines = formula.clauses().map(|clause| Line::new(Role::Clause, clause)).collect();
        Instance { kind, lines, variables: formula.variable_count(), is_other_form: false }
    }

    pub fn of(problem: &Problem) -> Instance {
        let with_clauses = |formula| Instance::with_clauses(problem.kind(), formula);
        match problem {
            Problem::Sat(formula) => with_clauses(formula),
            Problem::MaxSat(file) => {
                let mut instance = with_clauses(file.formula.hard());
                instance
                    .lines
                    .extend(file.formula.soft().map(|(clause, weight)| Line::new(Role::Soft(weight), clause)));
                Instance { variables: file.formula.variable_count(), is_other_form: file.has_header, ..instance }
            }
            Problem::Count(base, task) => {
                let mut instance = with_clauses(base.clauses());
                let weight = |(&literal, weight)| Line::new(Role::Weight(ToString::to_string(weight)), &[literal]);
                instance.lines.extend(task.weights.iter().map(weight));
                let shown = task.shown.iter().map(|shown| shown.iter().map(|&variable| Lit::new(variable, false)));
                instance.lines.extend(shown.map(|shown| Line { role: Role::Shown, literals: shown.collect() }));
                instance
            }
            Problem::Session(log) => {
                let mut instance = with_clauses(&log.formula);
                let mut clauses = std::mem::take(&mut instance.lines).into_iter();
                for query in log.queries.iter().flatten() {
                    let given = log.formula.clause_count() - clauses.len();
                    instance.lines.extend(clauses.by_ref().take(query.clauses - given));
                    instance.lines.push(Line::new(Role::Query, &query.assumptions));
                }
                instance.lines.extend(clauses);
                Instance { is_other_form: log.has_letters, ..instance }
            }
        }
    }

    /// Its clauses, hard and soft.
    pub fn formula(&self) -> Formula {
        let mut formula =
            Formula::from_iter(self.lines.iter().filter(|line| line.is_clause()).map(|line| &line.literals));
        formula.declare_variables(self.variables);
        formula
    }

    /// Writes the header, and gives what opens a hard clause.
    fn write_header(&self, f: &mut fmt::Formatter<'_>) -> Result<String, fmt::Error> {
        let (variables, clauses) = (self.variables, self.lines.iter().filter(|line| line.is_clause()).count());
        let has = |is_wanted: fn(&Role) -> bool| self.lines.iter().any(|line| is_wanted(&line.role));
        match (self.kind, self.is_other_form) {
            (Kind::Sat, _) => writeln!(f, "p cnf {variables} {clauses}")?,
            (Kind::Count | Kind::Projected, _) => {
                let projected = if has(|role| *role == Role::Shown) { "p" } else { "" };
                let weighted = if has(|role| matches!(role, Role::Weight(_))) { "w" } else { "" };
                writeln!(f, "c t {projected}{weighted}mc\np cnf {variables} {clauses}")?;
            }
            (Kind::MaxSat, false) => return Ok("h ".to_owned()),
            (Kind::MaxSat, true) => {
                let weights = self.lines.iter().map(|line| if let Role::Soft(weight) = line.role { weight } else { 0 });
                let top = 1 + weights.map(u128::from).sum::<u128>();
                return writeln!(f, "p wcnf {variables} {clauses} {top}").map(|()| format!("{top} "));
            }
            (Kind::Incremental | Kind::Cubes, false) => writeln!(f, "p inccnf")?,
            (Kind::Incremental | Kind::Cubes, true) => return writeln!(f, "p icnf").map(|()| "i ".to_owned()),
        }
        Ok(String::new())
    }
}

/// The text of its file.
impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hard = self.write_header(f)?;
        for Line { role, literals } in &self.lines {
            let mut listed = String::new();
            for literal in literals {
                write!(listed, "{literal} ")?;
            }
            match role {
                Role::Clause => writeln!(f, "{hard}{listed}0")?,
                Role::Soft(weight) => writeln!(f, "{weight} {listed}0")?,
                Role::Query => writeln!(f, "{} {listed}0", if self.is_other_form { 'q' } else { 'a' })?,
                Role::Shown => writeln!(f, "c p show {listed}0")?,
                Role::Weight(_) if literals.is_empty() => {}
                Role::Weight(weight) => writeln!(f, "c p weight {listed}{weight} 0")?,
            }
        }
        Ok(())
    }
}
