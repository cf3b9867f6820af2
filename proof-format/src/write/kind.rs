//! Telling what an existing file holds, so that an output replaces only a file of its own kind.

use std::path::Path;

use crate::read::TRUNCATED_PROOF;
use crate::{
    Content, DratReader, FratReader, Input, LratReader, ProofFormat, ProofName, ReadError, Strictness,
    detect_certificate, detect_session_or_count, read_formula, suffix_of,
};

/// How much of a file is looked at.
const PREVIEW: usize = 1 << 20;
/// So many well-formed steps make a proof.
const ENOUGH_STEPS: usize = 100;
/// Fewer steps and then a cut could be any binary file.
const STEPS_BEFORE_A_CUT: usize = 10;

/// What an output holds.
#[derive(Clone, Copy)]
pub struct FileKind {
    pub(super) name: &'static str,
    test: Test,
}

#[derive(Clone, Copy)]
enum Test {
    Proof,
    Content(Content),
    Start(fn(&str) -> bool),
    Formula(fn(&str) -> bool),
}

impl FileKind {
    /// A clausal proof, in any format.
    pub const PROOF: FileKind = FileKind { name: "a proof", test: Test::Proof };
    /// The proof of an optimum.
    pub const VERIPB: FileKind = FileKind::new("a VeriPB proof", |start| start.starts_with("pseudo-Boolean proof"));
    /// The proof of a count.
    pub const CPOG: FileKind = FileKind { name: "a CPOG proof", test: Test::Content(Content::Count) };
    /// The proof of an incremental session.
    pub const SESSION: FileKind = FileKind { name: "a session's proof", test: Test::Content(Content::Session) };
    /// A formula in DIMACS or its kin.
    pub const FORMULA: FileKind = FileKind::formula_or(|_| false);
    /// A solver's status line, or its model.
    pub const ANSWER: FileKind = FileKind::new("a solver's answer", |start| match first_words(start)[..] {
        ["s", "SATISFIABLE" | "UNSATISFIABLE" | "UNKNOWN"] | ["SAT" | "UNSAT" | "INDET"] => true,
        ["v", literal] => literal.parse::<i32>().is_ok(),
        _ => false,
    });

    /// The kind that messages call `name`, as in "a plan", and that `is_one` tells from the start of a file's text.
    pub const fn new(name: &'static str, is_one: fn(&str) -> bool) -> FileKind {
        FileKind { name, test: Test::Start(is_one) }
    }

    /// A formula in DIMACS or its kin, or in another language that `is_one` tells from the start of a file's text.
    pub const fn formula_or(is_one: fn(&str) -> bool) -> FileKind {
        FileKind { name: "a formula", test: Test::Formula(is_one) }
    }

    /// Whether nothing of another kind is lost by replacing `path`. A pipe or device has nothing to lose.
    pub fn may_replace(self, path: &Path) -> bool {
        let is_full_file = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        !is_full_file || self.is_kind_of(path).unwrap_or(false)
    }

    fn is_kind_of(self, path: &Path) -> Result<bool, ReadError> {
        let mut input = Input::open(path)?;
        let bytes = input.preview(PREVIEW)?;
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(PREVIEW)]).into_owned();
        let has_header = matches!(first_words(&start)[..], ["p", "cnf" | "inccnf" | "icnf" | "dnf"]);
        let is_named_dimacs = matches!(suffix_of(path).as_str(), "cnf" | "dimacs" | "icnf" | "wcnf");
        Ok(match self.test {
            _ if start.is_empty() => true,
            Test::Start(is_one) => is_one(&start),
            Test::Formula(is_one) => has_header || is_one(&start) || is_named_dimacs && is_formula(input),
            Test::Content(content) => detect_session_or_count(&mut input)? == Some(content),
            Test::Proof => is_proof(input, path)?,
        })
    }
}

/// Up to two words of the first line that is no comment.
fn first_words(text: &str) -> Vec<&str> {
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let line = lines.find(|line| !line.is_empty() && !line.starts_with('c'));
    line.unwrap_or_default().split_whitespace().take(2).collect()
}

fn is_formula(input: Input) -> bool {
    read_formula(input, Strictness::Relaxed).is_ok()
}

/// A solver that was killed leaves its last step unfinished.
fn is_proof(mut input: Input, path: &Path) -> Result<bool, ReadError> {
    let found = detect_certificate(&mut input, 0)?;
    let mut has_step: Box<dyn FnMut() -> Result<bool, ReadError>> = match found.content {
        _ if found.is_frat => {
            let mut reader = FratReader::new(input, found.encoding);
            Box::new(move || Ok(reader.next_step()?.is_some()))
        }
        Content::Proof(ProofFormat::Lrat, encoding) => {
            let mut reader = LratReader::new(input, encoding);
            Box::new(move || Ok(reader.next_step()?.is_some()))
        }
        // Lemmas without a deletion or the empty clause may as well be a formula without a header.
        Content::Proof(_, encoding) if ProofName::is_claimed_by(path) || !is_formula(Input::open(path)?) => {
            let mut reader = DratReader::new(input, encoding);
            Box::new(move || Ok(reader.next_step()?.is_some()))
        }
        _ => return Ok(false),
    };
    for steps in 0..ENOUGH_STEPS {
        match has_step() {
            Ok(true) => {}
            Ok(false) => return Ok(steps > 0),
            Err(ReadError::Malformed(fault)) => {
                return Ok(steps >= STEPS_BEFORE_A_CUT && fault.message == TRUNCATED_PROOF);
            }
            Err(other) => return Err(other),
        }
    }
    Ok(true)
}
