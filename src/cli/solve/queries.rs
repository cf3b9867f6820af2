//! `solve` under assumptions: the queries or cubes of an iCNF file, or the one of `--assume`.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use certsat::checker::{Basis, Premises, StrictReading};
use certsat::format::{Encoding, FileKind, Output, OutputSet, Query, is_standard_stream};
use certsat::logic::files::FormulaFile;
use certsat::queries::{Session, conquer};
use certsat::{
    Answer, Lit, Model, ProofTarget, Solution, SolveOptions, Solver, SolverError, SolverOptions, solve_premises,
};
use serde::Serialize;

use super::arguments::Arguments;
use super::report::{Loaded, status, write_answer};
use crate::cli::console::{Channel, Failure, print_json};
use crate::cli::files::{FormulaFacts, SharedOutput};
use crate::cli::json::{Literals, Seconds};

/// The text has been printed as the answers came.
#[derive(Default)]
pub struct Answers {
    asked: usize,
    satisfiable: usize,
    unsatisfiable: usize,
    /// Only with `--json`: each query's assumptions, its answer, and those of them that fail.
    entries: Vec<(Vec<Lit>, Answer, Option<Vec<Lit>>)>,
    is_icnf: bool,
    pub wrote_answer_file: bool,
}

/// None if the file gets one answer: it is a plain formula without assumptions, or its cubes are to give one proof.
pub fn asked(file: &FormulaFile, arguments: &Arguments) -> Result<Option<Vec<Query>>, Failure> {
    let assumed = arguments.assume.as_ref().map(|text| file.spelling.parse("--assume", text)).transpose()?;
    let clauses = file.base.clauses().clause_count();
    if file.queries.is_none() && assumed.is_none() && arguments.export.is_none() && !arguments.proves_session() {
        return Ok(None);
    } else if arguments.threads > 1 {
        return Err(Failure::new("--threads is for a plain formula, without assumptions or iCNF queries"));
    } else if arguments.proof.is_some() && !arguments.proves_session() {
        let Some(early) = file.queries.iter().flatten().position(|query| query.clauses < clauses) else {
            return Ok(None);
        };
        return Err(Failure::new(format!(
            "clauses follow query {}, so the queries are no cubes of one formula, and one refutation cannot answer them\n  \
             name the proof .lidrup for one proof of all answers, or have --export DIR write one for each",
            early + 1
        )));
    }
    let whole = Query { clauses, assumptions: Vec::new() };
    let mut queries = file.queries.clone().filter(|queries| !queries.is_empty()).unwrap_or_else(|| vec![whole]);
    for query in &mut queries {
        query.assumptions.extend(assumed.iter().flatten());
    }
    Ok(Some(queries))
}

/// For a file that is not [`asked`] anything.
pub fn solve_whole(
    file: &FormulaFile,
    strict: Option<StrictReading>,
    options: &SolveOptions,
    proof: Option<ProofTarget<'_>>,
) -> Result<Solution, SolverError> {
    match Vec::from_iter(file.queries.iter().flatten().map(|query| &query.assumptions))[..] {
        [] => solve_premises(&Premises::read_by(strict, file.base.clauses()), options, proof),
        ref cubes => conquer(file.base.clauses(), cubes, options, proof),
    }
}

pub fn answer(
    file: &FormulaFile,
    Loaded { facts, spelling, .. }: &Loaded,
    queries: &[Query],
    arguments: &Arguments,
    solving: SolveOptions,
    mut answer_file: Option<Output>,
    proof: Option<SharedOutput>,
) -> Result<Answers, Failure> {
    let mut options = SolverOptions::default();
    (options.search, options.control, options.tamper) = (solving.search, solving.control.clone(), solving.tamper);
    (options.skip_check, options.keep_proof) = (solving.skip_check, arguments.export.is_some());
    let failure = |error| match (error, &arguments.proof) {
        (SolverError::Io(error), Some(path)) => Failure::writing(Output::name_of(path), &error),
        (error, _) => error.into(),
    };
    let solver = match proof {
        Some(proof) => Solver::with_session_proof(options, proof),
        None => Solver::with_options(options),
    };
    let (mut session, channel) = (Session::on(file.base.clauses(), solver), channel(arguments));
    let mut answers = Answers { asked: queries.len(), is_icnf: file.queries.is_some(), ..Answers::default() };
    if !arguments.quiet && !arguments.json {
        channel.print(|out| writeln!(out, "c {}", facts.describe()))?;
    }
    for (number, query) in (1..).zip(queries).take_while(|&(number, _)| number == 1 || !solving.control.is_stopped()) {
        let (answer, failed) = session.ask(query).map_err(failure)?;
        let (model, is_known) = (answer.model(), answer != Answer::Unknown);
        if let Some(folder) = arguments.export.as_ref().filter(|_| is_known) {
            export(session.solver(), model.is_some(), folder, number, arguments)?;
        }
        let is_last = number == queries.len() && is_known;
        if let Some(file) = answer_file.take_if(|_| model.is_some() || is_last && arguments.solution.is_some()) {
            file.fill(|out| write_answer(out, &answer, Some(spelling)))?;
            answers.wrote_answer_file = true;
        }
        if arguments.json {
            answers.entries.push((query.assumptions.clone(), answer.clone(), failed.clone()));
        } else {
            channel.print(|out| {
                write_answer(out, &answer, Some(spelling).filter(|_| !arguments.no_model))?;
                failed.iter().try_for_each(|failed| spelling.write_literals(out, "c failed assumptions:", failed))
            })?;
        }
        answers.satisfiable += usize::from(model.is_some());
        answers.unsatisfiable += usize::from(failed.is_some());
    }
    if arguments.proves_session() {
        session.finish(!solving.control.is_stopped()).map_err(failure)?;
    }
    Ok(answers)
}

