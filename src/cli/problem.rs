//! Formulas from the user, in a file or on the command line.

use std::path::{Path, PathBuf};

use certsat::checker::StrictReading;
use certsat::format::{Diagnostic, Input};
use certsat::knowledge::Task;
use certsat::logic::files::{Extras, FormulaFile, KnowledgeBase, read_theory};
use certsat::logic::{Entailment, Theory};

use super::console::{Failure, warn, warn_all};
use super::files::{FormulaFacts, Reading, load, load_strictly};

/// How messages name the formulas of the command line.
pub const EXPRESSIONS: &str = "-e";
pub const FILE_HELP: &str = "A file of named formulas, one a line, or a DIMACS file; - for standard input";

/// The flags of a command that takes one set of formulas.
#[derive(clap::Args, Clone, Default)]
pub struct Formulas {
    #[arg(help = FILE_HELP, required_unless_present = "expression")]
    pub file: Option<PathBuf>,
    /// A formula, such as '(a -> b) & ~b'; several are all asserted
    #[arg(short, long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub expression: Vec<String>,
}

/// The same, where comments such as `c p show` have a meaning.
#[derive(clap::Args)]
pub struct Annotated {
    #[command(flatten)]
    pub formulas: Formulas,
    /// Pass over the comments that give model counters a projection, weights or a multiplier
    #[arg(long)]
    ignore_comments: bool,
}

impl Annotated {
    pub fn extras(&self) -> Extras {
        if self.ignore_comments { Extras::None } else { Task::COMMENTS }
    }
}

/// Warns of what a file asks for and does not get.
pub fn pass_over(unused: impl Iterator<Item = Diagnostic>, reading: Reading) -> Result<(), Failure> {
    for remark in unused {
        if reading.strict {
            return Err(refusal(&remark));
        }
        warn(&remark);
    }
    Ok(())
}

pub fn refusal(unused: &Diagnostic) -> Failure {
    Failure::new(format!("{unused}\n  --ignore-comments passes over it"))
}

impl Formulas {
    pub fn read(&self, reading: Reading) -> Result<Theory, Failure> {
        self.read_with(reading, Entailment::Refused)
    }

    /// The sheet of an exercise may state an entailment, which is shown by refuting its premises and its negated goal.
    pub fn read_sheet(&self, reading: Reading) -> Result<Theory, Failure> {
        self.read_with(reading, Entailment::ToRefute)
    }

    fn read_with(&self, reading: Reading, entailment: Entailment) -> Result<Theory, Failure> {
        let mut theory = Theory::default();
        theory.entailment = entailment;
        if let Some(path) = &self.file {
            read_into(&mut theory, path, reading)?;
        }
        theory.read(EXPRESSIONS, &self.expression.join("\n"))?;
        Ok(theory)
    }

    pub fn load(&self, reading: Reading, hashed: bool, extras: Extras) -> Result<(FormulaFile, FormulaFacts), Failure> {
        self.load_with(hashed, |input| Ok(FormulaFile::read(input, reading.strictness(), extras)?))
    }

    /// The kernel reads a file too, if the answer is to be `checked`.
    pub fn load_to_solve(
        &self,
        reading: Reading,
        hashed: bool,
        checked: bool,
    ) -> Result<(FormulaFile, FormulaFacts, Option<StrictReading>), Failure> {
        match &self.file {
            Some(path) if checked && self.expression.is_empty() => {
                let read = |input| FormulaFile::read(input, reading.strictness(), Extras::Queries);
                let (file, facts, strict) = load_strictly(path, hashed, read, size)?;
                Ok((file, facts, Some(strict)))
            }
            _ => self.load(reading, hashed, Extras::Queries).map(|(file, facts)| (file, facts, None)),
        }
    }

    pub fn load_with(
        &self,
        hashed: bool,
        read: impl FnOnce(Input) -> Result<(FormulaFile, Vec<Diagnostic>), Failure>,
    ) -> Result<(FormulaFile, FormulaFacts), Failure> {
        match &self.file {
            Some(_) if !self.expression.is_empty() => Err(Failure::new("this command takes a file or -e, not both")),
            Some(path) => load(path, hashed, read, size),
            None => {
                let file = KnowledgeBase::from(self.read(Reading::default())?).into();
                let ((variables, clauses), name) = (size(&file), EXPRESSIONS.to_owned());
                Ok((file, FormulaFacts { name, sha256: None, variables, clauses, warnings: 0 }))
            }
        }
    }
}

fn size(file: &FormulaFile) -> (u32, usize) {
    (file.spelling.variables, file.base.clauses().clause_count())
}

pub fn read_into(theory: &mut Theory, path: &Path, reading: Reading) -> Result<(), Failure> {
    warn_all(&read_theory(Input::open(path)?, reading.strictness(), theory)?);
    Ok(())
}
