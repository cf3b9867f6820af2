//! What a verdict is about. The kernel's evidence names its formula, so comparing the two here is enough, and no code in
//! between is trusted.

mod copies;
mod reading;

use std::sync::{Arc, Mutex, OnceLock};

use certsat_kernel::Refutation;
use certsat_proof_format::{Formula, Lit, Model};

use crate::Basis;
pub use reading::StrictReading;

/// A formula twice: as everything else sees it, and as the kernel has it.
pub struct Premises<'a> {
    /// The first of the two.
    pub formula: &'a Formula,
    /// The units with which `formula` opens, if it is the formula under a cube. The kernel has them apart.
    pub(crate) cube: &'a [Lit],
    reading: Mutex<Option<StrictReading>>,
    proved: OnceLock<(Option<Arc<certsat_kernel::Formula>>, Basis)>,
}

impl<'a> Premises<'a> {
    /// The kernel gets what its own `reading` finds in the file that `formula` was read from, or else a copy.
    pub fn read_by(reading: Option<StrictReading>, formula: &'a Formula) -> Premises<'a> {
        Premises { formula, cube: &[], reading: Mutex::new(reading), proved: OnceLock::new() }
    }

    /// The first call waits for the strict reader.
    fn settled(&self) -> &(Option<Arc<certsat_kernel::Formula>>, Basis) {
        self.proved.get_or_init(|| match self.reading.lock().ok().and_then(|mut reading| reading.take()) {
            Some(StrictReading(thread)) => match thread.join().expect("the strict reader does not panic") {
                Some(formula) => (Some(Arc::new(formula)), Basis::Theorem),
                None => (copies::rewritten(self.formula).map(Arc::new), Basis::Rewritten),
            },
            None => (copies::copied(self.formula).map(Arc::new), Basis::Clauses),
        })
    }

    /// None if the formula is past the kernel's limits.
    pub(crate) fn proved(&self) -> Option<Arc<certsat_kernel::Formula>> {
        self.settled().0.clone()
    }

    /// What an answer about these premises rests on.
    pub fn basis(&self) -> Basis {
        self.settled().1
    }

    /// Whether the formula has no model, by this evidence.
    pub fn is_refuted_by(&self, refutation: &Refutation) -> bool {
        self.proved().is_some_and(|formula| refutation.refutes(&formula))
    }

    /// Whether `model`, partial or not, satisfies the formula.
    pub fn is_satisfied_by(&self, model: &Model) -> bool {
        self.proved().is_some_and(|formula| formula.accepts(Lit::codes(model.literals())))
    }
}
