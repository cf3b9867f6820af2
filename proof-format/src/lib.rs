//! The vocabulary that certsat's solver and checker share, and the files that carry it: DIMACS formulas, models, and
//! DRAT and LRAT proofs in text and binary, with their kin FRAT, PR and SR.
//!
//! ```
//! use certsat_proof_format::{Input, Strictness, read_formula};
//!
//! let input = Input::from_bytes("example.cnf", b"p cnf 2 2\n1 2 0\n-1 0\n".to_vec())?;
//! let (formula, warnings) = read_formula(input, Strictness::Normal)?;
//! assert_eq!(formula.clause_count(), 2);
//! assert!(warnings.is_empty());
//! # Ok::<(), certsat_proof_format::ReadError>(())
//! ```

mod compression;
mod error;
mod formula;
mod input;
mod literal;
#[doc(hidden)]
pub mod memory;
mod model;
mod naming;
mod read;
mod step;
#[doc(hidden)]
pub mod text;
mod witness;
mod write;

pub use error::{Diagnostic, Place, ReadError};
pub use formula::Formula;
pub use input::Input;
pub use literal::{ClauseId, Hint, Lit};
pub use model::Model;
pub use read::dimacs::{DimacsFile, LoggedAnswer, Query, Strictness, read_formula, read_session_log};
pub use read::wcnf::{ScaledFormula, WeightedFormula, read_scaled_formula};
pub use step::{Dialect, Encoding, ProofFormat};
pub use write::dimacs::{write_formula, write_model};

// These are for certsat's other crates, and are no part of the library's promise.
#[doc(hidden)]
pub use {
    literal::{display_clause, is_tautology},
    naming::{ProofName, UnwrittenFormat, is_standard_stream, suffix_of, uncompressed_name},
    read::cpog::{CpogReader, CpogStep},
    read::detect::{Content, Detection, detect_certificate, detect_content, detect_encoding, detect_session_or_count},
    read::dimacs::{DimacsExtras, label_in, read_dimacs, read_formula_with_lines},
    read::drat::{DratReader, DratStep},
    read::frat::{FratReader, FratStep},
    read::lrat::{LratReader, LratStep},
    read::session::{SessionParts, SessionReader, SessionStep},
    read::solver_output::{Claim, read_solver_output},
    step::{Step, StepBatch},
    witness::{Witness, WitnessError},
    write::dimacs::{write_clause_line, write_cubes},
    write::kind::FileKind,
    write::lines::Lines,
    write::live::LiveOutput,
    write::output::{Output, OutputError, PendingFile},
    write::output_set::OutputSet,
    write::proof::ProofWriter,
};
