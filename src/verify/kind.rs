//! The kinds of solvers, and the exit codes that go with their answers.

use std::path::Path;
use std::str::FromStr;

use super::error::Error;
use crate::format::text::one_line;
use crate::format::{Input, suffix_of};

/// What the solver under test does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// It decides a CNF formula.
    Sat,
    /// It optimises a WCNF problem.
    MaxSat,
    /// It counts models, as the file's comments ask.
    Count,
    /// The same. Its random formulas have a projection.
    Projected,
    /// It answers the queries of an iCNF file, with a LIDRUP or IDRUP proof.
    Incremental,
    /// The same. In its random files no clause follows a query, as CaDiCaL's command requires.
    Cubes,
}

impl Kind {
    /// The names that it is parsed from.
    pub const NAMES: [&str; 6] = ["sat", "maxsat", "count", "projected", "incremental", "cubes"];

    /// By the header, or else by the suffix. A counter's file looks like a SAT solver's.
    pub(super) fn of_file(path: &Path) -> Kind {
        const PREVIEW: usize = 1 << 16;
        let start =
            Input::open(path).and_then(|mut input| Ok(String::from_utf8_lossy(input.preview(PREVIEW)?).to_lowercase()));
        let start = start.unwrap_or_default();
        let first = start.split(['\n', '\r']).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('c'));
        match (&Vec::from_iter(first.unwrap_or_default().split_whitespace().take(2))[..], suffix_of(path).as_str()) {
            (["p", "cnf"], _) => Kind::Sat,
            (["p", "wcnf"] | ["h", ..], _) | (_, "wcnf") => Kind::MaxSat,
            (["p", "inccnf" | "icnf"], _) | (_, "icnf") => Kind::Incremental,
            _ => Kind::Sat,
        }
    }

    /// The name of a file that is made for it.
    pub(super) fn file_name(self) -> &'static str {
        match self {
            Kind::Sat | Kind::Count | Kind::Projected => "formula.cnf",
            Kind::MaxSat => "formula.wcnf",
            Kind::Incremental | Kind::Cubes => "formula.icnf",
        }
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Kind, Error> {
        let kinds = [Kind::Sat, Kind::MaxSat, Kind::Count, Kind::Projected, Kind::Incremental, Kind::Cubes];
        let kind = Kind::NAMES.iter().zip(kinds).find(|(known, _)| **known == name);
        kind.map(|(_, kind)| kind).ok_or_else(|| Error::Usage(format!("expected one of {}", Kind::NAMES.join(", "))))
    }
}

/// Exit codes that are accepted besides the usual ones. In text they are a list such as `0` or `sat=30,unsat=0`, in
/// which a bare code goes with any answer.
#[derive(Clone, Debug, Default)]
pub struct ExitCodes(Vec<(Option<&'static str>, i32)>);

impl ExitCodes {
    /// `answer` is as in a [`Case`](super::Case).
    pub(super) fn allows(&self, answer: &str, code: i32) -> bool {
        self.0.iter().any(|&(listed, allowed)| allowed == code && listed.is_none_or(|listed| listed == answer))
    }
}

impl FromStr for ExitCodes {
    type Err = Error;

    fn from_str(text: &str) -> Result<ExitCodes, Error> {
        let entry = |entry: &str| {
            let (answer, code) = match entry.split_once('=') {
                None => (None, entry),
                Some(("sat" | "satisfiable", code)) => (Some("satisfiable"), code),
                Some(("unsat" | "unsatisfiable", code)) => (Some("unsatisfiable"), code),
                Some(("optimum", code)) => (Some("optimum"), code),
                Some(_) => return None,
            };
            Some((answer, code.trim().parse::<u8>().ok()?.into()))
        };
        let refusal = |word: &str| {
            Error::Usage(format!("`{}` is no exit code, nor one after `sat=`, `unsat=` or `optimum=`", one_line(word)))
        };
        text.split(',')
            .map(|word| entry(word.trim()).ok_or_else(|| refusal(word)))
            .collect::<Result<_, _>>()
            .map(ExitCodes)
    }
}
