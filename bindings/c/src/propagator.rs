//! The calls of IPASIR-UP. `include/ipasir.h` describes each.

use std::cell::RefCell;
use std::collections::HashSet;
use std::ffi::{c_int, c_void};

use certsat_engine::{AddedClause, Decision, IntoLiteral, Propagator, Solver, SolverError, Verdict};
use certsat_proof_format::Lit;

use crate::{Ipasir, die, idle, or_die, present};

type Data = *mut c_void;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Callbacks {
    data: Data,
    is_lazy: c_int,
    notify_assignment: Option<unsafe extern "C" fn(Data, *const i32, usize)>,
    notify_new_decision_level: Option<unsafe extern "C" fn(Data)>,
    notify_backtrack: Option<unsafe extern "C" fn(Data, usize)>,
    cb_check_found_model: Option<unsafe extern "C" fn(Data, *const i32, usize) -> c_int>,
    cb_decide: Option<unsafe extern "C" fn(Data) -> i32>,
    cb_propagate: Option<unsafe extern "C" fn(Data) -> i32>,
    cb_add_reason_clause_lit: Option<unsafe extern "C" fn(Data, i32) -> i32>,
    cb_has_external_clause: Option<unsafe extern "C" fn(Data, *mut c_int) -> c_int>,
    cb_add_external_clause_lit: Option<unsafe extern "C" fn(Data) -> i32>,
}

/// It is never borrowed while a callback runs.
#[derive(Default)]
pub(crate) struct Attachment {
    callbacks: Option<Callbacks>,
    decisions: Vec<Option<Lit>>,
    /// A callback has asked for these.
    newly_observed: Vec<Lit>,
    backtrack: Option<usize>,
}

pub(crate) fn solve(
    solver: &mut Solver,
    attachment: &RefCell<Attachment>,
    assumptions: Vec<i32>,
) -> Result<Verdict, SolverError> {
    let Some(mut callbacks) = attachment.borrow().callbacks else { return solver.solve_assuming(assumptions) };
    if callbacks.is_lazy != 0 {
        (callbacks.notify_assignment, callbacks.notify_new_decision_level, callbacks.notify_backtrack) =
            (None, None, None);
        (callbacks.cb_decide, callbacks.cb_propagate) = (None, None);
    }
    solver.solve_with(&mut Foreign { callbacks, attachment, has_rejected: false }, assumptions)
}

struct Foreign<'a> {
    callbacks: Callbacks,
    attachment: &'a RefCell<Attachment>,
    /// A lazy propagator is asked for clauses only from a rejection until it has none.
    has_rejected: bool,
}

/// Runs a callback, or gives its default if it is null.
macro_rules! call {
    ($foreign:ident.$name:ident($($argument:expr),*)) => {
        // SAFETY: the caller's promise about callbacks. What the arguments point to outlives the call.
        $foreign.callbacks.$name.map(|callback| unsafe { callback($foreign.callbacks.data $(, $argument)*) })
    };
}

fn literal(number: Option<i32>) -> Option<Lit> {
    number.filter(|&number| number != 0).map(|number| or_die("ipasir_solve", number.into_literal()))
}

fn numbers(literals: &[Lit]) -> Vec<i32> {
    literals.iter().map(|literal| literal.to_dimacs()).collect()
}

