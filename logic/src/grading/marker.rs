//! Going through a proof line by line. A wrong step keeps the clause that the student wrote, so that later steps are
//! marked by themselves. A line that may be prose is a remark, until a step cites it.

use std::ops::Range;

use certsat_proof_format::Lit;
use rustc_hash::FxHashMap;

use super::line::{Run, find_clause, read_label};
use super::premises::Premises;
use super::resolvent::check_resolvent;
use super::words::{Names, Word, cites_at, folded, number_in};
use super::{Complaint, Mark, MarkedLine, Marking, Mistake};
use crate::methods::Derivation;
use crate::syntax::{Source, lines, tokens::Token};
use crate::{Clausal, Clause, Connective, Error, Notation, Theory};

const NO_CLAUSE: &str = "expected a clause: literals joined by `|`, or `false` for the empty one";
const NO_LABEL: &str = "a step starts with its number, as in `3. a | ~b  premise`";

#[derive(Default)]
struct Step {
    /// It is none for a clause of the sheet.
    line: Option<MarkedLine>,
    is_remark: bool,
    label: String,
    /// The clause, unless it cannot be read.
    clause: Option<Clause>,
    parents: Vec<usize>,
    /// The step's line in the derivation, if it is right.
    derived: Option<usize>,
    /// Otherwise this line of the file is to blame.
    culprit: usize,
}

#[derive(Default)]
struct Marker<'a> {
    premises: Premises<'a>,
    names: Names,
    derivation: Derivation,
    steps: Vec<Step>,
    /// These find a step by its label, and by the number in that, so that `1` finds `c1` and the other way round.
    own: FxHashMap<String, usize>,
    sheet: FxHashMap<String, usize>,
    remarks: FxHashMap<String, usize>,
    copies_premises: bool,
}

/// Why a step is not right.
enum Flaw {
    Mistake(Complaint),
    Inherited(usize),
    /// The word at this position cannot be read.
    Unreadable(usize, String),
}

fn no_parents() -> Flaw {
    Flaw::Unreadable(usize::MAX, "a step ends in its reason: `premise`, or two earlier steps as in `from 3, 4`".into())
}

fn number_key(label: &str) -> String {
    number_in(label).map_or_else(|| label.to_owned(), |number| format!("#{number}"))
}

pub(super) fn mark_against(clausal: &Clausal, theory: &Theory, file: &str, text: &str) -> Result<Marking, Error> {
    let premises = Premises::new(&clausal.formula, &theory.formulas);
    let mut marker = Marker { premises, names: Names::new(&clausal.vocabulary), ..Marker::default() };
    for (label, clause) in theory.numbered_clauses(&clausal.formula) {
        let Ok(position) = marker.premises.find(&clause) else { continue };
        let (label, derived) = (folded(&label), Some(marker.derivation.premise(position, clause.clone())));
        marker.sheet.extend([(number_key(&label), marker.steps.len()), (label.clone(), marker.steps.len())]);
        marker.steps.push(Step { label, clause: Some(clause), derived, ..Step::default() });
    }
    for (number, line) in lines(file, text, &['#'])? {
        let words = marker.names.words_of(line);
        // Ruled lines and the status line of `explain` are not worth a remark.
        if words.iter().any(|word| !word.key.is_empty()) && line.trim() != "s UNSATISFIABLE" {
            marker.take(Source { file, number, line }, &words);
        }
    }
    let Marker { premises, derivation, steps, .. } = marker;
    let (listed, proof) = (clausal.formula.clause_count(), derivation.refutation(premises.formula.clause_count()));
    Ok(Marking {
        lines: finish(steps),
        listed,
        resolutions: derivation.resolutions(),
        proof,
        premises: premises.formula,
    })
}

