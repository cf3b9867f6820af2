//! `certsat solve`.

mod arguments;
mod peers;
mod queries;
mod report;

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use certsat::format::{
    Dialect, Encoding, FileKind, Output, OutputSet, ProofFormat, Step, StepBatch, is_standard_stream,
};
use certsat::{Answer, Control, ProofTarget, Solution, SolveOptions, SolverError};

use super::console::{Channel, Failure, SELF_CHECK_FAILED};
use super::files::SharedOutput;
use super::supervise::{Ended, Supervision};
pub use arguments::Arguments;
use arguments::ProofForm;
pub use peers::respell;
pub use report::status;
use report::{Loaded, Run, write_answer};

/// What the working thread needs.
struct Job {
    arguments: Arc<Arguments>,
    options: SolveOptions,
    proof: Option<(Output, ProofForm)>,
    session_proof: Option<SharedOutput>,
    answer_file: Option<Output>,
    /// Set once the formula is read.
    facts: Arc<OnceLock<Loaded>>,
}

enum Worked {
    Formula(Box<Solution>),
    Queries(queries::Answers),
}

impl Worked {
    fn solution(self) -> Option<Solution> {
        if let Worked::Formula(solution) = self { Some(*solution) } else { None }
    }
}

/// `as_peer` is whether the word `solve` was left out.
pub fn run(arguments: Arguments, as_peer: bool) -> Result<u8, Failure> {
    let (start, arguments) = (Instant::now(), Arc::new(arguments));
    let proof_form = arguments.proof_form(as_peer)?;
    let mut outputs = OutputSet::beside([&arguments.formula])?.forced(arguments.force);
    let kind = if arguments.proves_session() { FileKind::SESSION } else { FileKind::PROOF };
    let mut proof = outputs.create_if_named(arguments.proof.as_ref(), kind)?;
    let session_proof = proof.take_if(|_| arguments.proves_session()).map(SharedOutput::new);
    // Standard output gets the model in any case.
    let answer_path = arguments.model.as_ref().or(arguments.solution.as_ref()).filter(|path| !is_standard_stream(path));
    let mut options = SolveOptions::default();
    (options.search, options.skip_check) = (arguments.search_options(as_peer)?, arguments.no_check);
    options.search.resolution_only |= proof_form.is_some_and(|form| form.is_rup_only);
    (options.threads, options.cube_conflicts) = (arguments.threads.into(), arguments.cube_conflicts);
    (options.strategy, options.repeatable) = (arguments.strategy()?, arguments.repeatable);
    if cfg!(debug_assertions) && std::env::var_os("CERTSAT_TEST_DROP_HINTS").is_some() {
        options.tamper = Some(drop_last_hints);
    }
    let (control, facts) = (Arc::clone(&options.control), Arc::new(OnceLock::new()));
    let answer_file = outputs.create_if_named(answer_path, FileKind::ANSWER)?;
    let job = Job {
        arguments: Arc::clone(&arguments),
        options,
        proof: proof.zip(proof_form),
        session_proof: session_proof.clone(),
        answer_file,
        facts: Arc::clone(&facts),
    };

    let describe = || if facts.get().is_some() { describe_search(&control) } else { "reading the formula".to_owned() };
    let progress = (!arguments.quiet).then_some(&describe as &dyn Fn() -> String);
    let (stop, solution) =
        match (Supervision { time_limit: arguments.time_limit(as_peer), progress, ask_to_stop: &|| control.stop() })
            .run(|| job.run())?
        {
            Ended::Finished(Ok(Worked::Queries(answers))) | Ended::Stopped(_, Some(Ok(Worked::Queries(answers)))) => {
                if let Some(path) = answer_path.filter(|_| !answers.wrote_answer_file) {
                    outputs.abandon(path);
                }
                session_proof.map(SharedOutput::finish).transpose()?;
                outputs.commit()?;
                let (loaded, code) = (facts.wait(), status(&answers.overall()).exit_code);
                return queries::channel(&arguments)
                    .print(|out| answers.write_ending(out, loaded, &arguments, start.elapsed()))
                    .map(|()| code);
            }
            Ended::Finished(worked) => (None, worked?.solution()),
            // Ctrl-C also ends the other programs of a pipeline, so an I/O error now is only its echo.
            Ended::Stopped(_, Some(Err(failure))) if failure.code == SELF_CHECK_FAILED => return Err(failure),
            Ended::Stopped(stop, solution) => (Some(stop), solution.and_then(|worked| worked.ok()?.solution())),
        };
    let statistics = solution.as_ref().map_or_else(|| control.statistics(), |solution| solution.statistics.clone());
    let run = Run {
        arguments: &arguments,
        formula: facts.get(),
        solution,
        statistics,
        stop,
        proof_form,
        total_time: start.elapsed(),
    };
    if let Some(path) = arguments.model.as_ref().filter(|_| run.answer().model().is_none()) {
        outputs.abandon(path);
    }
    if *run.answer() == Answer::Unknown {
        drop(outputs)
    } else {
        outputs.commit()?
    }
    let proof_on_stdout = arguments.proof.as_deref().is_some_and(is_standard_stream);
    let is_apart = proof_on_stdout
        && (arguments.json
            || proof_form.is_some_and(|form| form.encoding == Encoding::Binary)
            || run.solution.is_none());
    (if is_apart { Channel::Error } else { Channel::Output }).print(|out| run.write(out))?;
    Ok(status(run.answer()).exit_code)
}

