//! A propagator with the methods of PySAT's, as a Rust one. Each callback takes the GIL for itself.

use std::sync::Mutex;

use certsat::internal::lock;
use certsat::{AddedClause, Decision, Lit, Propagator};
use pyo3::intern;
use pyo3::prelude::*;

use crate::files::clause;

/// What a callback may read or ask for, while the solver is busy. It is never locked while one runs.
#[derive(Default)]
pub struct Attachment {
    pub is_solving: bool,
    /// A passive propagator hears only of level 0, and of models. It changes to what is wanted on that level.
    pub is_passive: bool,
    pub wants_passive: bool,
    pub decisions: Vec<Option<Lit>>,
    pub newly_observed: Vec<Lit>,
}

pub struct Foreign<'a> {
    object: Py<PyAny>,
    attachment: &'a Mutex<Attachment>,
    is_lazy: bool,
    /// Without `has_clause`, an empty result of `add_clause` means that there is none.
    has_question: bool,
    /// A lazy propagator is asked for clauses only from a rejection until it has none.
    has_rejected: bool,
    /// Whether it is left out of the levels that are open now.
    is_deaf: bool,
    /// After an exception, nothing more is called.
    pub error: Option<PyErr>,
}

impl<'a> Foreign<'a> {
    pub fn new(object: Bound<'_, PyAny>, attachment: &'a Mutex<Attachment>) -> PyResult<Foreign<'a>> {
        let is_lazy = object.getattr_opt("is_lazy")?.map_or(Ok(false), |flag| flag.is_truthy())?;
        let has_question = object.hasattr("has_clause")?;
        Ok(Foreign {
            object: object.unbind(),
            attachment,
            is_lazy,
            has_question,
            has_rejected: false,
            is_deaf: is_lazy,
            error: None,
        })
    }

    fn call<T: Default>(&mut self, work: impl FnOnce(Python<'_>, &Bound<'_, PyAny>) -> PyResult<T>) -> T {
        if self.error.is_some() {
            return T::default();
        }
        Python::attach(|py| work(py, self.object.bind(py)))
            .map_err(|error| self.error = Some(error))
            .unwrap_or_default()
    }

    fn change_mode(&mut self) -> bool {
        let mut attachment = lock(self.attachment);
        attachment.is_passive = attachment.wants_passive;
        attachment.is_passive
    }
}

fn literals(result: &Bound<'_, PyAny>) -> PyResult<Vec<Lit>> {
    if result.is_none() { Ok(Vec::new()) } else { clause(result) }
}

impl Propagator for Foreign<'_> {
    fn on_assignment(&mut self, literals: &[Lit], are_fixed: bool) {
        if !self.is_deaf {
            self.call(|py, object| {
                for literal in literals {
                    object.call_method1(intern!(py, "on_assignment"), (literal.to_dimacs(), are_fixed))?;
                }
                Ok(())
            });
        }
    }

    fn on_new_level(&mut self, decision: Option<Lit>) {
        if lock(self.attachment).decisions.is_empty() {
            self.is_deaf = self.change_mode() || self.is_lazy;
        }
        lock(self.attachment).decisions.push(decision);
        if !self.is_deaf {
            self.call(|py, object| object.call_method0(intern!(py, "on_new_level")).map(drop));
        }
    }

    fn on_backtrack(&mut self, level: u32) {
        lock(self.attachment).decisions.truncate(level as usize);
        if !self.is_deaf {
            self.call(|py, object| object.call_method1(intern!(py, "on_backtrack"), (level,)).map(drop));
        }
        if level == 0 {
            self.change_mode();
            self.is_deaf = self.is_lazy;
        }
    }

    fn propagate(&mut self, implied: &mut Vec<Lit>) {
        if !self.is_deaf {
            *implied = self.call(|py, object| literals(&object.call_method0(intern!(py, "propagate"))?));
        }
    }

    fn reason(&mut self, literal: Lit, clause: &mut Vec<Lit>) {
        *clause = self
            .call(|py, object| literals(&object.call_method1(intern!(py, "provide_reason"), (literal.to_dimacs(),))?));
    }

    fn next_clause(&mut self) -> Option<AddedClause> {
        (!self.is_lazy || self.has_rejected).then_some(())?;
        let has_question = self.has_question;
        let literals = self.call(|py, object| {
            if has_question && !object.call_method0(intern!(py, "has_clause"))?.is_truthy()? {
                return Ok(None);
            }
            let clause = literals(&object.call_method0(intern!(py, "add_clause"))?)?;
            Ok((has_question || !clause.is_empty()).then_some(clause))
        });
        self.has_rejected = literals.is_some();
        literals.map(|literals| AddedClause { literals, is_forgettable: false })
    }

    fn decide(&mut self) -> Decision {
        if self.is_deaf || lock(self.attachment).is_passive {
            return Decision::Free;
        }
        let choice = self.call(|py, object| object.call_method0(intern!(py, "decide"))?.extract::<Option<i32>>());
        choice.and_then(Lit::from_dimacs).map_or(Decision::Free, Decision::Literal)
    }

    fn check_model(&mut self, model: &[Lit]) -> bool {
        let model = Vec::from_iter(model.iter().map(|literal| literal.to_dimacs()));
        self.has_rejected =
            !self.call(|py, object| object.call_method1(intern!(py, "check_model"), (model,))?.is_truthy());
        !self.has_rejected
    }

    fn newly_observed(&mut self) -> Vec<Lit> {
        std::mem::take(&mut lock(self.attachment).newly_observed)
    }

    fn wants_to_stop(&mut self) -> bool {
        self.error.is_some()
    }
}