/// Goes backwards, so that what a step cites becomes a step in its turn.
fn finish(mut steps: Vec<Step>) -> Vec<MarkedLine> {
    // An attempt at the last step is no remark, though nothing cites it.
    let last = steps.iter().rposition(|step| !step.is_remark || step.parents.len() == 2 && !step.label.is_empty());
    let goal = steps.iter().position(|step| !step.is_remark && step.clause == Some(Clause::default())).or(last);
    let (mut is_used, mut lines) = (Vec::from_iter((0..steps.len()).map(|index| Some(index) == goal)), Vec::new());
    while let Some(Step { line: Some(line), is_remark, clause, parents, .. }) = steps.pop() {
        let index = steps.len();
        if is_remark && !is_used[index] {
            lines.push(MarkedLine { mark: Mark::Remark, ..line });
            continue;
        }
        lines.push(MarkedLine { is_unused: !is_used[index] && clause.is_some(), ..line });
        for parent in parents {
            is_used[parent] |= is_used[index];
            steps[parent].is_remark = false;
        }
    }
    lines.into_iter().rev().collect()
}

impl Marker<'_> {
    fn take(&mut self, source: Source<'_>, all: &[Word]) {
        let (label, length) = read_label(all).unwrap_or_default();
        let (words, line, index) = (&all[length..], source.number, self.steps.len());
        let run = find_clause(words, &self.names);
        let (cited, pivots) = self.read_reason(words, &run.words);
        let parents = Vec::from_iter(cited.iter().filter_map(|label| self.find(label)));
        let clause = self.clause_of(&run);
        let mut outcome = match &clause {
            Err(why) => Err(Flaw::Unreadable(run.words.start, why.clone())),
            Ok(own) if run.words.len() == words.len() && self.premises.find(own).is_err() => Err(no_parents()),
            Ok(own) => self.derive(&label, own, &cited, &pivots),
        };
        // Prose may have a number and a variable too, so it takes three of these signs to make a step.
        let (has_label, opens, cites) = (!label.is_empty(), run.words.start == 0, cited.len() > 1);
        let is_doubtful = opens && run.clause.is_some() && clause.is_err();
        let leads = is_doubtful
            || words
                .first()
                .is_some_and(|first| first.is_variable || first.token == Token::Connective(Connective::Not));
        let signs = [has_label, opens, run.has_symbols || leads && words.len() < 4, cites || outcome.is_ok()];
        let has_signs = (has_label || cites) && signs.into_iter().filter(|&sign| sign).count() > 2;
        let is_step = run.clause.is_some() && (has_signs || cites && outcome.is_ok());
        let clause = clause.ok().filter(|_| is_step || has_label);
        if !is_step && !has_label {
            outcome = Err(Flaw::Unreadable(0, NO_LABEL.into()));
        }
        let derived = outcome.as_ref().ok().copied();
        let culprit = if let Err(Flaw::Inherited(earlier)) = outcome { earlier } else { line };
        let mark = match outcome {
            Ok(_) => Mark::Right,
            Err(Flaw::Inherited(culprit)) => Mark::RestsOn(culprit),
            Err(Flaw::Unreadable(at, why)) => Mark::Unreadable(
                source.fault(words.get(at).map_or(&source.line[source.line.len()..], |word| word.text), &why),
            ),
            Err(Flaw::Mistake((kind, marked))) => {
                let message = self.names.vocabulary.render(&marked, Notation::Plain);
                Mark::Wrong(Mistake { line, step: number_in(&label).unwrap_or(line as u64), kind, message })
            }
        };
        // A heading such as `2) Resolution` must not hide the sheet's clause 2.
        let key = all.iter().find(|word| word.is_numbered()).filter(|_| !has_label).map_or(&label, |word| &word.key);
        if is_step {
            self.copies_premises |= parents.is_empty();
            self.remarks.remove(&number_key(&label));
            self.own.extend([(number_key(&label), index), (label.clone(), index)]);
        } else if has_label && (leads || run.has_symbols) || self.find(key).is_none() {
            self.remarks.insert(number_key(key), index);
        }
        let line = Some(MarkedLine { line, text: source.line.trim().to_owned(), mark, is_unused: false });
        self.steps.push(Step { line, is_remark: !is_step, label, clause, parents, derived, culprit });
    }

    fn clause_of(&mut self, run: &Run) -> Result<Clause, String> {
        let renamed = |own: &Lit| Ok(Lit::new(self.names.number(&run.names.name(own.variable()))?, own.is_negative()));
        run.clause.as_ref().ok_or(NO_CLAUSE)?.iter().map(renamed).collect()
    }

    /// The labels and the variables that stand outside the clause. A variable just before a label may be a word, as the
    /// Spanish one in `1 y 2` is, and is then not certain to be the pivot.
    fn read_reason(&self, words: &[Word], clause: &Range<usize>) -> (Vec<String>, Vec<(u32, bool)>) {
        let (mut cited, mut pivots) = (Vec::new(), Vec::new());
        for (at, word) in words.iter().enumerate().filter(|(at, word)| !clause.contains(at) && !word.key.is_empty()) {
            if word.is_numbered() || cited.len() < 2 && self.own.contains_key(&word.key) {
                cited.push(word.key.clone());
            } else if let Some(variable) = word.name().and_then(|name| self.names.find(name)) {
                pivots.push((variable, word.is_variable && !cites_at(words, at + 1)));
            }
        }
        (cited, pivots)
    }

    fn find(&self, label: &str) -> Option<usize> {
        let (number, sheet) = (&number_key(label), self.sheet.get(label).filter(|_| !self.copies_premises));
        self.own
            .get(label)
            .or(self.remarks.get(number))
            .or(sheet)
            .or(self.own.get(number))
            .or(self.sheet.get(number))
            .copied()
    }

    fn derive(
        &mut self,
        label: &str,
        clause: &Clause,
        cited: &[String],
        pivots: &[(u32, bool)],
    ) -> Result<usize, Flaw> {
        if !label.is_empty() && self.own.contains_key(label) {
            return Err(Flaw::Mistake(("number-reused", "an earlier step has this number".to_owned())));
        }
        match Vec::from_iter(cited.iter().map(|label| self.find(label).ok_or(label)))[..] {
            // Factoring, or a clause that is written again.
            [Ok(only)] if self.steps[only].clause.as_ref() == Some(clause) => self.steps[only].standing(),
            [] | [_] => match self.premises.find(clause) {
                Ok(position) => Ok(self.derivation.premise(position, clause.clone())),
                Err(complaint) if cited.is_empty() => Err(Flaw::Mistake(complaint)),
                Err(_) => Err(no_parents()),
            },
            [Ok(first), Ok(second)] => self.resolve([first, second], clause, pivots),
            [Err(missing), _] | [_, Err(missing)] => Err(Flaw::Mistake((
                "no-such-step",
                format!("no such step: there is no step {missing} before this one"),
            ))),
            _ => Err(no_parents()),
        }
    }

    fn resolve(&mut self, parents: [usize; 2], clause: &Clause, pivots: &[(u32, bool)]) -> Result<usize, Flaw> {
        let [first, second] = parents.map(|parent| &self.steps[parent]);
        let [left, right] = [first, second].map(|step| step.clause.as_ref().ok_or(Flaw::Inherited(step.culprit)));
        let parents = [(&first.label[..], left?), (&second.label[..], right?)];
        let stated = pivots.iter().rfind(|&&(_, is_certain)| is_certain).map(|&(pivot, _)| pivot);
        let mut checks = pivots.iter().rev().take(8).map(|&(pivot, _)| check_resolvent(clause, parents, Some(pivot)));
        let pivot = checks.find(Result::is_ok).unwrap_or_else(|| check_resolvent(clause, parents, stated));
        let pivot = pivot.map_err(Flaw::Mistake)?;
        Ok(self.derivation.resolve(first.standing()?, second.standing()?, pivot))
    }
}

impl Step {
    fn standing(&self) -> Result<usize, Flaw> {
        self.derived.ok_or(Flaw::Inherited(self.culprit))
    }
}
