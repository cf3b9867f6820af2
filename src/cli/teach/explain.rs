//! `certsat explain`.

use std::path::PathBuf;

use certsat::draw::Format;
use certsat::format::text::written;
use certsat::format::{Input, OutputSet, is_standard_stream};
use certsat::logic::files::Spelling;
use certsat::logic::methods::{Method, Propagation, Settings};
use certsat::logic::{Clausal, Theory};
use certsat::teach::{Explained, METHODS, records};
use certsat::{Answer, SolveOptions};
use clap::builder::PossibleValue;
use serde::Serialize;

use super::common::{Common, Reply, one_of};
use crate::cli::console::Failure;
use crate::cli::files::{Replacing, document_kind};
use crate::cli::json::{Literals, Members};
use crate::cli::problem::Formulas;
use crate::cli::solve::status;
use crate::cli::supervise::Ended;

const FORMATS: [(&str, Format); 5] = [
    ("text", Format::Text),
    ("html", Format::Html),
    ("dot", Format::Dot),
    ("latex", Format::Latex),
    ("latex-tree", Format::LatexTree),
];
const SCHEMES: [(&str, Propagation); 2] = [("counters", Propagation::Counters), ("watches", Propagation::Watches)];
const EXIT_STATUS: &str =
    "Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 the proof is rejected, 2 other trouble";
const FOR_SOME: &str = "For some methods";

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// The method to show [default: a short resolution refutation, or the model]
    #[arg(short, long, value_name = "M", value_parser = one_of(METHODS.map(|(method, name, _, help)| (PossibleValue::new(name).help(help), method))))]
    method: Option<Method>,
    /// Explain this DRAT or LRAT proof
    #[arg(long, value_name = "FILE", conflicts_with = "method")]
    proof: Option<PathBuf>,
    /// The form of the explanation [default: by the name of the output, or text]
    #[arg(long, value_parser = one_of(FORMATS))]
    format: Option<Format>,
    /// Write the explanation to this file, and print only the status
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    replacing: Replacing,
    /// units, dpll, cdcl: the order of the decisions, as in '~x5,x1'; dp: the first variables to eliminate
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true, help_heading = FOR_SOME)]
    decide: Option<String>,
    /// cdcl: make each of those decisions only once, and not again after a backjump
    #[arg(long, requires = "decide", help_heading = FOR_SOME)]
    once: bool,
    /// dpll: choose splits by the look-ahead scores of SATZ
    #[arg(long, help_heading = FOR_SOME)]
    lookahead: bool,
    /// dpll: show the clauses that are left after each assignment
    #[arg(long, help_heading = FOR_SOME)]
    clause_sets: bool,
    /// cdcl: show the clauses that the other cuts of each conflict give
    #[arg(long, help_heading = FOR_SOME)]
    cuts: bool,
    /// cdcl: show this scheme at work
    #[arg(long, value_name = "SCHEME", value_parser = one_of(SCHEMES), help_heading = FOR_SOME)]
    propagation: Option<Propagation>,
    /// semantic-resolution: the fixed assignment [default: all false]; gsat, gwsat: the first one
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true, help_heading = FOR_SOME)]
    assign: Option<String>,
    /// gsat, gwsat: how often to start [default: 1]
    #[arg(long, value_name = "N", help_heading = FOR_SOME)]
    tries: Option<u64>,
    /// gsat, gwsat: flips in each try [default: 100 for each variable]
    #[arg(long, value_name = "N", help_heading = FOR_SOME)]
    flips: Option<u64>,
    /// gwsat: the probability of a random step [default: 0.5]
    #[arg(long, value_name = "P", help_heading = FOR_SOME)]
    noise: Option<f64>,
}

impl Arguments {
    /// A flag that the method would ignore is more likely a slip than a wish.
    fn refuse_idle_flags(&self) -> Result<(), Failure> {
        let flags: [(bool, &str, &[&str]); 9] = [
            (self.decide.is_some(), "--decide is", &["dpll", "cdcl", "units", "dp"]),
            (self.clause_sets, "--clause-sets is", &["dpll"]),
            (self.cuts, "--cuts is", &["cdcl"]),
            (self.once, "--once is", &["cdcl"]),
            (self.lookahead, "--lookahead is", &["dpll"]),
            (self.propagation.is_some(), "--propagation is", &["cdcl"]),
            (self.assign.is_some(), "--assign is", &["semantic-resolution", "gsat", "gwsat"]),
            (self.tries.or(self.flips).is_some(), "--tries and --flips are", &["gsat", "gwsat"]),
            (self.noise.is_some(), "--noise is", &["gwsat"]),
        ];
        let chosen = METHODS.iter().find(|entry| Some(entry.0) == self.method).map_or("", |entry| entry.1);
        let complaint = match flags.iter().find(|(is_given, _, methods)| *is_given && !methods.contains(&chosen)) {
            Some((_, flag, [only])) => format!("{flag} for the method {only}"),
            Some((_, flag, [others @ .., last])) => format!("{flag} for the methods {} and {last}", others.join(", ")),
            _ if self.noise.is_none_or(|noise| (0.0..=1.0).contains(&noise)) => return Ok(()),
            _ => "--noise is a probability, from 0 to 1".to_owned(),
        };
        Err(Failure::new(complaint))
    }

