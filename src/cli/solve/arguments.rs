//! The flags of `solve`, with those that scripts pass to kissat and cadical.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use certsat::format::{Dialect, Encoding, ProofFormat, ProofName, UnwrittenFormat, is_standard_stream, suffix_of};
use certsat::{Preset, SearchOptions, Strategy, Technique};
use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};

use super::peers::whole;
use crate::cli::console::Failure;
use crate::cli::files::Reading;
use crate::cli::problem::Formulas;
use crate::cli::supervise::seconds;

const PEERS: &str = "For scripts written for kissat or cadical";

/// What `--plain` leaves on: the search, without anything that rewrites the formula or guesses a model.
const PLAIN_TECHNIQUES: [Technique; 3] = [Technique::Shrink, Technique::Reduce, Technique::Compact];

#[derive(Clone, Copy, clap::ValueEnum)]
enum NamedStrategy {
    Auto,
    Portfolio,
    Cubes,
}

#[derive(Clone, Copy)]
pub struct ProofForm {
    pub format: ProofFormat,
    pub dialect: Dialect,
    pub encoding: Encoding,
    pub is_rup_only: bool,
}

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 the self-check failed, 2 other trouble"
)]
pub struct Arguments {
    /// A DIMACS or iCNF file or one of named formulas, compressed or not, or - for standard input
    #[arg(default_value = "-")]
    pub formula: PathBuf,
    /// Where to write the proof: DRAT, unless its suffix names another format, such as .lrat, .drup, .dsr or .lsr, or .lidrup for all queries of an iCNF file
    pub proof: Option<PathBuf>,
    /// Solve this formula instead of a file, as in '(a -> b) & ~b'; several are all asserted
    #[arg(short, long, value_name = "FORMULA", allow_hyphen_values = true, conflicts_with = "formula")]
    pub expression: Vec<String>,
    /// The proof's format, whatever its name
    #[arg(long, value_name = "FORMAT", value_parser = ["drat", "lrat", "dsr", "lsr", "lidrup"])]
    proof_format: Option<String>,
    /// Write the proof as text
    #[arg(long, overrides_with = "binary")]
    pub no_binary: bool,
    /// Keep the proof free of RAT steps and fresh variables
    #[arg(long)]
    resolution_only: bool,
    /// Hold these literals true, as in '1 -3' or 'a,~c', and print those to blame if there is no model
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true, conflicts_with = "proof")]
    pub assume: Option<String>,
    /// With --assume or iCNF: write each query to this folder as a CNF with its LRAT proof or model
    #[arg(long, value_name = "DIR", conflicts_with = "proof")]
    pub export: Option<PathBuf>,
    /// Also write the model to this file
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Do not print the model
    #[arg(short = 'n', long)]
    pub no_model: bool,
    /// Do not check the answer
    #[arg(long)]
    pub no_check: bool,
    /// Give up after this many seconds; without the word `solve`, 0 is no limit
    #[arg(short, long, alias = "time", value_name = "S", value_parser = |text: &str| seconds(&whole(text).map_or(text.to_owned(), |number| number.to_string())))]
    time_limit: Option<Duration>,
    /// Give up after this many conflicts
    #[arg(short, long, value_name = "N", value_parser = whole)]
    conflicts: Option<u64>,
    /// Search on this many threads, or with `auto` on one for each core
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = thread_count)]
    pub threads: u16,
    /// With --threads: how they divide the work [default: auto]
    #[arg(long, value_name = "STRATEGY", requires = "threads")]
    strategy: Option<NamedStrategy>,
    /// With --threads: a portfolio whose answer, model and proof are the same on every run
    #[arg(long, conflicts_with = "cube_conflicts")]
    pub repeatable: bool,
    /// With --threads: split a cube again after this many conflicts [default: 100000]
    #[arg(long, value_name = "N", requires = "threads", value_parser = clap::value_parser!(u64).range(1..))]
    pub cube_conflicts: Option<u64>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = whole)]
    seed: u64,
    /// Set a tuning value, for a trial
    #[arg(long, value_name = "NAME=VALUE", hide = true)]
    set: Vec<String>,
    /// Turn these techniques off
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = technique_parser())]
    disable: Vec<Technique>,
    #[command(flatten)]
    reading: Reading,
    /// Print no comment lines and no progress
    #[arg(short, long)]
    pub quiet: bool,
    /// Show the time and effect of each technique, and the size of the proof
    #[arg(short, long, alias = "statistics")]
    stats: bool,
    /// Print one JSON object instead
    #[arg(long)]
    pub json: bool,

    /// The same as --stats
    #[arg(short, long, action = clap::ArgAction::Count, help_heading = PEERS)]
    verbose: u8,
    /// Accept a formula that seems cut short, and let an output replace a file of another kind
    #[arg(short, long, help_heading = PEERS)]
    pub force: bool,
    /// Write the status and the model to this file, and print only the status
    #[arg(short = 'w', value_name = "FILE", conflicts_with = "model", help_heading = PEERS)]
    pub solution: Option<PathBuf>,
    /// Expect a model
    #[arg(long, overrides_with_all = ["unsat", "default"], help_heading = PEERS)]
    sat: bool,
    /// Expect a refutation
    #[arg(long, overrides_with = "default", help_heading = PEERS)]
    unsat: bool,
    /// Expect either
    #[arg(long, help_heading = PEERS)]
    default: bool,
    /// Search without simplifying
    #[arg(long, help_heading = PEERS)]
    plain: bool,
    /// Write LRAT; without the word `solve`, also --resolution-only
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true, conflicts_with = "proof_format", help_heading = PEERS)]
    lrat: Option<bool>,
    /// Whether to write the proof in binary
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true, help_heading = PEERS)]
    binary: Option<bool>,
    /// 0 is the same as --disable shrink
    #[arg(long, value_name = "LEVEL", help_heading = PEERS)]
    shrink: Option<u8>,
}

