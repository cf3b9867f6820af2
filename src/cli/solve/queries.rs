//! `solve` under assumptions: the queries of an iCNF file, or the one of `--assume`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use certsat::format::{Encoding, Query};
use certsat::{Answer, Lit, SolveOptions, Solver, SolverError, SolverOptions, Verdict};
use serde_json::{Value, json};

use super::report::status;
use super::{Arguments, write_answer};
use crate::cli::console::{Channel, Failure};
use crate::cli::files::{Destination, FormulaFacts, Outputs};
use crate::cli::problem::Problem;
use crate::cli::spelling::Spelling;

/// The text has been printed as the answers came.
pub struct Answers {
    facts: FormulaFacts,
    asked: usize,
    verdicts: Vec<Verdict>,
    /// Only with `--json`.
    entries: Vec<Value>,
    is_icnf: bool,
    wrote_answer_file: bool,
}

/// None for a plain formula without assumptions.
pub fn asked(problem: &Problem, arguments: &Arguments) -> Result<Option<Vec<Query>>, Failure> {
    let assumed = arguments.assume.as_ref().map(|text| problem.spelling.parse("--assume", text)).transpose()?;
    if problem.queries.is_none() && assumed.is_none() && arguments.export.is_none() {
        return Ok(None);
    } else if arguments.proof.is_some() {
        return Err(Failure::new("one proof cannot answer several queries; --export DIR writes one for each"));
    }
    let whole = Query { clauses: problem.formula.clause_count(), assumptions: Vec::new() };
    let mut queries = problem.queries.clone().filter(|queries| !queries.is_empty()).unwrap_or_else(|| vec![whole]);
    queries.iter_mut().for_each(|query| query.assumptions.extend(assumed.iter().flatten()));
    Ok(Some(queries))
}

pub fn answer(
    problem: &Problem,
    facts: &FormulaFacts,
    queries: &[Query],
    arguments: &Arguments,
    solving: &SolveOptions,
    mut answer_file: Option<Destination>,
) -> Result<Answers, Failure> {
    let mut options = SolverOptions::default();
    (options.search, options.control, options.tamper) =
        (solving.search.clone(), solving.control.clone(), solving.tamper);
    (options.skip_check, options.keep_proof) = (solving.skip_check, arguments.export.is_some());
    let (mut solver, mut clauses, mut added) = (Solver::with_options(options), problem.formula.clauses(), 0);
    let (is_icnf, (verdicts, entries, wrote_answer_file)) = (problem.queries.is_some(), Default::default());
    let mut answers =
        Answers { facts: facts.clone(), asked: queries.len(), verdicts, entries, is_icnf, wrote_answer_file };
    if !arguments.quiet && !arguments.json {
        Channel::Output.print(|out| writeln!(out, "c {}", facts.describe()))?;
    }
    for (number, query) in (1..).zip(queries) {
        clauses.by_ref().take(query.clauses - added).try_for_each(|clause| solver.add_clause(clause))?;
        added = query.clauses;
        let verdict = solver.solve_assuming(&query.assumptions)?;
        let answer = match verdict {
            Verdict::Satisfiable => Answer::Satisfiable(solver.model()?),
            Verdict::Unsatisfiable => Answer::Unsatisfiable,
            Verdict::Unknown => Answer::Unknown,
        };
        if let Some(folder) = arguments.export.as_ref().filter(|_| verdict != Verdict::Unknown) {
            export(&solver, verdict, &folder.join(format!("query-{number}")), arguments)?;
        }
        let is_last = number == queries.len() && verdict != Verdict::Unknown;
        if let Some(file) =
            answer_file.take_if(|_| verdict == Verdict::Satisfiable || is_last && arguments.solution.is_some())
        {
            file.write(|out| write_answer(out, &answer, Some(&problem.spelling)))?;
            answers.wrote_answer_file = true;
        }
        let failed = solver.failed_assumptions().ok().map(|failed| in_order_of(&query.assumptions, failed));
        let shown = Some(&problem.spelling).filter(|_| !arguments.no_model);
        if arguments.json {
            answers.entries.push(entry(problem, query, &answer, failed.as_deref(), shown));
        } else {
            Channel::Output.print(|out| {
                write_answer(out, &answer, shown)?;
                failed
                    .iter()
                    .try_for_each(|failed| problem.spelling.write_literals(out, "c failed assumptions:", failed))
            })?;
        }
        answers.verdicts.push(verdict);
        if solving.control.is_stopped() {
            break;
        }
    }
    Ok(answers)
}