impl Propagator for Foreign<'_> {
    fn on_assignment(&mut self, literals: &[Lit], _are_fixed: bool) {
        let numbers = numbers(literals);
        call!(self.notify_assignment(numbers.as_ptr(), numbers.len()));
    }

    fn on_new_level(&mut self, decision: Option<Lit>) {
        self.attachment.borrow_mut().decisions.push(decision);
        call!(self.notify_new_decision_level());
    }

    fn on_backtrack(&mut self, level: u32) {
        self.attachment.borrow_mut().decisions.truncate(level as usize);
        call!(self.notify_backtrack(level as usize));
    }

    /// A propagator may give the same literal until it hears that this is true.
    fn propagate(&mut self, implied: &mut Vec<Lit>) {
        let mut seen = HashSet::new();
        implied.extend(std::iter::from_fn(|| literal(call!(self.cb_propagate())).filter(|&next| seen.insert(next))));
    }

    fn reason(&mut self, implied: Lit, clause: &mut Vec<Lit>) {
        let number = implied.to_dimacs();
        clause.extend(std::iter::from_fn(|| literal(call!(self.cb_add_reason_clause_lit(number)))));
    }

    fn next_clause(&mut self) -> Option<AddedClause> {
        let mut is_forgettable = 0;
        let (is_due, flag) = (self.callbacks.is_lazy == 0 || self.has_rejected, &raw mut is_forgettable);
        self.has_rejected = is_due && call!(self.cb_has_external_clause(flag)).is_some_and(|has| has != 0);
        self.has_rejected.then(|| AddedClause {
            literals: std::iter::from_fn(|| literal(call!(self.cb_add_external_clause_lit()))).collect(),
            is_forgettable: is_forgettable != 0,
        })
    }

    fn decide(&mut self) -> Decision {
        let choice = literal(call!(self.cb_decide()));
        match self.attachment.borrow_mut().backtrack.take() {
            Some(level) => Decision::Backtrack(u32::try_from(level).unwrap_or(u32::MAX)),
            None => choice.map_or(Decision::Free, Decision::Literal),
        }
    }

    fn check_model(&mut self, model: &[Lit]) -> bool {
        let numbers = numbers(model);
        self.has_rejected = call!(self.cb_check_found_model(numbers.as_ptr(), numbers.len())) == Some(0);
        if self.attachment.borrow_mut().backtrack.take().is_some() {
            die("certsat_force_backtrack", "only cb_decide may call this");
        }
        !self.has_rejected
    }

    fn newly_observed(&mut self) -> Vec<Lit> {
        std::mem::take(&mut self.attachment.borrow_mut().newly_observed)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn certsat_connect_external_propagator(solver: Option<&Ipasir>, callbacks: Option<&Callbacks>) {
    const NAME: &str = "certsat_connect_external_propagator";
    let (_idle, callbacks) =
        (idle(NAME, solver), *callbacks.unwrap_or_else(|| die(NAME, "the propagator is a null pointer")));
    if present(NAME, solver).attachment.borrow_mut().callbacks.replace(callbacks).is_some() {
        die(NAME, "another propagator is connected");
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_disconnect_external_propagator(solver: Option<&Ipasir>) {
    const NAME: &str = "certsat_disconnect_external_propagator";
    idle(NAME, solver).solver.reset_observed();
    present(NAME, solver).attachment.take();
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_add_observed_var(solver: Option<&Ipasir>, variable: i32) {
    const NAME: &str = "certsat_add_observed_var";
    let (Ipasir { core, attachment }, variable) = (present(NAME, solver), or_die(NAME, variable.into_literal()));
    match core.try_borrow_mut() {
        Ok(mut core) => or_die(NAME, core.solver.observe([variable])),
        Err(_) => attachment.borrow_mut().newly_observed.push(variable),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_remove_observed_var(solver: Option<&Ipasir>, variable: i32) {
    or_die("certsat_remove_observed_var", idle("certsat_remove_observed_var", solver).solver.ignore(variable));
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_reset_observed_vars(solver: Option<&Ipasir>) {
    idle("certsat_reset_observed_vars", solver).solver.reset_observed();
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_is_decision(solver: Option<&Ipasir>, literal: i32) -> c_int {
    let attachment = present("certsat_is_decision", solver).attachment.borrow();
    attachment.decisions.iter().flatten().any(|decision| decision.variable() == literal.unsigned_abs()).into()
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_force_backtrack(solver: Option<&Ipasir>, level: usize) {
    present("certsat_force_backtrack", solver).attachment.borrow_mut().backtrack = Some(level);
}

#[unsafe(no_mangle)]
pub extern "C" fn certsat_assumed_count(solver: Option<&Ipasir>) -> usize {
    idle("certsat_assumed_count", solver).solver.assumed_count()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn certsat_each_assumed(
    solver: Option<&Ipasir>,
    data: Data,
    visit: Option<unsafe extern "C" fn(Data, *const i32, usize)>,
) {
    let assumed = idle("certsat_each_assumed", solver).solver.assumed_clauses();
    let visit = visit.unwrap_or_else(|| die("certsat_each_assumed", "the callback is a null pointer"));
    for clause in assumed.clauses().map(numbers) {
        // SAFETY: the caller's promise about callbacks; the clause outlives the call.
        unsafe { visit(data, clause.as_ptr(), clause.len()) }
    }
}