    fn settings(&self, theory: &Theory) -> Result<Settings, Failure> {
        let vocabulary = Clausal::of(theory).vocabulary;
        let spelling = Spelling::new(vocabulary.count(), Some(vocabulary));
        let mut settings = Settings::default();
        settings.decisions = spelling.parse("--decide", self.decide.as_deref().unwrap_or(""))?;
        settings.assignment = spelling.parse("--assign", self.assign.as_deref().unwrap_or(""))?;
        settings.decides_once = self.once;
        settings.propagation = self.propagation;
        settings.shows_clause_sets = self.clause_sets;
        settings.shows_cuts = self.cuts;
        settings.lookahead = self.lookahead;
        settings.tries = self.tries;
        settings.flips = self.flips;
        settings.noise = self.noise;
        settings.seed = self.seed;
        Ok(settings)
    }
}

#[derive(Serialize)]
struct Report<'a, S, F> {
    verdict: &'a str,
    checked: Option<&'a str>,
    reason: Option<String>,
    model: Option<Literals<'a>>,
    resolutions: Option<usize>,
    steps: Option<S>,
    figures: Option<F>,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.refuse_idle_flags()?;
    let mut outputs =
        OutputSet::beside(arguments.formulas.file.iter().chain(&arguments.proof))?.forced(arguments.replacing.force);
    let path = arguments.output.clone().filter(|path| !is_standard_stream(path));
    let common = arguments.common;
    let format = Format::choose(arguments.format, path.as_deref());
    let file = outputs.create_if_named(path.as_ref(), document_kind(format))?;
    let (mut reply, document) = match common.supervise(move |options| work(&arguments, format, options))? {
        Ended::Finished(result) => result?,
        Ended::Stopped(stop, _) => {
            let report = Members(vec![("verdict", "unknown".to_owned()), ("reason", stop.describe().to_string())]);
            return Reply::new("s UNKNOWN\n".to_owned(), &report, 0).print(common.json);
        }
    };
    match file {
        Some(file) => file.fill(|out| out.write_all(document.as_bytes())).and_then(|()| outputs.commit())?,
        None => reply.text = document,
    }
    reply.print(common.json)
}

/// Gives the reply that has only the status, and the whole explanation.
fn work(arguments: &Arguments, format: Format, mut options: SolveOptions) -> Result<(Reply, String), Failure> {
    options.search.seed = arguments.seed;
    let theory = arguments.formulas.read_sheet(arguments.common.reading)?;
    let explained = match (&arguments.proof, arguments.method) {
        (Some(path), _) => Explained::by_proof(&theory, Input::open(path)?, &options)?,
        (_, Some(method)) => Explained::by_method(&theory, method, &arguments.settings(&theory)?, &options)?,
        _ => Explained::by_solver(&theory, &options)?,
    };
    let Explained { answer, explanation, clausal, .. } = &explained;
    let spelling = Spelling::new(clausal.inputs, Some(clausal.vocabulary.clone()));
    let status = status(answer);
    let model = if let Answer::Satisfiable(model) = answer { Some(model) } else { None };
    let values = model.map(|model| written(|out| spelling.write_model(out, model))).unwrap_or_default();
    let status_lines = format!("s {}\n{values}", status.word.to_uppercase());
    let checked = (*answer != Answer::Unknown).then_some(if model.is_some() { "model" } else { "proof" });
    let document = explained.render(format) + if format == Format::Text { &status_lines } else { "" };
    let detailed = explanation.as_ref().filter(|_| arguments.common.json);
    let report = Report {
        verdict: status.word,
        checked,
        reason: checked.is_none().then(|| explained.conclusion()),
        model: model.map(|model| Literals::Model(&spelling, model)),
        resolutions: explanation.as_ref().map(|explanation| explanation.resolutions()),
        steps: detailed.map(records::steps),
        figures: detailed.map(records::figures),
    };
    Ok((Reply::new(status_lines, &report, status.exit_code), document))
}