fn in_order_of(assumptions: &[Lit], failed: Vec<Lit>) -> Vec<Lit> {
    let mut left: rustc_hash::FxHashSet<Lit> = failed.into_iter().collect();
    assumptions.iter().copied().filter(|assumption| left.remove(assumption)).collect()
}

fn entry(problem: &Problem, query: &Query, answer: &Answer, failed: Option<&[Lit]>, shown: Option<&Spelling>) -> Value {
    let mut entry =
        json!({ "verdict": status(answer).word, "assumptions": problem.spelling.literals_json(&query.assumptions) });
    if let (Answer::Satisfiable(model), Some(spelling)) = (answer, shown) {
        entry["model"] = spelling.model_json(model);
    }
    failed.into_iter().for_each(|failed| entry["failed_assumptions"] = problem.spelling.literals_json(failed));
    entry
}

fn export(solver: &Solver, verdict: Verdict, stem: &Path, arguments: &Arguments) -> Result<(), Failure> {
    let folder = stem.parent().unwrap_or(stem);
    std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder.display(), &error))?;
    let [own, stale] = if verdict == Verdict::Satisfiable { ["model", "lrat"] } else { ["lrat", "model"] };
    let mut outputs = Outputs::beside([&arguments.formula])?;
    let (mut formula, mut certificate) =
        (outputs.create(&stem.with_extension("cnf"))?, outputs.create(&stem.with_extension(own))?);
    match solver.export(
        &mut formula.output,
        &mut certificate.output,
        if arguments.no_binary { Encoding::Text } else { Encoding::Binary },
    ) {
        Err(SolverError::Io(error)) => return Err(Failure::writing(folder.display(), &error)),
        result => result?,
    }
    [formula, certificate].into_iter().try_for_each(|file| file.write(|_| Ok(())))?;
    outputs.supersede(&stem.with_extension(stale));
    outputs.commit()
}

impl Answers {
    /// As with cubes: satisfiable if any query is, and unsatisfiable if all are.
    fn overall(&self) -> Answer {
        if self.verdicts.contains(&Verdict::Satisfiable) {
            Answer::Satisfiable(Default::default())
        } else if self.count(Verdict::Unsatisfiable) == self.asked {
            Answer::Unsatisfiable
        } else {
            Answer::Unknown
        }
    }

    fn count(&self, wanted: Verdict) -> usize {
        self.verdicts.iter().filter(|&&verdict| verdict == wanted).count()
    }

    pub fn finish(
        self,
        arguments: &Arguments,
        mut outputs: Outputs,
        answer_path: Option<&PathBuf>,
        time: Duration,
    ) -> Result<u8, Failure> {
        answer_path.filter(|_| !self.wrote_answer_file).into_iter().for_each(|path| outputs.abandon(path));
        outputs.commit()?;
        Channel::Output.print(|out| self.write_ending(out, arguments, time))?;
        Ok(status(&self.overall()).exit_code)
    }

    fn write_ending(&self, out: &mut dyn Write, arguments: &Arguments, time: Duration) -> io::Result<()> {
        let [satisfiable, unsatisfiable] =
            [Verdict::Satisfiable, Verdict::Unsatisfiable].map(|verdict| self.count(verdict));
        if arguments.json {
            let mut json = match &self.entries[..] {
                [only] if !self.is_icnf => only.clone(),
                all => json!({ "verdict": status(&self.overall()).word, "queries": all }),
            };
            let overall = self.overall();
            let checked = if overall == Answer::Unsatisfiable { "proof" } else { "model" };
            json["checked"] = (!arguments.no_check && overall != Answer::Unknown).then_some(checked).into();
            (json["formula"], json["seconds"]) = (self.facts.to_json(), json!({ "total": time.as_secs_f64() }));
            return writeln!(out, "{json}");
        } else if !arguments.quiet {
            let (open, seconds) = (self.asked - satisfiable - unsatisfiable, time.as_secs_f64());
            let checking = if arguments.no_check { "the answers were not checked" } else { "checked every answer" };
            writeln!(
                out,
                "c {satisfiable} satisfiable, {unsatisfiable} unsatisfiable and {open} unknown in {seconds:.2} s\nc {checking}"
            )?;
        }
        Ok(())
    }
}
