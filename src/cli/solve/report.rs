//! What `solve` prints: comments, status and model, or one JSON object.

use std::io::{self, Write};
use std::time::Duration;

use certsat::checker::Basis;
use certsat::format::{Input, is_standard_stream};
use certsat::logic::files::Spelling;
use certsat::{Answer, Lit, Solution, Statistics, Technique};
use serde::Serialize;

use super::arguments::{Arguments, ProofForm};
use crate::cli::console::{counted, one_line, print_json};
use crate::cli::files::FormulaFacts;
use crate::cli::json::{Literals, Members};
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

/// The status line, and the model if there is one and a spelling for it.
pub fn write_answer(out: &mut dyn Write, answer: &Answer, spelling: Option<&Spelling>) -> io::Result<()> {
    writeln!(out, "s {}", status(answer).word.to_uppercase())?;
    spelling.zip(answer.model()).map_or(Ok(()), |(spelling, model)| spelling.write_model(out, model))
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
            return print_json(out, &self.report());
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

    fn proof(&self) -> Option<WrittenProof> {
        let (form, path) = (self.proof_form?, self.arguments.proof.as_ref()?);
        Some(WrittenProof {
            file: path.display().to_string(),
            format: form.dialect.name(form.format).to_lowercase(),
            encoding: form.encoding.name(),
            bytes: self.solution.as_ref().filter(|solution| solution.answer != Answer::Unknown)?.proof_bytes?,
        })
    }

    fn cubes(&self) -> usize {
        self.solution.as_ref().map_or(0, |solution| solution.cubes)
    }

    fn members(&self) -> &[Statistics] {
        self.solution.as_ref().map_or(&[], |solution| &solution.members)
    }

    /// None unless the answer was checked.
    fn basis(&self) -> Option<Basis> {
        self.solution.as_ref()?.basis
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
        if let Some(WrittenProof { file, format, encoding, bytes }) = self.proof() {
            writeln!(
                out,
                "c wrote {} of {encoding} {} to {}",
                counted(bytes, "byte"),
                format.to_uppercase(),
                one_line(&file)
            )?;
        }
        let checked = match self.answer() {
            Answer::Unsatisfiable if self.cubes() > 1 => {
                format!("the proofs of {} cubes, and that they cover everything", self.cubes())
            }
            Answer::Unsatisfiable => {
                format!("the proof: {}, ending in the empty clause", counted(stats.lemmas, "lemma"))
            }
            _ => "the model against every clause".to_owned(),
        };
        match (self.why_unknown(), self.basis()) {
            (Some(why), _) => writeln!(out, "c no answer: {why}"),
            (None, None) => writeln!(out, "c the answer was not checked"),
            (None, Some(basis)) => writeln!(out, "c checked {checked}; {basis}"),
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

    fn report(&self) -> Report<'_> {
        let (stats, solution) = (&self.statistics, self.solution.as_ref());
        let Statistics { conflicts, decisions, propagations, restarts, ticks, lemmas, hints, .. } = *stats;
        let cost = |technique| Cost {
            runs: stats.runs(technique),
            seconds: self.seconds_of(technique),
            ticks: stats.ticks_of(technique),
            effect: stats.effect(technique),
        };
        let techniques = Technique::ALL.iter().map(|&technique| (technique.name(), cost(technique)));
        let facts = self.formula.map(|loaded| &loaded.facts);
        Report {
            verdict: status(self.answer()).word,
            checked: status(self.answer()).certificate.filter(|_| self.basis().is_some()),
            basis: self.basis().map(Basis::name),
            reason: self.why_unknown(),
            formula: Formula {
                file: facts.map_or_else(|| Input::name_of(&self.arguments.formula), |facts| facts.name.clone()),
                sha256: facts.and_then(|facts| facts.sha256.as_deref()),
                variables: facts.map(|facts| facts.variables),
                clauses: facts.map(|facts| facts.clauses),
            },
            proof: self.proof(),
            counts: Counts { conflicts, decisions, propagations, restarts, ticks, lemmas, hints, cubes: self.cubes() },
            members: self
                .members()
                .iter()
                .map(|&Statistics { conflicts, ticks, sent, taken, .. }| Member { conflicts, ticks, sent, taken })
                .collect(),
            seconds: Times {
                read: self.formula.map(|loaded| loaded.time.as_secs_f64()),
                solve: solution.map(|solution| solution.search_time.as_secs_f64()),
                check: solution.map(|solution| solution.check_time.as_secs_f64()),
                total: self.total_time.as_secs_f64(),
            },
            techniques: self.arguments.shows_statistics().then(|| Members(techniques.collect())),
            uncovered: self.uncovered().map(|(spelling, gap)| Literals::List(spelling, gap)),
            model: self
                .printed_variables()
                .zip(self.answer().model())
                .map(|(spelling, model)| Literals::Model(spelling, model)),
        }
    }
}

#[derive(Serialize)]
struct Report<'a> {
    verdict: &'a str,
    checked: Option<&'a str>,
    basis: Option<&'a str>,
    reason: Option<&'a str>,
    formula: Formula<'a>,
    proof: Option<WrittenProof>,
    counts: Counts,
    members: Vec<Member>,
    seconds: Times,
    techniques: Option<Members<&'a str, Cost>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncovered: Option<Literals<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Literals<'a>>,
}

/// Only its name is known if the run was stopped while it was read.
#[derive(Serialize)]
struct Formula<'a> {
    file: String,
    sha256: Option<&'a str>,
    variables: Option<u32>,
    clauses: Option<usize>,
}

#[derive(Serialize)]
struct WrittenProof {
    file: String,
    format: String,
    encoding: &'static str,
    bytes: u64,
}

#[derive(Serialize)]
struct Counts {
    conflicts: u64,
    decisions: u64,
    propagations: u64,
    restarts: u64,
    ticks: u64,
    lemmas: u64,
    hints: u64,
    cubes: usize,
}

/// One thread of a portfolio.
#[derive(Serialize)]
struct Member {
    conflicts: u64,
    ticks: u64,
    sent: u64,
    taken: u64,
}

#[derive(Serialize)]
struct Times {
    read: Option<f64>,
    solve: Option<f64>,
    check: Option<f64>,
    total: f64,
}

#[derive(Serialize)]
struct Cost {
    runs: u64,
    seconds: Option<f64>,
    ticks: u64,
    effect: u64,
}
