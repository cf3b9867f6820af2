//! `certsat compile`, `count`, `query`, `interpolate` and `diagnose`.

pub mod compile;
pub mod count;
pub mod diagnose;
pub mod interpolate;
pub mod query;
mod weights;

use std::path::Path;

use certsat::format::{Input, read_formula};
use certsat::knowledge::{CircuitFile, KnowledgeBase, KnowledgeError, Options};
use certsat::logic::{Error, Theory};

use super::console::{Failure, complain};
use super::files::{FormulaFacts, Reading, decode_text, load};
use super::problem::{EXPRESSIONS, Formulas, named};
use super::queries::Effort;
use super::spelling::Spelling;

const EXIT_STATUS: &str = "Exit status: 0 done, 1 the self-check failed, 2 out of time or memory, or other trouble";

/// The flags that all of them have.
#[derive(clap::Args, Clone, Copy)]
pub struct Work {
    #[command(flatten)]
    effort: Effort,
    /// Give up past about this many MiB
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: u32,
}

impl Work {
    fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(Options) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let with_options = move |solver| {
            let mut options = Options::from(solver);
            options.memory_limit = (self.memory_limit as usize).saturating_mul(1 << 20);
            work(options)
        };
        self.effort.supervise_with(with_options, |_| "working".to_owned())?.finished()?
    }
}

impl From<KnowledgeError> for Failure {
    fn from(error: KnowledgeError) -> Failure {
        match error {
            KnowledgeError::Solver(error) => error.into(),
            KnowledgeError::Logic(Error::TooLarge(why)) if why.contains("memory limit") => {
                Failure::new(format!("no result: {why}\n  --memory-limit raises it, and --no-check needs less"))
            }
            other => Failure::new(other),
        }
    }
}

fn spelling_of(base: &KnowledgeBase) -> Spelling {
    Spelling { variables: base.variable_count(), names: base.names().cloned() }
}

/// What a file turns out to hold.
enum Content {
    Base(KnowledgeBase),
    Compiled(CircuitFile),
}

impl Content {
    fn size(&self) -> (u32, usize) {
        match self {
            Content::Base(base) => (base.variable_count(), base.clauses().clause_count()),
            Content::Compiled(file) => (file.circuit.variable_count(), 0),
        }
    }

    /// `inspect` sees the bytes of a DIMACS file, for what its comments say.
    fn load(
        formulas: &Formulas,
        effort: Effort,
        inspect: impl FnOnce(&str, &[u8]) -> Result<(), Failure>,
    ) -> Result<(Content, FormulaFacts), Failure> {
        let mut theory = Theory::default();
        let Some(path) = &formulas.file else {
            theory.read(EXPRESSIONS, &formulas.expression.join("\n"))?;
            let content = Content::Base(theory.into());
            let (variables, clauses) = content.size();
            return Ok((
                content,
                FormulaFacts { name: EXPRESSIONS.to_owned(), sha256: None, variables, clauses, warnings: 0 },
            ));
        };
        if !formulas.expression.is_empty() {
            return Err(Failure::new("this command takes a file or -e, not both"));
        }
        let read = |mut input: Input| -> Result<_, Failure> {
            let name = input.name().to_owned();
            if CircuitFile::is_recognised(&String::from_utf8_lossy(input.preview(1 << 16)?)) {
                return Ok((
                    Content::Compiled(CircuitFile::read(&name, &decode_text(input.into_bytes()?))?),
                    Vec::new(),
                ));
            }
            let Some(input) = named(input, &mut theory)? else { return Ok((Content::Base(theory.into()), Vec::new())) };
            let bytes = input.into_bytes()?;
            inspect(&name, &bytes)?;
            let (formula, warnings) = read_formula(Input::from_bytes(&name, bytes)?, effort.reading.strictness())?;
            Ok((Content::Base(formula.into()), warnings))
        };
        load(path, (effort.json, true), read, Content::size)
    }

    fn into_base(self, facts: &FormulaFacts) -> Result<KnowledgeBase, Failure> {
        match self {
            Content::Base(base) => Ok(base),
            Content::Compiled(_) => {
                Err(Failure::new(format!("{}: this is a compiled form, which is for `certsat query`", facts.name)))
            }
        }
    }
}

/// Readies a compiled form from a file, which any tool may have written. `variables` is their number, if it is known.
fn admit(file: &mut CircuitFile, name: &str, variables: Option<u32>, effort: Effort) -> Result<(), Failure> {
    if let Some(count) = variables {
        file.declare_variables(count).map_err(|error| Failure::new(format!("{name}: {error}")))?;
    } else if !file.declares_variables {
        let count = file.circuit.variable_count();
        complain(
            "warning",
            &format!("{name}: d4 does not declare its variables; taking {count}, unless --variables says more"),
        );
    }
    match effort.no_check {
        true => Ok(()),
        false => {
            file.circuit.check_structure().map_err(|fault| Failure::new(format!("{name}: this is no d-DNNF: {fault}")))
        }
    }
}

/// Adds the formulas of a file, or of `text` if no such file exists and it could not be a file's name.
fn read_file_or_formula(theory: &mut Theory, text: &Path, label: &str, reading: Reading) -> Result<(), Failure> {
    let is_formula = |text: &&str| text.contains([' ', '&', '|', '(', '¬', '∧', '∨']) && !text.contains(['/', '.']);
    match text.to_str().filter(is_formula).filter(|_| !text.exists()) {
        Some(formula) => Ok(theory.read(label, formula)?),
        None => super::problem::read_into(theory, text, reading),
    }
}