impl Job {
    fn run(mut self) -> Result<Worked, Failure> {
        let (start, arguments) = (Instant::now(), &*self.arguments);
        let (file, facts, strict) =
            arguments.formulas().load_to_solve(arguments.reading(), arguments.json, !arguments.no_check)?;
        let spelling = file.spelling.clone();
        let loaded = self.facts.get_or_init(|| Loaded { facts, time: start.elapsed(), spelling });
        if let Some(asked) = queries::asked(&file, arguments)? {
            drop(strict);
            return queries::answer(
                &file,
                loaded,
                &asked,
                arguments,
                self.options,
                self.answer_file,
                self.session_proof,
            )
            .map(Worked::Queries);
        }
        let target = self.proof.as_mut().map(|(destination, form)| {
            let plain = if form.format == ProofFormat::Lrat { ProofTarget::lrat } else { ProofTarget::drat };
            let target = plain(destination, form.encoding);
            if form.dialect == Dialect::Sr { target.with_witnesses() } else { target }
        });
        let solution =
            queries::solve_whole(&file, strict, &self.options, target).map_err(|error| match (error, &self.proof) {
                (SolverError::Io(error), Some((destination, _))) => Failure::writing(destination.name(), &error),
                (error, _) => error.into(),
            })?;
        if let Some((destination, _)) = self.proof {
            destination.fill(|_| Ok(()))?;
        }
        let is_wanted = arguments.solution.is_some() || solution.answer.model().is_some();
        if let Some(destination) = self.answer_file.filter(|_| is_wanted) {
            destination.fill(|out| write_answer(out, &solution.answer, Some(&loaded.spelling)))?;
        }
        Ok(Worked::Formula(Box::new(solution)))
    }
}

fn describe_search(control: &Control) -> String {
    let now = control.statistics();
    format!(
        "{} conflicts; {} variables, {} clauses and {} learned left",
        now.conflicts, now.active_variables, now.irredundant_clauses, now.learned_clauses
    )
}

fn drop_last_hints(batch: &mut StepBatch) {
    for step in std::mem::take(batch).steps() {
        match step {
            Step::Add { id, literals, hints } => {
                batch.add(id, literals.iter().copied(), hints.iter().copied().take(hints.len().saturating_sub(1)))
            }
            Step::Delete { id, literals } => batch.delete(id, literals.iter().copied()),
        }
    }
}
