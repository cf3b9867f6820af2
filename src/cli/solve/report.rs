//! What `solve` prints: comments, status and model, or one JSON object.

use std::io::{self, Write};
use std::time::Duration;

use certsat::format::{Encoding, Input};
use certsat::{Answer, Lit, Model, Solution, Statistics, Technique};
use serde_json::{Value, json};

use super::arguments::{Arguments, ProofForm};
use crate::cli::check::encoding_name;
use crate::cli::console::{counted, one_line, with_warnings};
use crate::cli::files::{FormulaFacts, is_standard_stream};
use crate::cli::spelling::Spelling;
use crate::cli::supervise::Stop;

pub struct Status {
    pub word: &'static str,
    pub exit_code: u8,
    pub certificate: Option<&'static str>,
}

pub fn status(answer: &Answer) -> Status {
    match answer {
        Answer::Satisfiable(_) => Status { word: "satisfiable", exit_code: 10, certificate: Some("model") },
        Answer::Unsatisfiable => Status { word: "unsatisfiable", exit_code: 20, certificate: Some("proof") },
        Answer::Unknown => Status { word: "unknown", exit_code: 0, certificate: None },
    }
}

pub fn model_of(answer: &Answer) -> Option<&Model> {
    if let Answer::Satisfiable(model) = answer { Some(model) } else { None }
}

/// The status line, and the model if there is one and a spelling for it.
pub fn write_answer(out: &mut dyn Write, answer: &Answer, spelling: Option<&Spelling>) -> io::Result<()> {
    writeln!(out, "s {}", status(answer).word.to_uppercase())?;
    spelling.zip(model_of(answer)).map_or(Ok(()), |(spelling, model)| spelling.write_model(out, model))
}

/// A formula that has been read, in this time.
pub struct Loaded {
    pub facts: FormulaFacts,
    pub time: Duration,
    pub spelling: Spelling,
}

/// A run that has ended. If it was stopped early, the formula or the solution may be missing.
pub struct Run<'a> {
    pub arguments: &'a Arguments,
    pub formula: Option<&'a Loaded>,
    pub solution: Option<Solution>,
    pub statistics: Statistics,
    pub stop: Option<Stop>,
    pub proof_form: Option<ProofForm>,
    pub total_time: Duration,
}

