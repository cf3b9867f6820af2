//! The command line: which command is meant, and how it ends.

mod check;
mod console;
mod cube;
mod drop_in;
mod files;
mod json;
mod knowledge;
mod manuals;
mod problem;
mod progress;
mod queries;
mod repack;
mod solve;
mod supervise;
mod teach;
mod verify;

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use certsat::format::memory;
use console::Failure;
pub use memory::Allocator;

/// A SAT solver whose every answer is verified by a small independent checker.
#[derive(Parser)]
#[command(name = "certsat", version, args_override_self = true, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory::parse_limit, help = memory::LIMIT_HELP)]
    memory_limit: Option<usize>,
}

const AFTER_HELP: &str = "\
The word `solve` may be left out, so that certsat can stand in for kissat or cadical:
  certsat formula.cnf proof.drat";

#[derive(Subcommand)]
enum Command {
    /// Solve a formula, and check the answer
    Solve(solve::Arguments),
    /// Verify any solver's DRAT or LRAT proof, or its model
    Check(check::CheckArguments),
    /// Verify a proof, keep only what it needs, and convert it
    Trim(check::TrimArguments),
    /// Run another solver on many formulas, and check every answer
    Verify(verify::Arguments),
    /// Split a formula into cubes, to be solved side by side
    Cube(cube::Arguments),
    /// Print an unsatisfiable subset of the clauses
    Core(queries::CoreArguments),
    /// List the models, and prove that there are no more
    Models(queries::ModelsArguments),
    /// Solve weighted partial MaxSAT
    Maxsat(queries::MaxSatArguments),
    /// Decide whether TV stations fit into a set of channels, from the FCC's files
    Repack(repack::Arguments),
    /// Count the models exactly, with or without weights
    Count(knowledge::count::Arguments),
    /// Compile to a d-DNNF, an OBDD, or prime implicates or implicants
    Compile(knowledge::compile::Arguments),
    /// Answer questions on a compiled form, each in linear time
    Query(knowledge::query::Arguments),
    /// Find a Craig interpolant of two formulas that contradict each other
    Interpolate(knowledge::interpolate::Arguments),
    /// Find the components whose failure explains an observation
    Diagnose(knowledge::diagnose::Arguments),
    /// Prove that a formula is valid or entailed, or give a counterexample
    Prove(teach::prove::Arguments),
    /// Print a truth table
    Table(teach::table::Arguments),
    /// Bring a formula into a normal form
    Convert(teach::convert::Arguments),
    /// Tell which easy classes a formula is in
    Classify(teach::classify::Arguments),
    /// Show the reasoning step by step, by a method of your choice
    Explain(teach::explain::Arguments),
    /// Tell whether some connectives can express every formula
    Connectives(teach::connectives::Arguments),
    /// Mark hand-written resolution proofs, one or a whole class
    Grade(teach::grade::Arguments),
    /// Give each student of a roster an exercise of their own
    Assign(teach::homework::AssignArguments),
    /// Mark what those students hand in, from Moodle's or Canvas's export
    Mark(teach::homework::MarkArguments),
    /// Write a page on which a student builds a refutation
    #[command(alias = "practice")]
    Practise(teach::practise::Arguments),
    /// Make a formula of a well-known family
    Generate(teach::generate::Arguments),
    /// Check a DRAT proof, with the arguments of drat-trim
    DratTrim(drop_in::DratTrimArguments),
    /// Check an LRAT proof, with the arguments and exit codes of lrat-trim
    LratTrim(drop_in::LratTrimArguments),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

/// Returns the exit code.
pub fn run(mut words: Vec<OsString>) -> u8 {
    memory::tune_allocator();
    let program = words.first().and_then(|path| Path::new(path).file_stem()?.to_str());
    let command = Arguments::command();
    let implied = match program {
        Some("drat-trim") => Some("drat-trim"),
        Some("lrat-trim") => Some("lrat-trim"),
        _ if names_a_command(&words, &command) => None,
        _ => Some("solve"),
    };
    if let Some(command) = implied {
        words.splice(..words.len().min(1), ["certsat".into(), command.into()]);
    }
    if words.get(1).is_some_and(|word| word == "solve") {
        solve::respell(&mut words);
    }
    let matches = manuals::with_grouped_help(command).get_matches_from(words);
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some(bytes) = arguments.memory_limit {
        memory::set_limit(bytes);
    }
    let outcome = match arguments.command {
        Command::Solve(arguments) => solve::run(arguments, implied.is_some()),
        Command::Check(arguments) => check::run_check(arguments),
        Command::Trim(arguments) => check::run_trim(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Cube(arguments) => cube::run(arguments),
        Command::Core(arguments) => queries::run_core(arguments),
        Command::Models(arguments) => queries::run_models(arguments),
        Command::Maxsat(arguments) => queries::run_maxsat(arguments),
        Command::Repack(arguments) => repack::run(arguments),
        Command::Count(arguments) => knowledge::count::run(arguments),
        Command::Compile(arguments) => knowledge::compile::run(arguments),
        Command::Query(arguments) => knowledge::query::run(arguments),
        Command::Interpolate(arguments) => knowledge::interpolate::run(arguments),
        Command::Diagnose(arguments) => knowledge::diagnose::run(arguments),
        Command::Assign(arguments) => teach::homework::run_assign(arguments),
        Command::Mark(arguments) => teach::homework::run_mark(arguments),
        Command::Prove(arguments) => teach::prove::run(arguments),
        Command::Table(arguments) => teach::table::run(arguments),
        Command::Convert(arguments) => teach::convert::run(arguments),
        Command::Classify(arguments) => teach::classify::run(arguments),
        Command::Explain(arguments) => teach::explain::run(arguments),
        Command::Grade(arguments) => teach::grade::run(arguments),
        Command::Connectives(arguments) => teach::connectives::run(arguments),
        Command::Practise(arguments) => teach::practise::run(arguments),
        Command::Generate(arguments) => teach::generate::run(arguments),
        Command::Completions { shell } => manuals::print_completions(shell, Arguments::command()),
        Command::Man => manuals::print_man_page(Arguments::command()),
        Command::DratTrim(arguments) => drop_in::run_drat_trim(arguments),
        Command::LratTrim(arguments) => drop_in::run_lrat_trim(arguments),
    };
    let code = outcome.unwrap_or_else(|Failure { message, code }| {
        console::complain("error", &message);
        code
    });
    supervise::pass_on_fatal_signal();
    code
}

/// Someone who types `certsat` alone at a terminal wants the help, not a solver that waits for a formula.
fn names_a_command(words: &[OsString], command: &clap::Command) -> bool {
    let Some(first) = words.get(1) else { return std::io::IsTerminal::is_terminal(&std::io::stdin()) };
    ["help", "-h", "--help", "-V", "--version"].iter().any(|word| first == word)
        || command.find_subcommand(first).is_some()
}
