//! What an answer rests on, and how reports say so.

use std::fmt;

/// What an answer rests on besides the kernel's theorems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Nothing: the kernel has read the file itself.
    Theorem,
    /// The file is no strict DIMACS, and was rewritten as such from what another reader made of it.
    Rewritten,
    /// The code that gave the kernel its clauses.
    Clauses,
}

impl Basis {
    /// The word for it in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Basis::Theorem => "theorem",
            Basis::Rewritten => "rewritten",
            Basis::Clauses => "clauses",
        }
    }
}

/// The end of the line that says what was checked.
impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Basis::Theorem => "this rests on the kernel's theorem alone",
            Basis::Rewritten => "the file was first rewritten as plain DIMACS, which is not proved",
            Basis::Clauses => "the code that gave the kernel its clauses is not proved",
        })
    }
}
