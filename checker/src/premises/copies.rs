//! The kernel's formula where its reader has had no file that it accepts. The verdict then rests on this code too, and on
//! whatever made the clauses.

use std::io::{self, Write};

use certsat_kernel::Reader;
use certsat_proof_format::{Formula, Lit, write_formula};

use super::Premises;

/// Room for the variables that a proof defines.
pub(super) const SPARE_VARIABLES: u32 = 1 << 12;

impl Premises<'_> {
    /// The kernel gets a copy of the clauses.
    pub fn of(formula: &Formula) -> Premises<'_> {
        Premises::read_by(None, formula)
    }

    /// For `under`, which is the [formula under](crate::cubes::formula_under) `cube`.
    pub fn under<'b>(&self, under: &'b Formula, cube: &'b [Lit]) -> Premises<'b> {
        Premises { cube, proved: self.settled().clone().into(), ..Premises::of(under) }
    }
}

/// None if the formula is past the kernel's limits.
pub(super) fn copied(formula: &Formula) -> Option<certsat_kernel::Formula> {
    let (literals, lengths) = formula.rows();
    certsat_kernel::Formula::new(literals.to_vec(), lengths.to_vec(), SPARE_VARIABLES)
}

/// The same by way of plain DIMACS, which the strict reader then reads.
pub(super) fn rewritten(formula: &Formula) -> Option<certsat_kernel::Formula> {
    let mut pipe = Pipe(Some(Reader::start()));
    write_formula(&mut pipe, formula).ok()?;
    pipe.0?.finish(SPARE_VARIABLES)
}

struct Pipe(Option<Reader>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.take().map(|reader| reader.read(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
