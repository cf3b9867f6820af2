//! `certsat explain`.

use std::path::PathBuf;

use certsat::checker::CheckError;
use certsat::format::Input;
use certsat::logic::methods::{Method, Outcome, Propagation, Settings, explain};
use certsat::logic::{Clausal, Theory};
use certsat::{Answer, SolveOptions};
use serde_json::json;

use super::judge::{Decided, trimmed_steps};
use super::render::{Format, Sheet, figures_json, steps_json};
use super::{Common, Reply, written};
use crate::cli::console::{Failure, counted};
use crate::cli::files::Outputs;
use crate::cli::problem::Formulas;
use crate::cli::solve::status;
use crate::cli::spelling::Spelling;
use crate::cli::supervise::Ended;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Choice {
    /// Saturation, with subsumption
    Resolution,
    /// Saturation, guided by a fixed assignment
    SemanticResolution,
    /// Variable elimination
    Dp,
    /// The unit, pure-literal and splitting rules
    Dpll,
    /// Clause learning, with implication graphs
    Cdcl,
    /// Analytic tableaux
    Tableau,
    /// The least model, round by round
    Horn,
    /// Goal-directed search on Horn clauses
    Sld,
    /// The implication graph and its components
    #[value(name = "2sat")]
    TwoSat,
    /// Gauss-Jordan elimination on XOR equations
    Gauss,
    /// Greedy local search
    Gsat,
    /// Local search with random steps
    Gwsat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Scheme {
    Counters,
    Watches,
}

const METHODS: &str = "For some methods";

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 the proof is rejected, 2 other trouble"
)]
pub struct Arguments {
    #[command(flatten)]
    formulas: Formulas,
    /// The method to show [default: a short resolution refutation, or the model]
    #[arg(short, long, value_name = "M")]
    method: Option<Choice>,
    /// Explain this DRAT or LRAT proof
    #[arg(long, value_name = "FILE", conflicts_with = "method")]
    proof: Option<PathBuf>,
    /// The form of the explanation [default: by the name of the output, or text]
    #[arg(long)]
    format: Option<Format>,
    /// Write the explanation to this file, and print only the status
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    common: Common,
    /// dpll, cdcl: the first decisions, as in '~x5,x1'; dp: the first variables to eliminate
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true, help_heading = METHODS)]
    decide: Option<String>,
    /// dpll: choose splits by the look-ahead scores of SATZ
    #[arg(long, help_heading = METHODS)]
    lookahead: bool,
    /// cdcl: show this scheme at work
    #[arg(long, value_name = "SCHEME", help_heading = METHODS)]
    propagation: Option<Scheme>,
    /// semantic-resolution: the fixed assignment [default: all false]; gsat, gwsat: the first one
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true, help_heading = METHODS)]
    assign: Option<String>,
    /// gsat, gwsat: how often to start [default: 1]
    #[arg(long, value_name = "N", help_heading = METHODS)]
    tries: Option<u64>,
    /// gsat, gwsat: flips in each try [default: 100 for each variable]
    #[arg(long, value_name = "N", help_heading = METHODS)]
    flips: Option<u64>,
    /// gwsat: the probability of a random step [default: 0.5]
    #[arg(long, value_name = "P", help_heading = METHODS)]
    noise: Option<f64>,
}

impl Choice {
    fn method(self) -> (Method, &'static str) {
        match self {
            Choice::Resolution => (Method::Resolution, "Resolution to saturation"),
            Choice::SemanticResolution => (Method::SemanticResolution, "Semantic resolution"),
            Choice::Dp => (Method::Dp, "Variable elimination"),
            Choice::Dpll => (Method::Dpll, "DPLL"),
            Choice::Cdcl => (Method::Cdcl, "Conflict-driven clause learning"),
            Choice::Tableau => (Method::Tableau, "Tableau"),
            Choice::Horn => (Method::Horn, "The least model"),
            Choice::Sld => (Method::Sld, "SLD resolution"),
            Choice::TwoSat => (Method::TwoSat, "2-SAT by the implication graph"),
            Choice::Gauss => (Method::Gauss, "Gauss-Jordan elimination"),
            Choice::Gsat => (Method::Gsat, "GSAT"),
            Choice::Gwsat => (Method::Gwsat, "GWSAT"),
        }
    }
}

impl Arguments {
    /// A flag that the method would ignore is more likely a slip than a wish.
    fn refuse_idle_flags(&self) -> Result<(), Failure> {
        use Choice::*;
        let flags: [(bool, &str, &[Choice]); 6] = [
            (self.decide.is_some(), "--decide is for the methods dpll, cdcl and dp", &[Dpll, Cdcl, Dp]),
            (self.lookahead, "--lookahead is for the method dpll", &[Dpll]),
            (self.propagation.is_some(), "--propagation is for the method cdcl", &[Cdcl]),
            (
                self.assign.is_some(),
                "--assign is for the methods semantic-resolution, gsat and gwsat",
                &[SemanticResolution, Gsat, Gwsat],
            ),
            (
                self.tries.or(self.flips).is_some(),
                "--tries and --flips are for the methods gsat and gwsat",
                &[Gsat, Gwsat],
            ),
            (self.noise.is_some(), "--noise is for the method gwsat", &[Gwsat]),
        ];
        match flags
            .into_iter()
            .find(|(is_given, _, methods)| *is_given && !self.method.is_some_and(|method| methods.contains(&method)))
        {
            Some((_, message, _)) => Err(Failure::new(message)),
            None if self.noise.is_some_and(|noise| !(0.0..=1.0).contains(&noise)) => {
                Err(Failure::new("--noise is a probability, from 0 to 1"))
            }
            None => Ok(()),
        }
    }

