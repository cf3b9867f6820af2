//! What a solver is asked, as its file states it.

use super::kind::Kind;
use crate::Formula;
use crate::format::{
    Diagnostic, DimacsFile, Input, ScaledFormula, Strictness, read_formula, read_scaled_formula, read_session_log,
};
use crate::knowledge::{KnowledgeBase, KnowledgeError, Task};
use crate::logic::files::FormulaFile;

pub enum Problem {
    Sat(Formula),
    MaxSat(ScaledFormula),
    Count(KnowledgeBase, Task),
    Session(DimacsFile),
}

impl Problem {
    pub fn read(
        kind: Kind,
        input: Input,
        strictness: Strictness,
    ) -> Result<(Problem, Vec<Diagnostic>), KnowledgeError> {
        Ok(match kind {
            Kind::Sat => {
                read_formula(input, strictness).map(|(formula, warnings)| (Problem::Sat(formula), warnings))?
            }
            Kind::MaxSat => {
                read_scaled_formula(input, strictness).map(|(file, warnings)| (Problem::MaxSat(file), warnings))?
            }
            Kind::Count | Kind::Projected => {
                let name = input.name().to_owned();
                let (file, warnings) = FormulaFile::read(input, strictness, Task::COMMENTS)?;
                let task = Task::of(&name, &file)?;
                (Problem::Count(file.base, task), warnings)
            }
            Kind::Incremental | Kind::Cubes => {
                let mut log = read_session_log(input, strictness)?;
                let warnings = std::mem::take(&mut log.warnings);
                (Problem::Session(log), warnings)
            }
        })
    }

    pub fn kind(&self) -> Kind {
        match self {
            Problem::Sat(_) => Kind::Sat,
            Problem::MaxSat(_) => Kind::MaxSat,
            Problem::Count(..) => Kind::Count,
            Problem::Session(_) => Kind::Incremental,
        }
    }
}
