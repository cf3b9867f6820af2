//! The sessions in the README and the manual are run as they stand, from a folder that has a copy of `examples/`.
//!
//! In a `console` block, `$ cat FILE` makes that file if no earlier command did, `$ echo $?` gives the last exit code,
//! and any other command is certsat. Each must print the text that follows it, with standard error first. Times and
//! the counts of the solver's work may differ, so that tuning the solver does not break the manual.

use std::path::Path;
use std::{env, fs};

use crate::sandbox::{CERTSAT, Sandbox, finish};

/// In a comment line, a number before one of these words measures the solver's work.
const UNITS_OF_WORK: [&str; 5] = ["conflict", "decision", "propagation", "lemma", "byte"];

#[test]
fn the_readme_shows_what_is_printed() {
    run_sessions("README.md");
}

#[test]
fn the_tutorial_shows_what_is_printed() {
    run_sessions("docs/tutorial.md");
}

#[test]
fn the_reference_pages_show_what_is_printed() {
    for page in ["solving", "checking", "verifying", "queries", "cubes", "knowledge"] {
        run_sessions(&format!("docs/{page}.md"));
    }
}

#[test]
fn only_times_and_counts_of_work_may_differ() {
    assert_eq!(blank_line("c 1 conflict, 8 decisions in 0.00 s"), blank_line("c 52 conflicts, 1 decision in 12.34 s"));
    assert_eq!(blank_line("c 1 model in 0.00 s; checked each"), blank_line("c 1 model in 0.01 s; checked each"));
    assert_eq!(blank_line("verified     0.02  a.cnf"), blank_line("verified    11.50  a.cnf"));
    assert_ne!(blank_line("c a.cnf: 3 variables, 4 clauses"), blank_line("c a.cnf: 3 variables, 5 clauses"));
    assert_ne!(blank_line("c s exact arb float 0.25"), blank_line("c s exact arb float 0.75"));
    assert_ne!(blank_line("v 1 2 0"), blank_line("v -1 2 0"));
}

fn run_sessions(page: &str) {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(repository.join(page)).unwrap();
    let exchanges = exchanges(&text);
    assert!(!exchanges.is_empty(), "{page} has no session");

    let sandbox = Sandbox::new();
    copy_files(&repository.join("examples"), &sandbox.path("examples"));
    // A session may name certsat as the solver to verify.
    let search_path = format!("{}:{}", Path::new(CERTSAT).parent().unwrap().display(), env::var("PATH").unwrap());
    let mut exit_code = 0;
    for (command, shown) in exchanges {
        let printed = if let Some(file) = command.strip_prefix("cat ") {
            if !sandbox.path(file).exists() {
                fs::create_dir_all(sandbox.path(file).parent().unwrap()).unwrap();
                sandbox.write(file, &shown);
            }
            sandbox.text(file)
        } else if command == "echo $?" {
            format!("{exit_code}\n")
        } else {
            let arguments = command.strip_prefix("certsat ").unwrap_or_else(|| panic!("{page}: cannot run {command}"));
            let ran = finish(sandbox.command(arguments).env("PATH", &search_path).spawn().unwrap());
            exit_code = ran.code;
            ran.stderr + &ran.stdout
        };
        assert_eq!(without_measurements(&printed), without_measurements(&shown), "{page}: {command}");
    }
}

/// Returns each command of the page's `console` blocks, with the text that follows it.
fn exchanges(page: &str) -> Vec<(&str, String)> {
    let mut exchanges: Vec<(&str, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            if let Some(command) = line.strip_prefix("$ ") {
                exchanges.push((command, String::new()));
            } else {
                let (_, shown) = exchanges.last_mut().expect("a session starts with a command");
                shown.push_str(line);
                shown.push('\n');
            }
        }
    }
    exchanges
}

fn copy_files(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// Returns the lines of `output`, with each time and each count of work replaced by `#`.
fn without_measurements(output: &str) -> Vec<String> {
    output.lines().map(blank_line).collect()
}

fn blank_line(line: &str) -> String {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    let is_comment = words.first() == Some(&"c");
    let mut is_changed = false;
    for position in 0..words.len() {
        let word = words[position];
        let next = words.get(position + 1).copied().unwrap_or_default();
        let is_number = word.parse::<f64>().is_ok();
        let unit = UNITS_OF_WORK.into_iter().find(|unit| next.starts_with(unit));
        // A comment gives a time its unit, whereas the table of `verify` has that in its heading.
        let is_time =
            word.contains('.') && (next.trim_end_matches(|c: char| c.is_ascii_punctuation()) == "s" || !is_comment);
        if is_number && is_time {
            words[position] = "#";
            is_changed = true;
        } else if let Some(unit) = unit.filter(|_| is_number && is_comment) {
            words[position] = "#";
            words[position + 1] = unit;
            is_changed = true;
        }
    }
    // The width of a time shifts the spaces around it. Other lines keep their spacing.
    if is_changed { words.join(" ") } else { line.to_owned() }
}
