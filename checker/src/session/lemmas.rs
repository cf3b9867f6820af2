//! A session's clauses on their way to the kernel: with the proof's ids and hints, or with those that are found here.

use std::path::Path;

use certsat_kernel::FIRST_RESERVED;
use certsat_proof_format::{ClauseId, Formula, Lit, Place, SessionParts, display_clause, suffix_of};

use super::Trouble;
use super::log::are_same;
use crate::drat::{HintFinder, Refusal};
use crate::report::AbsentDeletions;
use crate::steps::{Fault, StepChecker};

pub(super) struct Lemmas {
    kernel: StepChecker,
    finder: HintFinder,
    /// Whether the file's suffix promises ids, if it promises either.
    is_named_lidrup: Option<bool>,
    pub count: u64,
    pub absent: AbsentDeletions,
}

impl Lemmas {
    pub fn new(file: &str, expected: &Formula) -> Lemmas {
        let suffix = suffix_of(Path::new(file));
        Lemmas {
            kernel: StepChecker::growing(),
            finder: HintFinder::new(expected),
            is_named_lidrup: matches!(suffix.as_str(), "lidrup" | "idrup").then(|| suffix == "lidrup"),
            count: 0,
            absent: AbsentDeletions::default(),
        }
    }

    /// CaDiCaL writes no header. The first input tells, beside the clause that the log has for it.
    pub fn settle_format(&self, parts: &mut SessionParts, logged: Option<&[Lit]>) -> Result<(), String> {
        if parts.has_ids.is_some() {
            return Ok(());
        }
        let numbers = &parts.literals;
        let may_have_id = numbers.first().is_some_and(|first| !first.is_negative());
        let has_ids = match logged {
            _ if !may_have_id => false,
            Some(clause) => {
                are_same(clause, &numbers[1..]) && numbers.len() != clause.len() || !are_same(clause, numbers)
            }
            None => self.is_named_lidrup.ok_or(
                "without a header or a log, this line's first number may be an id or a literal\n\
                 end the file's name in .lidrup or .idrup, or give the log too",
            )?,
        };
        if has_ids {
            parts.id = ClauseId(parts.literals.remove(0).variable().into());
        }
        parts.has_ids = Some(has_ids);
        Ok(())
    }

    pub fn add_input(&mut self, parts: &SessionParts) -> Result<(), Trouble> {
        let added = match parts.has_ids {
            Some(true) => self.kernel.add_input(parts.id, &parts.literals).map_err(Refusal::Kernel),
            _ => self.finder.add_input(&parts.literals, &mut self.kernel),
        };
        added.map_err(|refusal| trouble(refusal, format!("the input {} is refused", display_clause(&parts.literals))))
    }

    pub fn add_lemma(&mut self, parts: &SessionParts) -> Result<(), Trouble> {
        self.count += 1;
        let added = match parts.has_ids {
            Some(true) => self.kernel.add(parts.id, &parts.literals, &parts.ids).map(drop).map_err(Refusal::Kernel),
            _ => self.finder.add_lemma(&parts.literals, &mut self.kernel),
        };
        added.map_err(|refusal| {
            trouble(refusal, format!("the lemma {} does not follow", display_clause(&parts.literals)))
        })
    }

    pub fn delete(&mut self, parts: &SessionParts, place: Place) -> Result<(), Trouble> {
        let absent = match parts.has_ids {
            Some(true) => parts.ids.iter().filter(|id| !self.kernel.delete(id.clause())).count(),
            _ => usize::from(!self.finder.delete(&parts.literals, &mut self.kernel)),
        };
        for _ in 0..absent {
            self.absent.note(place);
        }
        Ok(())
    }

    /// Has the kernel confirm that the inputs imply `clause`.
    pub fn confirm(&mut self, clause: &[Lit], parts: &SessionParts, what: impl Fn() -> String) -> Result<(), Trouble> {
        let hints = if parts.has_ids == Some(true) { Ok(parts.ids.clone()) } else { self.finder.hints_for(clause) };
        hints.and_then(|hints| Ok(self.kernel.implies(clause, &hints)?)).map_err(|refusal| trouble(refusal, what()))
    }
}

fn trouble(refusal: Refusal, what: String) -> Trouble {
    match refusal {
        Refusal::Kernel(Fault::Private) => {
            Trouble::Limit(format!("a session's variables must lie below {FIRST_RESERVED}"))
        }
        Refusal::Kernel(Fault::TooLarge) => Trouble::Limit(Fault::TooLarge.to_string()),
        Refusal::Kernel(Fault::SharedPivot) => Trouble::Wrong(format!("{what}\n{}", Fault::NoContradiction)),
        Refusal::Kernel(fault) => Trouble::Wrong(format!("{what}\n{fault}")),
        Refusal::NotRup => Trouble::Wrong(format!("{what}\nunit propagation ends without a conflict")),
    }
}
