//! Formulas in DIMACS or in the formula language, which are told apart by content.

use std::path::Path;

use certsat_proof_format::{
    Diagnostic, DimacsExtras, DimacsFile, FileKind, Input, Place, Query, ReadError, Strictness, read_dimacs,
    read_formula, suffix_of,
};

use super::base::KnowledgeBase;
use super::spelling::Spelling;
use crate::syntax::Labels;
use crate::{Connective, Error, Expr, Theory};

/// The kind of file that holds a formula in either language. Plain words would parse too, so it takes a connective's sign.
pub const FORMULA_FILE: FileKind = FileKind::formula_or(|start| {
    let whole_lines = start.rsplit_once('\n').map_or(start, |(lines, _)| lines);
    matches!(start, "true\n" | "false\n")
        || whole_lines.contains(['|', '&', '~']) && Theory::default().parse("", whole_lines).is_ok()
});

/// What a DIMACS file may hold besides its clauses.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Extras {
    /// Comments are only comments, and nothing else is allowed.
    None,
    /// The queries of iCNF.
    Queries,
    /// The comments that this function picks out.
    Comments(fn(&str) -> bool),
}

/// Why a file of formulas was not read.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    /// The file cannot be read at all, or not as DIMACS.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The file's named formulas are malformed, or past a limit.
    #[error(transparent)]
    Language(#[from] Error),
}

type Outcome<T> = Result<T, FileError>;

/// A file of DIMACS or of named formulas.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FormulaFile {
    /// What the file asserts.
    pub base: KnowledgeBase,
    /// How the file calls its variables.
    pub spelling: Spelling,
    /// The queries, if it is an iCNF file.
    pub queries: Option<Vec<Query>>,
    /// The comments that were asked for, each with its line.
    pub comments: Vec<(u64, String)>,
    /// The header's line and its number of projected variables, if it has one and comments were asked for.
    pub shown_count: Option<(u64, u64)>,
}

impl From<KnowledgeBase> for FormulaFile {
    fn from(base: KnowledgeBase) -> FormulaFile {
        let spelling = Spelling::new(base.variable_count(), base.names().cloned());
        FormulaFile { base, spelling, queries: None, comments: Vec::new(), shown_count: None }
    }
}

impl FormulaFile {
    /// Reads either language, and gives the warnings too.
    pub fn read(input: Input, strictness: Strictness, extras: Extras) -> Outcome<(FormulaFile, Vec<Diagnostic>)> {
        let mut theory = Theory::default();
        let Some(input) = read_if_named(input, &mut theory)? else {
            return Ok((KnowledgeBase::from(theory).into(), Vec::new()));
        };
        let mut wanted = labelled();
        match extras {
            Extras::None => wanted.comments = Some(|_| false),
            Extras::Queries => wanted.queries = true,
            Extras::Comments(is_wanted) => wanted.comments = Some(is_wanted),
        }
        let mut file = read_dimacs(input, strictness, wanted)?;
        file.shown_count.take_if(|_| !matches!(extras, Extras::Comments(_)));
        let warnings = std::mem::take(&mut file.warnings);
        Ok((file.into(), warnings))
    }
}

impl From<DimacsFile> for FormulaFile {
    fn from(DimacsFile { formula, queries, labels, comments, shown_count, .. }: DimacsFile) -> FormulaFile {
        let mut plain = FormulaFile::from(KnowledgeBase::from(formula));
        plain.spelling.labels = Labels::new(labels, plain.spelling.variables);
        FormulaFile { queries, comments, shown_count, ..plain }
    }
}

fn labelled() -> DimacsExtras {
    let mut extras = DimacsExtras::default();
    extras.labels = true;
    extras
}

/// Adds the formulas of a file in either language to `theory`, and gives the warnings. DIMACS variable 5 is `x5`.
pub fn read_theory(input: Input, strictness: Strictness, theory: &mut Theory) -> Outcome<Vec<Diagnostic>> {
    let Some(input) = read_if_named(input, theory)? else { return Ok(Vec::new()) };
    let file = read_dimacs(input, strictness, labelled())?;
    theory.add_clauses(&file.formula)?;
    let renumbered = |(variable, name)| Some((theory.vocabulary.number(&format!("x{variable}"))?, name));
    let labels = file.labels.into_iter().filter_map(renumbered).collect();
    theory.vocabulary.labels = Labels::new(labels, theory.vocabulary.count());
    Ok(file.warnings)
}