    fn settings(&self, clausal: &Clausal) -> Result<Settings, Failure> {
        let (spelling, mut settings) =
            (Spelling::named(&clausal.vocabulary, clausal.vocabulary.count()), Settings::default());
        settings.decisions = spelling.parse("--decide", self.decide.as_deref().unwrap_or(""))?;
        settings.assignment = spelling.parse("--assign", self.assign.as_deref().unwrap_or(""))?;
        settings.propagation = self
            .propagation
            .map(|scheme| if matches!(scheme, Scheme::Watches) { Propagation::Watches } else { Propagation::Counters });
        (settings.lookahead, settings.tries, settings.flips, settings.noise, settings.seed) =
            (self.lookahead, self.tries, self.flips, self.noise, self.seed);
        Ok(settings)
    }

    fn decide(&self, theory: &Theory, clausal: &Clausal, options: &SolveOptions) -> Result<Decided, Failure> {
        match (&self.proof, self.method) {
            (Some(path), _) => match trimmed_steps(&clausal.formula, Input::open(path)?) {
                Ok(steps) => Decided::by_proof(clausal, &steps, false, theory, options),
                Err(CheckError::Rejected(reason)) => Err(Failure { message: reason.to_string(), code: 1 }),
                Err(other) => Err(Failure::new(other)),
            },
            (_, Some(choice)) => {
                Decided::by(explain(choice.method().0, theory, clausal, &self.settings(clausal)?)?, theory, options)
            }
            _ => Decided::by_solver(clausal, theory, options),
        }
    }
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    arguments.refuse_idle_flags()?;
    let mut outputs = Outputs::beside(arguments.formulas.file.iter().chain(&arguments.proof))?;
    let path = arguments.output.clone().filter(|path| !crate::cli::files::is_standard_stream(path));
    let (file, common, format) =
        (outputs.create_if_named(path.as_ref())?, arguments.common, Format::choose(arguments.format, path.as_deref()));
    let (mut reply, document) = match common.supervise(move |options| work(&arguments, format, options))? {
        Ended::Finished(result) => result?,
        Ended::Stopped(stop, _) => {
            let json = json!({ "verdict": "unknown", "reason": stop.describe() });
            return Reply { text: "s UNKNOWN\n".to_owned(), json, code: 0 }.print(common.json);
        }
    };
    match file {
        Some(file) => file.write(|out| out.write_all(document.as_bytes())).and_then(|()| outputs.commit())?,
        None => reply.text = document,
    }
    reply.print(common.json)
}

/// The status, and the whole explanation.
fn work(arguments: &Arguments, format: Format, mut options: SolveOptions) -> Result<(Reply, String), Failure> {
    options.search.seed = arguments.seed;
    let theory = arguments.formulas.read(arguments.common.reading)?;
    let clausal = Clausal::of(&theory);
    let Decided { answer, explanation } = arguments.decide(&theory, &clausal, &options)?;
    let (spelling, status) = (Spelling::named(&clausal.vocabulary, clausal.inputs), status(&answer));
    let model = if let Answer::Satisfiable(model) = &answer { Some(model) } else { None };
    let values = model.map(|model| written(|out| spelling.write_model(out, model))).unwrap_or_default();
    let status_lines = format!("s {}\n{values}", status.word.to_uppercase());
    let title = match (arguments.method, model, &explanation) {
        (Some(choice), ..) => choice.method().1.to_owned(),
        (_, Some(_), _) => "A model".to_owned(),
        (_, _, Some(refutation)) => format!("A refutation in {}", counted(refutation.resolutions(), "resolution step")),
        _ => "A refutation that is too long to show".to_owned(),
    };
    let (checked, conclusion) = match (explanation.as_ref().map(|explanation| &explanation.outcome), model) {
        (Some(Outcome::GaveUp(reason)), _) => (None, format!("no answer: {reason}")),
        (_, Some(_)) => (Some("model"), "satisfiable: the model has been evaluated on the formula".to_owned()),
        _ => (Some("proof"), "unsatisfiable: the kernel has checked the refutation".to_owned()),
    };
    let (steps, figures) =
        explanation.as_ref().map_or((&[][..], &[][..]), |explanation| (&explanation.steps, &explanation.figures));
    let names = explanation.as_ref().map_or(&clausal.vocabulary, |explanation| &explanation.clausal.vocabulary);
    let shown_model = model.map(|model| Vec::from_iter(spelling.values(model)));
    let sheet = Sheet { title: &title, names, steps, figures, conclusion: &conclusion, model: shown_model.as_deref() };
    let document = sheet.render(format) + if format == Format::Text { &status_lines } else { "" };
    let json = json!({
        "verdict": status.word,
        "checked": checked,
        "reason": checked.is_none().then_some(&conclusion),
        "model": model.map(|model| spelling.model_json(model)),
        "resolutions": explanation.as_ref().map(|explanation| explanation.resolutions()),
        "steps": explanation.as_ref().filter(|_| arguments.common.json).map(steps_json),
        "figures": explanation.as_ref().filter(|_| arguments.common.json).map(figures_json),
    });
    Ok((Reply { text: status_lines, json, code: status.exit_code }, document))
}
