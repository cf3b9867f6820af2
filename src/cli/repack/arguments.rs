//! The flags of `repack`.

use std::path::PathBuf;
use std::time::Duration;

use certsat::repack::{self, ChannelSet, Files, Question, Station};

use crate::cli::console::warn_all;
use crate::cli::files::Replacing;
use crate::cli::supervise::seconds;

const EXIT_STATUS: &str = "\
Exit status: 10 feasible, 20 infeasible, 0 unknown or the bids were replayed, 1 the self-check failed, 2 other trouble
With --audit or --check-plan: 0 verified, 1 not verified";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Dialect {
    /// The FCC's own: a row bans one pair of channels
    Unabridged,
    /// SATFC's: a row covers a range of channels, and implies the weaker bans
    Compact,
}

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    /// The FCC's Domain.csv, or a SATFC question (.srpk) by itself
    pub domain: PathBuf,
    /// The FCC's Interference_Paired.csv
    pub interference: Option<PathBuf>,
    /// The channels that may be used, such as 14-29,31 [default: all]
    #[arg(long, value_name = "LIST")]
    pub channels: Option<ChannelSet>,
    /// The stations to pack: one id a line, or a CSV with a facility_id column [default: all, or none with --bids]
    #[arg(long, value_name = "FILE")]
    pub stations: Option<PathBuf>,
    /// How to read an interference file whose rows leave its dialect in doubt
    #[arg(long)]
    dialect: Option<Dialect>,
    /// Start from this plan, in the form that --assignment writes
    #[arg(long, value_name = "FILE")]
    pub previous: Option<PathBuf>,
    /// Add these stations one at a time, and keep each that fits
    #[arg(long, value_name = "FILE")]
    pub bids: Option<PathBuf>,
    /// Find the lowest top channel at which the stations fit
    #[arg(long, conflicts_with = "bids")]
    pub lowest: bool,
    /// Make each blocking set minimal, with a plan for each station left out
    #[arg(long)]
    minimal: bool,
    /// Keep plans and blocking sets in this folder between runs; they are checked again when used
    #[arg(long, value_name = "DIR")]
    pub cache: Option<PathBuf>,
    /// Write the channel plan to this CSV file; with --audit, confirm that it is the certificate's
    #[arg(long, value_name = "FILE")]
    pub assignment: Option<PathBuf>,
    /// Write each bid's verdict to this CSV file; with --audit, confirm that they are the certificate's
    #[arg(long, value_name = "FILE", requires = "bids")]
    pub verdicts: Option<PathBuf>,
    /// Write the formula, its proof or model, and the meaning of its variables to this folder
    #[arg(long, value_name = "DIR")]
    pub certificate: Option<PathBuf>,
    /// Carry on the auction that the certificate has a part of
    #[arg(long, requires_all = ["certificate", "bids"])]
    pub resume: bool,
    /// Verify such a folder against the CSV files, instead of solving
    #[arg(long, value_name = "DIR", group = "folder", conflicts_with = "certificate")]
    pub audit: Option<PathBuf>,
    /// Let the audit pass an auction whose undecided bids are declared as such
    #[arg(long, requires = "audit")]
    pub allow_unknown: bool,
    /// Try the undecided bids of the auction in this folder again, and add what is found
    #[arg(long, value_name = "DIR", group = "folder", requires = "bids")]
    #[arg(conflicts_with_all = ["assignment", "verdicts", "certificate", "report"])]
    pub settle: Option<PathBuf>,
    /// The threads for --settle; each bid takes two
    #[arg(long, value_name = "N", default_value_t = 2, requires = "settle", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: u16,
    /// With --audit, write each refusal here so that it stands alone; with --settle, write each open bid as CNF, and take in the answers beside it
    #[arg(long, value_name = "DIR", requires = "folder")]
    pub export: Option<PathBuf>,
    /// Export or settle just these bids, as in 87,125
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "folder")]
    pub only: Option<Vec<Station>>,
    /// Check this plan as it stands and name every row that it breaks, instead of solving
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["folder", "assignment", "verdicts", "certificate", "report", "lowest", "minimal"])]
    pub check_plan: Option<PathBuf>,
    /// Write a self-contained HTML page with the verdict
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub replacing: Replacing,
    /// Give up after this many seconds; with --bids or --lowest, on each bid or top channel
    #[arg(short, long, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Print no comment lines and no progress
    #[arg(short, long)]
    pub quiet: bool,
    /// Print one JSON object instead
    #[arg(long)]
    pub json: bool,
}

impl Arguments {
    pub fn files(&self) -> Files {
        let mut files = match &self.interference {
            Some(interference) => Files::new(&self.domain, interference),
            None => Files::srpk(&self.domain),
        };
        (files.stations, files.bids, files.previous) =
            (self.stations.clone(), self.bids.clone(), self.previous.clone());
        (files.channels, files.lowest, files.minimal) = (self.channels, self.lowest, self.minimal);
        files.dialect = self.dialect.map(|dialect| match dialect {
            Dialect::Unabridged => repack::Dialect::Unabridged,
            Dialect::Compact => repack::Dialect::Compact,
        });
        files
    }

    pub fn options(&self) -> repack::Options {
        let mut options = repack::Options::default();
        (options.seed, options.time_limit, options.cache) = (self.seed, self.time_limit, self.cache.clone());
        options
    }

    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let claims = [&self.assignment, &self.verdicts].into_iter().filter(|_| self.audit.is_some());
        let question = [&self.interference, &self.stations, &self.previous, &self.bids, &self.check_plan];
        question.into_iter().chain(claims).flatten().chain([&self.domain])
    }
}

pub fn read(files: &Files) -> Result<Question, repack::Error> {
    Question::read(files).inspect(|question| warn_all(question.warnings()))
}