/// Adds the input's formulas to `theory` if they have names, and otherwise gives it back.
fn read_if_named(mut input: Input, theory: &mut Theory) -> Outcome<Option<Input>> {
    const PREVIEW: usize = 1 << 16;
    let start = input.preview(PREVIEW)?;
    let is_whole = start.len() < PREVIEW;
    let start = String::from_utf8_lossy(&start[..start.len().min(PREVIEW)]);
    let is_space = |edge: char| edge.is_whitespace() || edge == '\u{feff}';
    let mut lines = start.split(['\n', '\r']).map(|line| line.trim_matches(is_space));
    // A line that starts with `c` may be a comment or a formula.
    let telling = lines.find(|line| !line.is_empty() && !line.starts_with(['c', 'C', '#']));
    let is_clause = |line: &str| !line.starts_with("c ") && line.contains(['|', '&', '∨', '∧']);
    if telling.map_or(!is_whole && !start.lines().all(is_clause), opens_dimacs) {
        return Ok(Some(input));
    }
    let is_telling = telling.is_some();
    let name = input.name().to_owned();
    let text = input.into_text()?;
    let as_dimacs = || Input::from_bytes(&name, text.clone().into_bytes());
    match theory.parse(&name, &text) {
        Ok(formulas) if formulas.is_empty() && !text.contains('#') => Ok(Some(as_dimacs()?)),
        Ok(formulas) if has_dimacs_suffix(&name) && !formulas.iter().any(has_two_operands) => {
            if !is_telling {
                return Ok(Some(as_dimacs()?));
            }
            let message = "the name of this file promises DIMACS, but it holds only words, such as a failed program \
                           leaves\nif they are named formulas, give the file another suffix";
            let line = text.lines().position(|line| !line.trim().is_empty()).unwrap_or(0) as u64 + 1;
            Err(ReadError::Malformed(Diagnostic::new(&name, Place::Line(line), message)).into())
        }
        Ok(mut formulas) => {
            theory.formulas.append(&mut formulas);
            Ok(None)
        }
        Err(error) => match read_formula(as_dimacs()?, Strictness::default()) {
            Err(ReadError::Malformed(fault))
                if is_about_dimacs(&fault, &text) || !is_telling && text.starts_with("c ") =>
            {
                Err(ReadError::Malformed(fault).into())
            }
            _ => Err(error.into()),
        },
    }
}

fn opens_dimacs(line: &str) -> bool {
    let words = Vec::from_iter(line.split_whitespace().take(2).map(str::to_lowercase));
    let after_number = line.trim_start_matches(|digit: char| digit.is_ascii_digit()).strip_prefix(['.', ':', ')']);
    let is_numbered_formula =
        after_number.is_some_and(|rest| rest.contains(char::is_alphabetic) && !rest.starts_with(char::is_numeric));
    !is_numbered_formula
        && line.trim_start_matches(['-', '+', '−']).starts_with(|first: char| first.is_ascii_digit() || first == '%')
        || matches!(&words[..], [first, second] if first == "p" && second.ends_with("cnf"))
}

fn has_dimacs_suffix(name: &str) -> bool {
    matches!(suffix_of(Path::new(name)).as_str(), "cnf" | "icnf" | "wcnf" | "dimacs")
}

/// `Killed` and `Not Found` are formulas too, but have none.
fn has_two_operands(formula: &Expr) -> bool {
    formula
        .parts()
        .is_some_and(|(connective, operands)| connective != Connective::Not || has_two_operands(&operands[0]))
}

/// Whether the DIMACS reader has more to say about a file that is in neither language.
fn is_about_dimacs(fault: &Diagnostic, text: &str) -> bool {
    // Any line that opens with `a` or `d` and has a symbol such as `¬` looks like a binary proof to that reader.
    fault.message.contains("looks like") && !fault.message.starts_with("a ") && !fault.message.contains("binary")
        || text.contains("p cnf")
        || text.contains('\0')
        || text.lines().any(|line| line.trim_end().ends_with(" 0"))
}