impl Run<'_> {
    pub fn answer(&self) -> &Answer {
        self.solution.as_ref().map_or(&Answer::Unknown, |solution| &solution.answer)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.arguments.json {
            let mut json = self.to_json();
            self.uncovered().into_iter().for_each(|(spelling, gap)| json["uncovered"] = spelling.literals_json(gap));
            return match self.printed_variables() {
                Some(spelling) => spelling.write_report(out, json, model_of(self.answer())),
                None => writeln!(out, "{}", with_warnings(json)),
            };
        }
        if !self.arguments.quiet {
            self.write_summary(out)?;
        }
        write_answer(out, self.answer(), self.printed_variables())?;
        self.uncovered().map_or(Ok(()), |(spelling, gap)| spelling.write_literals(out, "c uncovered:", gap))
    }

    fn printed_variables(&self) -> Option<&Spelling> {
        let goes_elsewhere = self.arguments.solution.as_deref().is_some_and(|path| !is_standard_stream(path));
        self.formula.filter(|_| !self.arguments.no_model && !goes_elsewhere).map(|loaded| &loaded.spelling)
    }

    fn why_unknown(&self) -> Option<&'static str> {
        let limit = || self.stop.map_or("the conflict limit was reached", Stop::describe);
        (*self.answer() == Answer::Unknown).then(|| self.uncovered().map_or_else(limit, |_| "the cubes leave a gap"))
    }

    fn uncovered(&self) -> Option<(&Spelling, &[Lit])> {
        Some((&self.formula?.spelling, self.solution.as_ref()?.uncovered.as_deref()?))
    }

    /// The name, form and length of the proof, if one was kept.
    fn proof(&self) -> Option<(String, &'static str, Encoding, u64)> {
        let (form, path) = (self.proof_form?, self.arguments.proof.as_ref()?);
        let bytes = self.solution.as_ref().filter(|solution| solution.answer != Answer::Unknown)?.proof_bytes?;
        Some((path.display().to_string(), form.dialect.name(form.format), form.encoding, bytes))
    }

    fn cubes(&self) -> usize {
        self.solution.as_ref().map_or(0, |solution| solution.cubes)
    }

    fn members(&self) -> &[Statistics] {
        self.solution.as_ref().map_or(&[], |solution| &solution.members)
    }

    fn is_checked(&self) -> bool {
        self.solution.as_ref().is_some_and(|solution| solution.checked)
    }

    fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let stats = &self.statistics;
        if let Some(Loaded { facts, .. }) = self.formula {
            writeln!(out, "c {}", facts.describe())?;
        }
        if self.arguments.shows_statistics() {
            self.write_statistics(out)?;
        }
        let work = [
            counted(stats.conflicts, "conflict"),
            counted(stats.decisions, "decision"),
            counted(stats.propagations, "propagation"),
        ];
        writeln!(out, "c {} in {:.2} s", work.join(", "), self.total_time.as_secs_f64())?;
        if let Some((name, format, encoding, bytes)) = self.proof() {
            let (size, form) = (counted(bytes, "byte"), [encoding_name(encoding), format].join(" "));
            writeln!(out, "c wrote {size} of {form} to {}", one_line(&name))?;
        }
        match (self.why_unknown(), self.answer()) {
            (Some(why), _) => writeln!(out, "c no answer: {why}"),
            _ if !self.is_checked() => writeln!(out, "c the answer was not checked"),
            (_, Answer::Unsatisfiable) if self.cubes() > 1 => {
                writeln!(out, "c checked the proofs of {} cubes, and that they cover everything", self.cubes())
            }
            (_, Answer::Unsatisfiable) => {
                writeln!(out, "c checked the proof: {}, ending in the empty clause", counted(stats.lemmas, "lemma"))
            }
            _ => writeln!(out, "c checked the model against every clause"),
        }
    }

    fn seconds_of(&self, technique: Technique) -> Option<f64> {
        let times = &self.solution.as_ref()?.technique_times;
        times.iter().find(|(listed, _)| *listed == technique).map(|(_, time)| time.as_secs_f64())
    }

    fn write_statistics(&self, out: &mut dyn Write) -> io::Result<()> {
        let stats = &self.statistics;
        writeln!(out, "c\nc {:<14}{:>6}{:>9}{:>13}{:>11}", "technique", "runs", "seconds", "ticks", "effect")?;
        for &technique in Technique::ALL {
            let cost = match self.seconds_of(technique) {
                Some(seconds) => format!("{:>6}{seconds:>9.3}{:>13}", stats.runs(technique), stats.ticks_of(technique)),
                None => format!("{:>6}{:>9}{:>13}", "-", "-", "-"),
            };
            let (name, effect, unit) = (technique.name(), stats.effect(technique), technique.effect_unit());
            writeln!(out, "c {name:<14}{cost}{effect:>11} {unit}")?;
        }
        writeln!(out, "c\nc {} and {}", counted(stats.ticks, "tick"), counted(stats.restarts, "restart"))?;
        if let Some(most) = self.members().iter().map(|member| member.ticks).max() {
            writeln!(out, "c a portfolio of {} threads, the busiest with {most} ticks", self.members().len())?;
            writeln!(out, "c exchange: {} sent, {} received, {} of use", stats.sent, stats.received, stats.taken)?;
        }
        let left = [counted(stats.active_variables, "variable"), counted(stats.irredundant_clauses, "clause")];
        writeln!(out, "c left at the end: {}, {} learned", left.join(", "), stats.learned_clauses)?;
        writeln!(out, "c proof size: {} with {}", counted(stats.lemmas, "lemma"), counted(stats.hints, "hint"))?;
        if let Some((loaded, solution)) = self.formula.zip(self.solution.as_ref()) {
            let [reading, search, tail] =
                [loaded.time, solution.search_time, solution.check_time].map(|time| time.as_secs_f64());
            writeln!(out, "c {reading:.3} s to read, {search:.3} s to solve, {tail:.3} s more to finish checking")?;
        }
        Ok(())
    }

    fn to_json(&self) -> Value {
        let (stats, solution) = (&self.statistics, self.solution.as_ref());
        let unread = || json!({ "file": Input::name_of(&self.arguments.formula), "sha256": null, "variables": null, "clauses": null });
        let technique = |&technique: &Technique| {
            let figures = json!({
                "runs": stats.runs(technique),
                "seconds": self.seconds_of(technique),
                "ticks": stats.ticks_of(technique),
                "effect": stats.effect(technique),
            });
            (technique.name().to_owned(), figures)
        };
        json!({
            "verdict": status(self.answer()).word,
            "checked": status(self.answer()).certificate.filter(|_| self.is_checked()),
            "reason": self.why_unknown(),
            "formula": self.formula.map_or_else(unread, |loaded| loaded.facts.to_json()),
            "proof": self.proof().map(|(file, format, encoding, bytes)| {
                json!({ "file": file, "format": format.to_lowercase(), "encoding": encoding_name(encoding), "bytes": bytes })
            }),
            "counts": {
                "conflicts": stats.conflicts,
                "decisions": stats.decisions,
                "propagations": stats.propagations,
                "restarts": stats.restarts,
                "ticks": stats.ticks,
                "lemmas": stats.lemmas,
                "hints": stats.hints,
                "cubes": self.cubes(),
            },
            "members": Vec::from_iter(self.members().iter().map(|own| {
                json!({ "conflicts": own.conflicts, "ticks": own.ticks, "sent": own.sent, "taken": own.taken })
            })),
            "seconds": {
                "read": self.formula.map(|loaded| loaded.time.as_secs_f64()),
                "solve": solution.map(|solution| solution.search_time.as_secs_f64()),
                "check": solution.map(|solution| solution.check_time.as_secs_f64()),
                "total": self.total_time.as_secs_f64(),
            },
            "techniques": self.arguments.shows_statistics().then(|| Value::Object(Technique::ALL.iter().map(technique).collect())),
        })
    }
}