fn thread_count(text: &str) -> Result<u16, String> {
    const MAX: u16 = 1024;
    match text {
        "auto" => Ok(std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX.into()) as u16)),
        _ => {
            text.parse().ok().filter(|count| (1..=MAX).contains(count)).ok_or(format!("expected 1 to {MAX}, or `auto`"))
        }
    }
}

fn technique_parser() -> impl TypedValueParser<Value = Technique> {
    let named = |name: String| {
        Technique::ALL.iter().copied().find(|technique| technique.name() == name).ok_or("no such technique")
    };
    PossibleValuesParser::new(Technique::ALL.iter().map(|technique| technique.name())).try_map(named)
}

/// `as_peer` is whether the word `solve` was left out.
impl Arguments {
    pub fn search_options(&self, as_peer: bool) -> Result<SearchOptions, Failure> {
        let mut options = SearchOptions::default();
        (options.seed, options.conflict_limit) = (self.seed, self.conflicts);
        // The tools that call `cadical --lrat`, such as Lean, cannot check fresh variables.
        options.resolution_only = self.resolution_only || as_peer && self.lrat == Some(true);
        options.preset = match (self.sat, self.unsat) {
            (true, _) => Preset::Satisfiable,
            (_, true) => Preset::Unsatisfiable,
            _ => Preset::Balanced,
        };
        let not_plain = Technique::ALL.iter().filter(|technique| self.plain && !PLAIN_TECHNIQUES.contains(technique));
        let no_shrink = (self.shrink == Some(0)).then_some(&Technique::Shrink);
        for &technique in self.disable.iter().chain(not_plain).chain(no_shrink) {
            options.disable(technique);
        }
        for setting in &self.set {
            let (name, value) = setting.split_once('=').ok_or_else(|| Failure::new("--set: expected NAME=VALUE"))?;
            options.set(name, value).map_err(|why| Failure::new(format!("--set: {why}")))?;
        }
        Ok(options)
    }

    pub fn strategy(&self) -> Result<Strategy, Failure> {
        match self.strategy {
            Some(NamedStrategy::Cubes) if self.repeatable => Err(Failure::new("a run on cubes cannot be --repeatable")),
            Some(NamedStrategy::Portfolio) if self.cube_conflicts.is_some() => {
                Err(Failure::new("--cube-conflicts is for cubes, not for a portfolio"))
            }
            Some(NamedStrategy::Cubes) => Ok(Strategy::Cubes),
            Some(NamedStrategy::Portfolio) => Ok(Strategy::Portfolio),
            Some(NamedStrategy::Auto) | None => Ok(Strategy::Auto),
        }
    }

    /// Whether the proof is to be LIDRUP.
    pub fn proves_session(&self) -> bool {
        let named = |path: &PathBuf| self.proof_format.clone().unwrap_or_else(|| suffix_of(path));
        self.lrat.is_none() && self.proof.as_ref().is_some_and(|path| named(path) == "lidrup")
    }

    /// None for a session's proof too.
    pub fn proof_form(&self, as_peer: bool) -> Result<Option<ProofForm>, Failure> {
        let Some(path) = self.proof.as_ref().filter(|_| !self.proves_session()) else { return Ok(None) };
        let named = self.proof_format.as_deref().or(self.lrat.map(|lrat| if lrat { "lrat" } else { "drat" }));
        let ProofName { format, dialect, is_rup_only, .. } =
            ProofName::choose(named, path, ProofFormat::Drat).map_err(Failure::new)?;
        if format == ProofFormat::TraceCheck {
            return Err(Failure::new(UnwrittenFormat::of(path)));
        }
        // Kissat writes text to standard output, and drat-trim expects that on its standard input.
        let wants_text =
            is_standard_stream(path) && (std::io::stdout().is_terminal() || as_peer && format == ProofFormat::Drat);
        let binary = self.binary.unwrap_or(!self.no_binary && !wants_text);
        let encoding = if binary { Encoding::Binary } else { Encoding::Text };
        Ok(Some(ProofForm { format, dialect, encoding, is_rup_only }))
    }

    /// To cadical, 0 is no limit.
    pub fn time_limit(&self, as_peer: bool) -> Option<Duration> {
        self.time_limit.filter(|limit| !(as_peer && limit.is_zero()))
    }

    pub fn formulas(&self) -> Formulas {
        Formulas { file: self.expression.is_empty().then(|| self.formula.clone()), expression: self.expression.clone() }
    }

    pub fn reading(&self) -> Reading {
        Reading { relaxed: self.reading.relaxed || self.force, ..self.reading }
    }

    pub fn shows_statistics(&self) -> bool {
        self.stats || self.verbose > 0
    }
}