/// A session's proof has `s` lines of its own, so it cannot share standard output with the answers.
pub fn channel(arguments: &Arguments) -> Channel {
    if arguments.proof.as_deref().is_some_and(is_standard_stream) { Channel::Error } else { Channel::Output }
}

fn export(
    solver: &Solver,
    has_model: bool,
    folder: &Path,
    number: usize,
    arguments: &Arguments,
) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), &error))?;
    let path = |suffix| folder.join(format!("query-{number}.{suffix}"));
    let (model, proof) = ((path("model"), FileKind::ANSWER), (path("lrat"), FileKind::PROOF));
    let (fresh, stale) = if has_model { (model, proof) } else { (proof, model) };
    let mut outputs = OutputSet::beside([&arguments.formula])?.forced(arguments.force);
    let (mut formula, mut certificate) =
        (outputs.create(&path("cnf"), FileKind::FORMULA)?, outputs.create(&fresh.0, fresh.1)?);
    let encoding = if arguments.no_binary { Encoding::Text } else { Encoding::Binary };
    match solver.export(&mut formula, &mut certificate, encoding) {
        Err(SolverError::Io(error)) => return Err(Failure::writing(folder.display(), &error)),
        result => result?,
    }
    formula.fill(|_| Ok(()))?;
    certificate.fill(|_| Ok(()))?;
    outputs.supersede(&stale.0, stale.1);
    Ok(outputs.commit()?)
}

impl Answers {
    /// As with cubes: satisfiable if any query is, and unsatisfiable if all are.
    pub fn overall(&self) -> Answer {
        match self.satisfiable {
            1.. => Answer::Satisfiable(Model::default()),
            0 if self.unsatisfiable == self.asked => Answer::Unsatisfiable,
            0 => Answer::Unknown,
        }
    }

    pub fn write_ending(
        self,
        out: &mut dyn Write,
        loaded: &Loaded,
        arguments: &Arguments,
        time: Duration,
    ) -> io::Result<()> {
        let (overall, Answers { asked, satisfiable, unsatisfiable, entries, is_icnf, .. }) = (self.overall(), self);
        let (open, seconds) = (asked - satisfiable - unsatisfiable, time.as_secs_f64());
        if arguments.json {
            let spelling = &loaded.spelling;
            let mut queries = Vec::from_iter(entries.iter().map(|(assumptions, answer, failed)| Entry {
                verdict: status(answer).word,
                assumptions: Some(Literals::List(spelling, assumptions)),
                failed_assumptions: failed.as_ref().map(|failed| Literals::List(spelling, failed)),
                model: answer.model().filter(|_| !arguments.no_model).map(|model| Literals::Model(spelling, model)),
            }));
            let checked = status(&overall).certificate.filter(|_| !arguments.no_check);
            let report = Report {
                overall: queries
                    .pop_if(|_| !is_icnf)
                    .unwrap_or(Entry { verdict: status(&overall).word, ..Entry::default() }),
                checked,
                basis: checked.map(|_| Basis::Clauses.name()),
                formula: &loaded.facts,
                seconds: Seconds { total: seconds },
                queries: is_icnf.then_some(queries),
            };
            print_json(out, &report)?;
        } else if !arguments.quiet {
            writeln!(
                out,
                "c {satisfiable} satisfiable, {unsatisfiable} unsatisfiable and {open} unknown in {seconds:.2} s"
            )?;
            match arguments.no_check {
                true => writeln!(out, "c the answers were not checked")?,
                false => writeln!(out, "c checked every answer; {}", Basis::Clauses)?,
            }
        }
        Ok(())
    }
}

#[derive(Default, Serialize)]
struct Entry<'a> {
    verdict: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    assumptions: Option<Literals<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed_assumptions: Option<Literals<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Literals<'a>>,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    overall: Entry<'a>,
    checked: Option<&'a str>,
    basis: Option<&'a str>,
    formula: &'a FormulaFacts,
    seconds: Seconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    queries: Option<Vec<Entry<'a>>>,
}
