//! Formulas from the user, in DIMACS or in the formula language, which are told apart by content.

use std::path::{Path, PathBuf};

use certsat::Formula;
use certsat::format::{Diagnostic, Input, Query, ReadError, read_formula, read_formula_or_queries};
use certsat::logic::{Clausal, Theory};

use super::console::Failure;
use super::files::{FormulaFacts, Reading, decode_text, load};
use super::spelling::Spelling;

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

impl Formulas {
    pub fn read(&self, reading: Reading) -> Result<Theory, Failure> {
        let mut theory = Theory::default();
        self.file.iter().try_for_each(|path| read_into(&mut theory, path, reading))?;
        theory.read(EXPRESSIONS, &self.expression.join("\n"))?;
        Ok(theory)
    }
}

pub fn read_into(theory: &mut Theory, path: &Path, reading: Reading) -> Result<(), Failure> {
    let read = |input| match named(input, theory)? {
        Some(input) => read_formula(input, reading.strictness())
            .map(|(formula, warnings)| (Some(formula), warnings))
            .map_err(Failure::from),
        None => Ok((None, Vec::new())),
    };
    load(path, (false, true), read, |_| (0, 0))?.0.iter().try_for_each(|formula| Ok(theory.add_clauses(formula)?))
}

/// Adds the input's formulas to `theory` if they have names, and otherwise gives it back.
pub fn named(mut input: Input, theory: &mut Theory) -> Result<Option<Input>, Failure> {
    const PREVIEW: usize = 1 << 16;
    let start = input.preview(PREVIEW)?;
    let (is_whole, start) = (start.len() < PREVIEW, String::from_utf8_lossy(&start[..start.len().min(PREVIEW)]));
    let mut lines = start
        .split(['\n', '\r'])
        .map(|line| line.trim_matches(|edge: char| edge.is_whitespace() || edge == '\u{feff}'));
    let opens_dimacs = |line: &str| {
        let (words, unsigned) = (
            Vec::from_iter(line.split_whitespace().take(2).map(str::to_lowercase)),
            line.trim_start_matches(['-', '+', '−']),
        );
        unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '%')
            || words.len() == 2 && words[0] == "p" && words[1].ends_with("cnf")
    };
    // A line that starts with `c` may be a comment or a formula.
    let telling = lines.find(|line| !line.is_empty() && !line.starts_with(['c', 'C', '#']));
    if telling.map_or(!is_whole, opens_dimacs) {
        return Ok(Some(input));
    }
    let (is_telling, name, before) = (telling.is_some(), input.name().to_owned(), theory.formulas.len());
    let bytes = input.into_bytes()?;
    let text = decode_text(bytes.clone());
    let as_dimacs = || Input::from_bytes(&name, bytes.clone());
    match theory.read(&name, &text) {
        Ok(()) if theory.formulas.len() == before && !text.contains('#') => Ok(Some(as_dimacs()?)),
        Ok(()) => Ok(None),
        Err(error) => match read_formula(as_dimacs()?, Default::default()) {
            Err(ReadError::Malformed(fault))
                if is_about_dimacs(&fault, &text) || !is_telling && text.starts_with("c ") =>
            {
                Ok(Some(as_dimacs()?))
            }
            _ => Err(error.into()),
        },
    }
}

/// Whether the DIMACS reader has more to say about a file that is in neither language.
fn is_about_dimacs(fault: &Diagnostic, text: &str) -> bool {
    fault.message.contains("looks like") && !fault.message.starts_with("a ")
        || text.contains("p cnf")
        || text.contains('\0')
        || text.lines().any(|line| line.trim_end().ends_with(" 0"))
}

/// Clauses for the fast solver.
pub struct Problem {
    pub formula: Formula,
    /// Those of an iCNF file.
    pub queries: Option<Vec<Query>>,
    pub spelling: Spelling,
}

impl Problem {
    /// The `expressions` take the place of the file.
    pub fn load(
        path: &Path,
        expressions: &[String],
        reading: Reading,
        hashed: bool,
    ) -> Result<(Problem, FormulaFacts), Failure> {
        let (mut theory, measure) =
            (Theory::default(), |problem: &Problem| (problem.spelling.variables, problem.formula.clause_count()));
        if !expressions.is_empty() {
            theory.read(EXPRESSIONS, &expressions.join("\n"))?;
            let problem = Problem::of(&theory);
            let (variables, clauses) = measure(&problem);
            return Ok((
                problem,
                FormulaFacts { name: EXPRESSIONS.to_owned(), sha256: None, variables, clauses, warnings: 0 },
            ));
        }
        let read = |input| -> Result<_, Failure> {
            let Some(input) = named(input, &mut theory)? else { return Ok((Problem::of(&theory), Vec::new())) };
            let (formula, queries, warnings) = read_formula_or_queries(input, reading.strictness())?;
            Ok((
                Problem { spelling: Spelling { variables: formula.variable_count(), names: None }, formula, queries },
                warnings,
            ))
        };
        load(path, (hashed, true), read, measure)
    }

    /// For the commands that answer no queries.
    pub fn load_plain(formulas: &Formulas, reading: Reading, hashed: bool) -> Result<(Problem, FormulaFacts), Failure> {
        if formulas.file.is_some() && !formulas.expression.is_empty() {
            return Err(Failure::new("this command takes a file or -e, not both"));
        }
        let (problem, facts) =
            Problem::load(&formulas.file.clone().unwrap_or_default(), &formulas.expression, reading, hashed)?;
        if problem.queries.is_some() {
            return Err(Failure::new(format!(
                "{}: this is iCNF, whose queries only `certsat solve` answers",
                facts.name
            )));
        }
        Ok((problem, facts))
    }

    fn of(theory: &Theory) -> Problem {
        let Clausal { formula, vocabulary, inputs, .. } = Clausal::of(theory);
        Problem { formula, queries: None, spelling: Spelling { variables: inputs, names: Some(vocabulary) } }
    }
}
